//! Fewer lines: the many nameless edits of one spot become one, and like edits are counted.

use foldhash::HashMap;
use sidecad_brep::geometry::least;

use super::edit::{Edit, Ledger, Topic};
use super::groups::{alike, connected};
use super::naming::{by_material, remainder};
use super::phrases::volume;
use super::places::places;
use super::scene::Scene;
use crate::change::Status;
use crate::subject::SIDES;

/// A move is slight beside an edit of which it has less than this share of the volume.
const SLIGHT: f64 = 0.2;
/// A nameless edit is a speck under this many cubic millimetres, if that is under this share of them all.
const SPECK: f64 = 1.0;
const SPECK_SHARE: f64 = 2e-4;
/// What is left over is no smaller change if it has this share of all the volume.
const MAIN: f64 = 0.4;
/// So many kinds of nameless edit that touch each other are a tangle.
const FEWEST_MERGED: usize = 4;
/// An edit with this share of a tangle's volume keeps its line.
const OWN_LINE: f64 = 0.2;

pub fn condense(scene: &Scene, mut ledger: Ledger) -> Vec<Edit> {
    let whole: f64 = ledger.edits.iter().map(|edit| total(scene, edit)).sum();
    fold_slight_edits(scene, whole, &mut ledger);
    let edits = ledger.edits.into_iter().filter(|edit| !edit.faces.is_empty()).collect();
    let (remainders, mut edits): (Vec<_>, Vec<_>) =
        merge_tangles(scene, edits).into_iter().partition(|it| it.topic == Topic::Remainder);
    let (faces, details): (Vec<_>, Vec<_>) = remainders.into_iter().map(|it| (it.faces, it.details)).unzip();
    let faces = faces.concat();
    if scene.volumes_of(&faces).iter().sum::<f64>() > MAIN * whole {
        edits.push(Edit { details: details.concat(), ..by_material(scene, faces, &[]) });
    } else if !faces.is_empty() {
        let count =
            SIDES.map(|side| faces.iter().filter(|face| face.0 == side).count()).into_iter().fold(0, usize::max);
        let amounts = scene
            .volumes_of(&faces)
            .into_iter()
            .zip(["removed", "added"])
            .rev()
            .filter(|&(it, _)| it > SPECK_SHARE * whole);
        let amounts = Vec::from_iter(amounts.map(|(it, verb)| format!("{} {verb}", volume(it, scene.units))));
        let amounts = if amounts.is_empty() { String::new() } else { format!(" (about {})", amounts.join(", ")) };
        let subject = format!("smaller changes to {count} other face{}{amounts}", if count == 1 { "" } else { "s" });
        edits.push(Edit { subject, details: details.concat(), ..remainder(faces) });
    }
    edits
}

fn total(scene: &Scene, edit: &Edit) -> f64 {
    scene.volumes_of(&edit.faces).iter().sum()
}

fn detail(scene: &Scene, edit: &Edit) -> String {
    format!("{}, {}", edit.text(scene.units), places(scene, std::slice::from_ref(edit)))
}

/// A face that moved a little with a larger edit beside it goes under that. Material that is new or gone does only
/// if it is a speck. `whole` is the volume of all edits.
fn fold_slight_edits(scene: &Scene, whole: f64, ledger: &mut Ledger) {
    let volumes = Vec::from_iter(ledger.edits.iter().map(|edit| total(scene, edit)));
    let is_slight = |&index: &usize| {
        let Edit { is_move, topic, .. } = ledger.edits[index];
        is_move || topic == Topic::Shape && volumes[index] < SPECK.min(SPECK_SHARE * whole)
    };
    let mut order = Vec::from_iter((0..volumes.len()).filter(is_slight));
    order.sort_by(|&a, &b| volumes[a].total_cmp(&volumes[b]));
    for index in order {
        let beside = ledger.edits[index]
            .faces
            .iter()
            .flat_map(|&face| scene.neighbours(face))
            .filter_map(|next| ledger.edit_of(next));
        let is_cause = |&other: &usize| {
            let Edit { topic, status, faces, .. } = &ledger.edits[other];
            matches!(topic, Topic::Feature | Topic::Bulk | Topic::Shape)
                && !faces.is_empty()
                && (*status == Status::Differed || !ledger.edits[index].is_move)
                && volumes[index] < SLIGHT * volumes[other]
        };
        if let Some(cause) = least(beside.filter(is_cause), |&other| -volumes[other]) {
            let detail = detail(scene, &ledger.edits[index]);
            ledger.edits[cause].details.push(detail);
            ledger.hand_over(index, cause);
        }
    }
}

fn merge_tangles(scene: &Scene, edits: Vec<Edit>) -> Vec<Edit> {
    let (nameless, mut merged): (Vec<_>, Vec<_>) = edits.into_iter().partition(|edit| edit.topic == Topic::Shape);
    let edit_of: HashMap<_, _> =
        (0..).zip(&nameless).flat_map(|(index, edit)| edit.faces.iter().map(move |&face| (face, index))).collect();
    let (mut joints, mut first_in) = (Vec::new(), HashMap::default());
    for (index, edit) in nameless.iter().enumerate() {
        let beside = edit.faces.iter().flat_map(|&face| scene.neighbours(face));
        joints.extend(beside.filter_map(|next| Some([index, *edit_of.get(&next)?])));
        for region in scene.regions_of(&edit.faces) {
            joints.push([index, *first_in.entry(region).or_insert(index)]);
        }
    }
    let volume = |edits: &[Edit]| edits.iter().map(|edit| total(scene, edit)).sum::<f64>();
    for group in connected(nameless, joints) {
        let whole = volume(&group);
        let kinds = alike(group, |edit| edit.gist(scene.units));
        // Without volumes, nothing says which of them are the smaller ones.
        let is_tangle = scene.regions.is_some() && kinds.len() >= FEWEST_MERGED;
        let (weighty, slight): (Vec<_>, Vec<_>) =
            kinds.into_iter().partition(|kind| !is_tangle || volume(kind) > OWN_LINE * whole);
        merged.extend(weighty.into_iter().flatten());
        if slight.len() > 1 {
            merged.push(as_one(scene, slight.concat()));
        } else {
            merged.extend(slight.concat());
        }
    }
    merged
}

fn as_one(scene: &Scene, edits: Vec<Edit>) -> Edit {
    let faces = edits.iter().flat_map(|edit| edit.faces.iter().copied()).collect();
    Edit { details: edits.iter().map(|edit| detail(scene, edit)).collect(), ..remainder(faces) }
}
