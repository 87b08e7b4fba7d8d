//! What a program's names and sorts mean, and which statements belong together. It uses `lower` and `emit`.

pub mod alone;
pub mod applied;
pub mod definitions;
pub mod hygiene;
pub mod module;
pub mod sorts;
pub mod stored;
