//! Whether a flat pattern, folded back, makes the part. It tests the finished contours against the solid's own points
//! and volume, neither of which went into them.

use sidecad_brep::geometry::{Point, Span};
use sidecad_brep::model::{NodeId, Side};

use super::chords::Chords;
use super::develop::Development;
use super::error::{Stop, UnfoldError};
use super::locate::Locator;
use super::machining::SQUARE;
use super::pattern::{BendLine, FlatPattern};
use crate::sheet::skins::VARIATION;

/// Fails at a face that has a point beyond the blank's contours, or outside its thickness.
pub fn covers_faces(locator: &Locator, blank: &Chords) -> Result<(), Stop> {
    const SHARES: [f64; 3] = [0.05, 0.5, 0.95];
    let (sheet, work) = (locator.development.sheet, locator.development.sheet.work);
    for node in work.nodes().filter(|&node| locator.has(node)) {
        work.cancel.check()?;
        let is_side_covered = |side: &Side| {
            let curve = &work.body.edges[side.coedge.edge].curve;
            SHARES.iter().all(|&share| is_covered(locator, blank, node, Some(side), &curve.point(share)))
        };
        // A dome, or a rounded edge, reaches beyond its own edges.
        let may_bulge = sheet.is_cut(node) && work.curvature(node) > 0.0;
        let is_inside_covered = || !may_bulge || is_covered(locator, blank, node, None, &work.inner_sample(node).point);
        if !work.body.graph.nodes[node].sides().all(is_side_covered) || !is_inside_covered() {
            return Err(UnfoldError::NotCovered { face: work.face(node).origin.entity }.into());
        }
    }
    Ok(())
}

fn is_covered(locator: &Locator, blank: &Chords, node: NodeId, side: Option<&Side>, point: &Point) -> bool {
    /// In thicknesses. Designers often draw a bend's two radii alike, which makes it thicker by this much.
    const BEND_VARIATION: f64 = 0.45;
    let (development, sheet) = (locator.development, locator.development.sheet);
    let region = locator.region_at(node, side, point);
    let (place, (_, depth)) = (development.place(region, point), development.up_and_depth(region, point));
    let variation = if sheet.is_flat(region) { VARIATION } else { BEND_VARIATION };
    let is_at_form = || blank.near(place, 2.0 * sheet.thickness).is_some_and(|chord| chord.formed);
    Span::new(0.0, sheet.thickness).grown(variation * sheet.thickness + SQUARE).holds(depth)
        && (blank.near(place, 2.0 * SQUARE).is_some() || blank.layers_at(place) > 0 || is_at_form())
}

/// Bending keeps volume, so a pattern that does not is of a part that only looks like a sheet. Gives how much
/// more the blank has than the part.
pub fn keeps_volume(flat: &FlatPattern, development: &Development) -> Result<f64, UnfoldError> {
    /// The share of the part's volume that loosely drawn bends and slightly slanted cuts explain.
    const EXPLAINED: f64 = 0.02;
    /// As a share of the part's volume. Where more is machined away, the part is milled from a block.
    const MOST_MACHINED: f64 = 1.0;
    let (work, thickness) = (development.sheet.work, flat.thickness);
    let volume = work.solid.volume();
    // The volume is that of the middle layer, and a bend is laid out at the neutral one.
    let shortfall = |bend: &BendLine| (0.5 - bend.k_factor) * bend.angle * (bend.ends[1] - bend.ends[0]).norm();
    // A corner that is drawn sharp outside has more metal than the round one that is made.
    let points = development.sharp_corners.iter().map(|corner| {
        let half_angle = corner.bend.shape.angle / 2.0;
        (half_angle.tan() - half_angle) * (corner.line[1] - corner.line[0]).norm()
    });
    let middle_area = flat.area() + thickness * flat.bends.iter().map(shortfall).chain(points).sum::<f64>();
    let excess = middle_area * thickness / volume - 1.0;
    // Machining takes no more than the sheet under its faces.
    let machined_area: f64 = flat.machining.iter().flat_map(|it| &it.faces).map(|&node| work.area(node)).sum();
    let machined = (machined_area * thickness / volume).min(MOST_MACHINED - EXPLAINED);
    let percent = (100.0 * excess.abs()).round();
    if excess < -EXPLAINED {
        Err(UnfoldError::LacksVolume { percent })
    } else if excess > EXPLAINED + machined {
        Err(UnfoldError::ExceedsVolume { percent })
    } else {
        Ok(excess * volume)
    }
}
