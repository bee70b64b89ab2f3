//! Assemblies and parts of several bodies: which instance became which, and whether it moved or changed.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use rstar::RTree;
use rstar::primitives::GeomWithData;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Point, Vector, least};

use crate::change::Status;
use crate::comparison::{Alignment, Comparison, PartChange};
use crate::faces::{FaceMatches, Overlay};
use crate::measures::{BodyMeasures, FaceMeasures};
use crate::pose::{Pose, inverse};
use crate::registration::{Method, Registration};
use crate::settings::Settings;
use crate::subject::{ComparedBody, REFERENCE, SIDES, Subject, TARGET};
use crate::{labels, register};

/// How many faces stand for a body, and how many instances for the target, where a share of them is estimated.
const SAMPLED_FACES: usize = 16;
const SAMPLED_INSTANCES: usize = 500;
/// The least likeness of a body to one that it may have been.
const LEAST_LIKENESS: f64 = 0.3;
/// What the same product name adds to a likeness: enough by itself, however much the body has changed.
const SAME_NAME: f64 = LEAST_LIKENESS;
/// How many of the largest bodies suggest poses, and how many instances of each in the reference and in the target.
const SUGGESTING_BODIES: usize = 5;
const SUGGESTING_INSTANCES: [usize; 2] = [12, 2];
/// How many of the nearest instances are looked at to score a pose, and to pair an instance. Parts on one shaft or in
/// one housing have their middles close together, so the nearest need not be the right one.
const NEAREST_TO_SCORE: usize = 4;
const NEAREST_TO_PAIR: usize = 8;
/// What a reflection's score is multiplied by, so that a symmetric assembly is not taken for its mirror image.
const REFLECTION_HANDICAP: f64 = 0.9;
/// Scores of poses are ranked in steps of which this many make one, so that noise does not beat the files' own pose.
const SCORE_STEPS: f64 = 1e3;
/// Likenesses are ranked in steps of which this many make one, and within a step the distance decides.
const LIKENESS_STEPS: f64 = 10.0;
/// An instance with more than this share of its faces on another's is in that one's place.
const IN_PLACE: f64 = 0.3;

pub fn compare(subjects: [&Subject; 2], settings: &Settings, cancel: &Cancel) -> Result<Comparison, Cancelled> {
    let predecessors = (0..subjects[TARGET].model.bodies.len())
        .map(|body| cancel.check().map(|()| predecessors(subjects, body, settings.tolerances.length)))
        .collect::<Result<_, _>>()?;
    let instances = subjects.map(instances);
    let mut assemblies =
        Assemblies { subjects, settings, cancel, instances, predecessors, registered: BTreeMap::new() };
    let registration = assemblies.register()?;
    assemblies.label(registration)
}

/// One instance of a body.
#[derive(Clone, Copy)]
struct BodyInstance {
    body: usize,
    /// Among its part's instances.
    place: usize,
    transform: Pose,
    centre: Point,
}

fn instances(subject: &Subject) -> Vec<BodyInstance> {
    // The added millimetre gives a weight to a ball, which has no boundary.
    let weight = |face: &FaceMeasures| face.outer_perimeter + 1.0;
    let mut all = Vec::new();
    for part in &subject.model.parts {
        for body in part.bodies.clone() {
            let faces = &subject.measures_of(body).faces;
            let moment: Vector = faces.iter().map(|face| face.centre.coords * weight(face)).sum();
            let centre = Point::from(moment / faces.iter().map(weight).sum::<f64>());
            for (place, instance) in part.instances.iter().enumerate() {
                let transform = instance.transform;
                all.push(BodyInstance { body, place, transform, centre: transform * centre });
            }
        }
    }
    all
}

/// A body of the reference that one of the target may have been.
struct Predecessor {
    body: usize,
    likeness: f64,
}

fn predecessors([reference, target]: [&Subject; 2], new: usize, tolerance: f64) -> Vec<Predecessor> {
    let name = &target.model.part_of(new).product.name;
    let predecessor = |body: usize| {
        let is_namesake = !name.is_empty() && reference.model.part_of(body).product.name == *name;
        let by_faces = likeness(reference.measures_of(body), target.measures_of(new), tolerance);
        Predecessor { body, likeness: by_faces + if is_namesake { SAME_NAME } else { 0.0 } }
    };
    (0..reference.model.bodies.len()).map(predecessor).filter(|it| it.likeness >= LEAST_LIKENESS).collect()
}

/// The share of faces that have one of their outer perimeter in the other body.
fn likeness(a: &BodyMeasures, b: &BodyMeasures, tolerance: f64) -> f64 {
    let share = |a: &BodyMeasures, b: &BodyMeasures| {
        let some = a.by_perimeter.iter().step_by(a.by_perimeter.len().div_ceil(SAMPLED_FACES));
        let found = some.clone().filter(|&&node| !b.with_perimeter_of(&a.faces[node], tolerance).is_empty());
        found.count() as f64 / some.count() as f64
    };
    share(a, b).min(share(b, a))
}

/// From the coordinates of the new instance's body to those of the old one's, where the assemblies have this pose.
fn pose_between_bodies(old: &BodyInstance, new: &BodyInstance, pose: &Pose) -> Pose {
    inverse(&old.transform) * pose * new.transform
}

/// Instances of the reference by their centres.
type CentreTree = RTree<GeomWithData<[f64; 3], usize>>;

/// The pass of pairing instances, and so what makes two of them a likely pair.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    InPlace,
    Anywhere,
}

/// Two instances that may be one.
struct Candidate {
    pair: [usize; 2],
    /// In [`LIKENESS_STEPS`].
    likeness: f64,
    distance: f64,
}

/// How the bodies of two instances lie on each other.
struct Seating {
    pose: Pose,
    matches: FaceMatches,
    /// How far the instance went, if the bodies fit better in another pose than where they stand.
    moved: Option<f64>,
    is_reflected: bool,
}

struct Assemblies<'a> {
    subjects: [&'a Subject; 2],
    settings: &'a Settings,
    cancel: &'a Cancel,
    instances: [Vec<BodyInstance>; 2],
    /// For each body of the target.
    predecessors: Vec<Vec<Predecessor>>,
    /// Each pair of bodies that has been registered by itself, wherever the two stand.
    registered: BTreeMap<[usize; 2], (Registration, FaceMatches)>,
}

impl<'a> Assemblies<'a> {
    fn bodies(&self, indices: [usize; 2]) -> [ComparedBody<'a>; 2] {
        SIDES.map(|side| self.subjects[side].body(indices[side]))
    }

    /// Among other solids, one that has nothing but its bulk in common with another has replaced it.
    fn has_lone_solids(&self, indices: [usize; 2]) -> bool {
        self.settings.takes_redesigns && self.subjects.map(Subject::lone_solid) == indices.map(Some)
    }

    fn register_bodies(&mut self, indices: [usize; 2]) -> Result<&(Registration, FaceMatches), Cancelled> {
        if !self.registered.contains_key(&indices) {
            let settings = Settings {
                keep_coordinates: false,
                takes_redesigns: self.has_lone_solids(indices),
                ..self.settings.clone()
            };
            let found = register::register(&self.bodies(indices), &settings, self.cancel)?;
            self.registered.insert(indices, found);
        }
        Ok(&self.registered[&indices])
    }

    fn centre_tree(&self) -> CentreTree {
        let instances = self.instances[REFERENCE].iter().enumerate();
        RTree::bulk_load(instances.map(|(index, old)| GeomWithData::new(old.centre.into(), index)).collect())
    }

    /// None unless the old instance's body is a predecessor of the new one's.
    fn likeness(&self, old: &BodyInstance, new: &BodyInstance) -> Option<f64> {
        self.predecessors[new.body].iter().find(|it| it.body == old.body).map(|it| it.likeness)
    }

    /// The pose that some body suggests and in which the most instances keep their places.
    fn register(&mut self) -> Result<Registration, Cancelled> {
        let at_rest = |method| Registration {
            comparable: true,
            pose: Pose::identity(),
            method,
            verdict: None,
            constraints: Vec::new(),
            equals: Vec::new(),
            free: 0,
            commonality: 0.0,
            overlap: None,
        };
        if self.settings.keep_coordinates {
            return Ok(at_rest(Method::FileCoordinates));
        }
        let (mut candidates, suggesting) = match self.settings.pins.first() {
            Some(pin) => (Vec::new(), vec![pin.map(|(body, _)| body)]),
            None => (vec![at_rest(Method::Faces)], self.largest_bodies()),
        };
        for bodies in suggesting {
            candidates.extend(self.suggested_by(bodies)?);
        }
        let tree = self.centre_tree();
        let best = least(candidates, |candidate| -(self.score(candidate, &tree) * SCORE_STEPS).round());
        Ok(best.unwrap_or_else(|| at_rest(Method::Faces)))
    }

    /// The target's largest bodies, each after its likeliest predecessor.
    fn largest_bodies(&self) -> Vec<[usize; 2]> {
        let with_likeliest = |new: usize| Some([least(&self.predecessors[new], |it| -it.likeness)?.body, new]);
        let mut pairs: Vec<_> = (0..self.predecessors.len()).filter_map(with_likeliest).collect();
        let diagonal = |pair: &[usize; 2]| self.subjects[TARGET].measures_of(pair[TARGET]).diagonal;
        pairs.sort_by(|a, b| diagonal(b).total_cmp(&diagonal(a)));
        pairs.truncate(SUGGESTING_BODIES);
        pairs
    }

    /// The poses of the whole that lay an instance of one body on an instance of the other.
    fn suggested_by(&mut self, bodies: [usize; 2]) -> Result<Vec<Registration>, Cancelled> {
        let (found, _) = self.register_bodies(bodies)?;
        let found = found.clone();
        let instances = |side: usize| {
            self.instances[side].iter().filter(move |it| it.body == bodies[side]).take(SUGGESTING_INSTANCES[side])
        };
        let mut suggested = Vec::new();
        for old in instances(REFERENCE) {
            for new in instances(TARGET) {
                for pose in [&found.pose].into_iter().chain(&found.equals) {
                    let pose = old.transform * pose * inverse(&new.transform);
                    suggested.push(Registration { pose, equals: Vec::new(), ..found.clone() });
                }
            }
        }
        Ok(suggested)
    }

    /// How much of the target is in place. A large body counts for more, but not for so much that it outvotes the rest.
    fn score(&self, registration: &Registration, tree: &CentreTree) -> f64 {
        let pose = &registration.pose;
        let score = |new: &BodyInstance| {
            let weight = 1.0 + self.subjects[TARGET].measures_of(new.body).diagonal.ln_1p();
            let near = tree.nearest_neighbor_iter((pose * new.centre).into()).take(NEAREST_TO_SCORE);
            let olds = near.map(|found| &self.instances[REFERENCE][found.data]);
            let alike = olds.filter(|old| self.likeness(old, new).is_some());
            alike.map(|old| weight * self.share_in_place(old, new, pose)).fold(0.0, f64::max)
        };
        let news = &self.instances[TARGET];
        let total: f64 = news.iter().step_by(news.len().div_ceil(SAMPLED_INSTANCES)).map(score).sum();
        if registration.mirrored() { total * REFLECTION_HANDICAP } else { total }
    }

    /// The share of the new instance's faces that lie on the old one's.
    fn share_in_place(&self, old: &BodyInstance, new: &BodyInstance, pose: &Pose) -> f64 {
        let pose = pose_between_bodies(old, new, pose);
        let reference = self.subjects[REFERENCE].measures_of(old.body);
        let faces = &self.subjects[TARGET].measures_of(new.body).faces;
        let some = faces.iter().step_by(faces.len().div_ceil(SAMPLED_FACES));
        let is_in_place = |face: &&FaceMeasures| {
            reference.like_at(pose * face.centre, face, self.settings.tolerances.length).next().is_some()
        };
        some.clone().filter(is_in_place).count() as f64 / some.count() as f64
    }

    /// Instances that are in place pair first, and then the likest and nearest.
    fn pair_instances(&self, pose: &Pose) -> Result<Vec<[usize; 2]>, Cancelled> {
        let mut is_taken = self.instances.each_ref().map(|instances| vec![false; instances.len()]);
        let mut tree = self.centre_tree();
        let mut pairs = Vec::new();
        for pass in [Pass::InPlace, Pass::Anywhere] {
            let mut candidates = Vec::new();
            for new in (0..self.instances[TARGET].len()).filter(|&new| !is_taken[TARGET][new]) {
                self.cancel.check()?;
                candidates.extend(self.candidates(new, pass, pose, &tree));
            }
            candidates.sort_by(|a, b| b.likeness.total_cmp(&a.likeness).then(a.distance.total_cmp(&b.distance)));
            for Candidate { pair: [old, new], .. } in candidates {
                if !is_taken[REFERENCE][old] && !is_taken[TARGET][new] {
                    is_taken[REFERENCE][old] = true;
                    is_taken[TARGET][new] = true;
                    pairs.push([old, new]);
                }
            }
            tree = RTree::bulk_load(tree.into_iter().filter(|old| !is_taken[REFERENCE][old.data]).collect());
        }
        Ok(pairs)
    }

    /// The instances in the tree that one of the target may have been.
    fn candidates(&self, new_index: usize, pass: Pass, pose: &Pose, tree: &CentreTree) -> Vec<Candidate> {
        let new = &self.instances[TARGET][new_index];
        let centre = pose * new.centre;
        let looked_at = if pass == Pass::InPlace { NEAREST_TO_PAIR } else { usize::MAX };
        let near = tree.nearest_neighbor_iter(centre.into()).take(looked_at).map(|found| found.data);
        let alike = near.filter_map(|old| Some((old, self.likeness(&self.instances[REFERENCE][old], new)?)));
        let candidate = |(old_index, of_bodies): (usize, f64)| {
            let old = &self.instances[REFERENCE][old_index];
            let likeness = match pass {
                Pass::InPlace => Some(self.share_in_place(old, new, pose)).filter(|&share| share > IN_PLACE)?,
                Pass::Anywhere => of_bodies,
            };
            Some(Candidate {
                pair: [old_index, new_index],
                likeness: (likeness * LIKENESS_STEPS).round(),
                distance: (centre - old.centre).norm(),
            })
        };
        alike.take(NEAREST_TO_PAIR).filter_map(candidate).collect()
    }

    /// None where the bodies have too little in common in any pose, so that one part has replaced the other.
    fn align(
        &mut self,
        [old, new]: &[BodyInstance; 2],
        bodies: &[ComparedBody; 2],
        pose: &Pose,
    ) -> Result<Option<Seating>, Cancelled> {
        let standing = pose_between_bodies(old, new, pose);
        let matches = Overlay::new(bodies, &standing, self.settings.tolerances.length).match_faces(self.cancel)?;
        if matches.changed_count() > 0 {
            let (best, best_matches) = self.register_bodies([old.body, new.body])?;
            if !best.comparable && !register::is_comparable(&matches) {
                return Ok(None);
            }
            if best_matches.changed_count() < matches.changed_count() {
                return Ok(Some(Seating {
                    pose: best.pose,
                    matches: best_matches.clone(),
                    moved: Some((pose * new.centre - old.centre).norm()),
                    is_reflected: best.pose.matrix().determinant() * standing.matrix().determinant() < 0.0,
                }));
            }
        }
        Ok(Some(Seating { pose: standing, matches, moved: None, is_reflected: false }))
    }

    fn label(&mut self, registration: Registration) -> Result<Comparison, Cancelled> {
        let pose = registration.pose;
        let mut all = Comparison::new(registration);
        let mut is_paired = self.instances.each_ref().map(|instances| vec![false; instances.len()]);
        // The features of two bodies are listed once, however many instances they have.
        let mut labelled = BTreeMap::new();
        let mut stayed = 0.0;
        for pair in self.pair_instances(&pose)? {
            let instances = SIDES.map(|side| self.instances[side][pair[side]]);
            let indices = instances.map(|instance| instance.body);
            let bodies = self.bodies(indices);
            let Some(aligned) = self.align(&instances, &bodies, &pose)? else { continue };
            if let Entry::Vacant(entry) = labelled.entry(indices) {
                let (changes, face_map) =
                    labels::label(&bodies, &aligned.pose, &aligned.matches, self.settings.tolerances, self.cancel)?;
                entry.insert((changes.iter().any(|change| change.status != Status::Common), all.alignments.len()));
                let (pose, matches) = (aligned.pose, aligned.matches.clone());
                all.alignments.push(Alignment { bodies: indices, pose, matches, instances: 0 });
                all.changes.extend(changes);
                all.face_map.extend(face_map);
            }
            let (differ, alignment) = labelled[&indices];
            all.alignments[alignment].instances += 1;
            let changed = differ || aligned.is_reflected;
            all.parts.push(PartChange {
                status: if changed || aligned.moved.is_some() { Status::Differed } else { Status::Common },
                ends: instances.map(|instance| Some((instance.body, instance.place))),
                moved: aligned.moved,
                changed,
                is_mirrored: aligned.is_reflected,
            });
            for side in SIDES {
                is_paired[side][pair[side]] = true;
            }
            stayed += 2.0 * aligned.matches.commonality();
        }
        all.registration.commonality = stayed / (self.instances[REFERENCE].len() + self.instances[TARGET].len()) as f64;
        all.registration.comparable = !all.parts.is_empty() || self.settings.keep_coordinates;
        if all.registration.comparable {
            for side in SIDES {
                all.parts.extend(self.unpaired(side, &is_paired[side]));
            }
        }
        all.parts.sort_by_key(|part| (part.status, part.ends));
        all.changes.sort_by_key(|change| change.status);
        Ok(all)
    }

    /// The instances that were removed from the reference, or added to the target.
    fn unpaired(&self, side: usize, is_paired: &[bool]) -> impl Iterator<Item = PartChange> {
        self.instances[side].iter().zip(is_paired).filter(|&(_, &is_paired)| !is_paired).map(move |(instance, _)| {
            let mut ends = [None; 2];
            ends[side] = Some((instance.body, instance.place));
            PartChange { status: Status::only_on(side), ends, moved: None, changed: false, is_mirrored: false }
        })
    }
}
