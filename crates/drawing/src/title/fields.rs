//! The value that goes with each label.

use kurbo::{Point, Rect};
use sidecad_base::cancel::{Cancel, Cancelled};

use super::labels::{self, Field};
use crate::callouts::Place;
use crate::paper::{Paper, Text};

/// How a value stands to its label, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    InItsCell,
    AfterColon,
    InNextCell,
    /// After it in a sentence, or in a table's column.
    Loose,
}

pub struct Value {
    pub field: Field,
    pub standing: Standing,
    pub place: Place,
}

/// Ems. A label in a higher cell leaves room there for its value.
const HEADING: f64 = 4.5;
const MOST_ROWS: usize = 30;

pub fn values(paper: &Paper, page: usize, cancel: &Cancel) -> Result<Vec<Value>, Cancelled> {
    let mut values = Vec::new();
    for block in &paper.blocks {
        for (index, line) in block.0.iter().enumerate() {
            cancel.check()?;
            let Some(label) = labels::read(&line.words).filter(|label| label.field != Field::Other) else { continue };
            let mut add = |standing, bounds, words: &str| {
                values.push(Value { field: label.field, standing, place: Place { page, bounds, words: words.into() } });
            };
            if !label.rest.is_empty() {
                add(if label.has_colon { Standing::AfterColon } else { Standing::Loose }, line.bounds(), label.rest);
                continue;
            }
            if heads_parts_list(paper, line) {
                continue;
            }
            let cell = paper.cell_around(line.centre());
            let own = cell.map(|cell| after(line, paper.lines_in(cell))).unwrap_or_default();
            if let Some((bounds, words)) = joined(&own) {
                add(Standing::InItsCell, bounds, &words);
            } else if let Some(cell) = cell {
                let beside = Point::new(cell.x1 + 1.0, line.centre().y);
                let below = Point::new(line.centre().x, cell.y0 - 1.0);
                let mut next = [beside, below].into_iter().filter_map(|point| value_around(paper, point));
                if matches!(label.field, Field::Revision | Field::Version) && value_around(paper, beside).is_none() {
                    for (bounds, words) in column(paper, cell) {
                        add(Standing::Loose, bounds, &words);
                    }
                } else if let Some((_, bounds, words)) = next.next().filter(|_| cell.height() < HEADING * line.em) {
                    add(Standing::InNextCell, bounds, &words);
                }
            } else if label.has_colon {
                let right = line.on_page(Rect::new(line.width(), 0.0, line.width() + 12.0, 0.7));
                let next = paper.lines_in(right).into_iter().chain(block.0.get(index + 1)).next();
                if let Some(next) = next.filter(|next| !is_label(next)) {
                    add(Standing::AfterColon, next.bounds(), &next.words);
                }
            }
        }
    }
    Ok(values)
}

/// Whether a line to its left, in its row, is one of some words.
fn follows(paper: &Paper, label: &Text, words: &[&str]) -> bool {
    let row = Rect::new(label.origin.x - 180.0, label.origin.y - 0.5, label.origin.x, label.origin.y + label.em);
    paper.lines_in(row).iter().any(|line| words.contains(&line.words.to_lowercase().replace([' ', '.'], "").as_str()))
}

fn heads_parts_list(paper: &Paper, label: &Text) -> bool {
    follows(paper, label, &["序号", "item", "itemno", "no", "pos"])
}

/// The rows of parts lists, which are of other parts, and of tables of changes, which tell what no longer holds.
pub fn rows_of_lists(paper: &Paper, cancel: &Cancel) -> Result<Vec<Rect>, Cancelled> {
    const CHANGES: [&str; 7] = ["description", "change", "changes", "änderung", "beschreibung", "更改内容", "变更内容"];
    let mut rows = Vec::new();
    for line in &paper.lines {
        cancel.check()?;
        let is_heading = CHANGES.contains(&&*line.words.to_lowercase())
            && follows(paper, line, &["rev", "revision", "index", "zust", "版本"])
            || is_label(line) && heads_parts_list(paper, line);
        if let Some(cell) = is_heading.then(|| paper.cell_around(line.centre())).flatten() {
            rows.extend(column(paper, cell).into_iter().map(|(bounds, _)| bounds));
        }
    }
    Ok(rows)
}

fn is_label(line: &Text) -> bool {
    line.words.ends_with(':') || labels::read(&line.words).is_some_and(|label| label.rest.is_empty() || label.has_colon)
}

/// The lines of a cell beside a label or under it, as far as the next label.
fn after<'a>(label: &Text, lines: Vec<&'a Text>) -> Vec<&'a Text> {
    let later =
        lines.into_iter().filter(|line| line.origin != label.origin && line.origin.y < label.origin.y + label.em);
    // The label's own translation may stand under it.
    let is_same =
        |line: &&Text| labels::read(&line.words).map(|it| it.field) == labels::read(&label.words).map(|it| it.field);
    later.skip_while(is_same).take_while(|line| !is_label(line)).take(2).collect()
}

fn joined(lines: &[&Text]) -> Option<(Rect, String)> {
    let bounds = lines.iter().map(|line| line.bounds()).reduce(|all, next| all.union(next))?;
    Some((bounds, Vec::from_iter(lines.iter().map(|line| line.words.as_str())).join(" ")))
}

/// A cell that has no label, with the bounds and the words of its text.
fn value_around(paper: &Paper, point: Point) -> Option<(Rect, Rect, String)> {
    let cell = paper.cell_around(point)?;
    let lines = paper.lines_in(cell);
    let (bounds, words) = joined(&lines).filter(|_| !lines.iter().any(|line| is_label(line)))?;
    Some((cell, bounds, words))
}

/// The rows of a table under its heading, or above it.
fn column(paper: &Paper, heading: Rect) -> Vec<(Rect, String)> {
    let mut rows = Vec::new();
    for is_upward in [false, true] {
        let next = |cell: Rect| {
            let y = if is_upward { cell.y1 + 1.0 } else { cell.y0 - 1.0 };
            value_around(paper, Point::new(heading.center().x, y))
                .filter(|(it, ..)| (it.width() - heading.width()).abs() < 1.0)
        };
        let cells = std::iter::successors(next(heading), |(cell, ..)| next(*cell));
        rows.extend(cells.take(MOST_ROWS).map(|(_, bounds, words)| (bounds, words)));
    }
    rows
}
