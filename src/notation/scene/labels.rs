//! Candidate labels as costs, in a grammar's own spelling.

use rustc_hash::FxHashMap;

use super::objects::Candidate;

/// A candidate with a score of zero is still chosen if no other will do.
const LEAST_SHARE: f64 = 1e-6;

/// For each way to write a label, the label that it stands for.
pub(crate) type Spellings = FxHashMap<String, String>;

/// Labels with their costs: the negative logarithms of shares that add up to one.
pub(crate) type Labels = Vec<(String, f64)>;

/// A candidate without a score gets the mean of the others'.
pub(crate) fn weigh(candidates: &[Candidate], spellings: &Spellings) -> Labels {
    let most = candidates.iter().filter_map(|candidate| candidate.score).fold(0.0, f64::max);
    let share = |score: f64| if most > 0.0 { (score / most).max(LEAST_SHARE) } else { 1.0 };
    let scored: Vec<f64> = candidates.iter().filter_map(|candidate| candidate.score).map(share).collect();
    let mean = if scored.is_empty() { 1.0 } else { scored.iter().sum::<f64>() / scored.len() as f64 };
    let mut labels = Labels::new();
    for candidate in candidates {
        let label = spellings.get(&candidate.label).unwrap_or(&candidate.label);
        let weight = candidate.score.map_or(mean, share);
        match labels.iter_mut().find(|(known, _)| known == label) {
            Some((_, sum)) => *sum += weight,
            None => labels.push((label.clone(), weight)),
        }
    }
    // Of candidates that tie, the earlier wins.
    labels.iter_mut().enumerate().for_each(|(rank, (_, weight))| *weight = 1e-4 * rank as f64 - weight.ln());
    normalise(&mut labels);
    labels
}

pub(crate) fn normalise(labels: &mut Labels) {
    let total = labels.iter().map(|(_, cost)| (-cost).exp()).sum::<f64>().ln();
    labels.iter_mut().for_each(|(_, cost)| *cost = (*cost + total).max(0.0));
}

/// The cheapest label, with its cost.
pub(crate) fn likeliest(labels: &Labels) -> (&str, f64) {
    labels.iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(("", 0.0), |(label, cost)| (label, *cost))
}
