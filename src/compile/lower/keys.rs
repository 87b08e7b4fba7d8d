//! The keys of heads, by which a call chooses among clauses and rules.

use std::collections::VecDeque;

use super::patterns::{atomic, domain};
use super::refinement::is_refined;
use crate::code::indexes::{Heads, Indexes};
use crate::code::places::{Descent, Gathering, Place, RECORD};
use crate::code::select::CONS;
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::term::atomic::Atomic;
use crate::term::domain::Domain;
use crate::term::sorts::Hierarchy;
use crate::term::word::{Shape, Word};

/// The most parts of one head that are looked at, the outermost first, and the most items of one list.
const MOST_PARTS: usize = 256;
const MOST_ITEMS: usize = 16;
/// A disjunction with more members than this is taken to fit any key.
const MOST_MEMBERS: u64 = 256;

/// The key of a pattern that only one kind of value fits, or else `ANY`.
pub fn key(pattern: &Expr, sorts: &Hierarchy) -> Word {
    match &pattern.kind {
        ExprKind::List(items, None) if items.is_empty() => Word::NIL,
        ExprKind::List(..) => CONS,
        ExprKind::Tuple(name, parts) => Word::header(Shape::Tuple, parts.len(), name.number()),
        ExprKind::Binary(Operator::Both, left, right) => match key(left, sorts) {
            Word::ANY => key(right, sorts),
            key => key,
        },
        _ => atomic(pattern, sorts)
            .map(|value| key_of(&value))
            .filter(|key| key.as_sort().is_none())
            .unwrap_or(Word::ANY),
    }
}

fn key_of(value: &Atomic) -> Word {
    match value {
        Atomic::Word(word) => *word,
        Atomic::Cells(cells) => cells[0],
    }
}

pub fn indexes<'e>(arity: usize, heads: impl Iterator<Item = &'e [Expr]>, sorts: &Hierarchy) -> Indexes {
    let mut walk = Walk { sorts, places: Gathering::new(arity), heads: Heads::default(), pending: VecDeque::new() };
    for params in heads {
        walk.heads.arguments.extend(params.iter().map(|param| key(param, sorts)));
        walk.pending.extend((0..).zip(params));
        for _ in 0..arity + MOST_PARTS {
            let Some((place, pattern)) = walk.pending.pop_front() else { break };
            walk.visit(place, pattern, (place as usize) < arity);
        }
        walk.pending.clear();
        walk.heads.ends.push(walk.heads.others.len() as u32);
    }
    Indexes::new(Heads { places: walk.places.finish(), ..walk.heads })
}

struct Walk<'a, 'e> {
    sorts: &'a Hierarchy,
    places: Gathering,
    heads: Heads,
    pending: VecDeque<(Place, &'e Expr)>,
}

impl<'e> Walk<'_, 'e> {
    fn later(&mut self, outer: Place, descent: Descent, part: &'e Expr) {
        if !matches!(part.kind, ExprKind::Anonymous | ExprKind::Variable(_)) {
            self.pending.push_back((self.places.inside(outer, descent), part));
        }
    }

    /// Both sides of a `&` give keys. A clause that is filed under too many is only tried in vain.
    fn visit(&mut self, place: Place, pattern: &'e Expr, is_argument: bool) {
        let (sort, features) = match &pattern.kind {
            ExprKind::Binary(Operator::Both, left, right) => {
                return [left, right].into_iter().for_each(|side| self.visit(place, side, is_argument));
            }
            _ if is_refined(pattern, self.sorts) => return,
            ExprKind::Choice(_) | ExprKind::Range(..) => {
                return domain(pattern, self.sorts).iter().for_each(|members| self.add_members(place, members));
            }
            ExprKind::Name(name) if self.sorts.is_declared(*name) => (Some(*name), &[][..]),
            ExprKind::Record(sort, features) => (*sort, &features[..]),
            _ => return self.visit_value(place, pattern, is_argument),
        };
        let of_records = sort.filter(|&sort| !self.sorts.admits_values(sort));
        if of_records.is_some() || !features.is_empty() {
            self.heads.others.push((place, RECORD));
        } else if let Some(sort) = sort.filter(|&sort| self.sorts.is_enumeration(sort)) {
            self.sorts.members(sort).into_iter().for_each(|members| self.add_members(place, members));
        }
        self.heads.others.extend(of_records.map(|sort| (self.places.inside(place, Descent::Sort), Word::sort(sort))));
        for (name, value) in features.iter().take(MOST_PARTS) {
            self.later(place, Descent::Feature(name.symbol), value);
        }
    }

    fn visit_value(&mut self, mut place: Place, pattern: &'e Expr, is_argument: bool) {
        if !is_argument && !matches!(pattern.kind, ExprKind::Anonymous | ExprKind::Variable(_)) {
            self.heads.others.extend(Some((place, key(pattern, self.sorts))).filter(|(_, key)| *key != Word::ANY));
        }
        match &pattern.kind {
            ExprKind::Tuple(_, parts) => {
                let header = key(pattern, self.sorts);
                for (index, part) in (0..).zip(parts).take(MOST_PARTS) {
                    self.later(place, Descent::Part(header, index), part);
                }
            }
            ExprKind::List(items, tail) => {
                for (index, item) in items.iter().enumerate().take(MOST_ITEMS) {
                    self.later(place, Descent::Head, item);
                    let is_last = index + 1 == items.len();
                    if let Some(tail) = tail.as_deref().filter(|_| is_last) {
                        return self.later(place, Descent::Tail, tail);
                    }
                    place = self.places.inside(place, Descent::Tail);
                    self.heads.others.push((place, if is_last { Word::NIL } else { CONS }));
                }
            }
            _ => {}
        }
    }

    fn add_members(&mut self, place: Place, members: &Domain) {
        if members.count() <= MOST_MEMBERS && members.sorts().next().is_none() {
            self.heads.others.extend(members.members().map(|member| (place, key_of(&member))));
        }
    }
}
