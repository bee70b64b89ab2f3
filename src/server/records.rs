//! `RecordService`.

use tonic::{Request, Response};

use super::convert::timestamp;
use super::handlers::{Handlers, Reply};
use super::proto::record_service_server::RecordService;
use super::proto::*;
use crate::service::Result;
use crate::service::annotations::DrawingFile;
use crate::service::records::{Added, Naming, Record, Revision};

#[tonic::async_trait]
impl RecordService for Handlers {
    async fn add_revision(&self, request: Request<AddRevisionRequest>) -> Reply<AddRevisionResponse> {
        let AddRevisionRequest { model_id, number, revision, drawing, drawing_name } = request.into_inner();
        let drawing = DrawingFile::given(drawing_name, drawing, None);
        let naming = Naming { number, label: revision, drawing, is_optional: false };
        let added = self.service.add_revision(self.service.resolve_name(&model_id).await?, naming).await?;
        Ok(Response::new(self.added(added).await?))
    }

    async fn get_record(&self, request: Request<GetRecordRequest>) -> Reply<GetRecordResponse> {
        let record = self.service.part_record(&request.get_ref().number).await?;
        Ok(Response::new(GetRecordResponse { record: Some(record.into()) }))
    }

    async fn list_records(&self, request: Request<ListRecordsRequest>) -> Reply<ListRecordsResponse> {
        let ListRecordsRequest { page_size, page_token, prefix } = request.into_inner();
        let (records, next) = self.service.part_records(&prefix, &page_token, page_size).await?;
        let records = records.into_iter().map(Into::into).collect();
        Ok(Response::new(ListRecordsResponse { records, next_page_token: next.unwrap_or_default() }))
    }

    async fn delete_revision(&self, request: Request<DeleteRevisionRequest>) -> Reply<DeleteRevisionResponse> {
        let DeleteRevisionRequest { model_id, force } = request.into_inner();
        self.service.delete_revision(self.service.resolve_name(&model_id).await?, force).await?;
        Ok(Response::new(DeleteRevisionResponse {}))
    }
}

impl Handlers {
    pub(super) async fn added(&self, Added { id, revision, is_new, warnings }: Added) -> Result<AddRevisionResponse> {
        Ok(AddRevisionResponse {
            revision: revision.map(Into::into),
            added: is_new,
            set: Some(self.annotation_set(id, self.service.annotations(id).await?).await?),
            diagnostics: warnings.into_iter().map(|message| Diagnostic { message, ..Default::default() }).collect(),
        })
    }
}

impl From<Record> for PartRecord {
    fn from(Record { number, revisions }: Record) -> Self {
        Self { number, revisions: revisions.into_iter().map(Into::into).collect() }
    }
}

impl From<Revision> for PartRevision {
    fn from(revision: Revision) -> Self {
        Self {
            name: revision.name(),
            number: revision.number,
            revision: revision.label,
            model_id: revision.id.to_string(),
            file_id: revision.file.to_string(),
            create_time: Some(timestamp(revision.created)),
        }
    }
}
