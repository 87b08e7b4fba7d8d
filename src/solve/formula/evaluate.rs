//! Evaluating any formula, to a value, a failure, an error or its unknowns.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::equality::{Equality, Unknowns, equality};
use super::number::{self, mismatch};
use super::order::{self, is_list, is_unknown, order};
use crate::code::fault::Fault;
use crate::code::formula::{Relation, Tree, Unary};
use crate::code::native::{Behaviour, Call, Native, Needs, Setting, Stop};
use crate::syntax::ast::Operator;
use crate::term::cells::Cells;
use crate::term::store::Store;
use crate::term::word::{Word, tag};

/// The first two variables, disjunctions and lazy values beneath `words`. Two are enough to watch, since nothing is
/// done until one is left.
pub fn unknowns_beneath(store: &Store, words: &[Word]) -> Unknowns {
    let (mut unknowns, mut seen, mut visits) = (Unknowns::new(), FxHashSet::default(), 0);
    let mut pending: SmallVec<[Word; 16]> = words.iter().rev().copied().collect();
    while unknowns.len() < 2
        && let Some(word) = pending.pop()
    {
        let word = store.deref(word);
        visits += 1;
        if !word.is_pointer() || store.is_long_text(word) || (visits > 256 && !seen.insert(word)) {
            continue;
        } else if word.tag() == tag::LIST {
            let (head, tail) = store.pair(word);
            pending.extend([tail, head]);
        } else if word.tag() == tag::OBJECT {
            pending.extend(store.object(word).1.iter().rev().copied().filter(|part| part.is_pointer()));
        } else {
            if is_unknown(store, word) && !unknowns.contains(&word) {
                unknowns.push(word);
            }
            pending.extend(store.features(word).map(|(_, value)| value));
        }
    }
    unknowns
}

/// Checks the dereferenced right side of a join of lists, and gives it back if it is not known yet.
pub fn may_be_list(store: &Store, word: Word) -> Result<Option<Word>, Fault> {
    if order::may_be_list(store, word) {
        return Ok(word.is_open().then_some(word));
    }
    Err(mismatch(store, "++", "two strings or two lists", word))
}

/// Why a formula has no value.
pub enum Halt {
    Unknown,
    Failed,
    Fault(Fault),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Halt {
        Halt::Fault(fault)
    }
}

pub struct Evaluation<'a> {
    pub store: &'a mut Store,
    pub setting: &'a Setting,
    pub values: &'a [Word],
    /// What the formula waits for, if it halts as unknown.
    pub unknowns: Unknowns,
    /// A native was called, or something large may have been made.
    pub was_costly: bool,
    /// The terms that lists were joined to, and that are not known yet.
    pub tails: SmallVec<[Word; 1]>,
}

impl<'a> Evaluation<'a> {
    pub fn new(store: &'a mut Store, setting: &'a Setting, values: &'a [Word]) -> Self {
        Evaluation { store, setting, values, unknowns: Unknowns::new(), was_costly: false, tails: SmallVec::new() }
    }

    fn wait(&mut self, word: Word) -> Halt {
        if !self.unknowns.contains(&word) {
            self.unknowns.push(word);
        }
        Halt::Unknown
    }

    /// The dereferenced value of `tree`, which is open only if it is an input or comes from a native.
    pub fn term(&mut self, tree: &Tree) -> Result<Word, Halt> {
        match tree {
            Tree::Input { slot, .. } => Ok(self.store.deref(self.values[*slot as usize])),
            Tree::Constant(word) => Ok(*word),
            Tree::Unary(Unary::Not, inner) => Ok(Word::boolean(!self.boolean(inner, "not")?)),
            Tree::Unary(operation, inner) => {
                let word = self.value(inner, Some(if *operation == Unary::Abs { "abs" } else { "-" }))?;
                Ok(number::unary(self.store, *operation, word)?)
            }
            Tree::Binary(operator @ (Operator::And | Operator::Or), sides) => {
                self.connective(*operator, sides).map(Word::boolean)
            }
            Tree::Binary(Operator::Join, sides) => self.join(sides),
            Tree::Binary(operator, sides) => {
                let (a, b) = both(self.value(&sides[0], Some(operator.text())), || {
                    self.value(&sides[1], Some(operator.text()))
                })?;
                let result = number::binary(self.store, *operator, a, b, self.setting.budget.integer_bits())?;
                self.was_costly |= result.is_pointer();
                Ok(result)
            }
            Tree::Compare(relation @ (Relation::Equal | Relation::NotEqual), sides) => {
                let (a, b) =
                    both(self.term(&sides[0]), || self.term(&sides[1])).inspect_err(|_| self.note_open(&sides[..]))?;
                Ok(Word::boolean(self.equal(a, b)? == (*relation == Relation::Equal)))
            }
            Tree::Compare(relation, sides) => {
                let name = relation.operator().text();
                let (a, b) = both(self.value(&sides[0], Some(name)), || self.value(&sides[1], Some(name)))?;
                Ok(Word::boolean(relation.holds(self.compare(name, a, b)?)))
            }
            Tree::Native(native, args) => self.native(native, args),
        }
    }

    /// Counts the unknowns of the inputs among `sides`, which were not looked into.
    fn note_open(&mut self, sides: &[Tree]) {
        for side in sides {
            if let Tree::Input { slot, .. } = side {
                let unknowns = unknowns_beneath(self.store, &[self.values[*slot as usize]]);
                unknowns.into_iter().for_each(|word| drop(self.wait(word)));
            }
        }
    }

    /// A value that is not open. `operator` is one that no feature term will ever suit.
    #[inline]
    fn value(&mut self, tree: &Tree, operator: Option<&str>) -> Result<Word, Halt> {
        let word = self.term(tree)?;
        if !word.is_open() {
            return Ok(word);
        }
        match operator {
            Some(operator) if !self.may_be_value(word) => Err(mismatch(self.store, operator, "a value", word).into()),
            _ => Err(self.wait(word)),
        }
    }

    fn may_be_value(&self, open: Word) -> bool {
        let sorts = &self.store.sorts;
        let holds_values = |sort| {
            sorts.is_of_values(sort)
                || crate::term::sorts::BUILTIN.iter().any(|&own| !sorts.common_subsorts(own, sort).is_empty())
        };
        self.store.runs(open) == Word::NIL && self.store.kind(open).as_sort().is_none_or(holds_values)
    }

    /// A part that fails counts as false, as it would in a conditional.
    pub fn boolean(&mut self, tree: &Tree, operator: &str) -> Result<bool, Halt> {
        match self.value(tree, Some(operator)) {
            Ok(Word::TRUE) => Ok(true),
            Ok(Word::FALSE) | Err(Halt::Failed) => Ok(false),
            Ok(other) => Err(mismatch(self.store, operator, "`true` or `false`", other).into()),
            Err(halt) => Err(halt),
        }
    }

    fn connective(&mut self, operator: Operator, sides: &[Tree; 2]) -> Result<bool, Halt> {
        let decisive = operator == Operator::Or;
        match self.boolean(&sides[0], operator.text()) {
            Ok(left) if left != decisive => self.boolean(&sides[1], operator.text()),
            Err(Halt::Unknown) => match self.boolean(&sides[1], operator.text()) {
                Ok(right) if right == decisive => Ok(decisive),
                Err(Halt::Fault(fault)) if !fault.is_local() => Err(fault.into()),
                _ => Err(Halt::Unknown),
            },
            decided => decided,
        }
    }

    fn compare(&mut self, operator: &str, a: Word, b: Word) -> Result<Ordering, Halt> {
        if !is_list(a) || !is_list(b) {
            return Ok(number::compare(self.store, operator, a, b)?);
        }
        order(self.store, a, b).map_err(|undecided| {
            undecided.unknowns(self.store).into_iter().for_each(|word| drop(self.wait(word)));
            Halt::Unknown
        })
    }

    fn equal(&mut self, a: Word, b: Word) -> Result<bool, Halt> {
        match equality(self.store, a, b) {
            Equality::Known(truth) => Ok(truth),
            Equality::DependsOn(mut unknowns) => {
                // They may be very many, so they are not looked for one by one.
                unknowns.sort_unstable();
                unknowns.dedup();
                self.unknowns.retain(|word| unknowns.binary_search(word).is_err());
                self.unknowns.extend(unknowns);
                Err(Halt::Unknown)
            }
        }
    }

    fn join(&mut self, sides: &[Tree; 2]) -> Result<Word, Halt> {
        let (first, second) = both(self.value(&sides[0], Some("++")), || self.term(&sides[1]))
            .inspect_err(|_| self.note_open(&sides[1..]))?;
        self.was_costly = true;
        if self.store.text_size(first).is_some() {
            return if second.is_open() {
                Err(self.wait(second))
            } else {
                Ok(number::join_texts(self.store, first, second)?)
            };
        }
        match self.store.items(first) {
            _ if !is_list(first) => Err(mismatch(self.store, "++", "two strings or two lists", first).into()),
            (items, Word::NIL) => {
                self.tails.extend(may_be_list(self.store, second)?);
                Ok(self.store.list(&items, second))
            }
            (_, end) if end.is_open() => {
                Err(may_be_list(self.store, second).map_or_else(Halt::from, |_| self.wait(end)))
            }
            _ => Err(Fault::new("`++` needs a list that ends in `[]` on its left").into()),
        }
    }

    fn native(&mut self, native: &Native, trees: &[Tree]) -> Result<Word, Halt> {
        let (mut args, mut halt) = (SmallVec::<[Word; 4]>::new(), None);
        for tree in trees {
            match if native.needs == Needs::Values { self.value(tree, None) } else { self.term(tree) } {
                Ok(word) => args.push(word),
                Err(Halt::Unknown) => halt = Some(Halt::Unknown),
                Err(other) => return Err(other),
            }
        }
        if native.needs == Needs::Ground && args.iter().any(|arg| arg.is_pointer()) {
            unknowns_beneath(self.store, &args).into_iter().for_each(|word| halt = Some(self.wait(word)));
        }
        let (Behaviour::Function(run), None) = (&native.behaviour, halt) else { return Err(Halt::Unknown) };
        let top = self.store.top();
        let result = run(&mut Call { name: native.name, store: self.store, args: &args, setting: self.setting });
        self.was_costly |= native.needs == Needs::Ground || self.store.top() > top + 64;
        match result {
            Ok(word) => Ok(self.store.deref(word)),
            Err(Stop::Fail) => Err(Halt::Failed),
            Err(Stop::Wait(word)) => Err(self.wait(word)),
            Err(Stop::Fault(fault)) => Err(fault.into()),
        }
    }
}

/// Both values. The second is evaluated even if the first is unknown, so that all the unknowns are found.
#[inline(always)]
fn both(first: Result<Word, Halt>, second: impl FnOnce() -> Result<Word, Halt>) -> Result<(Word, Word), Halt> {
    match first {
        Ok(first) => Ok((first, second()?)),
        Err(Halt::Unknown) => second().and(Err(Halt::Unknown)),
        Err(other) => Err(other),
    }
}
