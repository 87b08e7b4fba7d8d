//! A serde deserializer that reads terms.

use std::cell::Cell;

use num_traits::ToPrimitive;
use serde::de::value::{SeqDeserializer, StrDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, Visitor};

use super::special::{COVER, ONE_OF, OPAQUE, PARCEL, Parcel, VALUE};
use super::{MAX_DEPTH, Mismatch, allowance, weight};
use crate::api::value::parts::Value;
use crate::code::native::describe;
use crate::term::cells::{Cells, View};
use crate::term::sorts::Hierarchy;
use crate::term::symbol::Symbol;
use crate::term::word::{Word, tag};

type Read<T> = Result<T, Mismatch>;

pub struct Reader<'a, C> {
    cells: &'a C,
    sorts: &'a Hierarchy,
    /// Makes a part into a value that can outlive the reading.
    value_of: &'a dyn Fn(Word) -> Value,
    allowance: Cell<usize>,
}

impl<'a, C: Cells> Reader<'a, C> {
    pub fn new(cells: &'a C, size: usize, sorts: &'a Hierarchy, value_of: &'a dyn Fn(Word) -> Value) -> Self {
        Reader { cells, sorts, value_of, allowance: Cell::new(allowance(size)) }
    }

    #[inline]
    pub fn read<T: DeserializeOwned>(&self, word: Word) -> Read<T> {
        T::deserialize(Term { reader: self, word: self.cells.deref(word), depth: 0 })
    }
}

struct Term<'a, C> {
    reader: &'a Reader<'a, C>,
    word: Word,
    depth: usize,
}

impl<'a, C: Cells> Term<'a, C> {
    fn part(&self, word: Word) -> Read<Term<'a, C>> {
        let left = self
            .reader
            .allowance
            .get()
            .checked_sub(weight(self.reader.cells, self.reader.cells.deref(word)))
            .ok_or_else(|| Mismatch::new("its shared parts make too large a tree"))?;
        self.reader.allowance.set(left);
        let part = Term { reader: self.reader, word: self.reader.cells.deref(word), depth: self.depth + 1 };
        if self.depth < MAX_DEPTH { Ok(part) } else { Err(Mismatch::too_deep()) }
    }

    fn unfit(&self, word: Word) -> Mismatch {
        let found = describe(self.reader.cells, word);
        match word.is_open() {
            true => Mismatch { awaited: Some(word), ..Mismatch::new(format!("it is still {found}")) },
            false => Mismatch::new(format!("it is {found}, which the Rust type has no form for")),
        }
    }

    /// The name of an atom, a tuple or a sort, or the text of a string.
    fn name(&self) -> Read<String> {
        match (self.reader.cells.view(self.word), self.reader.cells.kind(self.word).as_sort()) {
            (View::Text(text), _) => Ok(text),
            (View::Atom(name) | View::Tuple(name, _), _) => Ok(name.as_str().to_owned()),
            (_, Some(sort)) if !self.is_unknown() => Ok(sort.as_str().to_owned()),
            _ => Err(self.unfit(self.word)),
        }
    }

    /// Whether it is a variable, a disjunction, a lazy value, or a sort that stands for some value.
    fn is_unknown(&self) -> bool {
        let (cells, word) = (self.reader.cells, self.word);
        let is_term = |sort| !self.reader.sorts.is_of_values(sort);
        word.is_open() && cells.runs(word) == Word::NIL && !cells.kind(word).as_sort().is_some_and(is_term)
    }

    fn items<'de, V: Visitor<'de>>(self, words: Vec<Word>, visitor: V) -> Read<V::Value> {
        let mut items = Items { whole: self, count: words.len(), words: words.into_iter() };
        let value = visitor.visit_seq(&mut items)?;
        if items.words.len() == 0 { Ok(value) } else { Err(de::Error::invalid_length(items.count, &"fewer items")) }
    }

    fn features<'de, V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let (word, features) = (self.word, self.reader.cells.sorted_features(self.word));
        let read = visitor.visit_map(Features {
            whole: self,
            rest: features.into_iter(),
            current: (Symbol::UNNAMED, Word::NIL),
        });
        read.map_err(|error| Mismatch {
            awaited: error.awaited.map(|node| if node == Word::NONE { word } else { node }),
            ..error
        })
    }
}

impl<'de, C: Cells> de::Deserializer<'de> for Term<'_, C> {
    type Error = Mismatch;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if let Some(value) = self.word.as_int() {
            return visitor.visit_i64(value);
        }
        let cells = self.reader.cells;
        match cells.view(self.word) {
            View::BigInt(value) => match (value.to_i64(), value.to_u64(), value.to_i128(), value.to_u128()) {
                (Some(value), ..) => visitor.visit_i64(value),
                (_, Some(value), ..) => visitor.visit_u64(value),
                (_, _, Some(value), _) => visitor.visit_i128(value),
                (.., Some(value)) => visitor.visit_u128(value),
                _ => Err(self.unfit(self.word)),
            },
            View::Float(value) => visitor.visit_f64(value),
            View::Text(text) => visitor.visit_string(text),
            View::Atom(name @ (Symbol::TRUE | Symbol::FALSE)) => visitor.visit_bool(name == Symbol::TRUE),
            View::Atom(Symbol::NULL) => visitor.visit_unit(),
            View::Atom(name) => visitor.visit_str(name.as_str()),
            View::Nil | View::Cons(..) => match cells.items(self.word) {
                (items, Word::NIL) => self.items(items, visitor),
                (_, end) if end.tag() == tag::LIST => Err(Mismatch::too_deep()),
                (_, end) => Err(self.unfit(end).within(|| "'s tail".to_owned())),
            },
            View::Tuple(_, parts) => self.items(parts.to_vec(), visitor),
            View::Open if cells.runs(self.word) != Word::NIL => self.features(visitor),
            View::Open => visitor.visit_string(self.name()?),
            _ => Err(self.unfit(self.word)),
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.reader.cells.as_number(self.word) {
            Some(number) => visitor.visit_f64(number),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if self.word == Word::atom(Symbol::NULL) || self.reader.cells.is_free(self.word) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Read<V::Value> {
        let cells = self.reader.cells;
        let parcel = match (name, matches!(name, OPAQUE | COVER).then(|| cells.view(self.word))) {
            (VALUE, _) => Parcel::Value((self.reader.value_of)(self.word)),
            (OPAQUE, Some(View::Host(id))) => {
                Parcel::Opaque(cells.host_value(id).cloned().ok_or_else(|| self.unfit(self.word))?)
            }
            (COVER, Some(View::Cover(cover))) => {
                return visitor.visit_newtype_struct(SeqDeserializer::new(cover.iter()));
            }
            (OPAQUE | COVER, _) => return Err(self.unfit(self.word)),
            (ONE_OF, _) => {
                let members: Vec<Value> = (self.reader.value_of)(self.word).choices().take(allowance(0) / 8).collect();
                return match &members[..] {
                    [first, ..] if members.len() < allowance(0) / 8 => {
                        let value_of = |word| first.part(word);
                        let reader = Reader::new(first.cells(), 0, self.reader.sorts, &value_of);
                        let terms =
                            members.iter().map(|member| Term { reader: &reader, word: member.word, depth: self.depth });
                        visitor.visit_newtype_struct(SeqDeserializer::new(terms))
                    }
                    _ => Err(Mismatch::new("it has too many members to list")),
                };
            }
            _ => return visitor.visit_newtype_struct(self),
        };
        PARCEL.set(Some(parcel));
        visitor.visit_newtype_struct(().into_deserializer())
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if self.word.is_open() && !self.is_unknown() { self.features(visitor) } else { self.deserialize_any(visitor) }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        visitor.visit_enum(self)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 char str string bytes byte_buf unit unit_struct seq tuple
        tuple_struct identifier
    }
}

impl<'de, C: Cells> IntoDeserializer<'de, Mismatch> for Term<'_, C> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

struct Items<'a, C> {
    whole: Term<'a, C>,
    words: std::vec::IntoIter<Word>,
    count: usize,
}

impl<'de, C: Cells> de::SeqAccess<'de> for Items<'_, C> {
    type Error = Mismatch;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Read<Option<T::Value>> {
        let index = self.count - self.words.len();
        let item = self.words.next().map(|word| seed.deserialize(self.whole.part(word)?));
        item.transpose().map_err(|error| error.within(|| format!("[{index}]")))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.words.len())
    }
}

struct Features<'a, C> {
    whole: Term<'a, C>,
    rest: std::vec::IntoIter<(Symbol, Word)>,
    current: (Symbol, Word),
}

impl<'de, C: Cells> de::MapAccess<'de> for Features<'_, C> {
    type Error = Mismatch;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Read<Option<K::Value>> {
        let Some(feature) = self.rest.next() else { return Ok(None) };
        self.current = feature;
        seed.deserialize(Key(feature.0.as_str())).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Read<V::Value> {
        let (name, word) = self.current;
        self.whole
            .part(word)
            .and_then(|part| seed.deserialize(part))
            .map_err(|error| error.within(|| format!(".{name}")))
    }
}

/// A feature's name as a map's key, which may also be an integer or a unit variant.
struct Key(&'static str);

macro_rules! integer_keys {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
            match self.0.parse() {
                Ok(number) => visitor.visit_i64(number),
                Err(_) => visitor.visit_str(self.0),
            }
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Key {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_str(self.0)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Read<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        visitor.visit_enum(StrDeserializer::new(self.0))
    }

    integer_keys!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);
    integer_keys!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);

    serde::forward_to_deserialize_any! {
        bool i128 u128 f32 f64 char str string bytes byte_buf option unit unit_struct seq tuple tuple_struct map struct
        identifier ignored_any
    }
}

impl<'de, C: Cells> de::EnumAccess<'de> for Term<'_, C> {
    type Error = Mismatch;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Read<(V::Value, Self)> {
        Ok((seed.deserialize(StrDeserializer::<Mismatch>::new(&self.name()?))?, self))
    }
}

impl<'de, C: Cells> de::VariantAccess<'de> for Term<'_, C> {
    type Error = Mismatch;

    fn unit_variant(self) -> Read<()> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Read<T::Value> {
        match self.reader.cells.view(self.word) {
            View::Tuple(_, &[only]) => seed.deserialize(self.part(only)?),
            _ => seed.deserialize(self.part(self.word)?),
        }
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Read<V::Value> {
        de::Deserializer::deserialize_any(self, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], visitor: V) -> Read<V::Value> {
        de::Deserializer::deserialize_map(self, visitor)
    }
}
