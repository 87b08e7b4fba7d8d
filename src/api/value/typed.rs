//! A value, or a state's variable, as a type of the host's.

use serde::de::DeserializeOwned;

use super::convert::Reader;
use super::parts::Value;
use super::state::State;
use crate::api::error::{Error, Result};

impl Value {
    /// Converts it to a Rust type.
    ///
    /// ```
    /// let pairs = fpatr::Engine::new().query("L = [[1, a], [2, b]]")?.next().unwrap()?.value("L").unwrap();
    /// assert_eq!(pairs.to::<Vec<(u8, String)>>()?, [(1, "a".into()), (2, "b".into())]);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn to<T: DeserializeOwned>(&self) -> Result<T> {
        self.convert("value")
    }

    /// `name` is what an error calls it.
    pub(crate) fn convert<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let value_of = |word| self.part(word);
        let reader = Reader::new(self.cells(), self.cells().size(), &self.home.0.program.sorts, &value_of);
        reader.read(self.word).map_err(|mismatch| mismatch.into_error(name))
    }
}

impl State {
    /// A variable's term as a Rust value.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.value(name).ok_or_else(|| Error::no_variable(name))?.convert(name)
    }
}
