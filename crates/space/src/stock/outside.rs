//! The stock from outside: what jaws would close on, and what a holder would meet.

use sidecad_brep::geometry::{Aabb, Axis, Point, Span, Uv, Vector, parallel};

use super::Stock;
use super::dexels::Line;
use crate::sweep::Sweep;
use crate::turned_profile::TurnedProfile;

/// One of the stock's lines, from where it first enters the material to where it last leaves.
#[derive(Clone, Copy)]
pub struct Chord {
    /// Some point of the line.
    pub point: Point,
    /// Along the direction that was asked for, from the origin of coordinates.
    pub span: Span,
    /// The same of the part alone; empty where the line misses it.
    pub part: Span,
}

impl Stock {
    /// Each stands for a square as wide as the resolution. There are none unless the direction is one of its axes.
    pub fn chords(&self, direction: &Vector) -> Vec<Chord> {
        let frame = &self.grid.frame;
        let axes = [frame.x, frame.y, frame.z];
        let Some(axis) = axes.iter().position(|axis| parallel(axis, direction)) else { return Vec::new() };
        let (sign, start) = (axes[axis].dot(direction).signum(), frame.origin.coords.dot(direction));
        let whole = |stretches: &[Span]| {
            Span::of(stretches.iter().flat_map(|it| [it.low, it.high]).map(|it| start + sign * it))
        };
        let chords = self.grid.lines_along(axis).map(|line| {
            let part = whole(self.part.on(line));
            Chord { point: self.grid.point(line, 0.0), span: part.join(whole(self.waste.on(line))), part }
        });
        chords.filter(|chord| chord.span.length() > 0.0).collect()
    }

    /// Whether there is no metal within a radius of a line. That is known only where some of the stock's lines run there.
    pub fn is_open(&self, line: Axis, radius: f64) -> bool {
        let frame = &self.grid.frame;
        let Some(axis) = [frame.x, frame.y, frame.z].iter().position(|it| parallel(it, &line.direction)) else {
            return false;
        };
        let near = self.grid.lines_in(axis, &Aabb::of([frame.local(&line.origin).into()]).grown(radius));
        let mut within = near.filter(|&it| line.distance(&self.grid.point(it, 0.0)) < radius).peekable();
        within.peek().is_some() && within.all(|it| self.part.on(it).is_empty() && self.waste.on(it).is_empty())
    }

    /// The points of the waste's surface that are on some lines.
    fn waste_skin(&self, lines: impl Iterator<Item = Line>) -> impl Iterator<Item = Point> {
        lines.flat_map(move |line| {
            self.waste.on(line).iter().flat_map(move |it| [it.low, it.high].map(|end| self.grid.point(line, end)))
        })
    }

    /// Slices across an axis from back to front, each with its heights, its largest radius, and whether that is the
    /// part's own. The axis is the profile's, one way or the other.
    pub fn slices(&self, profile: &TurnedProfile, axis: Axis, heights: Span) -> Vec<(Span, f64, bool)> {
        // Enough lines end in a slice that is thinner than their pitch, since they are scattered.
        let thickness = self.grid.pitch / 4.0;
        let mut of_waste = vec![f64::NEG_INFINITY; (heights.length() / thickness).ceil().max(1.0) as usize];
        let last = of_waste.len() - 1;
        for point in self.waste_skin(self.grid.lines()) {
            let widest = &mut of_waste[(((axis.height(&point) - heights.low) / thickness) as usize).min(last)];
            *widest = widest.max(axis.distance(&point));
        }
        let slice = |(index, waste): (usize, f64)| {
            let low = heights.low + index as f64 * thickness;
            let span = Span::new(low, heights.high.min(low + thickness));
            let part = profile.widest(Span::of([span.low, span.high].map(|it| profile.axis.height(&axis.at(it)))));
            (span, part.max(waste), part + self.tolerance >= waste)
        };
        of_waste.into_iter().enumerate().map(slice).collect()
    }

    /// The least stick-out, but at least `least`, with which a holder clears the waste all through some sweeps from one
    /// direction; and where the tool then is. The waste's heights are taken over squares, and so err toward material.
    pub fn stick_out(&self, sweeps: &[Sweep], holder_radius: f64, least: f64) -> (f64, Option<Point>) {
        /// In squares.
        const HOLDER_RADIUS: f64 = 16.0;
        let Some(frame) = sweeps.first().map(|first| &first.frame) else { return (least, None) };
        let tips: Vec<_> = sweeps.iter().flat_map(Sweep::tips).map(|tip| (tip, frame.local(&tip))).collect();
        let [across, along, heights] = [0, 1, 2].map(|axis| Span::of(tips.iter().map(|(_, tip)| tip[axis])));
        let (mut needed, mut worst) = (least, None);
        let size = Vector::from(self.grid.counts.map(|count| count as f64 * self.grid.pitch));
        let up = self.grid.frame.local_vector(&frame.z);
        let top = frame.local(&self.grid.frame.origin).z + up.sup(&Vector::zeros()).dot(&size);
        if top <= heights.low + least {
            return (needed, worst);
        }
        let square = self.grid.pitch.max(holder_radius / HOLDER_RADIUS);
        let [across, along] = [across, along].map(|span| span.grown(holder_radius));
        let square_of =
            |place: Uv| [(place.x - across.low) / square, (place.y - along.low) / square].map(|it| it as usize);
        let [columns, rows] = square_of(Uv::new(across.high, along.high)).map(|last| last + 1);
        let mut tops = vec![f64::NEG_INFINITY; columns * rows];
        let swept = Aabb::of([
            Point::new(across.low, along.low, heights.low + least),
            Point::new(across.high, along.high, top),
        ]);
        let bounds = Aabb::of(swept.corners().map(|it| self.grid.frame.local(&frame.point(it.x, it.y, it.z)).into()));
        let lines = (0..3).flat_map(|axis| self.grid.lines_in(axis, &bounds));
        for place in self.waste_skin(lines).map(|point| frame.local(&point)) {
            if across.holds(place.x) && along.holds(place.y) {
                let [column, row] = square_of(place.xy());
                tops[row * columns + column] = tops[row * columns + column].max(place.z);
            }
        }
        let highest = tops.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        for (point, tip) in tips {
            if highest <= tip.z + needed {
                continue;
            }
            let [first, last] = [-1.0, 1.0].map(|side| square_of(tip.xy().add_scalar(side * holder_radius)));
            for (column, row) in (first[1]..=last[1]).flat_map(|row| (first[0]..=last[0]).map(move |it| (it, row))) {
                let middle =
                    Uv::new(across.low, along.low) + Uv::new(column as f64, row as f64).add_scalar(0.5) * square;
                let top = tops[row * columns + column];
                if top > tip.z + needed && (middle - tip.xy()).norm() < holder_radius + square * 0.5_f64.sqrt() {
                    (needed, worst) = (top - tip.z, Some(point));
                }
            }
        }
        (needed, worst)
    }
}
