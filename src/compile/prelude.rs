//! The prelude, compiled by itself. It means the same in every program, so they all share its code and its names.

use std::sync::Arc;

use super::emit::output::Output;
use super::lower::procedure::Compiler;
use super::lower::refinement::Refinements;

use super::scope::definitions::{define, define_native, gather};
use super::scope::module::{Module, views};
use super::scope::{applied, sorts};
use crate::code::instr::{Code, Instr, PRELUDE_START, Site, Wording};
use crate::code::names::{Meaning, Names, Scope};
use crate::code::native::Native;
use crate::code::routine::Routine;
use crate::syntax::problem::{Problem, Span};
use crate::term::symbol::Symbol;

pub struct Prelude {
    pub code: Code,
    pub names: Arc<Names>,
}

impl Prelude {
    pub fn compile(module: &Module, natives: impl Iterator<Item = Native>) -> Result<Prelude, Vec<Problem>> {
        let (modules, mut problems) = (std::slice::from_ref(module), Vec::new());
        let (mut out, mut names) =
            (Output { start: PRELUDE_START, ..Output::default() }, Names::over(None, views(modules)));
        define_special_forms(&mut out, &mut names);
        natives.for_each(|native| define_native(Scope::Prelude, &Arc::new(native), &mut out, &mut names));
        let groups = gather(modules, &mut out, &mut names, &mut problems);
        names.applied = applied::find(&groups, &names);
        let sorts = sorts::hierarchy(std::iter::empty(), &Refinements::default(), usize::MAX, None)?;
        let (mut compiler, mut code) = (Compiler::new(&sorts, &names, out, usize::MAX), Code::default());
        compiler.definitions(&groups, &mut problems);
        compiler.link(&mut code);
        if problems.is_empty() { Ok(Prelude { code, names: Arc::new(names) }) } else { Err(problems) }
    }
}

fn define_special_forms(out: &mut Output, names: &mut Names) {
    let mut special =
        |name, arity, meaning| define(Symbol::new(name), Scope::Prelude, arity, meaning, Span::default(), out, names);
    special("once", 1, Meaning::Once);
    special("must", 1, Meaning::Must);
    special("all", 2, Meaning::All);
    special("minimize", 2, Meaning::Minimize);
    special("improving", 2, Meaning::Improving);
    special("default", 2, Meaning::Expectation);
    special("required", 1, Meaning::Expectation);
    let (force, patr) = (special("force", 1, Meaning::Force), special("patr", 1, Meaning::Function));
    out.point(force, Routine::Need.pc());
    out.point(patr, out.here());
    out.push(Instr::Patr(Site::entry(Wording::Call(Symbol::new("patr")), 1, true)), Span::default());
}
