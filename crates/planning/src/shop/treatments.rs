//! Heat treatments, and which of them a drawing's note asks for.

use std::sync::LazyLock;

use regex_lite::Regex;
use serde::Deserialize;
use sidecad_base::typed;

use super::materials::{Group, Material};

/// Bytes. A longer note is not read, since the work on one grows with the square of its length.
const LONGEST_NOTE: usize = 2000;
/// The rest of a clause. A full stop within a figure does not end it.
const REST: &str = r"(?:\d[.,]\d|[^.,;()])*";

/// What a note forbids, or says that the stock has had already.
static NOT_ASKED: LazyLock<Regex> = LazyLock::new(|| {
    let no = r"\b(?:not|no|non|never|without|don'?t|avoid|nicht|keine?|ohne)\b";
    let patterns = [
        format!(
            r"{REST}(?:\bnot (?:be )?(?:required|needed|necessary|permitted|allowed|applicable)|\b(?:prohibited|forbidden)|[:-] ?(?:no|none) *(?:[.,;]|$))"
        ),
        format!(
            r"{REST}\b(?:as[ -](?:supplied|delivered|received|bought|purchased|rolled|cast)|(?:delivery|supply) condition|by (?:the )?(?:mill|(?:steel|material) supplier)){REST}"
        ),
        // In `nitride as drawn` it is the drawing that is meant, so this takes no other word with it.
        r"\bas[ -]drawn\b".into(),
        format!(r"{no}(?:[a-z -]+,)+[a-z -]* n?or {REST}"),
        format!(r"{no}{REST}"),
        format!(r"\b(?:supplied|delivered|bought|purchased|already|leave|left (?:soft|as|un|annealed)|remains?){REST}"),
        r"\b(?:pre[ -]?|un)(?:hard|heat[ -]?treat|treat|temper|quench|anneal|aged)[a-z]*(?: (?:and|&) tempered)?"
            .into(),
        r"\b(?:work|strain)[ -]hardened|プリハードン|预硬|預硬".into(),
        r"\b(?:vorverg|ungeh|prétrait)[^ ,;]*|^ *(?:none|n/?a|nil|soft|-+)[ .]*$".into(),
        r"^[ a-z]{0,9}\bmax[a-z.]* ?(?:\d+ ?hrc|hrc ?\d+)[ .]*$|^ *(?:\d+ ?hrc|hrc ?\d+) max[a-z.]* *$".into(),
    ];
    Regex::new(&patterns.join("|")).expect("the patterns of what is not asked are sound")
});

/// Words that have a `not` in them and forbid no treatment.
static LIMIT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\bnot? (?:less|more|lower|higher|softer|harder) than|\bnot (?:to )?(?:exceed|below|above|under|over)")
        .expect("the pattern of limits is sound")
});

/// Words that read as an exception or a treatment and are neither: a fault that is forbidden, a number, `in case`.
static BESIDE_THE_POINT: LazyLock<Regex> = LazyLock::new(|| {
    let fault = "(?:decarb|distort|oxid|scal[ei]|crack|warp|deform|discolo|entkohl|verzug|riss|zunder)[a-z]*";
    let patterns = [
        format!(r"\b(?:no|non|without|avoid|keine?|ohne)[ -]{fault}"),
        format!(r"\b{fault} (?:(?:is|are) )?(?:not (?:permitted|allowed)|prohibited|forbidden)"),
        r"\bno\.? ?\d+ |\bin case\b|\b(?:case[ -]?)?(?:harden|nitrid|carburi[sz]|quench|anneal)ab[a-z]+|\bstress[ -]?free\b".into(),
    ];
    Regex::new(&patterns.join("|")).expect("the patterns of what is beside the point are sound")
});

/// Hardening that is no quench.
static AGEING: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\b(?:age|precipitation)[ -]?harden[a-z]*").expect("the pattern of ageing is sound"));

/// What the finished part is to have had, unless the note speaks of the stock.
static TO_BE_DELIVERED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\bbe (?:supplied|delivered) (harden|case|nitrid|carburi|stress)")
        .expect("the pattern of delivery is sound")
});

/// An upper limit below 40 HRC, which steel meets unhardened.
static CEILING: LazyLock<Regex> = LazyLock::new(|| {
    let low = r"(?:[1-3]\d ?hrc|hrc ?[1-3]\d)\b";
    Regex::new(&format!(r"(?:\bmax[a-z.]*|[<≤]=?|\bnot (?:to )?exceed|\bnot? more than) ?{low}|(?:^| ){low} max[a-z]*"))
        .expect("the pattern of a ceiling is sound")
});

static RANGE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\d ?(?:-|to) ?\d\d ?hrc").expect("the pattern of a range is sound"));

/// An exception that is about the state of the whole stock.
static OF_WHOLE_STOCK: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?:pr[eé]|un|vor|プリ|预|預)|suppl|deliver|received|bought|purchased|already|(?:harden|treat)[a-z]* *(?:$|:|not )")
        .expect("the pattern of the stock's state is sound")
});

static HARDNESS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?:\b|\d)(?:hr[bc]?|rc|hbw?|hv)(?:\b|\d)|\b(?:hardness|to|min|max|approx|about)\b")
        .expect("the pattern of hardness is sound")
});

/// What may be left soft on a part that is hardened.
const PLACES: &str = "thread bore hole keyway end face area zone shank core groove tooth teeth journal rest remainder";
/// The words that forbid, and those that may stand between one of them and the treatment that it forbids.
const NEGATIONS: [&str; 13] = [
    "not",
    "no",
    "non",
    "never",
    "without",
    "don",
    "dont",
    "avoid",
    "nicht",
    "kein",
    "keine",
    "prohibited",
    "forbidden",
];
const BETWEEN: [&str; 26] = [
    "t",
    "be",
    "to",
    "is",
    "are",
    "do",
    "must",
    "shall",
    "may",
    "need",
    "for",
    "any",
    "further",
    "heat",
    "treat",
    "treatment",
    "treated",
    "or",
    "nor",
    "the",
    "part",
    "material",
    "stock",
    "through",
    "surface",
    "induction",
];

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Treatment {
    pub name: String,
    /// How the words of a note that asks for it begin.
    words: Vec<String>,
    #[serde(default)]
    groups: Vec<Group>,
    pub after_stage: u8,
    /// The finest IT grade and geometric tolerance that survive its distortion.
    #[serde(default)]
    pub holds_grade: u8,
    #[serde(default)]
    pub holds_zone: f64,
    /// For the batch.
    pub minutes: f64,
}

/// What a note comes to.
#[derive(Clone, Copy, Debug)]
pub enum Asked<'a> {
    Treatment(&'a Treatment),
    /// It only forbids, or describes the stock.
    Nothing,
    /// The shop has no treatment of the material by its words.
    Unknown,
}

impl Treatment {
    /// Of several that a note asks for, the one that comes latest in a route, and then the first in the shop's file.
    pub(super) fn asked_in<'a>(note: &str, material: &Material, treatments: &'a [Self]) -> Asked<'a> {
        if note.len() > LONGEST_NOTE {
            return Asked::Unknown;
        }
        let note = plain(note);
        let mut rest = NOT_ASKED.replace_all(&note, "\0").into_owned();
        // Beside `pre-hardened` a hardness says what is bought, but beside `no scale` or `not the thread` it is asked for.
        if NOT_ASKED.find_iter(&note).any(|exception| is_of_whole_stock(&note, exception)) {
            rest = HARDNESS.replace_all(&rest, " ").into_owned();
        }
        let spellings = [spaced(&rest), spaced(&digits_apart(&rest))];
        let is_in_note = |word: &String| spellings.iter().any(|note| note.contains(spaced(word).trim_end()));
        let named = treatments
            .iter()
            .filter(|treatment| material.is_among(&treatment.groups) && treatment.words.iter().any(is_in_note));
        let is_settled = |clause: &str| clause.contains('\0') || !clause.contains(char::is_alphabetic);
        let hides_one = || NOT_ASKED.find_iter(&note).any(|exception| hides_treatment(exception.as_str(), treatments));
        match named.rev().max_by_key(|treatment| treatment.after_stage) {
            Some(treatment) => Asked::Treatment(treatment),
            None if rest.contains('\0') && rest.split([',', ';']).all(is_settled) && !hides_one() => Asked::Nothing,
            None => Asked::Unknown,
        }
    }
}

/// Not so for `threads not hardened`, which says nothing of the rest.
fn is_of_whole_stock(note: &str, exception: regex_lite::Match) -> bool {
    let subject = note[..exception.start()].rsplit([',', ';', '.', '(']).next().unwrap_or_default();
    let is_place = |word: &String| PLACES.split(' ').any(|place| word.trim_end_matches('s') == place);
    let is_of_one_place = exception.as_str().starts_with("no") && typed::words(subject).iter().any(is_place);
    OF_WHOLE_STOCK.is_match(exception.as_str()) && !is_of_one_place
}

/// Whether a clause that forbids something else also names a treatment, as `no burrs harden all over` does.
fn hides_treatment(exception: &str, treatments: &[Treatment]) -> bool {
    let words = typed::words(&digits_apart(exception));
    let is_treatment = |word: &str| treatments.iter().flat_map(|it| &it.words).any(|start| word.starts_with(start));
    let telling = Vec::from_iter(words.iter().map(String::as_str).filter(|word| !BETWEEN.contains(word)));
    let is_forbidden = |pair: &[&str]| {
        [(pair[0], pair[1]), (pair[1], pair[0])].iter().any(|(no, word)| NEGATIONS.contains(no) && is_treatment(word))
    };
    telling.iter().any(|word| NEGATIONS.contains(word))
        && telling.iter().any(|word| is_treatment(word))
        && !telling.windows(2).any(is_forbidden)
}

/// In lower case, without the words that would mislead, and with `\0` for a hardness that is only an upper limit.
fn plain(note: &str) -> String {
    let note = note.to_lowercase().replace('’', "'").replace(['‐', '‑', '–'], "-");
    let note = note.replace(" then ", "; ").replace(" but ", "; ");
    let note = BESIDE_THE_POINT.replace_all(&note, " ");
    let mut note = AGEING.replace_all(&note, "age").into_owned();
    let has = |note: &str, words: &[&str]| words.iter().any(|word| spaced(note).contains(&format!(" {word}")));
    if !has(&note, &["material", "stock", "bar"]) {
        note = TO_BE_DELIVERED.replace_all(&note, "be $1").into_owned();
    }
    if !has(&note, &["min", "not less", "at least"]) && !RANGE.is_match(&note) {
        note = CEILING.replace_all(&note, " \0 ").into_owned();
    }
    LIMIT.replace_all(&note, " ").into_owned()
}

/// Lower-case words with a space before and after each, so that a search finds the start of a word.
fn spaced(text: &str) -> String {
    format!(" {} ", typed::words(text).join(" "))
}

/// `58 hrc` for `58hrc`.
fn digits_apart(text: &str) -> String {
    let letters: Vec<_> = text.chars().collect();
    letters.chunk_by(|a, b| a.is_numeric() == b.is_numeric()).map(String::from_iter).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::Asked;
    use crate::shop::{JOB_SHOP, Shop};

    #[track_caller]
    fn check(material: &str, notes: &[&str], expected: &str) {
        let shop = Shop::read(JOB_SHOP.as_bytes()).unwrap();
        let found = |note: &&str| match shop.treatment(note, shop.material(material).unwrap().material) {
            Asked::Treatment(treatment) => treatment.name.as_str(),
            Asked::Nothing => "nothing",
            Asked::Unknown => "unknown",
        };
        let wrong: Vec<_> = notes.iter().map(|note| (note, found(note))).filter(|(_, it)| *it != expected).collect();
        assert!(wrong.is_empty(), "{wrong:?}");
    }

    #[test]
    fn the_latest_treatment_that_suits_the_material_is_taken() {
        check("steel", &["58HRC", "stress relieve, harden 58 HRC", "not less than 58 HRC"], "harden and temper");
        check("steel", &["Stress relieved"], "stress relieve");
        check("brass", &["58 HRC"], "unknown");
    }

    #[test]
    fn what_is_forbidden_or_bought_is_not_done() {
        let forbidden =
            ["Do not harden", "DON’T HARDEN.", "not hardened", "unhardened", "non-hardened", "no hardening"];
        check("steel", &forbidden, "nothing");
        check("steel", &["hardening not required", "must not be case hardened", "hardening: none", "none"], "nothing");
        check("steel", &["do not harden, nitride or anneal", "no heat treatment", "max. 22 HRC", "N/A"], "nothing");
        check("steel", &["pre-hardened", "Prehardened to 30 HRC", "pre hardened, 28-32HRC", "pre-hard bar"], "nothing");
        check("steel", &["supplied quenched and tempered", "hardened as delivered", "already hardened"], "nothing");
    }

    #[test]
    fn a_word_that_only_looks_like_an_exception_drops_no_treatment() {
        let hardened = [
            "Left end induction hardened 55 HRC",
            "Harden to 58 HRC - cracks not allowed",
            "No decarb - harden 58 HRC",
            "Non-distorting vacuum hardening",
            "gehärtet ohne Entkohlung 58 HRC",
            "Process No 4 harden and temper",
            "Parts shall be delivered hardened and tempered to 45 HRC",
            "Harden by supplier to 58 HRC",
        ];
        check("steel", &hardened, "harden and temper");
        check("steel", &["Non-oxidising anneal", "anneal in case of distortion"], "anneal");
        check("steel", &["material to be supplied hardened", "to be left soft", "prétraité 30 HRC"], "nothing");
    }

    #[test]
    fn an_exception_of_something_else_drops_no_treatment() {
        let hardened = ["Nitride as drawn", "58 HRC, threads not hardened", "58 - 60 HRC - no burrs"];
        check("steel", &hardened, "harden and temper");
        check("steel", &["Harden 58 HRC - grinding not permitted", "No sharp edges - harden 58 HRC"], "unknown");
        let declined = ["Hardening - not required", "Hardening - none", "Annealed - as received", "As cast 25 HRC"];
        check("steel", &declined, "nothing");
        check("steel", &["4140 not hardened, 28-32 HRC", "Delivery condition - quenched and tempered"], "nothing");
        check("steel", &["Hardenable", "Stress free material", "case hardenable steel"], "unknown");
        check("steel", &["Age harden H900", "precipitation hardened"], "solution treat and age");
        check("steel", &["as rolled", "not to be hardened", "no further heat treatment or hardening"], "nothing");
    }

    #[test]
    fn an_upper_limit_of_hardness_asks_for_no_hardening() {
        check("steel", &["Hardness 22 HRC max per NACE MR0175", "shall not exceed 22 HRC", "≤ 22 HRC"], "nothing");
        check("steel", &["Anneal to 20 HRC max", "Normalise, max 20 HRC"], "anneal");
        check("steel", &["min 28 max 32 HRC", "28 to 32 HRC max", "harden to 38 HRC max"], "harden and temper");
    }

    #[test]
    fn the_rest_of_such_a_note_still_holds() {
        let hardened = ["harden 58 HRC, do not harden the thread", "pre-hardened and nitrided", "harden, no scale"];
        check("steel", &hardened, "harden and temper");
        check("steel", &["supplied annealed then harden", "58 HRC, no decarburisation"], "harden and temper");
        check("steel", &["58 HRC, do not harden the thread", "harden, supplied with a report"], "harden and temper");
        check("steel", &["stress relieve, do not harden", "do not harden; stress relieve"], "stress relieve");
        check("steel", &["pre-hardened 30 HRC, stress relieve"], "stress relieve");
        check("steel", &["do not harden; boronise"], "unknown");
    }
}
