//! The ways to begin a part. Each process looks at what the body may be made from, and offers the blanks that it can
//! make. What a blank lacks is machined, in the same way for all of them.

mod given;
mod milling;
mod plate;
mod profile_cutting;
mod sawing;
mod section;
#[cfg(test)]
mod tests;
mod turning;

pub use given::{SuppliedStock, UnfitStock};
use profile_cutting::ProfileCutting;
pub use profile_cutting::{Profile, sheet};
use sidecad_base::cancel::Cancelled;
use sidecad_features::PartClass;

use crate::job::Job;
use crate::plan::Order;
use crate::shop::MachineKind;
use crate::start::Start;

pub trait Process {
    /// As a caller names it.
    fn name(&self) -> &'static str;

    /// It is empty for a body of a sort that this process does not make.
    fn offers<'a>(&self, readings: &Readings<'a>) -> Result<Vec<Offer<'a>>, Cancelled>;
}

pub const LASER: &str = "laser";
const WATERJET: &str = "waterjet";
const PLASMA: &str = "plasma";
pub const TURNING: &str = "turning";
pub const MILLING: &str = "milling";

/// Of routes that cost the same, the earlier is taken.
pub const ALL: [&dyn Process; 6] = [
    &section::Sawing,
    &ProfileCutting { name: LASER, kind: MachineKind::Laser },
    &ProfileCutting { name: WATERJET, kind: MachineKind::Waterjet },
    &ProfileCutting { name: PLASMA, kind: MachineKind::Plasma },
    &turning::Turning,
    &milling::Milling,
];

pub type Offer<'a> = Result<Start<'a>, Objection>;

/// Why a process does not make a body that it might.
pub struct Objection {
    /// As it would be ordered.
    pub stock: String,
    pub cause: String,
}

impl Order {
    fn refused(&self, cause: impl Into<String>) -> Objection {
        Objection { stock: self.name.clone(), cause: cause.into() }
    }
}

/// A job for each way in which the body's features were read. There is at least one.
pub struct Readings<'a> {
    pub sheet: Option<Job<'a>>,
    pub solid: Option<Job<'a>>,
}

impl<'a> Readings<'a> {
    pub fn new(jobs: impl IntoIterator<Item = Job<'a>>) -> Self {
        let (sheets, solids): (Vec<_>, Vec<_>) =
            jobs.into_iter().partition(|job| job.part.recognition.class == PartClass::Sheet);
        Self { sheet: sheets.into_iter().next(), solid: solids.into_iter().next() }
    }

    /// The body as it is machined, unless it is bent or pressed: nobody mills that from a block.
    fn unformed(&self) -> Option<&Job<'a>> {
        self.solid.as_ref().filter(|_| self.sheet.as_ref().is_none_or(|sheet| crate::sheet::is_flat(&sheet.part)))
    }
}

/// Whether a process begins with a beam or a jet.
pub fn cuts_profile(name: &str) -> bool {
    [LASER, WATERJET, PLASMA].contains(&name)
}

/// The one offer for stock that the caller has at hand, with the name of its process.
pub fn from_given<'a>(job: &Job<'a>, stock: SuppliedStock<'a>) -> Result<(&'static str, Start<'a>), UnfitStock> {
    let start = given::start(job, stock)?;
    Ok((if start.job.part.turning_axis.is_some() { TURNING } else { MILLING }, start))
}
