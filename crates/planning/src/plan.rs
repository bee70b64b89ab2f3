//! What is said about how to make a part. Features go by their ids, and faces by their entity numbers.

use std::sync::Arc;

use serde::Serialize;
use sidecad_base::units::number;
use sidecad_brep::geometry::Vector;
use sidecad_brep::model::Mesh;
use sidecad_features::flat::BendRule;

pub use crate::blank::{Blank, Order, StockForm};
use crate::edits::Edit;
use crate::shop::{Holder, MachineKind, Tool};
pub use crate::simulation::{Collision, Obstacle, Simulation, Spot};

#[derive(Clone, Debug, Serialize)]
pub struct Plan {
    pub material: PlannedMaterial,
    pub quantity: u32,
    pub currency: String,
    /// The process that is taken, and all that were weighed: that one first, and then the cheapest.
    pub process: &'static str,
    pub routes: Vec<PricedRoute>,
    pub stock: Blank,
    /// Each different bend of a sheet, as its blank was developed.
    pub bends: Vec<BendRule>,
    pub setups: Vec<Setup>,
    pub schemes: Vec<Evaluation>,
    pub notes: Remarks,
    pub precedences: Vec<Precedence>,
    pub cycles: Vec<Cycle>,
    pub material_cost: f64,
    pub simulation: Simulation,
    /// How much less some other order of the same operations might cost, by the search's own estimates.
    pub gap: f64,
    /// Whether that is nothing.
    pub proven: bool,
    /// Whether the caller, or the approved plan, has asked for them.
    pub keeps_sharp_corners: bool,
    /// Those that were made to it.
    pub edits: Vec<Edit>,
    /// Only if it is asked for, and the plan has a model of its stock.
    #[serde(skip)]
    pub history: Option<Arc<StockHistory>>,
}

#[derive(Clone, Debug, Serialize)]
pub struct PlannedMaterial {
    /// The shop's.
    pub name: String,
    /// The caller's or the drawing's own words.
    pub given: Option<String>,
    /// Grams a cubic centimetre.
    pub density: f64,
    /// Why the plan may be for the wrong material. It is among the warnings too.
    pub notice: Option<String>,
}

impl PlannedMaterial {
    /// As the stores know it.
    pub fn alloy(&self) -> &str {
        let says_more = |given: &&str| self.notice.is_none() && !given.eq_ignore_ascii_case(&self.name);
        self.given.as_deref().filter(says_more).unwrap_or(&self.name)
    }
}

/// One process from one stock, as it was weighed.
#[derive(Clone, Debug, Default, Serialize)]
pub struct PricedRoute {
    pub process: &'static str,
    /// As it is ordered.
    pub stock: String,
    /// For the batch; none where it does not make the whole part.
    pub cost: Option<f64>,
    /// Otherwise its cost is the solver's estimate, without fixtures or clearing.
    pub is_replayed: bool,
    pub is_chosen: bool,
    pub objection: Option<String>,
}

/// The operations that are done on one machine without the part being moved.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Setup {
    pub work_centre: String,
    pub machine: String,
    pub machine_kind: Option<MachineKind>,
    /// The side of the part that is up, or out of the chuck, by name and as a direction.
    pub side: String,
    #[serde(skip)]
    pub direction: Option<Vector>,
    pub holding: Holding,
    /// What it takes beside its operations, and the sums of that. All are for the batch.
    pub charges: Vec<Charge>,
    pub change_minutes: f64,
    pub change_cost: f64,
    /// By which the machine's estimates were multiplied.
    pub run_factor: f64,
    pub setup_factor: f64,
    /// Of work that goes to another firm.
    pub subcontract_days: Option<f64>,
    pub operations: Vec<Operation>,
    /// Of a set-up that machines stock, if it was asked for.
    #[serde(skip)]
    pub model: Option<Arc<StockModel>>,
}

impl Setup {
    /// For the batch.
    pub fn cost(&self) -> f64 {
        self.change_cost + self.operations.iter().map(|operation| operation.cost).sum::<f64>()
    }
}

/// Such as programming, soft jaws or the first-off.
#[derive(Clone, Debug, Serialize)]
pub struct Charge {
    pub name: String,
    pub minutes: f64,
    pub cost: f64,
}

/// The stock after every operation, in the part's coordinates.
#[derive(Debug)]
pub struct StockHistory {
    /// Its faces are indices of the surfaces.
    pub mesh: Mesh,
    pub surfaces: Vec<StockSurface>,
}

/// Triangles that come and go together, by the numbers of those operations. Zero stands for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StockSurface {
    pub added_by: u32,
    pub removed_by: u32,
    /// The one that laid the metal bare there.
    pub cut_by: u32,
    pub is_left_over: bool,
}

/// The stock as a set-up leaves it, and what holds it, in the part's coordinates.
#[derive(Debug)]
pub struct StockModel {
    /// Its faces are [`sidecad_space::FRESHLY_CUT`] where this set-up has cut it.
    pub stock: Mesh,
    /// Each solid has a face of its own. It is empty where no fixture of the shop will do.
    pub fixture: Mesh,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Holding {
    pub words: String,
    /// Its name in the shop; empty for a special one.
    pub fixture: String,
    /// The faces that the part rests on, and those that the jaws or clamps press on.
    pub locating: Vec<u64>,
    pub clamped: Vec<u64>,
    pub zero: Option<WorkZero>,
}

/// Where a set-up's program is measured from.
#[derive(Clone, Debug, Serialize)]
pub struct WorkZero {
    pub place: [f64; 3],
    pub words: String,
}

impl Holding {
    pub fn special() -> Self {
        Self { words: "In a special fixture".into(), ..Self::default() }
    }
}

/// One line of the routing sheet.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Operation {
    pub number: u32,
    pub step: String,
    pub scheme: String,
    pub description: String,
    /// How many like features the description counts; 0 where it counts none.
    #[serde(skip)]
    pub count: usize,
    pub stage: u8,
    pub features: Vec<String>,
    pub faces: Vec<u64>,
    pub tool: Tooling,
    #[serde(skip)]
    pub approach: Option<Vector>,
    /// For each part.
    pub minutes: f64,
    /// How those follow from the tool's moves, unless a planner has given them. None for work on the whole part.
    pub path: Option<Toolpath>,
    pub is_retimed: bool,
    /// For the batch, and what of that is paid to others.
    pub cost: f64,
    pub bought_in: f64,
    /// What is to be measured after it; empty if only the general tolerances hold.
    pub inspect: String,
    /// Cubic millimetres, for each part.
    pub removed_volume: f64,
    pub reason: String,
    /// Whether it repeats an operation of an approved plan.
    pub reused: bool,
    /// Whether a planner has added or changed it.
    pub edited: bool,
}

impl Operation {
    /// Takes on a path, and its minutes by a machine's factor.
    pub(crate) fn follow(&mut self, path: Toolpath, run_factor: f64) {
        self.path = Some(path);
        if !self.is_retimed {
            self.minutes = path.minutes() * run_factor;
        }
    }
}

/// The moves of one tool on one part. Lengths are millimetres. A machine that works by area has only minutes.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Toolpath {
    pub rpm: f64,
    /// Metres a minute, at the edge.
    pub speed: f64,
    /// Millimetres a minute.
    pub feed: f64,
    pub step_down: f64,
    pub step_over: f64,
    pub cut_length: f64,
    pub air_length: f64,
    /// How often it goes into the cut.
    pub entries: u32,
    pub cutting_minutes: f64,
    /// With speeding up and slowing down.
    pub air_minutes: f64,
    /// Finding a hole by hand, setting a boring head, or threading a wire.
    pub handling_minutes: f64,
    pub tool_change_minutes: f64,
}

impl Toolpath {
    /// Before the machine's factor.
    pub fn minutes(&self) -> f64 {
        self.cutting_minutes + self.air_minutes + self.handling_minutes + self.tool_change_minutes
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Tooling {
    pub name: String,
    pub kind: String,
    /// Its place in the changer, if the shop gives it one.
    pub number: Option<u32>,
    /// Zero, as the protocol has it, for a tool that comes in no sizes.
    pub diameter: f64,
    /// The cutting length that it has.
    pub reach: f64,
    pub reach_needed: f64,
    pub holder: Option<Holder>,
    /// From its tip to that holder, as it is set for the set-up.
    pub stick_out: f64,
}

impl Tooling {
    pub(crate) fn of(tool: &Tool, size: Option<f64>) -> Self {
        Self {
            name: size.map_or_else(|| tool.name.clone(), |size| tool.name_in(size)),
            kind: tool.kind.name(),
            number: tool.number,
            diameter: size.unwrap_or(0.0),
            reach: size.map_or(0.0, |size| size * tool.reach),
            ..Self::default()
        }
    }
}

/// How the schemes fared for one cut.
#[derive(Clone, Debug, Serialize)]
pub struct Evaluation {
    pub features: Vec<String>,
    pub shape: &'static str,
    pub grade: u8,
    pub roughness: f64,
    pub scheme: String,
    pub candidates: Vec<Score>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Score {
    pub scheme: String,
    pub score: f64,
    pub objection: Option<String>,
}

/// What a reader must know besides the operations.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Remarks {
    pub unmade: Vec<Unmade>,
    /// The features that the stock has already.
    pub as_supplied: Vec<String>,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Unmade {
    /// Empty for faces that no feature explains, and for what is asked of the whole part.
    pub feature: String,
    pub faces: Vec<u64>,
    pub cause: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Warning {
    pub kind: WarningKind,
    pub message: String,
    /// The message for the shop floor, if the whole one names a price.
    pub without_price: Option<String>,
    pub features: Vec<String>,
    pub faces: Vec<u64>,
}

impl Warning {
    /// One that is about no face in particular.
    pub fn general(kind: WarningKind, message: String) -> Self {
        Self { kind, message, without_price: None, features: Vec::new(), faces: Vec::new() }
    }

    /// Ends its message with words about money, which the shop floor is not shown.
    pub fn with_price(self, ending: &str) -> Self {
        Self { message: format!("{}{ending}", self.message), without_price: Some(self.message), ..self }
    }

    pub fn for_the_floor(&self) -> &str {
        self.without_price.as_deref().unwrap_or(&self.message)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum WarningKind {
    Assumption,
    Cycle,
    DeepHole,
    Edm,
    Holding,
    HoleNearBend,
    OpenCallout,
    PossibleThread,
    SharpCorner,
    ThinWall,
    UnreachableFace,
}

impl WarningKind {
    /// As the protocol spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Assumption => "assumption",
            Self::Cycle => "cycle",
            Self::DeepHole => "deep_hole",
            Self::Edm => "edm",
            Self::Holding => "holding",
            Self::HoleNearBend => "hole_near_bend",
            Self::OpenCallout => "open_callout",
            Self::PossibleThread => "possible_thread",
            Self::SharpCorner => "sharp_corner",
            Self::ThinWall => "thin_wall",
            Self::UnreachableFace => "unreachable_face",
        }
    }
}

/// Between two operations' numbers.
#[derive(Clone, Debug, Serialize)]
pub struct Precedence {
    pub before: u32,
    pub after: u32,
    pub reason: String,
    /// Whether the part cannot be made in the other order. Otherwise it is good practice.
    pub is_binding: bool,
}

/// Operations that must each come before the next, and the last before the first.
#[derive(Clone, Debug, Serialize)]
pub struct Cycle {
    pub operations: Vec<u32>,
    pub broken_rule: String,
}

impl Plan {
    /// Whether it makes all of the part, and its replay is clean.
    pub fn is_verified(&self) -> bool {
        self.simulation.is_sound && self.notes.unmade.is_empty()
    }

    /// What a reader must know before the price.
    pub fn verdict(&self) -> String {
        let left = match self.simulation.leftover_volume {
            volume if volume >= 1.0 => format!(" It leaves {} mm³.", number(volume, 0)),
            _ => String::new(),
        };
        match (self.is_verified(), self.notes.unmade.is_empty()) {
            (true, _) if self.stock.form == StockForm::Sheet => {
                "Verified: cut and bent as planned, the blank makes the part, and no tool hits it or a fixture.".into()
            }
            (true, _) => {
                "Verified: cut from its stock, this route leaves the part, and no tool hits it or a fixture.".into()
            }
            (false, true) => format!(
                "Not verified: a set-up has no fixture, or something could not be replayed; see the warnings.{left}"
            ),
            (false, false) => {
                format!("INCOMPLETE: this route does not make the whole part, and its price is not the part's.{left}")
            }
        }
    }

    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.setups.iter().flat_map(|setup| &setup.operations)
    }

    /// For the batch.
    pub fn minutes(&self) -> f64 {
        let changes: f64 = self.setups.iter().map(|setup| setup.change_minutes).sum();
        changes + f64::from(self.quantity) * self.operations().map(|operation| operation.minutes).sum::<f64>()
    }

    pub fn cost(&self) -> f64 {
        self.material_cost + self.setups.iter().map(Setup::cost).sum::<f64>()
    }

    /// As the plan of one of some routes, whose price is then its own.
    pub(crate) fn among(self, process: &'static str, routes: &[PricedRoute]) -> Self {
        let mut routes = routes.to_vec();
        for route in routes.iter_mut().filter(|route| route.is_chosen) {
            route.cost = self.notes.unmade.is_empty().then(|| self.cost());
            route.objection = self.notes.unmade.first().map(|unmade| unmade.cause.clone());
        }
        Self { process, routes, ..self }
    }
}

impl Remarks {
    /// Adds a warning, or adds its features to the one that has the same words.
    pub fn warn(&mut self, warning: Warning) {
        match self.warnings.iter_mut().find(|known| known.message == warning.message) {
            Some(known) => {
                known.features.extend(warning.features);
                known.faces.extend(warning.faces);
            }
            None => self.warnings.push(warning),
        }
    }

    pub fn extend(&mut self, Self { unmade, as_supplied, warnings }: Self) {
        self.unmade.extend(unmade);
        self.as_supplied.extend(as_supplied);
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    /// Warns of something that the plan takes for granted.
    pub fn assume(&mut self, message: String) {
        self.warn(Warning::general(WarningKind::Assumption, message));
    }

    /// Reports something that is asked of the whole part and cannot be done.
    pub fn cannot(&mut self, cause: String) {
        self.unmade.push(Unmade { cause, ..Unmade::default() });
    }
}
