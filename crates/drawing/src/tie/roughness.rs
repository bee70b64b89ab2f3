//! Ties a roughness to the face that its tick stands on, or to the whole part.

use std::sync::LazyLock;

use kurbo::{Line, Point, Vec2};
use regex_lite::Regex;
use sidecad_annotations::Callout;

use super::aim::{NEARER, TOUCHING, silhouettes};
use super::{Scene, Tie, nearest};
use crate::callouts::{Ask, Found};
use crate::model::View;
use crate::paper::{Arrow, distance};
use crate::reading::{Target, Verdict};
use crate::words::pattern;

static ALL_OVER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)all over|all (?:machined )?surfaces|unless|rundum|allseitig|alle flächen|其余|全部|未注|^(?:\d\. ?)?(?:general |machined |surface )*(?:finish|roughness|oberflächen?(?:güte|rauheit)?|rauheit)[ :]*(?:R[a-z]|\d)",
    )
});
/// Millimetres on paper between a face and the start of its extension line.
const EXTENSION_GAP: f64 = 3.0;

impl Scene<'_> {
    /// None for one that only repeats, in brackets, what the views ask of single faces.
    pub(super) fn roughness(&self, found: &Found, callout: &Callout, tick: Option<Arrow>) -> Option<Tie> {
        let paper = &self.papers[found.place.page];
        let open = |verdict, targets, remark: &str| Some(Tie::open(Some(callout.clone()), verdict, targets, remark));
        let is_base = |tick: &Arrow, line: &Line| (line.p1 - line.p0).normalize().dot(tick.direction).abs() < 0.3;
        let base = tick.and_then(|tick| paper.ink.lines_through(tick.tip, TOUCHING).find(|line| is_base(&tick, line)));
        let mut ways = Vec::new();
        if let Some((tick, base)) = tick.zip(base) {
            ways = self.faces_under(found, tick.tip, Some(-tick.direction), &[tick.tip], TOUCHING);
            let pointer = paper.pointer_from(base);
            if ways.is_empty() && pointer.dimension.is_some() {
                let on_its_line =
                    Found { pointer, ask: Ask::Unread(String::new()), place: found.place.clone(), ..*found };
                let hits = self.aim(&on_its_line, &Vec::from_iter(0..self.sites.rounds.len())).hits;
                ways.extend(hits.into_iter().map(|index| self.target_of_rounds([index])));
            } else if let ([], [tip]) = (&ways[..], &pointer.tips[..]) {
                ways = self.faces_under(found, *tip, None, &[*tip], TOUCHING);
            }
            if ways.is_empty() {
                ways = self.faces_under(found, tick.tip, Some(-tick.direction), &[base.p0, base.p1], EXTENSION_GAP);
            }
        } else if let [tip] = found.pointer.tips[..] {
            ways = self.faces_under(found, tip, None, &[tip], TOUCHING);
        }
        let is_in_view = |view: &View| view.bounds.contains(found.place.bounds.center());
        let stands_free = base.is_none()
            && (tick.is_some() || found.pointer.tips.is_empty())
            && !self.views[found.place.page].iter().flatten().any(is_in_view);
        let is_in_cell = paper.cell_around(found.place.bounds.center()).is_some();
        match ways.len() {
            1 => Some(Tie::sure(callout.clone(), ways.remove(0))),
            2.. => open(Verdict::Proposed, ways, "its view does not tell these faces apart"),
            0 if stands_free && paper.is_in_brackets(found.place.bounds) => None,
            0 if ALL_OVER.is_match(&found.place.words)
                || stands_free && (tick.is_some() || is_in_cell) && !found.is_in_note =>
            {
                Some(Tie::sure(callout.clone(), Target::default()))
            }
            0 if stands_free => {
                open(Verdict::Proposed, vec![Target::default()], "it does not say that it holds all over")
            }
            0 => open(Verdict::NoFace, Vec::new(), "no face was found under its sign"),
        }
    }

    /// For each way in which a view may show the part, the faces that are in line with a point and within reach of one
    /// of `ends`. `outward` is the side that their air is on.
    fn faces_under(
        &self,
        found: &Found,
        point: Point,
        outward: Option<Vec2>,
        ends: &[Point],
        reach: f64,
    ) -> Vec<Target> {
        let off = |face: Line, normal: Vec2| {
            let off = ends.iter().map(|&end| distance(face, end)).fold(f64::INFINITY, f64::min);
            let is_in_line = normal.dot(point - face.p0).abs() < TOUCHING;
            (is_in_line && off < reach && outward.is_none_or(|outward| outward.dot(normal) > 0.9)).then_some(off)
        };
        let mut ways = Vec::new();
        for view in self.views[found.place.page].iter().flatten() {
            let mut measured = Vec::new();
            for flat in &self.sites.flats {
                let normal = view.direction(&flat.plane.direction);
                if normal.dot(point - view.place(&flat.plane.origin)).abs() < TOUCHING {
                    let off = self.edge_on(view, flat).and_then(|face| off(face, normal));
                    measured.extend(off.map(|off| ((true, vec![flat.node]), off)));
                }
            }
            for round in self.sites.rounds.iter().filter(|round| round.is_whole) {
                let (centre, radius) = (view.place(&round.ends[0]), round.diameter / 2.0);
                let on_circle = centre + (point - centre).normalize() * radius * view.scale;
                let circle = view.looks_along(round).then_some(Line::new(on_circle, on_circle));
                for wall in silhouettes(view, round, radius).into_iter().flatten().chain(circle) {
                    let normal = (wall.p0 - centre).normalize() * if round.is_internal { -1.0 } else { 1.0 };
                    measured.extend(off(wall, normal).map(|off| ((false, round.nodes.clone()), off)));
                }
            }
            let faces = nearest(measured, NEARER);
            // Flat faces that lie in one plane are machined together.
            if faces.iter().all(|(is_flat, _)| *is_flat) {
                ways.push(self.target(faces.into_iter().flat_map(|(_, nodes)| nodes)));
            } else {
                ways.extend(faces.into_iter().map(|(_, nodes)| self.target(nodes)));
            }
        }
        ways.retain(|target| !target.faces.is_empty());
        ways.sort_by(|a, b| a.faces.cmp(&b.faces));
        ways.dedup();
        ways
    }
}
