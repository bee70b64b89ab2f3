//! A large cavity with small corners or a narrow neck is finished with a large cutter, and only those with the small one.

use super::corners;
use super::cut::{Cut, Geometry};
use super::milled::is_level;
use crate::access::Access;
use crate::shop::Shape;

/// In squares of the small cutter's diameter. On less area, a second tool costs more than it saves.
const LEAST_AREA: f64 = 120.0;
/// The large cutter is at most this many times the small one, which must still take what that leaves.
const LARGEST: f64 = 3.0;
/// And at least this many.
const SMALLEST: f64 = 1.9;
/// The share of the room between the walls that it may fill.
const SHARE_OF_ROOM: f64 = 0.8;
/// A neck counts as this many corners.
const NECK: f64 = 4.0;

/// The cuts of a feature with one more for the corners of its first. None if that would gain little, or if something
/// is asked of the faces, which two tools would leave with a line.
pub fn with_corners_apart(access: Access, cuts: &[Cut]) -> Option<Vec<Cut>> {
    let (main, work) = (cuts.first()?, &access.part.work);
    let [approach] = main.approaches[..] else { return None };
    let small = approach.largest_cutter();
    let walls = main.nodes.iter().filter(|&&node| !is_level(work, node, &approach.direction));
    let mean_width = 2.0 * main.volume / walls.map(|&node| work.area(node)).sum::<f64>();
    let room = approach.room.max(mean_width);
    let large = (LARGEST * small).min(SHARE_OF_ROOM * room);
    let gains = main.area > LEAST_AREA * small * small && large >= SMALLEST * small;
    let is_plain = main.shape == Shape::Profile && approach.geometry == Geometry::Prismatic && !approach.is_turned;
    if !gains
        || !is_plain
        || access.part.has_callouts(main.nodes.iter().copied())
        || cuts.iter().any(|cut| cut.is_corners)
    {
        return None;
    }
    let tight = main.nodes.iter().filter(|&&node| work.curvature(node) < -2.0 / large);
    let length = tight.map(|&node| work.extent([node], &approach.direction).length()).sum::<f64>();
    let sharp = corners::of(access, main).map_or(0.0, |corners| corners.area / small);
    let mut cuts = cuts.to_vec();
    // The small cutter follows each corner's walls for the large one's radius, on either side.
    let neck = if approach.room < large { NECK * approach.reach.depth } else { 0.0 };
    let area = ((length + sharp + neck) * large).min(main.area);
    cuts.push(Cut { shape: Shape::Surface, area, volume: 0.0, is_rest: true, after: vec![0], ..main.clone() });
    cuts[0].approaches[0].room = room;
    cuts[0].approaches[0].corner_diameter = large;
    cuts[0].approaches[0].is_drawn_sharp = false;
    Some(cuts)
}
