//! Recesses of any shape: all that lies within one rim, where the search for cavities had only guesses about its parts.
//! A nut's trap with a pointed floor is one, and so is the inside of a moulded box.
//!
//! ```text
//!   ───┐    ┌───
//!      │    │
//!       ╲__╱
//! ```

use foldhash::HashSet;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::Vector;
use sidecad_brep::model::{Convexity, Loop, NodeId};
use sidecad_space::{Link, Workpiece, footprint};

use super::context::Context;
use crate::findings::Findings;
use crate::{Evidence, Feature, Kind, Profile, Role, SizeName};

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.work;
    doubt_what_is_barred(work, findings);
    // The faces within a rim that was given up are not walked again from another.
    let mut tried = work.body.graph.nodes.map(|_| false);
    for (host, plane) in work.nodes().filter_map(|node| Some((node, work.plane(node)?))) {
        for rim in work.loops(host).iter().filter(|rim| is_rim(rim)) {
            work.cancel.check()?;
            let is_new = |node: NodeId| !tried[node] && !findings.owner(node).is_some_and(Feature::is_hole);
            let starts = rim.sides.iter().filter_map(|side| side.neighbour).filter(|&node| is_new(node));
            let inside =
                work.flood(starts, |from, link| link.outer && is_new(link.node) && !work.is_opening(from, link));
            for &node in &inside {
                tried[node] = true;
            }
            if let Some(recess) = describe(work, findings, &inside, plane.direction) {
                for node in recess.nodes() {
                    findings.withdraw(node);
                }
                findings.add(recess);
            }
        }
    }
    Ok(())
}

/// The cone that a drill leaves under a broached socket is that pocket's floor, and no hole.
pub fn drill_points(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.work;
    let is_point = |hole: &&Feature| {
        hole.kind == Kind::BlindHole && hole.size(SizeName::SmallDiameter).is_some_and(|size| size < work.tolerance)
    };
    let points: Vec<_> = findings.features().filter(is_point).filter_map(|hole| hole.nodes().next()).collect();
    for cone in points {
        let around = || work.links(cone).iter().map(|link| link.node);
        if let Some(beside) = around().next().filter(|_| around().all(|node| findings.is_in(node, Kind::Pocket)))
            && findings.owner(beside).is_some_and(|socket| socket.profile == Profile::Hexagonal)
            && let Some((socket, point)) = findings.withdraw(beside).zip(findings.withdraw(cone))
        {
            findings.add(socket.with(Role::Floor, point.nodes()));
        }
    }
    Ok(())
}

/// A window, a slot or a step is not through if faces that no feature has stand in its way. A window with such a floor
/// all round is a pocket; the others are left as guesses.
fn doubt_what_is_barred(work: &Workpiece, findings: &mut Findings) {
    let is_open_ended = |it: &&Feature| matches!(it.kind, Kind::ThroughPocket | Kind::ThroughSlot | Kind::ThroughStep);
    let firsts: Vec<_> = findings.features().filter(is_open_ended).filter_map(|it| it.nodes().next()).collect();
    for first in firsts {
        let Some(feature) = findings.owner(first) else { continue };
        let is_window = feature.kind == Kind::ThroughPocket;
        let run = if is_window { feature.frame.z } else { feature.frame.x };
        let is_in_doubt =
            |node| findings.owner(node).is_none_or(|it| it.evidence == Evidence::Guessed && it.faces.len() == 1);
        let in_way = |node: NodeId, end: Vector| {
            let rising = work.outer_links(node).filter(|link| link.is_concave()).map(|link| link.node);
            Vec::from_iter(rising.filter(|&other| is_in_doubt(other) && work.looks_toward(other, &end)))
        };
        let is_barred = |end: &Vector| feature.nodes().filter(|&node| !in_way(node, *end).is_empty()).count();
        let Some(up) = [run, -run].into_iter().find(|end| is_barred(end) > feature.faces.len() / 2) else { continue };
        let floors: Vec<_> = feature.nodes().flat_map(|node| in_way(node, up)).collect();
        let Some(mut feature) = findings.withdraw(first) else { continue };
        if is_window {
            for &floor in &floors {
                findings.withdraw(floor);
            }
            let depth = feature.size(SizeName::Depth).unwrap_or(0.0);
            let frame = if up == run { feature.frame } else { feature.frame.turned_over(depth) };
            let approaches = work.approaches(feature.nodes(), [up]);
            feature =
                Feature { kind: Kind::Pocket, through: false, frame, approaches, ..feature }.with(Role::Floor, floors);
        }
        feature.alternatives.clear();
        findings.add(feature.known_as(if is_window { Evidence::Inferred } else { Evidence::Guessed }));
    }
}

fn is_rim(ring: &Loop) -> bool {
    !ring.outer && ring.sides.iter().all(|side| side.convexity == Convexity::Convex)
}

/// None unless all that is inside is open to doubt, but for chamfers and smaller cavities that are sure.
fn describe(work: &Workpiece, findings: &Findings, inside: &[NodeId], up: Vector) -> Option<Feature> {
    let in_recess: HashSet<_> = inside.iter().copied().collect();
    let is_doubtful = |node| {
        findings.owner(node).is_none_or(|owner| {
            owner.evidence == Evidence::Guessed && owner.nodes().all(|face| in_recess.contains(&face))
        })
    };
    let is_outside = |node| findings.is_in(node, Kind::Face) || findings.is_in(node, Kind::OuterDiameter);
    let (own, sure): (Vec<_>, Vec<_>) = inside.iter().partition(|&&node| is_doubtful(node));
    let area = |nodes: &[NodeId]| nodes.iter().map(|&node| work.area(node)).sum::<f64>();
    if own.len() < 3 || sure.iter().copied().any(is_outside) || area(&own) < area(&sure) {
        return None;
    }
    let comes_out = |from, link: &Link| work.is_opening(from, link) && work.is_floor(link.node, &-up);
    let is_through = own.iter().any(|&node| work.outer_links(node).any(|link| comes_out(node, link)));
    let approaches = work.approaches(own.iter().copied(), [up].into_iter().chain(is_through.then_some(-up)));
    let up = approaches.first().copied().unwrap_or(up);
    let (frame, [length, width, depth]) = footprint(work, &own, &up);
    let role = |node| if work.looks_toward(node, &up) { Role::Floor } else { Role::Wall };
    let faces = own.iter().map(|&node| (node, role(node))).collect();
    let recess = Feature { faces, ..Feature::new(if is_through { Kind::ThroughPocket } else { Kind::Pocket }, frame) }
        .with_profile(Profile::Free)
        .known_as(if approaches.is_empty() { Evidence::Guessed } else { Evidence::Inferred })
        .with_size(SizeName::Length, length)
        .with_size(SizeName::Width, width)
        .with_size(SizeName::Depth, depth);
    Some(recess.reached_from(approaches))
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Outline;

    use crate::testing::{MIDDLE, block_with, check};

    #[test]
    fn a_hollow_with_sloping_sides_is_one_pocket() {
        let [mouth, floor] = [[40.0, 30.0], [20.0, 10.0]].map(|size| Outline::rectangle(MIDDLE, size, 0.0));
        let part = block_with(|part, top| part.loft(top, &mouth, &floor, -14.0));
        check(&part, &["free pocket: length 40, width 30, depth 14"]);
    }
}
