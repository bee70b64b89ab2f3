//! The faces in which two bodies differ, as triangles seen along the lines.

use foldhash::HashSet;
use nalgebra::Affine3;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Aabb, Frame, Point, Surface, Vector};
use sidecad_brep::model::{Coedge, EdgeId, FaceId, Fineness, NodeId, Side, Table, mesh_faces};

use super::{Operand, Standing};
use crate::facets::area_vector;

/// How far a triangle may lie from its face, as a share of what a picture allows, and the degrees between neighbours.
/// They only decide which faces a line meets: each crossing is then moved onto the true surface.
const SAG: f64 = 0.2;
const FACET_ANGLE: f64 = 10.0;
/// The directions that the lines may have, in the part's axes. None is square to an axis or to a diagonal of two.
const DIRECTIONS: [[f64; 3]; 4] = [[0.36, 0.53, 0.77], [-0.77, 0.36, 0.53], [0.53, -0.77, 0.36], [0.29, 0.81, -0.51]];
/// Toward the rows of lines, likewise. An edge along a row would be met by all of its lines or by none.
const ROWS: Vector = Vector::new(0.83, 0.19, 0.47);
/// The cosine under which a face is seen edge on.
const EDGE_ON: f64 = 0.02;
/// About how many lines all changed faces ask for, and the least and the most for one of them.
const ALL_LINES: f64 = 6_000.0;
const LINES_A_FACE: [f64; 2] = [10.0, 600.0];
/// A face that stayed asks for this share. Where it borders a region, the changed faces around that ask for more.
const SHARE_IF_RETRIMMED: f64 = 0.2;
/// Lines run far inside a curved layer where they graze it, so they are closer under this cosine, down to this share.
const GRAZED: f64 = 0.5;
const FINEST_IF_GRAZED: f64 = 0.25;
/// A sliver has next to no area. No more pitches lie along it than this many for each line that it asks for.
const ALONG_A_SLIVER: f64 = 4.0;

/// A logical face of either body.
pub(super) type SkinFace = (usize, NodeId);

pub(super) struct Triangle {
    /// In the view's coordinates.
    pub corners: [Point; 3],
    pub side: usize,
    pub face: FaceId,
    /// Millimetres between lines that its face asks for.
    pub pitch: f64,
}

pub(super) struct Skins<'a> {
    pub operands: &'a [Operand<'a>; 2],
    /// From the coordinates in which the two are compared to each body's own.
    pub homeward: [Affine3<f64>; 2],
    /// The lines run along its z.
    pub view: Frame,
    pub triangles: Vec<Triangle>,
    /// Millimetres by which a triangle may miss its face.
    pub sag: f64,
    pub tolerance: f64,
}

/// The openings in planes that only untouched faces border. Where both bodies have the same ones, it makes no difference
/// if both have them covered; and the holes of a perforated plate then cost nothing.
#[derive(Default)]
struct Openings {
    rims: HashSet<(FaceId, EdgeId)>,
    count: usize,
    /// The sum of the rims' middles.
    middles: Vector,
}

impl Openings {
    fn of(Operand { solid, place, faces }: &Operand) -> Self {
        let (body, mut found) = (solid.body, Self::default());
        for (_, node) in body.graph.nodes.entries().filter(|&(id, _)| faces[id] == Standing::Retrimmed) {
            let ([face], Surface::Plane(_)) = (&node.faces[..], &body.faces[node.faces[0]].surface) else { continue };
            let is_untouched = |side: &Side| side.neighbour.is_some_and(|next| faces[next] == Standing::Untouched);
            for ring in node.loops.iter().filter(|ring| !ring.outer && ring.sides.iter().all(is_untouched)) {
                let edges = ring.sides.iter().map(|side| side.coedge.edge);
                let points = edges.clone().flat_map(|edge| body.edges[edge].curve.quadrature_points());
                let (moment, length) = points.fold((Vector::zeros(), 0.0), |(moment, length), (point, step)| {
                    (moment + (place * point).coords * step.norm(), length + step.norm())
                });
                found.middles += moment / length;
                found.count += 1;
                found.rims.extend(edges.map(|edge| (*face, edge)));
            }
        }
        found
    }

    /// Those of each body, or none if they differ: an outline that shrinks to touch a rim makes it no opening.
    fn of_both(operands: &[Operand; 2], tolerance: f64) -> [Self; 2] {
        let [old, new] = operands.each_ref().map(Self::of);
        let are_same =
            old.count == new.count && (old.middles - new.middles).norm() <= tolerance * (old.count as f64).sqrt();
        if are_same { [old, new] } else { Default::default() }
    }
}

impl<'a> Skins<'a> {
    pub fn of(
        operands: &'a [Operand<'a>; 2],
        axes: &Frame,
        tolerance: f64,
        cancel: &Cancel,
    ) -> Result<Self, Cancelled> {
        // Both bodies get one fineness, so that an edge which they share has the same chords in each.
        let display = Fineness::for_display(operands[0].solid.body, 0.0, FACET_ANGLE);
        let fineness = Fineness { sag: SAG * display.sag, ..display };
        let homeward = operands.each_ref().map(|it| it.place.try_inverse().unwrap_or_else(Affine3::identity));
        let mut skins = Self { operands, homeward, view: *axes, triangles: Vec::new(), sag: fineness.sag, tolerance };
        let openings = Openings::of_both(operands, tolerance);
        for (side, Operand { solid, place, faces }) in operands.iter().enumerate() {
            let touched = faces.ids().filter(|&node| faces[node] != Standing::Untouched);
            let rims = &openings[side].rims;
            let is_covered = |face, coedges: &[Coedge]| coedges.iter().all(|it| rims.contains(&(face, it.edge)));
            let mesh = mesh_faces(solid.body, solid.body.graph.faces_of(touched), is_covered, fineness, cancel)?;
            let is_mirrored = place.matrix().determinant() < 0.0;
            for (corners, &face) in mesh.triangles.iter().zip(&mesh.faces) {
                let [a, b, c] = corners.map(|corner| place * mesh.points[corner as usize]);
                let corners = if is_mirrored { [a, c, b] } else { [a, b, c] };
                if area_vector(corners).norm().is_finite() {
                    skins.triangles.push(Triangle { corners, side, face, pitch: 0.0 });
                }
            }
        }
        skins.turn_to_view(axes);
        skins.set_pitches();
        Ok(skins)
    }

    pub fn face_of(&self, triangle: &Triangle) -> SkinFace {
        (triangle.side, self.operands[triangle.side].solid.body.graph.node_of[triangle.face])
    }

    pub fn has_changed(&self, (side, node): SkinFace) -> bool {
        self.operands[side].faces[node] == Standing::Changed
    }

    /// Takes the direction that sees the least of the changed faces edge on.
    fn turn_to_view(&mut self, axes: &Frame) {
        let in_axes = |local: Vector| (axes.point(local.x, local.y, local.z) - axes.origin).normalize();
        let changed = self.triangles.iter().filter(|triangle| self.has_changed(self.face_of(triangle)));
        let areas = Vec::from_iter(changed.map(|triangle| area_vector(triangle.corners)));
        let slant = |direction: &Vector| -> f64 {
            let each = areas.iter().filter(|area| area.norm() > 0.0);
            each.map(|area| area.norm() / (area.dot(direction).abs() / area.norm()).max(EDGE_ON)).sum()
        };
        let directions = DIRECTIONS.map(|direction| in_axes(direction.into()));
        let best = sidecad_brep::geometry::least(directions, slant).unwrap_or(directions[0]);
        self.view = Frame::new(axes.origin, best, in_axes(ROWS));
        for triangle in &mut self.triangles {
            triangle.corners = triangle.corners.map(|corner| self.view.local(&corner).into());
        }
    }

    fn set_pitches(&mut self) {
        let mut seen: [Table<NodeId, (f64, Aabb)>; 2] =
            self.operands.each_ref().map(|operand| operand.faces.map(|_| (0.0, Aabb::EMPTY)));
        for triangle in &self.triangles {
            let (side, node) = self.face_of(triangle);
            let (area, bounds) = &mut seen[side][node];
            *area += area_vector(triangle.corners).z.abs() / 2.0;
            *bounds = bounds.join(&Aabb::of(triangle.corners));
        }
        let changed = self.operands.iter().flat_map(|it| &it.faces).filter(|&&face| face == Standing::Changed).count();
        let lines = (ALL_LINES / changed.max(1) as f64).clamp(LINES_A_FACE[0], LINES_A_FACE[1]);
        let pitches = Vec::from_iter(self.triangles.iter().map(|triangle| {
            let face @ (side, node) = self.face_of(triangle);
            let (area, bounds) = seen[side][node];
            let lines = if self.has_changed(face) { lines } else { SHARE_IF_RETRIMMED * lines };
            (area / lines).sqrt().max(bounds.diagonal() / (ALONG_A_SLIVER * lines)).max(self.tolerance)
        }));
        for (triangle, pitch) in self.triangles.iter_mut().zip(pitches) {
            let area = area_vector(triangle.corners);
            let slant = (area.z.abs() / area.norm() / GRAZED).clamp(FINEST_IF_GRAZED, 1.0);
            triangle.pitch = if slant.is_nan() { pitch } else { pitch * slant };
        }
    }
}
