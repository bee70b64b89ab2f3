//! Finds the directions in which a group of faces is one floor and walls, and ranks them.
//!
//! ```text
//!   ───┐ ↓ ┌───    From above, a floor between two walls.
//!      └───┘       From the front, three walls and no floor.
//! ```

use sidecad_brep::geometry::{Vector, aligned, least, parallel, tolerance, unit};
use sidecad_brep::model::NodeId;

use super::candidates::FaceGroup;
use super::interpretation::Interpretation;
use super::outline::Outline;
use super::{naming, notches};
use crate::machining::context::Context;

/// The cost of a shape that fits a template.
const TEMPLATE_COST: f64 = 1.0;
/// The cost of one that fits none. It is more than that of any template, however many walls are missing.
pub const FREE_COST: f64 = 2.0;
/// Less than any other, since a notch also explains why a wall lies just under the edge of a face.
const NOTCH_COST: f64 = 0.9;
/// For each of the template's walls that other features would have had to take away.
const MISSING_WALL_PENALTY: f64 = 0.15;
/// For a direction that is square neither to the stock nor to a face at the mouth, since few cuts are made so.
const SKEW_PENALTY: f64 = 0.5;
/// For a floor that no straight tool reaches. It outweighs one missing wall.
const HIDDEN_FLOOR_PENALTY: f64 = 0.2;
/// For walls that still lean, or a floor that is a drafted wall. It only settles a tie with another direction.
const DRAFT_PENALTY: f64 = 0.05;
/// At most, for a small floor. Of interpretations that are otherwise equal, the widest floor makes the shallowest cut.
const SMALL_FLOOR_PENALTY: f64 = 0.01;

/// The simplest first.
pub fn interpretations(context: &Context, group: &FaceGroup) -> Vec<Interpretation> {
    let mut found: Vec<_> = directions(context, group).into_iter().filter_map(|up| along(context, group, up)).collect();
    let notches: Vec<_> = found.iter().filter_map(|cut| notches::as_notch(context, cut)).collect();
    found.extend(notches.into_iter().map(|notch| Interpretation { cost: NOTCH_COST, ..notch }));
    found.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    found
}

/// The normal of each plane, which may be the floor, and then the directions of a cut that has no floor.
fn directions(context: &Context, group: &FaceGroup) -> Vec<Vector> {
    /// No template has more faces, and the base of a larger group is the first of its own.
    const MOST_NORMALS: usize = 8;
    let work = context.work;
    let mut normals = Vec::<Vector>::new();
    for plane in group.nodes.iter().filter_map(|&node| work.plane(node)) {
        if normals.len() < MOST_NORMALS && !normals.iter().any(|known| aligned(known, &plane.direction)) {
            normals.push(plane.direction);
        }
    }
    let along_cylinder = group.nodes.iter().find_map(|&node| work.cylinder(node)).map(|(axis, _)| axis.direction);
    let along_corner = least(normals.iter().map(|normal| normal.cross(&normals[0])), |corner| -corner.norm())
        .filter(|corner| corner.norm() > tolerance::SMOOTH)
        .and_then(unit);
    let through = along_cylinder.or(along_corner).map_or(context.envelope.axes().to_vec(), |only| vec![only]);
    let mut directions = normals;
    for direction in through.into_iter().chain(group.up) {
        if !directions.iter().any(|known| parallel(known, &direction)) {
            directions.push(direction);
        }
    }
    directions
}

/// None unless every face is a wall or a piece of one floor.
fn along(context: &Context, group: &FaceGroup, up: Vector) -> Option<Interpretation> {
    let work = context.work;
    let (floors, walls): (Vec<NodeId>, Vec<NodeId>) = group.nodes.iter().partition(|&&node| work.is_floor(node, &up));
    // Only on the base that the group was found on may its walls have draft.
    let is_on_base = group.up.is_some_and(|found| aligned(&found, &up)) && !floors.is_empty();
    let is_upright = walls.iter().all(|&wall| work.is_upright(wall, &up));
    let are_walls = is_upright || (is_on_base && walls.iter().all(|&wall| work.is_wall(wall, &up)));
    let is_one_floor = floors.iter().all(|&floor| work.surface_class(floor) == work.surface_class(floors[0]));
    if walls.is_empty() || !is_one_floor || !are_walls {
        return None;
    }
    let outline = Outline::new(context, &walls, &up);
    let cut = naming::named(context, Interpretation::new(floors, walls, outline));
    Some(Interpretation { cost: cost(context, &cut, is_upright), ..cut })
}

fn cost(context: &Context, cut: &Interpretation, is_upright: bool) -> f64 {
    let (work, up) = (context.work, cut.up());
    let mut cost =
        if cut.name.is_some() { TEMPLATE_COST + MISSING_WALL_PENALTY * cut.missing_walls as f64 } else { FREE_COST };
    if !context.envelope.is_along(&up) && !cut.neighbours(work).any(|node| work.is_floor(node, &up)) {
        cost += SKEW_PENALTY;
    }
    if !is_upright || cut.floors.iter().any(|&floor| work.draft(floor).is_some()) {
        cost += DRAFT_PENALTY;
    }
    if cut.floors.first().is_some_and(|&floor| !work.is_open_toward(floor, up)) {
        cost += HIDDEN_FLOOR_PENALTY;
    }
    let floor_area: f64 = cut.floors.iter().map(|&floor| work.area(floor)).sum();
    cost + SMALL_FLOOR_PENALTY / (1.0 + (1.0 + floor_area).ln())
}
