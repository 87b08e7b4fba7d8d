//! Choosing the clauses that a call could match, by any of its arguments and by the test that a clause starts with.

use std::sync::Arc;

use smallvec::SmallVec;

use super::formula::Relation;
use super::indexes::Indexes;
use super::instr::{Instr, ListSwitch, Pc, Reg};
use super::near::{FIRST_RESERVED, Near, ZERO, near};
use super::routine::Routine;
use crate::term::cells::Cells;
use crate::term::store::Store;
use crate::term::store::private::Private;
use crate::term::word::{Word, tag};

/// A function of fewer rules tries them in turn.
const FEWEST_INDEXED_RULES: usize = 33;
/// The indexes are asked again once in so many rules, in case the one that they chose does not match.
const RULES_BETWEEN_LOOKS: usize = 8;

/// The key of every list cell.
pub const CONS: Word = Word::pointer(0, tag::LIST);

/// What selection reads the arguments from: a store, or only its private cells.
pub trait Terms {
    /// The dereferenced term.
    fn end_of(&self, word: Word) -> Option<Word>;
    /// The header of an object, or the head of a list cell.
    fn first_cell(&self, pointer: Word) -> Option<Word>;
}

impl Terms for Store {
    #[inline(always)]
    fn end_of(&self, word: Word) -> Option<Word> {
        Some(self.deref(word))
    }

    #[inline(always)]
    fn first_cell(&self, pointer: Word) -> Option<Word> {
        Some(self.read(pointer.address()))
    }
}

impl Terms for Private<'_> {
    #[inline(always)]
    fn end_of(&self, word: Word) -> Option<Word> {
        self.deref(word)
    }

    #[inline(always)]
    fn first_cell(&self, pointer: Word) -> Option<Word> {
        self.cell(pointer)
    }
}

/// A value's outermost part as a word, or `ANY` for a term that is not a value.
#[inline(always)]
pub fn key(store: &Store, word: Word) -> Word {
    try_key(store, word).unwrap_or(Word::ANY)
}

#[inline(always)]
fn try_key(terms: &impl Terms, word: Word) -> Option<Word> {
    let word = terms.end_of(word)?;
    if !word.is_pointer() {
        Some(word)
    } else if word.is_open() {
        Some(Word::ANY)
    } else if word.tag() == tag::LIST {
        Some(CONS)
    } else {
        terms.first_cell(word)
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
    tests: Vec<Test>,
}

/// The leading tests that compare the same two integers.
#[derive(Debug)]
struct Test {
    sides: [Side; 2],
    /// The clauses that are left if the first is less, equal or greater.
    left: [u64; 3],
}

/// A register or the head of the list in it, plus a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Side {
    reg: Near,
    is_head: bool,
    plus: i64,
}

#[derive(Debug)]
struct Column {
    argument: Near,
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
    by_list.into_iter().chain([Instr::Select(Arc::new(selector))]).collect()
}

/// The two clauses that every call could match, or that every call could whose argument `list` is a list cell.
pub struct TwoClauses {
    pub starts: [Pc; 2],
    pub list: Option<Near>,
    /// The one other argument that could tell them apart.
    pub output: Option<Near>,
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
                argument: argument as Near,
                open,
                keys: keys.into_iter().map(|key| (key, with(key) | open)).collect(),
            }
        };
        let mut tests: Vec<Test> = Vec::new();
        for (bit, (a, relation, b)) in numbered().filter_map(|(bit, clause)| Some((bit, clause.test?))) {
            let (Some(a), Some(b)) = (Side::of(a), Side::of(b)) else { continue };
            let known = tests.iter().position(|test| test.sides == [a, b]).unwrap_or(tests.len());
            tests.resize_with(tests.len().max(known + 1), || Test { sides: [a, b], left: [u64::MAX; 3] });
            for (left, sign) in tests[known].left.iter_mut().zip(-1..) {
                *left &= if relation.holds_of(sign) { u64::MAX } else { !bit };
            }
        }
        let columns = (0..arity.min(FIRST_RESERVED.into())).map(column).filter(|column| !column.keys.is_empty());
        Masks { all: numbered().map(|(bit, _)| bit).sum(), columns: columns.collect(), tests }
    }

    /// The clauses that a call could match, or `None` if `terms` cannot read what it takes to tell.
    #[inline(always)]
    pub fn candidates(&self, terms: &impl Terms, argument: impl Fn(Near) -> Word) -> Option<u64> {
        let mut left = self.all;
        for column in &self.columns {
            let key = try_key(terms, argument(column.argument))?;
            if key != Word::ANY {
                left &= column.keys.iter().find(|entry| entry.0 == key).map_or(column.open, |entry| entry.1);
                if left & left.wrapping_sub(1) == 0 {
                    return Some(left);
                }
            }
        }
        for Test { sides: [a, b], left: by_order } in &self.tests {
            let (first, second) = (a.term(terms, argument(a.reg))?, b.term(terms, argument(b.reg))?);
            if first.is_int() && second.is_int() {
                let (first, second) = (first.to_int() + a.plus, second.to_int() + b.plus);
                left &= by_order[usize::from(first >= second) + usize::from(first > second)];
            }
        }
        Some(left)
    }
}

impl Side {
    fn of(probe: Probe) -> Option<Side> {
        Some(match probe {
            Probe::Constant(plus) => Side { reg: ZERO, is_head: false, plus: Word::int(plus)?.to_int() },
            Probe::Argument(reg) => Side { reg: near(reg)?, is_head: false, plus: 0 },
            Probe::HeadOf(reg) => Side { reg: near(reg)?, is_head: true, plus: 0 },
        })
    }

    /// The dereferenced term that it looks at in an argument, or `NONE`.
    #[inline(always)]
    fn term(&self, terms: &impl Terms, argument: Word) -> Option<Word> {
        let word = terms.end_of(argument)?;
        if !self.is_head {
            Some(word)
        } else if word.tag() == tag::LIST {
            terms.end_of(terms.first_cell(word)?)
        } else {
            Some(Word::NONE)
        }
    }
}
