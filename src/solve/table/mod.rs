//! What tabled clauses store: calls, their answers, what those rest on, and their proofs. `control/tabled.rs` fills the
//! tables. This folder uses nothing else of `solve`.

mod answers;
mod calls;
mod generals;
mod kept;
pub mod proof;
mod rows;
mod space;
mod support;

pub use self::rows::Row;
pub use self::space::{Cursor, Generator, Standing, TableId, Tables};
pub use self::support::Need;
