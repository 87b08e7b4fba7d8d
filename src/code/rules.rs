//! Grammar rules, as the tables and the code that the chart runs.
//!
//! A rule is cut into stages, one for each daughter, and each stage is a nameless clause over the rule's variables.
//! That code is the skeleton which all the rule's edges share; an active edge adds only the values of the variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instr::Pc;
use super::quick_check::{PathId, QuickCheck, Signature};
use super::typed::TypedRules;
use crate::syntax::ast::Name;
use crate::syntax::problem::Span;
use crate::term::atomic::Atomic;
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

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
    pub typed: Option<Box<TypedRules>>,
}

impl Rules {
    pub fn has_rules(&self, spatial: bool) -> bool {
        self.rules.iter().any(|rule| rule.spatial == spatial)
    }
}

#[derive(Clone, Default)]
pub struct Options {
    /// A clause that gives the category which a whole input must have.
    pub start: Option<Pc>,
    /// The features that are left out of edges, and put back when trees are unpacked.
    pub restrictor: Vec<Symbol>,
    /// How much more than the cheapest edge of its sort over the same input an edge may cost.
    pub beam: Option<f64>,
    /// How many edges of one sort, width and first object go on.
    pub keep: Option<usize>,
    /// Each name that is given for fitted costs, of which the last holds. Which there are is not known here.
    pub costs: Vec<Name>,
    pub widening: Widening,
    /// Whether two rules count as one where they read the same with their variables filled in, as in NLTK.
    pub merges_equal_rules: bool,
}

/// How often a scene with fitted costs is parsed, and what each attempt lets pass.
#[derive(Clone, Default)]
pub struct Widening {
    pub tolerances: Vec<Tolerance>,
    /// For more readings of a scene that has some.
    pub last_resort: Option<Tolerance>,
    /// No attempt follows one whose chart has more edges than this for each object.
    pub edges_each: usize,
}

/// How much an attempt lets pass.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    /// The most that a link may cost.
    pub dearest: f32,
    /// A link may cost this much more than the cheapest that reaches the same object.
    pub margin: f32,
    /// How many such second choices a small scene may have. Each can double the covers around it.
    pub alternatives: usize,
    /// This many of the most doubtful objects may be left behind. One of them is where the whole starts.
    pub loose: usize,
}

impl Options {
    pub fn prunes(&self) -> bool {
        self.beam.is_some() || self.keep.is_some()
    }
}

/// Whether terms with another head may unify with one that has this head.
pub fn is_loose(head: &Atomic, sorts: &Hierarchy) -> bool {
    matches!(*head, Atomic::Word(word) if word == Word::ANY || word.as_sort().is_some_and(|sort| sorts.is_declared(sort)))
}
