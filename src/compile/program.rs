//! A whole program: gathers the definitions of its files and libraries, and compiles them together.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::emit::output::Output;
use super::lower::depth::Depth;
use super::lower::patterns::small_int;
use super::lower::procedure::{ClauseText, Compiler, RuleText};
use super::scope::module::{self, Module};
use super::scope::sorts::hierarchy;
use crate::code::Program;
use crate::code::formula::{Formula, Tree};
use crate::code::instr::{Code, Instr, Operand, Pc, Reg, Site, Wording};
use crate::code::names::{Applied, Definition, Meaning, Names, Scope};
use crate::code::native::Native;
use crate::code::routine::Routine;
use crate::code::rules::Rules;
use crate::syntax::ast::{ExprKind, Head, Statement, StatementKind};
use crate::syntax::problem::{MOST_PROBLEMS, Problem, Span};
use crate::term::sorts::Recursion;
use crate::term::symbol::Symbol;

/// The statements that define one name at one arity.
struct Group<'a> {
    label: Pc,
    arity: usize,
    statements: Vec<(Scope, &'a Statement)>,
}

impl Program {
    /// A library comes after those that it uses.
    pub fn compile(modules: &[Module], natives: &[(Scope, Arc<Native>)], room: usize) -> Result<Program, Vec<Problem>> {
        let mut depth = Depth::default();
        for statement in modules.iter().flat_map(|module| module.statements.iter()) {
            statement.for_each_child(|expr| depth.note(expr));
        }
        depth.with_room(|| Program::lower(modules, natives, room)).map_err(|problem| vec![problem])?
    }

    fn lower(modules: &[Module], natives: &[(Scope, Arc<Native>)], room: usize) -> Result<Program, Vec<Problem>> {
        let uses = module::uses(modules);
        let (modules, taken) = crate::compile::scope::hygiene::shield(modules, &uses);
        let statements =
            modules.iter().flat_map(|module| module.statements.iter().map(|statement| (module.scope, statement)));
        let mut sorts = hierarchy(statements.clone().map(|(_, statement)| statement), room)?;
        sorts.has_own_object = taken.contains(&Symbol::OBJECT);
        let (mut out, mut names, mut problems) = (Output::default(), Names::default(), Vec::new());
        Routine::ALL.iter().for_each(|&routine| out.push(Instr::Routine(routine), Span::default()));
        define_special_forms(&mut out, &mut names);
        natives.iter().for_each(|(scope, native)| define_native(*scope, native, &mut out, &mut names));
        let groups = gather(statements.clone(), &mut out, &mut names, &mut problems);
        names.uses = uses;
        let mut applied = Applied::default();
        let labelled =
            groups.iter().flat_map(|group| group.statements.iter().map(|&(scope, one)| (group.label, scope, one)));
        applied.add(labelled, &names);
        names.applied = applied;

        let mut compiler = Compiler::new(&sorts, &names, out, room);
        for group in groups {
            match compiler.definition(&group) {
                Ok(entry) => compiler.point(group.label, entry),
                Err(found) => problems.extend(found),
            }
            if problems.len() >= MOST_PROBLEMS {
                break;
            }
        }
        let rules = Rules::compile(statements.clone(), &mut compiler, &mut problems);
        let mut constraints = Vec::new();
        for (scope, statement) in statements {
            compiler.scope = scope;
            if let StatementKind::Constraint { shape, guard } = &statement.kind {
                compiler.in_unfolding = sorts.recursion(constraints.len() as u32) != Recursion::Apart;
                match compiler.clause(std::slice::from_ref(shape), guard.as_ref().as_slice(), statement.span) {
                    Ok(entry) => constraints.push(entry),
                    Err(problem) => problems.push(problem),
                }
                compiler.in_unfolding = false;
            }
        }
        if !problems.is_empty() {
            problems.sort_by_key(|problem| (problem.span.source, problem.span.start));
            return Err(problems);
        }
        let mut code = Code::default();
        compiler.link(&mut code);
        Ok(Program { code, sorts: Arc::new(sorts), names, constraints, rules, room })
    }
}

impl Compiler<'_> {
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

fn define(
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

fn define_special_forms(out: &mut Output, names: &mut Names) {
    let mut special =
        |name, arity, meaning| define(Symbol::new(name), Scope::Prelude, arity, meaning, Span::default(), out, names);
    special("once", 1, Meaning::Once);
    special("all", 2, Meaning::All);
    special("minimize", 2, Meaning::Minimize);
    let (force, patr) = (special("force", 1, Meaning::Force), special("patr", 1, Meaning::Function));
    out.point(force, Routine::Need.pc());
    out.point(patr, out.here());
    out.push(Instr::Patr(Site::entry(Wording::Call(Symbol::new("patr")), 1, true)), Span::default());
}

fn define_native(scope: Scope, native: &Arc<Native>, out: &mut Output, names: &mut Names) {
    let (span, arity) = (Span::default(), native.arity);
    let label = define(native.name, scope, arity, Meaning::Native(native.clone()), span, out, names);
    out.point(label, out.here());
    if native.is_relation() {
        return out.push(Instr::Relation(native.clone(), Site::entry(Wording::Call(native.name), arity, false)), span);
    }
    let args = (0..arity as Reg).map(|reg| Tree::Input { slot: reg, reg }).collect();
    let formula = Formula::new(Tree::Native(native.clone(), args), (0..arity as Reg).collect());
    out.push(Instr::Evaluate { to: 0, formula: Box::new(formula) }, span);
    out.push(Instr::Return(Operand::register(0)), span);
}

/// The name and arity in a library's `extensible(name, arity).`
fn extensible(head: &Head) -> Option<(Symbol, usize)> {
    let ("extensible", [name, arity]) = (head.name.symbol.as_str(), &head.params[..]) else { return None };
    let ExprKind::Name(name) = name.kind else { return None };
    Some((name, usize::try_from(small_int(arity)?).ok()?))
}

fn gather<'a>(
    statements: impl Iterator<Item = (Scope, &'a Statement)> + Clone,
    out: &mut Output,
    names: &mut Names,
    problems: &mut Vec<Problem>,
) -> Vec<Group<'a>> {
    let mut owners = FxHashMap::default();
    for (scope, statement) in statements.clone() {
        if let (Scope::Library(_), StatementKind::Clause { head, .. }) = (scope, &statement.kind)
            && let Some(key) = extensible(head)
        {
            owners.entry(key).or_insert((scope, statement.span));
        }
    }
    let (mut groups, mut numbers) = (Vec::<Group>::new(), FxHashMap::default());
    for (scope, statement) in statements {
        let (head, meaning) = match &statement.kind {
            StatementKind::Clause { head, .. } => (head, Meaning::Clause),
            StatementKind::Function { head, .. } => (head, Meaning::Function),
            _ => continue,
        };
        let (name, arity) = (head.name.symbol, head.params.len());
        let owner = owners.get(&(name, arity)).map_or(scope, |owner| owner.0);
        let number = *numbers.entry((owner, name, arity)).or_insert_with(|| {
            let label = define(name, owner, arity, meaning, head.name.span, out, names);
            groups.push(Group { label, arity, statements: Vec::new() });
            groups.len() - 1
        });
        let group = &mut groups[number];
        match group.statements.first() {
            Some((_, first)) if std::mem::discriminant(&first.kind) != std::mem::discriminant(&statement.kind) => {
                problems.push(
                    Problem::new(head.name.span, format!("`{name}` is defined both by clauses and as a function"))
                        .with_help("use `:-` in all its definitions, or `->` in all"),
                )
            }
            _ => group.statements.push((scope, statement)),
        }
    }
    // An extensible name that nobody defines has no answers.
    for ((name, arity), (owner, span)) in owners {
        if !numbers.contains_key(&(owner, name, arity)) && arity <= u8::MAX.into() {
            define(name, owner, arity, Meaning::Clause, span, out, names);
        }
    }
    groups
}
