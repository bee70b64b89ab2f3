//! How a set-up holds the stock as it then is: each of the shop's fixtures is laid around it, in each way that grips.

mod chuck;
mod grip;
mod table;
mod vice;
mod words;
mod zero;

use std::cell::OnceCell;

use foldhash::HashSet;
pub use grip::Grip;
use sidecad_brep::geometry::{Frame, Point, Span, Vector, parallel, perpendicular};
use sidecad_brep::model::NodeId;
use sidecad_features::{Feature, SizeName};
use sidecad_space::Stock;

use crate::job::Job;
use crate::shop::{Fixture, FixtureKind, Machine, MachineKind};

/// Millimetres by which a surface may fall short of a jaw or a table, and still bear on it.
const BEARS: f64 = 0.06;
/// The share of a hole's diameter that must be clear of metal, for a screw or a mandrel to pass.
const OPEN_SHARE: f64 = 0.9;

/// The stock as it is when a set-up begins.
pub struct Clamping<'a, 'b> {
    pub job: &'a Job<'a>,
    pub stock: &'b Stock,
    pub machine: &'a Machine,
    /// Toward the tool.
    pub up: Vector,
    /// The faces that are there, and that this set-up leaves alone.
    pub kept: &'b HashSet<NodeId>,
    /// For a direction, how low along it the tools come on the outside of the stock.
    pub lowest_cut: &'b dyn Fn(&Vector) -> f64,
    /// Whether the part is still on its bar, and is to be parted off.
    pub is_on_bar: bool,
    pub views: Views,
}

/// What has been worked out of the stock so far.
#[derive(Default)]
pub struct Views {
    /// Along each of its three axes.
    chords: [OnceCell<Vec<sidecad_space::Chord>>; 3],
    /// Across the turning axis, toward its front and toward its back.
    slices: [OnceCell<Vec<chuck::Band>>; 2],
}

/// One of the stock's lines in a fixture's coordinates, in which it runs along x.
#[derive(Clone, Copy)]
struct Row {
    y: f64,
    z: f64,
    span: Span,
    /// Of the part alone.
    part: Span,
}

impl<'a> Clamping<'a, '_> {
    /// Every way to hold it, the cheapest fixture first, and with each the firmest grip first.
    pub fn grips(&self) -> impl Iterator<Item = Grip<'a>> {
        let job = self.job;
        let mut fixtures: Vec<_> =
            self.fixtures().filter(|it| (it.kind == FixtureKind::BarFeed) == self.is_on_bar).collect();
        fixtures.sort_by(|a, b| grip::cost_of(job, a).total_cmp(&grip::cost_of(job, b)));
        fixtures.into_iter().flat_map(move |fixture| match fixture.kind {
            FixtureKind::Vice | FixtureKind::SoftJaws => self.in_vice(fixture),
            FixtureKind::Chuck | FixtureKind::BarFeed => self.in_chuck(fixture),
            FixtureKind::Centres => Vec::from_iter(self.between_centres(fixture)),
            FixtureKind::Flat => Vec::from_iter(self.on_flat(fixture)),
            FixtureKind::Clamps => self.under_clamps(fixture),
            FixtureKind::Screws => Vec::from_iter(self.under_screws(fixture)),
            FixtureKind::Mandrel => Vec::from_iter(self.on_mandrel(fixture)),
            FixtureKind::Tailstock => Vec::new(),
        })
    }

    /// A wire passes below the work too, so its machine has rails, and vices that hold from the side.
    fn has_wire(&self) -> bool {
        self.machine.kind == MachineKind::WireEdm
    }

    fn fixtures(&self) -> impl Iterator<Item = &'a Fixture> {
        self.job.shop.fixtures.iter().filter(|fixture| fixture.on.contains(&self.machine.kind))
    }

    /// The stock's axes that lie level, the one across which it is narrowest first.
    fn level_axes(&self) -> impl Iterator<Item = Vector> {
        let Frame { x, y, z, .. } = self.job.part.frame;
        [z, y, x].into_iter().filter(|axis| perpendicular(axis, &self.up))
    }

    /// The stock's lines along a frame's x axis; none unless that is one of its own axes.
    fn rows(&self, frame: &Frame) -> Vec<Row> {
        let Frame { x, y, z, .. } = self.job.part.frame;
        let Some((index, axis)) = [x, y, z].into_iter().enumerate().find(|(_, axis)| parallel(axis, &frame.x)) else {
            return Vec::new();
        };
        let turned = |span: Span| if axis.dot(&frame.x) > 0.0 { span } else { Span::new(-span.high, -span.low) };
        let chords = self.views.chords[index].get_or_init(|| self.stock.chords(&axis)).iter();
        let row = |chord: &sidecad_space::Chord| {
            let place = frame.local(&chord.point);
            Row { y: place.y, z: place.z, span: turned(chord.span), part: turned(chord.part) }
        };
        chords.map(row).collect()
    }

    /// The through holes that stand upright, are made, suit a fixture, and are open right through the stock; with their
    /// diameters.
    fn open_holes(&self, fixture: &Fixture) -> impl Iterator<Item = (&'a Feature, f64)> {
        let features = self.job.part.recognition.features.iter();
        let holes = features.filter(|it| it.is_hole() && it.through && parallel(&it.frame.z, &self.up));
        let made = holes.filter(|hole| hole.nodes().all(|node| self.kept.contains(&node)));
        let sized =
            made.filter_map(|hole| Some((hole, hole.size(SizeName::Diameter).filter(|&it| fixture.opens_to(it))?)));
        sized.filter(|&(hole, diameter)| self.stock.is_open(hole.frame.axis(), OPEN_SHARE * diameter / 2.0))
    }

    /// What one line stands for, across it.
    fn row_area(&self) -> f64 {
        self.stock.resolution().powi(2)
    }

    fn bearing_tolerance(&self) -> f64 {
        BEARS.max(self.job.part.work.facets().tolerance)
    }
}

/// The frame whose x and z are these, and whose heights are from the origin of coordinates.
fn frame_of(x: Vector, z: Vector) -> Frame {
    Frame::new(Point::origin(), z, x)
}
