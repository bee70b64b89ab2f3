//! The round faces that a callout's arrows touch. Distances are millimetres on paper.

use std::collections::BTreeSet;

use kurbo::{Line, Point};

use super::{Scene, nearest};
use crate::callouts::{Ask, Found};
use crate::model::{Round, View};
use crate::paper::{Dimension, distance};

/// How far an arrow may be from what it touches, and how much nearer one face must be to hold over another.
pub const TOUCHING: f64 = 0.5;
pub const NEARER: f64 = 0.3;
/// A leader to a hole in section may end on its mouth's edge, a little beyond its wall.
const BESIDE: f64 = 1.5;

#[derive(Default)]
pub struct Aim {
    /// Of the faces that were asked about. There are several where one is behind another, or the part is symmetric.
    pub hits: BTreeSet<usize>,
    /// Another face that it plainly touches instead.
    pub other: Option<usize>,
    /// Whether it ends in a view that was found.
    pub is_in_view: bool,
}

/// The two lines that bound a round face from the side.
pub fn silhouettes(view: &View, round: &Round, radius: f64) -> Option<[Line; 2]> {
    let along = view.direction(&round.direction);
    let [from, to] = round.ends.map(|end| view.place(&end));
    let side = along.turn_90() * radius * view.scale;
    (along.length() > 0.999).then(|| [side, -side].map(|side| Line::new(from + side, to + side)))
}

impl Scene<'_> {
    pub(super) fn aim(&self, found: &Found, among: &[usize]) -> Aim {
        let major = if let Ask::Thread(tapping) = &found.ask { tapping.thread.diameter / 2.0 } else { 0.0 };
        let views = &self.views[found.place.page];
        let across = |among: &mut dyn Iterator<Item = usize>, dimension| {
            let pairs = among.flat_map(|index| views.iter().flatten().map(move |view| (index, view)));
            let measured = pairs
                .filter_map(|(index, view)| Some((index, spanned(view, &self.sites.rounds[index], dimension, major)?)));
            nearest(measured, NEARER)
        };
        if let Some(dimension) = &found.pointer.dimension {
            let hits = BTreeSet::from_iter(across(&mut among.iter().copied(), dimension));
            let others = &mut (0..self.sites.rounds.len()).filter(|_| hits.is_empty());
            let other = across(others, dimension).first().copied();
            if !hits.is_empty() || other.is_some() {
                return Aim { hits, other, is_in_view: true };
            }
        }
        let mut aim = Aim::default();
        for &tip in &found.pointer.tips {
            for view in views.iter().flatten().filter(|view| view.bounds.inflate(BESIDE, BESIDE).contains(tip)) {
                aim.is_in_view |= found.pointer.dimension.is_none();
                let (hits, other) = self.touched(view, tip, among, major);
                aim.hits.extend(hits);
                aim.other = aim.other.or(other);
            }
        }
        Aim { other: aim.other.filter(|_| aim.hits.is_empty()), ..aim }
    }

    /// A circle that is drawn holds over a hole that lies hidden behind it.
    fn touched(&self, view: &View, tip: Point, among: &[usize], major: f64) -> (Vec<usize>, Option<usize>) {
        let rounds = &self.sites.rounds;
        let measure = |index: usize, how: fn(&View, &Round, Point, f64) -> Option<f64>, major| {
            Some((index, how(view, &rounds[index], tip, major)?))
        };
        let mut on_end = nearest(among.iter().filter_map(|&index| measure(index, off_end, major)), NEARER);
        if on_end.iter().any(|&index| view.shows_end(&rounds[index], self.sites)) {
            on_end.retain(|&index| view.shows_end(&rounds[index], self.sites));
        }
        if !on_end.is_empty() {
            return (on_end, None);
        }
        let shown = (0..rounds.len()).filter(|&it| rounds[it].is_whole && view.looks_along(&rounds[it]));
        let others = nearest(shown.filter_map(|index| measure(index, off_end, 0.0)), NEARER);
        match others.into_iter().find(|&index| view.shows_end(&rounds[index], self.sites)) {
            Some(other) => (Vec::new(), Some(other)),
            None => (nearest(among.iter().filter_map(|&index| measure(index, off_side, major)), NEARER), None),
        }
    }
}

/// From the circle of a face that is seen along its axis. A leader may end anywhere within a hole's mouth.
fn off_end(view: &View, round: &Round, tip: Point, major: f64) -> Option<f64> {
    let from_centre = tip.distance(view.place(&round.ends[0]));
    let off = (from_centre - round.diameter / 2.0 * view.scale).abs();
    let is_inside = from_centre < round.mouth_radius.max(major) * view.scale + TOUCHING;
    let is_on_root = major > 0.0 && from_centre > 0.75 * major * view.scale;
    (view.looks_along(round) && (off < TOUCHING || is_inside && (round.is_internal || is_on_root))).then_some(off)
}

fn off_side(view: &View, round: &Round, tip: Point, major: f64) -> Option<f64> {
    let walls = silhouettes(view, round, round.diameter / 2.0)?;
    let off = distance(walls[0], tip).min(distance(walls[1], tip));
    let axis = Line::new(view.place(&round.ends[0]), view.place(&round.ends[1]));
    let along = view.direction(&round.direction);
    let beyond = along.dot(axis.p0 - tip).max(along.dot(tip - axis.p1));
    let reach = round.mouth_radius.max(major) * view.scale;
    let is_within = along.cross(tip - axis.p0).abs() < reach + TOUCHING;
    (is_within && beyond < BESIDE + (reach - round.diameter / 2.0 * view.scale)).then_some(off)
}

/// How far a face is from a dimension's extension lines, if those are at its two sides.
fn spanned(view: &View, round: &Round, dimension: &Dimension, major: f64) -> Option<f64> {
    let [first, second] = dimension.tips;
    let (along, centre) = (dimension.along(), view.place(&round.ends[0]));
    let is_as_wide = |radius: f64| (first.distance(second) - 2.0 * radius * view.scale).abs() < TOUCHING;
    let radius = [round.diameter / 2.0, major].into_iter().find(|&radius| is_as_wide(radius))?;
    if along.dot(centre - first.midpoint(second)).abs() > NEARER
        || view.direction(&round.direction).dot(along).abs() > 0.02
    {
        return None;
    }
    let side = along * radius * view.scale;
    let wall = Line::new(centre - side, view.place(&round.ends[1]) - side);
    Some(off_extension(dimension.extensions[0], wall))
}

/// An extension line ends at its face, but a dimension within a view has its tip there.
pub fn off_extension(extension: Line, face: Line) -> f64 {
    distance(face, extension.p0).min(distance(face, extension.p1))
}
