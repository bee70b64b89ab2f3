//! What is said about one feature.

use sidecad_brep::geometry::{Frame, Span, Vector};
use sidecad_brep::model::{Body, NodeId};

use crate::kind::Kind;
use crate::profile::{Profile, Trait};
use crate::size::{Size, SizeName};

sidecad_brep::ids! {
    /// One of a body's features.
    FeatureId
}

/// What a face is to its feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Wall,
    /// What the tool's end leaves: a floor, a shoulder or a drill point.
    Floor,
    Blend,
    /// The cone or the round at a hole's mouth.
    Mouth,
    /// The top of a boss or a rib.
    Top,
    /// One of a sheet's two sides.
    Skin,
    /// A cut through a sheet.
    Edge,
}

/// How far the shape bears a name out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// A test of the shape supports it, and no other.
    Tested,
    /// It is the likeliest of several readings, or a part of the shape had to be supposed.
    Inferred,
    /// No test supports it. The faces are only known to be reachable, or were what a search had left over.
    Guessed,
}

impl Evidence {
    /// As queries spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tested => "tested",
            Self::Inferred => "inferred",
            Self::Guessed => "guessed",
        }
    }
}

/// One physical feature, however the exporter or a crossing feature split its faces.
#[derive(Clone, Debug)]
pub struct Feature {
    pub kind: Kind,
    pub profile: Profile,
    pub evidence: Evidence,
    /// The classes that a flange is in, or that a slot is a keyway.
    pub traits: Vec<Trait>,
    /// Whether it is open at both ends.
    pub through: bool,
    /// Whether the faces of a user's own kind make a hole. See [`Self::is_hole`].
    pub is_shaped_as_hole: bool,
    pub faces: Vec<(NodeId, Role)>,
    /// The origin is at the middle of the mouth, z points out of it, and x runs along the length.
    pub frame: Frame,
    pub sizes: Vec<Size>,
    /// From the feature toward each place that a tool can come from.
    pub approaches: Vec<Vector>,
    /// What a tool removes, as if no other feature crossed this one. Zero where it depends on the stock.
    pub volume: f64,
    /// The box around the faces, in `frame`.
    pub extent: [Span; 3],
    /// A face of its parent, where the rule that found it knows one.
    pub starts_on: Option<NodeId>,
    /// The feature that this one starts on.
    pub parent: Option<FeatureId>,
    /// The features that share an edge with it, other than the stock's faces.
    pub meets: Vec<FeatureId>,
    /// Other interpretations of the same faces.
    pub alternatives: Vec<Feature>,
}

impl Feature {
    pub fn new(kind: Kind, frame: Frame) -> Self {
        Self {
            through: kind.is_through(),
            is_shaped_as_hole: false,
            kind,
            profile: Profile::Plain,
            evidence: Evidence::Tested,
            faces: Vec::new(),
            frame,
            sizes: Vec::new(),
            approaches: Vec::new(),
            volume: 0.0,
            extent: [Span::EMPTY; 3],
            traits: Vec::new(),
            starts_on: None,
            parent: None,
            meets: Vec::new(),
            alternatives: Vec::new(),
        }
    }

    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Adds faces, all in one role.
    pub fn with(mut self, role: Role, nodes: impl IntoIterator<Item = NodeId>) -> Self {
        self.faces.extend(nodes.into_iter().map(|node| (node, role)));
        self
    }

    /// Adds a size in its name's unit, unless the value is absent or not a number.
    pub fn with_size(mut self, name: SizeName, value: impl Into<Option<f64>>) -> Self {
        self.add_size(name, value);
        self
    }

    /// As [`Self::with_size`]. It takes the place of any size of that name.
    pub(crate) fn add_size(&mut self, name: SizeName, value: impl Into<Option<f64>>) {
        if let Some(size) = value.into().and_then(|value| Size::measured(name, value)) {
            self.sizes.retain(|known| known.name != size.name);
            self.sizes.push(size);
        }
    }

    pub fn known_as(self, evidence: Evidence) -> Self {
        Self { evidence, ..self }
    }

    pub fn starting_on(self, node: NodeId) -> Self {
        Self { starts_on: Some(node), ..self }
    }

    pub fn removing(self, volume: f64) -> Self {
        Self { volume: volume.max(0.0), ..self }
    }

    pub fn reached_from(self, approaches: impl IntoIterator<Item = Vector>) -> Self {
        Self { approaches: approaches.into_iter().collect(), ..self }
    }

    /// What callers know it by: its kind, its body's index, and its lowest-numbered face, which no other feature has.
    pub fn public_id(&self, index: usize, body: &Body) -> String {
        let lowest = body.graph.faces_of(self.nodes()).map(|face| body.faces[face].origin.entity).min();
        format!("{}-{index}-{}", self.kind.name(), lowest.unwrap_or_default())
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.faces.iter().map(|&(node, _)| node)
    }

    pub fn size(&self, name: SizeName) -> Option<f64> {
        self.find_size(&name).map(|size| size.value)
    }

    pub fn find_size(&self, name: &SizeName) -> Option<&Size> {
        self.sizes.iter().find(|size| size.name == *name)
    }

    /// A built-in kind is a hole or not by its row, and a user's own by its shape.
    pub fn is_hole(&self) -> bool {
        self.kind.is_hole() || self.is_shaped_as_hole
    }

    /// The kind whose colour it is drawn in.
    pub fn drawn_as(&self) -> &Kind {
        if self.evidence == Evidence::Guessed { &Kind::Guessed } else { &self.kind }
    }

    /// The one kind that stands for all those that an edit can turn this feature into.
    pub fn family(&self) -> &Kind {
        if self.is_shaped_as_hole { &Kind::ThroughHole } else { self.kind.pairs_as() }
    }
}
