//! The features of a tree of walls: the web, each joggle with the wall that it offsets, and each flange with its bend.
//!
//! ```text
//!   │ flange                deformed web
//!   ╰────────────────────╱‾‾‾‾‾‾‾‾‾‾‾‾‾‾
//!   bend      web      joggle
//! ```

use sidecad_brep::model::NodeId;
use sidecad_space::{footprint, footprint_along};

use super::regions::Sheet;
use super::tree::{Fold, Offset, Origin, RootDirections, Wall, WallTree};
use super::{bends, flanges};
use crate::{Feature, Kind, SizeName};

/// They have their skins, but as yet no cut faces.
pub struct WallFeatures {
    /// With the joggles.
    pub walls: Vec<Feature>,
    pub bends: Vec<Feature>,
}

pub fn describe<'a>(tree: &WallTree, fastener_holes: impl Iterator<Item = &'a Feature>) -> WallFeatures {
    let sheet = tree.sheet;
    let mut has_hole = sheet.regions.map(|_| false);
    for region in fastener_holes.filter_map(|hole| sheet.region_of(hole.starts_on?)) {
        has_hole[region] = true;
    }
    let mut features = WallFeatures { walls: Vec::new(), bends: Vec::new() };
    for wall in &tree.walls {
        let feature = match &wall.origin {
            Origin::Web => web(tree, wall),
            Origin::Offset(offset) => {
                let (joggle, deformed_wall) = joggle_and_wall(tree, wall, offset);
                features.walls.push(joggle);
                deformed_wall
            }
            Origin::Fold(fold) => {
                let flange = flanges::describe(tree, wall, fold, wall.regions.iter().any(|&piece| has_hole[piece]));
                if flange.kind == Kind::Hem {
                    sheet.with_skins(flange, &fold.bend_regions)
                } else {
                    features.bends.extend(bend_of_flange(sheet, wall, fold));
                    flange
                }
            }
        };
        features.walls.push(sheet.with_skins(feature, &wall.regions));
    }
    features.bends.extend(tree.loose_bends.iter().map(|bend| bends::describe(sheet, &[bend.region], bend.from)));
    features
}

fn web(tree: &WallTree, wall: &Wall) -> Feature {
    let (sheet, up) = (tree.sheet, tree.inner_normal(wall));
    let (outline, _) = footprint(sheet.work, &sheet.faces_and_edges(wall.regions[0]), &up);
    let (frame, [length, width, _]) = footprint_along(sheet.work, &sheet.faces(&wall.regions), &up, &[outline.x]);
    Feature::new(Kind::Web, frame)
        .with_size(SizeName::Thickness, sheet.thickness)
        .with_size(SizeName::Length, length)
        .with_size(SizeName::Width, width)
}

/// A bend is a child of the flange that it raises. A sharp corner has no faces, and so is no feature.
fn bend_of_flange(sheet: &Sheet, flange: &Wall, fold: &Fold) -> Option<Feature> {
    let from = sheet.legs(*fold.bend_regions.first()?).into_iter().find(|leg| !flange.regions.contains(leg))?;
    Some(bends::describe(sheet, &fold.bend_regions, from).starting_on(sheet.first_face(flange.regions[0])))
}

fn joggle_and_wall(tree: &WallTree, wall: &Wall, offset: &Offset) -> (Feature, Feature) {
    let (sheet, up) = (tree.sheet, tree.inner_normal(wall));
    let (piece, ramp_faces) = (wall.regions[0], sheet.faces(&offset.joggle_regions));
    let root = sheet.neighbours(piece).into_iter().find(|region| offset.joggle_regions.contains(region));
    let away = root.map(|root| RootDirections::of(sheet, piece, root).away);
    let box_around = |faces: &[NodeId]| footprint_along(sheet.work, faces, &up, &[away.unwrap_or_default()]);

    let (frame, _) = box_around(&ramp_faces);
    let joggle = Feature::new(if offset.is_twin { Kind::TwinJoggle } else { Kind::Joggle }, frame)
        .with_size(SizeName::Depth, offset.depth)
        .with_size(SizeName::Length, away.map(|away| sheet.work.extent(ramp_faces.iter().copied(), &away).length()))
        .starting_on(tree.first_face(offset.parent));

    let (frame, [length, width, _]) = box_around(&sheet.faces(&wall.regions));
    let kind = if tree.is_in_web(offset.parent) { Kind::DeformedWeb } else { Kind::DeformedFlange };
    let deformed_wall = Feature::new(kind, frame)
        .with_size(SizeName::Length, length)
        .with_size(SizeName::Width, width)
        .starting_on(ramp_faces[0]);
    (sheet.with_skins(joggle, &offset.joggle_regions), deformed_wall)
}
