//! A closed shape as triangles that can be found by their place: a part, its blank or a fixture.

use std::cell::Cell;

use sidecad_base::cancel::Cancel;
use sidecad_brep::geometry::{Aabb, Axis, BoxTree, Point, Span, Vector, least, ray_meets_triangle, unit};
use sidecad_brep::model::{Body, FaceId, Fineness, Mesh, mesh};

/// How far a triangle may lie from its face: as a share of the body's size, and its limits in millimetres.
const SAG: f64 = 1.5e-4;
const SAG_LIMITS: Span = Span { low: 0.002, high: 0.04 };
/// Degrees between neighbouring triangles, however small their radius.
const FACET_ANGLE: f64 = 30.0;
/// In sags. A cutter that is laid against one chord of a corner of its own radius enters the next by two.
const TOLERANCE: f64 = 2.5;

pub struct Facets {
    pub mesh: Mesh,
    /// Millimetres. What is nearer than this to the triangles may be on the true surface.
    pub tolerance: f64,
    pub(crate) tree: BoxTree<usize>,
}

impl Facets {
    pub fn new(mesh: Mesh) -> Self {
        Self::within(mesh, TOLERANCE * SAG_LIMITS.low)
    }

    /// It is empty if the work is cancelled, which the caller's next check finds.
    pub fn of_body(body: &Body, cancel: &Cancel) -> Self {
        let size = Aabb::of(body.edges.iter().flat_map(|edge| [0.0, 0.3, 0.6].map(|at| edge.curve.point(at))));
        let fineness = Fineness::for_display(body, SAG_LIMITS.clamp(SAG * size.diagonal()), FACET_ANGLE);
        Self::within(mesh(body, fineness, cancel).unwrap_or_default(), TOLERANCE * fineness.sag)
    }

    fn within(mesh: Mesh, tolerance: f64) -> Self {
        let boxes = mesh.triangles.iter().map(|corners| Aabb::of(corners.map(|corner| mesh.points[corner as usize])));
        Self { tree: BoxTree::new(boxes.zip(0..)), mesh, tolerance }
    }

    #[inline]
    pub(crate) fn triangle(&self, index: usize) -> [Point; 3] {
        self.mesh.triangles[index].map(|corner| self.mesh.points[corner as usize])
    }

    pub(crate) fn triangles(&self) -> impl Iterator<Item = [Point; 3]> {
        (0..self.mesh.triangles.len()).map(|index| self.triangle(index))
    }

    /// The indices of a face's triangles. A body's mesh has its faces in order.
    pub(crate) fn triangles_of(&self, face: FaceId) -> std::ops::Range<usize> {
        let faces = &self.mesh.faces;
        faces.partition_point(|other| other.0 < face.0)..faces.partition_point(|other| other.0 <= face.0)
    }

    /// Along a direction, from the origin of coordinates.
    pub fn extent(&self, direction: &Vector) -> Span {
        Span::of(self.mesh.points.iter().map(|point| point.coords.dot(direction)))
    }

    /// The nearest face within a distance of a point, and how far it is.
    pub fn nearest(&self, point: &Point, within: f64) -> Option<(FaceId, f64)> {
        let reach = Cell::new(within);
        let is_near = |bounds: &Aabb| (point.sup(&bounds.min).inf(&bounds.max) - point).norm() <= reach.get();
        let mut nearest = None;
        for &index in self.tree.search(is_near) {
            let distance = distance_to(point, self.triangle(index));
            if distance <= reach.get() {
                reach.set(distance);
                nearest = Some((self.mesh.faces[index], distance));
            }
        }
        nearest
    }

    /// The faces within a distance of a point, each once or more.
    pub fn faces_near(&self, point: Point, within: f64) -> impl Iterator<Item = FaceId> {
        let near = self.tree.search(move |bounds| (point.sup(&bounds.min).inf(&bounds.max) - point).norm() <= within);
        near.filter(move |&&it| distance_to(&point, self.triangle(it)) <= within).map(|&it| self.mesh.faces[it])
    }

    /// Whether a point is inside: a ray from it leaves through the first triangle that it meets.
    pub fn contains(&self, point: &Point) -> bool {
        // No part is square to this direction, so the ray runs along no face.
        let ray = Axis::new(*point, Vector::new(0.31, 0.53, 0.79).normalize());
        let is_hit = Aabb::hit_by(ray);
        let hits = self.tree.search(|bounds| is_hit(bounds, f64::INFINITY)).filter_map(|&index| {
            let (distance, _) = ray_meets_triangle(&ray, self.triangle(index))?;
            (distance > 0.0).then(|| (distance, area_vector(self.triangle(index))))
        });
        least(hits, |&(distance, _)| distance).is_some_and(|(_, normal)| normal.dot(&ray.direction) > 0.0)
    }
}

/// Toward the air, and twice as long as the triangle's area.
#[inline]
pub(crate) fn area_vector([a, b, c]: [Point; 3]) -> Vector {
    (b - a).cross(&(c - a))
}

#[inline]
pub(crate) fn sides([a, b, c]: [Point; 3]) -> [[Point; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

#[inline]
pub(crate) fn centroid([a, b, c]: [Point; 3]) -> Point {
    Point::from((a.coords + b.coords + c.coords) / 3.0)
}

fn distance_to(point: &Point, triangle: [Point; 3]) -> f64 {
    if let Some(normal) = unit(area_vector(triangle))
        && sides(triangle).iter().all(|[from, to]| (to - from).cross(&(point - from)).dot(&normal) >= 0.0)
    {
        return (point - triangle[0]).dot(&normal).abs();
    }
    let to_side = |[from, to]: [Point; 2]| {
        let share = (point - from).dot(&(to - from)) / (to - from).norm_squared().max(f64::MIN_POSITIVE);
        (point - from.lerp(&to, share.clamp(0.0, 1.0))).norm()
    };
    sides(triangle).map(to_side).into_iter().fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use super::*;
    use crate::testing::with_workpiece;

    #[test]
    fn a_point_has_a_side_and_a_distance() {
        let mut part = Part::block(100.0, 60.0, 20.0);
        part.sink(part.top(), &Outline::rectangle([50.0, 30.0], [20.0, 20.0], 0.0), 8.0);
        with_workpiece(&part, |work| {
            let cases =
                [([50.0, 30.0, 15.0], false, 3.0), ([50.0, 30.0, 11.0], true, 1.0), ([-3.0, -4.0, 5.0], false, 5.0)];
            for (point, is_inside, distance) in cases {
                let point = Point::from(point);
                assert_eq!(work.facets().contains(&point), is_inside);
                assert!((work.facets().nearest(&point, 9.0).unwrap().1 - distance).abs() < 1e-9);
                assert_eq!(work.facets().nearest(&point, distance - 0.1), None);
            }
        });
    }
}
