//! Reaches the services: over the network with `--server`, or else in process.

use std::error::Error;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use axum::http;
use bytes::Bytes;
use tonic::body::Body;
use tonic::codegen::StdError;
use tonic::transport::Endpoint;
use tower::ServiceExt;
use tower::util::BoxCloneService;

use super::options::Options;
use super::{Outcome, Refusal};
use crate::server::proto::UploadModelRequest;
use crate::server::proto::compare_service_client::CompareServiceClient;
use crate::server::proto::feature_service_client::FeatureServiceClient;
use crate::server::proto::model_service_client::ModelServiceClient;
use crate::server::proto::sheet_service_client::SheetServiceClient;
use crate::server::proto::template_service_client::TemplateServiceClient;
use crate::service::{Service, Settings};
use crate::step::ReadError;
use crate::store::{EmbeddedStore, ModelId};

pub type Transport = BoxCloneService<http::Request<Body>, http::Response<Body>, tonic::Status>;

/// What a command does with the data directory when it works in process.
#[derive(PartialEq)]
pub enum Access {
    /// Uses it if it is there.
    Read,
    /// Makes it if it is not.
    Write,
    /// The same, and stores the files that it is given.
    Keep,
}

pub struct Client {
    transport: Transport,
    /// The size past which a file is refused unread. A daemon's own limit is not known here.
    file_limit: u64,
}

impl Client {
    pub async fn connect(options: &Options, access: Access) -> Outcome<Self> {
        let Some(server) = &options.server else {
            let wanted =
                access != Access::Read || options.data_dir().is_some_and(|directory| EmbeddedStore::exists(&directory));
            let store = if wanted { Some(options.open_store().await?) } else { None };
            let keep_uploads = access == Access::Keep;
            let cache_bytes = if keep_uploads { 1 << 30 } else { usize::MAX };
            let settings = Settings { limits: options.limits(), cache_bytes, keep_uploads };
            let routes = crate::server::routes(Arc::new(Service::new(settings, store)));
            let transport =
                BoxCloneService::new(ServiceExt::<http::Request<Body>>::map_err(routes, |never| match never {}));
            return Ok(Self { transport, file_limit: options.limits().file_bytes });
        };
        let url = if server.contains("://") { server.clone() } else { format!("http://{server}") };
        let endpoint = Endpoint::from_shared(url)
            .map_err(|_| Refusal::about(server, "this is not a URL such as http://127.0.0.1:7470"))?;
        let channel = endpoint.connect_timeout(Duration::from_secs(10)).connect().await.map_err(|error| {
            let root =
                std::iter::successors(Some(&error as &dyn Error), |&error| error.source()).last().unwrap_or(&error);
            Refusal(format!("no daemon answers at {server} ({root}); start one with `sidecad serve`"))
        })?;
        let transport = BoxCloneService::new(channel.map_err(|error| tonic::Status::from_error(StdError::from(error))));
        Ok(Self { transport, file_limit: u32::MAX.into() })
    }

    /// For a service's generated client.
    pub fn transport(&self) -> Transport {
        self.transport.clone()
    }

    pub fn models(&self) -> ModelServiceClient<Transport> {
        ModelServiceClient::new(self.transport.clone()).max_decoding_message_size(usize::MAX)
    }

    pub fn features(&self) -> FeatureServiceClient<Transport> {
        FeatureServiceClient::new(self.transport.clone()).max_decoding_message_size(usize::MAX)
    }

    pub fn comparer(&self) -> CompareServiceClient<Transport> {
        CompareServiceClient::new(self.transport.clone()).max_decoding_message_size(usize::MAX)
    }

    pub fn sheets(&self) -> SheetServiceClient<Transport> {
        SheetServiceClient::new(self.transport.clone()).max_decoding_message_size(usize::MAX)
    }

    pub fn templates(&self) -> TemplateServiceClient<Transport> {
        TemplateServiceClient::new(self.transport.clone()).max_decoding_message_size(usize::MAX)
    }

    /// The id of a file's model, uploading it. An id that is not also a file's name stands for itself.
    pub async fn model_id(&self, file: &Path) -> Outcome<String> {
        const CHUNK: usize = 1 << 20;
        if let Some(id) = file.to_str().filter(|text| text.parse::<ModelId>().is_ok() && !file.exists()) {
            return Ok(id.to_owned());
        }
        if file.metadata().is_ok_and(|metadata| metadata.len() > self.file_limit) {
            return Err(Refusal::about(file.display(), ReadError::TooLarge(self.file_limit)));
        }
        let bytes = Bytes::from(super::print::load(file)?);
        let mut name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let pieces = (0..bytes.len()).step_by(CHUNK).map(move |start| UploadModelRequest {
            name: std::mem::take(&mut name),
            chunk: bytes.slice(start..bytes.len().min(start + CHUNK)),
        });
        let uploaded = self.models().upload_model(tokio_stream::iter(pieces)).await;
        let uploaded = uploaded.map_err(|status| Refusal::about(file.display(), status.message()))?.into_inner();
        Ok(uploaded.model.unwrap_or_default().id)
    }
}
