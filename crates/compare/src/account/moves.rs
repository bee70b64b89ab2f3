//! Edits of faces that make no feature: those that moved together, went out or in together, or got another radius.

use foldhash::HashMap;
use sidecad_base::units::Unit;
use sidecad_brep::geometry::{Axis, Vector, aligned, least};

use sidecad_brep::model::Convexity;

use super::edit::{Edit, Ledger, Topic};
use super::groups::{alike, connected, meeting};
use super::lump::Lump;
use super::nouns::{has_name, name};
use super::phrases::{axis_name, rough};
use super::scene::{Scene, SideFace};
use super::successors::{Form, Step, Successor, Successors};
use crate::change::Status;
use crate::subject::{REFERENCE, SIDES, TARGET};

/// So many neighbours that went equally far along their normals were offset, and not each moved.
const FEWEST_OFFSET: usize = 3;
/// So many that were tilted alike were drafted.
const FEWEST_DRAFTED: usize = 4;
/// How many motions are tried for a group of faces, and how many groups are sought.
const MOST_MOTIONS: usize = 32;
/// Faces that moved alike are one thing if they are within this share of their size of each other.
const NEAR: f64 = 0.25;
/// What moved as a whole removes at least this share of what it adds, and the other way round.
const BALANCED: f64 = 0.6;

pub fn find(scene: &Scene, successors: &Successors, ledger: &mut Ledger) {
    let open = |ledger: &Ledger| Vec::from_iter(successors.all.iter().filter(|it| ledger.is_open(it.faces[REFERENCE])));
    for group in offset_together(scene, open(ledger)) {
        ledger.add(offset(scene, &group));
    }
    for _ in 0..MOST_MOTIONS {
        let waiting = open(ledger);
        let Some((shift, moved)) = commonest_motion(scene, &waiting) else { break };
        let boxes =
            Vec::from_iter(moved.iter().map(|it| scene.bounds(&it.faces)).map(|it| it.grown(NEAR * it.diagonal())));
        for group in connected(moved, meeting(&boxes)) {
            shifted(scene, successors, &shift, &group, ledger);
        }
    }
    let tilt = |it: &&Successor| {
        if let Step::Tilted(degrees) = it.step { Some(scene.units.figure(degrees, Unit::Degree)) } else { None }
    };
    for group in alike(open(ledger), |it| tilt(it).unwrap_or_default()) {
        if let Some(angle) = tilt(&group[0]).filter(|_| group.len() >= FEWEST_DRAFTED) {
            ledger.add(shape_edit(
                scene,
                format!("draft of {} faces", group.len()),
                format!(" changed by {angle}"),
                faces_of(&group),
            ));
        }
    }
    for successor in open(ledger) {
        let (subject, predicate) = match successor.step {
            Step::Resized(radii) => resized(scene, successor, radii),
            Step::Tilted(degrees) => {
                (face_name(scene, successor), format!(" tilted by {}", scene.units.figure(degrees, Unit::Degree)))
            }
            Step::Shifted(_) => continue,
        };
        ledger.add(shape_edit(scene, subject, predicate, successor.faces.into()));
    }
}

fn faces_of(group: &[&Successor]) -> Vec<SideFace> {
    group.iter().flat_map(|it| it.faces).collect()
}

fn shape_edit(scene: &Scene, subject: String, predicate: String, faces: Vec<SideFace>) -> Edit {
    let olds = Vec::from_iter(faces.iter().copied().filter(|&(side, _)| side == REFERENCE));
    let edit = Edit::new(Topic::Shape, Status::Differed, subject, predicate, faces);
    Edit { is_move: true, ..edit.at(scene.bounds(&olds).centre()) }
}

fn offset_together<'a>(scene: &Scene, mut open: Vec<&'a Successor>) -> Vec<Vec<&'a Successor>> {
    open.retain(|it| it.offset().is_some_and(|offset| offset.abs() > scene.tolerances.length));
    let places: HashMap<_, _> = open.iter().map(|it| it.faces[REFERENCE]).zip(0..).collect();
    let offset = |index: usize| open[index].offset().unwrap_or_default();
    let mut joints = Vec::new();
    for (index, successor) in open.iter().enumerate() {
        let beside = scene.neighbours(successor.faces[REFERENCE]).filter_map(|next| places.get(&next).copied());
        joints.extend(beside.filter(|&other| scene.is_same(offset(index), offset(other))).map(|other| [index, other]));
    }
    connected(open, joints).into_iter().filter(|group| group.len() >= FEWEST_OFFSET).collect()
}

fn offset(scene: &Scene, group: &[&Successor]) -> Edit {
    let (faces, distance) = (faces_of(group), group[0].offset().unwrap_or_default());
    let olds = Vec::from_iter(group.iter().map(|it| it.faces[REFERENCE]));
    let lump = Lump::of(scene, &olds);
    let is_opening = !lump.is_material(scene);
    let verb = if (distance < 0.0) == is_opening { "larger" } else { "smaller" };
    let subject = format!("{} {}", if is_opening { "recess" } else { lump.noun(scene) }, lump.size(scene));
    shape_edit(
        scene,
        subject,
        format!(" made {verb} by {} on each of {} faces", scene.units.length(distance.abs()), group.len()),
        faces,
    )
}

/// The motion that most of these faces share, with those faces.
fn commonest_motion<'a>(scene: &Scene, open: &[&'a Successor]) -> Option<(Vector, Vec<&'a Successor>)> {
    let tolerance = scene.tolerances.length;
    let shifts =
        open.iter().filter_map(|it| if let Step::Shifted(shift) = it.step { Some((shift, it.carried)) } else { None });
    let mut motions = Vec::<Vector>::new();
    for motion in shifts.flat_map(|(shift, carried)| [Some(shift), carried]).flatten() {
        if motions.len() < MOST_MOTIONS
            && motion.norm() > tolerance
            && motions.iter().all(|it| (it - motion).norm() > tolerance)
        {
            motions.push(motion);
        }
    }
    let moved = |motion: Vector| {
        let is_moved = |it: &&&Successor| {
            it.moves_by(&motion, tolerance)
                && (!it.moves_by(&Vector::zeros(), tolerance)
                    || it.carried.is_some_and(|own| (own - motion).norm() <= tolerance))
        };
        (motion, Vec::from_iter(open.iter().filter(is_moved).copied()))
    };
    least(motions.into_iter().map(moved), |(_, moved)| -(moved.len() as f64)).filter(|(_, moved)| !moved.is_empty())
}

fn shifted(scene: &Scene, successors: &Successors, shift: &Vector, group: &[&Successor], ledger: &mut Ledger) {
    let mut faces = faces_of(group);
    let [removed, added] = scene.volumes_of(&faces);
    let area = |it: &&&Successor| -scene.areas_of(&it.faces).iter().sum::<f64>();
    let main = least(
        group.iter().filter(|it| it.form.is_flat && !it.moves_by(&Vector::zeros(), scene.tolerances.length)),
        area,
    );
    let olds = Vec::from_iter(group.iter().map(|it| it.faces[REFERENCE]));
    let plane = main.filter(|_| removed.min(added) <= BALANCED * removed.max(added));
    let Some(plane) = plane else {
        let feature = scene.owner_id(olds[0]).filter(|&id| olds.iter().all(|&face| scene.owner_id(face) == Some(id)));
        let edit = Edit { feature, ..shape_edit(scene, thing_name(scene, &olds), String::new(), faces) };
        return ledger.add(edit.moved(Some(*shift), scene.tolerances.length));
    };
    let (face, offset) = (face_name(scene, plane), plane.offset().unwrap_or_default());
    let how = format!("moved {} by {}", if offset > 0.0 { "out" } else { "in" }, scene.units.length(offset.abs()));
    let (subject, predicate) = match span_across(scene, successors, plane) {
        Some(Across { noun, lengths: [old, new], opposite }) => {
            let both =
                opposite.filter(|it| it.faces.iter().all(|&face| ledger.is_open(face) && !faces.contains(&face)));
            let how = if both.is_some() { "both sides moved".into() } else { format!("{face} {how}") };
            faces.extend(both.into_iter().flat_map(|it| it.faces));
            (format!("{noun} {} → {}", scene.units.length(old), scene.units.length(new)), format!(": {how}"))
        }
        None => (face, format!(" {how}")),
    };
    ledger.add(shape_edit(scene, subject, predicate, faces));
}

/// The size of the wall behind a plane or of the gap before it, on each side.
struct Across<'a> {
    noun: &'static str,
    lengths: [f64; 2],
    /// The far side, if that moved too.
    opposite: Option<&'a Successor>,
}

/// The shorter of the two, of those that end at one parallel plane on both sides.
fn span_across<'a>(scene: &Scene, successors: &'a Successors, plane: &Successor) -> Option<Across<'a>> {
    let hit = |(side, node): SideFace, sense: f64| {
        let (body, start) = (&scene.bodies[side], scene.bodies[side].face(node).inner());
        let (direction, lead) = (start.normal * sense, scene.tolerances.length / 2.0);
        let hit = body.solid.cast(Axis::new(start.point + direction * lead, direction), f64::INFINITY)?;
        let face = (side, body.brep.graph.node_of[hit.face]);
        (aligned(&hit.normal, &-start.normal) && Form::of(scene, face).is_flat).then_some((face, hit.distance + lead))
    };
    let across = |(noun, sense): (&'static str, f64)| {
        let [(old, before), (new, after)] = [hit(plane.faces[REFERENCE], sense)?, hit(plane.faces[TARGET], sense)?];
        let opposite = successors.of(old).filter(|it| it.faces[TARGET] == new);
        let is_one_face = opposite.is_some() || scene.matches.of(REFERENCE, old.1).contains(&new.1);
        (is_one_face && !scene.is_same(before, after)).then_some(Across { noun, lengths: [before, after], opposite })
    };
    // What is much deeper than its face is wide is no wall, but the top of a rib or the end of a slit.
    let [length, width, _] = Lump::of(scene, &[plane.faces[REFERENCE]]).sides;
    let is_local =
        |it: &Across| it.opposite.is_some() || it.lengths[REFERENCE] <= if it.noun == "gap" { length } else { width };
    let found = [("wall thickness", -1.0), ("gap", 1.0)].into_iter().filter_map(across);
    least(found.filter(is_local), |it| it.lengths[REFERENCE])
}

/// `+Z face 30 × 12`.
fn face_name(scene: &Scene, plane: &Successor) -> String {
    let [length, width, _] = Lump::of(scene, &[plane.faces[REFERENCE]]).sides;
    let looks = axis_name(&plane.form.direction).map_or("slanted".into(), |axis| axis);
    let edges = scene.bodies[REFERENCE].brep.graph.nodes[plane.faces[REFERENCE].1].outer_sides();
    let noun = if 2 * edges.clone().filter(|it| it.convexity == Convexity::Concave).count() >= edges.count() {
        "inside face"
    } else {
        "face"
    };
    format!("{looks} {noun} {} × {}", rough(length, scene.units), rough(width, scene.units))
}

/// By the feature that has all of some faces, or else by their shape.
fn thing_name(scene: &Scene, olds: &[SideFace]) -> String {
    let owner = scene.owner(olds[0]).filter(|it| has_name(it) && it.faces.len() <= 2 * olds.len());
    match owner.filter(|_| olds.iter().all(|&face| scene.owner_id(face) == scene.owner_id(olds[0]))) {
        Some(feature) => name(feature, scene.units),
        None => {
            let lump = Lump::of(scene, olds);
            let noun = match olds {
                [only] if !Form::of(scene, *only).is_flat => "curved face",
                [_] => "face",
                _ if lump.is_material(scene) => lump.noun(scene),
                _ => "recess",
            };
            format!("{noun} {}", lump.size(scene))
        }
    }
}

fn resized(scene: &Scene, successor: &Successor, radii: [f64; 2]) -> (String, String) {
    let [old, new] = SIDES.map(|side| Form::of(scene, successor.faces[side]));
    // A designer gives a diameter to what goes round an axis that stayed, and a radius to a corner.
    let is_centred = old.is_coaxial(&new, scene.tolerances.length);
    let [before, after] = radii.map(|radius| {
        if is_centred {
            format!("Ø{}", scene.units.length(2.0 * radius))
        } else {
            format!("R{}", scene.units.length(radius))
        }
    });
    (
        format!(
            "{} {} {before}",
            if old.is_hollow { "inside" } else { "outside" },
            if is_centred { "diameter" } else { "radius" }
        ),
        format!(" → {after}"),
    )
}
