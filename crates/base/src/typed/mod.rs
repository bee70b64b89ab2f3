//! Files as people, their editors and their spreadsheets save them.

mod error;
mod records;
mod table;
mod text;
mod unit;

pub use error::{SplitFigure, TableError};
pub use records::{escape_cell, is_comment, line_of, records_by_separator};
pub use table::{Row, Spreadsheet, table_text};
pub use text::{decode, folded, line_at, strict_json, text, words};
pub use unit::{check_later_comment, length_unit, title_unit};
