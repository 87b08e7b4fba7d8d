//! What each name that a program writes stands for. It makes no code, so it goes on past every error. It uses `scope`.

mod shape;
mod walk;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::emit::output::Output;
use super::prelude::Prelude;
use super::scope::definitions::{define_native, gather};
use super::scope::module::{Module, views};
use super::scope::{applied, hygiene};
use crate::code::instr::Pc;
use crate::code::names::{Names, Scope};
use crate::code::native::Native;
use crate::syntax::ast::{Expr, ExprKind, Name, Statement, StatementKind};
use crate::syntax::problem::{Problem, Remedy, SourceId, Span};
use crate::term::sorts::BUILTIN;
use crate::term::symbol::Symbol;

/// What a name stands for. Two names with equal ones must be spelled alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Referent {
    /// A clause or a function, by its label.
    Callable(Pc),
    /// What is called and has no definition.
    Unknown(Symbol),
    Sort(Symbol),
    Feature(Symbol),
    Atom(Symbol),
    /// A variable, by its first place.
    Variable(Span),
    /// A file or a library, for which the whole of a `use` stands.
    File(SourceId),
}

#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub name: Symbol,
    /// It starts at the name, and may take in the brackets that follow.
    pub span: Span,
    pub statement: Span,
    pub referent: Referent,
    pub defines: bool,
}

/// A call that no definition fits.
pub struct Stray {
    pub name: Name,
    pub statement: Span,
    scope: Scope,
    count: usize,
    /// The whole call, if it stands where data could.
    as_term: Option<Span>,
}

pub struct Survey {
    pub names: Names,
    /// The first is the prelude.
    pub modules: Vec<Module>,
    /// The sorts that a bare name means, and those together with the ones that are only used.
    declared: FxHashSet<Symbol>,
    sorts: FxHashSet<Symbol>,
    pub occurrences: Vec<Occurrence>,
    pub strays: Vec<Stray>,
}

impl Survey {
    /// `modules` starts with the prelude's. Only the statements that are `wanted` have their names listed.
    pub fn of(
        prelude: &Prelude,
        modules: &[Module],
        natives: &[(Scope, Arc<Native>)],
        wanted: impl Fn(Span) -> bool,
    ) -> Survey {
        let (mut names, mut out) = (Names::over(Some(prelude.names.clone()), views(&modules[1..])), Output::default());
        let shielded = hygiene::shield(&modules[1..], &names.views).0;
        natives.iter().for_each(|(scope, native)| define_native(*scope, native, &mut out, &mut names));
        let groups = gather(&shielded, &mut out, &mut names, &mut Vec::new());
        names.applied = applied::find(&groups, &names);

        let statements = || shielded.iter().flat_map(|module| module.statements.iter());
        let declared: FxHashSet<Symbol> = statements().flat_map(Statement::declared_sorts).chain(BUILTIN).collect();
        let mut sorts = declared.clone();
        for statement in statements() {
            if let StatementKind::Rule(rule) = &statement.kind {
                sorts.extend(rule.daughters.iter().chain([&rule.mother]).filter_map(Expr::sort));
            }
            statement.for_each_expr(|expr| {
                sorts.extend(if let ExprKind::Record(sort, _) = expr.kind { sort } else { None })
            });
        }
        let modules = modules[..1].iter().cloned().chain(shielded).collect();
        let mut survey = Survey { names, modules, declared, sorts, occurrences: Vec::new(), strays: Vec::new() };
        (survey.occurrences, survey.strays) = walk::all(&survey, wanted);
        survey
    }

    /// The scope that a source is read in.
    pub fn scope(&self, source: SourceId) -> Scope {
        if source == self.modules[0].source { Scope::Prelude } else { self.names.views.of_source(source) }
    }

    /// Whether it is a sort, even one that is only used.
    pub fn has_sort(&self, name: Symbol) -> bool {
        self.sorts.contains(&name)
    }

    /// What a call of `name` is most likely meant to reach.
    pub fn called(&self, scope: Scope, name: Symbol, count: usize) -> Referent {
        let found = self.names.find(scope, name, count).or_else(|| self.names.find(scope, name, 0));
        found.map_or(Referent::Unknown(name), |found| Referent::Callable(found.label))
    }

    /// What a bare name is as a term.
    pub fn bare(&self, scope: Scope, name: Symbol) -> Referent {
        let is_sort = if scope == Scope::Prelude { BUILTIN.contains(&name) } else { self.declared.contains(&name) };
        if is_sort { Referent::Sort(name) } else { Referent::Atom(name) }
    }

    pub fn problem(&self, stray: &Stray) -> Problem {
        let problem = self.names.refusal(stray.scope, stray.name, stray.count);
        match stray.as_term.filter(|_| problem.help.as_ref().is_some_and(|help| help.contains("to build data"))) {
            Some(call) => problem.with_remedy(Remedy::Build(call)),
            None => problem,
        }
    }
}
