//! Boxes, tubes and prisms as triangles, of which blanks and fixtures are made.

use std::f64::consts::TAU;

use sidecad_brep::geometry::{Axis, Frame, Point, Span, Uv};
use sidecad_brep::model::{FaceId, Mesh};

use crate::facets::Facets;
use crate::outline::Outline;

/// Several solids in one mesh. Each has a face number of its own.
#[derive(Default)]
pub struct PlainSolids {
    mesh: Mesh,
    count: u32,
}

impl PlainSolids {
    /// A box from its spans along a frame's axes. One with no volume is left out.
    pub fn add_box(&mut self, frame: &Frame, [x, y, z]: [Span; 3]) {
        if [x, y, z].iter().all(|span| span.length() > 0.0) {
            let plan = [[x.low, y.low], [x.high, y.low], [x.high, y.high], [x.low, y.high]];
            let ring = |height: f64| Vec::from(plan.map(|[x, y]| frame.point(x, y, height)));
            let middle = |height: f64| vec![frame.point(x.middle(), y.middle(), height); plan.len()];
            self.add_rings(&[middle(z.low), ring(z.low), ring(z.high), middle(z.high)]);
        }
    }

    /// A tube with so many sides, whose corners are at these radii. It is a rod if the inner one is zero.
    pub fn add_tube(&mut self, axis: Axis, radii: Span, heights: Span, sides: u32) {
        let frame = Frame::along(axis);
        let ring = |radius: f64, height: f64| {
            let spokes = (0..sides).map(|side| frame.spoke(TAU * f64::from(side) / f64::from(sides)).0);
            Vec::from_iter(spokes.map(|spoke| axis.at(height) + spoke * radius))
        };
        let Span { low, high } = heights;
        let mut rings =
            vec![ring(radii.low, low), ring(radii.high, low), ring(radii.high, high), ring(radii.low, high)];
        if radii.low > 0.0 {
            rings.push(ring(radii.low, low));
        }
        self.add_rings(&rings);
    }

    /// An outline in a frame's x and y, between two planes whose `heights` are given for each place.
    pub fn add_prism(&mut self, frame: &Frame, outline: &Outline, heights: impl Fn(Uv) -> Span) {
        let first = self.mesh.points.len() as u32;
        let (mut corners, mut holes, mut triangles) = (Vec::<Uv>::new(), Vec::new(), Vec::new());
        // Each corner has a point at the back, and the next one at the front.
        let [back, front] = [0, 1].map(|end| move |corner: u32| first + 2 * corner + end);
        for (index, polygon) in outline.polygons().enumerate() {
            let (start, count) = (corners.len() as u32, polygon.corners().len() as u32);
            for side in 0..count {
                let [from, to] = [side, (side + 1) % count].map(|corner| start + corner);
                let [from, to] = if index == 0 { [from, to] } else { [to, from] };
                triangles.extend([[back(from), back(to), front(to)], [back(from), front(to), front(from)]]);
            }
            if index > 0 {
                holes.push(start);
            }
            corners.extend(polygon.corners());
        }
        let mut cap = Vec::<u32>::new();
        earcut::Earcut::new().earcut(corners.iter().map(|&corner| corner.into()), &holes, &mut cap);
        for &[a, b, c] in cap.as_chunks().0 {
            let [first, second, third] = [a, b, c].map(|corner| corners[corner as usize]);
            let [a, b, c] = if (second - first).perp(&(third - first)) < 0.0 { [c, b, a] } else { [a, b, c] };
            triangles.extend([[c, b, a].map(back), [a, b, c].map(front)]);
        }
        for corner in corners {
            let Span { low, high } = heights(corner);
            self.mesh.points.extend([low, high].map(|height| frame.point(corner.x, corner.y, height)));
        }
        self.mesh.faces.extend(triangles.iter().map(|_| FaceId(self.count)));
        self.mesh.triangles.extend(triangles);
        self.count += 1;
    }

    /// Joins each anticlockwise ring of points to the next, going out along the bottom and up the outside.
    fn add_rings(&mut self, rings: &[Vec<Point>]) {
        let (first, count) = (self.mesh.points.len(), rings[0].len());
        self.mesh.points.extend(rings.iter().flatten());
        for (ring, side) in (1..rings.len()).flat_map(|ring| (0..count).map(move |side| (ring, side))) {
            let at = |ring: usize, side: usize| first + ring * count + side % count;
            let [a, b, c, d] = [at(ring - 1, side), at(ring - 1, side + 1), at(ring, side + 1), at(ring, side)];
            for (triangle, [from, to]) in [([a, b, c], [a, b]), ([a, c, d], [c, d])] {
                if self.mesh.points[from] != self.mesh.points[to] {
                    self.mesh.triangles.push(triangle.map(|corner| corner as u32));
                    self.mesh.faces.push(FaceId(self.count));
                }
            }
        }
        self.count += 1;
    }

    pub fn into_facets(self) -> Facets {
        Facets::new(self.mesh)
    }
}
