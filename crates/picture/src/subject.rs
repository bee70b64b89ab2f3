//! What is drawn, and how it is lit.

use nalgebra::Affine3;
use sidecad_brep::geometry::{Frame, Point, Vector, unit};
use sidecad_brep::model::{FaceId, Mesh, NodeId, Table};

use crate::canvas::{Canvas, Paint};
use crate::image::Colour;

/// Toward the light, in a view's coordinates: from over the viewer's left shoulder.
const LIGHT: Vector = Vector::new(-0.3, 0.5, 0.812);
/// The brightness of a face that the light only grazes.
const AMBIENT: f64 = 0.5;

/// A body at each of its places, with a colour for each face.
pub struct Subject<'a> {
    /// A line is drawn between faces that differ in this.
    pub logical_faces: &'a Table<FaceId, NodeId>,
    pub mesh: &'a Mesh,
    pub places: Vec<Affine3<f64>>,
    pub colours: Table<FaceId, Colour>,
}

impl Subject<'_> {
    /// The mesh's points at one place, in a view's coordinates.
    pub(crate) fn points_in(&self, camera: &Frame, place: &Affine3<f64>) -> impl Iterator<Item = Point> {
        self.mesh.points.iter().map(move |point| Point::from(camera.local(&(place * point))))
    }

    /// Each logical face of each instance is a region, and so gets an outline. This is the next instance's first.
    pub(crate) fn region_after(&self, first_region: u32) -> u32 {
        // The mask leaves room to add a body's nodes without overflow.
        first_region.wrapping_add(self.logical_faces.len() as u32) & (u32::MAX >> 1)
    }

    /// `points` are the mesh's in a view's coordinates, and `is_drawn` is asked of each region.
    pub(crate) fn paint(
        &self,
        canvas: &mut Canvas,
        points: &[Point],
        to_canvas: impl Fn(Point) -> Point,
        first_region: u32,
        stressed: Option<Colour>,
        is_drawn: impl Fn(u32) -> bool,
    ) {
        for (triangle, &face) in self.mesh.triangles.iter().zip(&self.mesh.faces) {
            let region = first_region + self.logical_faces[face].0;
            if !is_drawn(region) {
                continue;
            }
            let [a, b, c] = triangle.map(|corner| points[corner as usize]);
            let Some(normal) = unit((b - a).cross(&(c - a))) else { continue };
            // Both sides are lit alike, so a mirrored instance or the back of an open sheet needs no care.
            let brightness = AMBIENT + (1.0 - AMBIENT) * normal.dot(&LIGHT).abs();
            let colour = self.colours[face].map(|channel| (f64::from(channel) * brightness) as u8);
            let is_stressed = stressed == Some(self.colours[face]);
            canvas.fill([a, b, c].map(&to_canvas), Paint { colour, region, is_stressed });
        }
    }
}
