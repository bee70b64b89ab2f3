use super::*;

const UNSAID: Conventions = Conventions { k: None, angles: None, deductions: None };
const DIN: Conventions = Conventions { k: Some(KConvention::Din), ..UNSAID };
const ANSI: Conventions = Conventions { k: Some(KConvention::Ansi), ..UNSAID };
const OPENING: Conventions = Conventions { angles: Some(AngleConvention::Opening), ..UNSAID };
const SHARP: Conventions = Conventions { deductions: Some(DeductionConvention::Sharp), ..UNSAID };

/// The K-factor of a bend of thickness 2 and radius 3, to two decimals and with any questions, or why there is none.
/// `…` stands for any words.
#[track_caller]
fn check_given(given: GivenAllowances, degrees: f64, expected: &str) {
    let found = match given.check() {
        Ok(CheckedAllowances { k_factor, table, questions }) => {
            let listed =
                Allowances { k_factor: DEFAULT_K_FACTOR, table }.listed_k_factor(2.0, 3.0, degrees.to_radians());
            let k_factor = listed.or(k_factor).map_or("not listed".into(), |k_factor| format!("{k_factor:.2}"));
            [vec![k_factor], questions].concat().join("; ")
        }
        Err(error) => error.to_string(),
    };
    let found = found.replace("the bend table: ", "");
    let fits = |(start, end)| found.starts_with(start) && found.ends_with(end);
    assert!(expected.split_once('…').map_or(found == expected, fits), "{found}");
}

#[track_caller]
fn check_file(file: &str, conventions: Conventions, degrees: f64, expected: &str) {
    check_given(GivenAllowances { file: file.into(), conventions, ..GivenAllowances::default() }, degrees, expected);
}

#[track_caller]
fn check(rows: &str, degrees: f64, expected: &str) {
    check_file(&format!("t,r,angle,ba,bd,k\n{rows}"), UNSAID, degrees, expected);
}

#[test]
fn each_figure_comes_to_a_k_factor() {
    // At K = 0.4 a square bend takes π/2 × 3.8 = 5.969, in place of two setbacks of 5.
    check("2,3,90,5.969,,", 90.0, "0.40");
    check("2,3,90,,4.031,", 90.0, "0.40");
    check("2,3,90,,,0.4", 90.0, "0.40");
    check("2,3,90,5.97,4.03,0.4", 90.0, "0.40");
}

#[test]
fn angles_are_interpolated_but_sizes_must_match() {
    check("2,3,60,,,0.3\n2,3,120,,,0.42", 75.0, "0.33");
    check("2,3,60,,,0.3\n2,3,120,,,0.42", 170.0, "0.42");
    check("1.98,3,90,,,0.4", 90.0, "0.40");
    check("2,4,90,,,0.4", 90.0, "not listed");
}

#[test]
fn a_bad_row_is_refused_with_its_line() {
    check("", 90.0, "it has no rows");
    check("0,3,90,,,0.4", 90.0, "line 2: a bend needs a thickness…");
    check("2,3,90,,,", 90.0, "line 2: give one of…");
    check("2,3,90,,,1.4", 90.0, "line 2: it puts the neutral layer outside the sheet (K = 1.400)…");
    check("2,3,90,5.969,,0.45", 90.0, "line 2: its figures disagree (K = 0.400 and 0.450)…");
    check("2,3,90,,,0.4\n2,3,90,,,0.41", 90.0, "line 3: an earlier row gives this bend another value");
    check("2,x,90,,,0.4", 90.0, "line 2: the r `x` is not a number");
}

// At K = 0.4 a bend of 120° takes 7.959. Its two setbacks are 10 to its outside, and 17.321 to the virtual sharp.
#[test]
fn a_convention_is_said_beside_the_table_or_in_its_headings() {
    check_file("t,r,angle,k\n2,3,90,0.8", DIN, 90.0, "0.40");
    check_file("t,r,angle,K-factor (DIN)\n2,3,90,0.8", UNSAID, 90.0, "0.40");
    check_file("t,r,angle,ba\n2,3,180,0\n2,3,60,7.959", OPENING, 120.0, "0.40");
    check_file("t;r;Opening angle [deg];bd\n2;3;60;2,041", UNSAID, 120.0, "0.40");
    check_file("t,r,angle,bd\n2,3,120,9.362", SHARP, 120.0, "0.40");
    check_file("t,r,included angle,Deduction (virtual sharp)\n2,3,60,9.362", UNSAID, 120.0, "0.40");
    check_file("t,r,angle,bd\n2,3,180,-1.938", SHARP, 180.0, "0.40");
    check_file("t,r,angle,k (ANSI)\n2,3,90,0.4", DIN, 90.0, "0.40; the bend table's headings say another…");
}

#[test]
fn figures_that_look_like_another_convention_are_questioned() {
    check(
        "2,3,90,,,0.7\n2,3,45,,,0.7",
        90.0,
        "0.70; line 2 is used as K = 0.7, which is unusual: it looks like DIN's k, which is twice the ANSI K; if so, give the K convention as `din`",
    );
    check_file("t,r,angle,k\n2,3,90,0.7", ANSI, 90.0, "0.70; line 2 is used as K = 0.7, which is unusual; check it");
    check_file("t,r,angle,k\n2,3,90,0.4", DIN, 90.0, "0.20; line 2 is used as K = 0.2…as `ansi`");
    check("2,3,80,6.632,,", 80.0, "0.87; line 2 is used as…the bend angles as `opening`");
    check("2,3,95,,4.612,", 95.0, "0.12; line 2 is used as…the deductions as `sharp`");
    check("2,3,90,4.9,,", 90.0, "0.06; line 2 is used as K = 0.06, which is unusual; check it");
}

#[test]
fn a_refusal_names_the_convention_that_would_fit() {
    check("2,3,60,7.959,,", 120.0, "line 2: it puts the neutral layer outside…the bend angles as `opening`)");
    check("2,3,120,,9.362,", 120.0, "line 2: it puts the neutral layer outside…the deductions as `sharp`)");
    check("2,3,60,,9.362,", 120.0, "line 2: it puts…as `opening` and the deductions as `sharp`)");
    check("2,3,90,5.969,,0.8", 90.0, "line 2: its figures disagree…the K convention as `din`)");
}

#[test]
fn a_lone_k_factor_has_its_convention_too() {
    let lone = |k_factor, conventions| GivenAllowances { k_factor: Some(k_factor), conventions, ..Default::default() };
    check_given(lone(0.5, UNSAID), 90.0, "0.50");
    check_given(lone(0.044, UNSAID), 90.0, "0.04; the K-factor 0.044 is unusual; check it");
    check_given(lone(1.0, DIN), 90.0, "0.50");
    check_given(lone(1.8, DIN), 90.0, "0.90; the K-factor 1.8 is unusual; check it");
    check_given(lone(0.65, UNSAID), 90.0, "0.65; the K-factor 0.65 is used as K = 0.65…as `din`");
    check_given(lone(1.0, UNSAID), 90.0, "a K-factor is between 0 and 1, and 1 is not (it looks like DIN's k…");
    check_given(lone(f64::NAN, DIN), 90.0, "a K-factor is between 0 and 2, and NaN is not");
}

#[test]
fn rows_of_a_request_that_differ_for_one_bend_are_questioned() {
    let row = |k| BendRow { thickness: 2.0, radius: 3.0, degrees: 90.0, figures: vec![BendFigure::KFactor(k)] };
    let checked = GivenAllowances { rows: vec![row(0.3), row(0.4), row(0.5)], ..Default::default() }.check().unwrap();
    assert!(matches!(&checked.questions[..], [only] if only.starts_with("the bend table: row 2: ")), "{checked:?}");
}
