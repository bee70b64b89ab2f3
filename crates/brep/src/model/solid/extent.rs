//! How far a face or a body reaches along a direction.

use std::f64::consts::PI;

use super::Solid;
use crate::geometry::{Aabb, Curve, Frame, Point, Span, Surface, Uv, Vector, tolerance};
use crate::model::domain::Pole;
use crate::model::{EdgeId, FaceId};

impl Solid<'_> {
    /// The span of a face along a unit direction: exact, but for the middle of a free-form face.
    pub fn extent(&self, id: FaceId, direction: &Vector) -> Span {
        let face = &self.body.faces[id];
        let height = |point: Point| point.coords.dot(direction);
        let edges = face.coedges().map(|coedge| self.edge_extent(coedge.edge, direction)).fold(Span::EMPTY, Span::join);
        match &face.surface {
            Surface::Plane(_) | Surface::Cylinder { .. } => edges,
            Surface::Cone { .. } => edges.join(self.extent_of_poles(id, direction)),
            Surface::Sphere { frame, .. } | Surface::Torus { frame, .. } => {
                let on_face =
                    stationary_points(frame, direction).into_iter().filter(|&uv| self.domain(id).contains(uv));
                let inner = Span::of(on_face.map(|uv| height(face.surface.point(uv))));
                edges.join(inner).join(self.extent_of_poles(id, direction))
            }
            Surface::Spline(spline)
                if spline.control_points().all(|point| edges.grown(tolerance::NOISE).holds(height(point))) =>
            {
                edges
            }
            _ => edges.join(Span::of(self.facets(id).points.iter().map(|&(point, _)| height(point)))),
        }
    }

    /// The span of an edge along a unit direction.
    pub fn edge_extent(&self, edge: EdgeId, direction: &Vector) -> Span {
        const MOST_KEPT: usize = 6;
        /// The square of the distance between two unit vectors that differ only by rounding.
        const SAME: f64 = 1e-28;
        let curve = &self.body.edges[edge].curve;
        if matches!(curve.basis, Curve::Line(_) | Curve::Circle { .. }) {
            return curve.extent(direction);
        }
        let mut known = self.extents[edge].borrow_mut();
        for &(along, span) in known.iter() {
            if (along - direction).norm_squared() < SAME {
                return span;
            } else if (along + direction).norm_squared() < SAME {
                return Span::new(-span.high, -span.low);
            }
        }
        let span = curve.extent(direction);
        known.truncate(MOST_KEPT - 1);
        known.push((*direction, span));
        span
    }

    /// Of the apex or the poles that a face reaches.
    fn extent_of_poles(&self, id: FaceId, direction: &Vector) -> Span {
        let poles = Pole::all(&self.body.faces[id].surface);
        let reached = poles.iter().filter(|pole| self.domain(id).extent()[pole.axis].holds(pole.value));
        Span::of(reached.map(|pole| pole.point.coords.dot(direction)))
    }

    /// The span of the whole body along a unit direction.
    pub fn whole_extent(&self, direction: &Vector) -> Span {
        let edges = self.body.edges.ids().filter(|&edge| self.body.edges[edge].faces().next().is_some());
        let mut span = edges.fold(Span::EMPTY, |span, edge| span.join(self.edge_extent(edge, direction)));
        for (id, face) in self.body.faces.entries() {
            let may_bulge = match &face.surface {
                Surface::Plane(_) | Surface::Cylinder { .. } => false,
                Surface::Spline(spline) => spline
                    .control_points()
                    .any(|point| !span.grown(self.body.tolerance).holds(point.coords.dot(direction))),
                // A hollow cone, sphere or torus curves away from the outside of the body.
                _ => !face.flipped || !face.surface.is_analytic(),
            };
            if may_bulge {
                span = span.join(self.extent(id, direction));
            }
        }
        span
    }

    pub fn tight_bounds(&self, face: FaceId) -> Aabb {
        let [x, y, z] = [Vector::x(), Vector::y(), Vector::z()].map(|axis| self.extent(face, &axis));
        Aabb { min: Point::new(x.low, y.low, z.low), max: Point::new(x.high, y.high, z.high) }
    }
}

/// The four places where the normal of a sphere or a torus is along a direction or against it.
fn stationary_points(frame: &Frame, direction: &Vector) -> [Uv; 4] {
    let local = frame.local_vector(direction);
    let (u, v) = (local.y.atan2(local.x), local.z.atan2(local.xy().norm()));
    [(u, v), (u, v + PI), (u + PI, -v), (u + PI, PI - v)].map(|(u, v)| Uv::new(u, v))
}
