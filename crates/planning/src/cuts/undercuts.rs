//! What no tool sees from straight above: grooves, recesses in bores, T-slots and dovetails.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use sidecad_brep::geometry::{Axis, Span, Vector};
use sidecad_brep::model::NodeId;
use sidecad_features::{Feature, Profile, Role, SizeName};

use super::cut::{Approach, Cut, Geometry, Obstacle, Recess, Slot, size_of};
use super::{general, turned};
use crate::access::{Access, Reach};
use crate::shop::Shape;

/// A slot cutter's neck, as a share of its diameter.
pub const NECK: f64 = 0.45;
/// The sines by which a dovetail's wall overhangs. Less is an upright wall, and more is the roof of a T-slot.
const DOVETAIL_OVERHANG: Range<f64> = 0.05..0.95;
/// The places on its way round a boss at which a cutter's shank is tried. Each covers the way to the next.
const PLACES_AROUND: u16 = 180;

/// Hidden, and square to the tool's axis.
const SQUARE: Geometry = Geometry::Hidden { dovetail_angle: None };

/// A groove around a shaft or a boss, or in the wall of a bore.
pub fn groove(access: Access, feature: &Feature, nodes: Vec<NodeId>) -> Result<Cut, Obstacle> {
    let part = access.part;
    let work = &part.work;
    let axis = feature.frame.axis();
    let radius = size_of(feature, SizeName::Diameter)? / 2.0;
    let width = size_of(feature, SizeName::Width)?;
    let height = Span::new(-width / 2.0, width / 2.0);
    if feature.profile == Profile::Internal {
        let beside = nodes.iter().flat_map(|&node| work.links(node)).filter_map(|link| work.ring(link.node, &axis));
        let bore = beside.filter(|ring| ring.is_inward()).map(|ring| ring.radius.low).fold(radius, f64::min);
        return recess(access, &axis, nodes, Span { low: bore, high: radius }, height);
    }
    let depth = size_of(feature, SizeName::Depth)?;
    let approaches = match part.turning_axis.filter(|own| own.is_coaxial(&axis, &axis.origin, work.tolerance)) {
        Some(turning_axis) => {
            let ends = turned::free_ends(part, &turning_axis, turning_axis.height(&axis.origin));
            ends.into_iter()
                .map(|end| Approach { is_turned: true, ..Approach::new(end, SQUARE, Reach::of_depth(depth)) })
                .collect()
        }
        None => around_boss(access, feature, &nodes, radius + 2.0 * depth, height),
    };
    // A plain blade has to step along a groove that is not square.
    let width = if feature.profile == Profile::Rectangular { width } else { width / 2.0 };
    if_reached(Cut {
        axis: Some(axis),
        diameter: Some(2.0 * (radius + depth)),
        recess: Some(Recess { depth, width }),
        ..Cut::new(work, Shape::Groove, nodes, approaches)
    })
}

/// The ends from which a slot cutter can circle a groove that no lathe can spin, with its shank at this radius.
fn around_boss(access: Access, feature: &Feature, nodes: &[NodeId], radius: f64, height: Span) -> Vec<Approach> {
    let work = &access.part.work;
    let axis = feature.frame.axis();
    let around = |end: Vector| {
        let places =
            (0..PLACES_AROUND).map(|place| feature.frame.spoke(TAU * f64::from(place) / f64::from(PLACES_AROUND)).0);
        places
            .map(|spoke| axis.origin + spoke * radius)
            .all(|place| work.height_map(end).is_clear(&place, TAU * radius / f64::from(2 * PLACES_AROUND)))
    };
    let room = access.room(nodes.iter().copied().filter(|&node| work.plane(node).is_none()));
    let approach = |end: Vector| Approach { room, ..Approach::new(end, SQUARE, reach(access, &axis, height, end)) };
    [axis.direction, -axis.direction].into_iter().filter(|&end| around(end)).map(approach).collect()
}

/// A ring cut out of a bore's wall. `radii` runs from that wall to the ring's floor.
pub fn recess(access: Access, axis: &Axis, nodes: Vec<NodeId>, radii: Span, height: Span) -> Result<Cut, Obstacle> {
    let work = &access.part.work;
    let Span { low: bore, high: floor } = radii;
    let ends = [axis.direction, -axis.direction]
        .into_iter()
        .filter(|&end| work.height_map(end).is_clear(&axis.at(height.middle()), bore - work.facets().tolerance));
    let approach = |end| Approach { room: 2.0 * bore, ..Approach::new(end, SQUARE, reach(access, axis, height, end)) };
    let approaches = turned::add_if_coaxial(access.part, axis, ends.map(approach).collect());
    if_reached(Cut {
        axis: Some(*axis),
        diameter: Some(2.0 * floor),
        recess: Some(Recess { depth: floor - bore, width: height.length() }),
        volume: PI * (floor * floor - bore * bore) * height.length(),
        ..Cut::new(work, Shape::Undercut, nodes, approaches)
    })
}

/// A T-slot or a dovetail: an end mill opens it, and a slot cutter runs in from one end.
pub fn slot(access: Access, feature: &Feature, nodes: Vec<NodeId>) -> Result<Vec<Cut>, Obstacle> {
    let work = &access.part.work;
    let up = feature.frame.z;
    let neck = size_of(feature, SizeName::Width)?;
    let head = size_of(feature, SizeName::UndercutWidth)?;
    if !work.height_map(up).is_clear(&feature.frame.origin, 0.0) {
        return general::cuts(access, feature, Shape::Profile, nodes);
    }
    let is_open = |&&node: &&NodeId| feature.faces.contains(&(node, Role::Floor)) || work.sees_face(node, up);
    let (open, hidden): (Vec<_>, Vec<_>) = nodes.iter().partition(is_open);
    if open.is_empty() || hidden.is_empty() {
        return general::cuts(access, feature, Shape::Profile, nodes);
    }
    let depth = size_of(feature, SizeName::Depth)?;
    let neck_volume = neck * depth * size_of(feature, SizeName::Length)?;
    let reach = reach(access, &feature.frame.axis(), Span::new(-depth, 0.0), up);
    let from_above = Approach { room: neck, ..Approach::new(up, Geometry::Prismatic, reach) };
    let along = work.extent(nodes.iter().copied(), &feature.frame.x);
    let on_floor = |end: f64| feature.frame.point(end - feature.frame.origin.coords.dot(&feature.frame.x), 0.0, -depth);
    let slot = |width| Some(Slot { ends: [along.low, along.high].map(on_floor), width });
    let opening =
        Cut { slot: slot(neck), volume: neck_volume, ..Cut::new(work, Shape::Profile, open, vec![from_above]) };

    let mut overhangs = hidden.iter().map(|&node| -work.normal_span(node, &up).low);
    let dovetail_angle = overhangs.find(|sine| DOVETAIL_OVERHANG.contains(sine)).map(|sine| sine.acos().to_degrees());
    let through_neck =
        Approach { room: head.min(neck / NECK), ..Approach::new(up, Geometry::Hidden { dovetail_angle }, reach) };
    let undercut = Cut {
        slot: slot(head),
        recess: Some(Recess { depth: (head - neck) / 2.0, width: work.extent(hidden.iter().copied(), &up).length() }),
        volume: (feature.volume - neck_volume).max(0.0),
        after: vec![0],
        ..Cut::new(work, Shape::Undercut, hidden, vec![through_neck])
    };
    Ok(vec![opening, undercut])
}

/// The cutting length that a tool needs from one end of an axis, to work over some height along it.
fn reach(access: Access, axis: &Axis, height: Span, end: Vector) -> Reach {
    access.reach(&[height.low, height.high].map(|height| axis.at(height)), end, height.length())
}

fn if_reached(cut: Cut) -> Result<Cut, Obstacle> {
    if cut.approaches.is_empty() { Err(Obstacle::Unreachable(cut.nodes)) } else { Ok(cut) }
}
