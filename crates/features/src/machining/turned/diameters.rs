//! Turned diameters, each with the shoulders that it ends at and the fillets between the two.
//!
//! ```text
//!          ┏────
//!   ━━━━━━━┛
//!   ─ ─ ─ ─ ─ ─
//! ```

use std::f64::consts::PI;

use sidecad_brep::geometry::Span;
use sidecad_space::{Form, Ring};

use super::shaft::Shaft;
use crate::findings::Findings;
use crate::{Feature, Kind, Profile, Role, SizeName};

/// So many pieces of one cylinder are the lands between slots or teeth.
const FEWEST_LANDS: usize = 3;

/// Radians that a diameter goes round at the least, where no tool comes at it from the side.
const LEAST_BEHIND_RIM: f64 = 1.5 * PI;

pub fn find(shaft: &Shaft, rings: &[Ring], findings: &mut Findings) {
    let bar_radius = Ring::largest_radius(rings);
    let cuts = findings.features().filter_map(|feature| as_collar(shaft, feature));
    let collars: Vec<_> = rings.iter().map(|ring| (ring.radius.high, ring.height.middle())).chain(cuts).collect();
    for ring in rings.iter().filter(|ring| ring.form == Form::Cylinder) {
        if !findings.is_free(ring.node) {
            continue;
        }
        let pieces = in_one_pass(shaft, ring, rings, &collars, findings);
        let nodes: Vec<_> = pieces.iter().map(|piece| piece.node).collect();
        // Less than half a circle that runs on into other walls is a rounded corner of some outline.
        let is_corner = nodes.len() < FEWEST_LANDS
            && nodes.iter().any(|&node| shaft.runs_into_wall(node))
            && shaft.work.coverage(&nodes, &shaft.axis) < PI;
        // An arc that faces a rim across a window is that window's wall.
        let is_in_window =
            || shaft.side_approach(ring.node).is_empty() && shaft.work.coverage(&nodes, &shaft.axis) < LEAST_BEHIND_RIM;
        if is_corner || is_in_window() {
            continue;
        }
        let span = Ring::joint_height(&pieces);
        let flanks = shaft.with_flanks(nodes.clone(), findings);
        let of_form = |form| flanks.iter().filter(move |ring| ring.form == form).map(|ring| ring.node);
        let has_shoulder = of_form(Form::Plane).next().is_some();
        let approaches = shaft.approaches(ring.node);
        // An approach is along the axis, against it or square to it.
        let is_from_below = approaches.first().is_some_and(|approach| approach.dot(&shaft.axis.direction) < -0.5);
        let diameter =
            Feature::new(Kind::OuterDiameter, shaft.frame_at_end(span, if is_from_below { -1.0 } else { 1.0 }))
                .with(Role::Wall, nodes)
                .with(Role::Floor, of_form(Form::Plane))
                .with(Role::Blend, of_form(Form::Curved).filter(|&node| has_shoulder && shaft.work.is_hollow(node)))
                .with_size(SizeName::Diameter, ring.diameter())
                .with_size(SizeName::Length, span.length())
                .removing(PI * (bar_radius * bar_radius - ring.radius.high.powi(2)) * span.length())
                .reached_from(approaches);
        findings.add(diameter);
    }
}

/// The radius and the height of a thread, a polygon or a ring of teeth on the shaft's outside.
fn as_collar(shaft: &Shaft, feature: &Feature) -> Option<(f64, f64)> {
    let diameter = match (&feature.kind, feature.profile) {
        (Kind::Thread, Profile::External) => feature.size(SizeName::Diameter),
        (Kind::Polygon, _) => feature.size(SizeName::AcrossFlats),
        (Kind::Gear | Kind::Teeth, _) => feature.size(SizeName::TipDiameter),
        _ => None,
    };
    Some((diameter? / 2.0, shaft.axis.height(&feature.frame.point(0.0, 0.0, feature.extent[2].middle()))))
}

/// One pass of the tool cuts all the pieces of a cylinder that nothing wider stands between. Each of the `collars` is
/// a radius and a height.
fn in_one_pass(shaft: &Shaft, ring: &Ring, rings: &[Ring], collars: &[(f64, f64)], findings: &Findings) -> Vec<Ring> {
    let work = shaft.work;
    let wider = collars.iter().filter(|(radius, _)| *radius > ring.radius.high + work.tolerance);
    // A waist between two collars is no groove, and makes them two.
    let is_waist = |other: &&Ring| {
        other.form == Form::Cylinder
            && other.radius.high < ring.radius.high - work.tolerance
            && other.height.overlap(ring.height) < work.tolerance
            && !findings.is_in(other.node, Kind::Groove)
    };
    let waists = rings.iter().filter(is_waist).map(|waist| waist.height.middle());
    let (own, heights) = (ring.height.middle(), wider.map(|&(_, height)| height).chain(waists));
    // A wider face beside it, such as a tooth beside a root, is in the way of no other piece at that height.
    let below = Span::of(heights.clone().filter(|&height| height < own - work.tolerance)).high;
    let above = Span::of(heights.filter(|&height| height > own + work.tolerance)).low;
    let is_in_pass = |other: &Ring| {
        work.surface_class(other.node) == work.surface_class(ring.node)
            && findings.is_free(other.node)
            && Span::new(below, above).holds(other.height.middle())
    };
    rings.iter().copied().filter(is_in_pass).collect()
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{check, shaft};

    #[test]
    fn a_collar_parts_two_journals_of_one_size() {
        check(
            &shaft(&[[10.0, 0.0], [10.0, 30.0], [15.0, 30.0], [15.0, 50.0], [10.0, 50.0], [10.0, 80.0]]),
            &["2 × outer diameter Ø20: length 30", "outer diameter Ø30: length 20"],
        );
    }

    #[test]
    fn a_diameter_holds_the_fillet_at_its_shoulder() {
        let section = [
            [0.0, 0.0, 0.0],
            [15.0, 0.0, 0.0],
            [15.0, 30.0, 0.0],
            [10.0, 30.0, 2.0],
            [10.0, 80.0, 0.0],
            [0.0, 80.0, 0.0],
        ];
        check(
            &Part::turned(&Outline::rounded(&section)),
            &["outer diameter Ø30: length 30", "outer diameter Ø20: length 50"],
        );
    }

    #[test]
    fn a_bore_is_no_outer_diameter() {
        let bush = Part::turned(&Outline::polygon(&[[8.0, 0.0], [25.0, 0.0], [25.0, 40.0], [8.0, 40.0]]));
        check(&bush, &["outer diameter Ø50: length 40", "through hole Ø16: depth 40"]);
    }
}
