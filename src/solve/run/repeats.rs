//! Noticing that a query which passes a limit has a call that repeats one of its ancestors, so that `tabled` would end it.
//!
//! A last call leaves no frame, so nothing tells what its ancestors were. But once a query nears a limit, a few thousand
//! of its calls each get a frame that holds a hash of the call. Two equal ones in one chain of frames are a repeat.

use rustc_hash::FxHashSet;

use crate::code::fault::{Cause, Fault};
use crate::code::instr::{Code, Instr, Pc};
use crate::code::routine::Routine;
use crate::solve::machine::Machine;
use crate::term::cells::Cells;
use crate::term::graph::interned::Likeness;
use crate::term::word::Word;

/// Of a call with more parts than this, nothing is noted.
const MOST_PARTS: usize = 256;

/// Gives the call that is about to be made its frame, and has the next one come here too.
#[cold]
pub fn mark_call(machine: &mut Machine, target: Pc, arity: usize) {
    machine.calls_to_mark -= 1;
    let (hash, is_whole) =
        Likeness::default().outline(&machine.store, machine.regs.first(arity).iter().copied(), MOST_PARTS);
    if is_whole {
        machine.push_frame(Routine::Marked.pc(), &[Word::small(target.into()), Word::small((hash >> 8) as i64)]);
    }
    machine.granted -= machine.fuel;
    machine.fuel = 0;
}

/// `fault` with advice, if it is for a limit and the running call repeats an ancestor.
#[cold]
pub fn advise(machine: &Machine, code: &Code, mut fault: Fault) -> Fault {
    if !matches!(fault.0.cause, Cause::Steps | Cause::Time | Cause::Memory) {
        return fault;
    }
    let (store, mut seen, mut repeated) = (&machine.store, FxHashSet::default(), FxHashSet::default());
    for frame in machine.frames().filter(|frame| store.read(frame.address()).name() == Routine::Marked.pc()) {
        if let [_, target, hash] = *store.object(frame).1
            && !seen.insert((target, hash))
        {
            repeated.insert(target.to_int() as Pc);
        }
    }
    let is_stored = |entry| matches!(code.at(entry), Instr::Stored(_) | Instr::Relation(..));
    let found = code.named_clauses().find(|&(.., entry)| repeated.contains(&entry) && !is_stored(entry));
    if let Some((name, arity, _)) = found {
        let other = fault.0.help.take().map(|help| format!(". Otherwise {help}")).unwrap_or_default();
        let advice = format!("a call to `{name}` repeats one that it came from: declare `tabled {name}/{arity}.`");
        fault.0.help = Some(format!("{advice} to have each call worked out once{other}"));
    }
    fault
}
