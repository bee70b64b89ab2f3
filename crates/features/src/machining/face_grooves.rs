//! A ring cut into a face: a stack that faces its axis, around a post that faces away.
//!
//! ```text
//!   ─┐ ┌──┐ ┌─
//!    └─┘  └─┘
//! ```

use std::f64::consts::PI;

use sidecad_brep::geometry::{Axis, Frame, least};
use sidecad_brep::model::{NodeId, Table};
use sidecad_space::{Form, Link, Ring, Workpiece};

use super::context::WHOLE_TURN;
use crate::{Feature, Kind, Role, SizeName};

/// A post that is this many times as tall as the groove is deep is a hub, and a feature of its own.
const HUB: f64 = 2.0;

/// The groove that the stack is, if its floor runs into a wall that faces away from the axis.
pub fn of(work: &Workpiece, axis: Axis, stack: &[Ring], free: &Table<NodeId, bool>) -> Option<Feature> {
    let inner = post_rings(work, &axis, stack, free);
    let post = least(inner.iter().filter(|ring| ring.is_outward()), |ring| -ring.height.length())?;
    let outer = joined_to_post(work, stack, &inner);
    let wall = least(outer.iter().filter(|ring| ring.is_inward()), |ring| -ring.height.length())?;
    // A post that stands free beside a short arc is a boss on a step.
    if work.coverage(&[post.node], &axis) > WHOLE_TURN
        && work.coverage(&work.pieces_around(wall.node, &axis), &axis) < PI
    {
        return None;
    }
    let sense = outer.iter().map(|ring| ring.upward).sum::<f64>().signum();
    let span = Ring::joint_height(&outer);
    // Where the outer wall does not go all the way round, the post is the other side of a curved slot.
    let is_owned =
        |ring: &&Ring| ring.height.length() < HUB * span.length() || work.coverage(&[wall.node], &axis) < WHOLE_TURN;
    let role = |ring: &Ring| match ring.form {
        Form::Plane => Role::Floor,
        Form::Curved => Role::Blend,
        Form::Cylinder | Form::Cone => Role::Wall,
    };
    let faces = outer.iter().chain(inner.iter().filter(is_owned)).map(|ring| (ring.node, role(ring))).collect();
    let mouth = Axis::new(axis.at(if sense > 0.0 { span.high } else { span.low }), axis.direction * sense);
    let (wide, narrow) = (wall.radius.high, post.radius.low);
    let groove = Feature { faces, ..Feature::new(Kind::FaceGroove, Frame::along(mouth)) }
        .with_size(SizeName::OuterDiameter, 2.0 * wide)
        .with_size(SizeName::InnerDiameter, 2.0 * narrow)
        .with_size(SizeName::Width, wide - narrow)
        .with_size(SizeName::Depth, span.length())
        .removing(PI * (wide * wide - narrow * narrow) * span.length())
        .reached_from(work.approaches([wall.node].into_iter(), [mouth.direction]));
    Some(groove)
}

/// The rings that rise from the stack through inside corners, and do not face the axis.
fn post_rings(work: &Workpiece, axis: &Axis, stack: &[Ring], free: &Table<NodeId, bool>) -> Vec<Ring> {
    let climbs = |from: NodeId, link: &Link| {
        work.is_inside_corner(from, link)
            && free[link.node]
            && work.round_ring(link.node, axis).is_some_and(|ring| !ring.is_inward())
    };
    let feet = stack.iter().flat_map(|ring| work.links(ring.node).iter().filter(|link| climbs(ring.node, link)));
    let pieces = feet.flat_map(|foot| work.pieces_around(foot.node, axis)).filter(|&piece| free[piece]);
    work.flood(pieces, climbs).into_iter().filter_map(|node| work.ring(node, axis)).collect()
}

/// Only what joins the post's foot is the groove. The rest of the stack is a hole that it is cut around or into.
fn joined_to_post(work: &Workpiece, stack: &[Ring], post: &[Ring]) -> Vec<Ring> {
    let joined = work.flood(post.iter().map(|ring| ring.node), |from, link| {
        work.is_inside_corner(from, link) && stack.iter().any(|ring| ring.node == link.node)
    });
    let classes: Vec<_> = joined.iter().map(|&node| work.surface_class(node)).collect();
    stack.iter().copied().filter(|ring| classes.contains(&work.surface_class(ring.node))).collect()
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Outline;

    use crate::testing::{AROUND_BOSS, MIDDLE, block_with, check};

    const GROOVE: &str = "face groove: width 4, depth 5, inner Ø16, outer Ø24";

    #[test]
    fn a_groove_holds_its_floor_and_both_walls() {
        for radius in [0.0, 1.0] {
            let path = [[12.0, 0.0, 0.0], [12.0, -5.0, radius], [8.0, -5.0, radius], [8.0, 0.0, 0.0]];
            check(&block_with(|part, top| part.revolve(top, MIDDLE, &path, None)), &[GROOVE]);
        }
    }

    #[test]
    fn a_tall_hub_is_a_boss() {
        let part = block_with(|part, top| {
            let floor = part.sink(top, &Outline::circle(MIDDLE, 24.0), 5.0);
            part.raise(floor, &Outline::circle(MIDDLE, 16.0), 15.0);
        });
        check(&part, &[GROOVE, AROUND_BOSS, "circular boss Ø16: height 15"]);
    }

    #[test]
    fn a_post_off_the_axis_makes_no_groove() {
        let part = block_with(|part, top| {
            let floor = part.sink(top, &Outline::circle(MIDDLE, 24.0), 5.0);
            part.raise(floor, &Outline::circle([53.0, 30.0], 8.0), 3.0);
        });
        check(&part, &["blind hole Ø24: depth 5", "circular boss Ø8: height 3"]);
    }
}
