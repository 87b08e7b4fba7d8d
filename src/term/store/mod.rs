//! The store of one branch, and all that changes it: making terms, unification, collection and freezing. It uses the
//! other folders of `term`.

mod branch;
mod collect;
mod constraints;
mod cursor;
mod describe;
mod events;
mod expand;
mod freeze;
mod holes;
mod inbox;
mod kinds;
mod make;
mod merged;
mod plain;
pub mod private;
mod restrict;
mod seal;
mod text;
mod unify;

pub use self::branch::{Field, Mark, Store};
pub use self::cursor::{Cursor, Top};
pub use self::describe::Expander;
pub use self::events::{Delta, Event};
pub use self::expand::{Halt, MOST_CELLS};
