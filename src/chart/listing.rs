//! The valid trees of a parse, one at a time and cheapest first.

use std::sync::Arc;

use super::Outcome;
use super::forest::packed::Forest;
use super::forest::ranking::{Branch, Ranking};
use super::forest::unpack::Tree;
use super::parse::{Parse, Wanted};

/// Allows for rounding in sums of costs.
const FIRST_SLACK: f64 = 1e-3;

/// The share of a large cost that rounding may hide, which can be more than a small detour.
const ROUNDING: f64 = 1e-12;

pub struct Listing {
    wanted: Wanted,
    forest: Arc<Forest>,
    ranking: Ranking,
    /// The trees up to this cost came from an earlier forest, which left more detours out.
    listed_until: f64,
}

impl Listing {
    pub fn new(parse: &mut Parse, wanted: Wanted) -> Outcome<Listing> {
        let forest = parse.forest(wanted, FIRST_SLACK)?;
        Ok(Listing { wanted, forest, ranking: Ranking::default(), listed_until: f64::NEG_INFINITY })
    }

    /// Whether it is known that no tree is left.
    pub fn is_done(&self) -> bool {
        self.ranking.is_done(&self.forest) && self.forest.left_out.is_none()
    }

    /// The next derivation in the chart, whatever its restricted features will say.
    pub fn next_derivation(&mut self, parse: &mut Parse) -> Outcome<Option<Vec<Branch>>> {
        loop {
            let (budget, forest) = (&parse.automaton.runner.setting.budget, &self.forest);
            let next = self.ranking.next(forest);
            budget.spend(next.as_ref().map_or(1, |(_, branches)| branches.len() as u64))?;
            budget.check_memory(self.ranking.bytes_in_use())?;
            let least = forest.cost(forest.top());
            let is_whole_until =
                forest.left_out.map_or(f64::INFINITY, |detour| least + 0.999 * detour - ROUNDING * least.abs());
            match (next, forest.left_out) {
                (Some((cost, _)), _) if cost <= self.listed_until => {}
                (Some((cost, branches)), _) if cost <= is_whole_until => return Ok(Some(branches)),
                (_, None) => return Ok(None),
                (_, Some(detour)) => {
                    self.forest = parse.forest(self.wanted, 1.25 * detour)?;
                    (self.ranking, self.listed_until) = (Ranking::default(), is_whole_until);
                }
            }
        }
    }

    pub fn next(&mut self, parse: &mut Parse) -> Outcome<Option<Tree>> {
        while let Some(branches) = self.next_derivation(parse)? {
            let (rules, layout) = (&parse.program.rules, &parse.chart.layout);
            let Some(tree) = parse.unpacker.unpack(rules, &mut parse.automaton, layout, &branches)? else { continue };
            let is_checked = parse.automaton.runner.restrictor.is_empty() || matches!(self.wanted, Wanted::Edge(..));
            // Only a runner without a restrictor takes a category to be whole, and so judges its idioms.
            let runner = &mut parse.unpacker.full.as_mut().unwrap_or(&mut parse.automaton).runner;
            if is_checked || !runner.unify(&parse.start, &tree.nodes[0].category)?.is_empty() {
                return Ok(Some(tree));
            }
        }
        Ok(None)
    }
}
