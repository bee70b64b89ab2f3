//! Keyways. One in a bore is a kind of its own; one in a shaft is a pocket or a slot, which is marked as a keyway.
//!
//! ```text
//!      ┌─┐        ╭─┐ ┌─╮
//!    ╭─╯ ╰─╮      │ └─┘ │
//!    ╰─────╯      ╰─────╯
//! ```

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Frame, Span, aligned, parallel};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::context::Context;
use crate::findings::Findings;
use crate::{Feature, Kind, Profile, Role, SizeName, Trait};

/// A key's width, in diameters of its shaft. ISO 773's run from a fifth to a third.
const WIDTH: Span = Span { low: 0.1, high: 0.45 };
/// In a keyway's widths. ISO 773's run from a quarter to a half.
const DEPTH_IN_BORE: Span = Span { low: 0.1, high: 0.8 };
/// The deepest keyway in a shaft, in its widths. A deeper slot is for something else.
const DEEPEST: f64 = 1.1;

/// Each plane that is the floor of one.
pub fn in_bores(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.work;
    for floor in findings.free() {
        work.cancel.check()?;
        if findings.is_free(floor)
            && let Some(keyway) = with_floor(work, findings, floor)
        {
            findings.add(keyway);
        }
    }
    Ok(())
}

fn with_floor(work: &Workpiece, findings: &Findings, floor: NodeId) -> Option<Feature> {
    let bore_beside = |wall: NodeId| {
        let is_bore = |node| work.cylinder(node).is_some() && findings.owner(node).is_some_and(Feature::is_hole);
        let mut bores = work.outer_links(wall).filter(|link| link.is_convex() && is_bore(link.node));
        bores.find_map(|link| {
            work.cylinder(link.node)
                .filter(|(axis, _)| [wall, floor].iter().all(|&face| work.is_upright(face, &axis.direction)))
        })
    };
    // A set screw or a groove may have cut it in pieces.
    let is_piece = |&piece: &NodeId| piece == floor || findings.is_free(piece) && work.are_in_sight(floor, piece);
    let rising_from = |piece| work.outer_links(piece).filter(|link| link.is_concave()).map(|link| link.node);
    let (axis, radius) = rising_from(floor).filter(|&wall| work.plane(wall).is_some()).find_map(bore_beside)?;
    let floors: Vec<_> = work.faces_on_surface(floor).iter().copied().filter(is_piece).collect();
    let rising = || floors.iter().flat_map(|&piece| rising_from(piece));
    let mut walls: Vec<_> = rising().filter(|&wall| bore_beside(wall).is_some()).collect();
    walls.sort_by_key(|&wall| work.surface_class(wall));
    let sides: Vec<_> = walls.chunk_by(|&a, &b| work.surface_class(a) == work.surface_class(b)).collect();
    let [left, right] = sides[..] else { return None };
    let (first, second) = (work.plane(left[0])?, work.plane(right[0])?);
    let width = first.height(&axis.origin) + second.height(&axis.origin);
    let outward = axis.direction.cross(&first.direction);
    let outward = outward * outward.dot(&axis.radial(&work.boundary_sample(floor).point)).signum();
    let depth = work.extent([floor], &outward).high - axis.origin.coords.dot(&outward) - radius;
    let is_keyway = is_centred(work, &axis, [first, second])
        && WIDTH.holds(width / (2.0 * radius))
        && DEPTH_IN_BORE.holds(depth / width);
    if !is_keyway {
        return None;
    }
    // A blind one ends at a small plane, unless that is the floor of the bore or of an undercut.
    let is_end =
        |&node: &NodeId| work.form(node, &axis).is_some() && work.plane(node).is_some() && findings.is_free(node);
    let ends = work.approaches([floor].into_iter(), [axis.direction, -axis.direction]);
    let up = ends.first().copied().unwrap_or(axis.direction);
    let along = work.extent(floors.iter().copied(), &up);
    let origin = axis.origin + up * (along.high - axis.origin.coords.dot(&up)) + outward * (radius + depth / 2.0);
    let keyway = Feature { through: ends.len() == 2, ..Feature::new(Kind::Keyway, Frame::new(origin, up, outward)) }
        .with_size(SizeName::Length, along.length())
        .with_size(SizeName::Width, width)
        .with_size(SizeName::Depth, depth)
        .with(Role::Wall, walls.iter().chain(&floors).copied())
        .with(Role::Floor, rising().filter(is_end));
    Some(keyway.removing(width * depth * along.length()).reached_from(ends))
}

/// Whether two walls face each other, with the axis halfway between them.
fn is_centred(work: &Workpiece, axis: &Axis, [first, second]: [Axis; 2]) -> bool {
    aligned(&first.direction, &-second.direction)
        && (first.height(&axis.origin) - second.height(&axis.origin)).abs() < work.loose_tolerance()
}

/// Marks the pockets and slots that run along a shaft, over its axis.
pub fn mark_in_shafts(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.work;
    let is_in_shaft = |feature: &Feature| {
        let (Some(width), Some(depth)) = (feature.size(SizeName::Width), feature.size(SizeName::Depth)) else {
            return false;
        };
        // A cutter leaves round ends. With square ones it must be long to be a keyway, and not a window's seat.
        let is_long = feature.size(SizeName::Length).is_some_and(|length| length >= 2.0 * width);
        let is_slot = matches!(feature.kind, Kind::Pocket | Kind::BlindSlot | Kind::ThroughSlot)
            && (matches!(feature.profile, Profile::Obround | Profile::RoundEnd)
                || feature.profile == Profile::Rectangular && is_long);
        let is_shaft = |node| {
            work.cylinder(node).filter(|_| !work.is_hollow(node)).is_some_and(|(axis, radius)| {
                parallel(&axis.direction, &feature.frame.x)
                    && feature.frame.local(&axis.origin).y.abs() < work.loose_tolerance()
                    && WIDTH.holds(width / (2.0 * radius))
            })
        };
        let mut beside = feature.nodes().flat_map(|node| work.outer_links(node)).filter(|link| link.is_convex());
        is_slot && depth < DEEPEST * width && beside.any(|link| is_shaft(link.node))
    };
    findings.revise(is_in_shaft, |feature| feature.traits.push(Trait::Keyway));
    Ok(())
}
