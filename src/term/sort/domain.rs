//! Atomic disjunctions (Wittenburg 1993), and the kinds of nodes, which are sorts or disjunctions.
//!
//! A kind is `ANY`, one sort, a word of bits for small naturals, or an object that holds runs of integers and then
//! the other members in order, or such an object with holes. `Domain` is any of these but `ANY`, taken out of the cells
//! to be worked on.

use std::cmp::Ordering;

use super::hierarchy::Hierarchy;
use super::intervals::Intervals;
use crate::term::value::atomic::Atomic;
use crate::term::value::cells::{Cells, View};
use crate::term::value::cover::ones;
use crate::term::value::features;
use crate::term::value::symbol::Symbol;
use crate::term::value::word::{PAYLOAD_BITS, Shape, Word, tag};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Domain {
    pub ints: Intervals,
    /// Sorts, and values that are not small integers; sorted and without repeats.
    pub others: Vec<Atomic>,
}

/// What is left of a disjunction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remainder {
    Nothing,
    Value(Word),
    Kind(Word),
}

impl Remainder {
    #[inline(always)]
    pub fn of_bits(bits: u64) -> Remainder {
        match bits {
            0 => Remainder::Nothing,
            _ if bits & (bits - 1) == 0 => Remainder::Value(Word::small(bits.trailing_zeros().into())),
            _ => Remainder::Kind(Word::tagged(bits, tag::BITS)),
        }
    }
}

/// A dereferenced value as a member of a disjunction, if it can be one.
pub fn member_of(cells: &(impl Cells + ?Sized), value: Word) -> Option<Atomic> {
    match cells.shape_of(value) {
        Some(Shape::Text) if cells.is_long_text(value) => Some(Atomic::bytes(Shape::Text, &cells.bytes(value))),
        Some(shape) if shape >= Shape::Text => {
            Some(Atomic::Cells(cells.run(value.address())[..=cells.object(value).0.length()].into()))
        }
        _ => (!value.is_pointer() && value != Word::NIL).then_some(Atomic::Word(value)),
    }
}

fn sort_of(member: &Atomic) -> Option<Symbol> {
    if let Atomic::Word(word) = member { word.as_sort() } else { None }
}

impl FromIterator<Atomic> for Domain {
    fn from_iter<I: IntoIterator<Item = Atomic>>(members: I) -> Domain {
        let (mut ints, mut others) = (Vec::new(), Vec::new());
        for member in members {
            match member {
                Atomic::Word(word) if word.is_int() => ints.push((word.to_int(), word.to_int())),
                other => others.push(other),
            }
        }
        others.sort_unstable();
        others.dedup();
        Domain { ints: ints.into_iter().collect(), others }
    }
}

impl Domain {
    pub fn of_ints(ints: Intervals) -> Domain {
        Domain { ints, others: Vec::new() }
    }

    /// The members of a kind other than `ANY`.
    pub fn of(cells: &(impl Cells + ?Sized), kind: Word) -> Domain {
        match kind.tag() {
            tag::BITS => Domain::of_ints(ones(kind.payload()).map(|bit| (bit.into(), bit.into())).collect()),
            tag::OBJECT => {
                if let Some(holed) = Holed::of(cells, kind) {
                    return holed.members(cells);
                }
                let (runs, others) = parts(cells, kind);
                let ints = runs.iter().map(|[low, high]| (low.to_int(), high.to_int())).collect();
                Domain { ints, others: others.iter().filter_map(|&member| member_of(cells, member)).collect() }
            }
            _ => Domain { ints: Intervals::default(), others: vec![Atomic::Word(kind)] },
        }
    }

    pub fn union<'a>(domains: impl IntoIterator<Item = &'a Domain>) -> Domain {
        let (mut ints, mut others) = (Vec::new(), Vec::new());
        for domain in domains {
            ints.extend(domain.ints.runs());
            others.extend(domain.others.iter().cloned());
        }
        Domain { ints: ints.into_iter().collect(), ..others.into_iter().collect() }
    }

    pub fn count(&self) -> u64 {
        self.ints.count() + self.others.len() as u64
    }

    pub fn members(&self) -> impl Iterator<Item = Atomic> + '_ {
        self.ints.iter().map(|value| Atomic::Word(Word::small(value))).chain(self.others.iter().cloned())
    }

    pub fn sorts(&self) -> impl Iterator<Item = Symbol> + '_ {
        self.others.iter().filter_map(sort_of)
    }

    /// Whether `member` itself is listed, as opposed to a sort that holds it.
    pub fn lists(&self, member: &Atomic) -> bool {
        match member {
            Atomic::Word(word) if word.is_int() => self.ints.contains(word.to_int()),
            _ => self.others.binary_search(member).is_ok(),
        }
    }

    /// Whether a dereferenced value is a member, or is of a sort that is.
    pub fn holds(&self, cells: &impl Cells, value: Word, sorts: &Hierarchy) -> bool {
        member_of(cells, value).is_some_and(|member| self.lists(&member))
            || cells.builtin_sort(value).is_some_and(|own| self.sorts().any(|sort| sorts.admits(sort, own, value)))
    }

    /// The same, with each enumeration replaced by its members.
    pub fn expanded(mut self, sorts: &Hierarchy) -> Domain {
        let listed: Vec<_> = self.sorts().filter(|&sort| sorts.is_enumeration(sort)).collect();
        if listed.is_empty() {
            return self;
        }
        self.others.retain(|member| sort_of(member).is_none_or(|sort| !listed.contains(&sort)));
        Domain::union(listed.iter().filter_map(|&sort| sorts.members(sort)).chain([&self]))
    }

    /// The members that one of `kinds` holds whole.
    fn within(&self, kinds: &[Symbol], sorts: &Hierarchy) -> Domain {
        let mut ints = Intervals::default();
        for &sort in kinds {
            if sorts.is_below(Symbol::INT, sort) {
                ints = self.ints.clone();
            } else if let Some(members) = sorts.members(sort) {
                ints = ints.union(&members.ints.intersection(&self.ints));
            }
        }
        let held = |member: &&Atomic| match sort_of(member) {
            Some(own) => kinds.iter().any(|&sort| sorts.is_below(own, sort)),
            None => {
                let (cells, value) = member.as_term();
                cells.builtin_sort(value).is_some_and(|own| kinds.iter().any(|&sort| sorts.admits(sort, own, value)))
            }
        };
        Domain { ints, others: self.others.iter().filter(held).cloned().collect() }
    }

    /// The same, without the members that a sort among them holds anyway.
    pub fn simplified(mut self, sorts: &Hierarchy) -> Domain {
        let kinds: Vec<_> = self.sorts().collect();
        if !kinds.is_empty() && self.count() > 1 {
            let held = self.within(&kinds, sorts);
            self.ints = self.ints.difference(&held.ints);
            self.others.retain(|member| match sort_of(member) {
                Some(own) => !kinds.iter().any(|&sort| sort != own && sorts.is_below(own, sort)),
                None => !held.lists(member),
            });
        }
        self
    }

    pub fn intersection(&self, other: &Domain, sorts: &Hierarchy) -> Domain {
        let others = self.others.iter().filter(|member| other.lists(member)).cloned().collect();
        let listed = Domain { ints: self.ints.intersection(&other.ints), others };
        let (mine, theirs): (Vec<_>, Vec<_>) = (self.sorts().collect(), other.sorts().collect());
        if mine.is_empty() && theirs.is_empty() {
            return listed;
        }
        let mut found = vec![listed, self.within(&theirs, sorts), other.within(&mine, sorts)];
        for &a in &mine {
            let common = theirs.iter().flat_map(|&b| sorts.common_subsorts(a, b));
            found.push(common.map(|sort| Atomic::Word(Word::sort(sort))).collect());
            found.extend(sorts.members(a).map(|members| members.within(&theirs, sorts)));
        }
        found.extend(theirs.iter().filter_map(|&b| sorts.members(b)).map(|members| members.within(&mine, sorts)));
        Domain::union(&found).simplified(sorts)
    }

    pub fn includes(&self, other: &Domain, sorts: &Hierarchy) -> bool {
        let other = other.clone().expanded(sorts);
        let held = other.within(&self.sorts().collect::<Vec<_>>(), sorts);
        other.ints.difference(&self.ints).difference(&held.ints).is_empty()
            && other.others.iter().all(|member| self.lists(member) || held.lists(member))
    }

    /// The members other than small integers, as people expect them: numbers, names, strings, then the rest.
    pub fn others_in_order(&self) -> Vec<&Atomic> {
        let mut keyed: Vec<_> = self.others.iter().map(|member| (order_key(member), member)).collect();
        keyed.sort_by(|(a, _), (b, _)| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        keyed.into_iter().map(|(_, member)| member).collect()
    }
}

fn order_key(member: &Atomic) -> (u8, f64, num_bigint::BigInt, String, Vec<usize>) {
    let (cells, value) = member.as_term();
    let key = |rank, text: &str| (rank, 0.0, 0.into(), text.to_owned(), Vec::new());
    match (value.as_sort(), cells.view(value), cells.as_number(value)) {
        (Some(name), ..) | (_, View::Atom(name), _) => key(1, name.as_str()),
        (_, View::BigInt(exact), Some(number)) => (0, number, exact, String::new(), Vec::new()),
        (.., Some(number)) => (0, number, 0.into(), String::new(), Vec::new()),
        (_, View::Text(text), _) => key(2, &text),
        (_, View::Cover(cover), _) => (3, 0.0, 0.into(), String::new(), cover.iter().collect()),
        _ => key(4, ""),
    }
}

/// The runs of integers in a domain object, and its other members.
fn parts(cells: &(impl Cells + ?Sized), kind: Word) -> (&[[Word; 2]], &[Word]) {
    let (header, members) = cells.object(kind);
    let (runs, others) = members.split_at(header.name() as usize * 2);
    (runs.as_chunks().0, others)
}

/// A large disjunction without some of its members, so that dropping one more takes logarithmic time.
pub struct Holed {
    /// A domain object with no holes, no sorts and no numbers but small integers.
    pub base: Word,
    /// How many members are left, or `Word::MAX_INT` if that is fewer.
    pub count: u64,
    /// What has gone, as the names in runs of features: an integer as itself, and any other member as its position.
    pub holes: Word,
}

impl Holed {
    /// The name in the header of such an object, whose parts are these three.
    pub const NAME: u32 = u32::MAX;

    /// The parts of a domain object, if it has holes.
    #[inline]
    pub fn of(cells: &(impl Cells + ?Sized), kind: Word) -> Option<Holed> {
        let (header, parts) = cells.object(kind);
        (header.name() == Holed::NAME).then(|| Holed {
            base: parts[0],
            count: parts[1].to_int() as u64,
            holes: parts[2],
        })
    }

    /// Whether it has had members other than integers.
    pub fn is_mixed(&self, cells: &impl Cells) -> bool {
        !parts(cells, self.base).1.is_empty()
    }

    /// The hole that a dereferenced value would leave, if it is still a member.
    pub fn hole_for(&self, cells: &(impl Cells + ?Sized), home: &(impl Cells + ?Sized), value: Word) -> Option<Word> {
        listed_as(cells, self.base, home, value).filter(|&hole| features::find(cells, self.holes, hole).is_none())
    }

    fn members(&self, cells: &(impl Cells + ?Sized)) -> Domain {
        let holes = features::entries(cells, self.holes).filter_map(|[hole, _]| hole.as_int());
        let (all, holes) = (Domain::of(cells, self.base), holes.map(|hole| (hole, hole)).collect());
        let is_left = |at: usize| features::find(cells, self.holes, position(at)).is_none();
        let others = all.others.into_iter().enumerate().filter_map(|(at, member)| is_left(at).then_some(member));
        Domain { ints: all.ints.difference(&holes), others: others.collect() }
    }
}

/// A disjunction of no more members than this never has holes.
pub const FEW_MEMBERS: u64 = 64;

/// Whether a domain object has so many members that it, or one that equals it, may have holes.
pub fn is_large(cells: &impl Cells, kind: Word) -> bool {
    Holed::of(cells, kind).is_some() || {
        let (runs, others) = parts(cells, kind);
        let ints: u64 = runs.iter().map(|[low, high]| high.to_int().abs_diff(low.to_int()) + 1).sum();
        ints + others.len() as u64 > FEW_MEMBERS
    }
}

fn position(at: usize) -> Word {
    Word::tagged(at as u64, tag::ATOM)
}

/// If a domain object without holes lists a value: the value if it is an integer, and else its position.
#[inline]
fn listed_as(cells: &(impl Cells + ?Sized), kind: Word, home: &(impl Cells + ?Sized), value: Word) -> Option<Word> {
    let (runs, others) = parts(cells, kind);
    if let Some(number) = value.as_int() {
        let run = runs.get(runs.partition_point(|run| run[1].to_int() < number))?;
        return (run[0].to_int() <= number).then_some(value);
    }
    let wanted = member_of(home, value);
    others.binary_search_by(|&member| member_of(cells, member).cmp(&wanted)).ok().map(position)
}

/// Whether a node of `kind` may become the dereferenced `value`, which may lie in other cells.
#[inline]
pub fn admits(
    cells: &(impl Cells + ?Sized),
    kind: Word,
    home: &(impl Cells + ?Sized),
    value: Word,
    sorts: &Hierarchy,
) -> bool {
    let in_sort = |sort: Word| home.builtin_sort(value).is_some_and(|own| sorts.admits(sort.symbol(), own, value));
    match kind.tag() {
        tag::BITS => {
            value.is_int() && value.payload() < PAYLOAD_BITS.into() && kind.payload() >> value.payload() & 1 == 1
        }
        tag::SORT => in_sort(kind),
        tag::OBJECT => match Holed::of(cells, kind) {
            Some(holed) => holed.hole_for(cells, home, value).is_some(),
            None => {
                listed_as(cells, kind, home, value).is_some()
                    || parts(cells, kind).1.iter().any(|&member| member.tag() == tag::SORT && in_sort(member))
            }
        },
        _ => true,
    }
}

/// Whether every term of kind `specific` is of kind `general`.
pub fn includes(cells: &impl Cells, general: Word, home: &impl Cells, specific: Word, sorts: &Hierarchy) -> bool {
    match (general.tag(), specific.tag()) {
        _ if general == Word::ANY => true,
        _ if specific == Word::ANY => false,
        (tag::BITS, tag::BITS) => specific.payload() & !general.payload() == 0,
        (tag::SORT, tag::SORT) if !sorts.is_enumeration(specific.symbol()) => {
            sorts.is_below(specific.symbol(), general.symbol())
        }
        _ => Domain::of(cells, general).includes(&Domain::of(home, specific), sorts),
    }
}
