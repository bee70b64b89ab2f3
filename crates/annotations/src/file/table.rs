//! Rows from a table as a spreadsheet saves it.

use std::cmp::Reverse;
use std::rc::Rc;

use csv::StringRecord;
use sidecad_base::typed;

use super::error::{FileError, RowFault};
use super::headings::{Column, Heading};
use super::row::{Row, is_blank};

/// How far down the header may be, and how many columns it may have. They bound the search for it.
const MOST_TITLE_ROWS: usize = 50;
const MOST_COLUMNS: usize = 256;

/// The file as one separator divides it.
struct Division {
    records: Vec<StringRecord>,
    /// The index of the header. It is past the last record in a file that is only a title block.
    header: usize,
    /// How many headings are known, and then how many rows of the title block. The highest tells the separator.
    score: (usize, usize),
    is_comma_separated: bool,
}

impl Division {
    /// The header is the first of the rows that have the most known headings.
    fn new(separator: u8, records: Vec<StringRecord>) -> Self {
        let counts = records.iter().take(MOST_TITLE_ROWS).map(known_headings).enumerate();
        let (mut header, known) = counts.min_by_key(|&(_, known)| Reverse(known)).unwrap_or_default();
        if known == 0 && records.len() <= MOST_TITLE_ROWS {
            header = records.len();
        }
        let titles = records[..header].iter().filter_map(title_row).count();
        Self { records, header, score: (known, titles), is_comma_separated: separator == b',' }
    }
}

/// None count in a row such as `Material,C45`, which belongs to the title block.
fn known_headings(record: &StringRecord) -> usize {
    let cells = record.iter().take(MOST_COLUMNS).filter(|cell| !cell.is_empty());
    let columns = cells.clone().map(|cell| Heading::new(cell).column);
    let known = columns.filter(|&column| column.is_read() && column != Column::Unit).count();
    if known == 1 && cells.count() > 1 && title_row(record).is_some() { 0 } else { known }
}

pub fn rows(text: &str) -> Result<Vec<Row>, FileError> {
    let divisions =
        typed::records_by_separator(text).map(|(separator, records)| Division::new(separator, records.collect()));
    let best = divisions.min_by_key(|division| Reverse(division.score));
    let best = best.filter(|best| best.score > (0, 0)).ok_or(FileError::NoHeader)?;
    let (title_block, table) = best.records.split_at(best.header);
    let first_comments = table.iter().skip(1).take_while(|record| is_comment(record));
    let titles = title_block.iter().filter(|record| title_row(record).is_none());
    let file_unit = typed::title_unit(titles.chain(first_comments))?;
    for comment in table.iter().skip(1).filter(|record| is_comment(record)) {
        typed::check_later_comment(comment, file_unit)?;
    }
    let properties = title_block.iter().filter_map(|record| title_row(record).or_else(|| unread_title(record)));
    let mut rows: Vec<_> = properties.map(|row| Row { file_unit, ..row }).collect();
    let is_comma_separated = best.is_comma_separated;
    let Some((header, records)) = table.split_first() else { return Ok(rows) };
    if header.len() > MOST_COLUMNS {
        return Err(FileError::TooManyColumns { limit: MOST_COLUMNS });
    }
    let headings: Vec<_> = header.iter().map(Heading::new).map(Rc::new).collect();
    for heading in &headings {
        heading.check_spelling().map_err(|fault| fault.in_row(&line(header)))?;
    }
    let can_name_faces = headings.iter().any(|heading| heading.column.names_faces());
    for record in records.iter().filter(|record| !record.iter().eq(header) && !is_comment(record)) {
        if record.iter().skip(headings.len()).any(|cell| !is_blank(cell)) {
            return Err(RowFault::TooManyCells.in_row(&line(record)));
        }
        let cells = headings.iter().cloned().zip(record.iter().map(unescape)).collect();
        rows.push(Row { source: line(record), cells, can_name_faces, file_unit, is_comma_separated, ..Row::default() });
    }
    Ok(rows)
}

fn line(record: &StringRecord) -> String {
    format!("line {}", typed::line_of(record))
}

/// A row above the header such as `Material,C45`, as a drawing's title block has.
fn title_row(record: &StringRecord) -> Option<Row> {
    let (name, value) = match record.iter().filter(|cell| !cell.is_empty()).take(3).collect::<Vec<_>>()[..] {
        [name, value] => (name, value),
        [both] => both.split_once(':')?,
        _ => return None,
    };
    let cells = vec![(Heading::new(name).into(), unescape(value))];
    is_property(name).then(|| Row { source: line(record), cells, ..Row::default() })
}

/// A property with more than one value, such as `Ra,1,6`, so that its writer is told that it is not read.
fn unread_title(record: &StringRecord) -> Option<Row> {
    let mut cells = record.iter().filter(|cell| !cell.is_empty());
    let (name, value) = (cells.next().filter(|name| is_property(name))?, cells.next()?);
    Some(Row { source: line(record), cells: vec![(Heading::unread(name).into(), value.into())], ..Row::default() })
}

fn is_property(name: &str) -> bool {
    matches!(Heading::new(name).column, Column::Callout(Some(_))) && !name.starts_with('#')
}

/// Two things look like comments and are not: `#123` is a face, and `// 0.05 A` a parallelism.
fn is_comment(record: &StringRecord) -> bool {
    record[0].strip_prefix("// ").is_some_and(|rest| !rest.starts_with(['0', '.']))
        || typed::is_comment(record) && !record[0][1..].starts_with(|letter: char| letter.is_ascii_digit())
}

/// A cell without what keeps a spreadsheet from taking it for a formula or a date.
fn unescape(cell: &str) -> String {
    let formula = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let quoted = || cell.strip_prefix('"')?.strip_suffix('"');
    formula.or_else(quoted).unwrap_or(cell).trim_matches('\'').to_owned()
}
