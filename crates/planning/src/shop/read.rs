//! Reads a shop's file, and says on which line it is wrong.

use sidecad_base::typed;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::check::{self, FORMAT, Fault};
use super::{Holder, Machine, Shop, Tool};

const MOST_BYTES: usize = 1 << 20;
/// No length, time or price is this large, and sums of such figures stay finite.
const LARGEST_FIGURE: f64 = 1e9;

/// Why a file is not a shop.
#[derive(Debug, thiserror::Error)]
pub enum ShopError {
    #[error("it is larger than the limit of 1 MiB")]
    TooLarge,
    /// It is not TOML, or its keys and values are not those of a shop.
    #[error("line {line}: {}", .error.message().trim_end())]
    Malformed { line: usize, error: Box<toml::de::Error> },
    #[error("line {line}: this format is newer than this sidecad; use a newer sidecad")]
    NewerFormat { line: usize },
    #[error("line {line}: a figure must be from 0 to 1,000,000,000")]
    FigureOutOfRange { line: usize },
    #[error("line {line}: {fault}")]
    Unsound { line: usize, fault: Fault },
}

type Value<'a> = Spanned<DeValue<'a>>;

impl Shop {
    pub fn read(bytes: &[u8]) -> Result<Self, ShopError> {
        if bytes.len() > MOST_BYTES {
            return Err(ShopError::TooLarge);
        }
        let text = typed::text(bytes);
        let line_of = |value: &Value| typed::line_at(&text, value.span().start);
        let malformed = |error: toml::de::Error| ShopError::Malformed {
            line: typed::line_at(&text, error.span().map_or(0, |span| span.start)),
            error: Box::new(error),
        };
        let table = DeTable::parse(&text).map_err(malformed)?;
        let root = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        // This comes before the keys are read, since a newer format may have keys that this one does not know.
        if let Some(format) = root.get_ref().get("format").filter(|&format| figure(format) > Some(FORMAT.into())) {
            return Err(ShopError::NewerFormat { line: line_of(format) });
        }
        if let Some(value) = figure_out_of_range(&root) {
            return Err(ShopError::FigureOutOfRange { line: line_of(value) });
        }
        let mut shop: Self = toml::from_str(&text).map_err(malformed)?;
        if let (Some(diameter), Some(shank), true) =
            (shop.rules.holder_diameter, shop.rules.shank, shop.holders.is_empty())
        {
            shop.holders.push(Holder::plain(diameter, shank));
            (shop.rules.holder_diameter, shop.rules.shank) = (None, None);
        }
        shop.tools.iter_mut().for_each(Tool::spell_out);
        shop.machines.iter_mut().for_each(Machine::fill_in);
        check::shop(&shop).map_err(|fault| ShopError::Unsound { line: line_of(place_of(&fault, &root)), fault })?;
        Ok(shop)
    }
}

/// The value that is at fault or, where the file leaves that out, the nearest table around it.
fn place_of<'a>(fault: &Fault, root: &'a Value<'a>) -> &'a Value<'a> {
    let section = root.get_ref().get(fault.section).unwrap_or(root);
    let index = fault.entry.as_ref().map_or(0, |entry| entry.index);
    let entry = section.get_ref().get(index).unwrap_or(section);
    fault.flaw.key().and_then(|key| entry.get_ref().get(key)).unwrap_or(entry)
}

fn figure(value: &Value) -> Option<f64> {
    match value.get_ref() {
        DeValue::Integer(number) => {
            i64::from_str_radix(number.as_str(), number.radix()).ok().map(|number| number as f64)
        }
        DeValue::Float(number) => number.as_str().parse().ok(),
        _ => None,
    }
}

fn figure_out_of_range<'a>(value: &'a Value<'a>) -> Option<&'a Value<'a>> {
    match value.get_ref() {
        DeValue::Array(items) => items.iter().find_map(figure_out_of_range),
        DeValue::Table(table) => table.values().find_map(figure_out_of_range),
        _ => figure(value).filter(|figure| !(0.0..=LARGEST_FIGURE).contains(figure)).map(|_| value),
    }
}
