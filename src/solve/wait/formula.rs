//! Formulas that cannot be evaluated at once: they narrow their one unknown, run backwards, or sleep.

use smallvec::SmallVec;

use super::constraint::{self, Posting, propagate};
use super::{lazy, quick_wake, sleep};
use crate::code::fault::Fault;
use crate::code::formula::{Formula, Relation, Tree, Unary};
use crate::code::instr::{Conditional, Pc, Reg};
use crate::code::native::describe;
use crate::code::routine::Routine;
use crate::solve::formula::equality::Unknowns;
use crate::solve::formula::evaluate::{Evaluation, Halt, may_be_list};
use crate::solve::formula::linear::{only_exception, solutions};
use crate::solve::formula::number::{Inverse, Number, invert};
use crate::solve::formula::order::order;
use crate::solve::formula::quick;
use crate::solve::machine::{FAIL, Machine, Next, RETURN};
use crate::syntax::ast::Operator;
use crate::term::cells::{Cells, goal};
use crate::term::domain::Domain;
use crate::term::store::Event;
use crate::term::word::Word;

/// A predicate that is not linear waits while its disjunction has more members than this.
pub const MOST_TRIALS: u64 = 1 << 20;

type Values = SmallVec<[Word; 4]>;

pub enum Progress {
    Done,
    Failed,
    Waits(Unknowns),
}

/// The members of a disjunction that a predicate does not rule out.
struct Survivors {
    members: Domain,
    is_all: bool,
    /// It holds of each of them.
    is_decided: bool,
}

fn progress(succeeded: bool) -> Progress {
    if succeeded { Progress::Done } else { Progress::Failed }
}

#[inline(always)]
fn inputs(machine: &Machine, formula: &Formula) -> Values {
    let input = |reg: Reg| machine.store.deref(machine.regs[reg]);
    match *formula.inputs {
        [a] => Values::from_buf_and_len([input(a); 4], 1),
        [a, b] => Values::from_buf_and_len([input(a), input(b), Word::NONE, Word::NONE], 2),
        _ => formula.inputs.iter().map(|&reg| input(reg)).collect(),
    }
}

/// Whether it is one step of arithmetic on small integers and on at least one variable, so that it can only wait.
#[inline(always)]
fn only_waits(machine: &Machine, formula: &Formula, values: &[Word]) -> bool {
    let Tree::Binary(_, sides) = &formula.tree else { return false };
    formula.is_arithmetic
        && sides.iter().all(|side| matches!(side, Tree::Input { .. } | Tree::Constant(_)))
        && values.iter().any(|word| !word.is_int())
        && values.iter().all(|&word| word.is_int() || machine.store.is_free(word))
}

/// The value of a formula, or with `Halt::Unknown` its unknowns.
#[inline]
fn value_of(machine: &mut Machine, tree: &Tree, values: &[Word], pc: Pc) -> (Result<Word, Halt>, Unknowns) {
    let mut evaluation = Evaluation::new(&mut machine.store, &machine.setting, values);
    let value = evaluation.term(tree);
    let Evaluation { unknowns, was_costly, tails, .. } = evaluation;
    tails.into_iter().for_each(|tail| {
        sleep::leave_note(machine, Routine::Joined, machine.store.deref(tail), &[Word::small(pc.into())])
    });
    if was_costly && let Err(fault) = machine.weigh() {
        return (Err(fault.into()), unknowns);
    }
    (value, unknowns)
}

/// The term that the formula at `pc` joined a list to has changed.
pub fn expect_list(machine: &mut Machine, tail: Word, pc: Pc) -> Result<(), Fault> {
    if let Some(tail) = may_be_list(&machine.store, tail)? {
        sleep::leave_note(machine, Routine::Joined, tail, &[Word::small(pc.into())]);
    }
    Ok(())
}

#[inline(never)]
pub fn evaluate(machine: &mut Machine, formula: &Formula, to: Reg, pc: Pc) -> Next {
    let values = inputs(machine, formula);
    if !machine.propagates && only_waits(machine, formula, &values) {
        machine.regs[to] = machine.store.variable();
        sleep_formula(machine, formula, &values, machine.regs[to], &[], pc);
        return Ok(pc + 1);
    }
    machine.regs[to] = match value_of(machine, &formula.tree, &values, pc) {
        (Ok(value), _) => value,
        (Err(Halt::Failed), _) => return Ok(FAIL),
        (Err(Halt::Unknown), unknowns) => {
            let result = machine.store.variable();
            if !(machine.propagates && formula.is_constraint) {
                sleep_formula(machine, formula, &values, result, &unknowns, pc);
            } else if !propagate(machine, Posting { formula, values: &values, result, pc, record: None }, &unknowns)? {
                return Ok(FAIL);
            }
            result
        }
        (Err(Halt::Fault(fault)), _) => {
            let result = machine.store.variable();
            postpone_error(machine, fault, &values, result, pc)?;
            result
        }
    };
    Ok(pc + 1)
}

#[inline(never)]
pub fn test(machine: &mut Machine, formula: &Formula, pc: Pc) -> Next {
    let values = inputs(machine, formula);
    match post(machine, formula, &values, Word::NONE, pc) {
        Ok(holds) => Ok(if holds { pc + 1 } else { FAIL }),
        Err(fault) => postpone_error(machine, fault, &values, Word::NONE, pc).map(|()| pc + 1),
    }
}

fn postpone_error(machine: &mut Machine, fault: Fault, values: &[Word], result: Word, pc: Pc) -> Result<(), Fault> {
    if !fault.is_local() || !sleep::has_pending_work(machine) {
        return Err(fault);
    }
    let record = sleep::new_goal(machine, pc, result, values);
    sleep::postpone(machine, record);
    Ok(())
}

#[inline(never)]
pub fn branch(machine: &mut Machine, conditional: &Conditional, otherwise: Pc, pc: Pc) -> Next {
    let (tree, values) = (&conditional.test.tree, inputs(machine, &conditional.test));
    let (value, unknowns) = value_of(machine, tree, &values, pc);
    let fault = match value {
        Ok(Word::TRUE) => return Ok(pc + 1),
        Ok(Word::FALSE) | Err(Halt::Failed) => return Ok(otherwise),
        Ok(word) if word.is_open() => return Ok(sleep::at(machine, pc, &conditional.site, &[word])),
        Ok(word) => not_boolean(machine, word),
        Err(Halt::Fault(fault)) => fault,
        Err(Halt::Unknown) => {
            if machine.propagates
                && let Some(holds) = constraint::decide(machine, tree, &values)
            {
                return Ok(if holds { pc + 1 } else { otherwise });
            }
            return Ok(match survivors(machine, tree, &values, &unknowns, Word::TRUE)? {
                Some(left) if left.members.count() == 0 => otherwise,
                Some(left) if left.is_all && left.is_decided => pc + 1,
                _ => sleep::at(machine, pc, &conditional.site, &unknowns),
            });
        }
    };
    if !fault.is_local() || !sleep::has_pending_work(machine) {
        return Err(fault);
    }
    let record = sleep::suspend(machine, pc, &conditional.site);
    sleep::postpone(machine, record);
    Ok(RETURN)
}

fn not_boolean(machine: &Machine, word: Word) -> Fault {
    Fault::new(format!(
        "a predicate must come out `true` or `false`, but this gives {}",
        describe(&machine.store, word)
    ))
}

/// Makes a formula equal `result`, or with `NONE` hold, now or later. False if that fails.
pub fn post(machine: &mut Machine, formula: &Formula, values: &[Word], result: Word, pc: Pc) -> Result<bool, Fault> {
    let values: Values = values.iter().map(|&value| machine.store.deref(value)).collect();
    if machine.propagates && formula.is_constraint {
        let values = &values[..formula.inputs.len()];
        return constraint::post(machine, Posting { formula, values, result, pc, record: None });
    }
    Ok(match advance(machine, formula, &values, result, pc)? {
        Progress::Waits(unknowns) => {
            sleep_formula(machine, formula, &values, result, &unknowns, pc);
            true
        }
        done => matches!(done, Progress::Done),
    })
}

fn sleep_formula(machine: &mut Machine, formula: &Formula, values: &[Word], result: Word, unknowns: &[Word], pc: Pc) {
    let record = sleep::new_goal(machine, pc, result, values);
    for &word in values {
        sleep::watch(machine, word, record);
    }
    for &word in unknowns {
        // Most are among the few values. A second `watch` would do no harm.
        if values.len() > 4 || !values.contains(&word) {
            sleep::watch(machine, word, record);
        }
    }
    if formula.tree.runs_backwards() {
        sleep::watch(machine, result, record);
    }
    want(machine, unknowns, result != Word::NONE);
}

/// Arithmetic evaluates the lazy values that it needs. A predicate only waits for them.
pub fn want(machine: &mut Machine, unknowns: &[Word], is_term: bool) {
    for &word in unknowns {
        match machine.store.is_lazy(word) {
            true if is_term => machine.store.events.push(Event::Needed(word)),
            true => lazy::demand(machine, word),
            false => {}
        }
    }
}

/// Tries a sleeping formula again. False if it fails.
#[inline(never)]
pub fn wake(machine: &mut Machine, formula: &Formula, record: Word) -> Result<bool, Fault> {
    if machine.observer.is_none()
        && let Some(holds) = quick_wake::wake(&mut machine.store.lend(), formula, record)
    {
        return Ok(holds);
    }
    let result = machine.store.read(record.address() + goal::RESULT);
    let values: Values =
        machine.store.object(record).1[goal::VALUES - 1..].iter().map(|&word| machine.store.deref(word)).collect();
    match advance(machine, formula, &values, result, machine.goal_pc(record))? {
        Progress::Failed => return Ok(false),
        Progress::Done => machine.store.retire(record),
        // It is on the lists of its inputs already.
        Progress::Waits(unknowns) if unknowns.iter().all(|unknown| values.contains(unknown)) => {
            want(machine, &unknowns, result != Word::NONE)
        }
        Progress::Waits(unknowns) => {
            machine.store.retire(record);
            let values = past_common_start(machine, formula, values);
            sleep_formula(machine, formula, &values, result, &unknowns, machine.goal_pc(record));
        }
    }
    Ok(true)
}

/// For `<` and the like on two lists, what is left of them from the elements that it waits for, so that it does not
/// walk the others each time that it wakes.
fn past_common_start(machine: &Machine, formula: &Formula, values: Values) -> Values {
    match (&formula.tree, &values[..]) {
        (Tree::Compare(Relation::Equal | Relation::NotEqual, _), _) => values,
        (Tree::Compare(_, sides), &[a, b]) if sides.iter().all(|side| matches!(side, Tree::Input { .. })) => {
            order(&machine.store, a, b).err().map_or(values, |undecided| Values::from_slice(&undecided.rest))
        }
        _ => values,
    }
}

/// Does what can be done now for a formula over dereferenced `values`.
pub fn advance(
    machine: &mut Machine,
    formula: &Formula,
    values: &[Word],
    result: Word,
    pc: Pc,
) -> Result<Progress, Fault> {
    let unknowns = match value_of(machine, &formula.tree, values, pc) {
        (Ok(value), _) if result != Word::NONE => return Ok(progress(machine.store.unify(result, value))),
        (Ok(value), _) if machine.store.is_lazy(value) => return Ok(Progress::Waits(Unknowns::from_slice(&[value]))),
        (Ok(value), _) if value.is_open() => return Ok(progress(machine.store.bind(value, Word::TRUE))),
        (Ok(value @ (Word::TRUE | Word::FALSE)), _) => return Ok(progress(value == Word::TRUE)),
        (Ok(value), _) => return Err(not_boolean(machine, value)),
        (Err(Halt::Failed), _) => return Ok(Progress::Failed),
        (Err(Halt::Fault(fault)), _) => return Err(fault),
        (Err(Halt::Unknown), unknowns) => unknowns,
    };
    let wanted = if result == Word::NONE { Word::TRUE } else { machine.store.deref(result) };
    if wanted != Word::TRUE && wanted != Word::FALSE {
        return Ok(run_backwards(machine, &formula.tree, values, wanted)?.map_or(Progress::Waits(unknowns), progress));
    }
    if let &[node] = &unknowns[..]
        && machine.store.is_large_disjunction(node)
        && drops_one_member(machine, &formula.tree, values, node, wanted == Word::TRUE)
    {
        return Ok(Progress::Done);
    }
    Ok(match survivors(machine, &formula.tree, values, &unknowns, wanted)? {
        Some(left) if !left.is_all && !machine.store.keep_members(unknowns[0], &left.members) => Progress::Failed,
        Some(left) if left.is_decided => Progress::Done,
        Some(left) if !left.is_all => {
            let values: Values = values.iter().map(|&value| machine.store.deref(value)).collect();
            advance(machine, formula, &values, result, pc)?
        }
        _ => Progress::Waits(unknowns),
    })
}

/// Decides a predicate that rules out one value of a large disjunction, without a look at the other members.
fn drops_one_member(machine: &mut Machine, tree: &Tree, values: &[Word], node: Word, wanted: bool) -> bool {
    let is_node = |side: &Tree| matches!(side, Tree::Input { slot, .. } if values[*slot as usize] == node);
    if let Tree::Compare(relation, sides) = tree
        && matches!((relation, wanted), (Relation::NotEqual, true) | (Relation::Equal, false))
        && let Some(own) = sides.iter().position(is_node)
        && let Ok(value) = Evaluation::new(&mut machine.store, &machine.setting, values).term(&sides[1 - own])
        && !value.is_open()
    {
        return machine.store.drop_member(node, value, MOST_TRIALS);
    }
    only_exception(tree, values, node, wanted).is_some_and(|value| machine.store.drop_member(node, value, 0))
}

/// Gives the one unknown operand its value, if two integers decide it. False if they rule out every value.
fn run_backwards(machine: &mut Machine, tree: &Tree, values: &[Word], result: Word) -> Result<Option<bool>, Fault> {
    let word_of = |tree: &Tree| match *tree {
        Tree::Input { slot, .. } => values[slot as usize],
        Tree::Constant(word) => word,
        _ => Word::NONE,
    };
    let (operator, a, b) = match tree {
        Tree::Binary(operator, sides) => (*operator, word_of(&sides[0]), word_of(&sides[1])),
        Tree::Unary(Unary::Negate, inner) => (Operator::Subtract, Word::small(0), word_of(inner)),
        _ => return Ok(None),
    };
    let (unknown, known) = if a.is_open() { (a, b) } else { (b, a) };
    let whole = |word| Number::of(&machine.store, word)?.to_integer();
    let (Some(known), Some(result), false) = (whole(known), whole(result), machine.store.is_lazy(unknown)) else {
        return Ok(None);
    };
    Ok(match invert(operator, known, result, a.is_open()) {
        Inverse::Only(value) => {
            let value = Number::Big(value).within(machine.setting.budget.integer_bits())?.store(&mut machine.store)?;
            Some(machine.store.unify(unknown, value))
        }
        Inverse::Impossible => Some(false),
        Inverse::Anything => None,
    })
}

/// Tries a predicate on each member of its one unknown. `None` if it has to wait with nothing dropped.
fn survivors(
    machine: &mut Machine,
    tree: &Tree,
    values: &[Word],
    unknowns: &[Word],
    wanted: Word,
) -> Result<Option<Survivors>, Fault> {
    let &[node] = unknowns else { return Ok(None) };
    let Some(all) = machine.store.choices(node) else { return Ok(None) };
    if all.others.is_empty()
        && let Some(holds) = solutions(tree, values, node)
    {
        let members = Domain::of_ints(if wanted == Word::TRUE {
            all.ints.intersection(&holds)
        } else {
            all.ints.difference(&holds)
        });
        return Ok(Some(Survivors { is_all: members == all, members, is_decided: true }));
    } else if all.count() > MOST_TRIALS || tree.is_global() {
        return Ok(None);
    }
    let (mut kept, mut is_decided) = (Vec::new(), true);
    for member in all.members() {
        let setting = &machine.setting;
        let word = Some(member.as_term().1).filter(|word| word.as_sort().is_none()).unwrap_or(node);
        let with_member = |slot: u32, _| if values[slot as usize] == node { word } else { values[slot as usize] };
        let outcome = quick::value(tree, &with_member).map(Ok).unwrap_or_else(|| {
            machine.store.trial(|store, _| match store.assume(node, &member) {
                true => Evaluation::new(store, setting, values).term(tree),
                false => Err(Halt::Failed),
            })
        });
        machine.fuel -= 1;
        if machine.fuel % 16 == 0 {
            machine.count_steps()?;
        }
        match outcome {
            Ok(value) if value == wanted => {}
            Ok(Word::TRUE | Word::FALSE) | Err(Halt::Failed) => continue,
            Err(Halt::Unknown) => is_decided = false,
            Err(Halt::Fault(fault)) if !fault.is_local() => return Err(fault),
            Ok(_) | Err(Halt::Fault(_)) => return Ok(None),
        }
        kept.push(member);
    }
    machine.weigh()?;
    Ok(Some(Survivors { is_all: kept.len() as u64 == all.count(), members: kept.into_iter().collect(), is_decided }))
}
