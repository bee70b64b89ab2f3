//! The routing sheet, and the files that `plan` writes.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::checker::operations;
use super::shop_without_catalogue;
use crate::support::{Desk, example, list, number};

const PAPERS: [&str; 6] = ["--csv", "plan.csv", "--html", "sheets.html", "--estimate", "estimate.html"];

/// A plan, whose papers then lie on the desk.
fn planned(desk: &Desk, part: &str, flags: &[&str]) -> Value {
    desk.json(&[&["plan", &example(part)], flags, &PAPERS].concat())
}

fn read(desk: &Desk, name: &str) -> String {
    std::fs::read_to_string(desk.path(name)).unwrap()
}

fn rows(desk: &Desk) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(desk.path("plan.csv")).unwrap().deserialize().map(Result::unwrap).collect()
}

/// What a reader sees of some HTML, with one space between words.
fn words(html: &str) -> String {
    let body = html.rsplit("</style>").next().unwrap();
    let texts = body.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    Vec::from_iter(texts.flat_map(str::split_whitespace)).join(" ").replace("&#x27;", "'").replace("&#39;", "'")
}

fn cents(figure: &str) -> i64 {
    figure.trim().replace('.', "").parse().unwrap_or_else(|_| panic!("`{figure}` is no sum of money"))
}

/// Of the figures in the cells of a class.
fn sum_of(html: &str, class: &str) -> i64 {
    html.split(&format!("class=\"figure {class}\">")).skip(1).map(|rest| cents(rest.split('<').next().unwrap())).sum()
}

/// The motor mount in a named alloy, anodised, with a fit and two threads.
fn annotations(desk: &Desk) -> &'static str {
    let notes = json!([
        {"material": "EN AW-6082", "coating": "anodise"},
        {"feature": "counterbore_hole-0-891", "fit": "H7"},
        {"feature": "blind_hole-0-1389", "thread": "M6"},
        {"feature": "blind_hole-0-1414", "thread": "M6"},
    ]);
    desk.write("notes.json", notes.to_string())
}

#[test]
fn the_estimate_and_the_table_add_up_to_the_plan_s_cost() {
    let desk = Desk::new();
    let cases: [(&str, &[&str]); 4] = [
        ("motor-mount", &["-n", "7", "--annotations", annotations(&desk)]),
        ("drive-shaft", &["-n", "13"]),
        ("drive-shaft", &["--edit", "op=30,remove", "--edit", "after=20,add=Wash,minutes=0.37,cost=1.111"]),
        ("sensor-bracket", &["-n", "333"]),
    ];
    for (part, flags) in cases {
        let plan = planned(&desk, part, flags);
        let total = cents(&format!("{:.2}", number(&plan["cost"])));

        let sheet = read(&desk, "estimate.html");
        assert_eq!([sum_of(&sheet, "item"), sum_of(&sheet, "total")], [total; 2], "{part}");
        assert_eq!(sum_of(&sheet, "each"), sum_of(&sheet, "total-each"), "{part}");
        let setups = Vec::from_iter(sheet.split("<h2>Set-up ").skip(1));
        assert_eq!(setups.len(), list(&plan["setups"]).len());
        assert!(setups.iter().all(|setup| sum_of(setup, "item") == sum_of(setup, "subtotal")), "{part}");
        let said = words(&sheet);
        assert!(said.find(plan["verdict"].as_str().unwrap()).unwrap() < said.find("Price").unwrap());
        assert!(list(&plan["routes"]).iter().all(|route| said.contains(route["stock"].as_str().unwrap())));

        let rows = Vec::from_iter(rows(&desk).into_iter().filter(|row| !row["cost"].is_empty()));
        assert_eq!(rows.len(), operations(&plan).len() + 1);
        assert_eq!(rows.iter().map(|row| cents(&row["cost"])).sum::<i64>(), total, "{part}");
        for row in &rows {
            let parts = ["setup_cost", "run_cost", "material_cost"].map(|column| cents(&row[column]));
            assert_eq!(parts.iter().sum::<i64>(), cents(&row["cost"]));
        }
    }
}

#[test]
fn each_machining_set_up_has_a_page_to_work_from() {
    let desk = Desk::new();
    let plan = planned(&desk, "motor-mount", &["--down", "VMC5", "--annotations", annotations(&desk)]);
    let html = read(&desk, "sheets.html");
    let pages = Vec::from_iter(html.split("<section class=\"own-page\">").skip(1));
    let setups = Vec::from_iter(list(&plan["setups"]).iter().filter(|setup| setup["side"] != ""));
    assert!(pages.len() == setups.len() && pages.len() > 1);
    for (page, setup) in pages.iter().zip(setups) {
        let said = words(page);
        let has = |value: &Value| value.as_str().is_some_and(|text| !text.is_empty() && said.contains(text));
        assert!([&plan["partNumber"], &plan["givenMaterial"], &plan["stock"]["title"]].into_iter().all(has), "{said}");
        assert!(["machine", "fixture", "holding", "workZeroWords"].iter().all(|&field| has(&setup[field])), "{said}");
        assert!(page.contains("data:image/png;base64,iVBOR"));
        for operation in list(&setup["operations"]) {
            let [rpm, feed] = ["rpm", "feed"].map(|field| number(&operation["path"][field]).round());
            let [tool, holder] = ["tool", "holder"].map(|field| operation[field].as_str().unwrap());
            assert!(said.contains(&format!("{tool} {rpm} {feed}")), "{operation} in {said}");
            assert!(said.contains(&format!("{tool} {holder} ")), "{operation} in {said}");
            assert!(operation["inspect"] == "" || has(&operation["inspect"]));
        }
    }
    let checks = operations(&plan).iter().filter(|operation| operation["inspect"] != "").count();
    assert!(checks >= 2 && html.matches("alt=\"The faces to inspect").count() == checks);
    assert!(words(&html).contains("Subcontracted: allow"));
}

#[test]
fn the_set_up_sheets_mark_edits_and_have_no_prices_or_face_numbers() {
    let desk = Desk::new();
    let whole = planned(&desk, "motor-mount", &[]);
    let drilling = operations(&whole).into_iter().find(|operation| operation["step"] == "drill").unwrap();
    let removal = format!("op={},remove", drilling["number"]);
    let plan = planned(&desk, "motor-mount", &["--edit", &removal, "--edit", "after=10,add=Wash,cost=1234.56"]);
    let html = read(&desk, "sheets.html");
    let said = words(&html);
    for wanted in ["INCOMPLETE", "Wash planner's edit", "Taken out of the route: drill"] {
        assert!(said.contains(wanted), "no {wanted:?} in {said}");
    }
    let not_made = html.split("<section").find(|section| section.contains("<h2>Not made")).unwrap();
    assert!(not_made.contains("data:image/png"));
    let total = format!("{:.2}", number(&plan["cost"]));
    let ids = operations(&whole).into_iter().flat_map(|it| list(&it["featureIds"])).map(|id| id.as_str().unwrap());
    for unwanted in ["EUR", "price", "cost", "1234", &total, "#"].into_iter().chain(ids) {
        assert!(!said.contains(unwanted), "{unwanted:?} in {said}");
    }
}

#[test]
fn a_table_says_which_factors_it_was_planned_with() {
    let desk = Desk::new();
    // Machined all over, the part has the three set-ups on the mill that it takes to fit a factor.
    let usual = read(&desk, shop_without_catalogue(&desk));
    let slow = usual.replace("code = \"VMC3\"\n", "code = \"VMC3\"\nrun_factor = 2\nsetup_factor = 1.25\n");
    planned(&desk, "motor-mount", &["--shop", desk.write("slow.toml", slow), "--down", "VMC5,DRILL"]);
    let table = read(&desk, "plan.csv");
    let mut lines = table.lines();
    let mut jobs = format!("{},real_minutes_each,real_setup_minutes\n", lines.next().unwrap());
    for (line, row) in lines.zip(rows(&desk)) {
        jobs += &format!("{line},{},{}\n", row["minutes_each"], row["setup_minutes"]);
    }
    // The jobs took as long as the slow shop planned, so the usual one learns its factors.
    let reply = desk.json(&["shops", "fit", "default", desk.write("jobs.csv", jobs)]);
    let mill = list(&reply["machines"]).iter().find(|machine| machine["code"] == "VMC3").unwrap();
    assert_eq!([&mill["run"]["newFactor"], &mill["setup"]["newFactor"]], [2.0, 1.25]);
}

#[test]
fn documents_hold_the_whole_plan_and_keep_names_as_text() {
    let desk = Desk::new();
    let named = ["--part-number", "=1+1 <b>\"x\"", "--revision", "C", "--down", "VMC5"];
    let plan = planned(&desk, "motor-mount", &[&named[..], &["--dot", "plan.dot"]].concat());

    let released = "part_number,revision,setup,work_centre,side,operation,description,tool,setup_minutes,\
                    minutes_each,quantity,cost,features,";
    assert!(read(&desk, "plan.csv").starts_with(released));
    let rows = rows(&desk);
    assert!(rows.iter().all(|row| row["part_number"] == "'=1+1 <b>\"x\"" && row["revision"] == "C"));
    for (row, operation) in rows.iter().zip(operations(&plan)) {
        assert_eq!(row["operation"], operation["number"].to_string());
    }
    for page in ["sheets.html", "estimate.html"].map(|name| read(&desk, name)) {
        assert!(page.contains("=1+1 &lt;b&gt;") && !page.contains("<b>\"x"));
    }
    assert_eq!(read(&desk, "plan.dot").matches(" -> ").count(), list(&plan["precedences"]).len());

    let sheet = desk.text(&[&["plan", &example("motor-mount"), "--why"], &named[..]].concat());
    let head = format!("revision C: 1 off, from steel {}", plan["stock"]["title"].as_str().unwrap());
    for words in [&head, "Drill 4 × through hole Ø4.5 × 16", "`drill` scores", "Verified: cut from its stock"] {
        assert!(sheet.contains(words), "no {words:?} in {sheet}");
    }
}
