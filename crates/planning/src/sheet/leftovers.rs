//! What a square cut leaves on a sheet that no spindle takes. Bevels are ground at the bench, and the rest is reported.

use foldhash::HashSet;
use sidecad_annotations::GeneralTolerance;
use sidecad_base::units::number;
use sidecad_features::flat::{FlatPattern, Machining, MachiningKind};

use crate::job::Job;
use crate::machining::FacesToCut;
use crate::plan::{Operation, Remarks, Setup, Spot, Unmade};
use crate::shop::MachineKind;
use crate::work_centres;

/// Millimetres that a hand grinder needs in front of an edge.
const ROOM_TO_GRIND: f64 = 20.0;
/// In squares of the thickness, and in cubic millimetres. Where a bend's relief ends, CAD systems leave slivers below
/// both, which a file takes.
const SLIVER_AREA: f64 = 10.0;
const SLIVER_VOLUME: f64 = 0.5;

/// The grinding, and the lumps that are left. They share by area what the blank has more than the part.
pub fn finish(
    job: &Job,
    flat: &FlatPattern,
    machined: &[FacesToCut],
    remarks: &mut Remarks,
) -> (Option<Setup>, Vec<Spot>) {
    let work = &job.part.work;
    let planned: HashSet<_> = machined.iter().flat_map(|faces| &faces.nodes).collect();
    let bench = work_centres::cheapest(job, MachineKind::Bench).map(|(_, bench)| bench);
    let area = |later: &Machining| later.faces.iter().map(|&node| work.area(node)).sum::<f64>();
    let whole: f64 = flat.machining.iter().map(area).sum();
    let volume = |later: &Machining| flat.machined_volume * area(later) / whole;
    let is_fine = job.part.requirements.general_tolerance.is_some_and(GeneralTolerance::is_fine);
    let can_be_ground = |later: &&Machining| {
        let is_sliver = area(later) < SLIVER_AREA * flat.thickness.powi(2) && volume(later) < SLIVER_VOLUME;
        let is_open = |&node| work.curvature(node) >= -1.0 / ROOM_TO_GRIND && !is_hemmed_in(job, node);
        bench.is_some()
            && !job.part.has_callouts(later.faces.iter().copied())
            && (is_sliver || !is_fine && later.kind == MachiningKind::Chamfer && later.faces.iter().all(is_open))
    };
    let unplanned = flat.machining.iter().filter(|later| !later.faces.iter().any(|node| planned.contains(node)));
    let (ground, left): (Vec<_>, Vec<_>) = unplanned.partition(can_be_ground);
    let faces_of = |some: &[&Machining]| job.face_numbers(some.iter().flat_map(|later| later.faces.iter().copied()));
    if !left.is_empty() {
        let tally = MachiningKind::tally(left.iter().map(|later| later.kind));
        let cause = format!("the blank is cut square, and what that leaves is not in the route or its cost: {tally}");
        remarks.unmade.push(Unmade { feature: String::new(), faces: faces_of(&left), cause });
    }
    let grinding = bench.filter(|_| !ground.is_empty()).map(|bench| {
        let ground_area: f64 = ground.iter().map(|later| area(later)).sum();
        let operation = Operation {
            step: "bevel".into(),
            description: format!(
                "Grind {} by hand, {} mm² in all",
                MachiningKind::tally(ground.iter().map(|later| later.kind)),
                number(ground_area, 0)
            ),
            faces: faces_of(&ground),
            minutes: bench.minutes + ground_area / job.shop.labour.bevelling,
            removed_volume: ground.iter().map(|later| volume(later)).sum(),
            reason: "The blank is cut square. Nothing is asked of these edges, which usually meet in a weld.".into(),
            ..Operation::default()
        };
        work_centres::in_passing(job, bench, operation)
    });
    let spot = |later: &&Machining| Spot {
        volume: volume(later),
        place: work.inner_sample(later.faces[0]).point.into(),
        faces: job.face_numbers(later.faces.iter().copied()),
        operation: 0,
    };
    (grinding, left.iter().map(spot).collect())
}

fn is_hemmed_in(job: &Job, node: sidecad_brep::model::NodeId) -> bool {
    job.part.work.across_from(node, ROOM_TO_GRIND).is_some()
}
