//! Edits of built parts, and the lines in which they are told.

mod any_edit;

use sidecad_builder::{Outline, Part};

use super::*;
use crate::tests::subject;
use crate::{Settings, compare};

fn account_of(reference: &[Part], target: &[Part], densities: Option<[f64; 2]>) -> Account {
    let (subjects, cancel) = ([reference, target].map(subject), Cancel::default());
    let settings = Settings { takes_redesigns: true, ..Settings::default() };
    let comparison = compare(subjects.each_ref(), &settings, &cancel).unwrap();
    account(subjects.each_ref(), &comparison, densities, settings.tolerances, Units::MILLIMETRES, &cancel).unwrap()
}

#[track_caller]
fn check(reference: Part, target: Part, expected: &[&str]) {
    let lines = account_of(&[reference], &[target], None).lines;
    assert_eq!(Vec::from_iter(lines.iter().map(|line| &line.text)), expected);
}

/// With two holes at one end, so that it has no symmetry and that end stays.
fn plate(outline: &Outline, thickness: f64) -> Part {
    let mut part = Part::extruded(outline, thickness);
    for (centre, diameter) in [([10.0, 10.0], 6.0), ([14.0, 45.0], 4.0)] {
        part.pierce(part.top(), &Outline::circle(centre, diameter), part.bottom());
    }
    part
}

fn oblong(length: f64) -> Outline {
    Outline::rectangle([length / 2.0, 30.0], [length, 60.0], 0.0)
}

fn block_with(edit: impl Fn(&mut Part)) -> Part {
    let mut part = plate(&oblong(100.0), 24.0);
    edit(&mut part);
    part
}

fn block() -> Part {
    block_with(|_| ())
}

#[test]
fn a_copy_has_no_line_and_no_material() {
    let account = account_of(&[block()], &[block()], None);
    assert!(account.summary().is_empty() && account.material.unwrap().volumes == [0.0; 2]);
}

#[test]
fn a_shorter_part_is_one_line_with_what_was_on_its_end() {
    let bar = |length: f64| {
        let corners = [[0.0, 0.0], [length - 3.0, 0.0], [length, 3.0], [length, 60.0], [0.0, 60.0]];
        let mut part = plate(&Outline::polygon(&corners), 8.0);
        part.pierce(part.top(), &Outline::circle([length - 12.0, 30.0], 5.0), part.bottom());
        part
    };
    check(bar(339.0), bar(337.0), &["Length 339 → 337: the +X end moved in by 2, with through hole Ø5"]);
}

#[test]
fn a_tube_five_times_as_long_has_another_length() {
    let tube = |length: f64| Part::turned(&Outline::rectangle([11.0, length / 2.0], [2.0, length], 0.0));
    check(tube(210.0), tube(1100.0), &["Length 210 → 1100: the +Z end moved out by 890"]);
}

#[test]
fn a_thicker_plate_is_one_line() {
    check(plate(&oblong(100.0), 3.0), plate(&oblong(100.0), 4.0), &["Thickness 3 → 4"]);
    check(plate(&oblong(100.0), 10.0), plate(&oblong(100.0), 12.0), &["Thickness 10 → 12: the +Z face moved out by 2"]);
}

#[test]
fn the_overall_change_has_the_size_and_the_mass() {
    let [old, new] = [100.0, 110.0].map(|length| [Part::block(length, 60.0, 20.0)]);
    let text = |densities| account_of(&old, &new, densities).summary().remove(0);
    assert_eq!(text(None), "Size 100 × 60 × 20 → 110 × 60 × 20 mm; mass +10% (+12000 mm³)");
    assert_eq!(text(Some([7.85; 2])), "Size 100 × 60 × 20 → 110 × 60 × 20 mm; mass 942 g → 1.036 kg (+10%)");
}

#[test]
fn lugs_in_a_pocket_are_not_hidden_by_its_new_width() {
    let pocketed = |width: f64, lugs: &'static [f64]| {
        block_with(move |part| {
            let floor = part.sink(part.top(), &Outline::rectangle([60.0, 30.0], [50.0, width], 3.0), 10.0);
            for &x in lugs {
                part.raise(floor, &Outline::rectangle([x, 30.0], [5.0, 4.0], 0.0), 3.0);
            }
        })
    };
    let expected = ["Pocket 50 × 30: width 30 → 32", "2 × pad 5 × 4 × 3 high added"];
    check(pocketed(30.0, &[]), pocketed(32.0, &[50.0, 70.0]), &expected);
}

#[test]
fn a_pocket_that_lost_its_nut_seat_says_so() {
    let pocketed = |width: f64, has_seat: bool| {
        block_with(move |part| {
            let floor = part.sink(part.top(), &Outline::rectangle([60.0, 30.0], [30.0, width], 0.0), 6.0);
            if has_seat {
                part.sink(floor, &Outline::regular([60.0, 30.0], 6, 5.0), 2.0);
            }
        })
    };
    let expected = ["Pocket 30 × 5.5: width 5.5 → 6.7", "Hexagonal pocket 4.33 across flats × 2 deep filled in"];
    check(pocketed(5.5, true), pocketed(6.7, false), &expected);
}

#[test]
fn a_lug_on_the_outline_is_added_material_and_a_notch_is_not() {
    let with_tab = |reach: f64| {
        let tab = [[100.0, 20.0], [100.0 + reach, 20.0], [100.0 + reach, 35.0], [100.0, 35.0]];
        plate(&Outline::polygon(&[&[[0.0, 0.0], [100.0, 0.0]], &tab[..], &[[100.0, 60.0], [0.0, 60.0]]].concat()), 24.0)
    };
    check(block(), with_tab(8.0), &["Lug 24 × 15 × 8 added (2880 mm³)"]);
    check(with_tab(8.0), block(), &["Lug 24 × 15 × 8 removed (2880 mm³)"]);
    check(block(), with_tab(-8.0), &["Through slot 24 × 15 × 8 deep added"]);
}

#[test]
fn a_hole_that_lost_a_step_names_it() {
    let bored = |steps: &'static [[f64; 2]]| {
        block_with(move |part| {
            let tops = [0.0].into_iter().chain(steps.iter().map(|[_, depth]| *depth));
            let corners = steps
                .iter()
                .zip(tops)
                .flat_map(|([diameter, depth], top)| [top, *depth].map(|it| [diameter / 2.0, -it, 0.0]));
            part.revolve(part.top(), [60.0, 30.0], &Vec::from_iter(corners), Some(part.bottom()));
        })
    };
    let (old, new) =
        (bored(&[[20.0, 4.0], [11.5, 9.0], [9.0, 14.0], [6.0, 24.0]]), bored(&[[20.0, 4.0], [9.0, 14.0], [6.0, 24.0]]));
    check(old, new, &["Stepped hole Ø6: Ø11.5 step removed"]);
}

#[test]
fn a_line_says_where_and_which_way() {
    let drilled = |x: f64| block_with(move |part| _ = part.sink(part.top(), &Outline::circle([x, 30.0], 8.0), 10.0));
    let summary = account_of(&[drilled(60.0)], &[drilled(57.5)], None).summary();
    assert_eq!(summary[1..], ["Blind hole Ø8 moved 2.5 toward −X, on the +Z side at (60, 30, 24)"]);
}

#[test]
fn like_holes_that_spread_are_one_line() {
    let drilled = |reach: f64| {
        block_with(move |part| {
            for x in [60.0 - reach, 60.0 + reach] {
                part.pierce(part.top(), &Outline::circle([x, 30.0], 5.0), part.bottom());
            }
        })
    };
    check(drilled(15.0), drilled(16.0), &["2 × through hole Ø5 moved 1 each (spacing 30 → 32 in X)"]);
}

#[test]
fn faces_are_told_apart_by_the_material_that_they_border() {
    let edited = block_with(|part| {
        part.raise(part.top(), &Outline::circle([40.0, 30.0], 10.0), 4.0);
        part.sink(part.top(), &Outline::circle([70.0, 30.0], 10.0), 4.0);
    });
    let lines = account_of(&[block()], &[edited], None).lines;
    let faces = lines.iter().flat_map(|line| &line.faces).map(|it| (it.side, it.material, it.nodes.len()));
    assert_eq!(Vec::from_iter(faces), [(TARGET, Status::Added, 2), (TARGET, Status::Removed, 2)]);
}

#[test]
fn an_assembly_s_material_counts_whole_parts() {
    let washer = || Part::extruded(&Outline::rectangle([130.0, 20.0], [10.0, 8.0], 0.0), 2.0);
    let deeper =
        block_with(|part| _ = part.sink(part.top(), &Outline::rectangle([60.0, 30.0], [10.0, 10.0], 0.0), 3.0));
    let account = account_of(&[block()], &[deeper, washer()], None);
    let [removed, added] = account.material.unwrap().volumes;
    assert!((removed - 300.0).abs() < 6.0 && (added - 160.0).abs() < 1e-6, "{removed} and {added}");
    assert_eq!(Vec::from_iter(account.lines.iter().map(|line| line.parts.len())), [1, 0]);
}

#[test]
fn a_redesign_is_lined_up_by_its_material_and_a_stranger_is_not() {
    let lever = |corners: &[[f64; 2]], thickness: f64| [Part::extruded(&Outline::polygon(corners), thickness)];
    let old = lever(
        &[[0.0, 0.0], [80.0, 0.0], [80.0, 6.0], [76.0, 11.0], [16.0, 14.0], [13.0, 40.0], [4.0, 43.0], [0.0, 38.0]],
        10.0,
    );
    let teeth = (0..9).flat_map(|it| [[74.0 - 6.0 * f64::from(it), 12.0], [71.0 - 6.0 * f64::from(it), 15.0]]);
    let corners = [[0.0, 0.0], [82.0, 0.0], [81.0, 9.0]].into_iter().chain(teeth).chain([
        [15.0, 16.0],
        [14.5, 44.0],
        [0.0, 41.0],
    ]);
    let new = lever(&Vec::from_iter(corners.map(|[x, y]| [200.0 - y, x])), 10.0);
    let account = account_of(&old, &new, None);
    assert!(
        account.cautions[0].contains("material in common") && account.cautions[0].ends_with("the pose is clear"),
        "{:?}",
        account.cautions
    );
    let [removed, added] = account.material.unwrap().volumes;
    assert!(removed < 500.0 && added < 2000.0, "{removed} and {added}");
    let ring = Part::turned(&Outline::rectangle([30.0, 4.0], [6.0, 8.0], 0.0));
    assert_eq!(account_of(&old, &[ring], None).summary(), ["Not comparable: the two have too little in common"]);
}

fn sheet_with(thickness: f64, outline: &Outline, hole_x: f64) -> Part {
    let mut part = plate(outline, thickness);
    part.pierce(part.top(), &Outline::circle([hole_x, 30.0], 8.0), part.bottom());
    part
}

#[test]
fn a_new_thickness_hides_no_other_edit_of_its_amount() {
    let old = || sheet_with(3.0, &oblong(100.0), 60.0);
    check(old(), sheet_with(4.0, &oblong(100.0), 61.0), &["Thickness 3 → 4", "Hole Ø8 moved 1 toward +X"]);
    check(
        old(),
        sheet_with(4.0, &oblong(101.0), 60.0),
        &["Thickness 3 → 4", "Length 100 → 101: the +X end moved out by 1"],
    );
    let cut = Outline::polygon(&[[0.0, 0.0], [100.0, 0.0], [100.0, 40.0], [80.0, 60.0], [0.0, 60.0]]);
    assert_eq!(account_of(&[old()], &[sheet_with(4.0, &cut, 60.0)], None).lines.len(), 2);
}

/// Its middle step is between two chamfers.
fn shaft(diameter: f64, length: f64) -> Part {
    let (radius, end) = (diameter / 2.0, 30.0 + length);
    let middle = [[radius - 1.0, 30.0], [radius, 31.0], [radius, end - 1.0], [radius - 1.0, end]];
    let far = [[8.0, end], [8.0, end + 12.0], [0.0, end + 12.0]];
    let near = [[0.0, 0.0], [5.0, 0.0], [6.0, 1.0], [6.0, 10.0], [7.0, 10.0], [7.0, 20.0], [10.0, 20.0], [10.0, 30.0]];
    Part::turned(&Outline::polygon(&[&near[..], &middle, &far].concat()))
}

#[test]
fn a_shaft_s_step_is_named_by_its_diameter() {
    check(shaft(30.0, 50.0), shaft(32.0, 50.0), &["Outer diameter Ø30 → Ø32"]);
    check(shaft(30.0, 50.0), shaft(30.0, 58.0), &["Length 92 → 100: the +Z end moved out by 8; Ø30 step 50 → 58 long"]);
}

#[test]
fn a_boss_of_another_diameter_and_height_is_still_a_boss() {
    let with_boss = |diameter, height| {
        block_with(move |part| _ = part.raise(part.top(), &Outline::circle([60.0, 30.0], diameter), height))
    };
    check(with_boss(20.0, 10.0), with_boss(18.0, 12.0), &["Boss Ø20 → Ø18: height 10 → 12"]);
}

#[test]
fn a_bolt_circle_is_one_line() {
    let flange = |count: u32, diameter: f64, turn: f64| {
        block_with(move |part| {
            for index in 0..count {
                let (sine, cosine) = (turn + 360.0 * f64::from(index) / f64::from(count)).to_radians().sin_cos();
                let centre = [60.0 + cosine * diameter / 2.0, 30.0 + sine * diameter / 2.0];
                part.pierce(part.top(), &Outline::circle(centre, 5.0), part.bottom());
            }
            part.sink(part.top(), &Outline::rectangle([25.0, 30.0], [8.0, 10.0], 2.0), 3.0);
        })
    };
    let old = || flange(6, 40.0, 0.0);
    let turned =
        "Bolt circle Ø40 of 6 × through hole Ø5: 6 → 8 holes, equally spaced, turned by 5° anticlockwise, seen from +Z";
    check(old(), flange(8, 40.0, 5.0), &[turned]);
    check(old(), flange(6, 44.0, 0.0), &["Bolt circle Ø40 → Ø44 of 6 × through hole Ø5"]);
    check(old(), flange(8, 40.0, 0.0), &["Bolt circle Ø40 of 6 × through hole Ø5: 6 → 8 holes, equally spaced"]);
    check(
        old(),
        flange(6, 40.0, 10.0),
        &["Bolt circle Ø40 of 6 × through hole Ø5: turned by 10° anticlockwise, seen from +Z"],
    );
}

#[test]
fn a_stretch_gives_the_new_spacing_of_its_holes() {
    let bar = |length: f64| {
        let mut part = plate(&oblong(length), 24.0);
        part.pierce(part.top(), &Outline::circle([length - 10.0, 10.0], 6.0), part.bottom());
        part
    };
    check(
        bar(100.0),
        bar(110.0),
        &["Length 100 → 110: the +X end moved out by 10, with through hole Ø6 (spacing 80 → 90 in X)"],
    );
}

#[test]
fn a_counterbore_that_changed_sides_says_so() {
    let bored = |is_from_top: bool| {
        block_with(move |part| {
            let (on, exit, y) =
                if is_from_top { (part.top(), part.bottom(), 30.0) } else { (part.bottom(), part.top(), -30.0) };
            part.revolve(
                on,
                [60.0, y],
                &[[5.5, 0.0, 0.0], [5.5, -6.0, 0.0], [3.0, -6.0, 0.0], [3.0, -24.0, 0.0]],
                Some(exit),
            );
            part.sink(part.top(), &Outline::rectangle([35.0, 30.0], [8.0, 10.0], 2.0), 3.0);
        })
    };
    check(
        bored(true),
        bored(false),
        &["Counterbored hole Ø6: now from the other side, as counterbored hole Ø6 (Ø11 × 6 deep)"],
    );
}

#[test]
fn a_new_pocket_has_its_sizes_unrounded() {
    let pocketed =
        block_with(|part| _ = part.sink(part.top(), &Outline::rectangle([60.0, 30.0], [12.75, 6.35], 0.0), 3.25));
    check(block(), pocketed, &["Pocket 12.75 × 6.35 × 3.25 deep added"]);
}

#[test]
fn cavities_that_spell_something_are_a_logo_and_one_alone_is_not() {
    let zigzag = |left: f64, strokes: u32| {
        let at = |index: u32, lift: f64| [left + 3.0 * f64::from(index), 20.0 + 9.0 * f64::from(index % 2) + lift];
        Outline::polygon(&Vec::from_iter(
            (0..=strokes).map(|it| at(it, 0.0)).chain((0..=strokes).rev().map(|it| at(it, 4.0))),
        ))
    };
    let scrawled = |words: &'static [(f64, u32)]| {
        block_with(move |part| {
            for &(left, strokes) in words {
                part.sink(part.top(), &zigzag(left, strokes), 3.0);
            }
        })
    };
    check(scrawled(&[(30.0, 7), (53.0, 5)]), block(), &["Lettering or logo 38 × 13 × 3 removed"]);
    assert!(account_of(&[scrawled(&[(30.0, 7)])], &[block()], None).lines[0].text.starts_with("Pocket "));
}

#[test]
fn deep_cavities_side_by_side_are_no_logo() {
    let pocketed = block_with(|part| {
        for (x, sides) in [(45.0, 9), (72.0, 11)] {
            part.sink(part.top(), &Outline::regular([x, 30.0], sides, 25.0), 15.0);
        }
    });
    let lines = account_of(&[block()], &[pocketed], None).lines;
    assert!(lines.len() == 2 && lines.iter().all(|line| line.text.starts_with("Pocket ")), "{}", lines[0].text);
}

#[test]
fn a_pattern_whose_sides_changed_places_has_not_turned() {
    let drilled = |along: f64, across: f64| {
        block_with(move |part| {
            for (x, y) in [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)] {
                part.pierce(
                    part.top(),
                    &Outline::circle([60.0 + x * along / 2.0, 30.0 + y * across / 2.0], 5.0),
                    part.bottom(),
                );
            }
            part.sink(part.top(), &Outline::rectangle([25.0, 30.0], [8.0, 10.0], 2.0), 3.0);
        })
    };
    check(
        drilled(40.0, 30.0),
        drilled(30.0, 40.0),
        &["4 × through hole Ø5 moved 7.071 each (spacing 40 → 30 in X and 30 → 40 in Y)"],
    );
}

#[test]
fn a_bolt_circle_s_line_hides_no_new_depth_of_its_holes() {
    let flange = |diameter: f64, depth: f64| {
        block_with(move |part| {
            for index in 0..5 {
                let (sine, cosine) = (72.0 * f64::from(index)).to_radians().sin_cos();
                part.sink(
                    part.top(),
                    &Outline::circle([60.0 + cosine * diameter / 2.0, 30.0 + sine * diameter / 2.0], 5.0),
                    depth,
                );
            }
        })
    };
    let summary = account_of(&[flange(40.0, 8.0)], &[flange(42.0, 10.0)], None).summary().concat();
    assert!(summary.contains("depth 8 → 10"), "{summary}");
}
