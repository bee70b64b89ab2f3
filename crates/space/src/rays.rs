//! What is in the way, found by casting rays. A ray has no width, so it says where a tool may fit, and not that it does.

use sidecad_brep::geometry::{Axis, Point, Vector, unit};
use sidecad_brep::model::NodeId;

use crate::workpiece::{Sample, Workpiece};

impl Workpiece<'_> {
    /// Millimetres by which a ray keeps off the faces that it runs along. It is more than the loose tolerance, so that
    /// the ray also misses the other pieces of such a face.
    #[inline]
    pub fn clearance(&self) -> f64 {
        8.0 * self.tolerance
    }

    /// A point in the air just off the face.
    pub fn air_point(&self, node: NodeId) -> Point {
        /// A ray meets the faces at the ends of a hollow wall within the chords of its edges, which cut across the air by
        /// this share of its radius. The bound, in millimetres, keeps the point inside a narrow, gently curved slot.
        const SAG: f64 = 0.005;
        const MOST_SAG: f64 = 0.5;
        let Sample { point, normal } = self.inner_sample(node);
        let curvature = self.curvature(node);
        let sag = if curvature < 0.0 { (-SAG / curvature).min(MOST_SAG) } else { 0.0 };
        point + normal * (self.clearance() + sag)
    }

    /// Whether nothing of the body is in the way from a point outward.
    pub fn escapes(&self, from: Point, direction: Vector) -> bool {
        self.solid.hits(Axis::new(from, direction), f64::INFINITY).next().is_none()
    }

    /// Whether nothing of the body is in the way from just off a face outward.
    pub fn is_open_toward(&self, node: NodeId, direction: Vector) -> bool {
        self.escapes(self.air_point(node), direction)
    }

    /// Whether no face lies between two points.
    pub fn sees(&self, from: Point, to: Point) -> bool {
        unit(to - from)
            .is_none_or(|direction| self.solid.hits(Axis::new(from, direction), (to - from).norm()).next().is_none())
    }

    /// Whether there is only air between two faces, as between the pieces of one that another feature cut apart.
    pub fn are_in_sight(&self, first: NodeId, second: NodeId) -> bool {
        self.sees(self.air_point(first), self.air_point(second))
    }

    /// Those of the directions from which a tool reaches every one of the faces.
    pub fn approaches(
        &self,
        nodes: impl Iterator<Item = NodeId> + Clone,
        directions: impl IntoIterator<Item = Vector>,
    ) -> Vec<Vector> {
        /// Of a feature with more faces, an even selection is tested.
        const MOST_TESTED: usize = 12;
        let nodes = nodes.clone().step_by(nodes.count().div_ceil(MOST_TESTED).max(1));
        directions
            .into_iter()
            .filter(|&direction| nodes.clone().all(|node| self.is_open_toward(node, direction)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use super::*;
    use crate::testing::{face_at, with_workpiece};

    #[test]
    fn a_pocket_is_reached_from_above_and_a_window_from_both_ends() {
        let mut part = Part::block(100.0, 60.0, 20.0);
        part.sink(part.top(), &Outline::rectangle([25.0, 30.0], [20.0, 20.0], 0.0), 8.0);
        part.pierce(part.top(), &Outline::rectangle([75.0, 30.0], [20.0, 20.0], 0.0), part.bottom());
        with_workpiece(&part, |work| {
            let [pocket, opposite, window] = [15.0, 35.0, 65.0].map(|x| face_at(work, [x, 30.0, 15.0]));
            let (up, down) = (Vector::z(), -Vector::z());
            let approaches = |faces: &[NodeId]| work.approaches(faces.iter().copied(), [up, down, Vector::x()]);
            assert_eq!(approaches(&[pocket]), [up]);
            assert_eq!(approaches(&[window]), [up, down]);
            assert_eq!(approaches(&[window, pocket]), [up]);
            assert!(work.are_in_sight(pocket, opposite));
            assert!(!work.are_in_sight(pocket, window));
        });
    }
}
