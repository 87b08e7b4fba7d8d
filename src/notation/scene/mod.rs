//! Scenes and their geometry, which every reader of notation and every file format for scenes shares: objects, boxes,
//! polylines, the outlines of shapes, and the spatial index. It uses nothing else in the crate.

mod index;
pub(crate) mod labels;
mod objects;
mod outline;
pub(crate) mod plane;
pub(crate) mod print;
mod rect;
mod strokes;

pub(crate) use index::Index;
pub(crate) use objects::check_coordinates;
#[cfg(feature = "formats")]
pub(crate) use objects::name_the_nameless;
pub use objects::{Candidate, Object, PagePlace, Relation, Scene};
pub(crate) use outline::Outline;
pub(crate) use plane::Point;
pub use print::Print;
pub use rect::Rect;
pub(crate) use rect::typical_size;
pub use strokes::{Group, Symbol};
