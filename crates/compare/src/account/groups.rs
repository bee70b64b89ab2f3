//! Sorting things into the groups that hang together.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use sidecad_brep::geometry::{Aabb, BoxTree};

/// The groups that `joints` make of the items, which it names by their places. Both keep the items' order.
pub fn connected<T>(items: Vec<T>, joints: impl IntoIterator<Item = [usize; 2]>) -> Vec<Vec<T>> {
    let mut sets = UnionFind::<usize>::new(items.len());
    for [a, b] in joints {
        sets.union(a, b);
    }
    let (mut groups, mut places) = (Vec::<Vec<T>>::new(), BTreeMap::new());
    for (item, set) in items.into_iter().zip(sets.into_labeling()) {
        let place = *places.entry(set).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(item);
    }
    groups
}

/// The pairs of boxes that meet.
pub fn meeting(boxes: &[Aabb]) -> Vec<[usize; 2]> {
    /// A box that meets more is joined to the rest through these, as a rule.
    const MOST_MET: usize = 64;
    let tree = BoxTree::new(boxes.iter().copied().zip(0..));
    let met = |(index, bounds): (usize, &Aabb)| {
        Vec::from_iter(tree.intersecting(*bounds).take(MOST_MET).map(|&other| [index, other]))
    };
    boxes.iter().enumerate().flat_map(met).collect()
}

/// The groups of items with one key.
pub fn alike<T>(items: Vec<T>, key: impl Fn(&T) -> String) -> Vec<Vec<T>> {
    let mut first_with = BTreeMap::new();
    let joints =
        Vec::from_iter((0..).zip(&items).map(|(index, item)| [index, *first_with.entry(key(item)).or_insert(index)]));
    connected(items, joints)
}

/// The least of those that come most often.
pub fn most_common(items: impl Iterator<Item = usize>) -> Option<usize> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    Some(items.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len())?[0])
}
