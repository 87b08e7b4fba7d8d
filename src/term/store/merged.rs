//! Which closed terms one unification has already set out to make equal, so that cycles and heavy sharing end.
//!
//! It is a union-find forest. The first pairs go into a small table where a new link may overwrite an old one, which
//! costs next to nothing and at worst repeats some work. A walk that outlasts those remembers every link.

use rustc_hash::FxHashMap;

use crate::term::graph::pairs::UNTRACKED_PAIRS;
use crate::term::value::word::Word;

pub struct Merged {
    /// Terms with their parents, by address.
    few: [(Word, Word); 64],
    all: FxHashMap<Word, Word>,
}

#[derive(Default)]
pub struct Walk {
    pairs: usize,
    /// The slots of `Merged::few` that this walk has filled, so that none has to be cleared.
    filled: u64,
}

impl Default for Merged {
    fn default() -> Merged {
        Merged { few: [(Word::NONE, Word::NONE); 64], all: FxHashMap::default() }
    }
}

impl Merged {
    /// Notes that two closed terms are to be equal, and says whether that is news.
    #[inline(always)]
    pub fn merge(&mut self, walk: &mut Walk, mut a: Word, mut b: Word) -> bool {
        walk.pairs += 1;
        if walk.pairs > UNTRACKED_PAIRS {
            return self.merge_for_good(a, b);
        }
        let parent = |word: Word| {
            let slot = word.address() % 64;
            (walk.filled >> slot & 1 == 1 && self.few[slot].0 == word).then_some(self.few[slot].1)
        };
        while let Some(above) = parent(a) {
            a = above;
        }
        while let Some(above) = parent(b) {
            b = above;
        }
        if a != b {
            self.few[a.address() % 64] = (a, b);
            walk.filled |= 1 << (a.address() % 64);
        }
        a != b
    }

    #[inline(never)]
    fn merge_for_good(&mut self, a: Word, b: Word) -> bool {
        let [a, b] = [a, b].map(|mut word| {
            while let Some(&parent) = self.all.get(&word) {
                let Some(&grandparent) = self.all.get(&parent) else { return parent };
                self.all.insert(word, grandparent);
                word = grandparent;
            }
            word
        });
        a != b && self.all.insert(a, b).is_none()
    }

    #[inline(always)]
    pub fn finish(&mut self, walk: Walk) {
        if walk.pairs > UNTRACKED_PAIRS {
            self.all = FxHashMap::default();
        }
    }
}
