//! Which face of the target took the place of each face that did not stay, and how it differs.
//!
//! Two faces pair if they have one form and lie between the same neighbours. A pair then counts as a common neighbour
//! itself, so the pairing spreads inward from the faces that stayed.

use std::mem::{Discriminant, discriminant};

use foldhash::HashMap;
use nalgebra::Matrix3;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Axis, Point, Surface, Vector, aligned, angle_between, parallel};
use sidecad_brep::model::NodeId;

use super::scene::{Scene, SideFace};
use crate::subject::{REFERENCE, SIDES, TARGET};

/// How many of the nearest faces are tried, and the most neighbours that a face may have for all of those to be.
const NEAREST: usize = 12;
const MOST_NEIGHBOURS: usize = 48;
/// How many times the pairing spreads, at most.
const ROUNDS: usize = 24;
/// Degrees. A plane that leans further from another is not that one, tilted.
const STEEPEST_TILT: f64 = 20.0;
/// Of the longer of two perimeters. A face with less is not the other one, trimmed otherwise.
const LEAST_PERIMETER: f64 = 0.4;
/// How far a face may have gone, in its own diagonals; or in the body's, the more so the liker it is.
const FARTHEST: f64 = 1.0;
const FARTHEST_SHARE: f64 = 0.1;
/// A face of the same outline within this share of its diagonal is the same face, whatever is around it.
const BARELY: f64 = 0.05;
/// So is one about the same axis within this share.
const ON_AXIS: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// By the least motion that lays the old surface on the new.
    Shifted(Vector),
    /// From one radius to another.
    Resized([f64; 2]),
    /// By degrees.
    Tilted(f64),
}

#[derive(Clone, Copy)]
pub struct Successor {
    pub faces: [SideFace; 2],
    pub step: Step,
    /// Of the old face.
    pub form: Form,
    /// How its middle moved, if it kept its outline.
    pub carried: Option<Vector>,
}

impl Successor {
    /// Whether this motion lays the old surface on the new.
    pub fn moves_by(&self, motion: &Vector, tolerance: f64) -> bool {
        matches!(self.step, Step::Shifted(shift) if (self.form.held * motion - shift).norm() <= tolerance)
    }

    /// How far its surface went into the air, if all of it went equally far.
    pub fn offset(&self) -> Option<f64> {
        match self.step {
            Step::Shifted(shift) => self.form.is_flat.then(|| shift.dot(&self.form.direction)),
            Step::Resized([old, new]) => Some(if self.form.is_hollow { old - new } else { new - old }),
            Step::Tilted(_) => None,
        }
    }
}

/// A face's surface, where the two bodies are lined up.
#[derive(Clone, Copy)]
pub struct Form {
    kind: Discriminant<Surface>,
    pub is_flat: bool,
    pub is_hollow: bool,
    /// A plane's normal into the air, or an axis.
    pub direction: Vector,
    anchor: Point,
    /// The projection onto the directions in which a motion moves the surface.
    held: Matrix3<f64>,
    /// Its radius, and whatever else no motion alters.
    sizes: [f64; 2],
}

impl Form {
    pub fn of(scene: &Scene, face @ (side, node): SideFace) -> Self {
        let (piece, measures) = (scene.bodies[side].first_piece(node), scene.bodies[side].face(node));
        let direction = scene.places[side] * measures.datum.direction();
        let origin = piece.surface.frame().map_or(scene.centre(face), |frame| scene.places[side] * frame.origin);
        let (along, all) = (direction * direction.transpose(), Matrix3::identity());
        let (anchor, held, sizes) = match piece.surface {
            Surface::Plane(_) => (scene.places[side] * measures.inner().point, along, [0.0; 2]),
            Surface::Cylinder { radius, .. } => {
                let axis = Axis::new(origin, direction);
                (axis.at(axis.height(&scene.centre(face))), all - along, [radius, 0.0])
            }
            Surface::Cone { slope, .. } => (origin, all, [0.0, slope]),
            Surface::Sphere { radius, .. } => (origin, all, [radius, 0.0]),
            Surface::Torus { major, minor, .. } => (origin, all, [minor, major]),
            _ => (scene.centre(face), all, [0.0, measures.outer_perimeter]),
        };
        let is_flat = matches!(piece.surface, Surface::Plane(_));
        let is_hollow = !is_flat && piece.surface.is_analytic() && piece.flipped;
        Self { kind: discriminant(&piece.surface), is_flat, is_hollow, direction, anchor, held, sizes }
    }

    /// None where one surface is not the other, edited.
    fn step_to(&self, new: &Self, scene: &Scene) -> Option<Step> {
        if self.kind != new.kind || self.is_hollow != new.is_hollow {
            return None;
        }
        let shifted = Step::Shifted(self.held * (new.anchor - self.anchor));
        if self.is_flat {
            let tilt = angle_between(&self.direction, &new.direction).to_degrees();
            let tilted = (tilt < STEEPEST_TILT).then_some(Step::Tilted(tilt));
            return if aligned(&self.direction, &new.direction) { Some(shifted) } else { tilted };
        }
        let is_same = |index: usize| scene.is_same(self.sizes[index], new.sizes[index]);
        (parallel(&self.direction, &new.direction) && is_same(1))
            .then(|| if is_same(0) { shifted } else { Step::Resized([self.sizes[0], new.sizes[0]]) })
    }

    /// The axis's direction and the radius of a cylinder with the air outside it.
    pub fn outside_cylinder(&self) -> Option<(Vector, f64)> {
        let is_cylinder = !self.is_flat && self.held != Matrix3::identity();
        (is_cylinder && !self.is_hollow).then_some((self.direction, self.sizes[0]))
    }

    /// Whether both are round about one line.
    pub fn is_coaxial(&self, other: &Self, tolerance: f64) -> bool {
        Axis::new(self.anchor, self.direction).distance(&other.anchor) <= tolerance
    }
}

#[derive(Default)]
pub struct Successors {
    pub all: Vec<Successor>,
    by_face: HashMap<SideFace, usize>,
}

impl Successors {
    pub fn of(&self, face: SideFace) -> Option<&Successor> {
        Some(&self.all[*self.by_face.get(&face)?])
    }

    /// `stretches` are the motions of the body's ends, which may carry a face any distance.
    pub fn find(scene: &Scene, stretches: &[Vector], cancel: &Cancel) -> Result<Self, Cancelled> {
        let news = scene.changed_faces().filter(|&(side, _)| side == TARGET);
        let tree =
            RTree::bulk_load(news.map(|new| GeomWithData::new(<[f64; 3]>::from(scene.centre(new)), new)).collect());
        let mut candidates = Vec::new();
        for old in scene.changed_faces().filter(|&(side, _)| side == REFERENCE) {
            cancel.check()?;
            let places =
                stretches.iter().chain([&Vector::zeros()]).map(|it| scene.centre(old) + it).collect::<Vec<_>>();
            let near = places.iter().flat_map(|&place| tree.nearest_neighbor_iter(place.into()).take(NEAREST));
            let mut news = Vec::from_iter(near.map(|found| found.data).chain(beside_same_faces(scene, old)));
            news.sort_unstable();
            news.dedup();
            candidates.extend(news.into_iter().filter_map(|new| candidate(scene, [old, new], stretches)));
        }
        let mut found = Self::default();
        let is_level = |it: &&Candidate| it.successor.form.is_flat && matches!(it.successor.step, Step::Shifted(_));
        let levels = Vec::from_iter(candidates.iter().filter(is_level).map(|it| it.successor));
        for _ in 0..ROUNDS {
            cancel.check()?;
            candidates.retain(|it| it.successor.faces.iter().all(|&face| found.of(face).is_none()));
            let scored = candidates.iter().map(|it| (found.common_neighbours(scene, it.successor.faces), it));
            let mut likely = Vec::from_iter(scored.filter(|(common, it)| *common >= it.neighbours_needed));
            if likely.is_empty() {
                break;
            }
            likely.sort_by(|(a_common, a), (b_common, b)| {
                let rank = |it: &Candidate, common: usize| (it.is_stretched, common, it.successor.carried.is_some());
                rank(b, *b_common).cmp(&rank(a, *a_common)).then(a.distance.total_cmp(&b.distance))
            });
            for (_, Candidate { successor, .. }) in likely {
                if successor.faces.iter().all(|&face| found.of(face).is_none()) {
                    found.by_face.extend(successor.faces.map(|face| (face, found.all.len())));
                    found.all.push(*successor);
                }
            }
        }
        // Planes of two heights may have been brought to one.
        for level in levels {
            let [old, new] = level.faces;
            if found.of(old).is_none()
                && found.of(new).is_some()
                && level.carried.is_none()
                && found.common_neighbours(scene, level.faces) >= 2
            {
                found.by_face.insert(old, found.all.len());
                found.all.push(level);
            }
        }
        Ok(found)
    }

    fn common_neighbours(&self, scene: &Scene, [old, new]: [SideFace; 2]) -> usize {
        let became = |face @ (_, node): SideFace| {
            let stayed = scene.matches.of(REFERENCE, node).iter().map(|&node| (TARGET, node));
            stayed.chain(self.of(face).map(|it| it.faces[TARGET]))
        };
        let theirs: foldhash::HashSet<_> = scene.neighbours(new).collect();
        let common = scene.neighbours(old).flat_map(became).filter(|face| theirs.contains(face));
        common.collect::<foldhash::HashSet<_>>().len()
    }
}

struct Candidate {
    successor: Successor,
    neighbours_needed: usize,
    /// Whether it moves with an end of the body.
    is_stretched: bool,
    distance: f64,
}

/// The target's changed faces that border the same faces as one of the reference's.
fn beside_same_faces(scene: &Scene, old: SideFace) -> Vec<SideFace> {
    let stayed = scene.neighbours(old).take(MOST_NEIGHBOURS).flat_map(|(_, node)| scene.matches.of(REFERENCE, node));
    let beyond = |&node: &NodeId| scene.neighbours((TARGET, node)).take(MOST_NEIGHBOURS);
    stayed.flat_map(beyond).filter(|&face| scene.has_changed(face)).collect()
}

fn candidate(scene: &Scene, faces: [SideFace; 2], stretches: &[Vector]) -> Option<Candidate> {
    let tolerance = scene.tolerances.length;
    let form = Form::of(scene, faces[REFERENCE]);
    let new_form = Form::of(scene, faces[TARGET]);
    let step = form.step_to(&new_form, scene)?;
    let [old, new] = SIDES.map(|side| scene.bodies[side].face(faces[side].1));
    let motion = scene.centre(faces[TARGET]) - scene.centre(faces[REFERENCE]);
    let is_congruent = (old.outer_perimeter - new.outer_perimeter).abs() <= old.perimeter_slack(tolerance);
    let mut successor = Successor { faces, step, form, carried: None };
    successor.carried = Some(motion).filter(|motion| is_congruent && successor.moves_by(motion, tolerance));
    let stretch = stretches.iter().find(|stretch| successor.moves_by(stretch, tolerance));
    let distance = (motion - stretch.copied().unwrap_or_default()).norm();
    let size = old.bounds.diagonal().max(new.bounds.diagonal());
    let ratio = old.outer_perimeter.min(new.outer_perimeter) / old.outer_perimeter.max(new.outer_perimeter);
    let farthest = (FARTHEST * size).max(ratio * FARTHEST_SHARE * scene.bodies[REFERENCE].measures.diagonal);
    // What is left of the motion is along the surface, where two faces of other outlines must overlap.
    let overlaps = (motion - form.held * motion).norm() <= size / 2.0 && ratio >= LEAST_PERIMETER;
    let is_alike = distance <= farthest && (successor.carried.is_some() || overlaps);
    // A face that only slid in its own surface has not moved: something else cut it off and made it again.
    let has_moved = !matches!(step, Step::Shifted(shift) if shift.norm() <= tolerance) || successor.carried.is_some();
    let neighbours_needed = match (successor.carried, stretch) {
        // The faces of a void, or of the far end of a stretch, have no neighbour that stayed.
        (Some(_), _) if distance <= BARELY * size => 0,
        // A diameter between two chamfers has none either.
        _ if matches!(step, Step::Resized(_))
            && motion.norm() <= ON_AXIS * size
            && form.is_coaxial(&new_form, tolerance) =>
        {
            0
        }
        (Some(_), _) | (_, Some(_)) => 1,
        // The top of a boss has only one.
        (None, None) => scene.neighbours(faces[REFERENCE]).collect::<foldhash::HashSet<_>>().len().clamp(1, 2),
    };
    (is_alike && has_moved).then_some(Candidate {
        successor,
        neighbours_needed,
        is_stretched: stretch.is_some(),
        distance,
    })
}
