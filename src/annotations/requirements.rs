//! All that is asked of one body, by logical face, wherever it was said.

use std::collections::BTreeMap;

use crate::model::NodeId;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Requirements {
    pub material: Option<String>,
    /// As on the drawing, such as `harden and temper 58 HRC`.
    pub heat_treatment: Option<String>,
    pub general_tolerance: Option<GeneralTolerance>,
    /// Ra in micrometres, of every face that has none of its own.
    pub roughness: Option<f64>,
    pub datums: Vec<Datum>,
    /// Only the faces of which something is asked.
    pub faces: BTreeMap<NodeId, FaceRequirements>,
}

/// The classes of ISO 2768-1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GeneralTolerance {
    Fine,
    Medium,
    Coarse,
    VeryCoarse,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Datum {
    pub label: String,
    pub nodes: Vec<NodeId>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FaceRequirements {
    /// Ra in micrometres.
    pub roughness: Option<f64>,
    /// The finest IT grade of the face's sizes and distances: stated, from a fit, or the coarsest within their limits.
    pub grade: Option<u8>,
    pub tolerances: Vec<GeometricTolerance>,
    pub thread: Option<Thread>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct GeometricTolerance {
    pub kind: ToleranceKind,
    /// The zone's width in millimetres.
    pub value: f64,
    /// The labels of the datums that it refers to; a common datum gives each of its own.
    pub datums: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ToleranceKind {
    Straightness,
    Flatness,
    Roundness,
    Cylindricity,
    LineProfile,
    SurfaceProfile,
    Parallelism,
    Perpendicularity,
    Angularity,
    Position,
    Concentricity,
    Coaxiality,
    Symmetry,
    CircularRunout,
    TotalRunout,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Thread {
    /// Such as `M6x1` or `1/4-20 UNC`.
    pub designation: String,
    /// The major diameter and the pitch, in millimetres.
    pub diameter: f64,
    pub pitch: f64,
}
