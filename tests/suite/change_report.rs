//! The page that goes with a change order, and the change in routing and cost.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use sidecad_builder::entities::{MILLIMETRE, disc, file, product, representation};

use crate::support::daemon::Daemon;
use crate::support::rewrite::{Step, random_motion};
use crate::support::wire::Protocol;
use crate::support::{Desk, assert_near, drilled_block, example, example_drawing, fixture, fixture_text, list, number};

const ONE_HOLE: [[f64; 4]; 1] = [[10.0, 10.0, 2.5, 5.0]];
const THREE_HOLES: [[f64; 4]; 3] = [ONE_HOLE[0], [30.0, 10.0, 4.0, 6.0], [30.0, 25.0, 4.0, 6.0]];

/// The reply and the page.
fn report(desk: &Desk, words: &[&str]) -> (Value, String) {
    let reply = desk.json(&[&["diff", "--report", "report.html"], words].concat());
    (reply, std::fs::read_to_string(desk.path("report.html")).unwrap())
}

/// The numbers in the balloons of a class.
fn balloons(page: &str, class: &str) -> BTreeSet<usize> {
    let number = |rest: &str| rest.split_once("</text>").unwrap().0.rsplit_once('>').unwrap().1.parse().unwrap();
    page.split(&format!("<g class=\"{class}\"")).skip(1).map(number).collect()
}

fn routing(desk: &Desk, words: &[&str]) -> Value {
    desk.json(&[&["diff", "--routing"], words].concat())["routing"].take()
}

fn lines_with<'a>(routing: &'a Value, words: &str) -> Vec<&'a str> {
    list(&routing["summary"]).iter().filter_map(Value::as_str).filter(|line| line.contains(words)).collect()
}

#[test]
fn the_report_is_one_file_and_names_stay_text() {
    let desk = Desk::new();
    let target = desk.write("R&D's.step", fixture_text("seated-b"));
    let (_, page) = report(&desk, &[&fixture("seated-a"), target]);
    assert!(page.contains("R&amp;D&#x27;s.step") && !page.contains(target));
    let pictures = page.matches("src=\"data:image/png;base64,iVBOR").count();
    assert!(pictures >= 4 && pictures == page.matches("src=").count() && !page.contains("href="));

    desk.text(&["add", target, "--number", "<script>", "--revision", "<i>"]);
    let (_, page) = report(&desk, &[&fixture("seated-a"), target]);
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script") && !page.contains("<i>"));
}

#[test]
fn every_line_is_on_the_page_with_a_balloon() {
    let desk = Desk::new();
    let pairs = ["seated", "boss_replaced", "flange_longer", "jig"];
    let pairs = pairs.map(|name| ["a", "b"].map(|side| fixture(&format!("{name}-{side}"))));
    for [old, new] in pairs.into_iter().chain([["motor-mount", "motor-mount-b"].map(example)]) {
        let (reply, page) = report(&desk, &[&old, &new]);
        let lines = list(&reply["lines"]);
        assert!(!lines.is_empty() && balloons(&page, "balloon").into_iter().eq(1..=lines.len()), "{new}");
        assert!(
            balloons(&page, "balloon hidden").is_empty() && page.contains(reply["overall"]["text"].as_str().unwrap())
        );
        let mut rest = page.as_str();
        for line in lines {
            let details = line["details"].as_array().into_iter().flatten();
            for text in [&line["text"], &line["place"]].into_iter().chain(details).filter_map(Value::as_str) {
                rest = rest.split_once(text).unwrap_or_else(|| panic!("{text} is not in its place")).1;
            }
        }
    }
}

#[test]
fn the_title_block_has_the_numbers_and_revisions_of_records() {
    let desk = Desk::new();
    desk.text(&["add", &example("motor-mount"), "--drawing", &example_drawing()]);
    let (_, page) = report(&desk, &["MM-140@A", &example("motor-mount-b")]);
    assert!(page.contains("Part number<td><b>MM-140</b><td><b>motor mount b</b>"));
    assert!(page.contains("Revision<td><b>A</b><td><b>—</b>"));

    desk.text(&["add", &example("motor-mount-b"), "--number", "MM-140", "--revision", "B"]);
    let (reply, page) = report(&desk, &["MM-140@A", "MM-140@B", "--routing"]);
    assert!(page.contains("MM-140, revision A → B</h1>"));
    assert!(page.contains(lines_with(&reply["routing"], "Cost of a part")[0]));
    // The bore's fit awaits review, so the new revision is planned without it.
    assert_eq!(lines_with(&reply["routing"], "callouts are still open").len(), 1);
}

#[test]
fn a_drawing_gives_its_number_only_to_its_own_part() {
    let desk = Desk::new();
    let [mut both, shaft] =
        ["motor-mount", "drive-shaft"].map(|it| Step::parse(&std::fs::read_to_string(example(it)).unwrap()));
    both.entities.extend(shaft.entities.iter().map(|entity| entity.replace('#', "#99999")));
    let both = desk.write("both.step", both.text());
    desk.text(&["annotate", both, "--body", "0", "--drawing", &example_drawing()]);
    let (_, page) = report(&desk, &[both, both, "--reference-body", "0", "--target-body", "1"]);
    assert!(page.contains("Part number<td><b>MM-140</b><td><b>drive shaft</b>"));
}

#[test]
fn only_parts_that_are_the_same_are_said_to_be() {
    let desk = Desk::new();
    assert!(report(&desk, &[&fixture("seated-a"), &fixture("seated-a")]).1.contains("No change."));
    let (reply, page) = report(&desk, &[&example("drive-shaft"), &example("sensor-bracket")]);
    assert!(page.contains(reply["cautions"][0].as_str().unwrap()) && !page.contains("No change."));
}

#[test]
fn the_page_says_when_only_shapes_were_compared() {
    let (desk, part) = (Desk::new(), fixture("seated-a"));
    let (reply, page) = report(&desk, &[&part, &part, "--shape-only", "--routing"]);
    assert!(page.contains("No change in shape.") && page.contains("only the shapes were"));
    assert!(lines_with(&reply["routing"], "The part is the same").is_empty());
}

#[test]
fn the_page_names_its_units_and_gives_no_share_of_an_assemblys_faces() {
    let desk = Desk::new();
    let (_, page) = report(&desk, &[&fixture("seated-a"), &fixture("seated-b"), "--inches", "--routing"]);
    assert!(page.contains("Lengths are in inches") && page.contains("the operations are in millimetres"));
    assert!(page.contains("faces are in common"));
    let (_, page) = report(&desk, &[&fixture("jig-a"), &fixture("jig-b")]);
    assert!(page.contains("Lengths are in millimetres") && !page.contains("faces are in common"));
}

#[test]
fn a_loose_surface_is_not_coloured_as_material() {
    let (desk, block) = (Desk::new(), drilled_block(&ONE_HOLE).solid());
    let surface = format!("@SHELL_BASED_SURFACE_MODEL('',(@OPEN_SHELL('',({}))))", disc(50.0, 5.0, true));
    let [old, new] = [("old.step", vec![block.clone()]), ("new.step", vec![block, surface])]
        .map(|(name, items)| desk.write(name, file(&[product("block", &representation(&items, MILLIMETRE))])));
    let (_, page) = report(&desk, &[old, new]);
    let lines = page.split_once("<table id=\"lines\">").unwrap().1.split_once("</table>").unwrap().0;
    assert!(lines.contains("#ee9900") && !lines.contains("#0077bb") && page.contains("or a loose surface"), "{lines}");
}

#[test]
fn a_material_that_the_shop_does_not_know_is_not_priced_as_its_default() {
    let desk = Desk::new();
    let old = desk.write("old.step", drilled_block(&ONE_HOLE).step());
    let new = desk.write("new.step", drilled_block(&THREE_HOLES).step());
    desk.text(&["annotate", old, "material: EN AW-6082"]);
    desk.text(&["annotate", new, "material: Generic"]);
    let change = routing(&desk, &[old, new]);
    assert_eq!(change["target"]["material"], "aluminium");
    assert_eq!(lines_with(&change, "does not know the target's material, Generic").len(), 1);
}

#[test]
fn the_figures_are_those_of_each_sides_plan_and_like_operations_are_counted() {
    let desk = Desk::new();
    let old = desk.write("old.step", drilled_block(&ONE_HOLE).step());
    let new = desk.write("new.step", drilled_block(&THREE_HOLES).step());
    let batch = ["--quantity", "20", "--material", "aluminium"];
    let change = routing(&desk, &[&[old, new], &batch[..]].concat());
    for (side, file) in [("reference", old), ("target", new)] {
        let plan = desk.json(&[&["plan", file], &batch[..]].concat());
        assert_near(20.0 * number(&change[side]["cost"]), number(&plan["cost"]), 1e-6);
        assert_near(20.0 * number(&change[side]["minutes"]), number(&plan["minutes"]), 1e-6);
        assert_eq!(change[side]["setups"], list(&plan["setups"]).len());
        assert_eq!([&change[side]["stock"], &change["currency"]], [&plan["stock"]["title"], &plan["currency"]]);
    }
    assert_eq!(lines_with(&change, "Operation added: 2 × Drill").len(), 1, "{change}");
    assert!(lines_with(&change, "Operation removed").is_empty());
    assert_eq!(lines_with(&routing(&desk, &[new, old]), "Operation removed: 2 × Drill").len(), 1);

    let (status, text) = desk.verdict(&["diff", old, new, "--routing"]);
    assert!(status == 1 && text.split_once("\nRouting for a batch of 1").unwrap().0.contains("\n1. "));
}

#[test]
fn a_part_that_is_only_turned_in_its_file_gains_and_loses_no_operation() {
    let desk = Desk::new();
    let text = std::fs::read_to_string(example("motor-mount")).unwrap();
    let turned = Step::parse(&text).moved(&random_motion(&mut fastrand::Rng::with_seed(1))).text();
    let change = routing(&desk, &[&example("motor-mount"), desk.write("turned.step", turned)]);
    for words in ["Operation added", "Operation removed", "Drill"] {
        assert!(lines_with(&change, words).is_empty(), "{change}");
    }
    assert_eq!(lines_with(&change, "The part is the same within the tolerances").len(), 1);
}

#[test]
fn an_annotation_that_one_side_lacks_is_not_shown_as_a_saving() {
    let desk = Desk::new();
    let old = desk.write("old.step", drilled_block(&ONE_HOLE).step());
    let new = desk.write("new.step", drilled_block(&THREE_HOLES).step());
    let materials = |change: &Value| ["reference", "target"].map(|side| change[side]["material"].clone());
    desk.text(&["annotate", old, "material: EN AW-6082"]);
    let change = routing(&desk, &[old, new]);
    assert_eq!(materials(&change), ["aluminium", "aluminium"]);
    assert_eq!(lines_with(&change, "Only the reference").len(), 1);

    desk.text(&["annotate", old, "Ra 1.6"]);
    desk.text(&["annotate", new, "material: C45"]);
    let change = routing(&desk, &[old, new]);
    assert_eq!(materials(&change), ["aluminium", "steel"]);
    assert_eq!(lines_with(&change, "Only the reference has tolerances").len(), 1);
}

#[test]
fn a_side_without_a_whole_route_has_a_cause_and_no_figures() {
    let desk = Desk::new();
    let old = desk.write("old.step", drilled_block(&ONE_HOLE).step());
    let new = desk.write("new.step", drilled_block(&THREE_HOLES).step());
    desk.text(&["annotate", new, "heat treatment: bury it for a year"]);
    let change = routing(&desk, &[old, new]);
    assert!(change["target"]["cause"].as_str().unwrap().contains("bury it") && change["target"]["cost"].is_null());
    assert!(number(&change["reference"]["cost"]) > 0.0 && lines_with(&change, "→").is_empty());

    let (old, new) = (fixture("jig-a"), fixture("jig-b"));
    assert_eq!(
        lines_with(
            &routing(&desk, &[&old, &new]),
            "Neither has a price: the model has 3 parts, and a routing is for one"
        )
        .len(),
        1
    );
    let spacers = routing(&desk, &[&old, &new, "--reference-body", "2", "--target-body", "2"]);
    assert!(number(&spacers["target"]["cost"]) > 0.0);
}

#[test]
fn what_is_wrong_with_the_request_is_refused() {
    let (desk, old, new) = (Desk::new(), fixture("seated-a"), fixture("seated-b"));
    let refuses = |words: &[&str], cause| desk.refuses(&[&["diff", &old, &new], words].concat(), cause);
    refuses(&["--routing", "--shop", "nowhere"], "no stored shop `nowhere`");
    refuses(&["--routing", "--material", "cheese"], "cheese");
    refuses(&["--routing", "--quantity", "10000001"], "larger than the limit");
    refuses(&["--quantity", "5"], "--routing");
    refuses(&[&old, "--routing"], "of one target");
}

#[tokio::test]
async fn a_reader_may_ask_for_the_routing() {
    let desk = Desk::new();
    desk.text(&[
        "add",
        desk.write("block.step", drilled_block(&ONE_HOLE).step()),
        "--number",
        "P-1",
        "--revision",
        "A",
    ]);
    let token = desk.token("viewer", "read", "default");
    let daemon = Daemon::start(&desk, &[]);
    let request = json!({"referenceId": "P-1@A", "targetId": "P-1@A", "routing": {}, "report": {}});
    let reply =
        daemon.over(Protocol::Grpc).with(&token, "default").call("CompareService/Compare", request).await.reply();
    assert_eq!(reply["routing"]["reference"], reply["routing"]["target"]);
    assert_eq!(lines_with(&reply["routing"], "(unchanged)").len(), 3);
    assert!(reply["reportHtml"].as_str().unwrap().contains("Routing and cost"));
}
