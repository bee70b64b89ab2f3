//! One thing that a drawing asks.

use std::fmt;

use sidecad_base::units::Units;
use sidecad_brep::model::pmi::{ControlFrame, Dimension, DimensionKind, Texture, ToleranceKind};

use crate::general::GeneralTolerance;
use crate::thread::Thread;

/// It displays as it would be typed. It is stored as its topic and its [`value`](Self::value), so [`Callout::read`]
/// must give it back from those two.
#[derive(Clone, Debug, PartialEq)]
pub enum Callout {
    Roughness(Texture),
    Dimension(Dimension),
    Tolerance(ControlFrame),
    Datum(String),
    Thread(Thread),
    Material(String),
    HeatTreatment(String),
    Coating(String),
    GeneralTolerance(GeneralTolerance),
}

/// The kinds of callout, in the order in which they are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Topic {
    Material,
    HeatTreatment,
    Coating,
    GeneralTolerance,
    Datum,
    Dimension,
    Thread,
    Tolerance,
    Roughness,
}

/// What a callout controls, such as flatness or size. A new callout replaces those that have the same key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CalloutKey {
    pub topic: Topic,
    characteristic: Option<ToleranceKind>,
    /// Whether it is a distance or an angle to another face, rather than the face's own size.
    is_between_faces: bool,
}

impl Topic {
    pub fn is_of_whole_part(self) -> bool {
        match self {
            Self::Material | Self::HeatTreatment | Self::Coating | Self::GeneralTolerance => true,
            Self::Datum | Self::Dimension | Self::Thread | Self::Tolerance | Self::Roughness => false,
        }
    }
}

impl Callout {
    pub fn topic(&self) -> Topic {
        match self {
            Self::Roughness(_) => Topic::Roughness,
            Self::Dimension(_) => Topic::Dimension,
            Self::Tolerance(_) => Topic::Tolerance,
            Self::Datum(_) => Topic::Datum,
            Self::Thread(_) => Topic::Thread,
            Self::Material(_) => Topic::Material,
            Self::HeatTreatment(_) => Topic::HeatTreatment,
            Self::Coating(_) => Topic::Coating,
            Self::GeneralTolerance(_) => Topic::GeneralTolerance,
        }
    }

    pub fn key(&self) -> CalloutKey {
        CalloutKey {
            topic: self.topic(),
            characteristic: if let Self::Tolerance(frame) = self { Some(frame.kind) } else { None },
            is_between_faces: matches!(
                self,
                Self::Dimension(Dimension { kind: DimensionKind::Distance | DimensionKind::Angle, .. })
            ),
        }
    }

    pub(crate) fn datum_label(&self) -> Option<&str> {
        if let Self::Datum(label) = self { Some(label) } else { None }
    }

    /// Its text without the word for its topic.
    pub fn value(&self) -> String {
        match self {
            Self::Datum(words) | Self::Material(words) | Self::HeatTreatment(words) | Self::Coating(words) => {
                words.clone()
            }
            Self::Roughness(_)
            | Self::Dimension(_)
            | Self::Tolerance(_)
            | Self::Thread(_)
            | Self::GeneralTolerance(_) => self.to_string(),
        }
    }

    pub fn text(&self, units: Units) -> String {
        match self {
            Self::Roughness(texture) => texture.text(),
            Self::Dimension(dimension) => dimension.text(units),
            Self::Tolerance(frame) => frame.text(units),
            Self::Datum(label) => format!("datum {label}"),
            Self::Thread(thread) => thread.text(units),
            Self::Material(name) => format!("material: {name}"),
            Self::HeatTreatment(words) => format!("heat treatment: {words}"),
            Self::Coating(words) => format!("coating: {words}"),
            Self::GeneralTolerance(class) => class.to_string(),
        }
    }
}

impl fmt::Display for Callout {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text(Units::new(false)))
    }
}

/// Adds callouts in place of those that have the same keys, and keeps the list sorted by key.
pub fn lay_over(below: &mut Vec<Callout>, above: &[Callout]) {
    below.retain(|old| above.iter().all(|new| new.key() != old.key()));
    below.extend_from_slice(above);
    below.sort_by_key(Callout::key);
}
