//! The last stage before an answer: defaults are tried, round after round, and then `required` and `closed` are judged.

use rustc_hash::FxHashMap;

use super::audit::{is_lenient, resolve_choices};
use super::unmet::{KnownFeatures, is_unmet};
use crate::code::expectation::{Expectation, Note};
use crate::code::instr::{Code, Enclosure, Pc};
use crate::code::routine::Routine;
use crate::solve::formula::evaluate::unknowns_beneath;
use crate::solve::machine::choice::Purpose;
use crate::solve::machine::{FAIL, Finish, Machine, RETURN};
use crate::solve::wait::expectation::notes;
use crate::solve::wait::{finish, sleep};
use crate::term::cells::Cells;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// How many calls may lie between a constraint and a default that counts as its own.
const MOST_FRAMES: usize = 64;

/// The sort whose constraint has led to the instruction at `pc`.
pub fn owner(machine: &Machine, code: &Code, pc: Pc) -> Option<Symbol> {
    let mut places = std::iter::once(pc)
        .chain(machine.frames().map(|frame| machine.store.read(frame.address()).name()).take(MOST_FRAMES));
    places.find_map(|pc| machine.setting.program.outlines.owner(code.span(pc)))
}

pub fn complete(machine: &mut Machine, code: &Code) -> Pc {
    let [] = machine.pop_frame();
    let is_test = machine.barriers().next() == Some(Purpose::Enclosed(Enclosure::Condition));
    // More may yet be said of a term from outside, so a test that rests on one decides nothing here.
    if is_test && !machine.store.touched_since(machine.mark_of(machine.barrier)).is_empty() {
        return RETURN;
    }
    let is_audited = machine.audit.is_some() && machine.barrier == 0;
    if is_audited && resolve_choices(machine, |machine| finish::push_finish(machine, Finish::Settled)) {
        return RETURN;
    }
    let goals = sleep::own_waiting_goals(machine);
    if is_audited && !is_lenient(machine) {
        // Its search is bounded in steps, and each of its tries ends in this look at every goal.
        machine.fuel -= goals.len() as i64;
    }
    let notes = notes(machine, code, goals);
    let defaults = foremost_defaults(machine, code, &notes);
    if !defaults.is_empty() {
        let is_stuck = Word::boolean(!defaults.iter().any(|note| is_ready(machine, note)));
        finish::push_finish(machine, Finish::Settled);
        defaults.iter().rev().for_each(|note| machine.push_frame(Routine::TryDefault.pc(), &[note.record, is_stuck]));
        return RETURN;
    } else if is_audited && is_lenient(machine) {
        return RETURN;
    }
    let mut known = KnownFeatures::default();
    for note in &notes {
        if is_unmet(machine, note, &mut known) {
            return FAIL;
        } else if let Expectation::Required = note.expectation {
            machine.store.retire(note.record);
        }
    }
    RETURN
}

/// The default that comes first for each term, in the order in which they are written.
fn foremost_defaults<'c>(machine: &Machine, code: &Code, notes: &[Note<'c>]) -> Vec<Note<'c>> {
    let mut defaults = notes.to_vec();
    defaults.retain(|note| matches!(note.expectation, Expectation::Default));
    defaults.sort_by_key(|note| (code.span(note.pc).source, code.span(note.pc).start));
    let outranks = |a: &Note, b: &Note| match (a.more[1].as_atom(), b.more[1].as_atom()) {
        (Some(a), Some(b)) => a != b && machine.store.sorts.is_below(a, b),
        (a, b) => a.is_none() && b.is_some(),
    };
    let mut foremost: FxHashMap<Word, Note> = FxHashMap::default();
    for note in &defaults {
        let best = foremost.entry(machine.store.deref(note.term)).or_insert(*note);
        if outranks(note, best) {
            *best = *note;
        }
    }
    defaults.retain(|note| foremost[&machine.store.deref(note.term)].record == note.record);
    defaults
}

/// Whether a default's value can no longer rest on other defaults.
fn is_ready(machine: &Machine, note: &Note) -> bool {
    unknowns_beneath(&machine.store, &note.more[..1]).is_empty()
}

/// Unifies behind a barrier, so that the goals which this wakes can refuse the value.
pub fn try_default(machine: &mut Machine, code: &Code) -> Pc {
    let [record, is_stuck] = machine.pop_frame();
    let note = machine.store.is_waiting(record).then(|| Note::of(&machine.store, code, record)).flatten();
    let Some(note) = note.filter(|note| is_stuck == Word::TRUE || is_ready(machine, note)) else { return RETURN };
    machine.store.retire(record);
    machine.regs[0] = note.term;
    machine.push_barrier(Purpose::Default, note.pc, 1);
    machine.push_frame(Routine::Defaulted.pc(), &[]);
    if machine.store.unify(note.term, note.more[0]) { RETURN } else { FAIL }
}
