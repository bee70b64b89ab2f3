//! Makes a tidy body from faces as exporters write them: no seams, analytic where possible, sewn, right side out.

use foldhash::HashMap;
use sidecad_base::cancel::{Cancel, Cancelled};

use super::adjacency::face_graph;
use super::graph::FaceGraph;
use super::open_loops::{close_loops, is_chained};
use super::orient::{orient_loops, orient_surfaces, orient_voids};
use super::sew::sew;
use super::{Body, Coedge, Diagnostic, Edge, EdgeId, Face, FaceId, FaceOrigin, Table, VertexId, chain};
use crate::geometry::{Axis, Frame, Point, Span, Surface, TrimmedCurve, Vector, least, recover_curve, recover_surface};

/// A face as it was written.
pub struct RawFace {
    pub origin: FaceOrigin,
    pub surface: Surface,
    pub flipped: bool,
    pub loops: Vec<Vec<Coedge>>,
}

/// Takes vertices, then the edges between them, then the faces within those, and repairs the whole at the end.
pub struct BodyBuilder {
    tolerance: f64,
    faces: Table<FaceId, Face>,
    edges: Table<EdgeId, Edge>,
    vertices: Table<VertexId, Point>,
    /// A point inside each torus face that had a seam.
    seam_points: Vec<(FaceId, Point)>,
    /// The file's own curve of each edge that was recovered.
    written_curves: HashMap<EdgeId, TrimmedCurve>,
}

impl BodyBuilder {
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance,
            faces: Table::default(),
            edges: Table::default(),
            vertices: Table::default(),
            seam_points: Vec::new(),
            written_curves: HashMap::default(),
        }
    }

    pub fn add_vertex(&mut self, point: Point) -> VertexId {
        self.vertices.push(point)
    }

    pub fn point(&self, vertex: VertexId) -> Point {
        self.vertices[vertex]
    }

    pub fn ends(&self, coedge: Coedge) -> [Point; 2] {
        coedge.ends(&self.edges).map(|vertex| self.vertices[vertex])
    }

    pub fn add_edge(&mut self, entity: u64, curve: TrimmedCurve, vertices: [VertexId; 2]) -> EdgeId {
        let recovered = recover_curve(&curve, self.tolerance);
        let id = self.edges.push(Edge { entity, curve, vertices, uses: [None; 2] });
        if let Some(recovered) = recovered {
            self.written_curves.insert(id, std::mem::replace(&mut self.edges[id].curve, recovered));
        }
        id
    }

    pub fn add_face(&mut self, RawFace { origin, surface, flipped, loops }: RawFace) {
        let id = FaceId(self.faces.len() as u32);
        let mut face = Face { origin, surface, recovered: false, flipped, loops };
        if !matches!(face.surface, Surface::Plane(_) | Surface::Cylinder { .. }) {
            let boundary = self.boundary_points(&face);
            if let Some((surface, is_opposite)) = recover_surface(&face.surface, &boundary, self.tolerance) {
                face = Face { surface, recovered: true, flipped: flipped != is_opposite, ..face };
            }
            self.adapt_surface(&mut face, &boundary);
        }
        let seams = seams(&face);
        if let (Surface::Torus { .. }, Some(&seam)) = (&face.surface, seams.first()) {
            self.seam_points.push((id, self.edges[seam].curve.point(0.5)));
        }
        face.loops = self.without_seams(face.loops, &seams);
        for coedge in face.loops.iter_mut().flatten() {
            self.record_use(id, coedge);
        }
        self.faces.push(face);
    }

    /// A few points of each of a face's edges.
    fn boundary_points(&self, face: &Face) -> Vec<Point> {
        let points = |coedge: Coedge| {
            let curve = &self.edges[coedge.edge].curve;
            [0.0, 0.3, 0.6].map(|fraction| curve.point(if coedge.forward { fraction } else { 1.0 - fraction }))
        };
        face.coedges().flat_map(points).collect()
    }

    /// An edge has room for two faces. Where solids touch along one, each further pair gets a copy of it.
    fn record_use(&mut self, face: FaceId, coedge: &mut Coedge) {
        if self.edges[coedge.edge].uses[1].is_some() {
            coedge.edge = self.edges.push(Edge { uses: [None; 2], ..self.edges[coedge.edge].clone() });
        }
        let uses = &mut self.edges[coedge.edge].uses;
        uses[usize::from(uses[0].is_some())] = Some((face, coedge.forward));
    }

    /// The body, unless it has no face, with a diagnostic for each edge that had to be turned.
    pub fn finish(
        self,
        entity: u64,
        name: String,
        is_solid: bool,
        cancel: &Cancel,
    ) -> Result<Option<(Body, Vec<Diagnostic>)>, Cancelled> {
        if self.faces.is_empty() {
            return Ok(None);
        }
        let Self { tolerance, mut faces, mut edges, mut vertices, seam_points, written_curves } = self;
        faces.shrink_to_fit();
        edges.shrink_to_fit();
        vertices.shrink_to_fit();
        let mut body = Body { entity, name, tolerance, faces, edges, vertices, graph: FaceGraph::default() };
        let repairs = close_loops(&mut body, &written_curves, cancel)?;
        sew(&mut body);
        if is_solid {
            orient_loops(&mut body, &seam_points);
            orient_voids(&mut body);
        } else {
            orient_surfaces(&mut body);
        }
        body.graph = face_graph(&body, cancel)?;
        Ok(Some((body, repairs)))
    }

    /// Chooses the sheet of a cone or a self-crossing torus that the face is on, and turns a sphere's poles away
    /// from its edges.
    fn adapt_surface(&self, face: &mut Face, boundary: &[Point]) {
        let miss = |surface: &Surface| boundary.iter().map(|point| surface.distance(point)).sum::<f64>();
        match face.surface {
            Surface::Cone { frame, slope } if boundary.iter().map(|point| frame.local(point).z).sum::<f64>() < 0.0 => {
                face.surface = Surface::Cone { frame: frame.flipped(), slope };
            }
            Surface::Torus { frame, major, minor } if major.abs() < minor => {
                let other = Surface::Torus { frame, major: -major, minor };
                if miss(&other) + self.tolerance < miss(&face.surface) {
                    face.surface = other;
                }
            }
            Surface::Sphere { frame, radius } => {
                let pole = self.clearest_pole(face, &frame);
                face.surface = Surface::Sphere { frame: Frame::along(Axis::new(frame.origin, pole)), radius };
            }
            _ => {}
        }
    }

    /// Of some directions spread over a hemisphere, the one whose two poles are farthest from a spherical face's edges.
    /// Near a pole, an edge's chords would be far from it in the parameter plane.
    fn clearest_pole(&self, face: &Face, frame: &Frame) -> Vector {
        let nearness = |pole: &Vector| {
            let edges = face.coedges().map(|coedge| self.edges[coedge.edge].curve.extent(pole));
            let span = edges.fold(Span::EMPTY, Span::join);
            let centre = frame.origin.coords.dot(pole);
            (span.high - centre).max(centre - span.low)
        };
        let signs = [-1.0, 0.0, 1.0];
        let slanted =
            signs.iter().flat_map(|&x| signs.map(|y| (frame.x * x + frame.y * y + frame.z * 0.9).normalize()));
        least([frame.x, frame.y].into_iter().chain(slanted), nearness).unwrap_or(frame.z)
    }

    /// Drops the seams and closes what is left into loops.
    fn without_seams(&self, mut loops: Vec<Vec<Coedge>>, seams: &[EdgeId]) -> Vec<Vec<Coedge>> {
        loops.retain(|coedges| !coedges.is_empty());
        let is_closed = |coedges: &Vec<_>| is_chained(coedges, &self.edges, &self.vertices, self.tolerance);
        if seams.is_empty() && loops.iter().all(is_closed) {
            return loops;
        }
        let mut tidy = Vec::new();
        for mut coedges in loops {
            let count = coedges.len();
            coedges.retain(|coedge| seams.binary_search(&coedge.edge).is_err());
            if coedges.len() == count && is_closed(&coedges) {
                tidy.push(coedges);
            } else {
                tidy.extend(chain(&coedges, |coedge| coedge.ends(&self.edges)));
            }
        }
        tidy
    }
}

/// The edges that a face uses twice, in order.
fn seams(face: &Face) -> Vec<EdgeId> {
    let mut used: Vec<_> = face.coedges().map(|coedge| coedge.edge).collect();
    used.sort_unstable();
    used.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect()
}
