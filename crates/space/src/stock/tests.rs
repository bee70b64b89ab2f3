//! Sweeps cut out of stock, against volumes that are worked out by hand.

use std::f64::consts::PI;

use sidecad_brep::geometry::{Axis, Frame, Point, Span, Vector};
use sidecad_brep::model::NodeId;
use sidecad_builder::{Outline, Part};

use super::*;
use crate::facets::area_vector;
use crate::testing::{face_at, with_workpiece};
use crate::{Boring, Cutter, Milling, Mount, PlainSolids, Sweeper, Tip, TurnedProfile, Workpiece};

fn block(spans: [[f64; 2]; 3]) -> Facets {
    let mut solids = PlainSolids::default();
    solids.add_box(&Frame::WORLD, spans.map(|[low, high]| Span::new(low, high)));
    solids.into_facets()
}

/// With a blank that is the part's own box of 100 × 60 × 20.
fn with_block(part: &Part, test: impl FnOnce(Sweeper, Stock)) {
    with_workpiece(part, |work| {
        let blank = block([[0.0, 100.0], [0.0, 60.0], [0.0, 20.0]]);
        let stock = Stock::new(&blank, work.facets(), &Frame::WORLD, 60_000, Layout::Scattered);
        test(Sweeper { work, blank: &blank, axes: Frame::WORLD }, stock);
    });
}

/// Cuts, and checks what is taken to within 3%.
#[track_caller]
fn check_cut(stock: &mut Stock, sweep: &Sweep, expected: f64) {
    let mut chips = Chips::default();
    stock.cut(sweep, &mut chips, &Cancel::default()).unwrap();
    assert!((chips.volume - expected).abs() <= 0.03 * expected, "{} is taken, not {expected}", chips.volume);
}

fn left_over(stock: &Stock, work: &Workpiece) -> Vec<f64> {
    stock.lumps(work.facets(), work.cancel).unwrap().iter().map(|lump| lump.volume).collect()
}

fn cavity(work: &Workpiece, floor: [f64; 3]) -> Vec<NodeId> {
    work.flood([face_at(work, floor)], |_, link| !link.is_convex())
}

fn pocketed(radius: f64) -> Part {
    let mut part = Part::block(100.0, 60.0, 20.0);
    part.sink(part.top(), &Outline::rectangle([50.0, 30.0], [40.0, 30.0], radius), 10.0);
    part
}

#[test]
fn a_pocket_is_roughed_and_finished_and_a_large_cutter_leaves_its_corners() {
    with_block(&pocketed(3.0), |sweeper, mut stock| {
        let nodes = cavity(sweeper.work, [50.0, 30.0, 10.0]);
        let milled =
            |radius, leave| sweeper.milled(Milling::new(&nodes, Vector::z(), Cutter::flat(radius), leave)).unwrap();
        let volume = |leave: f64, radius: f64| {
            ((40.0 - 2.0 * leave) * (30.0 - 2.0 * leave) - (4.0 - PI) * radius * radius) * (10.0 - leave)
        };
        check_cut(&mut stock, &milled(8.0, 0.5), volume(0.5, 8.0));
        check_cut(&mut stock, &milled(8.0, 0.0), volume(0.0, 8.0) - volume(0.5, 8.0));
        let corners = left_over(&stock, sweeper.work);
        assert!(corners.len() == 4 && corners.iter().all(|volume| (100.0..135.0).contains(volume)), "{corners:?}");
        stock.cut(&milled(3.0, 0.0), &mut Chips::default(), sweeper.work.cancel).unwrap();
        assert_eq!(left_over(&stock, sweeper.work), [0.0; 0]);
    });
}

#[test]
fn an_electrode_leaves_no_corner() {
    with_block(&pocketed(0.0), |sweeper, mut stock| {
        let sweep = sweeper.eroded(&cavity(sweeper.work, [50.0, 30.0, 10.0]), Vector::z(), false).unwrap();
        check_cut(&mut stock, &sweep, 12_000.0);
        assert_eq!(left_over(&stock, sweeper.work), [0.0; 0]);
    });
}

#[test]
fn a_ball_takes_a_bowl_that_it_fits() {
    let mut part = Part::block(100.0, 60.0, 20.0);
    part.revolve(part.top(), [50.0, 30.0], &[[20.0, 0.0, 0.0], [20.0, -12.0, 6.0], [0.0, -12.0, 0.0]], None);
    with_block(&part, |sweeper, stock| {
        let nodes = cavity(sweeper.work, [50.0, 30.0, 8.0]);
        let left_by = |radius| {
            let ball = Milling::new(&nodes, Vector::z(), Cutter { radius, tip: Tip::Ball }, 0.0);
            let mut stock = stock.clone();
            stock.cut(&sweeper.milled(ball).unwrap(), &mut Chips::default(), sweeper.work.cancel).unwrap();
            left_over(&stock, sweeper.work).iter().sum::<f64>()
        };
        assert!(left_by(5.0) < 1.0 && left_by(10.0) > 1000.0, "{} and {}", left_by(5.0), left_by(10.0));
    });
}

#[test]
fn a_slope_under_a_clamp_is_left() {
    let mut part = Part::block(100.0, 60.0, 20.0);
    part.revolve(part.top(), [50.0, 30.0], &[[20.0, 0.0, 0.0], [0.0, -6.0, 0.0]], None);
    with_block(&part, |sweeper, stock| {
        let (cone, part) = ([face_at(sweeper.work, [60.0, 30.0, 17.0])], sweeper.work.facets());
        let ball = Milling {
            takes_bulk: false,
            ..Milling::new(&cone, Vector::z(), Cutter { radius: 1.0, tip: Tip::Ball }, 0.0)
        };
        let (sweep, whole) = (sweeper.milled(ball).unwrap(), PI * 400.0 * 2.0);
        check_cut(&mut stock.clone(), &sweep, whole);
        let mut chips = Chips::default();
        let kept = sweep.kept_off(&block([[50.0, 90.0], [0.0, 60.0], [20.0, 30.0]]), part, None);
        stock.clone().cut(&kept, &mut chips, sweeper.work.cancel).unwrap();
        assert!((0.3..0.5).contains(&(chips.volume / whole)), "{}", chips.volume);
    });
}

#[test]
fn a_skin_has_its_whole_depth_on_any_side() {
    with_workpiece(&Part::block(100.0, 60.0, 20.0), |work| {
        for axis in 0..3 {
            let mut spans = [[0.0, 100.0], [0.0, 60.0], [0.0, 20.0]];
            spans[axis][1] += 0.3;
            let stock = Stock::new(&block(spans), work.facets(), &Frame::WORLD, 10_000, Layout::Scattered);
            assert!((stock.lumps(work.facets(), work.cancel).unwrap()[0].depth - 0.3).abs() < 0.01);
        }
    });
}

#[test]
fn a_drill_stops_at_a_fixture_and_a_point_gouges_a_flat_floor() {
    let mut part = Part::block(100.0, 60.0, 20.0);
    part.sink(part.top(), &Outline::circle([50.0, 30.0], 12.0), 10.0);
    with_block(&part, |sweeper, mut stock| {
        let flat = Boring {
            axis: Axis::new(Point::new(50.0, 30.0, 0.0), Vector::z()),
            hole: Cutter::flat(6.0),
            drawn_radius: 6.0,
            wall: Span::new(10.0, 20.0),
            leave: 0.0,
            enters_floor: false,
            tool_radius: 6.0,
        };
        let (sweep, part) = (sweeper.bored(flat), sweeper.work.facets());
        assert!(stock.gouge(&sweep, part.tolerance, &Cancel::default()).unwrap().is_none());
        let pointed =
            sweeper.bored(Boring { hole: Cutter { radius: 6.0, tip: Tip::pointed(90.0) }, enters_floor: true, ..flat });
        assert!(
            (200.0..227.0)
                .contains(&stock.gouge(&pointed, part.tolerance, &Cancel::default()).unwrap().unwrap().volume)
        );

        let clamp = block([[65.0, 90.0], [20.0, 40.0], [20.0, 45.0]]);
        let mount = |stick_out| Some(Mount { stick_out, holder_radius: 20.0 });
        assert_eq!([30.0, 40.0].map(|length| sweep.blocked_by(&clamp, mount(length)).is_some()), [true, false]);
        check_cut(&mut stock, &sweep.kept_off(&clamp, part, mount(30.0)), 4.5 * 36.0 * PI);
        check_cut(&mut stock, &sweep, 5.5 * 36.0 * PI);
    });
}

#[test]
fn a_lathe_takes_rings_and_is_stopped_by_jaws() {
    let section = [[0.0, 0.0], [15.0, 0.0], [15.0, 30.0], [10.0, 30.0], [10.0, 60.0], [0.0, 60.0]];
    with_workpiece(&Part::turned(&Outline::polygon(&section)), |work| {
        let axis = Axis::new(Point::origin(), Vector::z());
        let tube = |radii: [f64; 2], heights: [f64; 2]| {
            let mut solids = PlainSolids::default();
            solids.add_tube(axis, Span::of(radii), Span::of(heights), 128);
            solids.into_facets()
        };
        let (blank, profile) = (tube([0.0, 15.0], [0.0, 62.0]), TurnedProfile::new(work.facets(), axis));
        let mut stock = Stock::new(&blank, work.facets(), &Frame::WORLD, 60_000, Layout::Scattered);
        let sweeper = Sweeper { work, blank: &blank, axes: Frame::WORLD };
        let turned = |point, leave| sweeper.turned(&profile, &[face_at(work, point)], Vector::z(), leave);
        let journal = [10.0, 0.0, 45.0];
        assert_eq!(
            [20.0, 40.0].map(|to| turned(journal, 0.0).blocked_by(&tube([15.0, 30.0], [0.0, to]), None).is_some()),
            [false, true]
        );
        check_cut(&mut stock, &turned([5.0, 0.0, 60.0], 0.0), 2.0 * 225.0 * PI);
        check_cut(&mut stock, &turned(journal, 1.0), 29.0 * (225.0 - 121.0) * PI);
        check_cut(&mut stock, &turned([12.0, 0.0, 30.0], 0.0), 30.0 * 125.0 * PI - 29.0 * (225.0 - 121.0) * PI);
        assert_eq!(left_over(&stock, work), [0.0; 0]);
        assert!(stock.gouge(&turned(journal, 0.0), work.facets().tolerance, &Cancel::default()).unwrap().is_none());
    });
}

#[test]
fn a_through_hole_is_open_only_once_the_stock_under_it_is_gone() {
    let mut part = Part::block(100.0, 60.0, 20.0);
    part.pierce(part.top(), &Outline::circle([50.0, 30.0], 12.0), part.bottom());
    with_workpiece(&part, |work| {
        let axis = Axis::new(Point::new(50.0, 30.0, 0.0), Vector::z());
        let is_open = |blank: &Facets, radius| {
            Stock::new(blank, work.facets(), &Frame::WORLD, 10_000, Layout::Scattered).is_open(axis, radius)
        };
        let blank = block([[0.0, 100.0], [0.0, 60.0], [0.0, 20.0]]);
        assert_eq!(
            [is_open(work.facets(), 5.5), is_open(work.facets(), 7.5), is_open(&blank, 5.5)],
            [true, false, false]
        );
    });
}

#[test]
fn a_piece_that_touches_the_part_nowhere_is_loose() {
    with_workpiece(&Part::block(100.0, 60.0, 20.0), |work| {
        let are_loose = [20.0, 30.0].map(|foot| {
            let mut blank = PlainSolids::default();
            blank.add_box(&Frame::WORLD, [[0.0, 100.0], [0.0, 60.0], [0.0, 20.0]].map(Span::of));
            blank.add_box(&Frame::WORLD, [[40.0, 50.0], [20.0, 30.0], [foot, 40.0]].map(Span::of));
            let stock = Stock::new(&blank.into_facets(), work.facets(), &Frame::WORLD, 30_000, Layout::Scattered);
            stock.lumps(work.facets(), work.cancel).unwrap()[0].is_loose
        });
        assert_eq!(are_loose, [false, true]);
    });
}

#[test]
fn a_holder_meets_waste_that_is_still_there() {
    with_block(&pocketed(3.0), |sweeper, mut stock| {
        let nodes = cavity(sweeper.work, [50.0, 30.0, 10.0]);
        let milled = |leave| sweeper.milled(Milling::new(&nodes, Vector::z(), Cutter::flat(3.0), leave)).unwrap();
        let needed = |stock: &Stock| stock.stick_out(&[milled(0.0)], 20.0, 2.0).0.round();
        assert_eq!(needed(&stock), 10.0);
        let mut chips = Chips::default();
        stock.cut(&milled(0.0), &mut chips, sweeper.work.cancel).unwrap();
        assert_eq!(needed(&stock), 2.0);
        stock.put_back(chips);
        assert_eq!(needed(&stock), 10.0);
    });
}

#[test]
fn the_mesh_is_closed_and_knows_what_is_freshly_cut() {
    with_block(&pocketed(3.0), |sweeper, _| {
        let before = Stock::new(sweeper.blank, sweeper.work.facets(), &Frame::WORLD, 10_000, Layout::Lattice);
        let mut after = before.clone();
        let nodes = cavity(sweeper.work, [50.0, 30.0, 10.0]);
        let sweep = sweeper.milled(Milling::new(&nodes, Vector::z(), Cutter::flat(5.0), 1.0)).unwrap();
        after.cut(&sweep, &mut Chips::default(), sweeper.work.cancel).unwrap();
        let shape = Facets::new(after.mesh(&before));
        let volume: f64 = shape.triangles().map(|it| area_vector(it).dot(&it[0].coords) / 6.0).sum();
        assert!((volume - (120_000.0 - (38.0 * 28.0 - 21.5) * 9.0)).abs() < 30.0, "{volume}");
        let face_at = |point: [f64; 3]| shape.nearest(&point.into(), 0.01).unwrap().0;
        assert_eq!([face_at([50.0, 30.0, 11.0]), face_at([10.0, 10.0, 20.0])], [FRESHLY_CUT, UNTOUCHED]);
    });
}
