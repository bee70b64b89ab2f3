//! Two replicas behind deploy/nginx.conf, on the PostgreSQL and S3 that .ci/checks/cluster.sh starts.

use std::net::TcpListener;
use std::process::{Child, Command};

use serde_json::json;
use tonic::transport::{Certificate, Channel, ClientTlsConfig};

use super::eventually;
use super::load::{Ledger, Load};
use crate::jobs::Jobs;
use crate::support::daemon::Daemon;
use crate::support::daemon::proto::DeleteModelRequest;
use crate::support::{Desk, fixture, list};

struct Nginx {
    process: Child,
    url: String,
    certificate: String,
}

impl Nginx {
    async fn start(desk: &Desk, replicas: [&Daemon; 2]) -> Self {
        let keys = rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap();
        desk.write("cert.pem", keys.cert.pem());
        desk.write("key.pem", keys.signing_key.serialize_pem());
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let [first, second] = replicas.map(|replica| replica.url.trim_start_matches("http://"));
        let site = include_str!("../../../deploy/nginx.conf")
            .replace("sidecad-1:7470", first)
            .replace("sidecad-2:7470", second)
            .replace("listen 443", &format!("listen {address}"))
            .replace("/etc/sidecad/", "");
        let scratch =
            ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|kind| format!("{kind}_temp_path temp;"));
        let whole = format!(
            "daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off; {} {site} }}",
            scratch.concat()
        );
        let mut command = Command::new("nginx");
        command.args(["-e", "nginx.log", "-c", desk.write("nginx.conf", whole), "-p"]).arg(desk.path(""));
        let nginx =
            Self { process: command.spawn().unwrap(), url: format!("https://{address}"), certificate: keys.cert.pem() };
        eventually(async || tokio::net::TcpStream::connect(address).await.ok()).await;
        nginx
    }

    fn channel(&self) -> Channel {
        let tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem(&self.certificate));
        Channel::from_shared(self.url.clone()).unwrap().tls_config(tls).unwrap().connect_lazy()
    }

    /// A call as a browser makes it, from a page of the same origin.
    async fn post(&self, path: &str, kind: &str, body: &'static [u8]) -> String {
        let trusted = reqwest::Certificate::from_pem(self.certificate.as_bytes()).unwrap();
        let client = reqwest::Client::builder().no_proxy().tls_certs_only([trusted]).build().unwrap();
        let request =
            client.post(format!("{}{path}", self.url)).header("content-type", kind).header("origin", &self.url);
        request.body(body).send().await.unwrap().text().await.unwrap()
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL, S3 and nginx, which .ci/checks/cluster.sh starts"]
async fn a_store_moves_to_replicas_which_share_it_and_outlive_each_other() {
    let desk = Desk::new();
    let [database, blobs] = ["DATABASE", "BLOB"].map(|name| std::env::var(format!("SIDECAD_TEST_{name}_URL")).unwrap());
    let shared = ["--database-url", &database, "--blob-url", &blobs];
    let on_shared = |words: &[&str]| desk.json(&[words, &shared].concat());

    // One machine's store moves to PostgreSQL and S3.
    let embedded = Daemon::start(&desk, &[]);
    let load = Load::start(&embedded.channel, Ledger::default());
    load.wait_for(20).await;
    let ledger = load.stop().await;
    embedded.stop().await;
    assert_eq!(on_shared(&["restore", "data"]), desk.json(&["verify"]));
    let first = Daemon::start(&desk, &shared);
    ledger.check(&first.channel).await;

    // What one replica writes the other sees, although it has built its index and cached the model.
    let second = Daemon::start(&desk, &shared);
    let ask = |replica: &Daemon, words: &[&str]| desk.json(&[words, &["--server", &replica.url]].concat());
    let matches = |replica| list(&ask(replica, &["search", &fixture("slots")])["matches"]).len();
    assert_eq!(matches(&second), 0);
    ask(&first, &["add", &fixture("slots")]);
    assert_eq!(matches(&second), 1);
    let model_id = first.upload(&fixture("slots")).await;
    second.recognise(&model_id).await.unwrap();
    first.models().delete_model(DeleteModelRequest { model_id: model_id.clone(), force: false }).await.unwrap();
    assert_eq!(second.recognise(&model_id).await.unwrap_err().code(), tonic::Code::NotFound);
    assert_eq!(matches(&second), 0);

    // Events that the two write at once are all given by either, in one order.
    std::thread::scope(|scope| {
        for (replica, name) in [(&first, "holes"), (&second, "pockets")] {
            scope.spawn(move || ask(replica, &["add", &fixture(name), "--number", "P-1", "--revision", &name[..1]]));
        }
    });
    let events = [&first, &second].map(|replica| desk.text(&["events", "--server", &replica.url]));
    assert_eq!((events[0].matches("revision added: P-1").count(), &events[0]), (2, &events[1]));

    // The first replica takes a job while it is alone.
    second.stop().await;
    Jobs::on(&first.channel).start_long(&first.upload(&fixture("sharp")).await).await;
    let second = Daemon::start(&desk, &shared);
    let nginx = Nginx::start(&desk, [&first, &second]).await;
    let path = "/sidecad.v1.ModelService/ListModels";
    assert!(nginx.post(&format!("/api{path}"), "application/json", b"{}").await.contains("\"faceCount\""));
    assert!(nginx.post(path, "application/grpc-web+proto", &[0; 5]).await.contains("grpc-status:0"));

    // It is killed under load. Writes and its job go on.
    let load = Load::start(&nginx.channel(), ledger);
    load.wait_for(60).await;
    drop(first);
    load.wait_for(60).await;
    let ledger = load.stop().await;
    Jobs::on(&nginx.channel()).see_long_go_on().await;
    drop(second);
    ledger.check(&Daemon::start(&desk, &shared).channel).await;

    // And a backup brings it all back to one machine.
    assert_eq!(on_shared(&["backup", "copy"])["faults"], json!([]));
    ledger.check(&Daemon::start(&desk, &["--data-dir", "copy"]).channel).await;
}
