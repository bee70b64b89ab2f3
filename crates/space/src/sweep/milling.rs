//! A cutter that follows walls and floors. It is laid against each point, and lowered until the part stops it.

use std::cell::Cell;

use foldhash::{HashMap, HashSet};
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Point, Span, Uv, Vector, unit};
use sidecad_brep::model::NodeId;

use super::{RUN_OUT, Stroke, Sweep, Sweeper, cell_of, guiding};
use crate::access::points_along;
use crate::cutter::{Cutter, Tip};
use crate::facet::Facet;
use crate::facets::{centroid, sides};
use crate::height_map::HeightMap;
use crate::swath::Swath;

/// A triangle that leans less than this, as a sine, is a wall.
const UPRIGHT: f64 = 0.01;
/// And one whose normal has more than this toward the tool is level.
const LEVEL: f64 = 0.99995;
/// Millimetres. A wire or an electrode fits any corner, and is followed as the largest of these cutters that does.
const ERODING_RADII: [f64; 4] = [4.0, 1.3, 0.4, 0.13];

/// How some faces are cut.
#[derive(Clone, Copy)]
pub struct Milling<'a> {
    pub nodes: &'a [NodeId],
    /// Toward the tool.
    pub direction: Vector,
    pub cutter: Cutter,
    /// What stays on the faces.
    pub leave: f64,
    /// Whether it also clears what lies in front of the faces, out to the blank's sides or the next wall.
    pub takes_bulk: bool,
    /// Whether the faces are all round the part, so that everything outside them is in front of them.
    pub surrounds: bool,
    /// If any are given, it works only near these points of the waste, and also goes down to each.
    pub only_at: &'a [Point],
}

impl<'a> Milling<'a> {
    pub fn new(nodes: &'a [NodeId], direction: Vector, cutter: Cutter, leave: f64) -> Self {
        Self { nodes, direction, cutter, leave, takes_bulk: true, surrounds: false, only_at: &[] }
    }
}

/// A sweep in the making.
pub(super) struct Path<'a> {
    pub milling: Milling<'a>,
    pub map: HeightMap<'a>,
    pub tolerance: f64,
    /// Of the blank, along the sweep's axes.
    pub spans: [Span; 3],
    pub sweep: Sweep,
    /// How often the cutter has been tried against the part.
    pub trials: Cell<usize>,
    /// The squares, a cutter wide, in which it works. It works everywhere if there are none.
    pub near: HashSet<[i32; 2]>,
    /// The lowest that has been cleared in each square of some size, by the size's bits.
    pub cleared: HashMap<(u64, [i32; 2]), f64>,
    /// These wait until the end, since the lowest make most of the others needless. Each has its way out.
    pub on_slopes: Vec<(Stroke, Uv)>,
    pub ways_out: Vec<(Stroke, Uv)>,
}

/// A place along a wall, seen from above.
struct WallPoint {
    place: Uv,
    normal: Uv,
    heights: Span,
}

impl Sweeper<'_> {
    pub fn milled(&self, milling: Milling) -> Result<Sweep, Cancelled> {
        let mut path = self.path(milling);
        for &node in milling.nodes {
            self.work.cancel.check()?;
            let (walls, facing) = self.sort_triangles(&path, node);
            for wall in wall_points(&walls, path.spacing(milling.cutter.radius)) {
                path.follow_wall(&wall, &[milling.cutter.radius]);
            }
            let is_floor = self.work.plane(node).is_some_and(|plane| plane.direction.dot(&milling.direction) > LEVEL);
            if is_floor && milling.cutter.tip == Tip::Flat {
                path.cover_floor(&Vec::from_iter(facing.iter().map(|facet| path.local(facet))));
                continue;
            }
            for facet in &facing {
                self.work.cancel.check()?;
                path.cover_slope(facet);
            }
        }
        path.add_slope_strokes();
        path.clear_ways_out(self.work.cancel)?;
        if milling.surrounds && milling.takes_bulk {
            path.clear_all_around();
        }
        path.go_down_to_waste();
        Ok(Sweep { effort: path.trials.get(), ..path.sweep })
    }

    /// What an electrode takes, or a wire that goes right through the blank.
    pub fn eroded(&self, nodes: &[NodeId], direction: Vector, is_wire: bool) -> Result<Sweep, Cancelled> {
        let mut path = self.path(Milling::new(nodes, direction, Cutter::flat(ERODING_RADII[0]), 0.0));
        path.sweep.passes_through = is_wire;
        for &node in nodes {
            self.work.cancel.check()?;
            let (walls, facing) = self.sort_triangles(&path, node);
            for mut wall in wall_points(&walls, path.spacing(ERODING_RADII[3])) {
                if is_wire {
                    wall.heights.low = path.spans[2].low - RUN_OUT;
                }
                path.follow_wall(&wall, &ERODING_RADII);
            }
            let facing = Vec::from_iter(facing.iter().map(|facet| path.local(facet)));
            let (overcut, top) = (path.tolerance, path.sweep.top);
            path.sweep.swaths.extend(facing.iter().filter_map(|&it| Swath::over(it, -overcut, overcut, top)));
            let stroke = |tip: Vector| Stroke { tip, radius: 0.0, contact: Some(tip), takes_column: false };
            path.sweep.strokes.extend(facing.iter().map(|&it| stroke(centroid(it).coords + Vector::z() * overcut)));
        }
        path.clear_ways_out(self.work.cancel)?;
        Ok(path.sweep)
    }

    /// A cutter that goes to and fro along a slot's floor, from one end of its middle line to the other.
    pub fn along_slot(&self, ends: [Point; 2], width: f64, milling: Milling) -> Sweep {
        let mut path = self.path(milling);
        let Milling { cutter, leave, .. } = milling;
        let ends = ends.map(|end| Point::from(path.map.frame.local(&end) + Vector::z() * leave));
        let along = unit(ends[1] - ends[0]).unwrap_or_else(Vector::x);
        let aside = along.cross(&Vector::z()) * (width / 2.0 - cutter.radius - leave).max(0.0);
        for middle in points_along(ends, path.spacing(cutter.radius)) {
            for tip in points_along([middle - aside, middle + aside], cutter.radius) {
                path.add_if_free(tip.coords, Some(tip.coords + Vector::z() * path.tolerance));
            }
        }
        for (end, outward) in [(ends[0], -along), (ends[1], along)] {
            path.clear_ahead(end.coords, outward.xy(), cutter.radius);
        }
        path.sweep
    }

    fn path<'a>(&'a self, milling: Milling<'a>) -> Path<'a> {
        let frame = self.frame_along(self.axes.origin, milling.direction);
        let size = 2.0 * milling.cutter.radius;
        let cells: HashSet<_> = milling.only_at.iter().map(|point| cell_of(frame.local(point).xy(), size)).collect();
        let around = |[x, y]: [i32; 2]| (0..9).map(move |step| [x + step % 3 - 1, y + step / 3 - 1]);
        Path {
            milling,
            map: HeightMap { facets: self.work.facets(), frame },
            tolerance: self.work.facets().tolerance,
            spans: self.spans_in(&frame),
            sweep: self.empty(frame, milling.cutter.tip, milling.leave),
            near: cells.into_iter().flat_map(around).collect(),
            trials: Cell::default(),
            cleared: HashMap::default(),
            on_slopes: Vec::new(),
            ways_out: Vec::new(),
        }
    }

    /// A face's upright triangles with their corners' normals, and those that look toward the tool.
    fn sort_triangles(&self, path: &Path, node: NodeId) -> (Vec<[(Point, Uv); 3]>, Vec<Facet<'_>>) {
        let frame = &path.map.frame;
        let (mut walls, mut facing) = (Vec::new(), Vec::new());
        for facet in self.work.facets_of(node) {
            let normal_at = |point: &Point| frame.local_vector(&facet.normal_at(point));
            let lean = normal_at(&centroid(facet.corners)).z;
            if lean > UPRIGHT {
                facing.push(facet);
            } else if lean >= -UPRIGHT {
                walls.push(facet.corners.map(|corner| (frame.local(&corner).into(), normal_at(&corner).xy())));
            }
        }
        (walls, facing)
    }
}

/// Points along some upright triangles, once each however many triangles stand over a place.
fn wall_points(triangles: &[[(Point, Uv); 3]], spacing: f64) -> Vec<WallPoint> {
    /// Normals that differ by less than one over this are the same.
    const NORMAL_STEPS: f64 = 8.0;
    let mut points = Vec::<WallPoint>::new();
    let mut known = HashMap::default();
    for triangle in triangles {
        let heights = Span::of(triangle.map(|(corner, _)| corner.z));
        let pairs = [[0, 1], [1, 2], [2, 0]].map(|pair| pair.map(|corner| triangle[corner]));
        let run = |[(from, _), (to, _)]: &[(Point, Uv); 2]| (to - from).xy().norm();
        let Some(widest) = pairs.iter().max_by(|a, b| run(a).total_cmp(&run(b))) else { continue };
        let [(from, first), (to, last)] = *widest;
        let steps = (run(widest) / spacing).ceil().max(1.0) as u32;
        for share in (0..=steps).map(|step| f64::from(step) / f64::from(steps)) {
            let place = from.lerp(&to, share).coords.xy();
            let Some(normal) = first.lerp(&last, share).try_normalize(0.0) else { continue };
            let key =
                (cell_of(place, spacing / 2.0), cell_of(normal.add_scalar(0.5 / NORMAL_STEPS), 1.0 / NORMAL_STEPS));
            let index = *known.entry(key).or_insert(points.len());
            match points.get_mut(index) {
                Some(point) => point.heights = point.heights.join(heights),
                None => points.push(WallPoint { place, normal, heights }),
            }
        }
    }
    points
}

impl Path<'_> {
    /// The step along a wall at which a cutter's scallops are within the tolerance.
    pub fn spacing(&self, radius: f64) -> f64 {
        (3.0 * radius * self.tolerance).sqrt().min(radius)
    }

    pub fn local(&self, facet: &Facet) -> [Point; 3] {
        facet.corners.map(|corner| self.map.frame.local(&corner).into())
    }

    pub fn is_wanted(&self, place: Uv) -> bool {
        self.near.is_empty() || self.near.contains(&cell_of(place, 2.0 * self.milling.cutter.radius))
    }

    /// The lowest, from `tip` up, at which a cutter of some radius leaves what it should on the part.
    pub fn lowest(&self, tip: Vector, radius: f64) -> f64 {
        let (cutter, drop) = Cutter { radius, ..self.milling.cutter }.grown(self.milling.leave - self.tolerance);
        let floor = tip.z - drop;
        match self.map.rest(&cutter, tip.xy(), floor) {
            rest if rest > floor => rest + drop + self.tolerance,
            _ => tip.z,
        }
    }

    pub fn is_free(&self, tip: Vector, radius: f64) -> bool {
        self.trials.set(self.trials.get() + 1);
        let (cutter, drop) = Cutter { radius, ..self.milling.cutter }.grown(self.milling.leave - self.tolerance);
        self.map.admits(&cutter, &(tip - Vector::z() * drop))
    }

    pub fn add_if_free(&mut self, tip: Vector, contact: Option<Vector>) -> bool {
        let radius = self.milling.cutter.radius;
        let is_free = self.is_wanted(tip.xy()) && self.is_free(tip, radius);
        if is_free {
            self.add(tip, radius, contact);
        }
        is_free
    }

    /// A cutter counts as free until it is a tolerance too deep. What roughing leaves is a thin layer, of which that
    /// would be a large share, so there it is taken as that much smaller.
    fn add(&mut self, tip: Vector, radius: f64, contact: Option<Vector>) {
        let (leave, slack) = (self.milling.leave, self.tolerance / 4.0);
        let (cutter, drop) = Cutter { radius, ..self.milling.cutter }.grown(leave - slack);
        let is_tight = leave > 0.0 && !self.map.admits(&cutter, &(tip - Vector::z() * drop));
        let radius = if is_tight { radius - 2.0 * slack } else { radius };
        self.sweep.strokes.push(Stroke { tip, radius, contact, takes_column: true });
    }

    /// Lays the first of some cutters against a wall that gets to its foot, or else the one that gets deepest.
    fn follow_wall(&mut self, wall: &WallPoint, radii: &[f64]) {
        let Milling { leave, cutter, takes_bulk, .. } = self.milling;
        if !self.is_wanted(wall.place) {
            return;
        }
        let foot = wall.heights.low - cutter.rise_at(cutter.radius);
        let mut deepest: Option<(Vector, f64)> = None;
        for &radius in radii {
            let place = wall.place + wall.normal * (radius + leave);
            let tip = place.push(self.lowest(place.push(foot), radius));
            if deepest.is_none_or(|(known, _)| tip.z < known.z - self.tolerance) {
                deepest = Some((tip, radius));
            }
            if tip.z <= foot + self.tolerance {
                break;
            }
        }
        let Some((tip, radius)) = deepest else { return };
        if radii.len() == 1 && tip.z > foot + leave + self.tolerance {
            self.go_into_corner(tip, wall.normal, foot + leave);
        }
        let shoulder = tip.z + cutter.rise_at(cutter.radius);
        let is_repeat = radii.len() > 1 && !self.claim(wall.place.push(tip.z), self.spacing(radius) / 2.0);
        if shoulder > wall.heights.high - self.tolerance || is_repeat {
            return;
        }
        let height = Span::new(shoulder, wall.heights.high).middle();
        let contact = (wall.place + wall.normal * (leave + self.tolerance)).push(height);
        self.add(tip, radius, Some(contact));
        if takes_bulk {
            self.ways_out.push((guiding(tip, radius), wall.normal));
        }
    }

    /// Where a cutter is stopped at one place along a wall and free a step aside, takes it as far as it goes.
    fn go_into_corner(&mut self, stopped: Vector, normal: Uv, level: f64) {
        const HALVINGS: u8 = 5;
        let radius = self.milling.cutter.radius;
        let step = Uv::new(-normal.y, normal.x) * 1.5 * self.spacing(radius);
        for aside in [step, -step] {
            let (mut blocked, mut free) = (stopped.xy(), stopped.xy() + aside);
            if self.is_free(free.push(level), radius) {
                for _ in 0..HALVINGS {
                    let middle = blocked.lerp(&free, 0.5);
                    *(if self.is_free(middle.push(level), radius) { &mut free } else { &mut blocked }) = middle;
                }
                // A cutter counts as free until it is a tolerance deep in the other wall.
                self.add_if_free((free + aside.normalize() * self.tolerance).push(level), None);
            }
        }
    }

    /// Along its edges, and over a grid within them.
    fn cover_floor(&mut self, triangles: &[[Point; 3]]) {
        let Milling { leave, cutter: Cutter { radius, .. }, takes_bulk, .. } = self.milling;
        let Some(level) = triangles.first().map(|triangle| triangle[0].z + leave) else { return };
        let contact_at = |place: Uv| Some(place.push(level + self.tolerance));
        let (mut strokes, mut exits) = (Vec::new(), Vec::new());
        let mut seen = HashSet::default();
        for [from, to] in outline(triangles) {
            let Some(inward) = unit(Vector::z().cross(&(to - from))).map(|inward| inward.xy()) else { continue };
            for place in points_along([from, to], self.spacing(radius)).map(|point| point.coords.xy()) {
                let contact = contact_at(place + inward * (leave + self.tolerance));
                let inside = place + inward * (radius + leave);
                if seen.insert((cell_of(place, self.spacing(radius) / 2.0), cell_of(inside, radius / 2.0))) {
                    strokes.push((inside, contact));
                    exits.push((place, -inward));
                }
            }
        }
        strokes.extend(self.grid_within(triangles).into_iter().map(|place| (place, contact_at(place))));
        for (place, contact) in strokes {
            self.add_if_free(place.push(level), contact);
        }
        let is_topmost = self.is_free(Vector::z() * level, self.spans[0].length() + self.spans[1].length());
        for (place, outward) in exits {
            // Where the floor has an open edge, the cutter runs over it.
            if self.is_free(place.push(level), radius) && self.claim(place.push(level), radius / 2.0) {
                self.add_if_free(place.push(level), None);
                if takes_bulk && !is_topmost {
                    self.ways_out.push((guiding(place.push(level), radius), outward));
                }
            }
        }
        if is_topmost && self.near.is_empty() {
            self.clear_whole_level(level);
        }
    }
}

/// The sides of some triangles that only one of them has. The triangles are on their left.
fn outline(triangles: &[[Point; 3]]) -> Vec<[Point; 2]> {
    let key = |side: [Point; 2]| side.map(|end| end.coords.map(f64::to_bits));
    let all = || triangles.iter().copied().flat_map(sides);
    let backward: HashSet<_> = all().map(|[from, to]| key([to, from])).collect();
    all().filter(|&side| !backward.contains(&key(side))).collect()
}
