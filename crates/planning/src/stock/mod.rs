//! What a machined part is made from, and how much of it lies over each face.

mod finish;
mod prism;

pub use finish::Finish;
pub use prism::Prism;
use sidecad_brep::geometry::{Axis, Frame, Span, Vector, least, parallel};
use sidecad_brep::model::{NodeId, Solid};
use sidecad_features::Block;
use sidecad_space::{Facets, PlainSolids, Sample};

use crate::part::FinishedPart;
use crate::shop::{FixtureKind, Shop};

/// Millimetres. Stock that is within this of a size has that size, and leaves nothing to cut.
pub const AT_SIZE: f64 = 0.02;
/// Millimetres: the least that is faced off the first side, and the least that counts as a grip.
const LEAST_FACING: f64 = 0.5;
const LEAST_GRIP: f64 = 3.0;

pub struct Stock<'a> {
    pub shape: StockShape<'a>,
    /// Whether it is the caller's own piece, and not one that the shop buys.
    pub is_supplied: bool,
    /// How much of what it has to spare along the first side's axis the shop would hold it by.
    usual_grip: f64,
    /// The most that is faced off the first side. The rest goes to the grip.
    most_faced: f64,
}

/// A block or a bar has the part in its middle, until it is moved to leave a grip.
pub enum StockShape<'a> {
    Block(Block),
    /// Round, hexagonal or hollow, and along the turning axis if the part has one.
    Bar(Prism),
    /// A plate that is cut to the part's outline, or a section that is sawn to its length.
    Cut(Prism),
    Casting(Box<Solid<'a>>),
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
    /// With so much for the jaws, and for facing the first side.
    pub fn bought(shape: StockShape<'a>, grip: f64, faced: f64) -> Self {
        Self { shape, is_supplied: false, usual_grip: grip, most_faced: faced }
    }

    pub fn supplied(shape: StockShape<'a>, grip: f64) -> Self {
        Self { shape, is_supplied: true, usual_grip: grip, most_faced: f64::INFINITY }
    }

    /// Whether it was bought with more for the jaws.
    pub fn is_gripped(&self) -> bool {
        self.usual_grip > 0.0
    }

    pub fn is_block(&self) -> bool {
        matches!(self.shape, StockShape::Block(_))
    }

    pub fn is_casting(&self) -> bool {
        matches!(self.shape, StockShape::Casting(_))
    }

    /// Whether it is a bar that is thin enough for some lathe of a shop to feed.
    pub fn can_be_fed(&self, shop: &Shop) -> bool {
        let (StockShape::Bar(bar), false) = (&self.shape, self.is_supplied) else { return false };
        shop.fixtures.iter().any(|it| it.kind == FixtureKind::BarFeed && it.opens_to(bar.diameter()))
    }

    /// Of the box around it, along the axes of a frame.
    pub fn size_along(&self, frame: &Frame) -> Vector {
        let along = |axis: Vector| match &self.shape {
            StockShape::Block(block) => 2.0 * block.reach(&axis),
            StockShape::Bar(prism) | StockShape::Cut(prism) => prism.extent(&axis).length(),
            StockShape::Casting(solid) => solid.whole_extent(&axis).length(),
        };
        [frame.x, frame.y, frame.z].map(along).into()
    }

    pub fn volume(&self) -> f64 {
        match &self.shape {
            StockShape::Block(block) => block.size.product(),
            StockShape::Bar(prism) | StockShape::Cut(prism) => prism.volume(),
            StockShape::Casting(solid) => solid.volume(),
        }
    }

    /// What it has beyond the part along the first side's axis: on that side, and on the other.
    fn spare(&self, part: &FinishedPart) -> [f64; 2] {
        let up = &part.first_up;
        let length = match &self.shape {
            StockShape::Block(block) => 2.0 * block.reach(up),
            StockShape::Bar(bar) if parallel(&bar.frame.z, up) => bar.extent(up).length(),
            StockShape::Bar(_) | StockShape::Cut(_) | StockShape::Casting(_) => return [0.0; 2],
        };
        let spare = (length - part.length(up)).max(0.0);
        let beyond_grip = spare - self.usual_grip;
        // A rolled side has half the allowance of a sawn one, and gets that before the grip gets any more.
        let least = if self.is_supplied { 0.0 } else { beyond_grip.min(self.most_faced / 2.0) };
        let faced = (beyond_grip / 2.0).max(least).min(self.most_faced).max(LEAST_FACING).min(spare / 2.0);
        [faced, spare - faced]
    }

    /// Whether it can be held below the part, while all of the outside is cut.
    pub fn has_grip(&self, part: &FinishedPart) -> bool {
        self.spare(part)[1] >= LEAST_GRIP
    }

    /// As it lies around the part.
    pub fn facets(&self, part: &FinishedPart) -> Facets {
        let [faced, held] = self.spare(part);
        let shifted = |frame: &Frame| Frame { origin: frame.origin + part.first_up * (faced - held) / 2.0, ..*frame };
        let mut solids = PlainSolids::default();
        match &self.shape {
            StockShape::Block(Block { frame, size }) => {
                solids.add_box(&shifted(frame), <[f64; 3]>::from(size / 2.0).map(|half| Span::new(-half, half)));
            }
            StockShape::Bar(prism) | StockShape::Cut(prism) => {
                solids.add_prism(&shifted(&prism.frame), &prism.outline, |place| prism.heights_at(place));
            }
            StockShape::Casting(solid) => return Facets::of_body(solid.body, part.work.cancel),
        }
        solids.into_facets()
    }

    /// The radius that is open right through it about an axis, as in a tube.
    pub fn opening_at(&self, axis: &Axis) -> Option<f64> {
        match &self.shape {
            StockShape::Bar(prism) | StockShape::Cut(prism) => prism.opening_at(axis),
            StockShape::Block(_) | StockShape::Casting(_) => None,
        }
    }

    pub fn state_of(&self, part: &FinishedPart, node: NodeId) -> FaceState {
        match self.allowance_on(part, node) {
            None => FaceState::Undersize,
            Some(0.0) => FaceState::AtSize,
            Some(_) => FaceState::Oversize,
        }
    }

    /// The faces that it has already.
    pub fn faces_at_size(&self, part: &FinishedPart) -> Vec<NodeId> {
        part.work.nodes().filter(|&node| self.state_of(part, node) == FaceState::AtSize).collect()
    }

    /// The thickest material over a face: zero where the stock is at size, and none where it falls short.
    pub fn allowance_on(&self, part: &FinishedPart, node: NodeId) -> Option<f64> {
        let middle = [part.work.inner_sample(node)];
        let is_even = part.work.plane(node).is_some() && !self.is_casting();
        let samples = if is_even { &middle } else { part.work.spread_samples(node) };
        let depths = samples.iter().map(|sample| self.depth_of(part, sample)).collect::<Option<Vec<_>>>()?;
        least(depths, |depth| -depth).map(|depth| if depth < AT_SIZE { 0.0 } else { depth })
    }

    /// How far under the stock's skin a point of the part lies. None if it is outside a casting.
    fn depth_of(&self, part: &FinishedPart, sample @ Sample { point, normal }: &Sample) -> Option<f64> {
        match &self.shape {
            StockShape::Block(block) => Some((block.size / 2.0 - block.frame.local(point).abs()).min()),
            StockShape::Bar(prism) | StockShape::Cut(prism) => {
                Some(prism.depth_of(sample, part.work.facets().tolerance))
            }
            StockShape::Casting(solid) => {
                // The ray starts inside the part, so that it still meets the casting's skin at a face that is as cast.
                let inside = point - normal * 2.0 * AT_SIZE;
                let exit =
                    solid.cast(Axis::new(inside, *normal), f64::INFINITY).filter(|hit| hit.normal.dot(normal) > 0.0)?;
                Some(exit.distance - 2.0 * AT_SIZE)
            }
        }
    }
}
