//! Threads that are modelled: faces whose edges wind along helices of one lead about one axis.
//!
//! ```text
//!   ─╲_╱‾╲_╱‾╲_╱─
//!   ─ ─ ─ ─ ─ ─ ─
//! ```

use std::f64::consts::{PI, TAU};

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Curve, Frame, Span, Surface, Uv, Vector, least};
use sidecad_brep::model::{EdgeId, NodeId};
use sidecad_space::{Form, Workpiece};

use crate::findings::Findings;
use crate::{Feature, Kind, Profile, Role, SizeName};

pub fn find(work: &Workpiece, findings: &mut Findings) -> Result<(), Cancelled> {
    for seed in work.nodes() {
        work.cancel.check()?;
        if let Some(thread) = Thread::from_seed(work, findings, seed) {
            findings.add(thread.feature(work));
        }
    }
    Ok(())
}

struct Thread {
    axis: Axis,
    /// As a helix's.
    lead: f64,
    /// How many grooves wind side by side.
    starts: u32,
    is_internal: bool,
    /// The flanks, the crest and the root.
    nodes: Vec<NodeId>,
    /// Of all their helices.
    radius: Span,
    height: Span,
}

impl Thread {
    /// The seed is what is left of the cylinder that the thread was cut into. It gives the axis.
    fn from_seed(work: &Workpiece, findings: &Findings, seed: NodeId) -> Option<Self> {
        /// The share by which the leads of one thread's edges may differ.
        const LEAD_SLACK: f64 = 0.03;
        /// In turns. Less is a ramp or a cam.
        const SHORTEST: f64 = 0.9;
        if work.cylinder(seed).is_none() || !findings.is_free(seed) {
            return None;
        }
        let axis = work.own_axis(seed)?;
        let mut flanks = work.links(seed).iter().filter(|link| !work.surface(link.node).is_analytic());
        let lead = flanks.find_map(|link| Helix::of(work, link.edge, &axis))?.lead;
        let helices = |node: NodeId| {
            let all = work.body.graph.nodes[node].sides().filter_map(|side| Helix::of(work, side.coedge.edge, &axis));
            all.filter(move |helix| (helix.lead - lead).abs() < LEAD_SLACK * lead.abs())
        };
        let winds = |node| {
            findings.is_free(node)
                && (!work.surface(node).is_analytic() || work.form(node, &axis) == Some(Form::Cylinder))
                && helices(node).next().is_some()
        };
        let nodes = work.flood([seed], |_, link| winds(link.node));
        let all: Vec<_> = nodes.iter().flat_map(|&node| helices(node)).collect();
        let height = all.iter().fold(Span::EMPTY, |span, helix| span.join(helix.height));
        if height.length() < SHORTEST * lead.abs() {
            return None;
        }
        let radius = Span::of(all.iter().map(|helix| helix.radius));
        // The longest edge gives the lead most exactly.
        let lead = least(&all, |helix| -helix.height.length())?.lead;
        let starts = count_starts(work, &axis, &nodes, lead, radius);
        Some(Self { axis, lead, starts, is_internal: work.is_hollow(seed), nodes, radius, height })
    }

    fn feature(self, work: &Workpiece) -> Feature {
        let Self { axis, lead, radius, height, .. } = self;
        let approaches = self.open_ends(work);
        let up = approaches.first().copied().unwrap_or(axis.direction);
        let mouth = axis.at(if up == axis.direction { height.high } else { height.low });
        let Span { low: minor, high: major } = self.exact_radii(work);
        let run_outs = self.run_outs(work);
        // The groove takes half of the tube between the root and the crest.
        let volume = PI * (radius.high.powi(2) - radius.low.powi(2)) * height.length() / 2.0;
        Feature { through: approaches.len() == 2, ..Feature::new(Kind::Thread, Frame::along(Axis::new(mouth, up))) }
            .with_profile(if self.is_internal { Profile::Internal } else { Profile::External })
            .with_size(SizeName::Diameter, 2.0 * major)
            .with_size(SizeName::MinorDiameter, 2.0 * minor)
            // To a micrometre, since further digits are the spline's.
            .with_size(SizeName::Lead, (lead.abs() * 1e3).round() / 1e3)
            .with_size(SizeName::Pitch, (lead.abs() / f64::from(self.starts) * 1e3).round() / 1e3)
            .with_size(SizeName::Starts, f64::from(self.starts))
            .with_size(SizeName::Length, height.length())
            .with_size(SizeName::Hand, lead.signum())
            .with(Role::Wall, self.nodes)
            .with(Role::Floor, run_outs)
            .removing(volume)
            .reached_from(approaches)
    }

    /// The ends from which a tap or a die comes: along the axis in a hole, and just outside the crest on a shaft.
    fn open_ends(&self, work: &Workpiece) -> Vec<Vector> {
        /// In radii of the crest.
        const JUST_OUTSIDE: f64 = 1.02;
        let offset = if self.is_internal { 0.0 } else { JUST_OUTSIDE * self.radius.high };
        let start = self.axis.at(self.height.middle()) + Frame::along(self.axis).x * offset;
        [self.axis.direction, -self.axis.direction].into_iter().filter(|&end| work.escapes(start, end)).collect()
    }

    /// A cylinder is exact where a helix is only a spline near it, so a flat crest or root gives its own radius.
    fn exact_radii(&self, work: &Workpiece) -> Span {
        /// The share of the thread's depth within which a cylinder is the one that a helix lies on.
        const NEAR: f64 = 0.1;
        let cylinders = Span::of(self.nodes.iter().filter_map(|&node| work.cylinder(node)).map(|(_, radius)| radius));
        let better =
            |rough: f64, exact: f64| if (rough - exact).abs() < NEAR * self.radius.length() { exact } else { rough };
        Span::new(better(self.radius.low, cylinders.low), better(self.radius.high, cylinders.high))
    }

    /// The small faces where the groove stops, and the ends of flanks that are too short to show their helix.
    fn run_outs(&self, work: &Workpiece) -> Vec<NodeId> {
        /// In squares of the lead. The groove's section is less, and a flat that cuts across the thread is more.
        const LARGEST: f64 = 2.0;
        let (radii, heights) = (self.radius.grown(0.1 * self.radius.length()), self.height.grown(self.lead.abs()));
        let is_in_groove =
            |corner| radii.holds(self.axis.distance(&corner)) && heights.holds(self.axis.height(&corner));
        let is_run_out = |&node: &NodeId| match work.surface(node) {
            Surface::Plane(_) => {
                work.area(node) < LARGEST * self.lead * self.lead && work.form(node, &self.axis).is_none()
            }
            surface => {
                let length = Span::of(work.corners(node).map(|corner| self.axis.height(&corner))).length();
                let is_short = (0.0..self.lead.abs() / 2.0).contains(&length) && work.corners(node).all(is_in_groove);
                is_short && (!surface.is_analytic() || self.nodes.contains(&work.surface_class(node)))
            }
        };
        self.nodes.iter().flat_map(|&node| work.links(node)).map(|link| link.node).filter(is_run_out).collect()
    }
}

/// How many grooves a line along the axis crosses in one lead: the distinct helices along the outside of the flanks
/// that look one way.
fn count_starts(work: &Workpiece, axis: &Axis, nodes: &[NodeId], lead: f64, radius: Span) -> u32 {
    /// In turns. Pieces of one helix differ by less, and two starts by more.
    const APART: f64 = 0.06;
    let looks_up =
        |&&node: &&NodeId| work.cylinder(node).is_none() && work.inner_sample(node).normal.dot(&axis.direction) > 0.0;
    let edges = nodes.iter().filter(looks_up).flat_map(|&node| work.outer_sides(node));
    let helices: Vec<_> = edges.filter_map(|side| Helix::of(work, side.coedge.edge, axis)).collect();
    let outermost = Span::of(helices.iter().map(|helix| helix.radius)).high - 0.05 * radius.length();
    let mut phases = Vec::<f64>::new();
    for helix in helices.iter().filter(|helix| helix.radius > outermost) {
        let phase = helix.start.y - helix.start.x / lead;
        if phases.iter().all(|known| Span::new(-0.5, 0.5).wrap(known - phase).abs() > APART) {
            phases.push(phase);
        }
    }
    phases.len().max(1) as u32
}

struct Helix {
    radius: f64,
    /// The rise in one turn; negative for a left hand.
    lead: f64,
    /// The height of its first point, and that point's angle in turns.
    start: Uv,
    height: Span,
}

impl Helix {
    /// The edge as a helix about the axis, if it keeps its radius and rises evenly.
    fn of(work: &Workpiece, edge: EdgeId, axis: &Axis) -> Option<Self> {
        /// In turns. Almost any shorter curve on a cylinder fits some helix.
        const SHORTEST: f64 = 0.1;
        /// The share of its lead, and of its radius, by which a spline may stray from the helix that it stands for.
        const STRAY: f64 = 0.01;
        if !matches!(work.body.edges[edge].curve.basis, Curve::Spline(_) | Curve::Composite(_)) {
            return None;
        }
        let frame = Frame::along(*axis);
        let points: Vec<_> = work.solid.edge_points(edge).iter().map(|point| frame.local(point)).collect();
        let radius = Span::of(points.iter().map(|point| point.xy().norm()));
        // For each point after the first, the turns and the rise so far.
        let mut progress = Vec::with_capacity(points.len());
        let mut turns = 0.0;
        for chord in points.windows(2) {
            let (from, to) = (chord[0].xy(), chord[1].xy());
            turns += from.perp(&to).atan2(from.dot(&to)) / TAU;
            progress.push((turns, chord[1].z - points[0].z));
        }
        let &(turns, rise) = progress.last()?;
        let lead = rise / turns;
        let is_helix = turns.abs() > SHORTEST
            && rise.abs() > work.loose_tolerance()
            && radius.length() < STRAY * radius.high
            && progress.iter().all(|(turns, rise)| (rise - lead * turns).abs() < STRAY * lead.abs());
        let start = Uv::new(points[0].z, points[0].y.atan2(points[0].x) / TAU);
        is_helix.then(|| Self {
            radius: radius.middle(),
            lead,
            start,
            height: Span::of([points[0].z, points[0].z + rise]),
        })
    }
}

#[cfg(test)]
mod tests {
    use sidecad_base::cancel::Cancel;

    use crate::testing::{check, fixture, shaft};
    use crate::{Kind, Options, Profile, SizeName, recognise};

    /// The builder makes no helices. The fixture is a stud of Ø12 with a right-hand groove 1 deep, at a pitch of 2.
    #[test]
    fn a_helical_groove_is_one_thread() {
        let features = recognise(&fixture("threaded"), &Options::default(), &[], &Cancel::default()).unwrap().features;
        let threads = Vec::from_iter(features.iter().filter(|feature| feature.kind == Kind::Thread));
        let [thread] = threads[..] else { panic!("{} threads", threads.len()) };
        let names = [SizeName::Diameter, SizeName::MinorDiameter, SizeName::Lead, SizeName::Hand];
        let sizes = names.map(|name| (thread.size(name).unwrap() * 100.0).round() / 100.0);
        assert_eq!((thread.profile, sizes), (Profile::External, [12.0, 10.0, 2.0, 1.0]));
    }

    #[test]
    fn grooves_that_do_not_wind_are_no_thread() {
        let notches = [10.0, 13.0].map(|height| [[6.0, height], [5.0, height + 1.0], [6.0, height + 2.0]]);
        let outside = [&[[6.0, 0.0]], notches.as_flattened(), &[[6.0, 30.0]]].concat();
        check(&shaft(&outside), &["outer diameter Ø12: length 30", "2 × v groove Ø10: width 2, depth 1"]);
    }
}
