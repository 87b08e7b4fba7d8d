//! `tabled` and `dynamic`: what they put in front of a clause, and the facts that a dynamic clause starts with.

use std::cmp::Ordering;
use std::sync::Arc;

use super::definitions::Group;
use crate::code::facts::Dynamic;
use crate::code::instr::Instr;
use crate::code::relation::Relation;
use crate::code::routine::Routine;
use crate::code::stored::{Stored, Tabled};
use crate::compile::emit::output::Output;
use crate::compile::lower::patterns::atomic;
use crate::syntax::ast::{Directive, Expr, ExprKind, Statement, StatementKind, Subject};
use crate::syntax::problem::{Problem, Span};
use crate::term::atomic::Atomic;
use crate::term::graph::Graph;
use crate::term::snapshot::Snapshot;
use crate::term::sorts::Hierarchy;
use crate::term::store::Store;
use crate::term::word::{MAX_OBJECT_CELLS, Word};

impl<'a> Group<'a> {
    fn subjects(&self, wanted: Directive) -> impl Iterator<Item = &'a Subject> {
        self.directives.iter().filter(move |(directive, _)| *directive == wanted).map(|(_, subject)| *subject)
    }
}

/// The dynamic clauses. Their facts that are plain data are taken from their statements, so that they can be removed.
pub fn dynamics(groups: &mut [Group], sorts: &Arc<Hierarchy>) -> Arc<[Dynamic]> {
    let dynamic = |group: &mut Group| {
        let (name, mut facts) = (group.subjects(Directive::Dynamic).next()?.name.symbol, Vec::new());
        group.statements.retain(|(_, statement)| fact(statement, sorts).map(|fact| facts.push(fact)).is_none());
        let mut written = Relation::new(group.arity);
        written.add(facts, sorts);
        Some(Dynamic { name, arity: group.arity, scope: group.scope, label: group.label, written })
    };
    groups.iter_mut().filter_map(dynamic).collect()
}

fn fact(statement: &Statement, sorts: &Arc<Hierarchy>) -> Option<Arc<Graph>> {
    let StatementKind::Clause { head, body: None } = &statement.kind else { return None };
    let mut store = Store::new(sorts.clone(), Snapshot::default());
    let args = each_datum(&mut store, &head.params)?;
    Some(Arc::new(Graph::without_goals(&store, &args)))
}

fn each_datum<'e>(store: &mut Store, exprs: impl IntoIterator<Item = &'e Expr>) -> Option<Vec<Word>> {
    let words: Option<Vec<Word>> = exprs.into_iter().map(|expr| datum(store, expr)).collect();
    words.filter(|words| words.len() < MAX_OBJECT_CELLS / 2)
}

fn datum(store: &mut Store, expr: &Expr) -> Option<Word> {
    match &expr.kind {
        ExprKind::List(items, None) => each_datum(store, items).map(|items| store.list(&items, Word::NIL)),
        ExprKind::Tuple(name, parts) => each_datum(store, parts).map(|parts| store.tuple(*name, &parts)),
        ExprKind::Record(sort, features) => {
            let values = each_datum(store, features.iter().map(|(_, value)| value))?;
            let mut features = Vec::from_iter(features.iter().map(|(name, _)| name.symbol).zip(values));
            features.sort_unstable();
            features.windows(2).all(|pair| pair[0].0 != pair[1].0).then(|| store.record(*sort, &features))?
        }
        _ => match atomic(expr, &store.sorts)? {
            Atomic::Word(word) if word.as_sort().is_some() => store.record(word.as_sort(), &[]),
            value => Some(store.atomic(&value)),
        },
    }
}

/// Has each call of a tabled or dynamic clause go to its store first. Gives what `Program::clauses` holds.
pub fn redirect(groups: &[Group], out: &mut Output, problems: &mut Vec<Problem>) -> Vec<Span> {
    let mut numbers = 0..;
    for group in groups {
        let (Some((directive, first)), arity) = (group.directives.first(), group.arity) else { continue };
        let &mut Instr::Jump { target: mut entry, .. } = out.at(group.label + 1) else { continue };
        let (name, span) = (first.name.symbol, first.name.span);
        let mut push = |stored| {
            out.push(Instr::Stored(Box::new(stored)), span);
            out.here() - 1
        };
        if group.statements.iter().any(|(_, statement)| matches!(statement.kind, StatementKind::Function { .. })) {
            let message = format!("`{name}` is a function, and only a clause can be `{}`", directive.word());
            problems.push(Problem::new(span, message).with_help("make its result a last argument, and use `:-`"));
        }
        if let Some(number) = group.subjects(Directive::Dynamic).next().and_then(|_| numbers.next()) {
            let both = (entry != Routine::Backtrack.pc()).then(|| push(Stored::ThenRules { rules: entry, arity }));
            entry = both.unwrap_or(push(Stored::Facts { number, arity }));
        } else if group.statements.is_empty() {
            let problem = Problem::new(span, format!("`{name}/{arity}` is tabled, but no clause defines it"));
            problems.push(problem.with_help("check its number of arguments, or declare it `dynamic` too"));
        }
        match modes(group.subjects(Directive::Tabled)) {
            Ok(Some(modes)) => {
                let tabled = Tabled { name, arity, modes, clauses: entry };
                entry = push(Stored::Call(tabled.clone()));
                for is_settled in [false, true] {
                    push(Stored::Answer { tabled: tabled.clone(), is_settled });
                }
            }
            Ok(None) => {}
            Err(problem) => problems.push(problem),
        }
        out.point(group.label, entry);
    }
    if groups.iter().all(|group| group.directives.is_empty()) {
        return Vec::new();
    }
    let statements = groups.iter().flat_map(|group| &group.statements);
    let clauses = statements.filter(|(_, statement)| matches!(statement.kind, StatementKind::Clause { .. }));
    clauses.map(|(_, statement)| statement.span).collect()
}

type Modes = Box<[(usize, Ordering)]>;

/// Those that all the declarations of one clause give, if there are any.
fn modes<'a>(subjects: impl Iterator<Item = &'a Subject>) -> Result<Option<Modes>, Problem> {
    let mode = |(argument, expr): (usize, &Expr)| match &expr.kind {
        ExprKind::Anonymous => None,
        ExprKind::Name(name) | ExprKind::Atom(name) if name.as_str() == "min" => Some(Ok((argument, Ordering::Less))),
        ExprKind::Name(name) | ExprKind::Atom(name) if name.as_str() == "max" => {
            Some(Ok((argument, Ordering::Greater)))
        }
        _ => Some(Err(Problem::new(expr.span, "an argument of a tabled clause is declared as `_`, `min` or `max`"))),
    };
    let mut agreed = None;
    for subject in subjects {
        let own: Modes = subject.modes.iter().enumerate().filter_map(mode).collect::<Result<_, _>>()?;
        if *agreed.get_or_insert_with(|| own.clone()) != own {
            return Err(Problem::new(subject.name.span, format!("`{}` is tabled in two ways", subject.name.symbol)));
        }
    }
    Ok(agreed)
}
