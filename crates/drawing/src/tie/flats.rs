//! Ties a length with its tolerance to the two flat faces that it is measured between.

use kurbo::Line;
use sidecad_annotations::Callout;
use sidecad_base::units::number;
use sidecad_brep::geometry::aligned;

use super::aim::{NEARER, off_extension};
use super::{Scene, Tie, nearest};
use crate::callouts::{Found, Size};
use crate::model::{Flat, View};
use crate::reading::{Target, Verdict};

/// Among more flat faces than this, pairs are not looked for by their distance alone.
const MOST_PAIRED: usize = 600;
const MOST_CANDIDATES: usize = 12;

fn apart(first: &Flat, second: &Flat) -> f64 {
    first.plane.height(&second.plane.origin).abs()
}

impl Scene<'_> {
    /// A flat face that a view shows edge on.
    pub(super) fn edge_on(&self, view: &View, flat: &Flat) -> Option<Line> {
        let normal = Some(view.direction(&flat.plane.direction)).filter(|normal| normal.length() > 0.9999)?;
        let (along, origin) = (normal.turn_90(), view.place(&flat.plane.origin));
        let reach = sidecad_brep::geometry::Span::of(
            self.sites.work.outline(flat.node).map(|it| along.dot(view.place(&it) - origin)),
        );
        Some(Line::new(origin + along * reach.low, origin + along * reach.high))
    }

    /// The faces at each end of a callout's dimension, for each way in which its view may show the part.
    pub(super) fn flats_at_ends(&self, found: &Found) -> Vec<[Vec<&Flat>; 2]> {
        let Some(dimension) = found.pointer.dimension else { return Vec::new() };
        let along = dimension.along();
        let at_end = |view: &View, extension: Line| {
            let is_in_line = |flat: &&Flat| {
                view.direction(&flat.plane.direction).dot(along).abs() > 0.9999
                    && along.dot(view.place(&flat.plane.origin) - extension.p0).abs() < NEARER
            };
            let in_line = self.sites.flats.iter().filter(is_in_line);
            let measured =
                Vec::from_iter(in_line.filter_map(|it| Some((it, off_extension(extension, self.edge_on(view, it)?)))));
            let least = measured.iter().map(|&(_, off)| off).reduce(f64::min)?;
            Some((nearest(measured, NEARER), least))
        };
        let in_view = |view: &View| {
            let [first, second] = dimension.extensions.map(|extension| at_end(view, extension));
            let ((first, off_first), (second, off_second)) = (first?, second?);
            Some(([first, second], off_first + off_second))
        };
        nearest(self.views[found.place.page].iter().flatten().filter_map(in_view), 2.0 * NEARER)
    }

    pub(super) fn between_flats(&self, found: &Found, size: &Size, callout: &Callout) -> Option<Tie> {
        let open = |verdict, targets, remark: &str| Some(Tie::open(Some(callout.clone()), verdict, targets, remark));
        let ends = self.flats_at_ends(found);
        let mut targets = Vec::<Target>::new();
        for [first, second] in &ends {
            let pairs = first.iter().flat_map(|&one| second.iter().map(move |&other| [one, other]));
            let mut nodes =
                Vec::from_iter(pairs.filter(|[a, b]| size.admits(apart(a, b))).flatten().map(|flat| flat.node));
            nodes.sort();
            nodes.dedup();
            let target = self.target(nodes);
            if !target.faces.is_empty() && !targets.contains(&target) {
                targets.push(target);
            }
        }
        match (&ends[..], targets.len()) {
            (_, 1) if found.count.is_none_or(|count| count == 1) => Some(Tie::sure(callout.clone(), targets.remove(0))),
            (_, 1) => open(Verdict::Proposed, self.by_distance(size), "it is for several places, and points at one"),
            (_, 2..) => open(Verdict::Proposed, targets, "its view does not tell these faces apart"),
            ([[first, second], ..], 0) => {
                let target = self.target(first.iter().chain(second).map(|flat| flat.node));
                let remark = format!("the faces that it points at are {} apart", number(apart(first[0], second[0]), 3));
                open(Verdict::Contradicts, vec![target], &remark)
            }
            ([], 0) if found.is_in_note => None,
            ([], 0) => match self.by_distance(size) {
                none if none.is_empty() => open(
                    Verdict::NoFace,
                    none,
                    "no two faces are so far apart; it may be to an axis, or the model may differ",
                ),
                some => open(Verdict::Proposed, some, "only its size ties it to these faces"),
            },
        }
    }

    /// Pairs of opposite faces.
    fn by_distance(&self, size: &Size) -> Vec<Target> {
        let flats = &self.sites.flats[..self.sites.flats.len().min(MOST_PAIRED)];
        let pairs =
            flats.iter().enumerate().flat_map(|(index, one)| flats[..index].iter().map(move |other| [one, other]));
        let is_its = |[a, b]: &[&Flat; 2]| aligned(&a.plane.direction, &-b.plane.direction) && size.admits(apart(a, b));
        pairs.filter(is_its).take(MOST_CANDIDATES).map(|pair| self.target(pair.map(|flat| flat.node))).collect()
    }
}
