//! The same features, however a part is posed, numbered, split or measured.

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
