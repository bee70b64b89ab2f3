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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
        format!("{} {}", self.form.wording().0, figures.collect::<Vec<_>>().join(" × ")).trim_end().into()
    }

    pub fn is_in_title(&self, size: &Size) -> bool {
        self.form.wording().1.contains(&size.name)
    }
}

/// The readings of a body that is not sheet metal, the likeliest first. `work` is its plain view.
pub fn of_solid(work: &Workpiece, findings: &Findings, blocks: &Blocks, stock: &Stock) -> Vec<MadeFrom> {
    let mut readings = Vec::from_iter(sections::find(work, &blocks.drawn));
    if let Stock::Bar { axis, diameter, .. } = *stock {
        readings.extend(bars::find(work, findings, axis, diameter));
    }
    readings.extend(plates::find(work, &blocks.tightest, matches!(stock, Stock::Bar { .. })));
    // A block holds anything, so it comes last. Of the others, the one that leaves least to do comes first.
    readings.sort_by_key(|reading| (reading.form == StockForm::Block, reading.to_machine.len()));
    castings::find(work, findings).into_iter().chain(readings).collect()
}

/// The reading of a body whose features are those of sheet metal. Where its bends close a ring, it is a hollow section.
pub fn of_sheet(work: &Workpiece, findings: &Findings, blocks: &Blocks) -> Option<MadeFrom> {
    let count = |is_wanted: fn(&Kind) -> bool| findings.features().filter(|it| is_wanted(&it.kind)).count();
    let (bends, bent) = (count(|kind| *kind == Kind::Bend), count(|kind| kind.cutting() == Cutting::Bent));
    // Each bend of an open sheet raises one flange.
    let section = (bends > bent - bends).then(|| sections::find(work, &blocks.drawn)).flatten();
    section.filter(|section| section.form == StockForm::HollowSection).or_else(|| plates::sheet(work, findings))
}
