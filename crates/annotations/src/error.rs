//! Why typed words are no callout. Each message tells the writer what to put instead.

use sidecad_brep::model::pmi::{LEAST_MATERIAL, MAXIMUM_MATERIAL, ToleranceKind};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CalloutError {
    #[error("`{start}…` is longer than the limit of {limit} characters")]
    TooLong { start: String, limit: usize },
    #[error("cannot use `{text}`: {fault}")]
    Unusable { text: String, fault: CalloutFault },
    #[error("`{0}` is not {MAXIMUM_MATERIAL} or {LEAST_MATERIAL}")]
    UnknownModifier(String),
}

/// What is wrong with a callout's words.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CalloutFault {
    #[error("write a callout such as Ra 1.6, H7, ±0.05, M6, flatness 0.05, datum A or material: C45")]
    UnknownTopic,
    #[error("it names nothing")]
    Empty,
    #[error("write a class of ISO 2768 (f, m, c or v), or one figure such as ±0.1")]
    NotAGeneralTolerance,
    #[error("a datum's label is one to three letters")]
    NotADatumLabel,
    #[error("write a fit, a grade or limits, such as H7, IT8, ±0.05, 20 +0.1/0 or 19.98/20.00")]
    NotADimension,

    #[error("write a roughness such as Ra 1.6, Rz 6.3, Ra 63 µin or N7")]
    NotARoughness,
    #[error("{0} may be in microinches; write {0} µin or {0} µm")]
    RoughnessNeedsUnit(f64),
    #[error("a roughness is from {least} to {most} µm")]
    RoughnessOutOfRange { least: f64, most: f64 },

    #[error("write a geometric tolerance such as flatness 0.05 or position Ø0.1 (M) | A | B")]
    NotAGeometricTolerance,
    #[error("a zone is more than 0 and at most {most} mm wide")]
    ZoneOutOfRange { most: f64 },
    #[error("{} needs a datum", .0.name())]
    NeedsDatum(ToleranceKind),
    #[error("{} takes no datum", .0.name())]
    TakesNoDatum(ToleranceKind),
    #[error("a tolerance has at most three datums")]
    TooManyDatums,

    #[error("write a metric or unified thread, such as M6, M8x1-6H depth 12, 1/4-20 UNC or #10-32")]
    NotAThread,
    #[error("M{diameter} has no coarse pitch; give its pitch")]
    NoCoarsePitch { diameter: f64 },
    #[error("{pitch} is no pitch of M{diameter}; for a depth, write M{diameter} depth {pitch}")]
    PitchTooCoarse { diameter: f64, pitch: f64 },
    #[error("{size} {series} has {listed} threads to the inch, not {given}")]
    WrongThreadCount { size: String, series: &'static str, listed: f64, given: f64 },
    #[error("no thread has this diameter and pitch")]
    ImpossibleThread,
    #[error("the depth may be in either unit; write {0} mm or {0} in")]
    DepthNeedsUnit(f64),
    #[error("`x{0}` may be a depth or a count of holes; write `depth {0}`, or `{0}x` before the thread")]
    DepthOrCount(f64),
    #[error("a depth of {depth} mm is less than two turns of the thread; check its unit")]
    ThreadTooShallow { depth: f64 },
    #[error("it gives the thread two depths")]
    TwoDepths,
}
