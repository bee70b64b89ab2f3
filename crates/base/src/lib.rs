//! What every other crate needs: cancellation, threads, units, encodings, and files as people type them.

pub mod cancel;
pub mod encoding;
pub mod naming;
pub mod parallel;
pub mod roles;
pub mod stored;
pub mod typed;
pub mod units;
