//! Which of a tool's presets holds for each of the shop's materials.

use std::collections::BTreeMap;

use super::listed::{Feeds, Preset};
use crate::shop::{Material, Shop};

/// How many unused presets a note names.
const MOST_NAMED: usize = 3;

/// By the material's name; none stands for all materials.
pub type FeedRows = BTreeMap<Option<String>, Feeds>;

pub struct PresetSorter<'a> {
    shop: &'a Shop,
    given: Option<&'a Material>,
    /// The material in each text so far. Finding one is slow, and a library's tools have the same few presets.
    found: foldhash::HashMap<String, Option<&'a Material>>,
}

impl<'a> PresetSorter<'a> {
    pub fn new(shop: &'a Shop, given: Option<&'a Material>) -> Self {
        Self { shop, given, found: foldhash::HashMap::default() }
    }

    /// A preset that names no material of the shop's is for the `given` one. With none given it is for all, but only if
    /// it is the library's default: one named `MDF` would ruin a plan in steel.
    pub fn rows(&mut self, presets: &[Preset], notes: &mut Vec<String>) -> FeedRows {
        // A shop's feeds are those of roughing. Of several presets for one material, the first in this order is taken.
        let mut presets = Vec::from_iter(presets);
        presets.sort_by_key(|preset| (has_word(preset, "finish"), !has_word(preset, "rough"), !is_default(preset)));
        let mut rows = FeedRows::new();
        let mut nameless = Vec::new();
        let mut unused = Vec::new();
        for preset in presets {
            let mut texts = [&preset.material, &preset.name].into_iter().filter(|text| !text.is_empty());
            match texts.find_map(|text| self.material_in(text)) {
                Some(material) => _ = rows.entry(Some(material.name.clone())).or_insert(preset.feeds),
                None if preset.material.is_empty() && (self.given.is_some() || is_default(preset)) => {
                    nameless.push(preset)
                }
                None => unused.push(format!("`{}`", preset.name)),
            }
        }
        if let Some(preset) = nameless.first() {
            rows.entry(self.given.map(|material| material.name.clone())).or_insert(preset.feeds);
        }
        if !unused.is_empty() {
            let more = if unused.len() > MOST_NAMED { " and more" } else { "" };
            unused.truncate(MOST_NAMED);
            notes.push(format!("the shop has no material for the feeds {}{more}", unused.join(", ")));
        }
        rows
    }

    fn material_in(&mut self, text: &str) -> Option<&'a Material> {
        *self.found.entry(text.into()).or_insert_with(|| self.shop.material(text).ok().map(|chosen| chosen.material))
    }
}

fn has_word(preset: &Preset, word: &str) -> bool {
    preset.name.to_lowercase().contains(word)
}

fn is_default(preset: &Preset) -> bool {
    preset.name.is_empty() || has_word(preset, "default")
}
