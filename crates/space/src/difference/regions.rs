//! Chords gathered into regions that hang together.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;
use sidecad_brep::geometry::{Aabb, BoxTree, Point, Vector, least};
use sidecad_brep::model::NodeId;

use super::chords::Chord;
use super::skins::Skins;

/// A region with fewer chords is a speck of the triangles' noise: a changed face asks for many more lines.
const FEWEST_CHORDS: usize = 3;
/// With so many it is not.
const SURE_CHORDS: usize = 60;
/// In pitches: how far a chord that touches no other may be from its region.
const STRAY_REACH: f64 = 6.0;
/// A region's cores are where it has this share of its usual thickness, and each has this share of its volume.
const THICK: f64 = 0.4;
const LEAST_CORE: f64 = 0.05;
/// Unless one has this share, they are only the corners of one thing, such as a frame.
const MAIN_CORE: f64 = 0.3;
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
    /// Its thick parts, the largest first. Thin layers often join what was drawn as several things.
    pub cores: Vec<Region>,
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
    join_strays(skins, chords, &mut sets);
    let mut real = by_label(0..chords.len(), &sets.into_labeling());
    real.retain(|members| is_real(skins, &Vec::from_iter(members.iter().map(|&it| &chords[it]))));
    let mut is_thick = vec![false; chords.len()];
    for members in &real {
        let least = THICK * usual_thickness(members.iter().map(|&it| &chords[it]));
        for &member in members {
            is_thick[member] = chords[member].thickness() >= least;
        }
    }
    let mut thick_sets = UnionFind::<usize>::new(chords.len());
    for &[a, b] in joints.iter().filter(|pair| pair.iter().all(|&it| is_thick[it])) {
        thick_sets.union(a, b);
    }
    let thick_sets = thick_sets.into_labeling();
    let of = |members: &[usize]| region(skins, &Vec::from_iter(members.iter().map(|&it| &chords[it])));
    let with_cores = |members: &Vec<usize>| {
        let mut whole = of(members);
        let cores = by_label(members.iter().copied().filter(|&it| is_thick[it]), &thick_sets);
        let is_weighty =
            |core: &&Vec<usize>| core.iter().map(|&it| volume(&chords[it])).sum::<f64>() >= LEAST_CORE * whole.volume;
        whole.cores = largest_first(cores.iter().filter(is_weighty).map(|core| of(core)));
        if whole.cores.first().is_none_or(|largest| largest.volume < MAIN_CORE * whole.volume) {
            whole.cores = vec![of(members)];
        }
        whole
    };
    largest_first(real.iter().map(with_cores))
}

fn largest_first(regions: impl Iterator<Item = Region>) -> Vec<Region> {
    let mut regions = Vec::from_iter(regions);
    regions.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    regions
}

fn by_label(members: impl Iterator<Item = usize>, labels: &[usize]) -> Vec<Vec<usize>> {
    let mut groups = BTreeMap::<usize, Vec<usize>>::new();
    for member in members {
        groups.entry(labels[member]).or_default().push(member);
    }
    groups.into_values().collect()
}

/// Half of some chords' volume is in thicker ones.
fn usual_thickness<'a>(chords: impl Iterator<Item = &'a Chord>) -> f64 {
    let mut all = Vec::from_iter(chords.map(|chord| (chord.thickness(), volume(chord))));
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = all.iter().map(|(_, volume)| volume).sum::<f64>() / 2.0;
    let middle = all.iter().find(|(_, volume)| {
        left -= volume;
        left <= 0.0
    });
    middle.map_or(0.0, |&(thickness, _)| thickness)
}

/// A strip or a wall that is thinner than the lines are apart gives chords that touch no other. Those whose group ends
/// on no changed face join one nearby that ends on a face of theirs.
fn join_strays(skins: &Skins, chords: &[Chord], sets: &mut UnionFind<usize>) {
    let is_anchor = |&index: &usize| chords[index].ends.iter().any(|end| skins.has_changed(end.face));
    let anchored: HashSet<_> = (0..chords.len()).filter(is_anchor).map(|index| sets.find_mut(index)).collect();
    let strays = Vec::from_iter((0..chords.len()).filter(|&index| !anchored.contains(&sets.find_mut(index))));
    if strays.is_empty() {
        return;
    }
    let bounds = |chord: &Chord| Aabb::of(chord.ends.map(|end| Point::new(chord.place.x, chord.place.y, end.along)));
    let tree = BoxTree::new(chords.iter().map(bounds).zip(0..));
    for stray in strays {
        let own = &chords[stray];
        let is_kin = |other: &Chord| {
            other.side == own.side && other.ends.iter().any(|end| own.ends.iter().any(|it| it.face == end.face))
        };
        let mut near = tree.intersecting(bounds(own).grown(STRAY_REACH * own.pitch));
        if let Some(&other) = near.find(|&&other| is_kin(&chords[other]) && !sets.equiv(stray, other)) {
            sets.union(stray, other);
        }
    }
}

fn volume(chord: &Chord) -> f64 {
    chord.span().length() * chord.pitch * chord.pitch
}

fn point(skins: &Skins, chord: &Chord, along: f64) -> Point {
    skins.view.point(chord.place.x, chord.place.y, along)
}

/// A line that grazes a curved face may meet one body's triangles and miss the other's. So a region of few chords, or
/// with no changed face, must be borne out by the exact bodies.
fn is_real(skins: &Skins, chords: &[&Chord]) -> bool {
    let Some(thickest) = least(chords, |chord| -chord.thickness()) else { return false };
    let has_changed_face = chords.iter().flat_map(|chord| &chord.ends).any(|end| skins.has_changed(end.face));
    if chords.len() < FEWEST_CHORDS || thickest.thickness() <= skins.tolerance {
        return false;
    } else if has_changed_face && chords.len() >= SURE_CHORDS {
        return true;
    }
    let middle = point(skins, thickest, thickest.span().middle());
    skins.operands.iter().zip(&skins.homeward).enumerate().all(|(side, (operand, home))| {
        (has_changed_face || operand.solid.face_near(&(home * middle), skins.tolerance).is_none())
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
    Region { side: chords[0].side, volume: total, centroid: (moment / total).into(), borders, cores: Vec::new() }
}
