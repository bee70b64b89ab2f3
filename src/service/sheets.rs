//! Flat patterns.

use sidecad_brep::model::Diagnostic;
use sidecad_features::flat::{self, Allowances, CheckedAllowances, DEFAULT_K_FACTOR, FlatPattern, GivenAllowances};
use sidecad_features::{Options, Process};

use super::{Error, RecogniseParams, Recognised, Result, Service};
use crate::store::ModelId;

pub struct UnfoldParams {
    pub model: ModelId,
    pub body: Option<u32>,
    pub allowances: GivenAllowances,
    /// The stored one whose figures serve where none are given.
    pub shop: Option<String>,
}

impl Service {
    pub(super) async fn check_allowances(&self, given: GivenAllowances) -> Result<CheckedAllowances> {
        // Only a file is work enough to wait for a worker.
        if given.file.is_empty() {
            return given.check().map_err(Error::bad_request);
        }
        self.workers.run(move |_| given.check().map_err(Error::bad_request)).await
    }

    /// The pattern, and the one body's features that it refers to.
    pub async fn unfold(
        &self,
        UnfoldParams { model, body, allowances, shop }: UnfoldParams,
    ) -> Result<(FlatPattern, Recognised)> {
        let mut allowances = self.check_allowances(allowances).await?;
        let count = self.model(model).await?.bodies.len();
        if body.is_none() && count > 1 {
            return Err(Error::BadRequest(format!("the model has {count} bodies; name the one to unfold")));
        }
        let options = Options { process: Some(Process::Sheet), ..Options::default() };
        let recognised = self.recognise(RecogniseParams { model, options, body }).await?;
        let requirements = self.requirements(model, &recognised.model, recognised.bodies[0].0).await?;
        if let Some(name) = shop {
            let shop = self.shop(&name).await?.shop;
            let chosen = shop.material_of_part(requirements.material.as_deref()).map_err(Error::bad_request)?;
            allowances = shop.allowances(chosen.material, &allowances);
            if shop.bends_by_material() {
                allowances.questions.extend(chosen.doubts);
            }
        }
        let CheckedAllowances { k_factor, table, questions } = allowances;
        let k_factor = k_factor.unwrap_or(DEFAULT_K_FACTOR);
        let unfold = self.workers.run(move |cancel| {
            let (body, found) = &recognised.bodies[0];
            let pattern =
                flat::unfold(&recognised.model.bodies[*body], found, &Allowances { k_factor, table }, cancel)?;
            let mut pattern = pattern.map_err(|cause| Error::NotSheet(cause.to_string()))?;
            pattern.spare_tapped_holes(found, |node| Some(requirements.faces.get(&node)?.thread.as_ref()?.tap_drill()));
            let questions = questions.into_iter().map(|message| Diagnostic { message, entity: None, line: None });
            pattern.diagnostics.extend(questions);
            Ok((pattern, recognised))
        });
        unfold.await
    }
}
