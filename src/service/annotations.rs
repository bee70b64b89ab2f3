//! Laying annotations over a model.

use std::sync::Arc;

use super::{Result, Service};
use crate::annotations::Requirements;
use crate::model::Model;
use crate::store::ModelId;

impl Service {
    /// What the file and its stored annotations together ask of a body.
    pub async fn requirements(&self, _id: ModelId, _model: &Arc<Model>, _body: usize) -> Result<Arc<Requirements>> {
        Ok(Arc::default())
    }
}
