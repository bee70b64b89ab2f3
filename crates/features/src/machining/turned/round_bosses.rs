//! Round bosses: a convex wall that goes round an axis of its own and rises from a base, with any grooves in it.
//!
//! ```text
//!       ╭──┬──╮
//!       │  ╷  │
//!   ────┘  ╷  └────
//! ```

use std::f64::consts::PI;

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Span, least};
use sidecad_brep::model::NodeId;
use sidecad_space::{Form, Link, Ring, Workpiece};

use super::grooves;
use super::shaft::{Shaft, is_chamfer_sized};
use crate::findings::Findings;
use crate::machining::bosses::Top;
use crate::{Feature, Kind, Profile, Role, SizeName};

/// A round face is a post, not a rounded corner, from this far round.
const POST: f64 = 1.3 * PI;

pub fn find(work: &Workpiece, findings: &mut Findings) -> Result<(), Cancelled> {
    for seed in work.nodes() {
        work.cancel.check()?;
        let Some(axis) = work.own_axis(seed).filter(|_| findings.is_free(seed) && !work.is_hollow(seed)) else {
            continue;
        };
        let shaft = Shaft { work, axis };
        let is_wall = |ring: &Ring| ring.form == Form::Cylinder || (ring.form == Form::Cone && !is_chamfer_sized(ring));
        let Some(wall) = shaft.outer_ring(seed).filter(is_wall) else { continue };
        let pieces = work.pieces_around(seed, &axis);
        let is_post = work.coverage(&pieces, &axis) > POST && !pieces.iter().any(|&piece| shaft.runs_into_wall(piece));
        if !is_post {
            continue;
        }
        grooves::find(&shaft, &rings_of_post(&shaft, &pieces, findings), findings);
        // The seed may have been the floor of one of those grooves.
        if findings.is_free(seed)
            && let Some(boss) = describe(&shaft, wall, pieces, findings)
        {
            findings.add(boss);
        }
    }
    Ok(())
}

/// The free outer rings that join a wall. The walk stops at a face with several openings, which is the post's base.
fn rings_of_post(shaft: &Shaft, wall: &[NodeId], findings: &Findings) -> Vec<Ring> {
    let Shaft { work, axis } = shaft;
    let nodes = work.flood(wall.iter().copied(), |_, link| {
        findings.is_free(link.node)
            && work.body.graph.nodes[link.node].loops.len() <= 2
            && work.form(link.node, axis).is_some()
    });
    nodes.into_iter().filter_map(|node| shaft.outer_ring(node)).collect()
}

/// None for a wall with no base, which is the part's own outline and left to the contours.
fn describe(shaft: &Shaft, wall: Ring, pieces: Vec<NodeId>, findings: &Findings) -> Option<Feature> {
    let Shaft { work, axis } = shaft;
    let rings: Vec<_> = pieces.iter().filter_map(|&piece| work.ring(piece, axis)).collect();
    let span = Ring::joint_height(&rings);
    let sense = sense_from_foot(shaft, &pieces, span)?;
    let up = axis.direction * sense;
    let floor = work.floors_under(wall.node, &up).next().map(|floor| axis.height(&work.boundary_sample(floor).point));
    let base = floor.unwrap_or(if sense > 0.0 { span.low } else { span.high });
    // A point or a tapered tip is part of the wall.
    let is_tip = |ring: Ring| {
        ring.form == Form::Cone
            && ring.upward * sense > 0.0
            && (!is_chamfer_sized(&ring) || ring.radius.low < work.tolerance)
    };
    let walls = work.flood(pieces, |_, link| {
        !link.is_concave() && findings.is_free(link.node) && shaft.outer_ring(link.node).is_some_and(is_tip)
    });
    let top = Top::of(work, findings, &walls, &up);
    let summit = top.level - axis.origin.coords.dot(&up);
    let approaches = work.approaches(walls.iter().copied(), [up]);
    let boss = Feature::new(Kind::Boss, shaft.frame(summit * sense, sense))
        .with_profile(Profile::Circular)
        .with_size(SizeName::Diameter, wall.diameter())
        .with_size(SizeName::Height, summit - base * sense)
        .with_size(SizeName::DraftAngle, (wall.form == Form::Cone).then(|| wall.included_angle() / 2.0));
    Some(
        boss.with(Role::Wall, walls).with(Role::Top, top.planes).with(Role::Blend, top.rounds).reached_from(approaches),
    )
}

/// 1 if the wall rises along the axis and -1 if against it, judged by the inside corner furthest from its middle.
fn sense_from_foot(shaft: &Shaft, pieces: &[NodeId], span: Span) -> Option<f64> {
    /// As a share of the wall's height. A corner nearer to the middle runs up the wall, where a rib joins it.
    const OFF_MIDDLE: f64 = 0.1;
    let Shaft { work, axis } = shaft;
    let corners = pieces
        .iter()
        .flat_map(|&piece| work.links(piece).iter().filter(move |link| work.is_inside_corner(piece, link)));
    let rise = |link: &Link| span.middle() - axis.height(&work.body.edges[link.edge].curve.point(0.5));
    let furthest = least(corners.map(rise), |rise| -rise.abs())?;
    (furthest.abs() > OFF_MIDDLE * span.length()).then(|| furthest.signum())
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Outline;

    use crate::testing::{AROUND_BOSS, MIDDLE, block_with, block_with_revolved as boss, check};

    #[test]
    fn a_boss_rises_from_either_side() {
        check(&boss(&[[10.0, 0.0], [10.0, 8.0], [0.0, 8.0]]), &[AROUND_BOSS, "circular boss Ø20: height 8"]);
        let below = block_with(|part, _| part.raise(part.bottom(), &Outline::circle([50.0, -30.0], 20.0), 8.0));
        check(&below, &[AROUND_BOSS, "circular boss Ø20: height 8"]);
    }

    #[test]
    fn a_drafted_boss_is_sized_at_its_foot() {
        let head = 10.0 - 8.0 * 3_f64.to_radians().tan();
        check(
            &boss(&[[10.0, 0.0], [head, 8.0], [0.0, 8.0]]),
            &[AROUND_BOSS, "circular boss Ø20: height 8, draft angle 3°"],
        );
    }

    #[test]
    fn a_point_or_a_round_is_part_of_the_boss_and_a_chamfer_is_not() {
        check(&boss(&[[5.0, 0.0], [5.0, 8.0], [0.0, 13.0]]), &[AROUND_BOSS, "circular boss Ø10: height 13"]);
        let rounded = [[5.0, 0.0, 0.0], [5.0, 8.0, 1.0], [0.0, 8.0, 0.0]];
        check(
            &block_with(|part, top| part.revolve(top, MIDDLE, &rounded, None)),
            &[AROUND_BOSS, "circular boss Ø10: height 8"],
        );
        check(
            &boss(&[[5.0, 0.0], [5.0, 7.0], [4.0, 8.0], [0.0, 8.0]]),
            &[AROUND_BOSS, "circular boss Ø10: height 8", "chamfer: length 28.274, size 1"],
        );
    }
}
