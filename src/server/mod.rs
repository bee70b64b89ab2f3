//! The gRPC transport. A handler validates, converts, calls the service and converts back.

mod annotations;
mod calls;
mod comparing;
mod convert;
mod features;
mod gateway;
mod inspect;
mod jobs;
mod library;
mod models;
mod origins;
mod planning;
pub mod protocol;
mod queries;
mod routing;
mod sheets;
mod status;
mod templates;
mod workbench;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::serve::ListenerExt;
use tokio::net::TcpListener;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tower::{Layer, ServiceExt};

use crate::service::Service;
use proto::compare_service_server::CompareServiceServer;
use proto::feature_service_server::FeatureServiceServer;
use proto::model_service_server::ModelServiceServer;
use proto::sheet_service_server::SheetServiceServer;
use proto::template_service_server::TemplateServiceServer;

#[allow(clippy::large_enum_variant, reason = "generated")]
pub mod proto {
    tonic::include_proto!("sidecad.v1");

    pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
}

/// How long calls in flight may take to finish once the daemon is told to stop.
const GRACE: Duration = Duration::from_secs(20);

#[derive(Clone)]
struct Handlers(Arc<Service>);

type Reply<T> = Result<tonic::Response<T>, tonic::Status>;

/// The product's own services. A command with no daemon calls these in process.
pub fn routes(service: Arc<Service>) -> Routes {
    let handlers = Handlers(service);
    let routes = Routes::new(ModelServiceServer::new(handlers.clone()))
        .add_service(FeatureServiceServer::new(handlers.clone()))
        .add_service(SheetServiceServer::new(handlers.clone()))
        .add_service(CompareServiceServer::new(handlers.clone()))
        .add_service(TemplateServiceServer::new(handlers.clone()));
    [annotations::mount, jobs::mount, library::mount, planning::mount, queries::mount, routing::mount]
        .iter()
        .fold(routes, |routes, mount| mount(routes, &handlers))
}

/// Serves until `stop` completes and the calls in flight have finished.
pub async fn serve(
    service: Arc<Service>,
    listener: TcpListener,
    stop: impl Future<Output = ()> + Send + 'static,
) -> Result<(), Box<dyn std::error::Error>> {
    let (health, health_service) = tonic_health::server::health_reporter();
    let services = protocol::POOL.services().map(|service| service.full_name().to_owned());
    let names: Vec<_> = services.chain([String::new()]).collect();
    for name in &names {
        health.set_service_status(name, ServingStatus::Serving).await;
    }
    let reflection = || {
        let builder =
            tonic_reflection::server::Builder::configure().register_encoded_file_descriptor_set(proto::DESCRIPTORS);
        builder.register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let routes = routes(service.clone())
        .add_service(health_service)
        .add_service(reflection().build_v1()?)
        .add_service(reflection().build_v1alpha()?);
    let grpc: Router = routes.prepare().into_axum_router().layer(axum::middleware::from_fn(calls::supervise));
    let web = gateway::routes(grpc.clone()).merge(workbench::pages());
    let grpc = tonic_web::GrpcWebLayer::new().layer(grpc);
    let origins = origins::Origins { allowed: Vec::new(), local: listener.local_addr()?.ip().is_loopback() };
    let app = Router::new().fallback(async move |request: axum::extract::Request| {
        let kind = request.headers().get("content-type");
        if kind.is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc")) {
            grpc.oneshot(request).await.map(|response| response.map(axum::body::Body::new))
        } else {
            web.oneshot(request).await
        }
    });
    let app = app.layer(axum::middleware::from_fn_with_state(Arc::new(origins), origins::guard));
    let listener = listener.tap_io(|stream| _ = stream.set_nodelay(true));
    let (stopping, is_stopping) = tokio::sync::oneshot::channel();
    let server = axum::serve(listener, app).with_graceful_shutdown(async { _ = is_stopping.await });
    let patience = async {
        stop.await;
        tracing::info!("stopping");
        for name in &names {
            health.set_service_status(name, ServingStatus::NotServing).await;
        }
        drop::<tokio::sync::oneshot::Sender<()>>(stopping);
        tokio::time::sleep(GRACE).await;
    };
    tokio::select! {
        served = server => served?,
        () = patience => tracing::warn!("calls still in flight are cut off"),
    }
    service.close().await;
    Ok(())
}
