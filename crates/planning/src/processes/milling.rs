//! Milling from flat bar, from plate, or from a block where neither is sold in that size.

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Vector, least};
use sidecad_features::Block;

use super::{MILLING, Offer, Process, Readings, sawing};
use crate::job::Job;
use crate::plan::{Order, StockForm};
use crate::shop::{Series, Wanted};
use crate::start::Start;
use crate::stock::{Finish, Stock, StockShape};

/// A tall block gets a grip of at least this share of its height.
const GRIP_IN_HEIGHTS: f64 = 0.08;
/// A piece of plate is sawn on four sides and leaves offcuts, so it counts as this much dearer than one of flat bar.
const PLATE_HANDICAP: f64 = 1.3;

/// The axes of the part's frame.
const LENGTH: usize = 0;
const WIDTH: usize = 1;
const THICKNESS: usize = 2;

pub struct Milling;

/// Which of the part's sizes the stock is to have already.
#[derive(Clone, Copy, PartialEq)]
enum Kept {
    WidthAndThickness,
    Thickness,
    Nothing,
}

struct Piece<'a> {
    series: &'a Series,
    size: Vector,
    order: Order,
}

impl Process for Milling {
    fn name(&self) -> &'static str {
        MILLING
    }

    fn offers<'a>(&self, readings: &Readings<'a>) -> Result<Vec<Offer<'a>>, Cancelled> {
        let Some(job) = readings.unformed().filter(|job| job.part.turning_axis.is_none()) else {
            return Ok(Vec::new());
        };
        let at_size = cheapest(job, Kept::WidthAndThickness).or_else(|| cheapest(job, Kept::Thickness));
        let oversize = cheapest(job, Kept::Nothing).unwrap_or_else(|| {
            let size = Vector::from([LENGTH, WIDTH, THICKNESS].map(|axis| sawn(job, axis)));
            sawing::start(job, stock(job, size), job.order(StockForm::Block, &[], job.material.price))
        });
        Ok(at_size.into_iter().chain([oversize]).map(Ok).collect())
    }
}

/// Of the pieces whose own surface is good enough where it is kept.
fn cheapest<'a>(job: &Job<'a>, kept: Kept) -> Option<Start<'a>> {
    let flats = job.catalogue(StockForm::FlatBar);
    let flats = flats.flat_map(|series| [WIDTH, LENGTH].map(|across| flat_bar(job, series, across, kept)));
    let plates = job.catalogue(StockForm::Plate).map(|series| plate(job, series, kept));
    let is_good_enough = |piece: &Piece| {
        let faces = stock(job, piece.size).faces_at_size(&job.part);
        kept == Kept::Nothing || !faces.is_empty() && Finish::as_sold(job.shop, piece.series).suits(&job.part, faces)
    };
    let cost = |Piece { size, order, .. }: &Piece| {
        size.product() * order.price * if order.form == StockForm::Plate { PLATE_HANDICAP } else { 1.0 }
    };
    let Piece { size, order, .. } = least(flats.chain(plates).flatten().filter(is_good_enough), cost)?;
    Some(sawing::start(job, stock(job, size), order))
}

/// With the bar's width along one of the part's two longer axes.
fn flat_bar<'a>(job: &Job, series: &'a Series, across: usize, kept: Kept) -> Option<Piece<'a>> {
    let (width, own_width) = rolled(job, across, kept == Kept::WidthAndThickness, |it| series.size(it))?;
    let (thickness, own_thickness) = rolled(job, THICKNESS, kept != Kept::Nothing, |it| series.thickness(it))?;
    let mut size = Vector::new(sawn(job, LENGTH), sawn(job, WIDTH), own_thickness);
    size[across] = own_width;
    let order = job.order(StockForm::FlatBar, &[width, thickness], series.price_in(job.material));
    (thickness <= width).then_some(Piece { series, size, order })
}

fn plate<'a>(job: &Job, series: &'a Series, kept: Kept) -> Option<Piece<'a>> {
    let (thickness, own) = rolled(job, THICKNESS, kept != Kept::Nothing, |it| series.size(it))?;
    let size = Vector::new(sawn(job, LENGTH), sawn(job, WIDTH), own);
    let order = job.order(StockForm::Plate, &[thickness], series.price_in(job.material));
    (kept != Kept::WidthAndThickness).then_some(Piece { series, size, order })
}

/// Between two rolled sides: the size that is sold, and the one that the stock is taken to have.
fn rolled(job: &Job, axis: usize, is_kept: bool, sold: impl Fn(Wanted) -> Option<f64>) -> Option<(f64, f64)> {
    let own = job.part.size()[axis];
    if is_kept {
        return Some((sold(Wanted::Exactly(own))?, own));
    }
    // The grip comes off whole, and needs no allowance of its own.
    let allowance = job.shop.stock.on_rolled_side();
    sold(Wanted::AtLeast(own + allowance + grip_along(job, axis).max(allowance))).map(|size| (size, size))
}

fn sawn(job: &Job, axis: usize) -> f64 {
    job.part.size()[axis] + 2.0 * job.shop.stock.on_cut_side() + grip_along(job, axis)
}

fn grip_along(job: &Job, axis: usize) -> f64 {
    if job.part.frame.local_vector(&job.part.first_up).iamax() == axis { grip(job) } else { 0.0 }
}

fn grip(job: &Job) -> f64 {
    job.shop.stock.vice_grip.max((GRIP_IN_HEIGHTS * job.part.length(&job.part.first_up)).floor())
}

fn stock<'a>(job: &Job, size: Vector) -> Stock<'a> {
    Stock::bought(StockShape::Block(Block { frame: job.part.frame, size }), grip(job), job.shop.stock.on_cut_side())
}
