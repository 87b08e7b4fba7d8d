//! Reading input: a [`grammar`] gives a [`forest`] of [`tree`]s or a [`failure`], and reads a [`scene`]; a notation
//! reads a [`diagram`]; either reads a [`sketch`]. The work is done in `chart` and `notation`. It may use
//! `program`, `query` and `value`.

mod conventions;
pub(crate) mod diagram;
pub(crate) mod failure;
pub(crate) mod forest;
pub(crate) mod grammar;
pub(crate) mod scene;
pub(crate) mod sketch;
pub(crate) mod tree;
