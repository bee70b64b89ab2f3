//! The library of parts.

/// What the library keeps in memory between calls.
#[derive(Default)]
pub struct State {}
