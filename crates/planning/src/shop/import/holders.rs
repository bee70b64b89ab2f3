//! Fits a library's many holders and stick-outs into the few holders that a shop may have.
//!
//! A tool is only ever put in a holder that is at least as wide as its own, and that it stands no further out of. So a
//! cut that clears the shop's holder clears the real one.

use toml_edit::Table;

use super::free_name;
use super::listed::Mount;
use crate::shop::edit::{EditError, ShopFile, figure, set};
use crate::shop::{Holder, MOST_HOLDERS, Shop};

/// Millimetres of diameter and stick-out together. A holder that is no further than this from a tool's own serves it.
const ALIKE: f64 = 5.0;
/// Millimetres. Inches leave a whole figure off by less than this.
const ROUNDING: f64 = 1e-3;
/// The first format of a shop's file that has `[[holders]]`.
const FORMAT_WITH_HOLDERS: i64 = 2;

/// The shop's holders, and those that it gains.
pub struct Rack<'a> {
    shop: &'a Shop,
    added: Vec<Mount>,
}

impl<'a> Rack<'a> {
    pub fn new<'m>(shop: &'a Shop, mounts: impl Iterator<Item = &'m Mount>) -> Self {
        let is_alike = |loss: Option<f64>| loss.is_some_and(|loss| loss <= ALIKE);
        let is_served = |mount: &Mount| shop.holders.iter().any(|holder| is_alike(loss_in_own(holder, mount)));
        let mut wanted: Vec<_> = mounts.map(in_whole_millimetres).filter(|mount| !is_served(mount)).collect();
        // A holder then comes before those that it can stand for.
        wanted.sort_by(|a, b| b.holder_diameter.total_cmp(&a.holder_diameter).then(a.shank.total_cmp(&b.shank)));
        let mut added = Vec::<Mount>::new();
        for mount in wanted {
            match added.iter_mut().find(|holder| is_alike(loss(holder.holder_diameter, holder.shank, &mount))) {
                Some(holder) => *holder = merged(holder, &mount),
                None => added.push(mount),
            }
        }
        let room = MOST_HOLDERS.saturating_sub(shop.holders.len());
        while added.len() > room {
            merge_nearest(&mut added);
        }
        let mut names: Vec<_> = shop.holders.iter().map(|holder| holder.name.clone()).collect();
        for holder in &mut added {
            let name = if holder.name.is_empty() { "holder" } else { &holder.name };
            holder.name = free_name(&format!("{name} +{}", holder.shank), &names);
            names.push(holder.name.clone());
        }
        Self { shop, added }
    }

    pub fn added_names(&self) -> Vec<String> {
        self.added.iter().map(|holder| holder.name.clone()).collect()
    }

    /// The name of the nearest holder that can stand for a tool's own.
    pub fn holder_for(&self, mount: &Mount, notes: &mut Vec<String>) -> Option<&str> {
        let mount = &in_whole_millimetres(mount);
        let own = self.shop.holders.iter().filter_map(|holder| Some((loss_in_own(holder, mount)?, &holder.name)));
        let added = self.added.iter().filter(|holder| mount.tool_diameter <= holder.tool_diameter);
        let added = added.filter_map(|it| Some((loss(it.holder_diameter, it.shank, mount)?, &it.name)));
        let nearest = own.chain(added).min_by(|a, b| a.0.total_cmp(&b.0));
        let no_room = format!("a shop has at most {MOST_HOLDERS} holders, so");
        match nearest {
            None => notes.push(format!("{no_room} it is planned in the shop's, which clear more than its own")),
            Some((loss, name)) if loss > ALIKE => {
                notes.push(format!("{no_room} it is planned in `{name}`, which clears less than its own"));
            }
            Some(_) => {}
        }
        nearest.map(|(_, name)| name.as_str())
    }

    pub fn write(&self, file: &mut ShopFile) -> Result<(), EditError> {
        if self.added.is_empty() {
            return Ok(());
        }
        let root = file.root();
        if root.get("format").and_then(|format| format.as_integer()) < Some(FORMAT_WITH_HOLDERS) {
            set(root, "format", FORMAT_WITH_HOLDERS);
        }
        if let Some(rules) = root.get_mut("rules").and_then(|rules| rules.as_table_like_mut()) {
            rules.remove("holder_diameter");
            rules.remove("shank");
        }
        let entries = file.list("holders")?;
        // Such a shop had its one holder among its rules.
        if entries.is_empty() {
            entries.extend(self.shop.holders.iter().map(|own| entry(&own.name, own.diameter, own.shank)));
        }
        for holder in &self.added {
            let mut entry = entry(&holder.name, holder.holder_diameter, holder.shank);
            set(&mut entry, "largest", figure(holder.tool_diameter));
            entries.push(entry);
        }
        Ok(())
    }
}

fn entry(name: &str, diameter: f64, shank: f64) -> Table {
    let mut entry = Table::new();
    set(&mut entry, "name", name);
    set(&mut entry, "diameter", figure(diameter));
    set(&mut entry, "shank", figure(shank));
    entry
}

/// Rounded toward less clearance, but for the tool, which the holder must still take.
fn in_whole_millimetres(mount: &Mount) -> Mount {
    Mount {
        name: mount.name.clone(),
        holder_diameter: (mount.holder_diameter - ROUNDING).ceil(),
        shank: (mount.shank + ROUNDING).floor(),
        tool_diameter: mount.tool_diameter.ceil(),
    }
}

/// The millimetres of clearance that a tool loses in a holder of these sizes; none if it would gain any.
fn loss(diameter: f64, shank: f64, mount: &Mount) -> Option<f64> {
    let (wider, shorter) = (diameter - mount.holder_diameter, mount.shank - shank);
    (wider >= 0.0 && shorter >= 0.0).then_some(wider + shorter)
}

fn loss_in_own(holder: &Holder, mount: &Mount) -> Option<f64> {
    loss(holder.diameter, holder.shank, mount).filter(|_| holder.takes(mount.tool_diameter))
}

/// A holder that can stand for both.
fn merged(first: &Mount, second: &Mount) -> Mount {
    Mount {
        name: if first.name == second.name { first.name.clone() } else { String::new() },
        holder_diameter: first.holder_diameter.max(second.holder_diameter),
        shank: first.shank.min(second.shank),
        tool_diameter: first.tool_diameter.max(second.tool_diameter),
    }
}

/// Leaves one holder fewer.
fn merge_nearest(holders: &mut Vec<Mount>) {
    let distance = |&(first, second): &(usize, usize)| {
        let (first, second) = (&holders[first], &holders[second]);
        (first.holder_diameter - second.holder_diameter).abs() + (first.shank - second.shank).abs()
    };
    let pairs = (0..holders.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    match pairs.map(|pair| (distance(&pair), pair)).min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, (first, second))) => {
            let second = holders.remove(second);
            holders[first] = merged(&holders[first], &second);
        }
        None => holders.clear(),
    }
}
