//! Saying what changed.

use serde_json::Value;
use sidecad_builder::entities::*;

use crate::support::rewrite::{Step, random_motion};
use crate::support::{Desk, drilled_block, fixture, fixture_text, list, number};

/// Each change as `status kind parameter…`, sorted.
fn changes(reply: &Value) -> Vec<String> {
    let line = |change: &Value| {
        let names: String = list(&change["parameters"])
            .iter()
            .map(|parameter| format!(" {}", parameter["name"].as_str().unwrap()))
            .collect();
        format!(
            "{} {}{names}",
            change["status"].as_str().unwrap()["STATUS_".len()..].to_lowercase(),
            change["kind"].as_str().unwrap()
        )
    };
    let mut lines: Vec<_> =
        list(&reply["changes"]).iter().map(line).filter(|line| !line.starts_with("common")).collect();
    lines.sort();
    lines
}

fn diff(name: &str, flags: &[&str]) -> Value {
    let (desk, mut chance) = (Desk::new(), fastrand::Rng::with_seed(9));
    let target =
        Step::parse(&fixture_text(&format!("{name}-b"))).moved(&random_motion(&mut chance)).renumbered(&mut chance);
    desk.json(&[&["diff", &fixture(&format!("{name}-a")), desk.write("target.step", target.text())], flags].concat())
}

#[test]
fn a_part_is_all_common_with_itself_however_it_is_written() {
    let (desk, mut chance) = (Desk::new(), fastrand::Rng::with_seed(2021));
    for name in [
        "holes",
        "pockets",
        "slots",
        "crossings",
        "shaft",
        "bracket",
        "formed",
        "threaded",
        "patterns",
        "swollen-a",
        "curved",
    ] {
        let forms = ["", "-split", "-nurbs"].map(|form| format!("{name}{form}"));
        for form in forms.iter().filter(|form| std::path::Path::new(&fixture(form)).exists()) {
            let mut target = Step::parse(&fixture_text(form)).renumbered(&mut chance);
            if name != "curved" {
                target = target.moved(&random_motion(&mut chance)).in_inches();
            }
            let reply = desk.json(&["diff", &fixture(name), desk.write("target.step", target.text())]);
            assert!(reply["identical"] == true && !list(&reply["changes"]).is_empty(), "{form}: {}", reply["summary"]);
            assert_eq!(reply["registration"]["commonality"], 1.0, "{form}");
        }
    }
}

#[test]
fn one_random_edit_gives_exactly_that_change_and_swapping_turns_it_round() {
    let (desk, mut chance) = (Desk::new(), fastrand::Rng::with_seed(11));
    for round in 0..30 {
        let mut hole = |place: u32| {
            [
                12.0 + 19.0 * f64::from(place % 5) + chance.f64(),
                15.0 + 27.0 * f64::from(place / 5) + 3.0 * chance.f64(),
                2.0 + chance.f64(),
                if chance.bool() { 10.0 } else { 4.0 },
            ]
        };
        let before: Vec<_> = (0..10).map(&mut hole).collect();
        let (mut after, which, amount) = (before.clone(), chance.usize(..10), 0.02 + chance.f64());
        let kind = if before[which][3] == 10.0 { "through_hole" } else { "blind_hole" };
        let expected = match round % 4 {
            0 => (after[which][2] += amount / 2.0, format!("differed {kind} diameter")).1,
            1 => (after[which][0] += amount, format!("differed {kind} position")).1,
            2 if kind == "blind_hole" => (after[which][3] += amount, format!("differed {kind} depth")).1,
            _ => (after.remove(which), format!("removed {kind}")).1,
        };
        let (motion, old) = (random_motion(&mut chance), desk.write("old.step", drilled_block(&before).step()));
        let new = desk.write("new.step", Step::parse(&drilled_block(&after).step()).moved(&motion).text());
        let (forward, backward) = (desk.json(&["diff", old, new]), desk.json(&["diff", new, old]));
        assert_eq!(
            [changes(&forward), changes(&backward)],
            [[expected.clone()], [expected.replace("removed", "added")]],
            "round {round}"
        );
        for parameter in list(&forward["changes"][0]["parameters"]) {
            assert!(
                (number(&parameter["target"]) - number(&parameter["reference"]) - amount).abs() < 1e-6,
                "round {round}: {parameter}"
            );
        }
        let undone =
            nalgebra::Matrix4::from_row_iterator(list(&forward["registration"]["transform"]).iter().map(number))
                * motion.to_homogeneous();
        assert!((undone - nalgebra::Matrix4::identity()).amax() < 1e-7, "round {round}: the edit dragged the pose");
    }
}

#[test]
fn a_child_that_moves_with_its_parent_has_not_changed() {
    assert_eq!(
        changes(&diff("flange_turned", &[])),
        ["differed attachment_flange angle length", "differed bend angle"]
    );
    assert_eq!(changes(&diff("flange_longer", &[])), ["differed attachment_flange length"]);
}

#[test]
fn a_feature_that_becomes_another_kind_has_differed() {
    let drilled = diff("flange_drilled", &[]);
    assert_eq!(changes(&drilled), ["added attachment_hole", "differed attachment_flange"]);
    assert_eq!(drilled["changes"][0]["formerKind"], "stiffening_flange");
    assert_eq!(
        changes(&diff("seated", &[])),
        ["differed counterbore_hole counterbore_diameter counterbore_depth", "differed pocket depth"]
    );
}

#[test]
fn a_parent_with_nothing_the_same_is_known_by_its_child() {
    assert_eq!(changes(&diff("boss_replaced", &[])), ["differed boss diameter height position"]);
}

#[test]
fn faces_that_no_feature_explains_are_compared_within_the_tolerance() {
    let reply = diff("swollen", &[]);
    assert!(matches!(&changes(&reply)[..], [only] if only.ends_with(" shape")), "{:?}", changes(&reply));
    assert!((0.03..0.06).contains(&number(&reply["changes"][0]["parameters"][0]["target"])));
    assert_eq!(diff("swollen", &["--length-tolerance", "0.1"])["identical"], true);
}

#[test]
fn the_face_map_follows_faces_that_moved() {
    let reply = diff("seated", &[]);
    let pocket = list(&reply["changes"]).iter().find(|change| change["kind"] == "pocket").unwrap();
    for face in list(&pocket["referenceFaces"]) {
        let pairs: Vec<_> = list(&reply["faceMap"]).iter().filter(|pair| pair["referenceFaces"][0] == *face).collect();
        assert!(matches!(pairs[..], [pair] if list(&pocket["targetFaces"]).contains(&pair["targetFaces"][0])));
    }
}

#[test]
fn each_region_of_material_is_in_a_line_with_the_faces_around_it() {
    let reply = diff("seated", &[]);
    let (lines, regions) = (list(&reply["lines"]), list(&reply["material"]["regions"]));
    let pocket = lines.iter().find(|line| line["text"] == "Pocket 24 × 16: depth 4 → 6").unwrap();
    let region = &regions[number(&pocket["regions"][0]) as usize];
    assert_eq!(region["status"], "STATUS_REMOVED");
    assert!(list(&pocket["target"]["removedFaces"]).contains(&region["targetFaces"][0]), "{pocket:#}");
    assert!((0..regions.len()).all(|index| lines.iter().any(|line| list(&line["regions"]).contains(&index.into()))));
    let lost = number(&reply["overall"]["reference"]["volume"]) - number(&reply["overall"]["target"]["volume"]);
    let told = number(&reply["material"]["removed"]) - number(&reply["material"]["added"]);
    assert!((told / lost - 1.0).abs() < 0.01, "{told} for {lost}");
}

#[test]
fn the_mass_is_that_of_an_annotated_material() {
    let desk = Desk::new();
    let [old, new] = [("old.step", 3.0), ("new.step", 6.0)]
        .map(|(name, radius)| desk.write(name, drilled_block(&[[20.0, 20.0, radius, 10.0]]).step()));
    for file in [old, new] {
        desk.json(&["annotate", file, "material: C45"]);
    }
    assert_eq!(
        desk.json(&["diff", old, new])["overall"]["text"],
        "Size 100 × 60 × 10 mm, unchanged; mass 468.8 g → 462.1 g (−1.4%)"
    );
}

#[test]
fn what_follows_from_an_edit_is_listed_on_request() {
    let desk = Desk::new();
    let [old, new] = ["a", "b"].map(|letter| fixture(&format!("flange_longer-{letter}")));
    let (plain, detailed) = (desk.verdict(&["diff", &old, &new]).1, desk.verdict(&["diff", &old, &new, "--details"]).1);
    assert!(detailed.starts_with(&plain) && detailed[plain.len()..].contains("   - lip 7 × 60 follows"), "{detailed}");
}

#[test]
fn a_pattern_s_change_is_one_line_in_either_unit() {
    let desk = Desk::new();
    let plate = |radius: f64| drilled_block(&[20.0, 40.0, 60.0, 80.0].map(|x| [x, 20.0, radius, 10.0])).step();
    let (old, new) = (desk.write("old.step", plate(3.175)), desk.write("new.step", plate(6.35)));
    let expected = "Size 100 × 60 × 10 mm, unchanged; mass −6.5% (−3800 mm³)\n\
        1. 4 × through hole Ø6.35 → Ø12.7, at (20, 20, 10), (40, 20, 10), (60, 20, 10) and (80, 20, 10)\n";
    assert_eq!(desk.verdict(&["diff", old, new]), (1, expected.into()));
    assert!(desk.verdict(&["diff", old, new, "--inches"]).1.contains("4 × through hole Ø0.25 → Ø0.5, at (0.79, "));
    let (status, many) = desk.verdict(&["diff", old, old, new]);
    assert!(
        status == 1 && many.starts_with("old.step: 100% in common, no change\nnew.step: 60% in common\n  Size "),
        "{many}"
    );
    desk.refuses(&["diff", old, new, "absent.step"], "absent.step");
}

#[test]
fn an_assembly_s_parts_are_added_removed_moved_or_changed() {
    let desk = Desk::new();
    let named = |name: &'static str, item: String| (name, representation(&[item], MILLIMETRE));
    let base =
        |radius: f64| named("base", drilled_block(&[[20.0, 20.0, radius, 10.0], [70.0, 35.0, 4.0, 5.0]]).solid());
    let (cube, pin, shim) = (
        named("cube", solid(&facets(0.0, 8.0))),
        named("pin", solid(&facets(0.0, 3.0))),
        named("shim", solid(&facets(0.0, 5.5))),
    );
    let assembly = |uses: &[(&(&str, String), f64)], lift: f64| {
        let items: Vec<_> =
            uses.iter().map(|((_, shape), x)| mapped(shape, &placement([*x, 0.0, lift], Z, X))).collect();
        file(
            &uses
                .iter()
                .map(|((name, shape), _)| product(name, shape))
                .chain([product("top", &representation(&items, MILLIMETRE))])
                .collect::<Vec<_>>(),
        )
    };
    let old =
        desk.write("old.step", assembly(&[(&base(3.0), 0.0), (&cube, 110.0), (&cube, 130.0), (&pin, 150.0)], 0.0));
    let new =
        desk.write("new.step", assembly(&[(&base(3.5), 0.0), (&cube, 110.0), (&cube, 137.0), (&shim, 190.0)], 500.0));
    let expected = [
        "Volume +0.06% (+37 mm³)",
        "1. Part cube moved by 7",
        "2. Part shim added",
        "3. Part pin removed",
        "4. Through hole Ø6 → Ø7, at (20, 20, 10) in base",
    ];
    assert_eq!(desk.verdict(&["diff", old, new]).1.lines().collect::<Vec<_>>(), expected);
    assert_eq!(desk.verdict(&["diff", &fixture("assembly"), &fixture("assembly")]), (0, String::new()));
}

#[test]
fn git_uses_it_as_a_diff_driver() {
    let desk = Desk::new();
    let git = |words: &[&str]| {
        let mut git = std::process::Command::new("git");
        let output = git
            .args(words)
            .current_dir(desk.path(""))
            .env("SIDECAD_DATA_DIR", desk.path("data"))
            .env_remove("GIT_DIR")
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    git(&["init"]);
    git(&["config", "diff.step.command", &format!("'{}' diff --git --", env!("CARGO_BIN_EXE_sidecad"))]);
    desk.write(".gitattributes", "*.step diff=step\n");
    git(&["add", desk.write("part.step", fixture_text("flange_longer-a"))]);
    assert_eq!(git(&["diff", "--cached"]), "sidecad diff part.step\nadded\n");
    desk.write("part.step", fixture_text("flange_longer-b"));
    let expected = [
        "sidecad diff part.step",
        "Size 83 × 60 × 26 → 83 × 60 × 29 mm; mass +2.7% (+180 mm³)",
        "1. Flange 23 × 60: length 23 → 26, near the +X side at (82, 30, 3)",
    ];
    assert_eq!(Vec::from_iter(git(&["diff"]).lines()), expected);
}

#[test]
fn single_bodies_of_assemblies_are_compared() {
    let (desk, old, new) = (Desk::new(), fixture("jig-a"), fixture("jig-b"));
    let diff =
        |reference, target| desk.verdict(&["diff", &old, &new, "--reference-body", reference, "--target-body", target]);
    // The spacer has moved in the assembly, but is the same part.
    assert_eq!([diff("2", "2").0, diff("0", "2").0], [0, 1]);
    desk.refuses(&["diff", &old, &new, "--reference-body", "0"], "in the target, there are 3 bodies");
    desk.refuses(&["register", &old, &new, "--reference-body", "3", "--target-body", "0"], "there is no body 3");
}
