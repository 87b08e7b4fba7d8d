//! JSON. serde_json checks it and decodes its strings, and a cursor follows along for the places and the numerals.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::builder::Builder;
use super::remark::{Read, Remark};
use super::tree::{Id, Origin, Value};

/// Whether a text of no stated format is JSON, or is meant to be.
pub fn is_meant(text: &str) -> bool {
    text.trim_start().starts_with('{') || serde_json::from_str::<IgnoredAny>(text).is_ok()
}

pub fn read(text: &str, builder: &mut Builder) -> Read {
    let root = builder.document()?;
    let mut reader = Reader { text, end: 0, builder, fault: None };
    let mut parser = serde_json::Deserializer::from_str(text);
    let Err(error) = Slot(&mut reader, Place::Node(root)).deserialize(&mut parser).and_then(|_| parser.end()) else {
        return Ok(());
    };
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let (builder, message) = (reader.builder, error.to_string());
    builder.at = line_start + error.column().saturating_sub(1);
    Err(reader.fault.unwrap_or_else(|| match message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause) {
        "recursion limit exceeded" => builder.too_deep(),
        "trailing characters" => builder.fault("more follows the first value; put several in one array"),
        cause => builder.fault(cause),
    }))
}

struct Reader<'a> {
    text: &'a str,
    /// The end of the last token.
    end: usize,
    builder: &'a mut Builder,
    /// What stopped the parser, if that was not its own error.
    fault: Option<Remark>,
}

impl<'a> Reader<'a> {
    /// The scalar or the opening bracket that the parser has just accepted.
    fn token(&mut self) -> &'a str {
        let bytes = self.text.as_bytes();
        let is_between = |byte: u8| matches!(byte, b',' | b':' | b']' | b'}' | ..=b' ');
        let start = self.end + bytes[self.end..].iter().take_while(|&&byte| is_between(byte)).count();
        let rest = bytes.get(start + 1..).unwrap_or_default().iter();
        let mut is_escaped = false;
        let is_in_string = |&&byte: &&u8| {
            let ends = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            !ends
        };
        let length = match bytes.get(start) {
            Some(b'"') => 2 + rest.take_while(is_in_string).count(),
            Some(b'-' | b'0'..=b'9') => 1 + rest.take_while(|byte| b"0123456789+-.eE".contains(byte)).count(),
            Some(b'n' | b't') => "null".len(),
            Some(b'f') => "false".len(),
            _ => 1,
        };
        (self.builder.at, self.end) = (start, bytes.len().min(start + length));
        self.text.get(start..self.end).unwrap_or_default()
    }
}

/// Where the next token goes.
#[derive(Clone, Copy)]
enum Place {
    Node(Id),
    ItemOf(Id),
    KeyOf(Id),
}

/// Reads one value and gives its node, or one key and gives the node for its value.
struct Slot<'r, 'a>(&'r mut Reader<'a>, Place);

impl Slot<'_, '_> {
    fn take<E: de::Error>(&mut self, build: impl FnOnce(&mut Builder, &str) -> Read<Id>) -> Result<Id, E> {
        let token = self.0.token();
        build(self.0.builder, token).map_err(|fault| {
            self.0.fault = Some(fault);
            E::custom("")
        })
    }

    fn fill<E: de::Error>(&mut self, value: impl FnOnce(&mut Builder, &str) -> Read<Value>) -> Result<Id, E> {
        let place = self.1;
        self.take(|builder, token| {
            let id = match place {
                Place::ItemOf(list) => builder.item(list)?,
                Place::Node(id) | Place::KeyOf(id) => id,
            };
            value(builder, token).map(|value| builder.set(id, value)).map(|()| id)
        })
    }

    /// serde_json rounds long integers to floats, and long floats wrongly. The feature that stops it would change it
    /// for every host too.
    fn number<E: de::Error>(mut self) -> Result<Id, E> {
        self.fill(|builder, numeral| match numeral.contains(['.', 'e', 'E']) {
            true => builder.float(numeral.parse().unwrap_or(f64::NAN)),
            false => builder.integer(numeral, 10),
        })
    }
}

impl<'de> DeserializeSeed<'de> for Slot<'_, '_> {
    type Value = Id;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Id, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Slot<'_, '_> {
    type Value = Id;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("data")
    }

    fn visit_unit<E: de::Error>(mut self) -> Result<Id, E> {
        self.fill(|_, _| Ok(Value::Null))
    }

    fn visit_bool<E: de::Error>(mut self, truth: bool) -> Result<Id, E> {
        self.fill(|_, _| Ok(Value::Truth(truth)))
    }

    fn visit_i64<E: de::Error>(self, _: i64) -> Result<Id, E> {
        self.number()
    }

    fn visit_u64<E: de::Error>(self, _: u64) -> Result<Id, E> {
        self.number()
    }

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<Id, E> {
        self.number()
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> Result<Id, E> {
        let Place::KeyOf(table) = self.1 else { return self.fill(|builder, _| builder.text(text)) };
        self.take(|builder, _| {
            let name = builder.name(text)?;
            let (id, is_repeat) = builder.entry(table, name, true)?;
            if is_repeat {
                // Most programs take the last of two equal keys, so that is only a warning.
                builder.supersede(id);
            }
            Ok(id)
        })
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Id, A::Error> {
        let list = self.fill(|builder, _| Ok(builder.list(Origin::Inline)))?;
        while items.next_element_seed(Slot(self.0, Place::ItemOf(list)))?.is_some() {}
        Ok(list)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Id, A::Error> {
        let table = self.fill(|builder, _| builder.table(Origin::Inline))?;
        while let Some(id) = entries.next_key_seed(Slot(self.0, Place::KeyOf(table)))? {
            entries.next_value_seed(Slot(self.0, Place::Node(id)))?;
        }
        Ok(table)
    }
}
