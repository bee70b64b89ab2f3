//! Whether a part is turned, and from which bar: round faces on one axis make most of its sides, and little sticks out
//! beyond them.
//!
//! ```text
//!        ┌──────┐
//!   ┌────┘      └───┐
//!   ─ ─ ─ ─ ─ ─ ─ ─ ─
//!   └────┐      ┌───┘
//!        └──────┘
//! ```

use std::f64::consts::PI;

use foldhash::HashSet;
use sidecad_brep::geometry::{Axis, Span, least};
use sidecad_brep::model::NodeId;
use sidecad_space::{Ring, Workpiece};

use super::axes;
use crate::stock::hull_points;
use crate::{Feature, Kind, Profile, SizeName};

/// The axes of this many of the largest convex round faces are tried.
const MOST_TRIED: usize = 3;
/// How far the part may reach from the axis, in its largest turned radius. It is enough for the corners of a hexagon
/// or a square beside a turned neck.
const OVERHANG: f64 = 1.75;
/// The same for a shaft whose round faces have `MOSTLY_TURNED` times the area of its flats, such as one with a collar.
const SHAFT_OVERHANG: f64 = 2.25;
const MOSTLY_TURNED: f64 = 3.0;
/// Radians that the round faces must cover together: more than the half round at the end of a lug.
const LEAST_COVERAGE: f64 = 1.25 * PI;
/// A face is on the outside from this share of the largest turned radius on. Nearer, it is the wall of some cavity.
const OUTSIDE: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct Bar {
    /// Its origin is the middle of the bar.
    pub axis: Axis,
    pub diameter: f64,
    pub length: f64,
}

struct Candidate {
    bar: Bar,
    turned_area: f64,
}

/// `known` has the teeth and the polygons among it, which are cut on a round blank.
pub fn find(work: &Workpiece, known: &[&Feature]) -> Option<Bar> {
    let on_blanks: Vec<_> = known.iter().copied().filter(|feature| is_cut_on_blank(work, feature)).collect();
    let convex = axes::by_size(work, |node| !work.is_hollow(node)).take(MOST_TRIED);
    let seeds = axes::distinct(work, convex.chain(on_blanks.iter().map(|cut| cut.frame.axis())), 2 * MOST_TRIED);
    let candidates = seeds.into_iter().filter_map(|axis| {
        let is_coaxial = |cut: &&Feature| axis.is_coaxial(&cut.frame.axis(), &cut.frame.origin, work.loose_tolerance());
        turned_about(work, axis, &Vec::from_iter(on_blanks.iter().copied().filter(is_coaxial)))
    });
    least(candidates, |candidate| -candidate.turned_area).map(|candidate| candidate.bar)
}

/// Teeth of a known form on the outside, or a hexagon that is no mere outline of a plate, around something round.
fn is_cut_on_blank(work: &Workpiece, feature: &Feature) -> bool {
    /// The length of a hexagon's body, in its widths across the flats. A thin nut has a little more.
    const SHORTEST: f64 = 0.25;
    let axis = feature.frame.axis();
    match feature.kind {
        Kind::Gear | Kind::Teeth => {
            !matches!(feature.profile, Profile::Internal | Profile::Free) && is_outside(feature)
        }
        Kind::Polygon => {
            let width = feature.size(SizeName::AcrossFlats).unwrap_or(f64::INFINITY);
            feature.size(SizeName::Sides) == Some(6.0)
                && work.solid.whole_extent(&axis.direction).length() > SHORTEST * width
                && work.nodes().any(|node| work.own_axis(node).is_some() && work.form(node, &axis).is_some())
        }
        _ => false,
    }
}

fn is_outside(teeth: &Feature) -> bool {
    teeth.size(SizeName::TipDiameter) > teeth.size(SizeName::RootDiameter)
}

fn turned_about(work: &Workpiece, axis: Axis, cuts: &[&Feature]) -> Option<Candidate> {
    let rings: Vec<_> = work.nodes().filter_map(|node| work.round_ring(node, &axis)).filter(Ring::is_outward).collect();
    let in_cuts: HashSet<_> = cuts.iter().flat_map(|cut| cut.nodes()).collect();
    let widths = cuts.iter().filter_map(|cut| cut.size(SizeName::TipDiameter).or(cut.size(SizeName::AcrossFlats)));
    let turned_radius = Ring::largest_radius(&rings).max(Span::of(widths).high / 2.0);
    let reach = Span::of(hull_points(work).iter().map(|point| axis.distance(point))).high;
    let radius = if reach < turned_radius + work.tolerance { turned_radius } else { reach };
    if radius > SHAFT_OVERHANG * turned_radius || cuts.is_empty() && !surround(work, &rings, &axis) {
        return None;
    }
    // The gaps between teeth are cut into a cylinder, whose area is what counts.
    let blanks = cuts.iter().map(|cut| 2.0 * PI * turned_radius * work.extent(cut.nodes(), &axis.direction).length());
    let turned_area: f64 = rings.iter().map(|ring| work.area(ring.node)).chain(blanks).sum();
    let span = work.solid.whole_extent(&axis.direction);
    let middle = axis.at(span.middle() - axis.origin.coords.dot(&axis.direction));
    let bar = Bar { axis: Axis::new(middle, axis.direction), diameter: 2.0 * radius, length: span.length() };
    let share = if radius > OVERHANG * turned_radius { MOSTLY_TURNED } else { 1.0 };
    (turned_area > share * milled_area(work, &axis, turned_radius, &in_cuts)).then_some(Candidate { bar, turned_area })
}

/// Whether round faces go most of the way about their axis, or are the lands all round a slotted wheel.
fn surround(work: &Workpiece, rings: &[Ring], axis: &Axis) -> bool {
    const FEWEST_LANDS: usize = 3;
    let coverage = work.coverage(&Vec::from_iter(rings.iter().map(|ring| ring.node)), axis);
    let is_land = |ring: &Ring| work.faces_on_surface(ring.node).len() >= FEWEST_LANDS;
    coverage >= LEAST_COVERAGE || coverage > LEAST_COVERAGE / 2.0 && rings.iter().any(is_land)
}

/// The area of the sides that look away from the axis and are not round about it: flats, lugs and teeth.
fn milled_area(work: &Workpiece, axis: &Axis, turned_radius: f64, in_cuts: &HashSet<NodeId>) -> f64 {
    let is_milled = |&node: &NodeId| {
        !in_cuts.contains(&node)
            && work.form(node, axis).is_none()
            && !work.is_hollow(node)
            && work.surface(node).is_analytic()
    };
    let is_outside = |&node: &NodeId| {
        let sample = work.boundary_sample(node);
        sample.normal.dot(&axis.radial(&sample.point)) > OUTSIDE * turned_radius
    };
    work.nodes().filter(is_milled).filter(is_outside).map(|node| work.area(node)).sum()
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{MIDDLE, block_with, recognised, shaft};
    use crate::{Options, PartClass, Stock};

    /// A bar is its diameter and its length.
    #[track_caller]
    fn check(part: Part, class: PartClass, bar: Option<[f64; 2]>) {
        let recognition = recognised(&part, &Options::default());
        let found = match recognition.stock {
            Stock::Bar { diameter, length, .. } => Some([diameter, length].map(|size| (size * 1e3).round() / 1e3)),
            Stock::Block(_) => None,
        };
        assert_eq!((recognition.class, found), (class, bar));
    }

    #[test]
    fn a_shaft_is_turned_from_a_bar_of_its_largest_diameter() {
        check(shaft(&[[15.0, 0.0], [15.0, 30.0], [10.0, 30.0], [10.0, 80.0]]), PartClass::Turned, Some([30.0, 80.0]));
    }

    #[test]
    fn a_hole_off_the_axis_needs_milling_too() {
        let mut part = shaft(&[[30.0, 0.0], [30.0, 40.0]]);
        part.pierce(part.top(), &Outline::circle([15.0, 0.0], 6.0), part.bottom());
        check(part, PartClass::MillTurn, Some([60.0, 40.0]));
    }

    #[test]
    fn the_bar_holds_the_corners_of_a_hexagon_head() {
        let mut bolt = Part::extruded(&Outline::regular([0.0, 0.0], 6, 30.0), 10.0);
        bolt.raise(bolt.top(), &Outline::circle([0.0, 0.0], 20.0), 60.0);
        check(bolt, PartClass::MillTurn, Some([30.0, 70.0]));
    }

    #[test]
    fn a_boss_or_a_round_end_does_not_make_a_part_turned() {
        check(
            block_with(|part, top| part.raise(top, &Outline::circle(MIDDLE, 40.0), 80.0)),
            PartClass::Prismatic,
            None,
        );
        check(Part::extruded(&Outline::rectangle(MIDDLE, [44.0, 40.0], 20.0), 30.0), PartClass::Prismatic, None);
    }
}
