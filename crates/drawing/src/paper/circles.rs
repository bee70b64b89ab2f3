//! The circles and arcs among a page's strokes.

use std::f64::consts::TAU;

use kurbo::{Point, Rect};

use super::ink::{Index, Ink};

/// Radians. A stroke that turns more at one point has a corner there.
const SHARPEST: f64 = 0.7;
/// Millimetres by which a point may be off its circle, and by which two centres may differ and be one.
const OFF_CIRCLE: f64 = 0.05;
const SAME_CENTRE: f64 = 0.3;
/// Radians. A shorter arc does not show where its centre is.
const LEAST_SWEEP: f64 = 1.0;

#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub centre: Point,
    pub radius: f64,
    /// In turns.
    pub sweep: f64,
}

pub struct Circles {
    pub arcs: Vec<Arc>,
    index: Index<Arc>,
}

impl Circles {
    pub fn new(ink: &Ink) -> Self {
        let strokes = ink.strokes.iter().filter(|stroke| !stroke.is_filled);
        let arcs = Vec::from_iter(strokes.flat_map(|stroke| smooth_stretches(&stroke.points)).filter_map(arc));
        Self { index: Index::new(arcs.iter().map(|&arc| (Rect::from_points(arc.centre, arc.centre), arc))), arcs }
    }

    pub fn about(&self, centre: Point) -> impl Iterator<Item = &Arc> {
        self.index.near(centre, SAME_CENTRE)
    }

    /// How much of a circle is drawn, in turns.
    pub fn drawn(&self, centre: Point, radius: f64) -> f64 {
        let own = self.about(centre).filter(|arc| (arc.radius - radius).abs() < OFF_CIRCLE + 0.01 * radius);
        own.map(|arc| arc.sweep).sum::<f64>().min(1.0)
    }
}

/// Between corners, and between a curve's short lines and a long straight one.
fn smooth_stretches(points: &[Point]) -> Vec<&[Point]> {
    let mut stretches = Vec::new();
    let mut start = 0;
    for (index, three) in points.windows(3).enumerate() {
        let (before, after) = (three[1] - three[0], three[2] - three[1]);
        let is_corner = before.cross(after).abs().atan2(before.dot(after)) > SHARPEST;
        let [shorter, longer] = [f64::min, f64::max].map(|pick| pick(before.length(), after.length()));
        if is_corner || longer > 1.0 + 3.0 * shorter {
            stretches.push(&points[start..=index + 1]);
            start = index + 1;
        }
    }
    stretches.push(&points[start..]);
    stretches
}

fn arc(points: &[Point]) -> Option<Arc> {
    let last = points.len().checked_sub(1).filter(|&last| last >= 3)?;
    let is_nearly_closed = points[0].distance(points[last]) < points[0].distance(points[last / 2]);
    let [a, b, c] =
        if is_nearly_closed { [0, last / 3, 2 * last / 3] } else { [0, last / 2, last] }.map(|it| points[it]);
    let (first, second) = (b - a, c - a);
    let centre = a
        + (second * first.length_squared() - first * second.length_squared()).turn_90() / (-2.0 * first.cross(second));
    let radius = centre.distance(a);
    let sweep = points.windows(2).map(|ends| ends[0].distance(ends[1])).sum::<f64>() / radius;
    let is_round = points.iter().all(|point| (point.distance(centre) - radius).abs() < OFF_CIRCLE + 0.002 * radius);
    (is_round && sweep > LEAST_SWEEP).then_some(Arc { centre, radius, sweep: sweep / TAU })
}
