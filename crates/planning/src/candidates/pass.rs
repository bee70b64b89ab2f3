//! The work that a tool, a machine and a time are found for.

use crate::cuts::{Approach, Cut, CutRequirement};
use crate::shop::{Holder, Step};

/// One step of one cut, from one approach.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub cut: &'a Cut,
    pub approach: &'a Approach,
    pub step: &'a Step,
    pub requirement: &'a CutRequirement,
    /// The diameter of the hole that is there before it.
    pub pilot: Option<f64>,
    /// What it takes out, in mm³.
    pub volume: f64,
    pub takes_bulk: bool,
    pub holders: &'a [Holder],
}
