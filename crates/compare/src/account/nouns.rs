//! What a change order calls a feature.

use sidecad_base::units::Units;
use sidecad_features::{Cutting, Evidence, Feature, Kind, Profile, SizeName, Trait};

use super::phrases::rough;

/// Whether a designer would know it by its kind. Outlines and lone planes are only where the other features end.
pub fn has_name(feature: &Feature) -> bool {
    is_bounded(feature) && feature.evidence != Evidence::Guessed
}

pub fn is_bounded(feature: &Feature) -> bool {
    !matches!(feature.kind, Kind::Face | Kind::Flat | Kind::Contour | Kind::Web | Kind::Unexplained)
}

/// As a drawing would call it. A guess is called no more than it surely is.
pub fn noun(feature: &Feature) -> String {
    match (&feature.kind, feature.profile) {
        (Kind::Boss | Kind::Rib, _) if feature.evidence == Evidence::Guessed => "lug".into(),
        _ if feature.evidence == Evidence::Guessed => "recess".into(),
        _ if feature.traits.contains(&Trait::Keyway) => "keyway".into(),
        (Kind::Boss, profile) if profile != Profile::Hexagonal && feature.size(SizeName::Diameter).is_none() => {
            if feature.size(SizeName::Height) > feature.size(SizeName::Width) { "lug" } else { "pad" }.into()
        }
        (Kind::AttachmentHole | Kind::ToolingHole, _) => "hole".into(),
        (Kind::AttachmentFlange | Kind::StiffeningFlange, _) => "flange".into(),
        (Kind::CounterboreHole, Profile::Stepped) => "stepped hole".into(),
        (Kind::CounterboreHole, _) => "counterbored hole".into(),
        (Kind::CountersinkHole, _) => "countersunk hole".into(),
        (kind, Profile::Hexagonal) => format!("hexagonal {kind}"),
        (kind, _) => kind.to_string(),
    }
}

/// The sizes by which it is found on the part.
pub fn figures(feature: &Feature, length: impl Fn(f64) -> String, units: Units) -> String {
    use SizeName::{AcrossFlats, Diameter, Length, OuterDiameter, Radius, SecondSize, Size, Teeth, Width};
    let exact = |name| feature.size(name).map(|size| units.length(size));
    let sides = feature.size(Length).zip(feature.size(Width));
    let figures = match (&feature.kind, feature.profile) {
        (Kind::Chamfer, _) => exact(Size).map(|size| match exact(SecondSize).filter(|second| *second != size) {
            Some(second) => format!("{size} × {second}"),
            None => size,
        }),
        (Kind::Gear | Kind::Teeth, _) => feature.size(Teeth).map(|teeth| format!("z{teeth}")),
        (_, Profile::Hexagonal) => exact(Width).map(|width| format!("{width} across flats")),
        _ => None,
    };
    let round = || exact(Diameter).or_else(|| exact(OuterDiameter)).map(|diameter| format!("Ø{diameter}"));
    let square = || sides.map(|(long, wide)| format!("{} × {}", length(long), length(wide)));
    let other = || {
        exact(Radius).map(|it| format!("R{it}")).or_else(|| exact(AcrossFlats).map(|it| format!("{it} across flats")))
    };
    figures.or_else(round).or_else(square).or_else(other).unwrap_or_default()
}

pub fn name(feature: &Feature, units: Units) -> String {
    format!("{} {}", noun(feature), figures(feature, |it| rough(it, units), units)).trim_end().into()
}

/// Of one that is new or gone: with its sizes unrounded, and the third that its name leaves out.
pub fn callout(feature: &Feature, units: Units) -> String {
    let thirds: &[_] = match feature.kind.cutting() {
        Cutting::Pierced => &[],
        Cutting::Grooved => &[(SizeName::Width, "wide")],
        _ if feature.kind == Kind::ThroughPocket => &[],
        _ => &[(SizeName::Depth, "deep"), (SizeName::Height, "high")],
    };
    let third = thirds
        .iter()
        .find_map(|(name, word)| Some(format!(" × {} {word}", units.length(feature.find_size(name)?.value))));
    let called = format!("{} {}", noun(feature), figures(feature, |it| units.length(it), units));
    called.trim_end().to_owned() + &third.unwrap_or_default()
}
