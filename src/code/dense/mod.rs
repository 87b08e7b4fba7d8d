//! The commonest instructions again, in a form that is quick to run: small operands in place, and neighbours fused.
//!
//! Each stands at the place of an instruction and does what that one, and any that it is fused with, would do in the
//! common case. In any other case it does nothing, and the instruction itself runs. It uses the rest of `code`.

mod arithmetic;
mod encode;
mod form;
mod pattern;
mod template;

pub use encode::encode;
pub use form::{ByList, Call, Dense, Form, Link, Moves, TwoOnList};
pub use pattern::{Step, Tuple};
pub use template::Template;
