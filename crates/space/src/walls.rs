//! What a face is to a tool that comes along a direction.

use sidecad_brep::geometry::{Surface, Vector, aligned, tolerance};
use sidecad_brep::model::NodeId;

use crate::link::Link;
use crate::workpiece::Workpiece;

/// The sine of the steepest draft that still counts as a wall, 15°.
pub(crate) const STEEPEST_DRAFT: f64 = 0.26;
/// A wall's slope is the same all over, and a fillet's is not. This much change in its sine, about 3°, parts the two.
const EVEN_SLOPE: f64 = 0.05;

impl Workpiece<'_> {
    /// Whether the face is a plane that looks toward `up`.
    #[inline]
    pub fn is_floor(&self, node: NodeId, up: &Vector) -> bool {
        self.plane(node).is_some_and(|plane| aligned(&plane.direction, up))
    }

    /// Whether all of the face looks toward `up`, within 60°, as a floor that slopes or curves does.
    pub fn looks_toward(&self, node: NodeId, up: &Vector) -> bool {
        let normals = self.normal_span(node, up);
        normals.low > 0.5 && normals.length() >= 0.0
    }

    /// Whether the side of a straight tool along `up` cuts the face.
    pub fn is_upright(&self, node: NodeId, up: &Vector) -> bool {
        let normals = self.normal_span(node, up);
        let noise = if self.surface(node).is_analytic() { tolerance::ANGLE } else { tolerance::RECOVERED_NORMAL };
        // A face with no edges has no samples, and its empty span would lie within any bounds.
        let is_sampled = normals.length() >= 0.0;
        is_sampled && normals.low > -noise && normals.high < noise
    }

    /// Whether the face is upright, or drafted so that it opens toward `up`.
    pub fn is_wall(&self, node: NodeId, up: &Vector) -> bool {
        let normals = self.normal_span(node, up);
        normals.low > -tolerance::RECOVERED_NORMAL
            && normals.high < STEEPEST_DRAFT
            && (0.0..EVEN_SLOPE).contains(&normals.length())
    }

    /// Whether a link goes into an inside corner: a sharp one, or one that a fillet rounds.
    pub fn is_inside_corner(&self, from: NodeId, link: &Link) -> bool {
        if !link.is_smooth() {
            return link.is_concave();
        }
        // A convex cylinder or cone may be a post that stands in a fillet. Other convex faces round an outside edge.
        let rounds_outside_edge = |node| {
            self.curvature(node) > 0.0 && !matches!(self.surface(node), Surface::Cylinder { .. } | Surface::Cone { .. })
        };
        (self.is_hollow(from) || self.is_hollow(link.node))
            && !rounds_outside_edge(from)
            && !rounds_outside_edge(link.node)
    }

    /// Whether a link leads out on to the face around an opening or an island, and not across that face's outer loop.
    pub fn is_opening(&self, from: NodeId, link: &Link) -> bool {
        // A face's inner links come last, in the order of the faces that they lead to.
        let links = self.links(link.node);
        let inner = &links[links.partition_point(|back| back.outer)..];
        inner.binary_search_by_key(&from, |back| back.node).is_ok()
    }

    /// The floors that a wall stands on.
    pub fn floors_under(&self, wall: NodeId, up: &Vector) -> impl Iterator<Item = NodeId> {
        let feet = self.outer_links(wall).filter(|link| link.is_concave());
        feet.map(|link| link.node).filter(|&node| self.is_floor(node, up))
    }

    /// Whether a wall has no floor at either end.
    pub fn is_floorless(&self, wall: NodeId, up: &Vector) -> bool {
        [*up, -up].iter().all(|up| self.floors_under(wall, up).next().is_none())
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use super::*;
    use crate::testing::{face_at, with_workpiece};

    /// Of a pocket's side that leans outward by some degrees.
    #[track_caller]
    fn check(draft: f64, is_upright: bool, is_wall: bool) {
        let offset = 10.0 * draft.to_radians().tan();
        let [mouth, floor] =
            [30.0, 30.0 - 2.0 * offset].map(|size| Outline::rectangle([50.0, 30.0], [size, size], 0.0));
        let mut part = Part::block(100.0, 60.0, 20.0);
        part.loft(part.top(), &mouth, &floor, -10.0);
        with_workpiece(&part, |work| {
            let side = face_at(work, [35.0 + offset / 2.0, 30.0, 15.0]);
            assert_eq!(work.is_upright(side, &Vector::z()), is_upright);
            assert_eq!(work.is_wall(side, &Vector::z()), is_wall);
        });
    }

    #[test]
    fn a_wall_may_be_drafted_but_not_undercut() {
        check(0.0, true, true);
        check(14.0, false, true);
        check(16.0, false, false);
        check(-2.0, false, false);
    }

    #[test]
    fn a_wall_stands_on_its_floor_once_its_fillet_is_suppressed() {
        let mut part = Part::block(100.0, 60.0, 20.0);
        part.revolve(part.top(), [50.0, 30.0], &[[10.0, 0.0, 0.0], [10.0, -10.0, 2.0], [0.0, -10.0, 0.0]], None);
        with_workpiece(&part, |work| {
            let [wall, floor] = [[60.0, 30.0, 15.0], [50.0, 30.0, 10.0]].map(|point| face_at(work, point));
            let plain = work.plain(&|_| true).unwrap();
            assert_eq!(Vec::from_iter(plain.floors_under(wall, &Vector::z())), [floor]);
            assert_eq!(plain.floors_under(wall, &-Vector::z()).count(), 0);
            assert_eq!(work.floors_under(wall, &Vector::z()).count(), 0);
            assert!((plain.extent([wall], &Vector::z()).length() - 10.0).abs() < 1e-9);
            let corners = work.links(wall).iter().filter(|link| work.is_inside_corner(wall, link));
            let [fillet] = corners.map(|link| link.node).collect::<Vec<_>>()[..] else { panic!("one corner") };
            assert!(plain.blend(fillet).is_some() && plain.blend(wall).is_none());
        });
    }
}
