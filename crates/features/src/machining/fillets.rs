//! Fillets: faces of one radius that run tangent into their neighbours, with the corners where they meet.
//!
//! ```text
//!   convex    concave
//!   ────╮     │
//!       │     ╰────
//! ```

use std::f64::consts::PI;

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Frame, Span, Surface, Vector, angle_between};
use sidecad_brep::model::NodeId;
use sidecad_space::{Sample, Workpiece};

use super::context::Context;
use crate::findings::Findings;
use crate::{Evidence, Feature, Kind, Profile, Role, SizeName};

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.drawn;
    let mut seeds = findings.free();
    // An exact radius before an estimate, and a strip before the corner patch that it runs into.
    seeds.sort_by_key(|&node| (!work.surface(node).is_analytic(), work.cylinder(node).is_none()));
    let mut blends = work.body.graph.nodes.map(|_| false);
    for &node in &seeds {
        work.cancel.check()?;
        blends[node] = context.work.blend(node).is_some() || is_blend(context, node);
    }
    for seed in seeds {
        if !blends[seed] || !findings.is_free(seed) {
            continue;
        }
        let curvature = work.curvature(seed);
        let is_alike = |node| {
            findings.is_free(node)
                && blends[node]
                && (work.curvature(node) / curvature - 1.0).abs() < radius_slack(work, [node, seed])
        };
        let is_piece = |&piece: &NodeId| piece == seed || findings.is_free(piece) && work.are_in_sight(seed, piece);
        let pieces = work.faces_on_surface(seed).iter().copied().filter(is_piece);
        let nodes = work.flood(pieces, |_, link| link.is_smooth() && is_alike(link.node));
        findings.add(describe(context, seed, curvature, nodes));
    }
    Ok(())
}

/// The share by which the radii of two faces of one fillet may differ.
fn radius_slack(work: &Workpiece, faces: [NodeId; 2]) -> f64 {
    const EXACT: f64 = 1e-3;
    /// A free-form face's radius is estimated from a few samples.
    const ESTIMATED: f64 = 0.3;
    if faces.iter().all(|&node| work.surface(node).is_analytic()) { EXACT } else { ESTIMATED }
}

fn describe(context: &Context, seed: NodeId, curvature: f64, nodes: Vec<NodeId>) -> Feature {
    /// Radians. Toward a half turn the sharp corner that a fillet replaces, and so its volume, grows without bound.
    const WIDEST_TURN: f64 = 0.75 * PI;
    /// The sine, about 1°, by which a fillet may look away from a tool and still be cut by it.
    const OVERHANG: f64 = 0.02;
    let work = context.drawn;
    let is_convex = curvature > 0.0;
    let radius = curvature.abs().recip();
    let turn = turn_across(work, seed).min(WIDEST_TURN);
    let length = || nodes.iter().map(|&node| work.area(node)).sum::<f64>() / (radius * turn);
    // An inside fillet is material that is left standing.
    let volume = if is_convex { radius * radius * ((turn / 2.0).tan() - turn / 2.0) * length() } else { 0.0 };
    let is_facing = |side: &Vector| nodes.iter().all(|&node| work.normal_span(node, side).low > -OVERHANG);
    let approaches = work.approaches(nodes.iter().copied(), context.envelope.side_normals().filter(is_facing));
    let Sample { point, normal } = work.inner_sample(seed);
    // A strip between two faces is shown to be a fillet. One that is tangent on one side, or free in form, may be.
    let evidence = match nodes.iter().any(|&node| context.work.blend(node).is_some()) {
        true => Evidence::Tested,
        false if work.surface(seed).is_analytic() => Evidence::Inferred,
        false => Evidence::Guessed,
    };
    Feature::new(Kind::Fillet, Frame::along(Axis::new(point, normal)))
        .known_as(evidence)
        .with_profile(if is_convex { Profile::Convex } else { Profile::Concave })
        .with_size(SizeName::Radius, radius)
        .with(Role::Blend, nodes)
        .removing(volume)
        .reached_from(approaches)
}

/// The angle through which a blend turns, across it, in radians.
fn turn_across(work: &Workpiece, node: NodeId) -> f64 {
    let samples = work.samples(node);
    let across = |sample: &Sample| match work.surface(node) {
        // In the section through its axis, so that the turn about a torus's axis does not count.
        Surface::Torus { frame, .. } => {
            let radial = frame.axis().radial(&sample.point).normalize();
            Vector::new(sample.normal.dot(&radial), sample.normal.dot(&frame.z), 0.0)
        }
        _ => sample.normal,
    };
    Span::of(samples.iter().flat_map(|a| samples.iter().map(|b| angle_between(&across(a), &across(b))))).high
}

/// Whether a face is curved more tightly than the faces that it is tangent to, and small beside the part.
pub fn is_blend(context: &Context, node: NodeId) -> bool {
    /// The part's width holds at least this many radii. A wider curve is its outline.
    const RADII_IN_WIDTH: f64 = 2.0;
    /// Radians. A cylinder that turns further is the round end of a lug, and not the rounding of an edge.
    const ROUND_END: f64 = 0.8 * PI;
    /// A neighbour with less than this share of the curvature is a face that is blended, and not more of the same.
    const FLATTER: f64 = 0.9;
    let work = context.drawn;
    let curvature = work.curvature(node).abs();
    if curvature * context.envelope.size.y < RADII_IN_WIDTH {
        return false;
    }
    let tangent = || work.links(node).iter().filter(|link| link.is_smooth()).map(|link| link.node);
    match work.surface(node) {
        Surface::Plane(_) | Surface::Cone { .. } => false,
        Surface::Cylinder { .. } => tangent().count() > 0 && turn_across(work, node) < ROUND_END,
        Surface::Torus { .. } | Surface::Sphere { .. } => tangent().count() > 0,
        _ => {
            let is_strip =
                tangent().count() > 1 && tangent().any(|other| work.curvature(other).abs() < FLATTER * curvature);
            let is_corner_between_blends = tangent().filter(|&other| work.plane(other).is_none()).count() > 1;
            is_strip || is_corner_between_blends
        }
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{AROUND_BOSS, MIDDLE, block_with, check};

    #[test]
    fn each_rounded_edge_is_a_fillet() {
        let corners = [[0.0, 0.0, 0.0], [100.0, 0.0, 5.0], [100.0, 60.0, 5.0], [0.0, 60.0, 8.0]];
        check(
            &Part::extruded(&Outline::rounded(&corners), 20.0),
            &["2 × convex fillet: radius 5", "convex fillet: radius 8"],
        );
    }

    #[test]
    fn the_fillet_at_the_foot_of_a_boss_is_concave() {
        let path = [[12.0, 0.0, 0.0], [10.0, 0.0, 2.0], [10.0, 8.0, 0.0], [0.0, 8.0, 0.0]];
        let part = block_with(|part, top| part.revolve(top, MIDDLE, &path, None));
        check(&part, &[AROUND_BOSS, "circular boss Ø20: height 8", "concave fillet: radius 2"]);
    }

    #[test]
    fn a_round_end_is_no_fillet() {
        let lug = Outline::with_arcs(&[[0.0, 0.0, 0.0], [100.0, 0.0, 180.0], [100.0, 40.0, 0.0], [0.0, 40.0, 0.0]]);
        check(&Part::extruded(&lug, 20.0), &["outline: length 120, width 40, depth 20"]);
    }
}
