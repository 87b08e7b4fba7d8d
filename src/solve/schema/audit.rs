//! An audit finds all that is wrong with some data in one run.
//!
//! An attempt runs behind a barrier if no choice is open around it, since its failure could then only be the failure of
//! the whole. That failure is noted, as a hidden goal, and the run goes on. Any other attempt is an ordinary goal.

use super::unmet::{KnownFeatures, is_unmet};
use crate::code::expectation::{Attempt, Claim, Expectation, Note, Role};
use crate::code::instr::{Code, Pc};
use crate::code::routine::Routine;
use crate::solve::machine::choice::{Kind, Purpose};
use crate::solve::machine::{FAIL, Machine, RETURN};
use crate::solve::wait::expectation::notes;
use crate::solve::wait::{sleep, unproven};
use crate::term::cells::{Cells, goal};
use crate::term::domain::Remainder;
use crate::term::store::Mark;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// How many of the attempts around a failure are kept, to find its place and its reason.
const MOST_AROUND: usize = 8;

/// A feature that has to be one certain value most likely tells the members of a disjunction apart.
const WEIGHT_OF_TAG: usize = 1000;

/// An attempt, with its arguments. One that is lost is `NONE`.
pub struct Context<'c> {
    pub pc: Pc,
    pub attempt: &'c Attempt,
    pub args: Vec<Word>,
}

impl<'c> Context<'c> {
    /// Reads a list that `audit_trail` made, innermost first.
    pub fn all(cells: &impl Cells, code: &'c Code, trail: Word) -> Vec<Context<'c>> {
        let context = |entry: Word| {
            let (pc, args) = cells.object(entry).1.split_first()?;
            let pc = pc.to_int() as Pc;
            Some(Context { pc, attempt: code.attempt(pc)?, args: args.to_vec() })
        };
        cells.items(trail).0.into_iter().filter_map(context).collect()
    }
}

/// A failure that an audit has passed over.
pub struct Finding<'c> {
    /// The attempt that failed, and those around it.
    pub trail: Vec<Context<'c>>,
    /// The error that it ended in, if it did not just fail.
    pub error: Option<String>,
    /// What it is about if there is no attempt to say, or `NONE`.
    pub term: Word,
}

impl<'c> Finding<'c> {
    pub fn of(cells: &impl Cells, code: &'c Code, record: Word) -> Option<Finding<'c>> {
        let (header, values) = cells.object(record);
        let &[term, error, trail] = &values[goal::VALUES - 1..] else { return None };
        let finding = || Finding { trail: Context::all(cells, code, trail), error: cells.as_text(error), term };
        (header.name() == Routine::Found.pc()).then(finding)
    }
}

pub fn is_lenient(machine: &Machine) -> bool {
    machine.audit.as_ref().is_some_and(|audit| audit.is_lenient)
}

fn guess(machine: &mut Machine) {
    machine.audit.iter_mut().for_each(|audit| audit.has_guessed = true);
}

pub fn attempt(machine: &mut Machine, attempt: &Attempt, pc: Pc) -> Pc {
    let is_alone = machine.choices.last().is_some_and(|top| match top.kind {
        Kind::Barrier(barrier) => barrier.purpose == Purpose::Attempt && !barrier.answered,
        kind => kind == Kind::Base,
    });
    if is_alone && is_lenient(machine) {
        machine.push_barrier(Purpose::Attempt, pc, attempt.arity);
        machine.push_frame(Routine::Attempted.pc(), &[]);
    }
    pc + 1
}

pub fn attempted(machine: &mut Machine, code: &Code) -> Pc {
    let [] = machine.pop_frame();
    let barrier = machine.barrier as usize;
    if barrier < machine.choices.len() {
        if code.attempt(machine.choices[barrier - 1].pc).is_some_and(|attempt| attempt.role == Role::Reason) {
            machine.pass_barrier();
            return RETURN;
        }
        guess(machine);
        if doomed_since(machine, code, machine.mark_of(machine.barrier)) > 0 {
            return FAIL;
        }
    }
    machine.commit();
    RETURN
}

/// How many of the expectations since `mark` are unmet, with no default or goal that could yet meet them.
fn doomed_since(machine: &Machine, code: &Code, mark: Mark) -> usize {
    let may_give = |record: Word| match Note::of(&machine.store, code, record) {
        Some(note) => matches!(note.expectation, Expectation::Default),
        None => !Routine::is_note(machine.goal_pc(record)),
    };
    let has_hope = |note: &Note| {
        matches!(note.expectation, Expectation::Required)
            && sleep::waiters(machine, machine.store.deref(note.term)).any(may_give)
    };
    let (notes, mut known) = (notes(machine, code, machine.store.waiting_since(mark)), KnownFeatures::default());
    notes.iter().filter(|note| is_unmet(machine, note, &mut known) && !has_hope(note)).count()
}

/// The attempts around the running goal as far as the nearest constraint, each as its place and its arguments.
fn attempts_around(machine: &Machine, code: &Code) -> Vec<Vec<Word>> {
    let (mut found, mut barrier) = (Vec::new(), machine.barrier);
    while barrier != 0 && found.len() < MOST_AROUND {
        let choice = &machine.choices[barrier as usize - 1];
        if let Some(attempt) = code.attempt(choice.pc) {
            let args = &machine.saved[choice.saved..choice.saved + attempt.arity];
            found.push([&[Word::small(choice.pc.into())], args].concat());
            if attempt.role == Role::Constraint {
                break;
            }
        }
        barrier = choice.barrier;
    }
    found
}

pub fn audit_trail(machine: &mut Machine, code: &Code) -> Word {
    let attempts = if is_lenient(machine) { attempts_around(machine, code) } else { Vec::new() };
    trail(machine, &attempts)
}

fn trail(machine: &mut Machine, attempts: &[Vec<Word>]) -> Word {
    let entries: Vec<Word> = attempts.iter().map(|entry| machine.store.tuple(Symbol::UNNAMED, entry)).collect();
    machine.store.list(&entries, Word::NIL)
}

/// Takes back what was done behind `barrier`, an attempt or a default, notes why, and goes on after it.
pub fn pass_over(machine: &mut Machine, code: &Code, barrier: u32, error: Option<&str>) -> Pc {
    machine.barrier = barrier;
    let (mut attempts, mut choice) = (attempts_around(machine, code), machine.unwind(barrier));
    let has_role = |pc, wanted: fn(Role) -> bool| code.attempt(pc).is_some_and(|attempt| wanted(attempt.role));
    if choice.pc == Routine::Weighed.pc() {
        return RETURN;
    }
    while has_role(choice.pc, |role| role == Role::Reason)
        && machine.barrier != 0
        && has_role(machine.choices[machine.barrier as usize - 1].pc, |_| true)
    {
        choice = machine.unwind(machine.barrier);
    }
    let top = machine.store.top();
    let lost = attempts.iter_mut().flatten().filter(|word| word.is_pointer() && word.address() >= top);
    lost.for_each(|word| *word = Word::NONE);
    let term = if choice.purpose() == Some(Purpose::Default) { machine.regs[0] } else { Word::NONE };
    let trail = trail(machine, &attempts);
    find_fault(machine, term, error, trail);
    RETURN
}

fn find_fault(machine: &mut Machine, term: Word, error: Option<&str>, trail: Word) {
    let error = error.map_or(Word::NONE, |error| machine.store.text(error));
    sleep::new_goal(machine, Routine::Found.pc(), Word::NONE, &[term, error, trail]);
}

/// Has a sort chosen for each record that could still have several, and says whether there is one. If so, `then`
/// first pushes the frames for afterwards.
pub fn resolve_choices(machine: &mut Machine, then: impl FnOnce(&mut Machine)) -> bool {
    let mut nodes = sleep::own_waiting_goals(machine);
    nodes.retain(|&record| machine.goal_pc(record) == Routine::Unproven.pc());
    nodes.iter_mut().for_each(|word| *word = sleep::noted(machine, *word));
    nodes.retain(|&node| machine.store.runs(node) != Word::NIL && machine.store.is_disjunction(node));
    if nodes.is_empty() {
        return false;
    }
    guess(machine);
    then(machine);
    for &node in nodes.iter().rev() {
        match unproven::chooser(machine).filter(|_| !is_lenient(machine)) {
            Some(choose) => machine.push_frame(Routine::ResumeCall.pc(), &[choose, node]),
            None => machine.push_frame(Routine::Weigh.pc(), &[node, Word::small(0), Word::NONE, Word::NONE]),
        }
    }
    true
}

/// Tries the next sort for a record, or after the last takes the one that left the least wrong. The frame holds the
/// record, the number of that next sort, and the best so far with its weight.
pub fn weigh_member(machine: &mut Machine) -> Pc {
    let [node, next, best, least] = machine.pop_frame();
    let node = machine.store.deref(node);
    let Some(members) = machine.store.choices(node) else { return RETURN };
    let sort = match members.others_in_order().get(next.to_int() as usize).map(|member| member.as_term().1) {
        Some(sort) => {
            machine.push_frame(Routine::Weigh.pc(), &[node, Word::small(next.to_int() + 1), best, least]);
            machine.push_barrier(Purpose::Attempt, Routine::Weighed.pc(), 0);
            machine.push_frame(Routine::Weighed.pc(), &[sort]);
            sort
        }
        None if best == Word::NONE => {
            let notes =
                sleep::waiters(machine, node).filter(|&record| machine.goal_pc(record) == Routine::Unproven.pc());
            notes.collect::<Vec<_>>().into_iter().for_each(|record| machine.store.retire(record));
            find_fault(machine, node, Some("it fits none of the sorts that it may have"), Word::NIL);
            return RETURN;
        }
        None => best,
    };
    if machine.store.narrow(node, Remainder::Kind(sort)) { RETURN } else { FAIL }
}

pub fn weighed(machine: &mut Machine, code: &Code) -> Pc {
    let ([sort], mark) = (machine.pop_frame(), machine.mark_of(machine.barrier));
    let weight = |record| match Finding::of(&machine.store, code, record) {
        Some(finding) => match finding.trail.first().map(|context| &context.attempt.claim) {
            Some(Claim::Is(_, Some(base))) if base.count() == 1 && base.sorts().next().is_none() => WEIGHT_OF_TAG,
            _ => 1,
        },
        None => usize::from(!Routine::is_note(machine.goal_pc(record))),
    };
    let weight = machine.store.waiting_since(mark).map(weight).sum::<usize>() + doomed_since(machine, code, mark);
    if weight == 0 {
        machine.commit();
        return RETURN;
    }
    machine.unwind(machine.barrier);
    let [node, next, best, least] = machine.pop_frame();
    let is_better = least == Word::NONE || weight < least.to_int() as usize;
    let [best, least] = if is_better { [sort, Word::small(weight as i64)] } else { [best, least] };
    machine.push_frame(Routine::Weigh.pc(), &[node, next, best, least]);
    RETURN
}
