//! What a query that has run out of time can still give: advice, and the best answer of a `minimize`.

use std::sync::Arc;

use crate::code::fault::{Cause, Fault};
use crate::code::instr::{Enclosure, Instr};
use crate::solve::control::minimize;
use crate::solve::machine::choice::{Kind, Purpose};
use crate::solve::machine::extra::{Best, Extra};
use crate::solve::machine::{Entry, Finish, Machine, Outcome, RETURN};
use crate::term::cells::HostValue;

/// Adds what it can to the fault that has ended a machine's search.
#[cold]
pub fn enrich(machine: &mut Machine, mut fault: Fault) -> Fault {
    if !matches!(fault.0.cause, Cause::Time | Cause::Steps) || machine.setting.budget.is_overtime() {
        return fault;
    }
    let is_labelling = machine.choices.iter().any(|choice| {
        choice.kind == Kind::Relation
            && matches!(machine.setting.code.at(choice.pc), Instr::Relation(native, _) if native.name.as_str() == "$choose")
    });
    if let Some(help) = fault.0.help.as_mut().filter(|_| is_labelling && !machine.propagates) {
        help.insert_str(0, "it was labelling, so try `use fd.`, which narrows more; or ");
    }
    if fault.0.cause == Cause::Time {
        let (budget, observer) = (machine.setting.budget.clone(), machine.observer.take());
        fault.0.best = best_answer(machine);
        (machine.setting.budget, machine.observer) = (budget, observer);
    }
    fault
}

/// Ends the outermost `minimize` with what it has, and briefly runs the rest of the query on that. If the rest takes
/// long or calls the host, which must not act on an answer that is not given, it is left out.
fn best_answer(machine: &mut Machine) -> Option<HostValue> {
    let base = machine.choices.iter().rposition(|choice| choice.kind == Kind::Base)?;
    let (index, _) = machine.extras.iter().rev().find(|(index, extra)| {
        let choice = machine.choices[*index];
        *index > base
            && (choice.purpose(), choice.barrier) == (Some(Purpose::Enclosed(Enclosure::Minimize)), 0)
            && matches!(extra, Extra::Best(Best::Found(_, graph)) if !graph.has_lazy_value())
    })?;
    machine.cut(index + 1);
    machine.ready.clear();
    machine.woken.clear();
    let pc = machine.restore().pc;
    Some(minimize::adopt_best(machine, pc)).filter(|&next| next == RETURN)?;
    (machine.setting.budget, machine.pause_at) = (machine.setting.budget.overtime(), u64::MAX);

    let depth = machine.choices.len();
    machine.open();
    let answer =
        |machine: &mut Machine| machine.next().map(|outcome| (outcome == Outcome::Answer).then(|| machine.found()));
    machine.start(Entry::TRUE, &[], Finish::AsItStands);
    let best = answer(machine).ok().flatten().and_then(|so_far| {
        (machine.frame, machine.pc) = (machine.choices[depth].frame, RETURN);
        answer(machine).unwrap_or(Some(so_far))
    });
    machine.cut(depth);
    Some(Arc::new(best?))
}
