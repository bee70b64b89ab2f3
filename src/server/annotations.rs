//! The annotations calls.

use tonic::service::Routes;

use super::Handlers;

pub(super) fn mount(routes: Routes, _: &Handlers) -> Routes {
    routes
}
