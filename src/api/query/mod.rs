//! Goals: how to [`run`] one, in which order of [`search`], its [`answer`]s, how to [`watch`] it, and which of
//! several [`conflict`]. It may use `value`.

pub(crate) mod answer;
mod conflict;
pub(super) mod proof;
pub(crate) mod run;
pub(crate) mod search;
pub(crate) mod watch;
