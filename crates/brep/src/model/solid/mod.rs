//! Questions about a body's space: rays, points and extents. What they need is worked out when first asked for.

mod extent;
mod locate;
mod rays;

use std::cell::{OnceCell, RefCell};

use foldhash::HashMap;
pub use rays::Hit;

use super::domain::Domain;
use super::measure::Measure;
use super::polyline::Polyline;
use super::triangulate::triangulate;
use super::{Body, EdgeId, FaceId, Fineness, Table, area};
use crate::geometry::{Aabb, BoxTree, Curve, Point, Span, Surface, Uv, Vector};

/// A body with scratch space for one caller's questions. The body itself stays shared and untouched.
pub struct Solid<'a> {
    pub body: &'a Body,
    polylines: Table<EdgeId, OnceCell<Polyline>>,
    /// Of each free-form edge, along a few of the directions that were asked for. Most questions use the stock's three.
    extents: Table<EdgeId, RefCell<Vec<(Vector, Span)>>>,
    domains: Table<FaceId, OnceCell<Box<Domain>>>,
    facets: Table<FaceId, OnceCell<Box<Facets>>>,
    tree: OnceCell<BoxTree<FaceId>>,
    centre: Point,
}

/// Triangles of a free-form face, which find the rough place of a hit or an extreme.
struct Facets {
    points: Vec<(Point, Uv)>,
    triangles: Vec<[usize; 3]>,
}

impl<'a> Solid<'a> {
    pub fn new(body: &'a Body) -> Self {
        let bounds = Aabb::of(body.vertices.iter().copied());
        Self {
            body,
            polylines: body.edges.map(|_| OnceCell::new()),
            extents: body.edges.map(|_| RefCell::default()),
            domains: body.faces.map(|_| OnceCell::new()),
            facets: body.faces.map(|_| OnceCell::new()),
            tree: OnceCell::new(),
            centre: if bounds.is_finite() { bounds.centre() } else { Point::origin() },
        }
    }

    /// Some point near the body, about which sums lose little precision.
    #[inline]
    pub fn centre(&self) -> Point {
        self.centre
    }

    /// Points along an edge, from its first vertex to its last.
    #[inline]
    pub fn edge_points(&self, edge: EdgeId) -> &[Point] {
        &self.polyline(edge).points
    }

    #[inline]
    fn polyline(&self, edge: EdgeId) -> &Polyline {
        self.polylines[edge].get_or_init(|| Polyline::of(self.body, edge, Fineness::PROBE))
    }

    fn new_domain(&self, face: FaceId, with_corrections: bool) -> Domain {
        Domain::of_face(self.body, &self.body.faces[face], |edge| self.polyline(edge), with_corrections)
    }

    fn domain(&self, face: FaceId) -> &Domain {
        self.domains[face].get_or_init(|| Box::new(self.new_domain(face, false)))
    }

    fn facets(&self, face: FaceId) -> &Facets {
        self.facets[face].get_or_init(|| {
            let surface = &self.body.faces[face].surface;
            let mesh = triangulate(surface, self.domain(face), Fineness::PROBE);
            let points = mesh.points.iter().map(|point| (surface.point(point.uv), point.uv)).collect();
            Box::new(Facets { points, triangles: mesh.triangles })
        })
    }

    /// A face's area, and what it adds to the body's volume.
    pub fn measure(&self, id: FaceId) -> Measure {
        let face = &self.body.faces[id];
        if let Surface::Plane(frame) = &face.surface {
            return Measure::of_plane(self.body, face, frame, &self.centre);
        }
        self.integral(id, |domain| Measure::of_curved(face, domain, &self.centre))
    }

    pub fn volume(&self) -> f64 {
        self.body.faces.ids().map(|face| self.measure(face).volume).sum::<f64>().abs()
    }

    /// The area of [`Self::measure`], to within a few parts in a thousand on a free-form face.
    pub fn area(&self, id: FaceId) -> f64 {
        let face = &self.body.faces[id];
        match &face.surface {
            Surface::Plane(frame) => area::of_plane(self.body, face, frame),
            surface => self.integral(id, |domain| area::of_curved(surface, domain)),
        }
    }

    /// Integrates over a domain with corrections, which is then kept if the face has none yet.
    fn integral<T: Default>(&self, face: FaceId, over: impl FnOnce(&Domain) -> T) -> T {
        let domain = self.new_domain(face, true);
        let total = if domain.rings.is_empty() { T::default() } else { over(&domain) };
        self.domains[face].get_or_init(|| Box::new(domain));
        total
    }

    /// A point well inside the face; none if it has no area.
    pub fn inner_point(&self, face: FaceId) -> Option<Point> {
        let surface = &self.body.faces[face].surface;
        self.domain(face).inner_point(surface).map(|(uv, _)| surface.point(uv))
    }

    /// As `inner_point`, but within the exact edges too: a narrow, curved strip may lie beside its own chords.
    pub fn certain_inner_point(&self, id: FaceId) -> Option<Point> {
        let face = &self.body.faces[id];
        let (uv, clearance) = self.domain(id).inner_point(&face.surface)?;
        let edges = face.coedges().map(|coedge| coedge.edge);
        let curved = edges.clone().filter(|&edge| !matches!(self.body.edges[edge].curve.basis, Curve::Line(_)));
        let mut chords = curved.flat_map(|edge| self.edge_points(edge).windows(2));
        // A chord's sag is an eighth of its length times its angle. Half is allowed, as the clearance may be measured aslant.
        if chords.all(|chord| (chord[1] - chord[0]).norm() * Fineness::PROBE.angle / 2.0 < clearance) {
            return Some(face.surface.point(uv));
        }
        let finer: HashMap<_, _> =
            edges.map(|edge| (edge, Polyline::of(self.body, edge, Fineness::PROBE.halved(3)))).collect();
        let found = Domain::of_face(self.body, face, |edge| &finer[&edge], false).inner_point(&face.surface);
        Some(face.surface.point(found.map_or(uv, |(uv, _)| uv)))
    }

    /// Points all over a face, closer together where it bends.
    pub fn spread_points(&self, face: FaceId) -> impl Iterator<Item = Point> {
        let surface = &self.body.faces[face].surface;
        let Facets { points, triangles } = self.facets(face);
        triangles
            .iter()
            .map(|triangle| surface.point(triangle.iter().map(|&corner| points[corner].1).sum::<Uv>() / 3.0))
    }
}
