//! Work that lies on a spoil board: held by vacuum or a magnet, by toe clamps, or by screws through its own holes.

use sidecad_brep::geometry::{Axis, Frame, Span, Uv, Vector, least};
use sidecad_space::PlainSolids;

use super::{Clamping, Grip, Row, frame_of};
use crate::shop::{Fixture, MachineKind};

/// Millimetres: the thickness of the board, into which tools may run out, and of the table under it.
const BOARD: f64 = 15.0;
const TABLE: f64 = 20.0;
/// Millimetres by which they are wider than the stock.
const BORDER: f64 = 45.0;
/// Under clamps or screws, at least this share of the stock's outline lies on the board.
const LEAST_SEAT: f64 = 0.15;
/// Against a cutter, vacuum holds only a part that fills this share of the rectangle around it. A frame leaks.
const LEAST_SUCKED: f64 = 0.66;
/// Millimetres: how far a clamp's toe is over the stock, and its length, width and height.
const TOE: f64 = 6.0;
const CLAMP: [f64; 3] = [45.0, 20.0, 18.0];
/// Where the two clamps of each side are along it.
const CLAMP_PLACES: [f64; 2] = [0.25, 0.75];
/// In diameters of its hole: a screw head's radius, and its height.
const HEAD: [f64; 2] = [0.85, 0.9];

/// The stock from above. Its rows run along "up", which is the frame's x.
struct Lying {
    frame: Frame,
    rows: Vec<Row>,
    heights: Span,
    outline: [Span; 2],
}

impl Row {
    fn place(&self) -> Uv {
        Uv::new(self.y, self.z)
    }
}

impl<'a> Clamping<'a, '_> {
    /// With a level axis for the frame's z.
    fn lying(&self, level: Vector) -> Option<Lying> {
        let frame = frame_of(self.up, level);
        let rows = self.rows(&frame);
        let heights = rows.iter().fold(Span::EMPTY, |all, row| all.join(row.span));
        let outline = [0, 1].map(|axis| Span::of(rows.iter().map(|row| row.place()[axis])));
        (!rows.is_empty()).then_some(Lying { frame, rows, heights, outline })
    }

    /// The area under the part that lies on the board.
    fn seated_area(&self, lying: &Lying) -> f64 {
        let is_seated =
            |row: &&Row| row.span.low < lying.heights.low + self.bearing_tolerance() && row.part.length() > 0.0;
        lying.rows.iter().filter(is_seated).count() as f64 * self.row_area()
    }

    fn is_steady(&self, lying: &Lying) -> bool {
        self.seated_area(lying) >= LEAST_SEAT * lying.rows.len() as f64 * self.row_area()
    }

    fn on_board(&self, fixture: &'a Fixture, lying: &Lying, mut solids: PlainSolids) -> Grip<'a> {
        let [across, along] = lying.outline.map(|span| span.grown(BORDER));
        let (top, under) = (lying.heights.low, lying.heights.low - BOARD);
        let mut board = PlainSolids::default();
        if !self.has_wire() {
            solids.add_box(&lying.frame, [Span::new(under - TABLE, under), across, along]);
            board.add_box(&lying.frame, [Span::new(under, top), across, along]);
        }
        let seat = Span::of([top]).grown(self.bearing_tolerance());
        Grip { yielding: board.into_facets(), ..Grip::new(fixture, self.up, solids, seat) }
    }

    pub(super) fn on_flat(&self, fixture: &'a Fixture) -> Option<Grip<'a>> {
        let lying = self.lying(self.level_axes().next()?)?;
        let [across, along] = lying.outline.map(Span::length);
        let least = if self.machine.kind == MachineKind::Mill {
            fixture.area.max(LEAST_SUCKED * across * along)
        } else {
            fixture.area
        };
        (fixture.opens_to(lying.heights.length()) && self.seated_area(&lying) >= least)
            .then(|| self.on_board(fixture, &lying, PlainSolids::default()))
    }

    pub(super) fn under_clamps(&self, fixture: &'a Fixture) -> Vec<Grip<'a>> {
        let ways = self.level_axes().filter_map(|level| self.lying(level));
        let ways = ways.filter(|lying| fixture.opens_to(lying.outline[1].length()) && self.is_steady(lying));
        ways.filter_map(|lying| self.with_four_clamps(fixture, &lying)).collect()
    }

    fn with_four_clamps(&self, fixture: &'a Fixture, lying: &Lying) -> Option<Grip<'a>> {
        let [length, width, height] = CLAMP;
        let (mut solids, mut contacts, mut holds_waste) = (PlainSolids::default(), Vec::new(), true);
        for (share, outward) in CLAMP_PLACES.into_iter().flat_map(|share| [(share, -1.0), (share, 1.0)]) {
            let across = Span::of([lying.outline[0].at(share)]).grown(width / 2.0);
            let beside = lying.rows.iter().filter(|row| across.holds(row.y));
            let toe = least(beside.clone(), |row| -outward * row.z)?.z - outward * TOE;
            let along = Span::of([toe, toe + outward * length]);
            let highest = least(beside.filter(|row| along.holds(row.z)), |row| -row.span.high)?;
            solids.add_box(&lying.frame, [Span::new(highest.span.high, highest.span.high + height), across, along]);
            contacts.push(lying.frame.point(highest.span.high, highest.y, highest.z));
            holds_waste &= highest.part.length() <= 0.0;
        }
        Some(Grip {
            contacts,
            holds_waste_to: holds_waste.then_some(lying.heights.high),
            ..self.on_board(fixture, lying, solids)
        })
    }

    /// In the holes that are farthest toward the stock's four corners.
    pub(super) fn under_screws(&self, fixture: &'a Fixture) -> Option<Grip<'a>> {
        let lying = self.lying(self.level_axes().next()?).filter(|lying| self.is_steady(lying))?;
        let holes =
            self.open_holes(fixture).map(|(hole, diameter)| (lying.frame.local(&hole.frame.origin).yz(), diameter));
        let holes = Vec::from_iter(holes);
        let mut screws = Vec::new();
        for corner in [[1.0, 0.9], [-1.0, -0.9], [-1.0, 0.9], [1.0, -0.9]].map(Uv::from) {
            let farthest = least(&holes, |(place, _)| place.dot(&corner))?;
            if !screws.contains(&farthest) {
                screws.push(farthest);
            }
        }
        let mut solids = PlainSolids::default();
        for &&(place, diameter) in &screws {
            let [radius, height] = HEAD.map(|share| share * diameter);
            let under = lying.rows.iter().filter(|row| (row.place() - place).norm() < radius + self.stock.resolution());
            let seat = Span::of(under.map(|row| row.span.high)).high.max(lying.heights.low);
            let axis = Axis::new(lying.frame.point(0.0, place.x, place.y), self.up);
            solids.add_tube(axis, Span::new(0.0, radius), Span::new(seat, seat + height), 16);
        }
        (screws.len() > 1).then(|| self.on_board(fixture, &lying, solids))
    }
}
