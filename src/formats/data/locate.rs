//! Finding the place in a data file that a path leads to.

use rustc_hash::FxHashMap;

use super::tree::{Id, Part, Value};
use crate::explain::place::Segment;

/// Where a path leads in the text of a file, as byte offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spot {
    /// The last key or list item on the path that the file has, or else the start of the document.
    pub key: usize,
    /// The value, if the file has the whole path and it ends in neither a list nor a mapping.
    pub value: Option<usize>,
}

impl Part<'_> {
    /// Where each path leads from here. It takes time in proportion to the paths and what they pass through, together.
    ///
    /// ```
    /// use fpatr::Segment::{Index, Key};
    ///
    /// let data = fpatr::formats::data::Data::read("ports: [80, 443]", "yaml", 1 << 20)?;
    /// let spots = data.documents().next().unwrap().locate([&[Key("ports"), Index(1)][..], &[Key("host")]]);
    /// assert_eq!((spots[0].value, spots[1].key, spots[1].value), (Some(12), 0, None));
    /// # Ok::<(), fpatr::formats::data::Remark>(())
    /// ```
    pub fn locate<'p>(&self, paths: impl IntoIterator<Item = &'p [Segment]>) -> Vec<Spot> {
        let (tree, mut indexes) = (self.tree, FxHashMap::<Id, FxHashMap<Segment, Id>>::default());
        let index = |container: Id| {
            let segment = |(position, member)| match tree[member].value {
                Value::Key { name, .. } => (Segment::Key(name.as_str()), member),
                _ => (Segment::Index(position), member),
            };
            tree.members(container).enumerate().map(segment).collect()
        };
        let spot = |path: &[Segment]| {
            let (mut key, mut value) = (self.id, self.id);
            for segment in path {
                let Some(&member) = indexes.entry(value).or_insert_with(|| index(value)).get(segment) else {
                    return Spot { key: tree[key].at as usize, value: None };
                };
                (key, value) = (member, member + Id::from(matches!(segment, Segment::Key(_))));
            }
            let is_scalar = !matches!(tree[value].value, Value::List(..) | Value::Table(..));
            Spot { key: tree[key].at as usize, value: is_scalar.then_some(tree[value].at as usize) }
        };
        paths.into_iter().map(spot).collect()
    }
}
