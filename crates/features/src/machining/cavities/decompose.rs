//! Divides the free faces into groups. The candidates that explain the most faces are taken first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::Vector;
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::candidates::{self, Candidate, FaceGroup};
use crate::findings::Findings;
use crate::machining::context::Context;

/// The score for each face of a group that a tool can reach along its direction.
const REACHABLE_FACE: u64 = 100;
/// For each face of one that it cannot. Five such faces beat four reachable ones, but four do not.
const HIDDEN_FACE: u64 = 82;
/// For each face of one whose base is only a side of a passage, so that the passage itself wins.
const ROOFED_FACE: u64 = 10;
/// Settles a tie for the group that needs no draft.
const UPRIGHT_BONUS: u64 = 2;
/// Settles what tie is left for the group whose direction is one of the stock's.
const SQUARE_BONUS: u64 = 1;

/// A candidate's place in the queue. The fields are compared in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    score: u64,
    /// In thousandths of a mm².
    base_area: u64,
    index: Reverse<usize>,
}

pub fn decompose(context: &Context, findings: &mut Findings) -> Result<Vec<FaceGroup>, Cancelled> {
    let work = context.work;
    let candidates = candidates::find(work, findings)?;
    let mut taken = work.body.graph.nodes.map(|_| false);
    let mut face_scores = vec![None; candidates.len()];
    let mut groups = Vec::new();
    // Scores only fall, so a candidate is scored again when it comes up, and is taken if it still leads.
    let unscored = |index| Rank { score: u64::MAX, base_area: 0, index: Reverse(index) };
    let mut queue: BinaryHeap<_> = (0..candidates.len()).map(unscored).collect();
    while let Some(Rank { score: last_score, index: Reverse(index), .. }) = queue.pop() {
        let candidate @ Candidate { group, base } = &candidates[index];
        let faces_left = group.nodes.iter().filter(|&&node| !taken[node] && findings.is_free(node)).count() as u64;
        if base.map_or(faces_left < 2, |base| taken[base]) {
            continue;
        }
        let face_score = *face_scores[index].get_or_insert_with(|| face_score(work, candidate));
        let score = faces_left * face_score + bonus(context, candidate);
        if score < last_score {
            let base_area = base.map_or(0, |base| (work.area(base) * 1e3) as u64);
            queue.push(Rank { score, base_area, index: Reverse(index) });
        } else {
            for &node in &group.nodes {
                taken[node] = true;
            }
            groups.push(group.clone());
        }
    }
    // A face that is left over may be a piece of a cavity that other features have cut apart.
    let may_be_wall = |node| work.plane(node).is_some() || (work.cylinder(node).is_some() && work.is_hollow(node));
    let lone_faces = findings.free().into_iter().filter(|&node| !taken[node] && may_be_wall(node));
    groups.extend(lone_faces.map(|node| FaceGroup { nodes: vec![node], up: None }));
    Ok(groups)
}

fn face_score(work: &Workpiece, Candidate { group, base }: &Candidate) -> u64 {
    let up = group.up.unwrap_or_default();
    let from = work.air_point(base.unwrap_or(group.nodes[0]));
    if work.escapes(from, up) || (base.is_none() && work.escapes(from, -up)) {
        REACHABLE_FACE
    } else if base.is_some_and(|base| is_roofed(work, base, &up)) {
        ROOFED_FACE
    } else {
        HIDDEN_FACE
    }
}

fn bonus(context: &Context, Candidate { group, base }: &Candidate) -> u64 {
    let up = group.up.unwrap_or_default();
    let is_upright = group.nodes.iter().all(|&node| Some(node) == *base || context.work.is_upright(node, &up));
    UPRIGHT_BONUS * u64::from(is_upright) + SQUARE_BONUS * u64::from(context.envelope.is_along(&up))
}

/// Whether the walls on a plane join it to a ceiling and not to each other, which makes it a side of a passage.
fn is_roofed(work: &Workpiece, base: NodeId, up: &Vector) -> bool {
    let adjoining = |node| work.outer_links(node).filter(|link| !link.is_convex()).map(|link| link.node);
    adjoining(base).all(|wall| {
        adjoining(wall).any(|node| work.is_floor(node, &-up))
            && !adjoining(wall).any(|node| adjoining(base).any(|other_wall| other_wall == node))
    })
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Outline;

    use crate::testing::{MIDDLE, block_with, check};

    #[test]
    fn a_cavity_in_the_floor_of_another_is_its_own() {
        let part = block_with(|part, top| {
            let floor = part.sink(top, &Outline::rectangle(MIDDLE, [60.0, 40.0], 0.0), 5.0);
            part.sink(floor, &Outline::rectangle([35.0, 30.0], [16.0, 12.0], 0.0), 6.0);
            part.pierce(floor, &Outline::rectangle([65.0, 30.0], [14.0, 10.0], 0.0), part.bottom());
        });
        check(
            &part,
            &[
                "rectangular pocket: length 60, width 40, depth 5",
                "rectangular pocket: length 16, width 12, depth 6",
                "rectangular through pocket: length 14, width 10, depth 15",
            ],
        );
    }
}
