//! One edit of the design, and the ledger of the changed faces that edits have accounted for.

use foldhash::HashMap;
use sidecad_brep::geometry::{Point, Vector};

use super::scene::SideFace;
use crate::change::Status;

/// What an edit is about. Lines are listed in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    /// A size of the whole part.
    Size,
    /// A feature with a name.
    Feature,
    /// Material, or faces that make no feature.
    Shape,
    Hole,
    Edge,
    Lettering,
}

#[derive(Clone)]
pub struct Edit {
    pub topic: Topic,
    pub status: Status,
    /// What it is of, which a count may go before: `pocket 44 × 30`.
    pub subject: String,
    /// What became of that, with what joins it to the subject: `: depth 10 → 12`, or ` added`.
    pub predicate: String,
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
        Self { topic, status, subject, predicate, place: None, side: None, details: Vec::new(), faces, region: None }
    }

    pub fn at(self, place: Point) -> Self {
        Self { place: Some(place), ..self }
    }

    pub fn text(&self) -> String {
        format!("{}{}", self.subject, self.predicate)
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

    pub fn extend(&mut self, edit: usize, faces: impl IntoIterator<Item = SideFace>) {
        for face in faces {
            if self.is_open(face) {
                self.edit_of.insert(face, edit);
                self.edits[edit].faces.push(face);
            }
        }
    }
}
