//! The ways to divide strokes among groups, as paths through a graph.
//!
//! A step takes the first stroke that is still free, with a group that starts there or by setting it aside. A node is
//! that stroke and the later ones that are taken already. Symbols are mostly drawn one after another, so nodes are few.

use rustc_hash::FxHashMap;

/// The most nodes at one stroke from which paths go on.
const BEAM: usize = 48;

#[derive(Clone, Copy)]
struct Step {
    from: usize,
    to: usize,
    /// `None` sets a stroke aside.
    group: Option<usize>,
    stroke: usize,
    cost: f64,
}

/// The paths between a node and one end of the graph.
#[derive(Clone, Copy)]
struct Paths {
    least: f64,
    /// The negative logarithm of the sum of their chances.
    total: f64,
    /// The step at the node, on the cheapest.
    step: Option<usize>,
}

impl Paths {
    const NONE: Paths = Paths { least: f64::INFINITY, total: f64::INFINITY, step: None };
    const EMPTY: Paths = Paths { least: 0.0, total: 0.0, step: None };

    fn add(&mut self, others: Paths, step: usize, cost: f64) {
        if others.least + cost < self.least {
            (self.least, self.step) = (others.least + cost, Some(step));
        }
        self.total = either(self.total, others.total + cost);
    }
}

/// The cost of the sum of two chances.
pub(super) fn either(a: f64, b: f64) -> f64 {
    if a.max(b).is_finite() { a.min(b) - (-(a - b).abs()).exp().ln_1p() } else { a.min(b) }
}

/// What the paths through one group come to.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    /// How much more the cheapest of them costs than the cheapest of all.
    pub regret: f64,
    /// Their share of the chances of all paths.
    pub chance: f64,
    step: Option<usize>,
}

pub(super) struct Partitions {
    steps: Vec<Step>,
    before: Vec<Paths>,
    after: Vec<Paths>,
    pub standings: Vec<Standing>,
}

impl Partitions {
    /// Each group is its sorted strokes and its cost. `strays` has the cost of setting each stroke aside.
    pub fn new(groups: &[(&[usize], f64)], strays: &[f64]) -> Partitions {
        let (mut starting, mut shares) = (vec![Vec::new(); strays.len()], strays.to_vec());
        for (group, &(strokes, cost)) in groups.iter().enumerate() {
            starting[strokes[0]].push(group);
            strokes.iter().for_each(|&stroke| shares[stroke] = shares[stroke].min(cost / strokes.len() as f64));
        }
        let mut nodes = vec![FxHashMap::<Vec<usize>, usize>::default(); strays.len() + 1];
        let (mut steps, mut before) = (Vec::new(), vec![Paths::EMPTY]);
        nodes[0].insert(Vec::new(), 0);
        for stroke in 0..strays.len() {
            // A node that has taken more strokes is not the worse for what they must cost in any case.
            let ranked = |(taken, node): (Vec<usize>, usize)| {
                (before[node].least - taken.iter().map(|&at| shares[at]).sum::<f64>(), node, taken)
            };
            let mut here: Vec<_> = std::mem::take(&mut nodes[stroke]).into_iter().map(ranked).collect();
            here.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            for (_, from, taken) in here.into_iter().take(BEAM) {
                for group in starting[stroke].iter().copied().map(Some).chain([None]) {
                    let (own, cost) = group.map_or((&[][..], strays[stroke]), |at| (&groups[at].0[1..], groups[at].1));
                    if own.iter().any(|at| taken.binary_search(at).is_ok()) {
                        continue;
                    }
                    let mut later = [&taken, own].concat();
                    later.sort_unstable();
                    let passed = later.iter().zip(stroke + 1..).take_while(|(taken, next)| *taken == next).count();
                    let to = *nodes[stroke + 1 + passed].entry(later.split_off(passed)).or_insert_with(|| {
                        before.push(Paths::NONE);
                        before.len() - 1
                    });
                    let so_far = before[from];
                    before[to].add(so_far, steps.len(), cost);
                    steps.push(Step { from, to, group, stroke, cost });
                }
            }
        }
        let mut after = vec![Paths::NONE; before.len()];
        nodes[strays.len()].values().for_each(|&end| after[end] = Paths::EMPTY);
        for (at, step) in steps.iter().enumerate().rev() {
            let onward = after[step.to];
            after[step.from].add(onward, at, step.cost);
        }
        let mut standings = vec![Standing { regret: f64::INFINITY, chance: 0.0, step: None }; groups.len()];
        for (at, &Step { from, to, group, cost, .. }) in steps.iter().enumerate() {
            let Some(standing) = group.map(|group| &mut standings[group]) else { continue };
            let regret = (before[from].least + cost + after[to].least - after[0].least).max(0.0);
            if regret < standing.regret {
                (standing.regret, standing.step) = (regret, Some(at));
            }
            standing.chance += (after[0].total - before[from].total - cost - after[to].total).exp();
        }
        Partitions { steps, before, after, standings }
    }

    fn onward(&self, node: usize) -> impl Iterator<Item = Step> {
        let next = |node: usize| self.after[node].step.map(|at| self.steps[at]);
        std::iter::successors(next(node), move |step| next(step.to))
    }

    /// The groups of the cheapest way, and the strokes that it sets aside.
    pub fn best(&self) -> (Vec<usize>, Vec<usize>) {
        let aside = self.onward(0).filter(|step| step.group.is_none()).map(|step| step.stroke);
        (self.onward(0).filter_map(|step| step.group).collect(), aside.collect())
    }

    /// The groups of the cheapest way that has this one, unless it sets a stroke aside.
    pub fn best_with(&self, group: usize) -> Option<Vec<usize>> {
        let own = self.steps[self.standings[group].step?];
        let back = std::iter::successors(Some(own), |step| self.before[step.from].step.map(|at| self.steps[at]));
        back.chain(self.onward(own.to)).map(|step| step.group).collect()
    }
}
