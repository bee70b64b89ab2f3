//! A comparison as a page, with both models drawn in the reference's pose.

use std::sync::Arc;

use foldhash::HashMap;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::model::{Mesh, NodeId, Table};
use sidecad_compare::{Account, Pose, Status, colour_of};

use super::pictures::{USUAL_WIDTH, viewing_frame};
use super::{Compared, MeshQuality, Result, Service};

const REFERENCE: usize = 0;
const TARGET: usize = 1;

impl Service {
    /// In HTML. `names` are those of the reference and the target.
    pub async fn change_report(&self, compared: Arc<Compared>, account: Account, names: [String; 2]) -> Result<String> {
        let mut meshes = Vec::new();
        for (side, subject) in compared.subjects.iter().enumerate() {
            let body = compared.bodies.map(|bodies| bodies[side] as u32);
            meshes.push(self.meshes(compared.ids[side], &subject.model, body, MeshQuality::FOR_PICTURES).await?);
        }
        let write = self.workers.run(move |cancel| {
            let Compared { ids, comparison, tolerances, units, .. } = &*compared;
            let draw = |side: usize| picture(&compared, side, &meshes[side], cancel);
            let pictures = [draw(REFERENCE)?, draw(TARGET)?];
            let ids = ids.map(|id| id.to_string());
            let files = [REFERENCE, TARGET].map(|side| (&*names[side], &*ids[side], &*pictures[side]));
            let omissions = [REFERENCE, TARGET].map(|side| &compared.subjects[side].model.omissions[..]);
            Ok(sidecad_compare::report(
                files,
                comparison,
                &Vec::from_iter(account.lines.iter().map(|it| (it.status, it.sentence()))),
                omissions,
                *tolerances,
                *units,
            ))
        });
        write.await
    }
}

/// One side as a PNG file, coloured by what changed.
fn picture(
    compared: &Compared,
    side: usize,
    meshes: &[(usize, Arc<Mesh>)],
    cancel: &Cancel,
) -> std::result::Result<Vec<u8>, Cancelled> {
    let Compared { subjects, comparison, bodies, .. } = compared;
    let model = &subjects[side].model;
    let of_faces = face_statuses(compared, side);
    let of_instances = instance_statuses(compared, side);
    // A mirror image is shown as one, not reflected back.
    let registration = &comparison.registration;
    let pose = if side == TARGET && !registration.mirrored() { registration.pose } else { Pose::identity() };
    let mut shown = Vec::new();
    for (index, mesh) in meshes {
        let body = &model.bodies[*index];
        let instances = &model.part_of(*index).instances;
        let places =
            if bodies.is_some() { vec![Pose::identity()] } else { instances.iter().map(|it| it.transform).collect() };
        for (number, place) in places.into_iter().enumerate() {
            let of_instance = of_instances.get(&(*index, number)).copied();
            let colours = body.graph.node_of.map(|&node| colour_of(of_instance.unwrap_or(of_faces[*index][node])).1);
            shown.push(sidecad_picture::Subject {
                logical_faces: &body.graph.node_of,
                mesh,
                places: vec![pose * place],
                colours,
            });
        }
    }
    let only_here = if side == REFERENCE { Status::Removed } else { Status::Added };
    let legend =
        [Status::Common, Status::Differed, only_here].map(colour_of).map(|(word, colour)| (word.to_owned(), colour));
    let frame =
        viewing_frame(&subjects[REFERENCE].model, &subjects[REFERENCE].features[bodies.unwrap_or_default()[REFERENCE]]);
    sidecad_picture::draw(&shown, &frame, &legend, USUAL_WIDTH, cancel)
}

/// For each body, the status of each logical face. One whose requirements alone have changed counts as differed.
fn face_statuses(Compared { subjects, comparison, .. }: &Compared, side: usize) -> Vec<Table<NodeId, Status>> {
    let bodies = &subjects[side].model.bodies;
    let mut statuses: Vec<_> = bodies.iter().map(|body| body.graph.nodes.map(|_| Status::Common)).collect();
    for change in &comparison.changes {
        let Some(end) = &change.ends[side] else { continue };
        for &node in &end.nodes {
            let status = &mut statuses[end.body][node];
            *status = change.status.min(*status);
        }
    }
    for change in &comparison.requirements {
        for &node in &change.nodes[side] {
            let status = &mut statuses[change.bodies[side]][node];
            if *status == Status::Common {
                *status = Status::Differed;
            }
        }
    }
    statuses
}

/// The instances that were added, removed or moved as a whole, by their body and their number among its part's.
fn instance_statuses(compared: &Compared, side: usize) -> HashMap<(usize, usize), Status> {
    let whole = compared.comparison.parts.iter().filter(|part| part.status != Status::Common && !part.changed);
    whole.filter_map(|part| Some((part.ends[side]?, part.status))).collect()
}
