//! Where a face's edges run once its blends are gone and its neighbours stand upright.

use sidecad_brep::geometry::{Curve, Frame, Point, Span, Surface, TrimmedCurve, Vector};
use sidecad_brep::model::{EdgeId, NodeId, Side};

use crate::workpiece::Workpiece;

/// Some loops of a face.
#[derive(Default)]
pub(crate) struct Boundary {
    pub corners: Vec<Point>,
    /// All along it, in order.
    pub points: Vec<Point>,
    /// Those of its edges that bulge between their points: as they were drawn, and moved.
    edges: Vec<EdgeId>,
    curves: Vec<TrimmedCurve>,
}

impl Workpiece<'_> {
    /// A face's outer boundary, unless it is as drawn.
    pub(crate) fn moved_boundary(&self, node: NodeId) -> Option<&Boundary> {
        let change = self.changes[node].as_ref().filter(|change| change.blend.is_none())?;
        let boundary = change.boundary.get_or_init(|| {
            let mut boundary = Boundary::default();
            for outer in self.loops(node).iter().filter(|ring| ring.outer) {
                self.trace(node, &outer.sides, &mut boundary);
            }
            boundary
        });
        (!boundary.points.is_empty()).then_some(boundary)
    }

    /// Points around one of a face's loops, in order.
    pub fn points_around(&self, node: NodeId, sides: &[Side]) -> Vec<Point> {
        let mut boundary = Boundary::default();
        self.trace(node, sides, &mut boundary);
        boundary.points
    }

    /// The span of one face along a direction.
    pub(crate) fn face_extent(&self, node: NodeId, direction: &Vector) -> Span {
        let as_drawn = || {
            let faces = self.body.graph.nodes[node].faces.iter();
            faces.fold(Span::EMPTY, |span, &face| span.join(self.solid.extent(face, direction)))
        };
        let Some(Boundary { points, edges, curves, .. }) = self.moved_boundary(node) else { return as_drawn() };
        let ends = Span::of(points.iter().map(|point| point.coords.dot(direction)));
        let edges = edges
            .iter()
            .map(|&edge| self.solid.edge_extent(edge, direction))
            .chain(curves.iter().map(|it| it.extent(direction)))
            .fold(ends, Span::join);
        let may_bulge = !matches!(self.surface(node), Surface::Plane(_) | Surface::Cylinder { .. });
        if may_bulge { edges.join(as_drawn()) } else { edges }
    }

    fn trace(&self, node: NodeId, sides: &[Side], boundary: &mut Boundary) {
        for (side, next) in sides.iter().zip(sides.iter().cycle().skip(1)) {
            let curve = &self.body.edges[side.coedge.edge].curve;
            if !matches!(curve.basis, Curve::Line(_)) {
                let drawn = self.solid.edge_points(side.coedge.edge);
                let inner = drawn.get(1..drawn.len().saturating_sub(1)).unwrap_or_default();
                let first = boundary.points.len();
                if !self.has_moved(node, side) {
                    boundary.edges.push(side.coedge.edge);
                    boundary.points.extend(inner);
                } else if let Some(circle) = self.moved_circle(node, side) {
                    let steps = drawn.len() - 1;
                    boundary.points.extend((1..steps).map(|step| circle.point(step as f64 / steps as f64)));
                    boundary.curves.push(circle);
                } else {
                    /// Each takes several projections, which are slow on a free-form face.
                    const MOST_POINTS: usize = 6;
                    let few = inner.iter().step_by(inner.len().div_ceil(MOST_POINTS).max(1));
                    boundary.points.extend(few.map(|&point| self.onto_edge(node, side, point)));
                }
                if !side.coedge.forward {
                    boundary.points[first..].reverse();
                }
            }
            let corners = self.corner_between(node, side, next);
            boundary.corners.extend(corners.clone());
            boundary.points.extend(corners);
        }
    }

    fn has_moved(&self, node: NodeId, side: &Side) -> bool {
        let mut drawn = self.body.edges[side.coedge.edge].faces().map(|face| self.body.graph.node_of[face]);
        drawn.any(|face| self.blend(face).is_some())
            || [node].into_iter().chain(side.neighbour).any(|face| self.draft(face).is_some())
    }

    /// Where a point of a side lies in this view.
    fn onto_edge(&self, node: NodeId, side: &Side, point: Point) -> Point {
        let neighbour = side.neighbour.filter(|_| self.has_moved(node, side));
        neighbour.and_then(|neighbour| self.meeting_point(&[node, neighbour], point, f64::INFINITY)).unwrap_or(point)
    }

    /// The side, if it is still a circle about the same axis.
    fn moved_circle(&self, node: NodeId, side: &Side) -> Option<TrimmedCurve> {
        let curve = &self.body.edges[side.coedge.edge].curve;
        let Curve::Circle { frame, .. } = curve.basis else { return None };
        let [first, second] = [0.2, 0.6].map(|share| self.onto_edge(node, side, curve.point(share)));
        let origin = frame.axis().at(frame.axis().height(&first));
        let basis = Curve::Circle { frame: Frame { origin, ..frame }, radius: frame.axis().distance(&first) };
        Some(TrimmedCurve { basis, ..*curve }).filter(|circle| (circle.point(0.6) - second).norm() < self.tolerance)
    }

    /// The corner between two sides, or else the end of each, where another feature has cut it away.
    fn corner_between(&self, node: NodeId, side: &Side, next: &Side) -> impl Iterator<Item = Point> + Clone + use<> {
        /// How far the corner may lie from the ends, in the distance that they have moved and lie apart.
        const REACH: f64 = 4.0;
        let drawn = [side.coedge.ends(&self.body.edges)[1], next.coedge.ends(&self.body.edges)[0]];
        let drawn = drawn.map(|vertex| self.body.vertices[vertex]);
        let [end, start] = [self.onto_edge(node, side, drawn[0]), self.onto_edge(node, next, drawn[1])];
        let gap = (end - start).norm();
        let ends = match side.neighbour.zip(next.neighbour) {
            Some((first, second)) if gap > self.tolerance => {
                let reach = REACH * (gap + (end - drawn[0]).norm());
                let corner = self.meeting_point(&[node, first, second], end, reach);
                corner.filter(|_| first != second).map_or([Some(end), Some(start)], |corner| [Some(corner), None])
            }
            _ => [Some(end), None],
        };
        ends.into_iter().flatten()
    }

    /// The nearest point that is on the surfaces of all these faces, by Newton's method, if one is within reach. A
    /// free-form surface counts as running on along its tangent planes.
    pub(super) fn meeting_point(&self, nodes: &[NodeId], from: Point, reach: f64) -> Option<Point> {
        const MOST_STEPS: usize = 8;
        /// The sine, about 2°, under which a surface is tangent to the others and says nothing new.
        const TANGENT: f64 = 0.03;
        let mut point = from;
        for _ in 0..MOST_STEPS {
            let mut step = Vector::zeros();
            let mut fixed = [Vector::zeros(); 3];
            for (index, &node) in nodes.iter().enumerate() {
                let surface = self.surface(node);
                let uv = surface.project(&point, None);
                let normal = surface.normal(uv);
                let free = fixed.iter().fold(normal, |rest, known| rest - known * known.dot(&normal));
                let gap = normal.dot(&(surface.point(uv) - point - step));
                if free.norm() > TANGENT {
                    step += free * gap / free.norm_squared();
                    fixed[index] = free.normalize();
                } else if gap.abs() > self.clearance() {
                    return None;
                }
            }
            point += step;
            if (point - from).norm() > reach {
                return None;
            }
            if step.norm() < self.tolerance || nodes.iter().all(|&node| self.plane(node).is_some()) {
                return Some(point);
            }
        }
        None
    }
}
