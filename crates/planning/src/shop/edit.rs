//! Changes a shop's file, and keeps the comments and the layout that its author gave it.

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, TableLike, Value};

use super::{Shop, ShopError};

/// Why a shop's file cannot be changed.
#[derive(Debug, thiserror::Error)]
pub enum EditError {
    #[error("the shop is not TOML: {0}")]
    Malformed(#[from] toml_edit::TomlError),
    #[error("the shop's `{0}` are not a list of tables")]
    NotAList(&'static str),
    #[error("the shop would no longer be sound: {0}")]
    Unsound(#[from] ShopError),
}

/// A changed file, and the shop that it reads as.
pub struct Edited {
    pub text: String,
    pub shop: Shop,
}

pub(super) struct ShopFile(DocumentMut);

impl ShopFile {
    pub fn open(text: &str) -> Result<Self, EditError> {
        Ok(Self(text.parse()?))
    }

    pub fn root(&mut self) -> &mut Table {
        self.0.as_table_mut()
    }

    /// The entries under `[[section]]`. A list that was written as `section = [...]` takes that form.
    pub fn list(&mut self, section: &'static str) -> Result<&mut ArrayOfTables, EditError> {
        if !self.0.contains_array_of_tables(section) {
            let entries = self.0.remove(section).and_then(|inline| inline.into_array_of_tables().ok());
            self.0.insert(section, Item::ArrayOfTables(entries.unwrap_or_default()));
        }
        self.0.get_mut(section).and_then(Item::as_array_of_tables_mut).ok_or(EditError::NotAList(section))
    }

    pub fn finish(self) -> Result<Edited, EditError> {
        let text = self.0.to_string();
        Ok(Edited { shop: Shop::read(text.as_bytes())?, text })
    }
}

/// Gives a key its value, with any comment that it had. An equal value stays as it was written.
pub(super) fn set(table: &mut dyn TableLike, key: &str, value: impl Into<Value>) {
    let mut value = value.into();
    match table.get_mut(key).and_then(Item::as_value_mut) {
        Some(old) if are_equal(old, &value) => {}
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => {
            table.remove(key);
            table.insert(key, Item::Value(value));
        }
    }
}

fn are_equal(first: &Value, second: &Value) -> bool {
    let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
    first.as_str().is_some_and(|text| Some(text) == second.as_str())
        || number(first).is_some_and(|figure| Some(figure) == number(second))
}

/// As a person would write it: with at most four decimals, and none if it is whole.
pub(super) fn figure(value: f64) -> Value {
    let rounded = (value * 1e4).round() / 1e4;
    if rounded.fract() == 0.0 { (rounded as i64).into() } else { rounded.into() }
}
