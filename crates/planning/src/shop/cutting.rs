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
    tools: HashMap<ToolKind, RunningRow>,
}

/// How one kind of tool is run.
#[derive(Clone, Copy, Debug)]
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

/// As much of it as a file gives.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct RunningRow {
    speed: Option<f64>,
    feed: Option<f64>,
    finish: Option<f64>,
    step_down: Option<f64>,
    step_over: Option<f64>,
    depth: Option<f64>,
    passes: Option<f64>,
    setting: Option<f64>,
}

impl CuttingData {
    /// A kind or a figure that the shop leaves out is as in the built-in shop.
    pub fn running(&self, kind: ToolKind) -> Running {
        let rows = [self, &super::built_in::USUAL.cutting].map(|data| data.tools.get(&kind));
        let given = |field: fn(&RunningRow) -> Option<f64>| rows.into_iter().flatten().find_map(field);
        Running {
            speed: given(|row| row.speed).unwrap_or(1.0),
            feed: given(|row| row.feed).unwrap_or(1.0),
            finish: given(|row| row.finish).unwrap_or(1.0),
            step_down: given(|row| row.step_down).unwrap_or(1.0),
            step_over: given(|row| row.step_over).unwrap_or(1.0),
            depth: given(|row| row.depth).unwrap_or(f64::INFINITY),
            passes: given(|row| row.passes).unwrap_or(1.0),
            setting: given(|row| row.setting).unwrap_or(0.0),
        }
    }

    /// The kinds that the shop has a row for.
    pub(super) fn kinds(&self) -> impl Iterator<Item = ToolKind> {
        self.tools.keys().copied()
    }
}

#[cfg(test)]
mod tests {
    use crate::shop::{JOB_SHOP, Shop, ToolKind};

    #[test]
    fn a_row_that_gives_one_figure_keeps_the_others() {
        let text = JOB_SHOP.replace("drill = { speed = 0.25, feed = 3 }", "drill = { feed = 2 }");
        let running = Shop::read(text.as_bytes()).unwrap().cutting.running(ToolKind::Drill);
        assert_eq!((running.speed, running.feed), (0.25, 2.0));
    }
}
