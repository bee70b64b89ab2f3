//! The daemon's settings, in their groups.

use std::path::PathBuf;
use std::time::Duration;

use clap::value_parser;
use tokio_rustls::TlsAcceptor;

use super::log::LogFormat;
use crate::cli::files::load_pem;
use crate::cli::options::size;
use crate::cli::refusal::{Outcome, Refusal};
use crate::server::{self, Retention};
use crate::service::access::{AcceptedTokens, Oidc};
use crate::service::{Allowance, Keep};

/// A year and a month, so that a yearly audit that comes late still finds its whole year.
const KEEP_AUDIT: Duration = Duration::from_hours(24 * 400);
/// A job's results can be made again, so they are kept only for as long as someone may still come for them.
const KEEP_JOBS: Duration = Duration::from_hours(24 * 90);

#[derive(clap::Args)]
#[command(next_help_heading = "Access")]
pub struct AccessControl {
    /// Serve an address that other machines can reach, although every caller may then read and delete everything
    #[arg(long, env = "SIDECAD_ALLOW_UNAUTHENTICATED")]
    pub allow_unauthenticated: bool,
    /// Ask every caller for a token, even before the first has been made
    #[arg(long, env = "SIDECAD_REQUIRE_TOKEN")]
    pub require_token: bool,
    /// Let pages from this origin call, such as https://mes.example.com
    #[arg(long, env = "SIDECAD_ALLOW_ORIGIN", value_name = "ORIGIN", value_delimiter = ',', value_parser = origin)]
    pub allow_origin: Vec<String>,
    /// Serve TLS with this certificate chain, in PEM form
    #[arg(long, env = "SIDECAD_TLS_CERT", value_name = "FILE")]
    tls_cert: Option<PathBuf>,
    /// That certificate's key
    #[arg(long, env = "SIDECAD_TLS_KEY", value_name = "FILE")]
    tls_key: Option<PathBuf>,
    /// Accept only clients with a certificate from this authority
    #[arg(long, env = "SIDECAD_TLS_CLIENT_CA", value_name = "FILE")]
    pub tls_client_ca: Option<PathBuf>,
    /// Accept bearer tokens from this OpenID Connect issuer
    #[arg(long, env = "SIDECAD_OIDC_ISSUER", value_name = "URL")]
    oidc_issuer: Option<String>,
    /// The audience that those tokens must name
    #[arg(long, env = "SIDECAD_OIDC_AUDIENCE", default_value = "sidecad", value_name = "NAME")]
    oidc_audience: String,
    /// The claim that lists roles as sidecad:PROJECT:ROLE; dots reach into objects
    #[arg(long, env = "SIDECAD_OIDC_ROLES_CLAIM", default_value = "roles", value_name = "CLAIM")]
    oidc_roles_claim: String,
    /// Which of the issuer's tokens to take: access, at+jwt for only those of RFC 9068, or id for ID tokens as well
    #[arg(long, env = "SIDECAD_OIDC_TOKEN_TYPE", default_value = "access", value_name = "TYPE", value_parser = token_type)]
    oidc_token_type: AcceptedTokens,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Fairness")]
pub struct Fairness {
    /// Calls a second for each caller, or 0 for any [default: 500 with access control]
    #[arg(long, env = "SIDECAD_MAX_RATE", value_name = "N")]
    max_rate: Option<u32>,
    /// Calls in flight for each caller, or 0 for any [default: 64 with access control]
    #[arg(long, env = "SIDECAD_MAX_CONCURRENCY", value_name = "N")]
    max_concurrency: Option<u32>,
    /// How much the files that one caller has uploaded may take [default: no limit]
    #[arg(long, env = "SIDECAD_MAX_STORAGE", value_name = "SIZE", value_parser = size)]
    pub max_storage: Option<u64>,
    /// Interactive calls in flight from all callers, and as many batch calls
    #[arg(long, env = "SIDECAD_MAX_QUEUE", default_value_t = 1024, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub max_queue: u32,
    /// How much memory uploads in flight may take [default: twice --max-file-size, and at least 256MiB]
    #[arg(long, env = "SIDECAD_UPLOAD_MEMORY", value_name = "SIZE", value_parser = size)]
    pub upload_memory: Option<u64>,
    /// How long an upload or any other request may stall
    #[arg(long, env = "SIDECAD_UPLOAD_TIMEOUT", default_value = "30", value_name = "SECONDS", value_parser = positive_seconds)]
    pub upload_timeout: Duration,
    /// How long a caller may leave a reply unread before it is dropped
    #[arg(long, env = "SIDECAD_REPLY_TIMEOUT", default_value = "30", value_name = "SECONDS", value_parser = positive_seconds)]
    pub reply_timeout: Duration,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Operations")]
pub struct Operations {
    /// The form of the log on standard error
    #[arg(long, env = "SIDECAD_LOG_FORMAT", default_value = "text", value_name = "FORMAT", ignore_case = true)]
    pub log_format: LogFormat,
    /// Also serve /metrics, /healthz and /readyz on this address, with no token and no TLS
    #[arg(long, env = "SIDECAD_METRICS_LISTEN", value_name = "HOST:PORT")]
    pub metrics_listen: Option<String>,
    /// When told to stop, how long to go on serving while /readyz fails
    #[arg(long, env = "SIDECAD_DRAIN_DELAY", default_value = "0", value_name = "SECONDS", value_parser = seconds)]
    pub drain_delay: Duration,
    /// After that, how long calls in flight may take
    #[arg(long, env = "SIDECAD_DRAIN_TIMEOUT", default_value = "20", value_name = "SECONDS", value_parser = seconds)]
    pub drain_timeout: Duration,
    /// Delete a job and its results this long after its end; 0 keeps them [default: 90, sparing an older sidecad's jobs]
    #[arg(long, env = "SIDECAD_KEEP_JOBS", value_name = "DAYS", value_parser = days)]
    keep_jobs: Option<Duration>,
    /// Delete an entry of the audit log at this age; 0 keeps it [default: 400, sparing a log that an older sidecad began]
    #[arg(long, env = "SIDECAD_KEEP_AUDIT", value_name = "DAYS", value_parser = days)]
    keep_audit: Option<Duration>,
    /// Delete an event at this age; 0 keeps it
    #[arg(long, env = "SIDECAD_KEEP_EVENTS", default_value = "90", value_name = "DAYS", value_parser = days)]
    keep_events: Duration,
    /// Keep the name of a deleted part, template or other record at least this long; 0 keeps it
    #[arg(long, env = "SIDECAD_KEEP_DELETIONS", default_value = "7", value_name = "DAYS", value_parser = days)]
    keep_deletions: Duration,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim_end_matches('s').trim().parse().ok().filter(|seconds| (0.0..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "write a number of seconds, up to 86400".into())
}

fn positive_seconds(text: &str) -> Result<Duration, String> {
    Some(seconds(text)?).filter(|time| !time.is_zero()).ok_or_else(|| "it must be above 0".into())
}

fn days(text: &str) -> Result<Duration, String> {
    let days = text.trim_end_matches('d').trim().parse().ok().filter(|days| (0.0..=36_500.0).contains(days));
    days.map(|days| Duration::from_hours(24).mul_f64(days)).ok_or_else(|| "write a number of days, up to 36500".into())
}

fn token_type(text: &str) -> Result<AcceptedTokens, String> {
    match &*text.to_lowercase() {
        "access" => Ok(AcceptedTokens::Access),
        "at+jwt" => Ok(AcceptedTokens::Typed),
        "id" => Ok(AcceptedTokens::Id),
        _ => Err("write access, at+jwt or id".into()),
    }
}

/// As a browser sends it: in lower case, with no path and no default port.
fn origin(text: &str) -> Result<String, String> {
    let origin = reqwest::Url::parse(text).ok().map(|url| url.origin()).filter(|origin| origin.is_tuple());
    origin
        .map(|origin| origin.ascii_serialization())
        .ok_or_else(|| "write an origin such as https://cad.example.com".into())
}

impl AccessControl {
    pub fn tls(&self) -> Outcome<Option<TlsAcceptor>> {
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

    pub fn oidc(&self) -> Outcome<Option<Oidc>> {
        let trust =
            |issuer| Oidc::new(issuer, self.oidc_audience.clone(), self.oidc_roles_claim.clone(), self.oidc_token_type);
        self.oidc_issuer.clone().map(trust).transpose().map_err(|error| Refusal::about("--oidc-issuer", error))
    }
}

impl Fairness {
    pub fn allowance(&self, usual: Allowance) -> Allowance {
        Allowance {
            rate: self.max_rate.unwrap_or(usual.rate),
            concurrency: self.max_concurrency.unwrap_or(usual.concurrency),
        }
    }
}

impl Operations {
    pub fn retention(&self) -> Retention {
        Retention {
            audit: Keep::new(self.keep_audit, KEEP_AUDIT),
            jobs: Keep::new(self.keep_jobs, KEEP_JOBS),
            events: Some(self.keep_events).filter(|age| !age.is_zero()),
            deletions: Some(self.keep_deletions).filter(|age| !age.is_zero()),
        }
    }
}
