//! The persistent map that states share. Only this module names `im` or its fork `imbl`, and it keeps to the basic
//! operations of `HashMap`, since `im`'s unions and ordered maps have known faults.

use std::hash::Hash;

use rustc_hash::FxBuildHasher;

#[cfg(feature = "imbl")]
type Inner<K, V> = imbl::GenericHashMap<K, V, FxBuildHasher, imbl::shared_ptr::DefaultSharedPtr>;
#[cfg(all(feature = "im", not(feature = "imbl")))]
type Inner<K, V> = im::HashMap<K, V, FxBuildHasher>;
#[cfg(not(any(feature = "im", feature = "imbl")))]
compile_error!("fpatr needs one of its features `im` and `imbl`");

/// Empty until the first insertion, because an empty `im` map already takes two allocations.
#[derive(Clone)]
pub struct PersistentMap<K, V>(Option<Inner<K, V>>);

impl<K, V> Default for PersistentMap<K, V> {
    fn default() -> Self {
        PersistentMap(None)
    }
}

impl<K: Hash + Eq + Clone, V: Clone> PersistentMap<K, V> {
    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.as_ref()?.get(key)
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.0.get_or_insert_with(Inner::default).insert(key, value);
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.0.iter().flat_map(|map| map.iter())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn every_version_agrees_with_std(writes in prop::collection::vec((0..300usize, any::<u8>(), any::<u8>()), 0..200)) {
            let mut versions = vec![(PersistentMap::default(), BTreeMap::new())];
            for (key, value, age) in writes {
                let (mut map, mut model) = versions[versions.len().saturating_sub(1 + usize::from(age % 3))].clone();
                map.insert(key, value);
                model.insert(key, value);
                versions.push((map, model));
            }
            for (map, model) in &versions {
                prop_assert!((0..300).all(|key| map.get(&key) == model.get(&key)));
                prop_assert_eq!(map.iter().count(), model.len());
            }
        }
    }
}
