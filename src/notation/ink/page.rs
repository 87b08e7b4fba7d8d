//! Takes a page apart, given which of its symbols belong together.

use super::lattice::Lattice;
use crate::notation::scene::{Index, Rect};

/// A speck that is further than this many symbols along a line from any is no part of what is written.
const REACH: f64 = 4.0;
/// How many symbols around a speck are looked at, to find the nearest.
const LOOKED_AT: usize = 4;

/// The favoured groups that are no specks. A pinned one is meant, however small.
pub(crate) fn solid_groups(lattice: &Lattice, speck: f64) -> Vec<usize> {
    let least = speck * lattice.unit();
    let is_solid = |&at: &usize| lattice.groups[at].is_pinned || lattice.groups[at].rect.size() >= least;
    let solid: Vec<usize> = lattice.favoured().filter(is_solid).collect();
    if solid.is_empty() { lattice.favoured().collect() } else { solid }
}

/// The sorted numbers of the strokes of each part, in the order of reading, and those of the specks that are near no
/// part. A part is the `solid` groups that `pairs` connect, with the specks that are nearest to them.
pub(crate) fn parts(lattice: &Lattice, solid: &[usize], pairs: &[[usize; 2]]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut leaders: Vec<usize> = (0..lattice.groups.len()).collect();
    let leader = |leaders: &mut [usize], mut group: usize| {
        while leaders[group] != group {
            leaders[group] = leaders[leaders[group]];
            group = leaders[group];
        }
        group
    };
    for pair in pairs {
        let [a, b] = pair.map(|group| leader(&mut leaders, group));
        leaders[a] = b;
    }
    let rects: Vec<Rect> = solid.iter().map(|&at| lattice.groups[at].rect).collect();
    let (index, reach) = (Index::new(&rects), REACH * lattice.unit());
    let (mut parts, mut aside) = (vec![(None::<Rect>, Vec::new()); leaders.len()], Vec::new());
    for group in lattice.favoured() {
        let rect = lattice.groups[group].rect;
        let host = solid.binary_search(&group).ok().or_else(|| {
            // What stands level with a speck is more likely its own line than what is a little nearer over it.
            let distance = |at: usize| rect.distance(&rects[at]) + 2.0 * rect.gap_y(&rects[at]).max(0.0);
            let near = index.nearest(rect.centre()).take(LOOKED_AT).filter(|&at| distance(at) <= reach);
            near.min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
        });
        let Some(host) = host else {
            aside.extend(lattice.numbers(group));
            continue;
        };
        let (around, strokes) = &mut parts[leader(&mut leaders, solid[host])];
        *around = Some(around.map_or(rect, |around| around.joined(&rect)));
        strokes.extend(lattice.numbers(group));
    }
    let mut parts = in_reading_order(parts.into_iter().filter_map(|(rect, strokes)| Some((rect?, strokes))).collect());
    parts.iter_mut().for_each(|strokes| strokes.sort_unstable());
    parts.resize(parts.len().max(1), Vec::new());
    (parts, aside)
}

/// From the top down, and from left to right where they stand level.
fn in_reading_order<T>(mut parts: Vec<(Rect, T)>) -> Vec<T> {
    parts.sort_by(|a, b| a.0.centre_y().total_cmp(&b.0.centre_y()));
    let mut first: Option<Rect> = None;
    let on_its_line = |(rect, part): (Rect, T)| {
        let line = first.filter(|line| rect.centre_y() <= line.bottom).unwrap_or(rect);
        first = Some(line);
        ([line.centre_y(), rect.left], part)
    };
    let mut placed: Vec<_> = parts.into_iter().map(on_its_line).collect();
    placed.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]).then(a.0[1].total_cmp(&b.0[1])));
    placed.into_iter().map(|(_, part)| part).collect()
}
