//! The stock after every operation, as one mesh. Most triangles outlast most cuts, so each is kept once, with the
//! operations between which it is there.

use foldhash::HashMap;
use sidecad_brep::geometry::Point;
use sidecad_brep::model::{FaceId, Mesh};
use sidecad_space::Stock;

use crate::plan::{StockHistory, StockSurface};

#[derive(Default)]
pub struct Chronicle {
    mesh: Mesh,
    /// One for each of its triangles.
    surfaces: Vec<StockSurface>,
    vertices: HashMap<[u64; 3], u32>,
    /// The triangles of the latest stock, with their places in the mesh.
    present: HashMap<[u32; 3], usize>,
    /// The operation after which each point was first on the surface. A triangle beside a cut changes its shape, and
    /// so is a new one, although its point is not.
    bared: HashMap<[u64; 3], u32>,
}

fn exactly(point: Point) -> [u64; 3] {
    [point.x, point.y, point.z].map(f64::to_bits)
}

impl Chronicle {
    /// Notes the stock as an operation leaves it. Number 0 stands for the blank.
    pub fn note(&mut self, operation: u32, stock: &Stock) {
        let mesh = stock.mesh_by(|point| FaceId(*self.bared.entry(exactly(point)).or_insert(operation)));
        let mut earlier = std::mem::take(&mut self.present);
        for (corners, FaceId(cut_by)) in self.triangles(mesh) {
            self.present.entry(corners).or_insert_with(|| {
                earlier.remove(&corners).unwrap_or_else(|| {
                    self.mesh.triangles.push(corners);
                    self.surfaces.push(StockSurface {
                        added_by: operation,
                        removed_by: 0,
                        cut_by,
                        is_left_over: false,
                    });
                    self.surfaces.len() - 1
                })
            });
        }
        for place in earlier.into_values() {
            self.surfaces[place].removed_by = operation;
        }
    }

    /// `stock` is the one that was noted last.
    pub fn mark_leftovers(&mut self, stock: &Stock, is_left_over: impl Fn(Point) -> bool) {
        for (corners, FaceId(mark)) in self.triangles(stock.mesh_by(|point| FaceId(is_left_over(point).into()))) {
            if let Some(&place) = self.present.get(&corners) {
                self.surfaces[place].is_left_over = mark > 0;
            }
        }
    }

    /// By the vertices of the one mesh, to which new ones are added.
    fn triangles(&mut self, stock: Mesh) -> Vec<([u32; 3], FaceId)> {
        let vertices = Vec::from_iter(stock.points.into_iter().map(|point| {
            *self.vertices.entry(exactly(point)).or_insert_with(|| {
                self.mesh.points.push(point);
                self.mesh.points.len() as u32 - 1
            })
        }));
        stock
            .triangles
            .iter()
            .map(|triangle| triangle.map(|corner| vertices[corner as usize]))
            .zip(stock.faces)
            .collect()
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
