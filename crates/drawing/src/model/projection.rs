//! A part's edges and silhouettes, seen along one axis with nothing hidden. Lengths are the model's.

use foldhash::HashSet;
use kurbo::{Circle, Line, ParamCurve, Point, Rect, Vec2};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{self, Curve, Vector, parallel, perpendicular};

use super::Sites;
use crate::paper::bounds;

/// How many samples lie along the diagonal of a view.
const SAMPLES_ACROSS: f64 = 60.0;
/// How many rays from each side find the outline.
const RAYS: usize = 12;
/// How many of the longest lines and the largest circles are looked for on a page.
const LINES: usize = 14;
const CIRCLES: usize = 5;

#[derive(Clone, Copy)]
pub struct Sample {
    pub point: Point,
    pub direction: Vec2,
}

pub struct Projection {
    /// The model's directions that are its x and y.
    pub axes: [Vector; 2],
    pub bounds: Rect,
    /// No two are in one place.
    pub samples: Vec<Sample>,
    /// On what every view shows: the outline, as met from each of the four sides in turn.
    pub outline: Vec<Sample>,
    /// Along x or y.
    pub anchor_lines: Vec<Line>,
    pub anchor_circles: Vec<Circle>,
    pub circles: std::rc::Rc<[Circle]>,
}

impl Projection {
    pub fn new(sites: &Sites, axes: [Vector; 2], cancel: &Cancel) -> Result<Self, Cancelled> {
        let flat = |point: &geometry::Point| Point::new(axes[0].dot(&point.coords), axes[1].dot(&point.coords));
        let sight = axes[0].cross(&axes[1]);
        let mut chains = Vec::<Vec<Point>>::new();
        let mut circles = Vec::new();
        for (id, edge) in sites.work.body.edges.entries() {
            cancel.check()?;
            chains.push(sites.work.solid.edge_points(id).iter().map(flat).collect());
            if let Curve::Circle { frame, radius } = &edge.curve.basis
                && parallel(&frame.z, &sight)
            {
                circles.push(Circle::new(flat(&frame.origin), *radius));
            }
        }
        for round in sites.rounds.iter().filter(|round| perpendicular(&round.direction, &sight)) {
            for side in [-0.5, 0.5].map(|sense| round.direction.cross(&sight) * round.diameter * sense) {
                let ends = round.ends.map(|end| end + side);
                let middle = ends[0] + (ends[1] - ends[0]) / 2.0;
                let faces = || sites.work.body.graph.faces_of(round.nodes.iter().copied());
                if round.is_whole || faces().any(|face| sites.work.solid.covers(face, &middle)) {
                    chains.push(ends.iter().map(flat).collect());
                }
            }
        }
        let bounds = bounds(chains.iter().flatten().copied());
        let diagonal = bounds.size().to_vec2().length();
        let lines = |chain: &Vec<Point>| Vec::from_iter(chain.windows(2).map(|ends| Line::new(ends[0], ends[1])));
        let chains = Vec::from_iter(chains.iter().map(lines));
        let grain = diagonal * 1e-4;
        let key = |values: [f64; 4]| values.map(|value| (value / grain).round() as i64);
        let mut seen = HashSet::default();
        circles.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        circles.retain(|it| seen.insert(key([it.center.x, it.center.y, it.radius, 0.0])));
        let mut straight = Vec::from_iter(chains.iter().filter(|it| !it.is_empty()).map(|chain| {
            let spanned = crate::paper::bounds(chain.iter().flat_map(|line| [line.p0, line.p1]));
            Line::new((spanned.x0, spanned.y0), (spanned.x1, spanned.y1))
        }));
        straight.retain(|Line { p0, p1 }| {
            let is_along_axis = (p1.x - p0.x).min(p1.y - p0.y) < grain && p0.distance(*p1) > grain;
            is_along_axis && seen.insert(key([p0.x, p0.y, p1.x, p1.y]))
        });
        // A line on the outline is drawn whole, where one within it may be hidden.
        let weight = |line: &Line| {
            let is_outermost = !bounds.inflate(-grain, -grain).contains(line.midpoint());
            line.length() * if is_outermost { 10.0 } else { 1.0 }
        };
        straight.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        straight.truncate(LINES);
        Ok(Self {
            axes,
            bounds,
            samples: samples(&chains, diagonal / SAMPLES_ACROSS),
            outline: outline(&chains.concat(), bounds),
            anchor_lines: straight,
            anchor_circles: circles.iter().take(CIRCLES).copied().collect(),
            circles: circles.into(),
        })
    }
}

/// Every edge that does not point at the eye has some, so that a small hole can tell a view from its mirror image.
fn samples(chains: &[Vec<Line>], spacing: f64) -> Vec<Sample> {
    const FEWEST: f64 = 4.0;
    let mut samples = Vec::new();
    let mut seen = HashSet::default();
    for chain in chains {
        let length: f64 = chain.iter().map(|line| line.length()).sum();
        if length < spacing / 20.0 {
            continue;
        }
        let step = length / (length / spacing).ceil().max(FEWEST);
        let mut ahead = step / 2.0;
        for line in chain {
            while ahead < line.length() {
                let point = line.eval(ahead / line.length());
                if seen.insert([point.x, point.y].map(|value| (value / spacing * 8.0).round() as i64)) {
                    samples.push(Sample { point, direction: line.p1 - line.p0 });
                }
                ahead += step;
            }
            ahead -= line.length();
        }
    }
    samples
}

fn outline(lines: &[Line], bounds: Rect) -> Vec<Sample> {
    let mut samples = Vec::new();
    // In steps of five, so that the first few are far apart and a wrong view fails early.
    for ray in (0..RAYS).map(|ray| ray * 5 % RAYS) {
        let fraction = (ray as f64 + 0.45) / RAYS as f64;
        let across = bounds.origin().lerp(Point::new(bounds.x1, bounds.y1), fraction);
        for way in [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0), Vec2::new(-1.0, 0.0), Vec2::new(0.0, -1.0)] {
            let crossing = |line: &Line| {
                let [from, to] = [line.p0, line.p1].map(|end| way.cross(end - across));
                (from * to < 0.0).then(|| Sample { point: line.eval(from / (from - to)), direction: line.p1 - line.p0 })
            };
            samples.extend(geometry::least(lines.iter().filter_map(crossing), |it| way.dot(it.point.to_vec2())));
        }
    }
    samples
}
