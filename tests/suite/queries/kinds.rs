//! Saved queries, and the kinds of feature that they define.

use tonic::Code;

use super::{assert_counts, example_query, measures, numbered};
use crate::support::daemon::proto::query_service_client::QueryServiceClient;
use crate::support::daemon::proto::query_source::Form;
use crate::support::daemon::proto::{DeleteQueryRequest, QuerySource, RegisterQueryRequest, SaveQueryRequest};
use crate::support::daemon::{Daemon, reason};
use crate::support::{Desk, assert_at, assert_near, feature, fixture, list, number, summary, xyz};

fn register(desk: &Desk, example: &str, kind: &str) {
    let name = desk.json(&["queries", "save", &example_query(example)])["query"]["name"].take();
    desk.text(&["queries", "register", name.as_str().unwrap(), "--kind", kind]);
}

fn found(desk: &Desk, part: &str, kind: &str) -> Vec<String> {
    summary(&desk.json(&["features", &fixture(part)])).into_iter().filter(|line| line.starts_with(kind)).collect()
}

#[test]
fn a_new_kind_is_found_compared_and_planned() {
    let (desk, before, after) = (Desk::new(), fixture("manifold"), fixture("manifold-deeper"));
    register(&desk, "o-ring-grooves", "O-ring groove");
    assert_eq!(
        found(&desk, "manifold-nurbs", "o_ring_groove"),
        [
            "o_ring_groove depth=2 inner_diameter=20 outer_diameter=24 width=3",
            "o_ring_groove depth=2 inner_diameter=22 outer_diameter=28 width=3"
        ]
    );

    let changes = desk.json(&["diff", &before, &after]);
    let changed: Vec<_> =
        list(&changes["changes"]).iter().filter(|change| change["status"] != "STATUS_COMMON").collect();
    assert_eq!(changed.len(), 1, "{changed:#?}");
    assert_eq!((&changed[0]["kind"], &changed[0]["status"]), (&"o_ring_groove".into(), &"STATUS_DIFFERED".into()));
    let deeper = serde_json::json!({
        "name": "depth", "reference": 2.0, "target": 2.3, "unit": "UNIT_MILLIMETRE", "text": "depth 2 → 2.3"
    });
    assert_eq!(changed[0]["parameters"], serde_json::json!([deeper]));

    let groove = feature(&desk.json(&["features", &after]), "o_ring_groove", "depth", 2.3)["id"].clone();
    let unplanned = desk.json(&["plan", &after]);
    assert!(list(&unplanned["unmade"]).iter().any(|unmade| unmade["featureId"] == groove), "{}", unplanned["unmade"]);
    let scheme = r#"
        [[schemes]]
        name = "seal groove"
        for = ["o_ring_groove"]
        grades = [8, 13]
        roughness = [1.6, 6.3]
        steps = [{ name = "cut seal groove", stage = 2, tools = ["end_mill"] }]"#;
    let plan = desk.json(&["plan", &after, "--shop", desk.write("shop.toml", desk.text(&["shops", "show"]) + scheme)]);
    let operations = list(&plan["setups"]).iter().flat_map(|setup| list(&setup["operations"]));
    let cuts: Vec<_> = operations.filter(|operation| list(&operation["featureIds"]).contains(&groove)).collect();
    assert_eq!(cuts[0]["step"], "cut seal groove");
    assert_at(&cuts[0]["approach"], [0.0, 0.0, 1.0]);
    assert!(number(&cuts[0]["toolDiameter"]) <= 3.0 && number(&cuts[0]["minutes"]) > 0.0, "{}", cuts[0]);
}

#[test]
fn a_measure_is_sent_and_printed_in_the_unit_of_its_expression() {
    let (desk, part) = (Desk::new(), fixture("manifold"));
    let text = std::fs::read_to_string(example_query("square-holes")).unwrap()
        + "measure rectangle_width = width\nmeasure opening = length * width\nmeasure turn = max(corners.angle)\n";
    let query = desk.write("windows.query", text);
    let reply = desk.json(&["query", query, &part]);
    let units: Vec<_> = list(&reply["measureUnits"]).iter().map(|unit| unit.as_str().unwrap()).collect();
    assert_eq!(units[3..], ["UNIT_MILLIMETRE", "UNIT_SQUARE_MILLIMETRE", "UNIT_DEGREE"]);
    let printed = desk.text(&["query", query, &part]);
    assert!(printed.contains("rectangle width 9, opening 162") && printed.contains("turn 90°"), "{printed}");
}

#[test]
fn a_query_runs_over_the_library_and_its_kind_counts_in_a_search() {
    let desk = Desk::new();
    desk.text(&["add", &fixture("manifold"), &fixture("slots"), &fixture("holes")]);
    let text = desk.text(&["query", &example_query("countersinks"), "--library", "--json"]);
    let parts = serde_json::Deserializer::from_str(&text).into_iter::<serde_json::Value>().map(Result::unwrap);
    let counts: Vec<_> =
        parts.map(|part| (part["name"].to_string(), list(&part["result"]["instances"]).len())).collect();
    assert!(matches!(&counts[..], [(a, 1), (b, 2)] if a.contains("holes") && b.contains("manifold")), "{counts:?}");

    let likeness = || {
        let matches = desk.json(&["search", &fixture("manifold")])["matches"].take();
        let of = |name| list(&matches).iter().find(|found| found["name"].as_str().unwrap().ends_with(name)).unwrap();
        ["manifold.stpZ", "holes.stpZ"].map(|name| number(&of(name)["similarity"]))
    };
    let before = likeness();
    register(&desk, "o-ring-grooves", "seal");
    let after = likeness();
    assert!(after[0] == 1.0 && after[1] != before[1], "{before:?}, then {after:?}");
}

#[test]
fn annotations_are_filters_and_a_kind_follows_them() {
    let (desk, part) = (Desk::new(), fixture("manifold"));
    let features = desk.json(&["features", &part]);
    let id = |kind, diameter| feature(&features, kind, "diameter", diameter)["id"].as_str().unwrap().to_owned();
    let text = "fits = faces | grade(7) | roughness(0.8)\nmeasure diameter = max(fits.diameter)";
    desk.text(&["queries", "save", desk.write("bearing-seat.query", text)]);
    desk.text(&["queries", "register", "bearing_seat"]);
    assert_eq!(found(&desk, "manifold", "bearing_seat"), [""; 0]);
    desk.text(&["annotate", &part, "Ra 3.2", "material: C45"]);
    desk.text(&["annotate", &part, "--feature", &id("blind_hole", 6.8), "M8"]);
    desk.text(&[
        "annotate",
        &part,
        "--feature",
        &id("through_hole", 7.0),
        "H7",
        "Ra 0.8",
        "datum B",
        "roundness 0.005",
    ]);
    assert_eq!(found(&desk, "manifold", "bearing_seat"), ["bearing_seat diameter=7"]);

    let cases = [
        ("faces | roughness(min = 3.2)", 63),
        ("faces | grade(6)", 0),
        ("faces | datum(b) | diameter(7)", 1),
        ("faces | datum(a)", 0),
        ("faces | toleranced(roundness, max = 0.005)", 1),
        ("faces | toleranced(max = 0.004) | union(faces | toleranced(flatness))", 0),
        ("faces | threaded(M8x1.25) | diameter(6.8)", 1),
        ("faces | where('B' in datums and 'roundness' in tolerances and tolerance < 0.01 and 'C4' in material)", 1),
    ];
    assert_counts(&desk.json(&["query", desk.write("it.query", numbered(&cases)), &part]), &cases, "the manifold");
}

#[test]
fn a_registered_kind_has_a_frame_approaches_and_a_volume() {
    let desk = Desk::new();
    register(&desk, "o-ring-grooves", "seal");
    register(&desk, "square-holes", "window");
    let reply = desk.json(&["features", &fixture("manifold-split")]);
    let in_face = feature(&reply, "seal", "outer_diameter", 28.0);
    assert_at(&in_face["frame"]["origin"], [-45.0, -32.0, 0.0]);
    assert_eq!(list(&in_face["approachDirections"]).iter().map(xyz).collect::<Vec<_>>(), [[0.0, 0.0, 1.0]]);
    assert_near(number(&in_face["removal"]["bounds"]["min"]["z"]), -2.0, 1e-6);
    assert_near(number(&in_face["removal"]["volume"]), std::f64::consts::PI * (14.0 * 14.0 - 11.0 * 11.0) * 2.0, 0.1);
    assert_eq!(in_face["parent"], feature(&reply, "blind_hole", "diameter", 6.8)["parent"]);
    assert!(list(&in_face["roles"]).iter().filter(|&role| role == "FACE_ROLE_BLEND").count() >= 2);
    let on_post = feature(&reply, "seal", "outer_diameter", 24.0);
    assert_near(xyz(&on_post["approachDirections"][0])[2], 0.0, 1e-6);
    let window = feature(&reply, "window", "length", 18.0);
    assert_eq!((&window["through"], list(&window["approachDirections"]).len()), (&true.into(), 2));
    assert_near(number(&window["removal"]["volume"]), 18.0 * 9.0 * 20.0, 1e-6);
    assert!(list(&reply["unexplainedFaces"]).is_empty());
}

#[test]
fn saved_queries_are_listed_used_replaced_and_deleted() {
    let (desk, part) = (Desk::new(), fixture("manifold"));
    desk.refuses(&["queries", "save", &example_query("dowel-pairs")], "no saved query `round_holes`");
    desk.text(&["queries", "save", &example_query("round-holes")]);
    desk.refuses(&["queries", "save", &example_query("round-holes")], "already");
    register(&desk, "dowel-pairs", "dowel_pair");
    assert_eq!(
        desk.text(&["queries", "show", "Round-Holes"]),
        std::fs::read_to_string(example_query("round-holes")).unwrap()
    );
    assert_eq!(desk.json(&["queries", "list"])["queries"][0]["kind"], "dowel_pair");
    assert_eq!(measures(&desk.json(&["query", "round-holes", &part, "--set", "thickness=20"])), ["7 20"]);
    let deep = desk.write(
        "deep.query",
        "parameter half = 6\na = use(round_holes, thickness = 2 * half)\nmeasure d = max(a.diameter)",
    );
    assert_eq!(measures(&desk.json(&["query", deep, &part])), ["6.8"]);
    assert_eq!(found(&desk, "manifold", "dowel_pair"), ["dowel_pair depth=10 diameter=6 spacing=100"]);

    desk.refuses(&["queries", "delete", "round_holes"], "`dowel_pairs` uses `round_holes`");
    let replace = |text| ["queries", "save", desk.write("new.query", text), "--name", "round_holes", "--replace"];
    desk.refuses(&replace("a = edges"), "`dowel_pairs` uses `round_holes`, and would fail");
    desk.refuses(&replace("a = use(dowel_pairs)"), "uses itself");
    desk.text(&replace("a = faces | diameter(7)"));
    assert_eq!(found(&desk, "manifold", "dowel_pair"), [""; 0]);
    desk.text(&["queries", "delete", "dowel_pairs"]);
    desk.refuses(&["query", "round_hole", &part], "did you mean `round_holes`?");
}

#[test]
fn a_kind_needs_faces_and_a_name_of_its_own() {
    let (desk, part) = (Desk::new(), fixture("manifold"));
    let hole = feature(&desk.json(&["features", &part]), "through_hole", "diameter", 7.0)["faces"][0].clone();
    let teach = |kind| ["teach", &part, "--faces", hole.as_str().unwrap(), "--kind", kind];
    register(&desk, "square-holes", "window");
    desk.refuses(&teach("window"), "is registered as `window`");
    desk.text(&teach("port"));
    desk.text(&["queries", "save", desk.write("rims.query", "a = edges | circular")]);
    desk.refuses(&["queries", "register", "rims"], "a feature is made of faces");
    desk.text(&["queries", "save", desk.write("ports.query", "a = features(port)")]);
    for (kind, cause) in
        [("pocket", "built-in"), ("window", "already"), ("port", "template"), ("=cmd()", "cannot name")]
    {
        desk.refuses(&["queries", "register", "ports", "--kind", kind], cause);
    }

    desk.text(&["queries", "register", "ports"]);
    desk.text(&["templates", "delete", "port"]);
    let said = desk.json(&["features", &part])["diagnostics"][0]["message"].take();
    assert!(said.as_str().unwrap().starts_with("no `ports` is listed, because its query fails: line 1"), "{said}");
    desk.text(&["queries", "unregister", "ports"]);
    assert!(list(&desk.json(&["features", &part])["diagnostics"]).is_empty());
}

#[tokio::test]
async fn a_daemon_follows_every_change_and_refuses_a_stale_one() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let (mut client, id) = (QueryServiceClient::new(daemon.channel.clone()), daemon.upload(&fixture("manifold")).await);
    let seats = async |daemon: &Daemon| {
        daemon.recognise(&id).await.unwrap().features.iter().filter(|feature| feature.kind == "seat").count()
    };
    let save = |text: &str, revision| SaveQueryRequest {
        kind: None,
        name: "seats".into(),
        query: Some(QuerySource { form: Some(Form::Text(text.into())), ..Default::default() }),
        replace: false,
        revision,
    };
    let first =
        client.save_query(save("a = faces | spherical", None)).await.unwrap().into_inner().query.unwrap().revision;
    assert_eq!(seats(&daemon).await, 0);
    let request = RegisterQueryRequest { name: "seats".into(), kind: "seat".into(), revision: Some(first) };
    let second = client.register_query(request).await.unwrap().into_inner().query.unwrap().revision;
    assert_eq!(seats(&daemon).await, 1);
    let stale = client.save_query(save("a = faces | conical", Some(first))).await.unwrap_err();
    assert_eq!(reason(&stale), (Code::Aborted, "CONFLICT".into()));
    client.save_query(save("a = faces | conical", Some(second))).await.unwrap();
    assert_eq!(seats(&daemon).await, 4);
    let stale = client.delete_query(DeleteQueryRequest { name: "seats".into(), revision: Some(second) }).await;
    assert_eq!(stale.unwrap_err().code(), Code::Aborted);
    daemon.stop().await;

    let daemon = Daemon::start(&desk, &[]);
    assert_eq!(seats(&daemon).await, 4);
    desk.text(&["queries", "delete", "seats", "--server", &daemon.url]);
    assert_eq!(seats(&daemon).await, 0);
}
