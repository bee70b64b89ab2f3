//! Edits of features that both sides have, as far as their faces bear the sizes out.
//!
//! The two sides may be read differently where they are the same metal, and a size says nothing of a lug on a wall. So
//! a feature's line takes only the faces that its sizes explain, and leaves the others to lines of their own.

use foldhash::HashSet;
use sidecad_base::units::Unit;
use sidecad_brep::geometry::{Frame, Vector, angle_between, parallel};
use sidecad_features::{Cutting, Feature, Kind, Profile, Role, SizeName};

use super::edit::{Edit, Ledger, Topic};
use super::nouns::{figures, has_name, is_bounded, name, noun};
use super::phrases::rough;
use super::scene::{Scene, SideFace};
use super::successors::{Step, Successor, Successors};
use crate::change::{Aspect, Change, Difference, Status};
use crate::subject::{REFERENCE, SIDES, TARGET};

/// The sizes of a chamfer or a fillet that were chosen. Its length is that of the edge which it is on.
pub const EDGE_SIZES: [SizeName; 3] = [SizeName::Size, SizeName::SecondSize, SizeName::Radius];

/// Puts an edit at a feature's mouth.
pub fn placed(edit: Edit, scene: &Scene, side: usize, feature: &Feature) -> Edit {
    let place = scene.places[side];
    if feature.kind.is_edge_break() {
        let middle = scene.bounds(&edit.faces).centre();
        return edit.at(middle);
    }
    let has_mouth = feature.is_hole() || matches!(feature.kind, Kind::Pocket | Kind::Boss);
    let is_one_sided = !feature.through || feature.approaches.len() == 1;
    let id = feature.nodes().next().and_then(|node| scene.owner_id((side, node))).filter(|_| side == REFERENCE);
    Edit {
        feature: id,
        side: (has_mouth && is_one_sided).then(|| place * feature.frame.z),
        ..edit.at(place * feature.frame.origin)
    }
}

/// How a feature turned.
pub fn tilt(change: &Change) -> Option<&Difference> {
    change.differences.iter().find(|it| it.aspect == Aspect::Tilt)
}

/// The features of one kind on both sides, but for holes.
fn pairs<'a>(scene: &Scene<'a>) -> impl Iterator<Item = (&'a Change, [&'a Feature; 2])> {
    scene.changes.iter().filter(|change| change.status == Status::Differed).filter_map(|&change| {
        let features @ [old, new] = [scene.feature_of(change, REFERENCE)?, scene.feature_of(change, TARGET)?];
        let are_alike = old.family() == new.family() && features.iter().all(|it| is_bounded(it) && !it.is_hole());
        let are_whole = SIDES.into_iter().all(|side| scene.is_in_one_piece(side, features[side]));
        (are_alike && are_whole).then_some((change, features))
    })
}

/// Features with another size. `thickening` is by how much a sheet's thickness changed.
pub fn resized(scene: &Scene, successors: &Successors, thickening: Option<f64>, ledger: &mut Ledger) {
    for (change, features @ [old, new]) in pairs(scene) {
        let mut faces = ledger.open(scene.changed_faces_of(change));
        let mut said = Vec::from_iter(change.differences.iter().filter(|it| matches!(it.aspect, Aspect::Size(_))));
        // Frames that are at odds say how the two were read, and not how one moved.
        let went_as_far = |shift: &Vector| {
            let mut steps = old.nodes().filter_map(|node| successors.of((REFERENCE, node)));
            is_given_by_sizes(old)
                || steps.any(|it| !matches!(it.step, Step::Shifted(own) if own.norm() < shift.norm() / 2.0))
        };
        let is_own = |shift: &Vector| went_as_far(shift) && thickening.is_none_or(|it| shift.norm() > 2.0 * it);
        let shift = change.displacement.filter(|it| tilt(change).is_none() && !old.kind.is_edge_break() && is_own(it));
        if old.kind.is_edge_break() {
            let are_sure = features.into_iter().all(has_name);
            said.retain(|it| are_sure && matches!(&it.aspect, Aspect::Size(name) if EDGE_SIZES.contains(name)));
        } else if old.kind.cutting() == Cutting::Bent {
            // How far a flange runs along its bend is the outline's doing, and told by the ends that moved.
            let along_bend = if old.kind == Kind::Bend { SizeName::Length } else { SizeName::Width };
            said.retain(|it| it.aspect != Aspect::Size(along_bend.clone()));
            // Its length is to the outside corner, which another angle moves, and so does another thickness.
            let is_turned = said.iter().any(|it| it.aspect == Aspect::Size(SizeName::Angle));
            let is_implied = |length: f64| match thickening {
                _ if is_turned => has_same_skins(scene, features),
                Some(by) => [1.0, 2.0].iter().any(|times| scene.is_same(length, times * by)),
                None => false,
            };
            said.retain(|it| it.aspect != Aspect::Size(SizeName::Length) || !it.length().is_some_and(is_implied));
        } else if !is_given_by_sizes(old) {
            said.retain(|it| !is_left_by_neighbours(old, it));
            (said, faces) = borne_out(scene, successors, features, said, shift, &faces);
        }
        if said.is_empty() {
            continue;
        } else if faces.is_empty() && is_given_by_sizes(old) {
            // A flange between two bends grows while its own surfaces stay. What it pushes is next to it.
            let own = SIDES.into_iter().flat_map(|side| features[side].nodes().map(move |node| (side, node)));
            faces = own.flat_map(|face| scene.neighbours(face)).filter(|&next| scene.has_changed(next)).collect();
        }
        let is_said = |name: SizeName| said.iter().any(|it| it.aspect == Aspect::Size(name.clone()));
        // Where the figures of its name changed, they stand before and after an arrow, and need no clause.
        let in_name: &[SizeName] = match old.profile {
            _ if old.kind.is_edge_break() => &EDGE_SIZES,
            Profile::Hexagonal if is_said(SizeName::Width) => &[SizeName::Length, SizeName::Width],
            _ if is_said(SizeName::Diameter) && new.size(SizeName::Diameter).is_some() => &[SizeName::Diameter],
            _ => &[],
        };
        let arrow = if in_name.is_empty() {
            String::new()
        } else {
            format!(" → {}", figures(new, |it| rough(it, scene.units), scene.units))
        };
        let became = (noun(old) != noun(new) && has_name(old) && has_name(new)).then(|| format!("now a {}", noun(new)));
        let others = said.iter().filter(|it| !matches!(&it.aspect, Aspect::Size(name) if in_name.contains(name)));
        let clauses = Vec::from_iter(became.into_iter().chain(others.map(|it| it.text(scene.units))));
        let predicate = if clauses.is_empty() { arrow } else { format!("{arrow}: {}", clauses.join(", ")) };
        // Words after the figures stand once, at the end.
        let subject = name(old, scene.units);
        let subject = if in_name.is_empty() { &subject } else { subject.trim_end_matches(" across flats") };
        let topic = if old.kind.is_edge_break() { Topic::Edge } else { Topic::Feature };
        let edit = Edit::new(topic, Status::Differed, subject.into(), predicate, faces);
        ledger.add(placed(edit.moved(shift, scene.tolerances.length), scene, REFERENCE, old));
    }
}

/// The length of a shaft's step, or the width of the room beside a rib, which is read as a step.
fn is_left_by_neighbours(feature: &Feature, difference: &Difference) -> bool {
    /// In depths.
    const WIDEST_STEP: f64 = 3.0;
    let is_wide = || feature.size(SizeName::Width) > feature.size(SizeName::Depth).map(|depth| WIDEST_STEP * depth);
    match (&feature.kind, &difference.aspect) {
        (Kind::OuterDiameter, Aspect::Size(SizeName::Length)) => true,
        (Kind::ThroughStep, Aspect::Size(SizeName::Width)) => is_wide(),
        _ => false,
    }
}

/// Whether the faces of two features are as large, all together.
fn has_same_skins(scene: &Scene, features: [&Feature; 2]) -> bool {
    let [old, new] =
        SIDES.map(|side| features[side].nodes().map(|node| scene.bodies[side].face(node).outer_perimeter).sum::<f64>());
    (old - new).abs() <= features[REFERENCE].faces.len() as f64 * scene.tolerances.length
}

/// Whether its sizes say all of its shape. The walls of the others may be drawn anyhow, in a box of those sizes.
fn is_given_by_sizes(feature: &Feature) -> bool {
    let is_formed =
        matches!(feature.kind.cutting(), Cutting::Bent | Cutting::Joggled | Cutting::Pressed | Cutting::Lanced);
    is_formed || matches!(feature.kind, Kind::Gear | Kind::Teeth | Kind::Thread | Kind::Taper | Kind::Corner)
}

/// The sizes that differ by as much as one of the open faces went, or two; and the faces that those sizes explain.
fn borne_out<'a>(
    scene: &Scene,
    successors: &Successors,
    features @ [old, new]: [&Feature; 2],
    mut sizes: Vec<&'a Difference>,
    shift: Option<Vector>,
    open: &[SideFace],
) -> (Vec<&'a Difference>, Vec<SideFace>) {
    /// More amounts than this are not each tried with each.
    const MOST_AMOUNTS: usize = 128;
    let open: HashSet<_> = open.iter().copied().collect();
    let is_within = |it: &&Successor| it.faces.iter().all(|face| open.contains(face));
    let steps = Vec::from_iter(old.nodes().filter_map(|node| successors.of((REFERENCE, node))).filter(is_within));
    let amounts = (0..)
        .zip(&steps)
        .flat_map(|(index, it)| amounts(it, &old.frame).into_iter().map(move |(axis, amount)| (index, axis, amount)));
    let amounts: Vec<(usize, Option<usize>, f64)> =
        amounts.filter(|&(.., it)| it > scene.tolerances.length).take(MOST_AMOUNTS).collect();
    let has_same_faces = old.faces.len() == new.faces.len();
    let is_square = |it: &Feature| {
        it.size(SizeName::Length).zip(it.size(SizeName::Width)).is_some_and(|(a, b)| scene.is_same(a, b))
    };
    let mut is_used =
        Vec::from_iter(steps.iter().map(|it| shift.is_some_and(|shift| it.moves_by(&shift, scene.tolerances.length))));
    sizes.retain(|difference| {
        let Some(length) = difference.length() else {
            let tilted = Vec::from_iter((0..steps.len()).filter(|&it| matches!(steps[it].step, Step::Tilted(_))));
            let is_borne_out = difference.unit == Unit::Degree && !tilted.is_empty();
            for index in tilted {
                is_used[index] |= is_borne_out;
            }
            return is_borne_out;
        };
        let mut is_borne_out =
            has_same_faces && matches!(difference.aspect, Aspect::Size(SizeName::CornerRadius | SizeName::FloorRadius));
        // Either side of a square may become its length.
        let is_either = matches!(difference.aspect, Aspect::Size(SizeName::Length | SizeName::Width))
            && is_square(old) != is_square(new);
        let axis = match difference.aspect {
            _ if old.profile == Profile::Hexagonal || old.size(SizeName::Diameter).is_some() => None,
            _ if is_either => None,
            Aspect::Size(SizeName::Length) => Some(0),
            Aspect::Size(SizeName::Width) => Some(1),
            Aspect::Size(SizeName::Depth | SizeName::Height) => Some(2),
            _ => None,
        };
        // One wall bears out a square's length or its width, and not both.
        let is_spent = if is_either { is_used.clone() } else { vec![false; steps.len()] };
        let along = amounts
            .iter()
            .filter(|(index, own, _)| !is_spent[*index] && (axis.is_none() || own.is_none() || *own == axis));
        for &(index, _, a) in along.clone() {
            let is_with = |&(other, _, b): &(usize, _, f64)| {
                other != index && (scene.is_same(length, a + b) || scene.is_same(length, (a - b).abs()))
            };
            if scene.is_same(length, a) || along.clone().any(is_with) {
                (is_used[index], is_borne_out) = (true, true);
            }
        }
        is_borne_out
    });
    let used = steps.iter().zip(is_used).filter(|&(_, is_used)| is_used).flat_map(|(it, _)| it.faces);
    let blends = SIDES
        .into_iter()
        .flat_map(|side| features[side].faces.iter().filter(|it| it.1 == Role::Blend).map(move |it| (side, it.0)));
    (sizes, used.chain(blends.filter(|face| has_same_faces && open.contains(face))).collect())
}

/// By how much a face's step may have altered a size of its feature, along each of that one's axes or along any.
fn amounts(successor: &Successor, frame: &Frame) -> Vec<(Option<usize>, f64)> {
    /// The cosine under which a plane is too nearly along an axis to end a size along it.
    const LEAST_COSINE: f64 = 0.3;
    match successor.step {
        Step::Shifted(shift) => {
            let along = |axis: Vector| match axis.dot(&successor.form.direction).abs() {
                _ if !successor.form.is_flat => shift.dot(&axis).abs(),
                cosine if cosine > LEAST_COSINE => shift.norm() / cosine,
                _ => 0.0,
            };
            let each =
                [frame.x, frame.y, frame.z].into_iter().enumerate().map(|(index, axis)| (Some(index), along(axis)));
            // The walls of a hexagon lie along no axis of it.
            let is_aslant = [frame.x, frame.y, frame.z].iter().all(|axis| !parallel(axis, &successor.form.direction));
            each.chain((successor.form.is_flat && is_aslant).then(|| (None, shift.norm()))).collect()
        }
        Step::Resized([old, new]) => vec![(None, (new - old).abs()), (None, 2.0 * (new - old).abs())],
        Step::Tilted(_) => Vec::new(),
    }
}

/// Features that kept their shape, and moved or turned as a whole.
pub fn moved(scene: &Scene, ledger: &mut Ledger) {
    for (change, features @ [old, new]) in pairs(scene).filter(|(_, [old, _])| !old.kind.is_edge_break()) {
        if !has_same_skins(scene, features) || change.differences.iter().any(|it| matches!(it.aspect, Aspect::Size(_)))
        {
            continue;
        }
        let swing = angle_between(&old.frame.x, &(scene.places[TARGET] * new.frame.x)).to_degrees();
        let swing = swing.min(180.0 - swing);
        let is_oblong =
            old.size(SizeName::Length).zip(old.size(SizeName::Width)).is_some_and(|(a, b)| !scene.is_same(a, b));
        let turn = match tilt(change) {
            Some(tilt) => format!(" {}", tilt.text(scene.units)),
            None if is_oblong && swing > scene.tolerances.angle => {
                format!(" turned by {}", scene.units.figure(swing, Unit::Degree))
            }
            None => String::new(),
        };
        let edit =
            Edit::new(Topic::Feature, Status::Differed, name(old, scene.units), turn, scene.changed_faces_of(change));
        let edit = edit.moved(change.displacement, scene.tolerances.length);
        if !edit.predicate.is_empty() {
            ledger.add(placed(edit, scene, REFERENCE, old));
        }
    }
}
