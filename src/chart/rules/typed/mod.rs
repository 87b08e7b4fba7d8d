//! The steps of a typed grammar's rules, which are unifications and need no machine. The `matcher` takes them, `paths`
//! is their quick check, and `idioms` judges a whole reading.
//!
//! The category of such a rule has a second root: `NIL` for a phrase, and for a word how far its spelling has come.

pub mod idioms;
pub mod matcher;
pub mod paths;
