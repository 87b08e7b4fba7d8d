//! Short descriptions of what the machine is working on, for traces and explanations. However large a term is, only its
//! top is looked at.

use rustc_hash::FxHashSet;

use super::census::Census;
use super::{Item, Printer};
use crate::code::instr::{Code, Pc};
use crate::syntax::ast::Precedence;
use crate::term::cells::{Cells, HostValue};
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Address, Shape, Word, tag};

const MOST_PARTS: usize = 24;
const MOST_CHARACTERS: usize = 160;

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Term(Word),
    /// The record of a waiting goal.
    Goal(Word),
    /// The call or the formula at a place in the code, with its values.
    Code(Pc, &'a [Word]),
}

/// A store in which every compound term but a few reads as an ellipsis.
struct Abridged<'a> {
    store: &'a Store,
    kept: FxHashSet<Word>,
    ellipsis: Word,
}

fn has_parts(store: &Store, word: Word) -> bool {
    word.tag() == tag::LIST
        || store.shape_of(word).is_some_and(|shape| shape < Shape::Text)
        || store.runs(word) != Word::NIL
        || store.is_lazy(word)
}

impl Cells for Abridged<'_> {
    fn run(&self, address: Address) -> &[Word] {
        self.store.run(address)
    }

    fn load(&self, address: Address) -> Word {
        self.store.load(address)
    }

    fn host_value(&self, id: u64) -> Option<&HostValue> {
        self.store.host_value(id)
    }

    fn deref(&self, word: Word) -> Word {
        let word = self.store.deref(word);
        if has_parts(self.store, word) && !self.kept.contains(&word) { self.ellipsis } else { word }
    }
}

/// `subject` in source form. An open term is called by its name in `variables`, if it has one.
pub fn brief(store: &Store, code: &Code, variables: &[(Symbol, Word)], subject: Subject) -> String {
    let roots = match subject {
        Subject::Term(word) => vec![word],
        Subject::Goal(record) => store.object(record).1.to_vec(),
        Subject::Code(_, values) => values.to_vec(),
    };
    let mut cells = Abridged { store, kept: FxHashSet::default(), ellipsis: Word::atom(Symbol::new("…")) };
    let (mut queue, mut next) = (roots.clone(), 0);
    while next < queue.len() && cells.kept.len() < MOST_PARTS {
        let word = store.deref(queue[next]);
        if has_parts(store, word) && cells.kept.insert(word) {
            crate::print::census::parts(store, code, word, &mut queue);
        }
        next += 1;
    }
    let mut printer = Printer::blank(&cells, code, &store.sorts).within(8 * MOST_CHARACTERS);
    printer.census = Census::new(&cells, code, &roots);
    for &(name, word) in variables.iter().filter(|(_, word)| cells.deref(*word).is_open()) {
        printer.naming.reserve(name);
        printer.naming.give(cells.deref(word), name, false);
    }
    let mut items = Vec::new();
    match subject {
        Subject::Term(word) => items.push(Item::Body(cells.deref(word), Precedence::Conditional)),
        Subject::Goal(record) => items = printer.goal_items(record),
        Subject::Code(pc, values) => drop(printer.computation(pc, values, &mut items)),
    }
    // `X & {1 2} + 1` is right, but is easily misread.
    for item in &mut items {
        if let Item::Term(_, level) = item
            && (Precedence::Sum..=Precedence::Both).contains(level)
        {
            *level = Precedence::Unary;
        }
    }
    let text = printer.render(items).replace("'…'", "...");
    text.char_indices().nth(MOST_CHARACTERS).map_or(text.clone(), |(end, _)| format!("{}...", &text[..end]))
}
