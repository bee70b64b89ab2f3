//! Faces as a turning tool sees them.

use sidecad_brep::geometry::{Axis, Span, Vector, aligned};
use sidecad_brep::model::NodeId;
use sidecad_space::{Toward, UNDERCUT};

use super::cut::{Approach, Cut, Geometry};
use crate::access::{Access, Reach};
use crate::part::FinishedPart;

/// How far past the middle of the part a tool may work toward the chuck, as a share of half the part's length.
const PAST_MIDDLE: f64 = 0.35;
/// A blade for a face groove is at least these millimetres wide, and reaches so many times its width.
const NARROWEST_FACE_GROOVE: f64 = 1.0;
const FACE_GROOVE_REACH: f64 = 6.0;

/// The ends of the part from which a lathe makes these faces; none unless they are all round about its axis.
pub fn approaches(access: Access, nodes: &[NodeId]) -> Vec<Approach> {
    let part = access.part;
    let Some(axis) = part.turning_axis else { return Vec::new() };
    let Some(rings) = nodes.iter().map(|&node| part.work.ring(node, &axis)).collect::<Option<Vec<_>>>() else {
        return Vec::new();
    };
    let Some(profile) = part.turned_profile() else { return Vec::new() };
    let probes: Vec<_> = nodes.iter().flat_map(|&node| part.work.probes(node)).map(|it| profile.place_of(it)).collect();
    let is_seen_from = |&(sign, toward): &(f64, Toward)| {
        probes.iter().all(|&(place, normal)| sign * normal.y > UNDERCUT && profile.is_clear(place, toward))
    };
    let ends = [(1.0, Toward::Front), (-1.0, Toward::Back)].into_iter().filter(is_seen_from);
    let mut ends: Vec<_> = ends.map(|(sign, _)| axis.direction * sign).collect();
    if ends.is_empty() && probes.iter().all(|&(place, _)| profile.is_clear(place, Toward::Outside)) {
        let height = rings.iter().fold(Span::EMPTY, |span, ring| span.join(ring.height));
        ends = free_ends(part, &axis, height.middle());
    }
    // A face groove has a wall that looks outward too, and its tool does not enter a bore.
    let is_bore = rings.iter().any(|ring| ring.is_inward()) && !rings.iter().any(|ring| ring.is_outward());
    let gap = Span::of(rings.iter().filter(|ring| ring.is_inward()).map(|ring| ring.radius.high)).high
        - Span::of(rings.iter().filter(|ring| ring.is_outward()).map(|ring| ring.radius.low)).low;
    let depth = rings.iter().fold(Span::EMPTY, |span, ring| span.join(ring.height)).length();
    if gap > 0.0 && gap < NARROWEST_FACE_GROOVE.max(depth / FACE_GROOVE_REACH) {
        return Vec::new();
    }
    // A bar must pass the smallest diameter. A cone that closes to a point leaves room for half of its mouth.
    let rooms = rings.iter().filter(|ring| ring.is_inward()).map(|ring| ring.radius.high.max(2.0 * ring.radius.low));
    let room = rooms.fold(f64::INFINITY, f64::min);
    let approach = |end: Vector| {
        let outside = Approach { is_turned: true, ..Approach::new(end, Geometry::Prismatic, Reach::of_depth(0.0)) };
        if is_bore {
            let depth = part.top(&end) - part.work.extent(nodes.iter().copied(), &end).low;
            Approach { room, reach: Reach::of_depth(depth), ..outside }
        } else {
            outside
        }
    };
    ends.into_iter().map(approach).collect()
}

/// The ends that can stand out of the chuck while a tool works at this height along the axis. With a grip, all of the
/// part is out of it in the first set-up.
pub fn free_ends(part: &FinishedPart, axis: &Axis, height: f64) -> Vec<Vector> {
    let half_length = part.top(&axis.direction) - axis.origin.coords.dot(&axis.direction);
    let is_free = |sign: &f64| {
        sign * height >= -PAST_MIDDLE * half_length
            || !part.is_held_by_body && sign * axis.direction.dot(&part.first_up) > 0.0
    };
    let signs = [1.0, -1.0].into_iter().filter(is_free);
    signs.map(|sign| axis.direction * sign).collect()
}

/// Leaves a cut on the outside only the ends from which it is clear of the chuck, if it has any such.
pub fn keep_clear_of_chuck(part: &FinishedPart, cut: &mut Cut) {
    let Some(axis) = part.turning_axis.filter(|_| part.is_held_by_body) else { return };
    let middle = part.work.extent(cut.nodes.iter().copied(), &axis.direction).middle();
    let ends = free_ends(part, &axis, middle - axis.origin.coords.dot(&axis.direction));
    let is_clear =
        |it: &Approach| !it.is_turned || it.room.is_finite() || ends.iter().any(|end| aligned(end, &it.direction));
    if cut.approaches.iter().any(|approach| approach.is_turned && is_clear(approach)) {
        cut.approaches.retain(is_clear);
    }
}

/// The largest of the faces' diameters about the turning axis.
pub fn diameter(part: &FinishedPart, nodes: &[NodeId]) -> f64 {
    let rings = nodes.iter().filter_map(|&node| part.work.ring(node, &part.turning_axis?));
    rings.map(|ring| 2.0 * ring.radius.high).fold(0.0, f64::max)
}

/// Where a cut's axis is the turning axis, puts before its approaches the same ones with the part spinning.
pub fn add_if_coaxial(part: &FinishedPart, axis: &Axis, approaches: Vec<Approach>) -> Vec<Approach> {
    if !part.turning_axis.is_some_and(|own| own.is_coaxial(axis, &axis.origin, part.work.tolerance)) {
        return approaches;
    }
    let turned = approaches.iter().map(|&approach| Approach { is_turned: true, is_through: false, ..approach });
    turned.chain(approaches.iter().copied()).collect()
}
