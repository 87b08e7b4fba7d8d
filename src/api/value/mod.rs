//! Terms as a host holds them: a frozen [`state`], a value and its [`parts`], and the ways to [`convert`] it through
//! serde. It uses no other folder of `api`.

pub(crate) mod convert;
pub(super) mod facts;
pub(crate) mod parts;
pub(crate) mod state;
mod typed;
