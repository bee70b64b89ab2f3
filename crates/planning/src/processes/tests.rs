use sidecad_annotations::Callout;
use sidecad_brep::model::pmi::{Dimension, DimensionKind, Limits};
use sidecad_builder::{Outline, Part};
use sidecad_features::Kind;

use crate::Plan;
use crate::shop::{JOB_SHOP, Shop};
use crate::testing::{Case, drilled, pocketed, shaft};

/// Ten of a part, with every process open to it.
fn batch(part: &Part) -> Case {
    Case { quantity: 10, is_machined: false, ..Case::as_found(part) }
}

/// The process, the stock, and the work centres before the bench.
fn summary(plan: &Plan) -> String {
    let centres = plan.setups.iter().map(|setup| setup.work_centre.as_str()).take_while(|&code| code != "BENCH");
    format!("{} from {}: {}", plan.process, plan.stock.title(), Vec::from_iter(centres).join(" "))
}

#[track_caller]
fn check(case: &Case, expected: &str) -> Plan {
    let plan = case.plan().unwrap();
    assert_eq!(summary(&plan), expected);
    assert!(plan.is_verified(), "{:?}", plan.notes);
    plan
}

fn objection<'a>(plan: &'a Plan, process: &str) -> &'a str {
    plan.routes.iter().find(|route| route.process == process).and_then(|route| route.objection.as_deref()).unwrap()
}

/// An L of 300 × 200 and 10 thick, with a square window.
fn gusset() -> Part {
    let corners = [[0.0, 0.0], [300.0, 0.0], [300.0, 80.0], [90.0, 80.0], [90.0, 200.0], [0.0, 200.0]];
    let mut part = Part::extruded(&Outline::polygon(&corners), 10.0);
    part.pierce(part.top(), &Outline::rectangle([45.0, 140.0], [30.0, 30.0], 0.0), part.bottom());
    part
}

fn tube(outside: f64, bore: f64, length: f64) -> Part {
    let [outer, inner] = [outside / 2.0, bore / 2.0];
    Part::turned(&Outline::polygon(&[[inner, 0.0], [outer, 0.0], [outer, length], [inner, length]]))
}

#[test]
fn a_plate_is_cut_to_its_outline_and_milling_is_priced_beside_that() {
    let plan = check(&batch(&gusset()), "laser from plate 10, 300 × 200: LASER");
    assert_eq!(plan.operations().next().unwrap().description, "Cut the blank: 1120 mm, 2 pierces");
    assert_eq!(plan.operations().next().unwrap().removed_volume.round(), 10.0 * (210.0 * 120.0 + 900.0));
    let milling = plan.routes.iter().find(|route| route.process == "milling").unwrap();
    assert!(milling.cost.unwrap() > 2.0 * plan.cost());
    assert_eq!(objection(&plan, "plasma"), "PLASMA holds ±1, and this size has ±0.5");
}

#[test]
fn a_small_hole_and_a_fit_are_left_for_a_spindle() {
    let mut part = gusset();
    part.pierce(part.top(), &Outline::circle([250.0, 40.0], 4.0), part.bottom());
    part.pierce(part.top(), &Outline::circle([150.0, 40.0], 40.0), part.bottom());
    let mut case = batch(&part);
    let holes = case.recognition.features.iter().filter(|feature| feature.kind == Kind::ThroughHole);
    let widest = holes.max_by(|a, b| a.volume.total_cmp(&b.volume)).and_then(|hole| hole.nodes().next()).unwrap();
    case.asked_of(widest).grade = Some(7);
    let plan = check(&case, "laser from plate 10, 300 × 200: LASER VMC3");
    let taken: f64 = plan.setups[1].operations.iter().map(|operation| operation.removed_volume).sum();
    let expected = 10.0 * std::f64::consts::PI * (2.0 * 2.0 + 20.0 * 20.0 - 18.0 * 18.0);
    assert!((taken / expected - 1.0).abs() < 0.06, "{taken} of {expected}");
}

#[test]
fn no_laser_cuts_pvc_even_where_it_cuts_other_plastics() {
    let shop = || Shop::read(JOB_SHOP.replace("not_for = [\"plastic\"]", "").as_bytes()).unwrap();
    check(&Case { material: "PMMA", shop: shop(), ..batch(&gusset()) }, "laser from plate 10, 300 × 200: LASER");
    let case = Case { material: "uPVC grey", shop: shop(), ..batch(&gusset()) };
    let plan = check(&case, "waterjet from plate 10, 300 × 200: JET");
    assert_eq!(objection(&plan, "laser"), "LASER does not cut uPVC grey");
}

#[test]
fn a_caller_may_name_the_process() {
    let mut case = batch(&gusset());
    case.choices.route = "Waterjet".into();
    check(&case, "waterjet from plate 10, 300 × 200: JET");
    case.choices.route = "turning".into();
    assert!(case.plan().unwrap_err().to_string().starts_with("this route cannot make the part"));
    case.choices.route = "casting".into();
    assert!(case.plan().unwrap_err().to_string().starts_with("there is no route `casting`, only sawing, laser"));
}

#[test]
fn a_section_is_sawn_and_a_long_one_is_drilled_where_it_fits() {
    let corners = [[0.0, 0.0], [50.0, 0.0], [50.0, 5.0], [5.0, 5.0], [5.0, 50.0], [0.0, 50.0]];
    let angle = |length| Part::extruded(&Outline::polygon(&corners), length);
    let plan = check(&batch(&angle(400.0)), "sawing from angle 50 × 50 × 5, 400 long: SAW");
    assert_eq!(
        (plan.stock.wall, (plan.stock.mass * 1000.0).round()),
        (Some(5.0), (475.0 * 400.0 * 7.85e-3_f64).round())
    );

    let mut flat = Part::block(2000.0, 60.0, 20.0);
    flat.pierce(flat.top(), &Outline::circle([50.0, 30.0], 11.0), flat.bottom());
    let mut case = batch(&flat);
    case.choices.route = "sawing".into();
    check(&case, "sawing from flat bar 60 × 20, 2000 long: SAW DRILL");
}

#[test]
fn an_angle_of_no_sold_size_is_milled() {
    let corners = [[0.0, 0.0], [47.0, 0.0], [47.0, 7.0], [7.0, 7.0], [7.0, 33.0], [0.0, 33.0]];
    let plan = batch(&Part::extruded(&Outline::polygon(&corners), 80.0)).plan().unwrap();
    assert_eq!((plan.process, objection(&plan, "sawing")), ("milling", "the catalogue has no such size"));
}

#[test]
fn a_tube_is_sawn_or_bored_and_never_drilled() {
    check(&batch(&tube(25.0, 21.0, 300.0)), "sawing from tube Ø25 × 2, 300 long: SAW");
    let plan = batch(&tube(98.0, 82.0, 60.0)).plan().unwrap();
    assert_eq!((plan.stock.name.as_str(), plan.is_verified()), ("tube Ø100 × 10", true));
    assert!(plan.operations().all(|operation| operation.tool.kind != "drill"));
}

#[test]
fn stock_is_left_as_it_comes_unless_more_is_asked_of_it() {
    let plan = check(&batch(&pocketed(4.0)), "milling from flat bar 60 × 20, 104 long: SAW VMC3");
    assert_eq!(plan.notes.as_supplied.len(), 4);
    let mut case = batch(&pocketed(4.0));
    let top = case.side("+Z");
    case.asked_of(top).roughness = Some(1.6);
    check(&case, "milling from flat bar 70 × 25, 104 long: SAW VMC3 VMC3");

    assert_eq!(batch(&shaft(60.0)).plan().unwrap().stock.name, "round bar Ø30");
    let mut case = batch(&shaft(60.0));
    case.requirements.roughness = Some(1.6);
    assert_eq!(case.plan().unwrap().stock.name, "round bar Ø32");
}

#[test]
fn a_rolled_side_is_kept_only_if_every_size_that_it_comes_in_is_within_its_limits() {
    let is_kept = |deviations| {
        let mut case = batch(&pocketed(4.0));
        let (top, limits) = (case.side("+Z"), Limits::Deviations(deviations));
        let size = Dimension { kind: DimensionKind::Distance, nominal: Some(20.0), limits, modifiers: Vec::new() };
        case.asked_of(top).callouts.push(Callout::Dimension(size));
        case.plan().unwrap().stock.name == "flat bar 60 × 20"
    };
    assert_eq!([[-0.3, 0.3], [0.1, 0.7], [-0.7, -0.1]].map(is_kept), [true, false, false]);
}

#[test]
fn a_small_cutter_takes_only_the_corners_of_a_large_pocket() {
    let mut part = Part::block(160.0, 100.0, 30.0);
    part.sink(part.top(), &Outline::rectangle([80.0, 50.0], [120.0, 70.0], 2.0), 10.0);
    let plan = batch(&part).plan().unwrap();
    let by_small = plan.operations().filter(|it| it.tool.kind == "end_mill" && it.tool.diameter <= 4.0);
    let volume: f64 = by_small.map(|operation| operation.removed_volume).sum();
    // Finishing the floor alone would take 2,500 mm³.
    assert!(plan.is_verified() && volume > 0.0 && volume < 1200.0, "{volume}");
}

#[test]
fn a_narrow_neck_does_not_choose_the_cutter_for_a_whole_pocket() {
    let mut part = Part::block(160.0, 100.0, 30.0);
    let corners = [[20.0, 20.0], [70.0, 20.0], [80.0, 77.0], [90.0, 20.0], [140.0, 20.0], [140.0, 80.0], [20.0, 80.0]];
    let rounded = corners.map(|[x, y]| [x, y, if x == 80.0 { 0.3 } else { 6.0 }]);
    part.sink(part.top(), &Outline::rounded(&rounded), 10.0);
    let plan = batch(&part).plan().unwrap();
    let finishing = plan.operations().find(|it| it.description.starts_with("Finish pocket")).unwrap();
    assert!(plan.is_verified() && finishing.tool.diameter >= 10.0, "{}", finishing.tool.name);
}

#[test]
fn a_wide_and_shallow_recess_is_not_opened_with_a_heavy_drill() {
    let plan = batch(&crate::testing::bored(&[[23.5, 0.0], [23.5, 5.0], [0.0, 5.0]])).plan().unwrap();
    assert!(
        plan.is_verified()
            && plan.operations().all(|operation| operation.tool.kind != "drill" || operation.tool.diameter <= 25.0)
    );
}

#[test]
fn a_nut_s_seat_with_draft_is_not_broached() {
    let mut part = crate::testing::block();
    let [mouth, floor] = [9.24, 8.9].map(|across| Outline::regular([50.0, 30.0], 6, across));
    part.loft(part.top(), &mouth, &floor, -4.0);
    assert!(batch(&part).plan().unwrap().operations().all(|operation| operation.tool.kind != "rotary_broach"));
}

#[test]
fn inch_stock_is_bought_only_for_a_part_that_is_drawn_to_it() {
    let sunk = |width, thickness| {
        let mut part = Part::block(90.0, width, thickness);
        part.sink(part.top(), &Outline::rectangle([45.0, 20.0], [30.0, 20.0], 4.0), 4.0);
        Case::as_found(&part).plan().unwrap().stock.name
    };
    assert_eq!([sunk(50.8, 12.7), sunk(48.5, 7.5)], ["flat bar 50.8 × 12.7", "flat bar 100 × 15"]);
}

#[test]
fn a_shop_s_own_catalogue_and_prices_hold() {
    let (usual, _) = JOB_SHOP.split_once("[[catalogue]]\nform").unwrap();
    let own = "[[catalogue]]\nform = 'bar'\nsizes = [36]\ngrade = 14\nroughness = 25\nprice = 3\n";
    let case = Case { shop: Shop::read(format!("{usual}{own}").as_bytes()).unwrap(), ..batch(&shaft(60.0)) };
    let plan = case.plan().unwrap();
    assert_eq!((plan.stock.name.as_str(), plan.material_cost), ("round bar Ø36", plan.stock.mass * 3.0 * 10.0));
}

#[test]
fn the_caller_s_stock_is_turned_to_fit() {
    let planned = |sides| {
        let case = Case { stock: Some(crate::SuppliedStock::Block(sides)), ..Case::new(&drilled(8.0)) };
        case.plan().map(|plan| (plan.stock.title(), plan.notes.as_supplied.len())).map_err(|cause| cause.to_string())
    };
    assert_eq!(planned([20.0, 100.0, 60.0]), Ok(("block 100 × 60 × 20".into(), 6)));
    assert_eq!(planned([100.0, 60.0, 25.0]), Ok(("block 100 × 60 × 25".into(), 4)));
    assert_eq!(planned([100.0, 60.0, 19.0]), Err("the stock is too small for a part of 100 × 60 × 20 mm".into()));
}
