//! Part numbers and revisions, as people and CAD systems write them.

use std::cmp::Ordering;

/// What CAD systems and title blocks have where nothing was filled in.
const PLACEHOLDERS: [&str; 16] = [
    "any",
    "none",
    "n/a",
    "na",
    "null",
    "unknown",
    "undefined",
    "unspecified",
    "not specified",
    "default",
    "last_version",
    "tbd",
    "generic",
    "keine",
    "ohne",
    "无",
];

pub fn is_placeholder(text: &str) -> bool {
    let text = text.trim().to_lowercase();
    !text.contains(char::is_alphanumeric) || PLACEHOLDERS.contains(&&*text) || text.contains("<not specified>")
}

/// As in A, B, Z, AA, and in 1.9, 1.10. None between two schemes, such as 01 and A, whose order only a firm knows.
pub fn revision_order(first: &str, second: &str) -> Option<Ordering> {
    let fields = |text: &str| {
        let letters = Vec::from_iter(text.to_uppercase().chars());
        let runs = letters.chunk_by(|a, b| (a.is_numeric(), a.is_alphabetic()) == (b.is_numeric(), b.is_alphabetic()));
        Vec::from_iter(runs.filter(|run| run[0].is_alphanumeric()).map(|run| {
            let digits = String::from_iter(run.iter().skip_while(|&&letter| letter == '0'));
            (run[0].is_numeric(), digits.len(), digits)
        }))
    };
    let (first, second) = (fields(first), fields(second));
    first.iter().zip(&second).all(|(a, b)| a.0 == b.0).then(|| first.cmp(&second))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn revisions_of_one_scheme_have_an_order() {
        for (earlier, later) in [("A", "b"), ("Z", "AA"), ("1.9", "1.10"), ("09", "10"), ("A", "A1"), ("", "A")] {
            assert_eq!(revision_order(earlier, later), Some(Ordering::Less), "{earlier} {later}");
        }
        assert_eq!(revision_order("01", "A"), None);
    }
}
