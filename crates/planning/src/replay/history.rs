//! The stock after every operation, as one mesh. Most triangles outlast most cuts, so each is kept once, with the
//! operations between which it is there.

use foldhash::HashMap;
use sidecad_brep::model::{FaceId, Mesh};

use crate::plan::{StockHistory, StockSurface};

/// The face of the triangles that are on a lump. Any other face stands for the rest.
pub const LEFT_OVER: FaceId = FaceId(1);

#[derive(Default)]
pub struct Chronicle {
    mesh: Mesh,
    /// One for each of its triangles.
    surfaces: Vec<StockSurface>,
    vertices: HashMap<[u64; 3], u32>,
    /// The triangles of the latest stock, with their places in the mesh.
    present: HashMap<[u32; 3], usize>,
}

impl Chronicle {
    /// Notes the stock as an operation leaves it. Number 0 stands for the blank.
    pub fn note(&mut self, operation: u32, stock: &Mesh) {
        let vertices = Vec::from_iter(stock.points.iter().map(|point| {
            *self.vertices.entry([point.x, point.y, point.z].map(f64::to_bits)).or_insert_with(|| {
                self.mesh.points.push(*point);
                self.mesh.points.len() as u32 - 1
            })
        }));
        let mut earlier = std::mem::take(&mut self.present);
        for (triangle, &face) in stock.triangles.iter().zip(&stock.faces) {
            let corners = triangle.map(|corner| vertices[corner as usize]);
            let place = *self.present.entry(corners).or_insert_with(|| {
                earlier.remove(&corners).unwrap_or_else(|| {
                    self.mesh.triangles.push(corners);
                    self.surfaces.push(StockSurface { cut_by: operation, removed_by: 0, is_left_over: false });
                    self.surfaces.len() - 1
                })
            });
            self.surfaces[place].is_left_over = face == LEFT_OVER;
        }
        for place in earlier.into_values() {
            self.surfaces[place].removed_by = operation;
        }
    }

    /// With the triangles of each surface together.
    pub fn finish(self) -> StockHistory {
        let mut triangles = Vec::from_iter(self.surfaces.into_iter().zip(self.mesh.triangles));
        triangles.sort_by_key(|&(surface, _)| surface);
        let mut history =
            StockHistory { mesh: Mesh { points: self.mesh.points, ..Mesh::default() }, surfaces: Vec::new() };
        for (surface, triangle) in triangles {
            if history.surfaces.last() != Some(&surface) {
                history.surfaces.push(surface);
            }
            history.mesh.triangles.push(triangle);
            history.mesh.faces.push(FaceId(history.surfaces.len() as u32 - 1));
        }
        history
    }
}
