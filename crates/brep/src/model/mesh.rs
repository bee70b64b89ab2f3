//! A body's triangles, which share their vertices along every edge and know their faces.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use sidecad_base::cancel::{Cancel, Cancelled};

use super::domain::{Domain, Pole, UvLoop, UvPoint};
use super::polyline::Polyline;
use super::slits::fill_slits;
use super::triangulate::{FaceMesh, triangulate};
use super::{Body, Coedge, EdgeId, FaceId, Fineness, VertexId};
use crate::geometry::{Point, Uv, tolerance};

/// How often the chords of tangled edges are halved. If they cross even then, the edges themselves touch or cross.
const MAX_REFINEMENTS: u8 = 4;

#[derive(Debug, Default)]
pub struct Mesh {
    pub points: Vec<Point>,
    /// Anticlockwise as seen from the air.
    pub triangles: Vec<[u32; 3]>,
    /// The face of each triangle.
    pub faces: Vec<FaceId>,
    /// Whether each side of a triangle is matched by one that runs the other way.
    pub watertight: bool,
}

pub fn mesh(body: &Body, fineness: Fineness, cancel: &Cancel) -> Result<Mesh, Cancelled> {
    mesh_faces(body, body.faces.ids(), |_, _| false, fineness, cancel)
}

/// The triangles of some of a body's faces, in rising order of id. The other faces and their edges cost nothing.
/// A face is meshed as if it had no opening at the loops that are `is_covered`.
pub fn mesh_faces(
    body: &Body,
    faces: impl IntoIterator<Item = FaceId>,
    is_covered: impl Fn(FaceId, &[Coedge]) -> bool,
    fineness: Fineness,
    cancel: &Cancel,
) -> Result<Mesh, Cancelled> {
    let mut faces: Vec<_> = faces.into_iter().collect();
    faces.sort_unstable();
    faces.dedup();
    let mut polylines = HashMap::default();
    let mut meshed = HashMap::default();
    for round in 1.. {
        let mut tangled = Vec::new();
        for &id in &faces {
            if let Entry::Vacant(entry) = meshed.entry(id) {
                cancel.check()?;
                let face = &body.faces[id];
                let loops = Vec::from_iter(face.loops.iter().filter(|coedges| !is_covered(id, coedges)));
                for &Coedge { edge, .. } in loops.iter().copied().flatten() {
                    polylines.entry(edge).or_insert_with(|| Polyline::of(body, edge, fineness));
                }
                let traced = |coedges: &Vec<Coedge>| {
                    UvLoop::new(body, face, coedges.iter().copied(), |edge| &polylines[&edge], false)
                };
                let domain = Domain::new(&face.surface, loops.into_iter().map(traced).collect());
                let face_mesh = triangulate(&face.surface, &domain, fineness);
                tangled.extend_from_slice(&face_mesh.tangled);
                entry.insert((domain, face_mesh));
            }
        }
        if tangled.is_empty() || round > MAX_REFINEMENTS {
            break;
        }
        // Chords of edges that run close together cross; shorter ones do not. Both faces of an edge must use the new ones.
        tangled.sort_unstable();
        tangled.dedup();
        for edge in tangled {
            polylines.insert(edge, Polyline::of(body, edge, fineness.halved(round)));
            for face in body.edges[edge].faces() {
                meshed.remove(&face);
            }
        }
    }
    let mut welder = Welder { body, polylines: &polylines, mesh: Mesh::default(), known: HashMap::default() };
    for &face in &faces {
        let (domain, face_mesh) = &meshed[&face];
        welder.add_face(face, domain, face_mesh);
    }
    // A slit is as wide as a chord is from its edge, and that from its face.
    let max_slit = fineness.sag + tolerance::VERTEX_GAP;
    let mut watertight = is_watertight(&welder.mesh.triangles);
    // A mesh of only some faces is open in any case.
    if !watertight && faces.len() == body.faces.len() && welder.close_slits(&faces, max_slit, cancel)? {
        watertight = is_watertight(&welder.mesh.triangles);
    }
    Ok(Mesh { watertight, ..welder.mesh })
}

/// What makes two points of the faces' meshes one vertex of the body's.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Vertex(VertexId),
    OnEdge(EdgeId, u32),
    /// With the bits of its parameters.
    InFace(FaceId, [u64; 2]),
}

/// Joins the faces' meshes into one.
struct Welder<'a> {
    body: &'a Body,
    polylines: &'a HashMap<EdgeId, Polyline>,
    mesh: Mesh,
    known: HashMap<Identity, u32>,
}

impl Welder<'_> {
    fn add_face(&mut self, id: FaceId, domain: &Domain, face_mesh: &FaceMesh) {
        let face = &self.body.faces[id];
        let poles = Pole::all(&face.surface);
        let vertex = |&UvPoint { uv, anchor }: &UvPoint| match anchor {
            Some((edge, index)) => self.vertex_on_edge(edge, index),
            None => {
                let uv = canonical(uv, domain, &poles);
                self.vertex(Identity::InFace(id, [uv.x.to_bits(), uv.y.to_bits()]), face.surface.point(uv))
            }
        };
        let vertices: Vec<_> = face_mesh.points.iter().map(vertex).collect();
        for [a, b, c] in face_mesh.triangles.iter().map(|triangle| triangle.map(|corner| vertices[corner])) {
            // Welding collapses the triangles that have a side along a pole.
            if a != b && b != c && c != a {
                self.mesh.triangles.push(if face.flipped { [a, c, b] } else { [a, b, c] });
                self.mesh.faces.push(id);
            }
        }
    }

    /// Adds to each face what its triangles lack to reach its edges' chords. Says whether anything was added.
    fn close_slits(&mut self, faces: &[FaceId], max_width: f64, cancel: &Cancel) -> Result<bool, Cancelled> {
        let triangles = std::mem::take(&mut self.mesh.triangles);
        let owners = std::mem::take(&mut self.mesh.faces);
        for &face in faces {
            cancel.check()?;
            let [first, end] = [owners.partition_point(|&it| it < face), owners.partition_point(|&it| it <= face)];
            let own = &triangles[first..end];
            let chords = self.chords_around(face);
            self.mesh.triangles.extend_from_slice(own);
            self.mesh.triangles.extend(fill_slits(&self.mesh.points, own, chords, max_width));
            self.mesh.faces.resize(self.mesh.triangles.len(), face);
        }
        Ok(self.mesh.triangles.len() > triangles.len())
    }

    /// Each with the face on its left, as seen from the air.
    fn chords_around(&mut self, face: FaceId) -> Vec<[u32; 2]> {
        let mut chords = Vec::new();
        for Coedge { edge, forward } in self.body.faces[face].coedges() {
            let count = self.polylines[&edge].points.len() as u32;
            let vertices: Vec<_> = (0..count).map(|index| self.vertex_on_edge(edge, index)).collect();
            chords.extend(vertices.array_windows().map(|&[from, to]| if forward { [from, to] } else { [to, from] }));
        }
        chords
    }

    fn vertex_on_edge(&mut self, edge: EdgeId, index: u32) -> u32 {
        let points = &self.polylines[&edge].points;
        let [first, last] = self.body.edges[edge].vertices;
        let identity = match index as usize {
            0 => Identity::Vertex(first),
            index if index == points.len() - 1 => Identity::Vertex(last),
            _ => Identity::OnEdge(edge, index),
        };
        self.vertex(identity, points[index as usize])
    }

    fn vertex(&mut self, identity: Identity, point: Point) -> u32 {
        *self.known.entry(identity).or_insert_with(|| {
            self.mesh.points.push(point);
            self.mesh.points.len() as u32 - 1
        })
    }
}

/// The same parameters for all the places that are one point: along a pole, or on the two sides of a cut.
fn canonical(mut uv: Uv, domain: &Domain, poles: &[Pole]) -> Uv {
    for (axis, span) in domain.window.spans.iter().enumerate() {
        let is_on_pole = poles.iter().any(|pole| pole.axis != axis && uv[pole.axis] == pole.value);
        if is_on_pole || (domain.window.periodic[axis] && uv[axis] == span.high) {
            uv[axis] = span.low;
        }
    }
    uv
}

fn is_watertight(triangles: &[[u32; 3]]) -> bool {
    let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let (mut rising, mut falling): (Vec<_>, Vec<_>) = sides.partition(|[from, to]| from < to);
    for side in &mut falling {
        side.reverse();
    }
    rising.sort_unstable();
    falling.sort_unstable();
    !triangles.is_empty() && rising == falling
}
