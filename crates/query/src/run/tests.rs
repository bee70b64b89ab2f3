//! Whole queries, from their text to what they find in one plate.

use std::sync::LazyLock;

use sidecad_base::cancel::Cancel;
use sidecad_base::units::Unit;
use sidecad_brep::model::Body;
use sidecad_builder::{Outline, Part};
use sidecad_space::Workpiece;

use crate::{Context, Facts, Outcome, Program, Query, compile, features, run};

/// 100 × 60 × 20, with a sharp pocket of 30 × 20 × 8, two Ø6 through holes 40 apart, and a flat Ø10 hole 5 deep.
static PLATE: LazyLock<Body> = LazyLock::new(|| {
    let mut part = Part::block(100.0, 60.0, 20.0);
    part.sink(part.top(), &Outline::rectangle([25.0, 30.0], [30.0, 20.0], 0.0), 8.0);
    part.pierce(part.top(), &Outline::circle([80.0, 10.0], 6.0), part.bottom());
    part.pierce(part.top(), &Outline::circle([80.0, 50.0], 6.0), part.bottom());
    part.sink(part.top(), &Outline::circle([60.0, 30.0], 10.0), 5.0);
    part.body()
});

const POCKET: &str = "pocket = faces | dead_end | where(edges == 4) | grow(faces, across = concave)";

fn program(text: &str) -> Program {
    let (query, problems) = Query::parse(text);
    assert_eq!(problems, []);
    compile(&query, &Default::default(), &Context::default()).program.unwrap()
}

fn outcome(text: &str) -> Outcome {
    run(&program(text), &Workpiece::new(&PLATE, &Cancel::default()), Facts::default(), &[]).unwrap()
}

/// Each instance's measures, in any order of the instances.
#[track_caller]
fn check(text: &str, expected: &[&[f64]]) {
    let instances = outcome(text).instances.into_iter();
    let mut found: Vec<Vec<_>> = instances.map(|instance| instance.measures.into_iter().flatten().collect()).collect();
    found.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert_eq!(found, expected, "{text}");
}

#[test]
fn each_filter_keeps_what_the_plate_has() {
    for (steps, kept) in [
        ("shells | outer", 1),
        ("faces | planar", 12),
        ("faces | cylindrical | hollow | sweep(360)", 3),
        ("faces | diameter(6)", 2),
        ("faces | area(600)", 1),
        ("faces | dead_end", 2),
        ("faces | where(shape == 'cylinder' and length > 3 * diameter)", 2),
        ("faces | where(radius < 100)", 3),
        ("loops | inner", 6),
        ("edges | convexity(concave)", 9),
        ("edges | circular | contained(faces | diameter(10))", 2),
        ("faces | contains(loops | inner, min = 3)", 1),
        ("faces | adjacent(faces | dead_end, across = concave)", 5),
        ("faces | planar | perpendicular(faces | cylindrical)", 4),
        ("faces | planar | perpendicular(faces | cylindrical, among = neighbours)", 3),
        ("edges | circular | coaxial(faces | diameter(6))", 4),
        ("faces | cylindrical | coaxial(faces | cylindrical)", 0),
        ("faces | cylindrical | union(faces | dead_end)", 5),
        ("faces | planar | intersection(faces | dead_end)", 2),
        ("faces | planar | difference(faces | dead_end)", 10),
    ] {
        let nodes = outcome(&format!("found = {steps}")).nodes;
        assert_eq!(nodes.last().unwrap().0, kept, "{steps}");
    }
}

#[test]
fn survivors_are_grouped_and_measured() {
    let bores = |rest| format!("bores = faces | cylindrical\ninstances bores by {rest}");
    check(&bores("each\nmeasure size = max(bores.diameter)"), &[&[6.0], &[6.0], &[10.0]]);
    check(&bores("axis\nmeasure deep = depth\nrequire deep < 20"), &[&[5.0]]);
    check(&bores("size\nmeasure holes = bores.count\nmeasure pitch = spacing"), &[&[1.0], &[2.0, 40.0]]);
    check(
        &format!("{POCKET}\nmeasure a = length\nmeasure b = width\nmeasure c = a * b * depth"),
        &[&[30.0, 20.0, 4800.0]],
    );
}

#[test]
fn a_size_takes_its_unit_from_its_expression_and_not_from_its_name() {
    let cases = [
        ("rectangle_width", "width", Unit::Millimetre),
        ("floor", "rectangle_width * length", Unit::SquareMillimetre),
        ("removed", "floor * depth", Unit::CubicMillimetre),
        ("turn", "max(corners.angle)", Unit::Degree),
        ("angle", "sum(corners.length)", Unit::Millimetre),
        ("size", "pocket.count", Unit::Number),
        ("diameter", "6.6", Unit::Millimetre),
        ("point_angle", "118", Unit::Degree),
        ("weight", "6.6", Unit::Number),
        ("aspect", "length / width", Unit::Number),
    ];
    let measures = cases.map(|(name, expression, _)| format!("measure {name} = {expression}\n")).concat();
    let program = program(&format!("corners = edges | convexity(concave)\n{POCKET}\n{measures}"));
    let expected = cases.map(|(_, _, unit)| unit);
    assert_eq!(program.measure_units().collect::<Vec<_>>(), expected);

    let cancel = Cancel::default();
    let claims = features([("window", Ok(&program))], &Workpiece::new(&PLATE, &cancel), Facts::default()).unwrap();
    assert_eq!(claims.features[0].sizes.iter().map(|size| size.unit).collect::<Vec<_>>(), expected);
}

#[test]
fn a_fingerprint_follows_meaning_and_not_layout() {
    let fingerprint = |text| program(text).fingerprint();
    let first = fingerprint("a = faces | where(area>1)\nmeasure m = 2");
    assert_eq!(first, fingerprint("b = faces  # all\n | where(area > 1.0)\nmeasure m = 2"));
    assert_ne!(first, fingerprint("a = faces | where(area>2)\nmeasure m = 2"));
    assert_ne!(first, fingerprint("a = faces | where(area>1)\nmeasure m = 2 mm"));
}

#[test]
fn fingerprints_change_only_with_the_version_of_the_rules() {
    let text = format!("{POCKET}\nwide = pocket | where(area > 1)\nmeasure m = max(wide.area) / depth\nrequire m > 2");
    let found = (sidecad_features::VERSION, &program(&text).fingerprint().to_hex()[..16]);
    assert_eq!(found, (7, "41e2fb741aaf82b9"), "a new fingerprint needs a new version; then record both here");
}
