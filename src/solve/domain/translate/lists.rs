//! Translating the functions and constraints over lists.

use std::sync::Arc;

use super::{Fidelity, Translation, Value};
use crate::code::fault::Fault;
use crate::code::form::Form;
use crate::code::formula::Tree;
use crate::code::native::describe;
use crate::solve::domain::model::Sum;
use crate::solve::domain::propagators::Task;
use crate::solve::domain::propagators::table::Rows;
use crate::solve::domain::space::Var;
use crate::term::cells::Cells;
use crate::term::domain::member_of;
use crate::term::intervals::Intervals;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

impl Translation<'_> {
    /// The dereferenced items of a list as far as it is known, and what ends it.
    fn items(&self, list: Word) -> (Vec<Word>, Word) {
        let (mut items, end) = self.store.items(list);
        items.iter_mut().for_each(|item| *item = self.store.deref(*item));
        (items, end)
    }

    pub(super) fn whole_list(&mut self, list: Word) -> Option<Vec<Word>> {
        match self.items(list) {
            (items, Word::NIL) => {
                self.numbers.reserve(items.len());
                Some(items)
            }
            (_, end) => self.blocked(end),
        }
    }

    pub(super) fn feature(&mut self, record: Word, name: Symbol) -> Option<Word> {
        self.store.feature(record, name).map(|word| self.store.deref(word)).or_else(|| self.blocked(record))
    }

    pub(super) fn total(&mut self, items: &[Word]) -> Option<Sum> {
        items.iter().try_fold(Sum::default(), |sum, &item| sum.plus(self.number(Value::Term(item))?))
    }

    pub(super) fn over_list(&mut self, form: Form, parts: &[Tree]) -> Option<Value> {
        Some(match (form, parts) {
            (Form::Sum, [list]) => {
                let items = self.term(list).and_then(|list| self.whole_list(list))?;
                Value::Sum(self.total(&items)?)
            }
            (Form::Minimum | Form::Maximum, [list]) => {
                let items = self.term(list).and_then(|list| self.whole_list(list))?;
                let members: Option<Vec<Var>> = items.into_iter().map(|item| self.integer(Value::Term(item))).collect();
                Value::Var(self.extreme(&members?, form == Form::Maximum)?)
            }
            (Form::Count, [value, list]) => Value::Sum(self.count(value, list, None)?),
            (Form::Nth, [index, list]) => self.nth(index, list)?,
            _ => return None,
        })
    }

    pub(super) fn count(&mut self, value: &Tree, list: &Tree, equals: Option<Var>) -> Option<Sum> {
        let (value, list) = (self.value(value).and_then(|value| self.comparable(value))?, self.term(list)?);
        if !self.lists.contains_key(&list) {
            let items = self.whole_list(list)?.into_iter().map(|item| self.comparable(Value::Term(item)));
            let members = items.collect::<Option<_>>()?;
            self.lists.insert(list, members);
        }
        self.problem.model.count(value, &self.lists[&list], equals)
    }

    /// A position and the items that it can reach.
    fn position(&mut self, index: &Tree, list: &Tree) -> Option<(Var, Vec<Word>)> {
        let index = self.value(index).and_then(|value| self.integer(value))?;
        let (mut items, end) = self.term(list).map(|list| self.items(list))?;
        let count = usize::try_from((self.problem.model.bounds(index).1 + 1).max(0)).unwrap_or(usize::MAX);
        if items.len() < count && end != Word::NIL {
            return self.blocked(end);
        }
        items.truncate(count);
        self.guards.extend([index.at_least(0), index.at_most(items.len() as i64 - 1)].map(|lit| (lit, false)));
        Some((index, items))
    }

    fn nth(&mut self, index: &Tree, list: &Tree) -> Option<Value> {
        // A matrix is read as one list, with its rows one after another.
        if let (Some(Form::Nth), [row, matrix]) = (list.form(), list.parts()) {
            let (row, rows) = self.position(row, matrix)?;
            let rows: Vec<Vec<Word>> = rows.into_iter().map(|row| self.whole_list(row)).collect::<Option<_>>()?;
            let width = rows.first().map(Vec::len).filter(|&width| rows.iter().all(|row| row.len() == width))? as i64;
            let column = self.value(index).and_then(|value| self.integer(value))?;
            self.guards.extend([column.at_least(0), column.at_most(width - 1)].map(|lit| (lit, false)));
            let index = self.problem.model.named(Sum::from(row).times(width)?.plus(column.into())?)?;
            return self.element(index, &rows.concat()).map(Value::Var);
        }
        let (index, items) = self.position(index, list)?;
        match self.problem.model.value(index).and_then(|at| items.get(usize::try_from(at).ok()?)) {
            Some(&item) => Some(Value::Term(item)),
            None => self.element(index, &items).map(Value::Var),
        }
    }

    fn element(&mut self, index: Var, items: &[Word]) -> Option<Var> {
        let items: Option<Vec<Var>> = items.iter().map(|&item| self.scalar(Value::Term(item))).collect();
        Some(self.problem.model.element(index, &items?).0)
    }

    /// `record = nth(index, list)`, feature by feature. The record may gain more of those, so it is watched.
    pub(super) fn nth_record(&mut self, index: &Tree, list: &Tree, record: Word) -> Option<()> {
        let (index, items) = self.position(index, list)?;
        self.require_guards();
        self.problem.obstacles.push(record);
        self.fidelity = self.fidelity.max(Fidelity::Unchecked);
        let features: Vec<(Symbol, Word)> = self.store.features(record).collect();
        let mut is_whole = self.store.kind(record) == Word::ANY;
        for (name, value) in features {
            let column: Option<Vec<Word>> = items.iter().map(|&item| self.feature(item, name)).collect();
            let picked = column.and_then(|column| self.element(index, &column));
            is_whole &= picked.and_then(|x| self.assign(self.store.deref(value), Value::Var(x))).is_some();
        }
        is_whole.then_some(())
    }

    pub(super) fn constraint(&mut self, form: Form, args: &[Word]) -> Option<()> {
        match (form, args) {
            (Form::Distinct, &[list]) => {
                let members = self.each_of(form, list, |this, item| this.comparable(Value::Term(item)));
                self.problem.model.distinct(&members);
            }
            (Form::Table, &[row, rows]) => {
                let row = self.argument(form, row)?;
                if row.is_empty() {
                    self.problem.model.is_refuted |= self.argument(form, rows)?.is_empty();
                    return Some(());
                }
                let rows = self.rows(form, rows, row.len())?;
                let row = (0..).zip(row).map(|(at, item)| self.member(form, item, || rows.values(at)));
                let row = row.collect::<Option<Vec<Var>>>()?;
                self.problem.model.table(&row, &rows);
            }
            (Form::Regular, &[list, start, moves, ends]) => {
                let (list, ends) = (self.argument(form, list)?, self.argument(form, ends)?);
                let ends = ends.into_iter().map(|end| self.known(form, end)).collect::<Option<Vec<i64>>>()?;
                let (start, moves) = (self.known(form, start)?, self.rows(form, moves, 3)?);
                let members = list.into_iter().map(|item| self.member(form, item, || moves.values(1)));
                let members = members.collect::<Option<Vec<Var>>>()?;
                self.problem.model.regular(&members, Var::constant(start), &moves, &ends);
            }
            (Form::NoOverlap, &[tasks]) => {
                let tasks = self.each_of(form, tasks, |this, task| this.task(form, task));
                self.problem.model.no_overlap(&tasks).or_else(|| self.too_large(form))?;
            }
            (Form::Cumulative, &[tasks, capacity]) => {
                let tasks = self.each_of(form, tasks, |this, task| this.task(form, task));
                let capacity = self.size(form, capacity)?;
                self.problem.model.cumulative(&tasks, capacity).or_else(|| self.too_large(form))?;
            }
            (Form::Circuit, &[list]) => {
                let items = self.argument(form, list)?;
                let positions = Intervals::range(0, items.len() as i64 - 1);
                let next = items.into_iter().map(|item| self.member(form, item, || positions.clone()));
                let next = next.collect::<Option<Vec<Var>>>()?;
                self.problem.model.circuit(&next);
            }
            _ => return None,
        }
        Some(())
    }

    /// Waits for a term if it can still become what is `expected`, and otherwise notes an error.
    fn refuse<T>(&mut self, form: Form, expected: &str, found: Word) -> Option<T> {
        if !found.is_open() || self.store.runs(found) != Word::NIL {
            let (name, found) = (form.name(), describe(&*self.store, found));
            self.fault.get_or_insert_with(|| Fault::new(format!("`{name}` needs {expected}, but was given {found}")));
        }
        self.blocked(found)
    }

    fn too_large(&mut self, form: Form) -> Option<()> {
        self.fault =
            Some(Fault::new(format!("the sizes of the tasks of `{}` add up to more than 2 ** 60", form.name())));
        None
    }

    fn argument(&mut self, form: Form, list: Word) -> Option<Vec<Word>> {
        match self.items(list) {
            (items, Word::NIL) => Some(items),
            (_, end) => self.refuse_list(form, end),
        }
    }

    fn refuse_list<T>(&mut self, form: Form, end: Word) -> Option<T> {
        self.refuse(form, if end.tag() == tag::LIST { "a list that ends" } else { "a list" }, end)
    }

    /// Those items that can be translated yet, for a constraint that holds of any part of its list.
    fn each_of<T>(&mut self, form: Form, list: Word, mut one: impl FnMut(&mut Self, Word) -> Option<T>) -> Vec<T> {
        let (items, end) = self.items(list);
        let found: Vec<T> = items.iter().filter_map(|&item| one(self, item)).collect();
        if found.len() < items.len() || end != Word::NIL && self.refuse_list::<()>(form, end).is_none() {
            self.fidelity = Fidelity::Partial;
        }
        found
    }

    /// A variable for an item, which gets the `possible` values if it is no disjunction.
    fn member(&mut self, form: Form, item: Word, possible: impl FnOnce() -> Intervals) -> Option<Var> {
        if self.is_blank(item) {
            let x = self.problem.model.variable(possible());
            self.assign(item, Value::Var(x))?;
            self.problem.unknowns.last_mut()?.is_derived = false;
            return Some(x);
        }
        self.scalar(Value::Term(item)).or_else(|| self.refuse(form, "numbers, atoms or strings", item))
    }

    fn known(&mut self, form: Form, word: Word) -> Option<i64> {
        match member_of(&*self.store, word) {
            Some(value) => Some(self.problem.codes.code(&value)),
            None => self.refuse(form, "numbers, atoms or strings", word),
        }
    }

    fn rows(&mut self, form: Form, list: Word, width: usize) -> Option<Arc<Rows>> {
        if let Some(rows) = self.tables.get(&(list, width)) {
            return Some(rows.clone());
        }
        let mut cells = Vec::new();
        for (number, row) in self.argument(form, list)?.into_iter().enumerate() {
            let row = self.argument(form, row)?;
            if row.len() != width {
                let (name, length) = (form.name(), row.len());
                self.fault = Some(Fault::new(format!("`{name}` needs rows of {width}, but row {number} has {length}")));
                return None;
            }
            row.into_iter().try_for_each(|cell| self.known(form, cell).map(|code| cells.push(code)))?;
        }
        let rows = Arc::new(Rows::new(width, cells));
        self.tables.insert((list, width), rows.clone());
        Some(rows)
    }

    fn size(&mut self, form: Form, word: Word) -> Option<Var> {
        self.integer(Value::Term(word)).or_else(|| self.refuse(form, "integers of at most 60 bits", word))
    }

    fn task(&mut self, form: Form, task: Word) -> Option<Task> {
        if !task.is_open() {
            return self.refuse(form, "tasks such as `[start: S, length: D]`", task);
        }
        let mut part = |name| self.feature(task, Symbol::new(name)).and_then(|word| self.size(form, word));
        let (start, length) = (part("start"), part("length"));
        let usage = if form == Form::Cumulative { part("use")? } else { Var::constant(1) };
        Some(Task { start: start?, length: length?, usage })
    }
}
