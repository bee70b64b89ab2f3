//! Edits of holes, told by their steps and seats rather than by the numbers of their stages.

use sidecad_base::units::Units;
use sidecad_brep::geometry::{Aabb, Point, Span, Surface, least};
use sidecad_features::{Feature, Kind, Profile, Role, SizeName};

use super::edit::{Edit, Ledger, Topic};
use super::features::{placed, tilt};
use super::groups::{connected, meeting};
use super::naming::holder;
use super::nouns::name;
use super::scene::Scene;
use crate::change::{Aspect, Change, Status};
use crate::subject::{REFERENCE, SIDES, TARGET};

/// Degrees. A hole that is turned by more is another hole.
const MOST_TILT: f64 = 20.0;
/// Two new holes in line are one, if what lies between them is no longer than this many of their diameters.
const LONGEST_BREAK: f64 = 1.5;

pub fn find(scene: &Scene, ledger: &mut Ledger) {
    let mut lone = [Vec::new(), Vec::new()];
    for change in &scene.changes {
        let holes = SIDES.map(|side| scene.feature_of(change, side).filter(|it| it.is_hole()));
        let is_turned = tilt(change).and_then(|it| it.values[TARGET]).is_some_and(|degrees| degrees > MOST_TILT);
        if let ([Some(old), Some(new)], false) = (holes, is_turned) {
            if let Some(edit) = edited(scene, change, [old, new], ledger) {
                ledger.add(placed(edit, scene, REFERENCE, old));
            }
            continue;
        }
        for side in SIDES {
            lone[side].extend(holes[side].filter(|hole| is_own(scene, side, hole, ledger)));
        }
    }
    for ((side, holes), verb) in lone.into_iter().enumerate().zip([" removed", " added"]) {
        for pieces in drilled_together(scene, holes) {
            let faces = pieces
                .iter()
                .flat_map(|hole| hole.nodes())
                .map(|node| (side, node))
                .filter(|&face| scene.has_changed(face));
            let (mouth, subject) = as_one(&pieces, scene.units);
            let edit = Edit::new(Topic::Hole, Status::only_on(side), subject, verb.into(), faces.collect());
            ledger.add(placed(edit, scene, side, mouth));
        }
    }
}

/// Its two ends.
fn ends(hole: &Feature) -> [Point; 2] {
    [0.0, -hole.size(SizeName::Depth).unwrap_or_default()].map(|height| hole.frame.point(0.0, 0.0, height))
}

/// In groups that one drill makes, through a slot that parts them.
fn drilled_together<'a>(scene: &Scene, holes: Vec<&'a Feature>) -> Vec<Vec<&'a Feature>> {
    let diameter = |hole: &Feature| hole.size(SizeName::Diameter).unwrap_or_default();
    let boxes =
        Vec::from_iter(holes.iter().map(|hole| Aabb::of(ends(hole)).grown(LONGEST_BREAK * diameter(hole) / 2.0)));
    let is_behind_floor =
        |hole: &Feature, other: &Feature| is_blind(hole) && hole.frame.local(&other.frame.origin).z < 0.0;
    let are_one = |pair: &[usize; 2]| {
        let [a, b] = pair.map(|index| holes[index]);
        let are_plain = [a, b].iter().all(|hole| matches!(hole.kind, Kind::ThroughHole | Kind::BlindHole));
        let is_floor_between = is_behind_floor(a, b) || is_behind_floor(b, a) || is_blind(a) && is_blind(b);
        are_plain
            && !is_floor_between
            && scene.is_same(diameter(a), diameter(b))
            && a.frame.axis().is_coaxial(&b.frame.axis(), &a.frame.origin, scene.tolerances.length)
    };
    let joints = Vec::from_iter(meeting(&boxes).into_iter().filter(are_one));
    connected(holes, joints)
}

/// The piece at the mouth of such a group, and what the whole is called.
fn as_one<'a>(pieces: &[&'a Feature], units: Units) -> (&'a Feature, String) {
    let last = pieces.iter().copied().find(|hole| is_blind(hole)).unwrap_or(pieces[0]);
    let heights = |hole: &Feature| Span::of(ends(hole).map(|end| last.frame.local(&end).z));
    let mouth = least(pieces.iter().copied(), |hole| -heights(hole).high).unwrap_or(last);
    let subject = match pieces {
        [only] => callout(only, units),
        _ if is_blind(last) => {
            format!("{} × {} deep", name(last, units), units.length(heights(mouth).high - heights(last).low))
        }
        _ => format!("{} through {} walls", name(last, units).replacen("through ", "", 1), pieces.len()),
    };
    (mouth, subject)
}

/// None where no open face of its own makes it differ.
fn edited(scene: &Scene, change: &Change, holes @ [old, _]: [&Feature; 2], ledger: &Ledger) -> Option<Edit> {
    let faces = ledger.open(scene.changed_faces_of(change));
    let in_role = |side: usize, role: Role| {
        let own = holes[side].faces.iter().filter(|it| it.1 == role).map(|it| (side, it.0));
        Vec::from_iter(own.filter(|face| faces.contains(face)))
    };
    let mut clauses = step_clauses(scene, holes);
    clauses.extend(turned_over(scene, holes));
    if SIDES.into_iter().any(|side| !in_role(side, Role::Floor).is_empty()) {
        clauses.extend(depth_clause(scene, holes));
    }
    // A cone in material that was added is part of that, and no chamfer that was cut.
    let is_recut = |side: usize| holder(scene.volumes_of(&in_role(side, Role::Mouth))) != Some(side);
    if !clauses.is_empty()
        || SIDES.into_iter().all(|side| !in_role(side, Role::Mouth).is_empty())
        || SIDES.into_iter().all(is_recut)
    {
        clauses.extend(seat_clauses(scene, change, holes));
    }
    // A hole that gains a seat at its other end is read from there, and has not moved for that.
    let shift = change
        .displacement
        .map(|shift| if clauses.is_empty() { shift } else { shift - old.frame.z * old.frame.z.dot(&shift) });
    clauses.extend(tilt(change).map(|it| it.text(scene.units)));
    let subject = name(old, scene.units);
    let own_diameter = format!("Ø{} →", scene.units.length(old.size(SizeName::Diameter)?));
    let arrow = clauses.iter().position(|it| it.starts_with(&own_diameter)).map(|index| clauses.remove(index));
    let arrow = arrow.map(|it| it.replacen(&own_diameter, " →", 1)).unwrap_or_default();
    let predicate = if clauses.is_empty() { arrow } else { format!("{arrow}: {}", clauses.join(", ")) };
    let edit =
        Edit::new(Topic::Hole, Status::Differed, subject, predicate, faces).moved(shift, scene.tolerances.length);
    Some(edit).filter(|edit| !edit.predicate.is_empty())
}

/// Whether a hole that the other side lacks has a bore of its own. If not, it is only read otherwise there.
fn is_own(scene: &Scene, side: usize, hole: &Feature, ledger: &Ledger) -> bool {
    let mut walls = hole.faces.iter().filter(|(_, role)| *role == Role::Wall);
    walls.all(|&(node, _)| scene.has_changed((side, node)) && ledger.is_open((side, node)))
}

/// With all that is needed to make it: `blind hole Ø6 × 12 deep`.
fn callout(hole: &Feature, units: Units) -> String {
    let figure = |size| hole.size(size).map(|size| units.length(size));
    let depth = figure(SizeName::Depth).filter(|_| is_blind(hole)).map(|depth| format!(" × {depth} deep"));
    let steps = stages(hole).into_iter().filter(|step| Some(step.diameter) != hole.size(SizeName::Diameter));
    let steps = steps.map(|step| format!("Ø{} × {} deep", units.length(step.diameter), units.length(step.depth)));
    let seats = Vec::from_iter(steps.chain(figure(SizeName::CountersinkDiameter).map(|it| format!("to Ø{it}"))));
    let seats = if seats.is_empty() { String::new() } else { format!(" ({})", seats.join(", ")) };
    format!("{}{}{seats}", name(hole, units), depth.unwrap_or_default())
}

/// A sheet's holes are through by their kinds.
fn is_blind(hole: &Feature) -> bool {
    matches!(hole.kind, Kind::BlindHole | Kind::CounterboreHole | Kind::CountersinkHole) && !hole.through
}

/// One cylinder of a hole, and how far below the mouth it ends.
#[derive(Clone, Copy)]
struct Stage {
    diameter: f64,
    depth: f64,
}

/// From the mouth down.
fn stages(hole: &Feature) -> Vec<Stage> {
    let stage =
        |diameter, depth| Some(Stage { diameter: hole.size(diameter)?, depth: hole.size(depth).unwrap_or_default() });
    let numbered = Vec::from_iter((1..).map_while(|it| stage(SizeName::StageDiameter(it), SizeName::StageDepth(it))));
    if !numbered.is_empty() {
        return numbered;
    }
    let counterbore = stage(SizeName::CounterboreDiameter, SizeName::CounterboreDepth);
    counterbore.into_iter().chain(stage(SizeName::Diameter, SizeName::Depth)).collect()
}

fn has_same_mouth(scene: &Scene, [old, new]: [&Feature; 2]) -> bool {
    old.frame.z.dot(&(scene.places[TARGET] * new.frame.z)) > 0.0
}

/// For a hole whose seat or floor went to its other end.
fn turned_over(scene: &Scene, holes @ [_, new]: [&Feature; 2]) -> Option<String> {
    let is_one_sided = |hole: &Feature| {
        is_blind(hole)
            || matches!(hole.kind, Kind::CounterboreHole | Kind::CountersinkHole) && hole.profile != Profile::Stepped
    };
    (holes.into_iter().all(is_one_sided) && !has_same_mouth(scene, holes))
        .then(|| format!("now from the other side, as {}", callout(new, scene.units)))
}

fn depth_clause(scene: &Scene, holes: [&Feature; 2]) -> Option<String> {
    let depths @ [old, new] = holes.map(|hole| hole.size(SizeName::Depth).unwrap_or_default());
    let [before, after] = depths.map(|depth| scene.units.length(depth));
    match holes.map(is_blind) {
        [true, false] => Some("now through".into()),
        [false, true] => Some(format!("now blind, {after} deep")),
        [true, true] => (!scene.is_same(old, new)).then(|| format!("depth {before} → {after}")),
        [false, false] => None,
    }
}

/// Of its cones.
fn seat_clauses(scene: &Scene, change: &Change, [old, new]: [&Feature; 2]) -> Vec<String> {
    let units = scene.units;
    let mut clauses = Vec::new();
    for difference in &change.differences {
        let Aspect::Size(name) = &difference.aspect else { continue };
        let (noun, sign) = match name {
            SizeName::CountersinkDiameter => ("countersink", "Ø"),
            SizeName::ChamferSize => ("chamfer", ""),
            SizeName::PointAngle => ("drill point", ""),
            SizeName::Diameter | SizeName::Depth | SizeName::StageDiameter(_) | SizeName::StageDepth(_) => continue,
            SizeName::CounterboreDiameter | SizeName::CounterboreDepth => continue,
            _ if difference.values.contains(&None) => continue,
            _ => {
                clauses.push(difference.text(units));
                continue;
            }
        };
        match difference.values.map(|value| value.map(|it| format!("{sign}{}", units.figure(it, difference.unit)))) {
            [Some(before), Some(after)] => clauses.push(format!("{noun} {before} → {after}")),
            _ if *name == SizeName::PointAngle && is_blind(old) != is_blind(new) => {}
            [Some(before), None] => clauses.push(format!("{noun} {before} removed")),
            [None, after] => clauses.push(format!("{noun} {} added", after.unwrap_or_default())),
        }
    }
    clauses
}

/// Steps of one diameter are the same step. The others pair by size if both holes have as many, and else only the bores.
fn step_clauses(scene: &Scene, holes: [&Feature; 2]) -> Vec<String> {
    let units = scene.units;
    let all = holes.map(stages);
    let twin =
        |side: usize, step: &Stage| all[1 - side].iter().find(|it| scene.is_same(it.diameter, step.diameter)).copied();
    let [mut gone, mut come] = SIDES.map(|side| {
        let count =
            |steps: &[Stage], like: &Stage| steps.iter().filter(|it| scene.is_same(it.diameter, like.diameter)).count();
        // A second counterbore has the diameter of the first.
        let is_extra = |index: usize, step: &Stage| count(&all[side][..=index], step) > count(&all[1 - side], step);
        let unmatched =
            all[side].iter().enumerate().filter(|&(index, step)| is_extra(index, step)).map(|(_, step)| step);
        Vec::from_iter(unmatched.filter(|step| has_changed_wall(scene, side, holes[side], step)).copied())
    });
    let noun = |side: usize, step: &Stage| match all[side][..] {
        [_] => "",
        [first, _] if first.diameter != step.diameter => "",
        [first, second] if first.diameter > second.diameter => "counterbore ",
        _ => "step ",
    };
    let called = |side: usize, step: &Stage| match noun(side, step) {
        "counterbore " => format!("counterbore Ø{}", units.length(step.diameter)),
        _ => format!("Ø{} step", units.length(step.diameter)),
    };
    let length = |side: usize, step: &Stage| {
        step.depth - all[side].iter().map(|it| it.depth).filter(|&it| it < step.depth).fold(0.0, f64::max)
    };
    let mut clauses = Vec::new();
    let mut pairs = Vec::from_iter(all[REFERENCE].iter().filter_map(|step| Some([*step, twin(REFERENCE, step)?])));
    for step in [&mut gone, &mut come] {
        step.sort_by(|a, b| a.diameter.total_cmp(&b.diameter));
    }
    let is_bore =
        |side: usize, step: Option<&Stage>| step.map(|it| it.diameter) == holes[side].size(SizeName::Diameter);
    let paired = match is_bore(REFERENCE, gone.first()) && is_bore(TARGET, come.first()) {
        _ if gone.len() == come.len() => gone.len(),
        are_bores => usize::from(are_bores),
    };
    for (old, new) in gone.iter().zip(&come).take(paired) {
        let noun = if is_bore(REFERENCE, Some(old)) { "" } else { noun(REFERENCE, old) };
        clauses.push(format!("{noun}Ø{} → Ø{}", units.length(old.diameter), units.length(new.diameter)));
        pairs.push([*old, *new]);
    }
    clauses.extend(gone[paired..].iter().map(|step| format!("{} removed", called(REFERENCE, step))));
    clauses.extend(
        come[paired..]
            .iter()
            .map(|step| format!("{} added, {} deep", called(TARGET, step), units.length(length(TARGET, step)))),
    );
    // The last step ends with the hole, and depths from opposite mouths say nothing of each other.
    let has_same_mouth = has_same_mouth(scene, holes);
    let is_last = |side: usize, step: &Stage| all[side].last().is_some_and(|last| last.depth == step.depth);
    for [old, new] in pairs {
        if has_same_mouth && !is_last(REFERENCE, &old) && !is_last(TARGET, &new) && !scene.is_same(old.depth, new.depth)
        {
            let name =
                if noun(REFERENCE, &old) == "counterbore " { "counterbore".into() } else { called(REFERENCE, &old) };
            clauses.push(format!("{name} depth {} → {}", units.length(old.depth), units.length(new.depth)));
        }
    }
    clauses
}

/// A step whose cylinder the other side has too was only counted to another hole there.
fn has_changed_wall(scene: &Scene, side: usize, hole: &Feature, step: &Stage) -> bool {
    let is_its_wall = |&node: &_| matches!(scene.bodies[side].first_piece(node).surface, Surface::Cylinder { radius, .. } if scene.is_same(2.0 * radius, step.diameter));
    hole.nodes().filter(is_its_wall).any(|node| scene.has_changed((side, node)))
}
