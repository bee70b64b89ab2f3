//! Which faces of a feature a callout means: a hole's fit is on its bore, a pocket's flatness on its floor.

use sidecad_brep::geometry::least;
use sidecad_brep::model::pmi::{Dimension, DimensionKind, ToleranceKind};
use sidecad_brep::model::{Body, NodeId};
use sidecad_features::{Feature, Kind, Role, SizeName};

use crate::callout::Callout;
use crate::measure::{diameter, gaps, is_flat, matches_nominal};

/// All of the feature's faces, where no rule picks any.
pub fn faces_meant(body: &Body, feature: &Feature, callout: &Callout) -> Vec<NodeId> {
    let picked = if feature.kind == Kind::Thread { None } else { FeatureFaces { body, feature }.pick(callout) };
    picked.unwrap_or_else(|| feature.nodes().collect())
}

/// Each method gives `None` rather than an empty list.
struct FeatureFaces<'a> {
    body: &'a Body,
    feature: &'a Feature,
}

impl FeatureFaces<'_> {
    fn pick(&self, callout: &Callout) -> Option<Vec<NodeId>> {
        let body = self.body;
        let bore = self.feature.size(SizeName::Diameter);
        let bore_or_walls = || self.round_nearest(bore).or_else(|| self.flat_walls());
        match callout {
            Callout::Roughness(_) if bore.is_some() => self.matching(|_, role| role == Role::Wall),
            Callout::Roughness(_) => None,
            Callout::Thread(thread) => {
                self.matching(|node, _| diameter(body, node).is_some_and(|own| thread.suits(own)))
            }
            Callout::Dimension(Dimension { kind: DimensionKind::Radius, nominal, .. }) => {
                self.round_nearest(nominal.map(|radius| 2.0 * radius))
            }
            Callout::Dimension(dimension) if bore.is_some() => self.round_nearest(dimension.nominal.or(bore)),
            Callout::Dimension(dimension) => self.walls_apart(dimension.nominal.or(self.feature.size(SizeName::Width))),
            Callout::Tolerance(frame) if frame.kind == ToleranceKind::Flatness => {
                self.matching(|node, role| matches!(role, Role::Floor | Role::Top) && is_flat(body, node))
            }
            Callout::Tolerance(frame)
                if matches!(frame.kind, ToleranceKind::LineProfile | ToleranceKind::SurfaceProfile) =>
            {
                None
            }
            Callout::Tolerance(_)
            | Callout::Datum(_)
            | Callout::Material(_)
            | Callout::HeatTreatment(_)
            | Callout::Coating(_)
            | Callout::GeneralTolerance(_) => bore_or_walls(),
        }
    }

    fn matching(&self, is_wanted: impl Fn(NodeId, Role) -> bool) -> Option<Vec<NodeId>> {
        let faces = self.feature.faces.iter().filter(|&&(node, role)| is_wanted(node, role));
        Some(faces.map(|&(node, _)| node).collect::<Vec<_>>()).filter(|nodes| !nodes.is_empty())
    }

    /// The round faces of the diameter that is nearest to a size.
    fn round_nearest(&self, size: Option<f64>) -> Option<Vec<NodeId>> {
        let (body, size) = (self.body, size?);
        let diameters = self.feature.nodes().filter_map(|node| diameter(body, node));
        let nearest = least(diameters, |own| (own - size).abs())?;
        self.matching(|node, _| diameter(body, node).is_some_and(|own| (own - nearest).abs() <= body.tolerance))
    }

    fn flat_walls(&self) -> Option<Vec<NodeId>> {
        self.matching(|node, role| role == Role::Wall && is_flat(self.body, node))
    }

    /// The flat walls that are a size away from an opposite one, or else all of them.
    fn walls_apart(&self, size: Option<f64>) -> Option<Vec<NodeId>> {
        let walls = self.flat_walls()?;
        let Some(size) = size else { return Some(walls) };
        let is_apart = |&wall: &NodeId| gaps(self.body, wall, &walls).any(|gap| matches_nominal(size, gap.abs()));
        let apart: Vec<_> = walls.iter().copied().filter(is_apart).collect();
        Some(if apart.is_empty() { walls } else { apart })
    }
}

#[cfg(test)]
mod tests {
    use crate::test_plate::{HOLE, POCKET, check};

    #[test]
    fn a_hole_s_callouts_go_on_its_bore() {
        check(&[(HOLE, "H7")], &["Ø8: Ø8 H7"]);
        check(&[(HOLE, "M10")], &["Ø8: M10x1.5"]);
        check(&[(HOLE, "Ra 0.8")], &["Ø8: Ra 0.8"]);
    }

    #[test]
    fn a_pocket_s_size_is_its_width_unless_another_is_given() {
        check(&[(POCKET, "H9")], &["y = 20: 20 H9", "y = 40: 20 H9"]);
        check(&[(POCKET, "40 ±0.1")], &["x = 10: 40 ±0.1", "x = 50: 40 ±0.1"]);
    }

    #[test]
    fn a_pocket_s_flatness_is_of_its_floor_and_its_roughness_of_every_face() {
        check(&[(POCKET, "flatness 0.05")], &["z = 12: flatness 0.05"]);
        check(
            &[(POCKET, "Ra 1.6")],
            &["x = 10: Ra 1.6", "x = 50: Ra 1.6", "y = 20: Ra 1.6", "y = 40: Ra 1.6", "z = 12: Ra 1.6"],
        );
    }
}
