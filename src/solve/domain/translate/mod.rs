//! Translating goals over terms into a model over integers.
//!
//! A disjunction of values becomes a variable. A part that cannot be translated is left out where that only allows
//! more, and the goal is then known to say more than the model does.

mod codes;
mod formulas;
mod lists;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::codes::Codes;
use self::codes::{FALSE, LOOSE};
use super::model::{Comparison, Model, Sum};
use super::propagators::table::Rows;
use super::space::{Domains, LIMIT, Lit, Var};
use crate::code::fault::Fault;
use crate::code::formula::Tree;
use crate::code::native::Setting;
use crate::term::cells::Cells;
use crate::term::domain::{admits, member_of};
use crate::term::intervals::Intervals;
use crate::term::store::Store;
use crate::term::word::{Word, tag};

/// How much of a goal the model says, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fidelity {
    Exact,
    /// It has the same solutions, but the goal must still run on each, and may give an error.
    Unchecked,
    Partial,
}

/// What a part of a formula stands for.
#[derive(Clone)]
pub enum Value {
    Var(Var),
    Sum(Sum),
    Truth(Lit),
    /// A dereferenced term that has not been looked into.
    Term(Word),
}

/// A term that is a variable of the model.
pub struct Unknown {
    /// A `Var`, or a `Sum` of one variable times a factor.
    pub value: Value,
    /// The number of its members in the store, or `None` if it is not a disjunction yet.
    pub size: Option<u64>,
    /// It is the result of a goal over unknowns that came before it.
    pub is_derived: bool,
}

/// A goal: a formula over `values` that equals `result`, or with `NONE` holds.
#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub tree: &'a Tree,
    pub values: &'a [Word],
    pub result: Word,
}

/// What a translation has made.
#[derive(Default)]
pub struct Problem {
    pub model: Model,
    pub codes: Codes,
    pub unknowns: Vec<Unknown>,
    /// The term of each unknown.
    pub words: Vec<Word>,
    /// The open terms that stood in the way. More can be translated once one of them changes.
    pub obstacles: Vec<Word>,
}

pub struct Translation<'s> {
    pub store: &'s mut Store,
    setting: &'s Setting,
    pub problem: Problem,
    numbers: FxHashMap<Word, usize>,
    /// The values and the fidelity so far of the goal being translated, and the error that it has met.
    values: Vec<Word>,
    fidelity: Fidelity,
    fault: Option<Fault>,
    /// What must hold for the terms being translated to have a value, and whether a division is among those.
    guards: Vec<(Lit, bool)>,
    /// Lists that have been translated, since many goals may share a long one.
    lists: FxHashMap<Word, Arc<[Var]>>,
    tables: FxHashMap<(Word, usize), Arc<Rows>>,
}

impl Unknown {
    pub fn variable(&self) -> Option<Var> {
        if let Value::Var(x) = self.value { Some(x) } else { None }
    }

    pub fn values(&self, domains: &Domains) -> Intervals {
        match &self.value {
            Value::Var(x) => domains.values(*x),
            _ => Intervals::range(self.low(domains), self.high(domains)),
        }
    }

    #[inline]
    pub fn low(&self, domains: &Domains) -> i64 {
        self.end(|x| domains.low(x))
    }

    #[inline]
    pub fn high(&self, domains: &Domains) -> i64 {
        self.end(|x| domains.high(x))
    }

    #[inline(always)]
    fn end(&self, of: impl Fn(Var) -> i64) -> i64 {
        match &self.value {
            Value::Var(x) => of(*x),
            Value::Sum(sum) => sum.total(of),
            Value::Truth(_) | Value::Term(_) => 0,
        }
    }
}

impl Problem {
    /// Whether each unknown can be any of its values, whatever the others are.
    pub fn is_unconstrained(&self) -> bool {
        let mut seen = FxHashSet::default();
        let is_alone = |x: Var| self.model.value(x).is_some() || seen.insert(x.number());
        self.model.constraints.is_empty()
            && self
                .unknowns
                .iter()
                .map(Unknown::variable)
                .collect::<Option<Vec<_>>>()
                .is_some_and(|all| all.into_iter().all(is_alone))
    }

    /// The numbered unknown as a variable.
    pub fn variable(&mut self, number: usize) -> Option<Var> {
        let x = match &self.unknowns[number].value {
            Value::Var(x) => *x,
            Value::Sum(sum) => self.model.named(sum.clone())?,
            Value::Truth(_) | Value::Term(_) => return None,
        };
        self.unknowns[number].value = Value::Var(x);
        Some(x)
    }
}

impl<'s> Translation<'s> {
    pub fn new(store: &'s mut Store, setting: &'s Setting) -> Translation<'s> {
        let (problem, numbers, values, guards, lists, tables) = Default::default();
        let (fidelity, fault) = (Fidelity::Exact, None);
        Translation { store, setting, problem, numbers, values, fidelity, fault, guards, lists, tables }
    }

    /// Adds a goal to the model. The error is for a constraint that was given the wrong kind of term.
    pub fn post(&mut self, statement: Statement) -> Result<Fidelity, Fault> {
        self.begin(statement.values);
        let result = self.store.deref(statement.result);
        let posted = match result {
            Word::NONE | Word::TRUE if !self.is_term(statement) => self.require(statement.tree),
            _ => self.equate(statement.tree, result),
        };
        self.require_guards();
        self.fault.take().map_or(Ok(if posted.is_some() { self.fidelity } else { Fidelity::Partial }), Err)
    }

    /// Whether a test is true or false by the members of its unknowns, each taken alone.
    pub fn decide(mut self, test: &Tree, values: &[Word]) -> Option<bool> {
        self.begin(values);
        let lit = self.truth(test).filter(|_| self.fidelity == Fidelity::Exact && !self.problem.model.is_refuted)?;
        [false, true].into_iter().find(|&truth| self.problem.model.settled(lit) == Lit::known(truth))
    }

    fn begin(&mut self, values: &[Word]) {
        self.values.clear();
        self.values.extend(values.iter().map(|&word| self.store.deref(word)));
        self.fidelity = Fidelity::Exact;
    }

    fn require_guards(&mut self) {
        self.guards.drain(..).for_each(|(lit, _)| self.problem.model.clause(vec![lit]));
    }

    /// The number of the unknown that a dereferenced term is, if it has been met.
    pub fn number_of(&self, word: Word) -> Option<usize> {
        self.numbers.get(&word).copied()
    }

    /// The same, for any disjunction of values.
    pub fn unknown(&mut self, word: Word) -> Option<usize> {
        self.number_of(word).or_else(|| {
            let members = self.members(word)?;
            let (size, value) = (members.count(), Value::Var(self.problem.model.variable(members)));
            Some(self.add_unknown(word, Unknown { value, size: Some(size), is_derived: false }))
        })
    }

    fn add_unknown(&mut self, word: Word, unknown: Unknown) -> usize {
        self.numbers.insert(word, self.problem.words.len());
        self.problem.words.push(word);
        self.problem.unknowns.push(unknown);
        self.problem.words.len() - 1
    }

    fn members(&mut self, word: Word) -> Option<Intervals> {
        let members = self.store.choices(word).filter(|members| members.sorts().next().is_none())?;
        Some(self.problem.codes.codes(members))
    }

    /// Whether a dereferenced term is open, is no unknown, and could become a value.
    fn is_blank(&self, word: Word) -> bool {
        let store = &*self.store;
        word.is_open()
            && !self.numbers.contains_key(&word)
            && !(store.is_disjunction(word) || store.is_lazy(word) || store.runs(word) != Word::NIL)
    }

    fn may_be_integer(&self, word: Word) -> bool {
        self.is_blank(word)
            && admits(&*self.store, self.store.kind(word), &*self.store, Word::small(0), &self.store.sorts)
    }

    fn blocked<T>(&mut self, word: Word) -> Option<T> {
        self.problem.obstacles.extend(word.is_open().then_some(word));
        None
    }

    /// Makes a dereferenced term equal `value`. One that has not been met needs no variable of its own.
    fn assign(&mut self, word: Word, value: Value) -> Option<()> {
        let is_blank = self.is_blank(word);
        let members = if self.numbers.contains_key(&word) { None } else { self.members(word) };
        let value = match value {
            _ if !is_blank && members.is_none() => {
                let is_arithmetic = matches!(value, Value::Sum(_));
                let own = if is_arithmetic { self.integer(Value::Term(word)) } else { self.scalar(Value::Term(word)) };
                let (own, other) = (own?, self.operand(value)?);
                return self.problem.model.require(Comparison::Zero, other.minus(own.into())?);
            }
            Value::Sum(sum) => Value::Sum(self.problem.model.tidied(sum)?),
            other => Value::Var(self.scalar(other)?),
        };
        let is_whole = |members: &Intervals| matches!(members.runs(), [(_, ..LIMIT)]);
        let value = match value {
            Value::Sum(sum) if sum.is_scaled() && members.as_ref().is_none_or(is_whole) => Value::Sum(sum),
            other => Value::Var(self.scalar(other)?),
        };
        let model = &mut self.problem.model;
        match (&value, &members) {
            (Value::Var(x), Some(members)) => model.restrict(*x, members),
            (Value::Sum(sum), Some(members)) => {
                let (low, high) = members.bounds()?;
                model.require(Comparison::AtMostZero, sum.clone().minus(Sum::constant(high))?)?;
                model.require(Comparison::AtMostZero, Sum::constant(low).minus(sum.clone())?)?;
            }
            // A disjunction has no room for more.
            (Value::Var(x), None) if !model.values(*x).difference(&Self::storable()).is_empty() => return None,
            (Value::Sum(sum), None) if model.range(sum).0 < Word::MIN_INT || model.range(sum).1 > Word::MAX_INT => {
                return None;
            }
            _ => {}
        }
        self.add_unknown(word, Unknown { value, size: members.map(|members| members.count()), is_derived: true });
        Some(())
    }

    fn storable() -> Intervals {
        Intervals::from_iter([(Word::MIN_INT, Word::MAX_INT), (LIMIT, i64::MAX / 2)])
    }

    /// A variable for any value or disjunction of values.
    fn scalar(&mut self, value: Value) -> Option<Var> {
        match value {
            Value::Var(x) => Some(x),
            Value::Sum(sum) => self.problem.model.named(sum),
            Value::Truth(lit) => Some(self.problem.model.indicator(lit) + FALSE),
            Value::Term(word) if word.is_int() => Some(Var::constant(word.to_int())),
            Value::Term(word) if word.is_open() => match self.unknown(word) {
                Some(number) => self.problem.variable(number),
                None => self.blocked(word),
            },
            Value::Term(word) => Some(Var::constant(self.problem.codes.code(&member_of(&*self.store, word)?))),
        }
    }

    /// The same, if being equal is being the same for each of its values.
    fn comparable(&mut self, value: Value) -> Option<Var> {
        self.scalar(value).filter(|&x| self.problem.model.bounds(x).1 < LOOSE)
    }

    /// The code of a value, as a sum.
    fn operand(&mut self, value: Value) -> Option<Sum> {
        match value {
            Value::Sum(sum) => Some(sum),
            Value::Term(word) if word.tag() == tag::NODE => match self.unknown(word) {
                Some(number) => self.operand(self.problem.unknowns[number].value.clone()),
                None => self.blocked(word),
            },
            other => self.scalar(other).map(Sum::from),
        }
    }

    /// An operand whose codes are all below `limit`.
    fn below(&mut self, value: Value, limit: i64) -> Option<Sum> {
        let is_arithmetic = matches!(value, Value::Sum(_));
        self.operand(value).filter(|sum| is_arithmetic || self.problem.model.range(sum).1 < limit)
    }

    fn number(&mut self, value: Value) -> Option<Sum> {
        self.below(value, LIMIT)
    }

    fn integer(&mut self, value: Value) -> Option<Var> {
        self.scalar(value).filter(|&x| self.problem.model.bounds(x).1 < LIMIT)
    }

    fn literal(&mut self, value: Value) -> Option<Lit> {
        if let Value::Truth(lit) = value {
            return Some(lit);
        }
        let x = self.scalar(value)?;
        let (low, high) = self.problem.model.bounds(x);
        (low >= FALSE && high <= FALSE + 1).then(|| x.at_least(FALSE + 1))
    }
}
