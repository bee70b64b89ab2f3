//! Milled and turned parts. The rules run from the most certain to the least, each on the faces that are left. Most see
//! the body's plain view, which has no blends and no draft; `restoring` then gives those back.

mod axes;
mod bar;
mod bore_grooves;
mod bosses;
mod cavities;
mod chamfers;
mod context;
mod contours;
mod cutouts;
mod face_grooves;
mod fillets;
mod flats;
mod holes;
mod keyways;
mod lettering;
mod polygons;
mod recesses;
mod restoring;
mod ribs;
mod slits;
mod stack;
mod stock_faces;
pub mod teeth;
mod threads;
mod turned;

use bar::Bar;
use context::Context;
use sidecad_base::cancel::Cancelled;
use sidecad_space::{Link, Workpiece};
pub use stack::whole_holes;

use crate::findings::Findings;
use crate::recognition::Whole;
use crate::{Feature, Kind, PartClass, Role, SizeName, Stock, made_from, stock};

type Rule = fn(&Context, &mut Findings) -> Result<(), Cancelled>;

const RULES: &[Rule] = &[
    stack::find,
    keyways::in_bores,
    slits::find,
    turned::find,
    chamfers::even,
    bosses::find,
    stock_faces::find,
    cavities::find,
    bosses::at_edges,
    ribs::find,
    chamfers::uneven,
    turned::chamfers_left,
    chamfers::run_on,
    recesses::drill_points,
    recesses::find,
    restoring::chamfered_mouths,
    contours::find,
    restoring::chamfered_outlines,
    restoring::blends,
    fillets::find,
    flats::find,
    restoring::draft,
    keyways::mark_in_shafts,
    lettering::find,
];

/// Runs every rule, and then says what sort of part it is and what it is made from.
pub fn recognise(drawn: &Workpiece, findings: &mut Findings) -> Result<Whole, Cancelled> {
    // The curves of threads and teeth are their shape, and would pass for blends.
    threads::find(drawn, findings)?;
    for ring in teeth::find(drawn, findings)? {
        findings.add(ring);
    }
    let work = &drawn.plain(&|node| findings.is_free(node))?;
    findings.hold(|node| work.blend(node).is_some());
    let blocks = stock::blocks(work);
    let polygons = polygons::find(work, findings);
    let bar = bar::find(work, &Vec::from_iter(findings.features().chain(&polygons)));
    let context = Context { work, drawn, envelope: blocks.drawn, turning_axis: bar.map(|bar| bar.axis) };
    settle_round_cuts(&context, polygons, findings);
    for rule in RULES {
        work.cancel.check()?;
        rule(&context, findings)?;
    }
    let (class, stock) = match bar {
        None if is_free_form(work, findings) => (PartClass::FreeForm, Stock::Block(blocks.tightest)),
        None => (PartClass::Prismatic, Stock::Block(blocks.tightest)),
        Some(Bar { axis, diameter, length }) => {
            let is_round = |node| drawn.form(node, &axis).is_some() || findings.is_in(node, Kind::Thread);
            let class = if work.nodes().all(is_round) { PartClass::Turned } else { PartClass::MillTurn };
            (class, Stock::Bar { axis, diameter, length })
        }
    };
    Ok(Whole { class, stock, made_from: made_from::of_solid(work, findings, &blocks, &stock) })
}

/// What teeth and flats are, once it is known whether they are cut on a turned blank. There, the tips of the teeth are
/// the blank's diameter. Elsewhere four flats are a block's sides, and six that stand on a floor are a boss.
fn settle_round_cuts(context: &Context, polygons: Vec<Feature>, findings: &mut Findings) {
    let work = context.work;
    let is_on_blank = |feature: &Feature| {
        let own = feature.frame.axis();
        context.turning_axis.is_some_and(|axis| axis.is_coaxial(&own, &own.origin, work.loose_tolerance()))
    };
    let is_turned_tip = |&(node, role): &_| role == Role::Top && !work.is_hollow(node);
    findings.revise(
        |feature| matches!(feature.kind, Kind::Gear | Kind::Teeth) && is_on_blank(feature),
        |ring| ring.faces.retain(|face| !is_turned_tip(face)),
    );
    for polygon in polygons {
        let stands_free = || !polygon.nodes().flat_map(|flat| work.outer_links(flat)).any(Link::is_concave);
        if is_on_blank(&polygon) || polygon.size(SizeName::Sides) == Some(6.0) && stands_free() {
            findings.add(polygon);
        }
    }
}

/// Whether much of the surface is curved faces that no rule explains.
fn is_free_form(work: &Workpiece, findings: &Findings) -> bool {
    /// The share of the surface that parts a sculpted body from a prismatic one with a few odd patches.
    const SCULPTED: f64 = 0.2;
    let sculpted: f64 =
        findings.free().into_iter().filter(|&node| work.plane(node).is_none()).map(|node| work.area(node)).sum();
    // The planes' areas are known by now, and most often settle it before any curved face is measured.
    let planar: f64 = work.nodes().filter(|&node| work.plane(node).is_some()).map(|node| work.area(node)).sum();
    sculpted > SCULPTED * planar && sculpted > SCULPTED * work.nodes().map(|node| work.area(node)).sum::<f64>()
}
