//! Printing terms and answers in source form, so that they read back in. It works from a stack, for any depth.
//! It uses `code`, `syntax` and `term`.

mod brief;
mod census;
mod goals;
mod naming;
mod terms;

use std::borrow::Cow;
use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use self::census::Census;
use self::naming::{Hold, Naming};
use crate::code::instr::Code;
use crate::code::routine::Routine;
use crate::syntax::ast::Precedence;
use crate::term::cells::{Cells, goal};
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

pub use self::brief::{Subject, brief};

/// A piece of output that is still to come.
enum Item {
    Text(Cow<'static, str>),
    /// A term in a place that needs this precedence or a tighter one.
    Term(Word, Precedence),
    /// A term in full, even though it has a name.
    Body(Word, Precedence),
    /// What follows an item of a list.
    Rest(Word),
    /// A variable that belongs to one printing of a piece of code.
    Own {
        scope: usize,
        name: Symbol,
        is_parameter: bool,
    },
    /// The start and the end of code, which may never run, or run many times.
    Hold(Hold),
    Release,
}

impl<T: Into<Cow<'static, str>>> From<T> for Item {
    fn from(text: T) -> Item {
        Item::Text(text.into())
    }
}

pub struct Printer<'a, C> {
    cells: &'a C,
    code: &'a Code,
    sorts: &'a Hierarchy,
    census: Census,
    naming: Naming,
    /// How many pieces of code have been printed.
    scopes: Cell<usize>,
    /// The bytes that may still be printed. Names and features can be long and repeated, so no term is sure to fit.
    room: usize,
    /// The goals that are printed in the one place where their result is used, by that result.
    inlined: FxHashMap<Word, Word>,
    bindings: Vec<(Symbol, Word)>,
    goals: Vec<Word>,
}

/// What ends a text that has used up its room.
const CUT: &str = "… <cut at the memory limit>";

/// A term by itself, cut short once it passes `room` bytes.
pub fn term(cells: &impl Cells, code: &Code, sorts: &Hierarchy, word: Word, room: usize) -> String {
    let mut printer = Printer::blank(cells, code, sorts).within(room);
    printer.census = Census::new(cells, code, &[word]);
    printer.render(vec![Item::Term(word, Precedence::Conditional)])
}

/// A waiting goal by itself, for a message.
pub fn goal(cells: &impl Cells, code: &Code, sorts: &Hierarchy, record: Word) -> String {
    let mut printer = Printer::new(cells, code, sorts, &[], &[record]).within(1 << 10);
    printer.goals().into_iter().map(|(_, text)| text).collect()
}

/// Whether a waiting goal is the user's, and not the engine's own note.
pub fn is_shown(cells: &impl Cells, record: Word) -> bool {
    !Routine::is_note(cells.read(record.address()).name())
}

impl<'a, C: Cells> Printer<'a, C> {
    fn blank(cells: &'a C, code: &'a Code, sorts: &'a Hierarchy) -> Self {
        let (census, naming, scopes, inlined, bindings, goals) = Default::default();
        Printer { cells, code, sorts, census, naming, scopes, room: usize::MAX, inlined, bindings, goals }
    }

    pub fn within(self, room: usize) -> Self {
        Printer { room, ..self }
    }

    /// For an answer, with all its variables in order of first appearance.
    pub fn new(
        cells: &'a C,
        code: &'a Code,
        sorts: &'a Hierarchy,
        variables: &[(Symbol, Word)],
        goals: &[Word],
    ) -> Self {
        let mut printer = Printer::blank(cells, code, sorts);
        printer.naming.has_equations = true;
        for &(name, word) in variables {
            printer.naming.reserve(name);
            if name.as_str().starts_with('_') {
                printer.naming.hints.entry(cells.deref(word)).or_insert(name);
            } else {
                printer.bindings.push((name, cells.deref(word)));
            }
        }
        printer.goals = goals.iter().copied().filter(|&record| is_shown(cells, record)).collect();
        let shown: Vec<Word> = printer.bindings.iter().map(|binding| binding.1).collect();
        let mut roots = shown.clone();
        printer.goals.iter().for_each(|&record| roots.extend(printer.printed_values(record)));
        printer.census = Census::new(cells, code, &roots);

        let results = printer.goals.iter().map(|&record| cells.deref(cells.read(record.address() + goal::RESULT)));
        let results: Vec<Word> = results.collect();
        if results.iter().any(|&result| cells.is_free(result)) {
            let in_bindings = Census::new(cells, code, &shown);
            let mut producers: FxHashMap<Word, usize> = FxHashMap::default();
            results.iter().for_each(|&result| *producers.entry(result).or_default() += 1);
            for (&record, &result) in printer.goals.iter().zip(&results) {
                let is_step = cells.is_free(result) && printer.census.uses(result) == 1 && producers[&result] == 1;
                if is_step && in_bindings.uses(result) == 0 && !printer.naming.hints.contains_key(&result) {
                    printer.inlined.insert(result, record);
                }
            }
        }
        if !results.is_empty() {
            roots.extend(results.into_iter().filter(|result| !printer.inlined.contains_key(result)));
            printer.census = Census::new(cells, code, &roots);
        }
        for &(name, word) in &printer.bindings {
            if printer.census.needs_name(word) {
                printer.naming.give(word, name, true);
            }
        }
        printer
    }

    /// The variables that are shown, each with its value.
    pub fn bindings(&mut self) -> Vec<(Symbol, String)> {
        let mut shown = Vec::new();
        for (name, word) in self.bindings.clone() {
            let is_owner = self.naming.known(word).is_none_or(|owner| owner == name.as_str());
            if !(is_owner && self.cells.is_free(word)) {
                let item = if is_owner { Item::Body(word, Precedence::Sum) } else { Item::Term(word, Precedence::Sum) };
                shown.push((name, self.render_value(item)));
            }
        }
        shown.extend(self.owed_equations().into_iter().map(|(name, value)| (Symbol::new(&name), value)));
        shown
    }

    /// The parts that code has mentioned only by name, each with its value.
    fn owed_equations(&mut self) -> Vec<(String, String)> {
        let mut equations = Vec::new();
        while let Some((word, name)) = self.naming.next_owed() {
            equations.push((name, self.render_value(Item::Body(word, Precedence::Sum))));
        }
        equations
    }

    /// `X = fn…` needs no parentheses, although `fn` binds more loosely than `=`.
    fn render_value(&mut self, item: Item) -> String {
        match item {
            Item::Body(word, _) if self.cells.shape_of(word) == Some(crate::term::word::Shape::Closure) => {
                self.render(vec![Item::Body(word, Precedence::Conditional)])
            }
            item => self.render(vec![item]),
        }
    }

    /// The waiting goals, each with its record. Call this after `bindings`.
    pub fn goals(&mut self) -> Vec<(Word, String)> {
        let inlined: FxHashSet<Word> = self.inlined.values().copied().collect();
        let (inner, outer): (Vec<Word>, Vec<Word>) = self.goals.iter().partition(|record| inlined.contains(record));
        let mut shown: Vec<_> = outer.into_iter().map(|record| (record, self.render_goal(record))).collect();
        // Those that are left use each other's results in a ring.
        for record in inner {
            let result = self.cells.deref(self.cells.read(record.address() + goal::RESULT));
            if self.inlined.remove(&result).is_some() {
                self.naming.explain(result);
                shown.push((record, self.render_goal(record)));
            }
        }
        for lonely in self.naming.lonely_variables().chunk_by(|a, b| a.0 == b.0) {
            let equations: String = lonely.iter().map(|(_, name)| format!("{name} = _, ")).collect();
            shown[lonely[0].0].1.insert_str(0, &equations);
        }
        shown
    }

    fn render_goal(&mut self, record: Word) -> String {
        let items = self.goal_items(record);
        let goal = self.render(items);
        let equations = self.owed_equations().into_iter().map(|(name, value)| format!("{name} = {value}, "));
        self.naming.goal += 1;
        equations.chain([goal]).collect()
    }

    /// The whole answer on one line.
    pub fn answer(mut self) -> String {
        let mut bindings = self.bindings();
        bindings.iter_mut().for_each(|(name, value)| value.insert_str(0, &format!("{name} = ")));
        // The first value grows into the whole, so that a large one is not held twice.
        let mut bindings = bindings.into_iter().map(|(_, equation)| equation);
        let mut line = bindings.next().unwrap_or_else(|| "yes".to_owned());
        bindings.for_each(|equation| line.extend([", ", &equation]));
        for (index, (_, goal)) in self.goals().into_iter().enumerate() {
            line.extend([if index == 0 { " if " } else { ", " }, &goal]);
        }
        line
    }

    fn render(&mut self, mut items: Vec<Item>) -> String {
        let (mut out, mut pending) = (String::new(), Vec::new());
        loop {
            pending.extend(items.drain(..).rev());
            match pending.pop() {
                None => break,
                Some(_) if out.len() > self.room => {
                    out.push_str(CUT);
                    break;
                }
                Some(Item::Own { scope, name, is_parameter }) => {
                    out.push_str(self.naming.own(scope, name, is_parameter))
                }
                Some(Item::Hold(hold)) => self.naming.hold(hold),
                Some(Item::Release) => self.naming.release(),
                Some(Item::Text(text)) => out.push_str(&text),
                Some(Item::Term(word, level)) => self.term(self.cells.deref(word), level, &mut out, &mut items),
                Some(Item::Body(word, level)) => self.body(word, level, &mut out, &mut items),
                Some(Item::Rest(word)) => self.rest(self.cells.deref(word), &mut out, &mut items),
            }
        }
        self.room = self.room.saturating_sub(out.len());
        out
    }
}

/// Puts parentheses round `items` if what they say binds too loosely for its place.
fn enclose(items: &mut Vec<Item>, start: usize, own: Precedence, place: Precedence) {
    if own < place {
        items.insert(start, "(".into());
        items.push(")".into());
    }
}

/// Adds `words` with commas between them.
fn separated(items: &mut Vec<Item>, words: &[Word]) {
    for (index, &word) in words.iter().enumerate() {
        items.extend((index > 0).then(|| ", ".into()));
        items.push(Item::Term(word, Precedence::Conditional));
    }
}
