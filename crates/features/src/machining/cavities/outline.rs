//! All the walls of a cavity as seen along the tool's axis.

use sidecad_brep::geometry::{Frame, Point, Uv, Vector};
use sidecad_brep::model::NodeId;

use super::wall::{Circle, Line, Wall};
use crate::machining::context::Context;

#[derive(Clone, Debug)]
pub struct Outline {
    /// z is the tool's axis; the origin is the middle of the stock.
    pub frame: Frame,
    pub walls: Vec<Wall>,
    /// The lines at which a notch is open, short of the sides of the stock.
    pub openings: Vec<Line>,
    /// Half of the stock's size along x and y.
    pub half_stock: Uv,
    pub tolerance: f64,
}

impl Outline {
    pub fn new(context: &Context, walls: &[NodeId], up: &Vector) -> Self {
        let (work, envelope) = (context.work, &context.envelope);
        let x = context.along_stock(up).unwrap_or_else(|| work.boundary_sample(walls[0]).normal);
        let frame = Frame::new(envelope.frame.origin, *up, x);
        let level = work.extent(walls.iter().copied(), up).low - frame.origin.coords.dot(up);
        let mut by_surface = walls.to_vec();
        by_surface.sort_by_key(|&node| work.surface_class(node));
        let surfaces = by_surface.chunk_by(|&a, &b| work.surface_class(a) == work.surface_class(b));
        Self {
            frame,
            walls: surfaces.map(|nodes| Wall::new(work, &frame, nodes, level)).collect(),
            openings: Vec::new(),
            half_stock: Uv::new(envelope.reach(&frame.x), envelope.reach(&frame.y)),
            tolerance: work.loose_tolerance(),
        }
    }

    /// The same, with the flat walls at these ascending indices taken as open sides.
    pub fn opened_at(&self, indices: &[usize]) -> Self {
        let mut outline = self.clone();
        for &index in indices.iter().rev() {
            let wall = outline.walls.remove(index);
            outline.openings.extend(wall.line());
        }
        outline
    }

    /// Whether a wall is an arc that is tangent to a line.
    pub fn is_tangent(&self, wall: &Wall, line: Line) -> bool {
        wall.circle().is_some_and(|circle| (line.height(&circle.centre) - circle.radius).abs() < self.tolerance)
    }

    pub fn lines(&self) -> impl Iterator<Item = Line> + Clone {
        self.walls.iter().filter_map(Wall::line)
    }

    pub fn arcs(&self) -> impl Iterator<Item = Circle> + Clone {
        self.walls.iter().filter_map(Wall::circle)
    }

    pub fn has_arc(&self) -> bool {
        self.arcs().next().is_some()
    }

    /// Its lines, if it has just two walls and both are flat.
    pub fn two_lines(&self) -> Option<[Line; 2]> {
        let [first, second] = &self.walls[..] else { return None };
        Some([first.line()?, second.line()?])
    }

    pub fn points(&self) -> impl Iterator<Item = Uv> + Clone {
        self.walls.iter().flat_map(|wall| &wall.points).copied()
    }

    /// A direction of the view, in space.
    pub fn direction(&self, direction: Uv) -> Vector {
        self.frame.x * direction.x + self.frame.y * direction.y
    }

    /// A point of the view, in space.
    pub fn point(&self, point: Uv, height: f64) -> Point {
        self.frame.point(point.x, point.y, height)
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Outline;

    use crate::testing::{MIDDLE, block_with, check};

    #[test]
    fn rounded_corners_are_not_walls() {
        let part = block_with(|part, top| part.sink(top, &Outline::rectangle(MIDDLE, [40.0, 20.0], 3.0), 8.0));
        check(&part, &["rectangular pocket: length 40, width 20, depth 8, corner radius 3"]);
    }

    #[test]
    fn a_relief_does_not_add_to_the_sizes() {
        // A half circle through the corner at (70, 40), on a chord of 5.
        let corners = [[30.0, 20.0, 0.0], [70.0, 20.0, 0.0], [70.0, 37.0, 180.0], [66.0, 40.0, 0.0], [30.0, 40.0, 0.0]];
        let part = block_with(|part, top| part.sink(top, &Outline::with_arcs(&corners), 8.0));
        check(&part, &["rectangular pocket: length 40, width 20, depth 8, relief radius 2.5"]);
    }
}
