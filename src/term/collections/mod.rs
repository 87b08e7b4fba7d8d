//! General data structures, which know nothing of terms. It uses nothing else of the crate.

pub mod chain;
pub mod components;
pub mod map;
pub mod ordered;
pub mod stack;
