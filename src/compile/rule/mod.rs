//! Grammar rules, as the tables and the code that the chart runs.
//!
//! A rule is cut into stages, one for each daughter, and each stage is a nameless clause over the rule's variables.
//! That code is the skeleton which all the rule's edges share; an active edge adds only the values of the variables.

mod analysis;
mod choices;
pub mod options;
pub mod quick_check;
mod stages;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Pc;
use super::names::{Meaning, Scope};
use super::native::Needs;
use super::procedure::Compiler;
use super::variables::as_params;
use crate::syntax::ast::{self, Expr, ExprKind, Operator, Statement, StatementKind};
use crate::syntax::problem::{Problem, Span};
use crate::term::make::Atomic;
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word};
use options::Options;
use quick_check::{PathId, QuickCheck, Signature};

pub type RuleId = u32;
pub type StageId = u32;
pub type SlotId = u32;

/// The number of one of a rule's variables.
pub type Variable = usize;

/// The variables through which the chart talks to a stage.
pub const DAUGHTER: Variable = 0;
pub const MOTHER: Variable = 1;
pub const COST: Variable = 2;
/// In a string, where there are no covers, a text that names the rule and the positions of its words.
pub const COVER: Variable = 3;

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

pub struct Clause {
    pub entry: Pc,
    pub params: Box<[Variable]>,
}

pub struct Rule {
    pub span: Span,
    pub spatial: bool,
    pub first: StageId,
    /// The chart's own, then those that several stages use.
    pub variables: Box<[Symbol]>,
    /// The mother's sort, if it is written out.
    pub sort: Option<Symbol>,
    /// Whether the mother is nothing but that sort, so that no code builds it.
    pub has_bare_mother: bool,
    /// `None` if the last stage computes it.
    pub cost: Option<f64>,
    /// Set if equal rules are merged and this one may turn out equal to another.
    pub twin: Option<Box<Twin>>,
}

pub struct Twin {
    pub earlier: Vec<RuleId>,
    /// Takes the daughters, and gives a list: the rule with its variables filled in, then each variable and its name.
    pub instance: Pc,
}

/// The part of a rule that takes in one daughter. A rule without daughters has one stage that takes nothing.
pub struct Stage {
    pub rule: RuleId,
    pub span: Span,
    pub slot: Option<SlotId>,
    pub is_last: bool,
    /// The daughter asks for no more than its slot does, so no code looks at it.
    pub is_bare: bool,
    /// The variables that an edge holds while it waits for this daughter.
    pub live: Box<[Variable]>,
    /// Which of them holds the value of the slot's key, which may be lazy.
    pub key: Option<usize>,
    /// What the expand step runs once it has evaluated the key.
    pub expansion: Option<Clause>,
    pub code: Option<Clause>,
    /// For the quick check: what the daughter's constants rule out, and which live variables it has where.
    pub forbids: Signature,
    pub probes: Box<[(PathId, usize)]>,
}

/// What the parser's inner loop needs of a stage, in a table small enough to stay in the processor's cache.
#[derive(Clone, Copy)]
pub struct Outline {
    /// The slot of the stage after it, unless it is the last.
    pub next: Option<SlotId>,
    pub spatial: bool,
    /// Whether its result depends on what the edge covers.
    pub sees_place: bool,
    /// Whether the quick check can refuse anything before variables are known.
    pub is_checked: bool,
    /// Whether all daughters that fill the slot exactly, and have no goals, lead to the same result.
    pub ignores_daughter: bool,
    /// Whether that result is only to move on to the next stage.
    pub only_moves_on: bool,
}

/// The daughters that are looked up alike: by their head, and in a scene by the value of one feature.
pub struct Slot {
    /// A sort, a value, the header of a tuple, or `ANY`.
    pub head: Atomic,
    pub key: Option<Symbol>,
    pub spatial: bool,
    /// The first stages that this slot fills.
    pub starters: Vec<StageId>,
}

#[derive(Default)]
pub struct Rules {
    pub rules: Vec<Rule>,
    pub stages: Vec<Stage>,
    pub outlines: Vec<Outline>,
    pub slots: Vec<Slot>,
    pub slots_by_head: FxHashMap<Atomic, Vec<SlotId>>,
    /// The slots that other heads than their own can fill.
    pub loose_slots: Vec<SlotId>,
    pub empty_rules: Vec<RuleId>,
    pub quick_check: QuickCheck,
    pub options: Options,
    /// The words that the rules name, or `None` if some rule takes words that it does not name.
    pub words: Option<FxHashSet<Atomic>>,
    /// Whether a rule that takes an edge is sure to take any more general one, which packing by subsumption rests on.
    pub is_monotone: bool,
    /// The features whose values can make a rule fail, or `None` if any may.
    pub checked_features: Option<FxHashSet<Symbol>>,
}

impl Rules {
    pub(super) fn compile<'a>(
        statements: impl Iterator<Item = (Scope, &'a Statement)> + Clone,
        compiler: &mut Compiler,
        problems: &mut Vec<Problem>,
    ) -> Rules {
        let written = statements.clone().filter_map(|(scope, statement)| match &statement.kind {
            StatementKind::Rule(rule) => Some((rule, (scope, statement.span))),
            _ => None,
        });
        let (written, places): (Vec<&ast::Rule>, Vec<(Scope, Span)>) = written.unzip();
        if written.is_empty() {
            return Rules::default();
        }
        let (sorts, coder) = (compiler.sorts, &mut Coder { compiler, problems });
        // A program's constraints cannot reach the rules of a library.
        let is_constraint = |(scope, one): (Scope, &Statement)| {
            scope != Scope::Main && matches!(one.kind, StatementKind::Constraint { .. })
        };
        let meets_constraints = sorts.has_constraints()
            && (places.iter().any(|place| place.0 == Scope::Main) || statements.clone().any(is_constraint));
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

    pub fn has_rules(&self, spatial: bool) -> bool {
        self.rules.iter().any(|rule| rule.spatial == spatial)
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

/// Whether terms with another head may unify with one that has this head.
pub fn is_loose(head: &Atomic, sorts: &Hierarchy) -> bool {
    matches!(*head, Atomic::Word(word) if word == Word::ANY || word.as_sort().is_some_and(|sort| sorts.is_declared(sort)))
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
