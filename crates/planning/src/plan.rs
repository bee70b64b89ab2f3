//! What is said about how to make a part. Features go by their ids, and faces by their entity numbers.

use std::sync::Arc;

use serde::Serialize;
use sidecad_base::units::number;
use sidecad_brep::geometry::Vector;
use sidecad_brep::model::Mesh;
use sidecad_features::flat::BendRule;

use crate::shop::{Holder, MachineKind};
pub use crate::simulation::{Collision, Obstacle, Simulation, Spot};

#[derive(Clone, Debug, Serialize)]
pub struct Plan {
    pub material: PlannedMaterial,
    pub quantity: u32,
    pub currency: String,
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

/// The piece of stock that one part is made from.
#[derive(Clone, Debug, Serialize)]
pub struct Blank {
    pub form: StockForm,
    /// Of the box around it.
    pub size: [f64; 3],
    /// Kilograms.
    pub mass: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum StockForm {
    Block,
    Bar,
    Casting,
    Sheet,
}

impl StockForm {
    /// As the protocol spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Block => "block",
            Self::Bar => "bar",
            Self::Casting => "casting",
            Self::Sheet => "sheet",
        }
    }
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
    /// For the batch.
    pub change_minutes: f64,
    pub change_cost: f64,
    pub operations: Vec<Operation>,
    /// Of a set-up that machines stock, if it was asked for.
    #[serde(skip)]
    pub model: Option<Arc<StockModel>>,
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
    pub stage: u8,
    pub features: Vec<String>,
    pub faces: Vec<u64>,
    pub tool: Tooling,
    #[serde(skip)]
    pub approach: Option<Vector>,
    /// For each part.
    pub minutes: f64,
    /// For the batch.
    pub cost: f64,
    /// Cubic millimetres, for each part.
    pub removed_volume: f64,
    pub reason: String,
    /// Whether it repeats an operation of an approved plan.
    pub reused: bool,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Tooling {
    pub name: String,
    pub kind: String,
    /// Zero, as the protocol has it, for a tool that comes in no sizes.
    pub diameter: f64,
    /// The cutting length that it has.
    pub reach: f64,
    pub reach_needed: f64,
    pub holder: Option<Holder>,
    /// From its tip to that holder, as it is set for the set-up.
    pub stick_out: f64,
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
    pub features: Vec<String>,
    pub faces: Vec<u64>,
}

impl Warning {
    /// One that is about no face in particular.
    pub fn general(kind: WarningKind, message: String) -> Self {
        Self { kind, message, features: Vec::new(), faces: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum WarningKind {
    Assumption,
    Cycle,
    DeepHole,
    Holding,
    HoleNearBend,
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
            Self::Holding => "holding",
            Self::HoleNearBend => "hole_near_bend",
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
        let changes: f64 = self.setups.iter().map(|setup| setup.change_cost).sum();
        self.material_cost + changes + self.operations().map(|operation| operation.cost).sum::<f64>()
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

    /// Warns of something that the plan takes for granted.
    pub fn assume(&mut self, message: String) {
        self.warn(Warning::general(WarningKind::Assumption, message));
    }

    /// Reports something that is asked of the whole part and cannot be done.
    pub fn cannot(&mut self, cause: String) {
        self.unmade.push(Unmade { cause, ..Unmade::default() });
    }
}
