//! The result of a parse: all its derivations, packed.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::grammar::{Grammar, label_of, value_of};
use super::tree::Tree;
use crate::api::error::{Error, ErrorKind, Result};
use crate::api::value::parts::Value;
use crate::chart::extents::{Extent, Layout};
use crate::chart::fill::edges::Label;
use crate::chart::forest::packed::{self, NodeId};
use crate::chart::listing::Listing;
use crate::chart::parse::{Parse, Wanted, default_start};
use crate::chart::rules::automaton::Automaton;
use crate::code::fault::Fault;
use crate::code::limits::Budget;
use crate::term::atomic::MAX_BYTES;
use crate::term::cells::HostValue;
use crate::term::graph::Graph;
use crate::term::graph::interned::TermId;

/// All the derivations of one input, in a size that is polynomial however many there are.
///
/// ```
/// let mut engine = fpatr::Engine::new();
/// engine.load("sums.fpatr", r#"
///     sum[value: 1] --> "1".
///     sum[value: A - B] --> sum[value: A], "-", sum[value: B] @ abs(B - 1).
/// "#)?;
/// let forest = engine.grammar()?.parse("1 - 1 - 1".split(' '))?;
/// assert_eq!(forest.count()?.to_u64(), Some(2));
/// let best = forest.trees().next().unwrap()?;
/// assert_eq!((best.cost(), best.category().to_string()), (0.0, "sum[value: -1]".into()));
/// # Ok::<(), fpatr::Error>(())
/// ```
pub struct Forest {
    pub(crate) grammar: Grammar,
    layout: Arc<Layout>,
    /// `None` only while it is dropped.
    parse: Mutex<Option<(Parse, Budget)>>,
}

/// A number of derivations, which may be of any size. It displays in decimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(BigUint);

impl Count {
    /// The number, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        self.0.to_u64()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The work that a forest has taken so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effort {
    /// The edges in the chart, active and passive.
    pub edges: u64,
    /// The times that a rule was offered a daughter of a fitting sort.
    pub steps: u64,
    /// Those of the steps that the quick check refused.
    pub refused_quickly: u64,
    /// Those of the steps for which the rule had to be run.
    pub unifications: u64,
}

impl Grammar {
    /// Parses a sentence. One that the rules do not allow gives a forest with no trees.
    pub fn parse(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Forest> {
        let (mut automaton, budget) = self.automaton(None);
        let leaves = words.into_iter().map(|word| match word.as_ref() {
            word if word.len() <= MAX_BYTES => {
                automaton.runner.make(|store| store.text(word)).map_err(|fault| self.error(fault))
            }
            _ => Err(Error::new(
                ErrorKind::SizeLimit,
                format!("a word is longer than the fixed limit of {MAX_BYTES} bytes"),
            )),
        });
        let leaves = leaves.collect::<Result<_>>()?;
        self.run(automaton, budget, leaves, false)
    }

    /// Parses a scene. Leaf number `i` has the cover of object `i`, and natives can reach `context`.
    pub(crate) fn parse_objects(&self, leaves: Vec<Graph>, context: HostValue) -> Result<Forest> {
        let (automaton, budget) = self.automaton(Some(context));
        self.run(automaton, budget, leaves, true)
    }

    fn run(&self, mut automaton: Automaton, mut budget: Budget, leaves: Vec<Graph>, spatial: bool) -> Result<Forest> {
        let start = self.start.clone().map_or_else(|| default_start(&mut automaton, self.rules(), spatial), Ok);
        let parse = start.and_then(|start| Parse::new(automaton, leaves, spatial, start));
        budget.stop_clock();
        Ok(Forest::new(self.clone(), parse.map_err(|fault| self.error(fault))?, budget))
    }
}

impl Forest {
    pub(crate) fn new(grammar: Grammar, parse: Parse, budget: Budget) -> Forest {
        Forest { grammar, layout: parse.chart.layout.clone(), parse: Mutex::new(Some((parse, budget))) }
    }

    fn look<T>(&self, action: impl FnOnce(&mut Parse, &mut Budget) -> T) -> T {
        let mut held = self.parse.lock().unwrap_or_else(PoisonError::into_inner);
        let Some((parse, budget)) = &mut *held else { unreachable!("only `drop` takes the parse") };
        action(parse, budget)
    }

    /// Does some work with the clock running.
    pub(crate) fn work<T>(&self, action: impl FnOnce(&mut Parse) -> Result<T, Fault>) -> Result<T> {
        let result = self.look(|parse, budget| {
            budget.start_clock();
            parse.set_budget(budget);
            let result = action(parse);
            budget.stop_clock();
            result
        });
        result.map_err(|fault| self.grammar.error(fault))
    }

    /// The number of trees. They are listed to count them only if a restricted feature can fail, and the grammar also
    /// has a cycle or prunes.
    pub fn count(&self) -> Result<Count> {
        self.work(Parse::count).map(Count)
    }

    /// The trees, cheapest first. Each is made when it is asked for.
    pub fn trees(&self) -> Trees<'_> {
        Trees::new(Held::Borrowed(self), Wanted::Whole)
    }

    /// As [`trees`](Forest::trees), in an iterator that keeps the forest alive and so borrows nothing.
    pub fn shared_trees(self: &Arc<Forest>) -> Trees<'static> {
        Trees::new(Held::Shared(self.clone()), Wanted::Whole)
    }

    /// What the rules found anywhere in the input, whether or not the whole has a tree. Of two constituents over the
    /// same words, one that the other subsumes may be left out. A sentence of more than 128 words is parsed again for
    /// this, and if that ends in an error or passes a limit, those that are in no tree of the whole may be missing.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("names.fpatr", r#"name --> "ann", "lee" @ 2."#)?;
    /// let forest = engine.grammar()?.parse(["ask", "ann", "lee"])?;
    /// let found = &forest.constituents()[0];
    /// assert_eq!((found.label().as_str(), found.covered(), found.cost()), ("name", vec![1, 2], 2.0));
    /// assert_eq!((found.size(), found.category().to_string()), (2, "name[]".into()));
    /// assert_eq!(found.trees().next().unwrap()?.to_string(), "(name ann lee)");
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn constituents(&self) -> Vec<Constituent<'_>> {
        _ = self.work(Parse::complete);
        self.look(|parse, _| {
            let edges = parse.chart.hosts().map(|(category, edge)| Constituent {
                forest: self,
                graph: parse.automaton.categories.graph(category).clone(),
                category,
                extent: edge.extent,
                cost: edge.cost,
            });
            edges.collect()
        })
    }

    /// The packed nodes over the whole input, from which the forest can be walked without listing its trees.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("pairs.fpatr", r#"s --> s, s.  s --> "a"."#)?;
    /// let forest = engine.grammar()?.parse(["a"; 3])?;
    /// let root = &forest.roots()?[0];
    /// let splits: Vec<_> = root.alternatives().map(|daughters| daughters[0].covered().len()).collect();
    /// assert!(splits == [1, 2] || splits == [2, 1]);
    /// assert_eq!((root.label(), root.category().to_string()), ("s".into(), "s[]".into()));
    /// assert_eq!(root.id(), forest.roots()?[0].id());
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn roots(&self) -> Result<Vec<PackedNode<'_>>> {
        let packed = self.work(|parse| parse.forest(Wanted::Whole, f64::INFINITY))?;
        let roots = packed.ways(packed.top()).iter().map(|way| way.parts[1]);
        Ok(roots.map(|node| PackedNode { forest: self, packed: packed.clone(), node }).collect())
    }

    /// The work done so far, which shows what a change to a grammar costs.
    pub fn effort(&self) -> Effort {
        self.look(|parse, _| {
            let work = parse.automaton.work;
            let (edges, steps) = (parse.chart.edges.len() as u64, work.steps + work.refused_quickly);
            Effort { edges, steps, refused_quickly: work.refused_quickly, unifications: work.unifications }
        })
    }
}

impl Drop for Forest {
    fn drop(&mut self) {
        if let Ok(Some((parse, _))) = self.parse.get_mut().map(Option::take) {
            self.grammar.give_back(parse.automaton);
        }
    }
}

impl fmt::Debug for Forest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest").field("size", &self.layout.size).finish_non_exhaustive()
    }
}

/// The trees of a [`Forest`] or a [`Constituent`], cheapest first. An error is the last item.
pub struct Trees<'a> {
    forest: Held<'a>,
    /// Taken to begin the listing, which an error drops.
    wanted: Option<Wanted>,
    listing: Option<Listing>,
}

enum Held<'a> {
    Borrowed(&'a Forest),
    Shared(Arc<Forest>),
}

impl<'a> Trees<'a> {
    fn new(forest: Held<'a>, wanted: Wanted) -> Trees<'a> {
        Trees { forest, wanted: Some(wanted), listing: None }
    }
}

impl Iterator for Trees<'_> {
    type Item = Result<Tree>;

    fn next(&mut self) -> Option<Result<Tree>> {
        let forest = match &self.forest {
            Held::Borrowed(forest) => forest,
            Held::Shared(forest) => &**forest,
        };
        let tree = forest.work(|parse| {
            let begun = self.wanted.take().map(|wanted| Listing::new(parse, wanted)).transpose()?;
            let Some(mut listing) = begun.or_else(|| self.listing.take()) else { return Ok(None) };
            let tree = listing.next(parse)?;
            self.listing = Some(listing);
            Ok(tree)
        });
        Some(tree.transpose()?.map(|tree| Tree::new(forest.grammar.home.clone(), tree)))
    }
}

/// A category that the rules found over some of the input. See [`Forest::constituents`].
#[derive(Clone)]
pub struct Constituent<'a> {
    forest: &'a Forest,
    graph: Arc<Graph>,
    category: TermId,
    extent: Extent,
    cost: f64,
}

impl<'a> Constituent<'a> {
    /// Its sort.
    pub fn label(&self) -> String {
        label_of(&self.forest.grammar.home, &self.graph)
    }

    /// Its category, without the restricted features.
    pub fn category(&self) -> Value {
        value_of(&self.forest.grammar.home, &self.graph)
    }

    /// The positions of its words or objects, in ascending order.
    pub fn covered(&self) -> Vec<usize> {
        self.forest.layout.members(self.extent)
    }

    /// The number of its words or objects.
    pub fn size(&self) -> usize {
        self.forest.layout.width(self.extent) as usize
    }

    /// The cost of its cheapest derivation in the chart.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Its trees, cheapest first.
    pub fn trees(&self) -> Trees<'a> {
        Trees::new(Held::Borrowed(self.forest), Wanted::Edge(self.category, self.extent))
    }
}

/// A constituent or a word of the packed forest, shared by all the trees that hold it. See [`Forest::roots`].
///
/// Restricted features are absent here and have not been checked, so a path through the forest may not be a tree.
#[derive(Clone)]
pub struct PackedNode<'a> {
    forest: &'a Forest,
    packed: Arc<packed::Forest>,
    node: NodeId,
}

impl<'a> PackedNode<'a> {
    /// A number that no other node of this forest has, for a walk that visits each node once.
    pub fn id(&self) -> usize {
        self.node as usize
    }

    /// Its sort, or the word.
    pub fn label(&self) -> String {
        label_of(&self.forest.grammar.home, &self.graph())
    }

    /// Its category, or the word as a string.
    pub fn category(&self) -> Value {
        value_of(&self.forest.grammar.home, &self.graph())
    }

    /// The positions of its words or objects, in ascending order.
    pub fn covered(&self) -> Vec<usize> {
        self.forest.layout.members(self.packed.node(self.node).extent)
    }

    /// The daughters of each way to make it. A word has one way, with no daughters.
    pub fn alternatives(&self) -> impl Iterator<Item = Vec<PackedNode<'a>>> {
        self.packed
            .alternatives(self.node)
            .map(|daughters| daughters.into_iter().map(|node| PackedNode { node, ..self.clone() }).collect())
    }

    fn graph(&self) -> Arc<Graph> {
        let (Label::Passive(category) | Label::Active(category)) = self.packed.node(self.node).label;
        self.forest.look(|parse, _| parse.automaton.categories.graph(category).clone())
    }
}
