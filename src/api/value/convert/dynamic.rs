//! Terms for a host whose data has no Rust types, such as a binding for another language.

use std::cell::RefCell;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use serde::ser::{Serialize, Serializer};

use super::special::{Parcel, VALUE, Wrapped};
use crate::api::error::{Error, ErrorKind};
use crate::api::value::parts::Value;
use crate::term::cells::{Cells, View};

pub(super) const NAMED: &str = "$fpatr::Named";

thread_local! {
    /// The name of the `Named` that is being written, since serde carries only names that are static.
    pub(super) static NAME: RefCell<String> = const { RefCell::new(String::new()) };
}

/// What a variant of an enum becomes, under a name that is known only at run time. With `()` it is an atom or a
/// declared sort, with a sequence a tuple, and with a map or a struct a feature term of that sort.
///
/// ```
/// use fpatr::Named;
///
/// let parts = (Named("ann", ()), Named("np", std::collections::BTreeMap::from([("per", 3)])));
/// let answer = fpatr::Engine::new().query("X = X")?.bind("X", &Named("pair", parts))?.next().unwrap()?;
/// assert_eq!(answer.to_string(), "X = pair[ann, np[per: 3]]");
/// assert!(fpatr::Engine::new().query("X = X")?.bind("X", &Named("pair", 1)).is_err());
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Named<'a, T>(pub &'a str, pub T);

impl<T: Serialize> Serialize for Named<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        NAME.with_borrow_mut(|name| self.0.clone_into(name));
        serializer.serialize_newtype_struct(NAMED, &self.1)
    }
}

/// An integer of any size. It parses and displays in decimal, and to a format other than the engine it is that text.
///
/// ```
/// let large: fpatr::Integer = "1".repeat(50).parse()?;
/// let answer = fpatr::Engine::new().query("Y = X * -2")?.bind("X", &large)?.next().unwrap()?;
/// let doubled = answer.value("Y").unwrap().as_integer().unwrap();
/// assert_eq!(doubled.to_string(), format!("-{}", "2".repeat(50)));
/// assert_eq!(fpatr::Integer::from_le_bytes(&doubled.to_le_bytes()), doubled);
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer(BigInt);

impl Integer {
    /// The integer with these bytes in two's complement, least first.
    pub fn from_le_bytes(bytes: &[u8]) -> Integer {
        Integer(BigInt::from_signed_bytes_le(bytes))
    }

    /// Its bytes in two's complement, least first.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        self.0.to_signed_bytes_le()
    }
}

impl FromStr for Integer {
    type Err = Error;

    fn from_str(digits: &str) -> Result<Integer, Error> {
        digits.parse().map(Integer).map_err(|_| Error::new(ErrorKind::Conversion, "the text is no decimal integer"))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Serialize for Integer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(VALUE, &Wrapped(|| Parcel::Integer(self.0.clone())))
    }
}

impl Value {
    /// An integer of any size.
    pub fn as_integer(&self) -> Option<Integer> {
        match self.cells().view(self.word) {
            View::Int(number) => Some(Integer(number.into())),
            View::BigInt(number) => Some(Integer(number)),
            _ => None,
        }
    }
}
