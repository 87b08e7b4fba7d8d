//! Subsumption in both directions in one pass, after Oepen and Carroll (2000). Where they stamp the nodes, this keeps
//! scratch tables, so that the terms can be shared by threads. Waiting goals are not looked at.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::Cells;
use super::domain::{admits, includes};
use super::features;
use super::sorts::Hierarchy;
use super::word::{Word, tag};

/// After this many pairs of closed terms, they are remembered, so that cycles and heavy sharing end.
const UNTRACKED_PAIRS: usize = 512;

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
        let (mut forward, mut backward, mut closed_pairs) = (true, true, 0);
        while (forward || backward)
            && let Some((a, b)) = self.pending.pop()
        {
            let (a, b) = (left.deref(a), right.deref(b));
            if !a.is_open() && !b.is_open() {
                closed_pairs += usize::from(a.is_pointer());
                let known = a.is_pointer() && closed_pairs > UNTRACKED_PAIRS && !self.seen.insert((a, b));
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

/// Whether two values agree at the top. If so, their parts join `pending`.
pub fn pair_up(left: &impl Cells, a: Word, right: &impl Cells, b: Word, pending: &mut Vec<(Word, Word)>) -> bool {
    match (a.tag(), b.tag()) {
        (tag::LIST, tag::LIST) => {
            let (first, second) = (left.pair(a), right.pair(b));
            pending.extend([(first.1, second.1), (first.0, second.0)]);
            true
        }
        (tag::OBJECT, tag::OBJECT) => {
            let (first, second) = (left.object(a), right.object(b));
            first.0 == second.0 && {
                pending.extend(first.1.iter().copied().zip(second.1.iter().copied()));
                true
            }
        }
        _ => a == b && !a.is_pointer(),
    }
}

/// Whether two terms in the same cells are equal as they stand: the same values over the very same open nodes.
pub fn identical(cells: &impl Cells, a: Word, b: Word) -> bool {
    let (mut next, mut pending, mut seen, mut pairs) = (Some((a, b)), Vec::new(), FxHashSet::default(), 0);
    while let Some((a, b)) = next {
        let (a, b) = (cells.deref(a), cells.deref(b));
        pairs += 1;
        if a != b && (pairs <= UNTRACKED_PAIRS || seen.insert((a, b))) && !pair_up(cells, a, cells, b, &mut pending) {
            return false;
        }
        next = pending.pop();
    }
    true
}
