//! Bosses, islands and ribs of any outline: walls that rise from an inner loop of a base face.
//!
//! ```text
//!        ┌─────┐
//!   ─────┘     └─────
//! ```

use std::collections::BTreeMap;

use foldhash::HashSet;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Frame, Surface, Vector, tolerance};
use sidecad_brep::model::{Convexity, NodeId, Side};
use sidecad_space::{Link, Workpiece, footprint};

use super::context::Context;
use crate::findings::Findings;
use crate::{Evidence, Feature, Kind, Profile, Role, SizeName};

/// A boss that is this many times as long as it is wide is a rib.
const RIB: f64 = 5.0;

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.work;
    for (node, base) in work.nodes().filter_map(|node| Some((node, work.plane(node)?))) {
        for inner in work.loops(node).iter().filter(|boundary| !boundary.outer) {
            work.cancel.check()?;
            let walls = walls_on(work, findings, &inner.sides, &base.direction);
            if !walls.is_empty() {
                findings.add(describe(work, findings, walls, &base));
            }
        }
    }
    Ok(())
}

/// Bosses that stand at the edge of their base, and so on its outer loop. The search for cavities takes that base for
/// the floor of a step of no known shape, though each of its walls goes round material.
pub fn at_edges(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.work;
    let is_odd_step = |step: &&Feature| {
        step.evidence == Evidence::Guessed
            && matches!(step.kind, Kind::ThroughStep | Kind::BlindStep | Kind::ThroughSlot)
    };
    // The pieces of one base may each have been given some of a boss's walls.
    let mut bases = BTreeMap::<_, Vec<(NodeId, Role)>>::new();
    for step in findings.features().filter(is_odd_step) {
        if let Some(&(floor, _)) = step.faces.iter().find(|(_, role)| *role == Role::Floor) {
            bases.entry(work.surface_class(floor)).or_default().extend(&step.faces);
        }
    }
    for faces in bases.into_values() {
        work.cancel.check()?;
        let with_role = |wanted| faces.iter().filter(move |(_, role)| *role == wanted).map(|&(node, _)| node);
        let Some(base) = with_role(Role::Floor).next().and_then(|floor| work.plane(floor)) else { continue };
        let mut left: HashSet<_> = with_role(Role::Wall).collect();
        let mut chains = Vec::new();
        for seed in with_role(Role::Wall) {
            if left.remove(&seed) {
                chains.push(work.flood([seed], |_, link| left.remove(&link.node)));
            }
        }
        if !chains.is_empty() && chains.iter().all(|walls| goes_round_material(work, walls, &base.direction)) {
            for floor in with_role(Role::Floor) {
                findings.withdraw(floor);
            }
            for walls in chains {
                findings.add(describe(work, findings, walls, &base).known_as(Evidence::Inferred));
            }
        }
    }
    Ok(())
}

/// Whether some walls look away from each other, as three sides of a post do, or two at a corner of the part.
fn goes_round_material(work: &Workpiece, walls: &[NodeId], up: &Vector) -> bool {
    /// In its length or its height, whichever is less. A narrower chain is one wall with a kink.
    const NARROWEST: f64 = 0.1;
    let own: HashSet<_> = walls.iter().collect();
    let links = walls.iter().flat_map(|&wall| work.outer_links(wall)).filter(|link| own.contains(&link.node));
    let (outside, inside) = (links.clone().filter(|link| link.is_convex()), links.filter(|link| link.is_concave()));
    let bends = |sign: f64| walls.iter().filter(|&&wall| work.curvature(wall) * sign > 0.0).count();
    let (_, [length, width, height]) = footprint(work, walls, up);
    outside.count() / 2 + bends(1.0) > inside.count() / 2 + bends(-1.0) && width > NARROWEST * length.min(height)
}

/// The free walls that stand on a loop. None if it is not the foot of a boss.
fn walls_on(work: &Workpiece, findings: &Findings, sides: &[Side], up: &Vector) -> Vec<NodeId> {
    let rising = sides.iter().filter(|side| side.convexity == Convexity::Concave);
    let mut walls: Vec<_> = rising.filter_map(|side| side.neighbour).collect();
    // A loop that drops away along more than a third of its edges is an opening beside some wall.
    let is_opening = 3 * walls.len() < 2 * sides.len();
    // Where a turned diameter rises from the loop, the other walls are flats on it.
    if is_opening || walls.iter().any(|&foot| findings.is_in(foot, Kind::OuterDiameter)) {
        return Vec::new();
    }
    walls.retain(|&node| findings.is_free(node) && work.is_wall(node, up));
    walls.sort_unstable();
    walls.dedup();
    walls
}

fn describe(work: &Workpiece, findings: &Findings, walls: Vec<NodeId>, base: &Axis) -> Feature {
    let up = base.direction;
    let top = Top::of(work, findings, &walls, &up);
    let (frame, [length, width, _]) = footprint(work, &walls, &up);
    let frame = Frame { origin: frame.origin + up * (top.level - frame.origin.coords.dot(&up)), ..frame };
    let flat_walls: Vec<_> = walls.iter().filter_map(|&wall| work.plane(wall)).collect();
    let is_along_frame = |wall: &Axis| frame.local_vector(&wall.direction).xy().normalize().amin() < tolerance::ANGLE;
    let is_in_hexagon = |wall: &Axis| (wall.height(&frame.origin) + width / 2.0).abs() < work.loose_tolerance();
    let profile = match flat_walls.len() {
        4 if flat_walls.iter().all(is_along_frame) => Profile::Rectangular,
        6 if flat_walls.iter().all(is_in_hexagon) => Profile::Hexagonal,
        _ => Profile::Free,
    };
    let approaches = work.approaches(walls.iter().copied(), [up]);
    Feature::new(if length >= RIB * width { Kind::Rib } else { Kind::Boss }, frame)
        .with_profile(profile)
        .with_size(SizeName::Length, length)
        .with_size(SizeName::Width, width)
        .with_size(SizeName::Height, top.level - base.origin.coords.dot(&up))
        .with(Role::Wall, walls)
        .with(Role::Top, top.planes)
        .with(Role::Blend, top.rounds)
        .reached_from(approaches)
}

/// What a boss's walls carry.
pub struct Top {
    pub planes: Vec<NodeId>,
    /// A dome or a full round, in place of the planes or around them. Chamfers are features of their own.
    pub rounds: Vec<NodeId>,
    /// Of the boss's highest point, from the origin of coordinates.
    pub level: f64,
}

impl Top {
    pub fn of(work: &Workpiece, findings: &Findings, walls: &[NodeId], up: &Vector) -> Self {
        let wall_level = work.extent(walls.iter().copied(), up).high;
        let is_on_top = |node| work.extent([node], up).high > wall_level - work.tolerance;
        let is_edge_break = |node| is_top_round(work, node, up) || findings.is_in(node, Kind::Chamfer);
        let sides = work.flood(walls.iter().copied(), |from, link: &Link| {
            walls.contains(&from) && !link.is_concave() && is_edge_break(link.node) && is_on_top(link.node)
        });
        // A plane that has fewer than half of its neighbours here runs on into some other part of the body.
        let is_carried = |plane: NodeId| {
            let links = work.outer_links(plane);
            2 * links.clone().filter(|link| sides.contains(&link.node)).count() >= links.count()
        };
        let beside = sides.iter().flat_map(|&node| work.links(node)).filter(|link| !link.is_concave());
        let mut planes: Vec<_> = beside
            .map(|link| link.node)
            .filter(|&node| findings.is_free(node) && work.is_floor(node, up) && is_on_top(node) && is_carried(node))
            .collect();
        planes.sort_unstable();
        planes.dedup();
        let rounds: Vec<_> = sides[walls.len()..]
            .iter()
            .copied()
            .filter(|&node| findings.is_free(node) && !matches!(work.surface(node), Surface::Cone { .. }))
            .collect();
        let level = work.extent(walls.iter().chain(&planes).chain(&rounds).copied(), up).high;
        Self { planes, rounds, level }
    }
}

/// Whether a convex face turns from a wall toward the top.
fn is_top_round(work: &Workpiece, node: NodeId, up: &Vector) -> bool {
    /// The sine, about 3°, by which it may seem to overhang where it leaves the wall.
    const OVERHANG: f64 = 0.05;
    /// The sine, about 17°, by which it must look up somewhere, which is more than any draft.
    const LEAST_SLOPE: f64 = 0.3;
    if work.plane(node).is_some() || work.is_hollow(node) {
        return false;
    }
    let normals = work.normal_span(node, up);
    normals.low > -OVERHANG && normals.high > LEAST_SLOPE
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{AROUND_BOSS, MIDDLE, block_with, check, recognised};
    use crate::{Options, SizeName};

    fn raised(outline: Outline) -> Part {
        block_with(|part, top| part.raise(top, &outline, 8.0))
    }

    #[test]
    fn a_boss_holds_its_walls_and_its_top() {
        for radius in [0.0, 3.0] {
            let boss = raised(Outline::rectangle(MIDDLE, [30.0, 20.0], radius));
            check(&boss, &[AROUND_BOSS, "rectangular boss: length 30, width 20, height 8"]);
        }
        check(
            &raised(Outline::rectangle(MIDDLE, [30.0, 20.0], 10.0)),
            &[AROUND_BOSS, "free boss: length 30, width 20, height 8"],
        );
        check(
            &raised(Outline::regular(MIDDLE, 6, 20.0)),
            &[AROUND_BOSS, "hexagonal boss: length 20, width 17.321, height 8"],
        );
    }

    #[test]
    fn a_long_and_narrow_boss_is_a_rib() {
        let strip = |length| raised(Outline::rectangle(MIDDLE, [length, 8.0], 0.0));
        check(&strip(41.0), &[AROUND_BOSS, "rectangular rib: length 41, width 8, height 8"]);
        check(&strip(39.0), &[AROUND_BOSS, "rectangular boss: length 39, width 8, height 8"]);
    }

    #[test]
    fn a_drafted_boss_is_sized_at_its_foot() {
        let [foot, head] = [[30.0, 20.0], [28.0, 18.0]].map(|size| Outline::rectangle(MIDDLE, size, 0.0));
        let part = block_with(|part, top| part.loft(top, &foot, &head, 8.0));
        check(&part, &[AROUND_BOSS, "rectangular boss: length 30, width 20, height 8, draft angle 7.13°"]);
        let undercut = block_with(|part, top| part.loft(top, &head, &foot, 8.0));
        assert!(
            recognised(&undercut, &Options::default())
                .features
                .iter()
                .all(|it| it.size(SizeName::DraftAngle).is_none())
        );
    }

    #[test]
    fn an_island_leaves_its_pocket_whole() {
        let part = block_with(|part, top| {
            let floor = part.sink(top, &Outline::rectangle(MIDDLE, [60.0, 40.0], 0.0), 10.0);
            part.raise(floor, &Outline::rectangle(MIDDLE, [20.0, 10.0], 0.0), 6.0);
        });
        check(
            &part,
            &["rectangular pocket: length 60, width 40, depth 10", "rectangular boss: length 20, width 10, height 6"],
        );
    }
}
