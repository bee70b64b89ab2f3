mod sheet;

use sheet::{EM, Hole, Sheet};

/// Four holes of one size, the first two through and the others 8 deep.
fn four(diameter: f64) -> [Hole; 4] {
    [
        [30.0, 45.0, diameter, 10.0],
        [55.0, 45.0, diameter, 10.0],
        [45.0, 15.0, diameter, 8.0],
        [85.0, 22.0, diameter, 8.0],
    ]
}

#[track_caller]
fn check(sheet: &mut Sheet, expected: &[&str]) {
    assert_eq!(sheet.read().1, expected);
}

/// A callout that points at the plate's one hole of this size.
#[track_caller]
fn check_words(diameter: f64, words: &str, expected: &str) {
    let lines = Sheet::of_plate(&[[50.0, 30.0, diameter, 9.5]]).leader(0, words).read().1;
    assert_eq!(lines.join("; "), expected, "{words}");
}

#[test]
fn threads_are_read_as_each_country_and_program_writes_them() {
    for (words, expected) in [
        ("M6", "M6x1 [0]"),
        ("1XM6X1.0↧8MIN", "M6x1 depth 8 [0]"),
        ("M6x1 - 6H -8,00 DEEP", "M6x1-6H depth 8 [0]"),
        ("Ø5 ↧9.5\nM6 - 6H ↧8", "M6x1-6H depth 8 [0]"),
        ("M6 \u{fffd} 8", "M6x1 depth 8 [0]"),
        ("M6  8", "M6x1 depth 8 [0]"),
        ("M6x8", "M6x1 depth 8 [0]"),
        ("M6\n8 tief", "M6x1 depth 8 [0]"),
        ("M6 LH", "M6x1-LH [0]"),
        ("LH M6 ↧8", "M6x1-LH depth 8 [0]"),
        ("M6 Linksgewinde", "M6x1-LH [0]"),
        ("M6 ↧1.5D", "M6x1 depth 9 [0]"),
        ("M6x1 ISO - H TAP ↧ 6.000\n5 DRILL (5.000) ↧ 9.500 -(1) HOLE", "M6x1 depth 6 [0]"),
        ("M6深6孔9", "M6x1 depth 6 [0]"),
        ("M6\nC'BORE Ø10\n3 DEEP", "M6x1 [0]"),
        ("M6 (not shown in the model)", "M6x1 [0]"),
        ("M6 FOR SET SCREW", "M6x1 [0]"),
        ("1-M6深8", "M6x1 depth 8 [0]"),
        ("1/4-20 UNC - 2B", "1/4-20 UNC-2B [0]"),
        ("G1/8", "Unread: G1/8 []"),
    ] {
        check_words(5.0, words, expected);
    }
}

#[test]
fn words_and_figures_that_are_not_understood_leave_a_callout_open() {
    for words in ["M6 HELICOIL", "DO NOT TAP M6", "M6 钢丝螺套", "M6 ↧ 0.1", "M6 THRU"] {
        check_words(5.0, words, "Proposed: M6x1 [0]");
    }
    check_words(20.0, "Ø20 \u{fffd}0.5", "Proposed: Ø20 ±0.5 [0]");
    for words in ["Ø20 MAX", "Ø20 IT7", "Ø1/2 ±.001"] {
        check_words(20.0, words, &format!("Unread: {words} []"));
    }
    let mut noted = Sheet::of_plate(&four(5.0));
    noted.leader(0, "4X M6").text(20.0, 30.0, "THREADS ARE LEFT HAND");
    check(&mut noted, &["Proposed: M6x1 [0 1 2 3]", "Unread: THREADS ARE LEFT HAND []"]);
}

#[test]
fn a_count_is_no_depth_and_holds_however_it_is_written() {
    for words in ["M6 (2)", "M6 THRU X2", "2 M6", "M6 2 LOCATIONS", "M6\nQTY 2"] {
        check(Sheet::of_plate(&four(4.917)).leader(0, words), &["M6x1 [0 1]"]);
    }
    let mut both_ends = Sheet::of_plate(&[[50.0, 30.0, 2.5, 10.0]]);
    check(both_ends.leader(0, "2X M3 ↧3"), &["M3x0.5 depth 3 [0]", "Unread: 2X M3 ↧3 []"]);
    check(Sheet::of_plate(&four(5.0)).leader(0, "2X M6 ↧6"), &["M6x1 depth 6 [0 1]"]);
}

#[test]
fn two_callouts_of_one_hole_stand_together_only_if_one_says_all() {
    let read = |first, second| Sheet::of_plate(&[[50.0, 30.0, 5.0, 9.5]]).leader(0, first).leader(0, second).read().1;
    assert_eq!(read("M6", "M6-6H ↧8"), ["Covered: M6x1 [0]", "M6x1-6H depth 8 [0]"]);
    assert_eq!(read("M6 ↧4.5", "M6 ↧8"), ["Proposed: M6x1 depth 4.5 [0]", "Proposed: M6x1 depth 8 [0]"]);
    assert_eq!(read("M6", "M6 LH"), ["Proposed: M6x1 [0]", "Proposed: M6x1-LH [0]"]);
}

#[test]
fn a_tapped_hole_may_be_modelled_at_any_of_its_diameters() {
    for diameter in [4.917, 5.0, 6.0] {
        check_words(diameter, "M6", "M6x1 [0]");
    }
}

#[test]
fn what_only_looks_like_a_thread_is_none() {
    for words in ["Ø6 FOR M6 SCREW", "Senkung für M6", "M6过孔"] {
        check_words(6.0, words, "");
    }
    check_words(20.0, "Ø20 M6", "Ø20 M6 [0]");
    for note in ["Spur gear M6 18 teeth", "模数 M6", "M6 war M5", "M 6:1", "SOFF-M6-FF", "M605 adapter", "30.11.2018"]
    {
        check(Sheet::of_plate(&[[50.0, 30.0, 5.0, 10.0]]).text(20.0, 30.0, note), &[]);
    }
    check(Sheet::of_plate(&[[50.0, 30.0, 5.0, 10.0]]).cell(0, 0, "Title", "M6"), &[]);
}

#[test]
fn sizes_are_read_with_their_signs_or_without() {
    for (words, expected) in [
        ("Ø20 H7", "Ø20 H7 [0]"),
        ("20H7", "Ø20 H7 [0]"),
        ("Φ20 ±0,02", "Ø20 ±0.02 [0]"),
        ("\u{fffd}20 \u{fffd}0.02", "Ø20 ±0.02 [0]"),
        ("20  0.02", "Ø20 ±0.02 [0]"),
        ("Ø20 +0.1", "Ø20 +0.1/0 [0]"),
        ("Ø20.02/19.98", "Ø20 ±0.02 [0]"),
        ("R10 H7", "R10 H7 [0]"),
        ("Ø20 -2,00 DEEP", ""),
        ("Ø19.98 - 20.02", "Ø20 ±0.02 [0]"),
        ("Ø20 [.787] +21µm", "Ø20 +0.021/0 [0]"),
        ("Ø20 ±.001\"", "Ø20 ±0.0254 [0]"),
        ("Ø20 REAM (H7)", "Ø20 H7 [0]"),
    ] {
        check_words(20.0, words, expected);
    }
}

#[test]
fn deviations_and_limits_may_stand_one_above_the_other() {
    let mut stacked = Sheet::of_plate(&[]);
    stacked.length("100").text_of_size(106.0, 71.0, 2.5, "0").text_of_size(106.0, 73.5, 2.5, "+0.05");
    check(&mut stacked, &["100 +0.05/0 [x=0 x=100]"]);
    check(Sheet::of_plate(&[]).length("99.9").text(100.0, 71.0 + EM, "100.1"), &["100 ±0.1 [x=0 x=100]"]);
}

#[test]
fn a_line_through_a_callout_does_not_part_it_and_a_figure_beside_it_is_not_its_own() {
    let plate = || Sheet::of_plate(&[[50.0, 30.0, 5.0, 9.5]]);
    let mut crossed = plate();
    crossed.leader(0, "M6").text(193.0, 186.0, "↧8").line(&[(191.5, 186.0), (191.5, 195.0)]);
    check(&mut crossed, &["M6x1 depth 8 [0]"]);
    check(plate().leader(0, "M6").text_of_size(193.5, 186.0, 3.0, "8"), &["M6x1 [0]"]);
}

#[test]
fn a_sign_may_be_drawn_as_lines() {
    let mut sheet = Sheet::of_plate(&[]);
    sheet.length("100  2").line(&[(107.0, 71.0), (109.0, 71.0)]).line(&[(107.0, 72.6), (109.0, 72.6)]);
    check(sheet.line(&[(108.0, 71.6), (108.0, 73.6)]), &["100 ±2 [x=0 x=100]"]);
}

#[test]
fn like_holes_are_told_apart_by_leader_count_and_depth() {
    check(Sheet::of_plate(&four(5.0)).leader(0, "2X M6").leader(2, "2X Ø5"), &["M6x1 [0 1]"]);
    check(Sheet::of_plate(&four(5.0)).leader(3, "2X M6").leader(1, "2X M5").turned(), &["M6x1 [2 3]", "M5x0.8 [0 1]"]);
    check(Sheet::of_plate(&four(5.0)).text(200.0, 150.0, "2X M6 THRU"), &["M6x1 [0 1]"]);
    check(Sheet::of_plate(&four(5.0)).leader(1, "Ø5 H7").leader(0, "3X M6"), &["Ø5 H7 [1]", "M6x1 [0 2 3]"]);
}

#[test]
fn a_thread_s_arc_shows_which_holes_have_it() {
    let mut sheet = Sheet::of_plate(&four(5.0));
    sheet.arc([30.0, 45.0], 6.0, 0.75).arc([85.0, 22.0], 6.0, 0.75);
    check(sheet.leader(0, "M6"), &["M6x1 [0 3]"]);
}

#[test]
fn a_callout_with_no_count_is_for_all_like_holes_only_where_none_has_one() {
    check(Sheet::of_plate(&four(4.917)).leader(0, "M6"), &["M6x1 [0 1 2 3]"]);
    check(Sheet::of_plate(&four(5.0)).leader(0, "M6"), &["M6x1 [0 1]", "Proposed: M6x1 [2 3]"]);
    check(Sheet::of_plate(&four(5.0)).leader(0, "M6").leader(2, "2X Ø5"), &["M6x1 [0]", "Proposed: M6x1 [1]"]);
}

#[test]
fn what_is_not_sure_is_only_proposed() {
    check(Sheet::of_plate(&four(5.0)).text(200.0, 150.0, "2X M6"), &["Proposed: M6x1 [0 1 | 2 3]"]);
    check(Sheet::of_plate(&four(5.0)).leader(0, "3X M6"), &["Proposed: M6x1 [0 | 1 | 2 | 3]"]);
    check(Sheet::of_plate(&four(4.917)).text(20.0, 30.0, "Finish the holes M6"), &["Proposed: M6x1 [0 1 2 3]"]);
}

#[test]
fn what_the_model_lacks_or_contradicts_is_said() {
    check(Sheet::of_plate(&four(5.0)).leader(0, "6X M6"), &["Contradicts: M6x1 [0 1 2 3]"]);
    check(Sheet::of_plate(&four(5.0)).leader(4, "M6"), &["Contradicts: M6x1 [4]"]);
    check(Sheet::of_plate(&four(5.0)).text(200.0, 150.0, "M20"), &["NoFace: M20x2.5 []"]);
    check(Sheet::of_plate(&[]).length("100.4 ±0.1"), &["Contradicts: 100.4 ±0.1 [x=0 x=100]"]);
}

#[test]
fn nothing_of_another_part_s_drawing_is_sure() {
    let mut sheet = Sheet::blank();
    sheet.frame(60.0, 120.0, 70.0, 70.0).text(200.0, 150.0, "4X M6").cell(0, 0, "Material", "Brass");
    let (reading, lines) = sheet.modelled_with(&four(5.0)).read();
    assert_eq!(lines, ["Proposed: material: Brass []", "Proposed: M6x1 [0 1 2 3]"]);
    assert!(reading.is_in_doubt && reading.warnings[0].contains("another part"));

    // The views are the plate's, but its dimension says that they are of one of half the size.
    assert!(Sheet::of_plate(&four(5.0)).length("50").read().0.is_in_doubt);
    assert!(!Sheet::of_plate(&four(5.0)).length("100").read().0.is_in_doubt);
}

#[test]
fn a_roughness_is_for_the_face_under_its_tick_or_else_for_all() {
    let mut sheet = Sheet::of_plate(&four(5.0));
    sheet.tick(100.0, 180.0, "Ra 0,8").tick(200.0, 60.0, "Ra 3.2").text(222.0, 62.0, "(").tick(230.0, 60.0, "Ra 0,8");
    check(&mut sheet, &["Ra 0.8 [y=60]", "Ra 3.2 []"]);
    check(Sheet::of_plate(&[]).text(20.0, 30.0, "ALL SURFACES 1.6 RA UNLESS NOTED"), &["Ra 1.6 []"]);
}

#[test]
fn a_drawing_in_inches_is_known_by_its_figures() {
    let mut sheet = Sheet::of_plate(&[[50.0, 30.0, 5.105, 9.5], [70.0, 30.0, 12.7, 10.0]]);
    sheet.length("3.937").leader(0, "1/4-20 UNC ↧.30").leader(1, "Ø.500 +.001/-.000");
    check(&mut sheet, &["1/4-20 UNC depth 7.62 mm [0]", "Ø12.7 +0.0254/0 [1]"]);
}

#[track_caller]
fn check_title(sheet: &mut Sheet, number_and_revision: [&str; 2], expected: &[&str]) {
    let (reading, lines) = sheet.read();
    assert_eq!([&reading.number, &reading.revision], number_and_revision);
    assert_eq!(Vec::from_iter(lines.iter().map(|line| line.trim_end_matches(" []"))), expected);
}

#[test]
fn title_blocks_are_read_in_three_languages() {
    let mut english = Sheet::of_plate(&[]);
    english
        .cell(0, 0, "REV", "B")
        .cell(1, 0, "DWG NO.", "P-100")
        .cell(0, 1, "MATERIAL:", "Mild Steel")
        .cell(1, 1, "FINISH:", "");
    english.text(20.0, 20.0, "1. HARDEN TO 45 HRC\n2. ZINC PLATE\n3. GENERAL TOLERANCES ±0.1");
    check_title(
        &mut english,
        ["P-100", "B"],
        &["material: Mild Steel", "general tolerance ±0.1", "heat treatment: HARDEN TO 45 HRC", "coating: ZINC PLATE"],
    );

    let mut german = Sheet::of_plate(&[]);
    german.cell(0, 0, "Änd.", "02").cell(1, 0, "Sachnummer", "100 238").cell(0, 1, "Werkstoff / Material", "1.4301");
    german.cell(1, 1, "Allgemeintoleranz", "DIN ISO 2768-fH").cell(0, 2, "Oberfläche", "passiviert");
    check_title(&mut german, ["100 238", "02"], &["material: 1.4301", "ISO 2768-f", "coating: passiviert"]);

    let mut chinese = Sheet::of_plate(&[]);
    chinese.cell(0, 0, "", "FL140-01").cell(1, 1, "", "45").cell(1, 0, "版本", "V2");
    chinese.text(20.0, 20.0, "1.调质处理220~250HBW；\n2.表面发黑；\n3.未注公差按GB/T 1804-m。");
    check_title(
        &mut chinese,
        ["FL140-01", "V2"],
        &["material: 45#", "ISO 2768-m", "heat treatment: 调质处理220~250HBW", "coating: 表面发黑"],
    );
}

#[test]
fn an_empty_field_does_not_take_its_neighbour_s_words() {
    let mut sheet = Sheet::of_plate(&[]);
    sheet
        .cell(1, 1, "MATERIAL:", "")
        .cell(0, 1, "TITLE", "Brass nut holder")
        .cell(1, 0, "REV", "ANY")
        .cell(0, 0, "SIZE", "A4");
    check_title(&mut sheet, ["", ""], &[]);
}

#[test]
fn a_note_that_only_mentions_something_is_never_sure() {
    for note in [
        "USE WITH HARDENED DOWEL PINS",
        "THREADS MUST NOT BE PAINTED",
        "不得镀锌",
        "MATERIAL MUST NOT BE BRASS",
        "HOLE POSITION TOLERANCE ±0.05",
        "SEALING FACE FINISH Ra 0.4",
        "CONCENTRIC WITHIN 0.01 TIR",
    ] {
        let (reading, lines) = Sheet::of_plate(&[]).text(20.0, 30.0, note).read();
        assert!(lines.len() == 1 && reading.sure().count() == 0, "{note}: {lines:?}");
    }
    for note in ["Precision Plating Ltd", "ALL DIMENSIONS APPLY AFTER ANODIZING"] {
        check(Sheet::of_plate(&[]).text(20.0, 30.0, note), &[]);
    }
}

#[test]
fn lists_of_parts_and_of_changes_are_not_the_part_s_own() {
    let mut listed = Sheet::of_plate(&[]);
    listed.table(&[["NO.", "PART NUMBER", "MATERIAL"], ["1", "INS-44", "Brass"]]).cell(1, 0, "DWG NO", "P-1");
    check_title(&mut listed, ["P-1", ""], &["Proposed: material: Brass"]);
    let mut changed = Sheet::of_plate(&[]);
    changed.table(&[["REV", "DESCRIPTION"], ["B", "ANODIZE BLACK"], ["A", "ISO 2768-c"], ["01", "M6"]]);
    check_title(&mut changed, ["", "B"], &[]);
}

#[test]
fn only_a_metric_thread_s_depth_may_be_in_millimetres_on_a_sheet_in_inches() {
    let read = |words| Sheet::of_plate(&[[50.0, 30.0, 5.105, 9.5]]).length("3.937").leader(0, words).read().1;
    assert_eq!(read("M6 ↧8"), ["M6x1 depth 8 [0]"]);
    assert_eq!(read("1/4-20 UNC ↧3.00"), ["Proposed: 1/4-20 UNC depth 76.2 mm [0]"]);
}

#[test]
fn a_general_tolerance_is_of_lengths_and_hides_nothing_beside_it() {
    let check_note = |note, expected: &[&str]| check(Sheet::of_plate(&[]).text(20.0, 30.0, note), expected);
    check_note("TOLERANCES: LINEAR ±0.1 ANGULAR ±1", &["general tolerance ±0.1 []"]);
    check_note("TOLERANCES: ±1° ANGULAR ±0.1 LINEAR", &["general tolerance ±0.1 []"]);
    check_note("ISO 2768-m, Rz 16 ALL OVER", &["ISO 2768-m []", "Rz 16 µm []"]);
    let mut both = Sheet::of_plate(&[]);
    both.text(20.0, 30.0, "MACHINED FACES ISO 2768-f").cell(0, 0, "Tolerances", "ISO 2768-m");
    check(&mut both, &["Proposed: ISO 2768-f []", "Proposed: ISO 2768-m []"]);
}

#[test]
fn a_longer_number_is_another_part_s() {
    assert_eq!(["MM-140", "MM-140/2", "MM-1401"].map(|it| crate::read::is_sheet_of(it, "MM-140")), [true, true, false]);
}
