//! A disk that really fills. `SIDECAD_TEST_SMALL_DISK` names it, and each test takes the whole of it.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::PathBuf;

use serde_json::json;
use tempfile::TempDir;
use tonic::Code;

use super::load::{Ledger, Load};
use crate::jobs::Jobs;
use crate::support::daemon::Daemon;
use crate::support::daemon::proto::DeleteModelRequest;
use crate::support::{Desk, fixture, fixture_text, list};

struct Disk(TempDir);

impl Disk {
    fn new() -> Self {
        Self(TempDir::new_in(std::env::var("SIDECAD_TEST_SMALL_DISK").unwrap()).unwrap())
    }

    fn flags(&self) -> [&str; 2] {
        ["--data-dir", self.0.path().to_str().unwrap()]
    }

    fn ballast(&self) -> PathBuf {
        self.0.path().join("ballast")
    }

    /// Takes all the room that there is, as another program might.
    fn fill(&self) {
        let mut ballast = File::options().append(true).create(true).open(self.ballast()).unwrap();
        let filled = io::copy(&mut io::repeat(1).take(128 << 20), &mut ballast);
        assert_eq!(filled.expect_err("the disk is not small").kind(), ErrorKind::StorageFull);
    }
}

/// A file of its own for each number, with so many bytes of padding.
fn padded(number: usize, bytes: usize) -> Vec<u8> {
    (fixture_text("sharp") + &" ".repeat(bytes + number)).into()
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs a file system of a few megabytes, which .ci/checks/cluster.sh makes"]
async fn writes_are_refused_and_nothing_is_lost() {
    let (desk, disk) = (Desk::new(), Disk::new());
    let daemon = Daemon::start(&desk, &disk.flags());
    let load = Load::start(&daemon.channel, Ledger::default());
    load.wait_for(10).await;
    disk.fill();
    let large = padded(0, 4 << 20);
    let refusal = daemon.upload_bytes(&large).await.unwrap_err();
    assert!(refusal.code() == Code::ResourceExhausted && refusal.message().contains("disk is full"), "{refusal}");
    let ledger = load.stop().await;
    ledger.check(&daemon.channel).await;
    assert_eq!(desk.json(&[["backup", "copy"], disk.flags()].concat())["faults"], json!([]));

    fs::remove_file(disk.ballast()).unwrap();
    daemon.upload_bytes(&large).await.unwrap();
    drop(daemon);
    ledger.check(&Daemon::start(&desk, &disk.flags()).channel).await;
    assert_eq!(desk.json(&["verify", disk.flags()[1]])["faults"], json!([]));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs a file system of a few megabytes, which .ci/checks/cluster.sh makes"]
async fn deleting_models_makes_room_for_others() {
    let (desk, disk) = (Desk::new(), Disk::new());
    let daemon = Daemon::start(&desk, &[&disk.flags()[..], &["--max-storage", "1GB"]].concat());
    let mut ids = Vec::new();
    let refusal = loop {
        match daemon.upload_bytes(&padded(ids.len(), 100_000)).await {
            Ok(model) => ids.push(model.id),
            Err(refusal) => break refusal,
        }
    };
    assert!(refusal.message().contains("disk is full") && ids.len() > 40, "{refusal}");
    let delete =
        async |model_id| daemon.models().delete_model(DeleteModelRequest { model_id, force: false }).await.unwrap();
    // Another program takes whatever each of these frees.
    for id in ids.split_off(10) {
        disk.fill();
        delete(id).await;
    }
    for id in ids {
        delete(id).await;
    }
    daemon.upload_bytes(&padded(0, 100_000)).await.unwrap();
    assert_eq!(desk.json(&["verify", disk.flags()[1]])["models"], 1);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs a file system of a few megabytes, which .ci/checks/cluster.sh makes"]
async fn records_are_deleted_by_commands_and_by_a_daemon_that_starts_on_it() {
    let (desk, disk) = (Desk::new(), Disk::new());
    let on_disk = |words: &[&str]| desk.json(&[words, &disk.flags()].concat());
    let added = on_disk(&["add", &fixture("sharp"), &fixture("slots")]);
    let [first, second] = [0, 1].map(|index| &added["added"][index]);
    let daemon = Daemon::start(&desk, &disk.flags());
    let mut jobs = Jobs::on(&daemon.channel);
    jobs.start_long(first["modelId"].as_str().unwrap()).await;
    jobs.until("long", |job| job.finished_count > 300).await;
    daemon.stop().await;
    let token = on_disk(&["token", "create", "admin", "--role", "admin"])["secret"].take();

    disk.fill();
    on_disk(&["library", "remove", first["id"].as_str().unwrap()]);
    disk.fill();
    let daemon = Daemon::start(&desk, &disk.flags());
    let ask = |words: &[&str]| {
        disk.fill();
        desk.json(&[words, &["--server", &daemon.url, "--token", token.as_str().unwrap()]].concat())
    };
    ask(&["jobs", "delete", "long"]);
    ask(&["library", "remove", second["id"].as_str().unwrap()]);
    ask(&["token", "revoke", "admin"]);
    drop(daemon);
    for (command, field) in
        [(&["jobs", "list"][..], "jobs"), (&["token", "list"], "tokens"), (&["library", "list"], "parts")]
    {
        assert!(list(&on_disk(command)[field]).is_empty(), "{field}");
    }
    assert_eq!(on_disk(&["verify"])["faults"], json!([]));
}
