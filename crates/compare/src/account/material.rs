//! The material that was added to a body or removed from it.

use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Aabb, Point};
use sidecad_brep::model::{NodeId, Table};
use sidecad_space::{Operand, Region, Standing};

use super::scene::Scene;
use crate::change::Status;
use crate::comparison::Comparison;
use crate::faces::FaceMatches;
use crate::pose::Pose;
use crate::subject::{ComparedBody, REFERENCE, SIDES, Subject, TARGET, is_loose};

/// Millimetres. Two exports of one face are this far apart.
const EXPORT_NOISE: f64 = 2e-4;
/// What was added less what was removed is the change of volume. The regions are not believed if they miss it by more
/// than this share of their own volume, and this one of the body's, to which that is known.
const MOST_MISSED: f64 = 0.25;
const VOLUME_NOISE: f64 = 2e-3;

#[derive(Default)]
pub struct Material {
    /// Cubic millimetres: removed, and added. They count each instance of a body, whole parts that came or went, and
    /// the films between faces that are within the tolerance of each other.
    pub volumes: [f64; 2],
    /// Those of a pair of bodies are listed once.
    pub regions: Vec<MaterialRegion>,
}

pub struct MaterialRegion {
    /// Added or removed.
    pub status: Status,
    pub volume: f64,
    /// Both in the coordinates of the reference's body.
    pub centroid: Point,
    pub bounds: Aabb,
    pub bodies: [usize; 2],
    /// The faces of each side that border it and did not stay.
    pub nodes: [Vec<NodeId>; 2],
}

impl Material {
    /// That of the instances which only one side has. None if one of them is open, and no mere construction surface.
    pub(super) fn of_parts(subjects: [&Subject; 2], comparison: &Comparison) -> Option<Self> {
        let mut material = Self::default();
        for part in &comparison.parts {
            for side in SIDES {
                if let (Some((body, _)), None) = (part.ends[side], part.ends[1 - side])
                    && !is_loose(&subjects[side].model, body)
                {
                    material.volumes[side] += subjects[side].body(body).volume()?;
                }
            }
        }
        Some(material)
    }

    pub(super) fn add(&mut self, scene: &Scene, found: &Measured, instances: usize) {
        for side in SIDES {
            self.volumes[side] += found.volumes[side] * instances as f64;
        }
        self.regions.extend(found.regions.iter().map(|region| {
            let changed = region.borders.iter().filter(|it| scene.has_changed((it.side, it.node)));
            MaterialRegion {
                status: Status::only_on(region.side),
                volume: region.volume,
                centroid: region.centroid,
                bounds: Aabb::of(region.points()),
                bodies: scene.bodies.each_ref().map(|body| body.index),
                nodes: SIDES.map(|side| changed.clone().filter(|it| it.side == side).map(|it| it.node).collect()),
            }
        }));
    }
}

/// The material of one pair of bodies.
pub(super) struct Measured {
    /// In the reference's coordinates, the largest first.
    pub regions: Vec<Region>,
    /// Removed and added, with the films.
    volumes: [f64; 2],
}

/// None unless both bodies are closed, and the regions agree with their volumes.
pub(super) fn measure(
    bodies: &[ComparedBody; 2],
    pose: &Pose,
    matches: &FaceMatches,
    tolerance: f64,
    cancel: &Cancel,
) -> Result<Option<Measured>, Cancelled> {
    if !bodies.iter().all(|body| body.brep.is_closed()) {
        return Ok(None);
    }
    let [old, new] = standings(bodies, pose, matches, tolerance);
    if old.iter().chain(&new).all(|&face| face == Standing::Untouched) {
        return Ok(Some(Measured { regions: Vec::new(), volumes: [0.0; 2] }));
    }
    let operands = [
        Operand { solid: &bodies[REFERENCE].solid, place: Pose::identity(), faces: old },
        Operand { solid: &bodies[TARGET].solid, place: *pose, faces: new },
    ];
    let regions = sidecad_space::difference(&operands, &bodies[REFERENCE].axes(), tolerance, cancel)?;
    let mut volumes = films(bodies, pose, matches);
    for region in &regions {
        volumes[region.side] += region.volume;
    }
    let (Some(before), Some(after)) = (bodies[REFERENCE].volume(), bodies[TARGET].volume()) else { return Ok(None) };
    let missed = (volumes[TARGET] - volumes[REFERENCE] - (after - before)).abs();
    let is_sound = missed <= MOST_MISSED * (volumes[TARGET] + volumes[REFERENCE]) + VOLUME_NOISE * before;
    Ok(is_sound.then_some(Measured { regions, volumes }))
}

/// What lies between faces that count as one, though they are not quite: removed, and added.
fn films(bodies: &[ComparedBody; 2], pose: &Pose, matches: &FaceMatches) -> [f64; 2] {
    let mut volumes = [0.0; 2];
    for [old, new] in matches.pairs() {
        let (face, samples) = (bodies[REFERENCE].first_piece(old), &bodies[TARGET].face(new).samples);
        if !face.surface.is_analytic() || bodies[TARGET].face(new).varies_by_export {
            continue;
        }
        let rise = |point: Point| {
            (point - face.surface.point(face.surface.project(&point, None))).dot(&face.normal_at(&point))
        };
        let rises = samples
            .iter()
            .map(|sample| pose * sample.point)
            .filter(|point| face.surface.distance(point) > EXPORT_NOISE)
            .map(rise);
        let mut share = None;
        for rise in rises {
            let share = *share.get_or_insert_with(|| {
                bodies[REFERENCE].area(old).min(bodies[TARGET].area(new)) / samples.len() as f64
            });
            volumes[usize::from(rise > 0.0)] += rise.abs() * share;
        }
    }
    volumes
}

/// A face is untouched if it has one match, of the same outline and openings, and the neighbours of both stayed.
fn standings(
    bodies: &[ComparedBody; 2],
    pose: &Pose,
    matches: &FaceMatches,
    tolerance: f64,
) -> [Table<NodeId, Standing>; 2] {
    let mut standings = SIDES.map(|side| {
        let standing = |node| if matches.has_stayed(side, node) { Standing::Retrimmed } else { Standing::Changed };
        bodies[side].measures.faces.ids().map(standing).collect::<Table<_, _>>()
    });
    for pair in matches.pairs() {
        let [old, new] = SIDES.map(|side| bodies[side].face(pair[side]));
        let is_undisturbed = |side: usize| {
            matches.of(side, pair[side]) == [pair[1 - side]]
                && bodies[side].neighbours(pair[side]).all(|next| matches.has_stayed(side, next))
        };
        let slack = old.perimeter_slack(tolerance);
        if (old.outer_perimeter - new.outer_perimeter).abs() <= slack
            && (old.inner_perimeter - new.inner_perimeter).abs() <= slack
            && (old.centre - pose * new.centre).norm() <= tolerance
            && SIDES.into_iter().all(is_undisturbed)
        {
            for side in SIDES {
                standings[side][pair[side]] = Standing::Untouched;
            }
        }
    }
    standings
}
