//! The ends of enclosed goals: deciding an `if` or a `not`, committing to `once`, passing `must`, and collecting for `all`.

use super::{minimize, must};
use crate::code::fault::Fault;
use crate::code::instr::{Code, Enclosure, Pc};
use crate::code::routine::Routine;
use crate::solve::machine::choice::Purpose;
use crate::solve::machine::extra::{Collected, Extra};
use crate::solve::machine::{FAIL, Machine, Next, RETURN};
use crate::solve::wait::{expectation, sleep};
use crate::term::cells::{Cells, goal};
use crate::term::graph::Graph;
use crate::term::graph::pairs::identical;
use crate::term::word::Word;

pub fn begin_collecting(machine: &mut Machine) {
    machine.push_extra(Extra::Collected(Collected::default()));
}

pub fn leave_enclosure(machine: &mut Machine, code: &Code, item: Word, pc: Pc) -> Next {
    let (barrier, mark) = (machine.barrier, machine.mark_of(machine.barrier));
    match machine.choices[barrier as usize - 1].purpose() {
        Some(Purpose::Enclosed(Enclosure::All)) => {
            if machine.store.has_goals_since(mark) {
                refuse_waiting(machine, code, "`all` cannot list")?;
            }
            return collect_answer(machine, item);
        }
        Some(Purpose::Enclosed(Enclosure::Must)) => {
            if let Some(record) = first_waiting(machine) {
                return Err(must::refusal(machine, code, record, item));
            }
            machine.pass_barrier();
            return Ok(pc + 1);
        }
        Some(Purpose::Enclosed(Enclosure::Minimize)) => {
            let refusal = if item == Word::TRUE { "`improving` cannot compare" } else { "`minimize` cannot compare" };
            return refuse_waiting(machine, code, refusal).and_then(|()| minimize::offer(machine, item == Word::TRUE));
        }
        Some(Purpose::Enclosed(Enclosure::Condition))
            if machine.store.is_constrained_since(mark)
                || sleep::waits_since(machine, mark)
                || (code.has_expectations && expectation::expects_of_outside(machine, code, mark)) =>
        {
            return Ok(undecided(machine, code, barrier));
        }
        _ => {}
    }
    machine.commit();
    Ok(pc + 1)
}

/// Takes back the test of a conditional, which then sleeps on all that the test changed or waited for.
pub fn undecided(machine: &mut Machine, code: &Code, barrier: u32) -> Pc {
    let mark = machine.mark_of(barrier);
    let (touched, reached) = (machine.store.touched_since(mark), machine.store.reached_since(mark));
    let pc = machine.unwind(barrier).pc;
    let Some(site) = code.at(pc).site() else { return FAIL };
    // A lazy value among them was only named: one that the test needed would have been evaluated by now.
    let record = sleep::suspend(machine, pc, site);
    touched.into_iter().for_each(|word| _ = sleep::watch(machine, word, record));
    sleep::unfold_each(machine, reached);
    RETURN
}

/// The oldest goal that the answer of the innermost enclosed goal leaves waiting.
fn first_waiting(machine: &Machine) -> Option<Word> {
    let is_shown = |record: &Word| !Routine::is_note(machine.goal_pc(*record));
    let mark = machine.mark_of(machine.barrier);
    // A goal from outside that the answer woke and that sleeps again is not the answer's own.
    let is_own = |record: &Word| !machine.store.retired_since(mark).any(|outer| continues(machine, *record, outer));
    machine.store.waiting_since(mark).filter(is_shown).find(is_own)
}

fn refuse_waiting(machine: &Machine, code: &Code, refusal: &str) -> Result<(), Fault> {
    if let Some(record) = first_waiting(machine) {
        let goal = crate::print::goal(&machine.store, code, &machine.store.sorts, record);
        let shown: String = goal.chars().take(200).collect();
        return Err(Fault::new(format!("{refusal} an answer that still waits for `{shown}`"))
            .with_help("bind its variables inside the goal, for example with `label` or `member`"));
    }
    Ok(())
}

/// Whether a goal is the same as `earlier`, or a call that is to give the same result.
fn continues(machine: &Machine, record: Word, earlier: Word) -> bool {
    let ((place, own), (earlier_place, other)) = (machine.store.object(record), machine.store.object(earlier));
    let [result, earlier_result] = [own, other].map(|cells| machine.store.deref(cells[goal::RESULT - 1]));
    let mut pairs = own.iter().zip(other).skip(goal::RESULT - 1);
    place.name() == earlier_place.name()
        && (result.is_open() && result == earlier_result || pairs.all(|(&a, &b)| identical(&machine.store, a, b)))
}

fn collect_answer(machine: &mut Machine, item: Word) -> Next {
    let (item, index) = (machine.store.deref(item), machine.barrier as usize - 1);
    let position = machine.extras.partition_point(|(owner, _)| *owner < index);
    if let Some((_, Extra::Collected(collected))) = machine.extras.get_mut(position) {
        // The list that is made at the end takes two more words for each.
        let mut bytes = 3 * size_of::<Word>();
        if item.is_pointer() {
            let graph = Graph::new(&machine.store, &[item], &[]);
            bytes += 2 * graph.bytes_in_use();
            collected.graphs.push(graph);
        }
        collected.items.push(if item.is_pointer() { Word::NONE } else { item });
        collected.bytes += bytes;
        machine.extra_bytes += bytes;
    }
    machine.setting.budget.check_memory(machine.extra_bytes)?;
    Ok(FAIL)
}

/// Whether the machine has ended its share of an `all` whose search was forked.
pub fn awaits_helpers(machine: &Machine) -> bool {
    machine
        .choices
        .last()
        .is_some_and(|choice| choice.purpose() == Some(Purpose::Enclosed(Enclosure::All)) && choice.is_answered())
}

pub fn dismiss_helpers(machine: &mut Machine) {
    machine.choices.last_mut().into_iter().for_each(|choice| choice.change_barrier(|barrier| barrier.answered = false));
}

/// Adds what `helper` has collected to what this machine has. Both await helpers.
pub fn take_collected(machine: &mut Machine, mut helper: Machine) -> Result<(), Fault> {
    if let (Some((_, Extra::Collected(own))), Some((_, Extra::Collected(more)))) =
        (machine.extras.last_mut(), helper.extras.pop())
    {
        if !helper.notations.is_empty() && more.graphs.iter().any(Graph::has_code) {
            return Err(Fault::new("in a parallel search, `all` cannot list the lazy values that `patr` makes")
                .with_help("force them, or search depth first"));
        }
        own.items.extend(more.items);
        own.graphs.extend(more.graphs);
        own.bytes += more.bytes;
        machine.extra_bytes += more.bytes;
    }
    machine.setting.budget.check_memory(machine.extra_bytes)
}

/// The list for the `all` of the newest choice point.
pub fn collected_list(machine: &mut Machine) -> Word {
    let Some((_, Extra::Collected(collected))) = machine.extras.last_mut() else { return Word::NIL };
    let mut list = Word::NIL;
    while let Some(mut item) = collected.items.pop() {
        if item == Word::NONE
            && let Some(graph) = collected.graphs.pop()
        {
            item = machine.store.attach(&graph).of(graph.roots()[0]);
        }
        list = machine.store.cons(item, list);
    }
    list
}
