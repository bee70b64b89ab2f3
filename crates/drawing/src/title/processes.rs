//! Heat treatments and coatings, from their fields and from the notes.

use std::sync::LazyLock;

use regex_lite::Regex;
use sidecad_annotations::Topic;

use super::fields::{Standing, Value};
use super::labels::{self, Field, without_bullet};
use super::{Reader, Statement, place, statement};
use crate::callouts::Place;
use crate::words::pattern;

static TREATMENT: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)harden|quench|\btemper(?:ed)?\b|nitrid|carburi[sz]|anneal|normali[sz]e|stress[ -]reliev|heat[ -]treat|HRC|ärte[nt]|\bvergüte[nt]|nitrier|glüh|淬火|回火|调质|渗碳|渗氮|氮化|退火|正火|时效",
    )
});
pub static COATING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)anodi[sz]|\bplat(?:ed|ing)\b|(?:zinc|nickel|chrome|tin|silver|gold) plate|electroless|galvani[sz]|black oxid|blacken|passiv|phosphat|powder[ -]?coat|\bpaint|alodine|chromate|chem film|elox|verzink|vernickel|verchrom|brünier|pulverbesch|lackier|阳极|氧化(?:[^皮]|$)|镀|发黑|发蓝|磷化|钝化|喷[塑粉漆]|涂.{0,4}漆|ele[ck]tropoli",
    )
});
static BARE_FINISH: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)unfinished|as machined|natural|\bbare\b|blank|\broh\b|debur|break|entgrat|see note|siehe|\bR[az] ?\d|1302|本色|去毛刺",
    )
});
/// A note that only speaks of a coating or a treatment that is asked elsewhere, or a firm's name.
static IN_PASSING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)\b(?:after|before|prior to|vor|nach)(?: dem| der)? \S+(?: \S+)?$|(?:dimensions|sizes) apply|^尺寸|\b(?:ltd|gmbh|inc|llc)\b|公司",
    )
});
static DENIAL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)\b(?:not|no|never|free of|without|nicht|kein\w*|ohne)\b|\bun(?:ge|harden|plated|paint)|不得|不准|不可|不需|无需|禁止",
    )
});
/// What may stand before the name of a process in a note that asks for it, of the whole part.
static OPENING: LazyLock<Regex> = LazyLock::new(|| {
    let words = "part|teil|to|be|shall|is|all|over|surfaces?|finish|oberfläche|fully|komplett|and|und|hard|case|through|induction|vacuum|gas|plasma|clear|black|blue|red|natural|matte?|bright|yellow|white|gold|silver|zinc|nickel|chrome|tin|hot|dip|type|class|i+|ral|schwarz|blau|klar|natur|farblos|galvanisch|chemisch|[a-zäöü]*$";
    pattern(&format!(r"(?i)^(?:(?:{words})|[^A-Za-zäöü])*$"))
});

impl Reader<'_> {
    pub(super) fn processes(&self) -> Vec<Statement> {
        let treatment = self.process(Topic::HeatTreatment, &TREATMENT, Field::Treatment);
        treatment.into_iter().chain(self.process(Topic::Coating, &COATING, Field::Finish)).collect()
    }

    /// What is plainly asked, as one statement, and then each thing that is in doubt.
    fn process(&self, topic: Topic, keywords: &Regex, field: Field) -> Vec<Statement> {
        let is_its = |value: &&Value| {
            let words = &value.place.words;
            let is_plainly_labelled =
                topic == Topic::HeatTreatment && value.field == field && value.standing <= Standing::AfterColon;
            matches!(value.field, Field::Treatment | Field::Finish)
                && value.standing != Standing::Loose
                && (keywords.is_match(words)
                    || is_plainly_labelled && !BARE_FINISH.is_match(words) && !COATING.is_match(words))
        };
        let mut said = Vec::from_iter(self.values.iter().filter(is_its).map(|value| value.place.clone()));
        said.retain(|place| keywords.is_match(&place.words) || !DENIAL.is_match(&place.words));
        let mut statements = Vec::new();
        for &(page, line) in &self.free_lines {
            let note = Place { words: without_bullet(&line.words).into(), ..place(page, line) };
            let Some(keyword) = keywords.find(&note.words) else { continue };
            let before = &note.words[..keyword.start()];
            if IN_PASSING.is_match(&note.words) && !OPENING.is_match(before)
                || IN_PASSING.find(&note.words).is_some_and(|it| it.start() <= keyword.start())
                || labels::read(&note.words).is_some_and(|it| it.rest.is_empty())
            {
                continue;
            }
            if OPENING.is_match(before) || DENIAL.is_match(&note.words) {
                said.push(note);
            } else {
                statements.push(statement(
                    note.clone(),
                    topic,
                    &note.words,
                    Some("the note may be about something else"),
                ));
            }
        }
        let mut seen = foldhash::HashSet::default();
        said.retain(|place| seen.insert(place.words.to_lowercase()));
        for place in said.extract_if(.., |place| DENIAL.is_match(&place.words)) {
            statements.push(Statement { place, callout: Err("it says what must not be done".into()), doubt: None });
        }
        if let Some(first) = said.first() {
            let words = Vec::from_iter(said.iter().map(|it| it.words.trim_end_matches(['.', ';', '。']))).join("; ");
            statements.insert(0, statement(Place { words: words.clone(), ..first.clone() }, topic, &words, None));
            self.used.borrow_mut().extend(said);
            return statements;
        }
        let is_unknown = |value: &&Value| {
            value.standing <= Standing::AfterColon
                && ![&BARE_FINISH, &TREATMENT, &COATING, &DENIAL].iter().any(|it| it.is_match(&value.place.words))
        };
        let unknown = self.of(field).find(is_unknown).map(|value| (value, "its words are not known"));
        let in_material = self.of(Field::Material).find(|value| keywords.is_match(&value.place.words));
        let doubtful = unknown.or(in_material.map(|value| (value, "the material may be bought so")));
        statements.extend(
            doubtful.map(|(value, doubt)| statement(value.place.clone(), topic, &value.place.words, Some(doubt))),
        );
        statements
    }
}
