//! The saw cut that splits a clamp: two walls that face each other and open into its bore, on one side of it or both.
//!
//! ```text
//!   ┌───┐ ┌───┐
//!   │  ╭┘ └╮  │
//!   │  ╰┐ ┌╯  │
//!   │   └─┘   │
//!   └─────────┘
//! ```

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Frame, aligned};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::context::Context;
use crate::findings::Findings;
use crate::{Feature, Kind, Profile, Role, SizeName};

/// In diameters of the bore. A wider gap is a slot for something to pass.
const WIDEST: f64 = 0.35;
/// Each pair of the walls that open into one bore is tried.
const MOST_WALLS: usize = 16;

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.work;
    let mut slits = Vec::new();
    for hole in findings.features().filter(|feature| feature.is_hole()) {
        work.cancel.check()?;
        let (axis, widest) = (hole.frame.axis(), WIDEST * hole.size(SizeName::Diameter).unwrap_or(0.0));
        let beside = hole.nodes().flat_map(|node| work.outer_links(node)).filter(|link| link.is_convex());
        let is_wall = |&node: &NodeId| {
            findings.is_free(node)
                && work.is_upright(node, &axis.direction)
                && work.plane(node).is_some_and(|plane| plane.height(&axis.origin).abs() < widest)
        };
        let mut walls: Vec<_> = beside.map(|link| link.node).filter(is_wall).collect();
        walls.sort_by_key(|&wall| (work.surface_class(wall), wall));
        walls.dedup();
        let sides: Vec<_> =
            walls.chunk_by(|&a, &b| work.surface_class(a) == work.surface_class(b)).take(MOST_WALLS).collect();
        for (index, first) in sides.iter().enumerate() {
            slits.extend(
                sides[..index].iter().find_map(|second| between(work, findings, [first, second], axis, widest)),
            );
        }
    }
    for slit in slits {
        findings.add(slit);
    }
    Ok(())
}

fn between(work: &Workpiece, findings: &Findings, sides: [&[NodeId]; 2], bore: Axis, widest: f64) -> Option<Feature> {
    let (first, second) = (work.plane(sides[0][0])?, work.plane(sides[1][0])?);
    let width = first.height(&second.origin);
    if !aligned(&first.direction, &-second.direction) || !(work.tolerance..widest).contains(&width) {
        return None;
    }
    let rising = |side: &[NodeId]| {
        Vec::from_iter(
            side.iter().flat_map(|&wall| work.outer_links(wall)).filter(|it| !it.is_convex()).map(|it| it.node),
        )
    };
    let [mut ends, others] = sides.map(rising);
    let is_narrow = |end: NodeId| work.extent([end], &first.direction).length() < width + work.loose_tolerance();
    ends.retain(|&end| findings.is_free(end) && others.contains(&end) && is_narrow(end));
    // A groove's floor is square to a hole that is drilled through it.
    if ends.iter().any(|&end| !work.is_upright(end, &bore.direction)) {
        return None;
    }
    // A wall that runs on as some other cavity's floor or side is left to that.
    let is_own = |&wall: &NodeId| rising(&[wall]).iter().all(|other| ends.contains(other));
    let walls: Vec<_> = sides.concat().into_iter().filter(is_own).collect();
    if walls.is_empty() {
        return None;
    }
    // The saw comes in along the walls, square to the bore. The walls of a keyway or a trap lead nowhere.
    let sideways = bore.direction.cross(&first.direction);
    let middle = first.direction * (width / 2.0);
    let is_open = |out| sides[0].iter().all(|&wall| work.escapes(work.inner_sample(wall).point + middle, out));
    let out = [sideways, -sideways].into_iter().find(|&out| is_open(out))?;
    // One wall may run on into some other cavity's, so the sizes are those that both share.
    let shared = |axis| {
        let [a, b] = sides.map(|side| work.extent(side.iter().copied(), &axis));
        (a.high.min(b.high), a.overlap(b))
    };
    let (top, depth) = shared(out);
    let along = work.extent(walls.iter().copied(), &bore.direction);
    let (end, length) = (along.high, along.length().min(shared(bore.direction).1));
    let across = first.origin.coords.dot(&first.direction) + width / 2.0;
    let origin = out * top + bore.direction * (end - length / 2.0) + first.direction * across;
    let approaches = work.approaches(walls.iter().copied(), [out, bore.direction, -bore.direction]);
    let slit = Feature::new(Kind::ThroughSlot, Frame::new(origin.into(), out, bore.direction))
        .with_profile(Profile::Rectangular)
        .with_size(SizeName::Length, length)
        .with_size(SizeName::Width, width)
        .with_size(SizeName::Depth, depth)
        .with(Role::Wall, walls)
        .with(Role::Floor, ends);
    let area = sides.map(|side| side.iter().map(|&wall| work.area(wall)).sum::<f64>());
    (depth > 0.0 && length > 0.0).then(|| slit.removing(width * area[0].min(area[1])).reached_from(approaches))
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{check, check_rows, fixture};
    use crate::{Options, recognise};

    #[test]
    fn a_groove_with_a_hole_through_its_floor_is_no_slit() {
        let found = recognise(&fixture("drilled_groove"), &Options::default(), &[], &Default::default()).unwrap();
        check_rows(&found, &["through hole Ø10: depth 20", "rectangular through slot: length 100, width 3, depth 5"]);
    }

    #[test]
    fn a_slit_that_runs_on_across_its_bore_is_one_slot() {
        // A bore of Ø20 about (30, 30), and a slit of 2 from the top down to 10.
        let (rise, arc) = (99.0_f64.sqrt(), -2.0 * 0.1_f64.acos().to_degrees());
        let corners = [
            [0.0, 0.0, 0.0],
            [60.0, 0.0, 0.0],
            [60.0, 60.0, 0.0],
            [31.0, 60.0, 0.0],
            [31.0, 30.0 + rise, arc],
            [31.0, 30.0 - rise, 0.0],
            [31.0, 10.0, 0.0],
            [29.0, 10.0, 0.0],
            [29.0, 30.0 - rise, arc],
            [29.0, 30.0 + rise, 0.0],
            [29.0, 60.0, 0.0],
            [0.0, 60.0, 0.0],
        ];
        let rows = ["through hole Ø20: depth 30", "rectangular through slot: length 30, width 2, depth 50"];
        check(&Part::extruded(&Outline::with_arcs(&corners), 30.0), &rows);
    }
}
