//! Finding the pose, on the pairs of tests/fixtures/revisions.py.

use nalgebra::{Isometry3, Matrix4};
use serde_json::Value;

use crate::support::rewrite::{Step, random_motion};
use crate::support::{Desk, drilled_block, feature, fixture, fixture_text, list, number};

fn transform(registration: &Value) -> Matrix4<f64> {
    Matrix4::from_row_iterator(list(&registration["transform"]).iter().map(number))
}

#[track_caller]
fn assert_undoes(registration: &Value, motion: &Isometry3<f64>) {
    let miss = (transform(registration) * motion.to_homogeneous() - Matrix4::identity()).amax();
    assert!(miss < 1e-4 && registration["comparable"] == true, "off by {miss}: {registration:#}");
}

/// Registers a pair with its target moved away, and checks that the pose brings it back.
#[track_caller]
fn register(name: &str) -> Value {
    let (desk, motion) = (Desk::new(), random_motion(&mut fastrand::Rng::with_seed(5)));
    let target = desk.write("target.step", Step::parse(&fixture_text(&format!("{name}-b"))).moved(&motion).text());
    let registration = desk.json(&["register", &fixture(&format!("{name}-a")), target])["registration"].take();
    assert_undoes(&registration, &motion);
    registration
}

#[test]
fn each_of_the_paper_s_steps_decides_a_pair() {
    let cases: [(_, _, &[_]); 5] = [
        ("by_flanges", "FLANGES", &["web 1+2", "attachment_flange 1+1", "attachment_flange 1+0"]),
        ("by_web_holes", "WEB_HOLES", &["web 1+2", "attachment_hole 2+0", "attachment_hole 0+1"]),
        ("by_flange_and_hole", "FLANGES_AND_WEB_HOLES", &["web 1+2", "attachment_flange 1+1", "attachment_hole 1+0"]),
        (
            "by_chosen_flanges",
            "FLANGES_CHOSEN_BY_WEB_HOLES",
            &["web 1+2", "attachment_flange 1+1", "attachment_flange 1+0"],
        ),
        ("by_flange_holes", "FLANGES_AND_THEIR_HOLES", &["web 1+2", "attachment_flange 1+1", "attachment_hole 1+0"]),
    ];
    for (name, verdict, fixes) in cases {
        let found = register(name);
        assert_eq!(
            [&found["semanticVerdict"], &found["method"]],
            [&format!("SEMANTIC_VERDICT_{verdict}"), "REGISTRATION_METHOD_SEMANTIC"],
            "{name}"
        );
        let fix =
            |held: &Value| format!("{} {}+{}", held["kind"].as_str().unwrap(), held["translations"], held["rotations"]);
        assert_eq!(list(&found["constraints"]).iter().map(fix).collect::<Vec<_>>(), fixes, "{name}");
    }
}

#[test]
fn where_the_paper_gives_up_the_faces_still_line_up() {
    let found = register("by_nothing");
    assert_eq!(
        [&found["semanticVerdict"], &found["method"]],
        ["SEMANTIC_VERDICT_INCOMPARABLE", "REGISTRATION_METHOD_FACES"]
    );
}

#[test]
fn a_part_with_no_datum_is_fitted() {
    assert_eq!(register("blade")["method"], "REGISTRATION_METHOD_BEST_FIT");
}

#[test]
fn symmetry_mirror_images_and_strangers_are_named() {
    let desk = Desk::new();
    let register = |reference: &str, target: &str| desk.json(&["register", reference, target])["registration"].take();
    let holes = [[20.0, 10.0, 3.0, 4.0], [70.0, 20.0, 2.0, 6.0], [50.0, 45.0, 4.0, 10.0]];
    let left = desk.write("left.step", drilled_block(&holes).step());
    let right = desk
        .write("right.step", drilled_block(&holes.map(|[x, y, radius, depth]| [100.0 - x, y, radius, depth])).step());
    let mirrored = register(left, right);
    assert!(
        mirrored["mirrored"] == true
            && mirrored["symmetric"] == false
            && (transform(&mirrored).determinant() + 1.0).abs() < 1e-9
    );
    let (status, said) = desk.verdict(&["diff", left, right]);
    assert!(
        status == 1 && said.ends_with("mass unchanged\n1. The target is a mirror image of the reference\n"),
        "{said}"
    );

    let even = desk.write("even.step", drilled_block(&[[20.0, 30.0, 3.0, 10.0], [80.0, 30.0, 3.0, 10.0]]).step());
    let found = register(even, even);
    assert!(found["symmetric"] == true && found["mirrored"] == false && transform(&found) == Matrix4::identity());

    assert_eq!(register(&fixture("shaft"), &fixture("pockets"))["comparable"], false);
    assert!(desk.verdict(&["diff", &fixture("slots"), &fixture("holes")]).1.starts_with("Not comparable"));
}

#[test]
fn the_caller_may_keep_the_coordinates_or_pin_faces() {
    let desk = Desk::new();
    let [reference, target] = ["a", "b"].map(|letter| fixture(&format!("boss_replaced-{letter}")));
    let [old, new] = [(&reference, 30.0), (&target, 14.0)].map(|(file, diameter)| {
        feature(&desk.json(&["features", file]), "boss", "diameter", diameter)["faces"].clone()
    });
    let pins = [0, 1].map(|place| format!("{}={}", old[place].as_str().unwrap(), new[place].as_str().unwrap()));
    let pinned =
        desk.json(&["register", &reference, &target, "--pin", &pins[0], "--pin", &pins[1]])["registration"].take();
    assert_eq!(pinned["method"], "REGISTRATION_METHOD_PINNED");
    assert!(
        (transform(&pinned).transform_point(&[11.0, 0.0, 9.0].into()) - nalgebra::Point3::new(0.0, 0.0, 5.0)).norm()
            < 1e-6
    );

    let shifted = desk.write(
        "shifted.step",
        Step::parse(&fixture_text("holes")).moved(&Isometry3::translation(0.0, 1.0, 0.0)).text(),
    );
    assert_eq!(desk.verdict(&["diff", &fixture("holes"), shifted]), (0, String::new()));
    assert!(
        desk.verdict(&["diff", &fixture("holes"), shifted, "--keep-coordinates"])
            .1
            .contains("1. The whole part moved 1 toward +Y")
    );
    desk.refuses(&["register", &reference, &target, "--pin", "3=4"], "in the reference, there is no face numbered #3");
}
