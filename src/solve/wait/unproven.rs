//! Terms that may break a constraint which has not run, and the trials that they get before an answer is given.
//!
//! There are two kinds. An unfolding may give features to a term of a recursive sort, which stays folded, or unfolding
//! would never end. And a disjunction of sorts is only under the constraints that all its members share.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::{finish, sleep};
use crate::code::instr::Pc;
use crate::code::names::Scope;
use crate::code::routine::Routine;
use crate::solve::machine::choice::Purpose;
use crate::solve::machine::{FAIL, Machine, RETURN};
use crate::term::cells::Cells;
use crate::term::domain::Domain;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

/// Whether recursive constraints can hold is undecidable, so a trial ends after this many levels, or terms below the
/// first level.
const MOST_LEVELS: i64 = 16;
const MOST_TERMS: usize = 1024;

pub fn note_unproven(machine: &mut Machine, node: Word) {
    let node = machine.store.deref(node);
    if machine.store.is_unproven(node) {
        sleep::leave_note(machine, Routine::Unproven, node, &[]);
    }
}

/// The unproven terms of the innermost enclosed goal. The notes on those that no longer are get retired.
fn unproven(machine: &mut Machine) -> Vec<Word> {
    let (mut nodes, mut seen) = (Vec::new(), FxHashSet::default());
    for record in sleep::own_waiting_goals(machine) {
        if machine.goal_pc(record) == Routine::Unproven.pc() {
            match sleep::noted(machine, record) {
                node if machine.store.is_unproven(node) && seen.insert(node) => nodes.push(node),
                _ => machine.store.retire(record),
            }
        }
    }
    nodes
}

/// Fails unless the constraints of all the unproven terms can hold together, as far as a trial shows.
pub fn examine(machine: &mut Machine) -> Pc {
    let [settles] = machine.pop_frame();
    let nodes = unproven(machine);
    // A constraint's own conditions would otherwise start trials within trials, without end.
    if nodes.is_empty() || machine.barriers().any(|kind| kind == Purpose::Trial) {
        return RETURN;
    } else if settles == Word::TRUE {
        finish::push_settling(machine);
    }
    machine.push_barrier(Purpose::Trial, FAIL, 0);
    expand(machine, nodes, [Word::small(0), Word::NIL, Word::TRUE])
}

pub fn deepen(machine: &mut Machine) -> Pc {
    let (progress, nodes) = (machine.pop_frame(), unproven(machine));
    expand(machine, nodes, progress)
}

/// Goes a level deeper, or ends the trial. One that ends by itself, and has guessed nothing, is kept.
fn expand(machine: &mut Machine, mut nodes: Vec<Word>, [level, mut outlines, mut is_certain]: [Word; 3]) -> Pc {
    if nodes.is_empty() && is_certain == Word::TRUE && machine.is_only_answer() {
        machine.commit();
        return RETURN;
    }
    let earlier: FxHashSet<Word> = machine.store.items(outlines).0.into_iter().collect();
    nodes.retain(|&node| !earlier.contains(&outline(machine, node)) && !has_easy_member(machine, node));
    let level = level.to_int();
    if nodes.is_empty() || level == MOST_LEVELS || (level > 0 && earlier.len() + nodes.len() > MOST_TERMS) {
        machine.unwind(machine.barrier);
        return RETURN;
    }
    for &node in &nodes {
        outlines = machine.store.cons(outline(machine, node), outlines);
    }
    let (folded, disjunctions): (Vec<Word>, Vec<Word>) = nodes.iter().partition(|&&node| must_unfold(machine, node));
    if folded.len() < nodes.len() {
        is_certain = Word::FALSE;
    }
    machine.push_frame(Routine::Deepen.pc(), &[Word::small(level + 1), outlines, is_certain]);
    for node in folded {
        machine.store.unfold(node);
        // It may be a disjunction too, for the next level.
        note_unproven(machine, node);
    }
    if let Some(label) = chooser(machine) {
        disjunctions.iter().rev().for_each(|&node| machine.push_frame(Routine::ResumeCall.pc(), &[label, node]));
    }
    RETURN
}

/// The procedure that tries each member of a disjunction, as a frame holds it.
pub fn chooser(machine: &Machine) -> Option<Word> {
    let choose = machine.setting.program.names.find(Scope::Prelude, Symbol::new("$choose"), 1)?;
    Some(Word::small(choose.label.into()))
}

fn must_unfold(machine: &Machine, node: Word) -> bool {
    machine.store.runs(node) != Word::NIL && machine.store.is_folded(node)
}

/// Whether a disjunction could be something that asks no more of it.
fn has_easy_member(machine: &Machine, node: Word) -> bool {
    let demanding = machine.store.demanding_members(node) as u64;
    !must_unfold(machine, node) && machine.store.choices(node).is_some_and(|members| members.count() > demanding)
}

/// A hash that two terms share if their constraints must come to the same, so that a repetition is noticed.
fn outline(machine: &Machine, node: Word) -> Word {
    let (store, mut hasher) = (&machine.store, FxHasher::default());
    (Domain::of(store, store.kind(node)), must_unfold(machine, node)).hash(&mut hasher);
    let mut features: Vec<_> = store.features(node).map(|(name, value)| (name, store.deref(value))).collect();
    features.sort_unstable();
    for &(name, value) in &features {
        let is_bare =
            value.is_open() && store.runs(value) == Word::NIL && sleep::waiters(machine, value).next().is_none();
        match store.kind(value) {
            kind if is_bare && kind.tag() != tag::OBJECT && features.len() < 64 => {
                (name, kind, features.iter().position(|other| other.1 == value)).hash(&mut hasher)
            }
            _ => (name, value).hash(&mut hasher),
        }
    }
    Word::small((hasher.finish() >> 8) as i64)
}
