//! One edit of the design, and the ledger of the changed faces that edits have accounted for.

use foldhash::HashMap;
use sidecad_base::units::Units;
use sidecad_brep::geometry::{Point, Vector};

use sidecad_features::FeatureId;

use super::phrases::motion;
use super::scene::SideFace;
use crate::change::Status;

/// What an edit is about. Lines are listed in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    /// That of a sheet.
    Thickness,
    /// A size of the whole part.
    Size,
    /// A feature with a name.
    Feature,
    /// A thick part of a large change of shape.
    Bulk,
    /// Material, or faces that make no feature.
    Shape,
    Hole,
    Edge,
    Lettering,
    /// Next to no material.
    Refitting,
    /// What large changes have beside their main parts. It is worded when all of it is known.
    Remainder,
}

impl Topic {
    /// Whether its edits leave the bulk of a region that they border to another edit.
    pub fn only_dents(self) -> bool {
        self >= Self::Hole
    }
}

#[derive(Clone)]
pub struct Edit {
    pub topic: Topic,
    pub status: Status,
    /// What it is of, which a count may go before: `pocket 44 × 30`.
    pub subject: String,
    /// What became of that, with what joins it to the subject: `: depth 10 → 12`, or ` added`.
    pub predicate: String,
    /// How far it moved, which ends its text. Like edits may have gone different ways.
    pub shift: Option<Vector>,
    /// The feature of the reference that it is of, if it is of one.
    pub feature: Option<FeatureId>,
    /// What it takes along, which comes after that.
    pub with: String,
    /// Whether its words leave so much unsaid that its volume is worth giving.
    pub shows_volume: bool,
    /// Whether it is of faces that are on both sides, and make no feature.
    pub is_move: bool,
    /// None for one of the whole part.
    pub place: Option<Point>,
    /// Toward the side of the part that it opens to or stands on.
    pub side: Option<Vector>,
    pub details: Vec<String>,
    pub faces: Vec<SideFace>,
    /// For one with no faces: the region, between faces that all stayed, that it is of.
    pub region: Option<usize>,
}

impl Edit {
    pub fn new(topic: Topic, status: Status, subject: String, predicate: String, faces: Vec<SideFace>) -> Self {
        let (place, side, shift, region) = (None, None, None, None);
        Self {
            topic,
            status,
            subject,
            predicate,
            shift,
            feature: None,
            with: String::new(),
            shows_volume: false,
            is_move: false,
            place,
            side,
            details: Vec::new(),
            faces,
            region,
        }
    }

    pub fn at(self, place: Point) -> Self {
        Self { place: Some(place), ..self }
    }

    /// Adds how far it moved, unless that is within the tolerance.
    pub fn moved(mut self, shift: Option<Vector>, tolerance: f64) -> Self {
        self.shift = shift.filter(|shift| shift.norm() > tolerance);
        if self.shift.is_some() {
            self.predicate += if self.predicate.is_empty() { " moved " } else { ", moved " };
        }
        self
    }

    /// What like edits have in common.
    pub fn gist(&self, units: Units) -> String {
        self.worded(self.shift.map(|it| units.length(it.norm())).unwrap_or_default())
    }

    pub fn text(&self, units: Units) -> String {
        self.worded(self.shift.map(|it| motion(&it, units)).unwrap_or_default())
    }

    /// With other words after its predicate.
    pub fn worded(&self, motion: String) -> String {
        format!("{}{}{motion}{}", self.subject, self.predicate, self.with)
    }
}

/// No face is in two edits.
#[derive(Default)]
pub struct Ledger {
    pub edits: Vec<Edit>,
    edit_of: HashMap<SideFace, usize>,
}

impl Ledger {
    pub fn is_open(&self, face: SideFace) -> bool {
        !self.edit_of.contains_key(&face)
    }

    pub fn edit_of(&self, face: SideFace) -> Option<usize> {
        self.edit_of.get(&face).copied()
    }

    /// Those of some faces that no edit has yet.
    pub fn open(&self, faces: impl IntoIterator<Item = SideFace>) -> Vec<SideFace> {
        faces.into_iter().filter(|&face| self.is_open(face)).collect()
    }

    /// It gets those of its faces that are open, and is left out if none is.
    pub fn add(&mut self, mut edit: Edit) {
        let faces = self.open(std::mem::take(&mut edit.faces));
        if !faces.is_empty() {
            self.edits.push(edit);
            self.extend(self.edits.len() - 1, faces);
        }
    }

    /// Leaves one edit with no faces.
    pub fn hand_over(&mut self, from: usize, to: usize) {
        let (faces, details) =
            (std::mem::take(&mut self.edits[from].faces), std::mem::take(&mut self.edits[from].details));
        self.edit_of.extend(faces.iter().map(|&face| (face, to)));
        self.edits[to].faces.extend(faces);
        self.edits[to].details.extend(details);
    }

    pub fn extend(&mut self, edit: usize, faces: impl IntoIterator<Item = SideFace>) {
        for face in faces {
            if self.is_open(face) {
                self.edit_of.insert(face, edit);
                self.edits[edit].faces.push(face);
            }
        }
    }
}
