//! Putting a goal to sleep. `scheduler` wakes it.
//!
//! A goal that cannot go on is a record in the store, on the list of each node that can change its outcome. Since
//! records and lists are ordinary cells, going back to a choice point or forking a state takes the waiting goals along.

use crate::code::instr::{Pc, Site};
use crate::code::routine::Routine;
use crate::solve::machine::{Machine, RETURN, Task};
use crate::term::cells::{Cells, goal, node};
use crate::term::store::{Delta, Event, Mark};
use crate::term::word::{Shape, Word, tag};

/// Makes a waiting goal, whose `count` values the caller then pushes.
#[inline(always)]
pub fn begin_goal(machine: &mut Machine, pc: Pc, result: Word, count: usize) -> Word {
    let record = Word::pointer(machine.store.top(), tag::OBJECT);
    machine.store.extend(&[Word::header(Shape::Goal, count + 2, pc), goal::WAITING, result]);
    machine.store.register(record);
    record
}

#[inline(always)]
pub fn new_goal(machine: &mut Machine, pc: Pc, result: Word, values: &[Word]) -> Word {
    let record = begin_goal(machine, pc, result, values.len());
    machine.store.push_each(values);
    record
}

/// The record of a goal that goes on at `site`, with a variable for its result as the machine's result.
#[inline]
pub fn suspend(machine: &mut Machine, pc: Pc, site: &Site) -> Word {
    machine.result = if site.has_result { machine.store.variable() } else { Word::NONE };
    let record = begin_goal(machine, pc, machine.result, site.values.len());
    for &reg in &site.values {
        machine.store.push(machine.regs[reg]);
    }
    if site.reading.is_some() {
        machine.store.events.push(Event::Slept(record));
    }
    record
}

/// Puts the running procedure to sleep until one of `awaited` changes, and returns from it.
#[inline]
pub fn at(machine: &mut Machine, pc: Pc, site: &Site, awaited: &[Word]) -> Pc {
    let record = suspend(machine, pc, site);
    awaited.iter().for_each(|&word| await_change(machine, word, record));
    RETURN
}

/// Watches `word`, and has it evaluated if it is lazy.
#[inline]
pub fn await_change(machine: &mut Machine, word: Word, record: Word) {
    let word = watch(machine, word, record);
    if machine.store.is_lazy(word) {
        machine.store.events.push(Event::Needed(word));
    }
}

/// Unfolds the recursive constraints of the nodes that a match or a condition has looked into.
pub fn unfold_each(machine: &mut Machine, reached: Vec<Word>) {
    for word in reached {
        if machine.store.is_folded(machine.store.deref(word)) {
            machine.store.unfold(machine.store.deref(word));
        } else if machine.store.is_unfilled(machine.store.deref(word)) {
            machine.store.events.push(Event::Fill(word));
        }
    }
}

/// Makes `record` wake when `word` changes, if it can. Gives the dereferenced word as it was before.
#[inline(always)]
pub fn watch(machine: &mut Machine, word: Word, record: Word) -> Word {
    let word = machine.store.deref(word);
    if word.is_open() {
        machine.store.watch(word, record);
    }
    word
}

/// Wakes `record` after all that is pending now. An error waits its turn so, since those goals may fail first.
pub fn postpone(machine: &mut Machine, record: Word) {
    let waiters = machine.store.cons(record, Word::NIL);
    machine.store.events.push(Event::Wake(waiters, Delta::Bound));
}

/// The goals that wait on a dereferenced term, newest first.
pub fn waiters(machine: &Machine, word: Word) -> impl Iterator<Item = Word> {
    let first = if word.tag() == tag::NODE { machine.store.load(word.address() + node::WAITERS) } else { Word::NIL };
    let lists = std::iter::successors(Some(first), |&list| (list != Word::NIL).then(|| machine.store.pair(list).1));
    let records = lists.take_while(|&list| list != Word::NIL).map(|list| machine.store.pair(list).0);
    records.filter(|&record| machine.store.is_waiting(record))
}

/// Leaves a note on an open term, unless the innermost enclosed goal has lately left one of that kind.
pub fn leave_note(machine: &mut Machine, note: Routine, word: Word, more: &[Word]) {
    let floor = if machine.barrier == 0 { 0 } else { machine.mark_of(machine.barrier).top };
    if !waiters(machine, word).take(8).any(|record| record.address() >= floor && machine.goal_pc(record) == note.pc()) {
        let record = begin_goal(machine, note.pc(), Word::NONE, 1 + more.len());
        machine.store.push(word);
        machine.store.push_each(more);
        machine.store.watch(word, record);
    }
}

/// The dereferenced term that a note is on.
pub fn noted(machine: &Machine, record: Word) -> Word {
    machine.store.deref(machine.store.read(record.address() + goal::VALUES))
}

pub fn has_pending_work(machine: &Machine) -> bool {
    !machine.store.events.is_empty() || !machine.ready.is_empty()
}

/// Whether a goal that was put to sleep since `mark` still waits.
pub fn waits_since(machine: &Machine, mark: Mark) -> bool {
    machine.store.waiting_since(mark).any(|record| !Routine::is_note(machine.goal_pc(record)))
}

/// The goals that wait and were put to sleep within the innermost barrier, oldest first.
pub fn own_waiting_goals(machine: &Machine) -> Vec<Word> {
    match machine.barrier {
        0 => machine.store.waiting(),
        barrier => machine.store.waiting_since(machine.mark_of(barrier)).collect(),
    }
}

pub fn push_task(machine: &mut Machine, task: Task) {
    match task {
        Task::Force(lazy) => machine.push_frame(Routine::Force.pc(), &[lazy]),
        Task::Constraint(entry, node) => {
            machine.push_frame(Routine::ResumeCall.pc(), &[Word::small(entry.into()), node])
        }
        Task::Goal(record) => {
            // A copy, since the collector empties a retired record.
            let header = machine.store.read(record.address());
            machine.begin_frame(Routine::RunGoal.pc(), header.length());
            machine.store.push(Word::small(header.name().into()));
            for cell in goal::RESULT..header.length() + 1 {
                machine.store.push(machine.store.read(record.address() + cell));
            }
        }
    }
}
