//! A model: variables over integers and the constraints on them, as data, from which any number of spaces are made.
//!
//! Its methods take what a program says and keep the simplest constraints that say the same. What concerns one
//! variable only narrows that. Each variable that they add is decided by those that they were given. A method gives
//! `None` if the numbers could grow too large, and the model is then not to be used.

mod arithmetic;
mod globals;
mod logic;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::arithmetic::Sum;
pub use self::logic::Comparison;
use super::propagators::table::Rows;
use super::propagators::{
    Task, circuit, counts, cumulative, distinct, element, equal, linear, maximum, no_overlap, product, table, triple,
    unequal,
};
use super::space::{Builder, LIMIT, Lit, Purpose, Space, Var, View, seen_through};
use crate::term::intervals::Intervals;

pub enum Constraint {
    AtMost { condition: Lit, terms: Vec<(i64, View)>, bound: i64 },
    Unequal { condition: Lit, terms: Vec<(i64, View)>, value: i64 },
    Equal { condition: Lit, x: Var, y: Var },
    Is { lit: Lit, x: Var, value: i64 },
    Triple([Var; 3]),
    Clause(Vec<Lit>),
    Product { x: Var, y: Var, result: Var },
    Maximum { members: Vec<Var>, result: Var },
    Element { index: Var, items: Vec<Var>, result: Var },
    Counts { members: Arc<[Var]>, counts: Vec<(i64, Var)> },
    Distinct(Vec<Var>),
    Table { variables: Vec<Var>, rows: Arc<Rows> },
    NoOverlap(Vec<Task>),
    Cumulative { tasks: Vec<Task>, capacity: Var },
    Circuit(Vec<Var>),
}

pub struct Model {
    variables: Vec<Intervals>,
    /// Whether a variable's single values matter, and not only its bounds.
    by_value: Vec<bool>,
    pub constraints: Vec<Constraint>,
    /// It is plain that there is no solution.
    pub is_refuted: bool,
    /// The literal for a variable having a value.
    equalities: FxHashMap<(usize, i64), Lit>,
    /// The place among the constraints of the counts over each list.
    counted: FxHashMap<Arc<[Var]>, usize>,
}

impl Default for Model {
    fn default() -> Model {
        let (constraints, equalities, counted) = Default::default();
        let variables = vec![Intervals::range(0, 0)];
        Model { variables, by_value: vec![false], constraints, is_refuted: false, equalities, counted }
    }
}

impl Model {
    pub fn variable(&mut self, values: Intervals) -> Var {
        match values.bounds() {
            Some((low, high)) if low < high => {
                self.variables.push(values);
                self.by_value.push(false);
                Var::numbered(self.variables.len() - 1)
            }
            bounds => {
                self.is_refuted |= bounds.is_none();
                Var::constant(bounds.unwrap_or_default().0)
            }
        }
    }

    fn between(&mut self, low: i128, high: i128) -> Option<Var> {
        (low > (-LIMIT).into() && high < LIMIT.into()).then(|| self.variable(Intervals::range(low as i64, high as i64)))
    }

    pub fn values(&self, x: Var) -> Intervals {
        seen_through(x, self.variables[x.number()].clone())
    }

    #[inline]
    pub fn bounds(&self, x: Var) -> (i64, i64) {
        let (low, high) = self.variables[x.number()].bounds().unwrap_or_default();
        if x.view & 1 == 0 { (low + x.offset, high + x.offset) } else { (x.offset - high, x.offset - low) }
    }

    pub fn value(&self, x: Var) -> Option<i64> {
        Some(self.bounds(x)).filter(|(low, high)| low == high).map(|(low, _)| low)
    }

    fn contains(&self, x: Var, value: i64) -> bool {
        self.variables[x.number()].contains(x.inner(value))
    }

    pub fn restrict(&mut self, x: Var, values: &Intervals) {
        let undone = Var { view: x.view, offset: x.inner(0) };
        let left = seen_through(undone, self.values(x).intersection(values));
        match left.is_empty() {
            true => self.is_refuted = true,
            false => self.variables[x.number()] = left,
        }
    }

    fn exclude(&mut self, x: Var, values: &Intervals) {
        self.restrict(x, &self.values(x).difference(values));
    }

    /// Says that the single values of these matter.
    pub fn want_values(&mut self, variables: impl IntoIterator<Item = Var>) {
        variables.into_iter().for_each(|x| self.by_value[x.number()] = true);
    }

    /// The starts of the tasks of all its constraints on time.
    pub fn starts(&self) -> Vec<Var> {
        let tasks = self.constraints.iter().flat_map(|constraint| match constraint {
            Constraint::NoOverlap(tasks) | Constraint::Cumulative { tasks, .. } => &tasks[..],
            _ => &[],
        });
        let mut starts: Vec<Var> = tasks.map(|task| task.start).collect();
        starts.sort_unstable();
        starts.dedup();
        starts
    }

    pub fn space(&self, purpose: Purpose) -> Space {
        let mut by_value = self.by_value.clone();
        for constraint in &self.constraints {
            match constraint {
                Constraint::Equal { x, y, .. } => {
                    let pair = [x.number(), y.number()];
                    if pair.iter().any(|&number| by_value[number] || self.variables[number].runs().len() > 1) {
                        pair.into_iter().for_each(|number| by_value[number] = true);
                    }
                }
                Constraint::Element { items, result, .. } if items.iter().any(|item| by_value[item.number()]) => {
                    by_value[result.number()] = true
                }
                _ => {}
            }
        }
        let mut builder = Builder::new(&self.variables, &by_value, purpose);
        if self.is_refuted {
            builder.clause(Vec::new());
        } else {
            self.constraints.iter().for_each(|constraint| self.post(&mut builder, constraint, &by_value));
        }
        builder.finish()
    }

    fn post(&self, space: &mut Builder, constraint: &Constraint, by_value: &[bool]) {
        match *constraint {
            Constraint::AtMost { condition, ref terms, bound } => linear::post(space, condition, terms, bound),
            Constraint::Unequal { condition, ref terms, value } => unequal::post(space, condition, terms, value),
            Constraint::Equal { condition, x, y } => equal::post(space, condition, x, y),
            Constraint::Is { lit, x, value } => equal::post_is(space, lit, x, value),
            Constraint::Triple(parts) => triple::post(space, parts),
            Constraint::Clause(ref lits) => space.clause(lits.clone()),
            Constraint::Product { x, y, result } => product::post(space, x, y, result),
            Constraint::Maximum { ref members, result } => maximum::post(space, members, result),
            Constraint::Element { index, ref items, result } => {
                let known: Option<Vec<i64>> = items.iter().map(|&item| self.value(item)).collect();
                match known.filter(|_| by_value[result.number()]) {
                    Some(known) => {
                        let rows = Rows::new(2, (0..).zip(known).flat_map(|(at, item)| [at, item]).collect());
                        match self.values(result).difference(&rows.values(1)).is_empty() {
                            true => table::post(space, &[index, result], &Arc::new(rows)),
                            false => element::post(space, index, items, result),
                        }
                    }
                    None => element::post(space, index, items, result),
                }
            }
            Constraint::Counts { ref members, ref counts } => counts::post(space, members, counts),
            Constraint::Distinct(ref members) => distinct::post(space, members),
            Constraint::Table { ref variables, ref rows } => table::post(space, variables, rows),
            Constraint::NoOverlap(ref tasks) => no_overlap::post(space, tasks),
            Constraint::Cumulative { ref tasks, capacity } => cumulative::post(space, tasks, capacity),
            Constraint::Circuit(ref next) => circuit::post(space, next),
        }
    }
}
