//! Printing terms and answers in source form, so that they read back in. It works from a stack, for any depth.

mod brief;
mod census;
mod goals;
mod terms;

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::brief::{Subject, brief};
use self::census::Census;
use crate::compile::code::{Code, Routine};
use crate::syntax::ast::Precedence;
use crate::term::cells::{Cells, goal};
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// A piece of output that is still to come.
enum Item {
    Text(Cow<'static, str>),
    /// A term in a place that needs this precedence or a tighter one.
    Term(Word, Precedence),
    /// A term in full, even though it has a name.
    Body(Word, Precedence),
    /// What follows an item of a list.
    Rest(Word),
}

impl<T: Into<Cow<'static, str>>> From<T> for Item {
    fn from(text: T) -> Item {
        Item::Text(text.into())
    }
}

struct Name {
    text: String,
    /// What it stands for has been printed, or will be as the value of the variable of that name.
    is_explained: bool,
}

pub struct Printer<'a, C> {
    cells: &'a C,
    code: &'a Code,
    sorts: &'a Hierarchy,
    census: Census,
    names: FxHashMap<Word, Name>,
    /// The names of variables that are not shown, for the parts that turn out to need one.
    hints: FxHashMap<Word, Symbol>,
    taken: FxHashSet<String>,
    invented: usize,
    /// The goals that are printed in the one place where their result is used, by that result.
    inlined: FxHashMap<Word, Word>,
    bindings: Vec<(Symbol, Word)>,
    goals: Vec<Word>,
}

/// A term by itself.
pub fn term(cells: &impl Cells, code: &Code, sorts: &Hierarchy, word: Word) -> String {
    let mut printer = Printer::blank(cells, code, sorts);
    printer.census = Census::new(cells, &[word]);
    printer.render(vec![Item::Term(word, Precedence::Conditional)])
}

/// A waiting goal by itself.
pub fn goal(cells: &impl Cells, code: &Code, sorts: &Hierarchy, record: Word) -> String {
    Printer::new(cells, code, sorts, &[], &[record]).goals().into_iter().map(|(_, text)| text).collect()
}

/// Whether a waiting goal is the user's, and not the engine's own note.
pub fn is_shown(cells: &impl Cells, record: Word) -> bool {
    cells.read(record.address()).name() != Routine::Demand.pc()
}

impl<'a, C: Cells> Printer<'a, C> {
    fn blank(cells: &'a C, code: &'a Code, sorts: &'a Hierarchy) -> Self {
        let (census, names, hints, taken, inlined, bindings, goals) = Default::default();
        Printer { cells, code, sorts, census, names, hints, taken, invented: 0, inlined, bindings, goals }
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
        for &(name, word) in variables {
            printer.taken.insert(name.as_str().to_owned());
            if name.as_str().starts_with('_') {
                printer.hints.entry(cells.deref(word)).or_insert(name);
            } else {
                printer.bindings.push((name, cells.deref(word)));
            }
        }
        printer.goals = goals.iter().copied().filter(|&record| is_shown(cells, record)).collect();
        let shown: Vec<Word> = printer.bindings.iter().map(|binding| binding.1).collect();
        let mut roots = shown.clone();
        printer.goals.iter().for_each(|&record| roots.extend(printer.printed_values(record)));
        printer.census = Census::new(cells, &roots);

        let results = printer.goals.iter().map(|&record| cells.deref(cells.read(record.address() + goal::RESULT)));
        let results: Vec<Word> = results.collect();
        if results.iter().any(|&result| cells.is_free(result)) {
            let in_bindings = Census::new(cells, &shown);
            let mut producers: FxHashMap<Word, usize> = FxHashMap::default();
            results.iter().for_each(|&result| *producers.entry(result).or_default() += 1);
            for (&record, &result) in printer.goals.iter().zip(&results) {
                let is_step = cells.is_free(result) && printer.census.uses(result) == 1 && producers[&result] == 1;
                if is_step && in_bindings.uses(result) == 0 && !printer.hints.contains_key(&result) {
                    printer.inlined.insert(result, record);
                }
            }
        }
        roots.extend(results.into_iter().filter(|result| !printer.inlined.contains_key(result)));
        printer.census = Census::new(cells, &roots);
        for &(name, word) in &printer.bindings {
            if printer.census.needs_name(word) {
                printer.names.entry(word).or_insert(Name { text: name.as_str().to_owned(), is_explained: true });
            }
        }
        printer
    }

    /// The variables that are shown, each with its value.
    pub fn bindings(&mut self) -> Vec<(Symbol, String)> {
        let mut shown = Vec::new();
        for (name, word) in self.bindings.clone() {
            let is_owner = self.names.get(&word).is_none_or(|owner| owner.text == name.as_str());
            if !(is_owner && self.cells.is_free(word)) {
                let item = if is_owner { Item::Body(word, Precedence::Sum) } else { Item::Term(word, Precedence::Sum) };
                shown.push((name, self.render_value(item)));
            }
        }
        shown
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
                self.name(result).is_explained = true;
                shown.push((record, self.render_goal(record)));
            }
        }
        shown
    }

    fn render_goal(&mut self, record: Word) -> String {
        let items = self.goal_items(record);
        self.render(items)
    }

    /// The whole answer on one line.
    pub fn answer(mut self) -> String {
        let bindings: Vec<String> =
            self.bindings().into_iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let goals: Vec<String> = self.goals().into_iter().map(|(_, text)| text).collect();
        let shown = if bindings.is_empty() { "yes".to_owned() } else { bindings.join(", ") };
        if goals.is_empty() { shown } else { format!("{shown} if {}", goals.join(", ")) }
    }

    fn name(&mut self, word: Word) -> &mut Name {
        self.names.entry(word).or_insert_with(|| {
            let mut invented = std::iter::repeat_with(|| {
                let (round, letter) = (self.invented / 26, char::from(b'A' + (self.invented % 26) as u8));
                self.invented += 1;
                if round == 0 { format!("_{letter}") } else { format!("_{letter}{round}") }
            });
            let hinted = self.hints.get(&word).map(|hint| hint.as_str().to_owned());
            let text = hinted.or_else(|| invented.find(|name| !self.taken.contains(name))).unwrap_or_default();
            Name { text, is_explained: false }
        })
    }

    fn render(&mut self, mut items: Vec<Item>) -> String {
        let (mut out, mut pending) = (String::new(), Vec::new());
        loop {
            pending.extend(items.drain(..).rev());
            match pending.pop() {
                None => return out,
                Some(Item::Text(text)) => out.push_str(&text),
                Some(Item::Term(word, level)) => self.term(self.cells.deref(word), level, &mut out, &mut items),
                Some(Item::Body(word, level)) => self.body(word, level, &mut out, &mut items),
                Some(Item::Rest(word)) => self.rest(self.cells.deref(word), &mut out, &mut items),
            }
        }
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
