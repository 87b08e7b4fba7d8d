//! The residuation scheduler: when a goal sleeps, and what wakes it.
//!
//! A goal that cannot go on is a record in the store, on the list of each node that can change its outcome. A change
//! to a node only queues its list. The lists are looked at before the next call, so a goal wakes once for all that
//! one head or one run of equations did. Since records and lists are ordinary cells, going back to a choice point
//! or forking a state takes the waiting goals along.
//!
//! A formula stays on its lists until it is done, and is tried at once, without a frame. Any other goal is retired
//! when it wakes, runs as a procedure, and makes a new record if it has to sleep again.

use super::choice::Kind;
use super::machine::{FAIL, Machine, Next, RETURN};
use crate::compile::code::{Code, Enclosure, Instr, Pc, Routine, Site};
use crate::compile::fault::{Cause, Fault};
use crate::term::cells::{Cells, goal, node};
use crate::term::store::{Event, Mark};
use crate::term::word::{Shape, Word, tag};

/// Work that needs the machine's frames.
#[derive(Clone, Copy)]
pub(super) enum Task {
    Goal(Word),
    Force(Word),
    Constraint(Pc, Word),
}

impl Machine {
    /// Makes a waiting goal, whose `count` values the caller then pushes.
    #[inline(always)]
    pub(super) fn begin_goal(&mut self, pc: Pc, result: Word, count: usize) -> Word {
        let record = Word::pointer(self.store.top(), tag::OBJECT);
        self.store.extend(&[Word::header(Shape::Goal, count + 2, pc), goal::WAITING, result]);
        self.store.register(record);
        record
    }

    #[inline(always)]
    pub(super) fn new_goal(&mut self, pc: Pc, result: Word, values: &[Word]) -> Word {
        let record = self.begin_goal(pc, result, values.len());
        self.store.push_each(values);
        record
    }

    /// The record of a goal that goes on at `site`, with a variable for its result as the machine's result.
    #[inline]
    pub(super) fn suspend(&mut self, pc: Pc, site: &Site) -> Word {
        self.result = if site.has_result { self.store.variable() } else { Word::NONE };
        let record = self.begin_goal(pc, self.result, site.values.len());
        for &reg in &site.values {
            self.store.push(self.regs[reg]);
        }
        record
    }

    /// Puts the running procedure to sleep until one of `awaited` changes, and returns from it.
    #[inline]
    pub(super) fn sleep_at(&mut self, pc: Pc, site: &Site, awaited: &[Word]) -> Pc {
        let record = self.suspend(pc, site);
        awaited.iter().for_each(|&word| self.await_change(word, record));
        RETURN
    }

    /// Watches `word`, and has it evaluated if it is lazy.
    #[inline]
    pub(super) fn await_change(&mut self, word: Word, record: Word) {
        let word = self.watch(word, record);
        if self.store.is_lazy(word) {
            self.store.events.push(Event::Needed(word));
        }
    }

    /// Unfolds the recursive constraints of the nodes that a match or a condition has looked into.
    pub(super) fn unfold_each(&mut self, reached: Vec<Word>) {
        for word in reached {
            if self.store.is_folded(self.store.deref(word)) {
                self.store.unfold(self.store.deref(word));
            }
        }
    }

    /// Makes `record` wake when `word` changes, if it can. Gives the dereferenced word as it was before.
    #[inline(always)]
    pub(super) fn watch(&mut self, word: Word, record: Word) -> Word {
        let word = self.store.deref(word);
        if word.is_open() {
            self.store.watch(word, record);
        }
        word
    }

    /// Wakes `record` after all that is pending now. An error waits its turn so, since those goals may fail first.
    pub(super) fn postpone(&mut self, record: Word) {
        let waiters = self.store.cons(record, Word::NIL);
        self.store.events.push(Event::Wake(waiters));
    }

    /// The goals that wait on a dereferenced term, newest first.
    pub(super) fn waiters(&self, word: Word) -> impl Iterator<Item = Word> {
        let first = if word.tag() == tag::NODE { self.store.load(word.address() + node::WAITERS) } else { Word::NIL };
        let lists = std::iter::successors(Some(first), |&list| (list != Word::NIL).then(|| self.store.pair(list).1));
        let records = lists.take_while(|&list| list != Word::NIL).map(|list| self.store.pair(list).0);
        records.filter(|&record| self.store.is_waiting(record))
    }

    /// Leaves a note on an open term, unless the innermost enclosed goal has lately left one of that kind.
    pub(super) fn leave_note(&mut self, note: Routine, word: Word, more: &[Word]) {
        let floor = if self.barrier == 0 { 0 } else { self.mark_of(self.barrier).top };
        if !self.waiters(word).take(8).any(|record| record.address() >= floor && self.goal_pc(record) == note.pc()) {
            let record = self.begin_goal(note.pc(), Word::NONE, 1 + more.len());
            self.store.push(word);
            self.store.push_each(more);
            self.store.watch(word, record);
        }
    }

    /// The dereferenced term that a note is on.
    pub(super) fn noted(&self, record: Word) -> Word {
        self.store.deref(self.store.read(record.address() + goal::VALUES))
    }

    pub(super) fn has_pending_work(&self) -> bool {
        !self.store.events.is_empty() || !self.ready.is_empty()
    }

    /// Whether a goal that was put to sleep since `mark` still waits.
    pub(super) fn waits_since(&self, mark: Mark) -> bool {
        self.store.waiting_since(mark).any(|record| !Routine::is_note(self.goal_pc(record)))
    }

    /// The goals that wait and were put to sleep within the innermost barrier, oldest first.
    pub(super) fn own_waiting_goals(&self) -> Vec<Word> {
        match self.barrier {
            0 => self.store.waiting(),
            barrier => self.store.waiting_since(self.mark_of(barrier)).collect(),
        }
    }

    #[inline(always)]
    pub(super) fn goal_pc(&self, record: Word) -> Pc {
        self.store.read(record.address()).name()
    }

    /// Deals with the pending events. If that leaves tasks, `save` pushes a frame for what the caller was about to do
    /// and they run first. `None` means that the caller can go straight on.
    #[inline]
    pub(super) fn wake_goals(&mut self, code: &Code, save: impl FnOnce(&mut Machine)) -> Result<Option<Pc>, Fault> {
        let drained = self.drain(code);
        if !matches!(drained, Ok(true)) {
            self.ready.clear();
            return drained.map(|_| Some(FAIL));
        } else if self.ready.is_empty() {
            return Ok(None);
        }
        save(self);
        while let Some(task) = self.ready.pop() {
            self.push_task(task);
        }
        Ok(Some(self.return_pc()))
    }

    pub(super) fn push_task(&mut self, task: Task) {
        match task {
            Task::Force(lazy) => self.push_frame(Routine::Force.pc(), &[lazy]),
            Task::Constraint(entry, node) => {
                self.push_frame(Routine::ResumeCall.pc(), &[Word::small(entry.into()), node])
            }
            Task::Goal(record) => {
                // A copy, since the collector empties a retired record.
                let header = self.store.read(record.address());
                self.begin_frame(Routine::RunGoal.pc(), header.length());
                self.store.push(Word::small(header.name().into()));
                for cell in goal::RESULT..header.length() + 1 {
                    self.store.push(self.store.read(record.address() + cell));
                }
            }
        }
    }

    /// Tries the formulas that were woken, and lists the other work, oldest first. False if something fails.
    fn drain(&mut self, code: &Code) -> Result<bool, Fault> {
        let mut next = 0;
        while let Some(event) = self.store.events.get_mut(next) {
            // It is struck out, so that a later change to the same node is not taken for this one.
            let event = std::mem::replace(event, Event::Wake(Word::NIL));
            next += 1;
            match event {
                Event::Wake(waiters) if !self.wake_list(code, waiters)? => return Ok(false),
                Event::Wake(_) => {}
                Event::Needed(lazy) => self.ready.push(Task::Force(lazy)),
                Event::Unproven(node) => self.note_unproven(node),
                Event::Delayed { lazy, other } if !self.delay_unification(lazy, other) => return Ok(false),
                Event::Delayed { .. } => {}
                Event::Constrain { node, constraint } => {
                    self.ready.push(Task::Constraint(self.setting.program.constraints[constraint as usize], node))
                }
            }
        }
        self.store.events.clear();
        Ok(true)
    }

    #[inline(always)]
    fn wake_list(&mut self, code: &Code, mut waiters: Word) -> Result<bool, Fault> {
        let first_task = self.ready.len();
        while waiters != Word::NIL {
            let record;
            (record, waiters) = self.store.pair(waiters);
            if !self.store.is_waiting(record) {
                continue;
            } else if self.observer.is_some() {
                self.tell_observer(move |observer, machine| observer.wake(machine, code, record));
            }
            let instr = code.at(self.goal_pc(record));
            if let Some(formula) = instr.formula() {
                match self.wake_formula(formula, record) {
                    Ok(true) => continue,
                    Ok(false) => return Ok(false),
                    // It runs again as a task, and so gives its error only if no formula has failed meanwhile.
                    Err(fault) if fault.0.cause == Cause::Program => {}
                    Err(fault) => return Err(fault.at(code.span(self.goal_pc(record)))),
                }
            } else if matches!(instr, Instr::Routine(Routine::Demand)) {
                self.wake_demand(record);
                continue;
            } else if matches!(instr, Instr::Routine(Routine::Unproven)) {
                continue;
            } else if matches!(instr, Instr::Enter { enclosure: Enclosure::Condition, .. })
                && self.is_outside_guess(record)
            {
                // A guess that wakes it constrains the outside and is taken back. Guessing within it could never end.
                continue;
            }
            self.store.retire(record);
            self.ready.push(Task::Goal(record));
        }
        self.ready[first_task..].reverse();
        Ok(true)
    }

    /// Whether the goal is older than the running test, and nothing in between acts on answers as they stand.
    fn is_outside_guess(&self, record: Word) -> bool {
        let condition = self.condition();
        let barriers = std::iter::successors(Some(self.barrier), |&inner| {
            Some(self.choices[(inner as usize).checked_sub(1)?].barrier)
        });
        let mut between = barriers.take_while(|&barrier| barrier != condition);
        condition != 0
            && record.address() < self.mark_of(condition).top
            && !between.any(|barrier| matches!(self.choices[barrier as usize - 1].kind, Kind::Enclosed(_)))
    }

    /// Goes on with the goal in the frame.
    pub(super) fn run_goal(&mut self, code: &Code) -> Next {
        let (pc, result, count) = self.pop_frame_with(|values, regs| {
            let pc = values[0].to_int() as Pc;
            match code.at(pc).site() {
                Some(site) => site.values.iter().zip(&values[2..]).for_each(|(&reg, &word)| regs[reg] = word),
                None => regs.first(values.len() - 2).copy_from_slice(&values[2..]),
            }
            (pc, values[1], values.len() - 2)
        });
        if let Some(formula) = code.at(pc).formula() {
            let values = self.regs.first(count).to_vec();
            let holds = self.post(formula, &values, result, pc).map_err(|fault| fault.at(code.span(pc)))?;
            return Ok(if holds { RETURN } else { FAIL });
        } else if result != Word::NONE && !matches!(code.at(pc), Instr::Check(_)) {
            self.push_frame(Routine::UnifyResult.pc(), &[result]);
        }
        Ok(pc)
    }
}
