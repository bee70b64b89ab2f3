//! The kinds that real machines have, what a body is made from, and how a guess is marked.

use sidecad_builder::{Outline, Part};

use crate::support::rewrite::{Step, random_motion};
use crate::support::{Desk, ask, feature, fixture, fixture_text, list, number};

#[test]
fn a_gear_is_measured_by_its_involute_in_any_pose() {
    let posed = Step::parse(&fixture_text("gears")).moved(&random_motion(&mut fastrand::Rng::with_seed(3)));
    let reply = ask("features", posed.text());
    let sizes = |teeth| {
        let gear = feature(&reply, "gear", "teeth", teeth);
        let sizes = ["module", "pressure_angle", "helix_angle", "hand", "profile_shift"];
        (gear["profile"].as_str().unwrap(), sizes.map(|name| gear["parameters"][name].as_f64().unwrap_or(0.0)))
    };
    assert_eq!(sizes(17.0), ("spur", [2.0, 20.0, 0.0, 0.0, 0.0]));
    assert_eq!(sizes(12.0), ("spur", [3.0, 20.0, 0.0, 0.0, 0.5]));
    assert_eq!(sizes(14.0), ("helical", [2.0, 20.0, 20.0, 1.0, 0.0]));
    assert_eq!(sizes(30.0), ("internal", [1.5, 20.0, 0.0, 0.0, 0.0]));
    assert_eq!(sizes(26.0), ("spur", [0.8, 20.0, 0.0, 0.0, -0.11]));
    assert_eq!(feature(&reply, "gear", "teeth", 12.0)["evidence"], "EVIDENCE_INFERRED");
    assert_eq!(number(&feature(&reply, "keyway", "width", 4.0)["parameters"]["depth"]), 1.8);
    assert!(list(&reply["unexplainedFaces"]).is_empty());
}

#[test]
fn a_shaft_with_a_hexagon_is_turned_from_hexagon_bar() {
    let (desk, file) = (Desk::new(), fixture("spanner_shaft"));
    let table = desk.text(&["features", &file]);
    for words in ["mill-turn", "Made from hexagon bar 24, length 130", "1 × hexagon ", "1 × closed keyway "] {
        assert!(table.contains(words), "{table}");
    }
    assert_eq!(table.matches("outer diameter Ø20").count(), 2, "{table}");
    assert_eq!(feature(&desk.json(&["features", &file]), "pocket", "width", 6.0)["traits"][0], "keyway");
    let plan = desk.json(&["plan", &file]);
    assert_eq!((&plan["stock"]["form"], &plan["verified"]), (&"bar".into(), &true.into()));
}

#[test]
fn a_threads_pitch_is_its_lead_over_its_starts() {
    for (name, lead, starts) in [("threaded", 2.0, 1.0), ("two_starts", 6.0, 2.0)] {
        let reply = ask("features", fixture_text(name));
        let sizes = &feature(&reply, "thread", "lead", lead)["parameters"];
        assert_eq!([number(&sizes["starts"]), number(&sizes["pitch"])], [starts, lead / starts]);
    }
}

#[test]
fn guesses_are_marked_and_are_not_counted_as_explained() {
    let [foot, head] = [
        [[0.0, 0.0], [50.0, 0.0], [70.0, 40.0], [-10.0, 30.0]],
        [[15.0, 10.0], [30.0, 10.0], [36.0, 22.0], [12.0, 19.0]],
    ];
    let mut rock =
        Part::extruded(&Outline::polygon(&[[-20.0, -10.0], [80.0, -10.0], [80.0, 50.0], [-20.0, 50.0]]), 15.0);
    rock.loft(rock.top(), &Outline::polygon(&foot), &Outline::polygon(&head), 20.0);
    let desk = Desk::new();
    let file = desk.write("rock.step", rock.step());
    let (reply, table) = (desk.json(&["features", file]), desk.text(&["features", file]));
    let guesses = list(&reply["features"]).iter().filter(|feature| feature["evidence"] == "EVIDENCE_GUESSED");
    assert_eq!(guesses.map(|guess| list(&guess["faces"]).len()).sum::<usize>(), 4, "{table}");
    assert_eq!(reply["bodies"][0]["guessedFaceCount"], 4);
    assert!(list(&reply["legend"]).iter().any(|entry| entry["label"] == "guessed"));
    for words in ["(a guess)", "Explained: 7 of 11 faces", "Guessed at: #"] {
        assert!(table.contains(words), "{table}");
    }
}

#[test]
fn a_seat_with_a_sloping_floor_is_not_through() {
    let reply = ask("features", fixture_text("sloping_floor"));
    assert_eq!(list(&feature(&reply, "pocket", "length", 40.0)["faces"]).len(), 5);
    assert_eq!(feature(&reply, "blind_hole", "diameter", 16.0)["through"], false);
}
