//! Sheet-metal features and flat patterns, against the sizes in tests/fixtures/sheet.py.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, PI};

use serde_json::{Value, json};
use sidecad_builder::{Outline, Part};

use crate::support::{Desk, ask, assert_near, check, feature, fixture, list, number};

fn run(command: &str, name: &str, flags: &[&str]) -> Value {
    Desk::new().json(&[&[command, &fixture(name)], flags].concat())
}

#[track_caller]
fn assert_warns_only_of(flat: &Value, expected: &[&str]) {
    let said: Vec<_> = list(&flat["diagnostics"]).iter().map(|warning| warning["message"].as_str().unwrap()).collect();
    let is_expected = said.iter().zip(expected).all(|(message, words)| message.contains(words));
    assert!(said.len() == expected.len() && is_expected, "{said:?}");
}

#[test]
fn a_bracket_is_a_tree_on_its_web() {
    let reply = run("features", "bracket", &[]);
    check(
        &reply,
        &[
            "web thickness=1.5",
            "attachment_flange angle=60 bend_radius=3 length=27.6 width=80",
            "stiffening_flange angle=90 bend_radius=2 length=23.5 width=80",
            "lip angle=90 length=9.5",
            "bend angle=90 radius=2",
            "bend angle=90 radius=2",
            "bend angle=60 radius=3",
            "cutout/rectangular length=30 width=20 corner_radius=3",
            "stringer_cutout width=14",
            "bend_relief width=3",
            "corner radius=6",
            "corner radius=6",
            "attachment_hole diameter=4.1",
            "attachment_hole diameter=5",
            "tooling_hole diameter=6.35",
            "countersink_hole diameter=4 countersink_diameter=6",
        ],
    );
    let (web, lip) = (feature(&reply, "web", "thickness", 1.5), feature(&reply, "lip", "length", 9.5));
    let (open, upright) =
        (feature(&reply, "attachment_flange", "angle", 60.0), feature(&reply, "stiffening_flange", "angle", 90.0));
    let hole = feature(&reply, "attachment_hole", "diameter", 5.0);
    assert_eq!(
        [open, upright, lip, hole].map(|child| &child["parent"]),
        [web, web, upright, open].map(|parent| &parent["id"])
    );
    assert_eq!(list(&reply["features"]).iter().filter(|feature| feature["parent"] == "").count(), 1);
    assert_eq!(
        [web, open, lip].map(|feature| &feature["category"]),
        ["CATEGORY_BASE", "CATEGORY_CONTACT", "CATEGORY_REFINEMENT"]
    );
    assert_eq!(
        [&open["traits"], &lip["traits"]],
        [&json!(["planar", "open", "immediate", "single"]), &json!(["planar", "perpendicular", "return", "single"])]
    );
    feature(&run("features", "bracket", &["--tooling-diameter", "4.1"]), "tooling_hole", "diameter", 4.1);
}

#[test]
fn hems_joggles_and_odd_bends() {
    let hemmed = [
        "web",
        "hem angle=180",
        "joggle depth=1.4",
        "deformed_web",
        "bend angle=90",
        "stiffening_flange",
        "cutout/free width=6",
    ];
    check(&run("features", "hemmed", &[]), &hemmed);
    check(
        &run("features", "twin", &[]),
        &["web", "twin_joggle depth=1.4", "deformed_web", "bend", "stiffening_flange length=18"],
    );
    check(
        &run("features", "sharp", &[]),
        &["web thickness=2", "bend radius=0 angle=90", "stiffening_flange length=22"],
    );
    check(&run("features", "conical", &[]), &["web thickness=1", "bend/conical", "stiffening_flange"]);
    let curved = run("features", "curved_flange", &[]);
    check(&curved, &["web", "bend/curved radius=2 angle=90", "stiffening_flange length=18"]);
    assert_eq!(feature(&curved, "stiffening_flange", "angle", 90.0)["traits"][0], "curved");
}

#[test]
fn pressed_forms() {
    let forms = [
        "lightening_hole diameter=31.51",
        "lightening_cutout",
        "bead length=60 width=10",
        "emboss/circular diameter=30",
        "louver height=4",
        "bridge width=7",
    ];
    check(
        &run("features", "formed", &[]),
        &[&forms[..], &["web", "bend", "stiffening_flange", "attachment_hole diameter=4"]].concat(),
    );
    let flat = run("unfold", "formed", &[]);
    assert_eq!((list(&flat["undevelopedFeatures"]).len(), &flat["pierceCount"]), (6, &1.into()));
    assert_eq!(flat["whole"], false);
    assert_eq!(list(&run("unfold", "curved_flange", &[])["undevelopedFeatures"]).len(), 2);
}

#[test]
fn the_shape_decides_unless_the_caller_does() {
    let class = |name, flags| run("features", name, flags)["bodies"][0]["partClass"].clone();
    assert_eq!([class("thin_plate", &[]), class("thick_plate", &["--as", "sheet"])], ["PART_CLASS_SHEET"; 2]);
    assert_eq!([class("thick_plate", &[]), class("thin_plate", &["--as", "machined"])], ["PART_CLASS_PRISMATIC"; 2]);
    let reply = run("features", "pockets", &["--as", "sheet"]);
    assert!(
        list(&reply["features"]).is_empty()
            && reply["diagnostics"][0]["message"].as_str().unwrap().contains("more than one thickness")
    );
    Desk::new().refuses(&["unfold", &fixture("curved")], "6 bodies");
}

#[test]
fn flat_lengths_follow_the_bend_allowance_formula() {
    for k in [0.33, 0.5] {
        let length = |name| number(&run("unfold", name, &["--k-factor", &k.to_string()])["blankSize"]["x"]);
        assert_near(length("bracket"), 151.0 + PI * (2.0 + 1.5 * k) + FRAC_PI_3 * (3.0 + 1.5 * k), 1e-8);
        assert_near(length("hemmed"), 123.0 + PI * (0.5 + k) + FRAC_PI_3 * (1.0 + k) + FRAC_PI_2 * (2.0 + k), 1e-8);
        assert_near(length("sharp"), 60.0 + FRAC_PI_2 * 2.0 * k, 1e-8);
    }
}

#[test]
fn the_flat_has_the_solid_s_volume() {
    // The bracket's tab runs on beside a bend with no gap.
    let bracket: &[&str] = &["a slit of no width", "to machine: 1 countersink"];
    let parts = [
        ("twin", &[][..]),
        ("conical", &[]),
        ("sharp", &[]),
        ("bracket-nurbs", bracket),
        ("bracket-split", bracket),
        ("hemmed", &["to machine: 1 chamfer"]),
    ];
    for (name, warnings) in parts {
        let flat = run("unfold", name, &["--k-factor", "0.5"]);
        assert_near(
            number(&flat["area"]) * number(&flat["thickness"]),
            number(&run("inspect", name, &[])["bodies"][0]["volume"]),
            5e-4,
        );
        assert_eq!(flat["whole"], true, "{name}");
        assert_warns_only_of(&flat, warnings);
    }
}

#[test]
fn the_drawings_keep_arcs_and_cut_a_countersink_at_its_bore() {
    let desk = Desk::new();
    assert!(
        desk.text(&["unfold", &fixture("bracket"), "--dxf", "flat.dxf", "--svg", "flat.svg"]).contains("Pierces  6")
    );
    let dxf = std::fs::read_to_string(desk.path("flat.dxf")).unwrap();
    let mut radii: Vec<_> = dxf
        .split("CIRCLE")
        .skip(1)
        .map(|circle| circle.split(" 40\n").nth(1).unwrap().lines().next().unwrap())
        .collect();
    radii.sort_unstable();
    assert_eq!((radii, dxf.matches("\nPOLYLINE\n").count()), (vec!["2", "2.05", "2.5", "3", "3.175"], 2));
    assert!(std::fs::read_to_string(desk.path("flat.svg")).unwrap().contains("A6 6 0 0 "));
    assert_near(number(&run("unfold", "thin_plate", &[])["cutLength"]), 280.0 + 18.0 * PI, 1e-9);
}

#[test]
fn a_part_that_only_looks_like_a_sheet_gets_no_silent_pattern() {
    let desk = Desk::new();
    desk.refuses(&["unfold", &fixture("tube")], "closed tube");
    desk.refuses(&["unfold", &fixture("shaft")], "not sheet metal");
    let tube = run("plan", "square_tube", &[]);
    assert_eq!([&tube["stock"]["form"], &tube["setups"][0]["workCentre"]], ["hollow_section", "SAW"]);
    let laser = list(&tube["routes"]).iter().find(|route| route["process"] == "laser").unwrap();
    assert!(laser["objection"].as_str().unwrap().contains("closed tube"));
    assert!(run("unfold", "pockets", &[])["diagnostics"].to_string().contains("leaves to machine: 7 pockets"));
    let hemmed = run("unfold", "hemmed", &["--k-factor", "0.05"]);
    assert_eq!(hemmed["whole"], true);
    assert_warns_only_of(&hemmed, &["to machine: 1 chamfer", "0.05 is unusual"]);
}

#[test]
fn rolled_shells_are_developed_at_their_neutral_layer() {
    let tube = run("unfold", "slit_tube", &["--k-factor", "0.5"]);
    assert_near(number(&tube["blankSize"]["x"]), 24.0 * 358_f64.to_radians(), 1e-8);
    assert_eq!((&tube["pierceCount"], &tube["machining"][0]["kind"]), (&2.into(), &"slanted_hole".into()));
    // The middle layer is 50 long at a mean radius of 46.25, and each bevel adds 0.75 to that length.
    let cone = run("unfold", "rolled_cone", &["--k-factor", "0.5"]);
    assert_near(number(&cone["area"]), 51.5 * 46.25 * 357_f64.to_radians(), 1e-4);
    assert_near(number(&cone["thickness"]), 2.0, 1e-8);
}

#[test]
fn a_flange_with_no_relief_is_slit_free_and_its_chamfers_are_said() {
    let flat = run("unfold", "no_relief", &["--k-factor", "0.5"]);
    // The cut runs to the tab's root and back on both of its sides.
    let tab = 12.0 + 3.0 * FRAC_PI_2;
    assert_near(number(&flat["cutLength"]), 320.0 + 2.0 * (20.0 + tab), 1e-4);
    assert_near(number(&flat["area"]), 70.0 * 90.0 - 30.0 * (20.0 - tab), 1e-4);
    let said = flat["diagnostics"].to_string();
    assert!(said.contains("a slit of no width") && said.contains("leaves to machine: 2 chamfers"), "{said}");
    let plan = run("plan", "no_relief", &[]);
    assert!(list(&plan["unmade"]).is_empty() && plan["setups"].to_string().contains("Grind 2 chamfers by hand"));
}

#[test]
fn a_tapped_hole_is_not_cut_at_its_major_diameter() {
    let (desk, part) = (Desk::new(), fixture("thin_plate"));
    let features = desk.json(&["features", &part]);
    let hole = feature(&features, "attachment_hole", "diameter", 8.0)["id"].as_str().unwrap();
    desk.text(&["annotate", &part, "--feature", hole, "M8"]);
    let flat = desk.json(&["unfold", &part]);
    assert_eq!((&flat["pierceCount"], &flat["machining"][0]["kind"]), (&1.into(), &"tapped_hole".into()));
    // The outline alone is 280 + 10π long.
    assert!(desk.text(&["plan", &part]).contains("Cut the blank: 311 mm, 1 pierce"));
    // Ø8 is the tap drill of M9x1, and so is cut.
    desk.text(&["annotate", &part, "--feature", hole, "M9x1"]);
    assert_eq!(desk.json(&["unfold", &part])["pierceCount"], 2);
}

#[test]
fn a_hole_at_a_minor_diameter_may_be_a_thread_in_a_sheet_too() {
    let mut part = Part::block(100.0, 60.0, 3.0);
    for (x, diameter) in [(20.0, 4.917), (50.0, 4.2)] {
        part.pierce(part.top(), &Outline::circle([x, 30.0], diameter), part.bottom());
    }
    let warnings = ask("plan", part.step())["warnings"].to_string();
    assert!(warnings.contains("Ø4.917 is the minor diameter of M6") && !warnings.contains("Ø4.2"), "{warnings}");
}

#[test]
fn an_overlap_is_reported() {
    let flat = run("unfold", "overlapping", &[]);
    assert!(
        !list(&flat["overlaps"]).is_empty() && flat["diagnostics"][0]["message"].as_str().unwrap().contains("overlaps")
    );
}

#[test]
fn a_bend_table_is_read_as_people_save_it() {
    let (desk, part) = (Desk::new(), fixture("bracket"));
    let tables = [
        "thickness,radius,angle,deduction\n1.5,2,90,2.8\n",
        "\u{feff}Press 2\r\n\r\nAngle (deg);Thickness [mm];Inside radius;Bend allowance\r\n90°;1,5;2 mm;4,2\r\n;;;\r\n",
        "t\tr\tangle\tK-factor\n1.5\t2\t45\t0.3492021\n1.5\t2\t135\t0.5492021\n",
        "```csv\nt,r,angle,BA\nmm,cm,°,[mm]\n１．５,0.2,90,4.2\n```\n",
        "t,r,angle,K,BA,BD\n1.5,2,90,0.45,4.2,2.8\n",
        "Units,inch\nt,r,angle,die,K,BA\n0.05905511811,0.07874015748,90,12,0.45,0.16535433071\n",
    ];
    for table in tables {
        let flat = desk.json(&["unfold", &part, "--bend-table", desk.write("table.csv", table)]);
        let allowance = |angle: f64| {
            number(
                &list(&flat["bends"]).iter().find(|bend| (number(&bend["angle"]) - angle).abs() < 0.01).unwrap()["allowance"],
            )
        };
        assert_near(allowance(90.0), 4.2, 1e-6);
        assert_near(allowance(60.0), FRAC_PI_3 * (3.0 + 0.44 * 1.5), 1e-6);
        assert!(
            flat["diagnostics"][0]["message"].as_str().unwrap().contains("no row for thickness 1.500 and radius 3.000")
        );
    }
    let refused =
        |table: &str, cause| desk.refuses(&["unfold", &part, "--bend-table", desk.write("table.csv", table)], cause);
    refused("thickness,radius,angle,deduction\n1.5,2,90,x\n", "line 2: the deduction `x` is not a number");
    refused("thickness,radius,angle,deduction\n1,5,2,90,2,8\n", "decimal comma");
    refused("thickness,radius,angle,allowance\n1.5,2,90,42\n", "outside the sheet");
    refused("t,r,angle,k\n# Press 2\n#1,1,90,0.4\n#DIV/0!,2,90,0.4\n2,2,90,0.4\n", "`#DIV/0!` is not a number");
    refused("t,r,angle,K,BA\n1.5,2,90,0.33,4.2\n", "line 2: its figures disagree");
    refused("t,r,angle,deduction,notes\n1.5,2,90,2,8\n", "line 2: `2,8` may be one figure with a decimal comma");
    refused("t,r,angle,deduction,die\n1.5,2,90,2,8\n", "line 2: `2,8` may be one figure with a decimal comma");
    refused("t,r,angle,K,BA\n1.5,2,90,NaN,4.2\n", "line 2: the k `NaN` is not a number");
    refused("Inch dies\nt,r,angle,K\n0.06,0.08,90,0.4\n", "line 1: the unit of length is not clear");
    refused("a,b\n", "no row has the headings");
    desk.refuses(&["unfold", &part, "--k-factor", "44"], "between 0 and 1");
}

#[test]
fn a_bend_table_may_be_in_another_convention() {
    let (desk, part) = (Desk::new(), fixture("bracket"));
    let unfold = |flags: &[&str]| desk.json(&[&["unfold", &part], flags].concat());
    let length = |flags: &[&str]| number(&unfold(flags)["blankSize"]["x"]);
    let expected = length(&["--k-factor", "0.4"]);
    assert_near(length(&["--k-factor", "0.8", "--k-convention", "DIN"]), expected, 1e-9);
    assert!(unfold(&["--k-factor", "0.8"])["diagnostics"].to_string().contains("it looks like DIN's k"));
    // At K = 0.4 the bend of 60° takes π/3 × 3.6, and one of 120° would have setbacks of 4.5 × tan 60°.
    let table = desk.write("table.csv", "t,r,angle,bd\n1.5,2,90,2.91593\n1.5,3,120,1.42624\n1.5,3,60,8.04863\n");
    assert_near(length(&["--bend-table", table, "--bend-angles", "opening", "--deductions", "sharp"]), expected, 1e-6);
    desk.refuses(&["unfold", &part, "--bend-table", table], "it looks like an opening angle");
}

#[test]
fn a_long_curve_is_rolled() {
    // A quarter of a ring of R200 × 2.
    let ring = Outline::with_arcs(&[[200.0, 0.0, 0.0], [202.0, 0.0, 90.0], [0.0, 202.0, 0.0], [0.0, 200.0, -90.0]]);
    let desk = Desk::new();
    let plan = desk.text(&["plan", desk.write("guard.step", Part::extruded(&ring, 150.0).step())]);
    assert!(plan.contains("Roll 90° at R200, 150 wide") && plan.contains("Verified"), "{plan}");
}
