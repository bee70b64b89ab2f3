//! Edits of holes, told by their steps and seats rather than by the numbers of their stages.

use sidecad_base::units::Units;
use sidecad_brep::geometry::Surface;
use sidecad_features::{Feature, Kind, Role, SizeName};

use super::edit::{Edit, Ledger, Topic};
use super::features::{placed, travel};
use super::scene::Scene;
use crate::change::{Aspect, Change, Status};
use crate::subject::{REFERENCE, SIDES, TARGET};

pub fn find(scene: &Scene, ledger: &mut Ledger) {
    for change in &scene.changes {
        let faces = ledger.open(scene.changed_faces_of(change));
        let (side, hole, status, predicate) = match SIDES
            .map(|side| scene.feature_of(change, side).filter(|it| it.is_hole()))
        {
            [Some(old), Some(new)] => {
                let clauses = clauses(scene, change, [old, new]);
                if clauses.is_empty() {
                    continue;
                }
                (REFERENCE, old, Status::Differed, format!(": {}", clauses.join(", ")))
            }
            [Some(old), None] if is_own(scene, REFERENCE, old, ledger) => {
                (REFERENCE, old, Status::Removed, " removed".into())
            }
            [None, Some(new)] if is_own(scene, TARGET, new, ledger) => (TARGET, new, Status::Added, " added".into()),
            _ => continue,
        };
        let subject = if status == Status::Differed { hole.mention(scene.units) } else { callout(hole, scene.units) };
        let faces = if status == Status::Differed {
            faces
        } else {
            hole.nodes().map(|node| (side, node)).filter(|&it| scene.has_changed(it)).collect()
        };
        ledger.add(placed(Edit::new(Topic::Hole, status, subject, predicate, faces), scene, side, hole));
    }
}

/// Whether a hole that the other side lacks has a bore of its own. If not, it is only read otherwise there.
fn is_own(scene: &Scene, side: usize, hole: &Feature, ledger: &Ledger) -> bool {
    let mut walls = hole.faces.iter().filter(|(_, role)| *role == Role::Wall);
    walls.all(|&(node, _)| scene.has_changed((side, node)) && ledger.is_open((side, node)))
}

/// With all that is needed to make it: `blind hole Ø6 × 12 deep`.
fn callout(hole: &Feature, units: Units) -> String {
    let figure = |name| hole.size(name).map(|size| units.length(size));
    let depth = figure(SizeName::Depth).filter(|_| is_blind(hole)).map(|depth| format!(" × {depth} deep"));
    let steps = steps(hole).into_iter().filter(|step| Some(step.diameter) != hole.size(SizeName::Diameter));
    let steps = steps.map(|step| format!("Ø{} × {} deep", units.length(step.diameter), units.length(step.depth)));
    let seats =
        Vec::from_iter(steps.chain(figure(SizeName::CountersinkDiameter).map(|it| format!("countersunk Ø{it}"))));
    let seats = if seats.is_empty() { String::new() } else { format!(" ({})", seats.join(", ")) };
    format!("{}{}{seats}", hole.mention(units), depth.unwrap_or_default())
}

fn is_blind(hole: &Feature) -> bool {
    hole.kind == Kind::BlindHole
        || hole.kind.is_hole() && matches!(hole.kind, Kind::CounterboreHole | Kind::CountersinkHole) && !hole.through
}

/// One cylinder of a hole, and how far below the mouth it ends.
#[derive(Clone, Copy)]
struct Stage {
    diameter: f64,
    depth: f64,
}

/// From the mouth down.
fn steps(hole: &Feature) -> Vec<Stage> {
    let stage =
        |diameter, depth| Some(Stage { diameter: hole.size(diameter)?, depth: hole.size(depth).unwrap_or_default() });
    let numbered = Vec::from_iter((1..).map_while(|it| stage(SizeName::StageDiameter(it), SizeName::StageDepth(it))));
    if !numbered.is_empty() {
        return numbered;
    }
    let counterbore = stage(SizeName::CounterboreDiameter, SizeName::CounterboreDepth);
    counterbore.into_iter().chain(stage(SizeName::Diameter, SizeName::Depth)).collect()
}

fn clauses(scene: &Scene, change: &Change, holes @ [old, new]: [&Feature; 2]) -> Vec<String> {
    let units = scene.units;
    let mut clauses = step_clauses(scene, holes);
    let depths = holes.map(|hole| hole.size(SizeName::Depth).unwrap_or_default());
    match holes.map(is_blind) {
        [true, false] => clauses.push("now through".into()),
        [false, true] => clauses.push(format!("now blind, {} deep", units.length(depths[TARGET]))),
        [true, true] if !scene.is_same(depths[REFERENCE], depths[TARGET]) => {
            clauses.push(format!("depth {} → {}", units.length(depths[REFERENCE]), units.length(depths[TARGET])));
        }
        _ => {}
    }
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
    // A hole that gains a seat at its other end is read from there, and has not moved for that.
    let along = scene.places[REFERENCE] * old.frame.z;
    let across =
        change.displacement.map(|shift| if clauses.is_empty() { shift } else { shift - along * along.dot(&shift) });
    clauses.extend(travel(scene, change, across));
    clauses
}

/// Steps of one diameter are the same step. The others pair in their order, if both holes have as many.
fn step_clauses(scene: &Scene, holes: [&Feature; 2]) -> Vec<String> {
    let units = scene.units;
    let all = holes.map(steps);
    let twin =
        |side: usize, step: &Stage| all[1 - side].iter().find(|it| scene.is_same(it.diameter, step.diameter)).copied();
    let [gone, come] = SIDES.map(|side| {
        let unmatched = all[side].iter().filter(|step| twin(side, step).is_none());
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
    let mut clauses = Vec::new();
    let mut pairs = Vec::from_iter(all[REFERENCE].iter().filter_map(|step| Some([*step, twin(REFERENCE, step)?])));
    if gone.len() == come.len() {
        for (old, new) in gone.iter().zip(&come) {
            clauses.push(format!(
                "{}Ø{} → Ø{}",
                noun(REFERENCE, old),
                units.length(old.diameter),
                units.length(new.diameter)
            ));
            pairs.push([*old, *new]);
        }
    } else {
        clauses.extend(gone.iter().map(|step| format!("{} removed", called(REFERENCE, step))));
        clauses.extend(
            come.iter().map(|step| format!("{} added, to {} deep", called(TARGET, step), units.length(step.depth))),
        );
    }
    // The last step ends with the hole, and depths from opposite mouths say nothing of each other.
    let has_same_mouth = holes[REFERENCE].frame.z.dot(&(scene.places[TARGET] * holes[TARGET].frame.z)) > 0.0;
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
    hole.nodes().filter(is_its_wall).all(|node| scene.has_changed((side, node)))
}
