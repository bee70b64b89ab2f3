//! Rational B-spline curves and surfaces.

use nalgebra::Vector4;

use super::{Aabb, Point, Span, Uv, Vector};

/// The highest degree that can be evaluated.
pub const MAX_DEGREE: usize = 63;

/// A degree and a knot vector, with each knot repeated as often as it counts.
#[derive(Clone, Debug, PartialEq)]
pub struct Knots {
    degree: usize,
    values: Vec<f64>,
}

impl Knots {
    pub fn new(degree: usize, values: Vec<f64>, poles: usize) -> Result<Self, &'static str> {
        if !(1..=MAX_DEGREE).contains(&degree) || poles <= degree {
            Err("the spline has too few control points for its degree")
        } else if values.len() != poles + degree + 1 {
            Err("the spline's knots do not match its control points")
        } else if !values.is_sorted() || values[degree] >= values[poles] {
            Err("the spline's knots do not rise")
        } else {
            Ok(Self { degree, values })
        }
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    pub fn poles(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    pub fn span(&self) -> Span {
        Span::new(self.values[self.degree], self.values[self.poles()])
    }

    /// The distinct knots, between which the spline is one polynomial.
    pub fn breaks(&self) -> Vec<f64> {
        let mut breaks = self.values[self.degree..=self.poles()].to_vec();
        breaks.dedup();
        breaks
    }

    /// The parameter at which a control point has the most influence.
    fn greville(&self, pole: usize) -> f64 {
        self.span().clamp(self.values[pole + 1..=pole + self.degree].iter().sum::<f64>() / self.degree as f64)
    }

    /// The first control point that acts at `t`, and the values and slopes of the basis from there on.
    fn basis<const N: usize>(&self, t: f64) -> (usize, [f64; N], [f64; N]) {
        let (degree, knots, span) = (self.degree, &self.values, self.span());
        let t = span.clamp(t);
        let piece = degree + knots[degree + 1..self.poles()].partition_point(|&knot| knot <= t && knot < span.high);
        let (mut values, mut slopes) = ([0.0; N], [0.0; N]);
        values[0] = 1.0;
        for order in 1..=degree {
            let (mut carried, mut carried_slope) = (0.0, 0.0);
            for index in 0..order {
                let (right, left) = (knots[piece + index + 1], knots[piece + index + 1 - order]);
                let share = values[index] / (right - left);
                values[index] = carried + (right - t) * share;
                slopes[index] = order as f64 * (carried_slope - share);
                (carried, carried_slope) = ((t - left) * share, share);
            }
            (values[order], slopes[order]) = (carried, order as f64 * carried_slope);
        }
        (piece - degree, values, slopes)
    }
}

/// Control points, each multiplied by its weight, with the weight last.
#[derive(Clone, Debug, PartialEq)]
struct Poles(Vec<Vector4<f64>>);

impl Poles {
    fn new(points: &[Point], weights: Option<&[f64]>) -> Result<Self, &'static str> {
        if weights.is_some_and(|weights| weights.len() != points.len() || weights.iter().any(|&weight| weight <= 0.0)) {
            return Err("the spline needs one positive weight for each control point");
        }
        let weight = |index: usize| weights.map_or(1.0, |weights| weights[index]);
        Ok(Self(points.iter().enumerate().map(|(index, point)| point.to_homogeneous() * weight(index)).collect()))
    }

    fn points(&self) -> impl Iterator<Item = Point> + Clone {
        self.0.iter().map(|pole| Point::from(pole.xyz() / pole.w))
    }
}

/// The derivative of a rational function from that of its homogeneous form.
fn quotient_rule(value: &Vector4<f64>, slope: &Vector4<f64>) -> Vector {
    (slope.xyz() - value.xyz() * (slope.w / value.w)) / value.w
}

#[derive(Clone, Debug, PartialEq)]
pub struct SplineCurve {
    pub knots: Knots,
    poles: Poles,
}

impl SplineCurve {
    /// `knots` must have been made for this many points.
    pub fn new(knots: Knots, points: &[Point], weights: Option<&[f64]>) -> Result<Self, &'static str> {
        Ok(Self { knots, poles: Poles::new(points, weights)? })
    }

    /// The point and the derivative.
    pub fn eval(&self, t: f64) -> (Point, Vector) {
        if self.knots.degree < 6 { self.eval_with::<6>(t) } else { self.eval_with::<{ MAX_DEGREE + 1 }>(t) }
    }

    fn eval_with<const N: usize>(&self, t: f64) -> (Point, Vector) {
        let (first, values, slopes) = self.knots.basis::<N>(t);
        let (mut value, mut slope) = (Vector4::zeros(), Vector4::zeros());
        for (index, pole) in self.poles.0[first..=first + self.knots.degree].iter().enumerate() {
            value += pole * values[index];
            slope += pole * slopes[index];
        }
        (Point::from(value.xyz() / value.w), quotient_rule(&value, &slope))
    }

    pub fn heap_bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.poles.0) + size_of_val(&*self.knots.values)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct SplineSurface {
    pub knots: [Knots; 2],
    /// Row by row; a row has one u.
    poles: Poles,
    /// Whether the surface meets itself at the two ends of u, and of v.
    pub closed: [bool; 2],
    /// Whether the low and the high end of u, and of v, shrink to a point.
    pub pinched: [[bool; 2]; 2],
}

impl SplineSurface {
    /// `knots` must have been made for this many rows and columns.
    pub fn new(
        knots: [Knots; 2],
        points: &[Point],
        weights: Option<&[f64]>,
        tolerance: f64,
    ) -> Result<Self, &'static str> {
        let poles = Poles::new(points, weights)?;
        let mut surface = Self { knots, poles, closed: [false; 2], pinched: [[false; 2]; 2] };
        for axis in 0..2 {
            let line = |share: f64| {
                [0.0, 0.37, 0.71, 1.0].map(|along| {
                    let mut uv = Uv::zeros();
                    uv[axis] = surface.knots[axis].span().at(share);
                    uv[1 - axis] = surface.knots[1 - axis].span().at(along);
                    surface.eval(uv).0
                })
            };
            let [low, middle, high] = [0.0, 0.5, 1.0].map(line);
            let gap = |a: &[Point; 4], b: &[Point; 4]| Span::of(a.iter().zip(b).map(|(a, b)| (a - b).norm())).high;
            // A sliver's sides are near each other too, but so is its middle.
            let closed = gap(&low, &high) < tolerance && gap(&low, &middle) > 10.0 * tolerance;
            surface.closed[axis] = closed;
            surface.pinched[axis] =
                [low, high].map(|side| Aabb::of(side).diagonal() < tolerance.min(0.01 * Aabb::of(middle).diagonal()));
        }
        Ok(surface)
    }

    pub fn poles(&self) -> impl Iterator<Item = Point> + Clone {
        self.poles.points()
    }

    /// The parameters of the control point nearest to a point: a cheap start for projection.
    pub fn near(&self, point: &Point) -> Uv {
        let nearest = super::least(self.poles().enumerate(), |(_, pole)| (pole - point).norm_squared());
        let (index, columns) = (nearest.map_or(0, |(index, _)| index), self.knots[1].poles());
        Uv::new(self.knots[0].greville(index / columns), self.knots[1].greville(index % columns))
    }

    /// The point and both partial derivatives.
    pub fn eval(&self, mut uv: Uv) -> (Point, Vector, Vector) {
        for axis in (0..2).filter(|&axis| self.closed[axis]) {
            uv[axis] = self.knots[axis].span().wrap(uv[axis]);
        }
        let small = self.knots.iter().all(|knots| knots.degree < 6);
        if small { self.eval_with::<6>(uv) } else { self.eval_with::<{ MAX_DEGREE + 1 }>(uv) }
    }

    fn eval_with<const N: usize>(&self, uv: Uv) -> (Point, Vector, Vector) {
        let (first_row, u_values, u_slopes) = self.knots[0].basis::<N>(uv.x);
        let (first_column, v_values, v_slopes) = self.knots[1].basis::<N>(uv.y);
        let [mut value, mut along_u, mut along_v] = [Vector4::zeros(); 3];
        for row in 0..=self.knots[0].degree {
            let start = (first_row + row) * self.knots[1].poles() + first_column;
            let (mut sum, mut slope) = (Vector4::zeros(), Vector4::zeros());
            for (column, pole) in self.poles.0[start..=start + self.knots[1].degree].iter().enumerate() {
                sum += pole * v_values[column];
                slope += pole * v_slopes[column];
            }
            value += sum * u_values[row];
            along_u += sum * u_slopes[row];
            along_v += slope * u_values[row];
        }
        (Point::from(value.xyz() / value.w), quotient_rule(&value, &along_u), quotient_rule(&value, &along_v))
    }

    pub fn heap_bytes(&self) -> usize {
        let knots: usize = self.knots.iter().map(|knots| size_of_val(&*knots.values)).sum();
        size_of::<Self>() + size_of_val(&*self.poles.0) + knots
    }
}
