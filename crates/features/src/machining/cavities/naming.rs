//! Names an interpretation: by the template that its signature fits, unless the solid shows it to be something else.
//!
//! ```text
//!   pocket        blind slot    blind step    through slot    through step
//!   ┌───────┐     ┌─┬───┬─┐     ┌───┬───┐     ┌──┬──┬──┐      ┌────┬──┐
//!   │ ┌───┐ │     │ │   │ │     │   └───┤     │  │  │  │      │    │  │
//!   │ └───┘ │     │ └───┘ │     │       │     │  │  │  │      │    │  │
//!   └───────┘     └───────┘     └───────┘     └──┴──┴──┘      └────┴──┘
//! ```

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use sidecad_brep::geometry::{Span, Uv, Vector, aligned, perpendicular, tolerance};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::interpretation::{Interpretation, distinct_directions};
use super::outline::Outline;
use super::section::Section;
use super::signature::Signature;
use super::templates::{self, Name};
use super::wall::Wall;
use super::{rays, remnants};
use crate::machining::context::Context;
use crate::{Kind, Profile};

/// Gives it its name and its count of missing walls, if a template fits.
pub fn named(context: &Context, cut: Interpretation) -> Interpretation {
    let Some(section) = &cut.section else {
        return Interpretation { name: convex_vee(&cut), ..cut };
    };
    let signature = Signature::of(&cut.outline, section);
    let as_it_stands =
        templates::matching(cut.has_floor(), &signature).filter(|&(kind, _)| is_plausible(context.work, &cut, kind));
    if signature.element_count() == 1 && as_it_stands.is_some() && is_scallop(context.work, &cut) {
        return Interpretation { section: None, ..cut };
    }
    let name = settled_by_walls(context, &cut, as_it_stands);
    if name.is_some() || cut.is_notch() {
        return Interpretation { name, ..cut };
    }
    let (name, missing_walls) = settled_by_rays(context.work, &cut, section, as_it_stands);
    Interpretation { name, missing_walls, ..cut }
}

/// The conditions on a template that its signature cannot state.
fn is_plausible(work: &Workpiece, cut: &Interpretation, kind: &Kind) -> bool {
    /// Walls that do not meet, and span less of a slot's sides than this, are only posts that stand on a floor.
    const LEAST_STANDING: f64 = 0.3;
    let outline = &cut.outline;
    if *kind == Kind::ThroughSlot && cut.has_floor() {
        outline.lines().all(|a| outline.lines().all(|b| a.normal.perp(&b.normal).abs() < tolerance::ANGLE))
    } else if *kind == Kind::ThroughStep && cut.has_floor() && outline.walls.len() >= 2 {
        is_open_vee(outline)
    } else if *kind == Kind::BlindSlot {
        cut.has_corner(work) || cut.standing_share() > LEAST_STANDING
    } else {
        true
    }
}

/// Whether two walls meet bluntly, or evenly about one of the stock's directions.
fn is_open_vee(outline: &Outline) -> bool {
    let sum: Uv = outline.lines().map(|line| line.normal).sum();
    sum.norm() > SQRT_2 || sum.amin() < tolerance::ANGLE
}

/// Whether an arc whose circle fits into the stock is only a hollow in some outline, and not what is left of a hole.
fn is_scallop(work: &Workpiece, cut: &Interpretation) -> bool {
    /// The share of the directions from its centre in which a hole has material.
    const LEAST_ENCLOSED: f64 = 0.5;
    let mut links = cut.walls.iter().flat_map(|&wall| work.links(wall));
    links.any(|link| work.runs_on(link) && work.is_upright(link.node, &cut.up()))
        || rays::enclosure(work, cut) < LEAST_ENCLOSED
}

/// The one template that is not convex: two flat walls that meet at an outside corner. At an acute corner, both must be
/// slanted.
fn convex_vee(cut: &Interpretation) -> Option<Name> {
    let [a, b] = cut.outline.two_lines()?;
    let is_vee = a.normal.perp(&b.normal).abs() > tolerance::ANGLE
        && ((a.is_slanted() && b.is_slanted()) || a.normal.dot(&b.normal) > -tolerance::ANGLE);
    if is_vee { templates::matching(cut.has_floor(), &Signature::parse(templates::CONVEX_VEE)) } else { None }
}

/// The name, where the walls settle it whatever else lies between them and the stock's sides.
fn settled_by_walls(context: &Context, cut: &Interpretation, as_it_stands: Option<Name>) -> Option<Name> {
    let work = context.work;
    let is_flat_or_quarter =
        |&wall: &NodeId| work.plane(wall).is_some() || (work.sweep(&[wall]) - FRAC_PI_2).abs() < tolerance::ANGLE;
    match (as_it_stands.map(|(_, profile)| profile), &cut.outline.walls[..]) {
        (Some(Profile::Slanted | Profile::Triangular), [_]) if cut.has_floor() => {
            slanted_step(context, cut).or(as_it_stands)
        }
        // A quarter of a circle is a corner taken out, also where that corner is not the stock's.
        (Some(Profile::RoundFloor), [arc]) if work.sweep(&arc.nodes) < FRAC_PI_2 + tolerance::SMOOTH => {
            Some((&Kind::BlindStep, Profile::Circular))
        }
        // Arcs that stop at exactly a quarter turn were drawn so; a crossing feature would have cut them anywhere.
        (Some(Profile::RoundFloor), [_, _, _]) if cut.walls.iter().all(is_flat_or_quarter) => as_it_stands,
        (Some(_), _) if cut.is_closed() || cut.is_notch() => as_it_stands,
        _ => is_slit(work, cut).then_some((&Kind::ThroughSlot, Profile::Rectangular)),
    }
}

/// Chooses between the open shape that the walls make as they stand, and the closed one that they may be left over
/// from. Gives the name, and how many walls it takes to be missing.
fn settled_by_rays(
    work: &Workpiece,
    cut: &Interpretation,
    section: &Section,
    as_it_stands: Option<Name>,
) -> (Option<Name>, usize) {
    let is_clear = !cut.is_closed() && rays::is_clear(work, cut, section);
    let is_doubtful = !is_clear || is_skewed(&cut.outline);
    let is_cut_in_a_face = || (cut.has_floor() || is_clear) && opens_squarely(work, cut);
    let may_be_remnant = as_it_stands.is_none() || (is_doubtful && !is_cut_in_a_face());
    if may_be_remnant
        && let Some(whole) = remnants::closed_shape(&cut.outline, !is_clear || as_it_stands.is_none())
        && (cut.is_closed() || remnants::was_closed(work, cut))
    {
        return (templates::matching(cut.has_floor(), &whole), whole.element_count() - cut.outline.walls.len());
    }
    // Any lone slanted face fits the chamfer's template, so that needs air all the way to the stock's corner.
    (as_it_stands.filter(|&(kind, _)| is_clear || *kind != Kind::Chamfer), 0)
}

/// What a step with one slanted wall is, by the sides that it runs out on, which need not be the stock's.
fn slanted_step(context: &Context, cut: &Interpretation) -> Option<Name> {
    let (work, outline) = (context.work, &cut.outline);
    let sides_around = |nodes: &[NodeId]| {
        let links = nodes.iter().flat_map(|&node| work.outer_links(node)).filter(|link| link.is_convex());
        let planes = links.filter_map(|link| work.plane(link.node)).map(|plane| plane.direction);
        distinct_directions(planes.chain(outline.openings.iter().map(|line| outline.direction(-line.normal))))
    };
    let mut wall_ends = sides_around(&outline.walls[0].nodes);
    wall_ends.retain(|end| context.envelope.is_along(end) && perpendicular(end, &cut.up()));
    match (&wall_ends[..], &sides_around(&cut.floors)[..]) {
        ([a, b], _) if aligned(a, &-b) => Some((&Kind::ThroughStep, Profile::Slanted)),
        (_, [a, b]) if perpendicular(a, b) => Some((&Kind::BlindStep, Profile::Triangular)),
        _ => None,
    }
}

/// Whether two like walls face each other across a gap that is open on three sides, as a saw leaves them where it
/// splits a clamp up to its bore.
fn is_slit(work: &Workpiece, cut: &Interpretation) -> bool {
    /// The widest gap, in sides of a square as large as the smaller wall. Walls that are farther apart are unrelated.
    const WIDEST_GAP: f64 = 3.0;
    /// The most by which one wall may be larger than the other, since one cut made both.
    const AREA_RATIO: f64 = 2.0;
    let outline = &cut.outline;
    let Some([a, b]) = outline.two_lines() else { return false };
    if cut.has_floor() || (a.normal + b.normal).norm() > tolerance::ANGLE {
        return false;
    }
    let areas = Span::of(outline.walls.iter().map(|wall| wall.nodes.iter().map(|&node| work.area(node)).sum()));
    let (gap, along) = (-(a.offset + b.offset), outline.direction(a.along()));
    let is_open = |direction: Vector| cut.walls.iter().all(|&wall| work.is_open_toward(wall, direction));
    AREA_RATIO * areas.low > areas.high
        && gap < WIDEST_GAP * areas.low.sqrt()
        && is_open(cut.up())
        && is_open(-cut.up())
        && (is_open(along) || is_open(-along))
}

/// Whether there are several flat walls and none lies along the stock. Slots and steps are seldom cut so, and pockets
/// often.
fn is_skewed(outline: &Outline) -> bool {
    outline.lines().count() > 2 && outline.lines().all(|line| line.is_slanted())
}

/// Whether two of three walls run out on one plane, square to it, as the sides of a slot in that plane do.
fn opens_squarely(work: &Workpiece, cut: &Interpretation) -> bool {
    let walls = &cut.outline.walls;
    let meets_squarely = |wall: &Wall, face: NodeId| {
        let mut links = wall.nodes.iter().flat_map(|&node| work.outer_links(node));
        work.plane(face).is_some_and(|plane| work.is_upright(wall.nodes[0], &plane.direction))
            && links.any(|link| link.is_convex() && work.surface_class(link.node) == work.surface_class(face))
    };
    let mut faces = cut.neighbours(work).filter(|&face| work.plane(face).is_some() && work.is_upright(face, &cut.up()));
    walls.len() == 3 && faces.any(|face| walls.iter().filter(|wall| meets_squarely(wall, face)).count() == 2)
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{MIDDLE, bar_with_top, block_with, check};

    /// A block of 100 × 60 × 20 in plan, as an outline that stands at its full height and a floor that is 8 lower.
    fn open_cavity(standing: &[[f64; 3]], floor: &[[f64; 3]]) -> Part {
        Part::stepped(&[(Outline::with_arcs(standing), 20.0), (Outline::with_arcs(floor), 12.0)])
    }

    #[test]
    fn closed_cavities_are_pockets() {
        let (obround, hexagon) = (Outline::rectangle(MIDDLE, [40.0, 10.0], 5.0), Outline::regular(MIDDLE, 6, 30.0));
        check(
            &block_with(|part, top| part.sink(top, &obround, 8.0)),
            &["obround pocket: length 40, width 10, depth 8"],
        );
        let through = block_with(|part, top| part.pierce(top, &hexagon, part.bottom()));
        check(&through, &["hexagonal through pocket: length 30, width 25.981, depth 20"]);
    }

    #[test]
    fn a_through_slot_is_named_by_its_section() {
        let slot = |inset: f64| bar_with_top(&[[60.0, 60.0], [60.0 - inset, 45.0], [40.0 + inset, 45.0], [40.0, 60.0]]);
        check(&slot(0.0), &["rectangular through slot: length 80, width 20, depth 15"]);
        check(&slot(6.0), &["trapezoidal through slot: length 80, width 20, depth 15"]);
        let vee = bar_with_top(&[[60.0, 60.0], [50.0, 45.0], [40.0, 60.0]]);
        check(&vee, &["triangular through slot: length 80, width 20, depth 15"]);
    }

    #[test]
    fn a_cavity_that_is_open_at_one_side_is_a_blind_slot() {
        let far_corners = [[100.0, 0.0, 0.0], [100.0, 60.0, 0.0], [0.0, 60.0, 0.0], [0.0, 0.0, 0.0]];
        let slot = |end: f64| {
            let walls = [[40.0, 0.0, 0.0], [40.0, 30.0, -end], [60.0, 30.0, 0.0], [60.0, 0.0, 0.0]];
            let floor = [[40.0, 0.0, 0.0], [60.0, 0.0, 0.0], [60.0, 30.0, end], [40.0, 30.0, 0.0]];
            open_cavity(&[walls, far_corners].concat(), &floor)
        };
        check(&slot(0.0), &["rectangular blind slot: length 30, width 20, depth 8"]);
        check(&slot(180.0), &["round end blind slot: length 40, width 20, depth 8, radius 10"]);
    }

    #[test]
    fn a_cavity_in_a_corner_is_a_blind_step() {
        let far_corners = [[30.0, 0.0, 0.0], [100.0, 0.0, 0.0], [100.0, 60.0, 0.0], [0.0, 60.0, 0.0], [0.0, 20.0, 0.0]];
        let [origin, along_x, inside, along_y] =
            [[0.0, 0.0], [30.0, 0.0], [30.0, 20.0], [0.0, 20.0]].map(|[x, y]| [x, y, 0.0]);
        let square = open_cavity(&[&far_corners[..], &[inside]].concat(), &[origin, along_x, inside, along_y]);
        check(&square, &["rectangular blind step: length 30, width 20, depth 8"]);
        let slanted = open_cavity(&far_corners, &[origin, along_x, along_y]);
        check(&slanted, &["triangular blind step: length 30, width 20, depth 8"]);
    }
}
