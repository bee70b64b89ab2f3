//! Sheet-metal parts, in the taxonomy of Ghaffarishahri 2021: a tree of features rooted at the web.
//!
//! A sheet has two *skins*, a thickness apart, and *cut faces* that join them around its outline and its openings. A
//! face of one skin and what lies behind it on the other are a *region*: a piece of a wall, or of a bend. The rules
//! first share out the regions, and then the cut faces.

mod bends;
mod classify;
mod corners;
mod cutouts;
mod edges;
mod flanges;
pub mod flat;
mod formed;
mod holes;
mod joggles;
mod notches;
mod plate;
mod regions;
mod skins;
#[cfg(test)]
mod testing;
mod tree;
mod walls;

pub use regions::Sheet;
use sidecad_base::cancel::Cancelled;
use tree::WallTree;
use walls::WallFeatures;

use crate::Options;
use crate::findings::Findings;
use crate::machining::teeth;

pub fn recognise(sheet: &Sheet, options: &Options, findings: &mut Findings) -> Result<(), Cancelled> {
    for ring in teeth::find(sheet.work, findings)? {
        findings.add(ring);
    }
    let mut claimed = sheet.regions.map(|_| false);
    formed::find(sheet, &mut claimed, findings)?;
    let holes = holes::find(sheet, options, findings)?;
    let tree = WallTree::grow(sheet, claimed)?;
    for hole in holes {
        findings.add(hole);
    }
    sheet.work.cancel.check()?;
    cutouts::find(sheet, findings);
    let WallFeatures { mut walls, bends } = walls::describe(&tree, findings.features().filter(holes::takes_fastener));
    notches::find(sheet, &walls, findings);
    corners::find(sheet, findings);
    // The walls are recorded last, since they take whatever cut faces no other rule has.
    edges::give_to_walls(sheet, &mut walls, findings);
    for feature in walls.into_iter().chain(bends) {
        findings.add(feature);
    }
    Ok(())
}
