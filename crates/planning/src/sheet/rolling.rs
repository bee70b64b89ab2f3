//! A sheet whose bends are all long curves goes through the rolls, and not to the press brake.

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

/// None if some bend is too tight, or the shop has no rolls for the sheet.
pub fn rolling(job: &Job, flat: &FlatPattern) -> Option<Setup> {
    let tightest = TIGHTEST.max(TIGHTEST_IN_THICKNESSES * flat.thickness);
    let are_long_curves = !flat.bends.is_empty() && flat.bends.iter().all(|bend| bend.radius >= tightest);
    let (_, rolls) = work_centres::cheapest(job, MachineKind::Rolls).filter(|_| are_long_curves)?;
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
