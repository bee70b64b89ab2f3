//! A constrained Delaunay triangulation whose sides may cross: both are divided where they do.
//!
//! `spade` refuses the later of two such sides. It can also divide them, but panics on those that nearly lie on each
//! other, as the chords of touching edges do.

use foldhash::HashMap;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::geometry::{Uv, least, tolerance};

/// How often sides are divided. Rounding bends a divided side a little, and may make it cross another.
const MAX_PASSES: usize = 6;
/// How many crossings are resolved for each corner. A damaged boundary could have one for each pair of corners.
const MAX_CROSSINGS: usize = 4;

pub type Cdt = ConstrainedDelaunayTriangulation<Corner>;

#[derive(Clone, Copy)]
pub struct Corner {
    position: Point2<f64>,
    /// Among the places that were given. None where two sides cross.
    pub index: Option<usize>,
}

impl Corner {
    fn new(place: Uv, index: Option<usize>) -> Self {
        Self { position: spade::mitigate_underflow(Point2::new(place.x, place.y)), index }
    }

    pub fn place(&self) -> Uv {
        Uv::new(self.position.x, self.position.y)
    }
}

impl spade::HasPosition for Corner {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.position
    }
}

pub struct Uncrossed {
    pub cdt: Cdt,
    /// The given places at the ends of the sides that crossed.
    pub crossed: Vec<usize>,
    /// Whether every side is in the triangulation.
    pub is_complete: bool,
}

/// None if a place is not a number, or is too large.
pub fn uncross(places: impl Iterator<Item = Uv>, mut sides: Vec<[usize; 2]>) -> Option<Uncrossed> {
    let mut corners: Vec<_> = places.zip(0..).map(|(place, index)| Corner::new(place, Some(index))).collect();
    let max_corners = corners.len() * (1 + MAX_CROSSINGS);
    let mut crossed = Vec::new();
    let mut passes = 0;
    loop {
        let mut refused = Vec::new();
        let cdt = Cdt::try_bulk_load_cdt(corners, sides, |side| refused.push(side)).ok()?;
        // A side between two corners in one place crosses nothing.
        refused.retain(|[from, to]| from != to);
        if refused.is_empty() || passes == MAX_PASSES || cdt.num_vertices() >= max_corners {
            return Some(Uncrossed { cdt, crossed, is_complete: refused.is_empty() });
        }
        passes += 1;
        refused.sort_unstable();
        corners = cdt.vertices().map(|vertex| *vertex.data()).collect();
        let mut stops = HashMap::<_, Vec<_>>::default();
        for [side, other] in crossing_pairs(&cdt, &refused).take(max_corners - corners.len()) {
            crossed.extend(side.iter().chain(&other).filter_map(|&end| corners[end].index));
            let stop = meeting_corner(&mut corners, side, other);
            stops.entry(side).or_default().push(stop);
            stops.entry(other).or_default().push(stop);
        }
        let accepted = cdt.undirected_edges().filter(|edge| edge.is_constraint_edge());
        let all = accepted.map(|edge| edge.vertices().map(|vertex| vertex.index())).chain(refused);
        sides = all.flat_map(|side| divided(&corners, side, stops.remove(&side).unwrap_or_default())).collect();
    }
}

/// Each refused side with each side in its way.
fn crossing_pairs(cdt: &Cdt, refused: &[[usize; 2]]) -> impl Iterator<Item = [[usize; 2]; 2]> {
    refused.iter().flat_map(|&side| {
        let [from, to] = side.map(FixedVertexHandle::from_index);
        let in_the_way = cdt.get_conflicting_edges_between_vertices(from, to);
        in_the_way.map(move |edge| [side, edge.as_undirected().vertices().map(|vertex| vertex.index())])
    })
}

/// The corner through which two crossing sides are to pass: an end of one that is on the other but for rounding, or
/// else a new one.
fn meeting_corner(corners: &mut Vec<Corner>, side: [usize; 2], other: [usize; 2]) -> usize {
    let [[a, b], [c, d]] = [side, other].map(|ends| ends.map(|end| corners[end].place()));
    let gap = |end: usize, from: Uv, to: Uv| {
        let place = corners[end].place();
        let fraction = (place - from).dot(&(to - from)) / (to - from).norm_squared();
        (end, (from.lerp(&to, fraction.clamp(0.0, 1.0)) - place).norm())
    };
    let gaps = side.map(|end| gap(end, c, d)).into_iter().chain(other.map(|end| gap(end, a, b)));
    let noise = tolerance::NOISE * (a.norm() + b.norm() + c.norm() + d.norm());
    if let Some((end, _)) = least(gaps, |&(_, gap)| gap).filter(|&(_, gap)| gap <= noise) {
        return end;
    }
    let place = a.lerp(&b, (c - a).perp(&(d - c)) / (b - a).perp(&(d - c)));
    corners.push(Corner::new(place, None));
    corners.len() - 1
}

/// The pieces of a side between the corners that it is to pass through.
fn divided(corners: &[Corner], [from, to]: [usize; 2], mut stops: Vec<usize>) -> Vec<[usize; 2]> {
    let along = |&stop: &usize| corners[stop].place().dot(&(corners[to].place() - corners[from].place()));
    stops.sort_by(|a, b| along(a).total_cmp(&along(b)));
    stops.insert(0, from);
    stops.push(to);
    stops.dedup();
    stops.array_windows().copied().collect()
}
