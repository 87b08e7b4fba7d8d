//! Terms that no longer change: copied out of a store, frozen, compared and interned. It uses `sort`, `value` and
//! `collections`.

pub mod acyclic;
pub mod copy;
mod detached;
pub mod flat;
pub mod interned;
pub mod outline;
pub mod pairs;
pub mod snapshot;
pub mod subsume;

pub use self::detached::Graph;
