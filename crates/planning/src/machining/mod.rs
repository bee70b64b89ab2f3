//! From the faces that must be machined to a plan for each feature: its cuts with their methods, or the cause for which
//! it cannot be made.

mod by_hand;
mod feature_plan;
mod outline;
mod to_cut;
mod volumes;
mod warnings;

use std::rc::Rc;

use feature_plan::Divided;
pub use feature_plan::{FeaturePlan, PlannedCut};
use sidecad_base::cancel::Cancelled;
use sidecad_base::units::number;
use sidecad_brep::model::NodeId;
use sidecad_features::FeatureId;
pub use to_cut::{FacesToCut, faces_to_cut};
pub use warnings::warn_of_thin_walls;

use crate::cuts::{self, Cut, Obstacle};
use crate::job::Job;
use crate::plan::{Remarks, Unmade, WarningKind};
use crate::schemes;
use crate::shop::Shape;
use crate::start::Start;
use crate::wording::side_name;

/// The plans of the features that a start leaves to machine, and what is to be said of them.
#[derive(Clone)]
pub struct Features<'a> {
    pub plans: Rc<[FeaturePlan<'a>]>,
    /// The faces of the edges that are broken at the bench.
    pub by_hand: Vec<NodeId>,
    pub remarks: Remarks,
}

pub fn plan_features<'a>(start: &Start<'a>) -> Result<Features<'a>, Cancelled> {
    let (job, stock, mut to_cut) = (&start.job, start.stock(), start.to_cut.clone());
    let (cancel, mut remarks) = (job.part.work.cancel, Remarks::default());
    let mut divided = Vec::new();
    if stock.is_some_and(|stock| !stock.is_casting() && job.part.turning_axis.is_none()) {
        divided.extend(outline::take(job, &mut to_cut));
    }
    let by_hand = by_hand::take(job, &mut to_cut);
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
    Ok(Features { plans: plans.into(), by_hand, remarks })
}

/// A feature's cuts, or else none, and it is reported.
fn divide(job: &Job, FacesToCut { feature, nodes }: FacesToCut, remarks: &mut Remarks) -> Option<Divided> {
    let (access, found) = (job.access(), job.part.feature(feature));
    let is_usual =
        |cut: &Cut| cut.is_corners || schemes::choose(job, feature, cut, false).is_ok_and(|it| !it.scheme.erodes());
    let are_usual = |cuts: &Vec<Cut>| cuts.iter().all(is_usual);
    let divided = |cuts| Some(Divided { id: feature, others: Vec::new(), cuts });
    // What the shop or the caller says of a feature holds for its ordinary cuts.
    let is_free = !found.kind.is_custom() && !job.choices.single_out(&job.public_ids[feature]);
    if let Some(cuts) = cuts::formed(access, found, &nodes).filter(|cuts| is_free && are_usual(cuts)) {
        return divided(cuts);
    }
    let ordinary = cuts::of(access, &job.shop.tap_drills, found, nodes.clone());
    let second =
        cuts::second_choice(access, found, &nodes).filter(|_| is_free && !ordinary.as_ref().is_ok_and(are_usual));
    let obstacle = match (second.filter(are_usual), ordinary) {
        (Some(cuts), _) => {
            remarks.unmade.extend(cuts.iter().filter_map(|cut| too_deep_to_engrave(job, feature, cut)));
            return divided(cuts);
        }
        (None, Ok(cuts)) => {
            let quicker = cuts::with_corners_apart(access, &cuts).filter(|cuts| is_free && are_usual(cuts));
            return divided(quicker.unwrap_or(cuts));
        }
        (None, Err(obstacle)) => obstacle,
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

fn too_deep_to_engrave(job: &Job, id: FeatureId, cut: &Cut) -> Option<Unmade> {
    let (drawn, engraved) = (job.part.feature(id).extent[2].length(), cut.depth?);
    let cause = format!(
        "this lettering is drawn {} deep, where no cutter gets, and is only engraved {engraved} deep from {}; asking for \
         sharp corners has it eroded",
        number(drawn, 2),
        side_name(&cut.approaches[0].direction)
    );
    (cut.shape == Shape::Lettering).then(|| job.unmade(id, cause))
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
