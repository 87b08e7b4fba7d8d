//! The readings of the parts of a page, as one.

use super::reading::Reading;

impl Reading {
    /// The same, with more strokes that are in no symbol.
    pub(crate) fn setting_aside(mut self, strokes: &[usize]) -> Reading {
        self.set_aside.extend(strokes);
        self.set_aside.sort_unstable();
        self.set_aside.dedup();
        self
    }

    /// Up to `most` readings of a page, from those of each part. Each after the best differs from it in one part.
    pub(crate) fn of_page(parts: Vec<Vec<Reading>>, aside: &[usize], most: usize) -> Vec<Reading> {
        let others = parts.iter().enumerate().flat_map(|(at, own)| own[1..].iter().map(move |other| (at, other)));
        let mut others: Vec<(usize, &Reading)> = others.collect();
        let regret = |&(at, other): &(usize, &Reading)| other.cost() - parts[at][0].cost();
        others.sort_by(|a, b| regret(a).total_cmp(&regret(b)));
        let with = |(changed, other): (usize, &Reading)| {
            let chosen = parts.iter().enumerate().map(|(at, own)| if at == changed { other } else { &own[0] });
            Reading::of_parts(chosen.cloned().collect()).setting_aside(aside)
        };
        [(0, &parts[0][0])].into_iter().chain(others).take(most).map(with).collect()
    }

    fn of_parts(parts: Vec<Reading>) -> Reading {
        let mut whole = parts[0].clone();
        for part in &parts[1..] {
            whole.relations.extend_from_slice(&part.relations);
            whole.labels.extend(part.labels.clone());
            whole.left_over.extend_from_slice(&part.left_over);
            whole.doubts.extend_from_slice(&part.doubts);
            whole.symbols.extend_from_slice(&part.symbols);
            whole.set_aside.extend_from_slice(&part.set_aside);
            whole.chosen.iter_mut().for_each(|objects| objects.extend_from_slice(part.objects()));
            whole.confidence *= part.confidence;
        }
        whole.relations.sort_unstable();
        whole.symbols.sort_by_key(|symbol| symbol.strokes[0]);
        whole.parts = if parts.len() > 1 { parts } else { Vec::new() };
        whole
    }
}
