//! Fills the slits between a face's triangles and the chords of its edges.
//!
//! Where edges touch or cross in the parameter plane, the triangles cannot have every chord as a side: two points in
//! one place are one corner, and a chord is divided by a point that lies on it. The face across the edge knows nothing
//! of that. What is missing has next to no area, but the mesh is open without it.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::geometry::Point;

/// The triangles that, with the face's own, have just `chords` for their border. A gap that is wider than `max_width`
/// is no slit but a fault, and is left open so that the mesh owns up to it.
pub fn fill_slits(points: &[Point], triangles: &[[u32; 3]], chords: Vec<[u32; 2]>, max_width: f64) -> Vec<[u32; 3]> {
    let reversed_sides = triangles.iter().flat_map(|&[a, b, c]| [[b, a], [c, b], [a, c]]);
    let fillings = cycles(unmatched(reversed_sides.chain(chords))).into_iter().map(|cycle| fill(points, &cycle));
    let is_narrow = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|corner| points[corner as usize]);
        let longest = (b - a).norm().max((c - b).norm()).max((a - c).norm());
        longest == 0.0 || (b - a).cross(&(c - a)).norm() / longest <= max_width
    };
    fillings.filter(|filling| filling.iter().all(is_narrow)).flatten().collect()
}

/// The sides that are left when those that run against each other have cancelled.
fn unmatched(sides: impl Iterator<Item = [u32; 2]>) -> Vec<[u32; 2]> {
    let mut sides: Vec<_> = sides.filter(|[from, to]| from != to).collect();
    let undirected = |&[from, to]: &[u32; 2]| [from.min(to), from.max(to)];
    sides.sort_unstable_by_key(undirected);
    let mut left = Vec::new();
    for alike in sides.chunk_by(|a, b| undirected(a) == undirected(b)) {
        let [low, high] = undirected(&alike[0]);
        let rising = alike.iter().filter(|[from, _]| *from == low).count();
        let falling = alike.len() - rising;
        let side = if rising > falling { [low, high] } else { [high, low] };
        left.extend(std::iter::repeat_n(side, rising.abs_diff(falling)));
    }
    left
}

/// The closed paths along the sides, none of which passes a point twice.
fn cycles(sides: Vec<[u32; 2]>) -> Vec<Vec<u32>> {
    let mut leaving = HashMap::<_, Vec<_>>::default();
    for &[from, to] in &sides {
        leaving.entry(from).or_default().push(to);
    }
    let mut cycles = Vec::new();
    for [mut at, _] in sides {
        let mut path = Vec::new();
        let mut places = HashMap::default();
        while let Some(next) = leaving.get_mut(&at).and_then(Vec::pop) {
            places.insert(at, path.len());
            path.push(at);
            if let Some(&place) = places.get(&next) {
                let cycle = path.split_off(place);
                for point in &cycle {
                    places.remove(point);
                }
                cycles.push(cycle);
            }
            at = next;
        }
    }
    cycles
}

/// Cuts off corner after corner, always by the shortest cut, and so zips a slit up from its ends.
fn fill(points: &[Point], cycle: &[u32]) -> Vec<[u32; 3]> {
    let count = cycle.len();
    let mut neighbours: Vec<_> =
        (0..count).map(|corner| [(corner + count - 1) % count, (corner + 1) % count]).collect();
    // The bits of lengths are in the order of the lengths.
    let cut =
        |[before, after]: [usize; 2]| (points[cycle[before] as usize] - points[cycle[after] as usize]).norm().to_bits();
    let mut corners: BTreeSet<_> = (0..count).map(|corner| (cut(neighbours[corner]), corner)).collect();
    let mut triangles = Vec::new();
    while corners.len() > 2
        && let Some((_, corner)) = corners.pop_first()
    {
        let [before, after] = neighbours[corner];
        triangles.push([before, corner, after].map(|corner| cycle[corner]));
        for (kept, side, neighbour) in [(before, 1, after), (after, 0, before)] {
            corners.remove(&(cut(neighbours[kept]), kept));
            neighbours[kept][side] = neighbour;
            corners.insert((cut(neighbours[kept]), kept));
        }
    }
    triangles
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slit_is_filled_and_a_wide_gap_is_not() {
        // The face's one triangle misses the point between its first two corners.
        for (width, expected) in [(0.0, 1), (0.05, 1), (2.0, 0)] {
            let points = [(0.0, 0.0), (10.0, 0.0), (5.0, 5.0), (5.0, -width)].map(|(x, y)| Point::new(x, y, 0.0));
            let filling = fill_slits(&points, &[[0, 1, 2]], vec![[0, 3], [3, 1], [1, 2], [2, 0]], 0.1);
            assert_eq!(filling.len(), expected, "{width}");
        }
    }
}
