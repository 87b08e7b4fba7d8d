//! Which goal runs next: clause selection, backtracking, application, and the goals that enclose another. It uses `wait`
//! and all below it.

mod aim;
pub mod apply;
pub mod backtrack;
pub mod enclosed;
pub mod minimize;
mod must;
pub mod resume;
pub mod select;
pub mod stored;
mod tabled;
