//! The [`engine`]: how it [`load`]s files and their [`question`]s, a [`host`]'s functions, and a sort as a [`schema`].
//! It may use `query` and `value`.

#[cfg(feature = "formats")]
mod data;
pub(crate) mod engine;
mod facts;
pub(crate) mod host;
pub(crate) mod load;
pub(crate) mod question;
mod saving;
pub(crate) mod schema;
