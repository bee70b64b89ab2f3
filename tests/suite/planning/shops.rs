//! Shops as users edit and store them.

use serde_json::json;

use super::checker::{checked, operations};
use super::{has_warning, route};
use crate::support::{Desk, example, fixture, list};

/// The built-in shop with one change, and the line of that change.
fn edited(desk: &Desk, old: &str, new: &str) -> (&'static str, usize) {
    let text = Desk::new().text(&["shops", "show"]);
    let line = 1 + text[..text.find(old).unwrap()].matches('\n').count();
    (desk.write("shop.toml", text.replacen(old, new, 1)), line)
}

#[test]
fn shops_are_stored_by_name() {
    let (desk, part) = (Desk::new(), fixture("patterns"));
    let (file, _) = edited(&desk, "code = \"VMC3\"", "code = \"HAAS\"");
    let revision = desk.json(&["shops", "save", "north", file])["shop"]["revision"].as_str().unwrap().to_owned();
    assert!(route(&desk.json(&["plan", &part, "--shop", "north"]))[1].starts_with("HAAS"));
    assert!(route(&desk.json(&["plan", &part]))[1].starts_with("VMC3"));
    assert_eq!(list(&desk.json(&["shops", "list"])["shops"]).len(), 2);
    desk.text(&["shops", "save", "north", file, "--if-revision", &revision]);
    desk.refuses(&["shops", "save", "north", file, "--if-revision", &revision], "someone else has changed");
    desk.text(&["shops", "delete", "north"]);
    desk.refuses(&["plan", &part, "--shop", "north"], "there is no stored shop `north`");
}

#[test]
fn a_mistake_gets_its_line_and_its_cause() {
    let desk = Desk::new();
    for (old, new, cause) in [
        ("rpm = 12000", "rmp = 12000", "unknown field `rmp`"),
        ("kind = \"reamer\"", "kind = \"remer\"", "unknown variant `remer`"),
        ("rate = 70", "rate = -70", "a figure must be from 0"),
        ("axes = 5", "axes = 6", "`VMC5`: a mill has 3, 4 or 5 axes"),
        ("grades = [7, 9]", "grades = [9, 7]", "`drill and ream`: give two IT grades, the finer first"),
        ("material = \"steel\"", "material = \"wood\"", "no material has this name"),
        ("[rules]", "[rules]\nshank = 20", "`[[holders]]` take the place of"),
        ("format = 2", "format = 3", "this format is newer"),
        ("holds = [2, 320]", "holds = [320, 2]", "`vice`: give the least and the most that it holds"),
        ("kind = \"bar_feed\"", "kind = \"barfeed\"", "unknown variant `barfeed`"),
    ] {
        let (file, line) = edited(&desk, old, new);
        desk.refuses(&["shops", "save", "mine", file], &format!("line {line}: {cause}"));
    }
    let (file, _) = edited(
        &desk,
        "[1, 2, 3, 3],\n  [\"1/2\", 1, 3, 3],\n  [\"1/3\", \"1/3\"",
        "[1, 9, \"1/9\", 3],\n  [\"1/9\", 1, 3, 3],\n  [9, \"1/3\"",
    );
    desk.refuses(&["shops", "save", "mine", file], "the comparisons contradict each other");
}

#[test]
fn a_part_is_not_stood_on_end_under_a_low_spindle() {
    let desk = Desk::new();
    let (file, _) = edited(&desk, "travels = [1270, 760, 635]", "travels = [1270, 760, 100]");
    let plan = checked(&desk, &example("motor-mount"), &["--shop", file, "--down", "VMC5,WEDM,DRILL"]);
    assert_eq!(route(&plan), ["SAW", "VMC3 +Z", "BENCH", "QC"]);
    assert_eq!(list(&plan["unmade"]).len(), 2, "the two holes in its end");
    assert!(plan["unmade"][0]["cause"].as_str().unwrap().contains("X up, the stock is too tall"), "{}", plan["unmade"]);
}

#[test]
fn a_shop_may_rough_the_whole_part_first() {
    let desk = Desk::new();
    let (file, _) = edited(&desk, "rough_whole_part_first = false", "rough_whole_part_first = true");
    let plan = checked(&desk, &example("motor-mount"), &["--shop", file]);
    let roughs: Vec<_> = operations(&plan)
        .iter()
        .filter(|operation| operation["stage"] != 0)
        .map(|operation| operation["stage"] == 1)
        .collect();
    assert!(roughs.is_sorted_by_key(|rough| !rough) && roughs.contains(&true) && roughs.contains(&false));
}

#[test]
fn a_shop_may_leave_a_radius_in_sharp_corners() {
    let desk = Desk::new();
    let (file, _) = edited(&desk, "# sharp_corner_radius = 1", "sharp_corner_radius = 1");
    let plan = checked(&desk, &fixture("blind_steps"), &["--shop", file]);
    assert!(route(&plan).iter().all(|setup| !setup.contains("EDM")) && list(&plan["unmade"]).is_empty());
    assert!(has_warning(&plan, "sharp_corner", "are left with R1;"));
}

#[test]
fn imported_tools_are_planned_with() {
    let desk = Desk::new();
    let mill = json!({"description": "Rougher", "type": "flat end mill", "unit": "inches", "geometry": {"DC": 0.25, "LCF": 2}});
    let library =
        desk.write("crib.json", json!({"data": [mill, {"description": "Touch", "type": "probe"}]}).to_string());
    let import = ["shops", "import-tools", "default", library, "--replace"];
    let said = desk.text(&import);
    assert!(said.contains("a probe does not cut") && said.contains("Tools: 1 added, 1 left out, "), "{said}");
    assert!(desk.text(&["plan", &example("motor-mount")]).contains("Rougher"));

    let stored = desk.json(&["shops", "show"]);
    assert_eq!(desk.json(&import)["shop"], stored["shop"], "a second import changes nothing, not even the revision");
    desk.refuses(&[&import[..], &["--if-revision", "0"]].concat(), "someone else has changed");
    desk.refuses(&[&import[..], &["--material", "cheese"]].concat(), "the shop has no material `cheese`");
    desk.refuses(&["shops", "import-tools", "south", library], "there is no stored shop `south`");
    let large = desk.write("large.json", vec![b' '; 5 << 20]);
    desk.refuses(&["shops", "import-tools", "default", large], "large.json: the files come to more than the limit");
}

#[test]
fn a_freecad_library_brings_its_bits() {
    let desk = Desk::new();
    for folder in ["Bit", "Library"] {
        std::fs::create_dir(desk.path(folder)).unwrap();
    }
    let sizes = json!({"Diameter": "6.0000 mm", "CuttingEdgeHeight": "18.0000 mm"});
    desk.write("Bit/six.fctb", json!({"name": "Six", "shape": "ballend.fcstd", "parameter": sizes}).to_string());
    let places = json!([{"nr": 9, "path": "six.fctb"}, {"nr": 10, "path": "gone.fctb"}]);
    let library = desk.write("Library/crib.fctl", json!({"tools": places, "version": 1}).to_string());
    let reply = desk.json(&["shops", "import-tools", "default", library]);
    let outcomes: Vec<_> = list(&reply["tools"]).iter().map(|tool| &tool["outcome"]).collect();
    assert_eq!(outcomes, ["IMPORT_OUTCOME_ADDED", "IMPORT_OUTCOME_LEFT_OUT"]);
    let entry = "name = \"Six\"\nkind = \"ball_mill\"\ndiameter = 6\nlength = 18\nnumber = 9\n";
    assert!(desk.text(&["shops", "show"]).contains(entry));
}

#[test]
fn factors_are_fitted_to_a_plan_s_own_table() {
    let desk = Desk::new();
    desk.text(&["plan", &example("motor-mount"), "--route", "milling", "--down", "VMC5", "--csv", "plan.csv"]);
    let mut plan = csv::Reader::from_path(desk.path("plan.csv")).unwrap();
    let header = plan.headers().unwrap().clone();
    let minutes = header.iter().position(|name| name == "minutes_each").unwrap();
    let mut jobs = csv::Writer::from_path(desk.path("jobs.csv")).unwrap();
    jobs.write_record(header.iter().chain(["real_minutes_each"])).unwrap();
    for row in plan.records().map(Result::unwrap) {
        let real = row[minutes].parse().map(|planned: f64| (1.5 * planned).to_string()).unwrap_or_default();
        jobs.write_record(row.iter().chain([&*real])).unwrap();
    }
    jobs.flush().unwrap();

    let fit = ["shops", "fit", "default", "jobs.csv"];
    let reply = desk.json(&fit);
    let [saw, mill, ..] = list(&reply["machines"]) else { panic!("{reply}") };
    assert!(saw["code"] == "SAW" && saw["run"]["tooFewRows"] == true && saw["run"]["newFactor"] == 1.0, "{saw}");
    assert_eq!(mill["run"]["newFactor"], 1.5);
    assert!(!desk.text(&["shops", "show"]).contains("run_factor = 1.5"));
    assert!(desk.text(&[&fit[..], &["--save"]].concat()).contains("The new factors are saved."));
    assert_eq!(desk.json(&fit)["machines"][1]["run"]["oldFactor"], 1.5);
}
