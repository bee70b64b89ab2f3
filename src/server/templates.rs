//! `TemplateService`.

use futures_util::TryStreamExt;
use sidecad_features::Template;
use tonic::codegen::BoxStream;
use tonic::{Request, Response, Status};

use super::handlers::{Handlers, Reply};
use super::proto::template_service_server::TemplateService;
use super::proto::{self, *};
use crate::service::{self, Error, Preview, Result, TeachParams};

#[tonic::async_trait]
impl TemplateService for Handlers {
    async fn teach(&self, request: Request<TeachRequest>) -> Reply<TeachResponse> {
        let request = request.into_inner();
        let (replace, revision) = (request.replace, request.revision);
        let taught = self.service.teach(self.teach_params(request).await?, replace, revision).await?;
        Ok(Response::new(TeachResponse { template: Some(taught.into()) }))
    }

    type PreviewTeachStream = BoxStream<PreviewTeachResponse>;

    async fn preview_teach(&self, request: Request<PreviewTeachRequest>) -> Reply<Self::PreviewTeachStream> {
        let request = request.into_inner().request.unwrap_or_default();
        let (replace, revision) = (request.replace, request.revision);
        let previews =
            self.service.clone().preview_teaching(self.teach_params(request).await?, replace, revision).await?;
        let has_news = |it: &Preview| std::future::ready(!it.renamings.as_ref().is_ok_and(Vec::is_empty));
        Ok(Response::new(Box::pin(previews.try_filter(has_news).map_ok(Into::into).map_err(Status::from))))
    }

    async fn list_templates(&self, _: Request<ListTemplatesRequest>) -> Reply<ListTemplatesResponse> {
        Ok(Response::new(ListTemplatesResponse {
            templates: self.service.templates().await?.into_iter().map(Into::into).collect(),
        }))
    }

    async fn export_template(&self, request: Request<ExportTemplateRequest>) -> Reply<ExportTemplateResponse> {
        Ok(Response::new(ExportTemplateResponse {
            json: self.service.template(&request.get_ref().kind).await?.to_json(),
        }))
    }

    async fn import_template(&self, request: Request<ImportTemplateRequest>) -> Reply<ImportTemplateResponse> {
        let ImportTemplateRequest { file, replace, revision } = request.into_inner();
        Ok(Response::new(ImportTemplateResponse {
            template: Some(self.service.import_template(&file, replace, revision).await?.into()),
        }))
    }

    async fn delete_template(&self, request: Request<DeleteTemplateRequest>) -> Reply<DeleteTemplateResponse> {
        self.service.delete_template(&request.get_ref().kind).await?;
        Ok(Response::new(DeleteTemplateResponse {}))
    }
}

impl Handlers {
    async fn teach_params(
        &self,
        TeachRequest { model_id: id, faces, kind, description, .. }: TeachRequest,
    ) -> Result<TeachParams> {
        let faces = faces.into_iter().map(TryInto::try_into).collect::<Result<_>>()?;
        Ok(TeachParams { model: self.service.resolve(&id).await?, faces, kind, description })
    }
}

impl From<Preview> for PreviewTeachResponse {
    fn from(Preview { model, body, name, product, renamings }: Preview) -> Self {
        let error = renamings.as_ref().err().map(Error::to_string).unwrap_or_default();
        let renaming = |service::Renaming { faces, former_titles }| Renaming { faces, former_titles };
        let renamings = renamings.unwrap_or_default().into_iter().map(renaming).collect();
        Self { model_id: model.to_string(), body: body as u32, name, product, renamings, error }
    }
}

impl From<(Template, u64)> for proto::Template {
    fn from((template, revision): (Template, u64)) -> Self {
        Self {
            face_count: template.face_count() as u32,
            kind: template.kind,
            description: template.description,
            revision,
        }
    }
}
