//! Makes each call of a host's data ask only for what the steps after it look at.
//!
//! Every call gives a term of its own, since unification may add to it. Where a clause only follows paths from that term
//! or lays patterns over it, the other features can never be seen, and are left out.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::goals::{Body, Lowered, Position};
use crate::code::formula::{Formula, Tree};
use crate::code::instr::{Instr, Pc, Reg, Role};
use crate::code::names::{Definition, Meaning, Names, Scope};
use crate::code::native::Native;
use crate::code::skeleton::Skeleton;
use crate::code::wanted::{Feature, Wanted};
use crate::compile::emit::output::Output;
use crate::compile::emit::step::{Block, Step};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::problem::Span;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// What lies deeper than this is wanted whole.
const DEEPEST: usize = 32;
/// Stands for a value that the procedure returns.
const RETURNED: Reg = Reg::MAX;

/// What a step does with a value.
enum Use {
    Path(Symbol, Reg),
    /// The value that holds the name, and the result unless it only tells whether the feature is there.
    ComputedPath(Reg, Option<Reg>),
    Pattern(Skeleton),
    Other,
}

type Uses = FxHashMap<Reg, Vec<Use>>;

impl Body<'_, '_> {
    /// Lowers `name(Pattern)` as `Pattern = name()`, so that its call can be narrowed too.
    pub fn data_equation(&mut self, clause: &Native, pattern: &Expr, position: Position, span: Span) -> Lowered {
        if let Some(excerpt) = &clause.excerpt {
            let term = self.native(&Arc::new(Wanted::Whole.of(clause.name, 0, excerpt)), [], span)?;
            self.unify_all([(term, pattern)], Some(span))?;
        }
        self.succeed(position, span);
        Ok(())
    }

    /// Whether this is a call for a host's data, or a path from one.
    pub fn is_from_data(&self, expr: &Expr) -> bool {
        match (&expr.kind, self.callee(expr)) {
            (ExprKind::Path(base, _), _) => self.is_from_data(base),
            (ExprKind::Call(_, args), Some(callee)) if self.looks_up(callee) => self.is_from_data(&args[0]),
            (_, Some(Definition { meaning: Meaning::Native(native), .. })) => native.excerpt.is_some(),
            _ => false,
        }
    }

    /// Whether its second argument names a feature of its first.
    pub fn looks_up(&self, callee: &Definition) -> bool {
        matches!(&callee.meaning, Meaning::Native(native) if native.key == Some(1))
            || Some(callee.label) == path_label(self.compiler.names)
    }
}

fn path_label(names: &Names) -> Option<Pc> {
    names.find(Scope::Prelude, Symbol::PATH, 2).map(|found| found.label)
}

pub fn narrow_calls(block: &mut Block, names: &Names, out: &Output) {
    let mut has_any = false;
    each_step(block, &mut |step| has_any |= data_call(step).is_some());
    if !has_any {
        return;
    }
    let (mut uses, path) = (Uses::default(), path_label(names));
    let gives_value = |procedure: Pc| match out.resumed_by(procedure).map(|native| native.name.as_str()) {
        Some("has") => Some(false),
        Some("get") => Some(true),
        _ => (Some(procedure) == path).then_some(true),
    };
    each_step(block, &mut |step| note_uses(step, gives_value, &mut uses));
    each_step(block, &mut |step| {
        let Some((to, formula)) = data_call(step) else { return };
        let Tree::Native(native, _) = &formula.tree else { return };
        let Some(excerpt) = &native.excerpt else { return };
        let mut reader = Reader { uses: &uses, call: to, names: Vec::new() };
        let wanted = reader.of_value(to, 0);
        let inputs = (0..).zip(&reader.names).map(|(slot, &reg)| Tree::Input { slot, reg }).collect();
        let native = Arc::new(wanted.of(native.name, reader.names.len(), excerpt));
        *formula = Formula::new(Tree::Native(native, inputs), reader.names);
    });
}

fn each_step(block: &mut Block, visit: &mut impl FnMut(&mut Step)) {
    for (step, _) in block {
        visit(step);
        if let Step::Fork(_, blocks) = step {
            blocks.iter_mut().for_each(|inner| each_step(inner, visit));
        }
    }
}

fn data_call(step: &mut Step) -> Option<(Reg, &mut Formula)> {
    let Step::Do(Instr::Evaluate { to, formula }) = step else { return None };
    matches!(&formula.tree, Tree::Native(native, _) if native.excerpt.is_some()).then_some((*to, &mut **formula))
}

/// For a procedure that only looks a feature up, `gives_value` tells whether it gives that feature's value.
fn note_uses(step: &mut Step, gives_value: impl Fn(Pc) -> Option<bool>, uses: &mut Uses) {
    let result = if let Step::Call { result: Some(result), .. } = step { *result } else { RETURNED };
    let mut others = Vec::new();
    let mut other = |reg: &mut Reg, role| others.extend((role != Role::Written).then_some(*reg));
    let mut note = |from: Reg, found| uses.entry(from).or_default().push(found);
    match step {
        Step::Do(Instr::Path { to, from, feature }) => note(*from, Use::Path(*feature, *to)),
        Step::Do(Instr::Get { from, term }) => {
            term.visit(&mut other);
            note(*from, Use::Pattern(Skeleton::clone(term)));
        }
        Step::Call { procedure, args, .. } | Step::TailCall { procedure, args }
            if gives_value(*procedure).is_some() =>
        {
            let result = (gives_value(*procedure) == Some(true)).then_some(result);
            match (args[0].split(), args[1].split()) {
                (Ok(from), Ok(name)) => note(from, Use::ComputedPath(name, result)),
                (Ok(from), Err(_)) => note(from, Use::Other),
                _ => {}
            }
            args[1..].iter_mut().for_each(|arg| arg.visit(&mut other));
        }
        Step::Fork(instr, _) => instr.visit(&mut other),
        _ => step.visit(&mut other),
    }
    others.into_iter().for_each(|reg| note(reg, Use::Other));
}

struct Reader<'a> {
    uses: &'a Uses,
    /// The value that the call makes. Those with lower numbers are there before it.
    call: Reg,
    /// The values that name computed features.
    names: Vec<Reg>,
}

impl Reader<'_> {
    fn of_value(&mut self, value: Reg, depth: usize) -> Wanted {
        let mut features = Vec::new();
        let is_part = value != RETURNED
            && depth < DEEPEST
            && self.uses.get(&value).into_iter().flatten().all(|found| {
                match *found {
                    Use::Path(name, to) => features.push((Feature::Named(name), self.of_value(to, depth + 1))),
                    Use::ComputedPath(name, to) if name < self.call => {
                        let feature = Feature::Computed(self.names.len());
                        self.names.push(name);
                        features.push((
                            feature,
                            to.map_or(Wanted::Features(Vec::new()), |to| self.of_value(to, depth + 1)),
                        ));
                    }
                    Use::Pattern(ref pattern) => match self.of_pattern(pattern, depth) {
                        Wanted::Features(more) => features.extend(more),
                        Wanted::Whole => return false,
                    },
                    Use::ComputedPath(..) | Use::Other => return false,
                }
                true
            });
        if is_part { Wanted::Features(features) } else { Wanted::Whole }
    }

    fn of_pattern(&mut self, pattern: &Skeleton, depth: usize) -> Wanted {
        match pattern {
            Skeleton::Void => Wanted::Features(Vec::new()),
            Skeleton::First(value) => self.of_value(*value, depth),
            Skeleton::Record { kind: Word::ANY, features, .. } if !features.is_empty() && depth < DEEPEST => {
                let wanted =
                    |(name, part): &(Word, _)| (Feature::Named(name.symbol()), self.of_pattern(part, depth + 1));
                Wanted::Features(features.iter().map(wanted).collect())
            }
            _ => Wanted::Whole,
        }
    }
}
