//! Whether memory comes back: after bursts of large uploads, and after clients stop reading their streams.

use std::time::{Duration, Instant};

use futures_util::future::try_join_all;

use crate::client::{Client, patiently, plate};
use crate::daemon::Daemon;
use crate::proto::{DeleteModelRequest, MeshRequest};
use crate::{Options, Outcome};

const CACHE_MIB: u32 = 64;
/// The manual allows the cache this many times its size, for the allocator's overhead.
const CACHE_OVERHEAD: f64 = 1.5;
/// Twice the daemon's patience with a reply that is not read.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

/// What the daemon may take beyond its idle size and its cache: for itself, and for each client.
pub fn margin_mib(clients: usize) -> f64 {
    32.0 + 0.5 * clients as f64
}

/// Whether the daemon kept its bound.
pub async fn bursts(options: &Options) -> Outcome<bool> {
    const USERS: usize = 10;
    const UPLOADS: usize = 100;
    const FILE_BYTES: usize = 10_000_000;
    let daemon = Daemon::start(&options.daemon, CACHE_MIB)?;
    let (users, file) = (daemon.users("importer", USERS).await?, plate(25));
    users[0].upload().await?;
    let (idle, started) = (daemon.resident_mib(), Instant::now());
    let mut stored = Vec::new();
    for _ in 0..options.bursts {
        // This spares the disk. The last burst stays, and fills the cache.
        for model_id in stored {
            let request = DeleteModelRequest { model_id, force: false };
            patiently(async || users[0].models().delete_model(request.clone()).await).await?;
        }
        let uploads = users.iter().cycle().take(UPLOADS).map(|user| user.upload_copy(&file, FILE_BYTES));
        stored = try_join_all(uploads).await?;
    }
    println!("{} bursts of {UPLOADS} uploads of 10 MB: {:.0?}", options.bursts, started.elapsed());
    comes_back(&daemon, idle, USERS).await
}

/// Whether the daemon kept its bound, and ended the calls.
pub async fn stalls(options: &Options) -> Outcome<bool> {
    const READERS: usize = 50;
    let daemon = Daemon::start(&options.daemon, CACHE_MIB)?;
    let readers = daemon.users("reader", READERS).await?;
    let model_id = readers[0].upload_copy(&plate(25), 0).await?;
    let idle = daemon.resident_mib();
    let request = MeshRequest { model_id, angle: 2.0, ..Default::default() };
    let stall = async |reader: &Client| {
        let mut stream = patiently(async || reader.models().mesh(request.clone()).await).await?;
        stream.message().await?;
        Outcome::Ok(stream)
    };
    let _streams = try_join_all(readers.iter().map(stall)).await?;
    println!("{READERS} clients stop reading a mesh, and stay connected");
    let has_come_back = comes_back(&daemon, idle, READERS).await?;
    let left = calls_in_flight(&daemon).await?;
    println!("calls still in flight: {left}");
    Ok(has_come_back && left == 0.0)
}

async fn calls_in_flight(daemon: &Daemon) -> Outcome<f64> {
    daemon.metric("sidecad_calls_in_flight{priority=\"interactive\"}").await
}

/// Leaves the daemon alone, since a call could be what wakes its allocator, and then weighs it.
async fn comes_back(daemon: &Daemon, idle_mib: Option<f64>, clients: usize) -> Outcome<bool> {
    let (started, mut samples) = (Instant::now(), Vec::new());
    while started.elapsed() < LONGEST_WAIT {
        tokio::time::sleep(Duration::from_secs(1)).await;
        samples.extend(daemon.resident_mib().map(|resident| (started.elapsed(), resident)));
    }
    let (Some(idle), Some(peak), Some(&(_, resident))) = (idle_mib, daemon.peak_mib(), samples.last()) else {
        println!("memory: this system does not tell");
        return Ok(true);
    };
    let cached = daemon.cached_mib().await?;
    let bound = idle + CACHE_OVERHEAD * cached + margin_mib(clients);
    println!(
        "memory: {idle:.0} MiB before, {peak:.0} MiB at most, {resident:.0} MiB after {LONGEST_WAIT:?} with \
         {cached:.0} MiB cached; the bound is {bound:.0}"
    );
    if let Some((time, _)) = samples.iter().rev().take_while(|&&(_, resident)| resident <= bound).last() {
        println!("within the bound after {time:.0?}");
    }
    Ok(resident <= bound)
}
