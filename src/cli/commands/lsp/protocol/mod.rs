//! The protocol's messages, addresses and positions, apart from what they are about.

pub mod text;
pub mod uri;
pub mod wire;
