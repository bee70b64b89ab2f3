//! What every rule knows of the part as a whole.

use std::f64::consts::TAU;

use sidecad_brep::geometry::{Axis, Frame, Vector, parallel, perpendicular};
use sidecad_brep::model::NodeId;
use sidecad_space::{Workpiece, footprint, footprint_along};

use crate::stock::Block;

/// Radians from which a wall goes all the way round. It allows for the chords that its edges are measured by.
pub const WHOLE_TURN: f64 = TAU - 0.01;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// The plain view, with no blends and no draft.
    pub work: &'a Workpiece<'a>,
    pub drawn: &'a Workpiece<'a>,
    /// The box along the directions that the part was drawn in. Where the rules speak of the stock, they mean this.
    pub envelope: Block,
    /// The main axis of a turned part.
    pub turning_axis: Option<Axis>,
}

impl Context<'_> {
    /// Whether the body is a plate, with this direction square to it.
    pub fn is_plate_along(&self, up: &Vector) -> bool {
        /// The thickest plate, as a share of its width.
        const PLATE: f64 = 0.35;
        parallel(up, &self.envelope.frame.z) && self.envelope.size.z < PLATE * self.envelope.size.y
    }

    /// One of the stock's directions that is square to this one.
    pub fn along_stock(&self, up: &Vector) -> Option<Vector> {
        self.envelope.axes().into_iter().find(|axis| perpendicular(axis, up))
    }

    /// The box around faces of a free shape. Their largest wall may be askew, and a box along the stock smaller.
    pub fn footprint(&self, nodes: &[NodeId], up: &Vector) -> (Frame, [f64; 3]) {
        let sides = Vec::from_iter(self.along_stock(up).into_iter().chain([footprint(self.work, nodes, up).0.x]));
        footprint_along(self.work, nodes, up, &sides)
    }

    /// For a rule that must see the blends.
    pub fn as_drawn(&self) -> Self {
        Self { work: self.drawn, ..*self }
    }
}
