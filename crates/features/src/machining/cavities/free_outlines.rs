//! Names a cavity whose walls fit no template, by how much of its floor's boundary is open.
//!
//! ```text
//!   ┌───────────┐
//!   │ ┌──┐      │
//!   │ │  └────┐ │    a pocket, since walls go all the way round
//!   │ └───────┘ │
//!   └───────────┘
//! ```

use foldhash::HashSet;
use sidecad_brep::geometry::least;
use sidecad_brep::model::{Convexity, NodeId, Side};
use sidecad_space::{Link, Workpiece};

use super::interpretation::Interpretation;
use super::templates::Name;
use crate::{Kind, Profile};

/// A floor with walls along more than this share of its boundary is a pocket's, whatever gaps there are.
const POCKET_SHARE: f64 = 0.85;
/// With three or more gaps, a floor that lies between walls is still a pocket's if they take up more than this.
const BROKEN_POCKET_SHARE: f64 = 0.5;

/// None for an opening with no floor that is not convex and closed, which is left to the rule for cutouts.
pub fn name(work: &Workpiece, cut: &Interpretation) -> Option<Name> {
    let Some(&floor) = least(&cut.floors, |&&floor| -work.area(floor)) else {
        return cut.is_closed().then_some((&Kind::ThroughPocket, Profile::Free));
    };
    let is_walled = |side: &Side| side.convexity == Convexity::Concave;
    let length = |side: &Side| work.body.edges[side.coedge.edge].curve.length();
    let sides: Vec<_> = work.outer_sides(floor).collect();
    let with_next = sides.iter().zip(sides.iter().cycle().skip(1));
    let gaps = with_next.filter(|(side, next)| is_walled(side) && !is_walled(next)).count();
    let walled_length: f64 = sides.iter().filter(|side| is_walled(side)).map(|side| length(side)).sum();
    let walled_share = walled_length / sides.iter().map(|side| length(side)).sum::<f64>();
    let is_between_walls = has_facing_walls(work, &cut.walls);
    let kind = match gaps {
        _ if walled_share > POCKET_SHARE || has_ring_of_walls(work, cut) => &Kind::Pocket,
        0 | 1 if is_between_walls => &Kind::BlindSlot,
        0 | 1 if cut.section.is_some() || turns_inward(work, cut) => &Kind::BlindStep,
        2 if is_between_walls => &Kind::ThroughSlot,
        _ if is_between_walls && walled_share > BROKEN_POCKET_SHARE => &Kind::Pocket,
        _ => &Kind::ThroughStep,
    };
    Some((kind, Profile::Free))
}

/// Whether walls rise all round its floor.
pub fn is_walled_in(work: &Workpiece, cut: &Interpretation) -> bool {
    let is_bounded = |link: &Link| {
        link.is_concave() && (cut.walls.contains(&link.node) || work.is_wall(link.node, &cut.up()))
            || work.is_hollow(link.node)
    };
    cut.floors.iter().all(|&floor| work.outer_links(floor).all(is_bounded))
}

/// Whether its walls close, though other cuts may have broken through the floor.
pub fn has_ring_of_walls(work: &Workpiece, cut: &Interpretation) -> bool {
    let own: HashSet<_> = cut.walls.iter().collect();
    let next_to = |wall| work.outer_links(wall).filter(|link| own.contains(&link.node)).count();
    cut.walls.len() > 2 && cut.walls.iter().all(|&wall| next_to(wall) >= 2) && turns_inward(work, cut)
}

/// Whether its walls go round air more than round material.
fn turns_inward(work: &Workpiece, cut: &Interpretation) -> bool {
    let own: HashSet<_> = cut.walls.iter().collect();
    let links = cut.walls.iter().flat_map(|&wall| work.outer_links(wall)).filter(|link| own.contains(&link.node));
    let corners: f64 = links.map(|link| f64::from(link.is_concave()) - f64::from(link.is_convex())).sum();
    let arcs = cut.walls.iter().map(|&wall| work.curvature(wall)).filter(|&curvature| curvature != 0.0);
    corners / 2.0 - arcs.map(f64::signum).sum::<f64>() > 0.0
}

fn has_facing_walls(work: &Workpiece, walls: &[NodeId]) -> bool {
    /// The cosine of the angle, about 32°, within which two walls count as facing each other.
    const FACING: f64 = 0.85;
    /// Every pair of them is compared.
    const MOST_WALLS: usize = 64;
    let samples: Vec<_> = walls.iter().take(MOST_WALLS).map(|&wall| work.inner_sample(wall)).collect();
    samples
        .iter()
        .any(|a| samples.iter().any(|b| a.normal.dot(&b.normal) < -FACING && a.normal.dot(&(b.point - a.point)) > 0.0))
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Outline;

    use crate::testing::{block_with, check};

    #[test]
    fn a_floor_with_walls_all_round_is_a_pocket() {
        let ell =
            Outline::polygon(&[[30.0, 15.0], [70.0, 15.0], [70.0, 35.0], [55.0, 35.0], [55.0, 45.0], [30.0, 45.0]]);
        check(&block_with(|part, top| part.sink(top, &ell, 8.0)), &["free pocket: length 40, width 30, depth 8"]);
    }
}
