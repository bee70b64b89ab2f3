//! A plate's blank: the part's shadow, less the openings that are too small or too fine to cut, and with an allowance
//! on the edges that are machined afterwards.

use sidecad_base::units::number;
use sidecad_brep::geometry::{Frame, Vector};
use sidecad_brep::model::NodeId;
use sidecad_features::{Kind, SizeName};
use sidecad_space::{Outline, Polygon};

use super::Offer;
use super::profile_cutting::{Profile, ProfileCutting};
use crate::job::Job;
use crate::part::{Handling, OnSheet};
use crate::plan::{Operation, Remarks, StockForm};
use crate::shop::Wanted;
use crate::start::Start;
use crate::stock::{Finish, Prism, Stock, StockShape};

/// In millimetres and in widths. A part that is thicker by both, and is milled afterwards, is not begun as a cut blank.
const THICK: f64 = 12.0;
const STOUTEST: f64 = 0.15;
/// Millimetres. A smaller opening that a spindle must finish is sooner drilled from solid than cut first.
const WORTH_ROUGHING: f64 = 25.0;

pub fn offer<'a>(process: &ProfileCutting, job: &Job<'a>) -> Option<Offer<'a>> {
    let part = &job.part;
    let reading = part.recognition.made_from.iter().find(|reading| reading.form == StockForm::Plate)?;
    let (frame, thickness) = (reading.frame, reading.size(SizeName::Thickness)?);
    let listed = job.catalogue(StockForm::Plate).chain(job.catalogue(StockForm::Sheet));
    let mut listed = listed.filter_map(|series| Some((series, series.size(Wanted::Exactly(thickness))?)));
    let Some((series, sold)) = listed.next() else {
        return Some(Err(job
            .order(StockForm::Plate, &[thickness], 0.0)
            .refused("the catalogue has no such thickness")));
    };
    let order = job.order(StockForm::Plate, &[sold], series.price_in(job.material));
    let size = Vector::from([frame.x, frame.y, frame.z].map(|axis| part.length(&axis)));
    let cutter = match process.cutter(job, size) {
        Ok(cutter) => cutter,
        Err(cause) => return Some(Err(order.refused(cause))),
    };
    let shadow = Outline::shadow(part.work.facets(), &frame)?;
    let walls = part.work.nodes().filter(|&node| part.work.is_upright(node, &frame.z)).collect();
    let outline =
        Edges { job, frame, narrowest: cutter.narrowest * thickness, walls, finish: Finish::as_cut(job.shop, cutter) }
            .blank(&shadow)?;
    let (length, pierces) = (outline.polygons().map(Polygon::perimeter).sum(), outline.polygons().count());
    let stock = Stock::bought(StockShape::Cut(Prism::new(frame, outline, part.heights_in(&frame))), 0.0, 0.0);
    let (edges, sides): (Vec<_>, Vec<_>) =
        stock.faces_at_size(part).into_iter().partition(|&node| part.work.is_upright(node, &frame.z));
    if !Finish::as_sold(job.shop, series).suits(part, sides) {
        return Some(Err(order.refused("more is asked of its two sides than their own surface holds")));
    }
    let is_milled = |node: &NodeId| {
        !edges.contains(node)
            && part.owners[*node].is_none_or(|id| !part.feature(id).is_hole() && !part.feature(id).kind.is_edge_break())
    };
    if thickness > THICK.max(STOUTEST * size.x.min(size.y)) && reading.to_machine.iter().any(is_milled) {
        return Some(Err(order.refused("a part this stout is not held well by cut edges, and is milled all round")));
    }
    let proud =
        (stock.size_along(&frame) - size).map(|more| if more > job.shop.stock.on_cut_side() { more } else { 0.0 });
    let size = size + proud;
    let operation = Operation {
        features: job.owners_of(edges.iter().copied()),
        faces: job.face_numbers(edges),
        removed_volume: size.product() - stock.volume(),
        reason: format!(
            "The plate has the part's thickness. An edge that is finer than the cut is left {} proud.",
            number(job.shop.stock.on_cut_side(), 2)
        ),
        ..Operation::default()
    };
    let left_out = shadow.polygons().count() - pierces;
    let setup = Profile { length, thickness, pierces, left_out, operation }.on(job, cutter);
    let mut start = Start::from_stock(job, stock, order.piece(size, size.product()), vec![setup], Remarks::default());
    if !start.to_cut.is_empty() && !start.setups[0].operations[0].faces.is_empty() {
        let message = format!(
            "the edges that {} cuts are not machined; if they must be, ask for a finish, or for milling",
            cutter.code
        );
        start.remarks.assume(message);
    }
    Some(Ok(start))
}

/// What decides how each edge of a shadow is cut.
struct Edges<'a> {
    job: &'a Job<'a>,
    frame: Frame,
    /// Millimetres: the smallest opening that is cut.
    narrowest: f64,
    walls: Vec<NodeId>,
    finish: Finish,
}

impl Edges<'_> {
    fn blank(&self, shadow: &Outline) -> Option<Outline> {
        let allowance = self.job.shop.stock.on_cut_side();
        let opening = |hole: &Polygon| match self.walls_on(hole) {
            walls if walls.is_empty() || hole.width() < self.narrowest => None,
            walls if self.are_cut(&walls) && (hole.width() >= WORTH_ROUGHING || !self.are_drilled(&walls)) => {
                Some(hole.clone())
            }
            _ => hole.grown(-allowance).filter(|_| hole.width() >= WORTH_ROUGHING),
        };
        let is_cut = self.are_cut(&self.walls_on(&shadow.outside));
        let outside = if is_cut { shadow.outside.clone() } else { shadow.outside.grown(allowance)? };
        Some(Outline { outside, holes: shadow.holes.iter().filter_map(opening).collect() })
    }

    fn walls_on(&self, polygon: &Polygon) -> Vec<NodeId> {
        let work = &self.job.part.work;
        let is_on = |&node: &NodeId| {
            polygon.distance(self.frame.local(&work.inner_sample(node).point).xy()) < work.facets().tolerance
        };
        self.walls.iter().copied().filter(is_on).collect()
    }

    /// Whether the cut itself is good enough for some walls.
    fn are_cut(&self, walls: &[NodeId]) -> bool {
        let part = &self.job.part;
        let mut owners = walls.iter().filter_map(|&node| part.owners[node]).map(|id| &part.feature(id).kind);
        self.finish.suits(part, walls.iter().copied())
            && !owners.any(|kind| matches!(kind, Kind::Gear | Kind::Thread) || kind.is_custom())
    }

    /// A hole with a seat has a spindle over it anyway, and one that may be tapped should not have a hardened edge. A
    /// whole number of millimetres is as likely a screw's clearance.
    fn are_drilled(&self, walls: &[NodeId]) -> bool {
        let (part, drills) = (&self.job.part, &self.job.shop.tap_drills);
        walls.iter().filter_map(|&node| part.owners[node]).map(|id| part.feature(id)).any(|feature| {
            let diameter = feature.size(SizeName::Diameter).filter(|_| feature.is_hole());
            Handling::of(feature).on_sheet == OnSheet::Machined
                || diameter.is_some_and(|it| {
                    drills.drilled_at(it).is_some() && it.fract() != 0.0 || drills.with_minor_diameter(it).is_some()
                })
        })
    }
}
