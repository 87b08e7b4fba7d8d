//! The options `beam` and `keep`, which stop dear edges from being built on. Edges of one size come up cheapest first.

use rustc_hash::FxHashMap;

use super::edges::Edge;
use crate::chart::extents::{Extent, Layout};
use crate::code::rules::Options;

pub struct Pruner {
    beam: Option<f64>,
    keep: Option<usize>,
    cheapest: FxHashMap<(u32, Extent), f64>,
    kept: FxHashMap<(u32, u32, u32), usize>,
}

impl Pruner {
    pub fn new(options: &Options) -> Pruner {
        Pruner { beam: options.beam, keep: options.keep, cheapest: FxHashMap::default(), kept: FxHashMap::default() }
    }

    /// Whether a passive edge, whose category has `head`, goes on.
    #[inline]
    pub fn keeps(&mut self, head: u32, edge: &Edge, layout: &Layout) -> bool {
        self.beam.is_none_or(|beam| edge.cost <= *self.cheapest.entry((head, edge.extent)).or_insert(edge.cost) + beam)
            && self.keep.is_none_or(|keep| {
                let kept = self.kept.entry((head, layout.width(edge.extent), layout.anchor(edge.extent))).or_default();
                *kept += 1;
                *kept <= keep
            })
    }
}
