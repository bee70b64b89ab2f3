//! Running and keeping users' queries.

/// A project's templates and saved queries, as last read from the store.
#[derive(Default)]
pub struct State {}
