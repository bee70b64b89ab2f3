//! Decides whether a body is sheet metal. Having one thickness is not enough: so has a spacer or an extruded angle.
//!
//! ```text
//!   sheet            machined or extruded
//!   ╭────────        ┌────────
//!   │ ╭──────        │ ┌──────
//!   │ │              │ │
//! ```

use std::f64::consts::TAU;

use sidecad_brep::geometry::{Surface, tolerance};
use sidecad_brep::model::NodeId;
use sidecad_space::{Workpiece, footprint};

use super::regions::{RegionId, Sheet};
use super::skins::{NotSheet, Skins};

/// Millimetres: the thickest plate that is commonly cut to its outline, by plasma or waterjet.
const THICKEST_CUT: f64 = 50.0;
/// Millimetres: the thickest plate that press brakes commonly bend.
const THICKEST_BENT: f64 = 13.0;
/// Millimetres. A part with no bend that is thicker is a plate to be milled.
const THICKEST_FLAT: f64 = 6.0;
/// The thickness over the width, above which a part with no bend is a bar or a spacer.
const STOUTEST_FLAT: f64 = 0.1;
/// The thickness over the width, above which a part whose only bends are curved is turned or cast, and not drawn.
const STOUTEST_DRAWN: f64 = 0.05;
/// Radians, about 57°. Two flat walls that turn by more with no round between them make a corner that no brake does.
const SHARP_CORNER: f64 = 1.0;
/// The share of a bent part's surface that its skins must exceed. A block with rounded edges has less.
const LEAST_SKIN_SHARE: f64 = 0.55;

impl<'a> Sheet<'a> {
    /// The body as a sheet, if it has one thickness. This is for a caller who says that it is sheet metal.
    pub fn of(work: &'a Workpiece<'a>) -> Result<Self, NotSheet> {
        let sheet = Self::with_machining(work)?;
        sheet.skins.check_one_thickness(work)?;
        Ok(sheet)
    }

    /// As [`Self::of`], for a sheet that may have been machined thinner in places.
    pub(super) fn with_machining(work: &'a Workpiece<'a>) -> Result<Self, NotSheet> {
        let sheet = Self::from_skins(work, Skins::find(work, THICKEST_CUT)?);
        if sheet.is_stout() {
            sheet.skins.check_one_thickness(work)?;
            return Err(NotSheet::Stout { thickness: sheet.skins.rounded_thickness() });
        }
        Ok(sheet)
    }

    /// The body as a sheet, if a shop would make it from one.
    pub fn detect(work: &'a Workpiece<'a>) -> Option<Self> {
        let sheet = Self::from_skins(work, Skins::find(work, THICKEST_BENT).ok()?);
        let is_sheet = !sheet.looks_machined() && sheet.skins.check_one_thickness(work).is_ok() && sheet.is_slender();
        is_sheet.then_some(sheet)
    }

    fn looks_machined(&self) -> bool {
        if !self.is_flat(self.web) {
            return !self.is_rolled();
        }
        let has_floor = || self.skins.has_floor(self.work, self.first_face(self.web));
        let bends: Vec<_> = self.regions.ids().filter(|&region| self.is_round_bend(region)).collect();
        if bends.is_empty() {
            // Several walls with no round bend between them are an extruded or a milled angle.
            return self.regions.len() > 1
                || self.thickness > THICKEST_FLAT + self.work.tolerance
                || self.thickness > STOUTEST_FLAT * self.web_width() + self.work.tolerance
                || has_floor();
        }
        // A printed or milled box has even walls and some rounds too, but also seats and sharp outside corners.
        let is_housing = self.has_sharp_outside_corner() && has_floor();
        let is_folded = bends.iter().any(|&bend| self.regions[bend].has_straight_joint());
        is_housing || (!is_folded && self.thickness > STOUTEST_DRAWN * self.web_width())
    }

    /// Whether its web is a thin piece of a cylinder or a cone that does not close. A closed one is tube.
    fn is_rolled(&self) -> bool {
        /// The thickness over the radius, above which a shell is machined from tube, as a bearing's is.
        const STOUTEST_ROLLED: f64 = 0.1;
        /// Radians. With a narrower gap it is a split bush or a clip, made from tube, unless it is a thin shell whose
        /// seam is to be welded.
        const WIDEST_ROLLED: f64 = 6.0;
        const THIN_SHELL: f64 = 0.03;
        let face = self.first_face(self.web);
        let stoutness = self.thickness * self.work.curvature(face).abs();
        let widest = if stoutness < THIN_SHELL { TAU - tolerance::ANGLE } else { WIDEST_ROLLED };
        self.regions.len() == 1
            && matches!(self.work.surface(face), Surface::Cylinder { .. } | Surface::Cone { .. })
            && stoutness < STOUTEST_ROLLED
            && self.work.sweep(self.work.faces_on_surface(face)) < widest
    }

    /// Whether a region is a bend that is round on its outside and leaves a flat wall.
    fn is_round_bend(&self, id: RegionId) -> bool {
        let region = &self.regions[id];
        region.is_bend
            && region.faces().any(|node| self.work.curvature(node) > 0.0)
            && region.joints.iter().any(|joint| self.is_flat(joint.to))
    }

    fn has_sharp_outside_corner(&self) -> bool {
        let flat_walls = self.regions.ids().filter(|&region| self.is_flat(region));
        flat_walls
            .flat_map(|wall| &self.regions[wall].joints)
            .any(|joint| self.is_flat(joint.to) && self.work.body.graph.turns[joint.edge] > SHARP_CORNER)
    }

    /// Whether it is too thick for its size to be cut from plate, even for a caller who asks.
    fn is_stout(&self) -> bool {
        /// The thickness over the length, above which a part is sawn from bar, as a nut or a pinion is.
        const STOUTEST_CUT: f64 = 0.5;
        if self.regions.len() > 1 || !self.is_flat(self.web) {
            return !self.is_slender();
        }
        let [length, width] = self.web_size();
        self.thickness > width.min(STOUTEST_CUT * length) + self.work.tolerance
    }

    /// Its length and its width.
    fn web_size(&self) -> [f64; 2] {
        let up = self.work.boundary_sample(self.first_face(self.web)).normal;
        let (_, [length, width, _]) = footprint(self.work, &self.faces_and_edges(self.web), &up);
        [length, width]
    }

    fn web_width(&self) -> f64 {
        self.web_size()[1]
    }

    fn is_slender(&self) -> bool {
        if self.regions.len() == 1 && self.is_flat(self.web) {
            return true;
        }
        let work = self.work;
        let skin_area = 2.0 * self.regions.ids().map(|region| self.area(region)).sum::<f64>();
        let has_share_of =
            |area: &dyn Fn(NodeId) -> f64| skin_area > LEAST_SKIN_SHARE * work.nodes().map(area).sum::<f64>();
        // A round cut has at most the area of its whole cylinder, which most often settles it with no integral.
        let at_most = |node| match work.cylinder(node).filter(|_| self.is_cut(node)) {
            Some((axis, radius)) => TAU * radius * work.extent([node], &axis.direction).length(),
            None => work.area(node),
        };
        has_share_of(&at_most) || has_share_of(&|node| work.area(node))
    }
}

#[cfg(test)]
mod tests {
    use sidecad_base::cancel::Cancel;
    use sidecad_builder::{Outline, Part};

    use super::*;
    use crate::sheet::testing::Stretch::{Straight, Turn};
    use crate::sheet::testing::{blank_with, strip};

    /// Whether a part is taken for a sheet unasked, and what is said to a caller who insists that it is one.
    #[track_caller]
    fn check(part: &Part, is_detected: bool, insisted: &str) {
        let (body, cancel) = (part.body(), Cancel::default());
        let work = Workpiece::new(&body, &cancel);
        assert_eq!(Sheet::detect(&work).is_some(), is_detected);
        let answer =
            Sheet::of(&work).map_or_else(|cause| cause.to_string(), |sheet| format!("{:.1} mm", sheet.thickness));
        assert!(answer.starts_with(insisted), "{answer}");
    }

    #[test]
    fn a_flat_part_must_be_thin_and_wide() {
        check(&Part::block(200.0, 100.0, 6.0), true, "6.0 mm");
        check(&Part::block(200.0, 100.0, 7.0), false, "7.0 mm");
        check(&Part::block(200.0, 15.0, 2.0), false, "2.0 mm");
    }

    #[test]
    fn no_caller_makes_a_sheet_of_a_block_or_a_bar() {
        check(&Part::block(300.0, 200.0, 80.0), false, "it is thicker than 50 mm");
        check(&Part::block(30.0, 30.0, 20.0), false, "it is 20 mm thick, which for its size is a bar");
        check(&Part::extruded(&Outline::polygon(&[[0.0, 0.0], [12.0, 0.0], [0.0, 12.0]]), 5.0), false, "5.0 mm");
    }

    #[test]
    fn an_angle_must_be_round_outside() {
        check(&strip(&[Straight(60.0), Turn(0.0, 90.0), Straight(20.0)]), true, "2.0 mm");
        let sharp = Outline::polygon(&[[0.0, 0.0], [62.0, 0.0], [62.0, 22.0], [60.0, 22.0], [60.0, 2.0], [0.0, 2.0]]);
        check(&Part::extruded(&sharp, 40.0), false, "2.0 mm");
    }

    #[test]
    fn a_recess_is_another_thickness_unless_it_is_small() {
        let recessed = |size| {
            blank_with(|part, top, _| _ = part.sink(top, &Outline::rectangle([20.0, 20.0], [size, size], 0.0), 0.5))
        };
        check(&recessed(5.0), false, "2.0 mm");
        check(&recessed(30.0), false, "it has more than one thickness");
    }
}
