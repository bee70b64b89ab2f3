//! What tells features of one kind apart: the shape of their section, and a flange's classes.

/// The shape of a feature's outline or section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Profile {
    /// The kind's usual or only shape, which has no name.
    Plain,
    /// It fits none of the named shapes.
    Free,
    Circular,
    Concave,
    Conical,
    Convex,
    Curved,
    Dovetail,
    External,
    Helical,
    Hexagonal,
    Internal,
    Knurl,
    Obround,
    Outer,
    Pulley,
    Raised,
    Rectangular,
    Round,
    RoundEnd,
    RoundFloor,
    Slanted,
    Spherical,
    Spline,
    SpotFace,
    Sprocket,
    Spur,
    Stepped,
    Straight,
    T,
    Tapered,
    Trapezoidal,
    Triangular,
    TwoSided,
    V,
}

impl Profile {
    /// As the protocol and queries spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Free => "free",
            Self::Circular => "circular",
            Self::Concave => "concave",
            Self::Conical => "conical",
            Self::Convex => "convex",
            Self::Curved => "curved",
            Self::Dovetail => "dovetail",
            Self::External => "external",
            Self::Helical => "helical",
            Self::Hexagonal => "hexagonal",
            Self::Internal => "internal",
            Self::Knurl => "knurl",
            Self::Obround => "obround",
            Self::Outer => "outer",
            Self::Pulley => "pulley",
            Self::Raised => "raised",
            Self::Rectangular => "rectangular",
            Self::Round => "round",
            Self::RoundEnd => "round_end",
            Self::RoundFloor => "round_floor",
            Self::Slanted => "slanted",
            Self::Spherical => "spherical",
            Self::Spline => "spline",
            Self::SpotFace => "spot_face",
            Self::Sprocket => "sprocket",
            Self::Spur => "spur",
            Self::Stepped => "stepped",
            Self::Straight => "straight",
            Self::T => "t",
            Self::Tapered => "tapered",
            Self::Trapezoidal => "trapezoidal",
            Self::Triangular => "triangular",
            Self::TwoSided => "two_sided",
            Self::V => "v",
        }
    }
}

/// A class that a flange is in, after Ghaffarishahri 2021, or what a slot is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trait {
    Planar,
    Curved,
    /// Bent through less than a right angle.
    Open,
    Perpendicular,
    /// Bent through more than a right angle.
    Closed,
    /// It stands on the web.
    Immediate,
    /// It stands on another flange.
    Return,
    Single,
    /// It is joined to a neighbouring flange.
    Conjoint,
    /// A pocket or a slot along a shaft.
    Keyway,
}

impl Trait {
    /// As the protocol spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Planar => "planar",
            Self::Curved => "curved",
            Self::Open => "open",
            Self::Perpendicular => "perpendicular",
            Self::Closed => "closed",
            Self::Immediate => "immediate",
            Self::Return => "return",
            Self::Single => "single",
            Self::Conjoint => "conjoint",
            Self::Keyway => "keyway",
        }
    }

    /// Whether it sets a flange apart from the usual one, in a way that the flange's sizes do not.
    pub(crate) fn is_unusual(self) -> bool {
        matches!(self, Self::Curved | Self::Return | Self::Conjoint)
    }
}
