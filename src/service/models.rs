//! Uploading and finding models.

use std::sync::Arc;

use bytes::Bytes;
use sidecad_brep::model::Model;

use super::artefact::Artefact;
use super::paging::{cut_to_page, page_size};
use super::{Error, Result, Service};
use crate::store::{ModelId, ModelRecord, Weigh, now};

impl Weigh for Model {
    fn bytes(&self) -> usize {
        self.heap_bytes()
    }
}

pub fn unknown(id: ModelId) -> Error {
    Error::NotFound(format!("there is no model {id}; upload the file"))
}

impl Service {
    pub async fn upload(&self, name: String, bytes: Bytes) -> Result<(ModelRecord, Arc<Model>)> {
        self.read_and_store(self.identify(bytes.clone()).await?, name, bytes).await
    }

    pub(super) async fn identify(&self, bytes: Bytes) -> Result<ModelId> {
        self.workers.run(move |_| Ok(ModelId::of(&bytes))).await
    }

    /// A file is stored only once it has been read, so a refused one leaves nothing behind.
    pub(super) async fn read_and_store(
        &self,
        id: ModelId,
        name: String,
        bytes: Bytes,
    ) -> Result<(ModelRecord, Arc<Model>)> {
        const LONGEST_NAME: usize = 1024;
        if name.len() > LONGEST_NAME {
            return Err(Error::PastLimit(format!("the name is longer than the limit of {LONGEST_NAME} bytes")));
        }
        let model = self.cache.get_or((id, Artefact::Model), self.read(id, bytes.clone())).await?;
        let record = ModelRecord {
            id,
            name,
            size_bytes: bytes.len() as u64,
            created: now(),
            body_count: model.bodies.len() as u32,
            face_count: model.bodies.iter().map(|body| body.faces.len() as u32).sum(),
        };
        let record = if self.settings.keep_uploads { self.store()?.put_model(record, bytes).await? } else { record };
        Ok((record, model))
    }

    async fn read(&self, id: ModelId, bytes: Bytes) -> Result<Model> {
        let limits = self.settings.limits;
        tracing::debug!(%id, bytes = bytes.len(), "parsing");
        self.workers.run(move |cancel| Ok(sidecad_step::read(&bytes, &limits, cancel)?)).await
    }

    /// The model from the cache, or else read again from its stored file.
    pub async fn model(&self, id: ModelId) -> Result<Arc<Model>> {
        // The cache may hold a model that another replica has deleted.
        let id = if self.settings.keep_uploads { self.file_record(id).await?.id } else { self.file_of(id).await? };
        let load = async { self.read(id, self.store()?.file(id).await?.ok_or_else(|| unknown(id))?).await };
        self.cache.get_or((id, Artefact::Model), load).await
    }

    /// A revision's is that of its file, under its own id.
    pub async fn record(&self, id: ModelId) -> Result<ModelRecord> {
        Ok(ModelRecord { id, ..self.file_record(id).await? })
    }

    async fn file_record(&self, id: ModelId) -> Result<ModelRecord> {
        match self.store()?.model(id).await? {
            Some(record) => Ok(record),
            None => self.store()?.model(self.file_of(id).await?).await?.ok_or_else(|| unknown(id)),
        }
    }

    pub(super) async fn file_of(&self, id: ModelId) -> Result<ModelId> {
        Ok(self.revision(id).await?.map_or(id, |revision| revision.file))
    }

    /// Reads the stored file, whatever the cache holds, and fails if it is damaged.
    pub async fn check_file(&self, id: ModelId) -> Result<()> {
        Ok(self.store()?.check_file(self.file_of(id).await?).await?)
    }

    /// A page of records, and where the next one starts.
    pub async fn records(&self, after: Option<ModelId>, size: u32) -> Result<(Vec<ModelRecord>, Option<ModelId>)> {
        let size = page_size(size);
        let mut records = self.store()?.models(after, size + 1).await?;
        let next = cut_to_page(&mut records, size).map(|last| last.id);
        Ok((records, next))
    }
}
