//! Subsumption in both directions in one pass, after Oepen and Carroll (2000). Where they stamp the nodes, this keeps
//! scratch tables, so that the terms can be shared by threads. Waiting goals are not looked at.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pairs::{Repeats, identical, pair_up};
use crate::term::sort::domain::{admits, includes};
use crate::term::sort::hierarchy::Hierarchy;
use crate::term::value::cells::Cells;
use crate::term::value::features;
use crate::term::value::word::Word;

/// Which of two terms says no more than the other. Both hold of equivalent terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subsumption {
    /// The first subsumes the second.
    pub forward: bool,
    pub backward: bool,
}

/// Tables to reuse from one test to the next.
#[derive(Default)]
pub struct Subsumer {
    pending: Vec<(Word, Word)>,
    /// For each direction, what each open node of the general term stands for in the specific one.
    images: [FxHashMap<Word, Word>; 2],
    seen: FxHashSet<(Word, Word)>,
}

impl Subsumer {
    /// Compares the terms `pairs.0`, which lie in `left`, with the terms `pairs.1` in `right`, all at once.
    pub fn compare(
        &mut self,
        left: &impl Cells,
        right: &impl Cells,
        pairs: impl IntoIterator<Item = (Word, Word)>,
        sorts: &Hierarchy,
    ) -> Subsumption {
        self.pending.clear();
        self.pending.extend(pairs);
        self.images.iter_mut().for_each(FxHashMap::clear);
        self.seen.clear();
        let (mut forward, mut backward, mut repeats) = (true, true, Repeats::new());
        while (forward || backward)
            && let Some((a, b)) = self.pending.pop()
        {
            let (a, b) = (left.deref(a), right.deref(b));
            if !a.is_open() && !b.is_open() {
                let known = a.is_pointer() && repeats.skips(a, b, || !self.seen.insert((a, b)));
                if !known && !pair_up(left, a, right, b, &mut self.pending) {
                    (forward, backward) = (false, false);
                }
                continue;
            }
            let mut is_new = false;
            forward = forward && stands_for(left, a, right, b, &mut self.images[0], &mut is_new, sorts);
            backward = backward && stands_for(right, b, left, a, &mut self.images[1], &mut is_new, sorts);
            if !is_new || !(forward || backward) {
                continue;
            }
            if left.is_lazy(a) && right.is_lazy(b) {
                pair_up(left, left.kind(a), right, right.kind(b), &mut self.pending);
            }
            let (mut common, theirs) = (0, right.runs(b));
            for [name, value] in features::entries(left, left.runs(a)) {
                if let Some(other) = features::find(right, theirs, name) {
                    self.pending.push((value, other));
                    common += 1;
                }
            }
            forward &= common == features::count(left, left.runs(a));
            backward &= common == features::count(right, theirs);
        }
        Subsumption { forward, backward }
    }
}

/// Whether `general` can stand for `specific`, leaving aside their parts.
fn stands_for(
    cells: &impl Cells,
    general: Word,
    home: &impl Cells,
    specific: Word,
    images: &mut FxHashMap<Word, Word>,
    is_new: &mut bool,
    sorts: &Hierarchy,
) -> bool {
    if !general.is_open() {
        return false;
    } else if let Some(earlier) = images.insert(general, specific) {
        return identical(home, earlier, specific);
    }
    *is_new = true;
    let kind = cells.kind(general);
    match (cells.is_lazy(general), home.is_lazy(specific)) {
        (true, true) => cells.read(kind.address()) == home.read(home.kind(specific).address()),
        (true, false) => false,
        (false, true) => kind == Word::ANY,
        _ if specific.is_open() => includes(cells, kind, home, home.kind(specific), sorts),
        _ => admits(cells, kind, home, specific, sorts),
    }
}
