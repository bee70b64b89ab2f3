//! The work centres that take the whole part: the saw, the furnace, the bench and inspection.

use sidecad_base::units::Units;
use sidecad_brep::geometry::least;

use crate::job::Job;
use crate::plan::{Blank, Operation, Remarks, Setup, StockForm};
use crate::shop::{Machine, MachineKind};
use crate::wording::capitalised;

/// A feature with a callout takes this many times as long to inspect as one without.
const TOLERANCED: f64 = 5.0;

/// The heat treatment, as one more operation of the route.
#[derive(Clone)]
pub struct HeatTreatment {
    /// An index into the shop's list.
    pub machine: usize,
    /// The last stage of machining that comes before it.
    pub after_stage: u8,
    pub setup: Setup,
}

/// The cheapest machine of a kind that is up and takes the part, with its index.
pub fn cheapest<'a>(job: &Job<'a>, kind: MachineKind) -> Option<(usize, &'a Machine)> {
    let usable =
        job.shop.machines.iter().enumerate().filter(|(_, machine)| machine.kind == kind && job.can_use(machine));
    least(usable, |(_, machine)| machine.rate)
}

/// Some operations on a machine, which get their costs here.
pub fn setup_on(job: &Job, machine: &Machine, change_minutes: f64, mut operations: Vec<Operation>) -> Setup {
    for operation in &mut operations {
        operation.cost = machine.cost(operation.minutes * f64::from(job.quantity));
    }
    Setup {
        work_centre: machine.code.clone(),
        machine: machine.name.clone(),
        machine_kind: Some(machine.kind),
        change_minutes,
        change_cost: job.shop.changes.cost(change_minutes),
        operations,
        ..Setup::default()
    }
}

/// One operation that needs no fixture and no tool, so that the only change is the move to the machine.
fn one_operation(job: &Job, machine: &Machine, step: &str, description: String, minutes: f64, reason: &str) -> Setup {
    let operation =
        Operation { step: step.into(), description, minutes, reason: reason.into(), ..Operation::default() };
    setup_on(job, machine, job.shop.changes.machine.minutes(job.quantity), vec![operation])
}

/// `area` is the section that is cut for each part.
pub fn sawing(job: &Job, &Blank { form, size, .. }: &Blank, area: f64, remarks: &mut Remarks) -> Option<Setup> {
    let Some((_, saw)) = cheapest(job, MachineKind::Saw) else {
        remarks.assume("no saw that is up takes this stock, so it is bought cut to size".into());
        return None;
    };
    let units = Units::MILLIMETRES;
    let size = if form == StockForm::Bar {
        format!("Ø{} × {}", units.length(size[0]), units.length(size[2]))
    } else {
        units.size(size)
    };
    let description = format!("Saw {} {} {size}", job.material.name, form.name());
    let reason = "The stock is the part with the shop's allowances and a grip.";
    Some(one_operation(job, saw, "saw", description, saw.minutes + area / saw.area_rate, reason))
}

/// None if the drawing asks for none, or if the shop cannot do it, which is reported.
pub fn heat_treatment(job: &Job, remarks: &mut Remarks) -> Option<HeatTreatment> {
    let note = job.part.requirements.heat_treatment.as_ref()?;
    let treatment = job.treatment?;
    let Some((machine, furnace)) = cheapest(job, MachineKind::Furnace) else {
        remarks.cannot(format!("no furnace that is up takes the part, for `{note}`"));
        return None;
    };
    let after_stage = treatment.after_stage;
    let description = format!("{}: {note}", capitalised(&treatment.name));
    let minutes = treatment.minutes / f64::from(job.quantity);
    let reason = format!("The drawing asks for it, and the shop does it after stage {after_stage}.");
    let setup = one_operation(job, furnace, "heat treat", description, minutes, &reason);
    Some(HeatTreatment { machine, after_stage, setup })
}

/// Deburring and inspection, whose times grow with the number of features.
pub fn finishing(job: &Job, remarks: &mut Remarks) -> Vec<Setup> {
    let features = &job.part.recognition.features;
    let count = features.len() as f64;
    let toleranced = features.iter().filter(|feature| job.part.has_callouts(feature.nodes())).count();
    let mut setups = Vec::new();
    let mut add = |kind, step, description, count: f64, reason| match cheapest(job, kind) {
        Some((_, machine)) => {
            setups.push(one_operation(job, machine, step, description, machine.minutes * count, reason))
        }
        None => remarks.cannot(format!("no work centre that is up can {step} the part")),
    };
    let reason = "Cutting leaves burrs, which would falsify the measurements.";
    add(MachineKind::Bench, "deburr", "Deburr all edges".into(), count, reason);
    let inspect = match toleranced {
        0 => "Inspect to the general tolerances".into(),
        _ => format!("Inspect, with the callouts of {toleranced} of the features"),
    };
    let weighted = count + (TOLERANCED - 1.0) * toleranced as f64;
    add(MachineKind::Inspection, "inspect", inspect, weighted, "The part is measured as it is shipped.");
    setups
}
