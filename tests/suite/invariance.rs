//! The same features, however a part is posed, numbered, split or measured.

use serde_json::Value;

use crate::support::rewrite::{Step, random_motion};
use crate::support::{ask, fixture_text, list, summary};

const PARTS: [&str; 8] = ["bracket", "holes", "pockets", "slots", "through_steps", "blind_steps", "crossings", "shaft"];

#[test]
fn features_do_not_depend_on_how_a_part_is_written() {
    let mut chance = fastrand::Rng::with_seed(2022);
    for name in PARTS {
        let plain = ask("features", fixture_text(name));
        for form in ["", "-split", "-nurbs"] {
            for round in 0..3 {
                let step = Step::parse(&fixture_text(&format!("{name}{form}")))
                    .moved(&random_motion(&mut chance))
                    .renumbered(&mut chance);
                let reply = ask("features", if round == 2 { step.in_inches() } else { step }.text());
                assert_eq!(summary(&reply), summary(&plain), "{name}{form}, round {round}");
                assert_eq!(
                    list(&reply["features"]).len(),
                    list(&plain["features"]).len(),
                    "{name}{form}, round {round}"
                );
                assert_eq!(reply["bodies"][0]["partClass"], plain["bodies"][0]["partClass"]);
            }
        }
    }
}

#[test]
fn the_stock_is_tight_in_any_pose() {
    let step = Step::parse(&fixture_text("slots")).moved(&random_motion(&mut fastrand::Rng::with_seed(1)));
    crate::support::assert_at(&ask("features", step.text())["bodies"][0]["block"]["size"], [250.0, 60.0, 25.0]);
}

#[test]
fn one_file_gives_one_answer() {
    assert_eq!(ask("features", fixture_text("crossings-split")), ask("features", fixture_text("crossings-split")));
}

/// Each body's features but for its faces and fillets, by the kind and the sizes that neither draft nor a blend changes.
fn plain_rows(name: &str) -> Vec<Vec<String>> {
    let reply = ask(
        "features",
        Step::parse(&fixture_text(name)).moved(&random_motion(&mut fastrand::Rng::with_seed(7))).text(),
    );
    assert!(list(&reply["unexplainedFaces"]).is_empty());
    let rows_of = |body: &Value| {
        let own = list(&reply["features"]).iter().filter(|feature| feature["body"] == body["body"]);
        let named = own.filter(|feature| !["face", "flat", "fillet"].iter().any(|kind| feature["kind"] == *kind));
        let row = |feature: &Value| {
            let sizes = ["length", "width", "depth", "height"].map(|size| feature["parameters"][size].as_f64());
            let sizes: Vec<_> = sizes.into_iter().flatten().map(|size| format!("{size:.2}")).collect();
            format!("{} {}", feature["title"].as_str().unwrap(), sizes.join(" "))
        };
        named.map(row).collect()
    };
    list(&reply["bodies"]).iter().map(rows_of).collect()
}

const ONE_OF_EACH: [&str; 5] = [
    "rectangular pocket 40.00 30.00 12.00",
    "rectangular through pocket 36.00 20.00 30.00",
    "rectangular blind slot 30.00 24.00 8.00",
    "rectangular through step 100.00 25.00 10.00",
    "rectangular boss 40.00 24.00 14.00",
];

#[test]
fn draft_of_up_to_seven_degrees_changes_no_kind_and_no_size() {
    assert_eq!(plain_rows("drafts"), [ONE_OF_EACH; 5]);
    let reply = ask("features", fixture_text("drafts"));
    let pockets = list(&reply["features"]).iter().filter(|feature| feature["kind"] == "pocket");
    let angles: Vec<_> = pockets.map(|pocket| pocket["parameters"]["draft_angle"].as_f64()).collect();
    assert_eq!(angles, [None, Some(0.5), Some(2.0), Some(4.5), Some(7.0)]);
}

#[test]
fn fillets_change_no_kind_and_no_size() {
    assert_eq!(plain_rows("blends"), [ONE_OF_EACH; 5]);
}

#[test]
fn walls_that_lean_both_ways_from_a_parting_line_are_one() {
    assert_eq!(plain_rows("parted"), [["rectangular through pocket 30.00 20.00 24.00", "outline 80.00 50.00 24.00"]]);
    assert_eq!(ask("features", fixture_text("parted"))["bodies"][0]["madeFrom"][0]["form"], "casting");
}

#[test]
fn a_cavity_keeps_its_kind_in_a_cylinder_and_in_a_cone() {
    for rows in plain_rows("round_stock") {
        let starts =
            ["rectangular pocket 24.00 16.00", "rectangular through pocket 22.00 14.00", "rectangular through slot"];
        assert!(rows.len() == 4 && rows.iter().zip(starts).all(|(row, start)| row.starts_with(start)), "{rows:?}");
    }
}
