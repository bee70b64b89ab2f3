//! Tables of figures as people and spreadsheets save them: any usual encoding, separator and decimal mark, with
//! titles above the header and blank rows anywhere.

use csv::StringRecord;
use unicode_normalization::UnicodeNormalization;

use super::error::{SplitFigure, TableError};
use super::records::{is_comment, line_of, records_by_separator};
use super::text::{text, words};
use super::unit::{check_later_comment, length_unit, title_unit, unit_scale};

/// A column whose heading has one of these words holds no lengths, so the table's unit is not for it.
const NOT_LENGTHS: [&str; 6] = ["angle", "k", "kfactor", "factor", "ratio", "percent"];
/// The headings of columns for words, in the singular.
const REMARKS: [&str; 7] = ["", "note", "comment", "remark", "description", "source", "bemerkung"];
/// Nobody types more decimals than this. A longer figure is a number of its own, such as an alloy's.
const MOST_DECIMALS: usize = 3;
/// Only so many rows are kept as titles, which bounds the memory that a file with no header takes.
const MOST_TITLES: usize = 1000;

/// The text of a saved table. An Excel workbook, of the new format or the old, is refused.
pub fn table_text(bytes: &[u8]) -> Result<String, TableError> {
    let is_workbook = bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0");
    if is_workbook { Err(TableError::Workbook) } else { Ok(text(bytes)) }
}

/// A table whose header has been found.
pub struct Spreadsheet {
    columns: Vec<Column>,
    records: Vec<StringRecord>,
    /// The indices of the columns that were asked for.
    pub required: Vec<usize>,
    /// The millimetres in the unit that its titles give.
    unit: Option<f64>,
    /// The column that gives each row a unit of its own.
    unit_column: Option<usize>,
    is_comma_separated: bool,
}

struct Column {
    /// In lower-case words, without its unit.
    name: String,
    /// What its figures are multiplied by to give millimetres, if it has a unit of its own.
    scale: Option<f64>,
}

pub struct Row<'a> {
    table: &'a Spreadsheet,
    record: &'a StringRecord,
}

impl Spreadsheet {
    /// Finds the header: the first row that has each of the required columns under one of its names.
    pub fn read(bytes: &[u8], required: &[&[&str]]) -> Result<Self, TableError> {
        let text = table_text(bytes)?;
        for (separator, mut records) in records_by_separator(&text) {
            let mut titles = Vec::new();
            while let Some(header) = records.next() {
                if let Some(mut table) = Self::with_header(&header, required) {
                    table.refuse_repeated_columns()?;
                    table.is_comma_separated = separator == b',';
                    table.fill(titles, &header, records)?;
                    return Ok(table);
                }
                if titles.len() < MOST_TITLES {
                    titles.push(header);
                }
            }
        }
        Err(TableError::NoHeader { headings: required.iter().map(|names| names[0].to_owned()).collect() })
    }

    /// An empty table under this row, if the row has all the required columns.
    fn with_header(header: &StringRecord, required: &[&[&str]]) -> Option<Self> {
        let columns = header.iter().map(Column::from_heading).collect();
        let mut table = Self {
            columns,
            records: Vec::new(),
            required: Vec::new(),
            unit: None,
            unit_column: None,
            is_comma_separated: false,
        };
        table.required = required.iter().map(|names| table.column(names)).collect::<Option<_>>()?;
        table.unit_column = table.column(&["unit", "units"]);
        Some(table)
    }

    fn refuse_repeated_columns(&self) -> Result<(), TableError> {
        for &index in &self.required {
            let name = &self.columns[index].name;
            if self.columns.iter().filter(|column| column.name == *name).count() > 1 {
                return Err(TableError::RepeatedColumn { column: name.clone() });
            }
        }
        Ok(())
    }

    /// Takes the rows under the header, but for blank ones, comments and repeats of the header. The first may give units.
    fn fill(
        &mut self,
        mut titles: Vec<StringRecord>,
        header: &StringRecord,
        records: impl Iterator<Item = StringRecord>,
    ) -> Result<(), TableError> {
        let mut records = records.peekable();
        titles.extend(std::iter::from_fn(|| records.next_if(is_comment)));
        self.unit = title_unit(&titles)?;
        let is_filler = |row: &StringRecord| row.iter().all(str::is_empty) || row.iter().eq(header);
        let (comments, rows): (Vec<_>, Vec<_>) = records.filter(|row| !is_filler(row)).partition(is_comment);
        comments.iter().try_for_each(|comment| check_later_comment(comment, self.unit))?;
        let mut records = rows.into_iter().peekable();
        if let Some(units) = records.next_if(is_row_of_units) {
            for (column, cell) in self.columns.iter_mut().zip(&units) {
                column.scale = unit_scale(&bare_unit(cell)).or(column.scale);
            }
        }
        self.records = records.collect();
        Ok(())
    }

    /// The index of the first column that has one of these names.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.columns.iter().position(|column| names.contains(&column.name.as_str()))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.records.iter().map(|record| Row { table: self, record })
    }
}

impl Column {
    /// A heading may end in a unit, as `Radius (in)` does.
    fn from_heading(heading: &str) -> Self {
        let mut words = words(heading);
        let scale = words.last().and_then(|word| unit_scale(word));
        if scale.is_some() {
            words.pop();
        }
        Self { name: words.join(" "), scale }
    }

    fn holds_lengths(&self) -> bool {
        !self.name.split(' ').any(|word| NOT_LENGTHS.contains(&word))
    }

    fn holds_remarks(&self) -> bool {
        REMARKS.contains(&self.name.trim_end_matches('s'))
    }

    /// The figure in one of its cells. A unit after the figure overrides the column's, and that the row's.
    fn parse(&self, cell: &str, row_unit: Option<f64>) -> Option<f64> {
        let usual = self.scale.or(row_unit.filter(|_| self.holds_lengths())).unwrap_or(1.0);
        // Spreadsheets write `'1.5` or `="1.5"` to keep a figure as text. That closing quote is not an inch mark.
        let is_quoted = cell.starts_with(['"', '=']);
        let text: String = cell.nfkc().collect();
        let text = text.trim_matches(['\'', ' ']).trim_start_matches(['"', '=']).replace(',', ".").replace('−', "-");
        let end = text.rfind(|letter: char| letter.is_ascii_digit() || letter == '.').map_or(0, |last| last + 1);
        let (figure, suffix) = text.split_at(end);
        let scale = if suffix.is_empty() || is_quoted { usual } else { unit_scale(&suffix.trim().to_lowercase())? };
        Some(figure.parse::<f64>().ok()? * scale).filter(|value| value.is_finite())
    }
}

impl Row<'_> {
    /// The line of the file that the row starts on.
    pub fn line(&self) -> u64 {
        line_of(self.record)
    }

    /// The words in a column; empty if the row ends before it.
    pub fn text(&self, column: usize) -> &str {
        self.record.get(column).unwrap_or_default()
    }

    /// The figure in a column, in millimetres if the table or the cell names a length's unit; none if it is empty.
    pub fn number(&self, column: Option<usize>) -> Result<Option<f64>, TableError> {
        let line = self.line();
        if self.record.iter().skip(self.table.columns.len()).any(|cell| !cell.is_empty()) {
            return Err(TableError::ExtraCells { line });
        }
        let Some(index) = column else { return Ok(None) };
        let Some(cell) = self.record.get(index).filter(|cell| !cell.is_empty()) else { return Ok(None) };
        if let Some(split) = self.split_figure(index) {
            return Err(TableError::SplitFigure { line, split });
        }
        let column = &self.table.columns[index];
        match column.parse(cell, self.unit()?) {
            Some(value) => Ok(Some(value)),
            None => Err(TableError::NotANumber { line, column: column.name.clone(), cell: cell.to_owned() }),
        }
    }

    /// As [`Self::number`], for a cell that must not be empty.
    pub fn required(&self, column: usize) -> Result<f64, TableError> {
        let missing = || TableError::Missing { line: self.line(), column: self.table.columns[column].name.clone() };
        self.number(Some(column))?.ok_or_else(missing)
    }

    /// The millimetres in the unit that the row gives, or else the titles.
    fn unit(&self) -> Result<Option<f64>, TableError> {
        let cell = self.table.unit_column.and_then(|index| self.record.get(index)).filter(|cell| !cell.is_empty());
        let Some(cell) = cell else { return Ok(self.table.unit) };
        let unknown = || TableError::UnknownUnit { line: self.line(), cell: cell.to_owned() };
        length_unit(&bare_unit(cell)).map(Some).ok_or_else(unknown)
    }

    /// A whole number and the next cell, if that looks like its decimals. The required columns are often whole numbers
    /// side by side, as a radius, an angle and a die's width are, so they are doubted only before a column for words.
    fn split_figure(&self, index: usize) -> Option<SplitFigure> {
        let Spreadsheet { columns, required, is_comma_separated, .. } = self.table;
        let (whole, next) = (self.record.get(index)?, self.record.get(index + 1)?);
        let (decimals, unit) = next.split_at(next.bytes().take_while(u8::is_ascii_digit).count());
        let is_figure = whole.parse::<i64>().is_ok()
            && !decimals.is_empty()
            && (unit.is_empty() || unit_scale(&bare_unit(unit.trim())).is_some());
        let is_doubtful = columns.get(index + 1)?.holds_remarks()
            || !required.contains(&index) && !required.contains(&(index + 1)) && decimals.len() <= MOST_DECIMALS;
        (*is_comma_separated && is_figure && is_doubtful)
            .then(|| SplitFigure { whole: whole.to_owned(), decimals: next.to_owned() })
    }
}

/// A cell such as `[MM]` as `mm`.
fn bare_unit(cell: &str) -> String {
    cell.trim_matches(['(', ')', '[', ']']).to_lowercase()
}

/// Whether each cell is a unit, a dash or empty.
fn is_row_of_units(row: &StringRecord) -> bool {
    row.iter().map(bare_unit).all(|word| matches!(word.as_str(), "" | "-" | "–") || unit_scale(&word).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads the radius and the angle of each row.
    #[track_caller]
    fn check(text: &str, expected: Result<&[[f64; 2]], &str>) {
        let figures = Spreadsheet::read(text.as_bytes(), &[&["radius", "r"], &["angle"]]).and_then(|table| {
            let figures = |row: Row| Ok([row.required(table.required[0])?, row.required(table.required[1])?]);
            table.rows().map(figures).collect::<Result<Vec<_>, TableError>>()
        });
        assert_eq!(figures.as_deref().map_err(ToString::to_string), expected.map_err(str::to_owned), "{text}");
    }

    #[test]
    fn the_layout_and_the_spelling_change_no_figure() {
        let tables = [
            "radius,angle\n25.4,90",
            "Bend table\n\nAngle;R\n90;25,4\n;\n",
            "radius\tangle\n# a remark\nradius\tangle\n25.4 mm\t90°",
            "Radius (in)|Angle [deg]\n1|90",
            "radius,angle\n[inch],-\n1,90",
            "radius (cm),angle\n1\",９０",
            "radius,angle\n=\"25.4\",'90",
            "Units,inch\nradius,angle\n1,90",
            "radius;angle\n# All dimensions in inches\n1;90",
            "Units,inch\nradius (mm),angle\n25.4,90",
            "Units,mm\nradius,angle,unit\n1,90,inch",
            "radius (in),angle,die\n1,90,16",
            "radius (in);angle;notes\n1;90;5",
        ];
        for table in tables {
            check(table, Ok(&[[25.4, 90.0]]));
        }
    }

    #[test]
    fn a_refusal_says_where_and_why() {
        let extra = "line 2: it has more cells than the header; with a decimal comma, separate the cells by semicolons";
        let split = "line 2: `1,5` may be one figure with a decimal comma; \
                     write 1.5 if it is, and else separate the cells by semicolons";
        let cases = [
            ("PK\x03\x04", "it is a workbook; save it as CSV"),
            ("radius,length\n1,2", "no row has the headings radius, angle"),
            ("radius,angle,Radius (in)", "it has two columns named radius"),
            ("radius,angle\n1,5,90", extra),
            ("angle,radius,notes\n90,1,5", split),
            ("angle,radius,\n90,1,5", split),
            ("radius,angle,unit\n1,90,ft", "line 2: the unit `ft` is not known; write mm, cm or inch"),
            ("radius,angle\n\n\n1,", "line 4: the angle is missing"),
            ("radius,angle\n1 ft,90", "line 2: the radius `1 ft` is not a number"),
            ("radius,angle\n#N/A,90", "line 2: the radius `#N/A` is not a number"),
        ];
        for (table, message) in cases {
            check(table, Err(message));
        }
    }
}
