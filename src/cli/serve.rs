//! `sidecad serve`.

use std::io::IsTerminal;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::value_parser;
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;
use tracing_subscriber::EnvFilter;

use super::options::{Options, size};
use super::print::load_pem;
use super::{Outcome, Refusal};
use crate::server::{self, Daemon, Gate, Origins, Projects};
use crate::service::access::{Oidc, Quota};
use crate::service::{Admission, Allowance, Settings, Shared};

#[derive(clap::Args)]
pub struct Serve {
    /// The address to serve on; port 0 takes a free one
    #[arg(long, env = "SIDECAD_LISTEN", default_value = "127.0.0.1:7470", value_name = "HOST:PORT")]
    listen: String,
    /// How much memory cached models and results may take
    #[arg(long, env = "SIDECAD_CACHE_SIZE", default_value = "1GiB", value_name = "SIZE", value_parser = size)]
    cache_size: u64,
    #[command(flatten)]
    access: AccessControl,
    #[command(flatten)]
    fairness: Fairness,
    #[command(flatten)]
    operations: Operations,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Access")]
struct AccessControl {
    /// Serve an address that other machines can reach, although every caller may then read and delete everything
    #[arg(long, env = "SIDECAD_ALLOW_UNAUTHENTICATED")]
    allow_unauthenticated: bool,
    /// Ask every caller for a token, even before the first has been made
    #[arg(long, env = "SIDECAD_REQUIRE_TOKEN")]
    require_token: bool,
    /// Let pages from this origin call, such as https://mes.example.com
    #[arg(long, env = "SIDECAD_ALLOW_ORIGIN", value_name = "ORIGIN", value_delimiter = ',', value_parser = origin)]
    allow_origin: Vec<String>,
    /// Serve TLS with this certificate chain, in PEM form
    #[arg(long, env = "SIDECAD_TLS_CERT", value_name = "FILE")]
    tls_cert: Option<PathBuf>,
    /// That certificate's key
    #[arg(long, env = "SIDECAD_TLS_KEY", value_name = "FILE")]
    tls_key: Option<PathBuf>,
    /// Accept only clients with a certificate from this authority
    #[arg(long, env = "SIDECAD_TLS_CLIENT_CA", value_name = "FILE")]
    tls_client_ca: Option<PathBuf>,
    /// Accept bearer tokens from this OpenID Connect issuer
    #[arg(long, env = "SIDECAD_OIDC_ISSUER", value_name = "URL")]
    oidc_issuer: Option<String>,
    /// The audience that those tokens must name
    #[arg(long, env = "SIDECAD_OIDC_AUDIENCE", default_value = "sidecad", value_name = "NAME")]
    oidc_audience: String,
    /// The claim that lists roles as sidecad:PROJECT:ROLE; dots reach into objects
    #[arg(long, env = "SIDECAD_OIDC_ROLES_CLAIM", default_value = "roles", value_name = "CLAIM")]
    oidc_roles_claim: String,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Fairness")]
struct Fairness {
    /// Calls a second for each caller, or 0 for any [default: 500 with access control]
    #[arg(long, env = "SIDECAD_MAX_RATE", value_name = "N")]
    max_rate: Option<u32>,
    /// Calls in flight for each caller, or 0 for any [default: 64 with access control]
    #[arg(long, env = "SIDECAD_MAX_CONCURRENCY", value_name = "N")]
    max_concurrency: Option<u32>,
    /// How much the files that one caller has uploaded may take [default: no limit]
    #[arg(long, env = "SIDECAD_MAX_STORAGE", value_name = "SIZE", value_parser = size)]
    max_storage: Option<u64>,
    /// Interactive calls in flight from all callers, and as many batch calls
    #[arg(long, env = "SIDECAD_MAX_QUEUE", default_value_t = 1024, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_queue: u32,
    /// How much memory uploads in flight may take [default: twice --max-file-size, and at least 256MiB]
    #[arg(long, env = "SIDECAD_UPLOAD_MEMORY", value_name = "SIZE", value_parser = size)]
    upload_memory: Option<u64>,
    /// How long an upload or any other request may stall
    #[arg(long, env = "SIDECAD_UPLOAD_TIMEOUT", default_value = "30", value_name = "SECONDS", value_parser = some_seconds)]
    upload_timeout: Duration,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Operations")]
struct Operations {
    /// The form of the log on standard error
    #[arg(long, env = "SIDECAD_LOG_FORMAT", default_value = "text", value_name = "FORMAT", ignore_case = true)]
    log_format: LogFormat,
    /// Also serve /metrics, /healthz and /readyz on this address, with no token and no TLS
    #[arg(long, env = "SIDECAD_METRICS_LISTEN", value_name = "HOST:PORT")]
    metrics_listen: Option<String>,
    /// When told to stop, how long to go on serving while /readyz fails
    #[arg(long, env = "SIDECAD_DRAIN_DELAY", default_value = "0", value_name = "SECONDS", value_parser = seconds)]
    drain_delay: Duration,
    /// After that, how long calls in flight may take
    #[arg(long, env = "SIDECAD_DRAIN_TIMEOUT", default_value = "20", value_name = "SECONDS", value_parser = seconds)]
    drain_timeout: Duration,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim_end_matches('s').trim().parse().ok().filter(|seconds| (0.0..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "write a number of seconds, up to 86400".into())
}

fn some_seconds(text: &str) -> Result<Duration, String> {
    Some(seconds(text)?).filter(|time| !time.is_zero()).ok_or_else(|| "it must be above 0".into())
}

/// As a browser sends it: in lower case, with no path and no default port.
fn origin(text: &str) -> Result<String, String> {
    let origin = reqwest::Url::parse(text).ok().map(|url| url.origin()).filter(|origin| origin.is_tuple());
    origin
        .map(|origin| origin.ascii_serialization())
        .ok_or_else(|| "write an origin such as https://cad.example.com".into())
}

impl Serve {
    pub async fn run(self, options: &Options) -> Outcome {
        let Self { listen, cache_size, access, fairness, operations } = self;
        operations.log_format.install();
        let addresses = resolve(&listen).await?;
        let (tls, oidc) = (access.tls()?, access.oidc()?);
        let storage = options.open_storage().await?;
        let limits = options.limits();
        let shared = Shared::new(
            Settings { limits, cache_bytes: cache_size.try_into().unwrap_or(usize::MAX), keep_uploads: true },
            fairness.upload_memory.unwrap_or((2 * limits.file_bytes).max(256 << 20)),
            Some(Quota::new(storage.server(), fairness.max_storage)),
        );
        let gate = Arc::new(Gate {
            projects: Projects::new(shared, storage),
            oidc,
            require_token: access.require_token,
            admission: Admission::new(fairness.max_queue),
            allowance: fairness.allowance(500, 64),
            anonymous_allowance: fairness.allowance(0, 0),
            patience: fairness.upload_timeout,
        });

        let controlled = gate.controls_access().await?;
        let loopback = addresses.iter().all(|address| address.ip().is_loopback());
        if !(loopback || controlled || access.tls_client_ca.is_some() || access.allow_unauthenticated) {
            return Err(Refusal::about(
                &listen,
                "other machines could read and delete everything; make a token with `sidecad token create`, or pass \
                 --allow-unauthenticated if you mean that",
            ));
        }
        let (listener, address) = bind(&listen, &addresses).await?;
        let metrics = match &operations.metrics_listen {
            Some(name) => Some(bind(name, &resolve(name).await?).await?),
            None => None,
        };
        let stop = stop_signal().map_err(|error| Refusal::about("cannot watch for signals", error))?;
        let scheme = if tls.is_some() { "https" } else { "http" };
        let (metrics_listener, metrics) = metrics.map(|(listener, address)| (listener, address.to_string())).unzip();
        tracing::info!(store = %options.location()?, access_control = controlled, metrics, "listening on {scheme}://{address}");
        if controlled && !loopback && tls.is_none() {
            tracing::warn!("tokens cross the network in clear, unless a proxy in front adds TLS; see --tls-cert");
        }
        let daemon = Daemon {
            gate,
            listener,
            origins: Origins { allowed: access.allow_origin, local: loopback && !controlled && tls.is_none() },
            tls,
            metrics_listener,
            drain_delay: operations.drain_delay,
            drain_timeout: operations.drain_timeout,
        };
        daemon.serve(stop).await.map_err(|error| Refusal::about("the server failed", error))
    }
}

impl AccessControl {
    fn tls(&self) -> Outcome<Option<TlsAcceptor>> {
        match (&self.tls_cert, &self.tls_key, &self.tls_client_ca) {
            (None, None, None) => Ok(None),
            (Some(chain), Some(key), authority) => {
                let authority = authority.as_deref().map(load_pem).transpose()?;
                let tls = server::tls(&load_pem(chain)?, &load_pem(key)?, authority.as_deref());
                tls.map(Some).map_err(|error| Refusal::about("cannot serve TLS", error))
            }
            _ => Err(Refusal("TLS needs both --tls-cert and --tls-key".into())),
        }
    }

    fn oidc(&self) -> Outcome<Option<Oidc>> {
        let trust = |issuer| Oidc::new(issuer, self.oidc_audience.clone(), self.oidc_roles_claim.clone());
        self.oidc_issuer.clone().map(trust).transpose().map_err(|error| Refusal::about("--oidc-issuer", error))
    }
}

impl Fairness {
    fn allowance(&self, usual_rate: u32, usual_concurrency: u32) -> Allowance {
        Allowance {
            rate: self.max_rate.unwrap_or(usual_rate),
            concurrency: self.max_concurrency.unwrap_or(usual_concurrency),
        }
    }
}

impl LogFormat {
    fn install(self) {
        let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("info"));
        let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr);
        match self {
            Self::Text => log.with_ansi(std::io::stderr().is_terminal()).init(),
            Self::Json => log.json().flatten_event(true).with_span_list(false).init(),
        }
        std::panic::set_hook(Box::new(|panic| tracing::error!("{panic}")));
    }
}

fn cannot_listen(name: &str) -> impl Fn(std::io::Error) -> Refusal {
    move |error| Refusal::about(format_args!("cannot listen on {name}"), error)
}

async fn resolve(name: &str) -> Outcome<Vec<SocketAddr>> {
    Ok(tokio::net::lookup_host(name).await.map_err(cannot_listen(name))?.collect())
}

async fn bind(name: &str, addresses: &[SocketAddr]) -> Outcome<(TcpListener, SocketAddr)> {
    let listener = TcpListener::bind(addresses).await.map_err(cannot_listen(name))?;
    let address = listener.local_addr().map_err(cannot_listen(name))?;
    Ok((listener, address))
}

/// The handlers are in place when this returns, so a signal that comes at once is not lost.
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let (mut interrupt, mut terminate) = {
        use tokio::signal::unix::{SignalKind, signal};
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?)
    };
    #[cfg(windows)]
    let (mut interrupt, mut terminate) = (tokio::signal::windows::ctrl_c()?, tokio::signal::windows::ctrl_close()?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}
