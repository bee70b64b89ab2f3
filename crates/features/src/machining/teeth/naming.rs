//! Says what a ring of teeth is for, from the shape of a tooth and the standard pitches, and measures it.

use std::f64::consts::PI;

use sidecad_brep::geometry::{Axis, Frame, Span, aligned, tolerance};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::gear::{Gear, module_by_tips};
use super::involute::Involute;
use super::orbits::bearing;
use super::ring::ToothRing;
use crate::{Evidence, Feature, Kind, Profile, Role, SizeName};

/// Of roller chains to ISO 606 and ANSI B29.1, in millimetres.
const CHAIN_PITCHES: [f64; 13] = [4.0, 5.0, 6.0, 6.35, 8.0, 9.525, 12.7, 15.875, 19.05, 25.4, 31.75, 38.1, 50.8];
/// Of toothed belts, in millimetres: the pitch, and how far the cords run outside the pulley's tips. They are GT2, GT3
/// and HTD 3M, HTD 5M, 8M and 14M, MXL, XL, L and H, and T2.5, T5, T10, AT3, AT5 and AT10.
const BELTS: [(f64, f64); 15] = [
    (2.0, 0.254),
    (3.0, 0.381),
    (5.0, 0.572),
    (8.0, 0.686),
    (14.0, 1.397),
    (2.032, 0.254),
    (5.08, 0.254),
    (9.525, 0.381),
    (12.7, 0.686),
    (2.5, 0.27),
    (5.0, 0.42),
    (10.0, 0.93),
    (3.0, 0.205),
    (5.0, 0.61),
    (10.0, 0.91),
];

/// In modules, from stub teeth to deep ones.
const GEAR_DEPTH: Span = Span { low: 1.75, high: 2.8 };

/// None for what is better said otherwise: a wheel with slots, a hub with ribs, or an outline with a few lobes.
pub fn describe(work: &Workpiece, ring: &ToothRing) -> Option<Feature> {
    /// Teeth of no known form number at least this many.
    const FEWEST_FREE: usize = 8;
    /// The share of the turn beyond which the tips are a rim, or the roots a hub.
    const WIDEST_LAND: f64 = 0.62;
    /// In pitches. A rim with many gaps that are no deeper is still toothed.
    const SHALLOW: f64 = 0.55;
    /// In pitches. Less deep, the faces only stand in for a cylinder.
    const LEAST_DEPTH: f64 = 0.05;
    /// Deeper, they are fins or blades.
    const MOST_DEPTH: f64 = 1.2;
    let (depth, pitch) = (ring.radius.length(), ring.pitch_at(ring.tip_radius()));
    let has_wide_lands =
        [ring.tip_radius(), ring.root_radius()].iter().any(|&at| ring.share_at(work, at) > WIDEST_LAND);
    let is_rim_or_hub = has_wide_lands && (ring.count < 2 * FEWEST_FREE || depth > SHALLOW * pitch);
    // The slots of a castle nut come out both in the bore and on the outside.
    let breaks_through = ring.cylinders.iter().any(|&node| work.is_hollow(node) != ring.is_internal);
    if !(LEAST_DEPTH..MOST_DEPTH).contains(&(depth / ring.pitch_at(ring.radius.high)))
        || is_rim_or_hub
        || breaks_through
    {
        return None;
    }
    let teeth = |profile| measured(work, ring, Kind::Teeth).with_profile(profile);
    if let Some(chain) = chain_pitch(work, ring) {
        return Some(teeth(Profile::Sprocket).with_size(SizeName::Pitch, chain));
    }
    let involute = Involute::of(work, ring);
    if let Some(involute) = &involute
        && let gear = Gear::of(ring, involute)
        && GEAR_DEPTH.holds(depth / gear.module)
    {
        return Some(as_gear(work, ring, &gear, involute.is_double));
    }
    if let Some(belt) = belt_pitch(ring).filter(|_| !has_sharp_points(work, ring)) {
        Some(teeth(Profile::Pulley).with_size(SizeName::Pitch, belt))
    } else if is_knurl(work, ring) {
        Some(teeth(Profile::Knurl).with_size(SizeName::Pitch, pitch).known_as(Evidence::Inferred))
    } else if involute.is_some() && depth < SHALLOW * pitch || has_parallel_sides(work, ring, ring.is_internal) {
        Some(teeth(Profile::Spline))
    } else if let Some(module) = module_of_sketch(work, ring) {
        let profile = if ring.is_internal { Profile::Internal } else { Profile::Spur };
        let sketch = measured(work, ring, Kind::Gear).with_profile(profile).with_size(SizeName::Module, module);
        Some(sketch.with_size(SizeName::PitchDiameter, module * ring.count as f64).known_as(Evidence::Inferred))
    } else {
        let are_slots = !ring.is_internal && has_parallel_sides(work, ring, true);
        (ring.count >= FEWEST_FREE && !are_slots).then(|| teeth(Profile::Free).known_as(Evidence::Inferred))
    }
}

fn measured(work: &Workpiece, ring: &ToothRing, kind: Kind) -> Feature {
    let axis = ring.frame.axis();
    let ends = work.approaches(ring.orbits.iter().map(|orbit| orbit.nodes[0]), [axis.direction, -axis.direction]);
    let up = ends.first().copied().unwrap_or(axis.direction);
    let mouth = axis.at(if up == axis.direction { ring.height.high } else { ring.height.low });
    let role = |node: NodeId| match work.cylinder(node).filter(|_| work.form(node, &axis).is_some()) {
        Some((_, radius)) if (radius - ring.root_radius()).abs() < work.loose_tolerance() => Role::Floor,
        Some((_, radius))
            if (radius - ring.tip_radius()).abs() < work.loose_tolerance()
                && work.faces_on_surface(node).len() > ring.count / 2 =>
        {
            Role::Top
        }
        _ => Role::Wall,
    };
    let faces = ring.nodes.iter().map(|&node| (node, role(node))).collect();
    // The gaps take about half of the tube between the roots and the tips.
    let volume = PI * (ring.radius.high.powi(2) - ring.radius.low.powi(2)) * ring.height.length() / 2.0;
    Feature { faces, through: ends.len() == 2, ..Feature::new(kind, Frame::along(Axis::new(mouth, up))) }
        .with_size(SizeName::Teeth, ring.count as f64)
        .with_size(SizeName::TipDiameter, 2.0 * ring.tip_radius())
        .with_size(SizeName::RootDiameter, 2.0 * ring.root_radius())
        .with_size(SizeName::Width, ring.height.length())
        .removing(volume)
        .reached_from(ends)
}

fn as_gear(work: &Workpiece, ring: &ToothRing, gear: &Gear, is_double: bool) -> Feature {
    /// Degrees. Less is the noise of a free-form flank.
    const LEAST_HELIX: f64 = 1.0;
    let helix = Some(gear.helix_angle).filter(|angle| angle.abs() > LEAST_HELIX);
    let profile = match helix {
        _ if ring.is_internal => Profile::Internal,
        Some(_) => Profile::Helical,
        None => Profile::Spur,
    };
    // Further digits are those of the fit.
    let rounded = |value: f64, steps: f64| (value * steps).round() / steps;
    measured(work, ring, Kind::Gear)
        .with_profile(profile)
        .with_size(SizeName::Module, gear.module)
        .with_size(SizeName::PressureAngle, rounded(gear.pressure_angle, 10.0))
        .with_size(SizeName::PitchDiameter, rounded(2.0 * gear.pitch_radius, 100.0))
        .with_size(SizeName::HelixAngle, helix.map(|angle| rounded(angle.abs(), 10.0)))
        .with_size(SizeName::Hand, helix.filter(|_| !is_double).map(f64::signum))
        .with_size(SizeName::ProfileShift, Some(rounded(gear.shift, 100.0)).filter(|&shift| shift != 0.0))
        .known_as(if gear.is_standard && !is_double { Evidence::Tested } else { Evidence::Inferred })
}

/// Catalogues draw a gear's flanks with a few planes. Its tips and its depth still give its module, but nothing gives its
/// pressure angle.
fn module_of_sketch(work: &Workpiece, ring: &ToothRing) -> Option<f64> {
    const FEWEST_TEETH: usize = 10;
    // A ratchet's two flanks differ.
    let slope = |hand| ring.faces_of_hand(hand).map(|node| bearing(work, &ring.frame.axis(), node).x).sum::<f64>();
    let is_even = (slope(1) - slope(-1)).abs() < tolerance::SMOOTH && !has_sharp_points(work, ring);
    module_by_tips(ring)
        .filter(|module| is_even && ring.count >= FEWEST_TEETH && GEAR_DEPTH.holds(ring.radius.length() / module))
}

/// Of the chain whose rollers sit in the roots.
fn chain_pitch(work: &Workpiece, ring: &ToothRing) -> Option<f64> {
    /// The radius of a roller's seat, in pitches. A gear's root has half as much at the most.
    const SEAT: Span = Span { low: 0.24, high: 0.36 };
    const SLACK: f64 = 0.015;
    let seats = ring.orbits.iter().map(|orbit| orbit.nodes[0]).filter(|&node| work.is_hollow(node));
    seats.filter_map(|node| work.cylinder(node)).find_map(|(seat, radius)| {
        let centre = ring.frame.axis().distance(&seat.origin);
        let chord = 2.0 * centre * (PI / ring.count as f64).sin();
        let is_seat = SEAT.holds(radius / chord)
            && ring.tip_radius() > centre + 0.3 * radius
            && !ring.is_internal
            && ring.faces_of_hand(1).next().is_some();
        CHAIN_PITCHES.into_iter().find(|pitch| is_seat && (chord / pitch - 1.0).abs() < SLACK)
    })
}

/// Of the belt that goes round the tips in a whole number of teeth.
fn belt_pitch(ring: &ToothRing) -> Option<f64> {
    /// In pitches.
    const DEPTH: Span = Span { low: 0.17, high: 0.6 };
    /// Millimetres by which makers' tip radii differ.
    const SLACK: f64 = 0.08;
    let fits = |&(pitch, cords): &(f64, f64)| {
        let tip_radius = pitch * ring.count as f64 / (2.0 * PI) - cords;
        (tip_radius - ring.tip_radius()).abs() < SLACK && DEPTH.holds(ring.radius.length() / pitch)
    };
    BELTS.into_iter().find(fits).filter(|_| !ring.is_internal).map(|(pitch, _)| pitch)
}

/// Whether flanks of both hands meet each other, at the tips or at the roots.
fn has_sharp_points(work: &Workpiece, ring: &ToothRing) -> bool {
    let is_other_flank = |node| ring.orbits.iter().any(|orbit| orbit.hand < 0 && orbit.nodes.contains(&node));
    ring.faces_of_hand(1)
        .any(|flank| work.links(flank).iter().any(|link| !link.is_smooth() && is_other_flank(link.node)))
}

/// Fine grooves of a V's shape on the outside. A serration that drives a hub may look the same.
fn is_knurl(work: &Workpiece, ring: &ToothRing) -> bool {
    /// Millimetres: a little more than DIN 82's coarsest.
    const COARSEST: f64 = 2.1;
    !ring.is_internal && ring.pitch_at(ring.tip_radius()) < COARSEST && has_sharp_points(work, ring)
}

/// Whether each gap, or else each tooth, has flat sides that are parallel, between round tips. On a spline those are the
/// hub's gaps and the shaft's teeth.
fn has_parallel_sides(work: &Workpiece, ring: &ToothRing, of_gap: bool) -> bool {
    let is_deep = |&node: &NodeId| {
        Span::of(work.corners(node).map(|at| ring.frame.axis().distance(&at))).length() > 0.6 * ring.radius.length()
    };
    let Some(flank) = ring.faces_of_hand(1).filter(is_deep).find_map(|node| work.plane(node)) else { return false };
    let others = ring.orbits.iter().filter(|orbit| orbit.hand < 0).flat_map(|orbit| &orbit.nodes);
    let mut opposite =
        others.filter_map(|&node| work.plane(node)).filter(|it| aligned(&it.direction, &-flank.direction));
    let axis = ring.frame.origin;
    // The axis lies between the two: behind both sides of a tooth, and before both of a gap.
    let is_between = |side: &Axis| {
        (side.height(&axis) > 0.0) == of_gap && side.height(&axis).abs() < ring.pitch_at(ring.radius.low) / 2.0
    };
    opposite.any(|other| is_between(&flank) && is_between(&other)) && ring.share_at(work, ring.tip_radius()) > 0.0
}
