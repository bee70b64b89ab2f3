//! Holes: the narrowest stage is drilled, the wider ones are bored, and what is left is chamfered or surfaced.

use std::f64::consts::PI;

use sidecad_annotations::Callout;
use sidecad_brep::geometry::{Axis, Point, Span, Surface, Vector, least};
use sidecad_brep::model::NodeId;
use sidecad_brep::model::pmi::DimensionKind;
use sidecad_features::Feature;
use sidecad_space::Workpiece;

use super::cut::{Approach, Bottom, Cut, Geometry, Obstacle};
use super::{general, turned, undercuts};
use crate::access::Access;
use crate::part::FinishedPart;
use crate::shop::Shape;

/// Degrees. A drill leaves no sharper point.
const SHARPEST_POINT: f64 = 100.0;
/// Radians. A round wall that goes less far about its axis would push a drill aside, and is milled.
const ENCLOSING: f64 = 1.5 * PI;
/// As a share of the radius: a size whose nominal is farther from the diameter is a depth or a distance.
const OWN_SIZE: f64 = 0.2;
/// A face whose normal has less than this toward the tool is a shoulder that looks away from it.
const LOOKS_AWAY: f64 = -0.1;
/// In radii: how far past its end a hole must be free, for a drill's point to run out.
const RUN_OUT: f64 = 0.3;

/// One cylinder of a hole, with its floor.
struct Stage {
    nodes: Vec<NodeId>,
    radius: f64,
    height: Span,
    bottom: Bottom,
}

/// The axis of faces that make a hole, whatever their feature is called. It points out of the feature's mouth.
pub fn axis(work: &Workpiece, feature: &Feature, nodes: &[NodeId]) -> Option<Axis> {
    let wall = nodes.iter().copied().find(|&node| work.cylinder(node).is_some() && work.is_hollow(node))?;
    let axis = work.own_axis(wall)?;
    let is_hole = nodes.iter().all(|&node| work.ring(node, &axis).is_some_and(|ring| !ring.is_outward()))
        && (feature.is_hole() || work.coverage(&work.pieces_around(wall, &axis), &axis) > ENCLOSING);
    is_hole.then(|| if axis.direction.dot(&feature.frame.z) < 0.0 { axis.reversed() } else { axis })
}

/// A cut for each stage, the narrowest first, and then those of the cones and blends between them.
pub fn cuts(access: Access, feature: &Feature, axis: Axis, nodes: Vec<NodeId>) -> Result<Vec<Cut>, Obstacle> {
    let work = &access.part.work;
    let (mut stages, others) = stages(work, &axis, &nodes);
    stages.sort_by(|a, b| a.radius.total_cmp(&b.radius));
    let rings = nodes.iter().filter_map(|&node| work.ring(node, &axis));
    let hole = Hole { access, axis, height: rings.fold(Span::EMPTY, |span, ring| span.join(ring.height)) };
    let mut cuts = Vec::new();
    for stage in &stages {
        let pilot_radius = Some(stages[0].radius).filter(|pilot| stage.radius - pilot > work.tolerance);
        cuts.push(match pilot_radius {
            None => hole.drilled(stage)?,
            Some(pilot_radius) => Cut { after: vec![0], ..hole.bored(stage, pilot_radius)? },
        });
    }
    let along_axis = Feature::new(feature.kind.clone(), feature.frame).reached_from([axis.direction, -axis.direction]);
    for patch in patches(work, others) {
        let meets = |&index: &usize| {
            patch.iter().flat_map(|&node| work.links(node)).any(|link| stages[index].nodes.contains(&link.node))
        };
        let after: Vec<_> = (0..stages.len()).filter(meets).collect();
        let is_cone = patch.iter().all(|&node| matches!(work.surface(node), Surface::Cone { .. }));
        for cut in general::cuts(access, &along_axis, if is_cone { Shape::Chamfer } else { Shape::Surface }, patch)? {
            cuts.push(Cut { after: after.clone(), ..cut });
        }
    }
    Ok(cuts)
}

/// The stages along the axis, and the faces that belong to none.
fn stages(work: &Workpiece, axis: &Axis, nodes: &[NodeId]) -> (Vec<Stage>, Vec<NodeId>) {
    let mut rings: Vec<_> = nodes.iter().filter_map(|&node| work.ring(node, axis)).collect();
    rings.sort_by(|a, b| a.height.middle().total_cmp(&b.height.middle()));
    let (walls, others): (Vec<_>, Vec<_>) = rings.into_iter().partition(|ring| work.cylinder(ring.node).is_some());
    let mut stages = Vec::<Stage>::new();
    for wall in walls {
        match stages.last_mut().filter(|last| (last.radius - wall.radius.high).abs() < work.tolerance) {
            Some(last) => {
                last.nodes.push(wall.node);
                last.height = last.height.join(wall.height);
            }
            None => stages.push(Stage {
                nodes: vec![wall.node],
                radius: wall.radius.high,
                height: wall.height,
                bottom: Bottom::Open,
            }),
        }
    }
    let mut rest = Vec::new();
    for ring in others {
        let bottom = match work.surface(ring.node) {
            Surface::Plane(_) => Some(Bottom::Flat),
            Surface::Cone { .. } if ring.included_angle() >= SHARPEST_POINT => Some(Bottom::DrillPoint),
            _ => None,
        };
        let rises_from_it = |stage: &&mut Stage| {
            work.links(ring.node).iter().any(|link| link.is_concave() && stage.nodes.contains(&link.node))
        };
        match least(stages.iter_mut().filter(rises_from_it), |stage| -stage.radius).zip(bottom) {
            Some((stage, bottom)) => {
                stage.nodes.push(ring.node);
                stage.bottom = bottom;
            }
            None => rest.push(ring.node),
        }
    }
    (stages, rest)
}

/// Some faces in groups that touch, or are pieces of one surface.
fn patches(work: &Workpiece, mut left: Vec<NodeId>) -> Vec<Vec<NodeId>> {
    let mut patches = Vec::new();
    while let Some(&seed) = left.first() {
        let pieces = work.faces_on_surface(seed).iter().copied().filter(|piece| left.contains(piece));
        let patch = work.flood(pieces, |_, link| left.contains(&link.node));
        left.retain(|node| !patch.contains(node));
        patches.push(patch);
    }
    patches
}

/// All the stages together.
struct Hole<'a> {
    access: Access<'a>,
    axis: Axis,
    height: Span,
}

/// A stage as a tool from one end of the hole meets it.
struct Entry {
    direction: Vector,
    /// From the mouth of the whole hole to the stage's far end.
    depth: f64,
    far_end: Point,
    /// Where a drill's point is when it has passed the far end.
    run_out: Point,
}

impl Hole<'_> {
    /// A stage that is cut from solid.
    fn drilled(&self, stage: &Stage) -> Result<Cut, Obstacle> {
        let entries = self.entries(stage);
        if entries.is_empty() {
            return Err(Obstacle::Unreachable(stage.nodes.clone()));
        }
        let length = stage.height.length();
        Ok(Cut {
            // A drill starts at the mouth of the wider stages.
            depth: Some(entries.iter().map(|entry| entry.depth).fold(length, f64::max)),
            volume: PI * stage.radius.powi(2) * length,
            ..self.cut(stage, Shape::Hole, &entries)
        })
    }

    /// A stage that widens a narrower one. If it is open to neither end, it is a recess in that one's wall.
    fn bored(&self, stage: &Stage, pilot_radius: f64) -> Result<Cut, Obstacle> {
        let entries = self.entries(stage);
        if entries.is_empty() {
            let radii = Span { low: pilot_radius, high: stage.radius };
            return undercuts::recess(self.access, &self.axis, stage.nodes.clone(), radii, stage.height);
        }
        let length = stage.height.length();
        Ok(Cut {
            depth: Some(length),
            radial_stock: Some(stage.radius - pilot_radius),
            volume: PI * (stage.radius.powi(2) - pilot_radius.powi(2)) * length,
            ..self.cut(stage, Shape::Bore, &entries)
        })
    }

    fn cut(&self, stage: &Stage, shape: Shape, entries: &[Entry]) -> Cut {
        let part = self.access.part;
        let middle = self.axis.at(stage.height.middle());
        let is_through = entries.len() == 2;
        let approach = |&Entry { direction, depth, far_end, run_out }: &Entry| {
            // Where the floor is another feature's, or lies behind a blend, the tool must still stop at it.
            let runs_out = is_through || shape == Shape::Hole && part.work.sees(middle, run_out);
            let bottom = if stage.bottom == Bottom::Open && !runs_out { Bottom::Flat } else { stage.bottom };
            let reach = self.access.reach(&[far_end], direction, depth);
            Approach {
                room: 2.0 * stage.radius,
                mouth_room: self.access.room_for_point(far_end + direction * depth, direction, stage.radius),
                is_through,
                ..Approach::new(direction, Geometry::Round(bottom), reach)
            }
        };
        let approaches = turned::add_if_coaxial(part, &self.axis, entries.iter().map(approach).collect());
        Cut {
            axis: Some(self.axis),
            diameter: Some(2.0 * stage.radius),
            limits: limits(part, stage),
            is_enclosed: true,
            ..Cut::new(&part.work, shape, stage.nodes.clone(), approaches)
        }
    }

    /// The ends of the hole from which a tool of a stage's size gets to it.
    fn entries(&self, stage: &Stage) -> Vec<Entry> {
        let Span { low, high } = stage.height;
        let from_above = Entry {
            direction: self.axis.direction,
            depth: self.height.high - low,
            far_end: self.axis.at(low),
            run_out: self.axis.at(low - RUN_OUT * stage.radius),
        };
        let from_below = Entry {
            direction: -self.axis.direction,
            depth: high - self.height.low,
            far_end: self.axis.at(high),
            run_out: self.axis.at(high + RUN_OUT * stage.radius),
        };
        [from_above, from_below].into_iter().filter(|entry| self.is_open(stage, entry.direction)).collect()
    }

    fn is_open(&self, stage: &Stage, direction: Vector) -> bool {
        let work = &self.access.part.work;
        let radius = (stage.radius - work.facets().tolerance).max(0.0);
        // The tool would pass a shoulder that is narrower than the tolerance.
        let faces_tool = stage.nodes.iter().all(|&node| work.inner_sample(node).normal.dot(&direction) > LOOKS_AWAY);
        faces_tool && work.height_map(direction).is_clear(&self.axis.at(stage.height.middle()), radius)
    }
}

/// The limits that the drawing gives for a stage's diameter.
fn limits(part: &FinishedPart, stage: &Stage) -> Option<Span> {
    part.asked_of(stage.nodes.iter().copied()).flat_map(|face| &face.callouts).find_map(|callout| {
        let Callout::Dimension(size) = callout else { return None };
        let nominal = size.nominal?;
        let [lower, upper] = size.deviations();
        // A face also carries its depth and its distances from others.
        let is_diameter =
            size.kind != DimensionKind::Distance && (nominal - 2.0 * stage.radius).abs() < OWN_SIZE * stage.radius;
        is_diameter.then_some(Span::new(nominal + lower?, nominal + upper?))
    })
}

/// A through hole with more work at one end is drilled from that end. With work at both, it is drilled from the
/// side that is machined first, so that neither end waits for a set-up of its own.
pub fn choose_side(part: &FinishedPart, cuts: &mut [Cut]) {
    let Some((hole, rest)) = cuts.split_first_mut().filter(|(hole, _)| hole.shape == Shape::Hole) else { return };
    let serves_all = |approach: &Approach| rest.iter().all(|cut| cut.can_be_made_from(&approach.direction));
    if hole.approaches.iter().any(serves_all) {
        hole.approaches.retain(serves_all);
        return;
    }
    let directions = hole.approaches.iter().map(|approach| approach.direction);
    if let Some(first) = least(directions, |direction| -direction.dot(&part.first_side())) {
        hole.approaches.retain(|approach| approach.direction == first);
    }
}
