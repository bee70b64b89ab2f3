//! What holds the tools, and what holds the work.

use serde::Deserialize;
use sidecad_brep::geometry::Span;

use super::machines::MachineKind;
use super::settings::Change;

/// The most holders in a shop. Each cut's reach is worked out for every one.
pub const MOST_HOLDERS: usize = 6;

#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(deny_unknown_fields)]
pub struct Holder {
    pub name: String,
    pub diameter: f64,
    /// How far a tool stands out of it, beyond its cutting length.
    pub shank: f64,
    largest: Option<f64>,
}

impl Holder {
    /// The one holder of a shop that gives only its two sizes.
    pub(super) fn plain(diameter: f64, shank: f64) -> Self {
        Self { name: "holder".into(), diameter, shank, largest: None }
    }

    pub(super) fn takes(&self, tool_diameter: f64) -> bool {
        self.largest.is_none_or(|largest| tool_diameter <= largest)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fixture {
    pub name: String,
    pub kind: FixtureKind,
    pub on: Vec<MachineKind>,
    pub(super) holds: [f64; 2],
    #[serde(default)]
    pub jaw: Jaw,
    /// The least depth that it holds by.
    #[serde(default)]
    pub grip: f64,
    /// The diameter that passes through a chuck.
    #[serde(default)]
    pub bore: f64,
    /// The least flat underside that it holds, in mm².
    #[serde(default)]
    pub area: f64,
    /// Whether it would mark a finished face.
    #[serde(default)]
    pub marks: bool,
    #[serde(default)]
    pub minutes: Change,
    /// For each batch.
    #[serde(default)]
    pub cost: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FixtureKind {
    Vice,
    SoftJaws,
    Chuck,
    BarFeed,
    Tailstock,
    Centres,
    Flat,
    Clamps,
    Screws,
    Mandrel,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Jaw {
    #[serde(default)]
    pub width: f64,
    pub depth: f64,
    pub thickness: f64,
}

impl Fixture {
    pub fn opens_to(&self, size: f64) -> bool {
        Span::new(self.holds[0], self.holds[1]).holds(size)
    }
}
