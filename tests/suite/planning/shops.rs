//! Shops as users edit and store them.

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
    let plan = checked(&desk, &example("motor-mount"), &["--shop", file, "--down", "VMC5,WEDM"]);
    assert_eq!(route(&plan), ["SAW", "VMC3 -Z", "VMC3 +Z", "BENCH", "QC"]);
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
    let (file, _) = edited(&desk, "sharp_corner_radius = 0", "sharp_corner_radius = 1");
    let plan = checked(&desk, &fixture("blind_steps"), &["--shop", file]);
    assert!(route(&plan).iter().all(|setup| !setup.contains("EDM")) && list(&plan["unmade"]).is_empty());
    assert!(has_warning(&plan, "sharp_corner", "a radius of 1"));
}
