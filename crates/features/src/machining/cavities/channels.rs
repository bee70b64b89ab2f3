//! Sizes a slot or a step as a machinist does, whichever way it was interpreted: its length along, its width across,
//! and its depth from the open side.
//!
//! ```text
//!      ├─width─┤
//!   ───┐       ┌───  ┬
//!      │       │   depth
//!      └───────┘     ┴
//! ```

use sidecad_brep::geometry::{Frame, Span, Uv, Vector, least};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::interpretation::Interpretation;
use super::section::{Section, Side};
use super::wall::Line;
use crate::{Feature, Profile, SizeName};

/// Gives the feature the sizes of these faces, and a frame at the middle of its mouth, with x along it and z outward.
pub fn measure(work: &Workpiece, feature: Feature, cut: &Interpretation, faces: &[NodeId]) -> Feature {
    let is_seen_lengthwise = !cut.has_floor() || feature.profile == Profile::RoundFloor;
    let (out, along) = if is_seen_lengthwise { (mouth_direction(work, cut), cut.up()) } else { (cut.up(), run(cut)) };
    let axes = Frame::new(cut.outline.frame.origin, out, along);
    let [x, y, z] = [axes.x, axes.y, axes.z].map(|axis| work.extent(faces.iter().copied(), &axis));
    // A wall may run on down past the floor, into a deeper cavity.
    let floor = cut.floors.first().filter(|_| !is_seen_lengthwise).map(|&floor| work.extent([floor], &axes.z).low);
    let z = Span { low: floor.unwrap_or(z.low), ..z };
    let origin = (axes.x * x.middle() + axes.y * y.middle() + axes.z * z.high).into();
    let is_undercut = feature.profile == Profile::Dovetail;
    let mouth = if is_undercut {
        let points = faces.iter().flat_map(|&node| work.outline(node));
        let rim = points.filter(|point| point.coords.dot(&axes.z) > z.high - work.tolerance);
        Span::of(rim.map(|point| point.coords.dot(&axes.y)))
    } else {
        y
    };
    Feature { frame: Frame { origin, ..axes }, ..feature }
        .with_size(SizeName::Length, x.length())
        .with_size(SizeName::Width, mouth.length())
        .with_size(SizeName::Depth, z.length())
        .with_size(SizeName::UndercutWidth, is_undercut.then(|| y.length()))
}

/// Of a channel that is seen along its length: the way out through the longest open side of its section.
fn mouth_direction(work: &Workpiece, cut: &Interpretation) -> Vector {
    let outward = |side: &Uv| cut.outline.direction(Uv::new(side.y, -side.x).normalize());
    // A slit is as wide at the bore that it ends in as at its mouth, so that tie goes to the side that is not barred.
    let is_barred = |side: &Uv| cut.outline.walls.len() == 2 && !work.is_open_toward(cut.walls[0], outward(side));
    let open_sides = cut.section.iter().flat_map(Section::sides).filter(Side::is_open).map(|side| side.to - side.from);
    let mouth = least(open_sides, |side| work.tolerance * f64::from(is_barred(side)) - side.norm());
    outward(&mouth.unwrap_or_else(Uv::x))
}

/// Of a channel that is seen from above its floor: the direction in which it runs.
fn run(cut: &Interpretation) -> Vector {
    /// The cosine of the angle, about 8°, within which two walls are the opposite sides of a slot.
    const OPPOSITE: f64 = 0.99;
    let outline = &cut.outline;
    let has_opposite = |line: &Line| outline.lines().any(|other| line.normal.dot(&other.normal) < -OPPOSITE);
    let across = match outline.lines().find(has_opposite) {
        Some(side) => side.normal,
        // A step runs along the stock, however its walls are slanted.
        None => Uv::ith(outline.lines().map(|line| line.normal).sum::<Uv>().iamax(), 1.0),
    };
    cut.up().cross(&outline.direction(across))
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{bar_with_top, check};

    #[test]
    fn a_dovetails_width_is_that_of_its_mouth() {
        let part = bar_with_top(&[[60.0, 60.0], [66.0, 50.0], [34.0, 50.0], [40.0, 60.0]]);
        check(&part, &["dovetail through slot: length 80, width 20, depth 10, undercut width 32"]);
    }

    #[test]
    fn a_dovetail_may_have_one_square_wall() {
        let part = bar_with_top(&[[60.0, 60.0], [66.0, 50.0], [40.0, 50.0], [40.0, 60.0]]);
        check(&part, &["dovetail through slot: length 80, width 20, depth 10, undercut width 26"]);
    }

    #[test]
    fn a_chamfered_mouth_takes_nothing_from_the_depth() {
        let part = bar_with_top(&[[62.0, 60.0], [60.0, 58.0], [60.0, 50.0], [40.0, 50.0], [40.0, 58.0], [38.0, 60.0]]);
        check(&part, &["rectangular through slot: length 80, width 20, depth 10", "2 × chamfer: length 80, size 2"]);
    }

    #[test]
    fn a_step_is_cut_from_its_wider_side() {
        for [x, y] in [[70.0, 50.0], [90.0, 30.0]] {
            let section = [[0.0, 0.0], [100.0, 0.0], [100.0, y], [x, y], [x, 60.0], [0.0, 60.0]];
            let part = Part::extruded(&Outline::polygon(&section), 80.0);
            check(&part, &["rectangular through step: length 80, width 30, depth 10"]);
        }
    }
}
