//! Chamfers: a plane or a cone across what would be an edge between two other faces.
//!
//! ```text
//!   plain      concave
//!   ────╲      │
//!        │      ╲────
//! ```

mod bevel;

use std::f64::consts::SQRT_2;

use bevel::Bevel;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Frame, perpendicular};
use sidecad_brep::model::{NodeId, Table};
use sidecad_space::Workpiece;

use super::context::Context;
use crate::findings::Findings;
use crate::{Evidence, Feature, Kind, Profile, Role, SizeName};

/// The chamfers with equal legs, which nothing else is likely to be.
pub fn even(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.drawn;
    find(context, findings, |node, bevel| bevel.is_even(work) && (bevel.is_concave || !is_lone_wall(work, node)))
}

/// The rest, once the cavities have taken the walls that merely cut a corner off something.
pub fn uneven(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    find(context, findings, |_, _| true)
}

/// Where a chamfer follows a curved edge, its faces are splines and slivers that fit no test. Any free strip that is
/// no wider, and goes on from it, is more of the same chamfer.
pub fn run_on(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    /// In the width of the chamfer's face, which grows where the edge is blunter.
    const WIDEST: f64 = 1.5;
    /// In the part's thickness. A larger chamfer is as wide as many faces that are none.
    const LARGEST: f64 = 0.15;
    let work = context.drawn;
    let chamfers = findings.features().filter(|feature| feature.kind == Kind::Chamfer);
    let seeds: Vec<_> =
        chamfers.filter_map(|it| Some((Vec::from_iter(it.nodes()), it.size(SizeName::Size)?))).collect();
    for (nodes, size) in seeds.into_iter().filter(|&(_, size)| size < LARGEST * context.envelope.size.z) {
        work.cancel.check()?;
        let is_more = |node| {
            let perimeter =
                || work.outer_sides(node).map(|side| work.body.edges[side.coedge.edge].curve.length()).sum::<f64>();
            // A fillet is tangent along both its sides, and an upright face is a wall, however low.
            findings.owner(node).is_none()
                && work.links(node).iter().filter(|link| link.is_convex()).count() >= 2
                && context.work.blend(node).is_none_or(|_| !work.surface(node).is_analytic())
                && !context
                    .envelope
                    .axes()
                    .iter()
                    .any(|axis| work.surface(node).is_analytic() && work.is_upright(node, axis))
                && 2.0 * work.area(node) / perimeter() < WIDEST * SQRT_2 * size
        };
        let more = work
            .flood(nodes.iter().copied(), |_, link| !link.is_concave() && is_more(link.node))
            .split_off(nodes.len());
        if let Some(chamfer) = more.first().and_then(|_| findings.withdraw(nodes[0])) {
            let gained = more.iter().map(|&node| work.area(node)).sum::<f64>() / (SQRT_2 * size);
            let length = chamfer.size(SizeName::Length).map(|length| length + gained);
            findings.add(chamfer.with_size(SizeName::Length, length).with(Role::Wall, more));
        }
    }
    Ok(())
}

fn find(
    context: &Context,
    findings: &mut Findings,
    is_wanted: impl Fn(NodeId, &Bevel) -> bool,
) -> Result<(), Cancelled> {
    // A chamfer runs on around a rounded corner, and a slope with rounded edges is none.
    let (plain, context) = (context.work, &context.as_drawn());
    let work = context.work;
    let free = findings.free();
    let mut bevels = work.body.graph.nodes.map(|_| None);
    for &node in &free {
        work.cancel.check()?;
        bevels[node] = Bevel::of(context, node).filter(|_| plain.draft(node).is_none());
    }
    let chamfer =
        |node: NodeId| bevels[node].filter(|bevel| is_chamfer(work, bevel, &bevels) && is_wanted(node, bevel));
    let chamfers: Table<NodeId, _> = work.nodes().map(chamfer).collect();
    for seed in free {
        let Some(bevel) = chamfers[seed].filter(|_| findings.is_free(seed)) else { continue };
        let is_alike = |node| {
            findings.is_free(node)
                && chamfers[node].is_some_and(|other| (other.legs.low - bevel.legs.low).abs() < work.tolerance)
        };
        let mut nodes = work.flood([seed], |_, link| link.is_smooth() && is_alike(link.node));
        // The pieces that a slot or a hole has cut off lie on the same surface and in plain sight.
        let is_piece = |&piece: &NodeId| {
            findings.is_free(piece)
                && !nodes.contains(&piece)
                && (work.plane(piece).is_none() || work.are_in_sight(seed, piece))
        };
        let pieces: Vec<_> = work.faces_on_surface(seed).iter().copied().filter(is_piece).collect();
        nodes.extend(pieces);
        findings.add(describe(work, seed, &bevel, nodes));
    }
    Ok(())
}

/// A bevel between two main faces is a chamfer. Any other must be even and have no even bevel beside it: the faces of
/// an octagon each lie between two others, but none is a chamfer of its equals.
fn is_chamfer(work: &Workpiece, bevel: &Bevel, bevels: &Table<NodeId, Option<Bevel>>) -> bool {
    let is_even_bevel = |node: NodeId| bevels[node].is_some_and(|other| other.is_even(work));
    bevel.main_flanks == 2
        || bevel.is_even(work)
            && (bevel.is_concave || bevel.main_flanks > 0)
            && !bevel.flanks.iter().filter_map(|flank| flank.node).any(is_even_bevel)
}

/// Whether the face is the only wall of a floor, and so a step across a corner.
fn is_lone_wall(work: &Workpiece, node: NodeId) -> bool {
    work.links(node).iter().any(|link| {
        link.is_concave()
            && work.plane(link.node).is_some()
            && work.links(link.node).iter().filter(|link| link.is_concave()).take(2).count() == 1
    })
}

fn describe(work: &Workpiece, seed: NodeId, bevel: &Bevel, nodes: Vec<NodeId>) -> Feature {
    let Bevel { corner, normal, along, legs, .. } = *bevel;
    let is_flat = work.plane(seed).is_some();
    let extent = || work.extent(nodes.iter().copied(), &along);
    let is_straight = is_flat && nodes.iter().all(|&node| work.surface_class(node) == work.surface_class(seed));
    let length = if is_straight {
        extent().length()
    } else {
        nodes.iter().map(|&node| work.area(node)).sum::<f64>() / legs.low.hypot(legs.high)
    };
    let frame = match work.own_axis(seed) {
        Some(axis) => {
            let out = axis.direction * axis.direction.dot(&normal).signum();
            Frame::along(Axis::new(axis.at(axis.height(&corner)), out))
        }
        None => Frame::new(corner + along * (extent().middle() - corner.coords.dot(&along)), normal, along),
    };
    let directions = if is_flat { bevel.flanks.map(|flank| flank.tangent.normal).to_vec() } else { vec![frame.z] };
    let approaches = work.approaches(nodes.iter().copied(), directions);
    // One in an inside corner is material that is left standing.
    let volume = if bevel.is_concave { 0.0 } else { legs.low * legs.high * length / 2.0 };
    // Any facet lies between two others. It takes even legs or a square edge to show that one was meant as a chamfer.
    let [first, second] = bevel.flanks.map(|flank| flank.tangent.normal);
    // And a sliver of what would be a wide bevel is only in line with two faces by chance.
    let is_sliver = is_flat && work.extent(nodes.iter().copied(), &normal.cross(&along)).length() < legs.low / 2.0;
    let is_shown = (bevel.is_even(work) || !is_flat || perpendicular(&first, &second)) && !is_sliver;
    Feature::new(Kind::Chamfer, frame)
        .known_as(if is_shown { Evidence::Tested } else { Evidence::Guessed })
        .with_profile(if bevel.is_concave { Profile::Concave } else { Profile::Plain })
        .with_size(SizeName::Size, legs.low)
        .with_size(SizeName::SecondSize, (legs.length() > work.tolerance).then_some(legs.high))
        .with_size(SizeName::Length, length)
        .with(Role::Wall, nodes)
        .removing(volume)
        .reached_from(approaches)
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{bar_with_top, check};

    /// A block with one edge cut off by these legs.
    fn cut_off([across, down]: [f64; 2]) -> Part {
        let section = [[0.0, 0.0], [100.0, 0.0], [100.0, 60.0 - down], [100.0 - across, 60.0], [0.0, 60.0]];
        Part::extruded(&Outline::polygon(&section), 80.0)
    }

    #[test]
    fn a_chamfer_has_one_size_or_two() {
        check(&cut_off([3.0, 3.0]), &["chamfer: length 80, size 3"]);
        check(&cut_off([5.0, 2.0]), &["chamfer: length 80, second size 5, size 2"]);
    }

    #[test]
    fn a_gentle_slope_is_no_chamfer() {
        check(&cut_off([40.0, 9.0]), &["chamfer: length 80, second size 40, size 9"]);
        check(&cut_off([60.0, 8.0]), &["flat (a guess): length 80, width 60.531"]);
    }

    #[test]
    fn a_chamfer_in_an_inside_corner_leaves_its_slot_whole() {
        check(
            &bar_with_top(&[[70.0, 60.0], [70.0, 42.0], [68.0, 40.0], [30.0, 40.0], [30.0, 60.0]]),
            &["concave chamfer: length 80, size 2", "rectangular through slot: length 80, width 40, depth 20"],
        );
    }
}
