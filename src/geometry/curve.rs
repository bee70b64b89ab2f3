//! Curves, and the directed pieces of them that edges are.

use std::f64::consts::{FRAC_PI_4, PI, TAU};
use std::sync::Arc as Shared;

use super::{Axis, Frame, Point, Range, Span, SplineCurve, Vector, angle_between, gauss, tolerance, unit};

#[derive(Clone, Debug, PartialEq)]
pub enum Curve {
    Line(Axis),
    Circle {
        frame: Frame,
        radius: f64,
    },
    Ellipse {
        frame: Frame,
        radii: [f64; 2],
    },
    Hyperbola {
        frame: Frame,
        radii: [f64; 2],
    },
    Parabola {
        frame: Frame,
        focus: f64,
    },
    Spline(Shared<SplineCurve>),
    /// Pieces end to end, each one unit of the parameter long. Never empty.
    Composite(Shared<[Arc]>),
}

impl Curve {
    pub fn point(&self, t: f64) -> Point {
        self.eval(t).0
    }

    /// The point and the derivative. A bounded curve repeats beyond its ends, which suits closed ones.
    pub fn eval(&self, t: f64) -> (Point, Vector) {
        let planar = |frame: &Frame, x, y, dx, dy| (frame.point(x, y, 0.0), frame.x * dx + frame.y * dy);
        match self {
            Self::Line(axis) => (axis.at(t), axis.direction),
            Self::Circle { frame, radius } => {
                let (radial, tangent) = frame.spoke(t);
                (frame.origin + radial * *radius, tangent * *radius)
            }
            Self::Ellipse { frame, radii: [a, b] } => {
                let (sin, cos) = t.sin_cos();
                planar(frame, a * cos, b * sin, -a * sin, b * cos)
            }
            Self::Hyperbola { frame, radii: [a, b] } => {
                planar(frame, a * t.cosh(), b * t.sinh(), a * t.sinh(), b * t.cosh())
            }
            Self::Parabola { frame, focus } => {
                planar(frame, focus * t * t, 2.0 * focus * t, 2.0 * focus * t, 2.0 * focus)
            }
            Self::Spline(spline) => spline.eval(spline.knots.span().wrap(t)),
            Self::Composite(pieces) => {
                let t = Span::new(0.0, pieces.len() as f64).wrap(t);
                let index = (t as usize).min(pieces.len() - 1);
                pieces[index].eval(t - index as f64)
            }
        }
    }

    /// Where the parameter runs; `tolerance` decides whether a spline's ends meet.
    pub fn range(&self, tolerance: f64) -> Range {
        let span = match self {
            Self::Line(_) | Self::Hyperbola { .. } | Self::Parabola { .. } => return Range::Endless,
            Self::Circle { .. } | Self::Ellipse { .. } => return Range::Periodic(Span::new(0.0, TAU)),
            Self::Spline(spline) => spline.knots.span(),
            Self::Composite(pieces) => Span::new(0.0, pieces.len() as f64),
        };
        let gap = |t| (self.point(t) - self.point(span.low)).norm();
        let closed = gap(span.high) < tolerance && gap(span.middle()) > 2.0 * gap(span.high);
        if closed { Range::Periodic(span) } else { Range::Bounded(span) }
    }

    /// Parameters from `span.low` to `span.high`, with a simple piece of curve between each two.
    pub fn breaks(&self, span: Span) -> Vec<f64> {
        match self {
            Self::Line(_) => vec![span.low, span.high],
            Self::Circle { .. } | Self::Ellipse { .. } => {
                even_breaks(span, (span.length() / FRAC_PI_4).ceil() as usize)
            }
            Self::Hyperbola { .. } | Self::Parabola { .. } => even_breaks(span, 4),
            Self::Spline(spline) => repeated_breaks(&spline.knots.breaks(), span),
            Self::Composite(pieces) => {
                repeated_breaks(&even_breaks(Span::new(0.0, pieces.len() as f64), 4 * pieces.len()), span)
            }
        }
    }

    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Spline(spline) => spline.heap_bytes().div_ceil(Shared::strong_count(spline)),
            Self::Composite(pieces) => pieces.iter().map(|piece| size_of::<Arc>() + piece.curve.heap_bytes()).sum(),
            _ => 0,
        }
    }
}

pub(super) fn even_breaks(span: Span, pieces: usize) -> Vec<f64> {
    let pieces = pieces.clamp(1, 1 << 16);
    (0..pieces).map(|index| span.at(index as f64 / pieces as f64)).chain([span.high]).collect()
}

/// The knots inside `span` and its two ends. A span on a closed spline may reach one period either way.
pub(super) fn repeated_breaks(knots: &[f64], span: Span) -> Vec<f64> {
    let period = knots[knots.len() - 1] - knots[0];
    let inside = span.grown(-1e-6 * span.length());
    let shifted = [-period, 0.0, period].into_iter().flat_map(|shift| knots[1..].iter().map(move |knot| knot + shift));
    [span.low].into_iter().chain(shifted.filter(|&knot| inside.holds(knot))).chain([span.high]).collect()
}

/// A curve from one parameter to another, which may be the lower one. Its own parameter runs from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Arc {
    pub curve: Curve,
    pub from: f64,
    pub to: f64,
}

impl Arc {
    pub fn straight(start: Point, end: Point) -> Self {
        let direction = unit(end - start).unwrap_or_else(Vector::x);
        Self { curve: Curve::Line(Axis::new(start, direction)), from: 0.0, to: (end - start).norm() }
    }

    /// The piece between two points on the curve, with its direction or against it. `whole` says that they are
    /// one vertex, so that the piece goes all the way round.
    pub fn between(curve: Curve, [start, end]: [Point; 2], forward: bool, whole: bool, tolerance: f64) -> Self {
        let (mut from, mut to) = (curve.project(&start), curve.project(&end));
        let sign = if forward { 1.0 } else { -1.0 };
        match curve.range(tolerance) {
            Range::Periodic(span) => {
                let sweep = (sign * (to - from)).rem_euclid(span.length());
                let whole = whole || sweep < tolerance::NOISE * span.length();
                to = from + sign * if whole { span.length() } else { sweep };
            }
            // A ring whose ends miss each other by more than the file admits.
            Range::Bounded(span) if whole => {
                (from, to) = if forward { (span.low, span.high) } else { (span.high, span.low) }
            }
            _ => {}
        }
        Self { curve, from, to }
    }

    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }

    pub fn point(&self, share: f64) -> Point {
        self.eval(share).0
    }

    pub fn eval(&self, share: f64) -> (Point, Vector) {
        let t = if share == 1.0 { self.to } else { self.from + share * (self.to - self.from) };
        let (point, slope) = self.curve.eval(t);
        (point, slope * (self.to - self.from))
    }

    /// Rising shares from 0 to 1, with a simple piece of curve between each two.
    pub fn breaks(&self) -> Vec<f64> {
        if self.from == self.to {
            return vec![0.0, 1.0];
        }
        let mut shares = self.curve.breaks(Span::of([self.from, self.to]));
        shares.iter_mut().for_each(|t| *t = (*t - self.from) / (self.to - self.from));
        if self.to < self.from {
            shares.reverse();
        }
        shares
    }

    /// Points with their derivatives times a weight: a sum over them is an integral along the arc.
    pub fn nodes(&self) -> impl Iterator<Item = (Point, Vector)> {
        let breaks = self.breaks();
        (1..breaks.len()).flat_map(move |index| gauss(breaks[index - 1], breaks[index])).map(|(share, weight)| {
            let (point, slope) = self.eval(share);
            (point, slope * weight)
        })
    }

    pub fn length(&self) -> f64 {
        match self.curve {
            Curve::Line(_) => (self.to - self.from).abs(),
            Curve::Circle { radius, .. } => radius * (self.to - self.from).abs(),
            _ => self.nodes().map(|(_, step)| step.norm()).sum(),
        }
    }

    /// The exact span of the arc's points along a direction.
    pub fn extent(&self, direction: &Vector) -> Span {
        let height = |t: f64| self.curve.point(t).coords.dot(direction);
        let along = Span::of([self.from, self.to]);
        let ends = Span::of([height(self.from), height(self.to)]);
        let conic = |frame: &Frame, a: f64, b: f64| {
            let peak = (b * frame.y.dot(direction)).atan2(a * frame.x.dot(direction));
            let first = along.low + (peak - along.low).rem_euclid(PI);
            ends.join(Span::of([first, first + PI].into_iter().filter(|&t| along.holds(t)).map(height)))
        };
        match &self.curve {
            Curve::Line(_) => ends,
            Curve::Circle { frame, radius } => conic(frame, *radius, *radius),
            Curve::Ellipse { frame, radii } => conic(frame, radii[0], radii[1]),
            _ => {
                let rises = |t: f64| self.curve.eval(t).1.dot(direction) > 0.0;
                let breaks = self.curve.breaks(along);
                let stations: Vec<_> = breaks
                    .windows(2)
                    .flat_map(|pair| [0.0, 0.3, 0.7].map(|share| Span::new(pair[0], pair[1]).at(share)))
                    .chain([along.high])
                    .map(|t| (t, rises(t)))
                    .collect();
                let turns = stations.windows(2).filter(|pair| pair[0].1 != pair[1].1).map(|pair| {
                    let halve = |span: Span, _| {
                        if rises(span.middle()) == pair[0].1 {
                            Span::new(span.middle(), span.high)
                        } else {
                            Span::new(span.low, span.middle())
                        }
                    };
                    height((0..12).fold(Span::new(pair[0].0, pair[1].0), halve).middle())
                });
                ends.join(Span::of(turns))
            }
        }
    }

    /// Rising shares from 0 to 1 whose chords stay within `sag` of the arc and turn by at most `turn` radians.
    pub fn divide(&self, sag: f64, turn: f64, least: usize) -> Vec<f64> {
        const MOST_SEEDS: usize = 24;
        const DEEPEST: u32 = 8;
        let whole = Span::new(0.0, 1.0);
        match self.curve {
            Curve::Line(_) => even_breaks(whole, least),
            Curve::Circle { radius, .. } => {
                let step = turn.min((8.0 * sag / radius).sqrt());
                even_breaks(whole, least.max(((self.to - self.from).abs() / step - 1e-6).ceil() as usize))
            }
            _ => {
                let mut seeds = self.breaks();
                let corners = matches!(&self.curve, Curve::Spline(spline) if spline.knots.degree() == 1);
                if seeds.len() <= least {
                    seeds = seeds
                        .windows(2)
                        .flat_map(|pair| {
                            (0..least).map(move |step| Span::new(pair[0], pair[1]).at(step as f64 / least as f64))
                        })
                        .chain([1.0])
                        .collect();
                } else if !corners && seeds.len() > MOST_SEEDS {
                    // An odd stride does not fall in step with the turns of a helix.
                    let stride = (seeds.len() / MOST_SEEDS).min(7) | 1;
                    seeds = seeds[..seeds.len() - 1].iter().step_by(stride).copied().chain([1.0]).collect();
                }
                let mut shares = vec![0.0];
                let mut start = self.point(0.0);
                let mut ahead: Vec<_> = seeds[1..].iter().rev().map(|&share| (share, self.point(share), 0)).collect();
                while let Some((share, end, depth)) = ahead.pop() {
                    let half = (shares[shares.len() - 1] + share) / 2.0;
                    let (middle, slope) = self.eval(half);
                    let chord = end - start;
                    let bow = unit(chord).map_or(f64::INFINITY, |along| (middle - start).cross(&along).norm());
                    let bent =
                        bow > sag || 8.0 * bow > turn * chord.norm() || angle_between(&slope, &chord) > turn / 2.0;
                    if bent && depth < DEEPEST && (middle - start).norm() > tolerance::length(0.0) {
                        ahead.extend([(share, end, depth + 1), (half, middle, depth + 1)]);
                    } else {
                        shares.push(share);
                        start = end;
                    }
                }
                shares
            }
        }
    }
}
