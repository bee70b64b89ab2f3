//! Adding, listing, editing and removing parts, and keeping the index true.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::{HOLES, commas, holes, names, plate};
use crate::support::daemon::Daemon;
use crate::support::wire::Protocol;
use crate::support::{Desk, eventually, fixture, list, xyz};

#[test]
fn add_takes_folders_skips_what_it_has_and_lists_what_it_cannot_read() {
    let desk = Desk::new();
    std::fs::create_dir_all(desk.path("parts/old")).unwrap();
    desk.write("parts/plate.step", plate(&HOLES));
    desk.write("parts/old/PLATE-A.STP", plate(&HOLES[..2]));
    desk.write("parts/broken.step", "a letter");
    desk.write("parts/notes.txt", "no part");
    desk.write("parts/._plate.step", "what a Mac leaves");
    // As if an earlier run had stopped after one file.
    desk.text(&["add", "parts/plate.step"]);
    let output = desk.command(&["add", "parts", "missing.step"]).output().unwrap();
    let [said, warned] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert_eq!(said.lines().next(), Some("Added 1 part. The library had 1 already. 2 files could not be read."));
    assert!(output.status.success() && warned.contains("broken.step") && warned.contains("missing.step"), "{warned}");
    let parts = &desk.json(&["library", "list"])["parts"];
    assert_eq!(names(parts), ["PLATE-A.STP", "plate.step"]);
    assert_eq!((xyz(&parts[1]["size"]), &parts[1]["featureCount"]), ([100.0, 60.0, 10.0], &json!(3)));
    assert_eq!(parts[1]["designRevision"], "B");
    desk.refuses(&["add", "parts/broken.step"], "broken.step");
    desk.refuses(&["add", "parts/plate.step", "--tag", " "], "must not be empty");
}

#[test]
fn each_body_of_a_file_is_a_part_and_an_assembly_has_each_once() {
    let desk = Desk::new();
    let added = desk.json(&["add", &fixture("assembly"), &fixture("curved")])["added"].take();
    let bodies = list(&desk.json(&["inspect", &fixture("curved")])["bodies"]).len();
    assert_eq!((list(&added).len(), &added[0]["product"]), (1 + bodies, &json!("plate")));
    let found = &desk.json(&["search", &fixture("curved"), "--body", "1"])["matches"][0];
    assert_eq!((&found["part"]["body"], &found["similarity"]), (&json!(1), &json!(1.0)));
    desk.refuses(&["library", "show", "curved.stpZ"], "give an id");
}

#[test]
fn labels_are_edited_and_filtered_on() {
    let desk = Desk::new();
    desk.text(&["add", desk.write("a.step", plate(&HOLES)), "--tag", "steel", "--meta", "job=7", "--revision", "C"]);
    desk.text(&["add", desk.write("b.step", plate(&HOLES[..2])), &fixture("shaft"), "--tag", "steel"]);
    let check = |filter: &[&str], wanted: &[&str]| {
        assert_eq!(names(&desk.json(&[&["library", "list"], filter].concat())["parts"]), wanted, "{filter:?}");
        assert_eq!(names(&desk.json(&[&["search", "a.step"], filter].concat())["matches"]), wanted, "{filter:?}");
    };
    check(&["--tag", "steel"], &["a.step", "b.step", "shaft.stpZ"]);
    check(&["--tag", "steel", "--meta", "job=7"], &["a.step"]);
    check(&["--revision", "B"], &["b.step"]);
    check(&["--class", "prismatic", "--named", ".STEP"], &["a.step", "b.step"]);
    desk.text(&["library", "edit", "a.step", "--name", "base", "--untag", "steel", "--tag", "old", "--unmeta", "job"]);
    desk.text(&["library", "remove", "shaft.stpZ"]);
    check(&["--tag", "steel"], &["b.step"]);
    check(&["--meta", "job=7"], &[]);
    check(&["--tag", "old", "--revision", "C"], &["base"]);
    assert!(desk.text(&["add", "a.step"]).starts_with("Added 0 parts"), "a renamed part is still that file's");
    desk.refuses(&["library", "remove", "shaft.stpZ"], "no part named");
    desk.refuses(&["library", "edit", "base", "--name", &"x".repeat(1025)], "limit of 1024");
}

#[tokio::test]
async fn pages_hold_each_part_once_and_a_stale_edit_is_refused() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let wire = daemon.over(Protocol::Json);
    for (count, name) in ["e", "b", "d", "b", "a"].into_iter().enumerate() {
        wire.add(name, &plate(&[[20.0 + count as f64, 20.0, 3.0, 10.0]])).await;
    }
    let (mut parts, mut token) = (Vec::new(), json!(""));
    while parts.is_empty() || token != "" {
        let mut page = wire.library("ListParts", json!({"pageSize": 2, "pageToken": token})).await;
        assert_eq!(page["totalSize"], 5);
        parts.extend_from_slice(list(&page["parts"]));
        token = page["nextPageToken"].take();
    }
    assert_eq!(names(&json!(parts)), ["a", "b", "b", "d", "e"]);
    let edit = json!({"partId": parts[0]["id"], "addTags": ["new"], "revision": parts[0]["revision"]});
    let edited = wire.library("UpdatePart", edit.clone()).await;
    assert_eq!(edited, wire.library("GetPart", json!({"partId": parts[0]["id"]})).await);
    assert_eq!(wire.call("LibraryService/UpdatePart", edit).await.reason, "CONFLICT");
    let removal = json!({"partId": parts[0]["id"], "revision": parts[0]["revision"]});
    assert_eq!(wire.call("LibraryService/RemovePart", removal).await.reason, "CONFLICT");
    assert_eq!(wire.call("LibraryService/GetPart", json!({"partId": "0".repeat(16)})).await.reason, "NOT_FOUND");
    assert_eq!(wire.call("LibraryService/ListParts", json!({"pageToken": "x"})).await.reason, "BAD_REQUEST");

    let drawn = wire.library("DrawThumbnail", json!({"modelId": parts[0]["modelId"], "width": 64})).await;
    let png = BASE64_STANDARD.decode(drawn["png"].as_str().unwrap()).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    assert_eq!(reader.next_frame(&mut pixels).unwrap().width, 64);
    assert!(pixels[0] == 255 && pixels.iter().filter(|&&channel| channel < 255).count() > pixels.len() / 10);
}

#[tokio::test]
async fn a_replica_sees_the_others_changes_and_a_deleted_model_leaves() {
    let desk = Desk::new();
    let daemons = [Daemon::start(&desk, &[]), Daemon::start(&desk, &[])];
    let [one, other] = daemons.each_ref().map(|daemon| daemon.over(Protocol::Json));
    let query = json!({"modelId": one.add("a", &plate(&HOLES)).await["modelId"]});
    assert_eq!(names(&other.library("SearchParts", query.clone()).await["matches"]), ["a"]);
    let added = one.add("b", &plate(&HOLES[..2])).await;
    assert_eq!(names(&other.library("SearchParts", query.clone()).await["matches"]), ["a", "b"]);
    one.call("ModelService/DeleteModel", json!({"modelId": added["modelId"]})).await.reply();
    assert_eq!(names(&other.library("SearchParts", query).await["matches"]), ["a"]);
    assert_eq!(other.call("LibraryService/GetPart", json!({"partId": added["id"]})).await.reason, "NOT_FOUND");
}

#[tokio::test]
async fn a_taught_kind_has_the_library_indexed_again_by_itself() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("parts")).unwrap();
    // More than a search waits for.
    for count in 0..110 {
        let text = plate(&[[20.0 + f64::from(count) / 2.0, 20.0, 4.0, 6.0]]);
        std::fs::write(desk.path(&format!("parts/{count}.step")), text).unwrap();
    }
    let query = json!({"modelId": desk.json(&["add", "parts"])["added"][0]["modelId"], "limit": 110});
    let hole = commas(&holes(&desk, "parts/0.step", 8.0)[0]);
    desk.text(&["teach", "parts/0.step", "--faces", &hole, "--kind", "seat"]);
    let daemon = Daemon::start(&desk, &[]);
    let wire = daemon.over(Protocol::Json);
    assert_eq!(wire.library("SearchParts", query.clone()).await["outdatedParts"], 110);
    let is_done = async |kind: &str| {
        let found = wire.library("SearchParts", query.clone()).await;
        let kinds = list(&found["matches"]).iter().filter(|found| found["commonFeatures"][0]["part"]["kind"] == kind);
        found["outdatedParts"] == 0 && kinds.count() == 110
    };
    eventually(async || is_done("seat").await).await;
    // With no daemon, a command does it before it answers.
    desk.text(&["templates", "delete", "seat"]);
    assert_eq!(desk.json(&["search", "parts/0.step"])["outdatedParts"], 0);
    assert!(is_done("blind_hole").await);
}

#[tokio::test]
async fn an_index_of_another_release_is_made_again_and_a_later_one_is_left_alone() {
    let desk = Desk::new();
    desk.text(&["add", desk.write("a.step", plate(&HOLES))]);
    let options = sqlx::sqlite::SqliteConnectOptions::new().filename(desk.path("data/catalogue.sqlite"));
    let pool = sqlx::SqlitePool::connect_with(options).await.unwrap();
    let read = async || -> Vec<u8> {
        let query = sqlx::query_scalar("SELECT content FROM documents WHERE collection = 'library-sketches'");
        query.fetch_one(&pool).await.unwrap()
    };
    let current = read().await;
    // A stored signature starts with its format and the recogniser's version.
    let with = |place: usize, byte: u8| [&current[..place], &[byte], &current[place + 1..]].concat();
    for (stored, wanted) in [
        (with(1, 0), &current),
        (with(0, 0), &current),
        (current[..40].into(), &current),
        (with(1, 127), &with(1, 127)),
    ] {
        let query = sqlx::query("UPDATE documents SET content = $1 WHERE collection = 'library-sketches'");
        query.bind(stored).execute(&pool).await.unwrap();
        assert_eq!(desk.json(&["search", "a.step"])["matches"][0]["similarity"], 1.0);
        assert_eq!(&read().await, wanted);
    }
}
