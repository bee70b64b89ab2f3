use std::f64::consts::PI;

use sidecad_brep::geometry::Uv;
use sidecad_builder::{Outline, Part};

use super::*;
use crate::sheet::testing::Stretch::{Straight, Turn};
use crate::sheet::testing::{WEB, blank_with, pierced, strip};
use crate::testing::{MIDDLE, recognised};
use crate::{Options, Process};

fn unfolded(part: &Part) -> Result<FlatPattern, UnfoldError> {
    let found = recognised(part, &Options { process: Some(Process::Sheet), ..Options::default() });
    unfold(&part.body(), &found, &Allowances { k_factor: 0.4, table: Vec::new() }, &Cancel::default()).unwrap()
}

/// Checks a rectangular blank's size and cut length, how many bends fold toward the viewer and away, and what is left
/// to machine.
#[track_caller]
fn check(part: &Part, [length, width]: [f64; 2], inner_cuts: f64, up_and_down: [usize; 2], left: &str) -> FlatPattern {
    let flat = unfolded(part).unwrap();
    assert!((flat.size.x - length).hypot(flat.size.y - width) < 1e-6, "the size is {:?}", flat.size);
    assert!((flat.cut_length() - 2.0 * (length + width) - inner_cuts).abs() < 1e-6, "{} is cut", flat.cut_length());
    assert_eq!([true, false].map(|up| flat.bends.iter().filter(|bend| bend.up == up).count()), up_and_down);
    assert_eq!(flat.linkage.hinges.len(), flat.bends.len());
    assert_eq!(MachiningKind::tally(flat.machining.iter().map(|machining| machining.kind)), left);
    assert!(flat.is_whole() && flat.diagnostics.len() == usize::from(!left.is_empty()), "{:?}", flat.diagnostics);
    assert_eq!(flat.contours[0].segments.len(), 4);
    flat
}

/// The length of each mark in hundredths of a millimetre, and whether it is on the back.
fn marks(flat: &FlatPattern) -> Vec<(i64, bool)> {
    let length = |mark: &Mark| (100.0 * mark.segments.iter().map(Segment::length).sum::<f64>()).round() as i64;
    let marks = flat.machining.iter().flat_map(|machining| &machining.marks);
    sorted_set(marks.map(|mark| (length(mark), mark.is_on_back)))
}

/// A strip, 40 wide, from the corners of its section and the degrees of the arc that leaves each.
fn section(corners: &[[f64; 3]]) -> Part {
    Part::extruded(&Outline::with_arcs(corners), 40.0)
}

#[test]
fn a_bend_takes_the_length_of_its_neutral_layer() {
    // The neutral layer is 0.4 × 2 from the inside.
    let angle = |radius| strip(&[Straight(60.0), Turn(radius, 90.0), Straight(20.0)]);
    check(&angle(3.0), [80.0 + 3.8 * PI / 2.0, 40.0], 0.0, [1, 0], "");
    check(&angle(0.0), [80.0 + 0.8 * PI / 2.0, 40.0], 0.0, [0, 1], "");
    let zed =
        |radius| strip(&[Straight(60.0), Turn(radius, 90.0), Straight(20.0), Turn(radius, -90.0), Straight(30.0)]);
    check(&zed(3.0), [110.0 + 3.8 * PI, 40.0], 0.0, [1, 1], "");
    check(&zed(0.0), [110.0 + 0.8 * PI, 40.0], 0.0, [1, 1], "");
}

#[test]
fn a_corner_that_is_sharp_outside_too_is_bent_with_no_radius() {
    let corners = [[0.0, 0.0], [62.0, 0.0], [62.0, 22.0], [60.0, 22.0], [60.0, 2.0], [0.0, 2.0]];
    check(&section(&corners.map(|[x, y]| [x, y, 0.0])), [80.0 + 0.8 * PI / 2.0, 40.0], 0.0, [0, 1], "");
}

#[test]
fn a_short_sharp_wall_leaves_no_kink_and_a_half_shear_is_no_thicker_plate() {
    let offset = |rise: f64| {
        let lower = [[0.0, 0.0], [42.0, 0.0], [42.0, rise], [80.0, rise]];
        let upper = [[80.0, rise + 2.0], [40.0, rise + 2.0], [40.0, 2.0], [0.0, 2.0]];
        Part::extruded(&Outline::polygon(&[lower, upper].concat()), 40.0)
    };
    check(&offset(4.0), [80.0 + 0.8 * PI, 40.0], 0.0, [1, 1], "");
    assert!(unfolded(&offset(1.0)).is_err());
}

#[test]
fn a_narrow_bracket_is_bent_and_not_cut_from_its_side() {
    let inside = [[30.0, 4.0, 0.0], [7.0, 4.0, -90.0], [4.0, 7.0, 0.0], [4.0, 30.0, 0.0]];
    let outside = [[0.0, 30.0, 0.0], [0.0, 7.0, 90.0], [7.0, 0.0, 0.0], [30.0, 0.0, 0.0]];
    let bracket = Part::extruded(&Outline::with_arcs(&[inside, outside].concat()), 8.0);
    check(&bracket, [46.0 + 4.6 * PI / 2.0, 8.0], 0.0, [1, 0], "");
}

#[test]
fn a_hem_may_be_pressed_flat_on_either_side() {
    let right_hem = [[60.0, 0.0, 180.0], [60.0, 4.0, 0.0], [50.0, 4.0, 0.0], [50.0, 2.0, 0.0]];
    let plain_end = [[0.0, 2.0, 0.0], [0.0, 0.0, 0.0]];
    let left_hem = [[0.0, 2.0, 180.0], [0.0, -2.0, 0.0], [8.0, -2.0, 0.0], [8.0, 0.0, 0.0]];
    let hemmed = section(&[&right_hem[..], &plain_end].concat());
    check(&hemmed, [70.0 + 0.8 * PI, 40.0], 0.0, [0, 1], "");
    check(&section(&[right_hem, left_hem].concat()), [78.0 + 1.6 * PI, 40.0], 0.0, [1, 1], "");
    let wide_hems = [[60.0, 0.0, 180.0], [60.0, 4.0, 0.0], [33.0, 4.0, 0.0], [33.0, 2.0, 0.0], [27.0, 2.0, 0.0]];
    let wide_hems = section(&[&wide_hems[..], &[[27.0, 4.0, 0.0], [0.0, 4.0, 180.0], [0.0, 0.0, 0.0]]].concat());
    check(&wide_hems, [114.0 + 1.6 * PI, 40.0], 0.0, [0, 2], "");
    crate::testing::check(&hemmed, &[WEB, "hem: length 12, width 40, angle 180°, bend radius 0"]);
}

#[test]
fn the_blank_is_the_silhouette() {
    let with_end = |end: &[[f64; 3]]| section(&[&[[1.0, 0.0, 0.0], [60.0, 0.0, 0.0], [60.0, 2.0, 0.0]], end].concat());
    let chamfered = with_end(&[[0.5, 2.0, 0.0], [0.0, 1.5, 0.0], [0.0, 1.0, 0.0]]);
    assert_eq!(marks(&check(&chamfered, [60.0, 40.0], 0.0, [0, 0], "2 chamfers")), [(4000, false), (4000, true)]);
    assert_eq!(marks(&check(&with_end(&[[0.0, 2.0, 0.0]]), [60.0, 40.0], 0.0, [0, 0], "1 chamfer")), [(4000, true)]);
    check(&with_end(&[[1.0, 2.0, 180.0]]), [60.0, 40.0], 0.0, [0, 0], "1 chamfer");
}

#[test]
fn a_seated_hole_is_cut_at_its_bore_and_a_pocket_is_only_marked() {
    check(&pierced(&Outline::rectangle(MIDDLE, [30.0, 10.0], 5.0)), [100.0, 60.0], 40.0 + 10.0 * PI, [0, 0], "");
    let bored = |path: &[[f64; 3]]| blank_with(|part, top, bottom| part.revolve(top, MIDDLE, path, Some(bottom)));
    let countersunk = bored(&[[3.5, 0.0, 0.0], [3.0, -0.5, 0.0], [3.0, -1.5, 0.0], [3.5, -2.0, 0.0]]);
    let flat = check(&countersunk, [100.0, 60.0], 6.0 * PI, [0, 0], "2 countersinks");
    assert!(flat.contours[1].circle().is_some() && flat.contours[1].feature.is_some());
    let counterbored = bored(&[[20.0, 0.0, 0.0], [20.0, -1.0, 0.0], [3.0, -1.0, 0.0], [3.0, -2.0, 0.0]]);
    assert_eq!(marks(&check(&counterbored, [100.0, 60.0], 6.0 * PI, [0, 0], "1 counterbore")), [(12566, true)]);
    let stages = |stages: [[f64; 3]; 3]| {
        bored(&Vec::from_iter(stages.iter().flat_map(|&[radius, from, to]| [[radius, from, 0.0], [radius, to, 0.0]])))
    };
    let stepped = stages([[9.0, 0.0, -0.5], [6.0, -0.5, -1.0], [3.0, -1.0, -2.0]]);
    check(&stepped, [100.0, 60.0], 6.0 * PI, [0, 0], "1 counterbore");
    let grooved = stages([[3.0, 0.0, -0.5], [6.0, -0.5, -1.0], [3.0, -1.0, -2.0]]);
    check(&grooved, [100.0, 60.0], 6.0 * PI, [0, 0], "1 pocket");
    let pocketed = blank_with(|part, top, bottom| {
        part.sink(top, &Outline::rectangle(MIDDLE, [70.0, 40.0], 0.0), 0.5);
        part.sink(bottom, &Outline::rectangle([50.0, -30.0], [60.0, 30.0], 0.0), 0.5);
    });
    assert_eq!(marks(&check(&pocketed, [100.0, 60.0], 0.0, [0, 0], "2 pockets")), [(18000, false), (22000, true)]);
}

#[test]
fn a_ring_is_cut_flat_unless_it_is_tall() {
    let ring = |height| {
        let mut part = Part::extruded(&Outline::circle([0.0, 0.0], 60.0), height);
        let keyed = [[-12.0, 16.0, 286.260_204_7], [12.0, 16.0, 0.0], [12.0, 22.0, 0.0], [-12.0, 22.0, 0.0]];
        part.pierce(part.top(), &Outline::with_arcs(&keyed), part.bottom());
        unfolded(&part)
    };
    let flat = ring(12.0).unwrap();
    assert!(flat.bends.is_empty() && (flat.size - Uv::repeat(60.0)).norm() < 1e-6 && flat.thickness == 12.0);
    assert!(matches!(ring(200.0), Err(UnfoldError::NotSheet(NotSheet::Uneven { .. }))));
}

#[test]
fn a_closed_section_is_refused() {
    let round = Part::turned(&Outline::rectangle([20.0, 30.0], [2.0, 60.0], 0.0));
    let square = |radius: f64| {
        let mut part = Part::extruded(&Outline::rectangle([0.0, 0.0], [40.0, 40.0], radius), 300.0);
        part.pierce(part.top(), &Outline::rectangle([0.0, 0.0], [36.0, 36.0], (radius - 2.0).max(0.0)), part.bottom());
        part
    };
    for tube in [round, square(4.0), square(2.0), square(0.0)] {
        assert!(matches!(unfolded(&tube), Err(UnfoldError::ClosedTube { .. })), "{:?}", unfolded(&tube));
    }
}

#[test]
fn what_stands_out_of_the_sheet_is_refused_however_small() {
    let with_boss =
        |diameter| blank_with(|part, top, _| _ = part.raise(top, &Outline::circle([20.0, 20.0], diameter), 5.0));
    assert!(matches!(unfolded(&with_boss(30.0)), Err(UnfoldError::NotSheet(NotSheet::Uneven { .. }))));
    assert!(
        matches!(unfolded(&with_boss(3.0)), Err(UnfoldError::NotCovered { .. })),
        "{:?}",
        unfolded(&with_boss(3.0))
    );
}

#[test]
fn a_rolled_angle_has_more_metal_in_its_root_than_a_bend() {
    let leg = [[0.0, 0.0, 0.0], [30.0, 0.0, 0.0], [30.0, 3.0, 0.0], [8.0, 3.0, -90.0]];
    let angle = section(&[&leg[..], &[[3.0, 8.0, 0.0], [3.0, 30.0, 0.0], [0.0, 30.0, 0.0]]].concat());
    assert!(matches!(unfolded(&angle), Err(UnfoldError::LacksVolume { .. })), "{:?}", unfolded(&angle));
}

#[test]
fn a_drawing_has_one_entity_for_each_cut() {
    let mut part = strip(&[Straight(60.0), Turn(3.0, 90.0), Straight(20.0)]);
    let [outside, inside] = [0.0, 2.0].map(|y| part.plane_through([30.0, y, 20.0]));
    part.pierce(outside, &Outline::circle([30.0, 20.0], 5.0), inside);
    let flat = unfolded(&part).unwrap();
    for (version, polyline) in [(DxfVersion::R12, "POLYLINE"), (DxfVersion::R2000, "LWPOLYLINE")] {
        let dxf = flat.dxf(version);
        assert_eq!([polyline, "CIRCLE", "LINE"].map(|entity| dxf.matches(&format!("  0\n{entity}\n")).count()), [1; 3]);
    }
}
