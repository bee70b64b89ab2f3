//! What one tool passes through in one operation: the places of its tip, and the volumes that it clears.
//!
//! A sweep follows the finished part and knows nothing of the stock, so it is worked out once. It goes a tolerance
//! too deep where it cuts to size. That leaves no slivers, and harms nothing, since only waste is taken by it.

mod about_axis;
mod milling;
mod open_space;
mod slopes;
mod turning;

use std::rc::Rc;

pub use about_axis::{Boring, Ringing};
pub use milling::Milling;
use sidecad_brep::geometry::{Frame, Point, Span, Uv, Vector};

use crate::cutter::{Cutter, Mount, Tip};
use crate::facets::{Facets, sides};
use crate::height_map::HeightMap;
use crate::swath::{Round, Swath};
use crate::workpiece::Workpiece;

/// Millimetres that a tool and its holder keep from a fixture.
pub const CLEARANCE: f64 = 0.5;
/// Millimetres by which a tool goes on past the open end of its cut.
const RUN_OUT: f64 = 0.5;
/// About how many points stand for a sweep's faces.
const MOST_PROBES: usize = 48;

/// A part within its blank.
#[derive(Clone, Copy)]
pub struct Sweeper<'a> {
    pub work: &'a Workpiece<'a>,
    pub blank: &'a Facets,
    /// The x axis of each sweep lies as near to this as it can, so that no result depends on the part's pose.
    pub axes: Frame,
}

/// Its strokes and swaths are in the coordinates of its frame, whose z is toward the tool or out of the chuck.
#[derive(Clone)]
pub struct Sweep {
    /// About how many places of the tool were tried to find it, by which a search may bound its work.
    pub effort: usize,
    pub(crate) frame: Frame,
    tip: Tip,
    /// The height of the blank.
    top: f64,
    /// How much more it takes than its tool does.
    overcut: f64,
    /// Whether the tool goes on below its strokes without end, as a wire does.
    passes_through: bool,
    strokes: Vec<Stroke>,
    /// What it takes besides the columns over its strokes.
    swaths: Vec<Swath>,
    patches: Vec<Rc<Patch>>,
    /// Points that are just off its faces, and in the material that it is there to take.
    probes: Vec<Vector>,
    /// What the tool fills by its size or by a face's profile, and so may be in the part. Where it was lowered onto
    /// the part instead, it cannot be.
    unproven: Vec<Round>,
}

/// All that is over a triangle of a slope, and the places of the tip from which that is taken.
struct Patch {
    swath: Swath,
    tips: Vec<Vector>,
    radius: f64,
}

/// One place of the tool.
#[derive(Clone, Copy)]
struct Stroke {
    tip: Vector,
    radius: f64,
    /// The point of a face that it is there for. One that only clears the way has none.
    contact: Option<Vector>,
    /// Whether all that the tool fills here is taken. Otherwise the sweep's swaths stand for it.
    takes_column: bool,
}

impl Sweeper<'_> {
    fn frame_along(&self, origin: Point, direction: Vector) -> Frame {
        let Frame { x, y, .. } = self.axes;
        Frame::new(origin, direction, if x.dot(&direction).abs() < 0.7 { x } else { y })
    }

    /// What the blank spans along a frame's axes.
    fn spans_in(&self, frame: &Frame) -> [Span; 3] {
        [frame.x, frame.y, frame.z].map(|axis| {
            let (Span { low, high }, origin) = (self.blank.extent(&axis), frame.origin.coords.dot(&axis));
            Span::new(low - origin, high - origin)
        })
    }

    fn empty(&self, frame: Frame, tip: Tip, leave: f64) -> Sweep {
        let tolerance = self.work.facets().tolerance;
        Sweep {
            effort: 0,
            frame,
            tip,
            top: self.spans_in(&frame)[2].high + RUN_OUT,
            overcut: if leave > 0.0 { 0.0 } else { tolerance },
            passes_through: false,
            strokes: Vec::new(),
            swaths: Vec::new(),
            patches: Vec::new(),
            probes: Vec::new(),
            unproven: Vec::new(),
        }
    }
}

impl Sweep {
    pub(crate) fn swaths(&self) -> impl Iterator<Item = Swath> {
        let columns = self.strokes.iter().filter(|stroke| stroke.takes_column);
        let (touching, clearing): (Vec<&Stroke>, Vec<_>) = columns.partition(|stroke| stroke.contact.is_some());
        let mut swaths: Vec<_> = clearing.into_iter().flat_map(|stroke| self.column(stroke)).collect();
        let mut rest = &touching[..];
        while let [first, ..] = rest {
            let (run, later) = rest.split_at(self.straight_run(rest));
            swaths.extend(self.column(first));
            if let [_, .., last] = run {
                let heights = Span::new(first.tip.z - self.overcut, self.top);
                swaths.extend(Swath::band([first.tip.xy(), last.tip.xy()], first.radius + self.overcut, heights));
                swaths.extend(self.column(last));
            }
            rest = later;
        }
        swaths.into_iter().chain(self.swaths.iter().chain(self.patches.iter().map(|patch| &patch.swath)).cloned())
    }

    pub(crate) fn unproven(&self) -> &[Round] {
        &self.unproven
    }

    /// Has all of its swaths tested against the part.
    fn doubt_swaths(&mut self) {
        self.unproven
            .extend(self.swaths.iter().filter_map(|it| if let Swath::Round(it) = it { Some(it) } else { None }));
    }

    /// How many of some strokes lie close together on one level line, so that one band stands for them all.
    fn straight_run(&self, strokes: &[&Stroke]) -> usize {
        /// In radii. A corner of the part could stand between strokes that are farther apart.
        const WIDEST_STEP: f64 = 0.45;
        /// Millimetres.
        const OFF_LINE: f64 = 1e-3;
        let [first, second, ..] = strokes else { return 1 };
        let heading = (second.tip - first.tip).xy().try_normalize(0.0).unwrap_or_default();
        let goes_on = |pair: &&[&Stroke]| {
            let (step, offset) = (pair[1].tip - pair[0].tip, pair[1].tip - first.tip);
            pair[1].radius == first.radius
                && (0.0..WIDEST_STEP * first.radius).contains(&step.xy().dot(&heading))
                && offset.z.abs() + (offset.xy() - heading * offset.xy().dot(&heading)).norm() < OFF_LINE
        };
        if self.tip == Tip::Flat { 1 + strokes.windows(2).take_while(goes_on).count() } else { 1 }
    }

    /// A ball's end is taken as the cone that is drawn in it, and the prisms over its faces take the rest.
    fn column(&self, &Stroke { tip, radius, .. }: &Stroke) -> impl Iterator<Item = Swath> {
        let (cutter, drop) = Cutter { radius, tip: self.tip }.grown(self.overcut);
        let (centre, lowest) = (tip.xy(), tip.z - drop);
        let end = Span::new(lowest, lowest + cutter.rise_at(cutter.radius));
        let point = Round { centre, heights: end, outer: [0.0, cutter.radius], inner: None };
        let point = (end.length() > 0.0).then_some(Swath::Round(point));
        point.into_iter().chain([Swath::rod(centre, cutter.radius, Span::new(end.high, self.top))])
    }

    fn point(&self, local: &Vector) -> Point {
        self.frame.point(local.x, local.y, local.z)
    }

    /// Toward the tool.
    pub fn direction(&self) -> Vector {
        self.frame.z
    }

    pub fn tips(&self) -> Vec<Point> {
        self.strokes.iter().map(|stroke| self.point(&stroke.tip)).collect()
    }

    /// Points just off its faces, in the material that it is there to take.
    pub fn probes(&self) -> impl Iterator<Item = Point> {
        let all = self.probes.iter().chain(self.strokes.iter().filter_map(|stroke| stroke.contact.as_ref()));
        all.clone().step_by(all.count().div_ceil(MOST_PROBES).max(1)).map(|probe| self.point(probe))
    }

    /// Drops those of some points that it takes.
    pub fn take_from(&self, points: &mut Vec<Point>) {
        for swath in self.swaths() {
            points.retain(|point| !swath.contains(&self.frame.local(point)));
        }
    }

    /// The lowest that it must come along a direction to make its faces, from the origin of coordinates.
    pub fn lowest_along(&self, direction: &Vector) -> f64 {
        let aside = self.frame.z.cross(direction).norm();
        let needed = self.strokes.iter().filter(|stroke| stroke.contact.is_some());
        let of_strokes = needed.map(|stroke| self.point(&stroke.tip).coords.dot(direction) - aside * stroke.radius);
        let turned = self.swaths.iter().filter(|_| self.strokes.is_empty());
        Span::of(of_strokes.chain(turned.map(|it| self.frame.point(0.0, 0.0, it.lowest()).coords.dot(direction)))).low
    }

    /// A point of its faces that the tool cannot make without touching a fixture, if there is one.
    pub fn blocked_by(&self, fixture: &Facets, mount: Option<Mount>) -> Option<Point> {
        if self.strokes.is_empty() {
            return self.turning_blocked_by(fixture);
        }
        let map = HeightMap { facets: fixture, frame: self.frame };
        let is_free = |stroke: &Stroke| self.lowest_clear(&map, stroke, mount) <= stroke.tip.z;
        let is_made_anyway = |contact: &Vector, own: &Stroke| {
            let slack = 2.0 * self.overcut + (contact.xy() - own.tip.xy()).norm().max(own.radius) - own.radius;
            let covers = |other: &&Stroke| {
                other.tip.z <= own.tip.z + self.overcut
                    && (contact.xy() - other.tip.xy()).norm() <= other.radius + slack
            };
            self.tip == Tip::Flat && own.takes_column && self.strokes.iter().filter(covers).any(is_free)
        };
        let mut lost = self
            .strokes
            .iter()
            .filter_map(|own| own.contact.filter(|contact| !is_free(own) && !is_made_anyway(contact, own)));
        lost.next().map(|contact| self.point(&contact))
    }

    /// Whether a holder would meet the part while the tool makes its faces. This is far quicker than a cut.
    pub fn is_too_deep(&self, part: &Facets, Mount { stick_out, holder_radius }: Mount) -> bool {
        let map = HeightMap { facets: part, frame: self.frame };
        let mut needed = self.strokes.iter().filter(|stroke| stroke.contact.is_some());
        needed.any(|stroke| !map.admits(&Cutter::flat(holder_radius), &(stroke.tip + Vector::z() * stick_out)))
    }

    /// Whatever spins with the part is in the way if an edge of it, brought forward by the clearance, enters the cut.
    fn turning_blocked_by(&self, fixture: &Facets) -> Option<Point> {
        let forward = |point: Point| self.frame.local(&point) + Vector::z() * CLEARANCE;
        fixture.triangles().flat_map(sides).find_map(|side| {
            let [from, to] = side.map(forward);
            let mut spans = self.swaths.iter().flat_map(|swath| swath.crossing(&from, &(to - from)));
            let span = spans.find(|span| span.overlap(Span::new(0.0, 1.0)) > 0.0)?;
            Some(side[0].lerp(&side[1], span.low.max(0.0)))
        })
    }

    /// The lowest at which a stroke's tip keeps the tool and its holder off a fixture.
    fn lowest_clear(&self, fixture: &HeightMap, stroke: &Stroke, mount: Option<Mount>) -> f64 {
        if self.passes_through {
            let is_free = fixture.admits(&Cutter::flat(stroke.radius + CLEARANCE), &stroke.tip.xy().push(f64::MIN));
            return if is_free { stroke.tip.z } else { self.top };
        }
        let rest = |cutter: Cutter, above_tip: f64| {
            let (cutter, drop) = cutter.grown(CLEARANCE);
            let floor = stroke.tip.z + above_tip - drop;
            stroke.tip.z + (fixture.rest(&cutter, stroke.tip.xy(), floor) - floor)
        };
        let holder = mount.map_or(stroke.tip.z, |mount| rest(Cutter::flat(mount.holder_radius), mount.stick_out));
        rest(Cutter { radius: stroke.radius, tip: self.tip }, 0.0).max(holder)
    }

    /// Leaves out the strokes that go below a height along a direction.
    pub fn keep_above(&mut self, direction: &Vector, height: f64) {
        let frame = self.frame;
        let is_above = |tip: &Vector| frame.point(tip.x, tip.y, tip.z).coords.dot(direction) > height;
        self.strokes.retain(|stroke| is_above(&stroke.tip));
        self.patches.retain(|patch| patch.tips.iter().all(is_above));
    }

    /// As much of it as can be done without touching a fixture. Where it only clears the way, it also stops before
    /// its holder meets the part.
    pub fn kept_off(&self, fixture: &Facets, part: &Facets, mount: Option<Mount>) -> Self {
        let [fixture_map, part_map] = [fixture, part].map(|facets| HeightMap { facets, frame: self.frame });
        let mut kept = self.clone();
        let mut floor = f64::NEG_INFINITY;
        if self.strokes.is_empty() && self.turning_blocked_by(fixture).is_some() {
            floor = fixture.extent(&self.frame.z).high - self.frame.origin.coords.dot(&self.frame.z) + CLEARANCE;
        }
        let mut is_hindered = false;
        for stroke in &mut kept.strokes {
            let mut lowest = self.lowest_clear(&fixture_map, stroke, mount);
            is_hindered |= lowest > stroke.tip.z;
            if lowest > stroke.tip.z && !stroke.takes_column {
                floor = floor.max(lowest);
            }
            if let Some(Mount { stick_out, holder_radius }) = mount.filter(|_| stroke.contact.is_none()) {
                lowest = part_map.rest(&Cutter::flat(holder_radius), stroke.tip.xy(), lowest + stick_out) - stick_out;
            }
            stroke.tip.z = lowest;
        }
        kept.strokes.retain(|stroke| stroke.tip.z < self.top);
        if is_hindered {
            kept.patches.retain(|patch| {
                let is_free =
                    |&tip: &Vector| self.lowest_clear(&fixture_map, &guiding(tip, patch.radius), mount) <= tip.z;
                patch.tips.iter().all(is_free)
            });
        }
        kept.swaths = self.swaths.iter().filter_map(|swath| swath.above(floor)).collect();
        kept
    }
}

/// A stroke that only says where the tool is.
fn guiding(tip: Vector, radius: f64) -> Stroke {
    Stroke { tip, radius, contact: Some(tip), takes_column: false }
}

/// The square of some size that a place is in.
fn cell_of(place: Uv, size: f64) -> [i32; 2] {
    [place.x, place.y].map(|value| (value / size).floor() as i32)
}
