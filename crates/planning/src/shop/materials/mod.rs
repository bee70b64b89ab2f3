//! A shop's materials, and how one is found in the words of a drawing.
//!
//! A `designation` is cut into words, of which some are `mentions` of the shop's names or of known `grades`. The
//! `choice` among them gives the material, or says why there is none.

mod choice;
mod designation;
mod grades;
mod mentions;
#[cfg(test)]
mod tests;

pub use choice::{ChosenMaterial, UnknownMaterial};
use designation::Designation;
use serde::Deserialize;

use super::bending::Bending;

/// Materials that the same schemes and treatments suit.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Group {
    Steel,
    CastIron,
    NonFerrous,
    Plastic,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Material {
    pub name: String,
    pub group: Group,
    #[serde(default)]
    aliases: Vec<String>,
    /// Metres a minute, with carbide.
    pub speed: f64,
    /// For each tooth of a 10 mm cutter.
    pub feed: f64,
    /// Grams a cubic centimetre.
    pub density: f64,
    /// Of a kilogram.
    pub price: f64,
    /// In place of the shop's.
    pub bending: Option<Bending>,
}

impl Material {
    /// Whether it is in one of the groups. An empty list stands for all of them.
    pub fn is_among(&self, groups: &[Group]) -> bool {
        groups.is_empty() || groups.contains(&self.group)
    }

    /// Whether a name is its group's, its own, or one of the grade that a drawing's text gives.
    pub(super) fn is_called(&self, name: &str, text: &str) -> bool {
        let wanted = designation::key(name);
        let mentions = mentions::find(&Designation::new(text), &[]);
        let mut grades = mentions.iter().flat_map(|mention| &mention.meanings).filter_map(|it| it.equivalents);
        self.names().chain([&super::name_in_file(self.group)]).any(|own| designation::key(own) == wanted)
            || grades.any(|names| names.has(&wanted))
    }

    fn names(&self) -> impl Iterator<Item = &String> {
        [&self.name].into_iter().chain(&self.aliases)
    }

    pub(super) fn named_in<'a>(text: &str, materials: &'a [Self]) -> Result<ChosenMaterial<'a>, UnknownMaterial> {
        choice::choose(text, materials)
    }

    /// As [`Self::named_in`], but any of the shop's own names will do, since stored shops were checked for no more.
    pub(super) fn default_in<'a>(text: &str, materials: &'a [Self]) -> Result<ChosenMaterial<'a>, UnknownMaterial> {
        let as_it_is = |material: &'a Self| ChosenMaterial { material, density: material.density, doubts: Vec::new() };
        if let Some(material) = materials.iter().find(|material| material.name == text) {
            return Ok(as_it_is(material));
        }
        Self::named_in(text, materials).or_else(|unknown| {
            let own = mentions::own_names(&Designation::new(text), materials);
            own.iter().max_by_key(|(place, _)| place.len()).map(|&(_, material)| as_it_is(material)).ok_or(unknown)
        })
    }
}
