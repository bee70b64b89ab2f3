//! Chords gathered into regions that hang together.

use std::collections::BTreeMap;

use foldhash::HashMap;
use petgraph::unionfind::UnionFind;
use sidecad_brep::geometry::{Point, Vector, least};
use sidecad_brep::model::NodeId;

use super::chords::Chord;
use super::skins::Skins;

/// A region with fewer chords is a speck of the triangles' noise: a changed face asks for many more lines.
const FEWEST_CHORDS: usize = 3;
/// The least cosine by which a square is divided to give an area. A line that grazes a face would give any.
const GRAZING: f64 = 0.1;

/// Material that one of two bodies has alone.
#[derive(Clone, Debug)]
pub struct Region {
    /// The body that has it.
    pub side: usize,
    pub volume: f64,
    pub centroid: Point,
    /// The faces around it, in the order of their sides and ids.
    pub borders: Vec<Border>,
}

/// The part of one face that borders a region.
#[derive(Clone, Debug)]
pub struct Border {
    pub side: usize,
    pub node: NodeId,
    pub area: f64,
    /// Of the chords that end on it. A chord between two changed faces gives half to each, and one between a changed
    /// face and one that stayed gives all to the changed one.
    pub volume: f64,
    /// All over that part.
    pub points: Vec<Point>,
}

impl Region {
    pub fn points(&self) -> impl Iterator<Item = Point> + Clone {
        self.borders.iter().flat_map(|border| border.points.iter().copied())
    }
}

pub(super) fn gather(skins: &Skins, chords: &[Chord], joints: &[[usize; 2]]) -> Vec<Region> {
    let mut sets = UnionFind::<usize>::new(chords.len());
    for &[a, b] in joints {
        sets.union(a, b);
    }
    // A layer that runs out to nothing breaks up between the lines, but is still one layer on its face.
    let mut first_on = HashMap::default();
    for (index, chord) in chords.iter().enumerate() {
        for end in chord.ends.iter().filter(|end| skins.has_changed(end.face)) {
            sets.union(index, *first_on.entry((end.face, chord.side)).or_insert(index));
        }
    }
    let mut members = BTreeMap::<usize, Vec<&Chord>>::new();
    for (chord, set) in chords.iter().zip(sets.into_labeling()) {
        members.entry(set).or_default().push(chord);
    }
    let real = members.values().filter(|chords| is_real(skins, chords));
    let mut regions = Vec::from_iter(real.map(|chords| region(skins, chords)));
    regions.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    regions
}

fn volume(chord: &Chord) -> f64 {
    chord.span().length() * chord.pitch * chord.pitch
}

fn point(skins: &Skins, chord: &Chord, along: f64) -> Point {
    skins.view.point(chord.place.x, chord.place.y, along)
}

/// Where two bodies have one surface and other triangles, lines that graze it give chords too. So a region with no
/// changed face must be borne out by the exact bodies.
fn is_real(skins: &Skins, chords: &[&Chord]) -> bool {
    let Some(thickest) = least(chords, |chord| -chord.thickness()) else { return false };
    if chords.len() < FEWEST_CHORDS || thickest.thickness() <= skins.tolerance {
        return false;
    }
    if chords.iter().flat_map(|chord| &chord.ends).any(|end| skins.has_changed(end.face)) {
        return true;
    }
    let middle = point(skins, thickest, thickest.span().middle());
    skins.operands.iter().zip(&skins.homeward).enumerate().all(|(side, (operand, home))| {
        operand.solid.face_near(&(home * middle), skins.tolerance).is_none()
            && operand.solid.contains(&(home * middle)) == (side == thickest.side)
    })
}

fn region(skins: &Skins, chords: &[&Chord]) -> Region {
    let mut borders = BTreeMap::new();
    let (mut total, mut moment) = (0.0, Vector::zeros());
    for chord in chords {
        total += volume(chord);
        moment += point(skins, chord, chord.span().middle()).coords * volume(chord);
        let shares = match chord.ends.map(|end| skins.has_changed(end.face)) {
            [true, false] => [1.0, 0.0],
            [false, true] => [0.0, 1.0],
            [true, true] | [false, false] => [0.5, 0.5],
        };
        for (end, share) in chord.ends.iter().zip(shares) {
            let (side, node) = end.face;
            let empty = || Border { side, node, area: 0.0, volume: 0.0, points: Vec::new() };
            let border = borders.entry(end.face).or_insert_with(empty);
            border.area += chord.pitch * chord.pitch / end.cosine.abs().max(GRAZING);
            border.volume += share * volume(chord);
            border.points.push(point(skins, chord, end.along));
        }
    }
    let borders = borders.into_values().collect();
    Region { side: chords[0].side, volume: total, centroid: (moment / total).into(), borders }
}
