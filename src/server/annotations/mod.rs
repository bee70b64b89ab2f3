//! `AnnotationService`.

mod messages;
mod pmi;
mod sources;

use bytes::Bytes;
use sidecad_annotations::Scope;
use sidecad_brep::model;
use tonic::{Request, Response};

use super::handlers::{Handlers, Reply};
use super::proto::annotation_service_server::AnnotationService;
use super::proto::{self, *};
use crate::service::annotations::{Annotated, DrawingFile, Unwanted};
use crate::service::{Error, Result};
use crate::store::ModelId;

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

    pub(super) async fn annotation_set(&self, id: ModelId, found: Annotated) -> Result<AnnotationSet> {
        self.service.workers.run(move |_| Ok(messages::set(id.to_string(), &found))).await
    }
}

#[tonic::async_trait]
impl AnnotationService for Handlers {
    async fn set_annotations(&self, request: Request<SetAnnotationsRequest>) -> Reply<SetAnnotationsResponse> {
        let SetAnnotationsRequest {
            model_id,
            annotations,
            file,
            replace,
            revision,
            drawing,
            drawing_name,
            drawing_body,
        } = request.into_inner();
        let id = self.service.resolve(&model_id).await?;
        let (annotations, warnings) = self.annotations(annotations, file).await?;
        let drawing = match DrawingFile::given(drawing_name, drawing, drawing_body) {
            Some(file) => Some(self.service.read_own_drawing(id, file).await?),
            None => None,
        };
        let mut set =
            self.annotation_set(id, self.service.annotate(id, annotations, drawing, replace, revision).await?).await?;
        set.diagnostics.extend(warnings.iter().map(Diagnostic::from));
        Ok(Response::new(SetAnnotationsResponse { set: Some(set) }))
    }

    async fn get_annotations(&self, request: Request<GetAnnotationsRequest>) -> Reply<GetAnnotationsResponse> {
        let id = self.service.resolve(&request.get_ref().model_id).await?;
        let found = self.service.annotations(id).await?;
        Ok(Response::new(GetAnnotationsResponse { set: Some(self.annotation_set(id, found).await?) }))
    }

    async fn clear_annotations(&self, request: Request<ClearAnnotationsRequest>) -> Reply<ClearAnnotationsResponse> {
        let ClearAnnotationsRequest { model_id, faces, feature_ids, kinds, revision, whole_part, body, texts, drawing } =
            request.into_inner();
        let id = self.service.resolve(&model_id).await?;
        if drawing && (whole_part || faces.len() + feature_ids.len() + kinds.len() + texts.len() > 0) {
            return Err(Error::bad_request("a drawing is removed whole, in a call of its own").into());
        }
        let on = messages::annotation((Annotation { faces, feature_ids, ..Annotation::default() }, 1))?;
        let topics = kinds.into_iter().map(messages::topic).collect::<Result<_>>()?;
        if body.is_some() && !whole_part {
            return Err(Error::bad_request("`body` goes with `whole_part`; a face names its own body").into());
        }
        let whole = whole_part.then_some(body.map_or(Scope::Everywhere, |body| Scope::Body(body as usize)));
        let unwanted = Unwanted { on, whole, topics, texts: texts.into_iter().collect() };
        let left = if drawing {
            self.service.remove_drawing(id, revision).await?
        } else {
            self.service.clear_annotations(id, unwanted, revision).await?
        };
        Ok(Response::new(ClearAnnotationsResponse { set: Some(self.annotation_set(id, left).await?) }))
    }

    async fn settle_callout(&self, request: Request<SettleCalloutRequest>) -> Reply<SettleCalloutResponse> {
        let SettleCalloutRequest { model_id, callout_id, candidates, dismiss } = request.into_inner();
        let id = self.service.resolve(&model_id).await?;
        let settled = match dismiss {
            true if candidates.is_empty() => self.service.dismiss_callout(id, callout_id).await,
            true => Err(Error::bad_request("a callout is either dismissed or accepted for some candidates")),
            false => self.service.accept_callout(id, &callout_id, &candidates).await,
        };
        Ok(Response::new(SettleCalloutResponse { set: Some(self.annotation_set(id, settled?).await?) }))
    }

    async fn get_drawing(&self, request: Request<GetDrawingRequest>) -> Reply<GetDrawingResponse> {
        let GetDrawingRequest { model_id, page } = request.into_inner();
        let id = self.service.resolve(&model_id).await?;
        Ok(Response::new(match page {
            Some(page) => GetDrawingResponse { svg: self.service.drawing_page(id, page).await?, ..Default::default() },
            None => GetDrawingResponse { pdf: self.service.drawing_file(id).await?, ..Default::default() },
        }))
    }
}
