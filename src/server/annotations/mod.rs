//! `AnnotationService`.

mod messages;
mod pmi;

use bytes::Bytes;
use sidecad_annotations::Scope;
use sidecad_brep::model;
use tonic::{Request, Response};

use super::convert::model_id;
use super::handlers::{Handlers, Reply};
use super::proto::annotation_service_server::AnnotationService;
use super::proto::{self, *};
use crate::service::annotations::{Annotated, Unwanted};
use crate::service::{Error, Result};

impl Handlers {
    /// A request's annotations, from its messages and from a file, with warnings about the latter.
    pub(super) async fn annotations(
        &self,
        messages: Vec<proto::Annotation>,
        file: Bytes,
    ) -> Result<(Vec<sidecad_annotations::Annotation>, Vec<model::Diagnostic>)> {
        if messages.is_empty() && file.is_empty() {
            return Ok(Default::default());
        }
        let read = self.service.workers.run(move |_| messages.into_iter().zip(1..).map(messages::annotation).collect());
        self.service.read_annotations(read.await?, file).await
    }

    async fn annotation_set(&self, id: String, found: Annotated) -> Result<AnnotationSet> {
        self.service.workers.run(move |_| Ok(messages::set(id, &found))).await
    }
}

#[tonic::async_trait]
impl AnnotationService for Handlers {
    async fn set_annotations(&self, request: Request<SetAnnotationsRequest>) -> Reply<SetAnnotationsResponse> {
        let SetAnnotationsRequest { model_id: id, annotations, file, replace, revision } = request.into_inner();
        let model = model_id(&id)?;
        let (annotations, warnings) = self.annotations(annotations, file).await?;
        let mut set =
            self.annotation_set(id, self.service.annotate(model, annotations, replace, revision).await?).await?;
        set.diagnostics.extend(warnings.iter().map(Diagnostic::from));
        Ok(Response::new(SetAnnotationsResponse { set: Some(set) }))
    }

    async fn get_annotations(&self, request: Request<GetAnnotationsRequest>) -> Reply<GetAnnotationsResponse> {
        let id = request.into_inner().model_id;
        let found = self.service.annotations(model_id(&id)?).await?;
        Ok(Response::new(GetAnnotationsResponse { set: Some(self.annotation_set(id, found).await?) }))
    }

    async fn clear_annotations(&self, request: Request<ClearAnnotationsRequest>) -> Reply<ClearAnnotationsResponse> {
        let ClearAnnotationsRequest { model_id: id, faces, feature_ids, kinds, revision, whole_part, body, texts } =
            request.into_inner();
        let on = messages::annotation((Annotation { faces, feature_ids, ..Annotation::default() }, 1))?;
        let topics = kinds.into_iter().map(messages::topic).collect::<Result<_>>()?;
        if body.is_some() && !whole_part {
            return Err(Error::bad_request("`body` goes with `whole_part`; a face names its own body").into());
        }
        let whole = whole_part.then_some(body.map_or(Scope::Everywhere, |body| Scope::Body(body as usize)));
        let unwanted = Unwanted { on, whole, topics, texts: texts.into_iter().collect() };
        let left = self.service.clear_annotations(model_id(&id)?, unwanted, revision).await?;
        Ok(Response::new(ClearAnnotationsResponse { set: Some(self.annotation_set(id, left).await?) }))
    }
}
