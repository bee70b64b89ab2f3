//! The lines of a page, by where they are.

use kurbo::{Line, ParamCurve, ParamCurveNearest, Point, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::page::Stroke;

/// Millimetres within which two ends are joined. Plotters round places to a twentieth of one.
pub const JOINED: f64 = 0.08;
/// A search stops at this many, so that a page with everything in one spot takes no longer than another.
const MOST_FOUND: usize = 2000;

/// Things by their boxes.
pub struct Index<T>(RTree<GeomWithData<Rectangle<[f64; 2]>, T>>);

impl<T> Index<T> {
    pub fn new(things: impl IntoIterator<Item = (Rect, T)>) -> Self {
        let entry =
            |(it, thing): (Rect, T)| GeomWithData::new(Rectangle::from_corners([it.x0, it.y0], [it.x1, it.y1]), thing);
        Self(RTree::bulk_load(things.into_iter().map(entry).collect()))
    }

    pub fn within(&self, area: Rect) -> impl Iterator<Item = &T> {
        let area = AABB::from_corners([area.x0, area.y0], [area.x1, area.y1]);
        self.0.locate_in_envelope_intersecting(area).take(MOST_FOUND).map(|entry| &entry.data)
    }

    pub fn near(&self, point: Point, reach: f64) -> impl Iterator<Item = &T> {
        self.within(Rect::from_points(point, point).inflate(reach, reach))
    }
}

pub struct Ink {
    /// Those that were painted end to end are one.
    pub strokes: Vec<Stroke>,
    pub lines: Vec<Line>,
    line_index: Index<Line>,
    stroke_index: Index<usize>,
}

pub fn bounds(points: impl IntoIterator<Item = Point>) -> Rect {
    let boxes = points.into_iter().map(|point| Rect::from_points(point, point));
    boxes.reduce(|all, next| all.union(next)).unwrap_or_default()
}

pub fn distance(line: Line, point: Point) -> f64 {
    line.nearest(point, JOINED).distance_sq.sqrt()
}

impl Stroke {
    pub(crate) fn lines(&self) -> impl Iterator<Item = Line> {
        self.points.windows(2).map(|ends| Line::new(ends[0], ends[1]))
    }

    fn is_closed(&self) -> bool {
        self.points.len() > 2 && self.points.first() == self.points.last()
    }
}

/// Without the points along a straight line, of which a curve that is seen edge on has many.
fn corners(points: &[Point]) -> Vec<Point> {
    const STRAIGHT: f64 = 1e-4;
    let mut kept = Vec::<Point>::new();
    for &point in points {
        if let [.., before, last] = kept[..]
            && (last - before).normalize().dot((point - last).normalize()) > 1.0 - STRAIGHT * STRAIGHT
        {
            kept.pop();
        }
        kept.push(point);
    }
    kept
}

impl Ink {
    pub fn new(painted: Vec<Stroke>) -> Self {
        let mut strokes = Vec::<Stroke>::new();
        for mut stroke in painted {
            stroke.points.dedup();
            if stroke.is_filled && !stroke.is_closed() {
                stroke.points.extend(stroke.points.first().copied());
            }
            let goes_on = |last: &&mut Stroke| {
                !last.is_closed() && !stroke.is_closed() && last.points.last() == stroke.points.first()
            };
            match strokes.last_mut().filter(goes_on) {
                Some(last) => last.points.extend(&stroke.points[1..]),
                None if stroke.points.len() > 1 => strokes.push(stroke),
                None => {}
            }
        }
        for stroke in &mut strokes {
            stroke.points = corners(&stroke.points);
        }
        let lines: Vec<_> = strokes.iter().flat_map(Stroke::lines).filter(|line| line.p0 != line.p1).collect();
        Self {
            line_index: Index::new(lines.iter().map(|&line| (Rect::from_points(line.p0, line.p1), line))),
            stroke_index: Index::new(strokes.iter().map(|stroke| bounds(stroke.points.iter().copied())).zip(0..)),
            strokes,
            lines,
        }
    }

    /// With some that only pass near.
    pub fn lines_in(&self, area: Rect) -> impl Iterator<Item = Line> {
        self.line_index.within(area).copied()
    }

    pub fn strokes_in(&self, area: Rect) -> impl Iterator<Item = &Stroke> {
        self.stroke_index.within(area).map(|&index| &self.strokes[index])
    }

    pub fn lines_through(&self, point: Point, reach: f64) -> impl Iterator<Item = Line> {
        self.line_index.near(point, reach).copied().filter(move |&line| distance(line, point) <= reach)
    }

    /// Those that end at a point, each turned to start there.
    pub fn lines_from(&self, point: Point) -> impl Iterator<Item = Line> {
        let both_ways = self.line_index.near(point, JOINED).flat_map(|line| [*line, line.reversed()]);
        both_ways.filter(move |line| line.p0.distance(point) <= JOINED)
    }

    /// The first place where a line of at least this length crosses a path.
    pub fn first_crossing(&self, path: Line, shortest: f64) -> Option<Point> {
        let step = path.p1 - path.p0;
        let fraction = |line: Line| {
            let (own, apart) = (line.p1 - line.p0, line.p0 - path.p0);
            let [on_path, on_line] = [own, step].map(|other| apart.cross(other) / step.cross(own));
            [on_path, on_line].iter().all(|it| (0.0..=1.0).contains(it)).then_some(on_path)
        };
        let long = self.lines_in(Rect::from_points(path.p0, path.p1)).filter(|line| line.length() >= shortest);
        long.filter_map(fraction).reduce(f64::min).map(|fraction| path.eval(fraction))
    }
}
