//! The block or bar that a part is made from.

use sidecad_brep::geometry::{
    Axis, Frame, Point, Span, Surface, Uv, Vector, convex_hull, least, parallel, perpendicular,
};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

/// The least that holds the part, with no allowance.
#[derive(Clone, Copy, Debug)]
pub enum Stock {
    Block(Block),
    /// The axis's origin is the middle of the bar.
    Bar {
        axis: Axis,
        diameter: f64,
        length: f64,
    },
}

/// A box centred on its frame's origin, longest along x and shortest along z.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub frame: Frame,
    pub size: Vector,
}

impl Block {
    /// The box in these axes around a body.
    fn around(work: &Workpiece, frame: &Frame) -> Self {
        let mut spans = [frame.x, frame.y, frame.z].map(|axis| (axis, work.solid.whole_extent(&axis)));
        spans.sort_by(|(_, a), (_, b)| b.length().total_cmp(&a.length()));
        let origin = spans.iter().map(|(axis, span)| axis * span.middle()).sum::<Vector>().into();
        let [(longest, _), _, (shortest, _)] = spans;
        Self { frame: Frame::new(origin, shortest, longest), size: spans.map(|(_, span)| span.length()).into() }
    }

    pub fn axes(&self) -> [Vector; 3] {
        [self.frame.x, self.frame.y, self.frame.z]
    }

    /// The outward normals of the six sides.
    pub fn side_normals(&self) -> impl Iterator<Item = Vector> + use<> {
        self.axes().into_iter().flat_map(|axis| [axis, -axis])
    }

    /// Whether a direction is parallel to one of the box's edges.
    pub fn is_along(&self, direction: &Vector) -> bool {
        self.axes().iter().any(|axis| parallel(axis, direction))
    }

    /// Half of the box's width along a direction.
    pub fn reach(&self, direction: &Vector) -> f64 {
        self.frame.local_vector(direction).abs().dot(&self.size) / 2.0
    }

    /// Whether the face is a plane on one of the box's sides.
    pub fn has_side(&self, work: &Workpiece, node: NodeId) -> bool {
        work.plane(node).is_some_and(|plane| {
            let depth = self.reach(&plane.direction)
                - (work.boundary_sample(node).point - self.frame.origin).dot(&plane.direction);
            self.is_along(&plane.direction) && depth < work.loose_tolerance()
        })
    }
}

/// Two boxes around a body, which are most often the same.
pub struct Blocks {
    /// Along the directions that the part was drawn in. Its sides tell a step from a slot.
    pub drawn: Block,
    /// The one to buy.
    pub tightest: Block,
}

/// A normal or an axis that some faces share.
struct MainDirection {
    direction: Vector,
    /// The area of those planes, and the radius times the length of those cylinders.
    weight: f64,
}

pub fn blocks(work: &Workpiece) -> Blocks {
    /// The tightest box is sought among chords, which stand in for curves. Unless its volume is under this share of
    /// the drawn box's, the gain may be theirs, and is not worth cutting every face askew.
    const REAL_GAIN: f64 = 0.9;
    let directions = main_directions(work);
    let tightest = tightest_frame(work, &directions);
    let drawn = Block::around(work, &drawn_frame(&directions, tightest));
    if drawn.is_along(&tightest.x) && drawn.is_along(&tightest.z) {
        return Blocks { drawn, tightest: drawn };
    }
    let tightest = Block::around(work, &tightest);
    let is_smaller = tightest.size.product() < REAL_GAIN * drawn.size.product();
    Blocks { drawn, tightest: if is_smaller { tightest } else { drawn } }
}

/// The axes along which most of the faces lie: those of two main directions that are square, or the tightest box's.
fn drawn_frame(directions: &[MainDirection], tightest: Frame) -> Frame {
    let weight = |frame: &Frame| -> f64 {
        let is_axis = |direction| [frame.x, frame.y, frame.z].iter().any(|axis| parallel(axis, direction));
        directions.iter().filter(|main| is_axis(&main.direction)).map(|main| main.weight).sum()
    };
    let pairs = directions.iter().enumerate().flat_map(|(index, lesser)| {
        directions[..index].iter().map(move |greater| (lesser.direction, greater.direction))
    });
    let square = pairs.filter(|(x, z)| perpendicular(x, z)).map(|(x, z)| Frame::new(Point::origin(), z, x));
    least(square.chain([tightest]), |frame| -weight(frame)).unwrap_or(tightest)
}

/// The axes of the smallest box that has an edge along one of the three greatest directions. A body with no planes and
/// no cylinders has its principal axes tried instead.
fn tightest_frame(work: &Workpiece, directions: &[MainDirection]) -> Frame {
    let cloud = hull_points(work);
    let mut ups: Vec<_> = directions.iter().take(3).map(|main| main.direction).collect();
    if ups.is_empty() {
        ups = principal_axes(&cloud);
    }
    match least(ups.iter().filter_map(|up| tightest_about(&cloud, *up)), |&(_, volume)| volume) {
        Some((frame, _)) => frame,
        None => Frame::along(Axis::new(Point::origin(), Vector::z())),
    }
}

/// The normals and axes with the most area behind them, the greatest first.
fn main_directions(work: &Workpiece) -> Vec<MainDirection> {
    /// Each face is compared with all that are kept, and a faceted body has as many directions as faces.
    const MOST_KEPT: usize = 64;
    /// Each pair of those that are used is tried as a frame.
    const MOST_USED: usize = 12;
    let weighed = |node| match work.surface(node) {
        Surface::Plane(frame) => Some(MainDirection { direction: frame.z, weight: work.area(node) }),
        Surface::Cylinder { frame, radius } => {
            Some(MainDirection { direction: frame.z, weight: radius * work.extent([node], &frame.z).length() })
        }
        _ => None,
    };
    let mut faces: Vec<_> = work.nodes().filter_map(weighed).collect();
    faces.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let mut directions = Vec::<MainDirection>::new();
    for face in faces {
        match directions.iter().position(|known| parallel(&known.direction, &face.direction)) {
            Some(known) => directions[known].weight += face.weight,
            None if directions.len() < MOST_KEPT => directions.push(face),
            None => {}
        }
    }
    directions.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    directions.truncate(MOST_USED);
    directions
}

/// Points that hold the body's hull: those of all edges but the rims of openings in planes.
pub fn hull_points(work: &Workpiece) -> Vec<Point> {
    let mut outside = work.body.edges.map(|edge| edge.faces().next().is_some());
    for node in work.nodes().filter(|&node| work.plane(node).is_some()) {
        let openings = work.body.graph.nodes[node].loops.iter().filter(|boundary| !boundary.outer);
        for side in openings.flat_map(|opening| &opening.sides) {
            outside[side.coedge.edge] = false;
        }
    }
    outside.ids().filter(|&edge| outside[edge]).flat_map(|edge| work.solid.edge_points(edge)).copied().collect()
}

fn principal_axes(cloud: &[Point]) -> Vec<Vector> {
    const MOST_ITERATIONS: usize = 100;
    let mean = cloud.iter().map(|point| point.coords).sum::<Vector>() / cloud.len().max(1) as f64;
    let spread: nalgebra::Matrix3<f64> =
        cloud.iter().map(|point| (point.coords - mean) * (point.coords - mean).transpose()).sum();
    spread
        .try_symmetric_eigen(f64::EPSILON, MOST_ITERATIONS)
        .map_or(Vec::new(), |eigen| eigen.eigenvectors.column_iter().map(Into::into).collect())
}

/// The smallest box with one axis given, and its volume. One of its sides lies along the hull.
fn tightest_about(cloud: &[Point], up: Vector) -> Option<(Frame, f64)> {
    /// Of the hull's sides, the longest first.
    const MOST_TRIED: usize = 32;
    let frame = Frame::along(Axis::new(Point::origin(), up));
    let hull = convex_hull(cloud.iter().map(|point| frame.local(point).xy()).collect());
    let mut sides: Vec<Uv> = hull.iter().zip(hull.iter().cycle().skip(1)).map(|(from, to)| to - from).collect();
    sides.sort_by(|a, b| b.norm_squared().total_cmp(&a.norm_squared()));
    let area = |side: &Uv| {
        Span::of(hull.iter().map(|point| point.dot(side))).length()
            * Span::of(hull.iter().map(|point| point.perp(side))).length()
    };
    let side = least(sides.iter().take(MOST_TRIED).filter_map(|side| side.try_normalize(0.0)), area)?;
    let height = Span::of(cloud.iter().map(|point| point.coords.dot(&up))).length();
    Some((Frame::new(frame.origin, up, frame.x * side.x + frame.y * side.y), area(&side) * height))
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use super::*;
    use crate::Options;
    use crate::testing::{MIDDLE, block_with, recognised};

    #[track_caller]
    fn check(part: Part, size: [f64; 3], middle: [f64; 3]) {
        let Stock::Block(block) = recognised(&part, &Options::default()).stock else { panic!("it is no block") };
        assert!((block.size - Vector::from(size)).norm() < 1e-6, "{block:?}");
        assert!((block.frame.origin - Point::from(middle)).norm() < 1e-6, "{block:?}");
    }

    #[test]
    fn a_block_holds_all_of_the_part_with_its_longest_side_first() {
        check(Part::block(30.0, 20.0, 50.0), [50.0, 30.0, 20.0], [15.0, 10.0, 25.0]);
        let with_boss = block_with(|part, top| part.raise(top, &Outline::circle(MIDDLE, 10.0), 6.0));
        check(with_boss, [100.0, 60.0, 26.0], [50.0, 30.0, 13.0]);
    }

    #[test]
    fn it_follows_the_part_and_not_the_files_axes() {
        let askew = Outline::polygon(&[[0.0, 0.0], [80.0, 60.0], [50.0, 100.0], [-30.0, 40.0]]);
        check(Part::extruded(&askew, 20.0), [100.0, 50.0, 20.0], [25.0, 50.0, 10.0]);
    }

    #[test]
    fn a_diagonal_strip_is_bought_along_its_length() {
        // Steps along x and y make most of its faces, and it runs along (4, 3).
        let lower =
            (0..5).map(f64::from).flat_map(|step| [[40.0 * step, 30.0 * step], [40.0 * step + 40.0, 30.0 * step]]);
        let upper = (1..6)
            .map(f64::from)
            .rev()
            .flat_map(|step| [[40.0 * step, 30.0 * step + 30.0], [40.0 * step - 40.0, 30.0 * step + 30.0]]);
        let body = Part::extruded(&Outline::polygon(&Vec::from_iter(lower.chain(upper))), 20.0).body();
        let Blocks { drawn, tightest } = blocks(&Workpiece::new(&body, &Default::default()));
        assert!((drawn.size - Vector::new(200.0, 180.0, 20.0)).norm() < 1e-6, "{drawn:?}");
        assert!((tightest.size - Vector::new(268.0, 72.0, 20.0)).norm() < 1e-6, "{tightest:?}");
    }
}
