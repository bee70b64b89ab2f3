//! What a drawing says of the part as a whole, in its title block and its notes.

mod fields;
mod labels;

use std::sync::LazyLock;

use fields::{Standing, Value};
use kurbo::Rect;
use labels::{Field, without_bullet};
use regex_lite::Regex;
use sidecad_annotations::{Callout, Topic};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_base::naming::{is_placeholder, revision_order};

use crate::callouts::Place;
use crate::paper::{Paper, Text};
use crate::words::{NUMBER, pattern};

/// A callout for the whole part, or why it cannot be read.
pub struct Statement {
    pub place: Place,
    pub callout: Result<Callout, String>,
    /// Why it is not sure.
    pub doubt: Option<&'static str>,
}

#[derive(Default)]
pub struct Title {
    pub number: String,
    pub revision: String,
    pub statements: Vec<Statement>,
    /// The text that is a field's value, and so no callout of a face.
    pub taken: Vec<Place>,
}

/// Millimetres from the lower right corner, within which a title block lies.
const TITLE_BLOCK: kurbo::Size = kurbo::Size::new(200.0, 75.0);
/// Letters. A longer line that names a material is a sentence about something else.
const LONGEST_MATERIAL: usize = 32;

static TREATMENT: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)harden|quench|\btemper(?:ed)?\b|nitrid|carburi[sz]|anneal|normali[sz]e|stress[ -]reliev|heat[ -]treat|HRC|ärte[nt]|\bvergüte[nt]|nitrier|glüh|淬火|回火|调质|渗碳|渗氮|氮化|退火|正火|时效",
    )
});
static COATING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)anodi[sz]|\bplat(?:ed|ing)\b|(?:zinc|nickel|chrome|tin|silver|gold) plate|electroless|galvani[sz]|black oxid|blacken|passiv|phosphat|powder[ -]?coat|\bpaint|alodine|chromate|chem film|elox|verzink|vernickel|verchrom|brünier|pulverbesch|lackier|阳极|氧化(?:[^皮]|$)|镀|发黑|发蓝|磷化|钝化|喷[塑粉漆]|涂.{0,4}漆|electropoli",
    )
});
/// A note that only speaks of a coating or a treatment that is asked elsewhere.
static IN_PASSING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)^(?:all )?(?:dim|toleran|maße|masse|mask|do not|no ).*|(?:dimensions|sizes) apply|^尺寸")
});
static BARE_FINISH: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)unfinished|as machined|natural|\bbare\b|blank|\broh\b|debur|break|entgrat|see note|siehe|\bR[az] ?\d|1302|本色|去毛刺",
    )
});
static CLASS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)(?:2768|1804|7168)(?:[ -]+[12]\b)?(?:[ :-]+(?:19|20)\d\d)?[\s:,(-]*(?:class |klasse |的)?(fine|medium|coarse|fein|mittel|grob|[fmcv])(?:[HKL]|级|\b)",
    )
});
static GENERAL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)tolerances?\b|untoleranced|\btol\.|allgemeintoleranz|freimaß|未注.*公差|未注.*偏差")
});
static GRADE: LazyLock<Regex> = LazyLock::new(|| pattern(r"IT\d{1,2}"));
static DEVIATION: LazyLock<Regex> = LazyLock::new(|| pattern(&format!(r"± ?({NUMBER}) ?(°|deg)?")));
static REVISION: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?:[A-Za-z]{1,2}|[A-Za-z]?[./]?\d{1,3}(?:\.\d{1,2}){0,2}[A-Za-z]?)$"));
/// A sheet's format, which is also a grade of stainless steel; initials, which may be a plastic's; a fit or a thread.
static NO_MATERIAL: LazyLock<Regex> = LazyLock::new(|| pattern(r"\bA[0-4]\b|^[A-Z]{2}$|^[A-Z]\d$|^M\d"));
static WORD: LazyLock<Regex> = LazyLock::new(|| pattern(r"\b[A-Za-z]{3,}\b"));
static STOCK_WORD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)^(?:mild|carbon|alloy|tool|cast|hardened|plate|sheet|bar|rod|tube|grade|type|black|white|natural|AISI|ASTM|DIN|SUS|blech|rund)$",
    )
});
static CODE: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[A-Za-z\d]+(?:[-._][A-Za-z\d]+)+$"));
static NO_CODE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)^\d{1,4}[-.]\d{1,2}[-.]\d{1,4}$|^[\d.]+(?:kg|g|mm)?$|^\d{1,2}-[a-z]{3}-\d+$|^[RMC][\d.x]+$|^(?:www|ISO|DIN|GB|EN)|\.(?:com|de|cn|idw|slddrw|dwg|prt|ipt)$",
    )
});

/// `is_material` tells a material's name from other words. `unit` is the millimetres in the drawing's own.
pub fn read(
    papers: &[Paper],
    is_material: &dyn Fn(&str) -> bool,
    unit: f64,
    cancel: &Cancel,
) -> Result<Title, Cancelled> {
    let mut values = Vec::new();
    for (page, paper) in papers.iter().enumerate() {
        values.extend(fields::values(paper, page, cancel)?);
    }
    values.retain(|value| !is_placeholder(&value.place.words));
    values.sort_by_key(|value| value.standing);
    let reader = Reader { papers, values: &values, is_material };
    let material = reader.material();
    let mut title = Title { number: reader.number(), revision: reader.revision(), ..Title::default() };
    let is_name = |value: &&Value| value.field != Field::Finish && value.standing != Standing::Loose;
    title.taken.extend(values.iter().filter(is_name).map(|value| value.place.clone()));
    title.statements.extend(reader.general_tolerance(unit));
    title.statements.extend(reader.process(Topic::HeatTreatment, &TREATMENT, Field::Treatment));
    title.statements.extend(reader.process(Topic::Coating, &COATING, Field::Finish));
    title.statements.splice(..0, material);
    Ok(title)
}

struct Reader<'a> {
    papers: &'a [Paper],
    /// The surest first.
    values: &'a [Value],
    is_material: &'a dyn Fn(&str) -> bool,
}

fn statement(place: Place, topic: Topic, words: &str, doubt: Option<&'static str>) -> Statement {
    Statement { callout: Callout::read(words, Some(topic)).map_err(|error| error.to_string()), place, doubt }
}

fn place(page: usize, line: &Text) -> Place {
    Place { page, bounds: line.bounds(), words: line.words.clone() }
}

/// A title block has the part's own number and material in larger letters than its lists have those of others.
fn largest<'a>(lines: impl Iterator<Item = (usize, &'a Text)>) -> Vec<(usize, &'a Text)> {
    let mut lines = Vec::from_iter(lines);
    let em = lines.iter().map(|(_, line)| line.em).fold(0.0, f64::max);
    lines.retain(|(_, line)| line.em > 0.8 * em);
    lines
}

impl Reader<'_> {
    fn of(&self, field: Field) -> impl Iterator<Item = &Value> + Clone {
        self.values.iter().filter(move |value| value.field == field)
    }

    /// Those that are no field's value and no label.
    fn free_lines(&self) -> impl Iterator<Item = (usize, &Text)> {
        let lines = self.papers.iter().enumerate().flat_map(|(page, it)| it.lines.iter().map(move |line| (page, line)));
        lines.filter(|&(page, line)| {
            let holds = |it: &Value| {
                it.standing != Standing::Loose && it.place.page == page && it.place.bounds.contains(line.centre())
            };
            !self.values.iter().any(holds)
        })
    }

    fn is_in_title_block(&self, page: usize, line: &Text) -> bool {
        let Rect { x1, y0, .. } = self.papers[page].bounds;
        // A line that runs off the paper is not whole.
        line.origin.x > x1 - TITLE_BLOCK.width
            && line.origin.y < y0 + TITLE_BLOCK.height
            && line.bounds().x1 < x1 - line.em
            && self.papers[page].cell_around(line.at(0.5, 0.35)).is_some()
    }

    fn number(&self) -> String {
        let is_number = |value: &&Value| {
            let words = &value.place.words;
            let is_code = words.contains(|letter: char| letter.is_ascii_digit()) || CODE.is_match(words);
            is_code || value.standing <= Standing::AfterColon
        };
        let labelled = self.of(Field::PartNumber).chain(self.of(Field::DrawingNumber)).filter(is_number);
        if let Some(value) = labelled.min_by_key(|value| value.standing == Standing::Loose) {
            return value.place.words.clone();
        }
        // Chinese title blocks, and Inventor's, do not label it.
        let is_code = |words: &str| {
            CODE.is_match(words) && !NO_CODE.is_match(words) && words.contains(|letter: char| letter.is_ascii_digit())
        };
        let unlabelled = self
            .free_lines()
            .filter(|&(page, line)| page == 0 && is_code(&line.words) && self.is_in_title_block(page, line));
        match largest(unlabelled.filter(|(_, line)| !(self.is_material)(&line.words)))[..] {
            [(_, only)] => only.words.clone(),
            _ => String::new(),
        }
    }

    /// Of a table's rows, the latest.
    fn revision(&self) -> String {
        let revisions = self.of(Field::Revision).filter(|value| REVISION.is_match(&value.place.words));
        let surest = revisions.clone().next().map(|value| value.standing);
        let equals = revisions.filter(|value| Some(value.standing) == surest).map(|value| value.place.words.as_str());
        equals.max_by(|a, b| revision_order(a, b).unwrap_or(std::cmp::Ordering::Equal)).unwrap_or_default().into()
    }

    fn material(&self) -> Vec<Statement> {
        let is_known = |place: &Place| (self.is_material)(&place.words);
        let labelled = self.of(Field::Material);
        let sure = labelled.clone().filter(|it| it.standing <= Standing::AfterColon || is_known(&it.place));
        let surest = sure.clone().next().map(|value| value.standing);
        let mut named = Vec::from_iter(sure.filter(|it| Some(it.standing) == surest).map(|it| it.place.clone()));
        if named.is_empty() {
            // A bare figure such as `45` or `304` is a material only in the title block, where it is no size.
            let is_name = |&(page, line): &(usize, &Text)| {
                let is_figure = line.words.chars().all(|letter| letter.is_ascii_digit());
                let words = if line.words == "45" { "45#" } else { &line.words };
                // `Brass nut holder` is a title.
                let is_of_material = |word: &str| STOCK_WORD.is_match(word) || (self.is_material)(word);
                line.words.chars().count() <= LONGEST_MATERIAL
                    && !NO_MATERIAL.is_match(words)
                    && !line.words.contains(['Ø', '±', '°'])
                    && labels::read(&line.words).is_none()
                    && !COATING.is_match(words)
                    && (self.is_material)(words)
                    && WORD.find_iter(words).all(|word| is_of_material(word.as_str()))
                    && (!is_figure || self.is_in_title_block(page, line))
            };
            named.extend(largest(self.free_lines().filter(is_name)).into_iter().map(|(page, line)| place(page, line)));
        }
        if named.is_empty() {
            let unknown = labelled.filter(|it| it.standing == Standing::InNextCell).take(1);
            let doubt = Some("it stands beside the label, but is no material that is known");
            return unknown.map(|it| statement(it.place.clone(), Topic::Material, &it.place.words, doubt)).collect();
        }
        let mut seen = foldhash::HashSet::default();
        named.retain(|place| seen.insert(place.words.to_lowercase()));
        let doubt = (named.len() > 1).then_some("the drawing names several materials");
        let words = |place: &Place| if place.words == "45" { "45#".into() } else { place.words.clone() };
        named.into_iter().map(|place| statement(place.clone(), Topic::Material, &words(&place), doubt)).collect()
    }

    fn general_tolerance(&self, unit: f64) -> Option<Statement> {
        let blocks =
            || self.papers.iter().enumerate().flat_map(|(page, it)| it.blocks.iter().map(move |block| (page, block)));
        let by_class = blocks().find_map(|(page, block)| {
            let words = block.words();
            let class = match &*CLASS.captures(&words)?[1].to_lowercase() {
                "grob" => 'c',
                name => name.chars().next()?,
            };
            let line = block.0.iter().find(|line| ["2768", "1804", "7168"].iter().any(|it| line.words.contains(it)))?;
            Some(statement(place(page, line), Topic::GeneralTolerance, &format!("ISO 2768-{class}"), None))
        });
        by_class.or_else(|| {
            blocks().find_map(|(page, block)| {
                let first = block.0.iter().position(|line| GENERAL.is_match(&line.words))?;
                let paper = &self.papers[page];
                let in_cell = paper.cell_around(block.0[first].centre()).map(|cell| paper.lines_in(cell));
                let lines = in_cell.unwrap_or_else(|| block.0[first..].iter().collect());
                let words = Vec::from_iter(lines.iter().map(|line| line.words.as_str())).join(" ");
                let lengths = DEVIATION.captures_iter(&words).filter(|found| found.get(2).is_none());
                let place = place(page, &block.0[first]);
                match Vec::from_iter(lengths.filter_map(|found| found[1].parse::<f64>().ok()))[..] {
                    [] => Some(statement(place, Topic::Dimension, GRADE.find(&words)?.as_str(), None)),
                    [only] => Some(statement(place, Topic::GeneralTolerance, &format!("±{}", only * unit), None)),
                    _ => {
                        let cause = "tolerances that depend on a size's decimals are not read; give one for all sizes";
                        Some(Statement { place: Place { words, ..place }, callout: Err(cause.into()), doubt: None })
                    }
                }
            })
        })
    }

    /// A heat treatment or a coating: all that is said of it, in its field and in the notes.
    fn process(&self, topic: Topic, keywords: &Regex, field: Field) -> Vec<Statement> {
        let is_process = |value: &&Value| {
            matches!(value.field, Field::Treatment | Field::Finish) && value.standing != Standing::Loose
        };
        let is_its = |value: &&Value| {
            let words = &value.place.words;
            let is_plainly_labelled =
                topic == Topic::HeatTreatment && value.field == field && value.standing <= Standing::AfterColon;
            keywords.is_match(words) || is_plainly_labelled && !BARE_FINISH.is_match(words) && !COATING.is_match(words)
        };
        let fields = self.values.iter().filter(is_process).filter(is_its);
        let notes = self.free_lines().filter(|(_, line)| keywords.is_match(&line.words));
        let notes = notes.map(|(page, line)| Place { words: without_bullet(&line.words).into(), ..place(page, line) });
        let notes = notes.filter(|it| {
            !IN_PASSING.is_match(&it.words) && labels::read(&it.words).is_none_or(|it| !it.rest.is_empty())
        });
        let mut said = Vec::from_iter(fields.map(|value| value.place.clone()).chain(notes));
        let mut seen = foldhash::HashSet::default();
        said.retain(|place| seen.insert(place.words.to_lowercase()));
        if let Some(first) = said.first() {
            let words = Vec::from_iter(said.iter().map(|it| it.words.trim_end_matches(['.', ';', '。']))).join("; ");
            return vec![statement(Place { words: words.clone(), ..first.clone() }, topic, &words, None)];
        }
        let is_unknown = |value: &&Value| {
            let words = &value.place.words;
            value.standing <= Standing::AfterColon
                && ![&BARE_FINISH, &TREATMENT, &COATING].iter().any(|it| it.is_match(words))
        };
        let unknown = self.of(field).find(is_unknown).map(|value| (value, "its words are not known"));
        let in_material = self.of(Field::Material).find(|value| keywords.is_match(&value.place.words));
        let doubtful = unknown.or(in_material.map(|value| (value, "the material may be bought so")));
        Vec::from_iter(
            doubtful.map(|(value, doubt)| statement(value.place.clone(), topic, &value.place.words, Some(doubt))),
        )
    }
}
