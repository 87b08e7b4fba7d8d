//! A data file that has been read.

use std::fmt;

use super::remark::Remark;
use super::tree::{Id, Part, Tree, Value};

/// What a data file holds.
pub struct Data {
    pub(super) tree: Tree,
    pub(super) documents: Vec<Id>,
    pub(super) warnings: Vec<Remark>,
    pub(super) term_bytes: usize,
}

impl Data {
    /// The documents, of which there is at least one. Only YAML can have more. Its empty documents are left out, and
    /// a file with no other holds one `null`.
    pub fn documents(&self) -> impl Iterator<Item = Part<'_>> {
        self.documents.iter().map(|&id| self.tree.part(id))
    }

    /// What may not have been read as it was meant, in the order of the text.
    pub fn warnings(&self) -> &[Remark] {
        &self.warnings
    }

    pub(super) fn is_string(&self) -> bool {
        matches!(self.documents[..], [only] if matches!(self.tree[only].value, Value::Text(_)))
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Data").field("warnings", &self.warnings).finish_non_exhaustive()
    }
}
