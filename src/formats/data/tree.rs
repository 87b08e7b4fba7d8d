//! The values of a data file, at 16 bytes a key or value, and how serde sees them.

use std::fmt;
use std::ops::{Index, IndexMut};

use serde::{Serialize, Serializer};

use crate::term::symbol::Symbol;

/// The number of a node.
pub(super) type Id = u32;

#[derive(Default)]
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    /// All the strings, end to end, and where each ends.
    pub texts: String,
    pub text_ends: Vec<u32>,
    pub integers: Vec<i128>,
    pub floats: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub value: Value,
    /// The byte of the text at which it starts.
    pub at: u32,
    /// The next item of its list or key of its table. The last leads to the first.
    pub next: Id,
}

const _: () = assert!(size_of::<Node>() == 16);

/// A copy of a list or a table shares its members, which is all that an alias needs.
#[derive(Clone, Copy)]
pub(super) enum Value {
    Null,
    Truth(bool),
    Small(i32),
    /// This and the next three are indexes into the tree's arrays.
    Integer(u32),
    Unsigned(u32),
    Float(u32),
    Text(u32),
    /// Its value is the next node by number. Only in YAML can a key be spelt as something other than a string.
    Key {
        name: Symbol,
        is_string: bool,
    },
    List(Origin, Ring),
    Table(Origin, Ring),
}

/// What made a list or a table. In TOML, that decides what may add to it later.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// It is written whole in one place.
    Inline,
    Header,
    /// It lies on the path of a header.
    Path,
    DottedKey,
}

/// The items of a list or the keys of a table, held by the last, so that both ends are near.
#[derive(Clone, Copy)]
pub(super) struct Ring(Id);

impl Ring {
    pub const EMPTY: Ring = Ring(Id::MAX);

    pub fn last(self) -> Option<Id> {
        (self.0 != Id::MAX).then_some(self.0)
    }
}

impl Index<Id> for Tree {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }
}

impl IndexMut<Id> for Tree {
    fn index_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id as usize]
    }
}

impl Tree {
    pub fn part(&self, id: Id) -> Part<'_> {
        Part { tree: self, id }
    }

    pub fn ring(&self, id: Id) -> Ring {
        match self[id].value {
            Value::List(_, ring) | Value::Table(_, ring) => ring,
            _ => Ring::EMPTY,
        }
    }

    /// The items of a list or the keys of a table, in order.
    pub fn members(&self, id: Id) -> impl Iterator<Item = Id> {
        let last = self.ring(id).last();
        std::iter::successors(last.map(|last| self[last].next), move |&id| (Some(id) != last).then(|| self[id].next))
    }

    pub fn append(&mut self, container: Id, member: Id) {
        self[member].next = match self.ring(container).last() {
            Some(last) => std::mem::replace(&mut self[last].next, member),
            None => member,
        };
        if let Value::List(_, ring) | Value::Table(_, ring) = &mut self[container].value {
            *ring = Ring(member);
        }
    }

    pub fn name(&self, key: Id) -> Symbol {
        match self[key].value {
            Value::Key { name, .. } => name,
            _ => Symbol::UNNAMED,
        }
    }

    pub fn text(&self, index: u32) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.text_ends[before as usize]);
        &self.texts[start as usize..self.text_ends[index as usize] as usize]
    }
}

/// A value in a data file. It is [`Serialize`], so a query can be [bound](crate::Query::bind) to it.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub(super) tree: &'a Tree,
    pub(super) id: Id,
}

impl Part<'_> {
    /// The byte of the text at which it starts.
    pub fn offset(&self) -> usize {
        self.tree[self.id].at as usize
    }
}

impl fmt::Debug for Part<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Part").field("offset", &self.offset()).finish_non_exhaustive()
    }
}

impl Serialize for Part<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Part { tree, id } = *self;
        match tree[id].value {
            Value::Null => serializer.serialize_unit(),
            Value::Truth(truth) => serializer.serialize_bool(truth),
            Value::Small(number) => serializer.serialize_i64(number.into()),
            Value::Integer(index) => match i64::try_from(tree.integers[index as usize]) {
                Ok(number) => serializer.serialize_i64(number),
                Err(_) => serializer.serialize_i128(tree.integers[index as usize]),
            },
            Value::Unsigned(index) => serializer.serialize_u128(tree.integers[index as usize].cast_unsigned()),
            Value::Float(index) => serializer.serialize_f64(tree.floats[index as usize]),
            Value::Text(index) => serializer.serialize_str(tree.text(index)),
            Value::Key { name, .. } => serializer.serialize_str(name.as_str()),
            Value::List(..) => serializer.collect_seq(tree.members(id).map(|item| tree.part(item))),
            Value::Table(..) => {
                serializer.collect_map(tree.members(id).map(|key| (tree.part(key), tree.part(key + 1))))
            }
        }
    }
}
