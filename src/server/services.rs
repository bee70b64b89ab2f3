//! The list of services that a project has.

use std::sync::Arc;

use axum::middleware::from_fn;
use tonic::service::Routes;

use super::handlers::Handlers;
use super::jobs;
use super::proto::annotation_service_server::AnnotationServiceServer;
use super::proto::compare_service_server::CompareServiceServer;
use super::proto::event_service_server::EventServiceServer;
use super::proto::feature_service_server::FeatureServiceServer;
use super::proto::job_service_server::JobServiceServer;
use super::proto::library_service_server::LibraryServiceServer;
use super::proto::model_service_server::ModelServiceServer;
use super::proto::plan_service_server::PlanServiceServer;
use super::proto::query_service_server::QueryServiceServer;
use super::proto::record_service_server::RecordServiceServer;
use super::proto::route_service_server::RouteServiceServer;
use super::proto::sheet_service_server::SheetServiceServer;
use super::proto::shop_service_server::ShopServiceServer;
use super::proto::template_service_server::TemplateServiceServer;
use super::protocol::{LONGEST_JOB, LONGEST_PROBLEM, LONGEST_WITH_DRAWING};
use crate::service::Service;

/// All but `AccessService`, which needs the whole store. A command with no daemon calls these in process.
pub fn routes(service: Arc<Service>) -> Routes {
    let handlers = Handlers { service };
    let job_routes = Routes::new(JobServiceServer::new(handlers.clone()).max_decoding_message_size(LONGEST_JOB));
    Routes::from(job_routes.into_axum_router().layer(from_fn(jobs::check_size)))
        .add_service(AnnotationServiceServer::new(handlers.clone()).max_decoding_message_size(LONGEST_WITH_DRAWING))
        .add_service(CompareServiceServer::new(handlers.clone()))
        .add_service(EventServiceServer::new(handlers.clone()))
        .add_service(FeatureServiceServer::new(handlers.clone()))
        .add_service(LibraryServiceServer::new(handlers.clone()).max_decoding_message_size(LONGEST_WITH_DRAWING))
        .add_service(ModelServiceServer::new(handlers.clone()))
        .add_service(PlanServiceServer::new(handlers.clone()).max_decoding_message_size(LONGEST_WITH_DRAWING))
        .add_service(QueryServiceServer::new(handlers.clone()))
        .add_service(RecordServiceServer::new(handlers.clone()).max_decoding_message_size(LONGEST_WITH_DRAWING))
        .add_service(RouteServiceServer::new(handlers.clone()).max_decoding_message_size(LONGEST_PROBLEM))
        .add_service(SheetServiceServer::new(handlers.clone()))
        .add_service(ShopServiceServer::new(handlers.clone()))
        .add_service(TemplateServiceServer::new(handlers))
}
