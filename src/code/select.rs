//! Choosing the clauses that a call could match, by any of its arguments and by the test that a clause starts with.

use std::sync::Arc;

use smallvec::SmallVec;

use super::formula::Relation;
use super::indexes::Indexes;
use super::instr::{Instr, ListSwitch, Pc, Reg};
use super::routine::Routine;
use crate::term::cells::Cells;
use crate::term::store::Store;
use crate::term::word::{Word, tag};

/// A function of fewer rules tries them in turn.
const FEWEST_INDEXED_RULES: usize = 33;
/// The indexes are asked again once in so many rules, in case the one that they chose does not match.
const RULES_BETWEEN_LOOKS: usize = 8;

/// The key of every list cell.
pub const CONS: Word = Word::pointer(0, tag::LIST);

/// A value's outermost part as a word, or `ANY` for a term that is not a value.
#[inline(always)]
pub fn key(store: &Store, word: Word) -> Word {
    let word = store.deref(word);
    match word.tag() {
        tag::LIST => CONS,
        tag::OBJECT => store.read(word.address()),
        tag::VARIABLE | tag::NODE => Word::ANY,
        _ => word,
    }
}

/// An integer that a leading test looks at.
#[derive(Clone, Copy, Debug)]
pub enum Probe {
    Constant(i64),
    Argument(Reg),
    HeadOf(Reg),
}

pub type LeadingTest = (Probe, Relation, Probe);

/// What selection knows of one clause.
pub struct Clause {
    pub start: Pc,
    /// For each argument, the key that it must have, or `ANY`.
    pub keys: SmallVec<[Word; 4]>,
    pub test: Option<LeadingTest>,
}

#[derive(Debug)]
pub struct Selector {
    pub arity: usize,
    pub starts: Box<[Pc]>,
    pub method: Method,
}

#[derive(Debug)]
pub enum Method {
    /// Up to 64 clauses, as bits.
    Few(Masks),
    Many(Indexes),
    /// Skips those rules of a function, from the numbered one on, that the call cannot unify with.
    Rules(Arc<RuleTable>, u32),
}

#[derive(Debug)]
pub struct RuleTable {
    pub starts: Box<[Pc]>,
    pub indexes: Indexes,
}

/// Whether a `Select` stands before this rule of a function that has `count`.
pub fn looks_before(rule: usize, count: usize) -> bool {
    count >= FEWEST_INDEXED_RULES && rule.is_multiple_of(RULES_BETWEEN_LOOKS)
}

#[derive(Debug)]
pub struct Masks {
    all: u64,
    columns: Box<[Column]>,
    tests: Box<[(u64, LeadingTest)]>,
}

#[derive(Debug)]
struct Column {
    argument: Reg,
    /// The clauses that take any key.
    open: u64,
    keys: Box<[(Word, u64)]>,
}

/// The instructions that start a procedure of two clauses or more.
pub fn selection(arity: usize, clauses: &[Clause], indexes: impl FnOnce() -> Indexes) -> Vec<Instr> {
    let method = if clauses.len() <= 64 { Method::Few(Masks::new(arity, clauses)) } else { Method::Many(indexes()) };
    let by_list = (0..arity).find_map(|argument| {
        let only = |key| {
            let mut fitting = clauses.iter().filter(|clause| [key, Word::ANY].contains(&clause.keys[argument]));
            let first = fitting.next().map_or(Routine::Backtrack.pc(), |clause| clause.start);
            fitting.next().is_none().then_some(first)
        };
        let (cons, nil) = (only(CONS).filter(|&pc| pc != Routine::Backtrack.pc())?, only(Word::NIL)?);
        Some(Instr::SelectList(ListSwitch { from: argument as Reg, cons, nil }))
    });
    let selector = Selector { arity, starts: clauses.iter().map(|clause| clause.start).collect(), method };
    by_list.into_iter().chain([Instr::Select(Box::new(selector))]).collect()
}

/// The two clauses that every call could match, or that every call could whose argument `list` is a list cell.
pub struct TwoClauses {
    pub starts: [Pc; 2],
    pub list: Option<Reg>,
    /// The one other argument that could tell them apart.
    pub output: Option<Reg>,
    /// No clause takes the empty list.
    pub only_cells: bool,
}

impl Selector {
    pub fn only_two(&self) -> Option<TwoClauses> {
        let Method::Few(masks) = &self.method else { return None };
        let taking =
            |column: &Column, key| column.keys.iter().find(|entry| entry.0 == key).map_or(column.open, |entry| entry.1);
        let (list, output) = match &masks.columns[..] {
            [] => (None, None),
            [list] => (Some(list), None),
            [a, b] => {
                if a.open.count_ones() <= b.open.count_ones() {
                    (Some(a), Some(b.argument))
                } else {
                    (Some(b), Some(a.argument))
                }
            }
            _ => return None,
        };
        let bits = list.map_or(masks.all, |list| taking(list, CONS));
        (bits.count_ones() == 2 && masks.tests.is_empty()).then(|| TwoClauses {
            starts: [bits.trailing_zeros(), bits.ilog2()].map(|number| self.starts[number as usize]),
            list: list.map(|list| list.argument),
            output,
            only_cells: list.is_some_and(|list| taking(list, Word::NIL) == 0),
        })
    }
}

impl Masks {
    fn new(arity: usize, clauses: &[Clause]) -> Masks {
        let numbered = || clauses.iter().enumerate().map(|(number, clause)| (1u64 << number, clause));
        let column = |argument: usize| {
            let with =
                |key| numbered().filter(|(_, clause)| clause.keys[argument] == key).map(|(bit, _)| bit).sum::<u64>();
            let mut keys: Vec<Word> = clauses.iter().map(|clause| clause.keys[argument]).collect();
            keys.sort_unstable();
            keys.dedup();
            keys.retain(|&key| key != Word::ANY);
            let open = with(Word::ANY);
            Column {
                argument: argument as Reg,
                open,
                keys: keys.into_iter().map(|key| (key, with(key) | open)).collect(),
            }
        };
        Masks {
            all: numbered().map(|(bit, _)| bit).sum(),
            columns: (0..arity).map(column).filter(|column| !column.keys.is_empty()).collect(),
            tests: numbered().filter_map(|(bit, clause)| Some((bit, clause.test?))).collect(),
        }
    }

    #[inline(always)]
    pub fn candidates(&self, store: &Store, argument: impl Fn(Reg) -> Word) -> u64 {
        let mut left = self.all;
        for column in &self.columns {
            let key = key(store, argument(column.argument));
            if key != Word::ANY {
                left &= column.keys.iter().find(|entry| entry.0 == key).map_or(column.open, |entry| entry.1);
                if left & left.wrapping_sub(1) == 0 {
                    return left;
                }
            }
        }
        for &(bit, (a, relation, b)) in &self.tests {
            let probe = |probe| match probe {
                Probe::Constant(value) => Some(value),
                Probe::Argument(reg) => store.deref(argument(reg)).as_int(),
                Probe::HeadOf(reg) => {
                    let list = Some(store.deref(argument(reg))).filter(|list| list.tag() == tag::LIST)?;
                    store.deref(store.pair(list).0).as_int()
                }
            };
            if probe(a).zip(probe(b)).is_some_and(|(a, b)| !relation.holds(a.cmp(&b))) {
                left &= !bit;
            }
        }
        left
    }
}
