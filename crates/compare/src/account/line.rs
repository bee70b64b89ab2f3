//! The numbered lines of an account, each with the faces and the material that it is about.

use std::collections::BTreeMap;

use sidecad_base::units::Units;
use sidecad_brep::geometry::{Point, least};
use sidecad_brep::model::NodeId;

use super::condense::{like_ones, places};
use super::edit::Edit;
use super::groups::connected;
use super::phrases::{capital, counted, times};
use super::scene::{Scene, SideFace};
use crate::change::Status;
use crate::comparison::Comparison;
use crate::subject::{REFERENCE, SIDES, Subject, TARGET};
use crate::wording;

/// A face is shown as added or removed material if this share of it borders that.
const MOSTLY: f64 = 0.75;

pub struct Line {
    pub status: Status,
    /// What changed, and which way.
    pub text: String,
    /// Where. Empty for the whole part.
    pub place: String,
    pub details: Vec<String>,
    pub faces: Vec<LineFaces>,
    /// On each side that has any of the faces, a point of the largest, in that side's own coordinates.
    pub balloons: [Option<Point>; 2],
    /// Places in `Material::regions`.
    pub regions: Vec<usize>,
    /// Places in `Comparison::parts`.
    pub parts: Vec<usize>,
    /// A place in `Comparison::requirements`.
    pub requirement: Option<usize>,
}

pub struct LineFaces {
    pub side: usize,
    pub body: usize,
    pub nodes: Vec<NodeId>,
    /// Added or removed, for faces that border such material. Differed, for those that border both or neither.
    pub material: Status,
}

impl Line {
    pub(super) fn plain(status: Status, text: String) -> Self {
        Self {
            status,
            text,
            place: String::new(),
            details: Vec::new(),
            faces: Vec::new(),
            balloons: [None; 2],
            regions: Vec::new(),
            parts: Vec::new(),
            requirement: None,
        }
    }

    pub fn sentence(&self) -> String {
        if self.place.is_empty() { self.text.clone() } else { format!("{}, {}", self.text, self.place) }
    }
}

/// `first_region` is the place of the scene's first region among those of all bodies, and `part` the name of the
/// body's part where there are others.
pub(super) fn of_edits(scene: &Scene, edits: Vec<Edit>, first_region: usize, part: Option<&str>) -> Vec<Line> {
    let mut ranked = Vec::new();
    for alike in like_ones(edits) {
        let faces = Vec::from_iter(alike.iter().flat_map(|edit| edit.faces.iter().copied()));
        let regions = scene.regions_of(&faces).into_iter().chain(alike.iter().filter_map(|edit| edit.region));
        let mut line = Line {
            place: places(scene, &alike),
            details: counted(alike.iter().flat_map(|edit| edit.details.iter().cloned())),
            faces: by_material(scene, &faces),
            balloons: SIDES.map(|side| balloon(scene, side, &faces)),
            regions: regions.map(|region| first_region + region).collect(),
            ..Line::plain(alike[0].status, capital(&times(alike.len(), &alike[0].text())))
        };
        if faces.is_empty() {
            line.balloons[REFERENCE] = alike[0].place;
        }
        ranked.push((alike[0].topic, scene.volumes_of(&faces).iter().sum::<f64>(), line));
    }
    // Volumes are ranked roughly, so that the noise of their sampling does not order lines that are as large.
    let rank = |volume: f64| -(volume.max(f64::MIN_POSITIVE).log2().round() as i64);
    ranked.sort_by(|(a_topic, a_volume, a), (b_topic, b_volume, b)| {
        (a_topic, rank(*a_volume), a.status, &a.text).cmp(&(b_topic, rank(*b_volume), b.status, &b.text))
    });
    let mut lines = Vec::from_iter(ranked.into_iter().map(|(.., line)| line));
    if lines.is_empty() {
        let faces = Vec::from_iter(scene.changed_faces());
        let text = "Faces differ, but no material by more than the tolerance".into();
        lines.push(Line { faces: by_material(scene, &faces), ..Line::plain(Status::Differed, text) });
    }
    for (line, part) in lines.iter_mut().zip(part.into_iter().cycle()) {
        line.place = format!("{} in {part}", line.place).trim_start().into();
    }
    lines
}

fn by_material(scene: &Scene, faces: &[SideFace]) -> Vec<LineFaces> {
    let mut sorted = BTreeMap::<_, Vec<_>>::new();
    for &face @ (side, node) in faces {
        let [removed, added] = scene.areas_of(&[face]);
        let material = match (removed > MOSTLY * (removed + added), added > MOSTLY * (removed + added)) {
            (true, _) => Status::Removed,
            (_, true) => Status::Added,
            _ => Status::Differed,
        };
        sorted.entry((side, material)).or_default().push(node);
    }
    sorted
        .into_iter()
        .map(|((side, material), nodes)| LineFaces { side, body: scene.bodies[side].index, nodes, material })
        .collect()
}

fn balloon(scene: &Scene, side: usize, faces: &[SideFace]) -> Option<Point> {
    let own = faces.iter().filter(|face| face.0 == side).map(|&(_, node)| scene.bodies[side].face(node));
    least(own, |face| -face.outer_perimeter).map(|face| face.inner().point)
}

/// For instances that were added, removed or moved. What changed in one is told by its edits.
pub(super) fn of_parts(subjects: [&Subject; 2], comparison: &Comparison, units: Units) -> Vec<Line> {
    let worded = comparison
        .parts
        .iter()
        .enumerate()
        .filter_map(|(index, part)| Some((index, wording::part_line(subjects, part, units)?)));
    let worded = Vec::from_iter(worded);
    let mut first_with = BTreeMap::new();
    let joints = Vec::from_iter(
        worded.iter().enumerate().map(|(place, (_, text))| [place, *first_with.entry(text.clone()).or_insert(place)]),
    );
    let line = |alike: Vec<(usize, String)>| {
        let (first, text) = &alike[0];
        Line {
            parts: alike.iter().map(|&(index, _)| index).collect(),
            ..Line::plain(comparison.parts[*first].status, capital(&times(alike.len(), text)))
        }
    };
    connected(worded, joints).into_iter().map(line).collect()
}

pub(super) fn of_requirements(
    subjects: [&Subject; 2],
    comparison: &Comparison,
    names_parts: bool,
    units: Units,
) -> Vec<Line> {
    let line = |(index, change): (usize, &crate::RequirementChange)| {
        let sides = SIDES.into_iter().filter(|&side| !change.nodes[side].is_empty());
        let faces = sides.map(|side| LineFaces {
            side,
            body: change.bodies[side],
            nodes: change.nodes[side].clone(),
            material: Status::Differed,
        });
        let balloon = |side: usize| {
            Some(subjects[side].measures_of(change.bodies[side]).faces[*change.nodes[side].first()?].inner().point)
        };
        let mut line = Line {
            faces: faces.collect(),
            balloons: SIDES.map(balloon),
            requirement: Some(index),
            ..Line::plain(change.status(), capital(&format!("{}: {}", change.title(subjects), change.text(units))))
        };
        if names_parts {
            line.place = format!("in {}", wording::part_name(subjects[TARGET], change.bodies[TARGET]));
        }
        line
    };
    comparison.requirements.iter().enumerate().map(line).collect()
}
