//! Edits of features that both sides have, as far as their faces bear the sizes out.
//!
//! The two sides may be read differently where they are the same metal, and a size says nothing of a lug on a wall. So
//! a feature's line takes only the faces that its sizes explain, and leaves the others to lines of their own.

use sidecad_base::units::{Unit, Units};
use sidecad_brep::geometry::Vector;
use sidecad_features::{Cutting, Evidence, Feature, Kind, Profile, Role, SizeName};

use super::edit::{Edit, Ledger, Topic};
use super::phrases::{motion, rough};
use super::scene::{Scene, SideFace};
use super::successors::{Step, Successor, Successors};
use crate::change::{Aspect, Change, Difference, Status};
use crate::subject::{REFERENCE, SIDES, TARGET};

/// The sizes of a chamfer or a fillet that were chosen. Its length is that of the edge which it is on.
const EDGE_SIZES: [SizeName; 3] = [SizeName::Size, SizeName::SecondSize, SizeName::Radius];

/// Whether a designer would know it by its kind. Outlines and lone planes are only where the other features end.
pub fn has_name(feature: &Feature) -> bool {
    let is_outline = matches!(feature.kind, Kind::Face | Kind::Flat | Kind::Contour | Kind::Web | Kind::Unexplained);
    !is_outline && feature.evidence != Evidence::Guessed
}

/// With the sizes by which it is found on the part.
pub fn name(feature: &Feature, units: Units) -> String {
    let figure = |name| feature.size(name).map(|size| units.length(size));
    let sides = [SizeName::Length, SizeName::Width].map(|name| feature.size(name));
    match (&feature.kind, figure(SizeName::Size), figure(SizeName::SecondSize), sides) {
        (Kind::Chamfer, Some(size), Some(second), _) if size != second => format!("chamfer {size} × {second}"),
        (Kind::Chamfer, Some(size), ..) => format!("chamfer {size}"),
        (kind, .., [_, Some(width)]) if feature.profile == Profile::Hexagonal => {
            format!("hexagonal {kind} {} across flats", units.length(width))
        }
        (kind, .., [Some(length), Some(width)]) if feature.size(SizeName::Diameter).is_none() => {
            format!("{kind} {} × {}", rough(length, units), rough(width, units))
        }
        _ => feature.mention(units),
    }
}

/// Puts an edit at a feature's mouth.
pub fn placed(edit: Edit, scene: &Scene, side: usize, feature: &Feature) -> Edit {
    let place = scene.places[side];
    let is_one_sided = !feature.through || feature.approaches.len() == 1;
    let opens_to = (is_one_sided && !feature.kind.is_edge_break()).then(|| place * feature.frame.z);
    let middle =
        if feature.kind.is_edge_break() { scene.bounds(&edit.faces).centre() } else { place * feature.frame.origin };
    Edit {
        side: opens_to.filter(|_| feature.is_hole() || matches!(feature.kind, Kind::Pocket | Kind::Boss)),
        ..edit.at(middle)
    }
}

/// How a feature moved and turned, given its shift.
pub fn travel(scene: &Scene, change: &Change, shift: Option<Vector>) -> Vec<String> {
    let moved = shift.filter(|shift| shift.norm() > scene.tolerances.length);
    let tilts = change.differences.iter().filter(|it| it.aspect == Aspect::Tilt).map(|it| it.text(scene.units));
    moved.map(|shift| format!("moved {}", motion(&shift, scene.units))).into_iter().chain(tilts).collect()
}

/// Letters are many small faces that pair by chance, so they go first, and as a whole.
pub fn lettering(scene: &Scene, ledger: &mut Ledger) {
    for change in &scene.changes {
        let is_text = |side| scene.feature_of(change, side).is_some_and(|it| it.kind == Kind::Engraving);
        let (status, verb) = match (SIDES.map(is_text), change.status) {
            ([false, false], _) => continue,
            (_, Status::Added) => (Status::Added, " added"),
            (_, Status::Removed) => (Status::Removed, " removed"),
            _ => (Status::Differed, " changed"),
        };
        let mut faces = scene.changed_faces_of(change);
        faces.retain(|&(side, _)| is_text(side));
        let verb = change
            .displacement
            .filter(|_| change.differences.len() == 1)
            .map_or(verb.into(), |shift| format!(" moved {}", motion(&shift, scene.units)));
        let middle = scene.bounds(&faces).centre();
        ledger.add(Edit::new(Topic::Lettering, status, "lettering".into(), verb, faces).at(middle));
    }
}

/// The features of one kind on both sides, but for holes.
fn pairs<'a>(scene: &Scene<'a>) -> impl Iterator<Item = (&'a Change, [&'a Feature; 2])> {
    scene.changes.iter().filter(|change| change.status == Status::Differed).filter_map(|&change| {
        let features @ [old, new] = [scene.feature_of(change, REFERENCE)?, scene.feature_of(change, TARGET)?];
        let are_alike = old.family() == new.family() && features.iter().all(|it| has_name(it) && !it.is_hole());
        are_alike.then_some((change, features))
    })
}

/// Features with another size.
pub fn resized(scene: &Scene, successors: &Successors, ledger: &mut Ledger) {
    for (change, features @ [old, new]) in pairs(scene) {
        let sizes = change.differences.iter().filter(|it| matches!(it.aspect, Aspect::Size(_)));
        let mut faces = ledger.open(scene.changed_faces_of(change));
        let mut said = Vec::from_iter(sizes.clone());
        let mut shift = change.displacement;
        if old.kind.is_edge_break() {
            said.retain(|it| matches!(&it.aspect, Aspect::Size(name) if EDGE_SIZES.contains(name)));
            shift = None;
        } else if has_free_walls(old) || old.faces.len() != new.faces.len() {
            let is_within = |it: &&Successor| it.faces.iter().all(|face| faces.contains(face));
            let steps =
                Vec::from_iter(old.nodes().filter_map(|node| successors.of((REFERENCE, node))).filter(is_within));
            said.retain(|difference| is_borne_out(scene, difference, &steps, features));
            let is_blend = |&(side, node): &SideFace| features[side].faces.contains(&(node, Role::Blend));
            let has_same_blends = old.faces.len() == new.faces.len();
            faces = steps
                .iter()
                .flat_map(|it| it.faces)
                .chain(faces.iter().copied().filter(|it| has_same_blends && is_blend(it)))
                .collect();
            shift = shift.filter(|_| !change.differences.iter().any(|it| it.aspect == Aspect::Tilt));
        }
        if said.is_empty() {
            continue;
        }
        let mut clauses = Vec::from_iter(said.iter().map(|difference| clause(difference, old, scene.units)));
        clauses.dedup();
        clauses.retain(|clause| !clause.is_empty());
        clauses.extend(travel(scene, change, shift).into_iter().filter(|it| it.starts_with("moved")));
        let topic = if old.kind.is_edge_break() { Topic::Edge } else { Topic::Feature };
        let edit = match (&old.kind, old.kind == new.kind) {
            (Kind::Chamfer | Kind::Fillet, _) => {
                let after = name(new, scene.units).replacen(&format!("{} ", old.kind), "", 1);
                Edit::new(topic, Status::Differed, name(old, scene.units), format!(" → {after}"), faces)
            }
            (_, is_same_kind) => {
                let became = (!is_same_kind).then(|| format!("now a {}", new.kind));
                let clauses = Vec::from_iter(became.into_iter().chain(clauses));
                Edit::new(topic, Status::Differed, name(old, scene.units), format!(": {}", clauses.join(", ")), faces)
            }
        };
        ledger.add(placed(edit, scene, REFERENCE, old));
    }
}

/// Whether its walls may be drawn anyhow, so that its sizes are only those of a box around them.
fn has_free_walls(feature: &Feature) -> bool {
    matches!(feature.kind.cutting(), Cutting::Pocketed | Cutting::Slotted | Cutting::Pierced)
        || matches!(feature.kind, Kind::ThroughStep | Kind::BlindStep | Kind::Boss | Kind::Rib)
}

fn clause(difference: &Difference, old: &Feature, units: Units) -> String {
    match (&difference.aspect, old.profile) {
        (Aspect::Size(SizeName::Length), Profile::Hexagonal) => String::new(),
        (Aspect::Size(SizeName::Width), Profile::Hexagonal) => {
            difference.text(units).replacen("width", "across flats", 1)
        }
        _ => difference.text(units),
    }
}

/// Whether a size differs by as much as one face went, or two.
fn is_borne_out(scene: &Scene, difference: &Difference, steps: &[&Successor], [old, new]: [&Feature; 2]) -> bool {
    /// More walls than this are not each tried with each.
    const MOST_STEPS: usize = 32;
    let is_radius =
        matches!(difference.aspect, Aspect::Size(SizeName::CornerRadius | SizeName::FloorRadius | SizeName::Radius));
    let Some(length) = difference.length() else {
        let is_tilted = steps.iter().any(|it| matches!(it.step, Step::Tilted(_)));
        return difference.unit == Unit::Degree && is_tilted
            || is_radius && old.faces.len() == new.faces.len() && !difference.values.contains(&None);
    };
    let amounts = Vec::from_iter(steps.iter().take(MOST_STEPS).flat_map(|it| match it.step {
        Step::Shifted(shift) => vec![shift.norm()],
        Step::Resized([old, new]) => vec![(new - old).abs(), 2.0 * (new - old).abs()],
        Step::Tilted(_) => Vec::new(),
    }));
    let by_two = |(index, a): (usize, &f64)| {
        amounts[..index].iter().any(|b| scene.is_same(length, a + b) || scene.is_same(length, (a - b).abs()))
    };
    amounts.iter().any(|&amount| scene.is_same(length, amount)) || amounts.iter().enumerate().any(by_two)
}

/// Features that kept their shape, and moved or turned as a whole.
pub fn moved(scene: &Scene, ledger: &mut Ledger) {
    for (change, [old, new]) in pairs(scene).filter(|(_, [old, _])| !old.kind.is_edge_break()) {
        let clauses = travel(scene, change, change.displacement);
        let perimeter = |side: usize, feature: &Feature| -> f64 {
            feature.nodes().map(|node| scene.bodies[side].face(node).outer_perimeter).sum()
        };
        let slack = old.faces.len() as f64 * scene.tolerances.length;
        if !clauses.is_empty()
            && clauses.len() == change.differences.len()
            && (perimeter(REFERENCE, old) - perimeter(TARGET, new)).abs() <= slack
        {
            let predicate = format!(" {}", clauses.join(", "));
            let edit = Edit::new(
                Topic::Feature,
                Status::Differed,
                name(old, scene.units),
                predicate,
                scene.changed_faces_of(change),
            );
            ledger.add(placed(edit, scene, REFERENCE, old));
        }
    }
}

/// Gives an edit the features that it carries along: those that the labels call common though their faces moved, and
/// chamfers and fillets that kept their sizes. Each goes to the edit that has most of its neighbours.
pub fn followers(scene: &Scene, ledger: &mut Ledger) {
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
    for _ in 0..ROUNDS {
        waiting.retain(|(_, faces)| faces.iter().any(|&face| ledger.is_open(face)));
        for (change, faces) in &waiting {
            let beside = faces.iter().flat_map(|&face| scene.neighbours(face)).filter_map(|next| ledger.edit_of(next));
            let Some(edit) = most_common(beside) else { continue };
            ledger.extend(edit, faces.iter().copied());
            let feature = scene.feature_of(change, REFERENCE).filter(|it| has_name(it));
            ledger.edits[edit].details.extend(feature.map(|it| format!("{} follows", name(it, scene.units))));
        }
    }
}

/// The least of those that come most often.
pub fn most_common(items: impl Iterator<Item = usize>) -> Option<usize> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    Some(items.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len())?[0])
}
