//! A spinning tool's profile, and how low it can come over a triangle.
//!
//! ```text
//!    │       │  holder
//!    └─┐   ┌─┘  ─┬─
//!      │   │     │ stick-out
//!      ╰─┬─╯    ─┴─
//!       tip
//! ```

use sidecad_brep::geometry::{Point, Uv, tolerance};

use crate::facets::{area_vector, sides};

/// Above its tip it is a cylinder, which stands for its shank too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cutter {
    pub radius: f64,
    pub tip: Tip,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tip {
    Flat,
    Ball,
    /// It rises by so much for each millimetre from the axis.
    Cone {
        rise: f64,
    },
}

/// How a cutter is held.
#[derive(Clone, Copy, Debug)]
pub struct Mount {
    /// From the cutter's tip to the holder's end, at most.
    pub stick_out: f64,
    pub holder_radius: f64,
}

impl Tip {
    /// From its included angle in degrees.
    pub fn pointed(angle: f64) -> Self {
        let rise = (angle / 2.0).to_radians().tan().recip();
        if rise > tolerance::ANGLE { Self::Cone { rise } } else { Self::Flat }
    }
}

impl Cutter {
    pub const fn flat(radius: f64) -> Self {
        Self { radius, tip: Tip::Flat }
    }

    /// How far above the tip its end is, at a distance from its axis.
    #[inline]
    pub fn rise_at(&self, distance: f64) -> f64 {
        match self.tip {
            Tip::Flat => 0.0,
            Tip::Ball => self.radius - (self.radius * self.radius - distance * distance).max(0.0).sqrt(),
            Tip::Cone { rise } => rise * distance,
        }
    }

    /// Larger all over by a margin, or smaller by a negative one; and how far its tip is then below this one's.
    pub(crate) fn grown(&self, margin: f64) -> (Self, f64) {
        let drop = match self.tip {
            Tip::Flat | Tip::Ball => margin,
            Tip::Cone { rise } => margin * rise.hypot(1.0),
        };
        (Self { radius: (self.radius + margin).max(0.0), ..*self }, drop)
    }

    /// The height of its tip when it rests on a triangle, with its axis along z. Minus infinity if it passes by.
    #[inline]
    pub(crate) fn rest_on(&self, triangle: [Point; 3]) -> f64 {
        self.rest_inside(triangle).unwrap_or_else(|| {
            sides(triangle).iter().map(|&side| self.rest_on_side(side)).fold(f64::NEG_INFINITY, f64::max)
        })
    }

    /// None if it would touch the triangle's plane outside the triangle.
    #[inline]
    fn rest_inside(&self, triangle: [Point; 3]) -> Option<f64> {
        let normal = area_vector(triangle);
        if normal.z.abs() <= tolerance::NOISE {
            return None;
        }
        let uphill = -normal.xy() / normal.z;
        let slope = uphill.norm();
        let distance = self.touch_at(slope, 0.0).min(self.radius);
        let touch = if slope > tolerance::NOISE { uphill * (distance / slope) } else { Uv::zeros() };
        let is_left = |[from, to]: &[Point; 2]| (to - from).xy().perp(&(touch - from.coords.xy())) * normal.z >= 0.0;
        let height = triangle[0].z + uphill.dot(&(touch - triangle[0].coords.xy())) - self.rise_at(distance);
        sides(triangle).iter().all(is_left).then_some(height)
    }

    #[inline]
    fn rest_on_side(&self, [from, to]: [Point; 2]) -> f64 {
        let (start, run) = (from.coords.xy(), (to - from).xy());
        let length = run.norm();
        if length < tolerance::NOISE {
            let distance = start.norm();
            return if distance <= self.radius { from.z.max(to.z) - self.rise_at(distance) } else { f64::NEG_INFINITY };
        }
        // Places along the side are measured from where it passes nearest to the axis.
        let (aside, first) = (start.perp(&run).abs() / length, start.dot(&run) / length);
        let half_chord = (self.radius * self.radius - aside * aside).max(0.0).sqrt();
        let (low, high) = (first.max(-half_chord), (first + length).min(half_chord));
        if aside > self.radius || low > high {
            return f64::NEG_INFINITY;
        }
        let slope = (to.z - from.z) / length;
        let along = self.touch_at(slope.abs(), aside).copysign(slope).clamp(low, high);
        from.z + slope * (along - first) - self.rise_at((along * along + aside * aside).sqrt())
    }

    /// How far uphill it touches an endless line of some slope, which passes its axis at a distance.
    #[inline]
    fn touch_at(&self, slope: f64, aside: f64) -> f64 {
        match self.tip {
            Tip::Ball => slope * ((self.radius * self.radius - aside * aside).max(0.0) / (1.0 + slope * slope)).sqrt(),
            Tip::Cone { rise } if slope < rise => aside * slope / (rise * rise - slope * slope).sqrt(),
            Tip::Flat | Tip::Cone { .. } => self.radius,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Against the highest of many points all over the triangle.
    #[test]
    fn a_cutter_rests_on_the_first_point_that_it_meets() {
        const STEPS: u32 = 300;
        let random = &mut fastrand::Rng::with_seed(1);
        for tip in [Tip::Flat, Tip::Ball, Tip::pointed(90.0), Tip::pointed(135.0)].repeat(20) {
            let cutter = Cutter { radius: 3.0, tip };
            let [a, b, c] = [(); 3].map(|()| Point::from([(); 3].map(|()| 10.0 * random.f64() - 5.0)));
            let shares = (0..=STEPS).flat_map(|s| (0..=STEPS - s).map(move |t| [s, t].map(|it| f64::from(it) / 300.0)));
            let points = shares.map(|[s, t]| a + (b - a) * s + (c - a) * t);
            let under = points.filter(|point| point.coords.xy().norm() <= cutter.radius);
            let sampled = under.map(|point| point.z - cutter.rise_at(point.coords.xy().norm())).fold(-99.0, f64::max);
            let above = cutter.rest_on([a, b, c]).max(-99.0) - sampled;
            assert!((-1e-9..0.1).contains(&above), "{tip:?} is {above} above {a} {b} {c}");
        }
    }
}
