//! What the forming press, the rolls and the press brake have in common.

use sidecad_features::FeatureId;

use crate::job::Job;
use crate::plan::{Operation, Remarks};
use crate::shop::{Machine, MachineKind};
use crate::work_centres;

/// The machine for some features, or else none, and they are reported. `noun` is what the report calls it.
pub fn machine_for<'a>(
    job: &Job<'a>,
    kind: MachineKind,
    noun: &str,
    features: &[FeatureId],
    remarks: &mut Remarks,
) -> Option<&'a Machine> {
    let machine = work_centres::cheapest(job, kind).map(|(_, machine)| machine);
    if machine.is_none() {
        let cause = format!("no {noun} that is up takes this sheet");
        remarks.unmade.extend(features.iter().map(|&id| job.unmade(id, &cause)));
    }
    machine
}

pub fn on_features(
    job: &Job,
    features: &[FeatureId],
    step: &str,
    description: String,
    minutes: f64,
    reason: &str,
) -> Operation {
    Operation {
        step: step.into(),
        description,
        features: job.ids_of(features.iter().copied()),
        faces: job.face_numbers(features.iter().flat_map(|&id| job.part.feature(id).nodes())),
        minutes,
        reason: reason.into(),
        ..Operation::default()
    }
}
