//! Minutes in the cut, from speeds and feeds. The figures here are typical ones, for comparing routes.

use std::f64::consts::PI;

use super::pass::Pass;
use crate::cuts::Geometry;
use crate::shop::{Machine, Material, Step, Tool, ToolKind};

/// Minutes of rapid moves to and from each cut.
pub const RAPIDS: f64 = 0.04;
/// Minutes to measure a bore, and adjust the boring head.
const BORING_HEAD_SETTING: f64 = 1.0;
/// Millimetres of cusp for each micrometre of Ra: a cusp four times as high as Ra gives that Ra.
const CUSP_PER_RA: f64 = 4e-3;

// Cutting speeds, as shares of the material's speed in milling and turning.
const FULL_SPEED: f64 = 1.0;
const DRILLING_SPEED: f64 = 0.5;
const REAMING_SPEED: f64 = 0.3;
const TAPPING_SPEED: f64 = 0.1;
const THREADING_SPEED: f64 = 0.6;
/// Of bars and blades, which are less stiff than an outside turning tool.
const SLENDER_TOOL_SPEED: f64 = 0.5;

/// Millimetres: the cutter for which a material's feed is given, and the one beyond which the feed grows no more.
const REFERENCE_CUTTER: f64 = 10.0;
const HEAVIEST_CUTTER: f64 = 20.0;
/// Millimetres. Smaller diameters count as these, so that work at the very axis still has a speed.
const SMALLEST_SPUN: f64 = 0.1;
const SMALLEST_TURNED: f64 = 1.0;

/// A drill's feed for each turn, in feeds of one tooth of a cutter of its size.
const DRILL_FEED: f64 = 3.0;
/// Millimetres.
const SPOT_DEPTH: f64 = 1.5;
/// In diameters: the length of a drill's point, and the depth past which it pecks.
const DRILL_POINT: f64 = 0.3;
const PECK_DEPTH: f64 = 3.0;
/// How often a tool runs along a thread: a tap in and out, a thread mill roughing and finishing, and a single point.
const TAP_PASSES: f64 = 2.0;
const THREAD_MILL_PASSES: f64 = 2.0;
const THREADING_PASSES: f64 = 8.0;

/// Millimetres: the nose of a turning insert, and the most that it takes off in one pass.
const NOSE_RADIUS: f64 = 0.8;
const TURNING_DEPTH: f64 = 2.0;
/// The feed for each turn in rough turning, in the material's feeds for each tooth.
const TURNING_FEED: f64 = 5.0;

// Widths of cut, in diameters.
const WIDE_STEPOVER: f64 = 0.7;
const ROUGHING_STEPOVER: f64 = 0.4;
const CHAMFER_WIDTH: f64 = 0.3;
/// Millimetres that a face mill takes off in one pass, and the most that any other cutter does.
const FACING_DEPTH: f64 = 3.0;
const MILLING_DEPTH: f64 = 12.0;
/// The step between the passes of a flat cutter on a slope, in cusps.
const SLOPE_STEP: f64 = 8.0;

/// A pass, with all that decides how long it takes.
pub struct Conditions<'a> {
    pub pass: &'a Pass<'a>,
    pub feeds: Feeds<'a>,
    pub size: Option<f64>,
}

/// A tool in a material on a machine.
pub struct Feeds<'a> {
    pub machine: &'a Machine,
    pub material: &'a Material,
    pub tool: &'a Tool,
}

impl Conditions<'_> {
    /// For each part. None if the cut or the tool lacks a size that the time depends on.
    pub fn minutes(&self) -> Option<f64> {
        let is_boring_head = self.feeds.tool.kind == ToolKind::BoringBar && !self.pass.approach.is_turned;
        let setting = if is_boring_head { BORING_HEAD_SETTING } else { 0.0 };
        Some(RAPIDS + setting + self.cutting()? / self.feeds.tool.pace + self.pass.volume * self.minutes_per_volume())
    }

    /// Zero for a tool whose time goes by depth or area.
    pub fn minutes_per_volume(&self) -> f64 {
        use ToolKind::*;
        let (feeds, diameter) = (&self.feeds, self.pass.cut.diameter.unwrap_or_default());
        match feeds.tool.kind {
            TurningTool => feeds.turning_per_volume(diameter, FULL_SPEED),
            BoringBar | GroovingTool | RecessingTool => feeds.grooving_per_volume(diameter),
            FaceMill | EndMill | BallMill | ChamferMill | SlotCutter => {
                self.size.map_or(0.0, |it| feeds.milling_per_volume(it))
            }
            Wheel | Hone | Wire | Electrode | SpotDrill | Drill | Reamer | Tap | ThreadMill | ThreadingTool => 0.0,
        }
    }

    /// But for taking the volume.
    fn cutting(&self) -> Option<f64> {
        use ToolKind::*;
        let cut = self.pass.cut;
        let pitch = cut.thread.as_ref().map(|thread| thread.pitch);
        Some(match self.feeds.tool.kind {
            Wheel | Hone | Wire | Electrode => self.feeds.machine.minutes + cut.area / self.feeds.machine.area_rate,
            SpotDrill => self.plunge(self.size?, SPOT_DEPTH, DRILLING_SPEED),
            Drill => self.drilling(self.size?, cut.depth?),
            Reamer => self.plunge(self.size?, cut.depth?, REAMING_SPEED),
            Tap => TAP_PASSES * cut.depth? / (self.feeds.rpm(self.size?, TAPPING_SPEED) * pitch?),
            ThreadMill => {
                THREAD_MILL_PASSES * PI * cut.diameter? * cut.depth? / pitch? / self.feeds.table_feed(self.size?)
            }
            ThreadingTool => THREADING_PASSES * cut.depth? / (self.feeds.rpm(cut.diameter?, THREADING_SPEED) * pitch?),
            TurningTool => self.turning(cut.diameter?, FULL_SPEED),
            BoringBar | GroovingTool | RecessingTool => self.turning(cut.diameter?, SLENDER_TOOL_SPEED),
            FaceMill | EndMill | BallMill | ChamferMill | SlotCutter => self.milling(self.size?),
        })
    }

    fn plunge(&self, size: f64, depth: f64, speed: f64) -> f64 {
        depth / (self.feeds.rpm(size, speed) * DRILL_FEED * self.feeds.chip_load(size))
    }

    fn drilling(&self, size: f64, depth: f64) -> f64 {
        let pecking = (depth / (PECK_DEPTH * size)).max(1.0).sqrt();
        self.plunge(size, depth + DRILL_POINT * size, DRILLING_SPEED) * pecking
    }

    fn turning(&self, diameter: f64, speed: f64) -> f64 {
        // A round nose leaves a cusp of the feed squared over eight times its radius.
        let feed = (8.0 * NOSE_RADIUS * self.cusp()).sqrt().min(TURNING_FEED * self.feeds.material.feed);
        self.finished_area() / (self.feeds.surface_speed(diameter, speed) * feed)
    }

    fn milling(&self, size: f64) -> f64 {
        let finishing_stepover = match (self.feeds.tool.kind, self.pass.approach.geometry) {
            (ToolKind::ChamferMill, _) => CHAMFER_WIDTH * size,
            // A ball leaves a cusp of the stepover squared over four times its diameter.
            (ToolKind::BallMill, _) => (4.0 * size * self.cusp()).sqrt(),
            (_, Geometry::Sculpted { .. } | Geometry::Bevel { .. }) => SLOPE_STEP * self.cusp(),
            _ => WIDE_STEPOVER * size,
        };
        self.finished_area() / finishing_stepover / self.feeds.table_feed(size)
    }

    /// Roughing that leaves stock makes no pass over the surface itself.
    fn finished_area(&self) -> f64 {
        let Pass { cut, step, .. } = self.pass;
        if step.cuts_to_size() || step.stage > Step::ROUGHING { cut.area } else { 0.0 }
    }

    fn cusp(&self) -> f64 {
        CUSP_PER_RA * self.pass.requirement.roughness
    }
}

impl Feeds<'_> {
    /// Minutes for each cubic millimetre that a cutter of this size takes.
    pub fn milling_per_volume(&self, size: f64) -> f64 {
        let section = if self.tool.kind == ToolKind::FaceMill {
            WIDE_STEPOVER * size * FACING_DEPTH
        } else {
            ROUGHING_STEPOVER * size * size.min(MILLING_DEPTH)
        };
        (section * self.table_feed(size) * self.tool.pace).recip()
    }

    /// The same of a bar or a blade, at a diameter of the work.
    pub fn grooving_per_volume(&self, diameter: f64) -> f64 {
        self.turning_per_volume(diameter, SLENDER_TOOL_SPEED)
    }

    pub fn facing_per_volume(&self, diameter: f64) -> f64 {
        self.turning_per_volume(diameter / 2.0, 1.0)
    }

    fn turning_per_volume(&self, diameter: f64, speed: f64) -> f64 {
        (self.surface_speed(diameter, speed) * TURNING_FEED * self.material.feed * TURNING_DEPTH * self.tool.pace)
            .recip()
    }

    /// Millimetres a minute.
    fn surface_speed(&self, diameter: f64, speed: f64) -> f64 {
        PI * diameter.max(SMALLEST_TURNED) * self.rpm(diameter, FULL_SPEED) * speed
    }

    /// At a share of the material's cutting speed, within the spindle's limit.
    fn rpm(&self, diameter: f64, speed: f64) -> f64 {
        (1000.0 * self.material.speed * speed / (PI * diameter.max(SMALLEST_SPUN))).min(self.machine.rpm)
    }

    /// Millimetres a minute.
    fn table_feed(&self, size: f64) -> f64 {
        self.rpm(size, FULL_SPEED) * f64::from(self.tool.teeth) * self.chip_load(size)
    }

    /// The feed for each tooth, which grows with the cutter.
    fn chip_load(&self, size: f64) -> f64 {
        self.material.feed * size.min(HEAVIEST_CUTTER) / REFERENCE_CUTTER
    }
}
