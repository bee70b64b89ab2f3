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
    /// The names of more general coatings, whose words in the same note mean this one.
    #[serde(default)]
    instead_of: Vec<String>,
    /// Words that turn one of those into this one, and mean nothing alone.
    #[serde(default)]
    qualifiers: Vec<String>,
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
const FORBIDDING: [&str; 9] = ["without ", "ohne ", "no ", "not ", "do not ", "don't ", "mask ", "kein", "nicht "];
const FORBIDDING_ENDS: [&str; 3] = ["not required", "not allowed", "not permitted"];
/// With one of these, a coating's word is part of another finish's name, as in `zinc flake`.
const OTHER_FINISHES: [&str; 4] = ["-rich", " rich", "flake", "tinn"];
/// What joins the phrases of a clause.
const JOINTS: [&str; 8] = [",", "(", ")", "+", " then ", " and ", " und ", " dann "];
/// A phrase that ends so asks for a coating of its own. Others, such as `Class 1`, only describe their neighbour's.
const DEPOSITS: [&str; 8] = ["plate", "plated", "plating", "coat", "coated", "coating", "beschichtet", "beschichten"];
/// The plater's last dip, which is no step of its own.
const SEALING: &str = "chromate";

impl Coating {
    /// The coatings that a note asks for, in its order, and its clauses that ask for an unknown one, or for two in
    /// one phrase.
    pub fn asked_in<'a>(note: &'a str, coatings: &'a [Self]) -> (Vec<&'a Self>, Vec<&'a str>) {
        let (mut asked, mut unknown) = (Vec::<&Self>::new(), Vec::new());
        for clause in
            note.split([';', '\n']).flat_map(|piece| piece.split(". ")).map(|it| it.trim().trim_end_matches('.'))
        {
            match Self::of_clause(clause, coatings) {
                Some(named) => asked.extend(named),
                None => unknown.push(clause),
            }
        }
        (Self::distinct(&asked), unknown)
    }

    /// None if it is not clear. A phrase that names no coating describes the one before it, or else the first.
    fn of_clause<'a>(clause: &str, coatings: &'a [Self]) -> Option<Vec<&'a Self>> {
        let (mut asked, mut leading) = (Vec::<&Self>::new(), String::new());
        for phrase in wishes(clause, coatings)? {
            let is_deposit = DEPOSITS.iter().any(|end| phrase.ends_with(end));
            let is_choice = is_deposit && phrase.contains(" or ");
            match Self::named_in(&phrase, coatings)[..] {
                [] if is_deposit && (asked.is_empty() || !phrase.contains(SEALING)) => return None,
                [] if asked.is_empty() => leading += &phrase,
                [] => {}
                [named] if !is_choice && !OTHER_FINISHES.iter().any(|word| phrase.contains(word)) => asked.push(named),
                _ => return None,
            }
            if let Some(last) = asked.last_mut() {
                let words = std::mem::take(&mut leading) + &phrase;
                let is_said = |word: &String| words.contains(word);
                let is_meant = |it: &&Self| it.instead_of.contains(&last.name) && it.qualifiers.iter().any(is_said);
                *last = coatings.iter().find(is_meant).unwrap_or(last);
            }
        }
        leading.is_empty().then_some(asked)
    }

    /// Of words that overlap, as `zinc` and `zinc phosphate` do, the longest counts.
    fn named_in<'a>(phrase: &str, coatings: &'a [Self]) -> Vec<&'a Self> {
        let mut found = Vec::new();
        for (coating, word) in coatings.iter().flat_map(|coating| coating.words.iter().map(move |word| (coating, word)))
        {
            let places = phrase.match_indices(word.as_str()).map(|(start, _)| start..start + word.len());
            let starts = places.filter(|place| !phrase[..place.start].ends_with(|it: char| it.is_ascii_alphabetic()));
            found.extend(starts.map(|place| (place, coating)));
        }
        found.sort_by_key(|(place, _)| (place.start, Reverse(place.end)));
        found.dedup_by(|(next, _), (kept, _)| next.start < kept.end);
        Self::distinct(&Vec::from_iter(found.into_iter().map(|(_, coating)| coating)))
    }

    fn distinct<'a>(named: &[&'a Self]) -> Vec<&'a Self> {
        let is_new = |&(place, own): &(usize, &&Self)| {
            named[..place].iter().all(|it| it.name != own.name)
                && named.iter().all(|it| !it.instead_of.contains(&own.name))
        };
        named.iter().enumerate().filter(is_new).map(|(_, &own)| own).collect()
    }

    pub fn suits(&self, material: &Material) -> bool {
        material.is_among(&self.groups) && (self.materials.is_empty() || self.materials.contains(&material.name))
    }
}

/// The phrases of a clause that ask for something, in lower case. "Do not paint, plate or anodise" has none.
/// None where it is not clear where a list of what is forbidden ends.
fn wishes(clause: &str, coatings: &[Coating]) -> Option<Vec<String>> {
    let forbids = |phrase: &str| FORBIDDING.iter().any(|start| phrase.starts_with(start));
    let is_waived = |phrase: &str| FORBIDDING_ENDS.iter().any(|end| phrase.ends_with(end));
    let clause = clause.to_lowercase();
    let lines = JOINTS.iter().fold(clause.clone(), |text, joint| text.replace(joint, "\n"));
    // `nickel-free` says what a coating must not hold, and asks for none.
    let without_free = |phrase: &str| Vec::from_iter(phrase.split(' ').filter(|it| !it.ends_with("-free"))).join(" ");
    let phrases = Vec::from_iter(lines.lines().map(|phrase| without_free(phrase.trim())));
    let is_ban = forbids(&clause) && !clause.starts_with("mask");
    let forbidden_list = phrases.iter().position(|phrase| phrase.contains(" or ")).filter(|_| is_ban);
    if forbidden_list.is_some_and(|last| last > 0 && Coating::named_in(&phrases[last], coatings).is_empty()) {
        return None;
    }
    let is_wish =
        |phrase: &str| !phrase.is_empty() && !BARE.contains(&phrase) && !forbids(phrase) && !is_waived(phrase);
    Some(phrases.into_iter().skip(forbidden_list.map_or(0, |last| last + 1)).filter(|phrase| is_wish(phrase)).collect())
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
            ("Mask threads, zinc plate", "zinc plate", ""),
            ("zinc plate (no paint)", "zinc plate", ""),
            ("Do not paint, plate or anodise", "", ""),
            ("Anodize per MIL-A-8625, Type III Class 1", "hard anodise", ""),
            ("Hard anodize. Anodize thickness 50 um", "hard anodise", ""),
            ("hot dip zinc coated", "galvanise", ""),
            ("galvanisch vernickelt", "nickel plate", ""),
            ("powder paint", "powder coat", ""),
            ("zinc-nickel plate", "", "zinc-nickel plate"),
            ("Nickel plate then chrome plate", "", "Nickel plate then chrome plate"),
            ("No paint or oil in threads, zinc plate", "zinc plate", ""),
            ("Electroless nickel per ASTM B733, Type III", "nickel plate", ""),
            ("zinc plate, blue passivated", "zinc plate", ""),
            ("Zinc flake; hot dip tinned; zinc-rich primer", "", "Zinc flake, hot dip tinned, zinc-rich primer"),
            ("without paint; paint not required; nickel-free", "", ""),
            ("zinc plate Cr6-free, yellow chromate coating", "zinc plate", ""),
            ("Anodise Type II, not Type III; paint per MIL-PRF-85285 Type III", "anodise, paint", ""),
            ("Do not paint or plate, anodise or coat", "", "Do not paint or plate, anodise or coat"),
            ("No paint or oil in threads, zinc plate, clear or yellow", "zinc plate", ""),
            ("Mask threads, zinc plate, clear or yellow", "zinc plate", ""),
            ("Chromate conversion coating then paint", "", "Chromate conversion coating then paint"),
            ("Anodise Type II, then paint per MIL-PRF-85285 Type III", "anodise, paint", ""),
            ("Do not paint, anodise, wax or oil", "", "Do not paint, anodise, wax or oil"),
            ("Type III (hard) anodize", "hard anodise", ""),
            ("None.", "", ""),
            ("TiN", "", "TiN"),
        ] {
            let (asked, others) = Coating::asked_in(note, &shop.coatings);
            let names = Vec::from_iter(asked.iter().map(|coating| coating.name.as_str()));
            assert_eq!((names.join(", "), others.join(", ")), (expected.into(), unknown.into()), "{note}");
        }
    }
}
