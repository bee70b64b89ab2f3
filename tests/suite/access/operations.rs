//! The settings file, metrics, logs, readiness and draining.

use serde_json::{Value, json};

use super::LIST;
use super::fairness::{held_upload, reply};
use crate::support::daemon::Daemon;
use crate::support::wire::{Protocol, http};
use crate::support::{Desk, eventually, example};

#[tokio::test]
async fn a_flag_beats_a_variable_which_beats_the_file() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("etc")).unwrap();
    let settings = "\u{feff}# Ours\r\nlisten = '127.0.0.1:0'\r\ndata-dir = 'parts'\r\nRequire_Token = true\r\n\
        allow-origin = ['https://a.example', 'https://b.example']\r\nlog-format = 'JSON'\r\nmax-nesting = 8\r\n";
    let file = desk.write("etc/sidecad.toml", settings);
    for (variable, flag, store) in [(None, None, "parts"), (Some("b"), None, "b"), (Some("b"), Some("c"), "c")] {
        let mut command = desk.command(&["serve", "--config", file]);
        command.env_remove("SIDECAD_DATA_DIR").envs(variable.map(|folder| ("SIDECAD_DATA_DIR", folder)));
        command.args(flag.map(|folder| format!("--data-dir={folder}")));
        let daemon = Daemon::spawn(command);
        let greeting: Value = serde_json::from_str(&daemon.greeting).unwrap();
        assert!(greeting["store"].as_str().unwrap().ends_with(store), "{greeting}");
        let wire = daemon.over(Protocol::Json).header("origin", "https://b.example");
        assert_eq!(wire.reason(LIST).await, "UNAUTHENTICATED");
    }
    assert!(desk.path("etc/parts").exists(), "a path starts from the file's folder");
    desk.refuses(
        &["inspect", &example("motor-mount"), "--config", desk.write("small.toml", "max-file-size = 9")],
        "--max-file-size",
    );
}

#[test]
fn a_mistake_in_the_file_is_named_with_its_line() {
    let desk = Desk::new();
    let mistakes = [
        ("\ncache-sise = '1GB'", "line 2: there is no setting `cache-sise`; did you mean `cache-size`?"),
        ("[tls]\ncert = 'a'", "line 1: there is no setting `tls`"),
        ("cache-size = 'lots'", "cache-size: `lots` will not do: write a size"),
        ("project = 'pumps.'", "a project's name"),
        ("max-rate = -1", "max-rate: `-1` will not do"),
        ("require-token = 'perhaps'", "write true or false"),
        ("listen = ['a', 'b']", "one value"),
        ("max_rate = 1\nmax-rate = 2", "set twice"),
        (r#"data-dir = "C:\temp\new""#, "Windows path"),
        ("\n\ncache-size = 1GB", "line 3"),
    ];
    for (text, cause) in mistakes {
        desk.refuses(&["whoami", "--config", desk.write("sidecad.toml", text)], cause);
    }
    desk.refuses(&["whoami", "--config", "absent.toml"], "absent.toml");
}

#[tokio::test]
async fn calls_are_counted_and_logged_with_their_ids() {
    let desk = Desk::new();
    let token = desk.token("ann", "read", "pumps");
    let daemon = Daemon::start(&desk, &["--log-format", "json", "--metrics-listen", "127.0.0.1:0"]);
    let wire = daemon.over(Protocol::GrpcWeb).with(&token, "pumps");
    wire.header("x-request-id", "order-17").call(LIST, json!({})).await.reply();
    let refused = http().post(format!("{}/api/sidecad.v1.{LIST}", daemon.url)).send().await.unwrap();

    let address = serde_json::from_str::<Value>(&daemon.greeting).unwrap()["metrics"].take();
    let metrics = http().get(format!("http://{}/metrics", address.as_str().unwrap())).send().await.unwrap();
    let metrics = metrics.text().await.unwrap();
    for line in [
        r#"sidecad_calls_total{method="sidecad.v1.ModelService.ListModels",code="OK"} 1"#,
        r#"sidecad_calls_total{method="sidecad.v1.ModelService.ListModels",code="UNAUTHENTICATED"} 1"#,
        r#"sidecad_call_seconds_count{method="sidecad.v1.ModelService.ListModels"} 2"#,
        r#"sidecad_calls_in_flight{priority="interactive"} 0"#,
    ] {
        assert!(metrics.lines().any(|found| found == line), "no {line} in {metrics}");
    }

    let log = daemon.stop().await;
    assert!(!log.concat().contains(&token));
    let log: Vec<Value> = log.iter().map(|line| serde_json::from_str(line).unwrap()).collect();
    let about = |id: &str| log.iter().find(|line| line["span"]["request_id"] == id).unwrap();
    assert_eq!(["caller", "project"].map(|field| &about("order-17")["span"][field]), ["token:pumps/ann", "pumps"]);
    assert_eq!(about(refused.headers()["x-request-id"].to_str().unwrap())["code"], "UNAUTHENTICATED");
}

#[tokio::test]
#[cfg_attr(not(unix), ignore = "a test cannot send Ctrl-C to one process")]
async fn a_daemon_that_is_stopped_turns_unready_and_finishes_its_calls() {
    let desk = Desk::new();
    let mut lingering = Daemon::start(&desk, &["--drain-delay", "600"]);
    assert_eq!(lingering.get("/readyz").await.0, 200);
    lingering.tell_to_stop();
    eventually(async || lingering.get("/readyz").await.0 == 503).await;
    assert_eq!((lingering.get("/healthz").await.0, &*lingering.over(Protocol::Grpc).reason(LIST).await), (200, "OK"));

    let mut daemon = Daemon::start(&desk, &[]);
    let mut upload = held_upload(&daemon, "", &std::fs::read(example("motor-mount")).unwrap()).await;
    daemon.tell_to_stop();
    eventually(async || http().get(format!("{}/healthz", daemon.url)).send().await.is_err()).await;
    tokio::io::AsyncWriteExt::write_all(&mut upload, b"\n").await.unwrap();
    assert!(reply(upload).await.contains(r#""faceCount":50"#));
    daemon.wait().await;

    let daemon = Daemon::start(&desk, &["--drain-timeout", "0.1"]);
    let _endless = held_upload(&daemon, "", b"ISO").await;
    assert!(daemon.stop().await.iter().any(|line| line.contains("cut off")));
}
