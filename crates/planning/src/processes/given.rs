//! Stock that the caller has at hand: a block, a bar or a casting.

use sidecad_base::units::Units;
use sidecad_brep::geometry::{Axis, Frame, Span};
use sidecad_brep::model::{Body, Solid};
use sidecad_features::{Block, PartClass};

use super::sawing;
use crate::job::Job;
use crate::part::FinishedPart;
use crate::plan::{Remarks, StockForm};
use crate::start::Start;
use crate::stock::{AT_SIZE, Prism, Stock, StockShape};

/// About how many of a part's faces are tested to tell whether a casting is in its place at all.
const CASTING_PROBES: usize = 64;

#[derive(Clone, Copy)]
pub enum SuppliedStock<'a> {
    /// Its sides, in any order.
    Block([f64; 3]),
    Bar {
        diameter: f64,
        length: f64,
    },
    /// In the part's coordinates.
    Casting(&'a Body),
}

/// Why the caller's stock cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum UnfitStock {
    #[error("the stock is too small for a part of {} mm", Units::MILLIMETRES.size(*.part))]
    TooSmall { part: [f64; 3] },
    #[error("most of the part lies outside the casting; both must be in the same coordinates")]
    CastingElsewhere,
    #[error("sheet metal is cut from sheet; to use this stock, plan it as machined")]
    NotSheet,
}

pub fn start<'a>(job: &Job<'a>, supplied: SuppliedStock<'a>) -> Result<Start<'a>, UnfitStock> {
    let (part, allowances) = (&job.part, &job.shop.stock);
    if part.recognition.class == PartClass::Sheet {
        return Err(UnfitStock::NotSheet);
    }
    let too_small = UnfitStock::TooSmall { part: part.size().into() };
    let price = job.material.price;
    match supplied {
        SuppliedStock::Block(sides) => {
            let stock = Stock::supplied(block_around(part, sides).ok_or(too_small)?, allowances.vice_grip);
            Ok(sawing::start(job, stock, job.order(StockForm::Block, &[], price)))
        }
        SuppliedStock::Bar { diameter, length } => {
            let stock = Stock::supplied(bar_around(part, diameter, length).ok_or(too_small)?, allowances.chuck_grip);
            Ok(sawing::start(job, stock, job.order(StockForm::Bar, &[diameter], price)))
        }
        SuppliedStock::Casting(body) => {
            let stock = Stock::supplied(StockShape::Casting(Box::new(Solid::new(body))), 0.0);
            if misses_most_of(&stock, part) {
                return Err(UnfitStock::CastingElsewhere);
            }
            let blank = job.order(StockForm::Casting, &[], price).piece(stock.size_along(&part.frame), stock.volume());
            Ok(Start::from_stock(job, stock, blank, Vec::new(), Remarks::default()))
        }
    }
}

fn misses_most_of(stock: &Stock, part: &FinishedPart) -> bool {
    let probes = part.work.nodes().step_by(part.work.nodes().count().div_ceil(CASTING_PROBES).max(1));
    let outside = probes.clone().filter(|&node| stock.allowance_on(part, node).is_none());
    2 * outside.count() > probes.count()
}

/// With its shortest side along the part's shortest, and its longest along the part's longest.
fn block_around<'a>(part: &FinishedPart, mut sides: [f64; 3]) -> Option<StockShape<'a>> {
    let size = part.size();
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| size[a].total_cmp(&size[b]));
    sides.sort_by(f64::total_cmp);
    let mut block = Block { frame: part.frame, size };
    for (axis, side) in axes.into_iter().zip(sides) {
        block.size[axis] = side;
    }
    ((block.size - size).min() > -AT_SIZE).then_some(StockShape::Block(block))
}

/// Along a round part's own axis, or along the first axis of a prismatic part about which its diagonal fits.
fn bar_around<'a>(part: &FinishedPart, diameter: f64, length: f64) -> Option<StockShape<'a>> {
    let Frame { origin, x, y, z } = part.frame;
    let size = part.size();
    let fits = |across: f64, along: f64| along < length + AT_SIZE && across < diameter + AT_SIZE;
    let direction = if part.turning_axis.is_some() {
        fits(size.x, size.z).then_some(z)?
    } else {
        let diagonal = |axis: usize| (size.norm_squared() - size[axis].powi(2)).sqrt();
        [x, y, z][(0..3).find(|&axis| fits(diagonal(axis), size[axis]))?]
    };
    let frame = Frame::along(Axis::new(origin, direction));
    Some(StockShape::Bar(Prism::new(frame, Prism::round(diameter, None), Span::new(-length / 2.0, length / 2.0))))
}
