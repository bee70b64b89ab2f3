//! What a drawing says of the part as a whole, in its title block and its notes.

mod fields;
mod labels;
mod processes;
mod tolerance;

use std::cell::RefCell;
use std::sync::LazyLock;

use fields::{Standing, Value};
use kurbo::Rect;
use labels::Field;
use processes::COATING;
use regex_lite::Regex;
use sidecad_annotations::{Callout, Topic};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_base::naming::{is_placeholder, revision_order};

use crate::callouts::{Place, names_roughness};
use crate::paper::{Block, Paper, Text};
use crate::words::pattern;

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
    /// The text that is of the whole part, or of others, and so no callout of a face.
    pub taken: Vec<(usize, Rect)>,
}

/// Millimetres from the lower right corner, within which a title block lies.
const TITLE_BLOCK: kurbo::Size = kurbo::Size::new(200.0, 75.0);
/// Letters. A longer line that names a material is a sentence about something else.
const LONGEST_MATERIAL: usize = 32;

/// A German material number, which an English label calls `Material No.` as it does a part's.
static MATERIAL_NUMBER: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[0-3]\.\d{4}$"));
static REFERENCE: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)^(?:see|siehe|refer)\b|^见"));
static ALTERNATIVES: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i) (?:or|oder) .*\d|或"));
static REVISION: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?:[A-Za-z]{1,2}|[A-Za-z]?[./]?\d{1,3}(?:\.\d{1,2}){0,2}[A-Za-z]?)$"));
/// A sheet's format, which is also a grade of stainless steel; initials, which may be a plastic's; a fit, a thread or a number.
static NO_MATERIAL: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\bA[0-4]\b|^[A-Z]{2}$|^[A-Z]\d$|^M\d|^[A-Z]+-\d+-\d+$"));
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
    let reader = Reader::new(papers, is_material, cancel)?;
    let mut statements = reader.material();
    statements.extend(reader.general_tolerance(unit));
    statements.extend(reader.processes());
    let is_name = |value: &&Value| value.field != Field::Finish && value.standing != Standing::Loose;
    let mut taken =
        Vec::from_iter(reader.values.iter().filter(is_name).map(|value| (value.place.page, value.place.bounds)));
    taken.extend(
        reader
            .used
            .take()
            .iter()
            .chain(statements.iter().map(|it| &it.place))
            .filter(|it| !names_roughness(&it.words))
            .map(|it| (it.page, it.bounds)),
    );
    taken.extend(&reader.listed);
    Ok(Title { number: reader.number(), revision: reader.revision(), statements, taken })
}

struct Reader<'a> {
    papers: &'a [Paper],
    /// The surest first.
    values: Vec<Value>,
    /// The rows of lists, by page.
    listed: Vec<(usize, Rect)>,
    /// Those that are no field's value and in no list.
    free_lines: Vec<(usize, &'a Text)>,
    /// The further lines that statements were made from.
    used: RefCell<Vec<Place>>,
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

impl<'a> Reader<'a> {
    fn new(papers: &'a [Paper], is_material: &'a dyn Fn(&str) -> bool, cancel: &Cancel) -> Result<Self, Cancelled> {
        let (values, listed, free_lines, used) = Default::default();
        let mut reader = Self { papers, values, listed, free_lines, used, is_material };
        for (page, paper) in papers.iter().enumerate() {
            let mut values = fields::values(paper, page, cancel)?;
            values.retain(|value| !is_placeholder(&value.place.words));
            reader.listed.extend(fields::rows_of_lists(paper, cancel)?.into_iter().map(|row| (page, row)));
            for line in &paper.lines {
                cancel.check()?;
                let holds = |it: &Value| it.standing != Standing::Loose && it.place.bounds.contains(line.centre());
                if !values.iter().any(holds) && !reader.is_listed(page, line) {
                    reader.free_lines.push((page, line));
                }
            }
            reader.values.extend(values);
        }
        for value in reader
            .values
            .iter_mut()
            .filter(|it| it.field == Field::PartNumber && MATERIAL_NUMBER.is_match(&it.place.words))
        {
            value.field = Field::Material;
        }
        reader.values.sort_by_key(|value| value.standing);
        Ok(reader)
    }

    fn is_listed(&self, page: usize, line: &Text) -> bool {
        self.listed.iter().any(|(own, row)| *own == page && row.contains(line.at(0.5, 0.35)))
    }

    fn of(&self, field: Field) -> impl Iterator<Item = &Value> + Clone {
        self.values.iter().filter(move |value| value.field == field)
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
        // A note may give the number of something that is bought.
        let is_in_note =
            |Value { place, .. }: &Value| self.papers[place.page].cell_around(place.bounds.center()).is_none();
        let labelled = self.of(Field::PartNumber).chain(self.of(Field::DrawingNumber)).filter(is_number);
        if let Some(value) = labelled.min_by_key(|value| (value.standing == Standing::Loose, is_in_note(value))) {
            return value.place.words.clone();
        }
        // Chinese title blocks, and Inventor's, do not label it.
        let is_code = |words: &str| {
            CODE.is_match(words) && !NO_CODE.is_match(words) && words.contains(|letter: char| letter.is_ascii_digit())
        };
        let unlabelled = self
            .free_lines
            .iter()
            .copied()
            .filter(|&(page, line)| page == 0 && is_code(&line.words) && self.is_in_title_block(page, line));
        match largest(unlabelled.filter(|&(page, line)| !self.names_material(page, line)))[..] {
            [(_, only)] => only.words.clone(),
            _ => String::new(),
        }
    }

    /// Of a table's rows, the latest: the last, unless they count down.
    fn revision(&self) -> String {
        let is_sound = |value: &&Value| REVISION.is_match(&value.place.words);
        let field = if self.of(Field::Revision).any(|it| is_sound(&it)) { Field::Revision } else { Field::Version };
        let revisions = self.of(field).filter(is_sound);
        let surest = revisions.clone().next().map(|value| value.standing);
        let rows = Vec::from_iter(revisions.filter(|it| Some(it.standing) == surest).map(|it| it.place.words.as_str()));
        let rise: i32 = rows.windows(2).filter_map(|pair| revision_order(pair[1], pair[0])).map(|it| it as i32).sum();
        if rise < 0 { rows.first() } else { rows.last() }.copied().unwrap_or_default().into()
    }

    /// `Brass nut holder` is a title, and `must not be brass` a sentence.
    fn is_only_a_material(&self, words: &str) -> bool {
        let is_of_material = |word: &str| STOCK_WORD.is_match(word) || (self.is_material)(word);
        words.chars().count() <= LONGEST_MATERIAL
            && (self.is_material)(words)
            && WORD.find_iter(words).all(|word| is_of_material(word.as_str()))
    }

    /// Whether a line with no label names a material.
    fn names_material(&self, page: usize, line: &Text) -> bool {
        // A bare figure such as `45` or `304` is a material only in the title block, where it is no size.
        let is_figure = line.words.chars().all(|letter| letter.is_ascii_digit());
        let words = material_name(&line.words);
        !line.words.contains(['Ø', '±', '°'])
            && !NO_MATERIAL.is_match(words)
            && self.is_only_a_material(words)
            && labels::read(&line.words).is_none()
            && !COATING.is_match(words)
            && (!is_figure || self.is_in_title_block(page, line))
            && self.papers[page].pointer(&Block(vec![line.clone()])).dimension.is_none()
    }

    fn material(&self) -> Vec<Statement> {
        let is_plain = |it: &&Value| match it.standing {
            Standing::InItsCell | Standing::AfterColon => !REFERENCE.is_match(&it.place.words),
            Standing::InNextCell => (self.is_material)(&it.place.words),
            Standing::Loose => self.is_only_a_material(&it.place.words),
        };
        let labelled = self.of(Field::Material);
        let surest = labelled.clone().find(is_plain).map(|value| value.standing);
        let plain = labelled.clone().filter(|it| Some(it.standing) == surest).filter(is_plain);
        let mut named = Vec::from_iter(plain.map(|it| it.place.clone()));
        if named.is_empty() {
            let unlabelled = self.free_lines.iter().copied().filter(|&(page, line)| self.names_material(page, line));
            named.extend(largest(unlabelled).into_iter().map(|(page, line)| place(page, line)));
        }
        let mut seen = foldhash::HashSet::default();
        named.retain(|place| seen.insert(place.words.to_lowercase()));
        let has_several = named.len() > 1 || named.iter().any(|place| ALTERNATIVES.is_match(&place.words));
        let mut all = Vec::from_iter(
            named.into_iter().map(|it| (it, has_several.then_some("the drawing names several materials"))),
        );
        let is_unnamed = all.is_empty();
        for Value { place, standing, .. } in labelled.filter(|it| seen.insert(it.place.words.to_lowercase())) {
            if (self.is_material)(&place.words) {
                all.push((place.clone(), Some("a note says this of the material")));
            } else if is_unnamed && *standing <= Standing::InNextCell {
                all.push((place.clone(), Some("it stands beside the label, but is no material that is known")));
            }
        }
        if all.is_empty() {
            let lines =
                self.papers.iter().enumerate().flat_map(|(page, it)| it.lines.iter().map(move |line| (page, line)));
            let listed = lines.filter(|&(page, line)| self.is_listed(page, line) && self.names_material(page, line));
            all.extend(listed.map(|(page, line)| (place(page, line), Some("it stands in a parts list"))));
        }
        all.into_iter()
            .map(|(it, doubt)| statement(it.clone(), Topic::Material, material_name(&it.words), doubt))
            .collect()
    }
}

/// Chinese drawings call their commonest steel by its figure alone.
fn material_name(words: &str) -> &str {
    if words == "45" { "45#" } else { words }
}
