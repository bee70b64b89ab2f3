//! A slit that is too deep for an end mill, as a clamp has. A slitting saw comes in edgewise and runs along it.
//!
//! ```text
//!        ╭───────╮
//!   ┌────┼─┐  ●  │   the saw, with its arbor outside the part
//!   │    ╰─┼─────╯
//!   └──────┘
//! ```

use sidecad_brep::geometry::{Axis, Frame, Span, Vector, aligned, least, perpendicular};
use sidecad_brep::model::NodeId;
use sidecad_features::Feature;

use super::cut::{Approach, Cut, Geometry, Slot};
use crate::access::{Access, Reach};
use crate::shop::Shape;

/// The share of a slit's area that its two walls have at the least.
const WALLS: f64 = 0.7;
/// Millimetres from the middle of the saw to the part: the arbor's radius, and its clearance.
const ARBOR: f64 = 20.0;
/// The places at which the saw's way is tested, from the slit's floor to the outside.
const PLACES: u8 = 12;

/// None unless the faces are two parallel walls with at most a flat floor, and the saw's way is free of the part.
pub fn cut(access: Access, feature: &Feature, nodes: &[NodeId]) -> Option<Cut> {
    let (part, work) = (access.part, &access.part.work);
    let wall = work.plane(least(nodes.iter().copied(), |&node| -work.area(node))?)?;
    let normal = wall.direction;
    let looks = |node: NodeId, toward: &Vector| work.plane(node).is_some_and(|plane| aligned(&plane.direction, toward));
    let (walls, others): (Vec<_>, Vec<_>) =
        nodes.iter().partition(|&&node| looks(node, &normal) || looks(node, &-normal));
    let area = |nodes: &[NodeId]| nodes.iter().map(|&node| work.area(node)).sum::<f64>();
    let across = work.extent(walls.iter().copied(), &normal);
    let is_on_side = |&node: &NodeId| {
        let side = if looks(node, &normal) { across.low } else { across.high };
        (work.extent([node], &normal).middle() - side).abs() < work.loose_tolerance()
    };
    if across.length() < work.loose_tolerance() || area(&walls) < WALLS * area(nodes) || !walls.iter().all(is_on_side) {
        return None;
    }
    let Frame { x, y, z, .. } = part.frame;
    let sides = [feature.frame.z, x, y, z].into_iter().flat_map(|side| [side, -side]);
    let entries = sides.filter(|side| perpendicular(side, &normal) && others.iter().all(|&node| looks(node, side)));
    let depth_from = |entry: &Vector| part.top(entry) - work.extent(nodes.iter().copied(), entry).low;
    let is_free = |&entry: &Vector| {
        let (along, depths) = (entry.cross(&normal), work.extent(nodes.iter().copied(), &entry));
        let start = normal * across.middle() - along * (part.top(&-along) + 1.0);
        let heights = Span::new(depths.low + work.loose_tolerance(), part.top(&entry));
        (0..=PLACES)
            .all(|step| work.escapes((start + entry * heights.at(f64::from(step) / f64::from(PLACES))).into(), along))
    };
    let entry = least(entries.filter(is_free), depth_from)?;
    let (along, depth) = (entry.cross(&normal), depth_from(&entry));
    let length = Span::new(-part.top(&-along), part.top(&along));
    let middle = normal * across.middle() + entry * (part.top(&entry) - depth / 2.0);
    let approach = |direction: Vector| Approach {
        room: across.length(),
        ..Approach::new(direction, Geometry::Hidden { dovetail_angle: None }, Reach::of_depth(depth))
    };
    Some(Cut {
        slot: Some(Slot { ends: [length.low, length.high].map(|end| (middle + along * end).into()), width: depth }),
        axis: Some(Axis::new((middle + entry * (depth / 2.0 + ARBOR) + along * length.middle()).into(), normal)),
        diameter: Some(2.0 * (depth + ARBOR)),
        depth: Some(depth),
        volume: area(&walls) / 2.0 * across.length(),
        ..Cut::new(work, Shape::Slit, nodes.to_vec(), vec![approach(normal), approach(-normal)])
    })
}
