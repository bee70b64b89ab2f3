//! Machining schemes: the chains of steps, such as "drill and ream", that bring a shape to some accuracy and finish.

use serde::Deserialize;

use super::materials::Group;
use super::tools::ToolKind;

/// What a cut makes. Schemes are listed for these, so that they serve every kind of feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Plane,
    /// Walls and floors.
    Profile,
    /// Blends and other slopes that are left when the bulk is gone.
    Surface,
    Chamfer,
    Undercut,
    Hole,
    /// A wider stage of a hole.
    Bore,
    Thread,
    /// What a lathe leaves on the outside.
    Outside,
    Groove,
    /// A whole ring of teeth.
    Teeth,
    /// In a bore.
    Keyway,
    /// The corners of a hexagon or a square, around a drilled hole.
    Socket,
    Slit,
    Lettering,
}

impl Shape {
    /// As in a shop's file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plane => "plane",
            Self::Profile => "profile",
            Self::Surface => "surface",
            Self::Chamfer => "chamfer",
            Self::Undercut => "undercut",
            Self::Hole => "hole",
            Self::Bore => "bore",
            Self::Thread => "thread",
            Self::Outside => "outside",
            Self::Groove => "groove",
            Self::Teeth => "teeth",
            Self::Keyway => "keyway",
            Self::Socket => "socket",
            Self::Slit => "slit",
            Self::Lettering => "lettering",
        }
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scheme {
    pub name: String,
    /// The names of shapes, and of kinds of feature.
    #[serde(rename = "for")]
    pub applies_to: Vec<String>,
    #[serde(default)]
    pub groups: Vec<Group>,
    /// Whether it is tried only where no other scheme can be used.
    #[serde(default)]
    pub last_resort: bool,
    /// The IT grades and the roughness that it is meant for, the finer first.
    pub grades: [u8; 2],
    pub roughness: [f64; 2],
    /// The narrowest geometric tolerance that it holds.
    #[serde(default)]
    pub zone: f64,
    pub steps: Vec<Step>,
}

impl Scheme {
    /// Whether some step of it can only be done by EDM.
    pub fn erodes(&self) -> bool {
        self.steps.iter().any(|step| step.tools.iter().all(|tool| matches!(tool, ToolKind::Wire | ToolKind::Electrode)))
    }

    pub fn is_for(&self, shape_or_kind: &str) -> bool {
        self.applies_to.iter().any(|name| name == shape_or_kind)
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub name: String,
    /// From [`Self::ROUGHING`] through semi-finishing and finishing to [`Self::FINE_FINISHING`].
    pub stage: u8,
    /// Any one of these does it.
    pub tools: Vec<ToolKind>,
    /// The least and the most that it leaves on the surface.
    #[serde(default)]
    pub leave: [f64; 2],
}

impl Step {
    pub const ROUGHING: u8 = 1;
    pub const FINISHING: u8 = 3;
    pub const FINE_FINISHING: u8 = 4;

    pub fn cuts_to_size(&self) -> bool {
        self.leave[0] == 0.0
    }
}
