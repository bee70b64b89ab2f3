//! Edits of bolt circles: of their diameter, their count or their turn.

use sidecad_base::units::Unit;
use sidecad_brep::geometry::{Axis, Point, angle_between};
use sidecad_features::{Feature, Layout, Role};

use super::edit::{Edit, Ledger, Topic};
use super::holes::callout;
use super::nouns::name;
use super::scene::Scene;
use crate::change::Status;
use crate::subject::SIDES;

struct Circle<'a> {
    axis: Axis,
    radius: f64,
    holes: Vec<&'a Feature>,
    /// Of the holes.
    places: Vec<Point>,
}

pub fn find(scene: &Scene, ledger: &mut Ledger) {
    let [olds, news] = SIDES.map(|side| circles(scene, side, ledger));
    for old in &olds {
        // With all their sizes, so that this line hides no other edit of them.
        let is_same_circle = |new: &&Circle| {
            old.axis.is_coaxial(&new.axis, &old.places[0], scene.tolerances.length)
                && callout(old.holes[0], scene.units) == callout(new.holes[0], scene.units)
        };
        let mut fitting = news.iter().filter(is_same_circle);
        if let (Some(new), None) = (fitting.next(), fitting.next()) {
            ledger.add(edit(scene, [old, new]));
        }
    }
}

/// The whole circles of holes of which some bore moved, and none is in an edit yet.
fn circles<'a>(scene: &Scene<'a>, side: usize, ledger: &Ledger) -> Vec<Circle<'a>> {
    /// Radians by which the pitches may fail to make one turn.
    const CLOSING: f64 = 0.01;
    let (place, mut found) = (scene.places[side], Vec::new());
    for pattern in &scene.bodies[side].recognition.patterns {
        let Layout::Circular { axis, radius, pitch } = pattern.layout else { continue };
        let holes = Vec::from_iter(pattern.members.iter().map(|&id| scene.feature(side, id)));
        let mut walls =
            holes.iter().flat_map(|hole| &hole.faces).filter(|it| it.1 == Role::Wall).map(|it| (side, it.0));
        let is_whole = (pitch * holes.len() as f64 - std::f64::consts::TAU).abs() < CLOSING;
        if is_whole
            && holes[0].is_hole()
            && walls.clone().all(|face| ledger.is_open(face))
            && walls.any(|face| scene.has_changed(face))
        {
            let places = holes.iter().map(|hole| place * hole.frame.origin).collect();
            found.push(Circle { axis: Axis::new(place * axis.origin, place * axis.direction), radius, holes, places });
        }
    }
    found
}

fn edit(scene: &Scene, circles @ [old, new]: [&Circle; 2]) -> Edit {
    let units = scene.units;
    let [before, after] = circles.map(|circle| units.length(2.0 * circle.radius));
    let mut clauses = Vec::new();
    if old.holes.len() != new.holes.len() {
        clauses.push(format!("{} → {} holes, equally spaced", old.holes.len(), new.holes.len()));
    }
    let first = old.axis.radial(&old.places[0]).normalize();
    let turns = new.places.iter().map(|place| angle_between(&first, &old.axis.radial(place).normalize()).to_degrees());
    let turn = turns.fold(f64::INFINITY, f64::min);
    if clauses.is_empty() && turn > scene.tolerances.angle {
        clauses.push(format!("turned by {}", units.figure(turn, Unit::Degree)));
    }
    let arrow =
        if scene.is_same(2.0 * old.radius, 2.0 * new.radius) { String::new() } else { format!(" → Ø{after}") };
    let subject = format!("bolt circle Ø{before}{arrow} of {} × {}", old.holes.len(), name(old.holes[0], units));
    let predicate = clauses.iter().map(|clause| format!(": {clause}")).collect();
    let faces = SIDES
        .into_iter()
        .flat_map(|side| circles[side].holes.iter().flat_map(|hole| hole.nodes()).map(move |node| (side, node)));
    let is_edited = !arrow.is_empty() || !clauses.is_empty();
    let faces = faces.filter(|&face| is_edited && scene.has_changed(face)).collect();
    Edit::new(Topic::Hole, Status::Differed, subject, predicate, faces).at(old.axis.at(old.axis.height(&old.places[0])))
}
