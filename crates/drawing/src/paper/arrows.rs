//! Arrowheads, filled or open, and the ticks of surface texture. Each is two short lines that meet in a point.

use std::ops::Range;

use kurbo::{Line, Point, Rect, Vec2};
use sidecad_base::cancel::{Cancel, Cancelled};

use super::ink::{Index, Ink};

/// Millimetres.
const BARBS: Range<f64> = 0.9..8.0;
/// Degrees between the barbs. A filled head may be painted in halves.
const OPENINGS: Range<f64> = 6.0..50.0;
/// The sine, about 10°, between a head and its line.
const ALIGNED: f64 = 0.17;
/// Millimetres between a tip and its line.
const ON_LINE: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Arrow {
    pub tip: Point,
    /// Where it points, of length one.
    pub direction: Vec2,
    pub length: f64,
}

pub struct Arrows(Index<Arrow>);

/// In degrees, between two lines from one point.
fn opening(first: Line, second: Line) -> f64 {
    let [a, b] = [first, second].map(|line| line.p1 - line.p0);
    a.cross(b).abs().atan2(a.dot(b)).to_degrees()
}

fn toward_point(first: Line, second: Line) -> Vec2 {
    ((first.p0 - first.p1).normalize() + (second.p0 - second.p1).normalize()).normalize()
}

impl Arrows {
    pub fn new(ink: &Ink, cancel: &Cancel) -> Result<Self, Cancelled> {
        let mut arrows = Vec::new();
        let barbs = ink.lines.iter().filter(|line| BARBS.contains(&line.length()));
        for barb in barbs.flat_map(|line| [*line, line.reversed()]) {
            cancel.check()?;
            let is_twin = |other: &Line| {
                (other.length() / barb.length() - 1.0).abs() < 0.1 && OPENINGS.contains(&opening(barb, *other))
            };
            if let Some(twin) = ink.lines_from(barb.p0).find(is_twin) {
                arrows.push(Arrow { tip: barb.p0, direction: toward_point(barb, twin), length: barb.length() });
            }
        }
        Ok(Self(Index::new(arrows.into_iter().map(|arrow| (Rect::from_points(arrow.tip, arrow.tip), arrow)))))
    }

    /// Those whose shaft a line is, in its order and each once. A line may end at the back of its head.
    pub fn on(&self, line: Line) -> Vec<Arrow> {
        let along = (line.p1 - line.p0).normalize();
        let place = |arrow: &Arrow| along.dot(arrow.tip - line.p0);
        let is_on = |arrow: &&Arrow| {
            let back = place(arrow) - along.dot(arrow.direction) * (arrow.length + ON_LINE);
            along.cross(arrow.direction).abs() < ALIGNED
                && along.cross(arrow.tip - line.p0).abs() < ON_LINE
                && place(arrow).max(back) > -ON_LINE
                && place(arrow).min(back) < line.length() + ON_LINE
        };
        let area = Rect::from_points(line.p0, line.p1).inflate(BARBS.end, BARBS.end);
        let aligned = |arrow: &Arrow| Arrow { direction: along * along.dot(arrow.direction).signum(), ..*arrow };
        let mut found = Vec::<Arrow>::new();
        for arrow in self.0.within(area).filter(is_on).map(aligned) {
            if found.iter().all(|known| known.tip.distance(arrow.tip) > ON_LINE || known.direction != arrow.direction) {
                found.push(arrow);
            }
        }
        found.sort_by(|a, b| place(a).total_cmp(&place(b)));
        found
    }
}

/// The tick of ISO 1302 that is in an area: legs at 60°, one about twice as long as the other. It points at its face.
pub fn ticks(area: Rect, em: f64, ink: &Ink) -> impl Iterator<Item = Arrow> {
    let legs = ink.lines_in(area).filter(move |line| (0.5 * em..3.0 * em).contains(&line.length()));
    legs.flat_map(|line| [line, line.reversed()]).filter_map(move |short| {
        let is_long_leg = |other: &Line| {
            (1.6..3.3).contains(&(other.length() / short.length())) && (48.0..72.0).contains(&opening(short, *other))
        };
        let long = ink.lines_from(short.p0).find(is_long_leg).filter(|_| area.contains(short.p0))?;
        Some(Arrow { tip: short.p0, direction: toward_point(short, long), length: long.length() })
    })
}
