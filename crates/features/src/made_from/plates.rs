//! Sheet, plate that is cut to its outline, flat bar that is sawn to length, and the block that holds anything.

use sidecad_brep::geometry::{Frame, Vector, parallel};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::ends::Ends;
use super::{MadeFrom, StockForm};
use crate::findings::Findings;
use crate::{Block, Cutting, Feature, Kind, Role, SizeName};

/// A body that is thicker, as a share of its width, is not cut from plate.
const STOUTEST_PLATE: f64 = 0.6;
/// The share of the thickness that a wall must span to be cut right through. The rest allows for chamfers.
const THROUGH: f64 = 0.7;
/// The share of its length along which a body must keep both edges of a flat bar.
const EDGES_KEPT: f64 = 0.6;
/// Millimetres: the widest flat bar of EN 10058.
const WIDEST_FLAT: f64 = 200.0;

pub fn find(work: &Workpiece, findings: &Findings, block: &Block, is_turned: bool) -> Vec<MadeFrom> {
    let Block { frame, size } = *block;
    let (length, width) = ((SizeName::Length, Some(size.x)), (SizeName::Width, Some(size.y)));
    let thickness = (SizeName::Thickness, Some(size.z));
    let sides: Vec<_> = work.nodes().filter(|&node| work.draft(node).is_none() && block.has_side(work, node)).collect();
    let toward = |outward: Vector| sides.iter().copied().filter(move |&node| work.is_floor(node, &outward));
    let is_side_along = |node: NodeId, axis: &Vector| {
        sides.binary_search(&node).is_ok() && work.plane(node).is_some_and(|plane| parallel(&plane.direction, axis))
    };
    let has_two_faces = [frame.z, -frame.z].into_iter().all(|outward| toward(outward).next().is_some());
    let mut readings = Vec::new();
    let keeps_edge = |outward| work.extent(toward(outward), &frame.x).length() > EDGES_KEPT * size.x;
    if has_two_faces && !is_turned && size.y <= WIDEST_FLAT && keeps_edge(frame.y) && keeps_edge(-frame.y) {
        let ends = Ends::along(work, frame.x);
        let is_given = |node| is_side_along(node, &frame.z) || is_side_along(node, &frame.y) || ends.has(work, node);
        let sizes = [width.clone(), thickness.clone()].into_iter().chain(ends.sizes());
        readings.push(MadeFrom::new(
            work,
            StockForm::FlatBar,
            Frame::new(frame.origin, frame.x, frame.y),
            sizes,
            is_given,
        ));
    }
    if has_two_faces && size.z <= STOUTEST_PLATE * size.y {
        let is_cut = |node| {
            work.draft(node).is_none()
                && !findings.owner(node).is_some_and(|owner| is_too_fine(owner, size.z))
                && work.is_upright(node, &frame.z)
                && work.extent([node], &frame.z).length() > THROUGH * size.z
        };
        let sizes = [thickness.clone(), length.clone(), width.clone()];
        readings.push(MadeFrom::new(work, StockForm::Plate, frame, sizes, |node| {
            is_side_along(node, &frame.z) || is_cut(node)
        }));
    }
    if !is_turned {
        let block = MadeFrom::new(work, StockForm::Block, frame, [length, width, thickness], |node| {
            sides.binary_search(&node).is_ok()
        });
        readings.push(block);
    }
    readings
}

/// Whether no flame, beam or jet cuts it well enough: a gear, or a hole that is narrower than the plate is thick.
fn is_too_fine(feature: &Feature, thickness: f64) -> bool {
    feature.kind == Kind::Gear
        || feature.is_hole() && feature.size(SizeName::Diameter).is_some_and(|diameter| diameter < thickness)
}

pub fn sheet(work: &Workpiece, findings: &Findings) -> Option<MadeFrom> {
    let web = findings.features().find(|feature| feature.kind == Kind::Web)?;
    let skins = web.faces.iter().filter(|(_, role)| *role == Role::Skin);
    let inside = skins.map(|&(node, _)| work.curvature(node)).find(|&curvature| curvature < 0.0);
    let form = if inside.is_some() { StockForm::RolledSheet } else { StockForm::Sheet };
    let sizes =
        [(SizeName::Thickness, web.size(SizeName::Thickness)), (SizeName::Radius, inside.map(|it| -it.recip()))];
    let is_given = |node| {
        findings.owner(node).is_some_and(|owner| owner.kind.cutting() != Cutting::Seated && owner.kind != Kind::Gear)
    };
    Some(MadeFrom::new(work, form, web.frame, sizes, is_given))
}
