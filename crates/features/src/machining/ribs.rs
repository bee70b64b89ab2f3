//! The narrow top of a web that stands between cavities, whose walls are theirs. A rib that stands free is a boss's
//! shape, and is found with those.
//!
//! ```text
//!   ─┐          ┌─
//!    │   ┏━┓    │
//!    └───┘ └────┘
//! ```

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Frame, Vector, aligned, parallel};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::context::Context;
use crate::findings::Findings;
use crate::{Feature, Kind, Role, SizeName};

/// In widths. A shorter top is a pad.
const SHORTEST: f64 = 4.0;

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    for node in findings.free() {
        context.work.cancel.check()?;
        if let Some(rib) = with_top(context.work, node).filter(|rib| context.envelope.is_along(&rib.frame.z)) {
            findings.add(rib);
        }
    }
    Ok(())
}

/// The rib that has this top: one that is long, nowhere wider than its walls are apart, and as tall as it is wide.
fn with_top(work: &Workpiece, top: NodeId) -> Option<Feature> {
    let up = work.plane(top)?.direction;
    let (across, width) = between_walls(work, top, &up)?;
    let along = up.cross(&across);
    let length = work.extent([top], &along).length();
    let is_side =
        |&wall: &NodeId| is_cavity_wall(work, wall, &up) && parallel(&work.boundary_sample(wall).normal, &across);
    let sides = work.outer_links(top).map(|link| link.node).filter(is_side);
    let is_rib = length >= SHORTEST * width
        && work.extent(sides, &up).length() >= width
        && work.extent([top], &across).length() < width + work.tolerance;
    is_rib.then(|| {
        Feature::new(Kind::Rib, Frame::new(work.inner_sample(top).point, up, along))
            .with_size(SizeName::Length, length)
            .with_size(SizeName::Width, width)
            .with(Role::Top, [top])
            .reached_from(work.approaches([top].into_iter(), [up, across, -across]))
    })
}

/// The normal of one of two flat walls that stand back to back under the top, and the thickness between them.
fn between_walls(work: &Workpiece, top: NodeId, up: &Vector) -> Option<(Vector, f64)> {
    /// Each pair of them is tried.
    const MOST_WALLS: usize = 32;
    let walls: Vec<_> = work
        .outer_links(top)
        .filter(|link| link.is_convex() && work.plane(link.node).is_some() && is_cavity_wall(work, link.node, up))
        .take(MOST_WALLS)
        .map(|link| work.boundary_sample(link.node))
        .collect();
    let pairs = walls.iter().flat_map(|a| walls.iter().map(move |b| (a, b)));
    let opposite = pairs.filter(|(a, b)| aligned(&a.normal, &-b.normal));
    opposite.map(|(a, b)| (a.normal, a.normal.dot(&(a.point - b.point)))).find(|&(_, thickness)| thickness > 0.0)
}

fn is_cavity_wall(work: &Workpiece, wall: NodeId, up: &Vector) -> bool {
    work.is_upright(wall, up) && work.links(wall).iter().any(|link| work.is_inside_corner(wall, link))
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Part;

    use crate::Options;
    use crate::testing::{bar_with_top, recognised, row};

    /// Two slots 20 deep, with a web of this width and height between them.
    fn web(width: f64, height: f64) -> Part {
        let [right, left] = [50.0 + width / 2.0, 50.0 - width / 2.0];
        let top = 40.0 + height;
        bar_with_top(&[
            [85.0, 60.0],
            [85.0, 40.0],
            [right, 40.0],
            [right, top],
            [left, top],
            [left, 40.0],
            [15.0, 40.0],
            [15.0, 60.0],
        ])
    }

    /// Only what the web's top is: the slots are another rule's.
    #[track_caller]
    fn check(part: Part, expected: &str) {
        let rows = Vec::from_iter(recognised(&part, &Options::default()).features.iter().map(row));
        assert!(rows.iter().any(|row| row == expected), "{rows:?}");
    }

    #[test]
    fn a_narrow_web_between_two_slots_is_a_rib() {
        check(web(6.0, 12.0), "rib: length 80, width 6");
    }

    #[test]
    fn a_low_web_is_a_flat() {
        check(web(6.0, 5.0), "flat: length 80, width 6");
    }
}
