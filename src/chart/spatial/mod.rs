//! What spatial grammars stand on: scenes, boxes, an index and fitted costs. Nothing here knows any notation.

pub(crate) mod attempts;
pub(crate) mod index;
pub(crate) mod links;
pub(crate) mod natives;
mod prospects;
pub(crate) mod rect;
pub(crate) mod scene;
pub(crate) mod space;
pub(crate) mod terms;
