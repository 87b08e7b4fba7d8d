//! Compiling a goal or a term by itself. A saved state needs that for code which the program does not have.

use super::depth::Depth;
use super::goals::{Lowered, Position};
use super::nested::wording;
use super::procedure::Compiler;
use super::variables::as_params;
use crate::code::Program;
use crate::code::instr::{Code, Instr, Pc, Site};
use crate::code::names::Scope;
use crate::compile::emit::output::Output;
use crate::syntax::ast::Expr;
use crate::syntax::problem::Span;
use crate::term::symbol::Symbol;

pub struct Fragment<'a> {
    pub expr: &'a Expr,
    /// The variables that are its arguments.
    pub values: &'a [Symbol],
    pub is_term: bool,
    pub scope: Scope,
    /// The place of all its instructions.
    pub span: Span,
}

impl Compiler<'_> {
    /// Adds to `code` a procedure that runs the fragment, and at which a goal can sleep.
    pub fn fragment(program: &Program, code: &mut Code, fragment: Fragment) -> Lowered<Pc> {
        let (Fragment { expr, values, is_term, scope, span }, mut depth) = (fragment, Depth::default());
        depth.note(expr);
        depth.with_room(|| {
            let out = Output { start: code.end(), ..Output::default() };
            let mut compiler = Compiler::new(&program.sorts, &program.names, out, program.room);
            compiler.scope = scope;
            let label = Instr::Label(Site::entry(wording(expr, values), values.len(), is_term));
            let start = compiler.procedure(Some(label), &as_params(values, span), [expr], span, |body| {
                if is_term { body.term(expr, Position::Last).map(drop) } else { body.goal(expr, Position::Last) }
            })?;
            compiler.out.spans.fill(span);
            compiler.link(code);
            Ok(start)
        })?
    }
}
