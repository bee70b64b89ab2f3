//! The K-factor and the bend table that a plan's blank is developed with.

use std::f64::consts::PI;

use serde_json::Value;

use super::has_warning;
use crate::support::{Desk, assert_near, example, number};

/// The sensor bracket has 115 of straight wall, and two square bends of radius 3 in a thickness of 2.
#[track_caller]
fn check(desk: &Desk, flags: &[&str], k_factor: f64) -> Value {
    let plan = desk.json(&[&["plan", &example("sensor-bracket")], flags].concat());
    assert_near(number(&plan["stock"]["size"]["x"]), 115.0 + PI * (3.0 + 2.0 * k_factor), 1e-6);
    assert_near(number(&plan["bends"][0]["kFactor"]), k_factor, 1e-6);
    plan
}

#[test]
fn a_plan_takes_a_k_factor_or_a_table() {
    let desk = Desk::new();
    check(&desk, &[], 0.44);
    check(&desk, &["--k-factor", "0.7", "--k-convention", "din"], 0.35);
    assert!(has_warning(&check(&desk, &["--k-factor", "0.7"], 0.7), "assumption", "it looks like DIN's k"));
    check(&desk, &["--bend-table", desk.write("din.csv", "t,r,angle,k (DIN)\n2,3,90,0.6\n")], 0.3);
    let lacking = check(&desk, &["--bend-table", desk.write("thin.csv", "t,r,angle,k\n1,3,90,0.3\n")], 0.44);
    assert!(has_warning(&lacking, "assumption", "no row for thickness 2.000"));
    desk.refuses(&["plan", &example("sensor-bracket"), "--k-factor", "44"], "between 0 and 1");
}

#[test]
fn a_shop_and_its_materials_have_their_own() {
    let desk = Desk::new();
    let shop = desk.text(&["shops", "show"]).replace("price = 60\n", "price = 60\nbending = { k_factor = 0.48 }\n");
    let with_table = |row: &str| format!("{shop}\n[bending]\ntable = '''\nt,r,angle,k\n{row}\n'''\n");
    let file = desk.write("shop.toml", with_table("2,3,90,0.38"));
    check(&desk, &["--shop", file], 0.38);
    check(&desk, &["--shop", file, "--material", "Ti-6Al-4V"], 0.48);
    check(&desk, &["--shop", file, "--k-factor", "0.3"], 0.3);
    let file = desk.write("shop.toml", with_table("2,3,90,x"));
    desk.refuses(&["shops", "save", "mine", file], "the bend table: line 2: the k `x` is not a number");
}

#[test]
fn an_approved_plan_hands_its_figures_on_in_its_own_material() {
    let desk = Desk::new();
    check(&desk, &["--k-factor", "0.33", "--approve"], 0.33);
    assert!(has_warning(&check(&desk, &["--reuse"], 0.33), "assumption", "as in the approved plan, with K = 0.33"));
    check(&desk, &["--reuse", "--k-factor", "0.4"], 0.4);
    assert!(has_warning(&check(&desk, &["--reuse", "--material", "5052"], 0.44), "assumption", "not taken over"));
}

#[test]
fn a_blank_for_a_shop_says_when_its_material_is_only_the_default() {
    let (desk, file) = (Desk::new(), crate::support::example("sensor-bracket"));
    let shop = sidecad_planning::shop::JOB_SHOP.replacen("[[materials]]", "[[materials]]\nbending.k_factor = 0.3", 1);
    desk.text(&["shops", "save", "own", desk.write("own.toml", shop)]);
    desk.text(&["annotate", &file, "material: unobtainium"]);
    assert!(desk.json(&["unfold", &file, "--shop", "own"])["diagnostics"].to_string().contains("unobtainium"));
}
