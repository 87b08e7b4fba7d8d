//! Keeps the sorts that a program declares out of the libraries, and those of each library out of the others.
//!
//! A library's bare name is an atom unless the library, or one that it uses, declares it. Its sorts are common to all,
//! so that a program can add rules and subsorts, until the program declares one in a way that would change what the
//! library does. From then on the two are different sorts that are spelled alike.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::module::Module;
use crate::code::names::{Scope, Views};
use crate::syntax::ast::{Directive, Expr, ExprKind, Operator, Statement, StatementKind};
use crate::term::sorts::BUILTIN;
use crate::term::symbol::Symbol;

type Set = FxHashSet<Symbol>;

/// The modules, with the libraries' names resolved, and the names whose twins the libraries now use.
pub fn shield(modules: &[Module], views: &Views) -> (Vec<Module>, Set) {
    let of = |module: &Module| Set::from_iter(module.statements.iter().flat_map(Statement::declared_sorts));
    let declared: Vec<Set> = modules.iter().map(of).collect();
    if declared.iter().all(Set::is_empty) {
        return (modules.to_vec(), Set::default());
    }
    let anywhere: Set = declared.iter().flatten().copied().filter(|sort| !BUILTIN.contains(sort)).collect();
    let taken = taken(modules);
    let shielded = |module: &Module| {
        if module.scope == Scope::Main {
            return module.clone();
        }
        let seen =
            modules.iter().zip(&declared).filter(|(other, _)| views.distance(module.scope, other.scope).is_some());
        // The sorts of a file are common to all, even if its other names are apart.
        let taken = if module.is_file() { &Set::default() } else { &taken };
        let shield = Shield { anywhere: &anywhere, known: seen.flat_map(|(_, sorts)| sorts).copied().collect(), taken };
        if !module.statements.iter().any(|statement| shield.touches(statement)) {
            return module.clone();
        }
        let statements = module.statements.iter().cloned().map(|statement| shield.statement(statement));
        Module { statements: Arc::new(statements.collect()), ..module.clone() }
    };
    (modules.iter().map(shielded).collect(), taken)
}

/// The sorts of the libraries that the program's declarations would change.
fn taken(modules: &[Module]) -> Set {
    let statements = |is_own: bool| {
        let modules = modules.iter().filter(move |module| module.is_file() == is_own);
        modules.flat_map(|module| module.statements.iter())
    };
    let (mut theirs, mut their_values) = (Set::default(), Set::default());
    for statement in statements(false) {
        theirs.extend(statement.declared_sorts());
        match &statement.kind {
            StatementKind::Enumeration { name, .. } | StatementKind::Refinement { name, .. } => {
                their_values.insert(name.symbol);
            }
            StatementKind::Rule(rule) => {
                theirs.extend(rule.daughters.iter().chain([&rule.mother]).filter_map(Expr::sort))
            }
            _ => {}
        }
        statement
            .for_each_expr(|expr| theirs.extend(if let ExprKind::Record(sort, _) = expr.kind { sort } else { None }));
    }
    theirs.retain(|sort| !BUILTIN.contains(sort));
    if theirs.is_empty() {
        return theirs;
    }
    let (mut children, mut defined, mut values) =
        (FxHashMap::<Symbol, Vec<Symbol>>::default(), Vec::new(), Set::default());
    for statement in statements(true) {
        match &statement.kind {
            StatementKind::Subsort { below, above } => children.entry(above.symbol).or_default().push(below.symbol),
            StatementKind::Enumeration { name, .. } | StatementKind::Refinement { name, .. } => {
                values.insert(name.symbol);
            }
            _ => defined.extend(statement.declared_sorts()),
        }
    }
    let at_or_below = |mut pending: Vec<Symbol>| {
        let mut found = Set::default();
        while let Some(sort) = pending.pop() {
            if found.insert(sort) {
                pending.extend(children.get(&sort).into_iter().flatten());
            }
        }
        found
    };
    let mut taken = &at_or_below(defined.into_iter().chain(values.iter().copied()).collect()) & &theirs;
    // Two of a library's sorts must not come to overlap, nor a sort of values to hold feature terms.
    let mut owners = FxHashMap::default();
    for &sort in &theirs {
        for below in at_or_below(vec![sort]) {
            if let Some(other) = owners.insert(below, sort) {
                taken.extend([sort, other]);
            }
            taken.extend((their_values.contains(&sort) && below != sort && !values.contains(&below)).then_some(sort));
        }
    }
    taken
}

/// What one library makes of names.
struct Shield<'a> {
    /// The sorts that any file or library declares, and those that this one knows of.
    anywhere: &'a Set,
    known: Set,
    taken: &'a Set,
}

impl Shield<'_> {
    fn touches(&self, statement: &Statement) -> bool {
        let mut touches = !self.taken.is_empty();
        statement.for_each_expr(|expr| touches |= matches!(expr.kind, ExprKind::Name(name) if self.is_foreign(name)));
        touches
    }

    fn is_foreign(&self, name: Symbol) -> bool {
        self.anywhere.contains(&name) && !self.known.contains(&name)
    }

    fn sort(&self, name: &mut Symbol) {
        if self.taken.contains(name) {
            *name = name.twin();
        }
    }

    fn statement(&self, mut statement: Statement) -> Statement {
        match &mut statement.kind {
            StatementKind::Subsort { below, above } => {
                [below, above].into_iter().for_each(|name| self.sort(&mut name.symbol))
            }
            StatementKind::Enumeration { name, .. } => self.sort(&mut name.symbol),
            StatementKind::Refinement { name, shape, guard } => {
                self.sort(&mut name.symbol);
                guard.iter_mut().chain([shape]).for_each(|expr| self.expr(expr));
            }
            StatementKind::Directive(Directive::Closed, sorts) => {
                sorts.iter_mut().for_each(|sort| self.sort(&mut sort.name.symbol))
            }
            StatementKind::Rule(rule) => {
                rule.daughters.iter_mut().chain([&mut rule.mother]).for_each(|category| self.category(category));
                rule.guard.iter_mut().chain(&mut rule.cost).for_each(|expr| self.expr(expr));
            }
            // The compiler reads these facts as they are written.
            StatementKind::Clause { head, .. }
                if matches!(head.name.symbol.as_str(), "parse_option" | "extensible") =>
            {
                head.params.iter_mut().for_each(|param| self.category(param))
            }
            _ => statement.for_each_child_mut(|expr| self.expr(expr)),
        }
        statement
    }

    /// Here a bare name is a sort, whatever is declared.
    fn category(&self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Name(sort) => self.sort(sort),
            ExprKind::Binary(Operator::Both, left, right) => {
                [left, right].into_iter().for_each(|side| self.category(side))
            }
            _ => self.expr(expr),
        }
    }

    fn expr(&self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Name(name) if self.is_foreign(*name) => expr.kind = ExprKind::Atom(*name),
            ExprKind::Name(name) if self.known.contains(name) => self.sort(name),
            ExprKind::Record(Some(sort), _) => self.sort(sort),
            ExprKind::Call(callee, args) if matches!(callee.kind, ExprKind::Name(_)) => {
                return args.iter_mut().for_each(|arg| self.expr(arg));
            }
            _ => {}
        }
        expr.for_each_child_mut(|part| self.expr(part));
    }
}
