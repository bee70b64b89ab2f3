//! Process plans, the shops that they are made for, and the approved ones that others start from.

mod approved;
mod basis;
mod main_body;
mod params;
mod shops;
mod task;

use std::sync::Arc;

pub use approved::Approval;
use main_body::main_body;
pub use params::{Documents, PlanParams, StockChoice};
pub use shops::StoredShop;
use sidecad_features::{Options, PartClass, Process};
use sidecad_planning::Models;
use task::PlanTask;
pub use task::{Planned, Progress};

use super::artefact::{Artefact, hash_requirements};
use super::{Error, MeshQuality, RecogniseParams, Result, Service};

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
        let requirements = self.requirements_with(id, &model, body, &params.annotations).await?;
        let casting = match params.stock {
            Some(StockChoice::Casting(id)) => Some(self.model(id).await?),
            Some(StockChoice::Block(_) | StockChoice::Bar { .. }) | None => None,
        };
        let reused = if params.reuse { self.precedents(id, body, params.reuse_from).await? } else { None };
        let (source, precedents) = reused.unzip();
        params.choices.precedents = precedents.unwrap_or_default();
        params.choices.keeps_sharp_corners |= params.choices.precedents.sharp_corners;
        let mesh = if params.documents.traveller {
            Some(self.mesh(id, &model, body, MeshQuality::FOR_PICTURES).await?)
        } else {
            None
        };
        let mut inputs = blake3::Hasher::new();
        inputs.update(params.hash.as_bytes()).update(text.as_bytes()).update(self.definitions_hash().await?.as_bytes());
        hash_requirements(&mut inputs, Some(&requirements));
        Ok(PlanTask {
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
}
