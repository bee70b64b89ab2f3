//! What the caller has decided already: pins, bans, machines that are down, bend allowances, and an approved plan to
//! follow.

use foldhash::HashMap;
use sidecad_brep::geometry::Vector;
use sidecad_brep::model::NodeId;
use sidecad_features::Kind;
use sidecad_features::flat::{BendRule, CheckedAllowances};

use crate::edits::Edit;
use crate::processes::{LASER, MILLING, TURNING};
use crate::shop::{Scheme, Shape, Shop, Step, ToolKind};
use crate::wording::side_name;

#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub pins: Vec<Choice>,
    pub forbidden: Vec<Choice>,
    /// By code.
    pub machines_down: Vec<String>,
    /// In place of the shop's, unless it has neither a K-factor nor a table.
    pub allowances: CheckedAllowances,
    pub precedents: Precedents,
    /// The name of the only process to plan; empty for all.
    pub route: String,
    /// Whether every corner that is drawn sharp must be so.
    pub keeps_sharp_corners: bool,
    /// They are made in this order, after those of the approved plan.
    pub edits: Vec<Edit>,
}

/// A pin or a ban. The feature and the step say where it applies, and the rest what it asks for or rules out. An empty
/// field stands for any.
#[derive(Clone, Debug, Default)]
pub struct Choice {
    pub feature: String,
    pub step: String,
    pub scheme: String,
    pub machine: String,
    pub tool: String,
    pub side: String,
}

/// How an approved plan made the counterpart of each face, in its order.
#[derive(Clone, Debug, Default)]
pub struct Precedents {
    /// Of the features that the two parts have in common. These are followed.
    pub common: HashMap<NodeId, Vec<Precedent>>,
    /// Of the features that differ. These only serve to warn of a step that has gone missing.
    pub changed: HashMap<NodeId, Vec<Precedent>>,
    /// How it developed its bends, and the shop's name for the material that it did so in.
    pub bends: Vec<BendRule>,
    pub material: String,
    /// The process that it took, or those that it may have taken.
    pub processes: Vec<String>,
    pub sharp_corners: bool,
    /// With the faces of this part.
    pub edits: Vec<Edit>,
}

impl Precedents {
    /// Those that a plan may have taken, if it does not say: a sheet was cut by laser, and all else from solid.
    pub fn processes_of(operations: &[Precedent]) -> Vec<String> {
        let is_sheet = operations.iter().any(|operation| operation.scheme.is_empty() && operation.step == "cut");
        let names: &[&str] = if is_sheet { &[LASER] } else { &[TURNING, MILLING] };
        names.iter().map(|&name| name.into()).collect()
    }
}

/// An operation of an approved plan, as it is stored.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Precedent {
    pub number: u32,
    pub faces: Vec<u64>,
    pub scheme: String,
    pub step: String,
    pub machine: String,
    pub tool: String,
    /// The side of the part that was up, or out of the chuck.
    pub pose: [f64; 3],
}

impl Precedent {
    pub fn side_up(&self) -> Vector {
        self.pose.into()
    }
}

/// A candidate for a step, in the terms that a choice uses.
pub struct Proposal<'a> {
    pub feature: &'a str,
    pub kind: &'a Kind,
    pub shape: Shape,
    pub scheme: &'a str,
    pub step: &'a Step,
    pub machine: &'a str,
    pub tool: &'a str,
    pub side_up: Vector,
}

/// The same of an operation that the replay adds, which is of no scheme.
pub struct Added<'a> {
    pub features: &'a [String],
    pub step: &'a str,
    pub machine: &'a str,
    pub tool: &'a str,
    pub tool_kind: ToolKind,
    pub side_up: Vector,
}

impl Added<'_> {
    pub const ROUGH: &'static str = "rough";
    pub const CLEAR: &'static str = "clear";
    pub const FACE: &'static str = "face";
    pub const PART_OFF: &'static str = "part off";
    const STEPS: [&'static str; 4] = [Self::ROUGH, Self::CLEAR, Self::FACE, Self::PART_OFF];
}

/// A choice that would silently do nothing.
#[derive(Debug, thiserror::Error)]
pub enum InvalidChoice {
    #[error("a choice must name a scheme, a machine, a tool or a side")]
    Empty,
    #[error("there is no {field} `{typed}`{}", hint(.nearest.as_deref()))]
    UnknownName { field: &'static str, typed: String, nearest: Option<String> },
    #[error("there is no tool `{typed}`; name one as a plan does, such as `drill Ø6.6`")]
    UnknownTool { typed: String },
    #[error("there is no side `{typed}`; name one as a plan does, such as +Z")]
    UnknownSide { typed: String },
}

fn hint(nearest: Option<&str>) -> String {
    nearest.map(|name| format!("; the nearest is `{name}`")).unwrap_or_default()
}

/// A pin on a feature names a scheme, a step or a tool that none of the feature's schemes has.
#[derive(Debug, thiserror::Error)]
#[error("what is pinned has no place in `{}`; pin a scheme for this feature that has it", .schemes.join("`, `"))]
pub struct IdlePin {
    schemes: Vec<String>,
}

impl Choices {
    /// Refuses a choice that names something that is not there. `features` are the part's ids.
    pub(crate) fn check(&self, shop: &Shop, features: &[String]) -> Result<(), InvalidChoice> {
        for code in &self.machines_down {
            check_name("machine", code, shop.machines.iter().map(|machine| &machine.code))?;
        }
        self.pins_and_bans().try_for_each(|choice| choice.check(shop, features))
    }

    fn pins_and_bans(&self) -> impl Iterator<Item = &Choice> {
        self.pins.iter().chain(&self.forbidden)
    }

    /// Whether a pin or a ban names this feature.
    pub(crate) fn single_out(&self, feature: &str) -> bool {
        self.pins_and_bans().any(|choice| names(&choice.feature, feature))
    }

    /// Checks that every pin on a feature acts on some step of the schemes that it has got.
    pub(crate) fn check_pins_on(&self, shop: &Shop, feature: &str, schemes: &[&Scheme]) -> Result<(), IdlePin> {
        let acts = |pin: &Choice| {
            if names(&pin.step, Added::CLEAR) {
                return true;
            }
            let pinned = schemes.iter().filter(|scheme| admits(&pin.scheme, &scheme.name));
            let mut steps = pinned.flat_map(|scheme| &scheme.steps);
            steps.any(|step| admits(&pin.step, &step.name) && pin.tool_suits(shop, step))
        };
        if self.pins.iter().filter(|pin| names(&pin.feature, feature)).all(acts) {
            return Ok(());
        }
        Err(IdlePin { schemes: schemes.iter().map(|scheme| scheme.name.clone()).collect() })
    }

    /// Whether a machine is down, or forbidden for everything.
    pub(crate) fn is_down(&self, machine: &str) -> bool {
        let is_outright = |ban: &&Choice| {
            [&ban.feature, &ban.step, &ban.scheme, &ban.tool, &ban.side].iter().all(|field| field.is_empty())
        };
        let banned = self.forbidden.iter().filter(is_outright).map(|ban| &ban.machine);
        self.machines_down.iter().chain(banned).any(|code| names(code, machine))
    }

    pub(crate) fn allow_added(&self, shop: &Shop, added: &Added) -> bool {
        let applies = |choice: &&Choice| {
            (choice.feature.is_empty() || added.features.iter().any(|feature| names(&choice.feature, feature)))
                && admits(&choice.step, added.step)
                && choice.scheme.is_empty()
        };
        let describes = |choice: &Choice| choice.names_equipment(added.machine, added.tool, &added.side_up);
        let binds = |pin: &&Choice| pin.tool_kind(shop).is_none_or(|kind| kind == added.tool_kind);
        self.pins.iter().filter(applies).filter(binds).all(describes)
            && !self.forbidden.iter().filter(applies).any(describes)
    }

    pub(crate) fn allow(&self, shop: &Shop, proposal: &Proposal) -> bool {
        let applies =
            |choice: &&Choice| admits(&choice.feature, proposal.feature) && admits(&choice.step, &proposal.step.name);
        let mut pins = self.pins.iter().filter(applies).filter(|pin| pin.binds(shop, proposal));
        let mut bans = self.forbidden.iter().filter(applies);
        pins.all(|pin| pin.describes(proposal)) && !bans.any(|ban| ban.describes(proposal))
    }
}

impl Choice {
    pub(crate) fn is_for(&self, feature: &str) -> bool {
        admits(&self.feature, feature)
    }

    pub(crate) fn names_machine(&self, code: &str) -> bool {
        names(&self.machine, code)
    }

    fn check(&self, shop: &Shop, features: &[String]) -> Result<(), InvalidChoice> {
        if [&self.scheme, &self.machine, &self.tool, &self.side].iter().all(|field| field.is_empty()) {
            return Err(InvalidChoice::Empty);
        }
        check_name("feature", &self.feature, features.iter().filter(|id| !id.is_empty()))?;
        check_name("machine", &self.machine, shop.machines.iter().map(|machine| &machine.code))?;
        check_name("scheme", &self.scheme, shop.schemes.iter().map(|scheme| &scheme.name))?;
        let (steps, added) = (shop.schemes.iter().flat_map(|scheme| &scheme.steps), Added::STEPS.map(String::from));
        check_name("step", &self.step, steps.map(|step| &step.name).chain(&added))?;
        if !self.tool.is_empty() && self.tool_kind(shop).is_none() {
            return Err(InvalidChoice::UnknownTool { typed: self.tool.clone() });
        }
        let is_axis = ["+x", "-x", "+y", "-y", "+z", "-z"].iter().any(|axis| admits(&self.side, axis));
        if !is_axis && !self.side.starts_with('(') {
            return Err(InvalidChoice::UnknownSide { typed: self.side.clone() });
        }
        Ok(())
    }

    /// A pinned tool binds only the steps that can use it, and a pinned scheme only the cuts that it is for. Otherwise
    /// pinning a drill would leave nothing to mill with.
    fn binds(&self, shop: &Shop, proposal: &Proposal) -> bool {
        let scheme = shop.schemes.iter().find(|scheme| names(&self.scheme, &scheme.name));
        self.tool_suits(shop, proposal.step)
            && scheme.is_none_or(|scheme| {
                scheme.is_for(proposal.shape.name()) || scheme.is_for(proposal.kind.name_in_plans())
            })
    }

    fn describes(&self, proposal: &Proposal) -> bool {
        admits(&self.scheme, proposal.scheme)
            && self.names_equipment(proposal.machine, proposal.tool, &proposal.side_up)
    }

    fn names_equipment(&self, machine: &str, tool: &str, side_up: &Vector) -> bool {
        admits(&self.machine, machine)
            && (admits(&self.tool, tool) || admits(&self.tool, without_size(tool).unwrap_or("")))
            && (self.side.is_empty() || admits(&self.side, &side_name(side_up)))
    }

    /// Whether it names no tool, or one that the step can use.
    fn tool_suits(&self, shop: &Shop, step: &Step) -> bool {
        self.tool_kind(shop).is_none_or(|kind| step.tools.contains(&kind))
    }

    fn tool_kind(&self, shop: &Shop) -> Option<ToolKind> {
        let named = |typed: &str| shop.tools.iter().find(|tool| names(typed, &tool.name));
        named(&self.tool).or_else(|| named(without_size(&self.tool)?)).map(|tool| tool.kind)
    }
}

/// `end mill` of `end mill Ø12`.
fn without_size(tool: &str) -> Option<&str> {
    tool.rsplit_once(' ').map(|(series, _)| series)
}

/// Whether what was typed is this name, in any case, and with or without its spaces and its diameter sign.
pub(crate) fn names(typed: &str, name: &str) -> bool {
    let letters = |text: &str| text.to_lowercase().replace(['ø', '⌀', ' '], "");
    !typed.is_empty() && letters(typed) == letters(name)
}

/// Whether a field of a choice is left open, or has this name.
fn admits(typed: &str, name: &str) -> bool {
    typed.is_empty() || names(typed, name)
}

fn check_name<'a>(
    field: &'static str,
    typed: &str,
    known: impl Iterator<Item = &'a String> + Clone,
) -> Result<(), InvalidChoice> {
    if typed.is_empty() || known.clone().any(|name| names(typed, name)) {
        return Ok(());
    }
    let nearest = known.min_by_key(|name| strsim::levenshtein(name, typed)).cloned();
    Err(InvalidChoice::UnknownName { field, typed: typed.into(), nearest })
}
