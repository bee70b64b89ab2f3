//! Round bar, hexagon bar and tube, for a body that is round about an axis.

use std::f64::consts::FRAC_PI_6;

use sidecad_brep::geometry::{Axis, Frame, least};
use sidecad_brep::model::NodeId;
use sidecad_space::{Form, Ring, Workpiece};

use super::ends::Ends;
use super::{MadeFrom, StockForm};
use crate::findings::Findings;
use crate::{Feature, Kind, SizeName};

/// A bore that is narrower, as a share of the outside, is drilled from solid bar.
const NARROWEST_BORE: f64 = 0.5;

pub fn find(work: &Workpiece, findings: &Findings, axis: Axis, diameter: f64) -> Vec<MadeFrom> {
    let ends = Ends::along(work, axis.direction);
    let rings: Vec<_> = work.nodes().filter_map(|node| work.round_ring(node, &axis)).collect();
    let is_cylinder_of = |node: NodeId, diameter: f64| {
        work.cylinder(node).is_some_and(|(_, radius)| (2.0 * radius - diameter).abs() < work.loose_tolerance())
            && work.form(node, &axis).is_some()
    };
    let reading = |form, frame, sizes: &[(SizeName, f64)], is_given: &dyn Fn(NodeId) -> bool| {
        let sizes = sizes.iter().map(|(name, value)| (name.clone(), Some(*value))).chain(ends.sizes());
        MadeFrom::new(work, form, frame, sizes, |node| ends.has(work, node) || is_given(node))
    };
    let bores = rings.iter().filter(|ring| ring.is_inward() && ring.form == Form::Cylinder);
    let bore = least(bores.map(Ring::diameter), |&bore| bore).filter(|&bore| {
        bore > NARROWEST_BORE * diameter
            && work.body.vertices.iter().all(|vertex| 2.0 * axis.distance(vertex) > bore - work.loose_tolerance())
            && [axis.direction, -axis.direction].into_iter().all(|end| work.escapes(axis.origin, end))
    });
    let tube = bore.map(|bore| {
        let sizes = [(SizeName::Diameter, diameter), (SizeName::Wall, (diameter - bore) / 2.0)];
        reading(StockForm::Tube, Frame::along(axis), &sizes, &|node| {
            is_cylinder_of(node, diameter) || is_cylinder_of(node, bore)
        })
    });
    let turned =
        2.0 * Ring::largest_radius(rings.iter().filter(|ring| ring.form == Form::Cylinder && ring.is_outward()));
    let hexagon = findings.features().find_map(|feature| {
        let across_flats = across_flats_of_hexagon(feature)?;
        let holds_all = diameter * FRAC_PI_6.cos() < across_flats + work.loose_tolerance()
            && (turned < across_flats + work.loose_tolerance()
                || rings.iter().all(|ring| is_within(work, ring, feature, across_flats)));
        let frame = Frame::new(axis.origin, axis.direction, feature.frame.x);
        let is_flat = |node| feature.nodes().any(|flat| flat == node);
        holds_all.then(|| reading(StockForm::HexBar, frame, &[(SizeName::AcrossFlats, across_flats)], &is_flat))
    });
    let bar = reading(StockForm::Bar, Frame::along(axis), &[(SizeName::Diameter, diameter)], &|node| {
        is_cylinder_of(node, diameter)
    });
    tube.into_iter().chain(hexagon).chain([bar]).collect()
}

fn across_flats_of_hexagon(feature: &Feature) -> Option<f64> {
    feature
        .size(SizeName::AcrossFlats)
        .filter(|_| feature.kind == Kind::Polygon && feature.size(SizeName::Sides) == Some(6.0))
}

/// Whether a ring is inside the hexagon, as one that only takes its corners off is.
fn is_within(work: &Workpiece, ring: &Ring, hexagon: &Feature, across_flats: f64) -> bool {
    let reach = |side: f64| {
        let (outward, _) = hexagon.frame.spoke(2.0 * FRAC_PI_6 * side);
        work.extent([ring.node], &outward).high - hexagon.frame.origin.coords.dot(&outward)
    };
    (0..6).all(|side| 2.0 * reach(f64::from(side)) < across_flats + work.loose_tolerance())
}
