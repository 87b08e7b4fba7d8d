//! The ends of enclosed goals: deciding an `if` or a `not`, committing to `once`, and collecting for `all`.

use super::choice::{Extra, Kind};
use super::machine::{FAIL, Machine, Next, RETURN};
use crate::compile::code::{Code, Enclosure, Pc, Routine};
use crate::compile::fault::Fault;
use crate::term::cells::{Cells, goal};
use crate::term::graph::Graph;
use crate::term::subsume::identical;
use crate::term::word::Word;

/// The answers of an `all` so far.
#[derive(Default)]
pub(super) struct Collected {
    /// Each is a value that fits in a word, or `NONE` for the next of `graphs`.
    items: Vec<Word>,
    graphs: Vec<Graph>,
    pub bytes: usize,
}

impl Machine {
    pub(super) fn begin_collecting(&mut self) {
        self.push_extra(Extra::Collected(Collected::default()));
    }

    pub(super) fn leave_enclosure(&mut self, code: &Code, item: Word, pc: Pc) -> Next {
        let (barrier, mark) = (self.barrier, self.mark_of(self.barrier));
        let choice = self.choices[barrier as usize - 1];
        match choice.kind {
            Kind::Enclosed(Enclosure::All) => {
                return self.refuse_waiting(code, "`all` cannot list").and_then(|()| self.collect_answer(item));
            }
            Kind::Enclosed(Enclosure::Minimize) => {
                return self.refuse_waiting(code, "`minimize` cannot compare").and_then(|()| self.offer());
            }
            Kind::Enclosed(Enclosure::Condition) if self.store.is_constrained_since(mark) || self.waits_since(mark) => {
                return Ok(self.undecided(code, barrier));
            }
            _ => {}
        }
        self.commit();
        Ok(pc + 1)
    }

    /// Goes on outside the innermost barrier, and drops the other answers of its goal.
    pub(super) fn commit(&mut self) {
        let index = self.barrier as usize - 1;
        self.barrier = self.choices[index].barrier;
        self.cut(index);
    }

    /// Takes back the test of a conditional, which then sleeps on all that the test changed or waited for.
    pub(super) fn undecided(&mut self, code: &Code, barrier: u32) -> Pc {
        let mark = self.mark_of(barrier);
        let (touched, reached) = (self.store.touched_since(mark), self.store.reached_since(mark));
        let pc = self.unwind(barrier).pc;
        let Some(site) = code.at(pc).site() else { return FAIL };
        // A lazy value among them was only named: one that the test needed would have been evaluated by now.
        let record = self.suspend(pc, site);
        touched.into_iter().for_each(|word| _ = self.watch(word, record));
        self.unfold_each(reached);
        RETURN
    }

    fn refuse_waiting(&self, code: &Code, refusal: &str) -> Result<(), Fault> {
        let is_shown = |record: &Word| !Routine::is_note(self.goal_pc(*record));
        let mark = self.mark_of(self.barrier);
        // A goal from outside that the answer woke and that sleeps again is not the answer's own.
        let is_own = |record: &Word| !self.store.retired_since(mark).any(|outer| self.continues(*record, outer));
        if let Some(record) = self.store.waiting_since(mark).filter(is_shown).find(is_own) {
            let goal = super::print::goal(&self.store, code, &self.store.sorts, record);
            let shown: String = goal.chars().take(200).collect();
            return Err(Fault::new(format!("{refusal} an answer that still waits for `{shown}`"))
                .with_help("bind its variables inside the goal, for example with `label` or `member`"));
        }
        Ok(())
    }

    /// Whether a goal is the same as `earlier`, or a call that is to give the same result.
    fn continues(&self, record: Word, earlier: Word) -> bool {
        let ((place, own), (earlier_place, other)) = (self.store.object(record), self.store.object(earlier));
        let [result, earlier_result] = [own, other].map(|cells| self.store.deref(cells[goal::RESULT - 1]));
        let mut pairs = own.iter().zip(other).skip(goal::RESULT - 1);
        place == earlier_place
            && (result.is_open() && result == earlier_result || pairs.all(|(&a, &b)| identical(&self.store, a, b)))
    }

    fn collect_answer(&mut self, item: Word) -> Next {
        let (item, index) = (self.store.deref(item), self.barrier as usize - 1);
        let position = self.extras.partition_point(|(owner, _)| *owner < index);
        if let Some((_, Extra::Collected(collected))) = self.extras.get_mut(position) {
            let graph = item.is_pointer().then(|| Graph::new(&self.store, &[item], &[]));
            // The list that is made at the end takes two more words for each.
            let bytes = 3 * size_of::<Word>() + graph.as_ref().map_or(0, |graph| 2 * graph.bytes_in_use());
            collected.items.push(if graph.is_some() { Word::NONE } else { item });
            collected.graphs.extend(graph);
            collected.bytes += bytes;
            self.extra_bytes += bytes;
        }
        self.setting.budget.check_memory(self.extra_bytes)?;
        Ok(FAIL)
    }

    /// Whether the machine has ended its share of an `all` whose search was forked.
    pub(super) fn awaits_helpers(&self) -> bool {
        self.choices.last().is_some_and(|choice| choice.kind == Kind::Enclosed(Enclosure::All) && choice.answered)
    }

    pub(super) fn dismiss_helpers(&mut self) {
        self.choices.last_mut().into_iter().for_each(|choice| choice.answered = false);
    }

    /// Adds what `helper` has collected to what this machine has. Both await helpers.
    pub(super) fn take_collected(&mut self, mut helper: Machine) -> Result<(), Fault> {
        if let (Some((_, Extra::Collected(own))), Some((_, Extra::Collected(more)))) =
            (self.extras.last_mut(), helper.extras.pop())
        {
            if !helper.notations.is_empty() && more.graphs.iter().any(Graph::has_code) {
                return Err(Fault::new("in a parallel search, `all` cannot list the lazy values that `patr` makes")
                    .with_help("force them, or search depth first"));
            }
            own.items.extend(more.items);
            own.graphs.extend(more.graphs);
            own.bytes += more.bytes;
            self.extra_bytes += more.bytes;
        }
        self.setting.budget.check_memory(self.extra_bytes)
    }

    /// The list for the `all` of the newest choice point.
    pub(super) fn collected_list(&mut self) -> Word {
        let Some((_, Extra::Collected(collected))) = self.extras.last_mut() else { return Word::NIL };
        let mut list = Word::NIL;
        while let Some(mut item) = collected.items.pop() {
            if item == Word::NONE
                && let Some(graph) = collected.graphs.pop()
            {
                item = self.store.attach(&graph).of(graph.roots()[0]);
            }
            list = self.store.cons(item, list);
        }
        list
    }
}
