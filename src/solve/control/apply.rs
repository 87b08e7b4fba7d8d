//! Calls whose target is known only at run time: function values, atoms, native relations and `patr`.

use smallvec::SmallVec;

use super::aim;
use crate::code::fault::Fault;
use crate::code::instr::{Code, Pc, Reg, Site};
use crate::code::names::{Meaning, Scope};
use crate::code::native::{Behaviour, Call, Native, Stop, describe};
use crate::code::routine::Routine;
use crate::compile::Compiler;
use crate::solve::machine::choice::Kind;
use crate::solve::machine::extra::Extra;
use crate::solve::machine::{Applied, FAIL, Machine, Next, RETURN};
use crate::solve::wait::sleep;
use crate::syntax::ast::{Expr, Name};
use crate::syntax::patr;
use crate::syntax::problem::{Problem, Span};
use crate::term::cells::{Cells, View};
use crate::term::word::{Shape, Word, tag};

/// About what the code for a text of `patr` takes. It is kept as long as the query is.
const BYTES_PER_NOTATION: usize = 1024;
const BYTES_PER_CHARACTER: usize = 24;
/// What it takes while it is being compiled.
const BYTES_PER_CHARACTER_READ: usize = 128;

fn fault_of(problem: Problem) -> Fault {
    let mut fault = Fault::new(problem.message);
    fault.0.help = problem.help;
    fault
}

pub fn apply(machine: &mut Machine, code: &Code, site: &Site, pc: Pc) -> Next {
    let (function, count) = (machine.store.deref(machine.regs[0]), site.values.len() - 1);

    let label = if machine.store.shape_of(function) == Some(Shape::Closure) {
        machine.store.read(function.address()).name()
    } else if let Some(label) = Applied::label(&machine.applied, pc, function) {
        label
    } else {
        let Some(label) = named(machine, code, function, count, pc)? else {
            return Ok(sleep::at(machine, pc, site, &[function]));
        };
        if function.as_atom().is_some() {
            machine.applied[pc as usize % machine.applied.len()] = Applied { pc, name: function, label };
        }
        label
    };
    let given = if function.tag() == tag::OBJECT { machine.store.object(function).1 } else { &[] };
    let Some(target) = code.at(label).site() else { return Ok(FAIL) };
    if given.len() + count > target.values.len() {
        let takes = target.values.len() - given.len();
        return Err(Fault::new(format!("this function takes {takes} more, but is given {count} arguments")));
    }
    machine.regs.replace_first(given, count);
    if given.len() + count < target.values.len() {
        machine.result = machine.store.new_object(Shape::Closure, label, &machine.regs.first(given.len() + count));
        return Ok(RETURN);
    } else if !target.has_result {
        machine.push_frame(Routine::ReturnTrue.pc(), &[]);
    }
    Ok(label + 1)
}

/// The label of the function that a term names, or `None` if it is too soon to tell.
#[inline(never)]
fn named(machine: &Machine, code: &Code, function: Word, count: usize, pc: Pc) -> Result<Option<Pc>, Fault> {
    // The name of a sort stands for a term of that sort, which is applied as the name would be.
    let sort = machine.store.kind(function).as_sort();
    let name = sort.filter(|&sort| machine.setting.program.names.find(Scope::Main, sort, count).is_some());
    Ok(Some(match name.map_or_else(|| machine.store.view(function), View::Atom) {
        View::Variable | View::Lazy(..) => return Ok(None),
        View::Open if machine.store.runs(function) == Word::NIL => return Ok(None),
        View::Atom(symbol) => {
            let names = &machine.setting.program.names;
            let as_written = || names.find(names.views.of_source(code.span(pc).source), symbol, count);
            let refusal = || fault_of(names.refusal(Scope::Main, Name { symbol, span: Span::default() }, count));
            let definition = names.find(Scope::Main, symbol, count).or_else(as_written).ok_or_else(refusal)?;
            if matches!(
                definition.meaning,
                Meaning::Once | Meaning::Must | Meaning::All | Meaning::Minimize | Meaning::Improving
            ) {
                return Err(Fault::new(format!("`{symbol}` takes a goal, so it must be called by name")));
            } else if matches!(definition.meaning, Meaning::Expectation) {
                return Err(Fault::new(format!("`{symbol}` must be called by name, or given to `each`")));
            }
            definition.label
        }
        _ => {
            return Err(Fault::new(format!(
                "only a function can be applied, and this is {}",
                describe(&machine.store, function)
            )));
        }
    }))
}

#[inline(always)]
fn arguments(machine: &Machine, arity: usize) -> SmallVec<[Word; 8]> {
    let argument = |reg: usize| machine.store.deref(machine.regs[reg as Reg]);
    let mut few = [Word::NONE; 8];
    let Some(wanted) = few.get_mut(..arity) else { return (0..arity).map(argument).collect() };
    wanted.iter_mut().enumerate().for_each(|(reg, word)| *word = argument(reg));
    SmallVec::from_buf_and_len(few, arity)
}

pub fn relation(machine: &mut Machine, native: &Native, site: &Site, pc: Pc) -> Next {
    let Behaviour::Relation(start) = &native.behaviour else { return Ok(FAIL) };
    let args = arguments(machine, native.arity);
    match start(&mut Call { name: native.name, store: &mut machine.store, args: &args, setting: &machine.setting }) {
        Ok(answers) => {
            if let Some(code) = answers.code() {
                machine.setting.code = code.clone();
            }
            let has_new_code = answers.code().is_some();
            machine.push_choice(Kind::Relation, pc, native.arity);
            machine.push_extra(Extra::Answers(answers));
            if has_new_code { Ok(machine.leave(None, FAIL)) } else { next_answer(machine, native, pc) }
        }
        Err(Stop::Fail) => Ok(FAIL),
        Err(Stop::Wait(word)) => Ok(sleep::at(machine, pc, site, &[word])),
        Err(Stop::Fault(fault)) => Err(fault),
    }
}

/// The state is that of the relation's choice point, which is the newest.
pub fn next_answer(machine: &mut Machine, native: &Native, pc: Pc) -> Next {
    let args = arguments(machine, native.arity);
    let aim = machine.propagates.then(|| aim::before(machine));
    let Some((_, Extra::Answers(answers))) = machine.extras.last_mut() else { return Ok(FAIL) };
    aim.into_iter().for_each(|aim| answers.aim(aim));
    let mut call = Call { name: native.name, store: &mut machine.store, args: &args, setting: &machine.setting };
    let attempt = answers.next(&mut call).map_err(|fault| fault.at(machine.setting.code.span(pc)))?;
    if !attempt.more {
        machine.pop_choice();
    }
    let goes_on = aim.map_or(attempt.succeeded, |aim| aim::after(machine, aim, attempt));
    Ok(if goes_on { machine.return_pc() } else { FAIL })
}

pub fn patr(machine: &mut Machine, site: &Site, pc: Pc) -> Next {
    let word = machine.store.deref(machine.regs[0]);
    if word.is_open() && machine.store.runs(word) == Word::NIL {
        return Ok(sleep::at(machine, pc, site, &[word]));
    }
    let Some(text) = machine.store.as_text(word) else {
        return Err(Fault::new(format!("`patr` needs a string, but was given {}", describe(&machine.store, word))));
    };
    let known = machine.notations.get(&text).copied();
    let entry = match known {
        Some(entry) => entry,
        None => {
            machine.setting.budget.check_memory(BYTES_PER_CHARACTER_READ * text.len())?;
            machine.extra_bytes += BYTES_PER_NOTATION + BYTES_PER_CHARACTER * text.len();
            machine.weigh()?;
            let span = machine.setting.code.span(machine.return_pc());
            let read = patr::read(&text, span, machine.setting.budget.limits.bounds).map_err(fault_of)?;
            let goals: Vec<&Expr> = read.goals.iter().collect();
            let entry =
                Compiler::described(&machine.setting.program, &mut machine.setting.code, read.root, &goals, span);
            *machine.notations.entry(text).or_insert(entry.map_err(fault_of)?)
        }
    };
    Ok(if known.is_some() { entry } else { machine.leave(None, entry) })
}
