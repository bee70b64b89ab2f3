//! The estimator's sheet.

use super::heading::Heading;
use crate::plan::Plan;

pub fn estimate(heading: &Heading, plan: &Plan) -> String {
    format!("{} {}", heading.part_number, plan.cost())
}
