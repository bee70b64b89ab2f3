//! What filters and expressions can read of an entity.

use sidecad_annotations::ToleranceKind;
use sidecad_base::units::Unit;

use crate::expression::Type;
use crate::graph::Entity::{self, Edge, Face, Loop, Shell, Vertex};
use crate::problem::Problem;

pub const SHAPES: &[&str] = &["plane", "cylinder", "cone", "sphere", "torus", "line", "circle", "ellipse", "free"];
pub const CONVEXITIES: &[&str] = &["convex", "concave", "smooth", "mixed"];
pub const TOLERANCES: &[&str] = &[
    "any",
    "straightness",
    "flatness",
    "roundness",
    "cylindricity",
    "line_profile",
    "surface_profile",
    "parallelism",
    "perpendicularity",
    "angularity",
    "position",
    "concentricity",
    "coaxiality",
    "symmetry",
    "circular_runout",
    "total_runout",
];

macro_rules! attributes {
    ($($variant:ident $name:literal: $type:expr, [$($entity:ident),*], $help:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Attribute {
            $($variant),*
        }

        impl Attribute {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub const fn entities(self) -> &'static [Entity] {
                match self { $(Self::$variant => &[$($entity),*]),* }
            }

            pub fn help(self) -> &'static str {
                match self { $(Self::$variant => $help),* }
            }

            pub(crate) fn value_type(self) -> Type {
                use Type::*;
                match self { $(Self::$variant => $type),* }
            }
        }
    };
}

attributes! {
    Shape "shape": Text(SHAPES), [Face, Loop, Edge], "plane, cylinder, cone, sphere or torus; line, circle or ellipse; or free";
    Hollow "hollow": Flag, [Face], "whether it curves around the air";
    Outer "outer": Flag, [Shell, Loop], "false for a void, and for the rim of an opening or an island";
    Convexity "convexity": Text(CONVEXITIES), [Loop, Edge], "convex, concave or smooth; for a loop also mixed";
    Radius "radius": Number, [Face, Loop, Edge], "mm; a cone's largest, and a torus's tube's";
    Diameter "diameter": Number, [Face, Loop, Edge], "twice the radius";
    SmallDiameter "small_diameter": Number, [Face], "mm; a cone's smallest";
    Length "length": Number, [Face, Loop, Edge], "mm; along a round face's axis, or a flat face's longer side";
    Width "width": Number, [Face], "mm; a flat face's shorter side";
    Perimeter "perimeter": Number, [Face], "mm; of all its loops";
    Area "area": Number, [Shell, Face], "mm²";
    Angle "angle": Number, [Face, Edge], "degrees; a cone's included angle, or how far the faces turn at an edge";
    Sweep "sweep": Number, [Face, Edge], "degrees that an arc goes round, or a cylinder or a cone with all its pieces";
    Faces "faces": Number, [Shell, Vertex], "how many it has or is on";
    Loops "loops": Number, [Face], "how many it has";
    Edges "edges": Number, [Shell, Face, Loop, Vertex], "how many it has or ends";
    X "x": Number, [Face, Loop, Edge, Vertex], "mm; of its centre, in the file's coordinates";
    Y "y": Number, [Face, Loop, Edge, Vertex], "as x";
    Z "z": Number, [Face, Loop, Edge, Vertex], "as x";
    Dx "dx": Number, [Face, Loop, Edge], "of a flat face's normal into the air; or of an axis or a line, with either sign";
    Dy "dy": Number, [Face, Loop, Edge], "as dx";
    Dz "dz": Number, [Face, Loop, Edge], "as dx";
    Kind "kind": Text(&[]), [Face], "of the built-in or taught feature that has it; empty if none does";
    Profile "profile": Text(&[]), [Face], "of that feature";
    Evidence "evidence": Text(&["tested", "inferred", "guessed", ""]), [Face], "for that feature's name";
    Roughness "roughness": Number, [Face], "Ra in µm: its own, or else the part's";
    Grade "grade": Number, [Face], "the finest IT grade of its sizes";
    Tolerance "tolerance": Number, [Face], "mm; its narrowest geometric tolerance";
    Tolerances "tolerances": Texts(TOLERANCES), [Face], "the kinds of its geometric tolerances, such as flatness";
    Datums "datums": Texts(&[]), [Face], "the labels of the datums that it is part of";
    Thread "thread": Text(&[]), [Face], "such as M6x1; empty if it has none";
    Material "material": Text(&[]), [Shell, Face], "the part's; empty if none is stated";
}

impl Attribute {
    pub(crate) fn named(name: &str, entity: Entity) -> Result<Self, Problem> {
        let own = Self::ALL.iter().copied().filter(|attribute| attribute.entities().contains(&entity));
        own.clone().find(|attribute| attribute.name() == name).ok_or_else(|| {
            if Self::ALL.iter().any(|attribute| attribute.name() == name) {
                Problem::new(format!("{} have no `{name}`", entity.plural()))
            } else {
                Problem::unknown("attribute or parameter", name, own.map(Self::name))
            }
        })
    }

    pub(crate) fn unit(self) -> Unit {
        use Attribute::*;
        match self {
            Radius | Diameter | SmallDiameter | Length | Width | Perimeter | X | Y | Z | Tolerance => Unit::Millimetre,
            Area => Unit::SquareMillimetre,
            Angle | Sweep => Unit::Degree,
            Roughness => Unit::Micrometre,
            Faces | Loops | Edges | Dx | Dy | Dz | Grade => Unit::Number,
            // These are not numbers, so no measure reads them.
            Shape | Hollow | Outer | Convexity | Kind | Profile | Evidence | Tolerances | Datums | Thread
            | Material => Unit::Number,
        }
    }

    pub(crate) fn needs_features(self) -> bool {
        matches!(self, Self::Kind | Self::Profile | Self::Evidence)
    }

    pub(crate) fn needs_annotations(self) -> bool {
        use Attribute::*;
        matches!(self, Roughness | Grade | Tolerance | Tolerances | Datums | Thread | Material)
    }
}

pub fn tolerance_name(kind: ToleranceKind) -> &'static str {
    use ToleranceKind::*;
    match kind {
        Straightness => "straightness",
        Flatness => "flatness",
        Roundness => "roundness",
        Cylindricity => "cylindricity",
        LineProfile => "line_profile",
        SurfaceProfile => "surface_profile",
        Parallelism => "parallelism",
        Perpendicularity => "perpendicularity",
        Angularity => "angularity",
        Position => "position",
        Concentricity => "concentricity",
        Coaxiality => "coaxiality",
        Symmetry => "symmetry",
        CircularRunout => "circular_runout",
        TotalRunout => "total_runout",
    }
}
