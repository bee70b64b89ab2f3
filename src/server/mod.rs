//! The transport: gRPC, and gRPC-Web and JSON on top of it.
//!
//! A handler validates, converts, calls the service and converts back.

mod access;
mod allowances;
mod annotations;
mod audit;
mod caller;
mod calls;
mod comparing;
mod convert;
mod daemon;
mod delivery;
mod events;
mod features;
mod framing;
mod gate;
mod gateway;
mod handlers;
mod housekeeping;
mod inspect;
mod intake;
mod jobs;
pub mod json;
mod library;
mod listener;
mod memory;
mod models;
mod monitor;
mod origins;
mod planning;
mod projects;
pub mod proto;
pub mod protocol;
mod queries;
mod records;
mod routing;
mod services;
mod sheets;
mod status;
mod templates;
mod tls;
mod workbench;

pub use daemon::Daemon;
pub use gate::{Gate, PRIORITY, PROJECT};
pub use housekeeping::Retention;
pub use jobs::run as run_jobs;
pub use origins::Origins;
pub use projects::Projects;
pub use services::routes;
pub use tls::acceptor as tls;
