//! The kinds of nodes in a store: what two have in common, and what is left of a disjunction.

use super::branch::Store;
use crate::term::sort::domain::{Domain, Remainder};
use crate::term::value::atomic::Atomic;
use crate::term::value::cells::Cells;
use crate::term::value::word::{PAYLOAD_BITS, Shape, Word, tag};

impl Store {
    pub fn remainder(&mut self, domain: &Domain) -> Remainder {
        match (domain.ints.bounds(), &domain.others[..]) {
            (None, []) => Remainder::Nothing,
            (Some((low, high)), []) if low == high => Remainder::Value(Word::small(low)),
            (Some((low, high)), []) if low >= 0 && high < PAYLOAD_BITS.into() => {
                Remainder::of_bits(domain.ints.runs().iter().map(|(low, high)| (2 << high) - (1u64 << low)).sum())
            }
            (None, [Atomic::Word(sort)]) if sort.tag() == tag::SORT => Remainder::Kind(*sort),
            (None, [member]) => Remainder::Value(self.atomic(member)),
            _ => {
                let ends = domain.ints.runs().iter().flat_map(|&(low, high)| [Word::small(low), Word::small(high)]);
                let members: Vec<Word> = ends.chain(domain.others.iter().map(|member| self.atomic(member))).collect();
                Remainder::Kind(self.new_object(Shape::Domain, domain.ints.runs().len() as u32, &members))
            }
        }
    }

    /// A new term that is one of the members, or `None` if there are none.
    pub fn disjunction(&mut self, domain: &Domain) -> Option<Word> {
        match self.remainder(domain) {
            Remainder::Nothing => None,
            Remainder::Value(value) => Some(value),
            Remainder::Kind(kind) => Some(self.node(kind, Word::NIL)),
        }
    }

    /// What two kinds have in common. If that is all of `a`, or else all of `b`, it is that very word.
    #[inline]
    pub fn meet(&mut self, a: Word, b: Word) -> Remainder {
        match (a.tag(), b.tag()) {
            _ if a == b || b == Word::ANY => Remainder::Kind(a),
            _ if a == Word::ANY => Remainder::Kind(b),
            (tag::BITS, tag::BITS) => Remainder::of_bits(a.payload() & b.payload()),
            _ => self.meet_slowly(a, b),
        }
    }

    /// False only if two kinds have nothing in common. It is quick, and makes nothing.
    #[inline(always)]
    pub fn may_meet(&self, a: Word, b: Word) -> bool {
        a == b || a.tag() != tag::SORT || self.sorts.is_declared(a.symbol()) && self.sorts.is_declared(b.symbol())
    }

    fn meet_slowly(&mut self, a: Word, b: Word) -> Remainder {
        if let (Some(first), Some(second)) = (a.as_sort(), b.as_sort())
            && let Some(common) = self.sorts.simple_meet(first, second)
        {
            return common.map_or(Remainder::Nothing, |sort| Remainder::Kind(Word::sort(sort)));
        }
        let (first, second) = (Domain::of(self, a), Domain::of(self, b));
        match first.intersection(&second, &self.sorts) {
            common if common == first => Remainder::Kind(a),
            // An enumeration that loses no member stays as it is, so that a test of it learns nothing.
            common if common.count() > 1 && a.as_sort().is_some() && common == first.clone().expanded(&self.sorts) => {
                Remainder::Kind(a)
            }
            common if common == second => Remainder::Kind(b),
            common => self.remainder(&common),
        }
    }

    /// What is left of `kind` for a term that has features.
    #[inline]
    pub fn kind_with_features(&mut self, kind: Word) -> Option<Word> {
        match kind.tag() {
            tag::SORT => (!self.sorts.is_of_values(kind.symbol())).then_some(kind),
            tag::BITS => None,
            tag::OBJECT => {
                let domain = Domain::of(self, kind);
                let open = domain.sorts().filter(|&sort| !self.sorts.is_of_values(sort));
                let left: Domain = open.map(|sort| Atomic::Word(Word::sort(sort))).collect();
                match left == domain {
                    true => Some(kind),
                    false => {
                        if let Remainder::Kind(kind) = self.remainder(&left) {
                            Some(kind)
                        } else {
                            None
                        }
                    }
                }
            }
            _ => Some(kind),
        }
    }

    /// The members of a dereferenced term that is a disjunction or an enumeration.
    pub fn choices(&self, word: Word) -> Option<Domain> {
        self.is_disjunction(word).then(|| Domain::of(self, self.kind(word)).expanded(&self.sorts))
    }

    #[inline]
    pub fn is_disjunction(&self, word: Word) -> bool {
        let kind = self.kind(word);
        kind.tag() == tag::BITS
            || self.shape_of(kind) == Some(Shape::Domain)
            || kind.as_sort().is_some_and(|sort| self.sorts.is_enumeration(sort))
    }
}
