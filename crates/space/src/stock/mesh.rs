//! The stock as a closed mesh, by surface nets: a vertex in each cube of the lattice that the surface passes through,
//! and a quadrilateral across each edge that does.

use foldhash::HashMap;
use sidecad_brep::geometry::{Point, Span, Vector};
use sidecad_brep::model::{FaceId, Mesh};

use super::Stock;
use super::dexels::{Line, across};

/// The face of the triangles that were on the earlier stock's surface too.
pub const UNTOUCHED: FaceId = FaceId(0);
pub const FRESHLY_CUT: FaceId = FaceId(1);
/// Millimetres within which two crossings are on one flat face.
const SAME_LEVEL: f64 = 1e-3;

/// The crossings on the edges of one cube.
#[derive(Default)]
struct Vertex {
    sum: Vector,
    count: f64,
    /// Along each axis, the place of a flat face that is square to it. It keeps a block's edges sharp.
    pinned: [Option<f64>; 3],
}

impl Stock {
    /// Its layout must be a lattice. `earlier` is the same stock before some cuts.
    pub fn mesh(&self, earlier: &Self) -> Mesh {
        self.meshed(|line, along, outward| {
            let was_buried = earlier.material(line).any(|it| it.holds(along + outward * 10.0 * SAME_LEVEL));
            if was_buried { FRESHLY_CUT } else { UNTOUCHED }
        })
    }

    /// The same, with each triangle's face chosen by a point that is exactly on the stock there.
    pub fn mesh_by(&self, mut face_at: impl FnMut(Point) -> FaceId) -> Mesh {
        self.meshed(|line, along, _| face_at(self.grid.point(line, along)))
    }

    /// `face_at` is given a line, where it crosses the surface, and which way along it the air is.
    fn meshed(&self, mut face_at: impl FnMut(Line, f64, f64) -> FaceId) -> Mesh {
        let is_solid = self.solid_nodes();
        let counts = self.grid.counts;
        let mut mesh = Mesh { watertight: true, ..Mesh::default() };
        let (mut vertices, mut known) = (Vec::<Vertex>::new(), HashMap::default());
        for (index, axis) in (0..is_solid.len()).flat_map(|index| [0, 1, 2].map(|axis| (index, axis))) {
            let node = [index % counts[0], index / counts[0] % counts[1], index / (counts[0] * counts[1])];
            let stride: usize = counts[..axis].iter().product();
            if node[axis] + 1 == counts[axis] || is_solid[index] == is_solid[index + stride] {
                continue;
            }
            let (line, along) = self.crossing(node, axis, is_solid[index]);
            let is_flat = self.is_flat(node, axis, along, is_solid[index]);
            let [a, b, c, d] = [[1, 1], [0, 1], [0, 0], [1, 0]].map(|back| {
                let mut cube = node;
                for (other, back) in across(axis).into_iter().zip(back) {
                    cube[other] = cube[other].wrapping_sub(back);
                }
                let vertex = *known.entry(cube).or_insert(vertices.len());
                if vertex == vertices.len() {
                    vertices.push(Vertex::default());
                }
                vertices[vertex].add(self.grid.place(line, along), is_flat.then_some(axis));
                vertex as u32
            });
            let outward = if is_solid[index] { 1.0 } else { -1.0 };
            mesh.triangles.extend(if is_solid[index] { [[a, b, c], [a, c, d]] } else { [[a, c, b], [a, d, c]] });
            mesh.faces.extend([face_at(line, along, outward); 2]);
        }
        let places = vertices.iter().map(Vertex::place);
        mesh.points = places.map(|place| self.grid.frame.point(place.x, place.y, place.z)).collect();
        mesh
    }

    fn material(&self, line: Line) -> impl Iterator<Item = Span> {
        self.part.on(line).iter().chain(self.waste.on(line)).copied()
    }

    /// For each node of the lattice, whether at least two of its three lines are in the material there.
    fn solid_nodes(&self) -> Vec<bool> {
        let counts = self.grid.counts;
        let mut votes = vec![0_u8; counts.iter().product()];
        for line in self.grid.lines() {
            let mut node = self.grid.place(line, 0.0).map(|value| (value / self.grid.pitch) as usize);
            for stretch in self.material(line) {
                let [first, end] = [stretch.low, stretch.high].map(|it| (it / self.grid.pitch - 0.5).ceil() as usize);
                for step in first.max(1)..end.min(counts[line.axis] - 1) {
                    node[line.axis] = step;
                    votes[node.x + counts[0] * (node.y + counts[1] * node.z)] += 1;
                }
            }
        }
        votes.into_iter().map(|votes| votes >= 2).collect()
    }

    /// Where the surface is between a node and the next along an axis. `leaves` if the first is in the material.
    fn crossing(&self, node: [usize; 3], axis: usize, leaves: bool) -> (Line, f64) {
        let line = self.grid.line(axis, across(axis).map(|other| node[other]));
        let edge = Span::new(node[axis] as f64 + 0.5, node[axis] as f64 + 1.5);
        let ends = self.material(line).map(|stretch| if leaves { stretch.high } else { stretch.low });
        let within = Span::of(ends.filter(|end| edge.holds(end / self.grid.pitch)));
        let along = if leaves { within.high } else { within.low };
        (line, if along.is_finite() { along } else { edge.middle() * self.grid.pitch })
    }

    /// Whether a neighbouring line crosses at the same place, each way across.
    fn is_flat(&self, node: [usize; 3], axis: usize, along: f64, leaves: bool) -> bool {
        across(axis).into_iter().all(|other| {
            let steps = [node[other].wrapping_sub(1), node[other] + 1];
            steps.into_iter().filter(|&step| step < self.grid.counts[other]).any(|step| {
                let mut neighbour = node;
                neighbour[other] = step;
                (self.crossing(neighbour, axis, leaves).1 - along).abs() < SAME_LEVEL
            })
        })
    }
}

impl Vertex {
    fn add(&mut self, crossing: Vector, flat_across: Option<usize>) {
        self.sum += crossing;
        self.count += 1.0;
        if let Some(axis) = flat_across {
            self.pinned[axis] = Some(crossing[axis]);
        }
    }

    fn place(&self) -> Vector {
        Vector::from_fn(|axis, _| self.pinned[axis].unwrap_or(self.sum[axis] / self.count))
    }
}
