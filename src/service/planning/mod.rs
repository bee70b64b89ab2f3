//! Process plans, the shops that they are made for, and the approved ones that others start from.

mod approved;
mod basis;
mod change;
mod main_body;
mod params;
mod shops;
mod standing;
mod task;

use std::sync::Arc;

pub use approved::{Approval, Origin};
use basis::ShopOfPlan;
pub use change::{Routing, RoutingParams};
pub use main_body::main_body;
pub use params::{Documents, PlanParams, StockChoice};
pub use shops::{StoredShop, built_in_shop};
use sidecad_annotations::Layer;
use sidecad_features::{Options, PartClass, Process};
use sidecad_planning::Models;
pub use standing::Standing;
use task::PlanTask;
pub use task::{Planned, Progress};

use super::annotations::{DrawingFile, Sources};
use super::artefact::{Artefact, hash_requirements};
use super::records::Revision;
use super::{Error, MeshQuality, RecogniseParams, Result, Service};
use crate::store::ModelId;

impl Service {
    /// `progress` sees each better plan on the way to the best.
    pub async fn plan(self: &Arc<Self>, params: PlanParams, progress: Option<Progress>) -> Result<Planned> {
        params.check()?;
        let task = Arc::new(self.plan_task(params).await?);
        let PlanParams { model, time_limit, ref fingerprint, documents, .. } = task.params;
        let searcher = task.clone();
        let search = self.workers.search(time_limit, move |cancel| searcher.search(progress, cancel));
        let key = |fingerprint: &str| {
            let inputs = task.inputs.clone().update(fingerprint.as_bytes()).finalize();
            (model, Artefact::derived::<Planned>(task.body, inputs))
        };
        // A timed search may not find the same plan twice, so that is kept for a caller who comes back for it.
        let planned = if time_limit == 0.0 {
            search.await?
        } else if fingerprint.is_empty() || task.params.models == Models::ByOperation {
            let planned = search.await?;
            self.cache.get_or(key(&planned.fingerprint), async { Ok::<_, Error>(planned.clone()) }).await?;
            planned
        } else {
            Planned::clone(&*self.cache.get_or(key(fingerprint), search).await?)
        };
        if !documents.is_any() {
            return Ok(planned);
        }
        self.workers.run(move |cancel| Ok(Planned { documents: task.documents(&planned, cancel)?, ..planned })).await
    }

    async fn plan_task(self: &Arc<Self>, mut params: PlanParams) -> Result<PlanTask> {
        params.choices.allowances = self.check_allowances(std::mem::take(&mut params.allowances)).await?;
        let id = params.model;
        let model = self.model(id).await?;
        let body = main_body(&model, params.body)?;
        // Taken first, so that a change from here on makes the plan stale.
        let stored = params.shop_file.is_empty().then(|| shops::checked_name(&params.shop)).transpose()?;
        let basis =
            self.basis(id, body, stored.map_or(ShopOfPlan::File, |name| ShopOfPlan::Stored(name.into()))).await?.hash();
        let StoredShop { name: shop_name, shop, text, .. } =
            self.shop_for(&params.shop, params.shop_file.clone()).await?;
        let options = Options { process: params.process, ..Options::default() };
        let mut recognised = self.recognise(RecogniseParams { model: id, options, body: Some(body as u32) }).await?;
        let (_, found) = recognised.bodies.swap_remove(0);
        if params.process == Some(Process::Sheet) && found.class != PartClass::Sheet {
            let why_not_sheet = found.diagnostics.first().map(|note| note.message.clone());
            return Err(Error::NotPossible(why_not_sheet.unwrap_or_default()));
        }
        let as_solid = if params.process.is_none() && found.class == PartClass::Sheet {
            let options = Options { process: Some(Process::Machined), ..Options::default() };
            let recognised = self.recognise(RecogniseParams { model: id, options, body: Some(body as u32) }).await?;
            recognised.bodies.into_iter().next().map(|(_, found)| found)
        } else {
            None
        };
        let casting = match params.stock {
            Some(StockChoice::Casting(id)) => Some(self.model(id).await?),
            Some(StockChoice::Block(_) | StockChoice::Bar { .. }) | None => None,
        };
        let reused = if params.reuse {
            self.precedents(id, body, params.reuse_from, params.drawing.is_empty()).await?
        } else {
            None
        };
        let (mut source, mut borrowed, mut remarks, mut open_callouts) =
            (None, Layer::default(), Vec::new(), Vec::new());
        if let Some(reuse) = reused {
            (source, remarks) = (Some(reuse.source), reuse.remarks);
            (borrowed, open_callouts) = reuse.borrowed;
            params.choices.precedents = reuse.precedents;
        }
        let lender = source.as_ref().filter(|_| !borrowed.is_empty()).map(|source| source.model);
        let drawing = DrawingFile::given(String::new(), params.drawing.clone(), Some(body as u32));
        let (requirements, layer, sources) =
            self.requirements_with(id, body, borrowed, drawing, params.annotations.clone()).await?;
        open_callouts.extend(sources.warnings(&layer, body));
        remarks.extend(self.name_part(&mut params, body, &sources, lender).await?);
        params.choices.keeps_sharp_corners |= params.choices.precedents.sharp_corners;
        let mesh = if params.documents.traveller {
            Some(self.mesh(id, &model, body, MeshQuality::FOR_PICTURES).await?)
        } else {
            None
        };
        let mut inputs = blake3::Hasher::new();
        inputs.update(params.hash.as_bytes()).update(text.as_bytes()).update(self.definitions_hash().await?.as_bytes());
        hash_requirements(&mut inputs, Some(&requirements));
        inputs.update(
            format!("{:?}", (&open_callouts, &remarks, &basis, &params.part_number, &params.revision)).as_bytes(),
        );
        Ok(PlanTask {
            basis,
            open_callouts,
            remarks,
            inputs,
            params,
            model,
            body,
            shop_name,
            shop,
            found,
            as_solid,
            requirements,
            casting,
            source,
            mesh,
        })
    }

    /// Fills in the number and the revision that a request leaves out. It remarks on a record that may have been meant.
    async fn name_part(
        &self,
        params: &mut PlanParams,
        body: usize,
        sources: &Sources,
        lender: Option<ModelId>,
    ) -> Result<Option<String>> {
        let own = self.revision(params.model).await?;
        let mut others = self.revisions_of_file(params.model).await?;
        others.retain(|other| other.id != params.model);
        let (number, revision) = self.number_and_revision(params.model, Some(body), sources).await?;
        if own.is_none()
            && others.is_empty()
            && let Ok(record) = self.part_record(&number).await
        {
            let remark = format!(
                "{} has a record, and this file is none of its revisions; add it, so that it has their tolerances",
                record.number
            );
            params.name_if_unnamed(number, revision);
            return Ok(Some(remark));
        }
        params.name_if_unnamed(number, revision);
        others.retain(|other| Some(other.id) != lender);
        let names = Vec::from_iter(others.iter().map(Revision::name)).join(", ");
        Ok((!others.is_empty())
            .then(|| format!("this file is also {names}, whose annotations are not used; to plan that, name it")))
    }
}
