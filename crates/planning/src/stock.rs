//! What a machined part is made from, and how much of it lies over each face.

use std::f64::consts::PI;

use sidecad_base::units::Units;
use sidecad_brep::geometry::{Axis, Frame, Span, Vector, least, parallel};
use sidecad_brep::model::{Body, NodeId, Solid};
use sidecad_features::Block;
use sidecad_space::{Facets, PlainSolids, Sample};

use crate::part::FinishedPart;
use crate::plan::StockForm;
use crate::shop::Allowances;

/// Millimetres. Stock that is within this of a size has that size, and leaves nothing to cut.
const AT_SIZE: f64 = 0.02;
/// Millimetres: the step between the diameters of bars, in a shop that gives a finer one or none.
const FINEST_BAR_STEP: f64 = 0.1;
/// Millimetres: the least that is faced off the first side of a caller's stock, and the least that counts as a grip.
const LEAST_FACING: f64 = 0.5;
const LEAST_GRIP: f64 = 3.0;
/// A tall block gets a grip of at least this share of its height.
const GRIP_IN_HEIGHTS: f64 = 0.08;
/// The sides of the prism that stands for a bar.
const BAR_SIDES: u32 = 180;
/// About how many of a part's faces are tested to tell whether a casting is in its place at all.
const CASTING_PROBES: usize = 64;

/// Stock that the caller has at hand.
#[derive(Clone, Copy)]
pub enum SuppliedStock<'a> {
    /// Its sides, in any order.
    Block([f64; 3]),
    Bar {
        diameter: f64,
        length: f64,
    },
    /// In the part's coordinates.
    Casting(&'a Body),
}

/// Why the caller's stock cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum UnfitStock {
    #[error("the stock is too small for a part of {} mm", Units::MILLIMETRES.size(*.part))]
    TooSmall { part: [f64; 3] },
    #[error("most of the part lies outside the casting; both must be in the same coordinates")]
    CastingElsewhere,
    #[error("sheet metal is cut from sheet; to use this stock, plan it as machined")]
    NotSheet,
}

pub struct Stock<'a> {
    pub shape: StockShape<'a>,
    /// Whether it is the caller's, and not sawn to the shop's allowances.
    pub is_supplied: bool,
    /// How much of what it has to spare along the first side's axis the shop would hold it by.
    usual_grip: f64,
}

/// A block or a bar has the part in its middle, but for its grip.
pub enum StockShape<'a> {
    /// `grip` is more material, on the side by which the first set-up holds it.
    Block {
        block: Block,
        grip: f64,
    },
    Bar {
        axis: Axis,
        diameter: f64,
        length: f64,
    },
    Casting {
        solid: Box<Solid<'a>>,
        frame: Frame,
    },
}

impl StockShape<'_> {
    fn usual_grip(&self, allowances: &Allowances) -> f64 {
        match self {
            Self::Block { grip, .. } => allowances.vice_grip.max(*grip),
            Self::Bar { .. } => allowances.chuck_grip,
            Self::Casting { .. } => 0.0,
        }
    }
}

/// How the stock stands at one face of the part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FaceState {
    /// The face lies outside the stock.
    Undersize,
    AtSize,
    /// There is material to cut.
    Oversize,
}

impl<'a> Stock<'a> {
    /// A bar for a part that a lathe can spin, and else a block, with the shop's allowances.
    pub fn sawn(part: &FinishedPart, allowances: &Allowances) -> Self {
        let size = size_of_part(part);
        let both_sides = 2.0 * allowances.allowance;
        let shape = match part.turning_axis {
            None => StockShape::Block {
                block: Block { frame: part.frame, size: size.add_scalar(both_sides) },
                grip: allowances.vice_grip.max((GRIP_IN_HEIGHTS * part.length(&part.first_up)).floor()),
            },
            Some(axis) => {
                let step = allowances.bar_step.max(FINEST_BAR_STEP);
                let diameter = ((size.x + allowances.allowance - AT_SIZE) / step).ceil() * step;
                StockShape::Bar { axis, diameter, length: size.z + both_sides + allowances.chuck_grip }
            }
        };
        Self { usual_grip: shape.usual_grip(allowances), shape, is_supplied: false }
    }

    /// The caller's stock, laid around the part.
    pub fn supplied(
        part: &FinishedPart,
        supplied: SuppliedStock<'a>,
        allowances: &Allowances,
    ) -> Result<Self, UnfitStock> {
        let too_small = UnfitStock::TooSmall { part: size_of_part(part).into() };
        let shape = match supplied {
            SuppliedStock::Block(sides) => block_around(part, sides).ok_or(too_small)?,
            SuppliedStock::Bar { diameter, length } => bar_around(part, diameter, length).ok_or(too_small)?,
            SuppliedStock::Casting(body) => {
                StockShape::Casting { solid: Box::new(Solid::new(body)), frame: part.frame }
            }
        };
        let stock = Self { usual_grip: shape.usual_grip(allowances), shape, is_supplied: true };
        if stock.form() == StockForm::Casting && stock.misses_most_of(part) {
            return Err(UnfitStock::CastingElsewhere);
        }
        Ok(stock)
    }

    fn misses_most_of(&self, part: &FinishedPart) -> bool {
        let probes = part.work.nodes().step_by(part.work.nodes().count().div_ceil(CASTING_PROBES).max(1));
        let outside = probes.clone().filter(|&node| self.allowance_on(part, node).is_none());
        2 * outside.count() > probes.count()
    }

    pub fn form(&self) -> StockForm {
        match self.shape {
            StockShape::Block { .. } => StockForm::Block,
            StockShape::Bar { .. } => StockForm::Bar,
            StockShape::Casting { .. } => StockForm::Casting,
        }
    }

    /// With a block's grip along `first_up`, the side that is up in the first set-up.
    pub fn size(&self, first_up: &Vector) -> Vector {
        match &self.shape {
            StockShape::Block { block, grip } => {
                block.size + Vector::ith(block.frame.local_vector(first_up).iamax(), *grip)
            }
            StockShape::Bar { diameter, length, .. } => Vector::new(*diameter, *diameter, *length),
            StockShape::Casting { solid, frame } => {
                [frame.x, frame.y, frame.z].map(|axis| solid.whole_extent(&axis).length()).into()
            }
        }
    }

    pub fn volume(&self, first_up: &Vector) -> f64 {
        match &self.shape {
            StockShape::Block { .. } => self.size(first_up).product(),
            StockShape::Bar { .. } => self.size(first_up).product() * PI / 4.0,
            StockShape::Casting { solid, .. } => solid.volume(),
        }
    }

    /// What it has beyond the part along the first side's axis: on that side, and on the other.
    fn spare(&self, part: &FinishedPart) -> [f64; 2] {
        let up = &part.first_up;
        let length = match &self.shape {
            StockShape::Block { block, grip } => 2.0 * block.reach(up) + grip,
            StockShape::Bar { axis, length, .. } if parallel(&axis.direction, up) => *length,
            StockShape::Bar { .. } | StockShape::Casting { .. } => return [0.0; 2],
        };
        let spare = (length - part.length(up)).max(0.0);
        let faced = ((spare - self.usual_grip) / 2.0).max(LEAST_FACING).min(spare / 2.0);
        [faced, spare - faced]
    }

    /// Whether it can be held below the part, while all of the outside is cut.
    pub fn has_grip(&self, part: &FinishedPart) -> bool {
        self.spare(part)[1] >= LEAST_GRIP
    }

    /// As it lies around the part.
    pub fn facets(&self, part: &FinishedPart) -> Facets {
        let [faced, held] = self.spare(part);
        let shift = part.first_up * (faced - held) / 2.0;
        let about_middle = |length: f64| Span::new(-length / 2.0, length / 2.0);
        let mut solids = PlainSolids::default();
        match &self.shape {
            StockShape::Block { block, .. } => {
                let frame = Frame { origin: block.frame.origin + shift, ..block.frame };
                solids.add_box(&frame, <[f64; 3]>::from(self.size(&part.first_up)).map(about_middle));
            }
            StockShape::Bar { axis, diameter, length } => {
                let axis = Axis::new(axis.origin + shift, axis.direction);
                solids.add_tube(axis, Span::new(0.0, diameter / 2.0), about_middle(*length), BAR_SIDES);
            }
            StockShape::Casting { solid, .. } => return Facets::of_body(solid.body, part.work.cancel),
        }
        solids.into_facets()
    }

    /// The volume that is cut away to leave the part.
    pub fn waste(&self, part: &FinishedPart) -> f64 {
        self.volume(&part.first_up) - part.work.solid.volume()
    }

    /// The section that a saw cuts for each part.
    pub fn sawn_area(&self, first_up: &Vector) -> Option<f64> {
        match self.shape {
            StockShape::Block { .. } => {
                let size = self.size(first_up);
                Some(size.product() / size.max())
            }
            StockShape::Bar { diameter, .. } => Some(PI / 4.0 * diameter * diameter),
            StockShape::Casting { .. } => None,
        }
    }

    pub fn state_of(&self, part: &FinishedPart, node: NodeId) -> FaceState {
        // What a saw leaves is not a surface of the part, even in a shop that allows nothing for it.
        if !self.is_supplied {
            return FaceState::Oversize;
        }
        match self.allowance_on(part, node) {
            None => FaceState::Undersize,
            Some(0.0) => FaceState::AtSize,
            Some(_) => FaceState::Oversize,
        }
    }

    /// The thickest material over a face: zero where the stock is at size, and none where it falls short.
    pub fn allowance_on(&self, part: &FinishedPart, node: NodeId) -> Option<f64> {
        let middle = [part.work.inner_sample(node)];
        let is_even = part.work.plane(node).is_some() && self.form() != StockForm::Casting;
        let samples = if is_even { &middle } else { part.work.spread_samples(node) };
        let depths = samples.iter().map(|sample| self.depth_of(sample)).collect::<Option<Vec<_>>>()?;
        least(depths, |depth| -depth).map(|depth| if depth < AT_SIZE { 0.0 } else { depth })
    }

    /// How far under the stock's skin a point of the part lies. None if it is outside a casting.
    fn depth_of(&self, Sample { point, normal }: &Sample) -> Option<f64> {
        match &self.shape {
            StockShape::Block { block, .. } => Some((block.size / 2.0 - block.frame.local(point).abs()).min()),
            StockShape::Bar { axis, diameter, length } => {
                Some((diameter / 2.0 - axis.distance(point)).min(length / 2.0 - axis.height(point).abs()))
            }
            StockShape::Casting { solid, .. } => {
                // The ray starts inside the part, so that it still meets the casting's skin at a face that is as cast.
                let inside = point - normal * 2.0 * AT_SIZE;
                let exit =
                    solid.cast(Axis::new(inside, *normal), f64::INFINITY).filter(|hit| hit.normal.dot(normal) > 0.0)?;
                Some(exit.distance - 2.0 * AT_SIZE)
            }
        }
    }
}

/// Along the axes of the part's frame.
fn size_of_part(part: &FinishedPart) -> Vector {
    match part.recognition.stock {
        sidecad_features::Stock::Block(block) => block.size,
        sidecad_features::Stock::Bar { diameter, length, .. } => Vector::new(diameter, diameter, length),
    }
}

/// With its shortest side along the part's shortest, and its longest along the part's longest.
fn block_around<'a>(part: &FinishedPart, mut sides: [f64; 3]) -> Option<StockShape<'a>> {
    let size = size_of_part(part);
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| size[a].total_cmp(&size[b]));
    sides.sort_by(f64::total_cmp);
    let mut block = Block { frame: part.frame, size };
    for (axis, side) in axes.into_iter().zip(sides) {
        block.size[axis] = side;
    }
    ((block.size - size).min() > -AT_SIZE).then_some(StockShape::Block { block, grip: 0.0 })
}

/// Along a round part's own axis, or along the first axis of a prismatic part about which its diagonal fits.
fn bar_around<'a>(part: &FinishedPart, diameter: f64, length: f64) -> Option<StockShape<'a>> {
    let Frame { origin, x, y, z } = part.frame;
    let size = size_of_part(part);
    let fits = |across: f64, along: f64| along < length + AT_SIZE && across < diameter + AT_SIZE;
    let direction = if part.turning_axis.is_some() {
        fits(size.x, size.z).then_some(z)?
    } else {
        let diagonal = |axis: usize| (size.norm_squared() - size[axis].powi(2)).sqrt();
        [x, y, z][(0..3).find(|&axis| fits(diagonal(axis), size[axis]))?]
    };
    Some(StockShape::Bar { axis: Axis::new(origin, direction), diameter, length })
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Part;

    use super::SuppliedStock;
    use crate::testing::{Case, drilled, shaft};

    /// `expected` is the form, the size and how many features the stock has already, or else the refusal.
    #[track_caller]
    fn check(part: &Part, stock: Option<SuppliedStock<'static>>, expected: &str) {
        let mut case = Case::new(part);
        case.stock = stock;
        let outcome = match case.plan() {
            Ok(plan) => {
                let size = plan.stock.size.map(f64::round);
                format!("{} {size:?} with {}", plan.stock.form.name(), plan.notes.as_supplied.len())
            }
            Err(failure) => failure.to_string(),
        };
        assert_eq!(outcome, expected);
    }

    #[test]
    fn sawn_stock_has_the_shops_allowances_and_a_grip() {
        check(&drilled(8.0), None, "block [104.0, 64.0, 28.0] with 0");
        check(&shaft(60.0), None, "bar [35.0, 35.0, 84.0] with 0");
    }

    #[test]
    fn supplied_stock_is_turned_to_fit_and_may_be_at_size() {
        let block = |sides| Some(SuppliedStock::Block(sides));
        check(&drilled(8.0), block([20.0, 100.0, 60.0]), "block [100.0, 60.0, 20.0] with 6");
        check(&drilled(8.0), block([100.0, 60.0, 25.0]), "block [100.0, 60.0, 25.0] with 4");
        check(&drilled(8.0), block([100.0, 60.0, 19.0]), "the stock is too small for a part of 100 × 60 × 20 mm");
    }
}
