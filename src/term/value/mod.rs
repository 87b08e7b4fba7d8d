//! What a term is made of, and how one is read wherever its cells lie. It uses nothing else of the crate.

pub mod atomic;
pub mod by_address;
pub mod cells;
pub mod cover;
pub mod features;
pub mod symbol;
pub mod word;
