//! The shop's work centres.

use serde::Deserialize;
use sidecad_brep::geometry::Vector;

use super::materials::Material;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Machine {
    pub code: String,
    pub name: String,
    pub kind: MachineKind,
    #[serde(default)]
    pub axes: u8,
    pub travels: [f64; 3],
    pub rate: f64,
    #[serde(default)]
    pub rpm: f64,
    /// Square millimetres a minute, of a machine that saws, grinds, erodes, cuts sheet or teeth, broaches or rolls.
    #[serde(default)]
    pub area_rate: f64,
    /// For each feature, pierce or stroke.
    #[serde(default)]
    pub minutes: f64,
    /// Of a saw, a profile cutter or a drill press: the whole width of the tolerance that it holds a place to.
    #[serde(default)]
    pub holds: f64,
    /// Of the edge that a saw or a profile cutter leaves. None for the shop's usual one.
    pub roughness: Option<f64>,
    /// Of a profile cutter, in thicknesses. A narrower opening comes out tapered or burnt, and is machined instead.
    #[serde(default = "half")]
    pub narrowest: f64,
    /// The groups, materials and grades that a profile cutter does not take.
    #[serde(default)]
    not_for: Vec<String>,
    /// Of work that goes to another firm: what that charges for each batch, and the working days that it takes.
    pub subcontract: Option<Subcontract>,
    /// Real minutes over estimated ones: of its operations, and of all that it takes to set it up.
    #[serde(default = "unscaled")]
    pub run_factor: f64,
    #[serde(default = "unscaled")]
    pub setup_factor: f64,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Subcontract {
    pub lot: f64,
    pub days: f64,
}

/// Plastics that give off acid or char under a beam. No shop's file can allow them.
const NEVER_LASERED: [&str; 5] = ["PVC", "PTFE", "PCTFE", "PVDF", "FR4"];

fn half() -> f64 {
    0.5
}

fn unscaled() -> f64 {
    1.0
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum MachineKind {
    Saw,
    Mill,
    Lathe,
    SurfaceGrinder,
    CylindricalGrinder,
    Honing,
    WireEdm,
    SinkerEdm,
    Furnace,
    Laser,
    Press,
    PressBrake,
    Bench,
    Inspection,
    Waterjet,
    Plasma,
    Drill,
    GearCutter,
    Broach,
    Rolls,
    Coating,
}

impl MachineKind {
    /// As in a shop's file.
    pub fn name(self) -> String {
        super::name_in_file(self)
    }
}

impl Machine {
    /// A saw that says nothing of its cut is as coarse as the built-in one.
    pub(super) fn fill_in(&mut self) {
        let usual = super::built_in::USUAL.machines.iter().find(|usual| usual.kind == MachineKind::Saw);
        if let Some(usual) = usual.filter(|_| self.kind == MachineKind::Saw) {
            self.roughness = self.roughness.or(usual.roughness);
            self.holds = if self.holds > 0.0 { self.holds } else { usual.holds };
        }
    }

    /// Whether it spins the part, which then lies with its length along the third travel.
    pub fn spins_part(&self) -> bool {
        matches!(self.kind, MachineKind::Lathe | MachineKind::CylindricalGrinder)
    }

    pub fn has_room_for(&self, size: Vector) -> bool {
        let mut size = <[f64; 3]>::from(size);
        let mut travels = self.travels;
        if !self.spins_part() {
            size.sort_by(f64::total_cmp);
            travels.sort_by(f64::total_cmp);
        }
        size.iter().zip(travels).all(|(&size, travel)| size <= travel)
    }

    /// Whether it cuts a material, of which `given` is the drawing's name.
    pub fn cuts(&self, material: &Material, given: &str) -> bool {
        let never: &[&str] = match self.kind {
            MachineKind::Laser => &NEVER_LASERED,
            MachineKind::Plasma => &["plastic"],
            _ => &[],
        };
        let listed = self.not_for.iter().map(String::as_str);
        !never.iter().copied().chain(listed).any(|name| material.is_called(name, given))
    }

    pub fn cost(&self, minutes: f64) -> f64 {
        minutes * self.rate / 60.0
    }
}
