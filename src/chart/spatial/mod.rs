//! What spatial grammars stand on: scenes, boxes, an index and fitted costs. Nothing here knows any notation.

pub(crate) mod index;
pub(crate) mod rect;
pub(crate) mod scene;
