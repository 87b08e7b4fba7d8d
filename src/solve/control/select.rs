//! Choosing the clause or the rule that a call goes on with.

use crate::code::indexes::Indexes;
use crate::code::instr::{Code, Instr, Pc, RuleHead};
use crate::code::select::{Method, RuleTable, Selector};
use crate::solve::machine::choice::Kind;
use crate::solve::machine::instantiate::{matches, unify_part};
use crate::solve::machine::{FAIL, Machine};
use crate::solve::wait::sleep;
use crate::term::cells::Cells;
use crate::term::word::Word;

/// The first clause that a call could match, leaving a choice point if there is another.
#[inline(always)]
pub fn first_clause(machine: &mut Machine, selector: &Selector, pc: Pc) -> Pc {
    let masks = match &selector.method {
        Method::Few(masks) => masks,
        Method::Many(indexes) => return first_of_many(machine, selector, indexes, pc),
        Method::Rules(table, from) => return next_rule(machine, table, selector.arity, *from),
    };
    let candidates = masks.candidates(&machine.store, |reg| machine.regs[reg]);
    let others = candidates & candidates.wrapping_sub(1);
    if others != 0 {
        let next = selector.starts[others.trailing_zeros() as usize];
        machine.push_choice(Kind::FewClauses { next, rest: others & (others - 1) }, pc, selector.arity);
    }
    selector.starts.get(candidates.trailing_zeros() as usize).copied().unwrap_or(FAIL)
}

#[inline(never)]
fn first_of_many(machine: &mut Machine, selector: &Selector, indexes: &Indexes, pc: Pc) -> Pc {
    let Some((first, rest)) = indexes.next_few(&machine.store, &machine.regs.first(selector.arity), 0) else {
        return FAIL;
    };
    if !rest.is_empty() {
        machine.push_choice(Kind::ManyClauses(rest), pc, selector.arity);
    }
    selector.starts[first as usize]
}

/// Goes back to the newest choice point, which is among many clauses, and on to the next of them.
#[inline(never)]
pub fn next_of_many(machine: &mut Machine, code: &Code) -> Pc {
    let choice = machine.restore();
    let (Kind::ManyClauses(left), Instr::Select(selector)) = (choice.kind, code.at(choice.pc)) else { return FAIL };
    let found = match (left.take_first(), &selector.method) {
        (Err(from), Method::Many(indexes)) => {
            indexes.next_few(&machine.store, &machine.regs.first(selector.arity), from)
        }
        (known, _) => known.ok(),
    };
    match (found, machine.choices.last_mut()) {
        (Some((_, rest)), Some(kept)) if !rest.is_empty() => kept.kind = Kind::ManyClauses(rest),
        _ => machine.drop_clauses(choice.saved),
    }
    found.map_or(FAIL, |(number, _)| selector.starts[number as usize])
}

/// If no rule fits, the last is left to say so, as it would without the indexes.
#[inline(never)]
fn next_rule(machine: &mut Machine, table: &RuleTable, arity: usize, from: u32) -> Pc {
    let first = table.indexes.next(&machine.store, &machine.regs.first(arity), from);
    table.starts[first.map_or(table.starts.len() - 1, |rule| rule as usize)]
}

/// The argument that is a variable or a lazy value, if all the others match. Then no trial is needed.
#[inline(always)]
fn only_obstacle(machine: &mut Machine, head: &RuleHead) -> Option<Word> {
    let mut obstacle = None;
    for (reg, term) in if head.is_simple { &head.patterns[..] } else { &[] } {
        let word = machine.store.deref(machine.regs[*reg]);
        if obstacle.is_none() && (machine.store.is_free(word) || machine.store.is_lazy(word)) {
            obstacle = Some(word);
        } else {
            matches(&machine.store, &mut machine.regs, word, term).ok()?;
        }
    }
    obstacle
}

/// Skips a rule whose head the arguments cannot unify with. Otherwise the call sleeps on what that would change.
#[inline(never)]
pub fn match_by_trial(machine: &mut Machine, code: &Code, head: &RuleHead, pc: Pc) -> Pc {
    let Some(site) = code.at(head.function).site() else { return pc + 1 };
    if let Some(word) = only_obstacle(machine, head) {
        return sleep::at(machine, head.function, site, &[word]);
    }
    let regs = &mut machine.regs;
    let trial = machine.store.trial(|store, mark| {
        let unifies = head.patterns.iter().all(|(reg, term)| unify_part(store, regs, regs[*reg], term));
        unifies.then(|| (store.touched_since(mark), store.reached_since(mark)))
    });
    let Some((touched, reached)) = trial else { return pc + 1 };
    let next = sleep::at(machine, head.function, site, &touched);
    sleep::unfold_each(machine, reached);
    next
}
