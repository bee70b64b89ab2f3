//! The features that an edit takes along, which its line names: a hole that moves with an end no longer meets its screw.

use std::collections::BTreeSet;

use foldhash::HashMap;
use sidecad_brep::geometry::{Point, Span, Vector, parallel};
use sidecad_features::{Cutting, Feature, FeatureId, Kind, Role, SizeName};

use super::edit::{Edit, Ledger, Topic};
use super::features::EDGE_SIZES;
use super::groups::{alike, most_common};
use super::nouns::{has_name, name};
use super::phrases::{axis_name, counted, listed, motion, times};
use super::scene::{Scene, SideFace};
use super::successors::{Step, Successors};
use crate::change::{Aspect, Change, Difference, Status};
use crate::pairing::position;
use crate::subject::{REFERENCE, SIDES};

/// A line names so many kinds of feature. Its details have them all.
const MOST_NAMED: usize = 4;

/// Gives an edit the features that it carries along: those that the labels call common though their faces moved, and
/// chamfers and fillets that kept their sizes. Each goes to the edit of what it stands on, or else of most of its neighbours.
pub fn take_on(scene: &Scene, ledger: &mut Ledger) {
    /// A follower may stand on another, as a hole on a flange on a bend.
    const ROUNDS: usize = 8;
    let follows = |change: &&&Change| {
        let has_own_size = |it: &Difference| matches!(&it.aspect, Aspect::Size(name) if EDGE_SIZES.contains(name));
        let is_paired = SIDES.into_iter().all(|side| scene.feature_of(change, side).is_some());
        is_paired
            && (change.status == Status::Common
                || change.kind().is_edge_break() && !change.differences.iter().any(has_own_size))
    };
    let mut waiting =
        Vec::from_iter(scene.changes.iter().filter(follows).map(|change| (change, scene.changed_faces_of(change))));
    let edit_of_feature: HashMap<_, _> =
        (0..).zip(&ledger.edits).filter_map(|(index, it)| Some((it.feature?, index))).collect();
    for _ in 0..ROUNDS {
        waiting.retain(|(_, faces)| faces.iter().any(|&face| ledger.is_open(face)));
        for (change, faces) in &waiting {
            let edits_beside = |faces: &[SideFace]| {
                most_common(
                    faces.iter().flat_map(|&face| scene.neighbours(face)).filter_map(|next| ledger.edit_of(next)),
                )
            };
            // The floor of a recess in a floor that went down meets only its own walls, which stayed.
            let olds = change.ends[REFERENCE].iter().flat_map(|end| &end.nodes).map(|&node| (REFERENCE, node));
            let by_walls = || edits_beside(&Vec::from_iter(olds)).filter(|_| change.status == Status::Common);
            let parent = |id: &FeatureId| scene.feature(REFERENCE, *id).parent;
            let mut ancestors =
                std::iter::successors(scene.feature_of(change, REFERENCE).and_then(|it| it.parent), parent)
                    .take(ROUNDS);
            let of_ancestor =
                ancestors.find_map(|id| edit_of_feature.get(&id).copied()).filter(|_| change.status == Status::Common);
            let Some(edit) = of_ancestor.or_else(|| edits_beside(faces)).or_else(by_walls) else { continue };
            ledger.extend(edit, faces.iter().copied());
        }
    }
}

pub fn name_all(scene: &Scene, successors: &Successors, ledger: &mut Ledger) {
    for index in 0..ledger.edits.len() {
        let edit = &ledger.edits[index];
        if edit.status != Status::Differed
            || !matches!(edit.topic, Topic::Thickness | Topic::Size | Topic::Feature | Topic::Shape)
        {
            continue;
        }
        let olds = edit.faces.iter().filter(|&&(side, _)| side == REFERENCE);
        let owners: BTreeSet<_> = olds.filter_map(|&face| scene.owner_id(face)).collect();
        let features = owners.into_iter().filter(|&id| Some(id) != edit.feature).map(|id| scene.feature(REFERENCE, id));
        let others = Vec::from_iter(features.filter(|it| has_name(it)));
        let has_moved = |feature: &&Feature| {
            // A hole whose mouth alone went with a face is where it was.
            let telling = feature.faces.iter().filter(|(_, role)| !feature.is_hole() || *role == Role::Wall);
            let taken = telling.clone().filter(|&&(node, _)| ledger.edit_of((REFERENCE, node)) == Some(index));
            let is_outline = feature.kind.is_edge_break()
                || matches!(
                    feature.kind,
                    Kind::Bend | Kind::Corner | Kind::OuterDiameter | Kind::ThroughStep | Kind::BlindStep
                );
            (feature.is_hole() || edit.topic == Topic::Size && !is_outline) && 2 * taken.count() >= telling.count()
        };
        let mut kinds = alike(Vec::from_iter(others.iter().copied().filter(has_moved)), |it| name(it, scene.units));
        kinds.sort_by_key(|kind| !kind[0].is_hole());
        let mut named =
            Vec::from_iter(kinds.iter().take(MOST_NAMED).map(|kind| mention(scene, successors, kind, edit)));
        if kinds.len() > MOST_NAMED {
            named.push("other features".into());
        }
        let Edit { with, details, .. } = &mut ledger.edits[index];
        details.extend(counted(others.iter().map(|it| format!("{} follows", name(it, scene.units)))));
        if !named.is_empty() {
            *with = format!(", with {}", listed(&named));
        }
    }
}

/// `2 × hole Ø5 (spacing 15 → 25 in X)`, where the part's holes of that size are now spread otherwise.
fn mention(scene: &Scene, successors: &Successors, moved: &[&Feature], edit: &Edit) -> String {
    let (first, called) = (moved[0], name(moved[0], scene.units));
    let places = SIDES.map(|side| {
        let is_like = |it: &&Feature| {
            let diameters = it.size(SizeName::Diameter).zip(first.size(SizeName::Diameter));
            it.kind == first.kind
                && diameters.is_none_or(|(a, b)| scene.is_same(a, b))
                && parallel(&(scene.places[side] * it.frame.z), &first.frame.z)
                && (it.is_hole() || name(it, scene.units) == called)
        };
        let like = scene.bodies[side].recognition.features.iter().filter(is_like);
        // How far along its own axis a hole starts is no part of a pattern.
        let places = like.map(|it| scene.places[side] * position(it));
        Vec::from_iter(places.map(|place| place - first.frame.z * first.frame.z.dot(&place.coords)))
    });
    // An edit that is no motion itself does not say how far they went.
    let shift = || match successors.of((REFERENCE, first.faces.iter().find(|it| it.1 == Role::Wall)?.0))?.step {
        Step::Shifted(shift) if matches!(edit.topic, Topic::Thickness | Topic::Feature) && edit.shift.is_none() => {
            Some(format!("moved {}", motion(&shift, scene.units)))
        }
        _ => None,
    };
    // A like hole somewhere else is no part of one pattern with it.
    let own = position(first) - first.frame.z * first.frame.z.dot(&position(first).coords);
    let is_along_axis = |arm: Vector| {
        arm.norm() > scene.tolerances.length
            && [scene.axes.x, scene.axes.y, scene.axes.z].iter().any(|axis| parallel(axis, &arm.normalize()))
    };
    let is_in_row = places[REFERENCE].iter().any(|place| is_along_axis(place - own));
    let remark = spacing(scene, &places).filter(|_| is_in_row && first.kind.cutting() != Cutting::Bent).or_else(shift);
    times(moved.len(), &called) + &remark.map(|remark| format!(" ({remark})")).unwrap_or_default()
}

/// How far apart the outermost of some places are, along each axis on which that changed.
pub fn spacing(scene: &Scene, places: &[Vec<Point>; 2]) -> Option<String> {
    let along = |axis| {
        let [old, new] =
            places.each_ref().map(|all| Span::of(all.iter().map(|place| place.coords.dot(&axis))).length());
        let letter = axis_name(&axis).map(|name| format!(" in {}", name.trim_start_matches(['+', '−'])));
        let has_changed = !scene.is_same(old, new) && old.min(new) > scene.tolerances.length;
        has_changed
            .then(|| format!("{} → {}{}", scene.units.length(old), scene.units.length(new), letter.unwrap_or_default()))
    };
    let changed = Vec::from_iter([scene.axes.x, scene.axes.y, scene.axes.z].into_iter().filter_map(along));
    let noun = if matches!(places[0].len(), 2 | 4) { "spacing" } else { "outer spacing" };
    (places[0].len() == places[1].len() && !changed.is_empty()).then(|| format!("{noun} {}", listed(&changed)))
}
