//! A length of section, tube or bar that is sawn to size, square or at a mitre, and keeps its own surface.

use sidecad_base::cancel::Cancelled;
use sidecad_base::units::number;
use sidecad_brep::geometry::{Span, Uv};
use sidecad_brep::model::NodeId;
use sidecad_features::{Evidence, MadeFrom, SizeName};
use sidecad_space::{Outline, Polygon};

use super::{Offer, Process, Readings, sawing};
use crate::job::Job;
use crate::plan::{Operation, Order, Remarks, StockForm};
use crate::shop::{Series, Wanted};
use crate::start::Start;
use crate::stock::{Finish, Prism, Stock, StockShape};

pub struct Sawing;

impl Process for Sawing {
    fn name(&self) -> &'static str {
        "sawing"
    }

    fn offers<'a>(&self, readings: &Readings<'a>) -> Result<Vec<Offer<'a>>, Cancelled> {
        let Some(job) = &readings.solid else { return Ok(Vec::new()) };
        // A sheet that is bent to a channel or an angle has a rolled one's shape, but a closed ring was not bent.
        let applies = |reading: &&MadeFrom| readings.unformed().is_some() || reading.form == StockForm::HollowSection;
        Ok(job.part.recognition.made_from.iter().filter(applies).filter_map(|reading| offer(job, reading)).collect())
    }
}

/// Whether a form has a shape that nobody would cut from solid.
fn is_structural(form: StockForm) -> bool {
    matches!(form, StockForm::HollowSection | StockForm::Beam | StockForm::Channel | StockForm::Angle)
}

fn offer<'a>(job: &Job<'a>, reading: &MadeFrom) -> Option<Offer<'a>> {
    let (part, form) = (&job.part, reading.form);
    let (outline, sizes) = section(job, reading)?;
    let series = job.catalogue(form).find(|series| is_listed(series, &sizes));
    let mut order = job.order(form, &sizes, series.map_or(job.material.price, |it| it.price_in(job.material)));
    order.wall = reading.size(SizeName::Wall).filter(|_| !matches!(form, StockForm::Beam | StockForm::Channel));
    let mut remarks = Remarks::default();
    // With its radii drawn a section is meant, and a tube's size is the designer's to choose.
    let is_meant = reading.evidence == Evidence::Tested && (is_structural(form) || is_long_tube(reading));
    match series {
        Some(_) if matches!(form, StockForm::Beam | StockForm::Channel) => {
            remarks.assume(format!("the catalogue lists only heights; see that {} can be bought", order.name));
        }
        Some(_) => {}
        None if is_meant => remarks.assume(format!("the catalogue has no {}; see that it can be bought", order.name)),
        None if is_structural(form) => return Some(Err(order.refused("the catalogue has no such size"))),
        None => return None,
    }
    let (rolled, ends): (Vec<_>, Vec<_>) = (part.work.nodes().filter(|node| !reading.to_machine.contains(node)))
        .partition(|&node| part.work.is_upright(node, &reading.frame.z));
    let finish = series.map_or(Finish::of_sheet(job.shop), |series| Finish::as_sold(job.shop, series));
    if is_structural(form) && !finish.suits_part(part) && finish.suits_faces(part, rolled.iter().copied()) {
        remarks.assume("what is asked of the whole part is taken not to be meant for the section's own sides".into());
    } else if !finish.suits(part, rolled) {
        let cause = "more is asked of its sides than their own surface holds";
        if !is_structural(form) {
            return Some(Err(order.refused(cause)));
        }
        remarks.cannot(format!("{cause}, and the section leaves nothing to cut"));
    }
    Some(sawn(job, reading, outline, ends, order, remarks))
}

fn is_long_tube(reading: &MadeFrom) -> bool {
    /// In diameters. A shorter sleeve is as soon bored from bar.
    const SHORTEST: f64 = 4.0;
    let shortest = reading.size(SizeName::Diameter).map(|diameter| SHORTEST * diameter);
    reading.form == StockForm::Tube && reading.size(SizeName::Length) > shortest
}

/// The section, and the sizes that it is ordered by. None where other processes do better: a bar that is turned, or a
/// flat one that goes on the mill anyway.
fn section(job: &Job, reading: &MadeFrom) -> Option<(Outline, Vec<f64>)> {
    use SizeName::{AcrossFlats, Diameter, Height, Thickness, Wall, Width};
    let (part, axis) = (&job.part, reading.frame.axis());
    let size = |name| reading.size(name);
    let is_turned = reading.to_machine.iter().any(|&node| part.work.ring(node, &axis).is_some());
    let is_hole = |&node: &NodeId| part.owners[node].is_some_and(|owner| part.feature(owner).is_hole());
    let is_drilled = reading.to_machine.iter().all(is_hole);
    let shadow = || Outline::shadow(part.work.facets(), &reading.frame);
    Some(match reading.form {
        StockForm::HollowSection | StockForm::Angle => (shadow()?, vec![size(Height)?, size(Width)?, size(Wall)?]),
        StockForm::Beam | StockForm::Channel => (shadow()?, vec![size(Height)?, size(Width)?]),
        StockForm::Tube if !is_turned => {
            let (diameter, wall) = (size(Diameter)?, size(Wall)?);
            (Prism::round(diameter, Some(diameter - 2.0 * wall)), vec![diameter, wall])
        }
        StockForm::Bar if is_drilled && !is_turned => (Prism::round(size(Diameter)?, None), vec![size(Diameter)?]),
        StockForm::HexBar if is_drilled && !is_turned => (Prism::hexagon(size(AcrossFlats)?), vec![size(AcrossFlats)?]),
        StockForm::FlatBar if is_drilled => {
            let sides = Uv::new(size(Width)?, size(Thickness)?);
            (Outline::solid(Polygon::rectangle(sides)), vec![sides.x, sides.y])
        }
        _ => return None,
    })
}

fn is_listed(series: &Series, sizes: &[f64]) -> bool {
    let has_size = |size| series.size(Wanted::Exactly(size)).is_some();
    let has_thickness = |size| series.thickness(Wanted::Exactly(size)).is_some();
    match (series.form, sizes) {
        (StockForm::Beam | StockForm::Channel, &[height, _]) => has_size(height),
        (_, &[height, width, wall]) => has_size(height) && has_size(width) && has_thickness(wall),
        (_, &[size, thickness]) => has_size(size) && has_thickness(thickness),
        (_, sizes) => sizes.iter().copied().all(has_size),
    }
}

/// An end that the saw does not give, for its shape or its tolerance, is sawn long and machined.
fn sawn<'a>(
    job: &Job<'a>,
    reading: &MadeFrom,
    outline: Outline,
    mut ends: Vec<NodeId>,
    order: Order,
    mut remarks: Remarks,
) -> Offer<'a> {
    let (part, frame) = (&job.part, reading.frame);
    let heights = part.heights_in(&frame);
    let saw = sawing::saw_for(&job.with_envelope(part.size()), &mut remarks);
    let finish = saw.map_or(Finish::of_sheet(job.shop), |saw| Finish::as_cut(job.shop, saw));
    let holds_length = saw.is_none_or(|saw| Finish::too_coarse(job, saw, heights.length()).is_none());
    let count = ends.len();
    ends.retain(|&node| holds_length && finish.suits(part, part.work.faces_on_surface(node).iter().copied()));
    if ends.len() < count && !is_structural(order.form) && !is_long_tube(reading) {
        return Err(order.refused("more is asked of its ends than a saw holds"));
    }
    let area = outline.area();
    let mut prism = Prism::new(frame, outline, Span::grown(heights, job.shop.stock.on_cut_side()));
    ends.iter().filter_map(|&node| part.work.plane(node)).for_each(|plane| prism.end_at(plane));
    let stock = Stock::bought(StockShape::Cut(prism), 0.0, 0.0);
    // A cut that runs the whole length shows in the shadow, and would pass for the section's own.
    if stock
        .faces_at_size(part)
        .iter()
        .any(|node| reading.to_machine.contains(node) && part.work.is_upright(*node, &frame.z))
        && is_structural(order.form)
    {
        return Err(order.refused("the part's section is not that of the stock"));
    }
    let size = stock.size_along(&frame);
    let blank = order.piece(size, area * size.z);
    let mitres = [SizeName::Mitre, SizeName::SecondMitre].into_iter().filter_map(|name| reading.size(name));
    let mitres = Vec::from_iter(mitres.map(|angle| format!("{}°", number(angle, 1))));
    let operation = Operation {
        description: if mitres.is_empty() { String::new() } else { format!(", mitred at {}", mitres.join(" and ")) },
        features: job.owners_of(ends.iter().copied()),
        faces: job.face_numbers(ends),
        removed_volume: (area * size.z - stock.volume()).max(0.0),
        reason: "The stock has the part's section, so it is only cut to length.".into(),
        ..Operation::default()
    };
    let cuts = 1.0 + mitres.len() as f64 / 2.0;
    let setups = Vec::from_iter(saw.map(|saw| sawing::setup(job, saw, &blank, cuts * area, operation)));
    Ok(Start::from_stock(job, stock, blank, setups, remarks))
}
