//! A feature in words. Tables, comparisons, plans and the clients all take them from here.

use sidecad_base::units::{Units, number};

use crate::feature::{Evidence, Feature};
use crate::kind::{Cutting, Kind};
use crate::profile::{Profile, Trait};
use crate::size::Size;
use crate::size::SizeName::{
    self, AcrossFlats, Depth, Diameter, Height, Length, Module, OuterDiameter, Radius, SecondSize, Sides, Teeth, Width,
};

/// The sizes that say most of a feature that is not round, in the order in which drawings give them.
const MAIN_SIZES: [SizeName; 7] = [Teeth, Module, AcrossFlats, Length, Width, Depth, Height];

impl Feature {
    /// What heads its row in a table, such as `rectangular pocket` or `counterbore Ø6.6`. A guess says so.
    pub fn title(&self, units: Units) -> String {
        let traits = self.traits.iter().filter(|it| it.is_unusual()).map(|it| it.name().to_owned());
        let profile = self.profile.name().replace('_', " ");
        let diameter = self.find_size(&Diameter).map(|size| size.text(units));
        let name = match (&self.kind, self.size(Sides), self.profile) {
            (Kind::Polygon, Some(sides), _) => [String::new(), if sides > 4.0 { "hexagon" } else { "square" }.into()],
            (Kind::Teeth, _, Profile::Free) => [String::new(), self.kind.title()],
            (Kind::Teeth, ..) => [profile, String::new()],
            (Kind::Contour, _, Profile::Outer) => [String::new(), "outline".into()],
            _ if self.traits.contains(&Trait::Keyway) => {
                [if self.kind == Kind::Pocket { "closed" } else { "open" }.into(), "keyway".into()]
            }
            _ => [profile, self.kind.title()],
        };
        // Most inferred features are the same metal in any reading. Teeth are not: their figures choose the cutter.
        let doubt = match self.evidence {
            Evidence::Guessed => Some("(a guess)".into()),
            Evidence::Inferred if matches!(self.kind, Kind::Gear | Kind::Teeth) => Some("(likely)".into()),
            _ => None,
        };
        let words = traits.chain(name).chain(diameter).chain(doubt);
        words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    }

    /// Its sizes as a table lists them: the title's diameter, the main ones, and the others by name.
    pub fn sizes_in_order(&self) -> Vec<&Size> {
        let mut sizes: Vec<_> = self.sizes.iter().collect();
        sizes.sort_by_cached_key(|&size| {
            let main = MAIN_SIZES.iter().position(|name| *name == size.name);
            (!size.is_in_title(), main.unwrap_or(MAIN_SIZES.len()), size.name.name())
        });
        sizes
    }

    /// In a sentence about the design, with the sizes by which it is found on the part: `pocket 44 × 30`.
    pub fn mention(&self, units: Units) -> String {
        let figure = |name| self.find_size(&name).map(|size| units.figure(size.value, size.unit));
        match [Diameter, Length, Width, Radius].map(figure) {
            [Some(diameter), ..] => format!("{} Ø{diameter}", self.kind),
            [_, Some(length), Some(width), _] => format!("{} {length} × {width}", self.kind),
            [.., Some(radius)] => format!("{} R{radius}", self.kind),
            _ => self.kind.to_string(),
        }
    }

    /// In an operation, with the millimetres that the tool must cut: `pocket 44 × 30 × 10`.
    pub fn mention_as_cut(&self) -> String {
        let figures = |names: &[SizeName]| {
            let sizes = names.iter().filter_map(|name| self.find_size(name));
            sizes.map(|size| number(size.value, 2)).collect::<Vec<_>>().join(" × ")
        };
        let sizes = match (self.size(Diameter).or(self.size(OuterDiameter)), self.kind.cutting()) {
            (Some(diameter), _) => format!("Ø{}", number(diameter, 3)),
            (None, Cutting::Blended) => format!("R{}", figures(&[Radius])),
            (None, Cutting::Chamfered) => figures(&[SizeName::Size, SecondSize]),
            // A side of the stock is cut whole, whatever is left of it.
            (None, Cutting::Faced) => String::new(),
            (None, _) if self.size(Teeth).is_some() && !self.kind.is_custom() => format!("z{}", figures(&[Teeth])),
            (None, _) => figures(&MAIN_SIZES),
        };
        format!("{} {sizes}", self.kind.name_in_plans().replace('_', " ")).trim_end().into()
    }
}

impl Size {
    /// Whether [`Feature::title`] gives it already.
    pub fn is_in_title(&self) -> bool {
        self.name == Diameter
    }
}

#[cfg(test)]
mod tests {
    use sidecad_brep::geometry::Frame;

    use super::*;
    use crate::SizeName::{CornerRadius, CounterboreDiameter, Hand, PointAngle};
    use crate::testing::row;

    fn feature(kind: Kind, sizes: &[(SizeName, f64)]) -> Feature {
        let bare = Feature::new(kind, Frame::WORLD);
        sizes.iter().cloned().fold(bare, |feature, (name, value)| feature.with_size(name, value))
    }

    /// In a table, in a sentence about the design, and in an operation.
    #[track_caller]
    fn check(feature: Feature, expected: [&str; 3]) {
        assert_eq!([row(&feature), feature.mention(Units::new(false)), feature.mention_as_cut()], expected);
    }

    #[test]
    fn a_round_feature_goes_by_its_diameter() {
        check(
            feature(Kind::CounterboreHole, &[(CounterboreDiameter, 11.0), (Depth, 20.0), (Diameter, 6.6)]),
            ["counterbore Ø6.6: depth 20, counterbore Ø11", "counterbore hole Ø6.6", "counterbore hole Ø6.6"],
        );
        check(
            feature(Kind::Thread, &[(Diameter, 8.0), (Hand, -1.0)]).with_profile(Profile::Internal),
            ["internal thread Ø8: left-hand", "thread Ø8", "thread Ø8"],
        );
    }

    #[test]
    fn other_features_go_by_their_main_sizes() {
        let pocket = feature(Kind::Pocket, &[(CornerRadius, 3.0), (Depth, 10.0), (Width, 30.0), (Length, 44.0)]);
        check(
            pocket.with_profile(Profile::Rectangular),
            [
                "rectangular pocket: length 44, width 30, depth 10, corner radius 3",
                "pocket 44 × 30",
                "pocket 44 × 30 × 10",
            ],
        );
        check(feature(Kind::Fillet, &[(Radius, 2.5)]), ["fillet: radius 2.5", "fillet R2.5", "fillet R2.5"]);
        check(
            feature(Kind::Chamfer, &[(SizeName::Size, 1.0), (SecondSize, 2.0), (Length, 60.0)]),
            ["chamfer: length 60, second size 2, size 1", "chamfer", "chamfer 1 × 2"],
        );
        check(feature(Kind::Face, &[(Length, 9.0), (Width, 5.0)]), ["face: length 9, width 5", "face 9 × 5", "face"]);
        check(feature(Kind::Unexplained, &[]), ["unexplained shape", "unexplained", "unexplained shape"]);
    }

    #[test]
    fn a_missing_size_is_left_out() {
        check(
            feature(Kind::Pocket, &[(Length, 44.0), (Width, f64::NAN)]),
            ["pocket: length 44", "pocket", "pocket 44"],
        );
    }

    #[test]
    fn a_title_has_only_the_unusual_traits() {
        let traits = vec![Trait::Curved, Trait::Open, Trait::Return, Trait::Single];
        let flange = Feature { traits, ..feature(Kind::StiffeningFlange, &[]) };
        assert_eq!(flange.title(Units::new(false)), "curved return stiffening flange");
    }

    #[test]
    fn a_size_is_written_by_its_unit_and_not_by_its_name() {
        let text = |name, unit, value| Size { name, unit, value }.text(Units::new(true));
        assert_eq!(text(PointAngle, PointAngle.unit(), 118.0), "point angle 118°");
        assert_eq!(text(SizeName::of_measure("rectangle_width"), Width.unit(), 12.7), "rectangle width 0.5");
        assert_eq!(text(SizeName::of_measure("hand"), Width.unit(), 12.7), "hand 0.5");
    }
}
