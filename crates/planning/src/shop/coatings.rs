//! Coatings, and which of them a drawing's note asks for.

use serde::Deserialize;

use super::materials::{Group, Material};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coating {
    pub name: String,
    /// In lower case, each the start of a word.
    words: Vec<String>,
    #[serde(default)]
    groups: Vec<Group>,
    /// The names of the shop's materials that take it; empty for all of its groups.
    #[serde(default)]
    pub(super) materials: Vec<String>,
    /// Of a square metre.
    pub price: f64,
    /// Micrometres that it adds to each face.
    #[serde(default)]
    pub build_up: f64,
}

/// Notes that ask for a bare part.
const BARE: [&str; 9] = ["none", "no", "n/a", "-", "bare", "uncoated", "as machined", "keine", "无"];

impl Coating {
    pub fn is_none(note: &str) -> bool {
        let note = note.trim().trim_end_matches('.').to_lowercase();
        BARE.contains(&note.as_str()) || ["no ", "not ", "do not "].iter().any(|start| note.starts_with(start))
    }

    /// Whether a note names it, and a material takes it.
    pub fn answers(&self, note: &str, material: &Material) -> bool {
        let note = note.to_lowercase();
        let starts_word = |word: &String| {
            let mut places = note.match_indices(word.as_str());
            places.any(|(place, _)| !note[..place].ends_with(|letter: char| letter.is_ascii_alphabetic()))
        };
        material.is_among(&self.groups)
            && (self.materials.is_empty() || self.materials.contains(&material.name))
            && self.words.iter().any(starts_word)
    }
}
