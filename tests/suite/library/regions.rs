//! Regions, in one part and across the library.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{HOLES, commas, holes, names, plate};
use crate::support::daemon::Daemon;
use crate::support::rewrite::{Step, random_motion};
use crate::support::wire::Protocol;
use crate::support::{Desk, assert_near, fixture, fixture_text, list, number};

fn set<'a>(faces: impl IntoIterator<Item = &'a Value>) -> BTreeSet<&'a str> {
    faces.into_iter().map(|face| face.as_str().unwrap()).collect()
}

fn side<'a>(found: &'a Value, side: &str) -> BTreeSet<&'a str> {
    set(list(&found["pairs"]).iter().map(|pair| &pair[side]))
}

fn exact(reply: &Value) -> BTreeSet<BTreeSet<&str>> {
    list(&reply["matches"])
        .iter()
        .filter(|found| found["similarity"] == 1.0)
        .map(|found| side(found, "target"))
        .collect()
}

#[test]
fn every_feature_is_found_in_a_posed_copy_with_split_or_spline_faces() {
    let (desk, mut chance) = (Desk::new(), fastrand::Rng::with_seed(4));
    for (name, spelling) in [("pockets", "split"), ("holes", "nurbs")] {
        let copy = Step::parse(&fixture_text(&format!("{name}-{spelling}")));
        let target = desk.write("target.step", copy.moved(&random_motion(&mut chance)).renumbered(&mut chance).text());
        let [ours, theirs] = [&fixture(name), target].map(|file| desk.json(&["features", file])["features"].take());
        for feature in list(&ours).iter().filter(|feature| feature["kind"] != "face") {
            let reply = desk.json(&["match", &fixture(name), target, "--faces", &commas(list(&feature["faces"]))]);
            let is_same = |other: &&Value| {
                let mut sizes = feature["parameters"].as_object().unwrap().iter();
                (&other["kind"], list(&other["meets"]).len()) == (&feature["kind"], list(&feature["meets"]).len())
                    && sizes.all(|(name, size)| {
                        other["parameters"][name].as_f64().is_some_and(|its| (its - number(size)).abs() < 0.01)
                    })
            };
            let wanted: BTreeSet<_> =
                list(&theirs).iter().filter(is_same).map(|other| set(list(&other["faces"]))).collect();
            assert!(!wanted.is_empty() && exact(&reply) == wanted, "{name}: {feature} gave {reply}");
            assert_eq!(side(&reply["matches"][0], "source"), set(list(&feature["faces"])));
        }
    }
}

#[test]
fn exact_occurrences_come_before_near_ones() {
    let desk = Desk::new();
    let drilled = [[15.0, 4.0, 6.0], [30.0, 4.2, 6.0], [45.0, 4.0, 6.0], [60.0, 4.0, 10.0], [75.0, 1.0, 2.0]];
    let file = desk.write("plate.step", plate(&drilled.map(|[x, radius, depth]| [x, 30.0, radius, depth])));
    let blind: Vec<_> = holes(&desk, file, 8.0).into_iter().filter(|faces| faces.len() == 2).collect();
    let ask = |flags: &[&str]| desk.json(&[&["match", file, file, "--faces", &commas(&blind[0])], flags].concat());
    let reply = ask(&[]);
    assert_eq!(exact(&reply), blind.iter().map(set).collect());
    assert_eq!(list(&reply["matches"]).len(), 3, "a through hole has no floor, and the small hole is too unlike");
    assert_eq!(side(&reply["matches"][2], "target"), set(&holes(&desk, file, 8.4)[0]));
    // The wall's area, perimeter and radius, and the floor's area and perimeter, each go with the radius.
    assert_near(number(&reply["matches"][2]["shapeSimilarity"]), (4.0_f64 / 4.2).powi(3), 1e-2);
    assert_eq!(list(&ask(&["--min-shape", "0.9"])["matches"]).len(), 2);
    assert_eq!((&reply["truncated"], &ask(&["--limit", "2"])["truncated"]), (&json!(false), &json!(true)));
    desk.refuses(&["match", file, file, "--faces", "99999"], "no face numbered #99999");
    desk.refuses(&["match", file, file, "--faces", &commas(&blind[0]), "--weights", "0,0,0,0"], "above zero");
}

#[test]
fn faces_that_do_not_touch_must_keep_their_spacing() {
    let desk = Desk::new();
    let row = |places: &[f64]| plate(&places.iter().map(|&x| [x, 30.0, 2.0, 10.0]).collect::<Vec<_>>());
    let source = desk.write("pair.step", row(&[10.0, 25.0]));
    let target = desk.write("row.step", row(&[10.0, 25.0, 40.0, 55.0, 90.0]));
    let reply = desk.json(&["match", source, target, "--faces", &commas(&holes(&desk, source, 4.0).concat())]);
    assert_eq!(exact(&reply).len(), 3, "{reply}");
}

#[test]
fn a_pattern_of_many_holes_is_paired_hole_for_hole() {
    let desk = Desk::new();
    let drilled: Vec<_> =
        (1..=9).map(f64::from).map(|step| [step * 10.0, 8.0 + step * step * 7.0 % 43.0, 2.0, 10.0]).collect();
    let source = desk.write("source.step", plate(&drilled[..8]));
    let target = desk.write("target.step", plate(&drilled.iter().rev().copied().collect::<Vec<_>>()));
    let reply = desk.json(&["match", source, target, "--faces", &commas(&holes(&desk, source, 4.0).concat())]);
    let place = |file: &str, face: &Value| {
        let features = desk.json(&["features", file])["features"].take();
        list(&features).iter().find(|feature| feature["faces"][0] == *face).unwrap()["frame"]["origin"]["x"].clone()
    };
    assert_eq!((exact(&reply).len(), list(&reply["matches"][0]["pairs"]).len()), (1, 8));
    for pair in list(&reply["matches"][0]["pairs"]) {
        assert_eq!(place(source, &pair["source"]), place(target, &pair["target"]));
    }
}

#[test]
fn the_library_is_searched_where_no_target_is_named() {
    let desk = Desk::new();
    desk.text(&[
        "add",
        desk.write("near.step", plate(&[[50.0, 30.0, 4.0, 7.0]])),
        desk.write("none.step", plate(&[[50.0, 30.0, 4.0, 10.0]])),
        desk.write("twice.step", plate(&[[20.0, 30.0, 4.0, 6.0], [50.0, 30.0, 4.0, 6.0]])),
    ]);
    let source = desk.write("source.step", plate(&HOLES));
    let ask = |flags: &[&str]| {
        desk.json(&[&["match", source, "--faces", &commas(&holes(&desk, source, 8.0)[0])], flags].concat())
    };
    assert_eq!(names(&ask(&[])["matches"]), ["twice.step", "twice.step", "near.step"]);
    assert_eq!(names(&ask(&["--limit", "1"])["matches"]), ["twice.step"]);
    assert_eq!(names(&ask(&["--named", "near"])["matches"]), ["near.step"]);
}

#[tokio::test]
async fn of_two_regions_with_one_shape_the_one_with_the_querys_tolerances_ranks_first() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let wire = daemon.over(Protocol::Json);
    let mut parts = Vec::new();
    for (name, x) in [("query", 20.0), ("one bore", 40.0), ("other bore", 60.0)] {
        let text = plate(&[[x, 30.0, 5.0, 10.0]]);
        let bore = json!([{"id": holes(&desk, desk.write("part.step", &text), 10.0)[0][0]}]);
        parts.push((wire.add(name, &text).await["modelId"].take(), bore));
    }
    // The annotations come after the parts were added, and then change.
    let annotate = async |part: usize, callouts: &[&str]| {
        let annotations = json!([{"faces": parts[part].1, "callouts": callouts}]);
        let request = json!({"modelId": parts[part].0, "annotations": annotations, "replace": true});
        wire.call("AnnotationService/SetAnnotations", request).await.reply();
    };
    let ask = async |weights: Value| {
        let request =
            json!({"modelId": parts[0].0, "faces": parts[0].1, "filter": {"text": "bore"}, "weights": weights});
        wire.library("MatchRegion", request).await["matches"].take()
    };
    let (fine, coarse) = (["H7", "Ra 0.8", "cylindricity 0.01"], ["H9", "Ra 3.2"]);
    annotate(0, &fine).await;
    for (first, second) in [(1, 2), (2, 1)] {
        annotate(first, &fine).await;
        annotate(second, &coarse).await;
        let matches = ask(Value::Null).await;
        assert_eq!((&matches[0]["modelId"], &matches[0]["similarity"]), (&parts[first].0, &json!(1.0)));
        assert_eq!(matches[1]["modelId"], parts[second].0);
        assert_near(number(&matches[1]["similarity"]), 0.7 + 0.1 * (0.8 / 3.2) + 0.1 * (7.0 / 9.0), 1e-5);
    }
    assert_eq!(ask(json!({"shape": 2})).await[1]["similarity"], 1.0);
    assert_near(number(&ask(json!({"roughness": 1})).await[1]["similarity"]), 0.25, 1e-5);
}
