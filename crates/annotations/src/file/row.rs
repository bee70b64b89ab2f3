//! One row of cells under headings, and the annotation that it makes.

use std::rc::Rc;

use sidecad_base::typed::{self, SplitFigure};
use sidecad_brep::geometry::{Point, tolerance};
use sidecad_brep::model::{FaceName, FaceSelector};

use super::error::RowFault;
use super::headings::{Column, Heading};
use crate::annotation::{Annotation, body_of_feature};
use crate::callout::{Callout, Topic};
use crate::error::CalloutError;
use crate::phrase::{Phrase, normalise};

/// Millimetres. Above one millimetre, every metric pitch is a multiple of this.
const PITCH_STEP: f64 = 0.25;

#[derive(Default)]
pub struct Row {
    /// Such as `line 3`.
    pub source: String,
    pub cells: Vec<(Rc<Heading>, String)>,
    /// Faces that JSON gives as objects, which no one cell could hold.
    pub faces: Vec<FaceSelector>,
    /// Whether its table has a column for faces, so that an empty cell there means the whole part.
    pub can_name_faces: bool,
    /// The millimetres in the unit that its file gives.
    pub file_unit: Option<f64>,
    /// Whether a decimal comma would have parted a figure into two cells.
    pub is_comma_separated: bool,
}

/// What people and programs write for nothing.
pub fn is_blank(cell: &str) -> bool {
    ["", "-", "–", "—", "n/a", "na", "none", "null"].iter().any(|blank| cell.eq_ignore_ascii_case(blank))
}

/// From `12`, `#12`, or `12.0` as a spreadsheet saves it.
pub fn whole_number(word: &str) -> Option<u64> {
    let word = word.trim_start_matches('#');
    match word.split_once('.') {
        Some((whole, decimals)) if decimals.bytes().all(|digit| digit == b'0') => whole.parse().ok(),
        _ => word.parse().ok(),
    }
}

pub fn selector(name: FaceName) -> FaceSelector {
    FaceSelector { name, body: None, instance_path: Vec::new() }
}

impl Row {
    /// The names of those under which this row has something.
    pub fn unknown_headings(&self) -> impl Iterator<Item = &str> {
        let cells = self.cells.iter().filter(|(heading, text)| heading.column == Column::Unknown && !text.is_empty());
        cells.map(|(heading, _)| heading.name.as_str())
    }

    /// The name of a column `depth` beside a thread that has none, since its writer may take it for the thread's. In a
    /// hole table, whose column `kind` names a kind of hole, it is the hole's.
    pub fn unread_depth(&self, annotation: &Annotation) -> Option<&str> {
        let named = |word: &str| {
            self.filled().find(|(heading, _)| typed::words(&heading.name).first().is_some_and(|own| own == word))
        };
        let lacks_depth = |callout: &Callout| matches!(callout, Callout::Thread(thread) if thread.depth.is_none());
        let is_of_hole = |(_, kind): (_, &str)| kind.ends_with("_hole");
        let is_in_doubt = annotation.callouts.iter().any(lacks_depth) && !named("kind").is_some_and(is_of_hole);
        named("depth").filter(|_| is_in_doubt).map(|(heading, _)| heading.name.as_str())
    }

    fn filled(&self) -> impl Iterator<Item = (&Heading, &str)> {
        self.cells.iter().map(|(heading, text)| (&**heading, text.trim())).filter(|(_, text)| !is_blank(text))
    }

    fn cell(&self, column: Column) -> Option<(&Heading, &str)> {
        self.filled().find(|(heading, _)| heading.column == column)
    }

    fn whole_number_in(&self, column: Column) -> Result<Option<u32>, RowFault> {
        let Some((heading, text)) = self.cell(column) else { return Ok(None) };
        match whole_number(text).and_then(|number| number.try_into().ok()) {
            Some(number) => Ok(Some(number)),
            None => Err(RowFault::NotAWholeNumber { heading: heading.name.clone(), cell: text.into() }),
        }
    }

    pub fn body(&self) -> Result<Option<usize>, RowFault> {
        Ok(self.whole_number_in(Column::Body)?.map(|body| body as usize))
    }

    /// The millimetres in the unit that the row gives, or else its file.
    pub fn unit(&self) -> Result<Option<f64>, RowFault> {
        let Some((_, text)) = self.cell(Column::Unit) else { return Ok(self.file_unit) };
        let word = normalise(text).to_lowercase();
        let mut phrase = Phrase::new(&word);
        let unit = phrase.unit().filter(|_| phrase.is_done()).or_else(|| typed::length_unit(&word));
        unit.map(Some).ok_or_else(|| RowFault::UnknownUnit(text.into()))
    }

    pub fn annotation(&self) -> Result<Annotation, RowFault> {
        self.check_figures()?;
        let mut annotation = Annotation {
            source: self.source.clone(),
            faces: self.faces.clone(),
            body: self.body()?,
            ..Annotation::default()
        };
        let reader = self.reader()?;
        let mut is_threaded_through = false;
        for (heading, text) in self.filled() {
            match heading.column {
                Column::Target => add_targets(&mut annotation, text)?,
                Column::Id if body_of_feature(text).is_some() => annotation.features.push(text.into()),
                Column::Callout(topic) => {
                    for piece in pieces(topic, text) {
                        let callout = reader.callout(heading, topic, piece)?;
                        is_threaded_through |= callout.topic() == Topic::Thread && says_through(piece);
                        annotation.callouts.push(callout);
                    }
                }
                Column::Id
                | Column::Body
                | Column::Index
                | Column::Shell
                | Column::Coordinate(_)
                | Column::Datums
                | Column::ThreadDepth
                | Column::Unit
                | Column::Label
                | Column::Remark
                | Column::Unknown => {}
            }
        }
        self.add_thread_depth(&mut annotation, reader.unit, is_threaded_through)?;
        // A point counts only where nothing else names faces: a hole table's is in the air, at the hole's mouth.
        if annotation.faces.is_empty() && annotation.features.is_empty() {
            annotation.faces.extend(self.face()?);
        }
        self.check_not_misplaced(&annotation)?;
        Ok(annotation)
    }

    fn reader(&self) -> Result<CellReader, RowFault> {
        let datums = self.filled().filter(|(heading, _)| heading.column == Column::Datums).map(|(_, text)| text);
        Ok(CellReader { datums: datums.collect::<Vec<_>>().join(" "), unit: self.unit()? })
    }

    /// Refuses a figure that has been lost, or that may have been parted at its decimal comma.
    fn check_figures(&self) -> Result<(), RowFault> {
        let is_lost = |(heading, text): &(&Heading, &str)| heading.column.is_read() && text.eq_ignore_ascii_case("nan");
        if let Some((heading, text)) = self.filled().find(is_lost) {
            return Err(RowFault::NotANumber { heading: heading.name.clone(), cell: text.into() });
        }
        if !self.is_comma_separated {
            return Ok(());
        }
        let reader = self.reader()?;
        for ((heading, text), (next_heading, next)) in self.cells.iter().zip(self.cells.iter().skip(1)) {
            let Column::Callout(topic) = heading.column else { continue };
            let Some((whole, decimals)) = pieces(topic, text).last().zip(pieces(topic, next).next()) else { continue };
            let is_digit = |letter: char| letter.is_ascii_digit();
            let names_place = next_heading.column.names_faces() || next_heading.column == Column::Body;
            if whole.ends_with(is_digit)
                && decimals.starts_with(is_digit)
                && !names_place
                && reader.callout(heading, topic, &format!("{whole},{decimals}")).is_ok_and(|it| is_likely(&it))
            {
                return Err(RowFault::SplitFigure(SplitFigure { whole: whole.into(), decimals: decimals.into() }));
            }
        }
        Ok(())
    }

    fn add_thread_depth(
        &self,
        annotation: &mut Annotation,
        unit: Option<f64>,
        is_through: bool,
    ) -> Result<(), RowFault> {
        let Some((heading, depth)) = self.cell(Column::ThreadDepth) else { return Ok(()) };
        let thread = annotation.callouts.iter_mut().find(|callout| callout.topic() == Topic::Thread);
        let thread = thread.ok_or_else(|| RowFault::DepthWithoutThread { heading: heading.name.clone() })?;
        // A cell such as `THRU` or `↧ 12` needs no word before it.
        let word =
            if depth.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.') { "depth " } else { "" };
        let text = format!("{thread} {}{word}{depth}", if is_through { "THRU " } else { "" });
        *thread = Callout::read_in(&text, Some(Topic::Thread), heading.length_unit().or(unit))?;
        Ok(())
    }

    /// A row that names no face puts its callouts on the whole part. That would be wrong if it meant to name faces
    /// under another heading.
    fn check_not_misplaced(&self, annotation: &Annotation) -> Result<(), RowFault> {
        let is_placed = self.can_name_faces || !annotation.faces.is_empty() || !annotation.features.is_empty();
        if is_placed || annotation.callouts.iter().all(|callout| callout.topic().is_of_whole_part()) {
            return Ok(());
        }
        match self.filled().find(|(heading, _)| matches!(heading.column, Column::Unknown | Column::Id | Column::Label))
        {
            Some((heading, _)) if heading.column == Column::Label => {
                Err(RowFault::LabelForFace { heading: heading.name.clone() })
            }
            Some((heading, _)) => Err(RowFault::UnclearHeading { heading: heading.name.clone() }),
            None => Ok(()),
        }
    }

    /// The face that an index or a point names.
    pub fn face(&self) -> Result<Option<FaceSelector>, RowFault> {
        if let Some(index) = self.whole_number_in(Column::Index)? {
            let shell = self.whole_number_in(Column::Shell)?.unwrap_or(0);
            return Ok(Some(selector(FaceName::Index { shell, index })));
        }
        let scale = self.unit()?.unwrap_or(1.0);
        let coordinate = |(heading, text): (&Heading, &str)| {
            let text = normalise(&heading.with_unit(text));
            let mut phrase = Phrase::new(&text);
            let value = phrase.sign().unwrap_or(1.0) * phrase.number()? * phrase.unit().unwrap_or(scale);
            (phrase.is_done() && value.abs() < tolerance::WORLD).then_some(value)
        };
        match [0, 1, 2].map(|axis| self.cell(Column::Coordinate(axis)).map(coordinate)) {
            [None, None, None] => Ok(None),
            [Some(Some(x)), Some(Some(y)), Some(Some(z))] => Ok(Some(selector(FaceName::Point(Point::new(x, y, z))))),
            _ => Err(RowFault::IncompletePoint),
        }
    }
}

fn says_through(callout: &str) -> bool {
    typed::words(callout).iter().any(|word| word.ends_with("thru") || word.ends_with("through"))
}

/// The callouts of a cell. Free text is one, whatever is in it.
fn pieces(topic: Option<Topic>, cell: &str) -> impl Iterator<Item = &str> {
    let is_free_text = topic.is_some_and(|topic| topic.is_of_whole_part());
    cell.split(move |letter| !is_free_text && ";\n".contains(letter)).map(str::trim).filter(|piece| !is_blank(piece))
}

/// Whether two cells may really be this one callout. Any two make a material's name, and `M8x1,12` no thread in use.
fn is_likely(joined: &Callout) -> bool {
    match joined {
        Callout::Thread(thread) => {
            thread.pitch < 1.0 && thread.designation.starts_with('M') || thread.pitch % PITCH_STEP == 0.0
        }
        other => !other.topic().is_of_whole_part(),
    }
}

/// What the rest of a row says about its callouts.
struct CellReader {
    /// They go to a tolerance that can take some and names none.
    datums: String,
    unit: Option<f64>,
}

impl CellReader {
    fn callout(&self, heading: &Heading, topic: Option<Topic>, cell: &str) -> Result<Callout, CalloutError> {
        let is_bare = normalise(cell).starts_with(|letter: char| "Ø0123456789.".contains(letter));
        let text = match whole_number(cell).filter(|_| heading.prefix == "IT") {
            Some(grade) => format!("IT{grade}"),
            None if is_bare && heading.prefix != "IT" => format!("{} {}", heading.prefix, heading.with_unit(cell)),
            None => heading.with_unit(cell),
        };
        let read = |text: &str| Callout::read_in(text, topic, heading.length_unit().or(self.unit));
        let with_datums = || read(&format!("{text} {}", self.datums));
        match read(&text) {
            alone if self.datums.is_empty() => alone,
            Ok(Callout::Tolerance(frame)) if frame.datums.is_empty() && !frame.kind.is_of_form() => with_datums(),
            Err(cause) => with_datums().map_err(|_| cause),
            alone => alone,
        }
    }
}

fn add_targets(annotation: &mut Annotation, text: &str) -> Result<(), RowFault> {
    if ["all", "*", "part", "whole part", "all over", "default"].contains(&&*text.to_lowercase()) {
        return Ok(());
    }
    let words = text.split(|letter: char| letter.is_whitespace() || ",;|".contains(letter));
    for word in words.filter(|word| !word.is_empty()) {
        match whole_number(word) {
            Some(entity) => annotation.faces.push(selector(FaceName::Entity(entity))),
            None if body_of_feature(word).is_some() => annotation.features.push(word.to_lowercase()),
            None => return Err(RowFault::NotAFaceOrFeature(word.into())),
        }
    }
    Ok(())
}
