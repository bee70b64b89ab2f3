//! The numbered lines of an account, each with the faces and the material that it is about.

use std::collections::BTreeMap;

use sidecad_base::units::{Unit, Units};
use sidecad_brep::geometry::{Point, Vector, least};
use sidecad_brep::model::NodeId;

use super::edit::{Edit, Topic};
use super::groups::alike;
use super::naming::holder;
use super::passengers::spacing;
use super::phrases::{capital, counted, motion, point, times, volume};
use super::places::places;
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
    /// On each side that has any of its faces or instances, a point on them, in that side's own coordinates.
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
    let groups = alike(edits, |edit| edit.gist(scene.units));
    let regions_of = |edits: &[Edit]| {
        let faces = Vec::from_iter(edits.iter().flat_map(|edit| edit.faces.iter().copied()));
        Vec::from_iter(scene.regions_of(&faces).into_iter().chain(edits.iter().filter_map(|edit| edit.region)))
    };
    let mut sharers = BTreeMap::<usize, usize>::new();
    for region in groups.iter().filter(|it| !it[0].topic.only_dents()).flat_map(|it| regions_of(it)) {
        *sharers.entry(region).or_default() += 1;
    }
    let mut ranked = Vec::new();
    for alike in groups {
        let faces = Vec::from_iter(alike.iter().flat_map(|edit| edit.faces.iter().copied()));
        let regions = regions_of(&alike);
        let (mut how, mut details) = motions(scene, &alike);
        // Where edits run into each other, which of them the material is of is a matter of taste.
        if alike[0].shows_volume && regions.iter().all(|region| sharers.get(region) == Some(&1)) {
            how += &amounts(scene, &regions, alike.len());
        }
        details.extend(counted(alike.iter().flat_map(|edit| edit.details.iter().cloned())));
        let mut line = Line {
            place: places(scene, &alike),
            details,
            faces: by_material(scene, &faces),
            balloons: SIDES.map(|side| balloon(scene, side, &alike[0])),
            regions: regions.iter().map(|region| first_region + region).collect(),
            ..Line::plain(alike[0].status, capital(&times(alike.len(), &alike[0].worded(how))))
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

/// How like edits moved, and for those that went different ways, which way each did.
fn motions(scene: &Scene, alike: &[Edit]) -> (String, Vec<String>) {
    let (first, units) = (&alike[0], scene.units);
    if alike.iter().all(|edit| edit.text(units) == first.text(units)) {
        return (first.shift.map(|it| motion(&it, units)).unwrap_or_default(), Vec::new());
    }
    let moves = Vec::from_iter(alike.iter().filter_map(|edit| edit.place.zip(edit.shift)));
    let places = [0.0, 1.0].map(|share| Vec::from_iter(moves.iter().map(|(place, shift)| place + shift * share)));
    let distance = units.length(first.shift.unwrap_or_default().norm());
    let how = match (turn(scene, &places), spacing(scene, &places)) {
        (Some(degrees), _) => {
            format!("{distance} each, turned by {} about their centre", units.figure(degrees, Unit::Degree))
        }
        (None, Some(spacing)) => format!("{distance} each ({spacing})"),
        (None, None) => format!("{distance} in different directions"),
    };
    let each = moves.iter().map(|(place, shift)| format!("at {}: {}", point(place, units), motion(shift, units)));
    (how, each.collect())
}

/// Degrees, where some places on a circle kept its centre and their distances from each other.
fn turn(scene: &Scene, places: &[Vec<Point>; 2]) -> Option<f64> {
    let [old, new] =
        places.each_ref().map(|all| all.iter().map(|place| place.coords).sum::<Vector>() / all.len() as f64);
    let arms = places.each_ref().map(|all| all.first().map(|place| place.coords - old));
    let (before, after) = (arms[REFERENCE]?, arms[TARGET]?);
    let is_on_circle = places.iter().flatten().all(|place| scene.is_same((place.coords - old).norm(), before.norm()));
    let reaches = places.each_ref().map(|all| Vec::from_iter(all.iter().map(|place| (place - all[0]).norm())));
    let is_rigid = reaches[REFERENCE].iter().zip(&reaches[TARGET]).all(|(&a, &b)| scene.is_same(a, b));
    (is_on_circle && is_rigid && scene.is_same((new - old).norm(), 0.0)).then(|| before.angle(&after).to_degrees())
}

/// ` (428 mm³)`, or ` (12 mm³ added, 9 mm³ removed each)`.
fn amounts(scene: &Scene, regions: &[usize], count: usize) -> String {
    let mut volumes = [0.0; 2];
    for region in regions.iter().map(|&it| scene.region(it)) {
        volumes[region.side] += region.volume / count as f64;
    }
    let [removed, added] = volumes.map(|it| volume(it, scene.units));
    let each = if count > 1 { " each" } else { "" };
    match holder(volumes) {
        _ if regions.is_empty() => String::new(),
        Some(side) => format!(" ({}{each})", [removed, added][side]),
        None => format!(" ({added} added, {removed} removed{each})"),
    }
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

/// Inside the largest face, but at the rim of a hole, whose wall is seen from few sides.
fn balloon(scene: &Scene, side: usize, edit: &Edit) -> Option<Point> {
    let own = edit.faces.iter().filter(|face| face.0 == side).map(|&(_, node)| scene.bodies[side].face(node));
    match edit.place.filter(|_| edit.topic == Topic::Hole) {
        Some(mouth) => {
            let points = own.flat_map(|face| &face.samples).map(|sample| sample.point);
            least(points, |point| (scene.places[side] * point - mouth).norm())
        }
        None => least(own, |face| -face.outer_perimeter).map(|face| face.inner().point),
    }
}

/// For instances that were added, removed or moved. What changed in one is told by its edits.
pub(super) fn of_parts(subjects: [&Subject; 2], comparison: &Comparison, units: Units) -> Vec<Line> {
    let worded = comparison
        .parts
        .iter()
        .enumerate()
        .filter_map(|(index, part)| Some((index, wording::part_line(subjects, part, units)?)));
    let line = |alike: Vec<(usize, String)>| {
        let (first, text) = &alike[0];
        let balloon = |side: usize| {
            let (body, instance) = comparison.parts[*first].ends[side]?;
            let measures = subjects[side].measures_of(body);
            let largest = &measures.faces[*measures.by_perimeter.last()?];
            Some(subjects[side].model.part_of(body).instances[instance].transform * largest.inner().point)
        };
        Line {
            balloons: SIDES.map(balloon),
            parts: alike.iter().map(|&(index, _)| index).collect(),
            ..Line::plain(comparison.parts[*first].status, capital(&times(alike.len(), text)))
        }
    };
    alike(worded.collect(), |(_, text)| text.clone()).into_iter().map(line).collect()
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
