//! What a lathe's tool takes: for each face, the ring between it and where the tool comes from.
//!
//! ```text
//!   ░░░░░░░░░░░░░░░░░░░   a diameter takes what is outside it, on to the free end,
//!   ──────┐░░░░░░░░░░░░   and a shoulder what is in front of it
//!         └────────┐░░░
//!   ─ ─ ─ ─ ─ ─ ─ ─ ─ ─
//! ```

use sidecad_brep::geometry::{Axis, Span, Uv, Vector, tolerance};
use sidecad_brep::model::NodeId;

use super::{Sweep, Sweeper};
use crate::cutter::Tip;
use crate::swath::{Round, Swath};
use crate::turned_profile::{Toward, TurnedProfile, trace};

/// The sine, about 3°, by which a face must look toward or away from the axis to be turned from that way.
const LEAST_RADIAL: f64 = 0.05;
/// Millimetres that are taken off a wall which the tool cannot come straight at, such as a groove's side. What is
/// farther from it goes with the floor beside it.
const WALL_LAYER: f64 = 1.0;
/// A narrower groove gives the layer as many of these parts as it has room for.
const LAYER_STEPS: u8 = 10;

/// Places are a radius and a height toward the free end.
struct Lathe<'a> {
    profile: &'a TurnedProfile,
    /// 1 if the free end is the one to which the profile's axis points, and else -1.
    sign: f64,
    /// What stays on the faces; negative where the cut is to size.
    leave: f64,
    /// How far off a face the way out is looked for.
    gap: f64,
    /// A radius that is outside the blank.
    far: f64,
    sweep: Sweep,
}

impl Sweeper<'_> {
    /// `end` is the one that stands out of the chuck.
    pub fn turned(&self, profile: &TurnedProfile, nodes: &[NodeId], end: Vector, leave: f64) -> Sweep {
        let sign = profile.axis.direction.dot(&end).signum();
        let frame = self.frame_along(profile.axis.origin, profile.axis.direction * sign);
        let sweep = self.empty(frame, Tip::Flat, leave);
        let tolerance = self.work.facets().tolerance;
        let [across, along, _] = self.spans_in(&frame);
        let far = across.length() + along.length();
        let mut lathe = Lathe { profile, sign, leave: leave - sweep.overcut, gap: 2.0 * tolerance, far, sweep };
        for &node in nodes {
            let normals = || self.work.probes(node).iter().map(|probe| profile.place_of(probe).1);
            let outward = Span::of(normals().map(|normal| normal.x));
            let forward = normals().map(|normal| normal.y * sign).sum::<f64>().signum();
            if self.work.plane(node).is_some() {
                let mut places = Vec::new();
                self.work.triangles(node).for_each(|it| trace(it, &frame, tolerance, &mut |line| places.extend(line)));
                if let Some(first) = places.first() {
                    lathe.shoulder(Span::of(places.iter().map(|place| place.x)), first.y, forward);
                }
            } else if outward.low > -LEAST_RADIAL || outward.high < LEAST_RADIAL {
                let side = outward.middle().signum();
                lathe.wall(&self.generatrix(node, frame.axis(), 1), side);
            } else {
                lathe.trough(&self.generatrix(node, frame.axis(), 0));
            }
        }
        lathe.sweep.doubt_swaths();
        lathe.sweep
    }

    /// The places of a round face, in the order of their radii (0) or their heights (1).
    fn generatrix(&self, node: NodeId, axis: Axis, order: usize) -> Vec<Uv> {
        let corners = self.work.triangles(node).flatten();
        let mut places: Vec<_> = corners.map(|corner| Uv::new(axis.distance(&corner), axis.height(&corner))).collect();
        places.sort_by(|a, b| a[order].total_cmp(&b[order]));
        let last = places.last().copied();
        // Those on one circle, and those too close to matter.
        places.dedup_by(|next, kept| next[order] - kept[order] < self.work.facets().tolerance / 2.0);
        if places.len() > 1 {
            places.pop();
        }
        places.extend(last);
        places
    }
}

impl Lathe<'_> {
    fn is_clear(&self, radius: f64, height: f64, toward: Toward) -> bool {
        let toward = if matches!(toward, Toward::Front) && self.sign < 0.0 { Toward::Back } else { toward };
        self.profile.is_clear(Uv::new(radius.max(self.gap), height * self.sign), toward)
    }

    fn add(&mut self, heights: Span, inner: [f64; 2], outer: [f64; 2]) {
        if heights.length() > 0.0 {
            let inner = inner.iter().any(|&radius| radius > 0.0).then(|| inner.map(|radius| radius.max(0.0)));
            let outer = outer.map(|radius| radius.max(0.0));
            let ring = Round { centre: Uv::zeros(), heights, outer, inner };
            match self.sweep.swaths.last_mut() {
                Some(Swath::Round(last)) if goes_on(last, &ring) => last.heights.high = heights.high,
                _ => self.sweep.swaths.push(Swath::Round(ring)),
            }
        }
    }

    /// From a line of the cut to a radius, on the side of the air: outside for a `side` of 1, and inside for -1.
    fn add_beside(&mut self, heights: Span, line: [f64; 2], limit: f64, side: f64) {
        if side > 0.0 { self.add(heights, line, [limit; 2]) } else { self.add(heights, [limit; 2], line) }
    }

    fn probe(&mut self, radius: f64, height: f64) {
        self.sweep.probes.push(Vector::new(radius, 0.0, height));
    }

    /// A flat ring that looks toward the free end if `forward` is 1, and else toward the chuck.
    fn shoulder(&mut self, radii: Span, height: f64, forward: f64) {
        let off_face = height + forward * self.gap;
        let [inner, outer] = [(radii.low, Toward::Axis, 0.0, 1.0), (radii.high, Toward::Outside, self.far, -1.0)].map(
            |(radius, toward, limit, inward)| {
                if self.is_clear(radius + inward * self.gap, off_face, toward) {
                    limit
                } else {
                    radius + inward * self.leave
                }
            },
        );
        let level = height + forward * self.leave;
        let layers =
            (1..=LAYER_STEPS).map(|step| height + forward * WALL_LAYER * f64::from(step) / f64::from(LAYER_STEPS));
        let end = layers
            .take_while(|layer| self.is_free_beside(radii, layer + forward * self.gap))
            .last()
            .unwrap_or(off_face);
        if forward * (end - level) > 0.0 {
            self.add(Span::of([level, end]), [inner; 2], [outer; 2]);
        }
        // From the free end, the tool comes either outside all that is in front, or down a bore or a groove.
        let in_front = self.profile.widest(Span::of([off_face * self.sign, self.sweep.top * self.sign]));
        if forward > 0.0 && in_front < radii.high {
            self.add(Span::new(level, self.sweep.top), [inner.max(in_front + self.leave); 2], [outer; 2]);
        } else if forward > 0.0 && self.is_clear(radii.middle(), off_face, Toward::Front) {
            self.add(Span::new(level, self.sweep.top), [inner; 2], [outer.min(radii.high - self.leave); 2]);
        }
        self.probe(radii.middle(), level + forward * self.gap);
    }

    /// Whether a ring can be got at from outside or from within, at a height.
    fn is_free_beside(&self, radii: Span, height: f64) -> bool {
        self.is_clear(radii.low + self.gap, height, Toward::Outside)
            || self.is_clear(radii.high - self.gap, height, Toward::Axis)
    }

    /// A diameter, a taper or a blend, from the chuck's end. It looks outward for a `side` of 1, and inward for -1.
    fn wall(&mut self, places: &[Uv], side: f64) {
        let ([first, .., last], gap) = (places, self.gap) else { return };
        let (toward, open_limit) = if side > 0.0 { (Toward::Outside, self.far) } else { (Toward::Axis, 0.0) };
        let radii = Span::of(places.iter().map(|place| place.x));
        let own_limit = if side > 0.0 { radii.high + gap + self.leave } else { radii.low - gap - self.leave };
        // The tool stops short of a shoulder at either end, by what it leaves.
        let end = |place: &Uv, away: f64| {
            let is_open = self.is_clear(place.x + side * gap, place.y + away * gap, toward);
            place.y - away * if is_open { self.leave.min(0.0) } else { self.leave }
        };
        let whole = Span::new(end(first, -1.0), end(last, 1.0));
        let mut limit = own_limit;
        for (index, pair) in places.windows(2).enumerate() {
            let middle = pair[0].lerp(&pair[1], 0.5);
            let way_out = if side > 0.0 { radii.high + gap } else { radii.low - gap };
            limit = if self.is_clear(way_out, middle.y, toward) { open_limit } else { own_limit };
            let low = if index == 0 { whole.low } else { pair[0].y.max(whole.low) };
            let high = if index + 2 == places.len() { whole.high } else { pair[1].y.min(whole.high) };
            self.add_beside(Span::new(low, high), [pair[0].x, pair[1].x].map(|it| it + side * self.leave), limit, side);
            self.probe(middle.x + side * (self.leave + gap), middle.y);
        }
        if self.is_clear(last.x + side * gap, last.y + gap, Toward::Front) {
            self.add_beside(Span::new(whole.high, self.sweep.top), [last.x + side * self.leave; 2], limit, side);
        }
    }

    /// A face that looks both inward and outward, as a face groove's round floor does. Its places go outward.
    fn trough(&mut self, places: &[Uv]) {
        for pair in places.windows(2) {
            let [near, far] = [pair[0], pair[1]].map(|place| Uv::new(place.x, place.y + self.leave));
            let heights = Span::of([near.y, far.y]);
            if near.y > far.y {
                self.add(heights, [far.x, near.x], [far.x; 2]);
            } else {
                self.add(heights, [near.x; 2], [near.x, far.x]);
            }
            self.add(Span::new(heights.high, self.sweep.top), [near.x; 2], [far.x; 2]);
            self.probe((near.x + far.x) / 2.0, heights.middle() + self.gap);
        }
    }
}

/// Whether two rings are lengths of one tube.
fn goes_on(first: &Round, next: &Round) -> bool {
    let is_even = |[a, b]: [[f64; 2]; 2]| Span::of([a, b].concat()).length() < tolerance::SIZE / 10.0;
    first.heights.high == next.heights.low
        && is_even([first.outer, next.outer])
        && is_even([first, next].map(|ring| ring.inner.unwrap_or_default()))
}
