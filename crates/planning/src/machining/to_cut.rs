//! Which faces must be machined, given what the stock has already.

use sidecad_annotations::FaceRequirements;
use sidecad_brep::model::NodeId;
use sidecad_features::FeatureId;

use crate::job::Job;
use crate::part::FinishedPart;
use crate::plan::Remarks;
use crate::stock::{FaceState, Stock};

/// The faces of one feature that must be machined.
#[derive(Clone)]
pub struct FacesToCut {
    pub feature: FeatureId,
    pub nodes: Vec<NodeId>,
}

/// The features that the stock has already, or cannot give, go into the remarks instead.
pub fn faces_to_cut(job: &Job, stock: &Stock, remarks: &mut Remarks) -> Vec<FacesToCut> {
    let part = &job.part;
    let mut to_cut = Vec::new();
    for (id, feature) in part.recognition.features.entries() {
        let (mut undersize, mut unfinished, mut oversize) = (Vec::new(), Vec::new(), Vec::new());
        for node in feature.nodes() {
            match stock.state_of(part, node) {
                FaceState::Undersize => undersize.push(node),
                FaceState::AtSize if stock.is_supplied && must_be_machined(part, stock, node) => unfinished.push(node),
                FaceState::AtSize => {}
                FaceState::Oversize => oversize.push(node),
            }
        }
        if !undersize.is_empty() {
            remarks.unmade.push(job.unmade_at(id, undersize, "the stock lacks the material for it"));
        } else if !unfinished.is_empty() {
            let cause = "a finish or a tolerance is asked for, but the stock leaves nothing to cut";
            remarks.unmade.push(job.unmade_at(id, unfinished, cause));
        } else if oversize.is_empty() {
            remarks.as_supplied.extend(job.ids_of([id]));
        } else {
            to_cut.push(FacesToCut { feature: id, nodes: oversize });
        }
    }
    let mut unexplained = part.recognition.unexplained.clone();
    unexplained.retain(|&node| stock.state_of(part, node) != FaceState::AtSize);
    job.report_unexplained(&unexplained, remarks);
    to_cut
}

/// Whether the drawing asks something of a face that the stock's own surface cannot be trusted to give.
fn must_be_machined(part: &FinishedPart, stock: &Stock, node: NodeId) -> bool {
    let asked = part.requirements;
    // A casting's general roughness and tolerances are those of its machined faces only.
    let is_asked_all_over = !stock.is_casting() && (asked.roughness.is_some() || !asked.tolerances.is_empty());
    let is_asked = |face: &FaceRequirements| {
        face.roughness.is_some() || face.grade.is_some() || face.thread.is_some() || !face.tolerances.is_empty()
    };
    is_asked_all_over || asked.faces.get(&node).is_some_and(is_asked)
}
