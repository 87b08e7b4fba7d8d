//! A whole program: gathers the definitions of its files and libraries, and compiles them together.

use std::sync::Arc;

use super::emit::output::Output;
use super::lower::depth::Depth;
use super::lower::procedure::Compiler;
use super::lower::reading;
use super::lower::refinement::Refinements;
use super::prelude::Prelude;
use super::scope::definitions::{Group, define_native, gather};
use super::scope::module::{Module, views};
use super::scope::shapes::shapes;
use super::scope::sorts::hierarchy;
use super::scope::stored;
use super::scope::{applied, hygiene, types};
use crate::code::Program;
use crate::code::expectation::Expectation;
use crate::code::instr::Instr;
use crate::code::names::{Names, Scope};
use crate::code::native::Native;
use crate::code::outlines::Outlines;
use crate::code::routine::Routine;
use crate::code::rules::Rules;
use crate::syntax::ast::{Directive, Expr, ExprKind, Statement, StatementKind};
use crate::syntax::problem::{Problem, Span};
use crate::term::sorts::Recursion;
use crate::term::symbol::Symbol;

/// A library comes after those that it uses. `room` is as in `Program`. With `audits`, the code is for an audit.
pub fn program(
    prelude: &Prelude,
    modules: &[Module],
    natives: &[(Scope, Arc<Native>)],
    room: usize,
    audits: bool,
) -> Result<Program, Vec<Problem>> {
    let mut depth = Depth::default();
    for statement in modules.iter().flat_map(|module| module.statements.iter()) {
        statement.for_each_child(|expr| depth.note(expr));
    }
    depth.with_room(|| lower(prelude, modules, natives, room, audits)).map_err(|problem| vec![problem])?
}

fn lower(
    prelude: &Prelude,
    modules: &[Module],
    natives: &[(Scope, Arc<Native>)],
    room: usize,
    audits: bool,
) -> Result<Program, Vec<Problem>> {
    let mut names = Names::over(Some(prelude.names.clone()), views(modules));
    let (modules, taken) = hygiene::shield(modules, &names.views);
    let scopes: Vec<Scope> = modules.iter().map(|module| names.views.of_source(module.source)).collect();
    let statements =
        modules.iter().zip(&scopes).flat_map(|(module, &scope)| module.statements.iter().map(move |one| (scope, one)));
    let refinements = Refinements::of(statements.clone())?;
    let mut grammars = modules.iter().filter_map(|module| module.typed.as_ref());
    let typed = grammars.next();
    if let Some(second) = grammars.next() {
        return Err(vec![Problem::new(second.span, "a program can use only one TDL grammar, and this is a second")]);
    }
    let mut problems = typed.map_or(Vec::new(), |grammar| grammar.problems.clone());
    let own = typed.map(|grammar| (&**grammar, &mut problems));
    let sorts = hierarchy(statements.clone().map(|(_, statement)| statement), &refinements, room, own);
    let mut sorts = sorts.map_err(|found| [problems.clone(), found].concat())?;
    sorts.tracks_given = audits || (sorts.has_goals() && statements.clone().any(|(_, one)| has_expectation(one)));
    sorts.has_own_object = taken.contains(&Symbol::OBJECT);

    let mut out = Output::default();
    Routine::ALL.iter().for_each(|&routine| out.push(Instr::Routine(routine), Span::default()));
    refinements.declare(&mut sorts, &mut out)?;
    sorts.shapes = shapes(statements.clone().map(|(_, statement)| statement), &sorts);
    natives.iter().for_each(|(scope, native)| define_native(*scope, native, &mut out, &mut names));
    let mut groups = gather(&modules, &mut out, &mut names, &mut problems);
    names.applied = applied::find(&groups, &names);
    let fd = modules.iter().find(|module| module.scope == Scope::Library(Symbol::new("fd")));
    let outline = |group: &Group| Some((group.label, reading::outline(&group.statements)?));
    names.outlines = fd.map(|_| groups.iter().filter_map(outline).collect());
    let sorts = Arc::new(sorts);
    let dynamics = stored::dynamics(&mut groups, &sorts);

    let mut compiler = Compiler::new(&sorts, &names, out, room);
    // In an audit, nothing but the data gives a record.
    (compiler.audits, compiler.implies) = (audits, audits);
    compiler.definitions(&groups, &mut problems);
    let clauses = stored::redirect(&groups, &mut compiler.out, &mut problems);
    let mut rules = Rules::compile(statements.clone(), typed.is_some(), &mut compiler, &mut problems);
    if let Some(grammar) = typed.filter(|grammar| types::expand(grammar, &sorts, room, &mut problems)) {
        rules.add_typed(grammar, &sorts, &mut problems);
    }
    compiler.implies = sorts.tracks_given;
    refinements.compile(&mut compiler, &mut problems);
    let (mut constraints, mut outlines) = (Vec::new(), Outlines::default());
    for (scope, statement) in statements.clone() {
        compiler.scope = scope;
        if let StatementKind::Constraint { shape, guard } = &statement.kind {
            compiler.in_unfolding = sorts.recursion(constraints.len() as u32) != Recursion::Apart;
            if sorts.tracks_given {
                outlines.add(shape, guard.as_ref(), statement.span);
            }
            match compiler.constraint(shape, guard.as_ref(), statement.span) {
                Ok(entry) => constraints.push(entry),
                Err(problem) => problems.push(problem),
            }
            compiler.in_unfolding = false;
        }
    }
    for (sort, _) in statements.flat_map(|(_, statement)| statement.directed(Directive::Closed)) {
        constraints.push(compiler.expectation(Expectation::Closed, sort.span));
    }
    if !problems.is_empty() {
        problems.sort_by_key(|problem| (problem.span.source, problem.span.start));
        return Err(problems);
    }
    if let Some(fd) = fd {
        // Errors, traces and explanations pass over its `label` as they do over the prelude's.
        compiler.out.spans.iter_mut().filter(|span| span.source == fd.source).for_each(|span| *span = Span::default());
    }
    let mut code = prelude.code.clone();
    compiler.link(&mut code);
    Ok(Program { code, sorts, dynamics, clauses, names, constraints, outlines, rules, room })
}

/// Whether a statement is a `closed`, or may call `default` or `required`.
fn has_expectation(statement: &Statement) -> bool {
    let is_named =
        |expr: &Expr| matches!(expr.kind, ExprKind::Name(name) if matches!(name.as_str(), "default" | "required"));
    let mut found = matches!(statement.kind, StatementKind::Directive(Directive::Closed, _));
    statement.for_each_expr(|expr| {
        found |= matches!(&expr.kind, ExprKind::Call(callee, args) if is_named(callee) || args.first().is_some_and(is_named))
    });
    found
}
