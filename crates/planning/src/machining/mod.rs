//! From the faces that must be machined to a plan for each feature: its cuts with their methods, or the cause for which
//! it cannot be made.

mod feature_plan;
mod outline;
mod to_cut;
mod volumes;
mod warnings;

use std::rc::Rc;

use feature_plan::Divided;
pub use feature_plan::{FeaturePlan, PlannedCut};
use sidecad_base::cancel::Cancelled;
use sidecad_features::FeatureId;
pub use to_cut::{FacesToCut, faces_to_cut};
pub use warnings::warn_of_thin_walls;

use crate::cuts::{self, Cut, Obstacle};
use crate::job::Job;
use crate::plan::{Remarks, Unmade, WarningKind};
use crate::schemes;
use crate::start::Start;

/// The plans of the features that a start leaves to machine, and what is to be said of them.
#[derive(Clone)]
pub struct Features<'a> {
    pub plans: Rc<[FeaturePlan<'a>]>,
    pub remarks: Remarks,
}

pub fn plan_features<'a>(start: &Start<'a>) -> Result<Features<'a>, Cancelled> {
    let (job, stock, mut to_cut) = (&start.job, start.stock(), start.to_cut.clone());
    let (cancel, mut remarks) = (job.part.work.cancel, Remarks::default());
    let mut divided = Vec::new();
    if stock.is_some_and(|stock| !stock.is_casting() && job.part.turning_axis.is_none()) {
        divided.extend(outline::take(job, &mut to_cut));
    }
    for faces in to_cut {
        cancel.check()?;
        divided.extend(divide(job, faces, &mut remarks));
    }
    if let Some(stock) = stock {
        volumes::share_out(&job.part, stock, &mut divided);
    }
    let mut plans = Vec::new();
    for feature in divided {
        cancel.check()?;
        warnings::warn_of_cuts(job, feature.id, &feature.cuts, &mut remarks);
        match choose_methods(job, feature, &mut remarks) {
            Ok(plan) => plans.push(plan),
            Err(unmade) => remarks.unmade.push(unmade),
        }
    }
    warnings::warn_of_unexplained(job, &plans, &mut remarks);
    warnings::warn_of_lost_steps(job, &plans, &mut remarks);
    Ok(Features { plans: plans.into(), remarks })
}

/// A feature's cuts, or else none, and it is reported.
fn divide(job: &Job, FacesToCut { feature, nodes }: FacesToCut, remarks: &mut Remarks) -> Option<Divided> {
    let formed = cuts::formed(job.access(), job.part.feature(feature), &nodes);
    let has_tools = |cuts: &Vec<Cut>| cuts.iter().all(|cut| schemes::choose(job, feature, cut, false).is_ok());
    if let Some(cuts) = formed.filter(has_tools) {
        return Some(Divided { id: feature, others: Vec::new(), cuts });
    }
    let obstacle = match cuts::of(job.access(), &job.shop.tap_drills, job.part.feature(feature), nodes.clone()) {
        Ok(cuts) => return Some(Divided { id: feature, others: Vec::new(), cuts }),
        Err(obstacle) => obstacle,
    };
    let at_fault = match &obstacle {
        Obstacle::Unreachable(hidden) => {
            let message = "some faces are hidden from every side".into();
            remarks.warn(job.warning(WarningKind::UnreachableFace, message, hidden.iter().copied()));
            hidden.clone()
        }
        Obstacle::ThreadMisfit { .. } | Obstacle::ThreadTooDeep { .. } | Obstacle::Unmeasured(_) => nodes,
    };
    remarks.unmade.push(job.unmade_at(feature, at_fault, obstacle));
    None
}

fn choose_methods<'a>(
    job: &Job<'a>,
    Divided { id, others, cuts }: Divided,
    remarks: &mut Remarks,
) -> Result<FeaturePlan<'a>, Unmade> {
    let mut planned = Vec::new();
    for cut in cuts {
        let is_main = planned.is_empty() && others.is_empty();
        match schemes::choose(job, id, &cut, is_main) {
            Ok(method) => planned.push(PlannedCut { cut, method }),
            // The rest of the feature is still worth cutting.
            Err(cause) if cut.is_corners => {
                remarks.unmade.push(job.unmade_at(
                    id,
                    cut.nodes,
                    format!("its inside corners must be sharp, and {cause}"),
                ));
            }
            Err(cause) => match twist_drilled(job, id, &cut, is_main, remarks) {
                Some(pointed) => planned.push(pointed),
                None => return Err(job.unmade_at(id, cut.nodes, cause)),
            },
        }
    }
    let schemes: Vec<_> = planned.iter().map(|planned| planned.method.scheme).collect();
    job.choices.check_pins_on(job.shop, &job.public_ids[id], &schemes).map_err(|cause| job.unmade(id, cause))?;
    Ok(FeaturePlan { id, others, cuts: planned })
}

/// Tapped holes are often drawn with a flat floor that nobody needs, and deeper than a flat drill reaches.
fn twist_drilled<'a>(
    job: &Job<'a>,
    id: FeatureId,
    hole: &Cut,
    is_main: bool,
    remarks: &mut Remarks,
) -> Option<PlannedCut<'a>> {
    let cut = cuts::with_drill_point(job.access(), hole)?;
    let method = schemes::choose(job, id, &cut, is_main).ok()?;
    let message = "no tool leaves the flat floor of this tapped hole, so it is planned with a drill's point".into();
    remarks.warn(job.warning(WarningKind::Assumption, message, cut.nodes.iter().copied()));
    Some(PlannedCut { cut, method })
}
