//! Chooses one alternative for each of many items, so that their costs and the fines for missed quotas are least.
//!
//! That is NP-hard in general. This starts from the cheapest alternatives and improves them by ejection chains: one item
//! changes, then another that mends a quota which the first has broken, and so on while the chain could still pay. The
//! work for each item is bounded, so the time grows with the number of items and no faster.

/// The longest chain of changes.
const LONGEST_CHAIN: usize = 6;
/// How many changes are tried from one item, for each length of chain.
const TRIES: usize = 1500;
const MOST_ROUNDS: usize = 8;
/// How many other items are tried, to make up for a change that is asked about.
const MOST_RIVALS: usize = 32;
/// Differences below this are rounding.
const SLIGHT: f64 = 1e-9;

pub(crate) struct Alternative {
    pub cost: f64,
    /// The quotas towards which it counts.
    pub quotas: Vec<usize>,
}

/// From `least` to `most` of the chosen alternatives should count towards it. Each too few or too many costs `fine`.
pub(crate) struct Quota {
    pub least: usize,
    pub most: usize,
    pub fine: f64,
}

impl Quota {
    fn fine_at(&self, count: usize) -> f64 {
        self.fine * (self.least.saturating_sub(count) + count.saturating_sub(self.most)) as f64
    }
}

/// Other alternatives for one or two items, and what taking them adds to the costs and fines.
pub(crate) struct Change {
    pub choices: Vec<(usize, usize)>,
    pub cost: f64,
}

/// The costs of the chosen alternatives, and the fines.
pub(crate) fn total(items: &[Vec<Alternative>], quotas: &[Quota], chosen: &[usize]) -> f64 {
    let search = Search::new(items, quotas, chosen.to_vec());
    let costs = items.iter().zip(chosen).map(|(alternatives, &at)| alternatives[at].cost);
    costs.chain((0..quotas.len()).map(|quota| search.fine(quota))).sum()
}

/// Each change of one item that is not `fixed`: alone, and with the change of another that best makes up for it.
pub(crate) fn changes(items: &[Vec<Alternative>], quotas: &[Quota], chosen: &[usize], fixed: &[usize]) -> Vec<Change> {
    let (mut search, mut changes) = (Search::new(items, quotas, chosen.to_vec()), Vec::new());
    let others = |item: usize| (0..items[item].len()).filter(move |&at| at != chosen[item] && !fixed.contains(&item));
    for (item, alternative) in (0..items.len()).flat_map(|item| others(item).map(move |at| (item, at))) {
        let cost = search.change(item, alternative);
        let touched = [chosen[item], alternative].into_iter().flat_map(|either| &items[item][either].quotas);
        let rivals: Vec<usize> = touched.flat_map(|&quota| &search.rivals[quota]).copied().take(MOST_RIVALS).collect();
        let mut best = (-SLIGHT, None);
        for (rival, at) in rivals.into_iter().flat_map(|rival| others(rival).map(move |at| (rival, at))) {
            if rival != item {
                let gain = search.change(rival, at);
                search.change(rival, chosen[rival]);
                if gain < best.0 {
                    best = (gain, Some((rival, at)));
                }
            }
        }
        search.change(item, chosen[item]);
        changes.push(Change { choices: vec![(item, alternative)], cost });
        changes.extend(best.1.map(|second| Change { choices: vec![(item, alternative), second], cost: cost + best.0 }));
    }
    changes
}

/// The position of the chosen alternative of each item. Each has at least one, and lists them cheapest first.
pub(crate) fn choose(items: &[Vec<Alternative>], quotas: &[Quota]) -> Vec<usize> {
    let mut search = Search::new(items, quotas, vec![0; items.len()]);
    for length in 1..=LONGEST_CHAIN {
        for _ in 0..MOST_ROUNDS {
            if (0..items.len()).filter(|&item| search.improve_from(item, length)).count() == 0 {
                break;
            }
        }
    }
    search.chosen
}

struct Search<'a> {
    items: &'a [Vec<Alternative>],
    quotas: &'a [Quota],
    /// For each quota, the items that may count towards it.
    rivals: Vec<Vec<usize>>,
    chosen: Vec<usize>,
    counts: Vec<usize>,
    /// The items changed so far in this chain.
    chain: Vec<usize>,
    tries: usize,
}

/// A quota whose fine the chain has raised, and the fine that it had before.
type Broken = (usize, f64);

impl<'a> Search<'a> {
    fn new(items: &'a [Vec<Alternative>], quotas: &'a [Quota], chosen: Vec<usize>) -> Search<'a> {
        let (mut rivals, mut counts) = (vec![Vec::new(); quotas.len()], vec![0; quotas.len()]);
        for (item, alternatives) in items.iter().enumerate() {
            alternatives[chosen[item]].quotas.iter().for_each(|&quota| counts[quota] += 1);
            for &quota in alternatives.iter().flat_map(|alternative| &alternative.quotas) {
                if rivals[quota].last() != Some(&item) {
                    rivals[quota].push(item);
                }
            }
        }
        Search { items, quotas, rivals, chosen, counts, chain: Vec::new(), tries: 0 }
    }

    fn improve_from(&mut self, item: usize, length: usize) -> bool {
        self.tries = TRIES;
        self.chain.clear();
        (0..self.items[item].len()).any(|alternative| self.extend(item, alternative, 0.0, &[], length))
    }

    /// Adds a change to a chain that has cost `spent` so far. Keeps the chain if it pays; otherwise undoes the change.
    fn extend(&mut self, item: usize, alternative: usize, spent: f64, broken: &[Broken], length: usize) -> bool {
        let before = self.chosen[item];
        if alternative == before || self.tries == 0 {
            return false;
        }
        self.tries -= 1;
        let mut broken = broken.to_vec();
        for &quota in [before, alternative].iter().flat_map(|&either| &self.items[item][either].quotas) {
            if broken.iter().all(|&(known, _)| known != quota) {
                broken.push((quota, self.fine(quota)));
            }
        }
        let spent = spent + self.change(item, alternative);
        if spent < -SLIGHT {
            return true;
        }
        broken.retain(|&(quota, fine)| self.fine(quota) > fine + SLIGHT);
        let to_regain: f64 = broken.iter().map(|&(quota, fine)| self.fine(quota) - fine).sum();
        if length > 1 && spent - to_regain < -SLIGHT {
            self.chain.push(item);
            if broken.iter().any(|&(quota, _)| self.mend(quota, spent, &broken, length - 1)) {
                return true;
            }
            self.chain.pop();
        }
        self.change(item, before);
        false
    }

    /// Tries each change that brings `quota` nearer to its bounds.
    fn mend(&mut self, quota: usize, spent: f64, broken: &[Broken], length: usize) -> bool {
        let (items, too_few) = (self.items, self.counts[quota] < self.quotas[quota].least);
        for rival in 0..self.rivals[quota].len().min(self.tries) {
            let item = self.rivals[quota][rival];
            let helps = |alternative: usize| items[item][alternative].quotas.contains(&quota) == too_few;
            if !self.chain.contains(&item)
                && !helps(self.chosen[item])
                && (0..items[item].len()).any(|other| helps(other) && self.extend(item, other, spent, broken, length))
            {
                return true;
            }
        }
        false
    }

    fn fine(&self, quota: usize) -> f64 {
        self.quotas[quota].fine_at(self.counts[quota])
    }

    /// Makes a change, and gives what it costs.
    fn change(&mut self, item: usize, alternative: usize) -> f64 {
        let (old, new) = (&self.items[item][self.chosen[item]], &self.items[item][alternative]);
        self.chosen[item] = alternative;
        let mut cost = new.cost - old.cost;
        for (quotas, step) in [(&old.quotas, -1), (&new.quotas, 1)] {
            for &quota in quotas {
                cost -= self.fine(quota);
                self.counts[quota] = self.counts[quota].saturating_add_signed(step);
                cost += self.fine(quota);
            }
        }
        cost
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn an_unmet_quota_draws_a_dearer_alternative() {
        let item =
            |dearer| vec![Alternative { cost: 0.0, quotas: vec![] }, Alternative { cost: dearer, quotas: vec![0] }];
        assert_eq!(choose(&[item(0.6), item(0.3), item(2.0)], &[Quota { least: 1, most: 1, fine: 1.0 }]), [0, 1, 0]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(7), ..Default::default() })]

        #[test]
        fn small_assignments_are_solved_exactly(costs in proptest::array::uniform4(proptest::array::uniform4(0.0..1.0f64))) {
            let alternatives = |row: &[f64; 4]| {
                let mut all: Vec<_> = (0..4).map(|at| Alternative { cost: row[at], quotas: vec![at] }).collect();
                all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
                all
            };
            let items: Vec<_> = costs.iter().map(alternatives).collect();
            let quotas: Vec<_> = (0..4).map(|_| Quota { least: 0, most: 1, fine: 5.0 }).collect();
            let every = (0..256).map(|code| total(&items, &quotas, &[0, 2, 4, 6].map(|shift| code >> shift & 3)));
            let least = every.fold(f64::INFINITY, f64::min);
            prop_assert!(total(&items, &quotas, &choose(&items, &quotas)) < least + 1e-6);
        }
    }
}
