//! Goals: how to [`run`] one, in which order of [`search`], its [`answer`]s, and how to [`watch`] it. It may use `value`.

pub(crate) mod answer;
pub(crate) mod run;
pub(crate) mod search;
pub(crate) mod watch;
