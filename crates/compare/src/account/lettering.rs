//! Edits of lettering and logos. Those are many small faces that pair by chance, so they go first, and as a whole.

use sidecad_brep::geometry::aligned;
use sidecad_features::{Feature, Kind, Profile, SizeName};

use super::edit::{Edit, Ledger, Topic};
use super::groups::{connected, meeting};
use super::lump::Lump;
use super::scene::{Scene, SideFace};
use crate::change::Status;
use crate::subject::SIDES;

/// Letters that are joined up are read as cavities of at least so many faces. Two or more of those of one depth, within
/// this share of their size of each other, are a logo; a seal's groove or a cam's track is alone.
const FEWEST_FACES: usize = 10;
const SIDE_BY_SIDE: f64 = 0.1;
/// By this share their depths may differ, as they do on a curved or drafted face.
const LIKE_DEPTH: f64 = 0.1;
/// Millimetres, and a share of the part's volume. What is deeper or larger was cut for a purpose.
const DEEPEST: f64 = 3.0;
const LARGEST: f64 = 0.005;

pub fn find(scene: &Scene, ledger: &mut Ledger) {
    engravings(scene, ledger);
    for (side, verb) in SIDES.into_iter().zip([" removed", " added"]) {
        logos(scene, side, verb, ledger);
    }
}

fn logos(scene: &Scene, side: usize, verb: &str, ledger: &mut Ledger) {
    let is_scrawl = |it: &&Feature| {
        matches!(it.kind, Kind::Pocket | Kind::Cutout)
            && matches!(it.profile, Profile::Free | Profile::Plain)
            && it.faces.len() >= FEWEST_FACES
    };
    let lone = scene.changes.iter().filter(|change| change.status == Status::only_on(side));
    let scrawls = Vec::from_iter(lone.filter_map(|change| scene.feature_of(change, side)).filter(is_scrawl));
    let faces = |feature: &Feature| -> Vec<SideFace> { feature.nodes().map(|node| (side, node)).collect() };
    let boxes = Vec::from_iter(
        scrawls.iter().map(|it| scene.bounds(&faces(it))).map(|it| it.grown(SIDE_BY_SIDE * it.diagonal())),
    );
    let are_letters = |pair: &[usize; 2]| {
        let [a, b] = pair.map(|index| scrawls[index]);
        let size = |it: &Feature, name| it.size(name).unwrap_or_default();
        // Like cavities in a row are a pattern.
        aligned(&a.frame.z, &b.frame.z)
            && a.faces.len() != b.faces.len()
            && (size(a, SizeName::Depth) - size(b, SizeName::Depth)).abs() <= LIKE_DEPTH * size(a, SizeName::Depth)
    };
    let joints = Vec::from_iter(meeting(&boxes).into_iter().filter(are_letters));
    for logo in connected(scrawls, joints).into_iter().filter(|group| group.len() > 1) {
        let faces = Vec::from_iter(logo.iter().flat_map(|it| faces(it)).filter(|&face| scene.has_changed(face)));
        let (lump, volume) = (Lump::of(scene, &faces), scene.volumes_of(&faces).iter().sum::<f64>());
        if lump.sides[2] > DEEPEST || scene.bodies[side].volume().is_none_or(|whole| volume > LARGEST * whole) {
            continue;
        }
        let (middle, size) = (lump.centre, lump.size(scene));
        ledger.add(
            Edit::new(Topic::Lettering, Status::only_on(side), format!("lettering or logo {size}"), verb.into(), faces)
                .at(middle),
        );
    }
}

fn engravings(scene: &Scene, ledger: &mut Ledger) {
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
        let shift = change.displacement.filter(|_| change.differences.len() == 1);
        let (middle, verb) = (scene.bounds(&faces).centre(), if shift.is_some() { "" } else { verb });
        let edit = Edit::new(Topic::Lettering, status, "lettering".into(), verb.into(), faces);
        let side =
            SIDES.into_iter().find_map(|side| Some(scene.places[side] * scene.feature_of(change, side)?.frame.z));
        ledger.add(Edit { side, ..edit }.at(middle).moved(shift, scene.tolerances.length));
    }
}
