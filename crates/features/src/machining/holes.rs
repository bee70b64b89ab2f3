//! Names a stack of rings as a hole, and measures it.
//!
//! ```text
//!   through    blind     countersink   counterbore   stepped
//!   ─┐  ┌─    ─┐  ┌─     ─╲    ╱─      ─┐    ┌─     ─┐      ┌─
//!    │  │      │  │        │  │         └┐  ┌┘       └┐    ┌┘
//!   ─┘  └─      ╲╱        ─┘  └─        ─┘  └─        └┐  ┌┘
//! ```

use std::cmp::Ordering;

use sidecad_brep::geometry::{Axis, Curve, Frame, Span, Surface, Vector, least};
use sidecad_space::{Form, Link, Ring, Workpiece};

use crate::{Feature, Kind, Profile, Role, SizeName};

/// A cone at the mouth is a seat for a screw's head from this ratio of diameters on, and a mere chamfer below it.
const COUNTERSINK: f64 = 1.35;
/// A counterbore no deeper than this share of its diameter only cleans up a seat.
const SPOT_FACE: f64 = 0.1;
/// Millimetres. A deeper counterbore sinks a head, however wide it is.
const DEEPEST_SPOT_FACE: f64 = 2.0;
/// Millimetres between the radii of two stages.
const LEAST_LEDGE: f64 = 0.006;

/// The hole that these rings make, whichever way the axis points. None if they have no wall.
pub fn describe(work: &Workpiece, axis: Axis, rings: Vec<Ring>) -> Option<Feature> {
    let is_reversed = opens_downward(work, &axis, &rings);
    let hole = Hole::new(work, axis, rings.clone(), is_reversed).feature()?;
    // A plain hole that a tool reaches from only one end starts at that end.
    if hole.approaches == [-hole.frame.z] { Hole::new(work, axis, rings, !is_reversed).feature() } else { Some(hole) }
}

/// A stack of rings, seen with its mouth up.
struct Hole<'a> {
    work: &'a Workpiece<'a>,
    /// Out of the mouth.
    axis: Axis,
    /// From the mouth down.
    rings: Vec<Ring>,
    /// The cylinders from the mouth down, with the pieces of each joined.
    stages: Vec<Ring>,
    is_blind: bool,
    /// The heights of all the rings.
    whole: Span,
    /// The heights of the cylinders alone.
    walls: Span,
}

impl<'a> Hole<'a> {
    fn new(work: &'a Workpiece<'a>, mut axis: Axis, mut rings: Vec<Ring>, is_reversed: bool) -> Self {
        if is_reversed {
            axis = axis.reversed();
            rings = rings.into_iter().map(Ring::reversed).collect();
        }
        rings.sort_by(|a, b| b.height.middle().total_cmp(&a.height.middle()));
        let stages = stages(work, &rings);
        Self {
            work,
            axis,
            is_blind: is_closed_below(work, &axis, &rings),
            whole: Ring::joint_height(&rings),
            walls: Ring::joint_height(&stages),
            rings,
            stages,
        }
    }

    fn feature(&self) -> Option<Feature> {
        let plain = if self.is_blind { Kind::BlindHole } else { Kind::ThroughHole };
        let mouth = Axis::new(self.axis.at(self.whole.high), self.axis.direction);
        let mut hole = Feature::new(plain.clone(), Frame::along(mouth)).removing(self.volume());
        hole.faces = self.rings.iter().map(|ring| (ring.node, self.role(ring))).collect();
        let point = self.drill_point();
        let depth = self.whole.high - point.map_or(self.whole.low, |point| point.height.high);
        hole = match least(&self.stages, |stage| stage.radius.high) {
            Some(bore) => {
                let hole = hole.with_size(SizeName::Diameter, bore.diameter()).with_size(SizeName::Depth, depth);
                self.with_sunk_countersink(self.with_counterbore(self.with_mouth_cone(hole)))
            }
            None => self.without_cylinder(hole, depth)?,
        };
        let approaches = self.approaches(hole.kind != plain);
        Some(hole.with_size(SizeName::PointAngle, point.map(Ring::included_angle)).reached_from(approaches))
    }

    fn role(&self, ring: &Ring) -> Role {
        let is_above = ring.height.middle() > self.walls.high;
        let is_below = ring.height.middle() < self.walls.low;
        // A ball end, or a round that reaches the axis, is the floor itself.
        let is_fillet =
            ring.radius.low > self.work.tolerance && !matches!(self.work.surface(ring.node), Surface::Sphere { .. });
        match ring.form {
            Form::Cylinder => Role::Wall,
            Form::Plane => Role::Floor,
            Form::Cone | Form::Curved if self.stages.is_empty() => Role::Wall,
            Form::Cone | Form::Curved if is_above || (is_below && !self.is_blind) => Role::Mouth,
            Form::Curved if is_fillet => Role::Blend,
            Form::Cone | Form::Curved => Role::Floor,
        }
    }

    fn cones(&self, role: Role) -> impl Iterator<Item = &Ring> {
        self.rings.iter().filter(move |ring| ring.form == Form::Cone && self.role(ring) == role)
    }

    /// The cone that ends a blind hole. With a flat floor below it, it is only a chamfer in the corner.
    fn drill_point(&self) -> Option<&Ring> {
        /// In radii of the bore. A flat that is no wider is the drill's own chisel edge.
        const WIDEST_TIP: f64 = 0.15;
        let widest_tip = WIDEST_TIP * self.stages.last().map_or(0.0, |bore| bore.radius.high);
        let is_lower_floor = |ring: &Ring| {
            ring.form == Form::Plane
                && ring.radius.high > widest_tip
                && ring.height.low < self.walls.low - self.work.tolerance
        };
        if !self.is_blind || self.rings.iter().any(is_lower_floor) {
            return None;
        }
        self.cones(Role::Floor).find(|cone| cone.height.middle() <= self.walls.low)
    }

    /// The pieces of one surface each span all of its height, so only the first of them counts.
    fn volume(&self) -> f64 {
        let mut distinct = Vec::<&Ring>::new();
        for ring in self.rings.iter().filter(|ring| ring.form != Form::Cylinder) {
            if !distinct.iter().any(|known| self.work.surface_class(known.node) == self.work.surface_class(ring.node)) {
                distinct.push(ring);
            }
        }
        distinct.into_iter().chain(&self.stages).map(Ring::volume).sum()
    }

    /// Adds a countersink or a chamfer.
    fn with_mouth_cone(&self, hole: Feature) -> Feature {
        let Some(cone) = self.cones(Role::Mouth).find(|cone| cone.height.middle() > self.walls.low) else {
            return hole;
        };
        if cone.radius.high >= COUNTERSINK * self.stages[0].radius.high {
            Feature { kind: Kind::CountersinkHole, ..hole }
                .with_size(SizeName::CountersinkDiameter, cone.diameter())
                .with_size(SizeName::CountersinkAngle, cone.included_angle())
        } else {
            hole.with_size(SizeName::ChamferSize, cone.radius.length())
        }
    }

    /// Adds what a second stage, or more, make of the hole.
    fn with_counterbore(&self, hole: Feature) -> Feature {
        let [first, second, further @ ..] = &self.stages[..] else { return hole };
        // A ledge that nobody could measure is a slip of the designer's.
        if further.is_empty() && (first.radius.high - second.radius.high).abs() < LEAST_LEDGE {
            return hole;
        }
        let depth = |stage: &Ring| self.whole.high - stage.height.low;
        let mut hole = Feature { kind: Kind::CounterboreHole, ..hole }
            .with_size(SizeName::CounterboreDiameter, first.diameter())
            .with_size(SizeName::CounterboreDepth, depth(first));
        if further.is_empty() && first.radius.high > second.radius.high {
            let is_spot_face = depth(first) <= (SPOT_FACE * first.diameter()).min(DEEPEST_SPOT_FACE);
            return hole.with_profile(if is_spot_face { Profile::SpotFace } else { Profile::Plain });
        }
        for (number, stage) in (1..).zip(&self.stages) {
            hole = hole
                .with_size(SizeName::StageDiameter(number), stage.diameter())
                .with_size(SizeName::StageDepth(number), depth(stage));
        }
        hole.with_profile(Profile::Stepped)
    }

    /// Makes a countersink of a hole whose one wider stage is only a recess above the cone for a screw's head. A drill
    /// of two diameters leaves a blunter cone there.
    fn with_sunk_countersink(&self, hole: Feature) -> Feature {
        /// Included angles, in degrees.
        const SCREW_HEADS: Span = Span { low: 59.0, high: 101.0 };
        let [recess, bore] = &self.stages[..] else { return hole };
        let is_seat = |cone: &&Ring| {
            cone.faces_up()
                && cone.height.middle() > bore.height.high
                && cone.radius.low < bore.radius.high + self.work.tolerance
                && cone.radius.high >= COUNTERSINK * bore.radius.high
                && SCREW_HEADS.holds(cone.included_angle())
        };
        let Some(cone) = self.cones(Role::Floor).find(is_seat) else { return hole };
        let has_shoulder = cone.radius.high < recess.radius.high - self.work.tolerance;
        let hole =
            if has_shoulder { hole } else { Feature { kind: Kind::CountersinkHole, profile: Profile::Plain, ..hole } };
        hole.with_size(SizeName::CountersinkDiameter, cone.diameter())
            .with_size(SizeName::CountersinkAngle, cone.included_angle())
    }

    /// Sizes a tapered hole or a ball seat by its tallest ring.
    fn without_cylinder(&self, hole: Feature, depth: f64) -> Option<Feature> {
        let wall = least(self.rings.iter().filter(|ring| ring.form != Form::Plane), |ring| -ring.height.length())?;
        let hole = hole.with_size(SizeName::Diameter, wall.diameter()).with_size(SizeName::Depth, depth);
        Some(if wall.form == Form::Cone {
            hole.with_profile(Profile::Tapered)
                .with_size(SizeName::SmallDiameter, 2.0 * wall.radius.low)
                .with_size(SizeName::TaperAngle, wall.included_angle())
        } else {
            hole.with_profile(Profile::Spherical)
                .with_size(SizeName::Radius, self.work.curvature(wall.node).abs().recip())
        })
    }

    /// A tool from below cuts all of a hole only if nothing in it faces up, but for a chamfer on a plain hole's mouth.
    fn approaches(&self, is_seated: bool) -> Vec<Vector> {
        let needs_top =
            |ring: &Ring| ring.faces_up() && (ring.form == Form::Plane || is_seated || self.stages.is_empty());
        let up = self.axis.direction;
        let mut approaches = Vec::new();
        if self.work.escapes(self.axis.at(self.whole.high), up) {
            approaches.push(up);
        }
        if !self.is_blind && !self.rings.iter().any(needs_top) && self.work.escapes(self.axis.at(self.whole.low), -up) {
            approaches.push(-up);
        }
        approaches
    }
}

/// Joins cylinders of one radius that stand side by side, or follow each other with no other radius between them.
fn stages(work: &Workpiece, rings: &[Ring]) -> Vec<Ring> {
    let mut stages = Vec::<Ring>::new();
    for ring in rings.iter().filter(|ring| ring.form == Form::Cylinder) {
        let is_alike = |stage: &Ring| (stage.radius.high - ring.radius.high).abs() < work.tolerance;
        let beside = stages.iter().rposition(|stage| is_alike(stage) && stage.height.overlap(ring.height) > 0.0);
        let above = stages.last().is_some_and(is_alike).then(|| stages.len() - 1);
        match beside.or(above) {
            Some(stage) => stages[stage].height = stages[stage].height.join(ring.height),
            None => stages.push(*ring),
        }
    }
    stages
}

/// What speaks for one end of a stack as its mouth, the strongest first. Radii are in whole tolerances.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct MouthEvidence {
    is_other_end_closed: bool,
    nearest_cylinder_radius: i64,
    rim_radius: i64,
}

impl MouthEvidence {
    /// For the end that the axis points to.
    fn of(work: &Workpiece, axis: &Axis, rings: &[Ring]) -> Self {
        /// The sine from which a ring overhangs, and so is narrowest at its top.
        const OVERHANG: f64 = 0.01;
        let top_radius = |is_wanted: fn(&&Ring) -> bool| {
            let Some(top) = least(rings.iter().filter(is_wanted), |ring| -ring.height.high) else { return 0 };
            let radius = if top.upward < -OVERHANG { top.radius.low } else { top.radius.high };
            (radius / work.tolerance).round() as i64
        };
        Self {
            is_other_end_closed: is_closed_below(work, axis, rings),
            nearest_cylinder_radius: top_radius(|ring| ring.form == Form::Cylinder),
            rim_radius: top_radius(|ring| ring.form != Form::Plane),
        }
    }
}

/// Whether the mouth is at the axis's low end: the open end of a blind hole, or the wider end of a through one.
fn opens_downward(work: &Workpiece, axis: &Axis, rings: &[Ring]) -> bool {
    /// A hole with like ends opens toward z, or else y, or else x. Like holes then agree with each other, however their
    /// surfaces were written.
    const PREFERRED: Vector = Vector::new(0.01, 0.1, 1.0);
    let reversed: Vec<_> = rings.iter().map(|ring| ring.reversed()).collect();
    match MouthEvidence::of(work, &axis.reversed(), &reversed).cmp(&MouthEvidence::of(work, axis, rings)) {
        Ordering::Greater => true,
        Ordering::Less => false,
        Ordering::Equal => axis.direction.dot(&PREFERRED) < 0.0,
    }
}

/// Whether something that faces up ends the stack at its low end.
fn is_closed_below(work: &Workpiece, axis: &Axis, rings: &[Ring]) -> bool {
    let Some(last) = least(rings, |ring| ring.height.middle()) else { return false };
    let mut links = work.links(last.node).iter();
    let is_lower_rim = |link: &Link| {
        let Curve::Circle { frame, .. } = &work.body.edges[link.edge].curve.basis else { return false };
        link.is_convex()
            && axis.distance(&frame.origin) < work.tolerance
            && axis.height(&frame.origin) < last.height.low + work.tolerance
    };
    match last.form {
        Form::Plane => last.upward > 0.0,
        // Its floor is not in the stack, since it slopes or runs on into another feature's.
        Form::Cylinder => links.any(|link| link.is_concave() && work.looks_toward(link.node, &axis.direction)),
        // A taper that narrows downward is still open if it ends in a rim.
        Form::Cone | Form::Curved => last.upward > 0.0 && !links.any(is_lower_rim),
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use sidecad_builder::Part;

    use super::*;
    use crate::Options;
    use crate::testing::{MIDDLE, block_with, block_with_revolved as hole, check, recognised};

    #[test]
    fn plain_holes() {
        check(&hole(&[[3.0, 0.0], [3.0, -20.0]]), &["through hole Ø6: depth 20"]);
        check(&hole(&[[3.0, 0.0], [3.0, -10.0], [0.0, -10.0]]), &["blind hole Ø6: depth 10"]);
    }

    #[test]
    fn the_depth_runs_to_the_shoulder_of_a_drill_point() {
        let tip = -10.0 - 3.0 / 59_f64.to_radians().tan();
        check(&hole(&[[3.0, 0.0], [3.0, -10.0], [0.0, tip]]), &["blind hole Ø6: depth 10, point angle 118°"]);
    }

    #[test]
    fn a_chamfer_or_a_round_at_the_floor_is_no_drill_point() {
        check(&hole(&[[5.0, 0.0], [5.0, -9.0], [4.0, -10.0], [0.0, -10.0]]), &["blind hole Ø10: depth 10"]);
        for radius in [1.0, 5.0] {
            let path = [[5.0, 0.0, 0.0], [5.0, -10.0, radius], [0.0, -10.0, 0.0]];
            check(&block_with(|part, top| part.revolve(top, MIDDLE, &path, None)), &["blind hole Ø10: depth 10"]);
        }
    }

    #[test]
    fn a_wide_cone_at_the_mouth_is_a_countersink_and_a_narrow_one_a_chamfer() {
        let with_cone = |size: f64| hole(&[[5.0 + size, 0.0], [5.0, -size], [5.0, -20.0]]);
        check(&with_cone(1.8), &["countersink Ø10: depth 20, countersink angle 90°, countersink Ø13.6"]);
        check(&with_cone(1.7), &["through hole Ø10: depth 20, chamfer size 1.7"]);
    }

    #[test]
    fn a_shallow_counterbore_is_a_spot_face() {
        let seat = |radius, depth: f64| hole(&[[radius, 0.0], [radius, -depth], [3.0, -depth], [3.0, -20.0]]);
        check(&seat(6.0, 1.1), &["spot face counterbore Ø6: depth 20, counterbore depth 1.1, counterbore Ø12"]);
        check(&seat(6.0, 1.3), &["counterbore Ø6: depth 20, counterbore depth 1.3, counterbore Ø12"]);
        check(&seat(15.0, 2.5), &["counterbore Ø6: depth 20, counterbore depth 2.5, counterbore Ø30"]);
    }

    #[test]
    fn the_mouth_is_the_wider_end() {
        let from_below = hole(&[[3.0, 0.0], [3.0, -14.0], [6.0, -14.0], [6.0, -20.0]]);
        check(&from_below, &["counterbore Ø6: depth 20, counterbore depth 6, counterbore Ø12"]);
    }

    #[test]
    fn three_stages_are_each_measured_from_the_mouth() {
        check(
            &hole(&[[9.0, 0.0], [9.0, -4.0], [6.0, -4.0], [6.0, -9.0], [3.0, -9.0], [3.0, -20.0]]),
            &["stepped counterbore Ø6: depth 20, counterbore depth 4, counterbore Ø18, stage 1 depth 4, stage 1 Ø18, \
               stage 2 depth 9, stage 2 Ø12, stage 3 depth 20, stage 3 Ø6"],
        );
    }

    #[test]
    fn holes_with_no_cylinder() {
        let wide = 4.0 + 20.0 * 5_f64.to_radians().tan();
        check(
            &hole(&[[wide, 0.0], [4.0, -20.0]]),
            &["tapered through hole Ø11.5: depth 20, small Ø8, taper angle 10°"],
        );
        let ball = [[5.0, 0.0, 0.0], [5.0, -5.0, 5.0], [0.0, -5.0, 0.0]];
        check(
            &block_with(|part, top| part.revolve(top, MIDDLE, &ball, None)),
            &["spherical blind hole Ø10: depth 5, radius 5"],
        );
    }

    #[test]
    fn only_a_plain_through_hole_is_cut_from_either_end() {
        let first = |part: Part| recognised(&part, &Options::default()).features.first().unwrap().clone();
        let chamfered = first(hole(&[[3.5, 0.0], [3.0, -0.5], [3.0, -20.0]]));
        assert_eq!(chamfered.approaches, [Vector::z(), -Vector::z()]);
        let from_below = first(hole(&[[3.0, 0.0], [3.0, -14.0], [6.0, -14.0], [6.0, -20.0]]));
        assert_eq!(from_below.approaches, [-Vector::z()]);
        assert!(from_below.through && (from_below.volume - PI * (9.0 * 14.0 + 36.0 * 6.0)).abs() < 1e-6);
    }
}
