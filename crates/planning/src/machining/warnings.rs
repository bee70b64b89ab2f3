//! What makes a part hard to machine, or a plan doubtful.

use sidecad_base::cancel::Cancelled;
use sidecad_base::units::number;
use sidecad_features::{Evidence, FeatureId, Kind};
use sidecad_space::Form;

use super::feature_plan::FeaturePlan;
use crate::choices::Precedents;
use crate::cuts::Cut;
use crate::job::Job;
use crate::plan::{Remarks, WarningKind};
use crate::shop::{Rules, Shape};
use crate::wording::possible_thread_message;

/// In bores. Nuts and threaded spacers have thicker walls than this, and tubes mostly thinner ones.
const TUBE_WALL: f64 = 0.35;
/// In bores. Whatever its wall, a longer sleeve is a tube: taps from both ends would not meet.
const TUBE_LENGTH: f64 = 12.0;
/// A tube's outside runs along at least this share of its bore. The rest allows for chamfers.
const TUBE_COVER: f64 = 0.8;

pub fn warn_of_cuts(job: &Job, feature: FeatureId, cuts: &[Cut], remarks: &mut Remarks) {
    let rules = &job.shop.rules;
    let has_thread = cuts.iter().any(|cut| cut.thread.is_some());
    for cut in cuts {
        let messages = [
            (WarningKind::DeepHole, deep_hole(rules, cut)),
            (WarningKind::Assumption, formed_by_tool(job, feature, cut)),
            (WarningKind::PossibleThread, possible_thread(job, feature, cut).filter(|_| !has_thread)),
            (WarningKind::Assumption, thread_from_either_end(cut)),
            (WarningKind::Assumption, uncut_thread(job, cut, cuts)),
        ];
        for (kind, message) in messages {
            if let Some(message) = message {
                remarks.warn(job.warning(kind, message, cut.nodes.iter().copied()));
            }
        }
    }
}

fn deep_hole(rules: &Rules, cut: &Cut) -> Option<String> {
    let (diameter, depth) = cut.diameter.zip(cut.depth)?;
    (cut.shape == Shape::Hole && depth > rules.deep_hole * diameter)
        .then(|| format!("a hole of Ø{} is {} diameters deep", number(diameter, 3), number(depth / diameter, 1)))
}

/// The replay takes such a tool to fit what is drawn.
fn formed_by_tool(job: &Job, feature: FeatureId, cut: &Cut) -> Option<String> {
    let feature = job.part.feature(feature);
    match cut.shape {
        Shape::Teeth if feature.kind != Kind::Gear || feature.evidence != Evidence::Tested => {
            Some(format!("{} needs a cutter of its own form, which is not in the price", feature.mention_as_cut()))
        }
        Shape::Lettering => Some("lettering is engraved with a point, so its strokes have sloping sides".into()),
        _ => None,
    }
}

/// A hole or a shaft with a fit is meant as it is drawn, whatever its size.
fn possible_thread(job: &Job, feature: FeatureId, cut: &Cut) -> Option<String> {
    let diameter = cut.diameter.filter(|_| [Shape::Hole, Shape::Outside].contains(&cut.shape))?;
    if job.part.asked_of(cut.nodes.iter().copied()).any(|face| face.grade.is_some()) {
        return None;
    }
    let drills = &job.shop.tap_drills;
    if cut.shape == Shape::Outside {
        let thread = drills.turned_to(diameter)?;
        return Some(possible_thread_message(diameter, &format!("the size that a bolt of {thread} is turned to")));
    }
    // No hole has a minor diameter by chance. A tap drill's size is also that of many a screw's seat and tube's bore.
    let size = match drills.with_minor_diameter(diameter) {
        Some(thread) => format!("the minor diameter of {thread}"),
        None => {
            let is_plain = [Kind::ThroughHole, Kind::BlindHole].contains(&job.part.feature(feature).kind);
            let thread = drills.drilled_at(diameter).filter(|_| is_plain && !is_bore_of_tube(job, cut, diameter))?;
            format!("the tap drill of {thread}")
        }
    };
    Some(possible_thread_message(diameter, &size))
}

/// Whether a through hole has a cylinder all along its outside, and that is thin or long.
fn is_bore_of_tube(job: &Job, cut: &Cut, diameter: f64) -> bool {
    let work = &job.part.work;
    let is_tube = |bore| {
        let (axis, _) = work.cylinder(bore)?;
        let back = job.part.work.back_of(bore, diameter)?;
        let outside = work.ring(back.node, &axis).filter(|ring| ring.form == Form::Cylinder && ring.is_outward())?;
        let length = work.extent(cut.nodes.iter().copied(), &axis.direction).length();
        let is_thin_or_long = back.distance < TUBE_WALL * diameter || length > TUBE_LENGTH * diameter;
        Some(is_thin_or_long && outside.height.length() >= TUBE_COVER * length)
    };
    cut.approaches.iter().any(|approach| approach.is_through)
        && cut.nodes.iter().any(|&bore| is_tube(bore) == Some(true))
}

/// A callout does not say at which end of a through hole a thread with a depth starts.
fn thread_from_either_end(cut: &Cut) -> Option<String> {
    let (thread, depth) = cut.thread.as_ref().filter(|thread| thread.is_partial).zip(cut.depth)?;
    cut.can_be_made_from(&-cut.approaches.first()?.direction).then(|| {
        let (designation, depth) = (&thread.designation, number(depth, 2));
        format!("{designation} × {depth} deep could start at either end; see that it is cut from the right one")
    })
}

fn uncut_thread(job: &Job, cut: &Cut, cuts: &[Cut]) -> Option<String> {
    let is_threaded = cuts.iter().any(|other| other.thread.is_some() && other.nodes == cut.nodes);
    let thread = job.part.asked_of(cut.nodes.iter().copied()).find_map(|face| face.thread.as_ref())?;
    (!is_threaded).then(|| format!("{thread} is not cut: it is on no cylinder that is drilled, bored or turned"))
}

pub fn warn_of_thin_walls(job: &Job, remarks: &mut Remarks) -> Result<(), Cancelled> {
    let limit = job.shop.rules.thin_wall;
    let mut thinnest = limit;
    let mut nodes = Vec::new();
    for node in job.part.work.nodes() {
        job.part.work.cancel.check()?;
        // A face that is opposite itself is a thin pin, and not a wall.
        if let Some(back) = job.part.work.back_of(node, limit).filter(|back| back.distance < limit && back.node != node)
        {
            thinnest = thinnest.min(back.distance);
            nodes.push(node);
        }
    }
    if !nodes.is_empty() {
        let message = format!("walls are as thin as {}, and may chatter or bend", number(thinnest, 2));
        remarks.warn(job.warning(WarningKind::ThinWall, message, nodes));
    }
    Ok(())
}

pub fn warn_of_unexplained(job: &Job, plans: &[FeaturePlan], remarks: &mut Remarks) {
    let features = plans.iter().map(|plan| job.part.feature(plan.id));
    for patch in features.filter(|feature| feature.kind == Kind::Unexplained) {
        let message = "no feature explains some faces, so they are planned by their shape alone".into();
        remarks.warn(job.warning(WarningKind::Assumption, message, patch.nodes()));
    }
}

/// Warns where an approved plan ended a face with a step that this plan lacks. A new revision seldom has the old one's
/// annotations, and would otherwise lose its threads and fits unnoticed.
pub fn warn_of_lost_steps(job: &Job, plans: &[FeaturePlan], remarks: &mut Remarks) {
    let Precedents { common, changed, .. } = &job.choices.precedents;
    for plan in plans {
        let plain_cuts = plan.cuts.iter().map(|planned| &planned.cut).filter(|cut| cut.thread.is_none());
        for node in plain_cuts.flat_map(|cut| &cut.nodes) {
            let Some(last) = common.get(node).or(changed.get(node)).and_then(|steps| steps.last()) else { continue };
            let on_face = plan.cuts.iter().filter(|planned| planned.cut.nodes.contains(node));
            if on_face.flat_map(|planned| &planned.method.scheme.steps).all(|step| step.name != last.step) {
                let message = format!(
                    "the approved plan has `{}` with {} here, and this one has not; see that no annotation is missing",
                    last.step, last.tool
                );
                remarks.warn(job.warning(WarningKind::Assumption, message, [*node]));
            }
        }
    }
}
