//! The reasons for which one operation comes before another.

/// The strongest first: of a cycle, the weakest rule gives way.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    Scheme,
    Treatment,
    StartsFrom,
    Parent,
    FaceBeforeHole,
    /// With the datum's label.
    Datum(String),
    EdgeBreak,
    MainSurface,
    FaceFirst,
    WholePart,
    Approved,
    Grip,
    Screws,
}

impl Rule {
    /// Whether the part cannot be made in the other order.
    pub fn is_binding(&self) -> bool {
        matches!(self, Self::Scheme | Self::Treatment | Self::StartsFrom)
    }

    pub fn reason(&self) -> String {
        match self {
            Self::Scheme => "rough before finish",
            Self::Treatment => "the heat treatment's place among the stages",
            Self::StartsFrom => "one cut of a feature opens the next",
            Self::Parent => "parent before child",
            Self::FaceBeforeHole => "face before hole",
            Self::Datum(label) => return format!("datum {label} first"),
            Self::EdgeBreak => "an edge is made before it is broken",
            Self::Grip => "the outside is cut while the grip is still on",
            Self::Screws => "the holes may hold the part while its outline is cut",
            Self::MainSurface => "main surface first",
            Self::FaceFirst => "the end is faced before the diameters are turned",
            Self::WholePart => "the whole part is roughed before any of it is finished",
            Self::Approved => "the order of the approved plan",
        }
        .into()
    }
}
