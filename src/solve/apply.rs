//! Calls whose target is known only at run time: function values, atoms, native relations and `patr`.

use smallvec::SmallVec;

use super::choice::{Extra, Kind};
use super::machine::{FAIL, Machine, Next, RETURN};
use crate::compile::Compiler;
use crate::compile::code::{Code, Pc, Reg, Routine, Site};
use crate::compile::fault::Fault;
use crate::compile::names::{Meaning, Scope};
use crate::compile::native::{Behaviour, Call, Native, Stop, describe};
use crate::syntax::ast::{Expr, Name};
use crate::syntax::patr;
use crate::syntax::problem::{Problem, Span};
use crate::term::cells::{Cells, View};
use crate::term::word::{Shape, Word};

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

impl Machine {
    pub(super) fn apply(&mut self, code: &Code, site: &Site, pc: Pc) -> Next {
        let (function, count) = (self.store.deref(self.regs[0]), site.values.len() - 1);
        let mut args: SmallVec<[Word; 8]> = SmallVec::new();
        // The name of a sort stands for a term of that sort, which is applied as the name would be.
        let sort = self.store.kind(function).as_sort();
        let name = sort.filter(|&sort| self.setting.program.names.find(Scope::Main, sort, count).is_some());
        let label = match name.map_or_else(|| self.store.view(function), View::Atom) {
            View::Variable | View::Lazy(..) => return Ok(self.sleep_at(pc, site, &[function])),
            View::Open if self.store.runs(function) == Word::NIL => return Ok(self.sleep_at(pc, site, &[function])),
            View::Closure(label, given) => {
                args.extend_from_slice(given);
                label
            }
            View::Atom(symbol) => {
                let names = &self.setting.program.names;
                let refusal = || fault_of(names.refusal(Scope::Main, Name { symbol, span: Span::default() }, count));
                let definition = names.find(Scope::Main, symbol, count).ok_or_else(refusal)?;
                if matches!(definition.meaning, Meaning::Once | Meaning::All | Meaning::Minimize) {
                    return Err(Fault::new(format!("`{symbol}` takes a goal, so it must be called by name")));
                }
                definition.label
            }
            _ => {
                return Err(Fault::new(format!(
                    "only a function can be applied, and this is {}",
                    describe(&self.store, function)
                )));
            }
        };
        args.extend((1..=count as Reg).map(|reg| self.regs[reg]));
        let Some(target) = code.at(label).site() else { return Ok(FAIL) };
        if args.len() > target.values.len() {
            let takes = target.values.len() + count - args.len();
            return Err(Fault::new(format!("this function takes {takes} more, but is given {count} arguments")));
        } else if args.len() < target.values.len() {
            self.result = self.store.new_object(Shape::Closure, label, &args);
            return Ok(RETURN);
        } else if !target.has_result {
            self.push_frame(Routine::ReturnTrue.pc(), &[]);
        }
        self.regs.first(args.len()).copy_from_slice(&args);
        Ok(label + 1)
    }

    fn arguments(&self, arity: usize) -> SmallVec<[Word; 8]> {
        (0..arity as Reg).map(|reg| self.store.deref(self.regs[reg])).collect()
    }

    pub(super) fn relation(&mut self, native: &Native, site: &Site, pc: Pc) -> Next {
        let Behaviour::Relation(start) = &native.behaviour else { return Ok(FAIL) };
        let args = self.arguments(native.arity);
        match start(&mut Call { name: native.name, store: &mut self.store, args: &args, setting: &self.setting }) {
            Ok(answers) => {
                if let Some(code) = answers.code() {
                    self.setting.code = code.clone();
                }
                let has_new_code = answers.code().is_some();
                self.push_choice(Kind::Relation, pc, native.arity);
                self.push_extra(Extra::Answers(answers));
                if has_new_code { Ok(self.leave(None, FAIL)) } else { self.next_answer(native, pc) }
            }
            Err(Stop::Fail) => Ok(FAIL),
            Err(Stop::Wait(word)) => Ok(self.sleep_at(pc, site, &[word])),
            Err(Stop::Fault(fault)) => Err(fault),
        }
    }

    /// The state is that of the relation's choice point, which is the newest.
    pub(super) fn next_answer(&mut self, native: &Native, pc: Pc) -> Next {
        let args = self.arguments(native.arity);
        let Some((_, Extra::Answers(answers))) = self.extras.last_mut() else { return Ok(FAIL) };
        let mut call = Call { name: native.name, store: &mut self.store, args: &args, setting: &self.setting };
        let attempt = answers.next(&mut call).map_err(|fault| fault.at(self.setting.code.span(pc)))?;
        if !attempt.more {
            self.pop_choice();
        }
        Ok(if attempt.succeeded { self.return_pc() } else { FAIL })
    }

    pub(super) fn patr(&mut self, site: &Site, pc: Pc) -> Next {
        let word = self.store.deref(self.regs[0]);
        if word.is_open() && self.store.runs(word) == Word::NIL {
            return Ok(self.sleep_at(pc, site, &[word]));
        }
        let Some(text) = self.store.as_text(word) else {
            return Err(Fault::new(format!("`patr` needs a string, but was given {}", describe(&self.store, word))));
        };
        let known = self.notations.get(&text).copied();
        let entry = match known {
            Some(entry) => entry,
            None => {
                self.setting.budget.check_memory(BYTES_PER_CHARACTER_READ * text.len())?;
                self.extra_bytes += BYTES_PER_NOTATION + BYTES_PER_CHARACTER * text.len();
                self.weigh()?;
                let span = self.setting.code.span(self.return_pc());
                let read = patr::read(&text, span, self.setting.budget.limits.bounds).map_err(fault_of)?;
                let goals: Vec<&Expr> = read.goals.iter().collect();
                let entry = Compiler::described(&self.setting.program, &mut self.setting.code, read.root, &goals, span);
                *self.notations.entry(text).or_insert(entry.map_err(fault_of)?)
            }
        };
        Ok(if known.is_some() { entry } else { self.leave(None, entry) })
    }
}
