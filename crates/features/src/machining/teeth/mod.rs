//! Rings of like teeth: gears, splines, sprockets, pulleys and knurls.
//!
//! ```text
//!    ╭─╮   ╭─╮   ╭─╮    tips
//!   ╱   ╲ ╱   ╲ ╱   ╲   flanks
//!        ‾     ‾        roots
//! ```
//!
//! `orbits` finds the faces that repeat about an axis, `ring` joins those that make teeth, and `naming` says what they
//! are for, with `involute` and `gear`. Each face is looked at once for each of a few axes, however many teeth there are.

mod gear;
mod involute;
mod naming;
mod orbits;
mod ring;

use orbits::Orbits;
use ring::ToothRing;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Point, Span, Vector};
use sidecad_brep::model::{Loop, NodeId, Table};
use sidecad_space::Workpiece;

use super::axes;
use crate::Feature;
use crate::findings::Findings;

/// With fewer, they are lugs or lobes.
const FEWEST_TEETH: usize = 5;

/// The rings among the free faces. Tips that are round about the axis have the role of a top.
pub fn find(work: &Workpiece, findings: &Findings) -> Result<Vec<Feature>, Cancelled> {
    let mut found = Vec::new();
    if work.body.graph.nodes.len() < 2 * FEWEST_TEETH {
        return Ok(found);
    }
    let mut free: Table<NodeId, bool> = work.nodes().map(|node| findings.is_free(node)).collect();
    for axis in likely_axes(work) {
        work.cancel.check()?;
        let orbits = Orbits::about(work, axis, &free);
        for ring in ToothRing::all(work, &orbits, &free) {
            if let Some(feature) = naming::describe(work, &ring) {
                for node in feature.nodes() {
                    free[node] = false;
                }
                found.push(feature);
            }
        }
    }
    Ok(found)
}

/// Those of cylinders that are in many pieces, of the largest round faces, and of star-shaped outlines.
fn likely_axes(work: &Workpiece) -> Vec<Axis> {
    const MOST_TRIED: usize = 8;
    let is_in_pieces =
        |&node: &NodeId| work.surface_class(node) == node && work.faces_on_surface(node).len() >= FEWEST_TEETH;
    let of_pieces = work.nodes().filter(is_in_pieces).filter_map(|node| work.own_axis(node));
    let planes = work.nodes().filter_map(|node| Some((node, work.plane(node)?.direction)));
    let of_stars = planes.flat_map(|(node, up)| work.loops(node).iter().filter_map(move |ring| star(work, ring, up)));
    axes::distinct(work, of_pieces.chain(axes::of_largest_faces(work)).chain(of_stars), MOST_TRIED)
}

/// The axis of a loop that has many corners farthest from its middle.
fn star(work: &Workpiece, ring: &Loop, up: Vector) -> Option<Axis> {
    if ring.sides.len() < 2 * FEWEST_TEETH {
        return None;
    }
    let corners = ring.sides.iter().map(|side| work.body.vertices[side.coedge.ends(&work.body.edges)[0]]);
    let middle = Point::from(corners.clone().map(|corner| corner.coords).sum::<Vector>() / ring.sides.len() as f64);
    let radii = corners.map(|corner| (corner - middle).norm());
    let farthest = Span::of(radii.clone()).high - work.loose_tolerance();
    (radii.filter(|&radius| radius > farthest).count() >= FEWEST_TEETH).then(|| Axis::new(middle, up))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use sidecad_builder::{Outline, Part};

    use crate::testing::{check, recognised, row};
    use crate::{Kind, Options};

    /// Each corner of one tooth is a radius, a share of the pitch, and the degrees of the arc to the next corner.
    fn wheel(teeth: u32, tooth: &[[f64; 3]]) -> Outline {
        let corner = |index: u32, &[radius, share, arc]: &[f64; 3]| {
            let angle = TAU * (f64::from(index) + share) / f64::from(teeth);
            [radius * angle.cos(), radius * angle.sin(), arc]
        };
        Outline::with_arcs(&Vec::from_iter((0..teeth).flat_map(|index| tooth.iter().map(move |it| corner(index, it)))))
    }

    /// Straight-sided teeth, with round tips and roots that each take this share of the pitch.
    fn trapezoids(teeth: u32, [root, tip]: [f64; 2], [gap, land]: [f64; 2]) -> Outline {
        let (flank, pitch) = ((1.0 - gap - land) / 2.0, 360.0 / f64::from(teeth));
        let tooth =
            [[root, 0.0, 0.0], [tip, flank, land * pitch], [tip, flank + land, 0.0], [root, 1.0 - gap, gap * pitch]];
        wheel(teeth, &tooth)
    }

    fn rings(part: &Part) -> Vec<String> {
        let features = recognised(part, &Options::default()).features;
        features.iter().filter(|it| matches!(it.kind, Kind::Gear | Kind::Teeth)).map(row).collect()
    }

    #[test]
    fn a_pulley_is_known_by_the_belt_that_fits_it_and_keeps_its_turned_diameter() {
        check(
            &Part::extruded(&trapezoids(20, [14.3, 15.5], [0.3, 0.4]), 12.0),
            &["outer diameter Ø31: length 12", "pulley: teeth 20, width 12, pitch 5, root Ø28.6, tip Ø31"],
        );
        let fits_none = Part::extruded(&trapezoids(20, [16.3, 17.5], [0.3, 0.4]), 12.0);
        assert_eq!(rings(&fits_none), ["teeth (likely): teeth 20, width 12, root Ø32.6, tip Ø35"]);
    }

    #[test]
    fn a_gear_that_is_drawn_with_straight_flanks_has_no_pressure_angle() {
        let sketch = Part::extruded(&trapezoids(24, [21.5, 26.0], [0.25, 0.22]), 12.0);
        assert_eq!(rings(&sketch), ["spur gear (likely): teeth 24, module 2, width 12, pitch Ø48, root Ø43, tip Ø52"]);
    }

    #[test]
    fn a_ratchet_is_no_gear_and_round_notches_in_a_bore_count_once() {
        let ratchet = Part::extruded(&wheel(24, &[[21.5, 0.0, 0.0], [26.0, 0.0, 0.0]]), 12.0);
        assert_eq!(rings(&ratchet), ["teeth (likely): teeth 24, width 12, root Ø43, tip Ø52"]);
        let mut hub = Part::extruded(&Outline::circle([0.0, 0.0], 80.0), 12.0);
        hub.pierce(hub.top(), &wheel(10, &[[20.0, 0.0, 180.0], [20.0, 0.5, 18.0]]), hub.bottom());
        assert!(rings(&hub)[0].contains("teeth 10,"), "{:?}", rings(&hub));
    }

    #[test]
    fn fine_vees_are_a_knurl() {
        let knurled = Part::extruded(&wheel(60, &[[9.5, 0.0, 0.0], [10.0, 0.5, 0.0]]), 15.0);
        assert_eq!(rings(&knurled), ["knurl (likely): teeth 60, width 15, pitch 1.047, root Ø19, tip Ø20"]);
    }

    #[test]
    fn a_thin_gear_is_sheet_with_its_teeth_as_one_feature() {
        let blank = Part::extruded(&trapezoids(24, [21.5, 26.0], [0.25, 0.22]), 2.0);
        assert_eq!(recognised(&blank, &Options::default()).features.len(), 2);
        assert_eq!(rings(&blank).len(), 1);
    }

    #[test]
    fn a_slotted_wheel_has_no_teeth_and_keeps_its_outer_diameter() {
        let slotted = Part::extruded(&trapezoids(8, [20.0, 30.0], [0.2, 0.7]), 12.0);
        let rows = Vec::from_iter(recognised(&slotted, &Options::default()).features.iter().map(row));
        assert!(rings(&slotted).is_empty() && rows.contains(&"outer diameter Ø60: length 12".into()), "{rows:?}");
    }

    #[test]
    fn a_bolt_circle_and_a_faceted_cylinder_have_no_teeth() {
        let mut flange = Part::extruded(&Outline::regular([0.0, 0.0], 36, 80.0), 12.0);
        for angle in (0..12).map(|index| TAU * f64::from(index) / 12.0) {
            flange.pierce(
                flange.top(),
                &Outline::circle([30.0 * angle.cos(), 30.0 * angle.sin()], 6.0),
                flange.bottom(),
            );
        }
        assert_eq!(rings(&flange), [""; 0]);
    }
}
