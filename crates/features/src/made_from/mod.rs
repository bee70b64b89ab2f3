//! What a body may be made from: each form of stock that holds it, with the faces that would be left to machine.

mod bars;
mod castings;
mod ends;
mod plates;
mod sections;

use sidecad_base::units::Units;
use sidecad_brep::geometry::Frame;
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use crate::findings::Findings;
use crate::stock::Blocks;
use crate::{Cutting, Evidence, Kind, Size, SizeName, Stock};

/// The length of a round part, in its diameters, up to which it is a disc.
const STOUTEST_DISC: f64 = 0.2;
/// Millimetres. A smaller sleeve is sooner drilled from bar than a tube of its size is found.
const SMALLEST_TUBE: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StockForm {
    Sheet,
    RolledSheet,
    /// Or a moulding: the shape does not tell the two apart.
    Casting,
    HollowSection,
    Beam,
    Channel,
    Angle,
    Tube,
    HexBar,
    Bar,
    Plate,
    FlatBar,
    Block,
}

/// One reading of what a body is made from.
#[derive(Clone, Debug)]
pub struct MadeFrom {
    pub form: StockForm,
    /// At the middle of the stock. z runs along a section or a bar, and is square to a plate. A casting's is its pull,
    /// from the level of its parting line.
    pub frame: Frame,
    /// With no allowance. Those that it is ordered by come first.
    pub sizes: Vec<Size>,
    /// The faces that neither the stock nor its cutting to length or to outline gives.
    pub to_machine: Vec<NodeId>,
    pub evidence: Evidence,
}

impl StockForm {
    /// As the protocol spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sheet => "sheet",
            Self::RolledSheet => "rolled_sheet",
            Self::Casting => "casting",
            Self::HollowSection => "hollow_section",
            Self::Beam => "beam",
            Self::Channel => "channel",
            Self::Angle => "angle",
            Self::Tube => "tube",
            Self::HexBar => "hex_bar",
            Self::Bar => "bar",
            Self::Plate => "plate",
            Self::FlatBar => "flat_bar",
            Self::Block => "block",
        }
    }

    /// As it is ordered, such as `hexagon bar`.
    pub fn title(self) -> &'static str {
        self.wording().0
    }

    /// What it is called, and the sizes that it is ordered by.
    fn wording(self) -> (&'static str, &'static [SizeName]) {
        use SizeName::{AcrossFlats, Diameter, Height, Length, Thickness, Wall, Width};
        match self {
            Self::Sheet => ("sheet", &[Thickness]),
            Self::RolledSheet => ("rolled sheet", &[Thickness]),
            Self::Casting => ("casting or moulding", &[]),
            Self::HollowSection => ("hollow section", &[Height, Width, Wall]),
            Self::Beam => ("beam", &[Height, Width]),
            Self::Channel => ("channel", &[Height, Width]),
            Self::Angle => ("angle", &[Height, Width, Wall]),
            Self::Tube => ("tube", &[Diameter, Wall]),
            Self::HexBar => ("hexagon bar", &[AcrossFlats]),
            Self::Bar => ("round bar", &[Diameter]),
            Self::Plate => ("plate", &[Thickness]),
            Self::FlatBar => ("flat bar", &[Width, Thickness]),
            Self::Block => ("block", &[Length, Width, Thickness]),
        }
    }
}

impl MadeFrom {
    /// With each of the sizes that has a value, and the faces that `is_given` does not accept left to machine.
    fn new(
        work: &Workpiece,
        form: StockForm,
        frame: Frame,
        sizes: impl IntoIterator<Item = (SizeName, Option<f64>)>,
        is_given: impl Fn(NodeId) -> bool,
    ) -> Self {
        let sizes = sizes.into_iter().filter_map(|(name, value)| Size::measured(name, value?)).collect();
        let to_machine = work.nodes().filter(|&node| !is_given(node)).collect();
        Self { form, frame, sizes, to_machine, evidence: Evidence::Tested }
    }

    pub fn size(&self, name: SizeName) -> Option<f64> {
        self.sizes.iter().find(|size| size.name == name).map(|size| size.value)
    }

    /// As it is ordered, such as `hollow section 40 × 20 × 2` or `tube Ø25 × 1.5`.
    pub fn title(&self, units: Units) -> String {
        let figures = self.sizes.iter().filter(|size| self.is_in_title(size)).map(|size| {
            format!("{}{}", if size.name.is_diameter() { "Ø" } else { "" }, units.figure(size.value, size.unit))
        });
        let title = format!("{} {}", self.form.wording().0, figures.collect::<Vec<_>>().join(" × "));
        format!("{}{}", title.trim_end(), if self.evidence == Evidence::Tested { "" } else { " (likely)" })
    }

    pub fn is_in_title(&self, size: &Size) -> bool {
        self.form.wording().1.contains(&size.name)
    }
}

/// The readings of a body that is not sheet metal, the likeliest first. `work` is its plain view.
pub fn of_solid(work: &Workpiece, findings: &Findings, blocks: &Blocks, stock: &Stock) -> Vec<MadeFrom> {
    let mut readings = Vec::from_iter(sections::find(work, &blocks.drawn));
    readings.extend(bars::hexagon(work, findings));
    if let Stock::Bar { axis, diameter, .. } = *stock {
        readings.extend(bars::round(work, axis, diameter));
    }
    readings.extend(plates::find(work, findings, &blocks.tightest, matches!(stock, Stock::Bar { .. })));
    // A block holds anything, so it comes last. A stout round part is seldom cut from plate, or a disc from tube, and a stub of a
    // doubtful section is seldom sawn from one. Of the others, the one that leaves least to do comes first.
    let is_stout = matches!(*stock, Stock::Bar { diameter, length, .. } if length > STOUTEST_DISC * diameter);
    let rank = |reading: &MadeFrom| match reading.form {
        StockForm::Block => 2,
        StockForm::Plate => u8::from(is_stout),
        StockForm::Tube => u8::from(!is_stout || reading.size(SizeName::Diameter) < Some(SMALLEST_TUBE)),
        _ => u8::from(
            reading.evidence != Evidence::Tested && reading.size(SizeName::Length) < reading.size(SizeName::Height),
        ),
    };
    readings.sort_by_key(|reading| (rank(reading), reading.to_machine.len()));
    castings::find(work, findings).into_iter().chain(readings).collect()
}

/// The reading of a body whose features are those of sheet metal. Where its bends close a ring, it is a hollow section.
pub fn of_sheet(work: &Workpiece, findings: &Findings, blocks: &Blocks) -> Option<MadeFrom> {
    let count = |is_wanted: fn(&Kind) -> bool| findings.features().filter(|it| is_wanted(&it.kind)).count();
    let (bends, bent) = (count(|kind| *kind == Kind::Bend), count(|kind| kind.cutting() == Cutting::Bent));
    // Each bend of an open sheet raises one flange.
    if bends <= bent - bends {
        return plates::sheet(work, findings);
    }
    let section = sections::find(work, &blocks.drawn).filter(|section| section.form == StockForm::HollowSection);
    section.or_else(|| Some(MadeFrom { evidence: Evidence::Inferred, ..plates::sheet(work, findings)? }))
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use super::*;
    use crate::Options;
    use crate::testing::{MIDDLE, block_with, recognised, shaft};

    /// The likeliest reading, its other sizes, and how many faces it leaves to machine.
    #[track_caller]
    fn check(part: &Part, expected: &str) {
        let (units, found) = (Units::new(false), recognised(part, &Options::default()).made_from.remove(0));
        let others = found.sizes.iter().filter(|size| !found.is_in_title(size)).map(|size| size.text(units));
        let words: Vec<_> = [found.title(units)].into_iter().chain(others).collect();
        assert_eq!(format!("{}; {}", words.join(", "), found.to_machine.len()), expected);
    }

    fn section(corners: &[[f64; 3]]) -> Part {
        Part::extruded(&Outline::rounded(corners), 400.0)
    }

    #[test]
    fn a_rolled_section_is_named_as_it_is_ordered() {
        let angle =
            [[0.0, 0.0, 0.0], [60.0, 0.0, 0.0], [60.0, 6.0, 3.0], [6.0, 6.0, 7.0], [6.0, 40.0, 3.0], [0.0, 40.0, 0.0]];
        check(&section(&angle), "angle 60 × 40 × 6, length 400; 0");
        let flange = [[0.0, 0.0, 0.0], [50.0, 0.0, 0.0], [50.0, 8.0, 0.0], [6.0, 8.0, 8.0]];
        let mirrored = |corners: &[[f64; 3]]| {
            let upper = corners.iter().rev().map(|&[x, y, radius]| [x, 100.0 - y, radius]);
            Vec::from_iter(corners.iter().copied().chain(upper))
        };
        check(&section(&mirrored(&flange)), "channel 100 × 50, wall 6, flange 8, length 400; 0");
        let flange = [
            [-2.0, 6.0, 7.0],
            [-27.0, 6.0, 0.0],
            [-27.0, 0.0, 0.0],
            [27.0, 0.0, 0.0],
            [27.0, 6.0, 0.0],
            [2.0, 6.0, 7.0],
        ];
        check(&section(&mirrored(&flange)), "beam 100 × 54, wall 4, flange 6, length 400; 0");
    }

    #[test]
    fn a_closed_tube_is_a_hollow_section_and_a_deep_box_is_not() {
        let [outside, inside] =
            [0.0, 3.0].map(|wall| Outline::rectangle(MIDDLE, [60.0 - 2.0 * wall, 40.0 - 2.0 * wall], 6.0 - wall));
        let mut tube = Part::extruded(&outside, 200.0);
        tube.pierce(tube.top(), &inside, tube.bottom());
        check(&tube, "hollow section 60 × 40 × 3, length 200; 0");
        let mut box_ = Part::extruded(&outside, 200.0);
        box_.sink(box_.top(), &inside, 190.0);
        assert!(recognised(&box_, &Options::default()).made_from.iter().all(|it| it.form != StockForm::HollowSection));
    }

    #[test]
    fn a_mitre_is_a_saw_cut_and_a_bevel_is_not() {
        let bar = |outline: &[[f64; 2]]| Part::extruded(&Outline::polygon(outline), 30.0);
        check(
            &bar(&[[0.0, 0.0], [300.0, 0.0], [260.0, 40.0], [0.0, 40.0]]),
            "flat bar 40 × 30, length 300, mitre 45°; 0",
        );
        check(
            &bar(&[[0.0, 0.0], [300.0, 0.0], [300.0, 5.0], [280.0, 40.0], [0.0, 40.0]]),
            "flat bar 40 × 30, length 300; 1",
        );
    }

    #[test]
    fn a_wide_bore_comes_with_a_tube_and_a_narrow_one_is_drilled() {
        let bored = |bore| {
            let mut part = shaft(&[[20.0, 0.0], [20.0, 100.0]]);
            part.pierce(part.top(), &Outline::circle([0.0, 0.0], bore), part.bottom());
            part
        };
        check(&bored(34.0), "tube Ø40 × 3, length 100; 0");
        check(&bored(10.0), "round bar Ø40, length 100; 1");
    }

    #[test]
    fn a_plate_leaves_its_pocket_and_its_small_hole_to_machine() {
        let part = block_with(|part, top| {
            part.pierce(top, &Outline::rectangle([25.0, 30.0], [30.0, 30.0], 0.0), part.bottom());
            part.pierce(top, &Outline::circle([50.0, 30.0], 5.0), part.bottom());
            part.sink(top, &Outline::rectangle([75.0, 30.0], [20.0, 20.0], 0.0), 5.0);
        });
        check(&part, "plate 20, length 100, width 60; 6");
    }
}
