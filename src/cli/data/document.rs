//! What a data file holds, whatever its format. Unlike serde_json's `Value`, it notices what a term would lose.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::fmt;

use fpatr::formats::text::compose;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Serialize, Serializer};

/// As deep as the engine converts a value.
pub const DEEPEST: usize = 128;

const TOO_LARGE: &str = "this integer has more than 128 bits, the limit for data; write it as a string";

#[derive(Clone)]
pub enum Datum {
    Null,
    Truth(bool),
    Integer(i128),
    Unsigned(u128),
    Float(f64),
    Text(String),
    List(Vec<Datum>),
    Table(BTreeMap<String, Datum>),
}

impl Datum {
    /// An escape such as `\u0301` gets past the reader of files, so accents are composed again.
    pub fn text(text: &str) -> Datum {
        Datum::Text(compose(text).into_owned())
    }

    pub fn integer(digits: &str, radix: u32) -> Result<Datum, &'static str> {
        if digits.is_empty() {
            return Err("this number has no digits");
        }
        let signed = i128::from_str_radix(digits, radix).map(Datum::Integer);
        signed.or_else(|_| u128::from_str_radix(digits, radix).map(Datum::Unsigned)).map_err(|_| TOO_LARGE)
    }

    pub fn float(number: f64) -> Result<Datum, &'static str> {
        number.is_finite().then_some(Datum::Float(number)).ok_or("a term can hold only a finite number")
    }
}

impl Serialize for Datum {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Datum::Null => serializer.serialize_unit(),
            Datum::Truth(truth) => truth.serialize(serializer),
            Datum::Integer(number) => number.serialize(serializer),
            Datum::Unsigned(number) => number.serialize(serializer),
            Datum::Float(number) => number.serialize(serializer),
            Datum::Text(text) => text.serialize(serializer),
            Datum::List(items) => items.serialize(serializer),
            Datum::Table(table) => table.serialize(serializer),
        }
    }
}

/// Builds a [`Datum`] from a serde reader.
pub struct Builder<'a> {
    /// The numbers as they are written, in order, where the reader would round them.
    numerals: RefCell<Box<dyn Iterator<Item = &'a str> + 'a>>,
    /// Whether a repeated key is an error. That is the only way to learn its place from the reader.
    stops_at_repeat: bool,
    pub has_repeat: Cell<bool>,
}

impl<'a> Builder<'a> {
    pub fn new(numerals: impl Iterator<Item = &'a str> + 'a, stops_at_repeat: bool) -> Builder<'a> {
        Builder { numerals: RefCell::new(Box::new(numerals)), stops_at_repeat, has_repeat: Cell::new(false) }
    }

    fn number<E: de::Error>(&self, as_read: Result<Datum, &'static str>) -> Result<Datum, E> {
        let exact = |numeral: &str| match numeral.contains(['.', 'e', 'E']) {
            true => Datum::float(numeral.parse().unwrap_or(f64::NAN)),
            false => Datum::integer(numeral, 10),
        };
        self.numerals.borrow_mut().next().map_or(as_read, exact).map_err(E::custom)
    }
}

impl<'de> DeserializeSeed<'de> for &Builder<'_> {
    type Value = Datum;

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<Datum, D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &Builder<'_> {
    type Value = Datum;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("data")
    }

    fn visit_unit<E>(self) -> Result<Datum, E> {
        Ok(Datum::Null)
    }

    fn visit_none<E>(self) -> Result<Datum, E> {
        Ok(Datum::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Datum, E> {
        Ok(Datum::Truth(truth))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Datum, E> {
        self.visit_i128(number.into())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Datum, E> {
        self.visit_i128(number.into())
    }

    fn visit_i128<E: de::Error>(self, number: i128) -> Result<Datum, E> {
        self.number(Ok(Datum::Integer(number)))
    }

    fn visit_u128<E: de::Error>(self, number: u128) -> Result<Datum, E> {
        self.number(Ok(Datum::Unsigned(number)))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Datum, E> {
        self.number(Datum::float(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Datum, E> {
        Ok(Datum::text(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Datum, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(self).transpose()).collect::<Result<_, _>>().map(Datum::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Datum, A::Error> {
        let mut table = BTreeMap::new();
        while let Some(key) = entries.next_key::<String>()? {
            let key = compose(&key).into_owned();
            if self.stops_at_repeat && table.contains_key(&key) {
                self.has_repeat.set(true);
                return Err(de::Error::custom(format!("the key {key:?} is given twice, and only the last counts")));
            }
            table.insert(key, entries.next_value_seed(self)?);
        }
        Ok(Datum::Table(table))
    }
}
