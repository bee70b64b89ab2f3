//! The set-up on the press brake: an operation for each stroke.

use sidecad_base::cancel::Cancelled;
use sidecad_base::units::number;
use sidecad_features::FeatureId;
use sidecad_features::flat::FlatPattern;

use super::bending::{self, Action, Sequence, Stroke, UnmadeBend};
use super::operations;
use crate::job::Job;
use crate::plan::{Operation, Remarks, Setup, Tooling, Warning, WarningKind};
use crate::shop::{Machine, MachineKind};
use crate::work_centres;

const FLATTEN: &str = "flatten";
const JOGGLE: &str = "joggle";

pub fn bending(job: &Job, flat: &FlatPattern, remarks: &mut Remarks) -> Result<Option<Setup>, Cancelled> {
    warn_of_holes_near_bends(job, flat, remarks);
    if flat.bends.is_empty() {
        return Ok(None);
    }
    let all = features(flat, 0..flat.bends.len());
    let Some(brake) = operations::machine_for(job, MachineKind::PressBrake, "press brake", &all, remarks) else {
        // A sharp bend has no feature by which it could have been reported.
        if flat.bends.iter().any(|bend| bend.feature.is_none()) {
            remarks.cannot("no press brake that is up takes this sheet".into());
        }
        return Ok(None);
    };
    let Sequence { strokes, unmade } =
        bending::sequence(flat, job.part.recognition, &job.shop.brake, job.part.work.cancel)?;
    for UnmadeBend { bend, cause } in unmade {
        match flat.bends[bend].feature {
            Some(feature) => remarks.unmade.push(job.unmade(feature, cause)),
            None => remarks.cannot(format!("a sharp bend: {cause}")),
        }
    }
    if strokes.is_empty() {
        return Ok(None);
    }
    let tool_changes = strokes.iter().filter(|stroke| stroke.tool_change).count();
    let strokes = Vec::from_iter(strokes.into_iter().map(|stroke| operation(job, flat, brake, stroke)));
    if strokes.iter().any(is_unchecked) {
        let message = "the clearance of the strokes that close a hem or press a joggle is not checked";
        remarks.warn(Warning::general(WarningKind::Assumption, message.into()));
    }
    Ok(Some(work_centres::set_up(job, brake, tool_changes, strokes)))
}

/// Whether it is a stroke with tools that the shop's file does not describe.
pub fn is_unchecked(operation: &Operation) -> bool {
    [FLATTEN, JOGGLE].contains(&operation.step.as_str())
}

fn warn_of_holes_near_bends(job: &Job, flat: &FlatPattern, remarks: &mut Remarks) {
    for near in bending::holes_near_bends(flat) {
        let message = format!(
            "an opening is {} from a bend and may distort; keep it {} away",
            number(near.distance, 1),
            number(near.least, 1)
        );
        let nodes = [near.hole].into_iter().chain(near.bend).flat_map(|id| job.part.feature(id).nodes());
        remarks.warn(job.warning(WarningKind::HoleNearBend, message, nodes));
    }
}

fn features(flat: &FlatPattern, bends: impl IntoIterator<Item = usize>) -> Vec<FeatureId> {
    let mut features: Vec<_> = bends.into_iter().filter_map(|bend| flat.bends[bend].feature).collect();
    features.sort_unstable();
    features.dedup();
    features
}

fn operation(job: &Job, flat: &FlatPattern, brake: &Machine, stroke: Stroke) -> Operation {
    let angle = number(stroke.angle.to_degrees(), 1);
    let radius = number(flat.bends[stroke.bends[0]].radius, 2);
    let (step, hits, what) = match stroke.action {
        Action::Bend => ("bend", 1, format!("Bend {angle}° at R{radius}")),
        Action::Bump { hits } => ("bend", hits, format!("Bend {angle}° at R{radius} in {hits} hits")),
        Action::Flatten => (FLATTEN, 1, format!("Close the hem to {angle}°")),
        Action::Joggle => (JOGGLE, 1, "Press the joggle".into()),
    };
    let flip = if stroke.flip { "; turn the sheet over first" } else { "" };
    let description = format!("{what}, {} long{flip}", number(stroke.length, 1));
    let reason = match stroke.action {
        Action::Bend | Action::Bump { .. } => {
            "At this point in the order, the part clears the punch, the die and the machine."
        }
        Action::Flatten => "A hem is closed straight after it is begun. This stroke's clearance is not checked.",
        Action::Joggle => "Its two bends are too close for a V die. This stroke's clearance is not checked.",
    };
    let minutes = brake.minutes * hits as f64;
    Operation {
        tool: Tooling { name: stroke.tools, ..Tooling::default() },
        ..operations::on_features(job, &features(flat, stroke.bends), step, description, minutes, reason)
    }
}
