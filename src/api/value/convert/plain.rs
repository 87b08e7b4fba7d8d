//! A term as plain data, for JSON and the like. What such data has no form for goes under keys that start with `$`.

use num_traits::ToPrimitive;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{MAX_DEPTH, allowance, weight};
use crate::api::value::parts::{Value, ValueKind};
use crate::term::cells::{Cells, View};
use crate::term::domain::Domain;
use crate::term::word::{Shape, Word, tag};

/// A disjunction with more members is given as its source text.
const MOST_MEMBERS: u64 = 10_000;

pub(super) struct Plain {
    value: Value,
    is_tree: bool,
}

impl Plain {
    pub fn whole(value: &Value) -> Plain {
        Plain { value: value.clone(), is_tree: is_tree(value) }
    }

    fn parts(values: Vec<Value>) -> Vec<Plain> {
        values.into_iter().map(|value| Plain { value, is_tree: true }).collect()
    }
}

/// Whether the term can be written out without naming any part, at a bounded depth and a bearable size.
pub(super) fn is_tree(value: &Value) -> bool {
    let cells = value.cells();
    let (mut pending, mut allowance) = (vec![(value.word, 0)], allowance(cells.size()));
    while let Some((word, depth)) = pending.pop() {
        let word = cells.deref(word);
        let is_disjunction = word.is_open() && cells.shape_of(cells.kind(word)) == Some(Shape::Domain);
        let members = if is_disjunction { Domain::of(cells, cells.kind(word)).count() } else { 0 };
        match allowance.checked_sub(weight(cells, word) + members.min(MOST_MEMBERS) as usize) {
            Some(left) if depth <= MAX_DEPTH => allowance = left,
            _ => return false,
        }
        match word.is_pointer().then(|| cells.view(word)) {
            Some(View::Cons(..)) => match cells.items(word) {
                // A cycle of tails gets no deeper, so following it would take the whole allowance.
                (_, end) if end.tag() == tag::LIST => return false,
                (items, end) => {
                    allowance = allowance.saturating_sub(items.len() - 1);
                    pending.push((end, depth));
                    pending.extend(items.into_iter().map(|item| (item, depth + 1)));
                }
            },
            Some(View::Tuple(_, parts)) => pending.extend(parts.iter().map(|&part| (part, depth + 1))),
            Some(View::Open) => pending.extend(cells.features(word).map(|(_, part)| (part, depth + 1))),
            _ => {}
        }
    }
    true
}

impl Serialize for Plain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (value, cells) = (&self.value, self.value.cells());
        let is_choice = value.kind() == ValueKind::Choice;
        let own_key = if is_choice { Some("$one_of") } else { value.name().map(|_| "$sort") };
        match cells.view(value.word) {
            _ if !self.is_tree || value.rest().is_some() => {}
            View::Int(number) => return serializer.serialize_i64(number),
            View::BigInt(number) => match (number.to_i64(), number.to_u64()) {
                (Some(number), _) => return serializer.serialize_i64(number),
                (_, Some(number)) => return serializer.serialize_u64(number),
                _ => {}
            },
            View::Float(number) => return serializer.serialize_f64(number),
            View::Text(text) => return serializer.serialize_str(&text),
            View::Atom(_) if value.as_bool().is_some() => return serializer.serialize_bool(value.word == Word::TRUE),
            View::Atom(name) if name.as_str() == "null" => return serializer.serialize_unit(),
            View::Atom(name) => return serializer.serialize_str(name.as_str()),
            View::Nil | View::Cons(..) => {
                let items = cells.items(value.word).0.into_iter();
                return serializer.collect_seq(items.map(|item| Plain { value: value.part(item), is_tree: true }));
            }
            View::Cover(cover) => return serializer.collect_map([("$cover", cover.iter().collect::<Vec<_>>())]),
            View::Tuple(name, _) => {
                let mut map = serializer.serialize_map(Some(2))?;
                map.serialize_entry("$tuple", name.as_str())?;
                map.serialize_entry("$items", &Plain::parts(value.items()))?;
                return map.end();
            }
            // A feature with the name of our own key would make that key appear twice.
            View::Open if own_key.is_some_and(|key| value.feature(key).is_some()) => {}
            View::Open if !is_choice || Domain::of(cells, cells.kind(value.word)).count() <= MOST_MEMBERS => {
                let features = value.features();
                let mut map = serializer.serialize_map(Some(features.len() + usize::from(own_key.is_some())))?;
                if is_choice {
                    map.serialize_entry("$one_of", &Plain::parts(value.choices().collect()))?;
                } else if let Some(sort) = value.name() {
                    map.serialize_entry("$sort", sort)?;
                }
                for (name, value) in features {
                    map.serialize_entry(name, &Plain { value, is_tree: true })?;
                }
                return map.end();
            }
            _ => {}
        }
        serializer.collect_map([("$term", value.to_string())])
    }
}
