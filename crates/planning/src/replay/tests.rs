//! Plans of parts whose holding and leftovers are known.

use std::f64::consts::PI;

use sidecad_brep::model::Solid;
use sidecad_builder::{Outline, Part};
use sidecad_features::Kind;

use crate::plan::{Obstacle, StockForm};
use crate::shop::{FixtureKind, MachineKind, ToolKind};
use crate::testing::{Case, block, drilled, shaft};
use crate::{Choice, Plan, SuppliedStock};

/// A verified plan with these fixtures, whose operations take what its stock has more than the part.
#[track_caller]
fn check(case: &Case, fixtures: &[&str]) -> Plan {
    let plan = case.plan().unwrap();
    let held = plan.setups.iter().filter(|setup| setup.direction.is_some());
    assert_eq!(Vec::from_iter(held.map(|setup| setup.holding.fixture.as_str())), fixtures, "{:#?}", described(&plan));
    assert!(plan.is_verified(), "{:?}", plan.notes);
    let share = if plan.stock.form == StockForm::Bar { PI / 4.0 } else { 1.0 };
    let waste = share * plan.stock.size.iter().product::<f64>() - Solid::new(&case.body).volume();
    let removed: f64 = plan.operations().map(|operation| operation.removed_volume).sum();
    assert!((removed - waste).abs() < 0.01 * waste, "{removed} of {waste} is taken");
    plan
}

fn described(plan: &Plan) -> Vec<&str> {
    plan.operations().map(|operation| operation.description.as_str()).collect()
}

#[track_caller]
fn check_has(plan: &Plan, expected: &[&str]) {
    let all = described(plan);
    assert!(expected.iter().all(|description| all.contains(description)), "{all:#?}");
}

fn from_stock(part: &Part, stock: SuppliedStock<'static>) -> Case {
    Case { stock: Some(stock), ..Case::new(part) }
}

fn only_with(mut case: Case, kinds: &[FixtureKind]) -> Case {
    case.shop.fixtures.retain(|fixture| kinds.contains(&fixture.kind));
    case
}

fn rod(diameter: f64, length: f64) -> Part {
    Part::turned(&Outline::rectangle([diameter / 4.0, length / 2.0], [diameter / 2.0, length], 0.0))
}

#[test]
fn a_block_is_held_by_its_grip_and_then_by_its_sides() {
    let plan = check(&Case::new(&drilled(8.0)), &["vice", "vice"]);
    let words = Vec::from_iter(plan.setups[1..3].iter().map(|it| it.holding.words.replace(char::is_numeric, "")));
    let by_sides = "In the vice on the -Y face and the +Y face,  deep, against the -Z face";
    assert_eq!(words, ["In the vice on the stock,  deep", by_sides]);
}

#[test]
fn an_outline_with_no_flats_to_hold_goes_in_soft_jaws() {
    check(&Case::new(&Part::extruded(&Outline::regular([0.0, 0.0], 5, 80.0), 20.0)), &["vice", "soft jaws"]);
}

#[test]
fn with_no_grip_the_outside_is_cut_half_from_each_side() {
    let plan = check(&from_stock(&block(), SuppliedStock::Block([104.0, 64.0, 21.0])), &["vice", "vice"]);
    check_has(&plan, &["Finish the outline, as far as the jaws", "Finish the outline, from the other side"]);
    let short = from_stock(&rod(50.0, 60.0), SuppliedStock::Bar { diameter: 55.0, length: 62.0 });
    check_has(&check(&short, &["chuck", "chuck with soft jaws"]), &["Finish outer diameter Ø50, from the other side"]);
}

#[test]
fn a_plate_that_a_vice_would_bow_lies_on_vacuum() {
    check(&Case::new(&Part::block(400.0, 340.0, 4.0)), &["vacuum table", "vacuum table"]);
}

#[test]
fn a_plate_with_no_grip_is_drilled_under_clamps_and_screwed_down_for_its_outline() {
    let mut plate = block();
    for x in [30.0, 70.0] {
        plate.pierce(plate.top(), &Outline::circle([x, 30.0], 9.0), plate.bottom());
    }
    let case = from_stock(&plate, SuppliedStock::Block([140.0, 100.0, 20.0]));
    check(&only_with(case, &[FixtureKind::Clamps, FixtureKind::Screws]), &["toe clamps", "fixture plate"]);
}

#[test]
fn a_small_part_comes_off_the_bar_and_a_slender_one_has_a_tailstock() {
    let plan = check(&Case::new(&rod(16.0, 30.0)), &["bar collet", "collet"]);
    assert_eq!((plan.setups[0].work_centre.as_str(), plan.stock.size[2]), ("LATHE", 34.3));
    check_has(&plan, &["Part off, leaving 0.3"]);
    let has_tailstock = |length| {
        let sawn = only_with(Case::new(&shaft(length)), &[FixtureKind::Chuck, FixtureKind::Tailstock]);
        check(&sawn, &["collet", "collet"]).setups[1].holding.words.contains("tailstock")
    };
    assert_eq!([60.0, 300.0].map(has_tailstock), [false, true]);
}

#[test]
fn an_end_with_no_face_is_faced_to_length() {
    let pin = Outline::polygon(&[[0.0, 0.0], [15.0, 0.0], [15.0, 30.0], [12.0, 33.0], [0.0, 28.0]]);
    let plan = Case::new(&Part::turned(&pin)).plan().unwrap();
    assert!(plan.is_verified(), "{:?}", plan.notes);
    check_has(&plan, &["Face the stock to the part's length"]);
}

#[test]
fn a_tool_beside_a_post_goes_in_a_slimmer_holder() {
    let mut part = drilled(2.0);
    part.raise(part.top(), &Outline::circle([64.0, 30.0], 3.0), 70.0);
    let drill = |case: &Case| {
        let plan = case.plan().unwrap();
        let drill = plan.operations().find(|operation| operation.step == "drill").map(|it| it.tool.clone());
        drill.map(|tool| (tool.holder.unwrap().name, tool.reach_needed.round()))
    };
    let mut case = Case::new(&part);
    case.choices.pins.push(Choice { step: "drill".into(), side: "+Z".into(), ..Default::default() });
    assert_eq!(drill(&case), Some(("slim holder".into(), 20.0)));
    case.shop.holders.truncate(1);
    assert_eq!(drill(&case), None, "no drill of Ø2 reaches 60");
}

#[test]
fn a_plan_that_nothing_holds_is_not_verified() {
    let plan = only_with(Case::new(&block()), &[]).plan().unwrap();
    assert!(plan.verdict().starts_with("Not verified") && plan.setups[1].holding.words == "In a special fixture");

    let mut clamped = only_with(Case::new(&block()), &[FixtureKind::Clamps]).plan().unwrap();
    let collision = clamped.simulation.collisions.pop().unwrap();
    assert!(collision.obstacle == Obstacle::Fixture && clamped.verdict().starts_with("INCOMPLETE"));
}

/// Its bowed walls end at drilled holes, so no wall tells the planner how small a cutter they need.
fn relieved() -> Part {
    let mut part = block();
    let corner =
        |[x, y]: [f64; 2], [from, to]: [[f64; 2]; 2]| [[x + from[0], y + from[1], 270.0], [x + to[0], y + to[1], 4.0]];
    let corners = [
        corner([30.0, 15.0], [[0.0, 2.0], [2.0, 0.0]]),
        corner([70.0, 15.0], [[-2.0, 0.0], [0.0, 2.0]]),
        corner([70.0, 45.0], [[0.0, -2.0], [-2.0, 0.0]]),
        corner([30.0, 45.0], [[2.0, 0.0], [0.0, -2.0]]),
    ];
    part.sink(part.top(), &Outline::with_arcs(&corners.concat()), 6.0);
    part
}

#[test]
fn what_is_left_over_is_cleared_or_else_reported_with_its_place() {
    let mut case = Case::new(&relieved());
    assert!(check(&case, &["vice", "vice"]).operations().any(|operation| operation.step == "clear"));

    let small = case.shop.tools.iter_mut().filter(|tool| tool.kind == ToolKind::EndMill);
    small.for_each(|tool| tool.sizes = Some(crate::shop::Sizes::List(vec![20.0])));
    let plan = case.plan().unwrap();
    assert!(!plan.is_verified() && plan.simulation.leftovers.len() == 4, "{:?}", plan.simulation);
    assert!(plan.notes.unmade.iter().all(|unmade| unmade.cause.contains("mm³ is left at (")), "{:?}", plan.notes);
}

fn bowl() -> Part {
    let mut part = block();
    part.revolve(part.top(), [50.0, 30.0], &[[25.0, 0.0, 0.0], [25.0, -12.0, 11.0], [0.0, -12.0, 0.0]], None);
    part
}

#[test]
fn a_buried_slope_is_roughed_out_before_the_ball_comes() {
    let plan = check(&Case::new(&bowl()), &["vice", "vice"]);
    let by_ball = plan.operations().filter(|it| it.tool.kind == "ball_mill").map(|it| it.removed_volume).sum::<f64>();
    assert!(0.0 < by_ball && by_ball < 2000.0, "{by_ball} in {:#?}", described(&plan));
}

#[test]
fn roughing_that_meets_only_air_goes() {
    let plan = check(&from_stock(&block(), SuppliedStock::Block([100.0, 60.0, 20.4])), &["vice", "vice"]);
    assert_eq!(Vec::from_iter(plan.operations().filter(|it| it.stage > 0).map(|it| it.step.as_str())), ["finish"; 2]);
}

fn is_halved(plan: &Plan) -> bool {
    described(plan).iter().any(|it| it.ends_with("from the other side"))
}

#[test]
fn a_fit_is_not_cut_half_from_each_side_and_nor_is_a_forbidden_side_used() {
    let mut fitted = from_stock(&rod(50.0, 60.0), SuppliedStock::Bar { diameter: 55.0, length: 62.0 });
    fitted.asked_of(fitted.face_of(&Kind::OuterDiameter)).grade = Some(9);
    let plan = fitted.plan().unwrap();
    assert!(!is_halved(&plan) && !plan.is_verified(), "{:#?}", described(&plan));

    let mut one_sided = from_stock(&block(), SuppliedStock::Block([104.0, 64.0, 20.0]));
    assert!(is_halved(&one_sided.plan().unwrap()));
    one_sided.choices.forbidden.push(Choice { side: "-Z".into(), ..Choice::default() });
    assert!(one_sided.plan().unwrap().setups.iter().all(|setup| setup.side != "-Z"));
}

#[test]
fn added_operations_keep_to_the_holders_the_bans_and_the_furnace() {
    let mut case = Case::new(&relieved());
    case.requirements.heat_treatment = Some("stress relieve".into());
    let clearing = |plan: &Plan| plan.operations().find(|it| it.step == "clear").cloned().unwrap();
    let plan = case.plan().unwrap();
    let furnace = plan.operations().find(|it| it.step == "heat treat").unwrap().number;
    assert!(plan.is_verified() && clearing(&plan).number > furnace, "{:#?}", described(&plan));

    let (feature, tool) = (clearing(&plan).features.remove(0), clearing(&plan).tool.name);
    case.choices.forbidden.push(Choice { feature, step: "clear".into(), tool: tool.clone(), ..Choice::default() });
    assert_ne!(clearing(&case.plan().unwrap()).tool.name, tool);

    let mut small = Case::new(&bowl());
    small.shop.holders.remove(0);
    let plan = small.plan().unwrap();
    let roughing = plan.operations().find(|it| it.description.starts_with("Rough out")).unwrap();
    assert!(roughing.tool.diameter <= 12.0 && roughing.tool.holder.is_some(), "{roughing:?}");
}

#[test]
fn a_tool_has_one_stick_out_in_a_set_up() {
    let mut part = drilled(8.0);
    part.sink(part.top(), &Outline::rectangle([20.0, 30.0], [24.0, 40.0], 11.0), 15.0);
    part.sink(part.top(), &Outline::rectangle([80.0, 30.0], [24.0, 40.0], 11.0), 6.0);
    let plan = Case::new(&part).plan().unwrap();
    let tools = plan.setups.iter().map(|setup| Vec::from_iter(setup.operations.iter().map(|it| &it.tool)));
    let mut differing = 0;
    for tools in tools {
        for (a, b) in tools.iter().flat_map(|a| tools.iter().map(move |b| (a, b))).filter(|(a, b)| a.name == b.name) {
            assert!(a.stick_out == b.stick_out && a.stick_out >= a.reach_needed, "{a:?} and {b:?}");
            differing += usize::from(a.reach_needed != b.reach_needed);
        }
    }
    assert!(differing > 0);
}

/// A hole in the block's top, with a low post whose side is at a distance from the hole's axis.
fn beside_post(diameter: f64, distance: f64) -> Case {
    let mut part = block();
    part.sink(part.top(), &Outline::circle([50.0, 30.0], diameter), 12.0);
    part.raise(part.top(), &Outline::circle([60.0 + distance, 30.0], 20.0), 10.0);
    Case::new(&part)
}

#[test]
fn a_tap_that_would_cut_a_post_over_its_hole_is_reported() {
    let gouged = |distance| {
        let mut case = beside_post(8.5, distance);
        case.asked_of(case.face_of(&Kind::BlindHole)).thread = Some("M10".parse().unwrap());
        let plan = case.plan().unwrap();
        plan.notes.unmade.iter().any(|unmade| unmade.cause.contains("out of the part"))
    };
    assert_eq!([4.3, 5.5].map(gouged), [true, false]);
}

#[test]
fn a_spot_drill_fits_beside_a_post() {
    let spot = |distance| {
        let mut part = drilled(3.0);
        part.raise(part.top(), &Outline::circle([60.0 + distance, 30.0], 20.0), 10.0);
        let mut case = Case::new(&part);
        case.choices.pins.push(Choice { step: "spot".into(), side: "+Z".into(), ..Choice::default() });
        case.asked_of(case.face_of(&Kind::ThroughHole)).grade = Some(7);
        case.plan().unwrap().operations().find(|it| it.step == "spot").map(|it| it.tool.diameter)
    };
    assert_eq!([2.5, 8.0].map(spot), [Some(3.0), Some(6.0)]);
}

#[test]
fn a_hole_in_the_casting_that_the_part_has_not_is_reported() {
    let mut casting = Part::block(100.0, 60.0, 22.0);
    casting.pierce(casting.top(), &Outline::circle([13.0, 47.0], 6.0), casting.bottom());
    let plan = from_stock(&block(), SuppliedStock::Casting(Box::leak(Box::new(casting.body())))).plan().unwrap();
    assert!((plan.simulation.gouge_volume / (PI * 9.0 * 20.0) - 1.0).abs() < 0.1, "{:?}", plan.simulation);
    assert!(plan.notes.unmade.iter().any(|unmade| unmade.cause.starts_with("the casting lacks")));
}

#[test]
fn a_bore_is_not_ground_between_centres() {
    let mut case = Case::new(&Part::turned(&Outline::rectangle([20.0, 30.0], [10.0, 60.0], 0.0)));
    let bore = case.face_of(&Kind::ThroughHole);
    for node in [bore, case.face_of(&Kind::OuterDiameter)] {
        (case.asked_of(node).grade, case.asked_of(node).roughness) = (Some(5), Some(0.2));
    }
    case.choices.machines_down.push("HONE".into());
    let plan = case.plan().unwrap();
    let grinding =
        Vec::from_iter(plan.setups.iter().filter(|it| it.machine_kind == Some(MachineKind::CylindricalGrinder)));
    let in_bore = grinding.iter().find(|it| it.operations.iter().any(|it| it.description.contains("hole")));
    assert!(in_bore.is_some_and(|it| !["centres", ""].contains(&it.holding.fixture.as_str())), "{grinding:#?}");
}

#[test]
fn no_turning_tool_goes_down_a_deep_and_narrow_face_groove() {
    let is_turned = |width: f64| {
        let groove = [[15.0 + width, 30.0], [15.0 + width, 18.0], [15.0, 18.0], [15.0, 30.0]];
        let section = [&[[0.0, 0.0], [30.0, 0.0], [30.0, 30.0]][..], &groove, &[[0.0, 30.0]]].concat();
        let plan = Case::new(&Part::turned(&Outline::polygon(&section))).plan().unwrap();
        plan.operations()
            .any(|it| it.description.contains("groove") && it.tool.holder.is_none() && it.tool.kind != "electrode")
    };
    assert_eq!([0.8, 4.0].map(is_turned), [false, true]);
}
