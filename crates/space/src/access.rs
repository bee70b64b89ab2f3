//! What a tool gets at on the finished part, and how high its holder must stay.

use sidecad_brep::geometry::{Axis, Point, Vector, least};
use sidecad_brep::model::NodeId;

use crate::facets::{centroid, sides};
use crate::height_map::HeightMap;
use crate::workpiece::{Sample, Workpiece};

/// A face that leans away from the tool by more than this sine is hidden from it.
pub const UNDERCUT: f64 = -0.01;
/// About how many points of a face are tested.
const MOST_PROBES: usize = 32;
/// How far from a triangle's middle toward its corners it is tested too, on a face that has few.
const TOWARD_CORNER: f64 = 0.85;
/// Two faces are opposite each other if the cosine between their normals is below this: within about 30°.
const OPPOSITE: f64 = -0.85;

/// The nearest face that is opposite another.
pub struct Opposite {
    pub distance: f64,
    pub node: NodeId,
}

impl Workpiece<'_> {
    pub fn height_map(&self, direction: Vector) -> HeightMap<'_> {
        HeightMap::along(self.facets(), direction)
    }

    pub(crate) fn triangles(&self, node: NodeId) -> impl Iterator<Item = [Point; 3]> {
        let facets = self.facets();
        let indices = self.body.graph.nodes[node].faces.iter().flat_map(|&face| facets.triangles_of(face));
        indices.map(|index| facets.triangle(index))
    }

    /// Points in the air, just off a face and all over it.
    pub(crate) fn find_probes(&self, node: NodeId) -> Vec<Sample> {
        let triangles: Vec<_> = self.triangles(node).collect();
        let mut points = Vec::from_iter(triangles.iter().copied().map(centroid));
        if triangles.len() < MOST_PROBES {
            let near_corners = |&triangle: &[Point; 3]| triangle.map(|it| centroid(triangle).lerp(&it, TOWARD_CORNER));
            points.extend(triangles.iter().flat_map(near_corners));
        }
        let off_face = |&point: &Point| {
            let normal = self.face(node).normal_at(&point);
            Sample { point: point + normal * self.facets().tolerance, normal }
        };
        points.iter().step_by(points.len().div_ceil(MOST_PROBES).max(1)).map(off_face).collect()
    }

    /// Whether a tool from a direction sees one of a face's [`Self::probes`]. One at the very foot of a round wall may
    /// lie under that wall's chords, so it is enough to see close beside it.
    pub fn sees_probe(&self, probe: &Sample, direction: Vector) -> bool {
        let map = self.height_map(direction);
        let mut aside = [Vector::zeros(), map.frame.x, -map.frame.x, map.frame.y, -map.frame.y].into_iter();
        probe.normal.dot(&direction) > UNDERCUT
            && aside.any(|step| map.is_clear(&(probe.point + step * map.facets.tolerance), 0.0))
    }

    /// Whether it sees all of the face.
    pub fn sees_face(&self, node: NodeId, direction: Vector) -> bool {
        self.normal_span(node, &direction).low > UNDERCUT
            && self.probes(node).iter().all(|probe| self.sees_probe(probe, direction))
    }

    /// Points along the edges of some faces, no farther apart than `spacing`.
    pub fn edge_points(&self, nodes: &[NodeId], spacing: f64) -> Vec<Point> {
        let edges = nodes.iter().flat_map(|&node| self.body.graph.nodes[node].sides()).map(|side| side.coedge.edge);
        let chords = edges.flat_map(|edge| self.solid.edge_points(edge).windows(2));
        chords.flat_map(|chord| points_along([chord[0], chord[1]], spacing)).collect()
    }

    /// The nearest face that looks back at this one across air, if it is within a distance.
    pub fn across_from(&self, node: NodeId, within: f64) -> Option<Opposite> {
        self.opposite(node, 1.0, within)
    }

    /// The far side of the material behind a face, if it is within a distance.
    pub fn back_of(&self, node: NodeId, within: f64) -> Option<Opposite> {
        self.opposite(node, -1.0, within)
    }

    /// Measures along a face's normals with a `sign` of 1, and against them with -1.
    fn opposite(&self, node: NodeId, sign: f64, within: f64) -> Option<Opposite> {
        let start = self.clearance();
        let opposites = self.spread_samples(node).iter().filter_map(|sample| {
            let direction = sample.normal * sign;
            let hit = self.solid.cast(Axis::new(sample.point + direction * start, direction), within)?;
            (hit.normal.dot(&sample.normal) < OPPOSITE)
                .then(|| Opposite { distance: hit.distance + start, node: self.body.graph.node_of[hit.face] })
        });
        least(opposites, |opposite| opposite.distance)
    }
}

/// Evenly spaced, with both ends among them.
pub(crate) fn points_along([from, to]: [Point; 2], spacing: f64) -> impl Iterator<Item = Point> {
    let steps = ((to - from).norm() / spacing).ceil().max(1.0) as u32;
    (0..=steps).map(move |step| from.lerp(&to, f64::from(step) / f64::from(steps)))
}

pub(crate) fn longest_side(triangle: [Point; 3]) -> f64 {
    sides(triangle).iter().map(|[from, to]| (to - from).norm()).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use super::*;
    use crate::testing::{face_at, with_workpiece};

    #[test]
    fn a_holder_must_clear_a_thin_post_wherever_it_stands() {
        for degrees in (0..360).step_by(25) {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            let mut part = Part::block(100.0, 60.0, 20.0);
            part.raise(part.top(), &Outline::circle([50.0 + 14.0 * cos, 30.0 + 14.0 * sin], 1.0), 45.0);
            with_workpiece(&part, |work| {
                let needed = |radius| {
                    work.height_map(Vector::z()).stick_out(&[Point::new(50.0, 30.0, 15.0)], radius, 0.0).0.round()
                };
                assert_eq!([13.4, 13.6, 20.0].map(needed), [5.0, 50.0, 50.0]);
            });
        }
    }

    #[test]
    fn a_pocket_is_seen_from_its_mouth_alone() {
        let mut part = Part::block(100.0, 60.0, 20.0);
        part.sink(part.top(), &Outline::rectangle([50.0, 30.0], [20.0, 20.0], 0.0), 8.0);
        with_workpiece(&part, |work| {
            let wall = face_at(work, [40.0, 30.0, 15.0]);
            assert_eq!(
                [Vector::z(), -Vector::z(), Vector::x()].map(|up| work.sees_face(wall, up)),
                [true, false, false]
            );
            assert!((work.across_from(wall, 100.0).unwrap().distance - 20.0).abs() < 1e-9);
            assert!((work.back_of(wall, 100.0).unwrap().distance - 40.0).abs() < 1e-9);
        });
    }
}
