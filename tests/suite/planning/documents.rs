//! The routing sheet, and the files that `plan` writes.

use super::checker::operations;
use crate::support::{Desk, example, list, number};

#[test]
fn documents_hold_the_whole_plan_and_keep_names_as_text() {
    let (desk, file) = (Desk::new(), example("motor-mount"));
    let named = ["plan", &file, "--part-number", "=1+1 <b>\"x\"", "--revision", "C", "--down", "VMC5"];
    let plan = desk.json(&[&named[..], &["--csv", "plan.csv", "--html", "plan.html", "--dot", "plan.dot"]].concat());
    let read = |name| std::fs::read_to_string(desk.path(name)).unwrap();

    let rows: Vec<_> = csv::Reader::from_reader(read("plan.csv").as_bytes()).records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), operations(&plan).len());
    assert_eq!(rows[1].iter().take(6).collect::<Vec<_>>(), ["'=1+1 <b>\"x\"", "C", "2", "VMC3", "Z-", "20"]);
    let cost: f64 = rows.iter().map(|row| row[11].parse::<f64>().unwrap()).sum();
    assert!((cost + number(&plan["materialCost"]) - number(&plan["cost"])).abs() < 0.2);

    let page = read("plan.html");
    assert!(page.contains("=1+1 &lt;b&gt;") && !page.contains("<b>\"x"));
    assert_eq!(page.matches("data:image/png;base64,iVBOR").count(), 3);

    assert_eq!(read("plan.dot").matches(" -> ").count(), list(&plan["precedences"]).len());

    let sheet = desk.text(&[&named[..], &["--why"]].concat());
    for words in [
        "revision C: 1 off, from steel block 144 × 84 × 24 mm",
        "Drill 4 × through hole Ø4.5 × 16",
        "`drill` scores",
        "Verified: cut from its stock",
        "No other order of these operations costs less",
    ] {
        assert!(sheet.contains(words), "no {words:?} in {sheet}");
    }
}
