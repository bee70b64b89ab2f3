//! The browser workbench's files.

pub(super) fn pages() -> axum::Router {
    axum::Router::new()
}
