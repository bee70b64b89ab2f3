//! What stood when a plan was approved, by which it is seen to be out of date.

use futures_util::future::OptionFuture;
use serde::{Deserialize, Serialize};

use super::{Approval, main_body};
use crate::service::{Error, Result, Service};
use crate::store::ModelId;

#[derive(Serialize, Deserialize)]
pub struct Basis {
    /// A hash of the body's stored annotations.
    annotations: String,
    /// Its name and revision. None where the plan was given a file.
    shop: Option<(String, u64)>,
}

impl Service {
    pub(super) async fn basis(&self, id: ModelId, body: usize, shop: Option<&str>) -> Result<Basis> {
        let mut hasher = blake3::Hasher::new();
        for group in self.layer(id).await?.groups().iter().filter(|group| group.body.is_none_or(|own| own == body)) {
            let texts = Vec::from_iter(group.callouts.iter().map(ToString::to_string));
            hasher.update(serde_json::json!([group.faces, texts]).to_string().as_bytes());
        }
        let shop = match OptionFuture::from(shop.map(|name| self.shop(name))).await {
            Some(Err(Error::NotFound(_) | Error::BadRequest(_))) => None,
            stored => stored.transpose()?.map(|it| (it.name, it.revision)),
        };
        Ok(Basis { annotations: hasher.finalize().to_string(), shop })
    }

    /// As in `ApprovedPlan.changed_since`.
    pub async fn changes_since(&self, id: ModelId, body: Option<u32>, approval: &Approval) -> Result<Vec<String>> {
        let Some(then) = &approval.basis else { return Ok(Vec::new()) };
        let now = self
            .basis(id, main_body(&*self.model(id).await?, body)?, then.shop.as_ref().map(|(name, _)| &**name))
            .await?;
        let changes = [("annotations", now.annotations != then.annotations), ("shop", now.shop != then.shop)];
        Ok(changes.into_iter().filter(|&(_, has_changed)| has_changed).map(|(what, _)| what.into()).collect())
    }
}
