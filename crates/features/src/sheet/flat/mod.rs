//! The flat pattern: one skin, developed at the neutral layer of each bend.
//!
//! ```text
//!   │           │
//!   ╰───────────╯   →   ───┊───────────┊───
//! ```

mod bend_lines;
mod bend_table;
mod boundary;
mod check;
mod chords;
mod contour;
mod develop;
mod drawing;
mod dxf;
mod error;
mod fit;
mod linkage;
mod locate;
mod machining;
mod overlaps;
mod pattern;
mod segment;
mod silhouette;
mod svg;
mod tapped;
#[cfg(test)]
mod tests;
mod union;
mod unroll;
mod warnings;

pub use bend_table::{
    AllowanceError, Allowances, AngleConvention, BendFigure, BendRow, BendRule, CheckedAllowances, Conventions,
    DEFAULT_K_FACTOR, DeductionConvention, GivenAllowances, KConvention,
};
use boundary::Owners;
use chords::Chords;
pub use contour::Contour;
use develop::Development;
pub use dxf::DxfVersion;
use error::Stop;
pub use error::UnfoldError;
pub use linkage::{Hinge, Linkage, Wall};
use locate::Locator;
pub use machining::{Machining, MachiningKind, Mark};
pub use pattern::{BendLine, FlatPattern};
pub use segment::Segment;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::model::{Body, Diagnostic};
use sidecad_space::Workpiece;
use silhouette::Surround;

use super::regions::{RegionId, Sheet, sorted_set};
pub use super::skins::NotSheet;
use crate::{Cutting, Feature, FeatureId, Recognition};

/// The flat pattern of a body whose sheet-metal features are `found`, or why it has none.
pub fn unfold(
    body: &Body,
    found: &Recognition,
    allowances: &Allowances,
    cancel: &Cancel,
) -> Result<Result<FlatPattern, UnfoldError>, Cancelled> {
    let work = Workpiece::new(body, cancel);
    let sheet = match Sheet::with_machining(&work) {
        Ok(sheet) => sheet,
        Err(cause) => return Ok(Err(cause.into())),
    };
    match checked_pattern(&sheet, found, allowances) {
        Ok(flat) => Ok(Ok(flat)),
        // A second thickness is what its designer would call the cause.
        Err(Stop::Refused(cause)) => {
            Ok(Err(sheet.skins.check_one_thickness(&work).map_or_else(Into::into, |()| cause)))
        }
        Err(Stop::Cancelled(cancelled)) => Err(cancelled),
    }
}

fn checked_pattern(sheet: &Sheet, found: &Recognition, allowances: &Allowances) -> Result<FlatPattern, Stop> {
    let owners = Owners::new(&found.features);
    let owner = |region: RegionId| owners.id_of(sheet.first_face(region));
    let is_stretched = found.features.map(|feature| is_stretched(sheet, feature));
    let closed_at = |region| UnfoldError::ClosedTube { face: sheet.entity_of(region) };
    if develop::is_closed_round(sheet, sheet.web) {
        return Err(closed_at(sheet.web).into());
    }
    let can_develop = |region| !owner(region).is_some_and(|feature| is_stretched[feature]);
    let development = Development::new(sheet, allowances, can_develop)?.ok_or(UnfoldError::DoublyCurved)?;
    if let Some(region) = development.end_of_ring() {
        return Err(closed_at(region).into());
    }
    let undeveloped = undeveloped(&development, found, owner)?;
    let (bends, linkage) = bend_lines::find(&development, owner);
    let mut flat = FlatPattern { thickness: sheet.thickness, bends, linkage, undeveloped, ..FlatPattern::default() };
    add_blank(&mut flat, &development, &owners)?;
    if flat.is_whole() {
        flat.machined_volume = check::keeps_volume(&flat, &development)?.max(0.0);
    }
    flat.align_with_axes();
    let warnings = development.warnings.into_iter().chain(warnings::of(&flat, found));
    flat.diagnostics = warnings.map(|warning| Diagnostic::about(sheet.work.body.entity, warning)).collect();
    Ok(flat)
}

/// The features that are left out. Fails if anything else is, or if those are most of the part.
fn undeveloped(
    development: &Development,
    found: &Recognition,
    owner: impl Fn(RegionId) -> Option<FeatureId>,
) -> Result<Vec<FeatureId>, UnfoldError> {
    let sheet = development.sheet;
    let (mut features, mut developed_area, mut stretched_area) = (Vec::new(), 0.0, 0.0);
    for region in sheet.regions.ids() {
        if development.has(region) {
            developed_area += sheet.area(region);
            continue;
        }
        let feature = owner(region).ok_or(UnfoldError::NotCovered { face: sheet.entity_of(region) })?;
        if !is_pressed(&found.features[feature]) {
            stretched_area += sheet.area(region);
        }
        features.push(feature);
    }
    if stretched_area > developed_area { Err(UnfoldError::Drawn) } else { Ok(sorted_set(features)) }
}

/// Gives the pattern its contours and what they leave to machine, and checks that they hold every face.
fn add_blank(flat: &mut FlatPattern, development: &Development, owners: &Owners) -> Result<(), Stop> {
    let (contours, beyond) = boundary::contours(development, owners)?;
    let skin = Chords::of(&contours);
    flat.overlaps = overlaps::find(&contours, &skin);
    // The rim of a hairline groove is no slit.
    let cuts =
        contours.iter().zip(&beyond).filter(|(_, faces)| faces.iter().any(|&node| development.sheet.is_through(node)));
    let cuts = cuts.map(|(contour, _)| contour);
    let slits = if flat.overlaps.is_empty() { overlaps::slits(cuts, &skin) } else { Vec::new() };
    flat.slits = slits.iter().map(|slit| slit.point(0.5)).collect();

    let locator = Locator::new(development);
    let leans = machining::leaning_faces(&locator);
    flat.machining = machining::find(&locator, &leans);
    let surround = Surround { locator: &locator, owners, leans: &leans, machining: &flat.machining };
    flat.contours = surround.widen(contours, &beyond, &slits)?;
    flat.contours.sort_by(|a, b| b.area().total_cmp(&a.area()));

    let blank = Chords::of(&flat.contours);
    for machining in &mut flat.machining {
        machining.marks = machining::marks(&locator, &machining.faces, &blank);
    }
    let count = flat.contours.iter().filter(|contour| contour.area() > flat.thickness * machining::SQUARE).count();
    if count > 1 && flat.overlaps.is_empty() {
        return Err(UnfoldError::InPieces { count }.into());
    }
    check::covers_faces(&locator, &blank)
}

fn is_pressed(feature: &Feature) -> bool {
    matches!(feature.kind.cutting(), Cutting::Pressed | Cutting::Lanced)
}

/// Whether making a feature stretches the sheet, so that no flat shape folds up into it.
fn is_stretched(sheet: &Sheet, feature: &Feature) -> bool {
    let work = sheet.work;
    match feature.kind.cutting() {
        // A joggle across a whole wall is two plain bends; one that runs into another bend is stretched.
        Cutting::Joggled => feature
            .nodes()
            .any(|node| !sheet.is_cut(node) && work.plane(node).is_none() && work.cylinder(node).is_none()),
        _ => is_pressed(feature),
    }
}
