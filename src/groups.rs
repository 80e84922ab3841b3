//! Gathering values by key, in an order that is the same in every run.

use std::hash::Hash;

use indexmap::IndexMap;

/// The values of each key, in the order in which the keys first come.
pub(crate) fn grouped<K: Hash + Eq, V>(
    pairs: impl IntoIterator<Item = (K, V)>,
) -> IndexMap<K, Vec<V>> {
    let mut groups = IndexMap::<K, Vec<V>>::new();
    pairs.into_iter().for_each(|(key, value)| groups.entry(key).or_default().push(value));
    groups
}
