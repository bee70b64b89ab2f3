//! The pose of a redesign, in which too few faces stayed to find one: that with the most material in common.
//!
//! The poses that are tried are the files' own, those that the faces suggested, and each that lays the axes of one
//! stock along the other's. Each is then slid along the axes, from one pair of planes in line to the next.

use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Frame, Point, Span, Vector, aligned, least, parallel, perpendicular};
use sidecad_space::{Facets, Occupancy};

use crate::measures::Datum;
use crate::pose::{Pose, between};
use crate::registration::Overlap;
use crate::subject::{ComparedBody, REFERENCE, TARGET};

/// How many points stand for the target's material, and how many of the best poses are slid.
const POINTS: usize = 1500;
const MOST_SLID: usize = 8;
/// How often a pose is slid along each axis.
const SLIDES: usize = 2;
/// What each datum in line adds to a share of overlap. Of poses that overlap alike, a designer's has planes in line.
const DATUM_BONUS: f64 = 0.02;
/// The files' own pose has so many datums in line by no chance, and is then preferred by this much.
const FEWEST_DATUMS: usize = 2;
const AT_REST_BONUS: f64 = 0.15;
/// A redesign has this much overlap, and more datums in line than the three of a corner, which any two parts can have.
const LEAST_OVERLAP: f64 = 0.5;
const SOME_DATUMS: usize = 4;
/// This little will do for a part that has grown: if half of the smaller body is in the larger where both were drawn,
/// or else this share of it, with so many datums in line.
const LEAST_GROWN_OVERLAP: f64 = 0.25;
const KEPT: f64 = 0.9;
const MANY_DATUMS: usize = 7;
/// Any two parts that fill this share of their boxes overlap well, so they must do so by this much, or keep two sizes.
const BLOCK: f64 = 0.8;
const BLOCKS_OVERLAP: f64 = 0.85;
/// A pose is sure if it scores this much more than any that turns the part otherwise.
const CLEAR_LEAD: f64 = 0.08;

/// None where the two are strangers.
pub fn register(
    bodies: &[ComparedBody; 2],
    suggested: impl Iterator<Item = Pose>,
    tolerance: f64,
    cancel: &Cancel,
) -> Result<Option<(Pose, Overlap)>, Cancelled> {
    let (Some(old_volume), Some(new_volume)) = (bodies[REFERENCE].volume(), bodies[TARGET].volume()) else {
        return Ok(None);
    };
    let [old, new] = bodies.each_ref().map(|body| Occupancy::of(&Facets::of_body(body.brep, cancel), &body.axes()));
    // Cancelled work leaves the facets empty, which would pass for strangers.
    cancel.check()?;
    let search = Search { bodies, points: new.points(POINTS), old, volumes: [old_volume, new_volume], tolerance };
    let (Some(old_middle), Some(new_middle)) = (middle(&search.old.points(POINTS)), middle(&search.points)) else {
        return Ok(None);
    };
    let old_axes = Frame { origin: old_middle, ..bodies[REFERENCE].axes() };
    let turned = turnings(new_middle, &bodies[TARGET].axes()).map(|axes| between(&old_axes, &axes, false));
    let mut scored = Vec::from_iter(suggested.chain(turned).map(|pose| (search.score(&pose), pose)));
    scored.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    scored.truncate(MOST_SLID);
    for (score, pose) in &mut scored {
        cancel.check()?;
        *pose = search.slid(*pose);
        *score = search.score(pose);
    }
    let is_drawn_in_place = search.datums_in_line(&Pose::identity()) >= FEWEST_DATUMS;
    scored.push((
        search.score(&Pose::identity()) + if is_drawn_in_place { AT_REST_BONUS } else { 0.0 },
        Pose::identity(),
    ));
    let Some(&(best, pose)) = least(&scored, |(score, _)| -score) else { return Ok(None) };
    let is_turned =
        |other: &Pose| [Vector::x(), Vector::z()].iter().any(|axis| !aligned(&(other * axis), &(pose * axis)));
    let is_sure = scored.iter().all(|(score, other)| !is_turned(other) || best - score >= CLEAR_LEAD);
    let share = search.share(&pose);
    let (of_smaller, datums) = (search.common(&pose) / old_volume.min(new_volume), search.datums_in_line(&pose));
    let is_in_place = is_drawn_in_place && pose == Pose::identity() && of_smaller >= LEAST_OVERLAP;
    let has_grown = share >= LEAST_GROWN_OVERLAP && (is_in_place || of_smaller >= KEPT && datums >= MANY_DATUMS);
    let boxes = bodies.each_ref().map(|body| body.spans(&Pose::identity(), &body.axes()).map(Span::length));
    let fill = |side: usize| search.volumes[side] / boxes[side].iter().product::<f64>();
    let kept_sizes =
        boxes[REFERENCE].iter().zip(boxes[TARGET]).filter(|(old, new)| (*old - new).abs() <= tolerance).count();
    let are_blocks = fill(REFERENCE).min(fill(TARGET)) >= BLOCK && kept_sizes < 2;
    let is_kin = if are_blocks {
        share >= BLOCKS_OVERLAP && datums >= SOME_DATUMS
    } else {
        share >= LEAST_OVERLAP && datums >= SOME_DATUMS || has_grown
    };
    Ok(is_kin.then_some((pose, Overlap { share, is_sure })))
}

fn middle(points: &[Point]) -> Option<Point> {
    (!points.is_empty()).then(|| (points.iter().map(|point| point.coords).sum::<Vector>() / points.len() as f64).into())
}

/// The 24 frames with the same axes.
fn turnings(origin: Point, axes: &Frame) -> impl Iterator<Item = Frame> + use<> {
    let directions = [axes.x, axes.y, axes.z, -axes.x, -axes.y, -axes.z];
    let pairs = directions.into_iter().flat_map(move |z| directions.map(|x| (z, x)));
    pairs.filter(|(z, x)| perpendicular(z, x)).map(move |(z, x)| Frame::new(origin, z, x))
}

struct Search<'a> {
    bodies: &'a [ComparedBody<'a>; 2],
    old: Occupancy,
    /// All through the target.
    points: Vec<Point>,
    volumes: [f64; 2],
    tolerance: f64,
}

impl Search<'_> {
    /// The volume that both have.
    fn common(&self, pose: &Pose) -> f64 {
        let inside = self.points.iter().filter(|&point| self.old.holds(&(pose * point))).count();
        (self.volumes[TARGET] * inside as f64 / self.points.len() as f64).min(self.volumes[REFERENCE])
    }

    fn share(&self, pose: &Pose) -> f64 {
        let common = self.common(pose);
        common / (self.volumes[REFERENCE] + self.volumes[TARGET] - common)
    }

    fn score(&self, pose: &Pose) -> f64 {
        self.share(pose) + DATUM_BONUS * self.datums_in_line(pose) as f64
    }

    /// For each datum of the target, the least shifts that would put it in line with one of the reference.
    fn shifts(&self, pose: &Pose) -> impl Iterator<Item = Vec<Vector>> {
        let [reference, target] = self.bodies.each_ref().map(|body| body.measures);
        target.datums.iter().map(move |&new| {
            let new = &target.faces[new];
            let shift = |old: &crate::measures::FaceMeasures| match (old.datum, new.datum) {
                (Datum::Plane(a), Datum::Plane(b)) if aligned(&a, &(pose * b)) => {
                    Some(a * a.dot(&(old.centre - pose * new.centre)))
                }
                (Datum::Axis(p, a), Datum::Axis(q, b)) if parallel(&a, &(pose * b)) => {
                    Some((p - pose * q) - a * a.dot(&(p - pose * q)))
                }
                _ => None,
            };
            reference.datums.iter().filter_map(|&old| shift(&reference.faces[old])).collect()
        })
    }

    fn datums_in_line(&self, pose: &Pose) -> usize {
        self.shifts(pose).filter(|shifts| shifts.iter().any(|shift| shift.norm() <= self.tolerance)).count()
    }

    /// Takes the best of the shifts that put a datum in line, while that gains.
    fn slid(&self, mut pose: Pose) -> Pose {
        for _ in 0..3 * SLIDES {
            let shifts = Vec::from_iter(self.shifts(&pose).flatten().filter(|shift| shift.norm() > self.tolerance));
            let moved =
                shifts.iter().map(|&shift| nalgebra::convert::<_, Pose>(nalgebra::Translation3::from(shift)) * pose);
            match least([pose].into_iter().chain(moved), |pose| -self.score(pose)) {
                Some(better) if better != pose => pose = better,
                _ => break,
            }
        }
        pose
    }
}
