//! The types that are more than data to the engine. Each is a newtype with a reserved name to serde, and those that
//! serde cannot carry are handed over beside it, through a slot of the thread.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use serde::de::{self, Deserialize, Deserializer, Visitor};
use serde::ser::{self, Serialize, Serializer};

use super::plain::Plain;
use crate::api::value::parts::Value;
use crate::term::cells::HostValue;

pub(super) const ONE_OF: &str = "$fpatr::OneOf";
pub(super) const COVER: &str = "$fpatr::Cover";
pub(super) const OPAQUE: &str = "$fpatr::Opaque";
pub(super) const VALUE: &str = "$fpatr::Value";

pub(super) enum Parcel {
    Opaque(HostValue),
    Value(Value),
    Integer(num_bigint::BigInt),
}

thread_local! {
    pub(super) static PARCEL: RefCell<Option<Parcel>> = const { RefCell::new(None) };
    /// Set by the engine's own serializer just before it asks for the content of a reserved newtype.
    pub(super) static WANTS_PARCEL: Cell<bool> = const { Cell::new(false) };
}

/// A disjunction of numbers, strings, unit variants or covers. With no members it is a failure.
///
/// ```
/// use fpatr::OneOf;
///
/// let mut engine = fpatr::Engine::new();
/// engine.register_fn("near", |n: i64| OneOf(vec![n - 1, n, n + 1]));
/// let answer = engine.query("X = near(5), X != 5")?.next().unwrap()?;
/// assert_eq!(answer.get::<OneOf<i64>>("X")?, OneOf(vec![4, 6]));
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OneOf<T>(pub Vec<T>);

/// A set of input objects, each given by its position in the input.
///
/// ```
/// use fpatr::Cover;
///
/// let mut engine = fpatr::Engine::new();
/// engine.register_fn("first", |cover: Cover| Cover(cover.0[..1].to_vec()));
/// let answer = engine.query("F = first(C)")?.bind("C", &Cover(vec![7, 3]))?.next().unwrap()?;
/// assert_eq!(answer.get::<Cover>("F")?, Cover(vec![3]));
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cover(pub Vec<usize>);

/// A host's own value, which a program can pass around but not look into. Two are equal if they share their `Arc`.
///
/// ```
/// use fpatr::Opaque;
///
/// struct Account { balance: i64 }
///
/// let mut engine = fpatr::Engine::new();
/// engine.register_fn("balance", |account: Opaque<Account>| account.balance);
/// let query = engine.query("balance(A) > 10")?.bind("A", &Opaque::new(Account { balance: 25 }))?;
/// assert_eq!(query.count(), 1);
/// # Ok::<(), fpatr::Error>(())
/// ```
#[derive(Debug)]
pub struct Opaque<T>(pub Arc<T>);

impl<T> Opaque<T> {
    /// Wraps a value.
    pub fn new(value: T) -> Opaque<T> {
        Opaque(Arc::new(value))
    }
}

impl<T> Clone for Opaque<T> {
    fn clone(&self) -> Self {
        Opaque(self.0.clone())
    }
}

impl<T> Deref for Opaque<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Serialize> Serialize for OneOf<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(ONE_OF, &self.0)
    }
}

impl Serialize for Cover {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(COVER, &self.0)
    }
}

impl<T: Any + Send + Sync> Serialize for Opaque<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(OPAQUE, &Wrapped(|| Parcel::Opaque(self.0.clone())))
    }
}

/// Into the engine, the term itself. To any other format, plain data where it is that: see the embedding guide.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(VALUE, &Wrapped(|| Parcel::Value(self.clone())))
    }
}

pub(super) struct Wrapped<F>(pub F);

impl<F: Fn() -> Parcel> Serialize for Wrapped<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0() {
            parcel if WANTS_PARCEL.take() => {
                PARCEL.set(Some(parcel));
                serializer.serialize_unit()
            }
            Parcel::Value(value) => Plain::whole(&value).serialize(serializer),
            Parcel::Integer(number) => serializer.collect_str(&number),
            Parcel::Opaque(_) => Err(ser::Error::custom("an opaque value can only be given to the engine")),
        }
    }
}

struct Content<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Content<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a term from the engine")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        T::deserialize(deserializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOf<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(ONE_OF, Content(PhantomData)).map(OneOf)
    }
}

impl<'de> Deserialize<'de> for Cover {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(COVER, Content(PhantomData)).map(Cover)
    }
}

impl<'de, T: Any + Send + Sync> Deserialize<'de> for Opaque<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(OPAQUE, Content::<()>(PhantomData))?;
        let wrong = || de::Error::custom(format!("it is not an opaque `{}`", std::any::type_name::<T>()));
        let Some(Parcel::Opaque(value)) = PARCEL.take() else { return Err(wrong()) };
        value.downcast().map(Opaque).map_err(|_| wrong())
    }
}

/// Only from the engine: a field of this type takes its term as it is.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(VALUE, Content::<()>(PhantomData))?;
        let Some(Parcel::Value(value)) = PARCEL.take() else { return Err(de::Error::custom("it is not a term")) };
        Ok(value)
    }
}
