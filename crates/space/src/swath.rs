//! The simple volumes of which a tool's sweep is made, and where a line passes through them.

use sidecad_brep::geometry::{Aabb, Frame, Point, Span, Uv, Vector, tolerance, unit};

use crate::facets::{area_vector, sides};

const WHOLE_LINE: Span = Span { low: f64::NEG_INFINITY, high: f64::INFINITY };

/// In the coordinates of its sweep, whose z is toward the tool.
#[derive(Clone, Debug)]
pub(crate) enum Swath {
    Round(Round),
    Prism(Prism),
}

/// A cylinder or a cone along z, which may be hollow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Round {
    pub centre: Uv,
    pub heights: Span,
    /// At the low end and the high end.
    pub outer: [f64; 2],
    pub inner: Option<[f64; 2]>,
}

/// A box, with slices taken off it.
#[derive(Clone, Debug)]
pub(crate) struct Prism {
    bounds: Aabb,
    /// A point is kept if its product with each normal is at most the figure beside that.
    planes: Vec<(Vector, f64)>,
}

impl Swath {
    pub fn rod(centre: Uv, radius: f64, heights: Span) -> Self {
        Self::Round(Round { centre, heights, outer: [radius; 2], inner: None })
    }

    pub fn block(bounds: Aabb) -> Self {
        Self::Prism(Prism { bounds, planes: Vec::new() })
    }

    /// What a rod sweeps on a straight way, without its round ends.
    pub fn band([from, to]: [Uv; 2], radius: f64, heights: Span) -> Option<Self> {
        let along = unit((to - from).push(0.0))?;
        let aside = Vector::z().cross(&along);
        let [from, to] = [from.push(heights.low), to.push(heights.high)];
        let corners = [from, to].into_iter().flat_map(|end| [radius, -radius].map(|it| Point::from(end + aside * it)));
        let planes = [(along, along.dot(&to)), (-along, -along.dot(&from))];
        let flanks = [aside, -aside].map(|normal| (normal, normal.dot(&from) + radius));
        Some(Self::Prism(Prism { bounds: Aabb::of(corners), planes: [planes, flanks].concat() }))
    }

    /// All that is over a triangle up to `top`, but for `leave` on it. It is wider by `overlap`, so that no sliver
    /// stands between two.
    pub fn over(triangle: [Point; 3], leave: f64, overlap: f64, top: f64) -> Option<Self> {
        let normal = unit(area_vector(triangle)).filter(|normal| normal.z > 0.0)?;
        let mut planes = vec![(-normal, -normal.dot(&triangle[0].coords) - leave)];
        for [from, to] in sides(triangle) {
            let outward = unit((to - from).cross(&Vector::z()))?;
            planes.push((outward, outward.dot(&from.coords) + overlap));
        }
        let mut bounds = Aabb::of(triangle).grown(overlap);
        bounds.max.z = top;
        Some(Self::Prism(Prism { bounds, planes }))
    }

    /// The part of it that is above a height.
    pub fn above(&self, floor: f64) -> Option<Self> {
        match self {
            Self::Round(round) => round.between(Span::new(floor, f64::INFINITY)).map(Self::Round),
            Self::Prism(prism) => (prism.bounds.max.z > floor).then(|| {
                let mut prism = prism.clone();
                prism.bounds.min.z = prism.bounds.min.z.max(floor);
                Self::Prism(prism)
            }),
        }
    }

    pub fn lowest(&self) -> f64 {
        match self {
            Self::Round(round) => round.heights.low,
            Self::Prism(prism) => prism.bounds.min.z,
        }
    }

    /// Its box in other coordinates. `own` is its sweep's frame in those.
    pub fn bounds_in(&self, own: &Frame) -> Aabb {
        match self {
            Self::Prism(prism) => Aabb::of(prism.bounds.corners().map(|it| own.point(it.x, it.y, it.z))),
            Self::Round(Round { centre, heights, outer, .. }) => {
                let reach = own.z.map(|along| (1.0 - along * along).max(0.0).sqrt());
                let ends = [(heights.low, outer[0]), (heights.high, outer[1])].into_iter();
                Aabb::of(ends.flat_map(|(height, radius)| {
                    [radius, -radius].map(|radius| own.point(centre.x, centre.y, height) + reach * radius)
                }))
            }
        }
    }

    /// The stretches of the line `origin + t * direction` that are in it, as spans of t. Either may be empty.
    #[inline]
    pub fn crossing(&self, origin: &Vector, direction: &Vector) -> [Span; 2] {
        match self {
            Self::Prism(prism) => [prism.crossing(origin, direction), Span::EMPTY],
            Self::Round(round) => {
                let whole = round.crossing(round.outer, origin, direction);
                match round.inner.map(|inner| round.crossing(inner, origin, direction)) {
                    Some(hollow) if hollow.length() > 0.0 => [
                        Span::new(whole.low, hollow.low.min(whole.high)),
                        Span::new(hollow.high.max(whole.low), whole.high),
                    ],
                    _ => [whole, Span::EMPTY],
                }
            }
        }
    }

    pub fn contains(&self, point: &Vector) -> bool {
        self.crossing(point, &Vector::x()).iter().any(|span| span.holds(0.0))
    }
}

impl Round {
    /// The part of it within some heights.
    pub fn between(&self, limits: Span) -> Option<Self> {
        let heights = common(self.heights, limits);
        let at = |[low, high]: [f64; 2]| {
            [heights.low, heights.high].map(|it| low + (high - low) * (it - self.heights.low) / self.heights.length())
        };
        (heights.length() > 0.0).then(|| Self { heights, outer: at(self.outer), inner: self.inner.map(at), ..*self })
    }

    /// Smaller all over by a margin.
    pub fn shrunk(&self, margin: f64) -> Option<Self> {
        let Self { centre, heights, outer, inner } = self.between(self.heights.grown(-margin))?;
        let square_to = |[low, high]: [f64; 2]| margin * ((high - low) / heights.length()).hypot(1.0);
        let outer = outer.map(|radius| (radius - square_to(outer)).max(0.0));
        Some(Self { centre, heights, outer, inner: inner.map(|inner| inner.map(|radius| radius + square_to(inner))) })
    }

    /// Where a line is inside the solid cone that has these radii at its ends.
    #[inline]
    fn crossing(&self, [low, high]: [f64; 2], origin: &Vector, direction: &Vector) -> Span {
        let slab = within(self.heights, origin.z, direction.z);
        if slab.length() <= 0.0 {
            return Span::EMPTY;
        }
        let taper = (high - low) / self.heights.length();
        let (radius, growth) = (low + taper * (origin.z - self.heights.low), taper * direction.z);
        let (offset, across) = (origin.xy() - self.centre, direction.xy());
        // Inside, a t² + 2 b t + c is at most zero.
        let a = across.norm_squared() - growth * growth;
        let b = offset.dot(&across) - radius * growth;
        let c = offset.norm_squared() - radius * radius;
        let discriminant = b * b - a * c;
        let inside = if a.abs() < tolerance::NOISE {
            at_most(2.0 * b, -c)
        } else if a > 0.0 {
            if discriminant < 0.0 {
                return Span::EMPTY;
            }
            Span::new((-b - discriminant.sqrt()) / a, (-b + discriminant.sqrt()) / a)
        } else {
            // A line that is steeper than the cone's side leaves it through its wide end.
            let entry = (-b - discriminant.max(0.0).sqrt().copysign(growth)) / a;
            at_most(-growth.signum(), -entry * growth.signum())
        };
        common(slab, inside)
    }
}

impl Prism {
    #[inline]
    fn crossing(&self, origin: &Vector, direction: &Vector) -> Span {
        let Aabb { min, max } = self.bounds;
        let slabs = (0..3).map(|axis| within(Span::new(min[axis], max[axis]), origin[axis], direction[axis]));
        let sides =
            self.planes.iter().map(|(normal, limit)| at_most(normal.dot(direction), limit - normal.dot(origin)));
        slabs.chain(sides).fold(WHOLE_LINE, common)
    }
}

#[inline]
fn common(a: Span, b: Span) -> Span {
    Span::new(a.low.max(b.low), a.high.min(b.high))
}

/// The t for which `rate * t` is at most a limit.
#[inline]
fn at_most(rate: f64, limit: f64) -> Span {
    if rate > tolerance::NOISE {
        Span::new(f64::NEG_INFINITY, limit / rate)
    } else if rate < -tolerance::NOISE {
        Span::new(limit / rate, f64::INFINITY)
    } else if limit >= 0.0 {
        WHOLE_LINE
    } else {
        Span::EMPTY
    }
}

/// The t for which `start + rate * t` is in a span.
#[inline]
fn within(span: Span, start: f64, rate: f64) -> Span {
    common(at_most(rate, span.high - start), at_most(-rate, start - span.low))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_in_a_hollow_cone_where_its_points_are() {
        let random = &mut fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let outer = [(); 2].map(|()| 6.0 * random.f64());
            let inner = outer.map(|radius| radius * random.f64());
            let round = Round { centre: Uv::new(1.0, -1.0), heights: Span::new(-2.0, 2.0), outer, inner: Some(inner) };
            let [origin, aim] = [(); 2].map(|()| Vector::from_fn(|_, _| 6.0 * random.f64() - 3.0));
            let direction = [aim.normalize(), Vector::z(), Vector::x()][random.usize(..3)];
            let spans = Swath::Round(round).crossing(&origin, &direction);
            for along in (-100..100).map(|step| f64::from(step) / 10.0) {
                let point = origin + direction * along;
                let at = |[low, high]: [f64; 2]| low + (high - low) * (point.z + 2.0) / 4.0;
                let is_in = point.z.abs() < 2.0 && (at(inner)..at(outer)).contains(&(point.xy() - round.centre).norm());
                assert_eq!(spans.iter().any(|span| span.holds(along)), is_in, "{round:?} at {point}");
            }
        }
    }
}
