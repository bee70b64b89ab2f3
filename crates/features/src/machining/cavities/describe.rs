//! Measures a cavity in one of its interpretations, and finds where a tool can come from.

use std::f64::consts::PI;

use sidecad_brep::geometry::{Frame, Span, Vector, aligned, convex_hull, least, polygon_area, tolerance};
use sidecad_brep::model::NodeId;
use sidecad_space::{Link, Workpiece, footprint, footprint_along};

use super::candidates::FaceGroup;
use super::interpretation::{Interpretation, distinct_directions};
use super::{channels, free_outlines};
use crate::machining::context::Context;
use crate::machining::holes;
use crate::{Evidence, Feature, Kind, Profile, Role, SizeName};

/// The share of a square that lies outside the quarter circle in it.
const OUTSIDE_QUARTER_CIRCLE: f64 = 1.0 - PI / 4.0;

/// None for a chamfer, which has a rule of its own, and for what cannot be named.
pub fn describe(context: &Context, group: &FaceGroup, cut: &Interpretation) -> Option<Feature> {
    let work = context.work;
    let (kind, profile) = cut.name.or_else(|| free_outlines::name(work, cut))?;
    if *kind == Kind::Chamfer {
        return None;
    }
    if matches!(kind, Kind::ThroughHole | Kind::BlindHole) {
        let axis = work.own_axis(cut.walls[0])?;
        return holes::describe(work, axis, group.nodes.iter().filter_map(|&node| work.ring(node, &axis)).collect());
    }
    if let Some(flat) = as_flat_on_shaft(context, cut) {
        return Some(flat);
    }
    let faces = [&cut.walls[..], &cut.floors].concat();
    let (frame, [length, width, span]) = bounding_box(context, cut, kind, profile, &faces);
    // A wall may run on down into a deeper cavity.
    let depth = cut.floors.first().map_or(span, |&floor| -frame.local(&work.boundary_sample(floor).point).z);
    let feature = Feature::new(kind.clone(), frame)
        .with_profile(profile)
        .with(Role::Floor, cut.floors.iter().copied())
        .with(Role::Wall, cut.walls.iter().copied());
    let is_channel =
        matches!(kind, Kind::ThroughSlot | Kind::BlindSlot | Kind::ThroughStep) && profile != Profile::Free;
    let feature = if is_channel {
        channels::measure(work, feature, cut, &faces)
    } else {
        feature.with_size(SizeName::Length, length).with_size(SizeName::Width, width).with_size(SizeName::Depth, depth)
    };
    let approaches = work.approaches(faces.iter().copied(), directions_to_try(cut, feature.frame.z));
    let volume = cleared_area(work, cut, &faces, [length, width]) * depth;
    let evidence = match (cut.name, kind) {
        // A sliver between two faces that nearly meet was never meant.
        _ if depth.min(width) < work.clearance() && cut.has_floor() => Evidence::Guessed,
        _ if is_between_far_walls(&feature) => Evidence::Guessed,
        _ if approaches.is_empty() && cut.name.is_none() => Evidence::Guessed,
        (Some(_), _) if cut.missing_walls > 0 || approaches.is_empty() => Evidence::Inferred,
        (Some(_), _) | (None, Kind::ThroughPocket) => Evidence::Tested,
        (None, Kind::Pocket) if free_outlines::is_walled_in(work, cut) => Evidence::Tested,
        (None, Kind::Pocket) if free_outlines::has_ring_of_walls(work, cut) => Evidence::Inferred,
        (None, _) => Evidence::Guessed,
    };
    Some(with_details(work, feature, cut).known_as(evidence).removing(volume).reached_from(approaches))
}

/// Whether a slot is far wider than it is long and deep. Its walls are then those of two lugs, which only happen to
/// face each other.
fn is_between_far_walls(slot: &Feature) -> bool {
    const WIDEST: f64 = 20.0;
    let [length, width, depth] =
        [SizeName::Length, SizeName::Width, SizeName::Depth].map(|name| slot.size(name).unwrap_or(0.0));
    matches!(slot.kind, Kind::ThroughSlot | Kind::BlindSlot) && width > WIDEST * length.max(depth)
}

/// A floor that is a chord of a turned diameter, with no walls but those square to the axis. Those may be the shoulders
/// of wider diameters, so it is sized by the floor alone.
fn as_flat_on_shaft(context: &Context, cut: &Interpretation) -> Option<Feature> {
    let (work, axis, &floor) = (context.work, context.turning_axis?, cut.floors.first()?);
    let is_diameter =
        |link: &&Link| link.is_convex() && !work.is_hollow(link.node) && work.form(link.node, &axis).is_some();
    let diameters = work.links(floor).iter().filter(is_diameter).filter_map(|link| work.cylinder(link.node));
    let radius = diameters.map(|(_, radius)| radius).reduce(f64::max)?;
    if !cut.walls.iter().all(|&wall| work.plane(wall).is_some() && work.form(wall, &axis).is_some()) {
        return None;
    }
    let (frame, [length, width, _]) = footprint_along(work, &cut.floors, &cut.up(), &[axis.direction]);
    let depth = radius - (frame.origin - axis.origin).dot(&frame.z);
    let flat = Feature::new(Kind::Flat, Frame { origin: frame.origin + frame.z * depth, ..frame })
        .with_size(SizeName::Length, length)
        .with_size(SizeName::Width, width)
        .with_size(SizeName::Depth, depth)
        .with(Role::Floor, cut.floors.iter().copied())
        .with(Role::Wall, cut.walls.iter().copied());
    let approaches = work.approaches(flat.nodes(), directions_to_try(cut, frame.z));
    // A shallow segment fills two thirds of its box.
    Some(flat.removing(length * width * depth * 2.0 / 3.0).reached_from(approaches))
}

/// The frame at the middle of the mouth, and the length, width and depth.
fn bounding_box(
    context: &Context,
    cut: &Interpretation,
    kind: &Kind,
    profile: Profile,
    faces: &[NodeId],
) -> (Frame, [f64; 3]) {
    let (work, up) = (context.work, cut.up());
    let (frame, size @ [_, _, depth]) = if *kind == Kind::BlindStep {
        // It lies along the stock's corner, though a box along a slanted wall might be smaller.
        footprint_along(work, faces, &up, &[cut.outline.frame.x])
    } else if profile == Profile::Free {
        context.footprint(faces, &up)
    } else {
        footprint(work, faces, &up)
    };
    let Some(section) = cut.section.as_ref().filter(|section| profile == Profile::Rectangular && section.is_closed())
    else {
        return (frame, size);
    };
    // A rectangle is measured between opposite walls at the floor, whatever draft or chamfers do higher up.
    let corners = section.points().map(|corner| frame.local(&cut.outline.point(corner, 0.0)));
    let [x, y] = [0, 1].map(|axis| Span::of(corners.clone().map(|corner| corner[axis])));
    let lengthwise = if x.length() >= y.length() { frame.x } else { frame.y };
    let frame = Frame::new(frame.point(x.middle(), y.middle(), 0.0), up, lengthwise);
    (frame, [x.length().max(y.length()), x.length().min(y.length()), depth])
}

/// Adds the radius of its round walls, the length under a roof, and the draft of walls that still lean.
fn with_details(work: &Workpiece, feature: Feature, cut: &Interpretation) -> Feature {
    // An obround's radius is half of its width.
    let has_own_radius = !matches!(feature.profile, Profile::Free | Profile::Obround);
    let radius = least(cut.outline.arcs().map(|arc| arc.radius), |&radius| radius).filter(|_| has_own_radius);
    let draft_sine = cut.walls.iter().map(|&wall| work.normal_span(wall, &cut.up()).high).fold(0.0, f64::max);
    let draft = (draft_sine > tolerance::RECOVERED_NORMAL).then(|| draft_sine.asin().to_degrees());
    feature
        .with_size(SizeName::Radius, radius)
        .with_size(SizeName::CoveredLength, covered_length(work, cut))
        .with_size(SizeName::DraftAngle, draft)
}

/// How far along the tool's axis a notch runs under a roof.
fn covered_length(work: &Workpiece, cut: &Interpretation) -> Option<f64> {
    let is_roof =
        |&face: &NodeId| work.plane(face).is_some() && cut.outline.walls.iter().all(|wall| !wall.nodes.contains(&face));
    let covered = work.extent(cut.walls.iter().copied().filter(is_roof), &cut.up()).length();
    (covered > 0.0).then_some(covered)
}

/// Where a tool might come from, with the direction out of the feature's mouth first.
fn directions_to_try(cut: &Interpretation, mouth: Vector) -> Vec<Vector> {
    let mut directions = vec![cut.up()];
    if !cut.has_floor() {
        directions.push(-cut.up());
    }
    // From the side, the end of a tool cannot finish a round wall that stands on a floor.
    let has_round_wall_on_floor = cut.outline.has_arc() && cut.has_floor();
    if !cut.is_closed() && !has_round_wall_on_floor {
        directions.extend(cut.open_directions());
    }
    directions.push(mouth);
    let mut directions = distinct_directions(directions);
    directions.sort_by_key(|direction| !aligned(direction, &mouth));
    directions
}

/// The area that the tool clears, seen along its axis.
fn cleared_area(work: &Workpiece, cut: &Interpretation, faces: &[NodeId], [length, width]: [f64; 2]) -> f64 {
    match (cut.name, &cut.section) {
        (Some((_, Profile::Obround)), _) => length * width - OUTSIDE_QUARTER_CIRCLE * width * width,
        (Some((_, Profile::Rectangular)), _) => length * width,
        (_, Some(section)) if section.is_closed() => section.area(),
        _ if cut.has_floor() => cut.floors.iter().map(|&floor| work.area(floor)).sum(),
        _ => {
            let points = faces.iter().flat_map(|&node| work.outline(node));
            polygon_area(convex_hull(points.map(|point| cut.outline.frame.local(&point).xy()).collect()).into_iter())
        }
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Outline;

    use super::*;
    use crate::Options;
    use crate::testing::{MIDDLE, block_with, check, recognised};

    #[test]
    fn a_drafted_pocket_is_measured_at_its_floor() {
        let lean = 10.0 * 5_f64.to_radians().tan();
        let [mouth, floor] = [2.0 * lean, 0.0].map(|more| Outline::rectangle(MIDDLE, [40.0 + more, 20.0 + more], 0.0));
        let part = block_with(|part, top| part.loft(top, &mouth, &floor, -10.0));
        check(&part, &["rectangular pocket: length 40, width 20, depth 10, draft angle 5°"]);
    }

    #[test]
    fn the_volume_leaves_out_the_rounded_corners() {
        for (radius, area) in [(0.0, 800.0), (4.0, 736.0 + 16.0 * PI), (10.0, 400.0 + 100.0 * PI)] {
            let part = block_with(|part, top| part.sink(top, &Outline::rectangle(MIDDLE, [40.0, 20.0], radius), 10.0));
            let found = recognised(&part, &Options::default());
            let pocket = found.features.iter().find(|feature| feature.kind == Kind::Pocket).unwrap();
            assert!((pocket.volume - 10.0 * area).abs() < 1e-3, "{} at radius {radius}", pocket.volume);
            assert!(matches!(&pocket.approaches[..], [only] if aligned(only, &Vector::z())));
        }
    }
}
