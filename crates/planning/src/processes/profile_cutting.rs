//! A laser, a waterjet or a plasma torch cuts a flat blank: a sheet's, which is then bent, or a plate's.

use sidecad_base::cancel::Cancelled;
use sidecad_base::units::number;
use sidecad_brep::geometry::Vector;
use sidecad_features::{Kind, SizeName};

use super::{Objection, Offer, Process, Readings, plate};
use crate::job::Job;
use crate::plan::{Operation, Order, Remarks, Setup, StockForm};
use crate::shop::{Machine, MachineKind, Wanted};
use crate::start::Start;
use crate::stock::Finish;
use crate::{sheet, work_centres};

pub struct ProfileCutting {
    pub name: &'static str,
    pub kind: MachineKind,
}

impl Process for ProfileCutting {
    fn name(&self) -> &'static str {
        self.name
    }

    fn offers<'a>(&self, readings: &Readings<'a>) -> Result<Vec<Offer<'a>>, Cancelled> {
        let mut offers = Vec::new();
        if let Some(job) = readings.sheet.as_ref().filter(|job| self.is_in(job)) {
            offers.push(self.sheet(job)?);
        }
        // A flat sheet with pockets or fine edges is planned as a plate, in which they can be machined.
        let is_lacking = |offer: &Offer| offer.as_ref().is_ok_and(|start| !start.remarks.unmade.is_empty());
        if let Some(job) = readings.unformed().filter(|job| self.is_in(job) && offers.iter().all(is_lacking)) {
            offers.extend(plate::offer(self, job));
        }
        Ok(offers)
    }
}

impl ProfileCutting {
    /// Whether the shop has such a machine at all. One that has none of them is told so of the laser.
    fn is_in(&self, job: &Job) -> bool {
        self.kind == MachineKind::Laser || job.shop.machines.iter().any(|machine| machine.kind == self.kind)
    }

    /// The cheapest that cuts a blank of this size in the job's material, or else why none does.
    pub fn cutter<'a>(&self, job: &Job<'a>, size: Vector) -> Result<&'a Machine, String> {
        let given = job.planned_material.given.as_deref().unwrap_or_default();
        let objection = |machine: &Machine| {
            if !machine.cuts(job.material, given) {
                return Some(format!("{} does not cut {}", machine.code, job.planned_material.alloy()));
            }
            Finish::too_coarse(job, machine, size.x.min(size.y))
        };
        let usable = work_centres::usable(&job.with_envelope(size), self.kind);
        let first_objection = usable.iter().find_map(|(_, machine)| objection(machine));
        let able = usable.into_iter().find(|(_, machine)| objection(machine).is_none());
        let none = || format!("no {} that is up takes this sheet", self.name);
        able.map(|(_, machine)| machine).ok_or_else(|| first_objection.unwrap_or_else(none))
    }

    fn sheet<'a>(&self, job: &Job<'a>) -> Result<Offer<'a>, Cancelled> {
        let mut objection = None;
        let start =
            sheet(job, |job| self.cutter(job, job.envelope).inspect_err(|cause| objection = Some(cause.clone())))?;
        Ok(match objection {
            Some(cause) => Err(Objection { stock: start.blank.name, cause }),
            None => Ok(start),
        })
    }
}

/// `cutter` gives the machine for the developed blank, or says why there is none. The rest of the route is planned anyway.
pub fn sheet<'a>(
    job: &Job<'a>,
    cutter: impl FnOnce(&Job<'a>) -> Result<&'a Machine, String>,
) -> Result<Start<'a>, Cancelled> {
    let (mut job, mut remarks) = (job.clone(), Remarks::default());
    let order = sheet_order(&job, &mut remarks);
    let formed = match sheet::develop(&mut job, &mut remarks)? {
        Err(cause) => sheet::nothing_formed(&job, &order, &cause, &mut remarks),
        Ok(flat) => {
            let cutter = cutter(&job);
            sheet::form(&mut job, &flat, &order, cutter.as_ref().copied().map_err(String::as_str), &mut remarks)?
        }
    };
    Ok(Start::from_sheet(job, formed, remarks))
}

fn sheet_order(job: &Job, remarks: &mut Remarks) -> Order {
    let web = job.part.recognition.features.iter().find(|feature| feature.kind == Kind::Web);
    let thickness = web.and_then(|web| web.size(SizeName::Thickness)).unwrap_or_default();
    let mut listed = job.catalogue(StockForm::Sheet).chain(job.catalogue(StockForm::Plate));
    let series = listed.find(|series| series.size(Wanted::Exactly(thickness)).is_some());
    let order =
        job.order(StockForm::Sheet, &[thickness], series.map_or(job.material.price, |it| it.price_in(job.material)));
    if series.is_none() {
        remarks.assume(format!("the catalogue has no {}; see that it can be bought", order.name));
    }
    order
}

/// The cutting of one blank.
pub struct Profile {
    pub length: f64,
    pub thickness: f64,
    pub pierces: usize,
    /// How many openings are left for a spindle.
    pub left_out: usize,
    /// With its faces, its volume and its reason.
    pub operation: Operation,
}

impl Profile {
    pub fn on(self, job: &Job, cutter: &Machine) -> Setup {
        let Self { length, thickness, pierces, left_out, operation } = self;
        let but = match left_out {
            0 => String::new(),
            1 => ", without the opening that is machined".into(),
            count => format!(", without the {count} openings that are machined"),
        };
        let ending = if pierces == 1 { "" } else { "s" };
        let description = format!("Cut the blank: {} mm, {pierces} pierce{ending}{but}", number(length, 0));
        let minutes = length * thickness / cutter.area_rate + pierces as f64 * cutter.minutes;
        work_centres::set_up(job, cutter, 0, vec![Operation { step: "cut".into(), description, minutes, ..operation }])
    }
}
