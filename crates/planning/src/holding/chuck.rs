//! A chuck or a collet on a diameter of the stock, a tailstock, centres, and a mandrel. Jaws may stand at any angle,
//! so they are taken as a whole ring.

use sidecad_brep::geometry::{Axis, Span, least, parallel};
use sidecad_features::Feature;
use sidecad_space::{CLEARANCE, PlainSolids};

use super::{Clamping, Grip, frame_of};
use crate::shop::{Fixture, FixtureKind};

/// Work that stands out of the jaws by more than this many of the diameters that they hold needs a tailstock.
const SLENDER: f64 = 4.0;
/// So does work that stands out by this many of the diameters to which its outer half is turned.
const THIN: f64 = 8.0;
/// A bar needs none if this share of its length is not turned, up to so many diameters. Then it whips.
const MOSTLY: f64 = 0.5;
const DRAWN_OUT: f64 = 20.0;
/// The jaws hold by at least this share of what stands out, times its length in diameters: a disc needs little. They
/// never need more than this share of the diameter.
const GRIP_IN_OVERHANGS: f64 = 0.3;
const GRIP_IN_DIAMETERS: f64 = 1.0 / 3.0;
/// Millimetres: how much wider than its jaws a chuck's body is, and its length.
const BODY_RIM: f64 = 15.0;
const BODY_LENGTH: f64 = 50.0;
/// Millimetres: the radius and the length of a centre's point, and of its body.
const CENTRE_POINT: [f64; 2] = [2.5, 20.0];
const CENTRE_BODY: [f64; 2] = [20.0, 60.0];
/// A mandrel goes this far up its hole, and carries a part that is at most so many times as wide as that.
const MANDREL_SHARE: f64 = 0.7;
const MANDREL_SWING: f64 = 5.0;
const SIDES: u32 = 48;

/// A length of the stock that has one diameter.
pub(super) struct Band {
    heights: Span,
    radius: f64,
    is_finished: bool,
}

impl Band {
    /// The depth by which jaws must hold it, where the work ends at a height.
    fn least_grip(&self, front: f64) -> f64 {
        // The root of `depth = rate * (length - depth)²`.
        let (diameter, length) = (2.0 * self.radius, front - self.heights.low);
        let rate = GRIP_IN_OVERHANGS / diameter;
        let overhang = ((1.0 + 4.0 * rate * length).sqrt() - 1.0) / (2.0 * rate);
        (length - overhang).min(GRIP_IN_DIAMETERS * diameter)
    }
}

impl<'a> Clamping<'a, '_> {
    pub(super) fn in_chuck(&self, fixture: &'a Fixture) -> Vec<Grip<'a>> {
        let Some(own) = self.job.part.turning_axis else { return Vec::new() };
        let ends = [own, own.reversed()].into_iter();
        // On a mill, a chuck may also lie on its side.
        let ends = ends.filter(|axis| !parallel(&axis.direction, &self.up) || axis.direction.dot(&self.up) > 0.0);
        let mut grips = Vec::new();
        for axis in ends {
            let slices = self.slices(axis);
            let Some(front) = slices.last().map(|last| last.heights.high) else { continue };
            let below_cuts =
                (self.lowest_cut)(&axis.direction) - axis.origin.coords.dot(&axis.direction) - 2.0 * CLEARANCE;
            for band in self.bands(slices).iter().rev() {
                let firm = band.heights.high.min(front - 2.0 * CLEARANCE).min(below_cuts);
                let shallowest = band.heights.low + fixture.grip.max(band.least_grip(front));
                let mut faces = vec![firm, (firm + shallowest) / 2.0, shallowest];
                faces.retain(|&face| shallowest <= face && face <= band.heights.high.min(front - 2.0 * CLEARANCE));
                faces.dedup_by(|next, kept| *kept - *next < CLEARANCE);
                grips.extend(faces.into_iter().filter_map(|face| self.on_band(fixture, axis, slices, band, face)));
            }
        }
        grips
    }

    /// From the back to the front.
    fn slices(&self, axis: Axis) -> &[Band] {
        let is_reversed = self.job.part.turning_axis.is_some_and(|own| own.direction.dot(&axis.direction) < 0.0);
        self.views.slices[usize::from(is_reversed)].get_or_init(|| self.find_slices(axis))
    }

    fn find_slices(&self, axis: Axis) -> Vec<Band> {
        let frame = frame_of(axis.direction, self.job.part.frame.x);
        let whole = self.rows(&frame).iter().fold(Span::EMPTY, |all, row| all.join(row.span));
        let Some(profile) = self.job.part.turned_profile().filter(|_| whole.length() > 0.0) else { return Vec::new() };
        let start = axis.origin.coords.dot(&axis.direction);
        let slices = self.stock.slices(profile, axis, Span::new(whole.low - start, whole.high - start));
        slices.into_iter().map(|(heights, radius, is_finished)| Band { heights, radius, is_finished }).collect()
    }

    fn bands(&self, slices: &[Band]) -> Vec<Band> {
        let mut bands = Vec::<Band>::new();
        for slice in slices {
            match bands.last_mut().filter(|band| (band.radius - slice.radius).abs() < self.bearing_tolerance()) {
                Some(band) => {
                    band.heights.high = slice.heights.high;
                    band.is_finished |= slice.is_finished;
                }
                None => bands.push(Band { ..*slice }),
            }
        }
        // A slice has the largest radius that is anywhere in it.
        let margin = slices.first().map_or(0.0, |first| first.heights.length() / 2.0);
        bands.iter().map(|band| Band { heights: band.heights.grown(-margin), ..*band }).collect()
    }

    /// With the jaws' face at a height, if they close on the band there.
    fn on_band(&self, fixture: &'a Fixture, axis: Axis, slices: &[Band], band: &Band, face: f64) -> Option<Grip<'a>> {
        let jaws = Span::new(face - fixture.jaw.depth, face);
        let fits = |slice: &Band| match slice.heights.middle() {
            height if height > face => true,
            height if height > jaws.low => slice.radius < band.radius + self.bearing_tolerance(),
            _ => slice.radius <= fixture.bore / 2.0,
        };
        if !fixture.opens_to(2.0 * band.radius) || fixture.marks && band.is_finished || !slices.iter().all(fits) {
            return None;
        }
        let front = slices.last()?.heights.high;
        let mut yielding = PlainSolids::default();
        let mut tailstock = None;
        let profile = self.job.part.turned_profile()?;
        let outer_half = [(face + front) / 2.0, front].map(|height| profile.axis.height(&axis.at(height)));
        let turned_radius = profile.widest(Span::of(outer_half));
        let is_turned_thin =
            self.machine.spins_part() && turned_radius > 0.0 && front - face > THIN * 2.0 * turned_radius;
        // A bar that keeps its own surface is worked close to the collet, and drawn out as the work goes along it.
        let kept = slices.iter().filter(|it| it.is_finished && it.heights.low > face).map(|it| it.heights.length());
        let is_drawn_out = self.is_on_bar
            && kept.sum::<f64>() > MOSTLY * (front - face)
            && front - face <= DRAWN_OUT * 2.0 * band.radius;
        let is_slender = front - face > SLENDER * 2.0 * band.radius || is_turned_thin;
        if is_slender && !is_drawn_out {
            let suits = |it: &&Fixture| it.kind == FixtureKind::Tailstock && it.opens_to(2.0 * band.radius);
            tailstock = Some(self.fixtures().find(suits)?);
            add_centre(&mut yielding, axis, front);
        }
        let mut solids = PlainSolids::default();
        let ring = Span::new(band.radius, band.radius + fixture.jaw.thickness);
        solids.add_tube(axis, ring, jaws, SIDES);
        let body = Span::new(fixture.bore / 2.0, ring.high.max(fixture.bore / 2.0) + BODY_RIM);
        solids.add_tube(axis, body, Span::new(jaws.low - BODY_LENGTH, jaws.low), SIDES);

        let held = Span::new(band.heights.low.max(jaws.low), face);
        let spokes = (0..3).map(|jaw| frame_of(self.job.part.frame.x, axis.direction).spoke(2.1 * f64::from(jaw)).0);
        let contacts = spokes.map(|spoke| axis.at(held.middle()) + spoke * band.radius).filter(|_| band.is_finished);
        let start = axis.origin.coords.dot(&axis.direction);
        let seat = Span::new(start + jaws.low, start + face + self.stock.resolution());
        Some(Grip {
            tailstock,
            is_drawn_out: is_slender && is_drawn_out,
            centre: tailstock.map(|_| axis.at(front)),
            yielding: yielding.into_facets(),
            depth: held.length(),
            overhang: front - face,
            holds_waste_to: (!band.is_finished).then_some(start + face),
            contacts: contacts.collect(),
            ..Grip::new(fixture, axis.direction, solids, seat)
        })
    }

    /// In the hole that is widest, and wide enough for all of the part to turn on.
    pub(super) fn on_mandrel(&self, fixture: &'a Fixture) -> Option<Grip<'a>> {
        let (work, up) = (&self.job.part.work, self.up);
        let spins_about = |hole: &Feature| {
            let own = self.job.part.turning_axis;
            own.is_some_and(|own| own.is_coaxial(&hole.frame.axis(), &hole.frame.origin, work.tolerance))
        };
        let can_carry = |&(hole, _): &(&Feature, f64)| !self.machine.spins_part() || spins_about(hole);
        let (hole, diameter) = least(self.open_holes(fixture).filter(can_carry), |&(_, diameter)| -diameter)?;
        let (axis, radius) =
            (Axis::new(hole.frame.origin - up * hole.frame.origin.coords.dot(&up), up), diameter / 2.0);
        let frame = frame_of(up, self.level_axes().next()?);
        let rows = self.rows(&frame);
        let bottom = rows.iter().fold(Span::EMPTY, |all, row| all.join(row.span)).low;
        let swing = Span::of(work.body.vertices.iter().map(|vertex| axis.distance(vertex))).high;
        let is_wall = |&node: &_| work.cylinder(node).is_some_and(|(_, own)| (own - radius).abs() < work.tolerance);
        let wall = hole.nodes().find(is_wall)?;
        let held = work.extent([wall], &up);
        let mut solids = PlainSolids::default();
        solids.add_tube(axis, Span::new(0.0, radius), Span::new(bottom - BODY_LENGTH, held.at(MANDREL_SHARE)), SIDES);
        let grip = Grip::new(fixture, up, solids, Span::of([bottom]).grown(self.bearing_tolerance()));
        (swing <= MANDREL_SWING * radius).then(|| Grip { contacts: vec![work.inner_sample(wall).point], ..grip })
    }

    pub(super) fn between_centres(&self, fixture: &'a Fixture) -> Option<Grip<'a>> {
        let axis = self.job.part.turning_axis?;
        let slices = self.slices(axis);
        let ends = [slices.first()?, slices.last()?];
        let mut yielding = PlainSolids::default();
        add_centre(&mut yielding, axis.reversed(), -ends[0].heights.low);
        add_centre(&mut yielding, axis, ends[1].heights.high);
        let grip = Grip::new(fixture, axis.direction, PlainSolids::default(), Span::EMPTY);
        ends.iter().all(|end| fixture.opens_to(2.0 * end.radius)).then(|| Grip {
            yielding: yielding.into_facets(),
            centre: Some(axis.at(ends[1].heights.high)),
            ..grip
        })
    }
}

/// Against the end of the work, which is at a height along the axis.
fn add_centre(solids: &mut PlainSolids, axis: Axis, end: f64) {
    let mut start = end;
    for [radius, length] in [CENTRE_POINT, CENTRE_BODY] {
        solids.add_tube(axis, Span::new(0.0, radius), Span::new(start, start + length), SIDES);
        start += length;
    }
}
