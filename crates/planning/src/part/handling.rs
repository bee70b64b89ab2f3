//! What the planner makes of each way of cutting. This is its only match on [`Cutting`]: a new kind of feature needs no
//! change in this crate, and a new way of cutting needs one row here.

use sidecad_features::{Cutting, Feature};

use crate::shop::Shape;

#[derive(Clone, Copy)]
pub struct Handling {
    pub division: Division,
    pub place: Place,
    pub on_sheet: OnSheet,
}

/// How a feature is divided into cuts.
#[derive(Clone, Copy, PartialEq)]
pub enum Division {
    /// Its faces decide: it is one plane, a hole, a T-slot or a dovetail, or else a milled profile.
    ByShape,
    /// By shape, with no cutter wider than the room between its walls.
    Cavity { is_closed: bool },
    /// By shape. Its first cut is the plain hole, and the seat for a screw's head follows.
    SeatedHole,
    /// All its faces are of one shape, turned or milled.
    Uniform(Shape),
    /// By shape. If it has a corner that no ordinary cutter leaves, each stretch between two outside corners is cut by itself.
    ByStretch,
    /// Each of its planes is a cut.
    ByPlane,
    /// Plunged toward or away from an axis.
    Groove,
    /// A plain cylinder, and then the thread on it.
    Thread,
}

/// Where a feature stands among the others, which decides what it waits for.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// A flat side of the stock.
    Side,
    /// A wall of the outline that is not a side of the stock.
    Contour,
    /// The outside of a round part.
    TurnedOutside,
    /// It takes the sharpness off an edge between other features.
    EdgeBreak,
    /// It is plunged into the outer surfaces beside it.
    Groove,
    /// Anything else that is cut into the part, or left standing on it.
    Inner,
}

/// How a feature of a sheet-metal part is made.
#[derive(Clone, Copy, PartialEq)]
pub enum OnSheet {
    /// The flat pattern tells whether it is cut with the blank, pressed or bent.
    AsDeveloped,
    /// As developed, but by an offset tool where the brake has one.
    Joggled,
    /// Cut with the blank, unless it is too narrow or too fine for that and is machined.
    Pierced,
    /// After bending, with a spindle.
    Machined,
}

impl Handling {
    pub fn of(feature: &Feature) -> Self {
        use Division::{ByShape, Cavity, SeatedHole, Thread, Uniform};
        use OnSheet::{AsDeveloped, Joggled, Machined, Pierced};
        let row = |division, place, on_sheet| Self { division, place, on_sheet };
        match feature.kind.cutting() {
            Cutting::ByShape => row(ByShape, Place::Inner, AsDeveloped),
            Cutting::Faced => row(ByShape, Place::Side, AsDeveloped),
            Cutting::Contoured => row(Division::ByStretch, Place::Contour, AsDeveloped),
            Cutting::Pocketed => row(Cavity { is_closed: true }, Place::Inner, AsDeveloped),
            Cutting::Slotted => row(Cavity { is_closed: false }, Place::Inner, AsDeveloped),
            Cutting::Flatted => row(Division::ByPlane, Place::Inner, AsDeveloped),
            Cutting::Seated => row(SeatedHole, Place::Inner, Machined),
            Cutting::Threaded => row(Thread, Place::Inner, AsDeveloped),
            Cutting::Turned => row(Uniform(Shape::Outside), Place::TurnedOutside, AsDeveloped),
            Cutting::Grooved => row(Division::Groove, Place::Groove, AsDeveloped),
            Cutting::FaceGrooved => row(Uniform(Shape::Groove), Place::Inner, AsDeveloped),
            Cutting::Chamfered => row(Uniform(Shape::Chamfer), Place::EdgeBreak, AsDeveloped),
            Cutting::Blended => row(Uniform(Shape::Surface), Place::EdgeBreak, AsDeveloped),
            Cutting::Pierced => row(ByShape, Place::Inner, Pierced),
            Cutting::Joggled => row(ByShape, Place::Inner, Joggled),
            Cutting::Blanked | Cutting::Bent | Cutting::Pressed | Cutting::Lanced => {
                row(ByShape, Place::Inner, AsDeveloped)
            }
        }
    }

    /// Whether a feature may be a step or a slot, which is open to the side.
    pub fn may_be_open(self) -> bool {
        self.place == Place::Inner && matches!(self.division, Division::ByShape | Division::Cavity { is_closed: false })
    }
}

impl Place {
    pub fn of(feature: &Feature) -> Self {
        Handling::of(feature).place
    }

    /// Whether it is part of the outside, from which the other features are cut.
    pub fn is_outer(self) -> bool {
        matches!(self, Self::Side | Self::Contour | Self::TurnedOutside)
    }
}
