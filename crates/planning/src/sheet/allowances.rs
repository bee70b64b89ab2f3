//! The K-factor and the bend table that a plan develops its blank with.

use sidecad_base::units::number;
use sidecad_features::flat::{Allowances, BendRule, CheckedAllowances, DEFAULT_K_FACTOR, FlatPattern};

use crate::job::Job;
use crate::plan::Remarks;

/// K-factors that differ by less than this give the same blank.
const SAME_K: f64 = 1e-3;

/// The caller's figures, or else those of the approved plan that is reused, the material's or the shop's.
pub fn choose(job: &Job, remarks: &mut Remarks) -> Allowances {
    let given = &job.choices.allowances;
    let CheckedAllowances { k_factor, table, questions } = job.shop.allowances(job.material, given);
    questions.into_iter().for_each(|question| remarks.assume(question));
    let mut allowances = Allowances { k_factor: k_factor.unwrap_or(DEFAULT_K_FACTOR), table };
    if given.k_factor.is_none() && given.table.is_empty() {
        follow_approved(job, &mut allowances, remarks);
    }
    allowances
}

/// An approved plan's figures have been proved, but only in its material.
fn follow_approved(job: &Job, allowances: &mut Allowances, remarks: &mut Remarks) {
    let approved = &job.choices.precedents;
    let differs = |bend: &BendRule| {
        let usual = allowances.listed_k_factor(bend.thickness, bend.radius, bend.angle).unwrap_or(allowances.k_factor);
        (bend.k_factor - usual).abs() > SAME_K
    };
    if !approved.bends.iter().any(differs) {
        return;
    }
    let figures = k_factors(approved.bends.iter().map(|bend| bend.k_factor));
    if approved.material != job.material.name {
        remarks
            .assume(format!("the approved plan's {figures} is not taken over, since it is for {}", approved.material));
        return;
    }
    remarks
        .assume(format!("bends are developed as in the approved plan, with {figures}, and not as the shop has them"));
    allowances.table.retain(|rule| !approved.bends.iter().any(|bend| rule.serves(bend.thickness, bend.radius)));
    allowances.table.extend(&approved.bends);
}

/// Each different bend of a pattern as it was developed, with a warning for those that the table lacks.
pub fn used(allowances: &Allowances, flat: &FlatPattern, remarks: &mut Remarks) -> Vec<BendRule> {
    /// Radians.
    const SAME_ANGLE: f64 = 1e-4;
    let thickness = flat.thickness;
    let mut rules = Vec::<BendRule>::new();
    for bend in &flat.bends {
        if let Some(lack) = allowances.lack_of(thickness, bend.radius) {
            remarks.assume(lack);
        }
        if !rules.iter().any(|rule| rule.serves(thickness, bend.radius) && (rule.angle - bend.angle).abs() < SAME_ANGLE)
        {
            rules.push(BendRule { thickness, radius: bend.radius, angle: bend.angle, k_factor: bend.k_factor });
        }
    }
    rules
}

/// Why the blank is cut as it is.
pub fn reason(flat: &FlatPattern) -> String {
    if flat.bends.is_empty() {
        return "The outline and its openings are cut flat.".into();
    }
    let figures = k_factors(flat.bends.iter().map(|bend| bend.k_factor));
    format!("The outline and its openings are cut flat, developed with {figures}.")
}

/// `K = 0.4`, or `K = 0.33 to 0.42`.
fn k_factors(all: impl Iterator<Item = f64> + Clone) -> String {
    let (least, most) = (all.clone().fold(f64::INFINITY, f64::min), all.fold(0.0, f64::max));
    let upper = if most - least > SAME_K { format!(" to {}", number(most, 3)) } else { String::new() };
    format!("K = {}{upper}", number(least, 3))
}
