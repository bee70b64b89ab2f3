//! Each volume follows from a formula. No face is known to have stayed, so all of them are crossed.

use std::f64::consts::PI;

use sidecad_brep::geometry::Point;
use sidecad_builder::{Outline, Part};

use super::*;

fn block_with(edit: impl Fn(&mut Part)) -> Part {
    let mut part = Part::block(100.0, 60.0, 20.0);
    edit(&mut part);
    part
}

fn drilled(x: f64, diameter: f64) -> Part {
    block_with(|part| part.pierce(part.top(), &Outline::circle([x, 30.0], diameter), part.bottom()))
}

/// The first `stayed` faces of each part lie on the other's.
fn regions(parts: [Part; 2], stayed: usize) -> Vec<Region> {
    let bodies = parts.map(|part| part.body());
    let solids = bodies.each_ref().map(Solid::new);
    let operands = solids.each_ref().map(|solid| {
        let standing = |index| if index < stayed { Standing::Retrimmed } else { Standing::Changed };
        let faces = (0..solid.body.graph.nodes.len()).map(standing).collect();
        Operand { solid, place: Affine3::identity(), faces }
    });
    difference(&operands, &Frame::WORLD, 0.01, &Cancel::default()).unwrap()
}

/// Each region's volume, negative if it was removed, to within 2%.
#[track_caller]
fn check(parts: [Part; 2], stayed: usize, expected: &[f64]) {
    let signed = |region: &Region| if region.side == 0 { -region.volume } else { region.volume };
    let mut found = Vec::from_iter(regions(parts, stayed).iter().map(signed));
    found.sort_by(f64::total_cmp);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    assert!(found.iter().zip(expected).all(|(found, wanted)| (found / wanted - 1.0).abs() < 0.02), "{found:?}");
}

#[test]
fn a_copy_has_no_region() {
    check([drilled(50.0, 6.0), drilled(50.0, 6.0)], 7, &[]);
}

#[test]
fn a_new_hole_is_removed_material_at_its_middle() {
    check([block_with(|_| ()), drilled(30.0, 6.0)], 6, &[-180.0 * PI]);
    let found = regions([block_with(|_| ()), drilled(30.0, 6.0)], 6);
    assert!((found[0].centroid - Point::new(30.0, 30.0, 10.0)).norm() < 0.1);
}

#[test]
fn a_layer_far_thinner_than_the_lines_are_apart_is_measured() {
    check([drilled(50.0, 6.0), drilled(50.0, 6.2)], 6, &[-20.0 * PI * (3.1 * 3.1 - 9.0)]);
    let pocket = |grown: f64| {
        let outline = Outline::rectangle([50.0, 30.0], [40.0 + 2.0 * grown, 20.0 + 2.0 * grown], 0.0);
        block_with(|part| _ = part.sink(part.top(), &outline, 8.0 + grown))
    };
    check([pocket(0.03), pocket(0.0)], 6, &[40.06 * 20.06 * 8.03 - 6400.0]);
}

#[test]
fn a_moved_hole_adds_what_it_removes() {
    check([drilled(30.0, 6.0), drilled(40.0, 6.0)], 6, &[-180.0 * PI, 180.0 * PI]);
}

#[test]
fn a_small_window_in_a_large_sheet_is_measured() {
    let mut pierced = Part::block(1000.0, 800.0, 0.5);
    pierced.pierce(pierced.top(), &Outline::rectangle([700.0, 300.0], [9.0, 6.0], 0.0), pierced.bottom());
    check([Part::block(1000.0, 800.0, 0.5), pierced], 6, &[-27.0]);
}

#[test]
fn lugs_on_one_face_are_regions_of_their_own() {
    let lugs = block_with(|part| {
        for (x, height) in [(20.0, 2.0), (26.0, 3.0)] {
            part.raise(part.top(), &Outline::rectangle([x, 30.0], [5.0, 4.0], 0.0), height);
        }
    });
    check([block_with(|_| ()), lugs], 6, &[40.0, 60.0]);
}

#[test]
fn a_region_between_faces_that_all_stayed_is_found() {
    let ell = |corners: &[[f64; 2]]| Part::extruded(&Outline::polygon(corners), 10.0);
    let square = [[0.0, 0.0], [40.0, 0.0], [40.0, 40.0], [0.0, 40.0]];
    let notched = [[0.0, 0.0], [40.0, 0.0], [40.0, 20.0], [20.0, 20.0], [20.0, 40.0], [0.0, 40.0]];
    assert_eq!(regions([ell(&square), ell(&notched)], usize::MAX).len(), 1);
}

#[test]
fn an_opening_that_only_one_body_has_is_not_covered() {
    let post = Outline::rectangle([50.0, 10.0], [20.0, 20.0], 0.0);
    let mut wide = Part::extruded(&Outline::rectangle([50.0, 10.0], [100.0, 30.0], 0.0), 10.0);
    wide.raise(wide.top(), &Outline::rectangle([50.0, 10.0], [18.0, 18.0], 0.0), 5.0);
    let mut narrow = Part::extruded(&post, 10.0);
    narrow.raise(narrow.top(), &Outline::rectangle([50.0, 10.0], [18.0, 18.0], 0.0), 5.0);
    let bodies = [wide, narrow].map(|part| part.body());
    let solids = bodies.each_ref().map(Solid::new);
    // The bottom, the top and the walls, and then the boss. The second top is not one whose opening may be covered.
    let operands = [0, 1].map(|side| {
        let standing = |index| match (index, side) {
            (0, _) | (1, 0) => Standing::Retrimmed,
            (1..6, _) => Standing::Changed,
            _ => Standing::Untouched,
        };
        Operand { solid: &solids[side], place: Affine3::identity(), faces: (0..11).map(standing).collect() }
    });
    let found = difference(&operands, &Frame::WORLD, 0.01, &Cancel::default()).unwrap();
    assert!((found[0].volume / 26_000.0 - 1.0).abs() < 0.005, "{}", found[0].volume);
}
