//! Openings of any outline: an inner loop of a plane from which only walls go down.
//!
//! ```text
//!   ───┐     ┌───
//!      │     │
//!   ───┘     └───
//! ```

use foldhash::HashSet;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Point, Vector, polygon_area};
use sidecad_brep::model::{Convexity, NodeId, Side};
use sidecad_space::{Workpiece, footprint};

use super::context::Context;
use crate::findings::Findings;
use crate::{Evidence, Feature, Kind, Profile, Role, SizeName};

/// Every opening that is left.
pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    find_where(context.work, findings, |_, _| true)
}

/// The openings that were drawn as one outline though they are not convex, and so would be taken apart by the search
/// for cavities. Those are the ones in a plate, and those with a rounded outside corner: cuts that cross leave it sharp.
pub fn drawn_whole(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.work;
    find_where(work, findings, |walls, up| {
        let own: HashSet<_> = walls.iter().collect();
        let links = walls.iter().flat_map(|&wall| work.outer_links(wall));
        let mut outside_corners = links.filter(|link| link.is_convex() && own.contains(&link.node));
        let is_one = walls.iter().any(|&wall| work.curvature(wall) > 0.0)
            || outside_corners.any(|link| context.is_plate_along(up) || work.runs_on(link));
        is_one && walls.iter().all(|&wall| work.is_floorless(wall, up))
    })
}

fn find_where(
    work: &Workpiece,
    findings: &mut Findings,
    is_wanted: impl Fn(&[NodeId], &Vector) -> bool,
) -> Result<(), Cancelled> {
    for (node, base) in work.nodes().filter_map(|node| Some((node, work.plane(node)?))) {
        for rim in work.loops(node) {
            if rim.outer || rim.sides.iter().any(|side| side.convexity == Convexity::Concave) {
                continue;
            }
            work.cancel.check()?;
            let walls = walls_under(work, findings, &rim.sides, &base.direction);
            if let Some(walls) = walls.filter(|walls| !walls.is_empty() && is_wanted(walls, &base.direction)) {
                findings.add(describe(work, &work.points_around(node, &rim.sides), walls, base.direction));
            }
        }
    }
    Ok(())
}

/// The free walls below a rim, looking through a chamfer on it. None unless each of its edges has one.
fn walls_under(work: &Workpiece, findings: &Findings, rim: &[Side], up: &Vector) -> Option<Vec<NodeId>> {
    let is_wall = |node| findings.is_free(node) && work.is_wall(node, up);
    let mut walls = Vec::new();
    for side in rim {
        let node = side.neighbour?;
        if findings.is_in(node, Kind::Chamfer) {
            walls.extend(work.links(node).iter().map(|link| link.node).find(|&node| is_wall(node)));
        } else {
            walls.push(Some(node).filter(|&node| is_wall(node))?);
        }
    }
    Some(work.flood(walls, |from, link| link.outer && work.is_inside_corner(from, link) && is_wall(link.node)))
}

fn describe(work: &Workpiece, rim: &[Point], walls: Vec<NodeId>, up: Vector) -> Feature {
    let (frame, [length, width, depth]) = footprint(work, &walls, &up);
    let approaches = work.approaches(walls.iter().copied(), [up, -up]);
    // It is no window unless it comes out on the other side.
    let is_open = walls.iter().all(|&wall| work.floors_under(wall, &up).next().is_none()) && !approaches.is_empty();
    Feature::new(Kind::ThroughPocket, frame)
        .known_as(if is_open { Evidence::Tested } else { Evidence::Guessed })
        .with_profile(Profile::Free)
        .with_size(SizeName::Length, length)
        .with_size(SizeName::Width, width)
        .with_size(SizeName::Depth, depth)
        .with(Role::Wall, walls)
        .removing(polygon_area(rim.iter().map(|point| frame.local(point).xy())).abs() * depth)
        .reached_from(approaches)
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{block_with, check, recognised};
    use crate::{FeatureId, Options};

    /// An L of 40 × 30, with legs 10 wide.
    fn window() -> Part {
        let corners = [[30.0, 15.0], [70.0, 15.0], [70.0, 25.0], [40.0, 25.0], [40.0, 45.0], [30.0, 45.0]];
        block_with(|part, top| part.pierce(top, &Outline::polygon(&corners), part.bottom()))
    }

    #[test]
    fn an_opening_of_no_named_shape_is_one_feature() {
        check(&window(), &["free through pocket: length 40, width 30, depth 20"]);
    }

    #[test]
    fn a_ray_beside_a_wide_arc_is_not_stopped_by_the_chords_of_its_rim() {
        let fan = Outline::with_arcs(&[[20.0, 10.0, 0.0], [80.0, 10.0, 50.0], [70.0, 45.0, 0.0]]);
        let part = block_with(|part, top| part.pierce(top, &fan, part.bottom()));
        let features = recognised(&part, &Options::default()).features;
        assert_eq!((features[FeatureId(0)].faces.len(), features[FeatureId(0)].approaches.len()), (3, 2));
    }

    #[test]
    fn it_removes_what_its_rim_encloses_and_not_its_box() {
        let volume = recognised(&window(), &Options::default()).features.first().unwrap().volume;
        assert!((volume - 600.0 * 20.0).abs() < 1e-6, "{volume}");
    }
}
