//! Fewer lines: the many nameless edits of one spot become one, and like edits are counted.

use foldhash::HashMap;
use sidecad_brep::geometry::{Aabb, Point};

use super::edit::{Edit, Topic};
use super::groups::connected;
use super::patches::{by_material, holder};
use super::phrases::{axis_name, listed, point};
use super::scene::Scene;

/// So many nameless edits that touch each other are one reshaping.
const FEWEST_MERGED: usize = 4;
/// A line lists the places of so many edits. Of more it gives the corners of the box around them.
const MOST_PLACES: usize = 4;

pub fn merge_tangles(scene: &Scene, edits: Vec<Edit>) -> Vec<Edit> {
    let (nameless, mut merged): (Vec<_>, Vec<_>) = edits.into_iter().partition(|edit| edit.topic == Topic::Shape);
    let edit_of: HashMap<_, _> = nameless
        .iter()
        .enumerate()
        .flat_map(|(index, edit)| edit.faces.iter().map(move |&face| (face, index)))
        .collect();
    let (mut joints, mut first_in) = (Vec::new(), HashMap::default());
    for (index, edit) in nameless.iter().enumerate() {
        let beside = edit.faces.iter().flat_map(|&face| scene.neighbours(face));
        joints.extend(beside.filter_map(|next| Some([index, *edit_of.get(&next)?])));
        for region in scene.regions_of(&edit.faces) {
            joints.push([index, *first_in.entry(region).or_insert(index)]);
        }
    }
    for group in connected(nameless, joints) {
        if like_ones(group.clone()).len() < FEWEST_MERGED {
            merged.extend(group);
            continue;
        }
        let faces = Vec::from_iter(group.iter().flat_map(|edit| edit.faces.iter().copied()));
        let details = Vec::from_iter(
            group.iter().map(|edit| format!("{}, {}", edit.text(), places(scene, std::slice::from_ref(edit)))),
        );
        let volumes = scene.volumes_of(&faces);
        merged.push(Edit { details, ..by_material(scene, faces, &[], holder(volumes), volumes) });
    }
    merged
}

/// In groups that differ only in their places.
pub fn like_ones(edits: Vec<Edit>) -> Vec<Vec<Edit>> {
    let mut first_with = HashMap::default();
    let joints = Vec::from_iter(
        edits.iter().enumerate().map(|(index, edit)| [index, *first_with.entry(edit.text()).or_insert(index)]),
    );
    connected(edits, joints)
}

/// Where like edits are: `on the +Z side at (20, 30, 10) and (60, 30, 10)`. Nothing, for those of the whole part.
pub fn places(scene: &Scene, edits: &[Edit]) -> String {
    let mut points: Vec<Point> = edits.iter().filter_map(|edit| edit.place).collect();
    points.sort_by(|a, b| {
        a.iter()
            .zip(b.iter())
            .map(|(a, b)| a.round().total_cmp(&b.round()))
            .find(|it| it.is_ne())
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    let sides = Vec::from_iter(edits.iter().map(|edit| edit.side.as_ref().and_then(axis_name)));
    let side = match &sides[..] {
        [Some(first), others @ ..] if others.iter().all(|it| it.as_ref() == Some(first)) => {
            format!("on the {first} side ")
        }
        _ => String::new(),
    };
    let Aabb { min, max } = Aabb::of(points.iter().copied());
    let mut texts = Vec::from_iter(points.iter().map(|it| point(it, scene.units)));
    texts.dedup();
    match texts.len() {
        0 => String::new(),
        1..=MOST_PLACES => format!("{side}at {}", listed(&texts)),
        _ => format!("{side}between {} and {}", point(&min, scene.units), point(&max, scene.units)),
    }
}
