//! One way to hold the stock, with the solids that hold it.

use sidecad_brep::geometry::{Point, Span, Vector, parallel};
use sidecad_space::{CLEARANCE, Facets, HeightMap, Mount, PlainSolids, Sweep};

use crate::job::Job;
use crate::shop::Fixture;

/// A grip is shallow under these millimetres, if the stock stands out by more than so many times its depth.
const SHALLOW: f64 = 3.0;
const SHALLOW_OVERHANG: f64 = 4.0;

pub struct Grip<'a> {
    pub fixture: &'a Fixture,
    pub tailstock: Option<&'a Fixture>,
    /// Whether a slender bar is drawn out between its cuts, so that each is made close to the jaws.
    pub is_drawn_out: bool,
    /// Out of the jaws.
    pub axis: Vector,
    /// No tool may touch these.
    pub solids: Facets,
    /// Only tools along the axis may enter these: a spoil board, or a tailstock, which is drawn back for them.
    pub yielding: Facets,
    /// Where a centre bears on the end that faces the tools.
    pub centre: Option<Point>,
    /// By how much the jaws hold; zero where there are none.
    pub depth: f64,
    /// How far the stock stands out of those jaws.
    pub overhang: f64,
    /// Some of the points of the finished part that it presses on.
    pub contacts: Vec<Point>,
    /// The heights along the axis at which a face may be what the part rests on.
    pub seat: Span,
    /// If it holds only waste, up to what height along the axis. An outline that is cut below that may free the part.
    pub holds_waste_to: Option<f64>,
}

/// For the batch.
pub fn cost_of(job: &Job, fixture: &Fixture) -> f64 {
    fixture.cost + job.shop.changes.cost(fixture.minutes.minutes(job.quantity))
}

impl<'a> Grip<'a> {
    pub(super) fn new(fixture: &'a Fixture, axis: Vector, solids: PlainSolids, seat: Span) -> Self {
        Self {
            fixture,
            tailstock: None,
            is_drawn_out: false,
            axis,
            solids: solids.into_facets(),
            yielding: PlainSolids::default().into_facets(),
            centre: None,
            depth: 0.0,
            overhang: 0.0,
            contacts: Vec::new(),
            seat,
            holds_waste_to: None,
        }
    }

    /// Whether the jaws hold by so little that only light cuts are safe.
    pub fn is_shallow(&self) -> bool {
        self.depth > 0.0 && self.depth < SHALLOW && self.overhang > SHALLOW_OVERHANG * self.depth
    }

    pub fn fixtures(&self) -> impl Iterator<Item = &'a Fixture> {
        [self.fixture].into_iter().chain(self.tailstock)
    }

    fn in_way_of(&self, sweep: &Sweep) -> impl Iterator<Item = &Facets> {
        [&self.solids].into_iter().chain((!parallel(&sweep.direction(), &self.axis)).then_some(&self.yielding))
    }

    /// A point of a sweep's faces that cannot be made in this grip.
    pub fn blocks(&self, sweep: &Sweep, mount: Option<Mount>) -> Option<Point> {
        self.in_way_of(sweep).find_map(|solids| sweep.blocked_by(solids, mount))
    }

    /// As much of a sweep as can be done in this grip.
    pub fn allows(&self, sweep: &Sweep, part: &Facets, mount: Option<Mount>) -> Sweep {
        self.in_way_of(sweep).fold(sweep.clone(), |kept, solids| kept.kept_off(solids, part, mount))
    }

    /// The least stick-out, but at least `least`, with which a holder clears it.
    pub fn stick_out(&self, sweep: &Sweep, holder_radius: f64, least: f64) -> f64 {
        let maps = self.in_way_of(sweep).map(|solids| HeightMap::along(solids, sweep.direction()));
        let tips = sweep.tips();
        maps.fold(least - CLEARANCE, |least, map| map.stick_out(&tips, holder_radius + CLEARANCE, least).0) + CLEARANCE
    }
}
