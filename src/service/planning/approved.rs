//! Variant planning: approved plans are kept with their parts, and carried over to like ones.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use sidecad_annotations::Layer;
use sidecad_base::stored::Envelope;
use sidecad_compare::Status;
use sidecad_features::flat::BendRule;
use sidecad_planning::{Edit, Precedent, Precedents};
use sidecad_search::Scale;

use super::Documents;
use super::basis::ShopOfPlan;
use super::main_body::main_body;
use super::standing::{MARKS, Standing, plan_name};
use crate::service::events::EventKind;
use crate::service::library::SearchParams;
use crate::service::{CompareSettings, Compared, Error, Result, Service};
use crate::store::{self, Collection, Document, Expect, ModelId, StoreError, Write};

const PLANS: Collection = Collection("approved-plans");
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
    #[serde(skip)]
    pub revision: u64,
    /// What has changed since it was approved.
    #[serde(skip)]
    pub stale_causes: Vec<String>,
}

/// What a plan says of where it came from.
pub struct Origin {
    pub model: ModelId,
    pub body: u32,
    /// Of the part.
    pub revision: String,
    pub is_verified: bool,
    /// None if it came as a file.
    pub shop: Option<String>,
    /// The hash of its basis; empty from a client that drops it.
    pub basis: String,
}

/// The part whose approved plan a new one starts from.
#[derive(Clone)]
pub struct ReusedPlan {
    pub model: ModelId,
    pub body: usize,
    pub part_number: String,
    pub similarity: f64,
}

/// The annotations of a part of the very same shape, and the warnings of what is open there.
type Borrowed = (Layer, Vec<(String, Vec<u64>)>);

/// What a plan takes from an approved one.
pub(super) struct Reuse {
    pub source: ReusedPlan,
    pub precedents: Precedents,
    pub borrowed: Borrowed,
    pub remarks: Vec<String>,
}

fn unknown() -> Error {
    Error::NotFound("this part has no approved plan".into())
}

fn overtaken(error: Error) -> Error {
    match error {
        Error::Store(StoreError::Conflict(_)) => {
            Error::Outdated("someone else has changed this part's approved plan".into())
        }
        other => other,
    }
}

impl Service {
    pub async fn approve_plan(&self, origin: Origin, approval: Approval, revision: Option<u64>) -> Result<Approval> {
        let Origin { model: id, body, .. } = origin;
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
        let basis = self.basis_of_plan(id, body, origin).await?;
        // Reuse finds a plan through the library.
        self.add_parts(id, Default::default()).await?;
        let approval = Approval { approved: store::now(), ..approval };
        let standing = Standing { approved: approval.approved, number: approval.part_number.clone(), ..basis };
        let content = ENVELOPE.write(&approval).map_err(Error::internal)?;
        let writes = vec![
            standing.write(Expect::Anything)?,
            self.plan_event(EventKind::PlanApproved, &standing).await?,
            Write::put(PLANS, plan_name(id, body), content, Expect::from_revision(revision)),
        ];
        Ok(Approval { revision: self.write_and_review(writes).await.map_err(overtaken)?, ..approval })
    }

    /// A plan that does not say whether its shop was stored or a file has the basis of one of the two.
    async fn basis_of_plan(&self, model: ModelId, body: usize, origin: Origin) -> Result<Standing> {
        for shop in origin.shop.map(ShopOfPlan::Stored).into_iter().chain([ShopOfPlan::File]) {
            let basis = self.basis(model, body, shop).await?;
            if origin.basis.is_empty() || origin.basis == basis.hash() {
                let (number, stale_causes) = Default::default();
                return Ok(Standing {
                    model,
                    body,
                    number,
                    revision: origin.revision,
                    approved: 0,
                    is_verified: Some(origin.is_verified),
                    basis,
                    stale_causes,
                });
            }
        }
        Err(Error::Outdated("the annotations or the shop have changed since this plan was made; plan it again".into()))
    }

    pub async fn approved_plan(&self, id: ModelId, body: Option<u32>) -> Result<Approval> {
        let body = main_body(&*self.model(id).await?, body)?;
        let mark = self.document(MARKS, &plan_name(id, body)).await?.ok_or_else(unknown)?;
        let stale_causes = self.stale_causes(id, body, &self.standing(&mark).await?.basis).await?;
        let approval = self.stored_approval(id, body).await?;
        // Another plan may have been approved between the two reads.
        if self.document(MARKS, &mark.name).await?.is_some_and(|now| now.revision != mark.revision) {
            return Box::pin(self.approved_plan(id, Some(body as u32))).await;
        }
        Ok(Approval { stale_causes, ..approval })
    }

    pub(super) async fn stored_approval(&self, id: ModelId, body: usize) -> Result<Approval> {
        let document = self.document(PLANS, &plan_name(id, body)).await?.ok_or_else(unknown)?;
        let unreadable = |_| Error::NotPossible("the approved plan was stored by a newer sidecad".into());
        let approval = ENVELOPE.read(&document.content.unwrap_or_default()).map_err(unreadable)?;
        Ok(Approval { revision: document.revision, ..approval })
    }

    pub async fn withdraw_plan(&self, id: ModelId, body: Option<u32>, revision: Option<u64>) -> Result<()> {
        let name = plan_name(id, main_body(&*self.model(id).await?, body)?);
        match self.document(MARKS, &name).await? {
            Some(mark) => self.withdraw(&mark, revision).await,
            None if revision.is_some() => Err(overtaken(StoreError::Conflict(name).into())),
            None => Err(unknown()),
        }
    }

    async fn withdraw(&self, mark: &Document, revision: Option<u64>) -> Result<()> {
        let writes = vec![
            Write::delete(MARKS, &mark.name, Expect::Anything),
            self.plan_event(EventKind::PlanWithdrawn, &self.standing(mark).await?).await?,
            Write::delete(PLANS, &mark.name, revision.map_or(Expect::Present, Expect::Revision)),
        ];
        match self.store()?.write(writes).await {
            Err(StoreError::Conflict(_)) if revision.is_none() => Err(unknown()),
            deleted => deleted.map(drop).map_err(|error| overtaken(error.into())),
        }
    }

    /// Withdraws the plans of all of a model's bodies.
    pub(in crate::service) async fn withdraw_plans_of(&self, id: ModelId) -> Result<()> {
        for mark in self.documents_under(MARKS, id).await? {
            match self.withdraw(&mark, None).await {
                Ok(()) | Err(Error::NotFound(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// The nearest part that has an approved plan, and what that plan did to the counterparts of this one's faces.
    pub(super) async fn precedents(
        self: &Arc<Self>,
        id: ModelId,
        body: usize,
        only: Option<(ModelId, usize)>,
        may_borrow: bool,
    ) -> Result<Option<Reuse>> {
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
            let Approval {
                part_number, operations, material, bends, process, edits, sharp_corners, stale_causes, ..
            } = self.approved_plan(part.model, Some(part.body as u32)).await?;
            let settings = CompareSettings::usual([Some(part.body as u32), Some(body as u32)]);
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
                let source = ReusedPlan { model: part.model, body: part.body, part_number, similarity };
                let stale =
                    stale_causes.iter().map(|cause| format!("the plan that this starts from is stale: {cause}"));
                let (borrowed, remark) = if may_borrow {
                    self.borrowed_annotations(&source, id, compared).await?
                } else {
                    Default::default()
                };
                return Ok(Some(Reuse { source, precedents, borrowed, remarks: stale.chain(remark).collect() }));
            }
        }
        Ok(None)
    }

    /// For a part that has no record and no drawing, if the source has the same shape. The remark says what was done.
    async fn borrowed_annotations(
        &self,
        source: &ReusedPlan,
        id: ModelId,
        compared: Arc<Compared>,
    ) -> Result<(Borrowed, Option<String>)> {
        let (theirs, own) = tokio::try_join!(self.layer(source.model), self.layer(id))?;
        let has_its_own = self.sources(id).await?.0.drawing.is_some() || self.revision(id).await?.is_some();
        if source.model == id || has_its_own {
            return Ok(Default::default());
        }
        let name = &source.part_number;
        if !compared.comparison.is_identical() {
            let remark =
                format!("{name} has annotations, and this part has none; add it as a revision of that, or annotate it");
            return Ok((Borrowed::default(), (own.is_empty() && !theirs.is_empty()).then_some(remark)));
        }
        let open = self.sources(source.model).await?.0.warnings(&theirs, source.body);
        let open = open.into_iter().map(|(warning, _)| (warning, Vec::new())).collect();
        if theirs.is_empty() {
            return Ok(((Layer::default(), open), None));
        }
        let remark =
            format!("it is planned with the annotations of {name}, which has the same shape, under any of its own");
        Ok(((self.carry_annotations(compared, theirs).await?.0, open), Some(remark)))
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
