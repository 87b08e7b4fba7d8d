//! The rules of a typed grammar, which are terms and need no code, with its `lexicon` and its `spelling`.

pub mod lexicon;
pub mod spelling;

use std::sync::Arc;

use self::lexicon::Lexicon;
use self::spelling::Spelling;
use crate::syntax::problem::{Problem, Span};
use crate::syntax::typed::{Instance, TypedGrammar};
use crate::term::graph::Graph;
use crate::term::sorts::Hierarchy;
use crate::term::store::{MOST_CELLS, Store};
use crate::term::structure::Defect;

/// A rule as one term, whose roots are the mother and then the daughters.
pub struct Pattern {
    /// The number of its instance.
    pub instance: u32,
    pub graph: Graph,
    pub takes: Takes,
    /// It applies only over the whole input.
    pub is_spanning: bool,
    /// The values of the deleted features that are not daughters. A cycle in one still makes the rule fail.
    pub deleted: usize,
}

impl Pattern {
    pub fn daughters(&self) -> usize {
        self.graph.roots().len() - 1 - self.deleted
    }
}

/// Which edges a rule applies to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    /// Phrases, and words that have all their affixes.
    Phrases,
    /// Words, whatever affixes they still lack.
    Words,
    /// Words whose spelling calls for it.
    Spelled,
}

/// They come last among a program's rules, stages and slots, with a slot for each daughter. After the patterns there is
/// a rule for each number of words that some entry has, which looks those words up.
pub struct TypedRules {
    pub grammar: Arc<TypedGrammar>,
    pub first_rule: u32,
    pub first_stage: u32,
    pub first_slot: u32,
    pub patterns: Vec<Pattern>,
    /// For each daughter of a pattern, and so for each slot: the pattern, and which daughter it is.
    pub daughters: Vec<(u32, u32)>,
    pub lexicon: Lexicon,
    pub spelling: Spelling,
    /// Its roots are the terms of which a whole input must fit one.
    pub start: Option<Arc<Graph>>,
    pub idioms: Vec<Graph>,
}

impl TypedRules {
    /// The pattern that a stage belongs to, and which of its daughters that takes.
    #[inline]
    pub fn daughter(&self, stage: u32) -> Option<(u32, u32)> {
        self.daughters.get(stage.wrapping_sub(self.first_stage) as usize).copied()
    }

    pub fn pattern(&self, rule: u32) -> Option<&Pattern> {
        self.patterns.get(rule.wrapping_sub(self.first_rule) as usize)
    }

    pub fn instance(&self, number: u32) -> Option<&Instance> {
        self.grammar.instances.get(number as usize)
    }

    /// The errors of the instances that loading leaves unexpanded.
    pub fn latent_problems(&self, sorts: &Arc<Hierarchy>) -> impl Iterator<Item = Problem> {
        let mut store = Store::apart(sorts.clone());
        self.grammar.instances.iter().filter_map(move |one| lexicon::expanded(one, &self.grammar, &mut store).err()?)
    }

    /// Whether some spelling of this token is a word of some entry.
    pub fn knows(&self, token: &str) -> bool {
        let token = crate::syntax::typed::folded(token);
        let has_stem = |lattice: spelling::Lattice| lattice.forms.iter().any(|form| self.lexicon.has_word(&form.text));
        self.lexicon.has_word(&token) || self.spelling.analyse(&token).is_none_or(has_stem)
    }
}

/// What to say of a definition with a defect, unless that has been said of another. `what` is as in "the rule `x`".
pub fn complaint(defect: &Defect, what: &str, name: Span) -> Option<Problem> {
    Some(match defect {
        Defect::Clash(clash, place) => {
            let span = place.map_or(name, |(source, [start, end])| Span { source, start, end });
            Problem::new(span, format!("{what} contradicts itself: {clash}"))
        }
        Defect::Cyclic => Problem::new(name, format!("{what} is cyclic: a coreference makes it a part of itself")),
        Defect::Recursive(sort) => {
            let sort = sort.as_str().trim_end();
            Problem::new(name, format!("{what} has no end: it holds the type `{sort}`, which leads back to it"))
        }
        Defect::Endless => {
            Problem::new(name, format!("expanding {what} passed the fixed limit of {} MiB", MOST_CELLS >> 17))
                .with_help("look for types whose constraints call for one another without end")
        }
        Defect::Inherited => return None,
    })
}
