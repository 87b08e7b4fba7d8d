//! A JavaScript value as serde sees it, which is how the engine makes a term of one.

use fpatr::{Integer, Named, OneOf};
use js_sys::{Array, BigInt};
use serde::ser::{Error, Serialize, Serializer};
use wasm_bindgen::prelude::*;

use crate::error::Thrown;

#[wasm_bindgen(raw_module = "../values.js")]
extern "C" {
    /// Getters and proxies run in there, so the arrays that it gives can be read without an exception.
    #[wasm_bindgen(js_name = takeApart, catch)]
    fn take_apart(value: &JsValue) -> Result<Array, JsValue>;
}

const LARGEST_SAFE_INTEGER: f64 = ((1_u64 << 53) - 1) as f64;

pub struct Input(pub JsValue);

impl Serialize for Input {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let value = &self.0;
        if let Some(number) = value.as_f64() {
            let is_integer = number.fract() == 0.0 && number.abs() <= LARGEST_SAFE_INTEGER;
            if is_integer { serializer.serialize_i64(number as i64) } else { serializer.serialize_f64(number) }
        } else if let Some(text) = value.as_string() {
            serializer.serialize_str(&text)
        } else if let Some(truth) = value.as_bool() {
            serializer.serialize_bool(truth)
        } else if value.is_null() {
            serializer.serialize_unit()
        } else if value.is_undefined() {
            serializer.serialize_none()
        } else if let Some(integer) = value.dyn_ref::<BigInt>() {
            let digits = integer.to_string(10).map_err(|thrown| S::Error::custom(Thrown(thrown.into())))?;
            String::from(digits).parse::<Integer>().map_err(S::Error::custom)?.serialize(serializer)
        } else {
            compound(&take_apart(value).map_err(|thrown| S::Error::custom(Thrown(thrown)))?, serializer)
        }
    }
}

fn compound<S: Serializer>(apart: &Array, serializer: S) -> Result<S::Ok, S::Error> {
    let (name, parts) = (apart.get(1).as_string(), apart.get(2).unchecked_into::<Array>());
    match (apart.get(0).as_string().unwrap_or_default().as_str(), name.as_deref()) {
        ("list", None) => Items(parts).serialize(serializer),
        ("list", Some(name)) => Named(name, Items(parts)).serialize(serializer),
        ("record", None) => Features(parts).serialize(serializer),
        ("record", Some(sort)) => Named(sort, Features(parts)).serialize(serializer),
        ("atom", Some(name)) => Named(name, ()).serialize(serializer),
        ("oneOf", _) => OneOf(parts.iter().map(Input).collect()).serialize(serializer),
        ("float", _) => serializer.serialize_f64(parts.get(0).as_f64().unwrap_or(f64::NAN)),
        // A primitive that `toJSON` gave.
        _ => Input(parts.get(0)).serialize(serializer),
    }
}

struct Items(Array);

impl Serialize for Items {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(Input))
    }
}

/// Keys and values in turn.
struct Features(Array);

impl Serialize for Features {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entry = |at| (Input(self.0.get(2 * at)), Input(self.0.get(2 * at + 1)));
        serializer.collect_map((0..self.0.length() / 2).map(entry))
    }
}
