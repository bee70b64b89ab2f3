//! Variant planning: approved plans are kept with their parts, and carried over to like ones.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use sidecad_base::stored::Envelope;
use sidecad_base::units::Units;
use sidecad_compare::{Status, Tolerances};
use sidecad_features::flat::BendRule;
use sidecad_planning::{Edit, Precedent, Precedents};
use sidecad_search::Scale;

use super::Documents;
use super::basis::Basis;
use super::main_body::main_body;
use crate::service::library::SearchParams;
use crate::service::{CompareSettings, Compared, Error, Result, Service};
use crate::store::{self, Collection, Expect, ModelId, StoreError, Write};

const PLANS: Collection = Collection("approved-plans");
/// An empty document for each plan, so that the parts that have one can be listed without reading the plans.
const MARKS: Collection = Collection("approved-plan-marks");
const ENVELOPE: Envelope = Envelope::flat(1);
const LONGEST_NOTE: usize = 4096;
/// How many of the most similar parts are tried, since the first may still be too unlike to register.
const SOURCES_TRIED: u32 = 3;

/// An approved plan, as it is stored.
#[derive(Default, Serialize, Deserialize)]
pub struct Approval {
    pub part_number: String,
    pub note: String,
    /// Seconds since 1970.
    pub approved: i64,
    pub operations: Vec<Precedent>,
    /// The shop's name for it.
    #[serde(default)]
    pub material: String,
    /// How the blank of a sheet was developed.
    #[serde(default)]
    pub bends: Vec<BendRule>,
    /// None in a plan that was approved before there was a choice.
    #[serde(default)]
    pub process: Option<String>,
    #[serde(default)]
    pub edits: Vec<Edit>,
    #[serde(default)]
    pub sharp_corners: bool,
    /// The whole plan as a message in Base64, to be given back.
    pub reply: String,
    /// Likewise what gave it, if the caller has said.
    #[serde(default)]
    pub request: Option<String>,
    /// Empty unless there is a request.
    #[serde(default)]
    pub documents: Documents<String>,
    /// None in a plan that was approved before this was noted.
    #[serde(default)]
    pub basis: Option<Basis>,
    #[serde(skip)]
    pub revision: u64,
}

/// The part whose approved plan a new one starts from.
#[derive(Clone)]
pub struct ReusedPlan {
    pub model: ModelId,
    pub body: usize,
    pub part_number: String,
    pub similarity: f64,
}

fn plan_name(model: ModelId, body: usize) -> String {
    format!("{model}/{body}")
}

fn unknown() -> Error {
    Error::NotFound("this part has no approved plan".into())
}

fn overtaken(error: StoreError) -> Error {
    match error {
        StoreError::Conflict(_) => Error::Outdated("someone else has changed this part's approved plan".into()),
        other => other.into(),
    }
}

impl Service {
    /// `shop` is the stored one that the plan is for, if any.
    pub async fn approve_plan(
        &self,
        id: ModelId,
        body: u32,
        shop: Option<&str>,
        approval: Approval,
        revision: Option<u64>,
    ) -> Result<Approval> {
        if approval.note.len() > LONGEST_NOTE {
            return Err(Error::PastLimit(format!("the note is longer than the limit of {LONGEST_NOTE} bytes")));
        }
        super::params::check_edits(&approval.edits)?;
        let model = self.model(id).await?;
        let body = main_body(&model, Some(body))?;
        let faces: HashSet<_> = model.bodies[body].faces.iter().map(|face| face.origin.entity).collect();
        if let Some(stray) =
            approval.operations.iter().flat_map(|operation| &operation.faces).find(|face| !faces.contains(face))
        {
            return Err(Error::BadRequest(format!("the plan is for another part: this one has no face #{stray}")));
        }
        // Reuse finds a plan through the library.
        self.add_parts(id, Default::default()).await?;
        let approval = Approval { approved: store::now(), basis: Some(self.basis(id, body, shop).await?), ..approval };
        let content = ENVELOPE.write(&approval).map_err(Error::internal)?;
        let name = plan_name(id, body);
        let writes = vec![
            Write::put(MARKS, &name, "", Expect::Anything),
            Write::put(PLANS, &name, content, Expect::from_revision(revision)),
        ];
        Ok(Approval { revision: self.store()?.write(writes).await.map_err(overtaken)?, ..approval })
    }

    pub async fn approved_plan(&self, id: ModelId, body: Option<u32>) -> Result<Approval> {
        let name = plan_name(id, main_body(&*self.model(id).await?, body)?);
        let document = self.store.as_ref().ok_or_else(unknown)?.document(PLANS, &name).await?.ok_or_else(unknown)?;
        let unreadable = |_| Error::NotPossible("the approved plan was stored by a newer sidecad".into());
        let approval = ENVELOPE.read(&document.content.unwrap_or_default()).map_err(unreadable)?;
        Ok(Approval { revision: document.revision, ..approval })
    }

    pub async fn withdraw_plan(&self, id: ModelId, body: Option<u32>, revision: Option<u64>) -> Result<()> {
        let name = plan_name(id, main_body(&*self.model(id).await?, body)?);
        let writes = vec![
            Write::delete(MARKS, &name, Expect::Anything),
            Write::delete(PLANS, &name, revision.map_or(Expect::Present, Expect::Revision)),
        ];
        match self.store.as_ref().ok_or_else(unknown)?.write(writes).await {
            Err(StoreError::Conflict(_)) if revision.is_none() => Err(unknown()),
            deleted => deleted.map(drop).map_err(overtaken),
        }
    }

    /// Withdraws the plans of all of a model's bodies.
    pub(in crate::service) async fn withdraw_plans_of(&self, id: ModelId) -> Result<()> {
        const PAGE: u32 = 1000;
        let store = self.store()?;
        let prefix = format!("{id}/");
        loop {
            let marks = store.documents(MARKS, &prefix, PAGE).await?;
            let own = marks.iter().filter(|mark| mark.name.starts_with(&prefix));
            let writes: Vec<_> = own
                .flat_map(|mark| {
                    [MARKS, PLANS].map(|collection| Write::delete(collection, &mark.name, Expect::Anything))
                })
                .collect();
            if writes.is_empty() {
                return Ok(());
            }
            store.write(writes).await?;
        }
    }

    /// The nearest part that has an approved plan, and what that plan did to the counterparts of this one's faces.
    pub(super) async fn precedents(
        self: &Arc<Self>,
        id: ModelId,
        body: usize,
        only: Option<(ModelId, usize)>,
    ) -> Result<Option<(ReusedPlan, Precedents)>> {
        let Some(store) = &self.store else { return Ok(None) };
        let mut marks: HashSet<_> =
            store.documents(MARKS, "", u32::MAX).await?.into_iter().map(|mark| mark.name).collect();
        // A copy of the part in another file is as similar as the part itself, and may have another plan.
        let (first, its_body) = only.unwrap_or((id, body));
        if only.is_some() || marks.contains(&plan_name(first, its_body)) {
            marks.retain(|name| *name == plan_name(first, its_body));
        }
        let search = SearchParams {
            model: id,
            body: Some(body as u32),
            limit: SOURCES_TRIED,
            filter: Default::default(),
            scale: Scale::Kept,
            exhaustive: false,
        };
        let nearest = self.nearest_parts(search, move |part| marks.contains(&plan_name(part.model, part.body))).await?;
        for found in nearest.matches {
            let part = &found.listed.part;
            let Approval { part_number, operations, material, bends, process, edits, sharp_corners, .. } =
                self.approved_plan(part.model, Some(part.body as u32)).await?;
            let settings = CompareSettings {
                tolerances: Tolerances::default(),
                keep_coordinates: false,
                pins: Vec::new(),
                bodies: [Some(part.body as u32), Some(body as u32)],
                units: Units::new(false),
            };
            let compared = self.compare_shapes([part.model, id], settings).await?;
            let processes = process.map_or_else(|| Precedents::processes_of(&operations), |process| vec![process]);
            let precedents = Precedents {
                bends,
                material,
                processes,
                sharp_corners,
                ..carry_over(&compared, [part.body, body], &operations, edits)
            };
            // A plan that cuts no face, as that of a sawn length, has only its route and its edits to pass on.
            if !precedents.common.is_empty() || operations.is_empty() && compared.comparison.registration.comparable {
                let similarity = found.likeness.similarity;
                return Ok(Some((
                    ReusedPlan { model: part.model, body: part.body, part_number, similarity },
                    precedents,
                )));
            }
        }
        Ok(None)
    }
}

/// Moves the operations of the reference's plan onto the target's faces. `bodies` are the one of each side.
fn carry_over(
    Compared { subjects, comparison, .. }: &Compared,
    bodies: [usize; 2],
    operations: &[Precedent],
    mut edits: Vec<Edit>,
) -> Precedents {
    let unchanged = comparison.changes.iter().filter(|change| change.status == Status::Common);
    let on_target = unchanged.filter_map(|change| change.ends[1].as_ref());
    let common: HashSet<_> = on_target.flat_map(|end| &end.nodes).collect();

    let mut by_face = HashMap::<u64, Vec<Precedent>>::default();
    for operation in operations {
        let pose = comparison.registration.pose.inverse_transform_vector(&operation.side_up()).into();
        let turned = Precedent { pose, faces: Vec::new(), ..operation.clone() };
        for &face in &operation.faces {
            by_face.entry(face).or_default().push(turned.clone());
        }
    }

    let reference = &subjects[0].model.bodies[bodies[0]];
    let target = &subjects[1].model.bodies[bodies[1]];
    let (mut precedents, mut counterparts) = (Precedents::default(), HashMap::default());
    for &[(_, from), (_, to)] in &comparison.face_map {
        let entity = reference.faces[reference.graph.nodes[from].faces[0]].origin.entity;
        if common.contains(&to) {
            counterparts
                .extend(reference.entities(reference.graph.faces_of([from])).into_iter().map(|face| (face, to)));
        }
        if let Some(operations) = by_face.get(&entity) {
            let faces = if common.contains(&to) { &mut precedents.common } else { &mut precedents.changed };
            faces.insert(to, operations.clone());
        }
    }
    for edit in &mut edits {
        edit.is_carried = true;
        for mention in edit.change.mentions_mut().into_iter().filter(|mention| !mention.faces.is_empty()) {
            // No operation has face 0, so an edit of work on a changed feature finds none.
            let nodes: Option<Vec<_>> = mention.faces.iter().map(|face| counterparts.get(face).copied()).collect();
            mention.faces = nodes.map_or(vec![0], |nodes| target.entities(target.graph.faces_of(nodes)));
        }
    }
    Precedents { edits, ..precedents }
}
