//! Coatings, and which of them a drawing's note asks for.

use std::cmp::Reverse;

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

/// Clauses that ask for a bare part, and the starts of those that forbid something or keep it off some faces.
const BARE: [&str; 9] = ["none", "no", "n/a", "-", "bare", "uncoated", "as machined", "keine", "无"];
const FORBIDDING: [&str; 7] = ["no ", "not ", "do not ", "don't ", "mask ", "kein", "nicht "];

impl Coating {
    /// The coatings that a note asks for, in its order, and its clauses that name none.
    pub fn asked_in<'a>(note: &'a str, coatings: &'a [Self]) -> (Vec<&'a Self>, Vec<&'a str>) {
        let (mut asked, mut unknown) = (Vec::<&Self>::new(), Vec::new());
        for clause in
            note.split([';', '\n']).flat_map(|piece| piece.split(". ")).map(|it| it.trim().trim_end_matches('.'))
        {
            let words = clause.to_lowercase();
            if words.is_empty() || BARE.contains(&words.as_str()) || FORBIDDING.iter().any(|it| words.starts_with(it)) {
                continue;
            }
            let named = Self::named_in(&words, coatings);
            if named.is_empty() {
                unknown.push(clause);
            }
            for coating in named {
                if asked.iter().all(|known| known.name != coating.name) {
                    asked.push(coating);
                }
            }
        }
        (asked, unknown)
    }

    /// Of words that overlap, as `zinc` and `zinc phosphate` do, the longest counts. A comma ends what may be asked.
    fn named_in<'a>(clause: &str, coatings: &'a [Self]) -> Vec<&'a Self> {
        let forbidden = FORBIDDING.iter().filter_map(|start| clause.find(&format!(", {start}"))).min();
        let clause = &clause[..forbidden.unwrap_or(clause.len())];
        let mut found = Vec::new();
        for (coating, word) in coatings.iter().flat_map(|coating| coating.words.iter().map(move |word| (coating, word)))
        {
            let places = clause.match_indices(word.as_str()).map(|(start, _)| start..start + word.len());
            let starts = places.filter(|place| !clause[..place.start].ends_with(|it: char| it.is_ascii_alphabetic()));
            found.extend(starts.map(|place| (place, coating)));
        }
        found.sort_by_key(|(place, _)| (place.start, Reverse(place.end)));
        found.dedup_by(|(next, _), (kept, _)| next.start < kept.end);
        found.into_iter().map(|(_, coating)| coating).collect()
    }

    pub fn suits(&self, material: &Material) -> bool {
        material.is_among(&self.groups) && (self.materials.is_empty() || self.materials.contains(&material.name))
    }
}

#[cfg(test)]
mod tests {
    use super::Coating;
    use crate::shop::{JOB_SHOP, Shop};

    #[test]
    fn a_note_is_read_clause_by_clause() {
        let shop = Shop::read(JOB_SHOP.as_bytes()).unwrap();
        for (note, expected, unknown) in [
            ("No paint in threads. Powder coat black", "powder coat", ""),
            ("zinc plate then powder coat", "zinc plate, powder coat", ""),
            ("Electro-galvanised", "zinc plate", ""),
            ("galvanisch verzinkt", "zinc plate", ""),
            ("hot-dip galvanized", "galvanise", ""),
            ("zinc phosphate", "phosphate", ""),
            ("Hard anodize 0.05 mm; dye red", "hard anodise", "dye red"),
            ("anodise, do not paint", "anodise", ""),
            ("None.", "", ""),
            ("TiN", "", "TiN"),
        ] {
            let (asked, others) = Coating::asked_in(note, &shop.coatings);
            let names = Vec::from_iter(asked.iter().map(|coating| coating.name.as_str()));
            assert_eq!((names.join(", "), others.join(", ")), (expected.into(), unknown.into()), "{note}");
        }
    }
}
