//! One derivation, with every feature in place.

use std::fmt;
use std::sync::Arc;

use super::grammar::{label_of, value_of};
use crate::api::query::answer::Waiting;
use crate::api::source::Place;
use crate::api::value::parts::Value;
use crate::api::value::state::State;
use crate::chart::forest::unpack::{self, TreeNode, Visit};
use crate::syntax::typed::Instance;

/// A node of a parse tree, with all beneath it. It is cheap to clone, and displays in brackets as the Penn Treebank
/// has them, with `-LRB-` and `-RRB-` for brackets in words and `_` for a space.
///
/// ```
/// let mut engine = fpatr::Engine::new();
/// engine.load("tiny.fpatr", r#"s --> np, "runs" @ 1.5.  np[person: 3] --> "kim"."#)?;
/// let tree = engine.grammar()?.parse(["kim", "runs"])?.trees().next().unwrap()?;
/// assert_eq!((tree.to_string(), tree.cost()), ("(s (np kim) runs)".into(), 1.5));
/// let daughters: Vec<_> = tree.children().collect();
/// assert_eq!(daughters[0].category().to_string(), "np[person: 3]");
/// assert_eq!(daughters[0].rule().unwrap().text(), r#"np[person: 3] --> "kim"."#);
/// assert_eq!((daughters[1].is_leaf(), daughters[1].label(), daughters[1].covered()), (true, "runs".into(), vec![1]));
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone)]
pub struct Tree {
    pub(crate) home: State,
    pub(crate) whole: Arc<unpack::Tree>,
    pub(crate) at: usize,
}

impl Tree {
    pub(crate) fn new(home: State, whole: unpack::Tree) -> Tree {
        Tree { home, whole: Arc::new(whole), at: 0 }
    }

    pub(crate) fn node(&self) -> &TreeNode {
        &self.whole.nodes[self.at]
    }

    pub(crate) fn part(&self, at: usize) -> Tree {
        Tree { at, ..self.clone() }
    }

    /// Its sort, or the word. In a TDL grammar it is the name of its rule or its entry.
    pub fn label(&self) -> String {
        self.instance().map_or_else(|| label_of(&self.home, &self.node().category), |one| one.name.to_string())
    }

    fn instance(&self) -> Option<&Instance> {
        self.home.0.program.rules.typed.as_ref()?.instance(self.node().instance)
    }

    /// Its category as its own daughters made it, or the word as a string. What its mother adds is not there.
    pub fn category(&self) -> Value {
        value_of(&self.home, &self.whole.whole_category(self.at))
    }

    /// The goals of its rules that still wait. The tree holds only if they do.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("some.fpatr", r#"s[count: N] --> "several" | N > 1."#)?;
    /// let tree = engine.grammar()?.parse(["several"])?.trees().next().unwrap()?;
    /// assert!(tree.waiting()[0].to_string().ends_with("> 1"));
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn waiting(&self) -> Vec<Waiting> {
        let category = &self.node().category;
        if category.goals().is_empty() {
            return Vec::new();
        }
        Waiting::all(&self.home.holding(category, &self.home.0.code), &[])
    }

    /// The sum of the costs of the rules in it.
    pub fn cost(&self) -> f64 {
        self.node().cost
    }

    /// Whether it is a word or an object, and not made by a rule.
    pub fn is_leaf(&self) -> bool {
        self.node().rule.is_none()
    }

    /// The rule that made it.
    pub fn rule(&self) -> Option<Place> {
        let rule = &self.home.0.program.rules.rules[self.node().rule? as usize];
        self.home.0.sources.place(self.instance().map_or(rule.span, |instance| instance.span))
    }

    /// Its daughters, in the rule's order.
    pub fn children(&self) -> impl ExactSizeIterator<Item = Tree> + DoubleEndedIterator {
        self.node().daughters.clone().map(|at| self.part(at))
    }

    /// The positions of its words or objects, in ascending order.
    pub fn covered(&self) -> Vec<usize> {
        self.whole.layout.members(self.node().extent)
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (nodes, mut out) = (&self.whole.nodes, String::new());
        for visit in self.whole.walk(self.at) {
            match visit {
                Visit::Enter(at, depth) => {
                    out.extend([if depth > 0 { " " } else { "" }, if nodes[at].rule.is_some() { "(" } else { "" }]);
                    for c in self.part(at).label().chars() {
                        match c {
                            '(' => out.push_str("-LRB-"),
                            ')' => out.push_str("-RRB-"),
                            _ => out.push(if c.is_whitespace() { '_' } else { c }),
                        }
                    }
                }
                Visit::Leave(at) => out.extend(nodes[at].rule.map(|_| ')')),
            }
        }
        f.write_str(&out)
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
