//! What the caller decides about a comparison.

use sidecad_base::units::Unit;

use crate::subject::BodyFace;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// One body of each model, to be compared in place of the whole models.
    pub bodies: Option<[usize; 2]>,
    pub tolerances: Tolerances,
    /// Takes the files' own coordinates instead of registering.
    pub keep_coordinates: bool,
    /// Lines parts with too few faces in common up by their overlap. No face can be followed through such a pose.
    pub takes_redesigns: bool,
    /// Faces of the reference and the target that must lie on each other, the primary datum first.
    pub pins: Vec<[BodyFace; 2]>,
}

/// The largest differences that are ignored.
#[derive(Clone, Copy, Debug)]
pub struct Tolerances {
    /// Millimetres.
    pub length: f64,
    /// Degrees.
    pub angle: f64,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self { length: 0.01, angle: 0.1 }
    }
}

impl Tolerances {
    /// Every figure but an angle is held to the tolerance of lengths.
    pub fn allow(&self, unit: Unit, difference: f64) -> bool {
        difference.abs() <= if unit == Unit::Degree { self.angle } else { self.length }
    }
}
