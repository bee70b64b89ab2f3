//! Round bar, tube and hexagon bar.

use std::f64::consts::FRAC_PI_3;

use sidecad_brep::geometry::{Axis, Frame, least};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::ends::Ends;
use super::{MadeFrom, StockForm};
use crate::findings::Findings;
use crate::{Kind, SizeName};

/// A bore that is narrower, as a share of the outside, is drilled from solid bar.
const NARROWEST_BORE: f64 = 0.5;

/// For a body that is turned: the tube, if one will do, and the bar.
pub fn round(work: &Workpiece, axis: Axis, diameter: f64) -> Vec<MadeFrom> {
    let ends = Ends::along(work, axis.direction);
    let diameter_of = |node| work.cylinder(node).filter(|_| work.form(node, &axis).is_some()).map(|(_, it)| 2.0 * it);
    let bore = least(work.nodes().filter(|&node| work.face(node).flipped).filter_map(diameter_of), |&bore| bore);
    let bore = bore.filter(|&bore| {
        bore > NARROWEST_BORE * diameter
            && work.body.vertices.iter().all(|vertex| 2.0 * axis.distance(vertex) > bore - work.loose_tolerance())
            && [axis.direction, -axis.direction].into_iter().all(|end| work.escapes(axis.origin, end))
    });
    let reading = |form, bore: Option<f64>| {
        let sizes = [(SizeName::Diameter, Some(diameter)), (SizeName::Wall, bore.map(|bore| (diameter - bore) / 2.0))];
        let is_kept = |own: f64| bore.into_iter().chain([diameter]).any(|it| (it - own).abs() < work.loose_tolerance());
        let is_given = |node| ends.has(work, node) || diameter_of(node).is_some_and(is_kept);
        MadeFrom::new(work, form, Frame::along(axis), sizes.into_iter().chain(ends.sizes()), is_given)
    };
    bore.map(|_| reading(StockForm::Tube, bore)).into_iter().chain([reading(StockForm::Bar, None)]).collect()
}

/// For a body that lies wholly within the flats of one of its hexagons.
pub fn hexagon(work: &Workpiece, findings: &Findings) -> Option<MadeFrom> {
    let mut hexagons =
        findings.features().filter(|it| it.kind == Kind::Polygon && it.size(SizeName::Sides) == Some(6.0));
    hexagons.find_map(|hexagon| {
        let (across_flats, frame) = (hexagon.size(SizeName::AcrossFlats)?, hexagon.frame);
        let width = |side: u32| work.solid.whole_extent(&frame.spoke(FRAC_PI_3 * f64::from(side)).0).length();
        if (0..3).any(|side| width(side) > across_flats + work.loose_tolerance()) {
            return None;
        }
        let ends = Ends::along(work, frame.z);
        let origin = frame.origin + frame.z * (ends.span.middle() - frame.origin.coords.dot(&frame.z));
        let sizes = [(SizeName::AcrossFlats, Some(across_flats))].into_iter().chain(ends.sizes());
        let is_given = |node: NodeId| ends.has(work, node) || hexagon.nodes().any(|flat| flat == node);
        Some(MadeFrom::new(work, StockForm::HexBar, Frame { origin, ..frame }, sizes, is_given))
    })
}
