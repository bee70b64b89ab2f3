//! `sidecad serve`.

use std::io::IsTerminal;
use std::sync::Arc;

use tokio::net::TcpListener;
use tracing_subscriber::EnvFilter;

use super::options::{Options, size};
use super::{Outcome, Refusal};
use crate::server;
use crate::service::{Service, Settings};

#[derive(clap::Args)]
pub struct Serve {
    /// The address to serve gRPC on; port 0 takes a free one
    #[arg(long, env = "SIDECAD_LISTEN", default_value = "127.0.0.1:7470", value_name = "HOST:PORT")]
    listen: String,
    /// Serve an address that other machines can reach, although every caller may then read and delete everything
    #[arg(long, env = "SIDECAD_ALLOW_UNAUTHENTICATED")]
    allow_unauthenticated: bool,
    /// How much memory cached models and results may take
    #[arg(long, env = "SIDECAD_CACHE_SIZE", default_value = "1GiB", value_name = "SIZE", value_parser = size)]
    cache_size: u64,
}

impl Serve {
    pub async fn run(self, options: &Options) -> Outcome {
        let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("info"));
        tracing_subscriber::fmt()
            .with_env_filter(filter)
            .with_ansi(std::io::stderr().is_terminal())
            .with_writer(std::io::stderr)
            .init();
        let cannot_listen = |error| Refusal::about(format_args!("cannot listen on {}", self.listen), error);
        let addresses: Vec<_> = tokio::net::lookup_host(&self.listen).await.map_err(cannot_listen)?.collect();
        if !self.allow_unauthenticated && addresses.iter().any(|address| !address.ip().is_loopback()) {
            return Err(Refusal::about(
                &self.listen,
                "other machines could read and delete everything; pass --allow-unauthenticated if you mean that",
            ));
        }
        let listener = TcpListener::bind(&addresses[..]).await.map_err(cannot_listen)?;
        let settings = Settings {
            limits: options.limits(),
            cache_bytes: self.cache_size.try_into().unwrap_or(usize::MAX),
            keep_uploads: true,
        };
        let service = Arc::new(Service::new(settings, Some(options.open_store().await?)));
        let stop = stop_signal().map_err(|error| Refusal::about("cannot watch for signals", error))?;
        tracing::info!(data_dir = ?options.data_dir().unwrap_or_default(), "listening on http://{}", listener.local_addr().map_err(cannot_listen)?);
        server::serve(service, listener, stop).await.map_err(|error| Refusal::about("the server failed", error))
    }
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
