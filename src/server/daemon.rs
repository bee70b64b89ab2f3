//! The daemon: everything on one port, from the first connection to the last.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::http::header::CONTENT_TYPE;
use axum::middleware::{from_fn, from_fn_with_state};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;
use tower::{Layer, ServiceExt};

use super::gate::{self, Gate};
use super::housekeeping::{self, Retention};
use super::listener::listen;
use super::monitor::Monitor;
use super::origins::{self, Origins};
use super::{calls, gateway, jobs, memory, proto, protocol, workbench};

/// A daemon that has its ports, and is ready to serve.
pub struct Daemon {
    pub gate: Arc<Gate>,
    pub listener: TcpListener,
    pub tls: Option<TlsAcceptor>,
    pub origins: Origins,
    /// A second port, with the monitor's routes alone.
    pub metrics_listener: Option<TcpListener>,
    /// How long a caller may leave a reply unread.
    pub reply_timeout: Duration,
    /// How long it goes on serving once it has said that it is not ready.
    pub drain_delay: Duration,
    /// How long calls in flight may take after that.
    pub drain_timeout: Duration,
    pub retention: Retention,
}

impl Daemon {
    /// Serves until `stop` completes and the calls in flight have finished.
    pub async fn serve(self, stop: impl Future<Output = ()>) -> Result<(), Box<dyn Error>> {
        let (mut health, health_service) = tonic_health::server::health_reporter();
        report(&health, ServingStatus::Serving).await;
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(proto::DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let grpc = Routes::from(Router::new().fallback(gate::dispatch).with_state(self.gate.clone()))
            .add_service(health_service)
            .add_service(reflection().build_v1()?)
            .add_service(reflection().build_v1alpha()?);
        let grpc = grpc.into_axum_router().layer(from_fn(calls::supervise)).with_state(());

        let (draining, closing) = (CancellationToken::new(), CancellationToken::new());
        let monitor = Monitor::install(self.gate.clone(), draining.clone())?;
        if let Some(listener) = self.metrics_listener {
            tokio::spawn(listen(listener, None, monitor.routes(false), self.reply_timeout, CancellationToken::new()));
        }
        let app = one_port(grpc, monitor.routes(true).merge(workbench::pages()), self.origins);
        let serving = tokio::spawn(listen(self.listener, self.tls, app, self.reply_timeout, closing.clone()));
        let jobs = tokio::spawn(jobs::run(self.gate.projects.clone(), draining.clone()));
        tokio::spawn(memory::give_back());
        let storage = self.gate.projects.storage.clone();
        let housekeeping = tokio::spawn(housekeeping::run(storage.clone(), self.retention));

        stop.await;
        tracing::info!("stopping");
        draining.cancel();
        housekeeping.abort();
        report(&health, ServingStatus::NotServing).await;
        tokio::time::sleep(self.drain_delay).await;
        closing.cancel();
        self.gate.projects.shared.stopping.cancel();
        // This ends the calls of `Health.Watch`, which would otherwise be waited for.
        for service in services() {
            health.clear_service_status(&service).await;
        }
        match tokio::time::timeout(self.drain_timeout, async { tokio::join!(serving, jobs) }).await {
            Ok(_) => storage.close().await,
            Err(_) => tracing::warn!("calls still in flight are cut off"),
        }
        Ok(())
    }
}

/// As gRPC's health service names them; the empty name is the whole daemon.
fn services() -> Vec<String> {
    protocol::POOL.services().map(|service| service.full_name().into()).chain([String::new()]).collect()
}

async fn report(health: &HealthReporter, status: ServingStatus) {
    for service in services() {
        health.set_service_status(service, status).await;
    }
}

/// gRPC and gRPC-Web are told from the rest by their content type.
fn one_port(grpc: Router, pages: Router, origins: Origins) -> Router {
    let plain = gateway::routes(grpc.clone()).merge(pages).fallback(gateway::no_such_call).with_state(());
    let grpc = tonic_web::GrpcWebLayer::new().layer(grpc);
    let choose = async move |request: Request| {
        if request.headers().get(CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc")) {
            grpc.oneshot(request).await.map(|response| response.map(Body::new))
        } else {
            plain.oneshot(request).await
        }
    };
    Router::new()
        .fallback(choose)
        .layer(from_fn_with_state(Arc::new(origins), origins::guard))
        .layer(from_fn(calls::identify))
        .with_state(())
}
