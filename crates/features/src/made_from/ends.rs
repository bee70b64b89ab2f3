//! How a length of bar or section was sawn off: square, or at a mitre.

use sidecad_brep::geometry::{Span, Vector, angle_between, least, parallel, tolerance, unit};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use crate::SizeName;

pub struct Ends {
    /// Of the whole body along the stock.
    pub span: Span,
    /// The plane of each saw cut, and the degrees by which it is off square. None at an end that has another shape.
    cuts: [Option<(NodeId, f64)>; 2],
}

impl Ends {
    pub fn along(work: &Workpiece, direction: Vector) -> Self {
        /// The cosine of the steepest mitre, about 75°.
        const STEEPEST: f64 = 0.25;
        let cut = |outward: Vector| {
            // A saw cut has all of the body behind it.
            let is_cut = |&node: &NodeId| {
                work.surface_class(node) == node
                    && work.plane(node).is_some_and(|plane| {
                        plane.direction.dot(&outward) > STEEPEST
                            && work.body.vertices.iter().all(|vertex| plane.height(vertex) < work.loose_tolerance())
                    })
            };
            // A mitre runs right across, and a bevel on one corner does not.
            let is_across = |&node: &NodeId| {
                let normal = work.boundary_sample(node).normal;
                unit(normal - outward * normal.dot(&outward)).filter(|_| !parallel(&normal, &outward)).is_none_or(
                    |across| {
                        let pieces = work.faces_on_surface(node).iter().copied();
                        work.extent(pieces, &across).length() > 0.9 * work.solid.whole_extent(&across).length()
                    },
                )
            };
            let area = |node| work.faces_on_surface(node).iter().map(|&piece| work.area(piece)).sum::<f64>();
            let largest = least(work.nodes().filter(is_cut).filter(is_across), |&node| -area(node))?;
            let angle = angle_between(&work.plane(largest)?.direction, &outward);
            Some((largest, if angle < tolerance::ANGLE { 0.0 } else { angle.to_degrees() }))
        };
        let mut cuts = [direction, -direction].map(cut);
        // The steeper one is first, so that the sizes do not depend on which way the stock is taken to run.
        cuts.sort_by(|a, b| b.map_or(-1.0, |(_, angle)| angle).total_cmp(&a.map_or(-1.0, |(_, angle)| angle)));
        Self { span: work.solid.whole_extent(&direction), cuts }
    }

    pub fn has(&self, work: &Workpiece, node: NodeId) -> bool {
        self.cuts.iter().flatten().any(|&(cut, _)| cut == work.surface_class(node))
    }

    /// The length over all, and each mitre.
    pub fn sizes(&self) -> [(SizeName, Option<f64>); 3] {
        let [first, second] = self.cuts.map(|cut| cut.map(|(_, angle)| angle).filter(|&angle| angle > 0.0));
        [(SizeName::Length, Some(self.span.length())), (SizeName::Mitre, first), (SizeName::SecondMitre, second)]
    }
}
