//! Walking two terms side by side, as `==`, matching and subsumption all do.

use rustc_hash::FxHashSet;

use crate::term::value::cells::Cells;
use crate::term::value::word::{Word, tag};

/// After this many pairs a walk remembers them all.
pub const UNTRACKED_PAIRS: usize = 2048;

/// Tells a walk over pairs when to start remembering them, so that cycles and heavy sharing end. Most walks never need
/// to. One that goes round a cycle soon meets a pair that it has kept (Brent 1980), and any other runs past a bound.
pub struct Repeats {
    count: usize,
    kept: (Word, Word),
}

impl Repeats {
    #[inline(always)]
    pub fn new() -> Repeats {
        Repeats { count: 0, kept: (Word::NONE, Word::NONE) }
    }

    /// Whether the walk is to skip this pair: it is the one that was kept, or `is_known` says so once that is asked.
    #[inline(always)]
    pub fn skips(&mut self, a: Word, b: Word, is_known: impl FnOnce() -> bool) -> bool {
        self.count += 1;
        if (a, b) == self.kept {
            self.count = self.count.max(UNTRACKED_PAIRS);
            return true;
        } else if self.count > UNTRACKED_PAIRS {
            return is_known();
        } else if self.count & (self.count - 1) == 0 {
            self.kept = (a, b);
        }
        false
    }
}

/// The parts of two terms in the same cells that are still to be compared.
pub struct Pairs {
    first: Option<(Word, Word)>,
    pending: Vec<(Word, Word)>,
    seen: FxHashSet<(Word, Word)>,
    repeats: Repeats,
}

impl Pairs {
    #[inline]
    pub fn new(a: Word, b: Word) -> Pairs {
        Pairs { first: Some((a, b)), pending: Vec::new(), seen: FxHashSet::default(), repeats: Repeats::new() }
    }

    /// The next two dereferenced parts that are not the very same.
    #[inline]
    pub fn next(&mut self, cells: &impl Cells) -> Option<(Word, Word)> {
        loop {
            let (a, b) = self.first.take().or_else(|| self.pending.pop())?;
            let (a, b) = (cells.deref(a), cells.deref(b));
            if a != b && !(a.is_pointer() && self.repeats.skips(a, b, || !self.seen.insert((a, b)))) {
                return Some((a, b));
            }
        }
    }

    /// Whether two values agree at the top. If so, their parts are compared next.
    #[inline]
    pub fn descend(&mut self, cells: &impl Cells, a: Word, b: Word) -> bool {
        pair_up(cells, a, cells, b, &mut self.pending)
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
            if first.0.is_long_text_header() {
                return first.0 == second.0 && same_bytes(left, a, right, b);
            }
            first.0 == second.0 && {
                pending.extend(first.1.iter().copied().zip(second.1.iter().copied()));
                true
            }
        }
        _ => a == b && !a.is_pointer(),
    }
}

/// Compares two long strings, which may be cut into pieces differently.
#[cold]
#[inline(never)]
pub fn same_bytes(left: &impl Cells, a: Word, right: &impl Cells, b: Word) -> bool {
    left.bytes(a) == right.bytes(b)
}

/// Whether two terms in the same cells are equal as they stand: the same values over the very same open nodes.
pub fn identical(cells: &impl Cells, a: Word, b: Word) -> bool {
    let mut pairs = Pairs::new(a, b);
    while let Some((a, b)) = pairs.next(cells) {
        if !pairs.descend(cells, a, b) {
            return false;
        }
    }
    true
}
