//! The two things that are compared.

use std::sync::Arc;

use sidecad_brep::geometry::{Frame, Point, Span};
use sidecad_brep::model::{Body, Face, Model, NodeId, Solid};
use sidecad_features::{Recognition, Stock};

use crate::measures::{BodyMeasures, FaceMeasures};
use crate::pose::{Pose, inverse};

/// The two sides of a comparison, as places in an array.
pub const REFERENCE: usize = 0;
pub const TARGET: usize = 1;
pub const SIDES: [usize; 2] = [REFERENCE, TARGET];

/// One of a model's bodies, and one of that body's logical faces.
pub type BodyFace = (usize, NodeId);

/// A model with what is known of each of its bodies.
pub struct Subject {
    pub model: Arc<Model>,
    pub features: Vec<Arc<Recognition>>,
    pub measures: Vec<Arc<BodyMeasures>>,
}

/// One body of a subject.
pub struct ComparedBody<'a> {
    /// Among its model's bodies.
    pub index: usize,
    pub brep: &'a Body,
    pub recognition: &'a Recognition,
    pub measures: &'a BodyMeasures,
    pub solid: Solid<'a>,
}

impl Subject {
    pub(crate) fn body(&self, index: usize) -> ComparedBody<'_> {
        let brep = &self.model.bodies[index];
        let measures = self.measures_of(index);
        ComparedBody { index, brep, recognition: &self.features[index], measures, solid: Solid::new(brep) }
    }

    /// The one closed body, if there is one alone and it stands in one place. Loose surfaces may be beside it.
    pub fn lone_solid(&self) -> Option<usize> {
        let mut closed = (0..self.model.bodies.len()).filter(|&body| self.model.bodies[body].is_closed());
        closed.next().filter(|&body| closed.next().is_none() && self.model.part_of(body).instances.len() == 1)
    }

    /// Of all instances of its bodies but the construction surfaces. None if one of those is open.
    pub(crate) fn volume(&self) -> Option<f64> {
        let of_all = |body| Some(self.body(body).volume()? * self.model.part_of(body).instances.len() as f64);
        (0..self.model.bodies.len()).filter(|&body| !is_loose(&self.model, body)).map(of_all).sum()
    }

    pub(crate) fn measures_of(&self, body: usize) -> &BodyMeasures {
        &self.measures[body]
    }
}

impl<'a> ComparedBody<'a> {
    pub fn face(&self, node: NodeId) -> &'a FaceMeasures {
        &self.measures.faces[node]
    }

    /// Once for each edge that they share with it.
    pub fn neighbours(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + use<'a> {
        self.brep.graph.nodes[node].sides().filter_map(|side| side.neighbour)
    }

    /// Those of its stock, at the middle of that. A block's x is its longest and its z its shortest; a bar lies along x.
    pub fn axes(&self) -> Frame {
        match self.recognition.stock {
            Stock::Block(block) => block.frame,
            Stock::Bar { axis, .. } => Frame::new(axis.origin, Frame::along(axis).x, axis.direction),
        }
    }

    /// What it spans along some axes from the origin of coordinates, when it is put in a place.
    pub fn spans(&self, place: &Pose, axes: &Frame) -> [Span; 3] {
        [axes.x, axes.y, axes.z].map(|axis| {
            let (span, offset) =
                (self.solid.whole_extent(&(inverse(place) * axis)), (place * Point::origin()).coords.dot(&axis));
            Span::new(span.low + offset, span.high + offset)
        })
    }

    pub fn area(&self, node: NodeId) -> f64 {
        self.brep.graph.faces_of([node]).map(|face| self.solid.area(face)).sum()
    }

    /// None if it is open.
    pub fn volume(&self) -> Option<f64> {
        self.measures.volume(&self.solid)
    }

    /// The first of the file's faces that make a logical one. They all have the same surface.
    pub fn first_piece(&self, node: NodeId) -> &'a Face {
        &self.brep.faces[self.brep.graph.nodes[node].faces[0]]
    }
}

/// Whether a body is a surface beside a part's others, such as a datum target. It has no material to add or remove.
pub fn is_loose(model: &Model, body: usize) -> bool {
    model.part_of(body).bodies.len() > 1 && !model.bodies[body].is_closed()
}
