//! Round holes. They are found as in a machined part, and a plain one is then named by what it is for in a sheet.
//!
//! ```text
//!   plain         countersunk
//!   ───┐  ┌───    ───╲    ╱───
//!   ───┘  └───    ────┘  └────
//! ```

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::aligned;

use super::regions::Sheet;
use crate::findings::Findings;
use crate::machining::whole_holes;
use crate::{Feature, Kind, Options, Profile, SizeName};

/// Millimetres. A plain round opening that is wider takes no fastener, and is a cutout.
const WIDEST_HOLE: f64 = 25.4;
/// Millimetres. A hole that misses the tooling diameter by more was drawn as another size.
const TOOLING_MATCH: f64 = 0.01;

pub fn find(sheet: &Sheet, options: &Options, findings: &Findings) -> Result<Vec<Feature>, Cancelled> {
    let mut holes = whole_holes(sheet.work, &|node| sheet.is_cut(node) && findings.is_free(node))?;
    for hole in &mut holes {
        hole.starts_on = sheet.host_face(&Vec::from_iter(hole.nodes()));
        // One that runs on into a bend stands higher there, and would fall out of its pattern.
        let mut skins =
            hole.nodes().flat_map(|node| sheet.work.links(node)).filter_map(|link| sheet.work.plane(link.node));
        let mouth = skins.find(|skin| aligned(&skin.direction, &hole.frame.z));
        drop(skins);
        hole.frame.origin -= hole.frame.z * mouth.map_or(0.0, |skin| skin.height(&hole.frame.origin));
    }
    Ok(holes.into_iter().map(|hole| name_by_purpose(sheet, options, hole)).collect())
}

/// Whether it is a plain hole, or a short slot in which a bolt can be adjusted.
pub fn takes_fastener(feature: &&Feature) -> bool {
    /// In widths. A longer slot is a vent.
    const LONGEST_SLOT: f64 = 4.0;
    match (&feature.kind, feature.size(SizeName::Length), feature.size(SizeName::Width)) {
        (Kind::Cutout, Some(length), Some(width)) => {
            feature.profile == Profile::Obround && width < WIDEST_HOLE / 2.0 && length < LONGEST_SLOT * width
        }
        (kind, ..) => kind.is_hole() && *kind != Kind::LighteningHole,
    }
}

fn name_by_purpose(sheet: &Sheet, options: &Options, mut hole: Feature) -> Feature {
    let (Kind::ThroughHole, Some(diameter)) = (&hole.kind, hole.size(SizeName::Diameter)) else { return hole };
    // Its depth is the sheet's thickness.
    hole.sizes.retain(|size| size.name != SizeName::Depth);
    let is_in_web = hole.starts_on.and_then(|node| sheet.region_of(node)) == Some(sheet.web);
    if is_in_web && (diameter - options.tooling_diameter).abs() < TOOLING_MATCH {
        Feature { kind: Kind::ToolingHole, ..hole }
    } else if diameter > WIDEST_HOLE + sheet.work.tolerance {
        let cutout = Feature { kind: Kind::Cutout, profile: Profile::Circular, ..hole };
        cutout.with_size(SizeName::Length, diameter).with_size(SizeName::Width, diameter)
    } else {
        Feature { kind: Kind::AttachmentHole, ..hole }
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Outline;

    use crate::Options;
    use crate::sheet::testing::{BLANK, pierced};
    use crate::testing::{MIDDLE, check_with};

    #[test]
    fn a_plain_hole_is_named_by_its_diameter() {
        let options = Options { tooling_diameter: 6.0, ..Options::default() };
        for (diameter, row) in [
            (6.0, "tooling hole Ø6"),
            (6.1, "attachment hole Ø6.1"),
            (25.4, "attachment hole Ø25.4"),
            (26.0, "circular cutout Ø26: length 26, width 26"),
        ] {
            check_with(&pierced(&Outline::circle(MIDDLE, diameter)), &options, &[BLANK, row]);
        }
    }
}
