use sidecad_base::cancel::Cancel;
use sidecad_brep::geometry::Frame;
use sidecad_brep::model::{Fineness, mesh};

use super::Heading;
use super::ledger::Ledger;
use crate::plan::{Operation, Plan, Setup, Unmade, WarningKind};
use crate::testing::{Case, pocketed, shaft};
use crate::wording::capitalised;

/// Without its pictures' data, in which any letters may turn up.
fn traveller(case: &Case, plan: &Plan) -> String {
    let cancel = Cancel::default();
    let mesh = mesh(&case.body, Fineness::PROBE, &cancel).unwrap();
    let html = super::traveller(&Heading::default(), plan, (&case.body, &mesh), &Frame::WORLD, &cancel).unwrap();
    html.split('"').filter(|piece| !piece.starts_with("data:")).collect()
}

#[test]
fn the_traveller_names_the_stock_as_it_is_ordered_and_cut() {
    let case = Case::new(&shaft(60.0));
    let plan = case.plan().unwrap();
    assert!(traveller(&case, &plan).contains(&format!("<dd>{}<", plan.stock.title())));
}

#[test]
fn only_the_estimator_reads_what_sharp_corners_and_edm_cost() {
    for (sharp_corners, kind) in [(false, WarningKind::SharpCorner), (true, WarningKind::Edm)] {
        let mut case = Case::new(&pocketed(0.0));
        case.choices.keeps_sharp_corners = sharp_corners;
        let plan = case.plan().unwrap();
        let mut priced = plan.notes.warnings.iter().filter(|warning| warning.message.contains(&plan.currency));
        let warning = priced.find(|warning| warning.kind == kind).unwrap();
        let sheets = traveller(&case, &plan);
        assert!(sheets.contains(&capitalised(warning.for_the_floor())) && !sheets.contains(&plan.currency), "{sheets}");
        assert!(super::estimate(&Heading::default(), &plan).contains(&capitalised(&warning.message)));
    }
}

#[test]
fn any_number_of_remarks_are_all_said_with_a_few_pictures() {
    let case = Case::new(&shaft(60.0));
    let mut plan = case.plan().unwrap();
    let faces = plan.operations().flat_map(|operation| operation.faces.clone()).collect::<Vec<_>>();
    let unmade =
        |lump: u32| Unmade { cause: format!("Lump {}.", lump % 40), faces: faces.clone(), ..Unmade::default() };
    (plan.notes.unmade, plan.notes.warnings) = ((0..80).map(unmade).collect(), Vec::new());
    let sheets = traveller(&case, &plan);
    assert_eq!([sheets.matches("Lump ").count(), sheets.matches("that are meant").count()], [40, 12]);
}

#[test]
fn fractions_of_a_cent_add_up_and_move_no_cost_by_a_whole_one() {
    let mut plan = Case::new(&shaft(60.0)).plan().unwrap();
    let operations = [0.004, 0.004, 0.0, 0.0045, 2.5].map(|cost| Operation { cost, ..Operation::default() });
    (plan.material_cost, plan.setups) = (1.004, vec![Setup { operations: operations.into(), ..Setup::default() }]);
    let ledger = Ledger::of(&plan);
    let costs = Vec::from_iter(ledger.setups[0].operations.iter().map(ToString::to_string));
    assert_eq!(costs[2..], ["0.00", "0.01", "2.50"]);
    assert_eq!(ledger.total.to_string(), "3.52");
    assert_eq!(ledger.material + ledger.setting + ledger.running, ledger.total);
    for quantity in 1..50 {
        let each = ledger.each(quantity);
        assert_eq!(each.material + each.setting + each.running, each.total);
    }
}

#[test]
fn the_table_ends_with_what_is_not_made_and_has_no_formulas() {
    let mut plan = Case::new(&shaft(60.0)).plan().unwrap();
    plan.notes.cannot("no paint".into());
    let table = super::csv(&Heading { part_number: "=1".into(), ..Heading::default() }, &plan);
    assert_eq!(table.lines().count(), 1 + plan.operations().count() + 2);
    assert_eq!(table.lines().last(), Some("'=1,,,,,,NOT MADE: no paint,,,,,,,,,,,"));
    assert!(table.contains(",Z+,") && !table.contains(",+Z,"), "{table}");
    (plan.notes.unmade, plan.simulation.is_sound) = (Vec::new(), false);
    let table = super::csv(&Heading::default(), &plan);
    assert!(table.lines().last().is_some_and(|row| row.contains("CHECK: Not verified")), "{table}");
}
