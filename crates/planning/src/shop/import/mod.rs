//! Takes a shop's tools from the tool libraries of CAM programs.
//!
//! The `files` are read as `fusion`'s or `freecad`'s, into `listed` tools that are the same for both. Those are given
//! `holders` and `feeds` in the shop's terms, and written as `entries` of its file.

mod entries;
mod feeds;
mod files;
mod freecad;
mod fusion;
mod holders;
mod listed;
#[cfg(test)]
mod tests;

pub use files::{FileFault, LibraryFile, bits_named_in};
use listed::{Cutter, LeftOut, Listed};
use sidecad_base::cancel::{Cancel, Cancelled};

use super::edit::{EditError, Edited, ShopFile};
use super::{Shop, ToolKind, UnknownMaterial};

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error("{name}: {fault}")]
    File { name: String, fault: FileFault },
    #[error("no file of tools was given")]
    NoFiles,
    #[error("there are more than the limit of 1,000 tools; export only those that the shop has")]
    TooManyTools,
    #[error(transparent)]
    Material(#[from] UnknownMaterial),
    #[error(transparent)]
    Edit(#[from] EditError),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

#[derive(Default)]
pub struct ImportOptions {
    /// What the feeds that name no material are for.
    pub material: Option<String>,
    /// Whether the shop loses its other tools of the kinds that are imported.
    pub replace: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Added,
    Updated,
    Unchanged,
    LeftOut,
    Removed,
}

/// What became of one tool.
#[derive(Debug)]
pub struct ToolReport {
    pub name: String,
    pub outcome: Outcome,
    /// Why it was left out, or else what was guessed or lost.
    pub notes: Vec<String>,
}

pub struct Imported {
    pub edited: Edited,
    pub report: ImportReport,
}

pub struct ImportReport {
    /// In the order of the files, and then those that were removed.
    pub tools: Vec<ToolReport>,
    /// The names of those that were added.
    pub holders: Vec<String>,
}

/// `text` is the file that `shop` was read from.
pub fn import(
    shop: &Shop,
    text: &str,
    files: &[LibraryFile],
    options: &ImportOptions,
    cancel: &Cancel,
) -> Result<Imported, ImportError> {
    let material = options.material.as_ref().map(|name| shop.material(name)).transpose()?.map(|it| it.material);
    let mut listed = with_unique_names(files::read(files)?);
    spare_series(shop, &mut listed, options.replace);
    let cutters: Vec<&Cutter> = listed.iter().filter_map(|tool| tool.cutter.as_ref().ok()).collect();
    let kinds: Vec<ToolKind> = cutters.iter().map(|cutter| cutter.kind).collect();
    let rack = holders::Rack::new(shop, cutters.iter().filter_map(|cutter| cutter.mount.as_ref()));

    let mut file = ShopFile::open(text)?;
    rack.write(&mut file)?;
    let entries = file.list("tools")?;
    let mut presets = feeds::PresetSorter::new(shop, material);
    let mut tools = Vec::new();
    for Listed { name, cutter } in &listed {
        cancel.check()?;
        let (outcome, notes) = match cutter {
            Ok(cutter) => {
                let mut notes = cutter.notes.clone();
                let holder = cutter.mount.as_ref().and_then(|mount| rack.holder_for(mount, &mut notes));
                let feeds = presets.rows(&cutter.presets, &mut notes);
                (entries::write(shop, entries, &entries::Entry { name, cutter, holder, feeds }), notes)
            }
            Err(cause) => (Outcome::LeftOut, vec![cause.to_string()]),
        };
        tools.push(ToolReport { name: name.clone(), outcome, notes });
    }
    if options.replace {
        let is_imported = |name: &str| listed.iter().any(|tool| tool.name == name && tool.cutter.is_ok());
        let others = shop.tools.iter().filter(|tool| kinds.contains(&tool.kind) && !is_imported(&tool.name));
        for other in others {
            entries::remove(entries, &other.name);
            tools.push(ToolReport { name: other.name.clone(), outcome: Outcome::Removed, notes: Vec::new() });
        }
    }
    Ok(Imported { edited: file.finish()?, report: ImportReport { tools, holders: rack.added_names() } })
}

/// A library may have several tools of one name, and two libraries may have the same tool.
fn with_unique_names(tools: Vec<Listed>) -> Vec<Listed> {
    let mut names = Vec::new();
    let mut unique = Vec::new();
    for (place, tool) in tools.iter().enumerate() {
        if !tools[..place].contains(tool) {
            let name = free_name(&tool.name, &names);
            names.push(name.clone());
            unique.push(Listed { name, cutter: tool.cutter.clone() });
        }
    }
    unique
}

/// The name itself, or else with `(2)`, `(3)` and so on after it.
fn free_name(name: &str, taken: &[String]) -> String {
    let namesakes: foldhash::HashSet<_> = taken.iter().filter(|other| other.starts_with(name)).collect();
    let mut free = name.to_owned();
    let mut count = 1;
    while namesakes.contains(&free) {
        count += 1;
        free = format!("{name} ({count})");
    }
    free
}

/// One drill that happens to be named `drill` must not take the place of a whole series of them, unless
/// the shop's drills are being replaced.
fn spare_series(shop: &Shop, listed: &mut [Listed], replace: bool) {
    for series in shop.tools.iter().filter(|tool| entries::is_series(tool)) {
        if replace && listed.iter().any(|tool| tool.cutter.as_ref().is_ok_and(|it| it.kind == series.kind)) {
            continue;
        }
        if let Some(namesake) = listed.iter_mut().find(|tool| tool.name == series.name && tool.cutter.is_ok()) {
            namesake.cutter = Err(LeftOut::NameOfSeries);
        }
    }
}
