//! The saw, which begins every route from a bar, a section or a block.

use crate::job::Job;
use crate::plan::{Blank, Operation, Order, Remarks, Setup, StockForm};
use crate::shop::{Machine, MachineKind};
use crate::start::Start;
use crate::stock::{Stock, StockShape};
use crate::work_centres;

/// A piece that is sawn oversize, and then machined.
pub fn start<'a>(job: &Job<'a>, stock: Stock<'a>, order: Order) -> Start<'a> {
    let (size, area) = match &stock.shape {
        StockShape::Bar(bar) | StockShape::Cut(bar) => (stock.size_along(&bar.frame), bar.outline.area()),
        StockShape::Block(_) | StockShape::Casting(_) => {
            let size = stock.size_along(&job.part.frame);
            let along = if order.form == StockForm::Plate { size.product() / size.y } else { 0.0 };
            (size, size.product() / size.max() + along)
        }
    };
    let blank = order.piece(size, stock.volume());
    let mut remarks = Remarks::default();
    let saw = saw_for(&job.with_envelope(size), &mut remarks);
    let reason = "The stock is the part with the shop's allowances and a grip.";
    let setup =
        saw.map(|saw| setup(job, saw, &blank, area, Operation { reason: reason.into(), ..Operation::default() }));
    Start::from_stock(job, stock, blank, Vec::from_iter(setup), remarks)
}

pub fn saw_for<'a>(job: &Job<'a>, remarks: &mut Remarks) -> Option<&'a Machine> {
    let saw = work_centres::cheapest(job, MachineKind::Saw).map(|(_, saw)| saw);
    if saw.is_none() {
        remarks.assume("no saw that is up takes this stock, so it is bought cut to size".into());
    }
    saw
}

/// `area` is the section that is cut for each part. What `operation` has as its description ends the whole one.
pub fn setup(job: &Job, saw: &Machine, blank: &Blank, area: f64, operation: Operation) -> Setup {
    let description = format!("Saw {} {}{}", job.planned_material.alloy(), blank.title(), operation.description);
    let minutes = saw.minutes + area / saw.area_rate;
    work_centres::in_passing(job, saw, Operation { step: "saw".into(), description, minutes, ..operation })
}
