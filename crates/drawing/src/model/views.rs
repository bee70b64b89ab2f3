//! Finds the part's views on a page.
//!
//! A long line or a circle of the part, laid on a like one of the page, gives a scale and a place. Those under which
//! the outline is drawn are kept, and of several in one place, those under which the most edges are.

use std::f64::consts::FRAC_PI_4;

use foldhash::HashSet;
use kurbo::{Affine, Line, Point, Rect, Vec2};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{self, Vector, parallel};

use super::projection::{Projection, Sample};
use super::raster::{Raster, heading};
use super::{Round, Sites};
use crate::paper::Paper;

/// Millimetres on paper: the least size of a view, and of a line that is tried as a part's.
const SMALLEST: f64 = 5.0;
const SHORTEST_LINE: f64 = 2.0;
/// The share of the holes in sight that a view may lack. One that is turned to another angle lacks more.
const MISSING_HOLES: f64 = 0.3;
/// The longest lines of a page that are tried, in each direction.
const MOST_LINES: usize = 1500;
/// The share of the outline that may be missing, as where a section cuts it or text covers it; and of one side.
const MISSING: f64 = 0.2;
const MISSING_OF_A_SIDE: usize = 5;
/// A reading of a view stands beside the best if it lacks no more than this share of its edges, and this many more.
const AS_GOOD: f64 = 0.015;
const AS_GOOD_SAMPLES: f64 = 3.0;

const LEAST_SLANTED: usize = 4;

/// One way in which a view shows the part. A part that is symmetric has several.
#[derive(Clone)]
pub struct View {
    /// The model's directions that point right and up.
    axes: [Vector; 2],
    /// Millimetres on paper for one of the model.
    pub scale: f64,
    origin: Vec2,
    pub bounds: Rect,
    /// How many of the samples of its edges are drawn, within the outline and on it.
    support: usize,
    /// Whether lines are drawn that run along neither axis. Any table has a rectangle.
    pub is_more_than_a_box: bool,
    /// The circular edges of its projection, which `to_paper` places.
    circles: std::rc::Rc<[kurbo::Circle]>,
    to_paper: Affine,
}

impl View {
    pub fn place(&self, point: &geometry::Point) -> Point {
        (self.direction(&point.coords) * self.scale + self.origin).to_point()
    }

    /// Shorter than one where it leans toward the eye.
    pub fn direction(&self, way: &Vector) -> Vec2 {
        Vec2::new(self.axes[0].dot(way), self.axes[1].dot(way))
    }

    fn toward_eye(&self) -> Vector {
        self.axes[0].cross(&self.axes[1])
    }

    pub fn looks_along(&self, round: &Round) -> bool {
        parallel(&round.direction, &self.toward_eye())
    }

    /// Whether nothing hides the nearer end of a round face that it looks along.
    pub fn shows_end(&self, round: &Round, sites: &Sites) -> bool {
        let eye = self.toward_eye();
        let end = round.ends[usize::from(round.direction.dot(&eye) > 0.0)];
        let beside_wall = round.diameter * if round.is_internal { 0.47 } else { 0.5 };
        sites.work.escapes(end + self.axes[0] * beside_wall + eye * sites.work.clearance(), eye) || !round.is_internal
    }

    /// Whether a round face that it looks along has the thin arc of a thread: one that is no edge of the part, just
    /// outside its circle or just inside. None if its circle is not drawn.
    pub fn has_thread_arc(&self, round: &Round, paper: &Paper) -> Option<bool> {
        /// Of the radii of a thread's two circles, the smaller over the larger; and the least that is drawn, in turns.
        const RATIOS: std::ops::Range<f64> = 0.7..0.97;
        const LEAST_DRAWN: f64 = 0.55;
        let (centre, radius) = (self.place(&round.ends[0]), round.diameter / 2.0 * self.scale);
        let is_edge = |drawn: f64| {
            let concentric = self.circles.iter().filter(|it| (self.to_paper * it.center).distance(centre) < 0.3);
            concentric.map(|it| it.radius * self.scale).any(|own| (own - drawn).abs() < 0.04 + 0.01 * drawn)
        };
        let mut radii = paper
            .circles
            .about(centre)
            .map(|arc| arc.radius)
            .filter(|&it| paper.circles.drawn(centre, it) > LEAST_DRAWN);
        let has_arc = radii.any(|drawn| RATIOS.contains(&(drawn.min(radius) / drawn.max(radius))) && !is_edge(drawn));
        (has_arc || paper.circles.drawn(centre, radius) > LEAST_DRAWN).then_some(has_arc)
    }

    /// Those that it looks along.
    fn holes<'a>(&self, sites: &'a Sites) -> impl Iterator<Item = &'a Round> + Clone {
        sites.rounds.iter().filter(|it| it.is_internal && it.is_whole && self.looks_along(it))
    }

    /// How many holes that it hides are drawn in full, or that it shows are not. Edges alone do not tell a view from
    /// that of the other side.
    fn misdrawn_holes(&self, sites: &Sites, paper: &Paper) -> usize {
        let holes = self.holes(sites);
        let is_drawn = |it: &Round| paper.circles.drawn(self.place(&it.ends[0]), it.diameter / 2.0 * self.scale) > 0.7;
        let key = |it: &Round| {
            let Point { x, y } = self.place(&it.ends[0]);
            [x, y, it.diameter].map(|value| (value * 10.0).round() as i64)
        };
        let shown: HashSet<_> = holes.clone().filter(|it| self.shows_end(it, sites)).map(key).collect();
        holes.filter(|it| shown.contains(&key(it)) != is_drawn(it)).count()
    }
}

/// For each page, each of its views with the ways in which that may show the part.
pub fn find_views(papers: &[Paper], sites: &Sites, cancel: &Cancel) -> Result<Vec<Vec<Vec<View>>>, Cancelled> {
    let axes = sites.frames.iter().flat_map(|it| [[it.x, it.y], [it.y, it.z], [it.z, it.x]]);
    let projections = axes.map(|axes| Projection::new(sites, axes, cancel)).collect::<Result<Vec<_>, _>>()?;
    let on_page = |paper: &Paper| {
        let search =
            Search { paper, raster: Raster::new(paper, cancel)?, lines: [false, true].map(|it| lines(paper, it)) };
        let mut all = Vec::new();
        for projection in projections.iter().filter(|it| it.outline.len() > 4 * MISSING_OF_A_SIDE) {
            for turn in turns() {
                all.extend(search.views(projection, turn, cancel)?);
            }
        }
        Ok(best_of_each_place(all, sites, &search))
    };
    papers.iter().map(on_page).collect()
}

/// The four quarter turns and their mirror images, which are the views from the other side.
fn turns() -> impl Iterator<Item = Affine> {
    let quarters =
        [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(|[x, y]| Affine::new([x, y, -y, x, 0.0, 0.0]));
    quarters.into_iter().flat_map(|turn| [turn, turn * Affine::FLIP_X])
}

/// The level lines of a page, or the upright ones.
fn lines(paper: &Paper, is_upright: bool) -> Vec<Line> {
    let off = |line: &Line| if is_upright { line.p1.x - line.p0.x } else { line.p1.y - line.p0.y };
    let mut lines =
        Vec::from_iter(paper.lines_within_frame().filter(|it| off(it).abs() < 0.06 && it.length() > SHORTEST_LINE));
    lines.sort_by(|a, b| b.length().total_cmp(&a.length()));
    lines.truncate(MOST_LINES);
    lines
}

struct Search<'a> {
    paper: &'a Paper,
    raster: Raster,
    lines: [Vec<Line>; 2],
}

impl Search<'_> {
    fn has_holes(&self, view: &View, sites: &Sites) -> bool {
        let shown = Vec::from_iter(view.holes(sites).filter(|hole| view.shows_end(hole, sites)));
        let is_missing = |hole: &&&Round| {
            let (centre, radius) = (view.place(&hole.ends[0]), hole.diameter / 2.0 * view.scale);
            let spokes = (0..8).map(|eighth| Vec2::from_angle((f64::from(eighth) + 0.3) * FRAC_PI_4));
            spokes.filter(|&it| self.raster.has_line(centre + it * radius, heading(it.turn_90()))).count() < 4
        };
        shown.iter().filter(is_missing).count() as f64 <= (MISSING_HOLES * shown.len() as f64).max(1.0)
    }

    fn views(&self, projection: &Projection, turn: Affine, cancel: &Cancel) -> Result<Vec<View>, Cancelled> {
        let turned = |samples: &[Sample]| {
            let one = |it: &Sample| ((turn * it.point).to_vec2(), heading((turn * it.direction.to_point()).to_vec2()));
            Vec::from_iter(samples.iter().map(one))
        };
        let (outline, samples) = (turned(&projection.outline), turned(&projection.samples));
        let extent = turn.transform_rect_bbox(projection.bounds);
        let mut seen = HashSet::default();
        let mut views = Vec::new();
        // A place of the projection, the place on the page that it is laid on, and the scale.
        let mut try_laying = |from: Point, on: Point, scale: f64| {
            let origin = on - (from.to_vec2() * scale).to_point();
            let bounds = extent.scale_from_origin(scale) + origin;
            let is_drawn =
                |&(point, heading): &(Vec2, u8)| self.raster.has_line((point * scale + origin).to_point(), heading);
            if bounds.size().max_side() > SMALLEST
                && self.paper.bounds.contains_rect(bounds)
                && has_outline(outline.iter().map(is_drawn))
                && seen.insert([bounds.x0, bounds.y0, bounds.x1, bounds.y1].map(|it| (it * 10.0).round() as i64))
            {
                let [a, b, c, d, ..] = turn.as_coeffs();
                let [x, y] = projection.axes;
                let is_slanted =
                    |it: &&(Vec2, u8)| ![(1.0, 0.0), (0.0, 1.0)].map(|way| heading(way.into())).contains(&it.1);
                views.push(View {
                    axes: [x * a + y * c, x * b + y * d],
                    scale,
                    origin,
                    bounds,
                    support: samples.iter().filter(|sample| is_drawn(sample)).count(),
                    is_more_than_a_box: samples.iter().filter(is_slanted).filter(|it| is_drawn(it)).count()
                        >= LEAST_SLANTED,
                    circles: projection.circles.clone(),
                    to_paper: turn.then_scale(scale).then_translate(origin),
                });
            }
        };
        for own in projection.anchor_lines.iter().map(|&line| turn * line) {
            cancel.check()?;
            let is_upright = (own.p1.x - own.p0.x).abs() < (own.p1.y - own.p0.y).abs();
            for line in &self.lines[usize::from(is_upright)] {
                try_laying(own.midpoint(), line.midpoint(), line.length() / own.length());
            }
        }
        for own in &projection.anchor_circles {
            cancel.check()?;
            for arc in self.paper.circles.arcs.iter().take(MOST_LINES) {
                try_laying(turn * own.center, arc.centre, arc.radius / own.radius);
            }
        }
        Ok(views)
    }
}

/// From whether each of its samples is drawn.
fn has_outline(samples: impl ExactSizeIterator<Item = bool>) -> bool {
    let most = samples.len() as f64 * MISSING;
    let mut missing = [0; 4];
    for (index, _) in samples.enumerate().filter(|(_, is_drawn)| !is_drawn) {
        missing[index % 4] += 1;
        let all = missing.iter().sum::<usize>() as f64;
        if missing[index % 4] > MISSING_OF_A_SIDE || all > most.min(3.0 + index as f64 / 3.0) {
            return false;
        }
    }
    true
}

fn best_of_each_place(mut all: Vec<View>, sites: &Sites, search: &Search) -> Vec<Vec<View>> {
    // By the length that is drawn: a part's edges all lie on some line if it is shrunk into one of its own holes.
    let drawn = |view: &View| view.support as f64 * view.bounds.size().to_vec2().length();
    all.sort_by(|a, b| drawn(b).total_cmp(&drawn(a)));
    let mut places = Vec::<Vec<View>>::new();
    for view in all {
        let overlaps = |place: &&mut Vec<View>| {
            let best = place[0].bounds;
            best.intersect(view.bounds).area() > 0.5 * best.area().min(view.bounds.area())
        };
        match places.iter_mut().find(overlaps) {
            Some(place) => {
                let best = &place[0];
                let is_as_good = drawn(&view) >= drawn(best) * (1.0 - AS_GOOD - AS_GOOD_SAMPLES / best.support as f64);
                if is_as_good && place.iter().all(|known| known.axes != view.axes) {
                    place.push(view);
                }
            }
            None if search.has_holes(&view, sites) => places.push(vec![view]),
            None => {}
        }
    }
    for place in places.iter_mut().filter(|place| place.len() > 1) {
        let faults = Vec::from_iter(place.iter().map(|view| view.misdrawn_holes(sites, search.paper)));
        let fewest = faults.iter().min();
        *place = place.drain(..).zip(&faults).filter(|(_, own)| Some(*own) == fewest).map(|(view, _)| view).collect();
    }
    places
}
