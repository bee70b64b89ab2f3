//! TLS and mutual TLS, with authorities that the test makes.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

use crate::support::daemon::Daemon;
use crate::support::{Desk, fixture};

/// Writes `NAME-ca.pem`, and `NAME.pem` and `NAME.key` for 127.0.0.1, with the line ends and the mark of Windows.
fn issue(desk: &Desk, name: &str) {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, name);
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    let leaf = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap().signed_by(&key, &authority).unwrap();
    for (ending, text) in [("-ca.pem", authority.pem()), (".pem", leaf.pem()), (".key", key.serialize_pem())] {
        let text = format!("\u{feff}{}", text.lines().collect::<Vec<_>>().join("\r\n"));
        std::fs::write(desk.path(&format!("{name}{ending}")), text).unwrap();
    }
}

const SERVER: [&str; 4] = ["--tls-cert", "server.pem", "--tls-key", "server.key"];

#[tokio::test]
async fn a_client_talks_only_to_a_daemon_that_its_authority_vouches_for() {
    let desk = Desk::new();
    ["server", "other"].iter().for_each(|name| issue(&desk, name));
    let (daemon, file) = (Daemon::start(&desk, &SERVER), fixture("holes"));
    let features = |authority| ["features", &file, "--server", &daemon.url, "--ca-cert", authority];
    assert_eq!(desk.json(&features("server-ca.pem")), desk.json(&["features", &file]));
    desk.refuses(&features("other-ca.pem"), "check the URL and --ca-cert");
    desk.refuses(&["whoami", "--server", &daemon.url.replace("https", "http")], "https://");

    let authority = std::fs::read(desk.path("server-ca.pem")).unwrap();
    let authority = reqwest::Certificate::from_pem(&authority["\u{feff}".len()..]).unwrap();
    let browser = reqwest::Client::builder().no_proxy().tls_certs_only([authority]).build().unwrap();
    let request = browser.post(format!("{}/api/sidecad.v1.ModelService/ListModels", daemon.url));
    assert!(request.header("origin", &daemon.url).send().await.unwrap().text().await.unwrap().contains("holes.stpZ"));

    desk.refuses(&["serve", "--tls-cert", "server.pem"], "both --tls-cert and --tls-key");
    desk.refuses(&["serve", "--tls-cert", "server.key", "--tls-key", "server.pem"], "--tls-cert holds no certificate");
    desk.refuses(&["serve", "--tls-cert", "server.pem", "--tls-key", "other.key"], "cannot serve TLS");
}

#[tokio::test]
async fn mutual_tls_lets_in_only_the_authoritys_clients() {
    let desk = Desk::new();
    ["server", "staff", "other"].iter().for_each(|name| issue(&desk, name));
    let daemon = Daemon::start(&desk, &[&SERVER[..], &["--tls-client-ca", "staff-ca.pem"]].concat());
    let whoami = |chain, key| {
        ["whoami", "--server", &daemon.url, "--ca-cert", "server-ca.pem", "--client-cert", chain, "--client-key", key]
    };
    assert!(desk.text(&whoami("staff.pem", "staff.key")).starts_with("anonymous:127.0.0.1"));
    desk.refuses(&whoami("other.pem", "other.key"), "--client-cert");
    desk.refuses(&whoami("", "")[..5], "--client-cert");
    desk.token("ann", "read", "default");
    desk.refuses(&whoami("staff.pem", "staff.key"), "needs a token");
}
