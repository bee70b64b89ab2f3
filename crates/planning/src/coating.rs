//! The coatings that a drawing asks for, as the last work on a part.

use std::collections::BTreeSet;

use sidecad_annotations::FaceRequirements;
use sidecad_base::units::number;

use crate::job::Job;
use crate::plan::{Operation, Remarks, Setup};
use crate::shop::{Coating, MachineKind};
use crate::wording::{as_noted, feature_name};
use crate::work_centres;

pub const COAT: &str = "coat";

/// One for each coating. What the shop cannot have done is reported.
pub fn setups(job: &Job, remarks: &mut Remarks) -> Vec<Setup> {
    let Some(note) = &job.part.requirements.coating else { return Vec::new() };
    let (asked, unknown) = Coating::asked_in(note, &job.shop.coatings);
    for clause in unknown {
        if asked.is_empty() {
            remarks.cannot(format!("the shop has no coating for `{clause}`"));
        } else {
            remarks.assume(format!("`{clause}` names no coating of the shop, and is only passed on to the coater"));
        }
    }
    let coater = work_centres::cheapest(job, MachineKind::Coating).map(|(_, coater)| coater);
    let mut setups = Vec::new();
    for coating in asked {
        match coater {
            _ if !coating.suits(job.material) => {
                remarks.cannot(format!("`{}` is not for {}", coating.name, job.material.name))
            }
            None => remarks.cannot(format!("no coater that is up takes the part, for `{}`", coating.name)),
            Some(coater) => {
                setups.push(work_centres::in_passing(job, coater, operation(job, coating, note, coater.minutes)))
            }
        }
    }
    setups
}

fn operation(job: &Job, coating: &Coating, note: &str, minutes: f64) -> Operation {
    let part = &job.part;
    let is_fit =
        |face: &FaceRequirements| face.thread.is_some() || face.grade.is_some_and(|it| it < job.shop.rules.sheet_grade);
    let fits =
        part.recognition.features.iter().filter(|it| coating.build_up > 0.0 && part.asked_of(it.nodes()).any(is_fit));
    let masked = Vec::from_iter(BTreeSet::from_iter(fits.map(feature_name)));
    let masking = if masked.is_empty() { String::new() } else { format!("; mask {}", masked.join(", ")) };
    let square_metres = part.work.nodes().map(|node| part.work.area(node)).sum::<f64>() * 1e-6;
    Operation {
        step: COAT.into(),
        description: as_noted(&coating.name, note) + &masking,
        minutes,
        bought_in: coating.price * square_metres * f64::from(job.quantity),
        reason: format!("The drawing asks for it. Each part has {} m².", number(square_metres, 4)),
        ..Operation::default()
    }
}
