//! The [`engine`]: how it [`load`]s files and their [`question`]s, and a [`host`]'s functions. It may use `query` and
//! `value`.

pub(crate) mod engine;
pub(crate) mod host;
pub(crate) mod load;
pub(crate) mod question;
