//! How a shop runs its tools, and what a job takes beside its cutting. `cutting.toml` explains each field.

use foldhash::HashMap;
use serde::Deserialize;

use super::machines::MachineKind;
use super::tools::ToolKind;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Labour {
    pub first_off: f64,
    pub sample: f64,
    pub proving: f64,
    pub deburring: f64,
    pub breaking: f64,
    pub bevelling: f64,
    #[serde(default)]
    programming: HashMap<MachineKind, f64>,
}

impl Labour {
    /// Minutes for each operation.
    pub fn programming(&self, kind: MachineKind) -> f64 {
        self.programming.get(&kind).copied().unwrap_or(0.0)
    }

    /// How many parts of a batch are inspected.
    pub fn inspected(&self, quantity: u32) -> u32 {
        /// The first and the last.
        const FEWEST: u32 = 2;
        ((self.sample * f64::from(quantity)).ceil() as u32).max(FEWEST).min(quantity)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CuttingData {
    pub cutters: [f64; 2],
    pub rapid: f64,
    pub acceleration: f64,
    pub clearance: f64,
    pub travel: f64,
    pub linking: f64,
    pub ramp: f64,
    pub plunge: f64,
    pub peck: f64,
    pub spot_depth: f64,
    pub nose_radius: f64,
    pub cusp: f64,
    pub wall_step: f64,
    pub skim: f64,
    pub overspeed: f64,
    #[serde(default)]
    pub(super) tools: HashMap<ToolKind, Running>,
}

/// How one kind of tool is run.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Running {
    pub speed: f64,
    pub feed: f64,
    pub finish: f64,
    pub step_down: f64,
    pub step_over: f64,
    pub depth: f64,
    pub passes: f64,
    pub setting: f64,
}

impl Default for Running {
    fn default() -> Self {
        Self {
            speed: 1.0,
            feed: 1.0,
            finish: 1.0,
            step_down: 1.0,
            step_over: 1.0,
            depth: f64::INFINITY,
            passes: 1.0,
            setting: 0.0,
        }
    }
}

impl CuttingData {
    /// A kind that the shop leaves out is run as in the built-in shop.
    pub fn running(&self, kind: ToolKind) -> Running {
        self.tools.get(&kind).or(super::built_in::USUAL.cutting.tools.get(&kind)).copied().unwrap_or_default()
    }
}
