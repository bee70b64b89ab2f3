//! Edits of bolt circles: of their diameter, their count or their turn.

use sidecad_base::units::Unit;
use sidecad_brep::geometry::{Axis, Point, aligned, least};
use sidecad_features::{Feature, Layout, Role, Size, SizeName};

use super::edit::{Edit, Ledger, Topic};
use super::nouns::name;
use super::phrases::axis_name;
use super::scene::Scene;
use crate::change::Status;
use crate::subject::{SIDES, TARGET};

struct Circle<'a> {
    axis: Axis,
    radius: f64,
    holes: Vec<&'a Feature>,
    /// Of the holes.
    places: Vec<Point>,
}

pub fn find(scene: &Scene, ledger: &mut Ledger) {
    let [olds, news] = SIDES.map(|side| circles(scene, side, ledger));
    let is_same_circle = |old: &Circle, new: &Circle| {
        old.axis.is_coaxial(&new.axis, &old.places[0], scene.tolerances.length)
            && are_alike(scene, [old.holes[0], new.holes[0]])
    };
    for old in &olds {
        let mut fitting = news.iter().filter(|new| is_same_circle(old, new));
        if let (Some(new), None) = (fitting.next(), fitting.next())
            && olds.iter().filter(|other| is_same_circle(other, new)).count() == 1
        {
            ledger.add(edit(scene, [old, new]));
        }
    }
}

/// In every size and in the side that they are made from, so that a circle's line hides no other edit of its holes.
fn are_alike(scene: &Scene, [old, new]: [&Feature; 2]) -> bool {
    let is_kept = |size: &Size| {
        let is_left_by_faces = size.name == SizeName::Depth && old.through;
        is_left_by_faces
            || new.find_size(&size.name).is_some_and(|now| scene.tolerances.allow(size.unit, now.value - size.value))
    };
    let has_no_side = old.faces.iter().all(|&(_, role)| role == Role::Wall);
    (&old.kind, old.sizes.len(), old.faces.len()) == (&new.kind, new.sizes.len(), new.faces.len())
        && old.sizes.iter().all(is_kept)
        && (has_no_side || aligned(&old.frame.z, &(scene.places[TARGET] * new.frame.z)))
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
    // About the sense of its axis that points along the positive one of the file's.
    let up = old.axis.direction * old.axis.direction[old.axis.direction.iamax()].signum();
    let arms = circles.map(|circle| Vec::from_iter(circle.places.iter().map(|place| old.axis.radial(place))));
    let turns = arms[0].iter().flat_map(|from| arms[1].iter().map(|to| from.cross(to).dot(&up).atan2(from.dot(to))));
    let turn = least(turns, |turn| turn.abs()).unwrap_or_default().to_degrees();
    if turn.abs() > scene.tolerances.angle {
        let way = if turn > 0.0 { "anticlockwise" } else { "clockwise" };
        let way = axis_name(&up).map(|axis| format!(" {way}, seen from {axis}")).unwrap_or_default();
        clauses.push(format!("turned by {}{way}", units.figure(turn.abs(), Unit::Degree)));
    }
    let arrow =
        if scene.is_same(2.0 * old.radius, 2.0 * new.radius) { String::new() } else { format!(" → Ø{after}") };
    let subject = format!("bolt circle Ø{before}{arrow} of {} × {}", old.holes.len(), name(old.holes[0], units));
    let predicate = if clauses.is_empty() { String::new() } else { format!(": {}", clauses.join(", ")) };
    let faces = SIDES
        .into_iter()
        .flat_map(|side| circles[side].holes.iter().flat_map(|hole| hole.nodes()).map(move |node| (side, node)));
    let is_edited = !arrow.is_empty() || !clauses.is_empty();
    let faces = faces.filter(|&face| is_edited && scene.has_changed(face)).collect();
    Edit::new(Topic::Hole, Status::Differed, subject, predicate, faces).at(old.axis.at(old.axis.height(&old.places[0])))
}
