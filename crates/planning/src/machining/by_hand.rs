//! Small rounds and chamfers that are made at the bench with the deburring, so that they cost no set-up.

use sidecad_brep::model::NodeId;
use sidecad_features::{Kind, SizeName};

use super::to_cut::FacesToCut;
use crate::job::Job;

/// In squares of the largest round. A smaller face on the outside goes with a stroke of a file.
const SLIVER: f64 = 0.5;

/// Takes them out of the faces that are to be cut. Those that a lathe makes in passing stay, as do those of an
/// outline's corners, and those of which something is asked.
pub fn take(job: &Job, to_cut: &mut Vec<FacesToCut>) -> Vec<NodeId> {
    let (part, largest) = (&job.part, job.shop.rules.edge_break);
    let is_by_hand = |FacesToCut { feature: id, nodes }: &mut FacesToCut| {
        let feature = part.feature(*id);
        // A chamfer takes off about as much as a round of twice its size.
        let radius = match feature.kind {
            Kind::Fillet => feature.size(SizeName::Radius),
            Kind::Chamfer => feature
                .size(SizeName::Size)
                .map(|size| 2.0 * size.max(feature.size(SizeName::SecondSize).unwrap_or(0.0))),
            _ => None,
        };
        let is_turned = |&node: &NodeId| part.turning_axis.is_some_and(|axis| part.work.ring(node, &axis).is_some());
        let is_outside = |&node: &NodeId| {
            part.work.links(node).iter().all(|link| !link.is_concave()) && part.work.curvature(node) >= 0.0
        };
        let area: f64 = nodes.iter().map(|&node| part.work.area(node)).sum();
        let is_sliver = !feature.is_hole() && area < SLIVER * largest * largest;
        (is_sliver || radius.is_some_and(|radius| radius <= largest + part.work.tolerance))
            && nodes.iter().all(|node| is_outside(node) && !is_turned(node))
            && !part.has_callouts(nodes.iter().copied())
            && !job.choices.single_out(&job.public_ids[*id])
    };
    to_cut.extract_if(.., is_by_hand).flat_map(|faces| faces.nodes).collect()
}
