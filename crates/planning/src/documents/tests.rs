use sidecad_base::cancel::Cancel;
use sidecad_brep::model::{Fineness, mesh};
use sidecad_features::Kind;

use super::Heading;
use crate::testing::{Case, shaft};

#[test]
fn the_traveller_gives_a_bar_by_its_diameter_and_length() {
    let case = Case::new(&shaft(60.0));
    let cancel = Cancel::default();
    let mesh = mesh(&case.body, Fineness::PROBE, &cancel).unwrap();
    let frame = case.feature(&Kind::OuterDiameter).frame;
    let html = super::traveller(&Heading::default(), &case.plan().unwrap(), (&case.body, &mesh), &frame, &cancel);
    let html = html.unwrap();
    assert!(html.contains("<dd>bar") && html.contains("Ø35 × 84"));
}

#[test]
fn the_table_ends_with_what_is_not_made_and_has_no_formulas() {
    let mut plan = Case::new(&shaft(60.0)).plan().unwrap();
    plan.notes.cannot("no paint".into());
    let table = super::csv(&Heading { part_number: "=1".into(), ..Heading::default() }, &plan);
    assert_eq!(table.lines().count(), 1 + plan.operations().count() + 1);
    assert_eq!(table.lines().last(), Some("'=1,,,,,,NOT MADE: no paint,,,,,,"));
    assert!(table.contains(",Z+,") && !table.contains(",+Z,"), "{table}");
    (plan.notes.unmade, plan.simulation.is_sound) = (Vec::new(), false);
    let table = super::csv(&Heading::default(), &plan);
    assert!(table.lines().last().is_some_and(|row| row.contains("CHECK: Not verified")), "{table}");
}
