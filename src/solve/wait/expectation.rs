//! Expectations that wait. One that cannot be settled at once leaves a note on its term. That of a sort over values runs
//! its guard once the term is a value or a narrower disjunction, and the others stay until an answer is about to be given.

use super::formula::MOST_TRIALS;
use super::{lazy, sleep};
use crate::code::expectation::{Expectation, Note, Refined, notes_on};
use crate::code::instr::{Code, Pc};
use crate::code::routine::Routine;
use crate::solve::machine::{FAIL, Machine, RETURN, Task};
use crate::term::cells::Cells;
use crate::term::domain::Domain;
use crate::term::features;
use crate::term::store::Mark;
use crate::term::word::Word;

/// A larger disjunction is left to the guard's own predicates, which can cut a range without trying its members.
const MOST_SIEVED: u64 = 1 << 10;

pub fn refine(machine: &mut Machine, code: &Code, expectation: &Expectation, refined: &Refined, pc: Pc) -> Pc {
    let term = machine.store.deref(machine.regs[0]);
    if term.is_open() && !refined.members.is_empty() {
        let base = refined.base.as_ref().and_then(|base| machine.store.disjunction(base));
        if !base.is_some_and(|base| machine.store.unify(term, base)) {
            return FAIL;
        }
    }
    let word = machine.store.deref(term);
    if let Some(test) = test_for(machine, refined, word) {
        // What the base has woken runs first.
        if term.is_open() {
            machine.push_call(test, 1);
            return RETURN;
        }
        return test;
    } else if !notes_on(&machine.store, code, word).any(|note| note.repeats(expectation, pc)) {
        leave_expectation(machine, pc, [Word::NONE; 2]);
    }
    RETURN
}

/// The procedure that decides for a dereferenced term, if enough is known of that.
pub fn test_for(machine: &Machine, refined: &Refined, word: Word) -> Option<Pc> {
    let (store, is_union) = (&machine.store, !refined.members.is_empty());
    if word.is_open() && store.runs(word) == Word::NIL {
        let members = store.choices(word).filter(|members| members.sorts().next().is_none())?;
        return match members.count() {
            _ if refined.base.as_ref() == Some(&Domain::of(store, store.kind(word))) => None,
            ..=MOST_SIEVED => Some(refined.sieve),
            count => (!is_union || count <= MOST_TRIALS).then_some(refined.guard),
        };
    } else if !is_union {
        return Some(refined.guard);
    }
    let may_be = |(base, _): &&(Domain, _)| match word.is_open() {
        true => base.intersection(&Domain::of(store, store.kind(word)), &store.sorts).count() > 0,
        false => base.holds(store, word, &store.sorts),
    };
    // Where only one member is left, its guard may tell the term's parts what they are, and need not only test them.
    let (mut test, mut is_first) = (FAIL, true);
    for (_, procedure) in refined.members.iter().filter(may_be) {
        let Some(procedure) = *procedure else { return Some(RETURN) };
        test = if std::mem::take(&mut is_first) { procedure } else { refined.guard };
    }
    Some(test)
}

/// The term is in the first register.
pub fn leave_expectation(machine: &mut Machine, pc: Pc, [first, second]: [Word; 2]) {
    let term = machine.regs[0];
    let record =
        sleep::new_goal(machine, Routine::Expected.pc(), Word::NONE, &[term, Word::small(pc.into()), first, second]);
    sleep::watch(machine, term, record);
}

pub fn demand_if_lazy(machine: &mut Machine, expectation: &Expectation, term: Word) {
    let word = machine.store.deref(term);
    if matches!(expectation, Expectation::Required) && machine.store.is_lazy(word) {
        lazy::demand(machine, word);
    }
}

/// The term of a note has changed. The note stays as it is until it has nothing more to wait for.
pub fn wake_expectation(machine: &mut Machine, code: &Code, record: Word) {
    let Some(note) = Note::of(&machine.store, code, record) else { return };
    let word = machine.store.deref(note.term);
    match note.expectation {
        Expectation::Refined(refined) if test_for(machine, refined, word).is_some() => {
            machine.store.retire(record);
            machine.ready.push(Task::Constraint(note.pc, note.term));
        }
        _ if !word.is_open() => machine.store.retire(record),
        expectation => demand_if_lazy(machine, expectation, word),
    }
}

/// Whether a term is a value, or a record that more than constraints and paths have made.
pub fn is_given(machine: &Machine, term: Word) -> bool {
    let word = machine.store.deref(term);
    !word.is_open() || features::is_given(&machine.store, machine.store.runs(word))
}

pub fn notes<'c>(machine: &Machine, code: &'c Code, records: impl IntoIterator<Item = Word>) -> Vec<Note<'c>> {
    records.into_iter().filter_map(|record| Note::of(&machine.store, code, record)).collect()
}

/// Whether a test that began at `mark` has left an expectation whose outcome rests on a term from outside.
pub fn expects_of_outside(machine: &Machine, code: &Code, mark: Mark) -> bool {
    let notes = notes(machine, code, machine.store.waiting_since(mark));
    if notes.is_empty() {
        return false;
    }
    let mut outside: Vec<Word> = machine.store.touched_since(mark);
    outside.iter_mut().for_each(|word| *word = machine.store.deref(*word));
    outside.sort_unstable();
    let is_news = |note: &Note| {
        let word = machine.store.deref(note.term);
        let mut older = notes_on(&machine.store, code, word).filter(|other| other.record.address() < mark.top);
        let is_own = matches!(note.expectation, Expectation::Refined(_)) && outside.binary_search(&word).is_err();
        !is_own && !older.any(|other| other.repeats(note.expectation, note.pc))
    };
    !outside.is_empty() && notes.iter().any(is_news)
}
