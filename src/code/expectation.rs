//! What schemas add to a program: sorts over values, closed sorts, defaults, required features and reasons. Each is an
//! [`Expectation`], the one instruction that the machine has for them all.

use super::instr::{Code, Instr, Pc};
use super::routine::Routine;
use crate::term::cells::{Cells, goal, node};
use crate::term::domain::Domain;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// A procedure that asks something of the term in its first register.
#[derive(Debug)]
pub enum Expectation {
    Refined(Refined),
    /// The value is in the second register.
    Default,
    Required,
    Closed,
    /// The goal follows.
    Attempt(Attempt),
    /// The words of a `because`, for whatever is written within this instruction's span. It never runs.
    Reason(String),
}

/// A sort over values, or a disjunction with one among its members.
#[derive(Debug)]
pub struct Refined {
    pub text: String,
    /// The texts of the others that it is defined on.
    pub implied: Vec<String>,
    /// What the hierarchy can say of it.
    pub base: Option<Domain>,
    /// A procedure that tests a value.
    pub guard: Pc,
    /// The same as a predicate, which is tried on each member of a disjunction.
    pub sieve: Pc,
    /// For a disjunction, the base of each member, and the procedure of those that are sorts over values.
    pub members: Vec<(Domain, Option<Pc>)>,
}

/// A goal that an audit can find fault with by itself.
#[derive(Debug)]
pub struct Attempt {
    pub role: Role,
    pub arity: usize,
    /// The parts of the data that it speaks of: each an argument, and the features that lead on from there.
    pub subjects: Vec<(usize, Vec<Symbol>)>,
    pub claim: Claim,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Part of a constraint. What lies around it is about another record.
    Constraint,
    /// Part of the guard of this sort over values.
    Guard(Symbol),
    /// The test of one element of an `each`, or of the whole document.
    Element,
    /// A goal with a `because` anywhere else. What follows may rely on it, so its failure ends the attempt around it.
    Reason,
}

/// What an attempt says of its first subject, with the source text of that.
#[derive(Debug)]
pub enum Claim {
    /// It is this term, and so one of these if they are known.
    Is(String, Option<Domain>),
    Holds(String),
}

/// An expectation that could not be settled at once, read from the hidden goal that it left on its term.
#[derive(Clone, Copy)]
pub struct Note<'c> {
    pub record: Word,
    /// As it was given, and not dereferenced.
    pub term: Word,
    pub pc: Pc,
    pub expectation: &'c Expectation,
    /// A default's value and sort, or the attempts around a `required`.
    pub more: [Word; 2],
}

impl<'c> Note<'c> {
    pub fn of(cells: &impl Cells, code: &'c Code, record: Word) -> Option<Note<'c>> {
        let (header, values) = cells.object(record);
        let &[term, pc, first, second] = &values[goal::VALUES - 1..] else { return None };
        let pc = (header.name() == Routine::Expected.pc()).then(|| pc.to_int() as Pc)?;
        let expectation = code.expectation(pc)?;
        Some(Note { record, term, pc, expectation, more: [first, second] })
    }

    /// Whether it asks the same as `expectation`, the instruction at `pc`.
    pub fn repeats(&self, expectation: &Expectation, pc: Pc) -> bool {
        match (self.expectation, expectation) {
            (Expectation::Refined(own), Expectation::Refined(other)) => own.text == other.text,
            _ => self.pc == pc,
        }
    }
}

impl Code {
    pub fn expectation(&self, pc: Pc) -> Option<&Expectation> {
        if let Instr::Expect(expectation) = self.at(pc) { Some(expectation) } else { None }
    }

    pub fn attempt(&self, pc: Pc) -> Option<&Attempt> {
        if let Expectation::Attempt(attempt) = self.expectation(pc)? { Some(attempt) } else { None }
    }
}

/// The notes on a dereferenced term, newest first.
pub fn notes_on<'c>(cells: &impl Cells, code: &'c Code, word: Word) -> impl Iterator<Item = Note<'c>> {
    let waiters = if word.tag() == tag::NODE { cells.load(word.address() + node::WAITERS) } else { Word::NIL };
    let records = cells.items(waiters).0.into_iter().filter(move |&record| cells.is_waiting(record));
    records.filter_map(move |record| Note::of(cells, code, record))
}
