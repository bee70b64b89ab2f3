//! The daemon serves the browser workbench. clients/web/tests drives it in Chromium.

use reqwest::{Client, RequestBuilder, StatusCode};
use serde_json::Value;

use crate::support::daemon::Daemon;
use crate::support::{Desk, example};

fn get(daemon: &Daemon, path: &str) -> RequestBuilder {
    Client::builder().no_proxy().build().unwrap().get(format!("{}/{path}", daemon.url))
}

#[tokio::test]
async fn the_page_names_only_files_that_the_daemon_serves() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let page = get(&daemon, "").send().await.unwrap();
    let policy = page.headers()["content-security-policy"].to_str().unwrap();
    assert!(policy.starts_with("default-src 'none'; script-src 'self';") && !policy.contains("unsafe"), "{policy}");

    let html = page.text().await.unwrap();
    let links = ["src=\"", "href=\""].into_iter().flat_map(|start| html.split(start).skip(1));
    let mut types = Vec::new();
    for link in links.map(|rest| rest.split('"').next().unwrap()) {
        let file = get(&daemon, link.strip_prefix("./").unwrap()).send().await.unwrap();
        assert_eq!(file.status(), StatusCode::OK, "{link}");
        types.push(file.headers()["content-type"].to_str().unwrap().split(';').next().unwrap().to_owned());
    }
    types.sort();
    types.dedup();
    assert_eq!(types, ["image/svg+xml", "text/css", "text/javascript"]);
}

#[tokio::test]
async fn a_file_is_sent_again_only_if_it_differs() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let tag = get(&daemon, "assets/index.js").send().await.unwrap().headers()["etag"].clone();
    for (path, status) in [("assets/index.js", StatusCode::NOT_MODIFIED), ("assets/index.css", StatusCode::OK)] {
        assert_eq!(get(&daemon, path).header("if-none-match", &tag).send().await.unwrap().status(), status);
    }
}

#[tokio::test]
async fn the_examples_are_listed_and_served_and_nothing_beside_them() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let body = async |path| get(&daemon, path).send().await.unwrap().bytes().await.unwrap();
    let list: Value = serde_json::from_slice(&body("examples").await).unwrap();
    assert!(list["parts"].as_array().unwrap().contains(&"motor-mount.step".into()));
    assert_eq!(body("examples/motor-mount.step").await, std::fs::read(example("motor-mount")).unwrap());
    for path in ["examples/build.py", "examples/missing.step", "assets/missing.js"] {
        assert_eq!(get(&daemon, path).send().await.unwrap().status(), StatusCode::NOT_FOUND, "{path}");
    }
}
