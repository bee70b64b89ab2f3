//! Turning from round bar, hexagon bar or tube.

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Frame, least};
use sidecad_features::{Kind, MadeFrom, SizeName};
use sidecad_space::{Form, Outline};

use super::{Offer, Process, Readings, TURNING, sawing};
use crate::job::Job;
use crate::plan::{Order, StockForm};
use crate::shop::{Series, Wanted};
use crate::start::Start;
use crate::stock::{AT_SIZE, Finish, Prism, Stock, StockShape};

/// Millimetres: the step between the diameters of forged bars, in a shop that gives a finer one or none.
const FINEST_BAR_STEP: f64 = 0.1;

/// In diameters. A catalogue pairs each size with each wall, but no tube is drawn with a thicker one.
const STOUTEST_WALL: f64 = 0.17;

pub struct Turning;

impl Process for Turning {
    fn name(&self) -> &'static str {
        TURNING
    }

    fn offers<'a>(&self, readings: &Readings<'a>) -> Result<Vec<Offer<'a>>, Cancelled> {
        let Some(job) = readings.unformed().filter(|job| job.part.turning_axis.is_some()) else {
            return Ok(Vec::new());
        };
        let mut offers = Vec::new();
        for reading in &job.part.recognition.made_from {
            match reading.form {
                StockForm::HexBar => offers.extend(hexagon(job, reading)),
                StockForm::Tube => offers.extend(tube(job, reading).map(Ok)),
                _ => {}
            }
        }
        offers.extend(bar_at_size(job).map(Ok));
        offers.push(Ok(bar_oversize(job)));
        Ok(offers)
    }
}

fn hexagon<'a>(job: &Job<'a>, reading: &MadeFrom) -> Option<Offer<'a>> {
    let (across_flats, frame) = (reading.size(SizeName::AcrossFlats)?, reading.frame);
    job.part.turning_axis.filter(|own| own.is_coaxial(&frame.axis(), &frame.origin, job.part.work.tolerance))?;
    let order = |price| job.order(StockForm::HexBar, &[across_flats], price);
    let mut listed = job.catalogue(StockForm::HexBar).filter(|it| it.size(Wanted::Exactly(across_flats)).is_some());
    let Some(series) = listed.next() else { return Some(Err(order(0.0).refused("the catalogue has no such size"))) };
    let start =
        kept(job, series, stock(job, frame, Prism::hexagon(across_flats)), order(series.price_in(job.material)));
    Some(start.ok_or_else(|| order(0.0).refused("more is asked of the flats than their own surface holds")))
}

/// The lightest that leaves each of its two surfaces as it is, or with enough to turn.
fn tube<'a>(job: &Job<'a>, reading: &MadeFrom) -> Option<Start<'a>> {
    let (outside, wall) = (reading.size(SizeName::Diameter)?, reading.size(SizeName::Wall)?);
    let (bore, margin) = (outside - 2.0 * wall, job.shop.stock.on_diameter());
    let mut starts = Vec::new();
    for series in job.catalogue(StockForm::Tube) {
        for (wanted, own) in [(Wanted::Exactly(outside), Some(outside)), (Wanted::AtLeast(outside + margin), None)] {
            let Some(sold) = series.size(wanted) else { continue };
            let (diameter, least_wall) = (own.unwrap_or(sold), (own.unwrap_or(sold) - bore) / 2.0);
            let at_size = series.thickness(Wanted::Exactly(least_wall)).map(|_| least_wall);
            let walls = at_size.into_iter().chain(series.thickness(Wanted::AtLeast(least_wall + margin / 2.0)));
            for wall in walls.filter(|&wall| wall <= STOUTEST_WALL * diameter) {
                let order = Order {
                    wall: Some(wall),
                    ..job.order(StockForm::Tube, &[sold, wall], series.price_in(job.material))
                };
                let outline = Prism::round(diameter, Some(diameter - 2.0 * wall));
                starts.extend(kept(job, series, stock(job, job.part.frame, outline), order));
            }
        }
    }
    least(starts, |start| start.blank.mass)
}

/// Bright bar of the part's largest diameter, which is then not turned.
fn bar_at_size<'a>(job: &Job<'a>) -> Option<Start<'a>> {
    // Teeth are cut true to their tips, and so those are turned with the bore.
    let has_teeth = job.part.recognition.features.iter().any(|it| matches!(it.kind, Kind::Gear | Kind::Teeth));
    let diameter = Some(job.part.size().x).filter(|_| !has_teeth)?;
    let mut listed = job.catalogue(StockForm::Bar).filter_map(|it| Some((it, it.size(Wanted::Exactly(diameter))?)));
    let (series, sold) = listed.next()?;
    let stock = stock(job, job.part.frame, Prism::round(diameter, None));
    let order = job.order(StockForm::Bar, &[sold], series.price_in(job.material));
    kept(job, series, stock, order).filter(|start| !start.existing_faces.is_empty())
}

fn bar_oversize<'a>(job: &Job<'a>) -> Start<'a> {
    let needed = job.part.size().x + job.shop.stock.on_diameter();
    let listed = job.catalogue(StockForm::Bar);
    let listed =
        listed.filter_map(|series| Some((series.size(Wanted::AtLeast(needed))?, series.price_in(job.material))));
    let step = job.shop.stock.bar_step.max(FINEST_BAR_STEP);
    let forged = (((needed - AT_SIZE) / step).ceil() * step, job.material.price);
    let (diameter, price) = least(listed, |&(diameter, price)| diameter * diameter * price).unwrap_or(forged);
    let stock = stock(job, job.part.frame, Prism::round(diameter, None));
    sawing::start(job, stock, job.order(StockForm::Bar, &[diameter], price))
}

/// None if more is asked of some face that the stock has than its surface holds.
fn kept<'a>(job: &Job<'a>, series: &Series, stock: Stock<'a>, order: Order) -> Option<Start<'a>> {
    let faces = stock.faces_at_size(&job.part);
    let is_good_enough = faces.is_empty() || Finish::as_sold(job.shop, series).suits(&job.part, faces);
    is_good_enough.then(|| sawing::start(job, stock, order))
}

/// With an allowance at each end, and a grip unless the part can do without.
fn stock<'a>(job: &Job, frame: Frame, outline: Outline) -> Stock<'a> {
    let allowances = &job.shop.stock;
    let with_grip = |grip: f64| {
        let heights = job.part.heights_in(&frame).grown(allowances.on_cut_side() + grip / 2.0);
        Stock::bought(StockShape::Bar(Prism::new(frame, outline.clone(), heights)), grip, allowances.on_cut_side())
    };
    let bare = with_grip(0.0);
    if bare.can_be_fed(job.shop) {
        with_grip(allowances.chuck_grip)
    } else if has_own_grip(job, &bare) {
        bare
    } else {
        // All of a grip is faced off afterwards, and a disc needs little.
        with_grip(allowances.chuck_grip.min(2.0 * allowances.vice_grip + job.part.size().z / 4.0))
    }
}

/// Whether jaws can hold the bar's own surface on the part, or a hub while the rest of a stout part is turned.
fn has_own_grip(job: &Job, stock: &Stock) -> bool {
    /// In diameters. A longer part runs out of true between its two chuckings.
    const STOUTEST: f64 = 1.5;
    let (part, least_grip) = (&job.part, job.shop.stock.chuck_grip / 2.0);
    let Some(axis) = part.turning_axis else { return false };
    let kept = part.work.extent(stock.faces_at_size(part), &axis.direction);
    let diameters = part.work.nodes().filter_map(|node| part.work.round_ring(node, &axis));
    let mut hubs =
        diameters.filter(|ring| ring.form == Form::Cylinder && ring.is_outward() && ring.height.length() >= least_grip);
    let (size, first) = (part.size(), axis.direction.dot(&part.first_up));
    let has_hub = hubs.any(|hub| hub.diameter() < size.x - least_grip && first * hub.height.middle() > 0.0);
    kept.length() >= least_grip || has_hub && size.z <= STOUTEST * size.x
}
