//! Rolled and extruded sections, found by gauging the walls along each side of the box around the body.
//!
//! ```text
//!   ┌───┐   ──┬──   ┌───   │
//!   │   │     │     │      │
//!   └───┘   ──┴──   └───   └───
//!   hollow   beam  channel  angle
//! ```

use sidecad_brep::geometry::{Axis, Frame, Point, Vector, least, parallel, perpendicular};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::ends::Ends;
use super::{MadeFrom, StockForm};
use crate::{Block, Evidence, SizeName};

/// Where a side is gauged, as shares of its width from its middle: toward each edge, and in the middle.
const ACROSS: [f64; 3] = [-0.25, 0.0, 0.25];
/// And as shares of the length. Holes and mitres spoil some of these.
const ALONG: [f64; 5] = [0.0, -0.21, 0.23, -0.43, 0.45];
/// The thickest wall, as a share of the section's size square to it.
const THICKEST: f64 = 0.34;

/// The share of a section's surface that may be left to machine.
const MOST_MACHINED: f64 = 0.4;

/// One of the four long sides of the box.
#[derive(Clone, Copy)]
struct Side {
    /// In its middle, looking out.
    plane: Axis,
    width: f64,
    /// Of the wall that lies along it, at each place across.
    thickness: [Option<f64>; 3],
}

/// A length of section, before it is named.
struct Gauge<'a> {
    work: &'a Workpiece<'a>,
    frame: Frame,
    length: f64,
}

pub fn find(work: &Workpiece, block: &Block) -> Option<MadeFrom> {
    /// The share of the flat faces that run along a section at the least. A short length of a heavy beam has little more.
    const LENGTHWISE: f64 = 0.45;
    let planes = || work.nodes().filter_map(|node| Some((work.plane(node)?.direction, work.area(node))));
    let whole: f64 = planes().map(|(_, area)| area).sum();
    let is_lengthwise = |axis: &Vector| {
        planes().filter(|(normal, _)| perpendicular(normal, axis)).map(|(_, area)| area).sum::<f64>()
            > LENGTHWISE * whole
    };
    block.axes().into_iter().filter(is_lengthwise).find_map(|axis| along(work, block, axis))
}

fn along(work: &Workpiece, block: &Block, along: Vector) -> Option<MadeFrom> {
    /// The area of the walls' inner faces, as a share of their outer ones'. It is nearly 1 but for the corners.
    const LEAST_INSIDE: f64 = 0.4;
    let planes = work.nodes().filter(|&node| work.plane(node).is_some_and(|it| perpendicular(&it.direction, &along)));
    let (outer, inner): (Vec<_>, Vec<_>) = planes.partition(|&node| block.has_side(work, node));
    let area = |nodes: &[NodeId]| nodes.iter().map(|&node| work.area(node)).sum::<f64>();
    if area(&inner) < LEAST_INSIDE * area(&outer) {
        return None;
    }
    let across = block.axes().into_iter().find(|axis| perpendicular(axis, &along))?;
    let frame = Frame::new(block.frame.origin, along, across);
    let gauge = Gauge { work, frame, length: 2.0 * block.reach(&along) };
    // A section is open from end to end, at its middle or else beside its web.
    let is_open = |x: f64, y: f64| {
        let start = frame.point(x * block.reach(&frame.x), y * block.reach(&frame.y), -gauge.length);
        work.escapes(start, along)
    };
    if !(is_open(0.0, 0.0) || is_open(0.5, 0.0) && is_open(-0.5, 0.0) || is_open(0.0, 0.5) && is_open(0.0, -0.5)) {
        return None;
    }
    let sides = [frame.x, frame.y, -frame.x, -frame.y].map(|outward| gauge.side(block, outward));
    (0..4).find_map(|first| gauge.named(std::array::from_fn(|turn| sides[(first + turn) % 4])))
}

impl Side {
    /// Of a wall that runs right across it.
    fn wall(&self) -> Option<f64> {
        self.thickness[1].filter(|_| self.thickness.iter().all(Option::is_some))
    }

    fn depth_of(&self, point: &Point) -> f64 {
        -self.plane.height(point)
    }
}

impl Gauge<'_> {
    fn side(&self, block: &Block, outward: Vector) -> Side {
        let across = self.frame.z.cross(&outward);
        let plane = Axis::new(self.frame.origin + outward * block.reach(&outward), outward);
        let width = 2.0 * block.reach(&across);
        let thickness = ACROSS.map(|share| {
            let (depth, thickness) = self.first_wall(plane, across * share * width)?;
            (depth < self.work.loose_tolerance() && thickness < THICKEST * 2.0 * block.reach(&outward))
                .then_some(thickness)
        });
        Side { plane, width, thickness }
    }

    /// How deep under a side the first wall begins, and how thick it is: the median along the length.
    fn first_wall(&self, side: Axis, aside: Vector) -> Option<(f64, f64)> {
        let start = self.work.clearance();
        let mut walls: Vec<_> = ALONG
            .iter()
            .filter_map(|share| {
                let ray = Axis::new(side.at(start) + aside + self.frame.z * (share * self.length), -side.direction);
                let entry = self.work.solid.cast(ray, f64::INFINITY)?.distance;
                let exit = self.work.solid.cast(Axis::new(ray.at(entry + start), ray.direction), f64::INFINITY)?;
                Some((entry - start, exit.distance + start))
            })
            .collect();
        // Where there is a hole, the ray goes on to the far wall.
        let nearest = least(walls.iter().map(|&(depth, _)| depth), |&depth| depth)? + self.work.loose_tolerance();
        walls.retain(|&(depth, _)| depth < nearest);
        walls.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        walls.get(walls.len() / 2).copied()
    }

    /// The section, if it has a wall or a flange along the first of these sides, which go round it in order.
    fn named(&self, sides @ [first, second, third, fourth]: [Side; 4]) -> Option<MadeFrom> {
        use SizeName::{FlangeThickness, Height, Wall, Width};
        let are_equal = |a: f64, b: f64| (a - b).abs() < 2.0 * self.work.loose_tolerance();
        let [long, short] = [first.width.max(second.width), first.width.min(second.width)];
        let (form, [height, width, wall], flange) = match sides.map(|side| side.wall()) {
            [Some(a), Some(b), Some(c), Some(d)] if [b, c, d].into_iter().all(|other| are_equal(a, other)) => {
                (StockForm::HollowSection, [long, short, a], None)
            }
            [Some(a), Some(web), Some(c), None] if are_equal(a, c) => {
                (StockForm::Channel, [second.width, first.width, web], Some(a))
            }
            [Some(a), Some(b), None, None] if are_equal(a, b) => (StockForm::Angle, [long, short, a], None),
            [None, None, None, None] => {
                let flanges = [first, third].map(|side| side.thickness[0].zip(side.thickness[2]));
                let [Some((a, b)), Some((c, d))] = flanges else { return None };
                let (depth, web) = self.first_wall(second.plane, Vector::zeros())?;
                let is_even = [b, c, d].into_iter().all(|other| are_equal(a, other));
                if !is_even || !are_equal(2.0 * depth + web, first.width) {
                    return None;
                }
                (StockForm::Beam, [second.width, first.width, web], Some(a))
            }
            _ => return None,
        };
        // How far a point is outside each wall's inner face. A flange may thicken toward its root.
        let beyond = |point: &Point| {
            let past = |side: Side, thickness: f64| side.depth_of(point) - thickness;
            let flanges = flange.map(|flange| [first, third].map(|side| past(side, 1.45 * flange)));
            match (form, flanges) {
                (StockForm::Beam, Some([a, c])) => {
                    [a.min(c), (second.depth_of(point) - width / 2.0).abs() - wall / 2.0]
                }
                (_, Some([a, c])) => [a.min(c), past(second, wall)],
                (StockForm::Angle, _) => [past(first, wall), past(second, wall)],
                _ => [past(first, wall).min(past(third, wall)), past(second, wall).min(past(fourth, wall))],
            }
        };
        // The root radius fills the corner between two walls.
        let root = 4.0 * flange.unwrap_or(wall).max(wall);
        let is_inside = |point: &Point| {
            let [a, b] = beyond(point);
            a.min(b) < self.work.loose_tolerance() || a + b < root
        };
        if !self.work.body.vertices.iter().all(is_inside) {
            return None;
        }
        let sizes = [(Height, Some(height)), (Width, Some(width)), (Wall, Some(wall)), (FlangeThickness, flange)];
        let frame = Frame::new(self.frame.origin, self.frame.z, second.plane.direction);
        // A plane of the stock is one of the box's sides, the inner face of a wall, or a flange that tapers.
        let is_stock_plane = |plane: Axis| {
            let side = sides.iter().find(|side| parallel(&side.plane.direction, &plane.direction));
            side.is_none_or(|side| {
                let (depth, across) = (side.depth_of(&plane.origin), height + width - side.width);
                let depths = [0.0, wall, flange.unwrap_or(wall), (across - wall) / 2.0];
                depths.into_iter().any(|known| are_equal(depth, known) || are_equal(across - depth, known))
            })
        };
        let reading = self.reading(form, frame, sizes, is_stock_plane);
        // A block that is bored out every way has thin walls too, but little of its surface is theirs.
        let area = |nodes: &mut dyn Iterator<Item = NodeId>| nodes.map(|node| self.work.area(node)).sum::<f64>();
        let left = area(&mut reading.to_machine.iter().copied());
        (left < MOST_MACHINED * area(&mut self.work.nodes())).then_some(reading)
    }

    fn reading(
        &self,
        form: StockForm,
        frame: Frame,
        sizes: [(SizeName, Option<f64>); 4],
        is_stock_plane: impl Fn(Axis) -> bool,
    ) -> MadeFrom {
        /// The share of the length that a face of the stock keeps at the least, between two mitres.
        const KEPT: f64 = 0.4;
        /// The thickest web of a rolled channel, as a share of its height.
        const STOUTEST_CHANNEL: f64 = 0.13;
        let work = self.work;
        let ends = Ends::along(work, frame.z);
        let is_rolled = |node: NodeId| {
            let pieces = work.faces_on_surface(node).iter().copied();
            work.is_upright(node, &frame.z)
                && (work.plane(node).is_none_or(&is_stock_plane) || work.draft(node).is_some())
                && work.extent(pieces, &frame.z).length() > KEPT * self.length
        };
        let given: Vec<_> = work.nodes().filter(|&node| ends.has(work, node) || is_rolled(node)).collect();
        let has_radius = given.iter().any(|&node| work.cylinder(node).is_some());
        let sizes = sizes.into_iter().chain(ends.sizes());
        let reading = MadeFrom::new(work, form, frame, sizes, |node| given.binary_search(&node).is_ok());
        // With no radius anywhere it may as well be milled, though extruded aluminium has none either. So may a clevis.
        let is_clevis = form == StockForm::Channel
            && reading.size(SizeName::Wall) > reading.size(SizeName::Height).map(|height| STOUTEST_CHANNEL * height);
        MadeFrom { evidence: if has_radius && !is_clevis { Evidence::Tested } else { Evidence::Inferred }, ..reading }
    }
}
