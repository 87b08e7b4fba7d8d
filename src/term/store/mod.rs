//! The store of one branch, and all that changes it: making terms, unification, collection and freezing. It uses the
//! other folders of `term`.

mod branch;
mod collect;
mod constraints;
mod events;
mod freeze;
mod holes;
mod inbox;
mod kinds;
mod make;
mod merged;
pub mod private;
mod restrict;
mod seal;
mod text;
mod unify;

pub use self::branch::{Field, Mark, Store};
pub use self::events::{Delta, Event};
