//! Chooses the pose: of all that some features or faces suggest, the one that leaves the fewest changes.

use nalgebra::Matrix4;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{aligned, parallel};
use sidecad_brep::model::NodeId;

use crate::faces::{FaceMatches, Overlay};
use crate::freedom::{self, Constraint};
use crate::hypotheses::Hypotheses;
use crate::measures::Datum;
use crate::pose::{Pose, is_mirrored};
use crate::registration::{Method, Registration};
use crate::settings::Settings;
use crate::subject::{ComparedBody, REFERENCE, SIDES, TARGET};
use crate::{fit, overlap, semantic};

/// Millimetres: the least and the most within which things count as lined up while searching, however strict or lax
/// the caller is. With less, the noise of an export hides the right pose; with more, wrong ones score as well.
const TIGHTEST_SEARCH: f64 = 0.01;
const LOOSEST_SEARCH: f64 = 0.05;
/// With a smaller share of faces in common, so many outlines have changed that the datums may give a better pose.
const OUTLINES_SUFFICE: f64 = 0.9;
/// With a greater share of faces in common, a pose is taken to be right, and those that score less are not matched.
const SETTLED: f64 = 0.95;

/// One round of thinning out poses by their scores.
struct Cut {
    /// How many faces the poses are scored on.
    faces: usize,
    most_kept: usize,
    /// Of the best score.
    least_share: f64,
}

const ALL_FACES: usize = usize::MAX;
/// A few faces thin the field before all of them rank it. A few faces may all be edited ones, so those cuts are lenient.
const CUTS: [Cut; 3] = [
    Cut { faces: 24, most_kept: 48, least_share: 0.5 },
    Cut { faces: 96, most_kept: 16, least_share: 0.5 },
    Cut { faces: ALL_FACES, most_kept: 4, least_share: 0.85 },
];

/// Whether enough stayed for a list of changes to mean anything.
pub fn is_comparable(matches: &FaceMatches) -> bool {
    /// Any two parts can share the three planes of a corner, so that many prove nothing.
    const CORNER: usize = 3;
    /// This many surfaces in common are no chance, however much lettering differs around them.
    const BEYOND_CHANCE: usize = 8;
    /// The least share of all faces in common: with a corner at most, with more, and with a number beyond chance.
    const WITH_A_CORNER: f64 = 0.5;
    const WITH_MORE: f64 = 0.35;
    const WITH_MANY: f64 = 0.15;
    /// A part of which this share stayed is comparable to the other, whatever was added to it, as a blank is.
    const MOSTLY_KEPT: f64 = 0.8;
    let stayed = matches.stayed_count(REFERENCE).min(matches.stayed_count(TARGET));
    let smaller = matches.face_count(REFERENCE).min(matches.face_count(TARGET));
    let least_share = match stayed {
        ..=CORNER => WITH_A_CORNER,
        BEYOND_CHANCE.. => WITH_MANY,
        _ => WITH_MORE,
    };
    matches.commonality() >= least_share || stayed > CORNER && stayed as f64 >= MOSTLY_KEPT * smaller as f64
}

/// The best pose, and which faces stayed in it.
pub fn register<'a>(
    bodies: &'a [ComparedBody<'a>; 2],
    settings: &Settings,
    cancel: &'a Cancel,
) -> Result<(Registration, FaceMatches), Cancelled> {
    let on_these_bodies =
        settings.pins.iter().filter(|pair| pair.map(|(body, _)| body) == SIDES.map(|side| bodies[side].index));
    let pins = on_these_bodies.map(|pair| pair.map(|(_, node)| node)).collect();
    let search = PoseSearch { bodies, pins, tolerance: settings.tolerances.length, cancel };
    let mut trials = if settings.keep_coordinates {
        vec![search.trial(Pose::identity(), Method::FileCoordinates)?]
    } else {
        search.best_trials()?
    };
    let (mut verdict, mut contacts) = (None, None);
    if !settings.keep_coordinates
        && search.pins.is_empty()
        && let Some(found) = semantic::register(bodies, search.slack())
    {
        verdict = Some(found.verdict);
        contacts = search.defer_to_contacts(found.poses, &mut trials)?;
    }
    let mut overlap = None;
    if settings.takes_redesigns
        && matches!(trials[0].method, Method::Faces | Method::BestFit)
        && !is_best_comparable(&trials)
        && let Some((pose, found)) = overlap::register(bodies, trials.iter().map(|it| it.pose), search.slack(), cancel)?
    {
        trials = vec![search.trial(pose, Method::Overlap)?];
        overlap = Some(found);
    }
    let Trial { mut pose, matches, method } = trials.remove(0);
    if matches!(method, Method::Faces | Method::Semantic) && pose != Pose::identity() {
        pose = fit::polish(bodies, &pose, &matches);
    }
    let is_as_good = |other: &&Trial| {
        other.matches.changed_count() == matches.changed_count() && is_mirrored(&other.pose) == is_mirrored(&pose)
    };
    let constraints = contacts.unwrap_or_else(|| search.constraints(&matches));
    let registration = Registration {
        comparable: is_comparable(&matches)
            || matches!(method, Method::Semantic | Method::Overlap | Method::Pinned | Method::FileCoordinates),
        equals: trials.iter().filter(is_as_good).map(|trial| trial.pose).collect(),
        free: freedom::degrees_left(&constraints),
        commonality: matches.commonality(),
        pose,
        method,
        verdict,
        constraints,
        overlap,
    };
    Ok((registration, matches))
}

/// The other poses in which as many outlines are in place. `Registration::equals` only shows that there are some.
pub fn symmetries<'a>(
    bodies: &'a [ComparedBody<'a>; 2],
    pose: &Pose,
    tolerance: f64,
    cancel: &'a Cancel,
) -> Result<Vec<Pose>, Cancelled> {
    const MOST_POSES: usize = 48;
    let search = PoseSearch { bodies, pins: Vec::new(), tolerance, cancel };
    let score = search.score(pose, ALL_FACES);
    let mut found = vec![*pose];
    for other in search.hypotheses(is_mirrored(pose)).by_outlines() {
        cancel.check()?;
        let is_new = found.len() <= MOST_POSES && !found.iter().any(|known| search.is_same_pose(known, &other));
        if is_new && search.score(&other, ALL_FACES) >= score {
            found.push(other);
        }
    }
    Ok(found.split_off(1))
}

/// A pose in which all faces have been matched.
struct Trial {
    pose: Pose,
    matches: FaceMatches,
    method: Method,
}

/// Of the first trial; more than any number where there is none.
fn fewest_changed(trials: &[Trial]) -> usize {
    trials.first().map_or(usize::MAX, |trial| trial.matches.changed_count())
}

fn is_best_comparable(trials: &[Trial]) -> bool {
    trials.first().is_some_and(|trial| is_comparable(&trial.matches))
}

struct PoseSearch<'a> {
    bodies: &'a [ComparedBody<'a>; 2],
    pins: Vec<[NodeId; 2]>,
    tolerance: f64,
    cancel: &'a Cancel,
}

impl<'a> PoseSearch<'a> {
    /// Millimetres within which things count as lined up while searching.
    fn slack(&self) -> f64 {
        self.tolerance.clamp(TIGHTEST_SEARCH, LOOSEST_SEARCH)
    }

    fn hypotheses(&self, mirrored: bool) -> Hypotheses<'a> {
        Hypotheses { measures: self.bodies.each_ref().map(|body| body.measures), tolerance: self.slack(), mirrored }
    }

    fn trial(&self, pose: Pose, method: Method) -> Result<Trial, Cancelled> {
        Ok(Trial { matches: Overlay::new(self.bodies, &pose, self.tolerance).match_faces(self.cancel)?, pose, method })
    }

    /// Whether they put all of the target in about the same place.
    fn is_same_pose(&self, a: &Pose, b: &Pose) -> bool {
        let target = &self.bodies[TARGET];
        let centre = target.solid.centre();
        let turn = (a.matrix() - b.matrix()).fixed_view::<3, 3>(0, 0).amax();
        (a * centre - b * centre).norm() + target.measures.diagonal * turn < 2.0 * self.slack()
    }

    /// The place among the trials of the one that has this pose already.
    fn find_trial(&self, trials: &[Trial], pose: &Pose) -> Option<usize> {
        trials.iter().position(|trial| self.is_same_pose(&trial.pose, pose))
    }

    /// The place among the trials of a pose of the contact features, which is tried now if it is new. None for a new
    /// one where the best trial leaves no change, and so cannot be bettered.
    fn find_or_try(&self, trials: &mut Vec<Trial>, pose: Pose) -> Result<Option<usize>, Cancelled> {
        let known = self.find_trial(trials, &pose);
        if known.is_some() || fewest_changed(trials) == 0 {
            return Ok(known);
        }
        trials.push(self.trial(pose, Method::Semantic)?);
        Ok(Some(trials.len() - 1))
    }

    /// Puts the best pose of the contact features first, and gives what holds it. They have the last word, unless
    /// another pose leaves under half as many faces changed.
    fn defer_to_contacts(
        &self,
        poses: Vec<(Pose, Vec<Constraint>)>,
        trials: &mut Vec<Trial>,
    ) -> Result<Option<Vec<Constraint>>, Cancelled> {
        let most_changed = 2 * fewest_changed(trials);
        let mut candidates = Vec::new();
        for (pose, constraints) in poses {
            if let Some(place) = self.find_or_try(trials, pose)?
                && trials[place].matches.changed_count() <= most_changed
            {
                candidates.push((place, constraints));
            }
        }
        let best = candidates.into_iter().min_by_key(|&(place, _)| (trials[place].matches.changed_count(), place != 0));
        let Some((place, constraints)) = best else { return Ok(None) };
        trials[..=place].rotate_right(1);
        trials[0].method = Method::Semantic;
        Ok(Some(constraints))
    }

    /// What holds the pose: the pins, then the datums that stayed, then other faces from the largest down.
    fn constraints(&self, matches: &FaceMatches) -> Vec<Constraint> {
        let reference = self.bodies[REFERENCE].measures;
        let faces = reference.datums.iter().chain(reference.by_perimeter.iter().rev());
        let stayed = faces.filter_map(|&old| Some([old, *matches.of(REFERENCE, old).first()?]));
        freedom::constraints(self.bodies, self.pins.iter().copied().chain(stayed))
    }

    /// The best first, and at least one. The costlier searches run only while changes remain.
    fn best_trials(&self) -> Result<Vec<Trial>, Cancelled> {
        let method = if self.pins.is_empty() { Method::Faces } else { Method::Pinned };
        let mut trials = Vec::new();
        let by_outlines = [Pose::identity()].into_iter().chain(self.hypotheses(false).by_outlines());
        self.try_best(by_outlines.collect(), 0, method, &mut trials)?;
        let mut on_datums = None;
        if trials.first().is_none_or(|trial| trial.matches.commonality() < OUTLINES_SUFFICE) {
            let poses = self.hypotheses(false).by_datums(&self.pins);
            on_datums = poses.first().copied();
            self.try_best(poses, 0, method, &mut trials)?;
        }
        if fewest_changed(&trials) > 0 {
            self.try_reflections(method, &mut trials)?;
        }
        if self.pins.is_empty() && !is_best_comparable(&trials) {
            self.try_best(fit::best_fits(self.bodies, self.cancel)?, 0, Method::BestFit, &mut trials)?;
        }
        if trials.is_empty() {
            // Pins that cannot all lie on each other still set the part up, the primary one exactly.
            trials.push(self.trial(on_datums.unwrap_or_else(Pose::identity), method)?);
        }
        Ok(trials)
    }

    /// A reflection goes first only if it leaves under half as many faces changed. Otherwise a hole that moved across
    /// a symmetric part would make that a mirror image.
    fn try_reflections(&self, method: Method, trials: &mut Vec<Trial>) -> Result<(), Cancelled> {
        let rigid_score = trials.first().map_or(0, |trial| self.score(&trial.pose, ALL_FACES));
        let mut reflected = Vec::new();
        self.try_best(self.hypotheses(true).by_outlines(), rigid_score + 1, method, &mut reflected)?;
        if fewest_changed(&reflected) < fewest_changed(trials).div_ceil(2) && is_best_comparable(&reflected) {
            trials.splice(0..0, reflected);
        }
        Ok(())
    }

    /// Scores poses quickly, and matches all faces for the few that lead and have at least `least_score`.
    fn try_best(
        &self,
        poses: Vec<Pose>,
        least_score: usize,
        method: Method,
        trials: &mut Vec<Trial>,
    ) -> Result<(), Cancelled> {
        let mut untried = Vec::<Pose>::new();
        for pose in poses.into_iter().filter(|pose| pose.matrix().iter().all(|value| value.is_finite())) {
            if !untried.iter().any(|known| self.is_same_pose(known, &pose))
                && self.find_trial(trials, &pose).is_none()
                && self.pins.iter().all(|&pair| self.datums_coincide(pair, &pose))
            {
                untried.push(pose);
            }
        }
        let mut leaders = self.leaders(untried)?;
        leaders.retain(|&(score, _)| score >= least_score);
        for (place, &(score, pose)) in leaders.iter().enumerate() {
            // Beside a pose that fits nearly everywhere, one more of its score is enough to show a symmetry.
            let (best_score, _) = leaders[0];
            let is_settled = trials.iter().any(|trial| trial.matches.commonality() > SETTLED);
            if place == 0 || !is_settled || (place == 1 && score == best_score) {
                trials.push(self.trial(pose, method)?);
            }
        }
        trials.sort_by_key(|trial| trial.matches.changed_count());
        Ok(())
    }

    /// The poses that pass all the [`CUTS`], with their scores on all faces, the best first.
    fn leaders(&self, poses: Vec<Pose>) -> Result<Vec<(usize, Pose)>, Cancelled> {
        let mut scored: Vec<_> = poses.into_iter().map(|pose| (0, pose)).collect();
        for cut in CUTS {
            self.cancel.check()?;
            for (score, pose) in &mut scored {
                *score = self.score(pose, cut.faces);
            }
            scored.sort_by(|(a_score, a), (b_score, b)| {
                b_score.cmp(a_score).then(distance_from_rest(a).total_cmp(&distance_from_rest(b)))
            });
            scored.truncate(cut.most_kept);
            if let Some(&(best, _)) = scored.first() {
                scored.retain(|&(score, _)| score as f64 >= best as f64 * cut.least_share);
            }
        }
        Ok(scored)
    }

    /// Two planes must be one plane, and two round faces have one axis whatever their sizes.
    fn datums_coincide(&self, pair: [NodeId; 2], pose: &Pose) -> bool {
        let [old, new] = SIDES.map(|side| self.bodies[side].face(pair[side]));
        match (old.datum, new.datum) {
            (Datum::Plane(a), Datum::Plane(b)) => {
                aligned(&a, &(pose * b)) && a.dot(&(pose * new.centre - old.centre)).abs() < self.slack()
            }
            (Datum::Axis(p, a), Datum::Axis(q, b)) => {
                parallel(&a, &(pose * b)) && a.cross(&(pose * q - p)).norm() < self.slack()
            }
            _ => (pose * new.centre - old.centre).norm() < self.slack(),
        }
    }

    /// Two for each of about this many faces whose outline is in place, and one for each datum whose surface is.
    fn score(&self, pose: &Pose, faces: usize) -> usize {
        let [reference, target] = self.bodies.each_ref().map(|body| body.measures);
        let some = target.by_perimeter.iter().rev().step_by(target.by_perimeter.len().div_ceil(faces));
        let outlines = some
            .map(|&node| &target.faces[node])
            .filter(|face| reference.like_at(pose * face.centre, face, self.slack()).next().is_some());
        let is_in_place = |&&new: &&NodeId| reference.datums.iter().any(|&old| self.datums_coincide([old, new], pose));
        let datums = target.datums.iter().take(faces / 2).filter(is_in_place);
        2 * outlines.count() + datums.count()
    }
}

/// Of poses that fit alike, the one that moves the part least is the one that its designer meant.
fn distance_from_rest(pose: &Pose) -> f64 {
    /// For each millimetre: so little that the shift decides only between poses that turn the part alike.
    const SHIFT_WEIGHT: f64 = 1e-6;
    let turn = (pose.matrix() - Matrix4::identity()).fixed_view::<3, 3>(0, 0).norm();
    turn + SHIFT_WEIGHT * pose.matrix().column(3).norm()
}
