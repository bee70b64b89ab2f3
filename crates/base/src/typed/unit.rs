//! The units that a table's titles, headings and cells name.

use csv::StringRecord;

use super::error::TableError;
use super::records::line_of;
use super::text::words;

/// A unit after one of these is that of the whole table.
const LEAD_INS: [&str; 12] = [
    "units",
    "unit",
    "uom",
    "measure",
    "dimensions",
    "dims",
    "lengths",
    "are",
    "einheit",
    "einheiten",
    "unité",
    "unités",
];
/// With the lead-ins, the only words of a phrase that gives the table's own unit, and not that of something else.
const OF_THE_TABLE: &str = "in all the this of and is given shown unless otherwise specified stated noted note linear \
    dimension length values sizes figures measurements depths coordinates tolerances drawing table chart bend hole \
    allowance allowances deduction deductions";
/// A unit after one of these is one that the figures once had.
const OF_THE_PAST: [&str; 6] = ["converted", "original", "originally", "from", "was", "were"];
/// Units of length that no table is read in.
const OTHER_LENGTHS: [&str; 9] = ["m", "ft", "feet", "mil", "mils", "thou", "µm", "um", "microns"];

/// The millimetres in a unit of length that is given in lower case.
pub fn length_unit(word: &str) -> Option<f64> {
    match word {
        "mm" | "millimetre" | "millimetres" | "millimeter" | "millimeters" | "metric" => Some(1.0),
        "cm" | "centimetre" | "centimetres" | "centimeter" | "centimeters" => Some(10.0),
        "in" | "inch" | "inches" | "\"" | "imperial" | "zoll" => Some(25.4),
        _ => None,
    }
}

/// What turns a figure in this unit into millimetres or degrees; none if the word is not a unit.
pub(super) fn unit_scale(word: &str) -> Option<f64> {
    if matches!(word, "deg" | "degrees" | "°") { Some(1.0) } else { length_unit(word) }
}

/// The millimetres in the unit that a table's titles give, as `Units,inch` and `All dimensions in inches` do.
///
/// Titles that disagree are refused. So is one that may mean another unit than millimetres, unless a second says which.
pub fn title_unit<'a>(titles: impl IntoIterator<Item = &'a StringRecord>) -> Result<Option<f64>, TableError> {
    let (mut named, mut is_stated, mut doubt) = (None, false, None);
    for record in titles {
        let (title, line) = (Title::new(record), line_of(record));
        if title.hints_at_another_unit() {
            doubt.get_or_insert(line);
        }
        for Mention { unit, is_of_table } in title.mentions() {
            if *named.get_or_insert(unit) != unit {
                return Err(TableError::UnclearUnit { line });
            }
            is_stated |= is_of_table;
        }
    }
    match doubt {
        Some(line) if !is_stated => Err(TableError::UnclearUnit { line }),
        _ => Ok(named),
    }
}

/// Refuses a comment among the rows that gives another unit than the table's: it may be meant for some rows or for all.
pub fn check_later_comment(comment: &StringRecord, table_unit: Option<f64>) -> Result<(), TableError> {
    // `Tapped holes are metric` is usual in a table of inches.
    let differs = |it: &Mention| it.unit != table_unit.unwrap_or(1.0) && (it.is_of_table || it.unit != 1.0);
    if Title::new(comment).mentions().iter().any(differs) {
        return Err(TableError::UnclearUnit { line: line_of(comment) });
    }
    Ok(())
}

/// A unit that a title gives to something.
struct Mention {
    unit: f64,
    /// Whether that is plainly the whole table.
    is_of_table: bool,
}

struct Title {
    words: Vec<Word>,
    /// The unit in the brackets that end it, as in `Bend table (in)`.
    bracketed: Option<f64>,
}

struct Word {
    text: String,
    /// Whether punctuation or the end of its cell follows it. Anywhere else, `in` is not the inch.
    ends_phrase: bool,
}

impl Word {
    fn unit(&self) -> Option<f64> {
        length_unit(&self.text).filter(|_| self.text != "in" || self.ends_phrase)
    }

    fn is_figure(&self) -> bool {
        self.text.starts_with(|letter: char| letter.is_ascii_digit())
    }
}

impl Title {
    fn new(record: &StringRecord) -> Self {
        let text = Vec::from_iter(record.iter().filter(|cell| !cell.is_empty())).join(",");
        let mut all = Vec::new();
        for phrase in text
            .replace(" - ", ",")
            .replace(". ", ",")
            .split([',', ';', ':', '\t', '|', '/', '(', ')', '[', ']'])
            .map(words)
        {
            let count = phrase.len();
            all.extend(phrase.into_iter().zip(1..).map(|(text, place)| Word { text, ends_phrase: place == count }));
        }
        let brackets = text.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
        Self { words: all, bracketed: brackets.and_then(|(_, inside)| length_unit(&inside.trim().to_lowercase())) }
    }

    fn mentions(&self) -> Vec<Mention> {
        let of_table = |unit| Mention { unit, is_of_table: true };
        if self.words.iter().all(|word| unit_scale(&word.text).is_some()) {
            return self.words.iter().filter_map(Word::unit).map(of_table).collect();
        }
        let present = self.words.iter().take_while(|word| !OF_THE_PAST.contains(&word.text.as_str())).count();
        let is_of_table = |index: usize| {
            let earlier = self.words[..index - 1].iter().rev().take_while(|word| !word.ends_phrase);
            let mut texts = earlier.map(|word| word.text.as_str());
            texts.all(|text| OF_THE_TABLE.split(' ').chain(LEAD_INS).any(|known| known == text))
        };
        let led_in = self.led_in_units().filter(|&(index, _)| index < present);
        // In `Stock 4 x 2 (in)`, the unit may be that of the title's own figures.
        let bracketed =
            self.bracketed.filter(|_| present == self.words.len() && !self.words.iter().any(Word::is_figure));
        let led_in = led_in.map(|(index, unit)| Mention { unit, is_of_table: is_of_table(index) });
        led_in.chain(bracketed.map(of_table)).collect()
    }

    /// Each unit that follows `in` or a lead-in, with the index of its word.
    fn led_in_units(&self) -> impl Iterator<Item = (usize, f64)> {
        let is_lead_in = |word: &Word| word.text == "in" || LEAD_INS.contains(&word.text.as_str());
        let pairs = (1..).zip(self.words.windows(2)).filter(move |(_, pair)| is_lead_in(&pair[0]));
        pairs.filter_map(|(index, pair)| Some((index, pair[1].unit()?)))
    }

    /// As `Inch dies` and `Units,feet` do, but not `1/4 inch plate`.
    fn hints_at_another_unit(&self) -> bool {
        let follows_figure = |index: usize| index > 0 && self.words[index - 1].is_figure();
        let is_inch = |word: &Word| ["inch", "inches", "imperial", "zoll"].contains(&word.text.as_str());
        let has_unknown_unit = match &self.words[..] {
            [name, value, ..] if name.text == "units" => !value.is_figure() && unit_scale(&value.text).is_none(),
            // A unit may also be an assembly.
            [name, value, ..] if name.text == "unit" => OTHER_LENGTHS.contains(&value.text.as_str()),
            _ => false,
        };
        has_unknown_unit
            || self.led_in_units().map(|(_, unit)| unit).chain(self.bracketed).any(|unit| unit != 1.0)
            || self.words.iter().enumerate().any(|(index, word)| is_inch(word) && !follows_figure(index))
    }
}

#[cfg(test)]
mod tests {
    use super::super::records::records_by_separator;
    use super::*;

    /// An error is the line that is not clear.
    #[track_caller]
    fn check(titles: &[&str], expected: Result<Option<f64>, u64>) {
        for text in titles {
            for (_, records) in records_by_separator(text) {
                let found = title_unit(&Vec::from_iter(records));
                assert_eq!(found, expected.map_err(|line| TableError::UnclearUnit { line }), "{text}");
            }
        }
    }

    #[test]
    fn a_title_gives_the_unit() {
        check(&["Units,inch", "UNIT;IN", "# units: in, deg", "Rev,B,Units,Imperial", "inches"], Ok(Some(25.4)));
        check(&["All dimensions in inches", "Bend table (in)", "in,in,deg", "Einheit\tZoll"], Ok(Some(25.4)));
        check(
            &["Amada 80 t - all dimensions in inches", "Rev 2: values in inches", "Hole table in inches"],
            Ok(Some(25.4)),
        );
        check(&["Dimensions are in mm", "Inch dies\nUnits,millimetres"], Ok(Some(1.0)));
    }

    #[test]
    fn other_titles_give_none() {
        check(&["Made in Leeds", "Dimensions in brackets", "1/4 inch plate", "Unit,Gearbox", "Drawn,CM"], Ok(None));
    }

    #[test]
    fn a_title_that_leaves_doubt_is_refused() {
        check(&["Units,feet", "Unit: m", "Inch dies", "Stock 4 x 2 (in)", "Dimensions in mm [inches]"], Err(1));
        check(&["# converted from drawing in inches", "Stock sized in inches", "Original units: in"], Err(1));
        check(&["Converted from customer's table (inches)", "Sheet bought in cm"], Err(1));
        check(&["Threads in mm; all other dimensions in inches", "Flatness in inches; depths in mm"], Err(1));
        check(&["Units,mm\nUnits,inch", "Units,mm\nEverything in inches"], Err(2));
        check(&["All measurements in inches", "Drawing units: inch", "Units: inch (from the chart)"], Ok(Some(25.4)));
        check(&["Units,mm\n# converted from drawing in inches"], Ok(Some(1.0)));
    }

    #[test]
    fn a_later_comment_may_not_change_the_unit() {
        let is_taken = |text: &str, unit| check_later_comment(&StringRecord::from(vec![text]), unit).is_ok();
        assert!(!is_taken("# rows below in inches", None) && is_taken("# tapped holes are metric", Some(25.4)));
        assert!(!is_taken("# units: inch", None) && !is_taken("# units: mm", Some(25.4)));
        assert!(
            is_taken("# units: inch", Some(25.4)) && is_taken("# units: mm", None) && is_taken("# inch dies", None)
        );
    }
}
