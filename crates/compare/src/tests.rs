//! Edits of built parts, and the labels that they get.

use std::sync::Arc;

use sidecad_base::units::Units;
use sidecad_brep::geometry::Point;
use sidecad_builder::{Outline, Part, entities};

use super::*;

/// A model with a body for each part.
pub fn subject(parts: &[Part]) -> Subject {
    let cancel = Cancel::default();
    let text = entities::part(Vec::from_iter(parts.iter().map(Part::solid)).join(","));
    let model = sidecad_step::read(text.as_bytes(), &Default::default(), &cancel).unwrap();
    let recognise = |body| Arc::new(sidecad_features::recognise(body, &Default::default(), &[], &cancel).unwrap());
    let features = model.bodies.iter().map(recognise).collect();
    let measures = model.bodies.iter().map(|body| Arc::new(BodyMeasures::of(body, &cancel).unwrap())).collect();
    Subject { model: Arc::new(model), features, measures }
}

fn compared(reference: &[Part], target: &[Part], settings: &Settings) -> Comparison {
    compare([&subject(reference), &subject(target)], settings, &Cancel::default()).unwrap()
}

/// Each changed feature's label, in words.
#[track_caller]
fn check(reference: Plate, target: Plate, expected: &[&str]) {
    let (subjects, units) = ([reference, target].map(|plate| subject(&[plate.build()])), Units::MILLIMETRES);
    let comparison = compare(subjects.each_ref(), &Settings::default(), &Cancel::default()).unwrap();
    let changed = comparison.changes.iter().filter(|change| change.status != Status::Common);
    let labels = changed.map(|change| format!("{}: {}", change.title(subjects.each_ref(), units), change.text(units)));
    assert_eq!(Vec::from_iter(labels), expected);
    assert_eq!(comparison.is_identical(), expected.is_empty());
}

#[derive(Clone, Copy)]
struct Hole {
    at: [f64; 2],
    diameter: f64,
    /// None for a through hole.
    depth: Option<f64>,
}

/// A block of 100 × 60 × 20 with a pocket of 30 × 16 and a boss. Both are off its middle, so it has no symmetry.
#[derive(Clone, Copy)]
struct Plate<'a> {
    pocket_depth: f64,
    holes: &'a [Hole],
    /// Where each point of the plan is put.
    place: fn([f64; 2]) -> [f64; 2],
}

const HOLE: Hole = Hole { at: [75.0, 15.0], diameter: 6.0, depth: None };
const PLATE: Plate = Plate { pocket_depth: 8.0, holes: &[HOLE], place: |point| point };

impl Plate<'_> {
    fn build(self) -> Part {
        let place = self.place;
        let mut part = Part::extruded(&Outline::rectangle(place([50.0, 30.0]), [100.0, 60.0], 0.0), 20.0);
        let (top, bottom) = (part.top(), part.bottom());
        part.sink(top, &Outline::rectangle(place([25.0, 40.0]), [30.0, 16.0], 3.0), self.pocket_depth);
        part.raise(top, &Outline::circle(place([20.0, 14.0]), 12.0), 5.0);
        for hole in self.holes {
            let outline = Outline::circle(place(hole.at), hole.diameter);
            match hole.depth {
                Some(depth) => _ = part.sink(top, &outline, depth),
                None => part.pierce(top, &outline, bottom),
            }
        }
        part
    }
}

fn with_holes(holes: &[Hole]) -> Plate<'_> {
    Plate { holes, ..PLATE }
}

fn turned_and_shifted([x, y]: [f64; 2]) -> [f64; 2] {
    [300.0 - x, 7.0 - y]
}

#[test]
fn a_copy_is_identical_wherever_it_lies() {
    check(PLATE, PLATE, &[]);
    check(PLATE, Plate { place: turned_and_shifted, ..PLATE }, &[]);
}

#[test]
fn a_mirror_image_is_named() {
    let mirrored = Plate { place: |[x, y]| [-x, y], ..PLATE };
    let comparison = compared(&[PLATE.build()], &[mirrored.build()], &Settings::default());
    assert!(comparison.registration.mirrored() && !comparison.is_identical());
}

#[test]
fn a_hole_is_moved() {
    let moved = [Hole { at: [78.0, 19.0], ..HOLE }];
    check(PLATE, with_holes(&moved), &["through hole Ø6: moved by 5"]);
    check(PLATE, Plate { place: turned_and_shifted, ..with_holes(&moved) }, &["through hole Ø6: moved by 5"]);
}

#[test]
fn a_move_within_the_tolerance_is_none() {
    check(PLATE, with_holes(&[Hole { at: [75.005, 15.0], ..HOLE }]), &[]);
    check(PLATE, with_holes(&[Hole { at: [75.02, 15.0], ..HOLE }]), &["through hole Ø6: moved by 0.02"]);
}

#[test]
fn a_like_hole_far_away_is_another_hole() {
    let far = [Hole { at: [55.0, 52.0], ..HOLE }];
    check(PLATE, with_holes(&far), &["through hole Ø6: added", "through hole Ø6: removed"]);
}

#[test]
fn a_hole_is_widened() {
    check(PLATE, with_holes(&[Hole { diameter: 8.0, ..HOLE }]), &["through hole Ø6: Ø6 → Ø8"]);
}

#[test]
fn holes_are_added_and_removed() {
    let small = |x| Hole { at: [x, 45.0], diameter: 4.0, depth: None };
    check(PLATE, with_holes(&[HOLE, small(70.0)]), &["through hole Ø4: added"]);
    check(PLATE, with_holes(&[HOLE, small(70.0), small(85.0)]), &["through hole Ø4: added"; 2]);
    check(PLATE, with_holes(&[]), &["through hole Ø6: removed"]);
}

#[test]
fn a_pocket_is_deepened() {
    check(PLATE, Plate { pocket_depth: 11.0, ..PLATE }, &["pocket 30 × 16: depth 8 → 11"]);
}

#[test]
fn a_through_hole_is_made_blind() {
    let blind = [Hole { depth: Some(12.0), ..HOLE }];
    check(PLATE, with_holes(&blind), &["through hole Ø6: now blind hole, depth 20 → 12"]);
}

/// Ø30 × 40 and then Ø20 × 50.
fn shaft() -> Part {
    Part::turned(&Outline::polygon(&[[0.0, 0.0], [15.0, 0.0], [15.0, 40.0], [10.0, 40.0], [10.0, 90.0], [0.0, 90.0]]))
}

#[test]
fn the_pose_lays_the_target_on_the_reference() {
    let target = Plate { place: turned_and_shifted, pocket_depth: 11.0, ..PLATE };
    let found = compared(&[PLATE.build()], &[target.build()], &Settings::default()).registration;
    assert!((found.pose * Point::new(200.0, -53.0, 20.0) - Point::new(100.0, 60.0, 20.0)).norm() < 1e-6);
    assert_eq!((found.method, found.free), (Method::Faces, 0));
}

#[test]
fn a_shaft_is_left_free_to_turn() {
    assert_eq!(compared(&[shaft()], &[shaft()], &Settings::default()).registration.free, 1);
}

#[test]
fn unlike_parts_are_not_comparable() {
    let comparison = compared(&[PLATE.build()], &[shaft()], &Settings::default());
    assert!(!comparison.registration.comparable && comparison.changes.is_empty());
}

#[test]
fn in_the_files_own_coordinates_a_shifted_copy_differs() {
    let settings = Settings { keep_coordinates: true, ..Settings::default() };
    let comparison = compared(&[PLATE.build()], &[Plate { place: |[x, y]| [x + 2.0, y], ..PLATE }.build()], &settings);
    assert_eq!(comparison.registration.pose, Pose::identity());
    assert!(!comparison.is_identical());
}

fn washer(at: [f64; 2]) -> Part {
    let mut part = Part::extruded(&Outline::circle(at, 16.0), 2.0);
    part.pierce(part.top(), &Outline::circle(at, 8.0), part.bottom());
    part
}

/// What became of each body of a plate with a washer beside it: its status, how far it moved and whether it changed.
#[track_caller]
fn check_bodies(target: &[Part], expected: &[(Status, Option<f64>, bool)]) {
    let parts = compared(&[PLATE.build(), washer([130.0, 20.0])], target, &Settings::default()).parts;
    let rounded = |distance: f64| (distance * 1e3).round() / 1e3;
    assert_eq!(Vec::from_iter(parts.iter().map(|part| (part.status, part.moved.map(rounded), part.changed))), expected);
}

#[test]
fn a_body_stays_moves_changes_or_goes() {
    const STAYED: (Status, Option<f64>, bool) = (Status::Common, None, false);
    check_bodies(&[washer([130.0, 20.0]), PLATE.build()], &[STAYED, STAYED]);
    check_bodies(&[PLATE.build(), washer([133.0, 24.0])], &[(Status::Differed, Some(5.0), false), STAYED]);
    check_bodies(&[with_holes(&[]).build(), washer([130.0, 20.0])], &[(Status::Differed, None, true), STAYED]);
    check_bodies(&[PLATE.build()], &[(Status::Removed, None, false), STAYED]);
}
