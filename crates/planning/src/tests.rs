//! The work of the shop's special tools and work centres, and its times.

use sidecad_builder::{Outline, Part};
use sidecad_features::Kind;

use crate::Plan;
use crate::plan::{Operation, WarningKind};
use crate::shop::{JOB_SHOP, Shop};
use crate::testing::{Case, block, drilled, pocketed};

fn verified(case: &Case) -> Plan {
    let plan = case.plan().unwrap();
    assert!(plan.is_verified(), "{:?}", plan.notes);
    plan
}

fn with_tool<'a>(plan: &'a Plan, kind: &str) -> &'a Operation {
    let tools = Vec::from_iter(plan.operations().map(|operation| &operation.tool.name));
    plan.operations().find(|operation| operation.tool.kind == kind).unwrap_or_else(|| panic!("no {kind} in {tools:?}"))
}

fn warning(plan: &Plan, kind: WarningKind) -> Option<&str> {
    plan.notes.warnings.iter().find(|warning| warning.kind == kind).map(|warning| warning.message.as_str())
}

/// Ø60 × 30, with a bore of Ø20.
fn hub() -> Part {
    Part::turned(&Outline::polygon(&[[10.0, 0.0], [30.0, 0.0], [30.0, 30.0], [10.0, 30.0]]))
}

#[test]
fn a_sharp_corner_gets_a_radius_and_the_price_of_doing_without() {
    let mut case = Case::as_found(&pocketed(0.0));
    let rounded = verified(&case);
    let message = warning(&rounded, WarningKind::SharpCorner).unwrap();
    let (radius, price) = message.split_once("; EDM would make them sharp for about ").unwrap();
    assert_eq!(
        (radius, warning(&rounded, WarningKind::Edm)),
        ("inside corners that are drawn sharp are left with R1.5", None)
    );

    case.choices.keeps_sharp_corners = true;
    let sharp = verified(&case);
    let promised: f64 = price.split(' ').next().unwrap().parse().unwrap();
    assert!(((sharp.cost() - rounded.cost()) / promised - 1.0).abs() < 0.1);
    assert!(warning(&sharp, WarningKind::Edm).is_some() && warning(&sharp, WarningKind::SharpCorner).is_none());
    // Four corners of R1.5 and 8 deep have 15.5 mm³.
    assert!((10.0..22.0).contains(&with_tool(&sharp, "electrode").removed_volume));
}

#[test]
fn corners_between_walls_with_limits_are_made_sharp() {
    let mut case = Case::as_found(&pocketed(0.0));
    for node in Vec::from_iter(case.feature(&Kind::Pocket).nodes()) {
        case.asked_of(node).grade = Some(9);
    }
    assert!(with_tool(&verified(&case), "electrode").description.starts_with("Spark-erode the sharp corners of"));
}

#[test]
fn a_keyway_is_broached() {
    let mut part = Part::extruded(&Outline::circle([0.0, 0.0], 60.0), 30.0);
    let foot = (10.0_f64.powi(2) - 9.0).sqrt();
    let arc = 360.0 - 2.0 * 0.3_f64.asin().to_degrees();
    let bore = Outline::with_arcs(&[[3.0, foot, 0.0], [3.0, 12.8, 0.0], [-3.0, 12.8, 0.0], [-3.0, foot, arc]]);
    part.pierce(part.top(), &bore, part.bottom());
    assert_eq!(with_tool(&verified(&Case::as_found(&part)), "broach").tool.name, "keyway broach 6mm");
}

#[test]
fn teeth_are_hobbed_on_a_mandrel_after_their_tips_are_turned() {
    let corner = |tooth: u32, (share, radius): (f64, f64)| {
        let angle = std::f64::consts::TAU * (f64::from(tooth) + share) / 24.0;
        [radius * angle.cos(), radius * angle.sin()]
    };
    let flanks = [(0.0, 21.5), (0.2, 26.0), (0.45, 26.0), (0.65, 21.5)];
    let corners = Vec::from_iter((0..24).flat_map(|tooth| flanks.map(|flank| corner(tooth, flank))));
    let mut gear = Part::extruded(&Outline::polygon(&corners), 20.0);
    gear.pierce(gear.top(), &Outline::circle([0.0, 0.0], 16.0), gear.bottom());
    let plan = verified(&Case { quantity: 10, ..Case::as_found(&gear) });
    let hobbing = plan.setups.iter().find(|setup| setup.work_centre == "GEAR").unwrap();
    assert_eq!((hobbing.holding.fixture.as_str(), hobbing.operations[0].tool.name.as_str()), ("mandrel", "hob"));
    let gaps = 20.0 * std::f64::consts::PI * (26.0_f64.powi(2) - 21.5_f64.powi(2)) * 0.55;
    assert!((hobbing.operations[0].removed_volume / gaps - 1.0).abs() < 0.1);
}

#[test]
fn a_key_s_socket_is_drilled_and_broached() {
    let mut part = block();
    part.sink(part.top(), &Outline::regular([50.0, 30.0], 6, 6.0 / 30_f64.to_radians().cos()), 5.0);
    let plan = verified(&Case::as_found(&part));
    let tools = ["drill", "rotary_broach"].map(|kind| with_tool(&plan, kind).tool.name.as_str());
    assert_eq!(tools, ["flat drill Ø6", "rotary broach 6mm"]);
}

#[test]
fn lettering_is_engraved_and_said_to_be_short_where_it_is_drawn_through() {
    let letters: [&[[f64; 2]]; 2] = [
        &[[30.0, 20.0], [34.0, 20.0], [34.0, 20.6], [30.6, 20.6], [30.6, 26.0], [30.0, 26.0]],
        &[
            [38.0, 20.0],
            [38.6, 20.0],
            [38.6, 25.4],
            [41.0, 25.4],
            [41.0, 26.0],
            [35.6, 26.0],
            [35.6, 25.4],
            [38.0, 25.4],
        ],
    ];
    let (mut sunk, mut pierced) = (block(), block());
    for letter in letters.map(Outline::polygon) {
        sunk.sink(sunk.top(), &letter, 0.4);
        pierced.pierce(pierced.top(), &letter, pierced.bottom());
    }
    assert!(with_tool(&verified(&Case::as_found(&sunk)), "engraver").minutes < 1.0);
    let plan = Case::as_found(&pierced).plan().unwrap();
    assert_eq!((plan.notes.unmade.len(), warning(&plan, WarningKind::Edm)), (1, None));
    assert!(plan.notes.unmade[0].cause.starts_with("this lettering is drawn 20 deep"));
}

#[test]
fn a_deep_slit_is_sawn() {
    let corners =
        [[0.0, 0.0], [60.0, 0.0], [60.0, 40.0], [30.5, 40.0], [30.5, 20.0], [29.5, 20.0], [29.5, 40.0], [0.0, 40.0]];
    let plan = verified(&Case::as_found(&Part::extruded(&Outline::polygon(&corners), 30.0)));
    let slitting = with_tool(&plan, "slitting_saw");
    assert_eq!(slitting.tool.name, "slitting saw 1mm");
    assert!((slitting.removed_volume / 600.0 - 1.0).abs() < 0.15, "{}", slitting.removed_volume);
}

#[test]
fn a_small_fit_is_reamed_and_a_fine_face_in_aluminium_is_skimmed() {
    let mut case = Case { material: "6082", ..Case::as_found(&drilled(2.5)) };
    let (bore, top) = (case.face_of(&Kind::ThroughHole), case.side("+Z"));
    case.asked_of(bore).grade = Some(6);
    case.asked_of(top).roughness = Some(0.4);
    let plan = verified(&case);
    let last_step = |scheme: &str| plan.operations().filter(|it| it.scheme == scheme).last().map(|it| it.step.as_str());
    assert_eq!([last_step("drill and ream twice"), last_step("rough, finish and skim")], [Some("ream"), Some("skim")]);
}

#[test]
fn a_coating_is_subcontracted_and_its_fits_are_masked() {
    let mut case = Case { material: "6082", quantity: 10, ..Case::as_found(&hub()) };
    let bore = case.face_of(&Kind::ThroughHole);
    case.asked_of(bore).grade = Some(7);
    case.requirements.coating = Some("Anodize black".into());
    let plan = verified(&case);
    let [.., coater, _] = &plan.setups[..] else { panic!() };
    assert_eq!(coater.operations[0].description, "Anodise: Anodize black; mask through hole Ø20");
    let square_metres = std::f64::consts::PI * (80.0 * 30.0 + 2.0 * 800.0) * 1e-6;
    assert!((coater.cost() - (15.0 + 60.0 + 35.0 * square_metres * 10.0)).abs() < 0.01);
    assert_eq!(coater.subcontract_days, Some(5.0));

    case.material = "steel";
    assert_eq!(case.plan().unwrap().notes.unmade[0].cause, "`anodise` is not for steel");
}

#[test]
fn a_drill_s_time_follows_from_its_own_feed_and_the_machine_s_factor() {
    let own = "[[tools]]\nname = 'carbide drill'\nkind = 'drill'\ndiameter = 8.05\nlength = 40\nangle = 90\nnumber = 7\n\
               feeds = [{ rpm = 900, feed = 50 }, { material = 'steel', rpm = 2000, feed = 200 }]\n";
    let file = JOB_SHOP.replace("rpm = 12000\n", "rpm = 12000\nrun_factor = 1.5\n") + own;
    let mut case = Case { shop: Shop::read(file.as_bytes()).unwrap(), ..Case::as_found(&drilled(8.05)) };
    case.choices.pins.push(crate::Choice {
        tool: "carbide drill".into(),
        machine: "VMC3".into(),
        ..Default::default()
    });
    let plan = verified(&case);
    let (drilling, path) = (with_tool(&plan, "drill"), with_tool(&plan, "drill").path.unwrap());
    // Through 20, and the length of its point.
    assert_eq!((drilling.tool.number, path.rpm, path.feed), (Some(7), 2000.0, 200.0));
    assert!((path.cutting_minutes - 24.025 / 200.0).abs() < 1e-9);
    assert!((drilling.minutes - 1.5 * (path.cutting_minutes + path.air_minutes + 0.1)).abs() < 1e-9);
}

#[test]
fn a_thin_layer_takes_a_pass_over_all_of_its_face() {
    let mut case = Case { stock: Some(crate::SuppliedStock::Block([100.0, 60.0, 21.0])), ..Case::new(&block()) };
    case.choices.pins.push(crate::Choice { tool: "end mill Ø10".into(), ..Default::default() });
    for path in verified(&case).operations().filter_map(|operation| operation.path) {
        assert!((path.cut_length * path.step_over / 6000.0 - 1.0).abs() < 0.05, "{path:?}");
    }
}

#[test]
fn programming_is_paid_once_and_a_large_batch_is_sampled() {
    let [one, hundred] = [1, 100].map(|quantity| verified(&Case { quantity, ..Case::as_found(&pocketed(6.0)) }));
    let programming = |plan: &Plan| {
        let charge = plan.setups[1].charges.iter().find(|charge| charge.name == "programming").unwrap();
        charge.minutes / plan.setups[1].operations.len() as f64
    };
    assert_eq!([programming(&one), programming(&hundred)], [2.5, 2.5]);
    let inspection = |plan: &Plan| plan.operations().last().unwrap().minutes;
    assert!((inspection(&one) - 10.0 * inspection(&hundred)).abs() < 1e-9);
    // Both ends, and the pocket's mouth.
    let edges = 2.0 * 160.0 + 120.0 - 48.0 + 12.0 * std::f64::consts::PI;
    assert!(one.operations().any(|operation| operation.description == format!("Deburr {edges:.0} mm of edges")));
}
