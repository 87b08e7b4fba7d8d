//! Choosing the clause or the rule that a call goes on with.

use crate::code::instr::{Code, Pc, RuleHead};
use crate::code::select::{Method, RuleTable, Selector};
use crate::solve::machine::choice::Kind;
use crate::solve::machine::instantiate::{matches, unify_part};
use crate::solve::machine::{FAIL, Machine};
use crate::solve::wait::sleep;
use crate::term::cells::Cells;
use crate::term::word::Word;

/// The first clause that a call could match, leaving a choice point if there is another.
#[inline(never)]
pub fn first_clause(machine: &mut Machine, selector: &Selector, pc: Pc) -> Pc {
    let (first, rest) = match &selector.method {
        Method::Few(masks) => {
            Kind::among_few(selector, masks.candidates(&machine.store, |reg| machine.regs.get(reg)).unwrap_or(0))
        }
        Method::Many(indexes) => {
            Kind::among_many(selector, indexes.next_few(&machine.store, &machine.regs.first(selector.arity), 0))
        }
        Method::Rules(table, from) => return next_rule(machine, table, selector.arity, *from),
    };
    rest.into_iter().for_each(|rest| machine.push_choice(rest, pc, selector.arity));
    first
}

/// The next of the clauses that are `left` at the newest choice point, which the machine has gone back to.
pub fn next_clause(machine: &mut Machine, selector: &Selector, left: Kind) -> Pc {
    let (next, rest) = match (left, &selector.method) {
        (Kind::FewClauses { next, rest }, _) => (next, Kind::few(selector, rest)),
        (Kind::ManyClauses(known), Method::Many(indexes)) => {
            let search = |from| indexes.next_few(&machine.store, &machine.regs.first(selector.arity), from);
            Kind::among_many(selector, known.take_first().map_or_else(search, Some))
        }
        _ => (FAIL, None),
    };
    match (rest, machine.choices.last_mut()) {
        (Some(rest), Some(choice)) => choice.kind = rest,
        _ => machine.pop_choice(),
    }
    next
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
