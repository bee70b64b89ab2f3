//! From a toleranced part to a process plan.

pub mod bending;
pub mod route;
