//! Writes and removes the `[[tools]]` of a shop's file.

use toml_edit::{Array, ArrayOfTables, InlineTable, Table, Value};

use super::Outcome;
use super::feeds::FeedRows;
use super::listed::{Cutter, Feeds};
use crate::shop::edit::{figure, set};
use crate::shop::{OwnFeeds, Shop, Sizes, Tool};

pub struct Entry<'a> {
    pub name: &'a str,
    pub cutter: &'a Cutter,
    pub holder: Option<&'a str>,
    pub feeds: FeedRows,
}

/// Whether it stands for more than one tool.
pub fn is_series(tool: &Tool) -> bool {
    !matches!(&tool.sizes, Some(Sizes::List(sizes)) if sizes.len() == 1)
}

/// A tool of the same name keeps what the library does not give, such as its `pace` and its feeds in other materials.
pub fn write(shop: &Shop, tables: &mut ArrayOfTables, entry: &Entry) -> Outcome {
    let Some(table) = place_of(tables, entry.name).and_then(|place| tables.get_mut(place)) else {
        let mut table = Table::new();
        fill(&mut table, entry, &[]);
        tables.push(table);
        return Outcome::Added;
    };
    let before = table.to_string();
    let old = shop.tools.iter().find(|tool| tool.name == entry.name);
    fill(table, entry, old.map_or(&[], |tool| &tool.feeds));
    if table.to_string() == before { Outcome::Unchanged } else { Outcome::Updated }
}

/// The comment above the first tool is about them all, so it stays.
pub fn remove(tables: &mut ArrayOfTables, name: &str) {
    let Some(place) = place_of(tables, name) else { return };
    let removed = tables.remove(place);
    if let (0, Some(first)) = (place, tables.get_mut(0)) {
        let above = |table: &Table| table.decor().prefix().and_then(|it| it.as_str()).unwrap_or_default().to_owned();
        let comments = above(&removed) + above(first).trim_start();
        first.decor_mut().set_prefix(comments);
    }
}

fn place_of(tables: &ArrayOfTables, name: &str) -> Option<usize> {
    tables.iter().position(|table| table.get("name").and_then(|name| name.as_str()) == Some(name))
}

fn fill(table: &mut Table, Entry { name, cutter, holder, feeds }: &Entry, old_feeds: &[OwnFeeds]) {
    set(table, "name", *name);
    set(table, "kind", cutter.kind.name());
    let (diameter, length) = (Some(cutter.diameter), Some(cutter.length));
    let shape = [("diameter", diameter), ("length", length), ("angle", cutter.angle), ("width", cutter.width)];
    for (key, size) in [("sizes", None), ("reach", None)].into_iter().chain(shape) {
        match size {
            Some(size) => set(table, key, figure(size)),
            None => _ = table.remove(key),
        }
    }
    for (key, count) in [("teeth", cutter.teeth.map(i64::from)), ("number", cutter.number.map(i64::from))] {
        if let Some(count) = count {
            set(table, key, count);
        }
    }
    if let Some(holder) = holder {
        set(table, "holder", *holder);
    }
    // Of two rows for one material, the first holds.
    let old: FeedRows = old_feeds.iter().rev().map(|row| (row.material.clone(), Feeds::from(row))).collect();
    let mut new = old.clone();
    new.extend(feeds.clone());
    if feed_list(&new).to_string() != feed_list(&old).to_string() {
        set(table, "feeds", feed_list(&new));
    }
}

impl From<&OwnFeeds> for Feeds {
    fn from(&OwnFeeds { rpm, feed, plunge, step_down, step_over, .. }: &OwnFeeds) -> Self {
        Self { rpm, feed, plunge, step_down, step_over }
    }
}

/// With a line for each row.
fn feed_list(rows: &FeedRows) -> Array {
    let mut list = Array::new();
    for (material, &Feeds { rpm, feed, plunge, step_down, step_over }) in rows {
        let figures =
            [("rpm", rpm), ("feed", feed), ("plunge", plunge), ("step_down", step_down), ("step_over", step_over)];
        let figures = figures.into_iter().filter_map(|(key, value)| Some((key, figure(value?))));
        let material = material.iter().map(|name| ("material", Value::from(name)));
        list.push_formatted(Value::from(InlineTable::from_iter(material.chain(figures))).decorated("\n  ", ""));
    }
    list.set_trailing_comma(true);
    list.set_trailing("\n");
    list
}
