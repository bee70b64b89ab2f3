//! Teaching a kind, and keeping its template.

use std::collections::BTreeSet;

use serde_json::Value;
use sidecad_builder::{Outline, Part};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection};

use crate::support::daemon::proto::face_ref::Name;
use crate::support::daemon::proto::template_service_client::TemplateServiceClient;
use crate::support::daemon::proto::{FaceRef, InspectRequest, TeachRequest};
use crate::support::daemon::{Daemon, reason};
use crate::support::rewrite::{Step, random_motion};
use crate::support::{Desk, feature, fixture, fixture_text, list, summary};

fn faces(feature: &Value) -> String {
    list(&feature["faces"]).iter().map(|face| face.as_str().unwrap()).collect::<Vec<_>>().join(",")
}

fn taught(reply: &Value, kind: &str) -> Vec<String> {
    summary(reply).into_iter().filter(|line| line.starts_with(kind)).collect()
}

fn teach_t_slot(desk: &Desk) {
    let example = faces(feature(&desk.json(&["features", &fixture("slots")]), "through_slot", "depth", 11.0));
    desk.text(&[
        "teach",
        &fixture("slots"),
        "--faces",
        &example,
        "--kind",
        "Clamp Rail",
        "--description",
        "For M6 nuts",
    ]);
}

#[test]
fn a_taught_kind_is_found_at_any_pose_and_size() {
    let (desk, mut chance) = (Desk::new(), fastrand::Rng::with_seed(3));
    teach_t_slot(&desk);
    let other = Step::parse(&fixture_text("slots-split"))
        .scaled(2.5)
        .moved(&random_motion(&mut chance))
        .renumbered(&mut chance);
    assert_eq!(taught(&desk.json(&["features", desk.write("other.step", other.text())]), "clamp_rail").len(), 1);
    assert!(taught(&desk.json(&["features", &fixture("pockets")]), "clamp_rail").is_empty());
}

#[test]
fn a_slot_s_template_does_not_fit_inside_a_pocket() {
    let desk = Desk::new();
    let example = faces(feature(&desk.json(&["features", &fixture("slots")]), "through_slot", "depth", 6.0));
    desk.text(&["teach", &fixture("slots"), "--faces", &example, "--kind", "channel"]);
    assert_eq!(taught(&desk.json(&["features", &fixture("slots")]), "channel"), ["channel depth=6 length=60 width=10"]);
    assert!(taught(&desk.json(&["features", &fixture("pockets")]), "channel").is_empty());
}

#[test]
fn templates_are_listed_exported_imported_and_deleted() {
    let (here, there) = (Desk::new(), Desk::new());
    teach_t_slot(&here);
    let exported = here.text(&["templates", "export", "clamp_rail"]);
    there.text(&[
        "templates",
        "import",
        there.write("rail.json", format!("\u{feff}{}", exported.replace('\n', "\r\n"))),
    ]);
    assert_eq!(there.json(&["templates", "list"]), here.json(&["templates", "list"]));
    assert_eq!(there.json(&["templates", "list"])["templates"][0]["description"], "For M6 nuts");
    assert_eq!(taught(&there.json(&["features", &fixture("slots")]), "clamp_rail").len(), 1);
    there.refuses(&["templates", "import", "rail.json"], "already");
    let revision = there.json(&["templates", "list"])["templates"][0]["revision"].as_str().unwrap().to_owned();
    there.text(&["templates", "import", "rail.json", "--replace"]);
    there.refuses(&["templates", "import", "rail.json", "--if-revision", &revision], "someone else has changed");
    there.refuses(
        &["templates", "import", there.write("new.json", exported.replace("\"format\": 1", "\"format\": 9"))],
        "format 9",
    );
    there.refuses(&["templates", "import", there.write("cut.json", &exported[..90])], "line");
    there.text(&["templates", "delete", "clamp_rail"]);
    there.refuses(&["templates", "delete", "clamp_rail"], "no template");
    assert!(taught(&there.json(&["features", &fixture("slots")]), "clamp_rail").is_empty());
}

#[test]
fn a_poor_example_is_refused() {
    let (desk, part) = (Desk::new(), fixture("holes"));
    let reply = desk.json(&["features", &part]);
    let [one, other] = [8.0, 7.0].map(|diameter| faces(feature(&reply, "through_hole", "diameter", diameter)));
    desk.refuses(&["teach", &part, "--faces", &format!("{one},{other}"), "--kind", "pair"], "does not touch");
    desk.refuses(&["teach", &part, "--faces", "#3", "--kind", "pair"], "no face numbered #3");
    desk.refuses(&["teach", &part, "--faces", &one, "--kind", "pocket"], "built-in");
    desk.refuses(&["teach", &part, "--faces", &one, "--kind", "=cmd()"], "cannot name a kind");
}

#[tokio::test]
async fn an_add_in_teaches_by_index_and_point_and_it_outlives_the_daemon() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let model_id = daemon.upload(&fixture("holes")).await;
    let groove = daemon
        .recognise(&model_id)
        .await
        .unwrap()
        .features
        .into_iter()
        .find(|feature| feature.kind == "face_groove")
        .unwrap();
    let all = daemon
        .models()
        .inspect(InspectRequest { model_id: model_id.clone(), ..Default::default() })
        .await
        .unwrap()
        .into_inner()
        .faces;
    let picked: Vec<_> = all.iter().filter(|face| groove.faces.contains(&face.id)).collect();
    let names = [Name::Id(picked[0].id), Name::Index(picked[1].index), Name::Point(picked[2].point.unwrap())];
    let faces = names.map(|name| FaceRef { name: Some(name), ..Default::default() }).into();
    let request = TeachRequest { model_id: model_id.clone(), faces, kind: "seal_seat".into(), ..Default::default() };
    let mut templates = TemplateServiceClient::new(daemon.channel.clone());
    templates.teach(request.clone()).await.unwrap();
    assert_eq!(
        reason(&templates.teach(request).await.unwrap_err()),
        (tonic::Code::AlreadyExists, "ALREADY_EXISTS".into())
    );
    let before = daemon.recognise(&model_id).await.unwrap();
    assert_eq!(before.features.iter().find(|feature| feature.kind == "seal_seat").unwrap().faces, groove.faces);
    daemon.stop().await;
    assert_eq!(Daemon::start(&desk, &[]).recognise(&model_id).await.unwrap(), before);
}

/// Renames a kind in every stored document, as if it had been stored before a release took the new name.
async fn rename_in_store(desk: &Desk, old: &str, new: &str) {
    const RENAME: &str = "
        UPDATE documents SET
            name = CAST(replace(CAST(name AS TEXT), $1, $2) AS BLOB),
            content = CAST(replace(CAST(content AS TEXT), $1, $2) AS BLOB)";
    assert_eq!(old.len(), new.len(), "the store counts its bytes");
    let mut catalogue =
        SqliteConnectOptions::new().filename(desk.path("data/catalogue.sqlite")).connect().await.unwrap();
    sqlx::query(RENAME).bind(old).bind(new).execute(&mut catalogue).await.unwrap();
    catalogue.close().await.unwrap();
}

/// A block with a pocket, a blind hole, and through holes of Ø6 and Ø20. The blind hole's shape is taught as `pocket`,
/// the query `wide` is registered as `through_hole` and finds the Ø20 hole, and the query `seats` names the taught kind.
struct TakenNames {
    desk: Desk,
    pocket: String,
    blind_hole: String,
    narrow_hole: String,
    wide_hole: String,
    /// From before the kinds had the names of built-in ones.
    plan: Value,
}

const PART: &str = "part.step";
const WIDE: &str = "bores = faces | cylindrical | hollow | where(diameter > 15)\ninstances bores by surface\n";

impl TakenNames {
    async fn new() -> Self {
        let mut part = Part::block(100.0, 60.0, 20.0);
        part.sink(part.top(), &Outline::rectangle([25.0, 30.0], [30.0, 20.0], 5.0), 6.0);
        part.sink(part.top(), &Outline::circle([55.0, 15.0], 10.0), 8.0);
        part.pierce(part.top(), &Outline::circle([55.0, 45.0], 6.0), part.bottom());
        part.pierce(part.top(), &Outline::circle([80.0, 30.0], 20.0), part.bottom());
        let desk = Desk::new();
        let built_in = desk.json(&["features", desk.write(PART, part.step())]);
        let hole = |kind, diameter| faces(feature(&built_in, kind, "diameter", diameter));
        let blind_hole = hole("blind_hole", 10.0);

        desk.text(&["teach", PART, "--faces", &blind_hole, "--kind", "socket"]);
        desk.text(&["queries", "save", desk.write("wide.query", WIDE)]);
        desk.text(&["queries", "register", "wide", "--kind", "bearing_bore"]);
        desk.text(&[
            "queries",
            "save",
            desk.write("seats.query", "own = features(socket)\ninstances own by feature\n"),
        ]);
        let plan = desk.json(&["plan", PART]);
        rename_in_store(&desk, "socket", "pocket").await;
        rename_in_store(&desk, "bearing_bore", "through_hole").await;
        Self {
            desk,
            pocket: faces(feature(&built_in, "pocket", "depth", 6.0)),
            blind_hole,
            narrow_hole: hole("through_hole", 6.0),
            wide_hole: hole("through_hole", 20.0),
            plan,
        }
    }

    /// Checks which faces the user's own kind of a name has, and which the built-in one.
    #[track_caller]
    fn check(&self, kind: &str, custom: &[&str], built_in: &[&str]) {
        let reply = self.desk.json(&["features", PART]);
        for (is_custom, expected) in [(true, custom), (false, built_in)] {
            let found = list(&reply["features"]).iter().filter(|it| it["kind"] == kind && it["custom"] == is_custom);
            let mut found: Vec<_> = found.map(|feature| sorted(&faces(feature))).collect();
            let mut expected: Vec<_> = expected.iter().map(|faces| sorted(faces)).collect();
            found.sort();
            expected.sort();
            assert_eq!(found, expected, "{kind}, custom: {is_custom}");
            let entries = list(&reply["legend"]).iter().filter(|it| it["label"] == kind && it["custom"] == is_custom);
            assert_eq!(entries.count(), usize::from(!expected.is_empty()), "{kind}, custom: {is_custom}");
        }
    }
}

fn sorted(faces: &str) -> Vec<u64> {
    let mut faces: Vec<_> = faces.split(',').map(|face| face.parse().unwrap()).collect();
    faces.sort_unstable();
    faces
}

/// The faces of each feature that a plan leaves out.
fn unmade(plan: &Value) -> BTreeSet<Vec<u64>> {
    list(&plan["unmade"]).iter().map(|feature| sorted(&faces(feature))).collect()
}

/// Each operation's tool and faces.
fn operations(plan: &Value) -> Vec<(&Value, &Value)> {
    let operations = list(&plan["setups"]).iter().flat_map(|setup| list(&setup["operations"]));
    operations.map(|operation| (&operation["tool"], &operation["faces"])).collect()
}

#[tokio::test]
async fn a_user_s_kind_keeps_its_name_and_its_faces_when_a_release_takes_the_name() {
    let taken = TakenNames::new().await;
    let desk = &taken.desk;
    taken.check("pocket", &[&taken.blind_hole], &[&taken.pocket]);
    taken.check("through_hole", &[&taken.wide_hole], &[&taken.narrow_hole]);

    // As under any other name, a user's kind is planned only once a scheme names it.
    let plan = desk.json(&["plan", PART]);
    assert_eq!(unmade(&plan), BTreeSet::from([sorted(&taken.blind_hole), sorted(&taken.wide_hole)]));
    assert_eq!(unmade(&plan), unmade(&taken.plan));
    assert_eq!(operations(&plan), operations(&taken.plan));
    let scheme = r#"
        [[schemes]]
        name = "seat"
        for = ["pocket", "through_hole"]
        grades = [8, 13]
        roughness = [1.6, 6.3]
        steps = [{ name = "mill seat", stage = 2, tools = ["end_mill"] }]"#;
    let shop = desk.write("shop.toml", desk.text(&["shops", "show"]) + scheme);
    assert_eq!(unmade(&desk.json(&["plan", PART, "--shop", shop])), BTreeSet::new());

    let seats = desk.json(&["query", "seats", PART]);
    let seats: Vec<_> = list(&seats["instances"]).iter().map(|seat| sorted(&faces(seat))).collect();
    assert_eq!(seats, [sorted(&taken.blind_hole)]);

    assert_eq!(desk.json(&["templates", "list"])["templates"][0]["kind"], "pocket");
    let queries = desk.json(&["queries", "list"]);
    assert_eq!([&queries["queries"][1]["name"], &queries["queries"][1]["kind"]], ["wide", "through_hole"]);
}

#[tokio::test]
async fn a_kind_whose_name_was_taken_can_be_replaced_and_deleted_but_not_made_anew() {
    let taken = TakenNames::new().await;
    let desk = &taken.desk;
    let teach = |kind| ["teach", PART, "--faces", &taken.blind_hole, "--kind", kind, "--replace"];
    let exported = desk.write("pocket.json", desk.text(&["templates", "export", "pocket"]));
    desk.text(&teach("pocket"));
    desk.text(&["templates", "import", exported, "--replace"]);
    desk.text(&["queries", "save", "wide.query", "--replace"]);
    desk.text(&["queries", "register", "wide", "--kind", "through_hole"]);
    taken.check("pocket", &[&taken.blind_hole], &[&taken.pocket]);
    taken.check("through_hole", &[&taken.wide_hole], &[&taken.narrow_hole]);

    desk.refuses(&teach("boss"), "built-in");
    desk.refuses(&teach("through_hole"), "built-in");
    desk.refuses(&["queries", "register", "seats", "--kind", "boss"], "built-in");

    desk.text(&["queries", "delete", "wide"]);
    desk.text(&["templates", "delete", "pocket"]);
    taken.check("pocket", &[], &[&taken.pocket]);
    taken.check("through_hole", &[], &[&taken.narrow_hole, &taken.wide_hole]);
    desk.refuses(&teach("pocket"), "built-in");
    desk.refuses(&["templates", "import", exported], "built-in");
    desk.refuses(&["queries", "register", "seats", "--kind", "through_hole"], "built-in");
}

#[test]
fn a_dry_run_lists_what_would_be_renamed_and_stores_nothing() {
    let (desk, file) = (Desk::new(), fixture("slots"));
    desk.text(&["add", &fixture("slots-split"), &fixture("shaft")]);
    let example = faces(feature(&desk.json(&["features", &file]), "through_slot", "depth", 11.0));
    let dry_run = ["teach", &file, "--faces", &example, "--kind", "clamp rail", "--dry-run"];
    let listed = desk.text(&dry_run);
    let parts = Vec::from_iter(listed.lines().filter(|it| it.ends_with("slot")).filter_map(|it| it.split(':').next()));
    assert!(parts.len() == 2 && parts[0] == "this file" && parts[1].contains("slots-split"), "{listed}");
    teach_t_slot(&desk);
    desk.refuses(&dry_run, "already");
}
