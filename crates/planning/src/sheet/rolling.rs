//! A sheet whose bends are all long curves goes through the rolls, and not to the press brake.

use std::f64::consts::TAU;

use sidecad_base::units::number;
use sidecad_features::flat::{BendLine, FlatPattern};

use super::operations;
use crate::job::Job;
use crate::plan::Setup;
use crate::shop::MachineKind;
use crate::work_centres;

/// The top roll makes nothing tighter than this many thicknesses, or these millimetres.
const TIGHTEST_IN_THICKNESSES: f64 = 15.0;
const TIGHTEST: f64 = 40.0;
/// Radians.
const SAME_ANGLE: f64 = 0.01;

/// Whether the bends all curve one way, about parallel axes and by no more than a full turn. The sheet then stays clear
/// of the rolls and of itself.
fn is_one_curve(bends: &[BendLine]) -> bool {
    let axis = |bend: &BendLine| (bend.ends[1] - bend.ends[0]).normalize();
    let are_alike = |a: &BendLine, b: &BendLine| a.up == b.up && axis(a).perp(&axis(b)).abs() < SAME_ANGLE;
    bends.windows(2).all(|pair| are_alike(&pair[0], &pair[1]))
        && bends.iter().map(|bend| bend.angle).sum::<f64>() < TAU + SAME_ANGLE
}

/// None if the bends are for a press brake, or the shop has no rolls for the sheet.
pub fn rolling(job: &Job, flat: &FlatPattern) -> Option<Setup> {
    let tightest = TIGHTEST.max(TIGHTEST_IN_THICKNESSES * flat.thickness);
    let are_long_curves = !flat.bends.is_empty() && flat.bends.iter().all(|bend| bend.radius >= tightest);
    let mut brakes = job.shop.machines.iter().filter(|machine| machine.kind == MachineKind::PressBrake);
    let is_brake_pinned = brakes.any(|brake| job.choices.pins.iter().any(|pin| pin.names_machine(&brake.code)));
    if !are_long_curves || !is_one_curve(&flat.bends) || is_brake_pinned {
        return None;
    }
    let (_, rolls) = work_centres::cheapest(job, MachineKind::Rolls)?;
    let roll = |bend: &BendLine| {
        let length = (bend.ends[1] - bend.ends[0]).norm();
        let [angle, radius, wide] = [bend.angle.to_degrees(), bend.radius, length].map(|figure| number(figure, 1));
        let description = format!("Roll {angle}° at R{radius}, {wide} wide");
        let minutes = rolls.minutes + length * bend.allowance / rolls.area_rate;
        let reason = "A press brake would bump it in many hits, and leave their marks.";
        operations::on_features(job, bend.feature.as_slice(), "roll", description, minutes, reason)
    };
    Some(work_centres::set_up(job, rolls, 0, flat.bends.iter().map(roll).collect()))
}

#[cfg(test)]
mod tests {
    use sidecad_brep::geometry::Uv;

    use super::*;

    #[test]
    fn neither_a_spiral_nor_an_s_is_rolled() {
        let ends = [Uv::new(0.0, 0.0), Uv::new(0.0, 100.0)];
        let bend = |up: bool| BendLine {
            feature: None,
            ends,
            angle: TAU / 4.0,
            radius: 40.0,
            up,
            k_factor: 0.5,
            allowance: 64.0,
        };
        let is_rolled = |senses: &[bool]| is_one_curve(&Vec::from_iter(senses.iter().copied().map(bend)));
        assert_eq!([is_rolled(&[true; 4]), is_rolled(&[true; 5]), is_rolled(&[true, false])], [true, false, false]);
    }
}
