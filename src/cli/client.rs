//! Reaches the services: over the network with `--server`, or else in process.

use std::path::Path;
use std::sync::Arc;

use axum::{Extension, Router, http};
use bytes::Bytes;
use sidecad_step::ReadError;
use tonic::Code;
use tonic::body::Body;
use tower::ServiceExt;

use super::options::Options;
use super::refusal::{Outcome, Refusal};
use super::transport::Transport;
use super::{files, print, remote};
use crate::server::proto::annotation_service_client::AnnotationServiceClient;
use crate::server::proto::compare_service_client::CompareServiceClient;
use crate::server::proto::feature_service_client::FeatureServiceClient;
use crate::server::proto::job_service_client::JobServiceClient;
use crate::server::proto::library_service_client::LibraryServiceClient;
use crate::server::proto::model_service_client::ModelServiceClient;
use crate::server::proto::plan_service_client::PlanServiceClient;
use crate::server::proto::query_service_client::QueryServiceClient;
use crate::server::proto::record_service_client::RecordServiceClient;
use crate::server::proto::route_service_client::RouteServiceClient;
use crate::server::proto::sheet_service_client::SheetServiceClient;
use crate::server::proto::template_service_client::TemplateServiceClient;
use crate::server::proto::{GetModelRequest, Model, UploadModelRequest};
use crate::server::{self, Projects};
use crate::service::access::{EVERY_PROJECT, Quota};
use crate::service::{Caller, Role, Service, Settings, Shared};

/// What the cache may take in a command that works through many files. Any other keeps all that it reads.
pub const BULK_CACHE_BYTES: usize = 1 << 30;

/// What a command does with the data directory when it works in process.
#[derive(PartialEq)]
pub enum Access {
    /// Uses it if it is there.
    Read,
    /// Makes it if it is not.
    Write,
    /// The same, and stores the files that it is given.
    KeepUploads,
    /// Makes it if it is not there, and reaches its tokens and audit log.
    Administer,
}

/// Calls the services without the command knowing where they run.
#[derive(Clone)]
pub struct Client {
    transport: Transport,
    /// The size past which a file is refused unread. A daemon's own limit is not known here.
    file_limit: u64,
    /// The service in this process, where it only reads files. It takes one whole, which spares three copies.
    reader: Option<Arc<Service>>,
}

impl Client {
    pub async fn connect(options: &Options, access: Access) -> Outcome<Self> {
        let Some(server) = &options.server else { return Self::in_process(options, access).await };
        Ok(Self { transport: remote::connect(server, options).await?, file_limit: u32::MAX.into(), reader: None })
    }

    async fn in_process(options: &Options, access: Access) -> Outcome<Self> {
        let uses_store = access != Access::Read || options.has_storage();
        let storage = if uses_store { Some(options.open_storage().await?) } else { None };
        let keep_uploads = access == Access::KeepUploads;
        let cache_bytes = if keep_uploads { BULK_CACHE_BYTES } else { usize::MAX };
        let quota = storage.as_ref().map(|storage| Quota::new(storage.server(), None));
        let shared = Shared::new(Settings { limits: options.limits(), cache_bytes, keep_uploads }, u64::MAX, quota);
        let (routes, reader) = match storage {
            Some(storage) if access == Access::Administer => {
                (Projects::new(shared, storage).routes(&options.project)?, None)
            }
            storage => {
                let store = storage.map(|storage| storage.project(&options.project));
                let service = Arc::new(Service::in_project(shared, &options.project, store));
                (server::routes(service.clone()).into_axum_router(), (!keep_uploads).then_some(service))
            }
        };
        // Whoever can open the store can do anything to it.
        let routes: Router = routes.layer(Extension(Arc::new(Caller::new("local", EVERY_PROJECT, Role::Admin))));
        let routes =
            ServiceExt::<http::Request<Body>>::map_err(tonic::service::Routes::from(routes).prepare(), |never| {
                match never {}
            });
        Ok(Self { transport: Transport::new(routes), file_limit: options.limits().file_bytes, reader })
    }

    /// The same client for bulk work, which a daemon keeps out of the way of people who are waiting.
    pub fn batch(self) -> Self {
        let mark = |mut request: http::Request<Body>| {
            request.headers_mut().insert(server::PRIORITY, http::HeaderValue::from_static("batch"));
            request
        };
        Self { transport: Transport::new(self.transport.map_request(mark)), ..self }
    }

    /// For a service's generated client.
    pub fn transport(&self) -> Transport {
        self.transport.clone()
    }

    pub fn models(&self) -> ModelServiceClient<Transport> {
        ModelServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn features(&self) -> FeatureServiceClient<Transport> {
        FeatureServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn comparisons(&self) -> CompareServiceClient<Transport> {
        CompareServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn sheets(&self) -> SheetServiceClient<Transport> {
        SheetServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn templates(&self) -> TemplateServiceClient<Transport> {
        TemplateServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn annotations(&self) -> AnnotationServiceClient<Transport> {
        AnnotationServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn jobs(&self) -> JobServiceClient<Transport> {
        JobServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn library(&self) -> LibraryServiceClient<Transport> {
        LibraryServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn plans(&self) -> PlanServiceClient<Transport> {
        PlanServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn queries(&self) -> QueryServiceClient<Transport> {
        QueryServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn records(&self) -> RecordServiceClient<Transport> {
        RecordServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    pub fn routes(&self) -> RouteServiceClient<Transport> {
        RouteServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    /// A file's model in the project. The file is sent only if the project lacks it, or its copy is damaged. The inner
    /// refusal is of this file alone; the outer one would meet any other file too.
    pub async fn stored_model(&self, file: &Path) -> Outcome<Outcome<Model>> {
        let about_file = |status: tonic::Status| Refusal::about(file.display(), status.message());
        let get = async |model_id, check_file| {
            let reply = self.models().get_model(GetModelRequest { model_id, check_file }).await;
            reply.map(|reply| reply.into_inner().model.unwrap_or_default())
        };
        if let Some(id) = files::as_model_id(file) {
            return Ok(get(id.to_owned(), true).await.map_err(about_file));
        }
        let mut was_damaged = false;
        // A pipe can be read only once.
        if file.is_file() {
            let id = match files::hash(file).await {
                Ok(id) => id,
                Err(unreadable) => return Ok(Err(unreadable)),
            };
            match get(id, true).await {
                Ok(model) => return Ok(Ok(model)),
                Err(status) if status.code() == Code::NotFound => {}
                Err(status) if status.code() == Code::DataLoss => was_damaged = true,
                Err(status) => return Err(about_file(status)),
            }
        }
        let model = match self.model_id(file).await {
            Ok(id) => get(id, was_damaged).await.map_err(about_file),
            Err(refusal) => Err(refusal),
        };
        if was_damaged && model.is_ok() {
            print::note(format_args!("{}: its stored copy was damaged, and is mended", file.display()));
        }
        Ok(model)
    }

    /// The id of a file's model, uploading it. An id or a revision that is not also a file's name stands for itself.
    pub async fn model_id(&self, file: &Path) -> Outcome<String> {
        /// Well below the 4 MiB that gRPC allows a message by default.
        const CHUNK_BYTES: usize = 1 << 20;
        if let Some(id) = files::as_model_id(file) {
            return Ok(id.to_owned());
        }
        if file.metadata().is_ok_and(|metadata| metadata.len() > self.file_limit) {
            return Err(Refusal::about(file.display(), ReadError::TooLarge(self.file_limit)));
        }
        let bytes = Bytes::from(files::load(file)?);
        let mut name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if let Some(service) = &self.reader {
            let (record, _) =
                service.upload(name, bytes).await.map_err(|error| Refusal::about(file.display(), error))?;
            return Ok(record.id.to_string());
        }
        // Only the first piece has the name.
        let pieces = (0..bytes.len()).step_by(CHUNK_BYTES).map(move |start| UploadModelRequest {
            name: std::mem::take(&mut name),
            chunk: bytes.slice(start..bytes.len().min(start + CHUNK_BYTES)),
        });
        let uploaded = self.models().upload_model(tokio_stream::iter(pieces)).await;
        let uploaded = uploaded.map_err(|status| Refusal::about(file.display(), status.message()))?.into_inner();
        Ok(uploaded.model.unwrap_or_default().id)
    }
}
