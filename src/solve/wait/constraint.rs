//! One goal that propagates, under `use fd.`: what it does when it is posted and when it wakes, and what it sleeps on.
//!
//! A formula's record has one value more, `true`, once the goal has been translated whole. It then lies on the list of
//! each of its unknowns, however deep in a list that is, and stays there until it is done.

use super::formula::{self, Progress};
use super::sleep;
use crate::code::fault::Fault;
use crate::code::form::Form;
use crate::code::formula::{Formula, Tree};
use crate::code::instr::{Code, Pc};
use crate::code::routine::Routine;
use crate::solve::domain::narrowing::narrow;
use crate::solve::domain::network::{connected, translate};
use crate::solve::domain::translate::{Fidelity, Statement, Translation};
use crate::solve::formula::evaluate::unknowns_beneath;
use crate::solve::machine::Machine;
use crate::term::cells::{Cells, goal};
use crate::term::store::{Mark, Store};
use crate::term::word::Word;

/// A predicate with one unknown is still tried on each member, if there are no more than this.
const MOST_TRIALS: u64 = 1 << 10;

/// After this many narrowings by conditionals, and at each doubling, the goals around one run together.
const FEW_READINGS: u64 = 64;

pub fn is_whole(store: &Store, formula: &Formula, record: Word) -> bool {
    store.object(record).1.len() > goal::VALUES - 1 + formula.inputs.len()
}

/// A formula that is being posted, or with its record one that has woken.
pub struct Posting<'a> {
    pub formula: &'a Formula,
    pub values: &'a [Word],
    pub result: Word,
    pub pc: Pc,
    pub record: Option<Word>,
}

/// Does what can be done for the formula, and has it wait for the rest. False if it fails.
pub fn post(machine: &mut Machine, posting: Posting) -> Result<bool, Fault> {
    let Posting { formula, values, result, pc, record } = posting;
    let is_goal = formula.tree.form().is_some_and(Form::is_goal);
    let progress = if is_goal { None } else { Some(formula::advance(machine, formula, values, result, pc)?) };
    match progress {
        Some(Progress::Failed) => Ok(false),
        Some(Progress::Done) => Ok(finish(machine, record)),
        Some(Progress::Waits(unknowns)) => propagate(machine, posting, &unknowns),
        None => propagate(machine, posting, &[]),
    }
}

fn finish(machine: &mut Machine, record: Option<Word>) -> bool {
    record.into_iter().for_each(|record| machine.store.retire(record));
    true
}

/// The same, for a formula whose evaluation waits for `unknowns`.
pub fn propagate(machine: &mut Machine, posting: Posting, unknowns: &[Word]) -> Result<bool, Fault> {
    let Posting { formula, values, result, pc, record } = posting;
    let mut translation = Translation::new(&mut machine.store, &machine.setting);
    let fidelity = translation.post(Statement { tree: &formula.tree, values, result })?;
    let mut problem = translation.problem;
    let Some(narrowed) = narrow(&mut machine.store, &mut problem, &machine.setting.budget)? else { return Ok(false) };
    if fidelity == Fidelity::Exact && narrowed.is_entailed {
        return Ok(finish(machine, record));
    }
    let mut awaited = problem.obstacles;
    let is_complete = fidelity != Fidelity::Partial && awaited.is_empty();
    if formula.tree.form().is_some_and(Form::is_goal) {
        formula::want(machine, &awaited, true);
    }
    // Members that are no atoms, strings or small integers are compared as `!=` would.
    if fidelity == Fidelity::Partial && formula.tree.form() == Some(Form::Distinct) {
        match formula::advance(machine, formula, values, result, pc)? {
            Progress::Waits(unknowns) => awaited.extend(unknowns),
            done => return Ok(matches!(done, Progress::Done) && finish(machine, record)),
        }
    }
    formula::want(machine, unknowns, result != Word::NONE);
    awaited.extend(unknowns.iter().chain(&problem.words));
    let is_watched = |word: &Word| values.contains(word) || *word == machine.store.deref(result);
    let stays = |&record: &Word| match is_complete {
        true => is_whole(&machine.store, formula, record),
        false => awaited.iter().all(is_watched),
    };
    if record.filter(stays).is_none() {
        finish(machine, record);
        let record = sleep::begin_goal(machine, pc, result, values.len() + usize::from(is_complete));
        machine.store.push_each(values);
        machine.store.extend(&[Word::TRUE][..is_complete.into()]);
        values.iter().chain(&awaited).chain([&result]).for_each(|&word| _ = sleep::watch(machine, word, record));
        // What it has narrowed may decide it, and the new record has missed that.
        let has_bound = awaited.iter().any(|&word| !machine.store.deref(word).is_open());
        if has_bound || narrowed.has_shrunk && !formula.tree.is_global() {
            sleep::postpone(machine, record);
        }
    }
    Ok(true)
}

/// Has a conditional that has just gone to sleep propagate. It does not act on its own, but wakes when that decides it.
pub(super) fn read_conditional(
    machine: &mut Machine,
    code: &Code,
    statement: Statement,
    record: Word,
) -> Result<bool, Fault> {
    let mut translation = Translation::new(&mut machine.store, &machine.setting);
    translation.post(statement)?;
    let mut problem = translation.problem;
    problem.words.iter().chain(&problem.obstacles).for_each(|&word| _ = sleep::watch(machine, word, record));
    // Watching has turned each plain variable into a node.
    problem.words.iter_mut().for_each(|word| *word = machine.store.deref(*word));
    let Some(narrowed) = narrow(&mut machine.store, &mut problem, &machine.setting.budget)? else { return Ok(false) };
    machine.readings += u64::from(narrowed.has_shrunk);
    if !narrowed.has_shrunk || machine.readings < FEW_READINGS || !machine.readings.is_power_of_two() {
        return Ok(true);
    }
    // It runs as a task between two readings, so the agenda cannot see a ring through it creep.
    let mut records = connected(&machine.store, code, &problem.words);
    narrow_together(machine, code, &mut records)
}

/// Propagates some goals in one space, and leaves them sorted. False if they fail.
pub(super) fn narrow_together(machine: &mut Machine, code: &Code, records: &mut [Word]) -> Result<bool, Fault> {
    let mut translation = Translation::new(&mut machine.store, &machine.setting);
    translate(&mut translation, code, records);
    let mut problem = translation.problem;
    Ok(narrow(&mut machine.store, &mut problem, &machine.setting.budget)?.is_some())
}

/// Whether the members of its unknowns decide a test.
pub fn decide(machine: &mut Machine, test: &Tree, values: &[Word]) -> Option<bool> {
    Translation::new(&mut machine.store, &machine.setting).decide(test, values)
}

/// Whether all that a predicate has left waiting since `mark` propagates, so that it is better kept than taken back.
pub fn is_worth_keeping(machine: &Machine, code: &Code, mark: Mark) -> bool {
    let args = &machine.saved[machine.choices[machine.barrier as usize - 1].saved..];
    let propagates = |record: Word| {
        let instr = code.at(machine.goal_pc(record));
        match instr.formula() {
            Some(formula) if formula.tree.form() == Some(Form::Nth) => true,
            Some(formula) => formula.is_constraint && is_whole(&machine.store, formula, record),
            None => {
                Routine::is_note(machine.goal_pc(record)) || instr.site().is_some_and(|site| site.reading.is_some())
            }
        }
    };
    let is_small = |&word: &Word| machine.store.choices(word).is_some_and(|members| members.count() <= MOST_TRIALS);
    let is_tried = || {
        machine.store.touched_since(mark).len() == 1
            && matches!(&unknowns_beneath(&machine.store, args)[..], [only] if is_small(only))
    };
    machine.store.waiting_since(mark).all(propagates) && !is_tried()
}
