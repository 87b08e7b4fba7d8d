//! Compiles grammar rules to the tables of `code::rules`. It uses `lower`.

mod analysis;
mod choices;
mod options;
mod stages;
mod typed;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::procedure::Compiler;
use super::lower::variables::as_params;
use crate::code::instr::Pc;
use crate::code::names::{Meaning, Scope};
use crate::code::native::Needs;
use crate::code::quick_check::{QuickCheck, Signature};
use crate::code::rules::{Options, Outline, Rules, Slot, SlotId, StageId, is_loose};
use crate::syntax::ast::{self, Expr, ExprKind, Operator, Statement, StatementKind};
use crate::syntax::problem::{Problem, Span};
use crate::term::atomic::Atomic;
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word};

/// The compiler, as rules use it.
struct Coder<'c, 'p> {
    compiler: &'c mut Compiler<'p>,
    problems: &'c mut Vec<Problem>,
}

impl Coder<'_, '_> {
    /// Compiles a nameless clause. After an error the program is never run, so any place will do.
    fn clause(&mut self, params: &[Symbol], goals: Vec<Expr>, span: Span) -> Pc {
        let entry = self.compiler.clause(&as_params(params, span), &goals.iter().collect::<Vec<_>>(), span);
        entry.map_err(|problem| self.problems.push(problem)).unwrap_or_default()
    }

    /// Whether a call runs a function that does not look at terms as they stand.
    fn is_function(&self, name: Symbol, arity: usize) -> bool {
        self.compiler.names.find(self.compiler.scope, name, arity).is_some_and(|definition| match &definition.meaning {
            Meaning::Function => true,
            Meaning::Native(native) => native.needs != Needs::Nothing,
            _ => false,
        })
    }

    /// Whether an expression calls one of the functions for NLTK's values, which only build, and never fail.
    fn builds_value(&self, call: &ExprKind) -> bool {
        let ExprKind::Call(callee, args) = call else { return false };
        let ExprKind::Name(name) = callee.kind else { return false };
        let definition = self.compiler.names.find(self.compiler.scope, name, args.len());
        definition.is_some_and(|definition| definition.scope == Scope::Library(Symbol::new("nltk")))
    }
}

impl Rules {
    pub fn compile<'a>(
        statements: impl Iterator<Item = (Scope, &'a Statement)> + Clone,
        has_typed_rules: bool,
        compiler: &mut Compiler,
        problems: &mut Vec<Problem>,
    ) -> Rules {
        let written = statements.clone().filter_map(|(scope, statement)| match &statement.kind {
            StatementKind::Rule(rule) => Some((rule, (scope, statement.span))),
            _ => None,
        });
        let (written, places): (Vec<&ast::Rule>, Vec<(Scope, Span)>) = written.unzip();
        if written.is_empty() && !has_typed_rules {
            return Rules::default();
        }
        let (sorts, coder) = (compiler.sorts, &mut Coder { compiler, problems });
        // A program's constraints cannot reach the rules of a library.
        let is_library = |scope| matches!(coder.compiler.names.views.public(scope), Scope::Library(_));
        let is_constraint = |(scope, one): (Scope, &Statement)| {
            is_library(scope) && matches!(one.kind, StatementKind::Constraint { .. })
        };
        let meets_constraints = sorts.has_goals()
            && (places.iter().any(|place| !is_library(place.0)) || statements.clone().any(is_constraint));
        let options = Options::read(statements, coder);
        let widened = choices::with_categories(&written, sorts);
        let written: Vec<&ast::Rule> = widened.iter().map(|rule| &**rule).collect();
        let mut twins = if options.merges_equal_rules { analysis::twins(&written) } else { FxHashMap::default() };
        let mut rules = Rules {
            quick_check: QuickCheck::new(written.iter().flat_map(|rule| &rule.daughters), sorts),
            words: analysis::words(&written),
            is_monotone: !meets_constraints,
            checked_features: (twins.is_empty() && !meets_constraints).then(FxHashSet::default),
            options,
            ..Rules::default()
        };
        rules.stages.reserve(written.iter().map(|rule| rule.daughters.len().max(1)).sum());
        for ((id, rule), (scope, span)) in (0..).zip(written).zip(places) {
            coder.compiler.scope = scope;
            rules.is_monotone = rules.is_monotone && !analysis::has_calls(rule, coder);
            rules.checked_features.take_if(|checked| analysis::add_checked_features(rule, checked, coder).is_none());
            rules.add(rule, span, twins.remove(&id), sorts, coder);
        }
        rules
    }

    /// Outlines the stages of the rule that was added last.
    fn outline(&mut self, first: StageId, spatial: bool, sees_place: bool, is_twin: bool) {
        let stages = &self.stages[first as usize..];
        self.outlines.extend(stages.iter().enumerate().map(|(at, stage)| Outline {
            next: stages.get(at + 1).and_then(|next| next.slot),
            spatial,
            sees_place: sees_place && stage.is_last,
            is_checked: stage.forbids != Signature::default(),
            ignores_daughter: stage.is_bare && !is_twin,
            only_moves_on: stage.is_bare && !is_twin && !stage.is_last && stage.code.is_none(),
        }));
    }

    fn slot(&mut self, head: Atomic, key: Option<Symbol>, spatial: bool, sorts: &Hierarchy) -> SlotId {
        let is_loose = is_loose(&head, sorts);
        let same_head = self.slots_by_head.entry(head.clone()).or_default();
        let slots = &mut self.slots;
        let known =
            same_head.iter().find(|&&slot| (slots[slot as usize].key, slots[slot as usize].spatial) == (key, spatial));
        known.copied().unwrap_or_else(|| {
            let slot = slots.len() as SlotId;
            slots.push(Slot { head, key, spatial, starters: Vec::new() });
            same_head.push(slot);
            self.loose_slots.extend(is_loose.then_some(slot));
            slot
        })
    }
}

/// What a mother or a daughter is at its top.
fn head(category: &Expr) -> Atomic {
    match &category.kind {
        ExprKind::Name(sort) | ExprKind::Record(Some(sort), _) => Atomic::Word(Word::sort(*sort)),
        ExprKind::Text(word) => Atomic::text(word),
        ExprKind::Int(number) => Atomic::integer(number),
        ExprKind::Tuple(name, parts) => Atomic::Word(Word::header(Shape::Tuple, parts.len(), name.number())),
        ExprKind::Choice(members) if members.iter().all(|member| matches!(member.kind, ExprKind::Text(_))) => {
            Atomic::Word(Word::sort(Symbol::STRING))
        }
        ExprKind::Binary(Operator::Both, left, right) => match head(left) {
            Atomic::Word(Word::ANY) => head(right),
            head => head,
        },
        _ => Atomic::Word(Word::ANY),
    }
}

/// Visits an expression and all its parts.
fn visit<'a>(expr: &'a Expr, action: &mut impl FnMut(&'a Expr)) {
    action(expr);
    expr.for_each_child(|child| visit(child, action));
}

fn contains(expr: &Expr, test: impl Fn(&ExprKind) -> bool) -> bool {
    let mut found = false;
    visit(expr, &mut |part| found |= test(&part.kind));
    found
}

fn for_each_variable(expr: &Expr, mut action: impl FnMut(Symbol)) {
    visit(expr, &mut |part| {
        if let ExprKind::Variable(name) = part.kind {
            action(name);
        }
    });
}

/// All of a rule, its mother first.
fn parts(rule: &ast::Rule) -> impl Iterator<Item = &Expr> {
    std::iter::once(&rule.mother).chain(&rule.daughters).chain(&rule.guard).chain(&rule.cost)
}
