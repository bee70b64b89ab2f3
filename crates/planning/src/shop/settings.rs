//! A shop's general practice: what it assumes, allows for, warns of, and charges for changes.

use serde::Deserialize;

/// What is planned for where nothing is asked.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Defaults {
    pub material: String,
    pub grade: u8,
    pub roughness: f64,
}

/// How much larger than the part its stock is.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Allowances {
    pub allowance: f64,
    pub vice_grip: f64,
    pub chuck_grip: f64,
    /// Between the diameters of bars that are thicker than any in the catalogue.
    pub bar_step: f64,
}

impl Allowances {
    /// On a side that is sawn or flame-cut. Even a shop that allows nothing takes a skim off it.
    pub fn on_cut_side(&self) -> f64 {
        /// Millimetres.
        const SKIM: f64 = 0.2;
        self.allowance.max(SKIM)
    }

    pub fn on_rolled_side(&self) -> f64 {
        self.on_cut_side() / 2.0
    }

    /// A bar is drawn true, and needs least.
    pub fn on_diameter(&self) -> f64 {
        self.on_rolled_side()
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rules {
    pub rough_whole_part_first: bool,
    /// None leaves it to the depth of each corner. Zero allows no radius.
    pub sharp_corner_radius: Option<f64>,
    /// The one holder of a shop that lists none.
    pub(super) holder_diameter: Option<f64>,
    pub(super) shank: Option<f64>,
    /// The largest round that is made by hand.
    #[serde(default)]
    pub edge_break: f64,
    pub deep_hole: f64,
    pub thin_wall: f64,
    pub sheet_grade: u8,
    pub sheet_zone: f64,
}

/// What it takes to go to another machine, set-up or tool.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Changes {
    pub rate: f64,
    pub machine: Change,
    pub setup: Change,
    pub tool: Change,
}

impl Changes {
    pub fn cost(&self, minutes: f64) -> f64 {
        minutes * self.rate / 60.0
    }
}

/// Minutes that are spent once a batch, and once a part.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    pub batch: f64,
    pub part: f64,
}

impl Change {
    pub fn minutes(self, quantity: u32) -> f64 {
        self.batch + self.part * f64::from(quantity)
    }
}
