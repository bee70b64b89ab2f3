//! How far a tool moves, and so how long it takes. Every figure of practice comes from the shop's cutting data.

use std::f64::consts::PI;

use sidecad_space::Levels;

use super::work::Work;
use crate::job::Job;
use crate::plan::Toolpath;
use crate::shop::{CuttingData, Machine, Material, OwnFeeds, Running, Tool, ToolKind};

/// Millimetres. Smaller diameters count as this, so that work at the very axis still has a speed.
const SMALLEST_SPUN: f64 = 0.5;

/// Millimetres. Shorter cuts count as this, so that a sliver of a face has a finite time.
const SHORTEST: f64 = 0.05;

/// What a step takes out of the stock.
#[derive(Clone, Copy, Default)]
pub struct Removal {
    pub volume: f64,
    /// Only a replay knows them.
    pub levels: Option<Levels>,
}

/// A tool in a material on a machine.
pub struct Feeds<'a> {
    data: &'a CuttingData,
    running: Running,
    own: Option<&'a OwnFeeds>,
    machine: &'a Machine,
    material: &'a Material,
    tool: &'a Tool,
    /// Zero for a tool that comes in no sizes.
    size: f64,
}

/// A path, before it is timed. Lengths are millimetres.
#[derive(Default)]
struct Moves {
    rpm: f64,
    /// At which the cutting speed is taken.
    diameter: f64,
    feed: f64,
    step_down: f64,
    step_over: f64,
    cutting: f64,
    /// On the way into the cut, at the plunging feed.
    entering: f64,
    /// In the air: at the feed, and at the rapid rate.
    linking: f64,
    rapid: f64,
    entries: f64,
    /// Where the tool slows down and speeds up again.
    corners: f64,
}

impl<'a> Feeds<'a> {
    /// The machine and the tool are indices into the shop's lists.
    pub fn new(job: &Job<'a>, machine: usize, tool: usize, size: Option<f64>) -> Self {
        let (shop, material) = (job.shop, job.material);
        let (data, tool) = (&shop.cutting, &shop.tools[tool]);
        let (running, own) = (data.running(tool.kind), tool.feeds_in(material));
        Self { data, running, own, machine: &shop.machines[machine], material, tool, size: size.unwrap_or(0.0) }
    }

    /// For each part, with the machine's factor.
    pub fn minutes(&self, work: &Work, removal: Removal) -> f64 {
        self.path(work, removal).minutes() * self.machine.run_factor
    }

    pub fn path(&self, work: &Work, removal: Removal) -> Toolpath {
        use ToolKind::*;
        let moves = match self.tool.kind {
            Wheel | Hone | Wire | Electrode | Hob | ShaperCutter | Broach => return self.by_area(work),
            SpotDrill => self.plunging(work, self.data.spot_depth),
            Drill => self.drilling(work),
            Reamer | RotaryBroach | Tap => self.plunging(work, work.depth),
            BoringBar if !work.is_turned => self.boring(work, removal),
            ThreadingTool | Knurl => self.chasing(work),
            TurningTool | BoringBar | RecessingTool => self.turning(work, removal),
            GroovingTool => self.grooving(work, removal),
            SlittingSaw => self.slitting(work),
            ChamferMill if work.countersink.is_some_and(|mouth| mouth <= self.size) => self.countersinking(work),
            ThreadMill => self.thread_milling(work),
            FaceMill | EndMill | BallMill | ChamferMill | SlotCutter | Engraver => self.milling(work, removal),
        };
        let is_set = work.is_finishing && !work.is_turned;
        let handling = work.features * (self.machine.minutes + if is_set { self.running.setting } else { 0.0 });
        Toolpath { handling_minutes: handling, ..self.timed(work, moves) }
    }

    fn timed(&self, work: &Work, moves: Moves) -> Toolpath {
        let CuttingData { rapid, acceleration, travel, .. } = *self.data;
        let plunge = self.own.and_then(|own| own.plunge).unwrap_or(self.data.plunge * moves.feed);
        let rapid_length = moves.rapid + travel * work.features;
        // A rapid move starts and ends at rest. There are three to each feature, and two to each entry.
        let starts = 3.0 * work.features + 2.0 * moves.entries;
        let seconds_to_reach = |feed: f64| feed / 60.0 / acceleration;
        let accelerating = (starts * seconds_to_reach(rapid) + moves.corners * seconds_to_reach(moves.feed)) / 60.0;
        Toolpath {
            rpm: moves.rpm,
            speed: PI * moves.diameter * moves.rpm / 1000.0,
            feed: moves.feed,
            step_down: moves.step_down,
            step_over: moves.step_over,
            cut_length: moves.cutting + moves.entering,
            air_length: moves.linking + rapid_length,
            entries: moves.entries.round() as u32,
            cutting_minutes: moves.cutting / moves.feed + moves.entering / plunge,
            air_minutes: moves.linking / moves.feed + rapid_length / rapid + accelerating,
            ..Toolpath::default()
        }
    }

    fn by_area(&self, work: &Work) -> Toolpath {
        let cutting_minutes = work.area() / self.machine.area_rate / self.tool.pace;
        Toolpath { cutting_minutes, handling_minutes: work.features * self.machine.minutes, ..Toolpath::default() }
    }

    /// At the tool's cutting speed on a diameter, within the spindle's limit, and with so many millimetres a turn.
    fn spinning(&self, diameter: f64, each_turn: f64) -> Moves {
        let diameter = diameter.max(SMALLEST_SPUN);
        let usual = 1000.0 * self.material.speed * self.running.speed / (PI * diameter);
        let wanted = self.own.and_then(|own| own.rpm).unwrap_or(usual);
        // Figures that name no material were not meant for one that takes a far lower speed.
        let most =
            if self.own.is_some_and(|own| own.material.is_none()) { self.data.overspeed * usual } else { wanted };
        let rpm = wanted.min(most).min(self.machine.rpm);
        let own_feed = self.own.and_then(|own| own.feed).map(|feed| feed * rpm / wanted);
        Moves { rpm, diameter, feed: own_feed.unwrap_or(rpm * each_turn * self.tool.pace), ..Moves::default() }
    }

    /// A thread's pitch sets the feed, whatever the shop would like.
    fn at_pitch(&self, diameter: f64, each_turn: f64, pitch: Option<f64>) -> Moves {
        let moves = self.spinning(diameter, each_turn);
        Moves { feed: pitch.map_or(moves.feed, |pitch| pitch * moves.rpm), ..moves }
    }

    /// For each tooth of a cutter, or each turn of a drill. It grows with the tool.
    fn chip_load(&self) -> f64 {
        let [reference, heaviest] = self.data.cutters;
        self.material.feed * self.running.feed * self.size.min(heaviest) / reference
    }

    /// For each turn of a single point.
    fn point_feed(&self, work: &Work) -> f64 {
        let roughing = self.material.feed * self.running.feed;
        // A round nose leaves a cusp of the feed squared over eight times its radius.
        let smooth = (8.0 * self.data.nose_radius * self.cusp(work)).sqrt();
        if work.is_finishing { smooth.min(roughing * self.running.finish) } else { roughing }
    }

    /// Millimetres.
    fn cusp(&self, work: &Work) -> f64 {
        self.data.cusp * work.roughness / 1000.0
    }

    /// The depth of each level that a cutter takes.
    pub fn step_down(&self) -> f64 {
        let usual = if self.size > 0.0 { self.running.step_down * self.size } else { f64::INFINITY };
        self.own.and_then(|own| own.step_down).unwrap_or(usual.min(self.running.depth))
    }

    fn plunging(&self, work: &Work, depth: f64) -> Moves {
        let strokes = work.features * self.running.passes;
        Moves {
            cutting: strokes * depth,
            linking: strokes * self.data.clearance,
            rapid: work.features * depth,
            entries: work.features,
            ..self.at_pitch(self.size, self.chip_load(), work.pitch)
        }
    }

    /// Past its first peck, it comes right out after each further diameter.
    fn drilling(&self, work: &Work) -> Moves {
        let point = self.tool.angle.map_or(0.0, |angle| self.size / 2.0 / (angle.to_radians() / 2.0).tan());
        let moves = self.plunging(work, work.depth + point);
        let pecks = work.features * (work.depth / self.size - self.data.peck).ceil().max(0.0);
        let mean_depth = (work.depth + self.data.peck * self.size) / 2.0;
        Moves { rapid: moves.rapid + 2.0 * pecks * mean_depth, entries: moves.entries + pecks, ..moves }
    }

    /// Straight down, as a drill goes, but with a feed for each tooth.
    fn countersinking(&self, work: &Work) -> Moves {
        let moves = self.plunging(work, work.depth);
        let Moves { rpm, diameter, feed, .. } = self.spinning(self.size, self.chip_load() * f64::from(self.tool.teeth));
        Moves { rpm, diameter, feed, ..moves }
    }

    /// A bar that spins in a hole.
    fn boring(&self, work: &Work, removal: Removal) -> Moves {
        let length = work.features * work.depth;
        let on_side = removal.volume / (PI * work.diameter * length).max(SHORTEST);
        let passes = (on_side / self.running.depth).ceil().max(1.0);
        Moves {
            cutting: passes * length,
            linking: passes * work.features * self.data.clearance,
            rapid: passes * length,
            entries: passes * work.features,
            ..self.spinning(work.diameter, self.point_feed(work))
        }
    }

    /// A single point that runs along a thread or a knurl several times.
    fn chasing(&self, work: &Work) -> Moves {
        let entries = work.features * self.running.passes;
        Moves {
            cutting: entries * work.depth,
            linking: entries * self.data.clearance,
            rapid: entries * work.depth,
            entries,
            ..self.at_pitch(work.diameter, self.material.feed * self.running.feed, work.pitch)
        }
    }

    /// Passes along the profile, each of one depth of cut, with a rapid return.
    fn turning(&self, work: &Work, removal: Removal) -> Moves {
        // A face is crossed at half of its diameter, on average.
        let diameter =
            (if work.floor_area > work.area() / 2.0 { work.diameter / 2.0 } else { work.diameter }).max(SMALLEST_SPUN);
        let step_down = self.own.and_then(|own| own.step_down).unwrap_or(self.running.depth);
        let profile = (work.area() / (PI * diameter)).max(SHORTEST);
        // The stock lies in rings that grow outward, so a deep cut takes fewer passes than its volume suggests.
        let section = removal.volume / (PI * profile);
        let on_side = if work.is_enclosed {
            section / diameter
        } else {
            (diameter.powi(2) / 4.0 + section).sqrt() - diameter / 2.0
        };
        let passes = (on_side / step_down).ceil().max(1.0);
        Moves {
            step_down: on_side / passes,
            cutting: passes * profile,
            linking: passes * work.features * self.data.clearance,
            rapid: passes * profile,
            entries: passes * work.features,
            ..self.spinning(diameter + if work.is_enclosed { 0.0 } else { on_side }, self.point_feed(work))
        }
    }

    /// Plunges of the blade's width.
    fn grooving(&self, work: &Work, removal: Removal) -> Moves {
        let moves = self.spinning(work.diameter, self.material.feed * self.running.feed);
        let cutting = removal.volume / (PI * moves.diameter * self.size);
        let entries = work.features * (work.depth / self.size).ceil().max(1.0);
        Moves {
            step_over: self.size,
            cutting,
            linking: entries * self.data.clearance,
            rapid: cutting,
            entries,
            ..moves
        }
    }

    /// Passes along the slit, each with a run on and off by the saw's radius.
    fn slitting(&self, work: &Work) -> Moves {
        let (radius, passes) = (work.diameter / 2.0, (work.depth / self.running.depth).ceil().max(1.0));
        let length = passes * (work.area() / 2.0 / work.depth.max(SHORTEST) + work.features * radius);
        let each_turn = self.material.feed * self.running.feed * f64::from(self.tool.teeth);
        let step_down = work.depth / passes;
        Moves {
            step_down,
            cutting: length,
            rapid: length,
            entries: passes * work.features,
            ..self.spinning(work.diameter, each_turn)
        }
    }

    fn thread_milling(&self, work: &Work) -> Moves {
        let entries = work.features * self.running.passes;
        let turns = work.pitch.map_or(1.0, |pitch| work.depth / pitch);
        Moves {
            cutting: entries * turns * PI * work.diameter,
            rapid: entries * work.depth,
            entries,
            ..self.spinning(self.size, self.chip_load() * f64::from(self.tool.teeth))
        }
    }

    /// The bulk goes in levels, each with passes side by side. The tool also follows every wall, floor and slope, so
    /// it goes as far as the longer of the two asks.
    fn milling(&self, work: &Work, removal: Removal) -> Moves {
        let (size, step_down) = (self.size, self.step_down());
        let step_over = self.own.and_then(|own| own.step_over).unwrap_or(self.running.step_over * size);
        let levels_area = removal.levels.map_or(removal.volume / step_down, |levels| levels.area);
        let bulk = levels_area / step_over;
        let is_skimming = work.is_finishing && removal.volume <= self.data.skim * work.area();
        let follows_edge = matches!(self.tool.kind, ToolKind::ChamferMill | ToolKind::Engraver | ToolKind::SlotCutter);
        let wall_step =
            if is_skimming && !follows_edge { step_down.max(self.data.wall_step * size) } else { step_down };
        let levels = (work.depth / wall_step).ceil().max(1.0);
        let walls = work.outline * levels;
        let slopes = match self.tool.kind {
            _ if follows_edge || !work.is_finishing => 0.0,
            // A ball leaves a cusp of the step squared over four times its diameter, and a flat end leaves stairs.
            ToolKind::BallMill => work.slope_area / (4.0 * size * self.cusp(work)).sqrt(),
            _ => work.slope_area / (2.0 * self.data.cusp * self.cusp(work)),
        };
        let floors = if self.tool.kind == ToolKind::Engraver { 0.0 } else { work.floor_area / step_over };
        // In a hole the cutter's middle, which has the feed, goes round a smaller circle than the wall's.
        let orbit = if work.is_round { 1.0 - size / work.diameter.max(size + SHORTEST) } else { 1.0 };
        let cutting = orbit * bulk.max(walls + floors + slopes);

        // In a hole or a pocket the cutter stays down, and spirals or ramps from level to level.
        let stays_down = work.is_enclosed || follows_edge;
        let layers = removal.levels.filter(|_| !is_skimming).map_or(levels, |bulk| bulk.count.max(levels));
        let entries = work.features * if stays_down { 1.0 } else { layers };
        let ramps = work.is_enclosed && !work.is_round && !is_skimming && !follows_edge;
        let entering = if ramps { work.features * work.depth / self.data.ramp } else { entries * self.data.clearance };
        let layer = if levels_area > 0.0 { removal.volume / levels_area } else { step_down };
        let share = if is_skimming { self.running.finish } else { 1.0 };
        let moves = self.spinning(size, share * self.chip_load() * f64::from(self.tool.teeth));
        Moves {
            step_down: if work.outline > 0.0 && work.depth > 0.0 {
                wall_step.min(work.depth)
            } else {
                step_down.min(layer)
            },
            step_over,
            cutting,
            entering,
            // It runs on and off the work by its own width.
            linking: self.data.linking * (cutting - orbit * walls).max(0.0)
                + if stays_down { 0.0 } else { entries * size },
            rapid: entries * 2.0 * self.data.clearance,
            entries,
            corners: work.faces * levels + 2.0 * (bulk / step_over).sqrt(),
            ..moves
        }
    }
}
