//! How many derivations an input has, without listing them where that can be avoided.

use num_bigint::BigUint;

use super::fill::cycles::Cycles;
use super::fill::packing::{Guide, useful_edges};
use super::forest::packed::Forest;
use super::listing::Listing;
use super::parse::{Parse, Wanted, find_roots, parse_along};
use super::{NONE, Outcome};
use crate::term::cells::Cells;

const SPARE_BYTES: usize = 32 << 20;

impl Parse {
    /// The number of derivations of the whole input.
    pub fn count(&mut self) -> Outcome<BigUint> {
        let (program, is_restricted) = (self.program.clone(), !self.automaton.runner.restrictor.is_empty());
        let rules = &program.rules;
        // A typed grammar's restricted features can always fail, so its restricted forest would be of no use.
        if rules.typed.is_none() || !is_restricted || rules.options.prunes() {
            let forest = self.forest(Wanted::Whole, f64::INFINITY)?;
            if forest.count(forest.top()) == 0 || self.restrictor_is_harmless() {
                return Ok(forest.total());
            } else if forest.had_cycles || rules.options.prunes() {
                return self.count_by_listing();
            }
        }
        // The restricted features can fail. With them put back, trees that give them equal values are still packed.
        let roots = find_roots(&self.chart, &mut self.automaton, Wanted::Whole, &self.start)?;
        let useful = useful_edges(&self.chart.edges, &roots);
        if roots.is_empty() {
            return Ok(BigUint::ZERO);
        } else if rules.typed.is_some()
            && Cycles::new(&self.chart.edges, &roots, &self.automaton).numbers.iter().any(|&cycle| cycle != NONE)
        {
            return self.count_by_listing();
        }
        let guide = Guide::new(&self.chart.edges, &useful, rules, &self.automaton);
        let mut full = self.automaton.spare.take().unwrap_or_else(|| Box::new(self.automaton.unrestricted()));
        full.runner.set_budget(&self.automaton.runner.setting.budget);
        let leaves = full.adopt(rules, &self.automaton, &self.leaves);
        let chart = parse_along(guide, rules, &mut full, &self.chart.layout, &leaves)?;
        let roots = find_roots(&chart, &mut full, Wanted::Whole, &self.start)?;
        let count = Forest::new(&chart.edges, &roots, &full, f64::INFINITY)?.total();
        // Words are most of what a typed grammar's trees are made of, and the next input has many of the same.
        self.automaton.spare = Some(full).filter(|full| rules.typed.is_some() && full.bytes_in_use() < SPARE_BYTES);
        Ok(count)
    }

    fn count_by_listing(&mut self) -> Outcome<BigUint> {
        let (mut listing, mut count) = (Listing::new(self, Wanted::Whole)?, 0u64);
        while listing.next(self)?.is_some() {
            count += 1;
        }
        Ok(count.into())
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
