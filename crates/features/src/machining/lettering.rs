//! Lettering: many small shapes of one depth, side by side on one face, which are one engraving.
//!
//! ```text
//!   ┌──────────────┐
//!   │  A-1042 REV  │
//!   └──────────────┘
//! ```

use foldhash::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Vector, least};
use sidecad_brep::model::NodeId;
use sidecad_space::{Workpiece, footprint_along};

use super::context::Context;
use crate::findings::Findings;
use crate::patterns::hundredths;
use crate::{Evidence, Feature, Kind, Profile, SizeName};

/// Millimetres: a tenth of an inch.
const DEEPEST: f64 = 2.54;
/// Millimetres: the tallest letter, and the widest dot. Larger shapes are pockets and pads, however shallow.
const TALLEST: f64 = 45.0;
const WIDEST_DOT: f64 = 3.0;
/// Millimetres: the tallest letter that is drawn right through a plate. Larger openings are there for their shape.
const TALLEST_STENCIL: f64 = 12.0;

/// A cavity or a boss that may be a letter, or the island in one.
struct Glyph {
    face: NodeId,
    middle: Vector,
    length: f64,
    width: f64,
    /// Whether it is drawn with strokes, and so fills little of its box.
    is_stroked: bool,
}

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    /// Each pair is compared. More on one face are a texture.
    const MOST_GLYPHS: usize = 1000;
    let work = context.work;
    let mut levels = HashMap::<_, Vec<_>>::default();
    for feature in findings.features() {
        if let Some((depth, glyph)) = as_glyph(work, feature) {
            let (up, top) = (feature.frame.z, feature.frame.origin.coords.dot(&feature.frame.z));
            levels.entry([up.x, up.y, up.z, top, depth].map(hundredths)).or_default().push(glyph);
        }
    }
    for glyphs in levels.into_values().filter(|glyphs| glyphs.len() <= MOST_GLYPHS && is_lettering(glyphs.iter())) {
        work.cancel.check()?;
        for text in side_by_side(&glyphs).into_iter().filter(|text| is_lettering(text.iter().copied())) {
            let letters: Vec<_> = text.iter().filter_map(|glyph| findings.withdraw(glyph.face)).collect();
            if let Some(engraving) = describe(context, &letters) {
                findings.add(engraving);
            }
        }
    }
    Ok(())
}

fn depth_of(feature: &Feature) -> Option<f64> {
    feature.size(SizeName::Depth).or(feature.size(SizeName::Height))
}

fn as_glyph(work: &Workpiece, feature: &Feature) -> Option<(f64, Glyph)> {
    /// The share of its box that a letter fills at the most, unless it is a bar or a dot.
    const FULLEST: f64 = 0.75;
    let [length, width] = [0, 1].map(|axis| feature.extent[axis].length());
    let (tallest, deepest) = match feature.kind {
        Kind::ThroughPocket => (TALLEST_STENCIL, f64::INFINITY),
        Kind::Pocket | Kind::Boss | Kind::Rib | Kind::FaceGroove => (TALLEST, DEEPEST),
        Kind::BlindHole => (WIDEST_DOT, DEEPEST),
        _ => return None,
    };
    let depth = depth_of(feature).filter(|&depth| depth < deepest + work.tolerance && length.max(width) <= tallest)?;
    let level = feature.nodes().filter(|&node| work.is_floor(node, &feature.frame.z));
    let area = if feature.through { feature.volume / depth } else { level.map(|node| work.area(node)).sum() };
    let is_stroked = feature.profile == Profile::Free && area < FULLEST * length * width;
    Some((
        depth,
        Glyph { face: feature.nodes().next()?, middle: feature.frame.origin.coords, length, width, is_stroked },
    ))
}

/// Whether at least a third are drawn with strokes, in more than one shape.
fn is_lettering<'a>(glyphs: impl ExactSizeIterator<Item = &'a Glyph>) -> bool {
    let count = glyphs.len();
    let shapes: Vec<_> =
        glyphs.filter(|glyph| glyph.is_stroked).map(|it| [it.length, it.width].map(hundredths)).collect();
    3 * shapes.len() >= count && HashSet::from_iter(shapes).len() > 1
}

/// The groups in which each is within a space of the next.
fn side_by_side(glyphs: &[Glyph]) -> Vec<Vec<&Glyph>> {
    /// From middle to middle, in the larger one's length.
    const FARTHEST: f64 = 2.2;
    let mut texts = UnionFind::<usize>::new(glyphs.len());
    for (index, glyph) in glyphs.iter().enumerate() {
        for (other, near) in glyphs[..index].iter().enumerate() {
            if (glyph.middle - near.middle).norm() < FARTHEST * glyph.length.max(near.length) {
                texts.union(index, other);
            }
        }
    }
    let mut groups = HashMap::<_, Vec<_>>::default();
    for (glyph, text) in glyphs.iter().zip(texts.into_labeling()) {
        groups.entry(text).or_default().push(glyph);
    }
    groups.into_values().collect()
}

fn describe(context: &Context, letters: &[Feature]) -> Option<Feature> {
    let largest = least(letters, |letter| -letter.extent[0].length() * letter.extent[1].length())?;
    let faces: Vec<_> = letters.iter().flat_map(|letter| &letter.faces).copied().collect();
    let (up, nodes) = (largest.frame.z, Vec::from_iter(faces.iter().map(|&(node, _)| node)));
    let sides = [context.envelope.frame.x, context.envelope.frame.y, largest.frame.x];
    let (frame, [length, width, _]) = footprint_along(context.drawn, &nodes, &up, &sides);
    let is_raised = matches!(largest.kind, Kind::Boss | Kind::Rib);
    let engraving = Feature { faces, through: largest.through, ..Feature::new(Kind::Engraving, frame) }
        .with_profile(if is_raised { Profile::Raised } else { Profile::Plain })
        .with_size(SizeName::Length, length)
        .with_size(SizeName::Width, width)
        .with_size(if is_raised { SizeName::Height } else { SizeName::Depth }, depth_of(largest))
        .removing(if is_raised { 0.0 } else { letters.iter().map(|letter| letter.volume).sum() });
    Some(engraving.reached_from(largest.approaches.iter().copied()).known_as(Evidence::Inferred))
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{AROUND_BOSS, block_with, check};

    /// L, T and I, 10 tall and 2 thick, this far above the block's top.
    fn lettered(height: f64) -> Part {
        let letters: [&[[f64; 2]]; 3] = [
            &[[30.0, 20.0], [36.0, 20.0], [36.0, 22.0], [32.0, 22.0], [32.0, 30.0], [30.0, 30.0]],
            &[
                [41.0, 20.0],
                [43.0, 20.0],
                [43.0, 28.0],
                [46.0, 28.0],
                [46.0, 30.0],
                [38.0, 30.0],
                [38.0, 28.0],
                [41.0, 28.0],
            ],
            &[[48.0, 20.0], [50.0, 20.0], [50.0, 30.0], [48.0, 30.0]],
        ];
        block_with(|part, top| {
            let cut =
                |it: &Outline| if height > 0.0 { part.raise(top, it, height) } else { part.sink(top, it, -height) };
            letters.map(Outline::polygon).iter().map(cut).count()
        })
    }

    #[test]
    fn letters_are_one_engraving_whether_sunk_or_raised() {
        check(&lettered(-0.5), &["engraving: length 20, width 10, depth 0.5"]);
        check(&lettered(0.5), &[AROUND_BOSS, "raised engraving: length 20, width 10, height 0.5"]);
    }

    #[test]
    fn the_same_shapes_cut_deep_are_pockets() {
        let pockets = [
            "free pocket: length 10, width 6, depth 5",
            "free pocket: length 10, width 8, depth 5",
            "rectangular pocket: length 10, width 2, depth 5",
        ];
        check(&lettered(-5.0), &pockets);
    }
}
