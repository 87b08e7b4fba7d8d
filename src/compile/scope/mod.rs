//! What a program's names and sorts mean, before any clause is lowered. It uses `lower` only to read constants.

pub mod applied;
pub mod hygiene;
pub mod module;
pub mod sorts;
