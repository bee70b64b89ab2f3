use serde_json::json;

use super::*;
use crate::support::daemon::proto::annotation_service_client::AnnotationServiceClient;
use crate::support::daemon::proto::{self, face_ref};
use crate::support::daemon::{Daemon, reason};
use crate::support::{ask, feature, fixture, xyz};

#[test]
fn a_coating_is_of_the_whole_part() {
    let block = Block::new();
    let set = block.annotate(&["--face", &block.face(BORE), "plating: zinc, 8 µm", "heat treatment: normalise"]);
    assert_eq!(block.asked(&set), ["heat treatment: normalise; coating: zinc, 8 µm"]);
    assert_eq!(set["annotations"][0]["coating"], "zinc, 8 µm");
    let file = block.desk.write("finish.csv", "face,Surface treatment\nall,black oxide\n");
    assert_eq!(block.annotate(&["--from", file])["requirements"][0]["coating"], "black oxide");
    assert_eq!(block.asked(&block.annotate(&["--clear=coating"])), ["heat treatment: normalise"]);
}

#[test]
fn annotations_are_merged_stored_and_cleared() {
    let block = Block::new();
    let (bore, walls) = (block.face(BORE), format!("{},#{}", block.face(FRONT), block.face(BACK)));
    let before = block.desk.json(&["inspect", "block.step"]);
    assert_eq!(block.desk.text(&["annotate", "block.step"]), "No annotations.\n");
    block.annotate(&["Ra 3.2", "material: C45", "ISO 2768-m", "heat treatment: normalise"]);
    block.annotate(&["--face", &bore, "H8", "Ra 1.6", "datum B"]);
    block.annotate(&["--faces", &walls, "h9"]);
    block.annotate(&["--feature", &block.feature_on(TAPPED), "M6"]);
    block.annotate(&["--face", &bore, "H7"]);
    let set = block.annotate(&[]);
    let whole = "material: C45; heat treatment: normalise; ISO 2768-m; Ra 3.2";
    assert_eq!(block.asked(&set), [whole, "2: 60 h9", "4: 60 h9", "6: datum B; Ø10 H7; Ra 1.6", "7: M6x1"]);
    assert_eq!(set["requirements"][0]["faces"][2]["grade"], 7);
    assert_eq!(block.desk.json(&["inspect", "block.step"]), before);

    let moved = block.annotate(&["--face", &block.face(BOTTOM), "datum B"]);
    assert!(block.asked(&moved).contains(&"6: Ø10 H7; Ra 1.6".into()));
    assert!(block.asked(&block.annotate(&["--clear=roughness", "--face", &bore])).contains(&"6: Ø10 H7".into()));
    assert_eq!(block.asked(&block.annotate(&["--clear=dimension,datum,thread"])), [whole]);
    assert_eq!(block.asked(&block.annotate(&["--replace", "Rz 25"])), ["Rz 25 µm"]);
    assert_eq!(block.annotate(&["--clear"])["annotations"], json!([]));
}

#[test]
fn callouts_are_taken_as_drawings_have_them() {
    let block = Block::new();
    block.annotate(&["-0.01/-0.04", "--face", &block.face(BORE)]);
    block.annotate(&["--face", &block.face(PAIR[0]), "Ra 1.6", "-.02"]);
    let set = block.annotate(&["--face", &block.face(TAPPED), "2X M6x1-6H ↧ 5", "ISO 2768-mK-E"]);
    assert_eq!(block.asked(&set), ["ISO 2768-m", "6: Ø10 -0.01/-0.04", "7: M6x1-6H depth 5", "9: Ø8 0/-0.02; Ra 1.6"]);
    assert!(block.desk.text(&["annotate", "block.step", "--inches"]).contains("M6x1-6H depth 0.1969 in"));
}

#[test]
fn what_does_not_suit_a_face_is_refused_and_nothing_is_stored() {
    let block = Block::new();
    let [bore, top] = [BORE, TOP].map(|place| block.face(place));
    let cases: [(&[&str], &str); 11] = [
        (&["--face", &bore, "Ra 1.6", "M6"], "it measures Ø10, and the thread is from Ø5 to Ø6"),
        (&["--face", &bore, "M12-6g"], "it is a hole, and 6g is a bolt's class"),
        (&["--face", &bore, "h7"], "whose fits are in capitals: H7"),
        (&["--face", &bore, "Ø12 H7"], "it measures 10"),
        (&["--face", &bore, "T6"], "ISO 286 has no T6 at a size of 10"),
        (&["--face", &bore, "H7", "H8"], "cannot have both Ø10 H8 and, from annotation 1, Ø10 H7"),
        (&["--face", &top, "±0.1"], "name the face opposite too"),
        (&["--face", &top, "M6"], "it is flat"),
        (&["--face", "99999", "H7"], "there is no face numbered #99999"),
        (&["--feature", "pocket-0-1", "H7"], "there is no feature `pocket-0-1`"),
        (&["H7"], "H7 needs a face or a feature"),
    ];
    for (words, cause) in cases {
        block.desk.refuses(&[&["annotate", "block.step"], words].concat(), cause);
    }
    assert_eq!(block.annotate(&[])["revision"], "0");
    let set = block.annotate(&["--face", &top, "parallelism 0.02 A"]);
    assert_eq!(set["diagnostics"][0]["message"], "a tolerance refers to datum A, which no face is");
}

#[test]
fn a_feature_s_callouts_go_on_the_faces_that_they_mean() {
    let (desk, part) = (Desk::new(), crate::support::example("motor-mount"));
    let (features, faces) = (desk.json(&["features", &part]), desk.json(&["inspect", &part]));
    let surfaces = |id: &Value, callout: &str| -> Vec<(String, Option<f64>)> {
        let set = desk.json(&["annotate", &part, "--replace", "--feature", id.as_str().unwrap(), callout]);
        let surface = |asked: &Value| {
            let face = list(&faces["faces"]).iter().find(|face| face["id"] == asked["faces"][0]).unwrap();
            (asked["texts"][0].as_str().unwrap().to_owned(), face["surface"]["radius"].as_f64())
        };
        list(&set["set"]["requirements"][0]["faces"]).iter().map(surface).collect()
    };
    let counterbore = &list(&features["features"]).iter().find(|own| own["kind"] == "counterbore_hole").unwrap()["id"];
    assert_eq!(surfaces(counterbore, "H11"), [("Ø6.6 H11".into(), Some(3.3))]);
    assert_eq!(surfaces(counterbore, "Ø11 H8"), [("Ø11 H8".into(), Some(5.5))]);
    let pocket = &feature(&features, "pocket", "length", 44.0)["id"];
    assert_eq!(surfaces(pocket, "H8"), vec![("30 H8".into(), None); 2]);
    assert_eq!(surfaces(pocket, "44 ±0.1"), vec![("44 ±0.1".into(), None); 2]);
    assert_eq!(surfaces(pocket, "flatness 0.02").len(), 1);
}

#[test]
fn one_piece_of_a_split_face_stands_for_all() {
    let (desk, part) = (Desk::new(), fixture("holes-split"));
    let reply = desk.json(&["inspect", &part]);
    let pieces = &list(&reply["logicalFaces"]).iter().find(|node| list(&node["faces"]).len() > 1).unwrap()["faces"];
    let set = desk.json(&["annotate", &part, "--face", pieces[1].as_str().unwrap(), "Ra 0.8"]);
    assert_eq!(&set["set"]["requirements"][0]["faces"][0]["faces"], pieces);
    let cleared = desk.json(&["annotate", &part, "--face", pieces[0].as_str().unwrap(), "--clear"]);
    assert_eq!(cleared["set"]["annotations"], json!([]));
}

#[test]
fn an_annotation_goes_over_the_file_s_own() {
    let block = Block::new();
    block.desk.write("block.step", Block::text(&block.fitted_bore("'H','hole','7',''")));
    let set = block.annotate(&["--face", &block.face(BORE), "H9", "Ra 1.6"]);
    assert_eq!(block.asked(&set), ["6: Ø10 H9; Ra 1.6"]);
    assert_eq!(block.asked(&block.annotate(&["--clear"])), ["6: Ø10 H7"]);
    let set = block.annotate(&["IT12"]);
    let grades: Vec<_> =
        list(&set["requirements"][0]["faces"]).iter().map(|face| face["grade"].as_u64().unwrap()).collect();
    assert_eq!(grades, [12, 12, 12, 12, 12, 12, 7, 12, 12, 12, 12]);
}

#[tokio::test]
async fn writers_at_once_lose_nothing_and_a_stale_revision_is_refused() {
    let block = Block::new();
    let daemon = Daemon::start(&block.desk, &[]);
    let model_id = daemon.upload(block.desk.path("block.step").to_str().unwrap()).await;
    let set = async |index: u32, revision| {
        let annotation = proto::Annotation {
            faces: vec![proto::FaceRef { name: Some(face_ref::Name::Index(index)), ..Default::default() }],
            roughness: Some(f64::from(index + 10)),
            tolerances: vec![proto::ToleranceFrame {
                kind: proto::ToleranceKind::SurfaceProfile.into(),
                value: 0.2,
                ..Default::default()
            }],
            ..Default::default()
        };
        let request = proto::SetAnnotationsRequest {
            model_id: model_id.clone(),
            annotations: vec![annotation],
            revision,
            ..Default::default()
        };
        AnnotationServiceClient::new(daemon.channel.clone())
            .set_annotations(request)
            .await
            .map(|reply| reply.into_inner().set.unwrap())
    };
    let first = set(0, Some(0)).await.unwrap().revision;
    let others = futures_util::future::try_join_all((1..8).map(|index| set(index, None))).await.unwrap();
    assert_eq!(reason(&set(8, Some(first)).await.unwrap_err()), (tonic::Code::Aborted, "CONFLICT".into()));
    let last = set(8, others.iter().map(|set| set.revision).max()).await.unwrap();
    let roughness: Vec<_> = last.requirements[0].faces.iter().map(|face| face.roughness.unwrap()).collect();
    assert_eq!(roughness, (10..19).map(f64::from).collect::<Vec<_>>());
    assert_eq!(last.requirements[0].faces[8].texts, ["surface profile 0.2", "Ra 18 µm"]);
}

#[test]
fn diff_shows_what_is_asked_differently_through_the_face_map() {
    let block = Block::new();
    let moved = |holes: &[[f64; 4]]| {
        let solid = representation(&[drilled_block(holes).solid()], MILLIMETRE);
        file(&[product("block", &representation(&[mapped(&solid, &placement([7.0, 8.0, 9.0], X, Y))], MILLIMETRE))])
    };
    let other = block.desk.write("other.step", moved(&[HOLES[3], HOLES[2], HOLES[1], HOLES[0]]));
    let reply = block.desk.json(&["inspect", other]);
    let bore =
        list(&reply["faces"]).iter().find(|face| face["surface"]["radius"] == 5.0).unwrap()["id"].as_str().unwrap();
    let diff = ["diff", "block.step", other];
    block.annotate(&["--face", &block.face(BORE), "H7", "Ra 1.6", "material: C45"]);
    block.desk.json(&["annotate", other, "--face", bore, "H7", "Ra 1.6", "material: C45"]);
    assert_eq!(block.desk.verdict(&diff), (0, String::new()));

    block.desk.json(&["annotate", other, "--replace", "--face", bore, "H8", "roundness 0.01", "material: C60"]);
    let expected = format!(
        "1. The part: material: C45 → material: C60\n2. Face #{bore}: Ø10 H7 → Ø10 H8\n\
         3. Face #{bore}: roundness 0.01 added\n4. Face #{bore}: Ra 1.6 removed\n"
    );
    assert_eq!(block.desk.verdict(&diff), (1, expected));
    let change = &block.desk.json(&diff)["requirementChanges"][1];
    assert_eq!((block.places(&change["referenceFaces"]), &change["targetFaces"]), (vec![BORE], &json!([bore])));
    assert_eq!((&change["status"], &change["kind"]), (&json!("STATUS_DIFFERED"), &json!("REQUIREMENT_KIND_DIMENSION")));
    assert_eq!(block.desk.verdict(&[&diff[..], &["--shape-only"]].concat()), (0, String::new()));
}

#[test]
fn diff_compares_the_files_pmi_where_both_can_have_it() {
    let block = Block::new();
    let desk = &block.desk;
    let [h7, h8] = [("h7.step", "'H','hole','7',''"), ("h8.step", "'H','hole','8',''")]
        .map(|(name, class)| desk.write(name, Block::text(&block.fitted_bore(class))));
    let bore = block.face(BORE);
    assert_eq!(desk.verdict(&["diff", h7, h8]), (1, format!("1. Face #{bore}: Ø10 H7 → Ø10 H8\n")));
    assert_eq!(desk.verdict(&["diff", h7, "block.step"]), (1, format!("1. Face #{bore}: Ø10 H7 removed\n")));
    let older = desk.json(&["diff", h7, desk.write("ap203.step", drilled_block(&HOLES).step())]);
    assert_eq!(older["identical"], true);
    assert!(older["diagnostics"].to_string().contains("the target has no PMI that can be read"));
    let routed = desk.json(&["diff", h7, "ap203.step", "--routing", "--report", "report.html"]);
    let page = std::fs::read_to_string(desk.path("report.html")).unwrap();
    assert!(page.contains("No change in shape.") && page.contains("the target has no PMI that can be read"));
    assert!(!routed["routing"].to_string().contains("The part is the same"));
    block.annotate(&["--face", &bore, "H7"]);
    assert_eq!(desk.verdict(&["diff", h7, "block.step"]), (0, String::new()));
}

#[test]
fn a_symmetric_part_is_turned_so_that_its_annotations_agree() {
    let desk = Desk::new();
    let holes = [[20.0, 30.0, 4.0, 10.0], [80.0, 30.0, 4.0, 10.0]];
    for (name, index) in [("a.step", 6), ("b.step", 7)] {
        desk.write(name, file(&[product(name, &representation(&[drilled_block(&holes).solid()], MILLIMETRE))]));
        desk.json(&["annotate", name, "--from", desk.write("asked.csv", format!("index,fit\n{index},H7\n"))]);
    }
    assert_eq!(desk.verdict(&["diff", "a.step", "b.step"]), (0, String::new()));
    assert_eq!(desk.verdict(&["diff", "a.step", "b.step", "--keep-coordinates"]).0, 1);
}

#[test]
fn the_point_that_names_a_narrow_curved_face_is_on_it() {
    let plane = format!("@PLANE('',{})", placement(O, Z, X));
    let strip = face(&[ring(0.0, 200.3, true), ring(0.0, 200.0, false)], &plane, true);
    let [x, y, _] = xyz(&ask("inspect", part(shell(&[strip])))["faces"][0]["point"]);
    assert!((200.0..200.3).contains(&x.hypot(y)), "{}", x.hypot(y));
}

#[tokio::test]
async fn a_daemon_compares_what_is_asked_of_many() {
    let block = Block::new();
    let daemon = Daemon::start(&block.desk, &[]);
    let h7 = block.desk.write("h7.step", Block::text(&block.fitted_bore("'H','hole','7',''")));
    let expected = format!(
        "h7.step: 100% in common, no change\nblock.step: 100% in common\n  1. Face #{}: Ø10 H7 removed\n",
        block.face(BORE)
    );
    assert_eq!(block.desk.verdict(&["diff", h7, h7, "block.step", "--server", &daemon.url]), (1, expected));
}
