//! A persistent B-tree, for facts. `im`'s ordered maps have known faults, and its hash maps take over a kilobyte for
//! each node, however few entries that has.

use std::sync::Arc;

pub type Key = (u64, u64);

/// A node splits when it has this many entries. It goes when it has none, and is never merged.
const WIDTH: usize = 32;

#[derive(Clone)]
pub struct OrderedMap<V>(Arc<Node<V>>);

#[derive(Clone)]
enum Node<V> {
    Leaf(Vec<(Key, V)>),
    /// Each child but the first has no key below its own.
    Branch(Vec<(Key, Arc<Node<V>>)>),
}

impl<V> Default for OrderedMap<V> {
    fn default() -> Self {
        OrderedMap(Arc::new(Node::Leaf(Vec::new())))
    }
}

/// How many entries lie before `key`. A large map is not in the cache, and reading in order is then quicker than halving.
fn before<T>(entries: &[(Key, T)], key: Key) -> usize {
    entries.iter().take_while(|entry| entry.0 < key).count()
}

fn child_for<T>(children: &[(Key, T)], key: Key) -> usize {
    children[1..].iter().take_while(|child| child.0 <= key).count()
}

fn upper_half<T>(entries: &mut Vec<(Key, T)>) -> Option<(Key, Vec<(Key, T)>)> {
    (entries.len() == WIDTH).then(|| (entries[WIDTH / 2].0, entries.split_off(WIDTH / 2)))
}

impl<V: Clone> OrderedMap<V> {
    pub fn get(&self, key: Key) -> Option<&V> {
        let mut found = None;
        self.scan(key, |own, value| {
            found = (own == key).then_some(value);
            false
        });
        found
    }

    /// Visits the entries from `from` on, in order, for as long as `visit` says to go on.
    pub fn scan<'a>(&'a self, from: Key, mut visit: impl FnMut(Key, &'a V) -> bool) {
        self.0.scan(from, &mut visit);
    }

    pub fn insert(&mut self, key: Key, value: V) {
        if let Some(upper) = Arc::make_mut(&mut self.0).insert(key, value) {
            self.0 = Arc::new(Node::Branch(vec![((0, 0), self.0.clone()), upper]));
        }
    }

    pub fn remove(&mut self, key: Key) {
        Arc::make_mut(&mut self.0).remove(key);
        while let Node::Branch(children) = &*self.0
            && let [(_, only)] = &children[..]
        {
            self.0 = only.clone();
        }
    }
}

impl<V: Clone> Node<V> {
    fn scan<'a>(&'a self, from: Key, visit: &mut impl FnMut(Key, &'a V) -> bool) -> bool {
        match self {
            Node::Leaf(entries) => entries[before(entries, from)..].iter().all(|(key, value)| visit(*key, value)),
            Node::Branch(children) => {
                children[child_for(children, from)..].iter().all(|child| child.1.scan(from, visit))
            }
        }
    }

    /// Gives the half that was split off, if any.
    fn insert(&mut self, key: Key, value: V) -> Option<(Key, Arc<Node<V>>)> {
        match self {
            Node::Leaf(entries) => {
                let at = before(entries, key);
                match entries.get_mut(at) {
                    Some(entry) if entry.0 == key => entry.1 = value,
                    _ => entries.insert(at, (key, value)),
                }
                upper_half(entries).map(|(least, half)| (least, Arc::new(Node::Leaf(half))))
            }
            Node::Branch(children) => {
                let at = child_for(children, key);
                let upper = Arc::make_mut(&mut children[at].1).insert(key, value)?;
                children.insert(at + 1, upper);
                upper_half(children).map(|(least, half)| (least, Arc::new(Node::Branch(half))))
            }
        }
    }

    /// Says whether the node is left empty.
    fn remove(&mut self, key: Key) -> bool {
        match self {
            Node::Leaf(entries) => {
                let at = before(entries, key);
                if entries.get(at).is_some_and(|entry| entry.0 == key) {
                    entries.remove(at);
                }
                entries.is_empty()
            }
            Node::Branch(children) => {
                let at = child_for(children, key);
                if Arc::make_mut(&mut children[at].1).remove(key) {
                    children.remove(at);
                }
                children.is_empty()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn every_version_agrees_with_std() {
        let (mut random, mut versions) = (fastrand::Rng::with_seed(1), Vec::new());
        let (mut map, mut model) = (OrderedMap::default(), BTreeMap::new());
        for step in 0..60_000 {
            let key = (random.u64(..60), random.u64(..60));
            if step / 10_000 % 3 == 0 {
                map.insert(key, step);
                model.insert(key, step);
            } else {
                map.remove(key);
                model.remove(&key);
            }
            if step % 1000 == 0 {
                versions.push((map.clone(), model.clone(), key));
            }
        }
        for (map, model, key) in versions {
            let mut seen = Vec::new();
            map.scan(key, |key, &value| {
                seen.push((key, value));
                true
            });
            assert_eq!(seen, Vec::from_iter(model.range(key..).map(|(&key, &value)| (key, value))));
            assert_eq!(map.get(key), model.get(&key));
        }
    }
}
