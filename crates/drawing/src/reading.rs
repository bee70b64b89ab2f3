//! What is made of a drawing.

use serde::{Deserialize, Serialize};
use sidecad_annotations::{Annotation, Callout, Topic};

/// It is stored with its drawing, so its fields may only be added to.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Reading {
    /// The body that its faces are of. None for an assembly's, of which only the number and the revision are read.
    pub body: Option<usize>,
    /// Empty where the drawing has none, as is `revision`.
    pub number: String,
    pub revision: String,
    /// The width and the height of each, in millimetres.
    pub pages: Vec<[f64; 2]>,
    pub items: Vec<Item>,
    /// About the drawing as a whole.
    pub warnings: Vec<String>,
    /// Whether it may be another part's, so that its number is not this one's either.
    pub is_in_doubt: bool,
}

/// One callout of a drawing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Item {
    /// From 0.
    pub page: usize,
    /// Left, top, right and bottom, in millimetres from the upper left corner.
    pub bounds: [f64; 4],
    /// As on the drawing.
    pub words: String,
    /// As a layer stores it. None if it is unread.
    pub callout: Option<(Topic, String)>,
    pub verdict: Verdict,
    /// What it is for, or may be for.
    pub targets: Vec<Target>,
    /// How many of the targets it is for.
    pub wanted: usize,
    /// Why it is not sure, or what was changed in taking it over.
    pub remark: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Sure,
    Proposed,
    NoFace,
    Contradicts,
    Unread,
    /// Its faces have another callout, which asks as much.
    Covered,
}

/// With no faces, the whole part.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Target {
    pub faces: Vec<u64>,
}

impl Item {
    pub fn callout(&self) -> Option<Callout> {
        self.callout.as_ref().and_then(|(topic, value)| Callout::read(value, Some(*topic)).ok())
    }

    pub fn one_line(&self) -> String {
        self.words.replace('\n', " ")
    }

    /// What puts it on one of its targets.
    pub fn annotation(&self, target: &Target, body: Option<usize>) -> Annotation {
        let source = format!("`{}` on page {}", self.one_line(), self.page + 1);
        Annotation::on_entities(source, body, &target.faces, Vec::from_iter(self.callout()))
    }
}

impl Reading {
    pub fn sure(&self) -> impl Iterator<Item = (&Item, &Target)> {
        let sure = self.items.iter().filter(|item| item.verdict == Verdict::Sure);
        sure.flat_map(|item| item.targets.iter().map(move |target| (item, target)))
    }
}
