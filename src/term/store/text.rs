//! Joining strings. A long one keeps its pieces, so that adding to either end costs only what is added.

use super::branch::Store;
use crate::term::value::atomic::{Atomic, joined_hash, text_hash};
use crate::term::value::cells::Cells;
use crate::term::value::word::{Word, tag};

/// The piece at an end is copied along with what is added, as long as the two make no more bytes than this.
const SMALL_PIECE: usize = 112;

impl Store {
    /// Two dereferenced strings as one. The caller has checked its size.
    ///
    /// The shorter is always copied, so that no piece occurs twice in a string and none is larger than its cells.
    pub fn join_texts(&mut self, first: Word, second: Word) -> Word {
        let sizes = [first, second].map(|word| self.text_size(word).unwrap_or(0));
        let is_appended = sizes[0] >= sizes[1];
        let (long, short) = if is_appended { (first, second) } else { (second, first) };
        let text = |store: &Store, word| store.as_text(word).unwrap_or_default();
        if !self.is_long_text(long) {
            return self.text(&(text(self, first) + &text(self, second)));
        }
        let (mut added, (header, cells)) = (text(self, short).into_bytes(), self.object(long));
        let mut hashes = [header.name(), text_hash(&added)];
        // A pair in the order of the string, as what stays and what is at the end that grows, or the other way round.
        let ordered = |a, b| if is_appended { (a, b) } else { (b, a) };
        let mut kept = cells[1];
        if kept.tag() == tag::LIST {
            let (left, right) = self.pair(kept);
            let (rest, end) = ordered(left, right);
            if end.tag() == tag::OBJECT && self.object(end).1[0].to_int() as usize + added.len() <= SMALL_PIECE {
                let at = if is_appended { 0 } else { added.len() };
                drop(added.splice(at..at, self.piece_bytes(end)));
                kept = rest;
            }
        }
        let piece = self.atomic(&Atomic::piece(&added));
        let (left, right) = ordered(kept, piece);
        let pieces = self.cons(left, right);
        if !is_appended {
            hashes.reverse();
        }
        let joined = Word::pointer(self.top(), tag::OBJECT);
        let header = Word::long_text_header(joined_hash(hashes, sizes[1]));
        self.extend(&[header, Word::small((sizes[0] + sizes[1]) as i64), pieces]);
        joined
    }
}
