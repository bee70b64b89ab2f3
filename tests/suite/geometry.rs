//! Surfaces, curves, topology and assemblies, against measures that follow from formulas.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use serde_json::Value;
use sidecad_builder::entities::*;

use crate::support::{Desk, ask, assert_at, assert_near, example, fixture, list, number};

fn kinds(reply: &Value, field: &str, path: &str) -> Vec<String> {
    let word = |item: &Value| item.pointer(path).unwrap().as_str().unwrap().rsplit('_').next().unwrap().to_lowercase();
    list(&reply[field]).iter().map(word).collect()
}

#[track_caller]
fn measures(item: String, area: f64, volume: f64) -> Value {
    let reply = ask("inspect", part(item));
    assert!(list(&reply["diagnostics"]).is_empty(), "{}", reply["diagnostics"]);
    assert_near(number(&reply["bodies"][0]["area"]), area, 2e-5);
    assert_near(number(&reply["bodies"][0]["volume"]), volume, 2e-5);
    reply
}

/// A pin of radius 5 and height 10 whose wall is this surface, with no seam.
fn pin(wall: &str, same: bool) -> String {
    solid(&[
        face(&[ring(0.0, 5.0, true), ring(10.0, 5.0, false)], wall, same),
        disc(0.0, 5.0, false),
        disc(10.0, 5.0, true),
    ])
}

#[test]
fn closed_and_pointed_surfaces_have_their_measures() {
    let reply = Desk::new().json(&["inspect", &fixture("curved")]);
    let cap = PI * 16.0 * (30.0 - 4.0) / 3.0;
    let expected = [
        (400.0 * PI, 4000.0 * PI / 3.0),
        (144.0 * PI * PI, 216.0 * PI * PI),
        (64.0 * PI + 136.0 * PI, 320.0 * PI),
        (320.0 * PI + 64.0 * PI, 4000.0 * PI / 3.0 - cap),
        (72.0 * PI * PI + 18.0 * PI, 108.0 * PI * PI),
    ];
    for (body, (area, volume)) in list(&reply["bodies"]).iter().zip(expected) {
        assert_near(number(&body["area"]), area, 2e-5);
        assert_near(number(&body["volume"]), volume, 2e-5);
    }
    assert_at(&reply["bodies"][2]["centroid"], [100.0, 0.0, -3.75]);
    assert_at(&reply["bodies"][2]["bounds"]["max"], [108.0, 8.0, 7.5]);
    assert_at(&reply["bodies"][1]["bounds"]["min"], [35.0, -15.0, -3.0]);
}

#[test]
fn a_cylinder_is_recovered_from_each_way_to_write_it() {
    let along = format!("@VECTOR('',{},1.)", direction(Z));
    let axis = format!("@AXIS1_PLACEMENT('',{},{})", point(O), direction(Z));
    let cylinder = |radius: f64| format!("@CYLINDRICAL_SURFACE('',{},{radius:?})", placement(O, Z, X));
    let corners = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)];
    let rows =
        corners.map(|(x, y)| points(&[0.0, 10.0].map(|z| [5.0 * f64::from(x), 5.0 * f64::from(y), z]))).join(",");
    let weights =
        corners.map(|(x, y)| format!("({0:?},{0:?})", if x * y == 0 { 1.0 } else { FRAC_1_SQRT_2 })).join(",");
    let walls = [
        (cylinder(5.0), true),
        (format!("@SURFACE_OF_LINEAR_EXTRUSION('',{},{along})", circle(0.0, 5.0)), true),
        (format!("@SURFACE_OF_REVOLUTION('',{},{axis})", line([5.0, 0.0, 0.0], Z)), true),
        (
            format!(
                "@SURFACE_OF_REVOLUTION('',@TRIMMED_CURVE('',{},(PARAMETER_VALUE(10.)),(PARAMETER_VALUE(0.)),.F.,.PARAMETER.),{axis})",
                line([5.0, 0.0, 0.0], Z)
            ),
            false,
        ),
        (format!("@OFFSET_SURFACE('',{},2.,.F.)", cylinder(3.0)), true),
        (format!("@OFFSET_SURFACE('',@SURFACE_OF_LINEAR_EXTRUSION('',{},{along}),2.,.F.)", circle(0.0, 3.0)), true),
        (format!("@RECTANGULAR_TRIMMED_SURFACE('',{},0.,6.28,10.,0.,.T.,.F.)", cylinder(5.0)), false),
        (
            format!(
                "@(BEZIER_SURFACE()BOUNDED_SURFACE()B_SPLINE_SURFACE(2,1,({rows}),.UNSPECIFIED.,.T.,.F.,.F.)RATIONAL_B_SPLINE_SURFACE(({weights}))REPRESENTATION_ITEM('')SURFACE())"
            ),
            true,
        ),
    ];
    for (wall, same) in walls {
        let reply = measures(pin(&wall, same), 150.0 * PI, 250.0 * PI);
        assert_eq!(kinds(&reply, "faces", "/surface/type"), ["cylinder", "plane", "plane"], "{wall}");
        assert_eq!(kinds(&reply, "edges", "/convexity"), ["convex"; 2], "{wall}");
        assert_near(number(&reply["faces"][0]["surface"]["radius"]), 5.0, 1e-7);
    }
}

#[test]
fn a_ring_is_recovered_from_a_spline() {
    let reply = Desk::new().json(&["inspect", &fixture("ring-nurbs")]);
    let surface = &reply["faces"][0]["surface"];
    assert_eq!((&surface["type"], &surface["recovered"]), (&"SURFACE_TYPE_TORUS".into(), &true.into()));
    assert_near(number(&surface["majorRadius"]), 12.0, 1e-7);
    assert_near(number(&reply["bodies"][0]["volume"]), 216.0 * PI * PI, 1e-6);
}

#[test]
fn poles_need_no_seam() {
    let ball = format!("@SPHERICAL_SURFACE('',{},5.)", placement(O, Z, X));
    measures(solid(&[face(&[vertex_loop([0.0, 0.0, 5.0])], &ball, true)]), 100.0 * PI, 500.0 * PI / 3.0);
    measures(solid(&[face(&[ring(0.0, 5.0, true)], &ball, true), disc(0.0, 5.0, false)]), 75.0 * PI, 250.0 * PI / 3.0);
    let cone = format!("@CONICAL_SURFACE('',{},3.,{:?})", placement([0.0, 0.0, 4.0], Z, X), 0.75_f64.atan());
    measures(
        solid(&[face(&[ring(4.0, 3.0, false), vertex_loop(O)], &cone, true), disc(4.0, 3.0, true)]),
        24.0 * PI,
        12.0 * PI,
    );
}

#[test]
fn a_degenerate_torus_is_an_apple_or_a_lemon() {
    let (major, minor) = (3.0_f64, 5.0_f64);
    for (outer, major) in [(".T.", major), (".F.", -major)] {
        let torus = format!("@DEGENERATE_TOROIDAL_SURFACE('',{},3.,5.,{outer})", placement(O, Z, X));
        let limit = (-major / minor).acos();
        let reply = ask(
            "inspect",
            part(solid(&[face(&[ring(0.0, major + minor, true)], &torus, true), disc(0.0, major + minor, false)])),
        );
        assert_near(number(&reply["faces"][0]["area"]), 2.0 * PI * minor * (major * limit + minor * limit.sin()), 1e-6);
    }
}

#[test]
fn every_form_of_curve_bounds_its_area() {
    let (left, right) = ([-3.0, 0.0, 0.0], [3.0, 0.0, 0.0]);
    let arch = points(&[right, [0.0, 8.0, 0.0], left]);
    let trimmed =
        |from: &str, to: &str| format!("@TRIMMED_CURVE('',{},({from}),({to}),.T.,.UNSPECIFIED.)", circle(0.0, 3.0));
    let segment = |curve: String| format!("@COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,{curve})");
    let quarters = [trimmed(&point(right), "PARAMETER_VALUE(1.2)"), trimmed("PARAMETER_VALUE(1.2)", &point(left))]
        .map(segment)
        .join(",");
    let curves = [
        (format!("@BEZIER_CURVE('',2,{arch},.UNSPECIFIED.,.F.,.F.)"), 16.0),
        (format!("@QUASI_UNIFORM_CURVE('',2,{arch},.UNSPECIFIED.,.F.,.F.)"), 16.0),
        (
            format!(
                "@UNIFORM_CURVE('',2,{},.UNSPECIFIED.,.F.,.F.)",
                points(&[[6.0, -8.0, 0.0], [0.0, 8.0, 0.0], [-6.0, -8.0, 0.0]])
            ),
            16.0,
        ),
        (format!("@B_SPLINE_CURVE_WITH_KNOTS('',2,{arch},.UNSPECIFIED.,.F.,.F.,(3,3),(2.,7.),.UNSPECIFIED.)"), 16.0),
        (format!("@PARABOLA('',{},0.5625)", placement([0.0, 4.0, 0.0], Z, [0.0, -1.0, 0.0])), 16.0),
        (format!("@POLYLINE('',{arch})"), 24.0),
        (format!("@ELLIPSE('',{},3.,2.)", placement(O, Z, X)), 3.0 * PI),
        (format!("@SURFACE_CURVE('',{},(),.CURVE_3D.)", circle(0.0, 3.0)), 4.5 * PI),
        (format!("@COMPOSITE_CURVE('',({quarters}),.F.)"), 4.5 * PI),
    ];
    for (curve, area) in curves {
        let ring = edge_loop(&[edge(left, right, &line(left, X), true), edge(right, left, &curve, true)]);
        let sheet = format!(
            "@SHELL_BASED_SURFACE_MODEL('',(@OPEN_SHELL('',({}))))",
            face(&[ring], &format!("@PLANE('',{})", placement(O, Z, X)), true)
        );
        let reply = ask("inspect", part(sheet));
        assert_near(number(&reply["faces"][0]["area"]), area, 1e-6);
        assert_eq!(reply["bodies"][0]["volume"], Value::Null);
    }
}

#[test]
fn a_void_is_hollow_whichever_way_it_is_written() {
    for sense in [".F.", ".T."] {
        let hollow = format!(
            "@BREP_WITH_VOIDS('',{},(@ORIENTED_CLOSED_SHELL('',*,{},{sense})))",
            shell(&facets(0.0, 10.0)),
            shell(&facets(2.0, 4.0))
        );
        let reply = measures(hollow, 696.0, 936.0);
        assert_eq!(kinds(&reply, "edges", "/convexity"), [["convex"; 12], ["concave"; 12]].concat());
        assert_eq!((&reply["faces"][7]["shell"], &reply["faces"][7]["index"]), (&1.into(), &1.into()));
    }
}

#[test]
fn loose_faces_are_sewn_and_turned_outward() {
    // Each face gets points of its own, and every other one is turned over.
    let loose = facets(0.0, 10.0).into_iter().enumerate().map(|(index, facet)| {
        let facet = facet
            .replace("POINT(''", &format!("POINT('{index}'"))
            .replace(".T.", if index % 2 == 0 { ".F." } else { ".T." });
        format!("@OPEN_SHELL('',({facet}))")
    });
    let reply =
        measures(format!("@SHELL_BASED_SURFACE_MODEL('',({}))", loose.collect::<Vec<_>>().join(",")), 600.0, 1000.0);
    assert_eq!(kinds(&reply, "edges", "/convexity"), ["convex"; 12]);
    assert_near(number(&reply["edges"][0]["angle"]), 90.0, 1e-9);
}

#[test]
fn the_outer_loop_is_found_wherever_it_is_listed() {
    let plane = format!("@PLANE('',{})", placement(O, Z, X));
    let washer = face(&[ring(0.0, 2.0, false), ring(0.0, 5.0, true)], &plane, true);
    let reply = ask("inspect", part(format!("@SHELL_BASED_SURFACE_MODEL('',(@OPEN_SHELL('',({washer}))))")));
    assert_near(number(&reply["faces"][0]["area"]), 21.0 * PI, 1e-8);
    assert_eq!(
        list(&reply["logicalFaces"][0]["loops"]).iter().map(|ring| ring["outer"] == true).collect::<Vec<_>>(),
        [false, true]
    );
    let [x, y, _] = crate::support::xyz(&reply["faces"][0]["point"]);
    assert!((2.5..4.5).contains(&x.hypot(y)));
}

#[test]
fn split_faces_are_one_logical_face() {
    let [plain, split] = ["pockets", "pockets-split"].map(|name| Desk::new().json(&["inspect", &fixture(name)]));
    assert!(list(&split["faces"]).len() > list(&plain["faces"]).len() + 10);
    assert_eq!(list(&split["logicalFaces"]).len(), list(&plain["logicalFaces"]).len());
    assert_near(number(&split["bodies"][0]["volume"]), number(&plain["bodies"][0]["volume"]), 1e-6);
}

#[test]
fn a_part_is_held_once_at_its_first_place() {
    let reply = Desk::new().json(&["inspect", &fixture("assembly")]);
    assert_eq!((list(&reply["parts"]).len(), list(&reply["faces"]).len()), (1, 7));
    let centroid = nalgebra::Point3::from(crate::support::xyz(&reply["bodies"][0]["centroid"]));
    let place = |instance: &Value| {
        assert_eq!(list(&instance["path"]).len(), 2);
        let placed = nalgebra::Matrix4::from_row_iterator(list(&instance["transform"]).iter().map(number))
            .transform_point(&centroid);
        [placed.x, placed.y, placed.z].map(|value| value.round() as i64)
    };
    let places: Vec<_> = list(&reply["parts"][0]["instances"]).iter().map(place).collect();
    assert_eq!(places, [[10, 0, 98], [40, 0, 98], [10, 0, 202], [40, 0, 202]]);
}

#[test]
fn mapped_items_keep_each_context_s_unit() {
    let cube = representation(&[format!("@FACETED_BREP('',{})", shell(&facets(0.0, 0.01)))], METRE);
    let doubled = format!("@CARTESIAN_TRANSFORMATION_OPERATOR_3D('','',$,$,$,{},2.,$)", point([0.0, 0.0, 50.0]));
    let uses = [
        mapped(&cube, &placement([100.0, 0.0, 0.0], Z, Y)),
        mapped(&cube, &placement(O, Z, X)),
        mapped(&cube, &doubled),
    ];
    let reply = ask("inspect", file(&[product("top", &representation(&uses, MILLIMETRE))]));
    assert_eq!(list(&reply["parts"]).iter().map(|part| list(&part["instances"]).len()).collect::<Vec<_>>(), [2, 1]);
    assert_at(&reply["bodies"][0]["centroid"], [95.0, 5.0, 5.0]);
    assert_at(&reply["bodies"][1]["bounds"]["max"], [20.0, 20.0, 70.0]);
}

#[test]
fn a_view_of_a_part_is_no_second_part() {
    let item = solid(&facets(0.0, 10.0));
    let own = representation(&[item.clone(), placement(O, Z, X)], MILLIMETRE);
    let view = representation(&[mapped(&own, &placement(O, Z, X))], MILLIMETRE);
    let reply = ask("inspect", file(&[representation(&[item], MILLIMETRE), view, product("cube", &own)]));
    assert_eq!((list(&reply["bodies"]).len(), &reply["parts"][0]["name"]), (1, &"cube".into()));
}

#[test]
fn a_solid_needs_no_product_and_says_when_it_has_no_unit() {
    let reply = ask("inspect", file(&[solid(&facets(0.0, 10.0))]));
    assert_near(number(&reply["bodies"][0]["volume"]), 1000.0, 1e-9);
    assert!(reply["diagnostics"][0]["message"].as_str().unwrap().contains("millimetres are assumed"));
}

#[test]
fn a_corners_arc_keeps_its_place_whether_its_uses_are_backward_or_its_vertices_exchanged() {
    let text = std::fs::read_to_string(example("motor-mount")).unwrap();
    let volume = |reply: &Value| number(&reply["bodies"][0]["volume"]);
    let wanted = volume(&ask("inspect", &text));
    for (old, new, repair) in
        [("*,#62,.T.", "*,#62,.F.", "is turned"), ("#24,#63,#65", "#63,#24,#65", "is read as the rest")]
    {
        let reply = ask("inspect", text.replace(old, new));
        assert_near(volume(&reply), wanted, 1e-9);
        let diagnostics = reply["diagnostics"].to_string();
        assert!(diagnostics.contains(&format!("#62: the edge runs against its loop, and {repair}")), "{diagnostics}");
    }
}
