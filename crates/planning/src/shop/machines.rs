//! The shop's work centres.

use serde::Deserialize;
use sidecad_brep::geometry::Vector;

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
    /// Square millimetres a minute, of a machine that saws, grinds, erodes or cuts sheet.
    #[serde(default)]
    pub area_rate: f64,
    /// For each feature, pierce or stroke.
    #[serde(default)]
    pub minutes: f64,
    /// Real minutes over estimated ones: of its operations, and of all that it takes to set it up.
    #[serde(default = "unscaled")]
    pub run_factor: f64,
    #[serde(default = "unscaled")]
    pub setup_factor: f64,
}

fn unscaled() -> f64 {
    1.0
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, serde::Serialize)]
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
}

impl MachineKind {
    /// As in a shop's file.
    pub fn name(self) -> String {
        super::name_in_file(self)
    }
}

impl Machine {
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

    pub fn cost(&self, minutes: f64) -> f64 {
        minutes * self.rate / 60.0
    }
}
