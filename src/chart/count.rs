//! How many derivations an input has, without listing them where that can be avoided.

use num_bigint::BigUint;

use super::Outcome;
use super::fill::packing::{Guide, useful_edges};
use super::forest::packed::Forest;
use super::listing::Listing;
use super::parse::{Parse, Wanted, find_roots, parse_along};
use crate::term::cells::Cells;

impl Parse {
    /// The number of derivations of the whole input.
    pub fn count(&mut self) -> Outcome<BigUint> {
        let forest = self.forest(Wanted::Whole, f64::INFINITY)?;
        if forest.count(forest.top()) == 0 || self.restrictor_is_harmless() {
            return Ok(forest.total());
        } else if forest.had_cycles || self.program.rules.options.prunes() {
            let (mut listing, mut count) = (Listing::new(self, Wanted::Whole)?, 0u64);
            while listing.next(self)?.is_some() {
                count += 1;
            }
            return Ok(count.into());
        }
        let rules = &self.program.rules;
        // The restricted features can fail. With them put back, trees that give them equal values are still packed.
        let roots = find_roots(&self.chart, &mut self.automaton, Wanted::Whole, &self.start)?;
        let guide = Guide::new(&self.chart.edges, &useful_edges(&self.chart.edges, &roots), rules, &self.automaton);
        let mut full = self.automaton.unrestricted();
        let leaves = full.adopt(rules, &self.automaton, &self.leaves);
        let chart = parse_along(guide, rules, &mut full, &self.chart.layout, &leaves)?;
        let roots = find_roots(&chart, &mut full, Wanted::Whole, &self.start)?;
        Ok(Forest::new(&chart.edges, &roots, &full, f64::INFINITY)?.total())
    }

    /// Whether every derivation of the restricted chart is valid.
    fn restrictor_is_harmless(&self) -> bool {
        let (runner, start) = (&self.automaton.runner, &*self.start);
        runner.restrictor.iter().all(|feature| {
            self.program.rules.checked_features.as_ref().is_some_and(|checked| !checked.contains(feature))
                && start.feature(start.deref(start.roots()[0]), *feature).is_none()
                && !runner.has_cut_deep
        })
    }
}
