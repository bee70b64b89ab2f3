//! Tools that work along an axis or circle it: drills, boring bars, taps, thread mills and slot cutters.

use std::f64::consts::TAU;

use sidecad_brep::geometry::{Aabb, Axis, Frame, Point, Span, Uv, Vector};

use super::{RUN_OUT, Stroke, Sweep, Sweeper, guiding};
use crate::access::points_along;
use crate::cutter::{Cutter, Tip};
use crate::height_map::HeightMap;
use crate::swath::{Round, Swath};

/// The places that stand for a tool's way round a circle.
const ORBIT_PLACES: u8 = 24;
/// The longest lead-in of a thread, in depths of that thread.
const LEAD_IN: f64 = 4.0;

/// A round hole. Heights are along its axis, which points toward the tool.
#[derive(Clone, Copy)]
pub struct Boring {
    pub axis: Axis,
    /// The hole that it makes, with the shape of its end.
    pub hole: Cutter,
    /// The radius that the model has, if that is less, as it is for a hole that is drawn at a thread's minor diameter.
    pub drawn_radius: f64,
    pub wall: Span,
    /// What stays on a floor.
    pub leave: f64,
    /// Whether the point goes on into a floor that is drawn flat.
    pub enters_floor: bool,
    /// A tool that is smaller than the hole circles in it. One that is larger enters only with its point.
    pub tool_radius: f64,
}

/// A ring that is cut from within or from outside, by a tool that circles.
#[derive(Clone, Copy)]
pub struct Ringing {
    pub axis: Axis,
    pub radii: Span,
    pub heights: Span,
    pub tool_radius: f64,
    /// How far from the axis the tool's own is. None if the part spins instead.
    pub orbit: Option<f64>,
    /// Beyond this radius, a tool that circles a boss must be clear of the part.
    pub boss: Option<f64>,
}

impl Sweeper<'_> {
    /// The tool goes past the end of the wall, unless the part stops it first.
    pub fn bored(&self, boring: Boring) -> Sweep {
        let Boring { axis, hole, wall, leave, .. } = boring;
        let frame = self.frame_along(axis.origin, axis.direction);
        let mut sweep = self.empty(frame, hole.tip, leave);
        let tolerance = self.work.facets().tolerance;
        let point = hole.rise_at(hole.radius);
        let (probe, drop) = Cutter { radius: hole.radius.min(boring.drawn_radius), ..hole }.grown(-tolerance);
        let deepest = wall.low - point - RUN_OUT;
        let tip =
            match (HeightMap { facets: self.work.facets(), frame }).rest(&probe, Uv::zeros(), deepest - drop) + drop {
                _ if boring.enters_floor => wall.low - point,
                rest if rest > deepest + tolerance / 2.0 => rest + tolerance + leave,
                _ => deepest,
            };
        let whole = Stroke { tip: Vector::z() * tip, radius: hole.radius, contact: None, takes_column: true };
        sweep.swaths = sweep.column(&whole).collect();
        let inside = hole.radius.min(boring.drawn_radius) - tolerance;
        sweep.probes = [0.1, 0.5, 0.9].map(|share| Vector::new(inside, 0.0, wall.at(share))).into();
        sweep.strokes = circling(hole.radius - boring.tool_radius, boring.tool_radius, tip);
        if boring.enters_floor || hole.radius < boring.drawn_radius + tolerance {
            sweep.doubt_swaths();
        } else {
            // A tap is meant to cut the hole as it is drawn, and its lead-in, but nothing that stands over it.
            let heights = Span::new(wall.high + LEAD_IN * (hole.radius - boring.drawn_radius), sweep.top);
            sweep.unproven.push(Round { centre: Uv::zeros(), heights, outer: [hole.radius; 2], inner: None });
        }
        sweep
    }

    pub fn ringed(&self, Ringing { axis, radii, heights, tool_radius, orbit, boss }: Ringing) -> Sweep {
        let mut sweep = self.empty(self.frame_along(axis.origin, axis.direction), Tip::Flat, 0.0);
        let Span { low, high } = radii.grown(sweep.overcut);
        let inner = (low > 0.0).then_some([low; 2]);
        let ring = Round { centre: Uv::zeros(), heights: heights.grown(sweep.overcut), outer: [high; 2], inner };
        sweep.swaths.push(Swath::Round(ring));
        sweep.unproven.extend(boss.filter(|&boss| boss < high).map(|boss| Round { inner: Some([boss; 2]), ..ring }));
        sweep.strokes = orbit.map_or_else(Vec::new, |orbit| circling(orbit, tool_radius, heights.low));
        sweep
    }

    /// A slot cutter that runs along a line, which is in the middle of the floor of what it cuts.
    pub fn undercut(&self, ends: [Point; 2], up: Vector, [width, height]: [f64; 2], tool_radius: f64) -> Sweep {
        let mut sweep = self.empty(Frame::new(ends[0], up, ends[1] - ends[0]), Tip::Flat, 0.0);
        let length = (ends[1] - ends[0]).norm();
        let corners = [Point::new(0.0, -width / 2.0, 0.0), Point::new(length, width / 2.0, height)];
        sweep.swaths.push(Swath::block(Aabb::of(corners).grown(sweep.overcut)));
        let tips = points_along([Point::origin(), Point::new(length, 0.0, 0.0)], tool_radius);
        sweep.strokes = tips.map(|tip| guiding(tip.coords, tool_radius)).collect();
        sweep
    }

    /// A saw that runs along a line in the very middle of a slit. Its arbor is level with the slit, beside that line.
    pub fn slit(&self, ends: [Point; 2], [depth, width]: [f64; 2], arbor: Axis, radius: f64) -> Sweep {
        let floor = ends.map(|end| end - arbor.direction * width / 2.0);
        let mut sweep = self.undercut(floor, arbor.direction, [depth, width], radius / 4.0);
        let aside = sweep.frame.local(&arbor.origin).y;
        for stroke in &mut sweep.strokes {
            *stroke = guiding(stroke.tip + Vector::y() * aside, radius);
        }
        sweep
    }
}

fn circling(orbit: f64, radius: f64, height: f64) -> Vec<Stroke> {
    let places = if orbit > 0.0 { ORBIT_PLACES } else { 1 };
    let angles = (0..places).map(|place| TAU * f64::from(place) / f64::from(places));
    angles.map(|angle| guiding((Uv::new(angle.cos(), angle.sin()) * orbit.max(0.0)).push(height), radius)).collect()
}
