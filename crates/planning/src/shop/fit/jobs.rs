//! Reads the planned and the real minutes of finished jobs, from plans' tables to which the real ones were added.

use sidecad_base::typed::{self, Row, Spreadsheet};

use super::{FitError, Time};
use crate::shop::{Machine, Shop};

pub const MOST_BYTES: usize = 3 << 20;

/// A column's headings, as [`Spreadsheet`] words them.
type Names = &'static [&'static str];

const WORK_CENTRE: Names = &["work centre", "work center"];

/// The columns of the planned minutes, the real ones, and the factor that was planned with.
fn names(time: Time) -> [Names; 3] {
    match time {
        Time::Run => [&["minutes each"], &["real minutes each", "real minutes"], &["run factor"]],
        Time::Setup => [&["setup minutes"], &["real setup minutes", "real set up minutes"], &["setup factor"]],
    }
}

/// One time that was both planned and measured.
pub struct Sample {
    /// Its index in the shop.
    pub machine: usize,
    pub time: Time,
    /// Minutes, as they would have been planned with a factor of 1.
    pub unscaled: f64,
    pub real: f64,
}

#[derive(Default)]
pub struct Jobs {
    pub samples: Vec<Sample>,
    /// The lines with a real time that no factor relates to the planned one, since one of the two is zero.
    pub skipped_lines: Vec<u64>,
}

pub fn read(shop: &Shop, bytes: &[u8]) -> Result<Jobs, FitError> {
    if bytes.len() > MOST_BYTES {
        return Err(FitError::TooLarge);
    }
    let (table, headings) = open(bytes)?;
    let columns = Time::BOTH.map(|time| (time, names(time).map(|names| table.column(names))));
    let mut jobs = Jobs::default();
    for row in table.rows() {
        let (code, line) = (row.text(table.required[0]), row.line());
        if code.is_empty() || is_later_header(&table, &headings, &row)? {
            continue;
        }
        for (time, [planned, real, factor]) in columns {
            let Some(real) = row.number(real)? else { continue };
            let machine = machine_named(code, &shop.machines).ok_or_else(|| FitError::UnknownWorkCentre {
                line,
                code: code.into(),
                known: shop.machines.iter().map(|machine| machine.code.clone()).collect(),
            })?;
            let planned = row.required(planned.ok_or(FitError::NoPlannedColumn(time))?)?;
            let factor = row.number(factor)?.unwrap_or(time.factor_of(&shop.machines[machine]));
            if real < 0.0 || planned < 0.0 || factor <= 0.0 {
                return Err(FitError::Negative { line });
            } else if real > 0.0 && planned > 0.0 {
                jobs.samples.push(Sample { machine, time, unscaled: planned / factor, real });
            } else if real != planned && jobs.skipped_lines.last() != Some(&line) {
                jobs.skipped_lines.push(line);
            }
        }
    }
    Ok(jobs)
}

/// The table, and the headings of its required columns, which are all that are read. Whole numbers side by side are
/// usual in those, and in columns that are not required they would be doubted as one figure with a decimal comma.
fn open(bytes: &[u8]) -> Result<(Spreadsheet, Vec<Names>), FitError> {
    let first_look = Spreadsheet::read(bytes, &[WORK_CENTRE])?;
    let is_there = |names: &Names| first_look.column(names).is_some();
    if !Time::BOTH.map(names).iter().any(|[_, real, _]| is_there(real)) {
        return Err(FitError::NoRealColumn);
    }
    let headings: Vec<_> =
        [WORK_CENTRE].into_iter().chain(Time::BOTH.into_iter().flat_map(names)).filter(is_there).collect();
    Ok((Spreadsheet::read(bytes, &headings)?, headings))
}

/// Whether a row is the header of a further plan. One with its columns in another order is refused.
fn is_later_header(table: &Spreadsheet, headings: &[Names], row: &Row) -> Result<bool, FitError> {
    let is_heading = |column: usize, names: Names| names.contains(&typed::words(row.text(column)).join(" ").as_str());
    if !is_heading(table.required[0], WORK_CENTRE) {
        return Ok(false);
    }
    let mut columns = table.required.iter().zip(headings);
    if columns.all(|(&column, names)| row.text(column).is_empty() || is_heading(column, names)) {
        Ok(true)
    } else {
        Err(FitError::OtherHeader { line: row.line() })
    }
}

fn machine_named(code: &str, machines: &[Machine]) -> Option<usize> {
    machines.iter().position(|machine| machine.code == code).or_else(|| {
        // A plan's table has an apostrophe before a code that looks like a formula.
        let folded = typed::folded(code.trim_start_matches('\''));
        machines.iter().position(|machine| typed::folded(&machine.code) == folded)
    })
}
