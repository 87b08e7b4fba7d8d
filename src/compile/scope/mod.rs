//! What a program's names and sorts mean, and which statements belong together. It uses `lower` and `emit`.

pub mod alone;
pub mod applied;
mod bounds;
pub mod definitions;
pub mod hygiene;
pub mod module;
pub mod shapes;
pub mod sorts;
pub mod stored;
pub mod types;
