//! Gives each name its place in the code, gathers the statements that define it, and has them compiled.

use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

use super::module::Module;
use crate::code::formula::{Formula, Tree};
use crate::code::instr::{Instr, Operand, Pc, Reg, Site, Wording};
use crate::code::names::{Definition, Meaning, Names, Scope, qualified};
use crate::code::native::Native;
use crate::compile::emit::output::Output;
use crate::compile::lower::procedure::{ClauseText, Compiler, RuleText};
use crate::syntax::ast::{Directive, Head, Name, Statement, StatementKind, Subject};
use crate::syntax::problem::MOST_PROBLEMS;
use crate::syntax::problem::{Problem, Span};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// A name and its number of arguments.
type Key = (Symbol, usize);

/// The statements that define one name at one arity, each with the scope that it is read in.
pub struct Group<'a> {
    pub label: Pc,
    pub arity: usize,
    pub statements: Vec<(Scope, &'a Statement)>,
    pub scope: Scope,
    /// Where it is declared tabled or dynamic.
    pub directives: Vec<(Directive, &'a Subject)>,
}

pub fn define(
    name: Symbol,
    scope: Scope,
    arity: usize,
    meaning: Meaning,
    span: Span,
    out: &mut Output,
    names: &mut Names,
) -> Pc {
    let definition = Definition { scope, arity, meaning, label: out.here() };
    out.label(Site::entry(Wording::Call(name), arity, !definition.is_goal()), span);
    names.define(name, definition);
    out.here() - 2
}

pub fn define_native(scope: Scope, native: &Arc<Native>, out: &mut Output, names: &mut Names) {
    let (span, arity) = (Span::default(), native.arity);
    let label = define(native.name, scope, arity, Meaning::Native(native.clone()), span, out, names);
    out.point(label, out.here());
    if native.is_resumable() {
        out.resumable(native, span);
        return;
    } else if native.is_relation() {
        return out.push(Instr::Relation(native.clone(), Site::entry(Wording::Call(native.name), arity, false)), span);
    }
    let args = (0..arity as Reg).map(|reg| Tree::Input { slot: reg, reg }).collect();
    let formula = Formula::new(Tree::Native(native.clone(), args), (0..arity as Reg).collect());
    if native.is_constraint() {
        out.push(Instr::Test(Box::new(formula)), span);
        return out.push(Instr::Return(Operand::constant(Word::TRUE)), span);
    }
    out.push(Instr::Evaluate { to: 0, formula: Box::new(formula) }, span);
    out.push(Instr::Return(Operand::register(0)), span);
}

/// The head of a clause or a function's rule, and whether it is the second.
fn defined(statement: &Statement) -> Option<(&Head, bool)> {
    match &statement.kind {
        StatementKind::Clause { head, .. } => Some((head, false)),
        StatementKind::Function { head, .. } => Some((head, true)),
        _ => None,
    }
}

/// What a group is made of.
enum Entry<'a> {
    Statement(&'a Statement),
    Directive(Directive, &'a Subject),
}

/// What a statement declares tabled or dynamic, each as a clause that it defines.
fn stored_subjects(statement: &Statement) -> impl Iterator<Item = (Name, usize, bool, Entry<'_>)> {
    let stored = match &statement.kind {
        StatementKind::Directive(directive @ (Directive::Tabled | Directive::Dynamic), subjects) => {
            Some((*directive, subjects))
        }
        _ => None,
    };
    stored.into_iter().flat_map(|(directive, subjects)| {
        subjects.iter().map(move |one| (one.name, one.arity, false, Entry::Directive(directive, one)))
    })
}

/// A name that others may add to.
struct Extensible {
    owner: Scope,
    span: Span,
    /// Whether its owner defines it as a function, if at all.
    is_function: Option<bool>,
}

fn extensible_names(modules: &[Module]) -> FxHashMap<Key, Extensible> {
    let mut found = FxHashMap::default();
    for module in modules.iter().filter(|module| module.scope != Scope::Main) {
        for (name, arity) in module.statements.iter().flat_map(|statement| statement.directed(Directive::Extensible)) {
            let mut own = module.statements.iter().filter_map(defined);
            let own = own.find(|(head, _)| (head.name.symbol, head.params.len()) == (name.symbol, arity));
            let entry = Extensible {
                owner: module.scope,
                span: name.span,
                is_function: own.map(|(_, is_function)| is_function),
            };
            found.entry((name.symbol, arity)).or_insert(entry);
        }
    }
    found
}

pub fn gather<'a>(
    modules: &'a [Module],
    out: &mut Output,
    names: &mut Names,
    problems: &mut Vec<Problem>,
) -> Vec<Group<'a>> {
    let extensible = extensible_names(modules);
    let (mut groups, mut numbers) = (Vec::<Group>::new(), FxHashMap::default());
    for module in modules {
        let scope = names.views.of_source(module.source);
        let private =
            Vec::from_iter(module.statements.iter().flat_map(|statement| statement.directed(Directive::Private)));
        let private_keys: FxHashSet<Key> = private.iter().map(|(name, arity)| (name.symbol, *arity)).collect();
        let heads = module.statements.iter().filter_map(|one| Some((one, defined(one)?)));
        let heads =
            heads.map(|(one, (head, is_function))| (head.name, head.params.len(), is_function, Entry::Statement(one)));
        for (written, arity, is_function, entry) in heads.chain(module.statements.iter().flat_map(stored_subjects)) {
            let key @ (name, _) = (written.symbol, arity);
            let may_add = |open: &&Extensible| {
                let is_seen = module.scope == Scope::Main || names.views.distance(scope, open.owner).is_some();
                is_seen && open.is_function.is_none_or(|theirs| theirs == is_function)
            };
            let owner = match private_keys.contains(&key) {
                true => scope,
                false => extensible.get(&key).filter(may_add).map_or(module.scope, |open| open.owner),
            };
            let meaning = if is_function { Meaning::Function } else { Meaning::Clause };
            let number = *numbers.entry((owner, key)).or_insert_with(|| {
                let label = define(name, owner, arity, meaning.clone(), written.span, out, names);
                groups.push(Group { label, arity, statements: Vec::new(), scope: owner, directives: Vec::new() });
                groups.len() - 1
            });
            let group = &mut groups[number];
            if names.views.distance(scope, owner).is_none() && names.own(module.scope, name, arity).is_none() {
                names.define(name, Definition { scope: module.scope, arity, meaning, label: group.label });
            }
            let statement = match entry {
                Entry::Statement(statement) => statement,
                Entry::Directive(directive, subject) => {
                    group.directives.push((directive, subject));
                    continue;
                }
            };
            match group.statements.first().and_then(|(_, first)| defined(first)) {
                Some((_, first)) if first != is_function => problems.push(
                    Problem::new(written.span, format!("`{name}` is defined both by clauses and as a function"))
                        .with_help("use `:-` in all its definitions, or `->` in all"),
                ),
                _ => group.statements.push((scope, statement)),
            }
        }
        for (name, arity) in
            private.into_iter().filter(|(name, arity)| !numbers.contains_key(&(scope, (name.symbol, *arity))))
        {
            problems.push(Problem::new(name.span, format!("this file does not define `{}/{arity}`", name.symbol)));
        }
    }
    for (key @ (name, arity), Extensible { owner, span, is_function }) in extensible {
        match numbers.get(&(owner, key)) {
            // The owner's rules may take every case, so the others come before them.
            Some(&number) if is_function == Some(true) => groups[number].statements.sort_by_key(|&(scope, _)| {
                let public = names.views.public(scope);
                (public == owner, public != Scope::Main)
            }),
            Some(_) => {}
            // An extensible name that nobody defines has no answers.
            None => drop(define(name, owner, arity, Meaning::Clause, span, out, names)),
        }
    }
    qualify(modules, names);
    groups
}

/// Defines `geo.area` for each `area` of a file that is used as `geo`: in the file that says so, and for queries.
fn qualify(modules: &[Module], names: &mut Names) {
    for module in modules {
        for (source, alias) in module.files.iter().filter_map(|&(source, alias)| Some((source, alias?))) {
            let used = names.views.public(names.views.of_source(source));
            let is_its = |definition: &Definition| matches!(definition.scope, Scope::Main | Scope::Apart(_));
            let own = names.callable(used).filter(|(name, found)| is_its(found) && !name.as_str().contains('.'));
            let own = own.filter(|(name, found)| {
                names.find(used, *name, found.arity).is_some_and(|seen| seen.label == found.label)
            });
            for (name, definition) in Vec::from_iter(own.map(|(name, found)| (qualified(alias, name), found.clone()))) {
                if module.scope == Scope::Main {
                    names.define(name, Definition { scope: Scope::Main, ..definition.clone() });
                }
                names.define(name, Definition { scope: Scope::Private(module.source), ..definition });
            }
        }
    }
}

impl Compiler<'_> {
    pub fn definitions(&mut self, groups: &[Group], problems: &mut Vec<Problem>) {
        for group in groups {
            match self.definition(group) {
                Ok(entry) => self.point(group.label, entry),
                Err(found) => problems.extend(found),
            }
            if problems.len() >= MOST_PROBLEMS {
                break;
            }
        }
    }

    fn definition(&mut self, group: &Group) -> Result<Pc, Vec<Problem>> {
        let clauses = group.statements.iter().filter_map(|&(scope, statement)| {
            let StatementKind::Clause { head, body } = &statement.kind else { return None };
            Some(ClauseText { params: &head.params, body: body.as_ref(), scope, span: statement.span })
        });
        let mut rules = group.statements.iter().filter_map(|&(scope, statement)| {
            let StatementKind::Function { head, value, guard } = &statement.kind else { return None };
            Some(RuleText { params: &head.params, value, guard: guard.as_ref(), scope, span: statement.span })
        });
        match rules.next() {
            Some(first) => self.function(group.label, std::iter::once(first).chain(rules)),
            None => self.clauses(group.arity, clauses),
        }
    }
}
