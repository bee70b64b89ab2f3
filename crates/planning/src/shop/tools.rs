//! The tools in the crib. An entry stands for one tool, or for a series of sizes.

use serde::Deserialize;
use sidecad_base::units::number;
use sidecad_brep::geometry::tolerance;

use super::materials::Material;
use super::workholding::Holder;

/// Millimetres: the finest step that a series may have.
const FINEST_STEP: f64 = 1e-3;
/// The share by which each size that is tried of a series lies below the last. Nearer ones cut no differently.
const SERIES_GAP: f64 = 0.1;
/// The same of a list, of which every size is tried: it only has to step past the last one.
const LIST_GAP: f64 = 1e-4;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tool {
    pub name: String,
    pub kind: ToolKind,
    pub sizes: Option<Sizes>,
    /// The cutting length as a multiple of the size.
    #[serde(default)]
    pub reach: f64,
    /// Of one tool, in place of `sizes` and `reach`: its size and its cutting length.
    pub(super) diameter: Option<f64>,
    pub(super) length: Option<f64>,
    /// Its place in the changer.
    pub number: Option<u32>,
    /// The name of the only holder that it goes in.
    pub holder: Option<String>,
    /// In place of the shop's cutting data.
    #[serde(default)]
    pub feeds: Vec<OwnFeeds>,
    /// Degrees: a drill's point, a chamfer mill's included angle, or a dovetail's angle to its floor.
    pub angle: Option<f64>,
    /// The narrowest undercut that it makes, or the room that it needs to run out past the ends of teeth.
    #[serde(default)]
    pub width: f64,
    #[serde(default = "usual_teeth")]
    pub teeth: u8,
    /// Scales the feed.
    #[serde(default = "usual_pace")]
    pub pace: f64,
}

/// How a shop runs one tool. What it leaves out comes from the cutting data.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OwnFeeds {
    /// The name of one of the shop's materials; none for all that have no row of their own.
    pub material: Option<String>,
    pub rpm: Option<f64>,
    /// Millimetres a minute: in the cut, and on the way down into it.
    pub feed: Option<f64>,
    pub plunge: Option<f64>,
    /// Millimetres, in roughing.
    pub step_down: Option<f64>,
    pub step_over: Option<f64>,
}

impl Tool {
    /// Writes a single tool as a series of one size.
    pub(super) fn spell_out(&mut self) {
        if let Some(diameter) = self.diameter.filter(|&diameter| diameter > 0.0 && self.sizes.is_none()) {
            self.sizes = Some(Sizes::List(vec![diameter]));
            self.reach = self.length.take().map_or(self.reach, |length| length / diameter);
            self.diameter = None;
        }
    }

    /// Its name in one of its sizes.
    pub fn name_in(&self, size: f64) -> String {
        let size = number(size, 3);
        match self.kind {
            ToolKind::GroovingTool | ToolKind::Broach | ToolKind::RotaryBroach | ToolKind::SlittingSaw => {
                format!("{} {size}mm", self.name)
            }
            _ => format!("{} Ø{size}", self.name),
        }
    }

    pub fn goes_in(&self, holder: &Holder, size: f64) -> bool {
        self.holder.as_ref().map_or(holder.takes(size), |name| *name == holder.name)
    }

    pub fn feeds_in(&self, material: &Material) -> Option<&OwnFeeds> {
        let for_material = |name| self.feeds.iter().find(|row| row.material.as_ref() == name);
        for_material(Some(&material.name)).or_else(|| for_material(None))
    }
}

fn usual_teeth() -> u8 {
    4
}

fn usual_pace() -> f64 {
    1.0
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ToolKind {
    FaceMill,
    EndMill,
    BallMill,
    ChamferMill,
    SlotCutter,
    ThreadMill,
    SpotDrill,
    Drill,
    Reamer,
    Tap,
    BoringBar,
    TurningTool,
    GroovingTool,
    RecessingTool,
    ThreadingTool,
    Wheel,
    Hone,
    Wire,
    Electrode,
    Hob,
    ShaperCutter,
    Knurl,
    Broach,
    RotaryBroach,
    SlittingSaw,
    Engraver,
}

impl ToolKind {
    /// As in a shop's file.
    pub fn name(self) -> String {
        super::name_in_file(self)
    }

    /// Whether it stands out of a holder, where it comes in sizes and the part does not spin.
    pub fn has_holder(self) -> bool {
        !matches!(self, Self::Hone | Self::Broach | Self::SlittingSaw)
    }

    /// Whether what it cuts has its own size.
    pub fn leaves_own_size(self) -> bool {
        matches!(
            self,
            Self::Drill | Self::Reamer | Self::Tap | Self::Hone | Self::Broach | Self::RotaryBroach | Self::SlittingSaw
        )
    }

    /// Whether it comes in sizes, of which one must be chosen.
    pub fn has_size(self) -> bool {
        use ToolKind::*;
        !matches!(self, TurningTool | ThreadingTool | Wheel | Wire | Electrode | Hob | ShaperCutter | Knurl)
    }
}

/// Diameters, but widths of a grooving tool, a broach or a slitting saw. A series with no step has every size between its ends.
#[derive(Debug, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "a list such as [6, 8], or { from = 1, to = 20, step = 0.1 }")]
pub enum Sizes {
    List(Vec<f64>),
    Series { from: f64, to: f64, step: Option<f64> },
}

impl Sizes {
    pub(super) fn are_sound(&self) -> bool {
        match *self {
            Self::List(ref sizes) => !sizes.is_empty() && sizes.iter().all(|&size| size > 0.0),
            Self::Series { from, to, step } => 0.0 < from && from <= to && step.is_none_or(|step| step >= FINEST_STEP),
        }
    }

    /// The largest size up to a limit.
    pub fn at_most(&self, limit: f64) -> Option<f64> {
        let limit = limit + tolerance::NOISE;
        match *self {
            Self::List(ref sizes) => sizes.iter().copied().filter(|&size| size <= limit).reduce(f64::max),
            Self::Series { from, to, step } => {
                let top = limit.min(to + tolerance::NOISE);
                let size = step.map_or(top, |step| from + ((top - from) / step).floor() * step);
                // Rounded, since adding up steps of 0.1 leaves noise in the last digits.
                (size >= from).then(|| (size * 1e6).round() / 1e6)
            }
        }
    }

    /// The sizes up to a limit that are worth trying, the largest first.
    pub fn downward(&self, limit: f64) -> impl Iterator<Item = f64> {
        let gap = if matches!(self, Self::List(_)) { LIST_GAP } else { SERIES_GAP };
        std::iter::successors(self.at_most(limit), move |size| self.at_most(size * (1.0 - gap)))
    }

    /// The size nearest to one that is wanted, if it is within a distance of it.
    pub fn near(&self, wanted: f64, within: f64) -> Option<f64> {
        let below = self.at_most(wanted).filter(|size| wanted - size <= within);
        let above = self.at_most(wanted + below.map_or(within, |size| wanted - size)).filter(|&size| size > wanted);
        above.or(below)
    }
}
