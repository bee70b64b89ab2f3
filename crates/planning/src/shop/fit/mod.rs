//! Fits each machine's time factors to the real minutes of finished `jobs`.

mod jobs;
#[cfg(test)]
mod tests;

pub use jobs::MOST_BYTES;
use jobs::Sample;
use sidecad_base::typed::TableError;
use sidecad_base::units::number;

use super::edit::{EditError, Edited, ShopFile, figure, set};
use super::{Machine, Shop};

/// With fewer rows, one odd job cannot be told from the rest.
pub const FEWEST_ROWS: usize = 3;
/// A factor outside these comes of hours or seconds that were taken for minutes.
const LIKELY_FACTORS: std::ops::RangeInclusive<f64> = 0.02..=50.0;

#[derive(Debug, thiserror::Error)]
pub enum FitError {
    #[error("it is larger than the limit of 3 MiB")]
    TooLarge,
    #[error(transparent)]
    Table(#[from] TableError),
    #[error("it has no column real_minutes_each or real_setup_minutes; add one to its first header")]
    NoRealColumn,
    #[error("it has real_{column} but no column {column}", column = .0.column())]
    NoPlannedColumn(Time),
    #[error("no row has both a planned and a real time above 0")]
    NoTimes,
    #[error("line {line}: this header has other columns than the first; give every plan the same ones")]
    OtherHeader { line: u64 },
    #[error("line {line}: the shop has no work centre `{code}`, only {}", .known.join(", "))]
    UnknownWorkCentre { line: u64, code: String, known: Vec<String> },
    #[error("line {line}: a time must not be below 0, and a factor must be above 0")]
    Negative { line: u64 },
    #[error("the real_{} of `{code}` are {} times the estimates; give them in minutes", .time.column(), number(*.factor, 4))]
    Unlikely { code: String, time: Time, factor: f64 },
}

/// The times that have a factor each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Time {
    Run,
    Setup,
}

impl Time {
    const BOTH: [Self; 2] = [Self::Run, Self::Setup];

    fn factor_of(self, machine: &Machine) -> f64 {
        match self {
            Self::Run => machine.run_factor,
            Self::Setup => machine.setup_factor,
        }
    }

    /// In a plan's table.
    fn column(self) -> &'static str {
        match self {
            Self::Run => "minutes_each",
            Self::Setup => "setup_minutes",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Fit {
    /// Those that the jobs have times of, in the shop's order.
    pub machines: Vec<MachineFit>,
    /// The lines that were not used, since of their planned and real times only one is zero.
    pub skipped_lines: Vec<u64>,
}

#[derive(Clone, Debug)]
pub struct MachineFit {
    pub code: String,
    /// None where no row has such a time.
    pub run: Option<FactorFit>,
    pub setup: Option<FactorFit>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FactorFit {
    pub rows: usize,
    pub old: f64,
    /// The old one, if there are too few rows.
    pub new: f64,
    /// The median error with each factor, as a share of the real time.
    pub error_before: f64,
    pub error_after: f64,
}

impl Fit {
    /// `table` is one or several plans' CSV, with the real minutes added.
    pub fn new(shop: &Shop, table: &[u8]) -> Result<Self, FitError> {
        let jobs = jobs::read(shop, table)?;
        if jobs.samples.is_empty() {
            return Err(FitError::NoTimes);
        }
        let mut machines = Vec::new();
        for (index, machine) in shop.machines.iter().enumerate() {
            let [run, setup] = Time::BOTH.map(|time| {
                let samples = jobs.samples.iter().filter(|sample| sample.machine == index && sample.time == time);
                FactorFit::new(machine, time, &Vec::from_iter(samples))
            });
            let fit = MachineFit { code: machine.code.clone(), run: run?, setup: setup? };
            if fit.run.is_some() || fit.setup.is_some() {
                machines.push(fit);
            }
        }
        Ok(Self { machines, skipped_lines: jobs.skipped_lines })
    }

    /// The shop's file with the new factors.
    pub fn write(&self, text: &str) -> Result<Edited, EditError> {
        let mut file = ShopFile::open(text)?;
        for entry in file.list("machines")?.iter_mut() {
            let code = entry.get("code").and_then(|code| code.as_str());
            let Some(machine) = self.machines.iter().find(|machine| Some(&*machine.code) == code) else { continue };
            for (key, fit) in [("run_factor", &machine.run), ("setup_factor", &machine.setup)] {
                if let Some(fit) = fit.as_ref().filter(|fit| fit.new != fit.old) {
                    set(entry, key, figure(fit.new));
                }
            }
        }
        file.finish()
    }
}

impl FactorFit {
    fn new(machine: &Machine, time: Time, samples: &[&Sample]) -> Result<Option<Self>, FitError> {
        if samples.is_empty() {
            return Ok(None);
        }
        let old = time.factor_of(machine);
        let mut new = old;
        if samples.len() >= FEWEST_ROWS {
            let factor = typical_ratio(samples);
            if !LIKELY_FACTORS.contains(&factor) {
                return Err(FitError::Unlikely { code: machine.code.clone(), time, factor });
            }
            new = (factor * 1e3).round() / 1e3;
        }
        let error = |factor: f64| {
            median(samples.iter().map(|it| ((factor * it.unscaled - it.real).abs() / it.real, 1.0)).collect())
        };
        Ok(Some(Self { rows: samples.len(), old, new, error_before: error(old), error_after: error(new) }))
    }

    pub fn has_too_few_rows(&self) -> bool {
        self.rows < FEWEST_ROWS
    }
}

/// The median of real over estimated minutes, in which a row counts by its estimate. The longest counts for no more
/// than the next, or one long job with a broken tool would decide alone.
fn typical_ratio(samples: &[&Sample]) -> f64 {
    let mut estimates: Vec<_> = samples.iter().map(|sample| sample.unscaled).collect();
    estimates.sort_by(f64::total_cmp);
    let most_weight = estimates.into_iter().nth_back(1).unwrap_or(f64::INFINITY);
    median(samples.iter().map(|it| ((it.real / it.unscaled).ln(), it.unscaled.min(most_weight))).collect()).exp()
}

/// Of values with their weights. Where the weight divides evenly, it is midway between the two halves.
fn median(mut values: Vec<(f64, f64)>) -> f64 {
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let half = values.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    let at_half = |values: &mut dyn Iterator<Item = &(f64, f64)>| {
        let mut passed = 0.0;
        for &(value, weight) in values {
            passed += weight;
            if passed >= half {
                return value;
            }
        }
        f64::NAN
    };
    at_half(&mut values.iter()).midpoint(at_half(&mut values.iter().rev()))
}
