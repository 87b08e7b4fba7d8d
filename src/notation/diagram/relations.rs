//! The relations settled so far between the objects of a scene, and walks along the arrows among them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::notation::scene::Object;

/// The relations that the writers understand. A notation may have others.
pub(crate) const FROM: &str = "from";
pub(crate) const TO: &str = "to";
pub(crate) const LABELS: &str = "labels";
pub(crate) const IN: &str = "in";
/// From a line to the arrow whose head it shares.
pub(crate) const JOINS: &str = "joins";
/// The attribute of an arrow that has not just one head. It is `none` or `both`.
pub(crate) const HEADS: &str = "heads";
/// Sitting on the edge of a shape.
#[cfg(feature = "formats")]
pub(crate) const ON: &str = "on";

/// Whether a relation is a library's note to itself, which no result shows.
pub(crate) fn is_hidden(name: &str) -> bool {
    name.starts_with('$')
}

/// A relation's name, and the position of the object at its other end.
pub(crate) type Link = (Arc<str>, usize);

#[derive(Clone, Debug)]
pub(crate) struct Relations {
    outgoing: Vec<Vec<Link>>,
    incoming: Vec<Vec<Link>>,
}

impl Relations {
    pub fn new(objects: usize) -> Relations {
        Relations { outgoing: vec![Vec::new(); objects], incoming: vec![Vec::new(); objects] }
    }

    /// Adds a relation, unless it is known, or would put an object in itself.
    pub fn add(&mut self, source: usize, link: Link) {
        let is_circular =
            || std::iter::successors(Some(link.1), |&at| self.targets(at, IN).next()).any(|at| at == source);
        if !(self.outgoing[source].contains(&link) || *link.0 == *IN && is_circular()) {
            self.incoming[link.1].push((link.0.clone(), source));
            self.outgoing[source].push(link);
        }
    }

    pub fn bytes_in_use(&self) -> usize {
        self.outgoing.iter().flatten().map(|(name, _)| size_of::<Link>() + text_bytes(name)).sum()
    }

    pub fn of(&self, source: usize) -> &[Link] {
        &self.outgoing[source]
    }

    pub fn targets(&self, source: usize, name: &str) -> impl Iterator<Item = usize> {
        named(&self.outgoing[source], name)
    }

    pub fn sources(&self, name: &str, target: usize) -> impl Iterator<Item = usize> {
        named(&self.incoming[target], name)
    }

    /// The objects to which some way leads from `starts`, these included: along the arrows that are `usable`, and
    /// against those of them that are `two_way`.
    pub fn reached(
        &self,
        starts: &[usize],
        usable: impl Fn(usize) -> bool,
        two_way: impl Fn(usize) -> bool,
    ) -> FxHashSet<usize> {
        let back = |node| self.steps(node, [TO, FROM], |arrow| usable(arrow) && two_way(arrow));
        let next = |node| self.steps(node, [FROM, TO], &usable).chain(back(node));
        spread(starts.iter().copied().collect(), starts.to_vec(), next)
    }

    fn steps(
        &self,
        node: usize,
        [near, far]: [&'static str; 2],
        usable: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = usize> {
        self.sources(near, node).filter(move |&arrow| usable(arrow)).flat_map(move |arrow| self.targets(arrow, far))
    }

    /// The `usable` arrows that lead back to where a depth-first walk has come from. The walk starts at the objects that
    /// no arrow enters, and then at any that are left, in order.
    pub fn loop_closers(&self, usable: impl Fn(usize) -> bool) -> FxHashSet<usize> {
        let (mut closers, mut seen, mut on_path) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
        let exits = |node| self.sources(FROM, node).filter(|&arrow| usable(arrow));
        let objects = 0..self.outgoing.len();
        let unentered = objects.clone().filter(|&node| !self.sources(TO, node).any(&usable));
        for root in unentered.chain(objects) {
            let mut path = Vec::new();
            let mut next = Some(root);
            loop {
                if let Some(node) = next.take().filter(|&node| seen.insert(node)) {
                    on_path.insert(node);
                    path.push((node, exits(node)));
                }
                let Some((node, arrows)) = path.last_mut() else { break };
                if let Some(arrow) = arrows.next() {
                    next = self.targets(arrow, TO).next();
                    closers.extend(next.filter(|target| on_path.contains(target)).map(|_| arrow));
                } else {
                    on_path.remove(node);
                    path.pop();
                }
            }
        }
        closers
    }

    /// The `usable` arrows that leave the loop which `closers` close by leading back to `head`.
    pub fn loop_exits(&self, head: usize, closers: &[usize], usable: impl Fn(usize) -> bool) -> Vec<usize> {
        let lasts = closers.iter().flat_map(|&arrow| self.targets(arrow, FROM));
        let open: Vec<usize> = lasts.filter(|&last| last != head).collect();
        let body =
            spread(open.iter().copied().chain([head]).collect(), open, |node| self.steps(node, [TO, FROM], &usable));
        let leaves = |&arrow: &usize| usable(arrow) && self.targets(arrow, TO).any(|next| !body.contains(&next));
        let mut exits: Vec<usize> = body.iter().flat_map(|&node| self.sources(FROM, node)).filter(leaves).collect();
        exits.sort_unstable();
        exits
    }
}

fn spread<I: Iterator<Item = usize>>(
    mut seen: FxHashSet<usize>,
    mut open: Vec<usize>,
    next: impl Fn(usize) -> I,
) -> FxHashSet<usize> {
    while let Some(node) = open.pop() {
        open.extend(next(node).filter(|&other| seen.insert(other)));
    }
    seen
}

/// The bytes of a text that has a place of its own on the heap.
pub(super) fn text_bytes(text: &str) -> usize {
    2 * size_of::<String>() + text.len()
}

fn named(links: &[Link], name: &str) -> impl Iterator<Item = usize> {
    links.iter().filter(move |(known, _)| **known == *name).map(|&(_, other)| other)
}

/// Whether an arrow is a plain line, with a head at neither end.
pub(crate) fn is_headless(object: &Object) -> bool {
    object.attributes.get(HEADS).is_some_and(|heads| heads == "none")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_has_a_closer_and_an_exit() {
        // Nodes 0 to 4, of which nothing reaches the last; arrows from 5.
        let mut relations = Relations::new(9);
        for (arrow, [from, to]) in (5..).zip([[0, 1], [1, 2], [2, 1], [2, 3]]) {
            relations.add(arrow, (FROM.into(), from));
            relations.add(arrow, (TO.into(), to));
        }
        assert_eq!(relations.reached(&[0], |_| true, |_| false), (0..4).collect());
        assert_eq!(relations.loop_closers(|_| true), [7].into_iter().collect());
        assert_eq!(relations.loop_exits(1, &[7], |_| true), [8]);
    }
}
