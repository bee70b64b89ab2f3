//! Threads, whether the model shows their helix or a note puts them on a plain cylinder.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use sidecad_annotations::Thread;
use sidecad_base::units::number;
use sidecad_brep::geometry::{Axis, Surface, Vector, parallel};
use sidecad_brep::model::NodeId;
use sidecad_features::{Feature, Profile, SizeName};
use sidecad_space::Workpiece;

use super::cut::{Approach, Bottom, Cut, Geometry, Obstacle, ThreadSpec, size_of};
use super::turned;
use crate::access::Access;
use crate::part::FinishedPart;
use crate::shop::{Shape, TapDrills};

// These say, in pitches, how far below a thread's nominal diameter its cylinder is drawn.
/// A hole is drawn at anything from the nominal diameter to the root's.
const THREADED_HOLE: RangeInclusive<f64> = -0.1..=1.4;
/// A shaft is drawn at the nominal diameter or just under it. A thinner one has no material for the crests.
const THREADED_SHAFT: RangeInclusive<f64> = -0.1..=0.3;
/// In a wider hole than this, too little of the thread would be left.
const WIDEST_TAP_DRILL: f64 = 0.7;

/// In pitches: the least that a tap drill is over the minor diameter, as Ø10.2 is for M12. The minor diameter is the
/// hole's lower limit, and a tap binds in a hole that is drilled at it.
const TAP_CLEARANCE: f64 = 0.04;
/// Millimetres by which a usual drill may be over the largest minor diameter, as Ø2.6 is for M3.
const OVER_LIMIT: f64 = 0.005;
/// Millimetres by which a depth on a drawing may differ from the model's.
const ROUNDING: f64 = 0.05;

/// The plain cylinder, and then the thread on it.
pub fn modelled(
    access: Access,
    drills: &TapDrills,
    feature: &Feature,
    nodes: Vec<NodeId>,
) -> Result<Vec<Cut>, Obstacle> {
    let work = &access.part.work;
    let axis = feature.frame.axis();
    let is_internal = feature.profile == Profile::Internal;
    let major = size_of(feature, SizeName::Diameter)?;
    let minor = size_of(feature, SizeName::MinorDiameter)?;
    let pitch = size_of(feature, SizeName::Lead)?;
    let length = size_of(feature, SizeName::Length)?;
    let hand = if size_of(feature, SizeName::Hand)? < 0.0 { " LH" } else { "" };
    let approach = |&direction: &Vector| {
        let depth = axis.origin.coords.dot(&direction) - work.extent(nodes.iter().copied(), &direction).low;
        let reach = access.reach(&[axis.origin - direction * depth], direction, length);
        if is_internal {
            let bottom = if feature.through { Bottom::Open } else { Bottom::DrillPoint };
            Approach { room: minor, ..Approach::new(direction, Geometry::Round(bottom), reach) }
        } else {
            Approach::new(direction, Geometry::Prismatic, reach)
        }
    };
    let approaches = turned::add_if_coaxial(access.part, &axis, feature.approaches.iter().map(approach).collect());
    if approaches.is_empty() {
        return Err(Obstacle::Unreachable(nodes));
    }
    let (shape, diameter) = if is_internal { (Shape::Hole, minor) } else { (Shape::Outside, major) };
    let mut plain = Cut {
        axis: Some(axis),
        diameter: Some(diameter),
        depth: Some(length),
        area: PI * diameter * length,
        ..Cut::new(work, shape, nodes, approaches)
    };
    let designation = format!("Ø{} × {}{hand}", number(major, 2), number(pitch, 3));
    // A thread of another form, or of several starts, is not as deep for its lead, and keeps the hole that is drawn.
    if let Ok(sixty_degree) = format!("M{}x{}", number(major, 3), number(pitch, 3)).parse::<Thread>()
        && is_internal
        && sixty_degree.suits(minor)
        && is_too_tight(&sixty_degree, minor)
    {
        resize(&mut plain, drills.drill_for(&sixty_degree));
    }
    let spec = ThreadSpec { designation, pitch, is_internal, is_partial: false };
    let thread = Cut { after: vec![0], ..thread_on(&plain, spec, major, length) };
    Ok(vec![plain, thread])
}

/// Adds a thread to each cut whose cylinder has one in its callouts. A hole that is not drawn at a tap drill's size is
/// drilled at it.
pub fn add_annotated(part: &FinishedPart, drills: &TapDrills, cuts: &mut Vec<Cut>) -> Result<(), Obstacle> {
    let work = &part.work;
    for index in 0..cuts.len() {
        let cylinders = cuts[index].nodes.iter().copied().filter(|&node| work.cylinder(node).is_some());
        let mut noted = cylinders.filter_map(|node| Some((node, part.requirements.faces.get(&node)?.thread.as_ref()?)));
        let Some((node, thread)) = noted.next() else { continue };
        let Some((axis, radius)) = work.cylinder(node) else { continue };
        // A cross hole may have parted the cylinder.
        let pieces: Vec<_> = [node].into_iter().chain(noted.map(|(piece, _)| piece)).collect();
        let is_internal = work.is_hollow(node);
        let below_nominal = (thread.diameter - 2.0 * radius) / thread.pitch;
        let possible = if is_internal { THREADED_HOLE } else { THREADED_SHAFT };
        if !possible.contains(&below_nominal) {
            return Err(Obstacle::ThreadMisfit { designation: thread.designation.clone(), diameter: 2.0 * radius });
        }
        // Limits that the drawing gives for the minor diameter choose the drill themselves.
        let has_sound_limits = cuts[index].limits.is_some_and(|limits| !is_too_tight(thread, limits.middle()));
        let is_tight = is_too_tight(thread, 2.0 * radius) && !has_sound_limits;
        let is_wide = cuts[index].limits.is_none()
            && thread.largest_minor_diameter().is_some_and(|most| 2.0 * radius > most + OVER_LIMIT);
        if is_internal && (is_tight || is_wide || below_nominal < WIDEST_TAP_DRILL) {
            resize(&mut cuts[index], drills.drill_for(thread));
        }
        let mut cut = annotated(work, &cuts[index], &pieces, &axis, thread)?;
        cut.approaches.retain(|approach| parallel(&approach.direction, &axis.direction));
        // A chamfer cut afterward would close the thread's start with a burr.
        let is_lead_in = |&other: &usize| cuts[other].shape == Shape::Chamfer && cuts[other].after.contains(&index);
        cut.after = [index].into_iter().chain((0..cuts.len()).filter(is_lead_in)).collect();
        cuts.push(cut);
    }
    Ok(())
}

/// A tapped hole that is drawn with a flat floor, as a twist drill would leave it. None if anything is asked of the
/// floor, or if the material under it is not a diameter thick, so that the point might break through.
pub fn with_drill_point(access: Access, hole: &Cut) -> Option<Cut> {
    let part = access.part;
    let diameter = hole.diameter.filter(|_| hole.shape == Shape::Hole)?;
    let floor = hole.nodes.iter().copied().find(|&node| part.work.plane(node).is_some())?;
    let is_tapped = part.asked_of(hole.nodes.iter().copied()).any(|face| face.thread.is_some());
    let is_free = part.asked_of([floor]).all(|face| face.callouts.is_empty());
    if !is_tapped || !is_free || part.work.back_of(floor, diameter).is_some() {
        return None;
    }
    let pointed = |approach: &Approach| Approach { geometry: Geometry::Round(Bottom::DrillPoint), ..*approach };
    Some(Cut { approaches: hole.approaches.iter().map(pointed).collect(), ..hole.clone() })
}

fn is_too_tight(thread: &Thread, hole: f64) -> bool {
    hole < thread.minor_diameter() + TAP_CLEARANCE * thread.pitch
}

/// The thread on the pieces of a plain cut's cylinder, to its own depth if it has one.
fn annotated(work: &Workpiece, plain: &Cut, pieces: &[NodeId], axis: &Axis, thread: &Thread) -> Result<Cut, Obstacle> {
    let length = work.extent(pieces.iter().copied(), &axis.direction).length();
    // A depth is measured from the mouth, and so takes in a countersink or a chamfer.
    let links = pieces.iter().flat_map(|&piece| work.links(piece)).filter(|link| link.is_convex());
    let is_lead_in =
        |&node: &NodeId| matches!(work.surface(node), Surface::Cone { .. }) && work.ring(node, axis).is_some();
    let lead_ins = links.map(|link| link.node).filter(is_lead_in);
    let from_mouth = work.extent(pieces.iter().copied().chain(lead_ins), &axis.direction).length();
    let deepest = from_mouth.max(plain.depth.unwrap_or(0.0));
    let depth = thread.depth.unwrap_or(length);
    let has_floor =
        |approach: &Approach| matches!(approach.geometry, Geometry::Round(Bottom::Flat | Bottom::DrillPoint));
    if depth > deepest + ROUNDING && plain.approaches.iter().all(has_floor) {
        return Err(Obstacle::ThreadTooDeep { depth, hole: deepest });
    }
    let spec = ThreadSpec {
        designation: thread.designation.clone(),
        pitch: thread.pitch,
        is_internal: work.is_hollow(pieces[0]),
        is_partial: depth < length - ROUNDING,
    };
    let mut cut = Cut { axis: Some(*axis), ..thread_on(plain, spec, thread.diameter, depth.min(deepest)) };
    for approach in &mut cut.approaches {
        approach.reach = approach.reach.less((length - depth).max(0.0));
    }
    Ok(cut)
}

fn resize(hole: &mut Cut, diameter: f64) {
    hole.diameter = Some(diameter);
    hole.limits = None;
    for approach in &mut hole.approaches {
        approach.room = diameter;
    }
}

/// A thread has the faces and the approaches of the plain cut that it is on.
fn thread_on(plain: &Cut, spec: ThreadSpec, diameter: f64, length: f64) -> Cut {
    Cut {
        shape: Shape::Thread,
        diameter: Some(diameter),
        limits: None,
        depth: Some(length),
        radial_stock: None,
        recess: None,
        thread: Some(spec),
        volume: 0.0,
        ..plain.clone()
    }
}
