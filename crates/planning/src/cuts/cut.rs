//! A cut, and the approaches from which it can be made.

use sidecad_base::units::number;
use sidecad_brep::geometry::{Axis, Point, Span, Vector};
use sidecad_brep::model::NodeId;
use sidecad_features::{Feature, SizeName};
use sidecad_space::{Ring, Workpiece};

use crate::access::Reach;
use crate::shop::Shape;

/// Two directions are on one side of the part if the cosine between them is above this: within 60°.
pub const SAME_SIDE: f64 = 0.5;

/// Some faces of a feature that one kind of tool makes from one side.
#[derive(Clone, Debug)]
pub struct Cut {
    pub shape: Shape,
    pub nodes: Vec<NodeId>,
    /// Any one of them will do.
    pub approaches: Vec<Approach>,
    /// Of a hole, a thread or a groove, whose tool goes along it or circles it.
    pub axis: Option<Axis>,
    /// Of a T-slot or a dovetail, whose tools follow its middle.
    pub slot: Option<Slot>,
    /// Of a cut that is round about an axis: the largest.
    pub diameter: Option<f64>,
    /// Of a hole's diameter, where the drawing gives them. They need not hold the diameter that is drawn.
    pub limits: Option<Span>,
    /// Of a hole, a bore or a thread, along its axis.
    pub depth: Option<f64>,
    /// Of a bore: the material between its wall and that of the hole that is there before it.
    pub radial_stock: Option<f64>,
    /// Of a groove or an undercut.
    pub recess: Option<Recess>,
    pub thread: Option<ThreadSpec>,
    /// Whether material stands all around it, so that a wire has nowhere to come in from.
    pub is_enclosed: bool,
    /// Whether it takes only what another cut's tool leaves in sharp corners.
    pub is_corners: bool,
    /// Whether it takes only what a larger cutter leaves in its corners and necks.
    pub is_rest: bool,
    pub area: f64,
    /// What it removes. At first this is only the feature's own volume; its share of the stock is added later.
    pub volume: f64,
    /// The cuts of the same feature that it starts from, by index.
    pub after: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// Of the line along the middle of its floor.
    pub ends: [Point; 2],
    pub width: f64,
}

/// The section that a tool is plunged into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recess {
    /// Along the plunge.
    pub depth: f64,
    pub width: f64,
}

#[derive(Clone, Debug)]
pub struct ThreadSpec {
    pub designation: String,
    pub pitch: f64,
    pub is_internal: bool,
    /// Whether it stops short of the end of its cylinder.
    pub is_partial: bool,
}

/// One direction from which a cut can be made, and what that asks of the tool.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    /// Toward the tool. For a turned cut, the end of the part that is out of the chuck.
    pub direction: Vector,
    /// Whether the part spins.
    pub is_turned: bool,
    pub geometry: Geometry,
    pub reach: Reach,
    /// The largest diameter that gets in: infinite on the outside of the part. Of teeth, it is the way that is free
    /// beyond their far end.
    pub room: f64,
    /// The largest pointed tool that comes down to a hole's mouth. Of teeth, it is the way before their near end.
    pub mouth_room: f64,
    /// The diameter of the tightest inside corner that is to be left: infinite for none, and zero where it must be sharp.
    pub corner_diameter: f64,
    /// Whether it has an inside corner that no cutter leaves as it is drawn.
    pub is_drawn_sharp: bool,
    /// Whether a wire can pass right along its walls.
    pub is_through: bool,
}

/// What the faces look like from the tool. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Geometry {
    /// A floor with nothing rising from it.
    OpenFloor,
    /// Floors and upright walls.
    Prismatic,
    /// Slopes of one angle.
    Bevel { included_angle: f64 },
    /// Any slopes. A ball cannot leave the sharp edge in which some meet a floor or a wall.
    Sculpted { has_sharp_foot: bool },
    /// A cylinder about the tool's axis.
    Round(Bottom),
    /// Hidden from straight above. A dovetail has an angle between its wall and its floor.
    Hidden { dovetail_angle: Option<f64> },
}

/// How a hole ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bottom {
    Open,
    Flat,
    DrillPoint,
}

/// Why a feature has no cuts.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Obstacle {
    #[error("no tool reaches these faces from any side")]
    Unreachable(Vec<NodeId>),
    /// A note puts a thread on a cylinder of another size.
    #[error("a thread {designation} cannot be cut on Ø{}", number(*.diameter, 3))]
    ThreadMisfit { designation: String, diameter: f64 },
    #[error("a thread {} deep cannot be cut in a hole that is {} deep", number(*.depth, 2), number(*.hole, 2))]
    ThreadTooDeep { depth: f64, hole: f64 },
    #[error("its `{}` is not known, and its cut depends on that", .0.name())]
    Unmeasured(SizeName),
}

impl Cut {
    pub(super) fn new(work: &Workpiece, shape: Shape, nodes: Vec<NodeId>, approaches: Vec<Approach>) -> Self {
        let area = nodes.iter().map(|&node| work.area(node)).sum();
        Self {
            shape,
            nodes,
            approaches,
            axis: None,
            slot: None,
            diameter: None,
            limits: None,
            depth: None,
            radial_stock: None,
            recess: None,
            thread: None,
            is_enclosed: false,
            is_corners: false,
            is_rest: false,
            area,
            volume: 0.0,
            after: Vec::new(),
        }
    }

    /// Whether it has an inside corner that no cutter leaves, from whichever side it comes.
    pub fn has_sharp_corner(&self) -> bool {
        self.approaches.iter().all(Approach::has_sharp_corner)
    }

    /// The diameter at its mouth, if it is the cone at the end of a hole.
    pub fn countersink(&self, work: &Workpiece) -> Option<f64> {
        let axis =
            work.own_axis(*self.nodes.first()?).filter(|_| self.shape == Shape::Chamfer && !self.after.is_empty())?;
        let cones = self.nodes.iter().map(|&node| work.ring(node, &axis).filter(|ring| ring.is_inward()));
        Some(2.0 * Ring::largest_radius(&cones.collect::<Option<Vec<_>>>()?))
    }

    pub fn can_be_made_from(&self, side: &Vector) -> bool {
        self.approaches.iter().any(|approach| approach.direction.dot(side) > SAME_SIDE)
    }
}

impl Approach {
    /// With the part at rest, and no limit on the tool's diameter.
    pub(super) fn new(direction: Vector, geometry: Geometry, reach: Reach) -> Self {
        Self {
            direction,
            is_turned: false,
            geometry,
            reach,
            room: f64::INFINITY,
            mouth_room: f64::INFINITY,
            corner_diameter: f64::INFINITY,
            is_drawn_sharp: false,
            is_through: false,
        }
    }

    pub fn has_sharp_corner(&self) -> bool {
        self.is_drawn_sharp
    }

    /// The diameter of the largest cutter that gets in, and into every corner.
    pub fn largest_cutter(&self) -> f64 {
        self.room.min(self.corner_diameter)
    }
}

/// A size without which a feature cannot be cut.
pub(super) fn size_of(feature: &Feature, name: SizeName) -> Result<f64, Obstacle> {
    feature.find_size(&name).map(|size| size.value).ok_or(Obstacle::Unmeasured(name))
}
