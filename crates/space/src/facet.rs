//! The triangles of one face, each of which knows the face's true normals.

use foldhash::HashMap;
use sidecad_brep::geometry::{Point, Vector};
use sidecad_brep::model::{Face, NodeId};

use crate::facets::area_vector;
use crate::workpiece::Workpiece;

#[derive(Clone, Copy)]
pub(crate) struct Facet<'a> {
    pub corners: [Point; 3],
    face: &'a Face,
    /// At the corners, on a spline. Projecting each point onto that would take longer than all the rest of a sweep.
    normals: Option<&'a [Vector; 3]>,
}

impl Facet<'_> {
    pub fn normal_at(&self, point: &Point) -> Vector {
        let Some(normals) = self.normals else { return self.face.normal_at(point) };
        let weight =
            |corner: usize| area_vector([*point, self.corners[(corner + 1) % 3], self.corners[(corner + 2) % 3]]);
        let blend: Vector = (0..3).map(|corner| normals[corner] * weight(corner).norm()).sum();
        blend.try_normalize(0.0).unwrap_or(normals[0])
    }
}

impl Workpiece<'_> {
    pub(crate) fn facets_of(&self, node: NodeId) -> impl Iterator<Item = Facet<'_>> {
        let (face, normals) = (self.face(node), self.corner_normals(node));
        self.triangles(node).enumerate().map(move |(index, corners)| Facet {
            corners,
            face,
            normals: normals.get(index),
        })
    }

    /// None for a surface whose normals have a formula.
    pub(crate) fn find_corner_normals(&self, node: NodeId) -> Vec<[Vector; 3]> {
        let (face, mut known) = (self.face(node), HashMap::default());
        if face.surface.frame().is_some() {
            return Vec::new();
        }
        let mut normal =
            |corner: Point| *known.entry(corner.map(f64::to_bits)).or_insert_with(|| face.normal_at(&corner));
        self.triangles(node).map(|corners| corners.map(&mut normal)).collect()
    }
}
