//! Lines and coordinate systems in space.

use nalgebra::{Isometry3, Rotation3};

use super::{Point, Vector, parallel, tolerance, unit};

/// A directed line. The direction has length one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub origin: Point,
    pub direction: Vector,
}

impl Axis {
    #[inline]
    pub fn new(origin: Point, direction: Vector) -> Self {
        Self { origin, direction }
    }

    #[inline]
    pub fn at(&self, height: f64) -> Point {
        self.origin + self.direction * height
    }

    /// How far along the line, from its origin, the point is.
    #[inline]
    pub fn height(&self, point: &Point) -> f64 {
        (point - self.origin).dot(&self.direction)
    }

    /// From the line straight out to the point.
    #[inline]
    pub fn radial(&self, point: &Point) -> Vector {
        point - self.at(self.height(point))
    }

    #[inline]
    pub fn distance(&self, point: &Point) -> f64 {
        self.radial(point).norm()
    }

    #[inline]
    pub fn reversed(&self) -> Self {
        Self::new(self.origin, -self.direction)
    }

    /// Whether both are one line, judged near `place`: files put an axis's origin anywhere along it.
    #[inline]
    pub fn is_coaxial(&self, other: &Self, place: &Point, tolerance: f64) -> bool {
        parallel(&self.direction, &other.direction) && (self.radial(place) - other.radial(place)).norm() <= tolerance
    }
}

/// A right-handed orthonormal coordinate system.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub origin: Point,
    pub x: Vector,
    pub y: Vector,
    pub z: Vector,
}

impl Frame {
    pub const WORLD: Self = Self {
        origin: Point::new(0.0, 0.0, 0.0),
        x: Vector::new(1.0, 0.0, 0.0),
        y: Vector::new(0.0, 1.0, 0.0),
        z: Vector::new(0.0, 0.0, 1.0),
    };

    /// The frame on the unit vector `z` whose x is nearest to `toward`. If that is along z, any x will do.
    pub fn new(origin: Point, z: Vector, toward: Vector) -> Self {
        let across_z =
            |hint: Vector| Some(hint - z * hint.dot(&z)).filter(|x| x.norm() > tolerance::NOISE).and_then(unit);
        let x = across_z(toward).or_else(|| across_z(Vector::ith(z.iamin(), 1.0))).unwrap_or_else(Vector::x);
        Self { origin, x, y: z.cross(&x), z }
    }

    /// Some frame whose z is the axis.
    #[inline]
    pub fn along(axis: Axis) -> Self {
        Self::new(axis.origin, axis.direction, Vector::zeros())
    }

    #[inline]
    pub fn axis(&self) -> Axis {
        Axis::new(self.origin, self.z)
    }

    /// Turned half a turn about x.
    #[inline]
    pub fn flipped(&self) -> Self {
        Self { y: -self.y, z: -self.z, ..*self }
    }

    /// Flipped, and moved to the far end of something that runs so deep below it.
    pub fn turned_over(&self, depth: f64) -> Self {
        Self { origin: self.point(0.0, 0.0, -depth), ..self.flipped() }
    }

    /// A point's coordinates in the frame.
    #[inline]
    pub fn local(&self, point: &Point) -> Vector {
        self.local_vector(&(point - self.origin))
    }

    #[inline]
    pub fn local_vector(&self, vector: &Vector) -> Vector {
        Vector::new(vector.dot(&self.x), vector.dot(&self.y), vector.dot(&self.z))
    }

    /// The point that has these coordinates in the frame.
    #[inline]
    pub fn point(&self, x: f64, y: f64, z: f64) -> Point {
        self.origin + self.x * x + self.y * y + self.z * z
    }

    /// The radial and the tangential direction at an angle about z.
    #[inline]
    pub fn spoke(&self, angle: f64) -> (Vector, Vector) {
        let (sin, cos) = angle.sin_cos();
        (self.x * cos + self.y * sin, self.y * cos - self.x * sin)
    }

    /// The motion that takes the frame's own coordinates to its parent's.
    pub fn motion(&self) -> Isometry3<f64> {
        let rotation = Rotation3::from_basis_unchecked(&[self.x, self.y, self.z]);
        Isometry3::from_parts(self.origin.into(), rotation.into())
    }
}
