//! Terms and the store that holds them. It uses nothing else of the crate.
//!
//! `value` says what a term is, `sort` what it may become, `graph` keeps terms that no longer change, and `store` those
//! that do.

mod collections;
pub mod graph;
mod sort;
pub mod store;
mod value;

pub use self::collections::{chain, components, map, ordered, stack};
pub use self::graph::{snapshot, subsume};
pub use self::sort::{domain, hierarchy as sorts, intervals, structure};
pub use self::value::{atomic, by_address, cells, cover, features, symbol, word};
