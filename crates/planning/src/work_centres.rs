//! The work centres that take the whole part: the furnace, the bench and inspection.

use std::collections::BTreeSet;

use foldhash::HashSet;
use sidecad_base::units::number;
use sidecad_brep::model::NodeId;

use crate::job::Job;
use crate::plan::{Operation, Remarks, Setup};
use crate::shop::{Machine, MachineKind};
use crate::wording::{as_noted, feature_name};
use crate::{charges, coating};

/// The names of the operations.
pub const DEBURR: &str = "deburr";
pub const INSPECT: &str = "inspect";

/// A feature with a callout takes this many times as long to inspect as one without.
const TOLERANCED: f64 = 5.0;
/// Radians (50°). An edge that turns less, as a chamfer's does, has no burr to speak of.
const SHARP_EDGE: f64 = 0.87;

/// The step that makes small rounds and chamfers at the bench.
pub const BREAK_EDGES: &str = "break edges";

/// The heat treatment, as one more operation of the route.
#[derive(Clone)]
pub struct HeatTreatment {
    /// An index into the shop's list.
    pub machine: usize,
    /// The last stage of machining that comes before it.
    pub after_stage: u8,
    pub setup: Setup,
}

/// The machines of a kind that are up and take the part, with their indices. The cheapest is first.
pub fn usable<'a>(job: &Job<'a>, kind: MachineKind) -> Vec<(usize, &'a Machine)> {
    let machines = job.shop.machines.iter().enumerate();
    let mut usable = Vec::from_iter(machines.filter(|(_, machine)| machine.kind == kind && job.can_use(machine)));
    usable.sort_by(|(_, a), (_, b)| a.rate.total_cmp(&b.rate));
    usable
}

pub fn cheapest<'a>(job: &Job<'a>, kind: MachineKind) -> Option<(usize, &'a Machine)> {
    usable(job, kind).into_iter().next()
}

/// Some operations on a machine, with no charges yet. Their minutes are final, and they get their costs here.
pub fn priced(job: &Job, machine: &Machine, mut operations: Vec<Operation>) -> Setup {
    for operation in &mut operations {
        operation.cost = machine.cost(operation.minutes * f64::from(job.quantity)) + operation.bought_in;
    }
    Setup {
        work_centre: machine.code.clone(),
        machine: machine.name.clone(),
        machine_kind: Some(machine.kind),
        run_factor: machine.run_factor,
        setup_factor: machine.setup_factor,
        subcontract_days: machine.subcontract.map(|it| it.days),
        operations,
        ..Setup::default()
    }
}

/// The same of operations whose minutes are estimates.
fn scaled(job: &Job, machine: &Machine, mut operations: Vec<Operation>) -> Setup {
    operations.iter_mut().for_each(|operation| operation.minutes *= machine.run_factor);
    priced(job, machine, operations)
}

/// Some operations for which a machine is set up, and has its tools changed so many times.
pub fn set_up(job: &Job, machine: &Machine, tools: usize, operations: Vec<Operation>) -> Setup {
    let mut setup = scaled(job, machine, operations);
    charges::add_move(job, machine, &mut setup);
    charges::add_setting(job, machine, tools, &mut setup);
    setup
}

/// One operation that needs no fixture and no tool, so that the only charge is the move to the machine.
pub fn in_passing(job: &Job, machine: &Machine, operation: Operation) -> Setup {
    let mut setup = scaled(job, machine, vec![operation]);
    charges::add_move(job, machine, &mut setup);
    setup
}

fn operation(step: &str, description: String, minutes: f64, reason: &str) -> Operation {
    Operation { step: step.into(), description, minutes, reason: reason.into(), ..Operation::default() }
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
    let description = as_noted(&treatment.name, note);
    let minutes = treatment.minutes / f64::from(job.quantity);
    let reason = format!("The drawing asks for it, and the shop does it after stage {after_stage}.");
    let setup = in_passing(job, furnace, operation("heat treat", description, minutes, &reason));
    Some(HeatTreatment { machine, after_stage, setup })
}

/// Deburring, coating and inspection, after some operations have worked on these faces.
pub fn finishing(job: &Job, worked: &HashSet<u64>, by_hand: &[NodeId], remarks: &mut Remarks) -> Vec<Setup> {
    let mut machine = |kind, verb| {
        let found = cheapest(job, kind).map(|(_, machine)| machine);
        if found.is_none() {
            remarks.cannot(format!("no work centre that is up can {verb} the part"));
        }
        found
    };
    let deburring = machine(MachineKind::Bench, "deburr").map(|bench| deburring(job, bench, worked, by_hand));
    let inspection = machine(MachineKind::Inspection, "inspect").map(|room| inspection(job, room));
    deburring.into_iter().chain(coating::setups(job, remarks)).chain(inspection).collect()
}

fn deburring(job: &Job, bench: &Machine, worked: &HashSet<u64>, by_hand: &[NodeId]) -> Setup {
    let body = job.part.work.body;
    let burred = body.edges.entries().filter(|&(id, edge)| {
        let mut faces = edge.uses.iter().flatten().map(|&(face, _)| body.faces[face].origin.entity);
        body.graph.turns[id] > SHARP_EDGE && faces.any(|face| worked.contains(&face))
    });
    let length = burred.fold(0.0, |sum, (_, edge)| sum + edge.curve.length());
    let description = format!("Deburr {} mm of edges", number(length, 0));
    let minutes = bench.minutes + length / job.shop.labour.deburring;
    let reason = "Cutting leaves burrs, which would falsify the measurements.";
    let deburring = operation(DEBURR, description, minutes, reason);
    let mut setup = scaled(job, bench, breaking_edges(job, by_hand).into_iter().chain([deburring]).collect());
    charges::add_move(job, bench, &mut setup);
    setup
}

fn breaking_edges(job: &Job, nodes: &[NodeId]) -> Option<Operation> {
    let (part, body) = (&job.part, job.part.work.body);
    let sides = nodes.iter().flat_map(|&node| body.graph.nodes[node].sides());
    let length = sides.map(|side| body.edges[side.coedge.edge].curve.length()).sum::<f64>() / 2.0;
    let names = BTreeSet::from_iter(
        nodes.iter().filter_map(|&node| part.owners[node]).map(|id| feature_name(part.feature(id))),
    );
    let description = format!("Break {} mm of edges by hand: {}", number(length, 0), Vec::from_iter(names).join(", "));
    let reason = "Nothing is asked of them, and a cutter might need another set-up.";
    (!nodes.is_empty()).then(|| Operation {
        features: job.owners_of(nodes.iter().copied()),
        faces: job.face_numbers(nodes.iter().copied()),
        ..operation(BREAK_EDGES, description, length / job.shop.labour.breaking, reason)
    })
}

/// Of like features with no callout, one is measured.
fn inspection(job: &Job, room: &Machine) -> Setup {
    let features = job.part.recognition.features.iter();
    let (toleranced, plain): (Vec<_>, Vec<_>) = features.partition(|it| job.part.has_callouts(it.nodes()));
    let different = HashSet::from_iter(plain.into_iter().map(|feature| feature.mention_as_cut()));
    let each = room.minutes * (different.len() as f64 + TOLERANCED * toleranced.len() as f64);
    let inspected = job.shop.labour.inspected(job.quantity);
    let sample = if inspected < job.quantity { format!(" {inspected} of the {}", job.quantity) } else { String::new() };
    let description = match toleranced.len() {
        0 => format!("Inspect{sample} to the general tolerances"),
        count => format!("Inspect{sample}, with the callouts of {count} of the features"),
    };
    let minutes = each * f64::from(inspected) / f64::from(job.quantity);
    in_passing(job, room, operation(INSPECT, description, minutes, "The part is measured as it is shipped."))
}
