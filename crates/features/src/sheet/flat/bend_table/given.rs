//! What a user gives for the bends of a part, checked, and questioned where it looks like another convention.

use std::ops::RangeInclusive;

use sidecad_base::typed::TableError;
use sidecad_base::units::number;

use super::conventions::{AngleConvention, Conventions, KConvention};
use super::file;
use super::row::{BendFigure, BendRow, BendRule, BendRuleError, is_inside_sheet};

/// Bending draws the neutral layer inward from the middle. DIN 6935's k of 0.5 to 1 spans the same.
const USUAL_K: RangeInclusive<f64> = 0.25..=0.5;
/// A measured length takes in springback and the error of the radius too, so the K that it comes to strays further.
const USUAL_MEASURED_K: RangeInclusive<f64> = 0.2..=0.55;

#[derive(Clone, Debug, Default)]
pub struct GivenAllowances {
    pub k_factor: Option<f64>,
    pub rows: Vec<BendRow>,
    /// More rows as CSV, unless it is empty. What its headings say holds for it, in place of `conventions`.
    pub file: Vec<u8>,
    pub conventions: Conventions,
}

#[derive(Clone, Debug, Default)]
pub struct CheckedAllowances {
    /// ANSI's.
    pub k_factor: Option<f64>,
    pub table: Vec<BendRule>,
    /// About figures that are used as they were given, but are unusual or look like those of another convention.
    pub questions: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum AllowanceError {
    #[error("a K-factor is between 0 and {most}, and {given} is not{}", aside(.rival))]
    KFactor { given: f64, most: f64, rival: Option<Conventions> },
    #[error("the bend table: {0}")]
    Table(#[from] TableError),
    #[error("the bend table: {place}: {cause}{}", aside(.rival))]
    Row { place: String, cause: BendRuleError, rival: Option<Conventions> },
    #[error("the bend table: it has no rows")]
    Empty,
}

fn aside(rival: &Option<Conventions>) -> String {
    rival.map(|rival| format!(" ({})", rival.suggestion())).unwrap_or_default()
}

impl GivenAllowances {
    pub fn check(&self) -> Result<CheckedAllowances, AllowanceError> {
        let mut checked = CheckedAllowances::default();
        if let Some(k_factor) = self.k_factor {
            checked.take_k_factor(k_factor, self.conventions)?;
        }
        let numbered = (1..).zip(&self.rows).map(|(number, row)| (format!("row {number}"), row));
        let mut table = rules(numbered, self.conventions, &mut checked.questions, Contradiction::Questioned)?;
        if !self.file.is_empty() {
            let file = file::read(&self.file)?;
            let conventions = file.conventions.or(self.conventions);
            if conventions != self.conventions.or(file.conventions) {
                let overruled = "the bend table's headings say another convention than was given; they are followed";
                checked.questions.push(overruled.into());
            }
            let lines = file.rows.iter().map(|(line, row)| (format!("line {line}"), row));
            let of_file = rules(lines, conventions, &mut checked.questions, Contradiction::Refused)?;
            if of_file.is_empty() {
                return Err(AllowanceError::Empty);
            }
            table.extend(of_file);
        }
        Ok(CheckedAllowances { table, ..checked })
    }
}

impl CheckedAllowances {
    fn take_k_factor(&mut self, given: f64, conventions: Conventions) -> Result<(), AllowanceError> {
        let is_usual = |conventions: Conventions| USUAL_K.contains(&conventions.ansi_k(given));
        let rival = likelier(conventions, is_usual);
        let k_factor = conventions.ansi_k(given);
        if !is_inside_sheet(k_factor) {
            let most = if conventions.k == Some(KConvention::Din) { 2.0 } else { 1.0 };
            return Err(AllowanceError::KFactor { given, most, rival });
        }
        if let Some(rival) = rival {
            self.questions.push(format!("the K-factor {given} is {}", question(k_factor, rival)));
        } else if !USUAL_MEASURED_K.contains(&k_factor) {
            self.questions.push(format!("the K-factor {given} is unusual; check it"));
        }
        self.k_factor = Some(k_factor);
        Ok(())
    }
}

/// The change of conventions that makes a figure usual, if it is not so as it stands.
fn likelier(conventions: Conventions, is_usual: impl Fn(Conventions) -> bool) -> Option<Conventions> {
    if is_usual(conventions) {
        return None;
    }
    conventions.rivals().into_iter().find(|rival| is_usual(rival.or(conventions)))
}

fn question(k_factor: f64, rival: Conventions) -> String {
    format!("used as K = {}, which is unusual: {}", number(k_factor, 3), rival.suggestion())
}

/// What becomes of two rows for one bend that differ. Programs may always send such rows in a request.
#[derive(Clone, Copy)]
enum Contradiction {
    Refused,
    Questioned,
}

/// Each rival convention is put to the user once, at the first row that looks like it. So is the first unusual row
/// that no convention explains.
fn rules<'a>(
    rows: impl Iterator<Item = (String, &'a BendRow)>,
    conventions: Conventions,
    questions: &mut Vec<String>,
    contradiction: Contradiction,
) -> Result<Vec<BendRule>, AllowanceError> {
    /// A row is compared with only so many before it, which keeps a huge file quick to read.
    const MOST_COMPARED: usize = 1000;
    let mut rules = Vec::<BendRule>::new();
    let mut suggested = Vec::new();
    let (mut has_stray, mut is_contradicted) = (false, false);
    for (place, row) in rows {
        // Tables of opening angles often begin with the flat sheet.
        if conventions.angles == Some(AngleConvention::Opening) && row.degrees == 180.0 {
            continue;
        }
        let usual = if let [BendFigure::KFactor(_)] = row.figures[..] { USUAL_K } else { USUAL_MEASURED_K };
        let rival = likelier(conventions, |tried| row.rule(tried).is_ok_and(|rule| usual.contains(&rule.k_factor)));
        let rule = row.rule(conventions).map_err(|cause| AllowanceError::Row { place: place.clone(), cause, rival })?;
        if !is_contradicted && rules.iter().rev().take(MOST_COMPARED).any(|earlier| earlier.contradicts(&rule)) {
            let fault =
                AllowanceError::Row { place: place.clone(), cause: BendRuleError::ContradictsEarlierRow, rival: None };
            match contradiction {
                Contradiction::Refused => return Err(fault),
                Contradiction::Questioned => questions.push(fault.to_string()),
            }
            is_contradicted = true;
        }
        if let Some(rival) = rival.filter(|rival| !suggested.contains(rival)) {
            questions.push(format!("the bend table: {place} is {}", question(rule.k_factor, rival)));
            suggested.push(rival);
        }
        if rival.is_none() && !has_stray && !USUAL_MEASURED_K.contains(&rule.k_factor) {
            let k_factor = number(rule.k_factor, 3);
            questions.push(format!("the bend table: {place} is used as K = {k_factor}, which is unusual; check it"));
            has_stray = true;
        }
        rules.push(rule);
    }
    Ok(rules)
}
