//! Stores as each release left them. `tests/fixtures/store.sh` writes one.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::files_under;
use crate::support::daemon::Daemon;
use crate::support::daemon::proto::{DeleteModelRequest, ListModelsRequest};
use crate::support::wire::{Protocol, upload};
use crate::support::{Desk, fixture, list, summary};

fn committed(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// Makes a copy of a committed store the desk's data directory.
fn unpack(desk: &Desk, name: &str) {
    for file in files_under(&committed(name)) {
        let copy = desk.path("data").join(file.strip_prefix(committed(name)).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
}

/// A reply may have gained fields since.
fn assert_holds(found: &Value, noted: &Value, place: &str) {
    match (found, noted) {
        (_, Value::Object(fields)) => {
            for (name, noted) in fields {
                assert_holds(&found[name], noted, &format!("{place}.{name}"));
            }
        }
        (Value::Array(found), Value::Array(noted)) if found.len() == noted.len() => {
            for (found, noted) in found.iter().zip(noted) {
                assert_holds(found, noted, place);
            }
        }
        // jq writes 1.0 as 1.
        (_, Value::Number(noted)) => assert_eq!(found.as_f64(), noted.as_f64(), "{place}"),
        _ => assert_eq!(found, noted, "{place}"),
    }
}

async fn assert_answers_as_format_2_did(daemon: &Daemon) {
    for line in fs::read_to_string(committed("format-2/answers.jsonl")).unwrap().lines() {
        let noted: Value = serde_json::from_str(line).unwrap();
        let [token, project, method] = ["token", "project", "method"].map(|field| noted[field].as_str().unwrap());
        let answer = daemon.over(Protocol::Json).with(token, project).call(method, noted["request"].clone()).await;
        assert_holds(&answer.reply(), &noted["reply"], method);
    }
}

#[tokio::test]
async fn the_second_format_gives_the_answers_of_its_release_in_place_and_restored() {
    let (desk, elsewhere) = (Desk::new(), Desk::new());
    unpack(&desk, "format-2/data");
    assert_eq!(desk.json(&["verify"])["faults"], json!([]));
    assert_answers_as_format_2_did(&Daemon::start(&desk, &[])).await;

    let old = Desk::new();
    unpack(&old, "format-2/data");
    elsewhere.text(&["restore", old.path("data").to_str().unwrap()]);
    assert_answers_as_format_2_did(&Daemon::start(&elsewhere, &[])).await;
}

#[tokio::test]
async fn what_the_second_format_holds_still_does_its_work() {
    let desk = Desk::new();
    unpack(&desk, "format-2/data");
    let tokens: Value = serde_json::from_slice(&fs::read(committed("format-2/tokens.json")).unwrap()).unwrap();
    let [admin, designer, revoked] = ["admin", "designer", "revoked"].map(|name| tokens[name].as_str().unwrap());
    let daemon = Daemon::start(&desk, &["--max-storage", "1"]);
    let wire = daemon.over(Protocol::Json);
    let flags = ["--server", &daemon.url, "--token", designer, "--project", "pumps"];
    let ask = |words: &[&str]| desk.json(&[words, &flags].concat());

    let models = wire.with(designer, "pumps").call("ModelService/ListModels", json!({})).await.reply()["models"].take();
    let model = |name: &str| list(&models).iter().find(|model| model["name"] == name).unwrap();
    let [mount, flange] = ["motor-mount.stpZ", "bearing-flange.stpZ"].map(|name| model(name)["id"].as_str().unwrap());
    for (model, kind) in [(mount, "cable_tray"), (flange, "rim")] {
        assert!(summary(&ask(&["features", model])).iter().any(|line| line.starts_with(kind)), "no {kind}");
    }
    assert!(!list(&ask(&["query", "round_holes", mount])["instances"]).is_empty());
    assert_eq!(ask(&["search", flange])["matches"][0]["name"], "bearing-flange.stpZ");
    let plan = ask(&["plan", mount, "--shop", "north", "--reuse"]);
    assert_eq!([&plan["shop"], &plan["reusedFrom"]["modelId"]], ["north", mount]);

    assert_eq!(wire.with(revoked, "pumps").reason("ModelService/ListModels").await, "UNAUTHENTICATED");
    let charged: u64 =
        list(&models).iter().map(|model| model["sizeBytes"].as_str().unwrap().parse::<u64>().unwrap()).sum();
    let refusal = wire.with(designer, "pumps").call("ModelService/UploadModel", upload(&fixture("sharp"))).await;
    assert!(refusal.message.contains(&format!("take {charged} of")), "{refusal:?}");
    let queued = desk.json(&["jobs", "wait", "queued", "--server", &daemon.url, "--token", admin]);
    assert_eq!((&queued["job"]["finishedCount"], &queued["job"]["failedCount"]), (&json!(1), &json!(0)));
}

#[tokio::test]
async fn a_plan_of_the_second_format_is_good_until_something_changes_after_the_upgrade() {
    let desk = Desk::new();
    unpack(&desk, "format-2/data");
    let ask = |words: &[&str]| desk.json(&[words, &["--project", "pumps"]].concat());
    let parts = ask(&["library", "list"]);
    let mount = list(&parts["parts"]).iter().find(|part| part["name"] == "motor-mount.stpZ").unwrap()["modelId"]
        .as_str()
        .unwrap();
    let before = ask(&["approved", mount])["approved"].take();
    assert_eq!(before["staleCauses"], json!([]));
    assert!(desk.text(&["approved", "--project", "pumps"]).trim_end().ends_with("current"));
    // The last byte of `user_version` in SQLite's header, once the daemon has closed the catalogue.
    Daemon::start(&desk, &[]).stop().await;
    assert_eq!(fs::read(desk.path("data/catalogue.sqlite")).unwrap()[63], 3);

    // It becomes the plan of a revision, with its annotations.
    let annotations = ask(&["annotate", mount])["set"]["annotations"].take();
    ask(&["add", mount, "--number", "P-7", "--revision", "C"]);
    assert_eq!(ask(&["approved", "P-7@C"])["approved"], before);
    assert_eq!(ask(&["annotate", "P-7@C"])["set"]["annotations"], annotations);

    ask(&["annotate", mount, "coating: passivate"]);
    let stale = ask(&["approved", "--stale"]);
    assert_eq!(stale["approvals"][0]["number"], "P-7");
    assert_eq!(
        stale["approvals"][0]["staleCauses"],
        json!(["the annotations have changed: `coating: passivate` was added"])
    );
}

#[tokio::test]
async fn the_first_format_opens_whole_as_the_default_project() {
    let desk = Desk::new();
    unpack(&desk, "format-1");
    let leftover = desk.path(desk.write("data/blobs/85/.tmpAb12Cd", "half an upload"));
    let catalogue = fs::read(desk.path("data/catalogue.sqlite")).unwrap();
    let copied = desk.json(&["backup", "copy"]);
    assert_eq!((&copied["models"], &copied["documents"]), (&json!(2), &json!(1)));
    assert!(fs::read(desk.path("data/catalogue.sqlite")).unwrap() == catalogue, "a backup upgrades nothing");

    let daemon = Daemon::start(&desk, &[]);
    let models = daemon.models().list_models(ListModelsRequest::default()).await.unwrap().into_inner().models;
    let found: Vec<_> = models.iter().map(|model| (&*model.name, model.size_bytes, model.face_count)).collect();
    assert_eq!(found, [("sharp.stpZ", 2817, 9), ("through_steps.stpZ", 4129, 14)]);
    let features = desk.json(&["features", &models[1].id, "--server", &daemon.url]);
    assert!(summary(&features).iter().any(|line| line.starts_with("ledge")));
    assert_eq!(desk.json(&["templates", "list"])["templates"][0]["description"], "Für die Führung");
    assert!(list(&desk.json(&["templates", "list", "--project", "other"])["templates"]).is_empty());
    assert_eq!(desk.json(&["verify"]), copied);
    assert!(!leftover.exists());

    daemon.models().delete_model(DeleteModelRequest { model_id: models[0].id.clone(), force: false }).await.unwrap();
    assert_eq!(files_under(&desk.path("data/blobs")).len(), 1);
}

#[test]
fn a_newer_store_is_refused_untouched() {
    let desk = Desk::new();
    unpack(&desk, "format-1");
    let path = desk.path("data/catalogue.sqlite");
    let mut bytes = fs::read(&path).unwrap();
    // The last byte of `user_version` in SQLite's header.
    bytes[63] = 99;
    fs::write(&path, &bytes).unwrap();
    for command in [&["serve", "--listen", "127.0.0.1:0"][..], &["templates", "list"], &["verify"], &["backup", "copy"]]
    {
        desk.refuses(command, "format 99");
    }
    assert!(fs::read(&path).unwrap() == bytes);
}
