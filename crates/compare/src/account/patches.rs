//! Edits that only their material tells: faces that are new, gone, or in place of others of another shape.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::least;
use sidecad_features::Feature;

use sidecad_space::Region;

use super::edit::{Edit, Ledger, Topic};
use super::groups::{connected, meeting, most_common};
use super::lump::Lump;
use super::naming::{by_core, describe, holder, new_features, remainder};
use super::nouns::is_bounded;
use super::scene::{Scene, SideFace};
use crate::change::Status;
use crate::subject::SIDES;

/// An old face and a new one are of one patch if they are within this share of their size of each other.
const NEAR: f64 = 0.1;
/// A patch may be the mere consequence of an edit beside it if it has less than this share of that one's volume.
const CONSEQUENCE: f64 = 0.1;
/// So few faces are the steps that an edit leaves at its rim, and no shape of their own.
const FEWEST_FACES: usize = 2;
/// They are no higher than this many times the mean thickness of its layer.
const THICKEST_RIM: f64 = 1.25;
/// A patch of so many faces is told by its cores: those with this share of its volume.
const MANY_FACES: usize = 12;
const OWN_LINE: f64 = 0.07;
/// A face goes with a core that has this share of it.
const ON_CORE: f64 = 0.3;

/// Free-form faces that lie next to no distance from the other side's, as two exports of one face do.
pub fn refitted(scene: &Scene, ledger: &mut Ledger) {
    /// In tolerances: the mean distance.
    const CLOSE: f64 = 2.0;
    let is_refitted = |&face: &SideFace| {
        let regions = scene.borders(face).iter().map(|&(region, _)| scene.region(region));
        let area: f64 = regions.clone().flat_map(|region| &region.borders).map(|border| border.area).sum();
        let volume: f64 = regions.map(|region| region.volume).sum();
        area > 0.0 && 2.0 * volume <= CLOSE * scene.tolerances.length * area
    };
    let is_free_form = |&(side, node): &SideFace| !scene.bodies[side].first_piece(node).surface.is_analytic();
    let faces = ledger.open(scene.changed_faces().filter(is_free_form).filter(is_refitted));
    let predicate =
        format!(" refitted, by less than {} on average", scene.units.length(CLOSE * scene.tolerances.length));
    let middle = scene.bounds(&faces).centre();
    ledger.add(Edit::new(Topic::Refitting, Status::Differed, "free-form faces".into(), predicate, faces).at(middle));
}

pub fn find(scene: &Scene, ledger: &mut Ledger, cancel: &Cancel) -> Result<(), Cancelled> {
    let patches = patches(scene, ledger);
    let patch_of: HashMap<_, _> =
        (0..).zip(&patches).flat_map(|(index, it)| it.iter().map(move |&face| (face, index))).collect();
    let mut edits = Vec::new();
    for (index, patch) in patches.iter().enumerate() {
        cancel.check()?;
        let is_own = |&region: &usize| scene.changed_borders(region).all(|face| patch_of.get(&face) == Some(&index));
        let whole = Vec::from_iter(scene.regions_of(patch).into_iter().filter(is_own));
        let edit = describe(scene, patch.clone(), &whole);
        match by_cores(scene, &edit) {
            Some(pieces) => edits.extend(pieces.into_iter().map(|piece| (None, piece))),
            None => edits.push((cause_of(scene, ledger, &edit), edit)),
        }
    }
    for (cause, edit) in edits {
        match cause {
            Some(cause) => {
                ledger.edits[cause].details.push(edit.text(scene.units));
                ledger.extend(cause, edit.faces);
            }
            None => ledger.add(edit),
        }
    }
    Ok(())
}

/// The open faces, in groups that share edges or a region. A region that an edit has already joins only near ones.
fn patches(scene: &Scene, ledger: &Ledger) -> Vec<Vec<SideFace>> {
    let is_material = |face: &SideFace| scene.regions.is_none() || !scene.borders(*face).is_empty();
    let open = Vec::from_iter(ledger.open(scene.changed_faces()).into_iter().filter(is_material));
    let places: HashMap<_, _> = open.iter().copied().zip(0..).collect();
    let is_unclaimed = |region| {
        scene
            .changed_borders(region)
            .filter_map(|face| ledger.edit_of(face))
            .all(|edit| ledger.edits[edit].topic.only_dents())
    };
    let (mut joints, mut first_in) = (Vec::new(), HashMap::default());
    for (index, &face) in open.iter().enumerate() {
        joints.extend(scene.neighbours(face).filter_map(|next| Some([index, *places.get(&next)?])));
        for &(region, _) in scene.borders(face) {
            let first = first_in.entry(region).or_insert_with(|| is_unclaimed(region).then_some(index));
            joints.extend(first.map(|first| [index, first]));
        }
    }
    let boxes = Vec::from_iter(open.iter().map(|&face| scene.bounds(&[face])).map(|it| it.grown(NEAR * it.diagonal())));
    let shares_region = |&[a, b]: &[usize; 2]| {
        let is_shared = |(ours, _): &(usize, _)| scene.borders(open[b]).iter().any(|(theirs, _)| ours == theirs);
        open[a].0 != open[b].0 && (scene.regions.is_none() || scene.borders(open[a]).iter().any(is_shared))
    };
    joints.extend(meeting(&boxes).into_iter().filter(shares_region));
    connected(open, joints)
}

/// To say that much of a part was reshaped says nothing. Such a patch is told by the bulks that came and went.
fn by_cores(scene: &Scene, patch: &Edit) -> Option<Vec<Edit>> {
    let is_on_both = SIDES.into_iter().all(|side| patch.faces.iter().any(|face| face.0 == side));
    if !patch.shows_volume || !is_on_both || patch.faces.len() < MANY_FACES {
        return None;
    }
    let own: HashSet<_> = patch.faces.iter().copied().collect();
    let whole: f64 = scene.volumes_of(&patch.faces).iter().sum();
    let credit = |core: &Region| {
        core.borders.iter().filter(|it| own.contains(&(it.side, it.node))).map(|it| it.volume).sum::<f64>()
    };
    let cores = scene.regions_of(&patch.faces).into_iter().flat_map(|region| &scene.region(region).cores);
    let cores = Vec::from_iter(cores.filter(|core| credit(core) >= (OWN_LINE * whole).max(ON_CORE * core.volume)));
    let mut pieces = BTreeMap::<Option<usize>, Vec<SideFace>>::new();
    for &face in &patch.faces {
        let area_on =
            |index: usize| cores[index].borders.iter().find(|it| (it.side, it.node) == face).map_or(0.0, |it| it.area);
        let largest = least(0..cores.len(), |&index| -area_on(index));
        let area: f64 = scene.areas_of(&[face]).iter().sum();
        pieces.entry(largest.filter(|&index| area_on(index) >= ON_CORE * area)).or_default().push(face);
    }
    let rest = pieces.remove(&None).map(|faces| Edit { details: patch.details.clone(), ..remainder(faces) });
    let bulks =
        Vec::from_iter(pieces.into_iter().filter_map(|(index, faces)| Some(by_core(scene, cores[index?], faces))));
    let mut features = new_features(scene, &patch.faces);
    // The ledger gives a face to the first edit that has it, and a bulk must keep some.
    let taken: HashSet<_> = features.iter().flat_map(|feature| feature.faces.iter().copied()).collect();
    if bulks.iter().any(|bulk| bulk.faces.iter().all(|face| taken.contains(face))) {
        features.clear();
    }
    (!bulks.is_empty()).then(|| features.into_iter().chain(bulks).chain(rest).collect())
}

/// The edit that a small patch beside it follows from. A lug on a wall that moved is as small, but stands out of the
/// layer that the wall swept.
fn cause_of(scene: &Scene, ledger: &Ledger, patch: &Edit) -> Option<usize> {
    let regions = scene.regions.map(|_| scene.regions_of(&patch.faces))?;
    let sharing =
        regions.iter().flat_map(|&region| scene.changed_borders(region)).filter_map(|face| ledger.edit_of(face));
    let beside = patch.faces.iter().flat_map(|&face| scene.neighbours(face)).filter_map(|next| ledger.edit_of(next));
    let cause = most_common(beside).or_else(|| most_common(sharing))?;
    let faces = &ledger.edits[cause].faces;
    let theirs = scene.regions_of(faces);
    if !regions.iter().all(|region| theirs.binary_search(region).is_ok()) {
        return None;
    }
    // The floor of a hole that was opened into another is as much of that edit as the other's floor.
    if matches!(patch.faces[..], [only] if scene.owner(only).is_some_and(Feature::is_hole))
        && ledger.edits[cause].topic == Topic::Hole
    {
        return Some(cause);
    }
    let total = |volumes: [f64; 2]| volumes[0] + volumes[1];
    let (volume, area) = (total(scene.volumes_of(faces)), total(scene.areas_of(faces)));
    let is_on_both = SIDES.into_iter().all(|side| patch.faces.iter().any(|face| face.0 == side));
    let thinnest = || {
        Lump::of(scene, &patch.faces)
            .sides
            .into_iter()
            .rev()
            .find(|&side| side > scene.tolerances.length)
            .unwrap_or_default()
    };
    let is_in_layer = || {
        let (ours, layer) = (scene.bounds(&patch.faces), scene.bounds(faces).grown(scene.tolerances.length));
        layer.min <= ours.min && ours.max <= layer.max && thinnest() <= THICKEST_RIM * 2.0 * volume / area
    };
    let is_small = total(scene.volumes_of(&patch.faces)) <= CONSEQUENCE * volume;
    let owners: HashSet<_> = faces.iter().map(|&face| (face.0, scene.owner_id(face))).collect();
    let is_of_its_feature = patch.faces.len() <= FEWEST_FACES
        && patch
            .faces
            .iter()
            .all(|&face| scene.owner(face).is_some_and(is_bounded) && owners.contains(&(face.0, scene.owner_id(face))));
    let is_ledge = patch.faces.len() == 1 && holder(scene.volumes_of(&patch.faces)).is_none();
    let is_rim = is_ledge || is_on_both && patch.faces.len() <= 2 * FEWEST_FACES || is_of_its_feature || is_in_layer();
    (patch.topic == Topic::Shape && is_small && is_rim).then_some(cause)
}
