//! Finite domains, for a program that says `use fd.` It uses `machine` and `formula`.
//!
//! A constraint is an ordinary formula that waits in the store, and keeps nothing anywhere else. When it wakes,
//! `translate` makes a `model` of it, whose `space` runs the `propagators`, and `narrowing` writes what is left back to
//! the terms. `labelling` does the same for a whole `network` of goals at once, and has `search` go through that one
//! space. The folders other than `translate` know nothing of terms.

pub mod conflict;
mod labelling;
mod model;
pub mod narrowing;
mod natives;
pub mod network;
mod oracle;
mod propagators;
mod search;
mod space;
#[cfg(test)]
mod tests;
pub mod translate;

pub use self::natives::natives;
