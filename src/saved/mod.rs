//! A state as bytes, and back, in the format that `docs/saved-states.md` describes. It uses `solve` and all below it.
//!
//! The bytes hold no address, instruction number or symbol number. `texts` says which program they belong to, `sites`
//! names code by what it says, and `locate` finds that code again. `write` and `read` do the rest.

mod bytes;
mod locate;
mod read;
mod sites;
mod tags;
mod texts;
mod write;

pub use self::read::{Restored, read};
pub use self::texts::{Text, Texts};
pub use self::write::write;
