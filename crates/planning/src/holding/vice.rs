//! A vice with hard jaws and parallels, or with soft jaws that are milled to the stock's outline.
//!
//! ```text
//!          ┌────────┐
//!   ┌─────┐│ stock  │┌─────┐  ─┬─ depth
//!   │ jaw │└┬┬────┬┬┘│ jaw │  ─┴─
//!   │     │ ││    ││ │     │  parallels
//!   ├─────┴─┴┴────┴┴─┴─────┤
//! ```

use sidecad_brep::geometry::{Frame, Span, least};
use sidecad_space::{CLEARANCE, PlainSolids};

use super::{Clamping, Grip, Row, frame_of};
use crate::shop::{Fixture, FixtureKind};

/// Millimetres: the thickness of a parallel, and of the vice's body under its jaws.
const PARALLEL: f64 = 3.0;
const BODY: f64 = 40.0;
/// The most of the stock's height that the jaws take.
const DEEPEST: f64 = 0.6;
/// The least of the stock's length, or of a jaw's, along which each jaw must bear.
const LEAST_BEARING: f64 = 0.2;
/// It goes on beyond that by at most so many times that length, or half the depth of grip.
const LENGTH_IN_BEARINGS: f64 = 2.0;
/// The sine by which a wall may overhang a soft jaw.
const LEANS_OUT: f64 = 0.06;
/// The stock stands at most so many depths of grip above the jaws, and at most so many times its width or that depth.
const HEIGHT_IN_DEPTHS: f64 = 15.0;
const HEIGHT_IN_WIDTHS: f64 = 4.0;
/// Taller work than so many times the jaws' own width is too much for the vice.
const HEIGHT_IN_JAWS: f64 = 1.5;
/// A plate that is wider than this many times its thickness bows between the jaws.
const WIDTH_IN_HEIGHTS: f64 = 30.0;
/// Stock that is longer than this many jaws is held in a row of vices.
const LENGTH_IN_JAWS: f64 = 3.0;
/// A soft jaw follows the outline in this many steps, along this share of the stock's length.
const SOFT_STEPS: u8 = 24;
const SOFT_SHARE: f64 = 0.8;
/// Millimetres of waste within which a jaw counts as holding the part itself.
const SKIN: f64 = 1.0;

/// The stock as it lies between two jaws that close along x.
struct Between {
    frame: Frame,
    rows: Vec<Row>,
    length: Span,
    heights: Span,
}

/// Where the jaws bear, or one step of soft jaws does.
struct Bite<'r> {
    opening: Span,
    /// The rows that touch each jaw.
    touching: [Vec<&'r Row>; 2],
}

impl<'a> Clamping<'a, '_> {
    pub(super) fn in_vice(&self, fixture: &'a Fixture) -> Vec<Grip<'a>> {
        let mut grips = Vec::new();
        for closing in self.level_axes() {
            let frame = frame_of(closing, self.up);
            let rows = self.rows(&frame);
            let [length, heights] = [Span::of(rows.iter().map(|row| row.y)), Span::of(rows.iter().map(|row| row.z))];
            let between = Between { frame, rows, length, heights };
            grips.extend(self.beside_cuts(fixture, &between));
            grips.extend(self.jaw_tops(fixture, &between).into_iter().filter_map(|top| match fixture.kind {
                FixtureKind::SoftJaws => self.in_soft_jaws(fixture, &between, top),
                _ => self.in_hard_jaws(fixture, &between, top),
            }));
        }
        grips
    }

    /// A full depth of grip on sides that need no cut, while the tools go lower elsewhere, as at a flat bar's ends.
    fn beside_cuts(&self, fixture: &'a Fixture, between: &Between) -> Option<Grip<'a>> {
        let heights = between.heights;
        let is_cut_to_foot = (self.lowest_cut)(&self.up) - 2.0 * CLEARANCE < heights.low + fixture.grip;
        if fixture.kind != FixtureKind::Vice || !is_cut_to_foot {
            return None;
        }
        let top = heights.at(DEEPEST).min(heights.low + fixture.jaw.depth);
        self.in_hard_jaws(fixture, between, top).filter(|grip| grip.holds_waste_to.is_none())
    }

    /// The heights to which the jaws may come, the highest first. Where bosses hang below the widest walls, depths are
    /// also counted from the foot of those.
    fn jaw_tops(&self, fixture: &Fixture, Between { rows, heights, .. }: &Between) -> Vec<f64> {
        let below_cuts = (self.lowest_cut)(&self.up) - 2.0 * CLEARANCE;
        let free = || rows.iter().filter(|row| row.z < below_cuts);
        let widest = Span::of(free().map(|row| row.span.length())).high - self.bearing_tolerance();
        let foot = Span::of(free().filter(|row| row.span.length() > widest).map(|row| row.z)).low;
        let mut tops = Vec::new();
        for base in [heights.low, foot].into_iter().filter(|base| base.is_finite()) {
            let deepest = (base + DEEPEST * (heights.high - base)).min(heights.low + fixture.jaw.depth);
            let (firm, least) = (deepest.min(below_cuts), base + fixture.grip);
            let depths = [firm, (firm + least) / 2.0, least.min(deepest)];
            // Cuts that go all the way down may still be beside the jaws, as a bar's ends are.
            tops.extend([deepest].into_iter().filter(|&top| firm < least && top >= least));
            tops.extend(depths.into_iter().filter(|&top| top >= least));
        }
        tops.sort_by(|a, b| b.total_cmp(a));
        tops.dedup_by(|next, kept| *kept - *next < CLEARANCE);
        tops
    }

    fn bite<'r>(&self, rows: impl Iterator<Item = &'r Row> + Clone, tolerance: f64) -> Bite<'r> {
        let opening = rows.clone().fold(Span::EMPTY, |all, row| all.join(row.span));
        let touching = [
            rows.clone().filter(|row| row.span.low < opening.low + tolerance).collect(),
            rows.filter(|row| row.span.high > opening.high - tolerance).collect(),
        ];
        Bite { opening, touching }
    }

    /// Centred on the widest of the stock, or else on all of it.
    fn in_hard_jaws(&self, fixture: &'a Fixture, between: &Between, top: f64) -> Option<Grip<'a>> {
        let widest = self.bite(between.rows.iter().filter(|row| row.z < top), self.bearing_tolerance()).bearing();
        let mut middles = [widest, between.length].into_iter().filter(|span| span.length() > 0.0).map(Span::middle);
        middles.find_map(|middle| self.in_hard_jaws_along(fixture, between, top, jaw_span(fixture, between, middle)))
    }

    fn in_hard_jaws_along(&self, fixture: &'a Fixture, between: &Between, top: f64, along: Span) -> Option<Grip<'a>> {
        let held = between.rows.iter().filter(|row| row.z < top && along.holds(row.y));
        let bite = self.bite(held.clone(), self.bearing_tolerance());
        let (depth, opening) = (bite.depth(), bite.opening);
        let least_length = LEAST_BEARING * between.length.length().min(fixture.jaw.width);
        let bears = |rows: &Vec<&Row>| rows.len() as f64 * self.row_area() >= least_length * depth;
        if !bite.touching.iter().all(bears) || !self.is_firm(fixture, between, &bite, top) {
            return None;
        }
        let mut solids = self.vice_body(fixture, &between.frame, opening, along, top);
        let heights = Span::new(top - fixture.jaw.depth, top);
        let mut seat = Span::EMPTY;
        for (face, outward) in [(opening.low, -1.0), (opening.high, 1.0)] {
            solids.add_box(&between.frame, [Span::of([face, face + outward * fixture.jaw.thickness]), along, heights]);
            let across = Span::of([face, face - outward * PARALLEL.min(opening.length() / 4.0)]);
            let above = Span::of(held.clone().filter(|row| row.span.overlap(across) > 0.0).map(|row| row.z)).low;
            if !self.has_wire() {
                solids
                    .add_box(&between.frame, [across, along, Span::new(heights.low, above - self.bearing_tolerance())]);
            }
            seat = seat.join(Span::of([above]).grown(self.stock.resolution()));
        }
        Some(Grip {
            depth,
            overhang: between.heights.high - top,
            ..self.grip_of(fixture, between, solids, seat, &[bite])
        })
    }

    fn in_soft_jaws(&self, fixture: &'a Fixture, between: &Between, top: f64) -> Option<Grip<'a>> {
        let held: Vec<_> = between.rows.iter().filter(|row| row.z < top).collect();
        let length = Span::of(held.iter().map(|row| row.y));
        let jaw = jaw_span(fixture, between, length.middle());
        let reach = (SOFT_SHARE * length.length()).min(jaw.length()) / 2.0;
        let along = Span::of([length.middle()]).grown(reach);
        let whole = self.bite(held.iter().copied().filter(|row| along.holds(row.y)), f64::INFINITY);
        let depth = whole.depth();
        if !self.is_firm(fixture, between, &whole, top) {
            return None;
        }
        let mut solids = self.vice_body(fixture, &between.frame, whole.opening, along, top);
        let (heights, outside) = (Span::new(top - fixture.jaw.depth, top), whole.opening.grown(fixture.jaw.thickness));
        let mut bites = Vec::new();
        for step in 0..SOFT_STEPS {
            let strip = Span::of([step, step + 1].map(|step| along.at(f64::from(step) / f64::from(SOFT_STEPS))));
            let near = strip.grown(self.stock.resolution());
            let bite = self.bite(held.iter().copied().filter(|row| near.holds(row.y)), near.length());
            if bite.opening.length() > 0.0 {
                solids.add_box(&between.frame, [Span::new(outside.low, bite.opening.low), strip, heights]);
                solids.add_box(&between.frame, [Span::new(bite.opening.high, outside.high), strip, heights]);
                bites.push(bite);
            }
        }
        bites.retain(|bite| bite.depth() > fixture.grip - self.stock.resolution() && !self.pops_out(between, bite));
        let seat = Span::new(between.heights.low - self.stock.resolution(), top);
        (bites.len() as f64 >= LEAST_BEARING * f64::from(SOFT_STEPS)).then(|| Grip {
            depth,
            overhang: between.heights.high - top,
            ..self.grip_of(fixture, between, solids, seat, &bites)
        })
    }

    /// Whether a jaw presses where the part narrows downward, and so would lift it.
    fn pops_out(&self, between: &Between, bite: &Bite) -> bool {
        let work = &self.job.part.work;
        let [first, second] = &bite.touching;
        let widest = [
            least(first, |row| row.span.low).map(|row| (row, row.span.low)),
            least(second, |row| -row.span.high).map(|row| (row, row.span.high)),
        ];
        widest.into_iter().flatten().any(|(row, end)| {
            let point = between.frame.point(end, row.y, row.z);
            let face = work.facets().nearest(&point, self.bearing_tolerance());
            face.is_some_and(|(face, _)| work.body.faces[face].normal_at(&point).dot(&self.up) < -LEANS_OUT)
        })
    }

    fn vice_body(&self, fixture: &Fixture, frame: &Frame, opening: Span, along: Span, top: f64) -> PlainSolids {
        let mut solids = PlainSolids::default();
        let bed = top - fixture.jaw.depth;
        if !self.has_wire() {
            solids.add_box(frame, [opening.grown(fixture.jaw.thickness), along, Span::new(bed - BODY, bed)]);
        }
        solids
    }

    fn is_firm(&self, fixture: &Fixture, Between { heights, length, .. }: &Between, bite: &Bite, top: f64) -> bool {
        let (depth, width, above) = (bite.depth(), bite.opening.length(), heights.high - top);
        let bearing = bite.bearing();
        let beyond = (length.high - bearing.high).max(bearing.low - length.low);
        fixture.opens_to(width)
            && bearing.length() >= LEAST_BEARING * length.length().min(fixture.jaw.width)
            && beyond <= LENGTH_IN_BEARINGS * bearing.length().max(depth / 2.0)
            && depth > fixture.grip - self.stock.resolution() / 2.0
            && above <= (HEIGHT_IN_DEPTHS * depth).min(HEIGHT_IN_WIDTHS * width.max(depth))
            && above <= HEIGHT_IN_JAWS * fixture.jaw.width
            && width <= WIDTH_IN_HEIGHTS * heights.length()
    }

    fn grip_of(
        &self,
        fixture: &'a Fixture,
        between: &Between,
        solids: PlainSolids,
        seat: Span,
        bites: &[Bite],
    ) -> Grip<'a> {
        /// About how many points of each jaw, or of each step of one, name the faces that it holds.
        const NAMED: usize = 5;
        let (mut contacts, mut on_waste, mut all) = (Vec::new(), 0, 0);
        for (side, rows) in bites.iter().flat_map(|bite| bite.touching.iter().enumerate()) {
            let end = |span: Span| if side == 0 { span.low } else { span.high };
            let waste = |row: &Row| (end(row.span) - end(row.part)).abs();
            on_waste += rows.iter().filter(|row| waste(row) > SKIN).count();
            all += rows.len();
            let some = rows.iter().skip(rows.len() / (2 * NAMED)).step_by(rows.len().div_ceil(NAMED).max(1));
            let finished = some.filter(|row| waste(row) < self.bearing_tolerance());
            contacts.extend(finished.map(|row| between.frame.point(end(row.part), row.y, row.z)));
        }
        let top = Span::of(bites.iter().flat_map(|bite| bite.touching.iter().flatten()).map(|row| row.z)).high;
        Grip {
            contacts,
            holds_waste_to: (2 * on_waste > all).then_some(top),
            ..Grip::new(fixture, self.up, solids, seat)
        }
    }
}

impl Bite<'_> {
    /// The length along which both jaws touch.
    fn bearing(&self) -> Span {
        let [first, second] = self.touching.each_ref().map(|rows| Span::of(rows.iter().map(|row| row.y)));
        Span::new(first.low.max(second.low), first.high.min(second.high))
    }

    /// Of the jaw that has less.
    fn depth(&self) -> f64 {
        let depths = self.touching.iter().map(|rows| Span::of(rows.iter().map(|row| row.z)).length());
        depths.fold(f64::INFINITY, f64::min)
    }
}

/// What the jaws span along the stock. A row of vices is taken as one long one.
fn jaw_span(fixture: &Fixture, between: &Between, middle: f64) -> Span {
    let width = fixture.jaw.width;
    let free_ends = (LENGTH_IN_JAWS - 1.0) * width;
    Span::of([middle]).grown(width.max(between.length.length() - free_ends) / 2.0)
}
