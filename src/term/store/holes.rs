//! Dropping one member from a large disjunction without copying the others. `domain::Holed` describes the result.

use super::branch::Store;
use crate::term::sort::domain::{Domain, FEW_MEMBERS, Holed, Remainder};
use crate::term::value::cells::Cells;
use crate::term::value::word::{Shape, Word, tag};

/// A disjunction of no more cells than this is simply copied.
const SMALL: usize = 64;

impl Store {
    /// Whether a dereferenced term is a disjunction for which `drop_member` may be of use.
    #[inline]
    pub fn is_large_disjunction(&self, word: Word) -> bool {
        let kind = self.kind(word);
        self.shape_of(kind) == Some(Shape::Domain)
            && (self.read(kind.address()).length() > SMALL || Holed::of(self, kind).is_some())
    }

    /// Narrows a large disjunction to the members that do not equal the dereferenced `value`, and says whether it did.
    /// One with members that are not integers is left alone if it has more than `most_mixed`.
    pub fn drop_member(&mut self, node: Word, value: Word, most_mixed: u64) -> bool {
        let Some(mut holed) = Holed::of(self, self.kind(node)).or_else(|| self.without_holes(self.kind(node))) else {
            return false;
        };
        let is_other_number = !value.is_int() && self.as_number(value).is_some();
        if holed.count <= FEW_MEMBERS + 1 || is_other_number || (holed.is_mixed(self) && holed.count > most_mixed) {
            return false;
        }
        let Some(hole) = holed.hole_for(self, self, value) else { return true };
        holed.holes = self.add_run(holed.holes, &[[hole, Word::NIL]], false);
        let parts = [holed.base, Word::small(holed.count as i64 - 1), holed.holes];
        let kind = self.new_object(Shape::Domain, Holed::NAME, &parts);
        self.narrow(node, Remainder::Kind(kind))
    }

    /// A kind as a base for holes. A sort holds members that are not listed, and a float may equal an integer.
    fn without_holes(&self, base: Word) -> Option<Holed> {
        let suits = |&part: &Word| part.is_int() || (part.tag() != tag::SORT && self.as_number(part).is_none());
        let count = || Domain::of(self, base).count().min(Word::MAX_INT as u64);
        self.object(base).1.iter().all(suits).then(|| Holed { base, count: count(), holes: Word::NIL })
    }
}
