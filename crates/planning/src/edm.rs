//! Says where a plan leaves a radius in a corner that is drawn sharp, and where it resorts to EDM. Both have their price.

use sidecad_base::units::number;
use sidecad_brep::geometry::least;

use crate::job::Job;
use crate::plan::{Plan, Setup, Warning, WarningKind};
use crate::replay::Replay;
use crate::setups::Assignment;
use crate::shop::{MachineKind, ToolKind};
use crate::{charges, cuts, schemes};

pub fn announce(job: &Job, replay: &Replay, plan: &mut Plan) {
    let warnings = Vec::from_iter(rounded_corners(job, replay).into_iter().chain(erosion(plan)));
    plan.notes.warnings.extend(warnings);
}

fn rounded_corners(job: &Job, replay: &Replay) -> Option<Warning> {
    let (mut radii, mut nodes, mut machines, mut cost) = (Vec::new(), Vec::new(), Vec::new(), Some(0.0));
    let tasks = replay.visits().flat_map(|done| &done.visit.tasks);
    for task in tasks.filter(|task| task.is_final() && !task.is_second_half()) {
        for Assignment { element, candidate, .. } in &task.assignments {
            let is_cutter = matches!(job.shop.tools[candidate.tool].kind, ToolKind::EndMill | ToolKind::BallMill);
            if !is_cutter || element.has_eroded_corners() {
                continue;
            }
            for (feature, cut) in element.features.iter().zip(element.cuts()) {
                let Some(corners) = cuts::corners_of(job.access(), cut) else { continue };
                radii.push(task.operation.tool.diameter / 2.0);
                let method = schemes::choose(job, feature.id, &corners, false).ok();
                let candidates = method.iter().flat_map(|method| &method.shortlists[0].candidates);
                let cheapest = least(candidates, |candidate| candidate.cost(job));
                machines.extend(cheapest.map(|candidate| candidate.machine));
                cost = cost.zip(cheapest).map(|(sum, candidate)| sum + candidate.cost(job));
                nodes.extend(corners.nodes);
            }
        }
    }
    radii.sort_by(f64::total_cmp);
    radii.dedup();
    machines.sort_unstable();
    machines.dedup();
    let radii = Vec::from_iter(radii.iter().map(|&radius| format!("R{}", number(radius, 2)))).join(", ");
    let sharp = match cost.map(|cost| cost + machines.len() as f64 * charges::of_changes(job).iter().sum::<f64>()) {
        Some(cost) => format!("; EDM would make them sharp for about {} {} more", number(cost, 0), job.shop.currency),
        None => "; no EDM of the shop can make them all sharp".into(),
    };
    let message = format!("inside corners that are drawn sharp are left with {radii}");
    (!nodes.is_empty()).then(|| job.warning(WarningKind::SharpCorner, message, nodes).with_price(&sharp))
}

fn erosion(plan: &Plan) -> Option<Warning> {
    let is_edm = |setup: &&Setup| matches!(setup.machine_kind, Some(MachineKind::WireEdm | MachineKind::SinkerEdm));
    let operations = Vec::from_iter(plan.setups.iter().filter(is_edm).flat_map(|setup| &setup.operations));
    let message = format!(
        "EDM makes what no cutter of the shop does, in operation {}. It takes {} min a part",
        Vec::from_iter(operations.iter().map(|operation| operation.number.to_string())).join(", "),
        number(operations.iter().map(|operation| operation.minutes).sum(), 0),
    );
    let price = format!(
        ", and {} of the {} {}",
        number(plan.setups.iter().filter(is_edm).map(Setup::cost).sum(), 0),
        number(plan.cost(), 0),
        plan.currency,
    );
    (!operations.is_empty()).then(|| Warning {
        features: operations.iter().flat_map(|operation| operation.features.clone()).collect(),
        faces: operations.iter().flat_map(|operation| operation.faces.clone()).collect(),
        ..Warning::general(WarningKind::Edm, message).with_price(&price)
    })
}
