//! Triangles over one face's domain, by constrained Delaunay triangulation.

use std::collections::VecDeque;
use std::ops::Range;

use spade::Triangulation;
use spade::handles::{FixedFaceHandle, InnerTag};

use super::crossings::{Cdt, Uncrossed, uncross};
use super::domain::{Domain, UvPoint};
use super::grid::Grid;
use super::{EdgeId, Fineness};
use crate::geometry::{Surface, Uv, least};

/// To judge a point may take a look at every side, and a damaged boundary has as many patches as sides. So only as many
/// patches are judged as this many looks allow, but at least `FEWEST_JUDGED`.
const MAX_LOOKS: usize = 20_000_000;
const FEWEST_JUDGED: usize = 64;

#[derive(Debug, Default)]
pub struct FaceMesh {
    pub points: Vec<UvPoint>,
    /// Anticlockwise in the parameter plane.
    pub triangles: Vec<[usize; 3]>,
    /// The edges whose chords cross other chords or lie on the wrong side of them, so that finer ones are needed.
    pub tangled: Vec<EdgeId>,
}

pub fn triangulate(surface: &Surface, domain: &Domain, fineness: Fineness) -> FaceMesh {
    let failed = || FaceMesh { tangled: edges_of(domain.rings.iter().flatten()), ..FaceMesh::default() };
    let extent = domain.extent();
    if !extent.iter().all(|span| span.length() > 0.0) {
        return failed();
    }
    let grid = Grid::new(surface, extent, fineness);
    let (mut points, sides) = boundary(domain, &grid);
    points.extend(grid.inner_points(domain).into_iter().map(|uv| UvPoint { uv, anchor: None }));
    // In these units a cell of the grid is square, so triangles come out short where the surface bends.
    let scale = Uv::from_fn(|axis, _| {
        if let Surface::Plane(_) = surface { 1.0 } else { (grid.lines[axis].len() - 1) as f64 / extent[axis].length() }
    });
    let origin = Uv::new(extent[0].low, extent[1].low);
    let uv_at = |place: Uv| origin + place.component_div(&scale);
    let places = points.iter().map(|point| (point.uv - origin).component_mul(&scale));
    let Some(Uncrossed { cdt, crossed, is_complete }) = uncross(places, sides.clone()) else { return failed() };
    let most_judged = FEWEST_JUDGED.max(MAX_LOOKS / sides.len().max(1));
    let inside = inside_faces(&cdt, is_complete, most_judged, |place| domain.contains(uv_at(place)));
    // A backward side does not show whose chord has passed it by, so every edge is named.
    let tangled = if crossed.is_empty() && has_backward_side(&cdt, &sides, &inside) {
        edges_of(points.iter())
    } else {
        edges_of(crossed.into_iter().map(|index| &points[index]))
    };

    let mut indices = Vec::with_capacity(cdt.num_vertices());
    for vertex in cdt.vertices() {
        indices.push(vertex.data().index.unwrap_or_else(|| {
            points.push(UvPoint { uv: uv_at(vertex.data().place()), anchor: None });
            points.len() - 1
        }));
    }
    let faces = cdt.inner_faces().filter(|face| inside[face.index()]);
    let triangles = faces.map(|face| face.vertices().map(|vertex| indices[vertex.index()])).collect();
    FaceMesh { points, triangles, tangled }
}

fn edges_of<'a>(points: impl Iterator<Item = &'a UvPoint>) -> Vec<EdgeId> {
    points.filter_map(|point| point.anchor).map(|(edge, _)| edge).collect()
}

/// The points around the domain, and the pairs of them that the triangles must have as sides: one from each point.
fn boundary(domain: &Domain, grid: &Grid) -> (Vec<UvPoint>, Vec<[usize; 2]>) {
    let mut points = Vec::new();
    let mut sides = Vec::new();
    for ring in &domain.rings {
        let first = points.len();
        for pair in ring.windows(2) {
            points.push(pair[0]);
            let between = grid.points_along_cut(domain, [pair[0].uv, pair[1].uv]);
            points.extend(between.into_iter().map(|uv| UvPoint { uv, anchor: None }));
        }
        sides.extend(
            (first..points.len()).map(|index| [index, if index + 1 == points.len() { first } else { index + 1 }]),
        );
    }
    (points, sides)
}

/// Triangles with no side between them, which are all in the face or all outside it.
struct Patch {
    /// Its places in the list of all patches' triangles.
    members: Range<usize>,
    /// Whether sides keep it from the outside of the triangulation.
    is_enclosed: bool,
    /// The area and the middle of its largest triangle. That point is well clear of the sides.
    area: f64,
    middle: Uv,
}

/// The triangles, patch by patch, and the patches. If a side is missing, a patch might run through the gap, so each
/// triangle is a patch.
fn patches(cdt: &Cdt, is_complete: bool) -> (Vec<FixedFaceHandle<InnerTag>>, Vec<Patch>) {
    let mut seen = vec![false; cdt.num_all_faces()];
    let (mut triangles, mut patches) = (Vec::with_capacity(seen.len()), Vec::new());
    for seed in cdt.fixed_inner_faces() {
        if std::mem::replace(&mut seen[seed.index()], true) {
            continue;
        }
        let first = triangles.len();
        triangles.push(seed);
        let mut is_enclosed = true;
        let mut visited = first;
        while is_complete && let Some(&face) = triangles.get(visited) {
            visited += 1;
            for edge in cdt.face(face).adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge()) {
                match edge.rev().face().as_inner() {
                    None => is_enclosed = false,
                    Some(next) if !seen[next.index()] => {
                        seen[next.index()] = true;
                        triangles.push(next.fix());
                    }
                    Some(_) => {}
                }
            }
        }
        let members = triangles[first..].iter().map(|&face| cdt.face(face));
        let largest = least(members, |face| -face.area()).unwrap_or(cdt.face(seed));
        let middle = largest.vertices().iter().map(|vertex| vertex.data().place()).sum::<Uv>() / 3.0;
        patches.push(Patch { members: first..triangles.len(), is_enclosed, area: largest.area(), middle });
    }
    (triangles, patches)
}

/// Whether each triangle is in the face, by its index.
///
/// The `most_judged` largest patches are each judged by a point of their own. Any others go by the count of sides on the
/// way from those, which is quick, but turns a hole inside out where that way crosses two sides that lie on each other.
fn inside_faces(cdt: &Cdt, is_complete: bool, most_judged: usize, contains: impl Fn(Uv) -> bool) -> Vec<bool> {
    let (triangles, mut patches) = patches(cdt, is_complete);
    patches.sort_by(|a, b| b.area.total_cmp(&a.area));
    let mut patch_of = vec![None; cdt.num_all_faces()];
    let mut verdicts = Vec::with_capacity(patches.len());
    for (index, patch) in patches.iter().enumerate() {
        for face in &triangles[patch.members.clone()] {
            patch_of[face.index()] = Some(index);
        }
        verdicts.push(if patch.is_enclosed {
            (index < most_judged).then(|| contains(patch.middle))
        } else {
            Some(false)
        });
    }
    let mut pending = VecDeque::new();
    if verdicts.contains(&None) {
        pending.extend(patches.iter().zip(&verdicts).filter_map(|(patch, &verdict)| Some((patch, verdict?))));
    }
    while let Some((patch, is_inside)) = pending.pop_front() {
        for edge in triangles[patch.members.clone()].iter().flat_map(|&face| cdt.face(face).adjacent_edges()) {
            if let Some(next) = patch_of[edge.rev().face().index()]
                && verdicts[next].is_none()
            {
                let verdict = is_inside != edge.is_constraint_edge();
                verdicts[next] = Some(verdict);
                pending.push_back((&patches[next], verdict));
            }
        }
    }
    patch_of.into_iter().map(|patch| patch.is_some_and(|patch| verdicts[patch] == Some(true))).collect()
}

/// Whether a side has the face on its right, as those of a small hole have if it lies wholly beyond a chord of the rim.
fn has_backward_side(cdt: &Cdt, sides: &[[usize; 2]], inside: &[bool]) -> bool {
    let constraints = cdt.undirected_edges().filter(|edge| edge.is_constraint_edge()).map(|edge| edge.as_directed());
    constraints.flat_map(|edge| [edge, edge.rev()]).any(|edge| {
        let [Some(from), Some(to)] = edge.vertices().map(|vertex| vertex.data().index) else { return false };
        sides.get(from) == Some(&[from, to]) && !inside[edge.face().index()] && inside[edge.rev().face().index()]
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Frame, encloses, polygon_area};
    use crate::model::domain::UvLoop;

    /// Of a flat face, in which each loop is one edge.
    fn mesh_of(loops: &[Vec<(f64, f64)>]) -> FaceMesh {
        let uv_loop = |(corners, edge): (&Vec<(f64, f64)>, u32)| {
            let point = |&(u, v)| UvPoint { uv: Uv::new(u, v), anchor: Some((EdgeId(edge), 0)) };
            UvLoop { points: corners.iter().chain(&corners[..1]).map(point).collect(), ..UvLoop::default() }
        };
        let surface = Surface::Plane(Frame::WORLD);
        triangulate(&surface, &Domain::new(&surface, loops.iter().zip(0..).map(uv_loop).collect()), Fineness::PROBE)
    }

    fn rectangle([left, right]: [f64; 2], [low, high]: [f64; 2]) -> Vec<(f64, f64)> {
        vec![(left, low), (right, low), (right, high), (left, high)]
    }

    fn sides_of(corners: impl IntoIterator<Item = Uv>) -> Vec<[Uv; 2]> {
        let corners = Vec::from_iter(corners);
        corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to]).collect()
    }

    /// Meshes a square of 10 × 10 with these holes, which count as edges from 1.
    #[track_caller]
    fn check(holes: &[Vec<(f64, f64)>], area: f64, tangled: &[u32]) {
        let mut mesh = mesh_of(&[&[rectangle([0.0, 10.0], [0.0, 10.0])], holes].concat());
        let area_of = |triangle: &[usize; 3]| polygon_area(triangle.iter().map(|&corner| mesh.points[corner].uv));
        let found: f64 = mesh.triangles.iter().map(area_of).sum();
        assert!((found - area).abs() < 1e-9, "{found}");
        mesh.tangled.sort_unstable();
        mesh.tangled.dedup();
        assert_eq!(Vec::from_iter(mesh.tangled.iter().map(|edge| edge.0)), tangled);
    }

    #[test]
    fn a_hole_stays_a_hole_when_one_of_its_sides_lies_on_another() {
        check(&[rectangle([2.0, 4.0], [0.0, 3.0])], 94.0, &[]);
        check(&[rectangle([2.0, 4.0], [2.0, 5.0]), rectangle([4.0, 6.0], [2.0, 5.0])], 88.0, &[]);
    }

    #[test]
    fn sides_that_cross_spoil_only_their_overlap_and_name_their_edges() {
        // A hundredth of the first hole is beyond the square, and counts as face.
        let holes = [vec![(5.0, -0.5), (10.0, 4.5), (0.0, 4.5)], rectangle([2.0, 4.0], [6.0, 8.0])];
        check(&holes, 100.0 - 24.75 + 0.25 - 4.0, &[0, 1]);
    }

    #[test]
    fn a_hole_beyond_the_outer_chords_asks_for_finer_ones() {
        check(&[rectangle([11.0, 12.0], [4.0, 5.0])], 101.0, &[0, 1]);
    }

    #[test]
    fn patches_past_the_limit_are_told_from_their_neighbours() {
        let holes = (0..50).map(|step| f64::from(2 * step + 1)).map(|left| rectangle([left, left + 1.0], [1.0, 2.0]));
        let corners = Vec::from_iter(holes.chain([rectangle([0.0, 101.0], [0.0, 3.0])]).flatten());
        let places = Vec::from_iter(corners.into_iter().map(|(u, v)| Uv::new(u, v)));
        let sides = Vec::from_iter((0..places.len()).map(|from| [from, from / 4 * 4 + (from + 1) % 4]));
        let cdt = uncross(places.iter().copied(), sides.clone()).unwrap().cdt;
        let contains = |place| encloses(sides.iter().map(|side| side.map(|end| places[end])), place);
        for is_complete in [true, false] {
            let calls = std::cell::Cell::new(0);
            let inside = inside_faces(&cdt, is_complete, 3, |place| {
                calls.set(calls.get() + 1);
                contains(place)
            });
            assert_eq!((calls.get(), inside), (3, inside_faces(&cdt, is_complete, usize::MAX, contains)));
        }
    }

    #[test]
    fn any_scribble_is_meshed_by_the_even_odd_rule() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..1000 {
            // On so coarse a lattice, sides often touch, overlap and cross in one point. A turn makes that inexact.
            let (sin, cos) = if case % 2 == 0 { (0.0, 1.0) } else { random.f64().sin_cos() };
            let mut corner = || {
                let (x, y) = (f64::from(random.u8(..5)), f64::from(random.u8(..5)));
                (x * cos - y * sin, x * sin + y * cos)
            };
            let loops: Vec<Vec<_>> = (0..2).map(|_| (0..5).map(|_| corner()).collect()).collect();
            let mesh = mesh_of(&loops);
            let boundary = loops.iter().flat_map(|corners| sides_of(corners.iter().map(|&(u, v)| Uv::new(u, v))));
            let covered = mesh.triangles.iter().flat_map(|corners| sides_of(corners.map(|it| mesh.points[it].uv)));
            for _ in 0..20 {
                let probe = Uv::new(random.f64() * 8.0 - 3.0, random.f64() * 6.0);
                assert_eq!(encloses(covered.clone(), probe), encloses(boundary.clone(), probe), "{loops:?}");
            }
        }
    }
}
