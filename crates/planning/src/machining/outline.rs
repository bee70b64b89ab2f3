//! The outside of a block is milled in one pass around it, in the first set-up, while the vice still has its grip.

use sidecad_brep::geometry::Vector;

use super::feature_plan::Divided;
use super::to_cut::FacesToCut;
use crate::job::Job;
use crate::part::Place;
use crate::{cuts, schemes};

/// Takes the features of the outline out of those that are to be cut, and gives them with their one cut.
pub fn take(job: &Job, to_cut: &mut Vec<FacesToCut>) -> Option<Divided> {
    let up = job.part.first_up;
    let members: Vec<_> = to_cut.iter().filter(|faces| belongs(job, faces, up)).collect();
    let features: Vec<_> = members.iter().map(|faces| faces.feature).collect();
    let (&id, others) = features.split_first().filter(|(_, others)| !others.is_empty())?;
    let nodes = Vec::from_iter(members.iter().flat_map(|faces| &faces.nodes).copied());
    let mut cut = cuts::outline(job.access(), nodes.clone(), up)?;
    if job.part.is_held_by_body {
        cut.approaches.extend(cuts::outline(job.access(), nodes, -up).into_iter().flat_map(|other| other.approaches));
    }
    // This only asks whether it can be cut. Its scheme is chosen with the others, once the cuts have their volumes.
    schemes::choose(job, id, &cut, false).ok()?;
    to_cut.retain(|faces| !features.contains(&faces.feature));
    Some(Divided { id, others: others.to_vec(), cuts: vec![cut] })
}

/// A feature keeps its own operations if the drawing or the caller says something of it, or it needs a small cutter.
fn belongs(job: &Job, FacesToCut { feature: id, nodes }: &FacesToCut, up: Vector) -> bool {
    let part = &job.part;
    let feature = part.feature(*id);
    matches!(Place::of(feature), Place::Side | Place::Contour | Place::EdgeBreak)
        && feature.parent.is_none_or(|parent| Place::of(part.feature(parent)) == Place::Side)
        && !job.choices.single_out(&job.public_ids[*id])
        && !part.has_callouts(nodes.iter().copied())
        && cuts::outline(job.access(), nodes.clone(), up).is_some()
}
