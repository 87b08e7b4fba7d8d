//! Running a native that keeps its place when it has to wait, so that a list which becomes known piece by piece is
//! walked once in all.

use crate::code::instr::{Pc, Reg, Site};
use crate::code::native::{Behaviour, Call, Native, Progress, Stop};
use crate::solve::machine::{FAIL, Machine, Next, RETURN};
use crate::solve::wait::sleep;
use crate::term::cells::Cells;

/// The registers hold the arguments and then the notes.
pub fn resume(machine: &mut Machine, native: &Native, site: &Site, pc: Pc) -> Next {
    let Behaviour::Resumable(run) = &native.behaviour else { return Ok(FAIL) };
    let mut progress = Progress::from_values(&machine.regs.first(site.values.len()));
    let mut args = progress.args.clone();
    args.iter_mut().for_each(|arg| *arg = machine.store.deref(*arg));
    let mut call = Call { name: native.name, store: &mut machine.store, args: &args, setting: &machine.setting };
    match run(&mut call, &mut progress) {
        Ok(result) => machine.result = result,
        Err(Stop::Wait(word)) => {
            (0 as Reg..).zip(progress.values()).for_each(|(reg, value)| machine.regs[reg] = value);
            progress.also_awaited.push(word);
            sleep::at(machine, pc, site, &progress.also_awaited);
        }
        Err(Stop::Fail) => return Ok(FAIL),
        Err(Stop::Fault(fault)) => return Err(fault),
    }
    machine.result = machine.store.list(&progress.front, machine.result);
    machine.weigh()?;
    Ok(RETURN)
}
