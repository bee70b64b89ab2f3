//! The general tolerance, which holds for every length that has none of its own: a class of ISO 2768-1, or one figure.

use std::fmt;
use std::str::FromStr;

use sidecad_base::typed::words;

use crate::error::CalloutFault;
use crate::phrase::Phrase;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GeneralTolerance {
    Fine,
    Medium,
    Coarse,
    VeryCoarse,
    /// This many micrometres either way, at any size.
    Within(u32),
}

/// The top of each range of sizes, in millimetres.
const RANGE_TOPS: [f64; 8] = [3.0, 6.0, 30.0, 120.0, 400.0, 1000.0, 2000.0, 4000.0];

/// Millimetres. A size that rounding has put this little above the top of a range is still in it.
const RANGE_SLACK: f64 = 1e-6;

struct Class {
    letter: char,
    /// In lower case, with no spaces.
    name: &'static str,
    /// Either way, in millimetres, for each range of sizes.
    deviations: [f64; 8],
}

impl GeneralTolerance {
    const ALL: [Self; 4] = [Self::Fine, Self::Medium, Self::Coarse, Self::VeryCoarse];

    /// The standard has no deviation for the longest sizes of the fine class or the shortest of the very coarse one.
    /// Those take the deviation of the range beside them.
    fn class(self) -> Class {
        let (letter, name, deviations) = match self {
            Self::Fine => ('f', "fine", [0.05, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.5]),
            Self::Medium => ('m', "medium", [0.1, 0.1, 0.2, 0.3, 0.5, 0.8, 1.2, 2.0]),
            Self::Coarse => ('c', "coarse", [0.2, 0.3, 0.5, 0.8, 1.2, 2.0, 3.0, 4.0]),
            Self::VeryCoarse => ('v', "verycoarse", [0.5, 0.5, 1.0, 1.5, 2.5, 4.0, 6.0, 8.0]),
            Self::Within(micrometres) => ('±', "", [f64::from(micrometres) / 1e3; 8]),
        };
        Class { letter, name, deviations }
    }

    /// The whole width of the tolerance at a size, in millimetres: 0.2 for ±0.1.
    pub fn band(self, size: f64) -> f64 {
        let range = RANGE_TOPS.partition_point(|&top| top + RANGE_SLACK < size).min(RANGE_TOPS.len() - 1);
        2.0 * self.class().deviations[range]
    }

    /// Whether it is finer than the medium class, on a size of a few centimetres.
    pub fn is_fine(self) -> bool {
        const SIZE: f64 = 50.0;
        self.band(SIZE) <= Self::Fine.band(SIZE)
    }
}

impl fmt::Display for GeneralTolerance {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Within(_) => write!(formatter, "general tolerance ±{}", self.class().deviations[0]),
            _ => write!(formatter, "ISO 2768-{}", self.class().letter),
        }
    }
}

impl FromStr for GeneralTolerance {
    type Err = CalloutFault;

    /// A second letter, the class of ISO 2768-2 for form and position, is allowed and not kept. So are the `E` of the
    /// envelope requirement, and the standard's part and year.
    fn from_str(text: &str) -> Result<Self, CalloutFault> {
        let mut phrase = Phrase::new(text);
        if let Some(figure) = phrase.number_after(&["±"]) {
            let micrometres = (figure * phrase.unit().unwrap_or(1.0) * 1e3).round();
            let is_sound = phrase.is_done() && (1.0..=1e4).contains(&micrometres);
            return is_sound.then_some(Self::Within(micrometres as u32)).ok_or(CalloutFault::NotAGeneralTolerance);
        }
        let joined = words(text).concat();
        let class = joined.split_once("2768").map_or(&*joined, |(_, rest)| rest.trim_matches(char::is_numeric));
        let is_addition = |rest: &str| ["", "h", "k", "l"].contains(&rest.strip_suffix('e').unwrap_or(rest));
        let is_named = |tolerance: &Self| {
            let Class { letter, name, .. } = tolerance.class();
            class == name || class.strip_prefix(letter).is_some_and(is_addition)
        };
        Self::ALL.into_iter().find(is_named).ok_or(CalloutFault::NotAGeneralTolerance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_band_follows_the_size() {
        let medium: GeneralTolerance = "DIN ISO 2768-mK".parse().unwrap();
        assert_eq!([1.0, 6.0, 6.1, 120.0, 9000.0].map(|size| medium.band(size)), [0.2, 0.2, 0.4, 0.6, 4.0]);
        assert_eq!("very coarse".parse::<GeneralTolerance>().unwrap().band(50.0), 3.0);
        let one_figure = crate::Callout::read("general tolerance: ±.002 in", None).unwrap();
        assert_eq!(one_figure, crate::Callout::GeneralTolerance(GeneralTolerance::Within(51)));
        assert_eq!(crate::Callout::read(&one_figure.value(), Some(one_figure.topic())).unwrap(), one_figure);
    }
}
