//! Features that a tool of their own shape makes: teeth, a keyway in a bore, a key's socket, and lettering. Where the
//! shop has no such tool, they are divided by their faces like any other.

use std::f64::consts::PI;

use sidecad_brep::geometry::{Span, Surface, Vector};
use sidecad_brep::model::NodeId;
use sidecad_features::{Feature, Kind, Profile, SizeName};

use super::cut::{Approach, Bottom, Cut, Geometry, Slot};
use super::{slits, turned};
use crate::access::{Access, Reach};
use crate::shop::Shape;

/// Millimetres past the end of some teeth at which a gear cutter's way is tested, the farthest first.
const RUN_OUTS: [f64; 7] = [60.0, 40.0, 20.0, 10.0, 5.0, 3.0, 2.0];
/// Millimetres past them at which that begins.
const PAST_TEETH: f64 = 0.2;
/// Millimetres. Deeper lettering is milled. Where no cutter gets into it, it is only engraved, this deep.
const DEEPEST_LETTERING: f64 = 1.0;
const ENGRAVED_DEPTH: f64 = 0.3;

/// For a feature that is better made so than by ordinary cutters.
pub fn cuts(access: Access, feature: &Feature, nodes: &[NodeId]) -> Option<Vec<Cut>> {
    match (&feature.kind, feature.profile) {
        (Kind::Gear | Kind::Teeth, _) => teeth(access, feature, nodes),
        (Kind::Keyway, _) if feature.through => keyway(access, feature, nodes),
        (Kind::Pocket | Kind::ThroughPocket, Profile::Hexagonal) => socket(access, feature, nodes),
        (Kind::Engraving, Profile::Plain) if feature.extent[2].length() <= DEEPEST_LETTERING => {
            lettering(access, feature, nodes)
        }
        _ => None,
    }
}

/// For a feature that ordinary cutters cannot make, before it goes to EDM.
pub fn second_choice(access: Access, feature: &Feature, nodes: &[NodeId]) -> Option<Vec<Cut>> {
    match (&feature.kind, feature.profile) {
        (Kind::Engraving, Profile::Plain) if !access.keeps_sharp_corners => lettering(access, feature, nodes),
        _ => slits::cut(access, feature, nodes).map(|slit| vec![slit]),
    }
}

/// The plain diameter of the tips, and then the gaps.
fn teeth(access: Access, feature: &Feature, nodes: &[NodeId]) -> Option<Vec<Cut>> {
    let (part, work) = (access.part, &access.part.work);
    let own = feature.frame.axis();
    let axis = part.turning_axis.filter(|axis| axis.is_coaxial(&own, &own.origin, work.tolerance))?;
    let (tip, root) = (feature.size(SizeName::TipDiameter)?, feature.size(SizeName::RootDiameter)?);
    let (is_internal, start) = (tip < root, axis.origin.coords.dot(&axis.direction));
    let along = work.extent(nodes.iter().copied(), &axis.direction);
    let heights = Span::new(along.low - start, along.high - start);
    let profile = part.turned_profile()?;
    // The room beyond the end of the teeth that is away from the tool.
    let run_out = |end: Vector| {
        if is_internal {
            return if feature.through || feature.approaches.len() == 2 { RUN_OUTS[RUN_OUTS.len() - 1] } else { 0.0 };
        }
        let is_free = |&length: &f64| {
            let past = if end.dot(&axis.direction) > 0.0 {
                Span::new(heights.low - length, heights.low - PAST_TEETH)
            } else {
                Span::new(heights.high + PAST_TEETH, heights.high + length)
            };
            2.0 * profile.widest(past) < root + work.loose_tolerance()
        };
        RUN_OUTS.into_iter().find(is_free).unwrap_or(0.0)
    };
    let ends = turned::free_ends(part, &axis, heights.middle());
    let turned_from = |&end: &Vector| {
        let reach = Reach::of_depth(if is_internal {
            part.top(&end) - work.extent(nodes.iter().copied(), &end).low
        } else {
            0.0
        });
        let geometry = if is_internal { Geometry::Round(Bottom::Open) } else { Geometry::Prismatic };
        Approach {
            is_turned: true,
            room: if is_internal { tip } else { f64::INFINITY },
            ..Approach::new(end, geometry, reach)
        }
    };
    let shape = if is_internal { Shape::Hole } else { Shape::Outside };
    let plain = Cut {
        axis: Some(axis),
        diameter: Some(tip),
        depth: Some(heights.length()),
        area: PI * tip * heights.length(),
        is_enclosed: is_internal,
        ..Cut::new(work, shape, nodes.to_vec(), ends.iter().map(turned_from).collect())
    };
    let cut_from = |&end: &Vector| Approach {
        is_turned: feature.profile == Profile::Knurl,
        // A hob comes in over one end of the teeth and goes out over the other. A shaper's cutter only needs the far one.
        mouth_room: run_out(-end),
        room: run_out(end),
        ..Approach::new(end, Geometry::Prismatic, Reach::of_depth(0.0))
    };
    let gaps = Cut::new(work, Shape::Teeth, nodes.to_vec(), ends.iter().map(cut_from).collect());
    let gaps = Cut {
        shape: gaps.shape,
        approaches: gaps.approaches,
        area: gaps.area,
        volume: feature.volume,
        after: vec![0],
        ..plain.clone()
    };
    Some(vec![plain, gaps])
}

fn keyway(access: Access, feature: &Feature, nodes: &[NodeId]) -> Option<Vec<Cut>> {
    let (width, length) = (feature.size(SizeName::Width)?, feature.size(SizeName::Length)?);
    let approach =
        |&end: &Vector| Approach { room: width, ..Approach::new(end, Geometry::Prismatic, Reach::of_depth(length)) };
    let cut =
        Cut::new(&access.part.work, Shape::Keyway, nodes.to_vec(), feature.approaches.iter().map(approach).collect());
    Some(vec![Cut { is_enclosed: true, volume: feature.volume, ..cut }])
}

/// A hole of the width across the flats, and then the corners. One with round corners or draft is milled.
fn socket(access: Access, feature: &Feature, nodes: &[NodeId]) -> Option<Vec<Cut>> {
    let (work, axis) = (&access.part.work, feature.frame.axis());
    let width =
        feature.size(SizeName::Width).filter(|_| feature.size(SizeName::CornerRadius).is_none_or(|it| it == 0.0))?;
    let walls = nodes.iter().copied().filter(|&node| work.is_upright(node, &axis.direction));
    let depth = Some(work.extent(walls, &axis.direction).length()).filter(|&depth| depth > 0.0)?;
    let is_low_cone = |&node: &NodeId| {
        matches!(work.surface(node), Surface::Cone { .. }) && axis.height(&work.inner_sample(node).point) < -depth / 2.0
    };
    let bottom = match (feature.through, nodes.iter().any(is_low_cone)) {
        (true, _) => Bottom::Open,
        (false, true) => Bottom::DrillPoint,
        (false, false) => Bottom::Flat,
    };
    let approaches = |geometry| {
        let approach = |&end: &Vector| {
            let far_end = axis.at(if end.dot(&axis.direction) > 0.0 { -depth } else { 0.0 });
            Approach { room: width, ..Approach::new(end, geometry, access.reach(&[far_end], end, depth)) }
        };
        turned::add_if_coaxial(access.part, &axis, feature.approaches.iter().map(approach).collect())
    };
    let cut = |shape, geometry| Cut {
        axis: Some(axis),
        diameter: Some(width),
        depth: Some(depth),
        is_enclosed: true,
        ..Cut::new(work, shape, nodes.to_vec(), approaches(geometry))
    };
    let hole = Cut { volume: PI / 4.0 * width * width * depth, ..cut(Shape::Hole, Geometry::Round(bottom)) };
    Some(vec![hole, Cut { after: vec![0], ..cut(Shape::Socket, Geometry::Prismatic) }])
}

fn lettering(access: Access, feature: &Feature, nodes: &[NodeId]) -> Option<Vec<Cut>> {
    let (work, frame) = (&access.part.work, &feature.frame);
    let [along, across, heights] = feature.extent;
    let depth = if heights.length() > DEEPEST_LETTERING { ENGRAVED_DEPTH } else { heights.length() };
    let is_from_behind = feature.through && frame.z.dot(&access.part.first_side()) < 0.0;
    let (up, floor) = if is_from_behind { (-frame.z, heights.low + depth) } else { (frame.z, heights.high - depth) };
    if !nodes.iter().all(|&node| work.sees_face(node, up)) {
        return None;
    }
    let ends = [along.low, along.high].map(|end| frame.point(end, across.middle(), floor));
    let approach = Approach::new(up, Geometry::Prismatic, access.reach(&ends, up, depth));
    Some(vec![Cut {
        slot: Some(Slot { ends, width: across.length() }),
        depth: Some(depth),
        is_enclosed: true,
        volume: feature.volume * depth / heights.length(),
        ..Cut::new(work, Shape::Lettering, nodes.to_vec(), vec![approach])
    }])
}
