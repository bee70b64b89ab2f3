//! How long a click takes while other users' long work fills the cores.

use std::time::{Duration, Instant};

use futures_util::future::try_join_all;
use serde_json::json;
use sidecad_base::parallel::cores;

use crate::client::{Client, patiently, plate};
use crate::daemon::Daemon;
use crate::proto::route_service_client::RouteServiceClient;
use crate::proto::solve_route_request::Source;
use crate::proto::{MeshRequest, SolveRouteRequest};
use crate::{Options, Outcome};

const SEARCH_SECONDS: f64 = 30.0;
/// A tenth of a search.
const SLOWEST_CLICK: Duration = Duration::from_secs(3);
const CLICKS: usize = 9;

/// Whether the daemon kept its bound.
pub async fn run(options: &Options) -> Outcome<bool> {
    let daemon = Daemon::start(&options.daemon, 1024)?;
    let (designer, others) = (daemon.enrol("designer".into(), "interactive").await?, daemon.users("other", 10).await?);
    clicks("alone", &designer).await?;

    let source = Some(Source::ProblemFile(tangle().into()));
    let request = SolveRouteRequest { source, time_limit: Some(SEARCH_SECONDS), ..Default::default() };
    let search = async |user: &Client, _| {
        patiently(async || RouteServiceClient::new(user.0.clone()).solve_route(request.clone()).await).await.map(drop)
    };
    // Unlike a search, a mesh names no time. Each has a deflection of its own, so that none is cached or shared.
    let model_id = designer.upload_copy(&plate(25), 0).await?;
    let mesh = async |user: &Client, number: usize| {
        let deflection = 1.0 + number as f64;
        let request = MeshRequest { model_id: model_id.clone(), deflection, angle: 2.0, body: None };
        patiently(async || user.models().mesh(request.clone()).await).await.map(drop)
    };
    let slowest = [
        beside("route searches", &others[..2], search, &designer).await?,
        beside("route searches", &others, search, &designer).await?,
        beside("fine meshes", &others[..2], mesh, &designer).await?,
    ];
    println!("the bound on a click is {SLOWEST_CLICK:?}");
    Ok(slowest.iter().all(|&time| time <= SLOWEST_CLICK))
}

/// The slowest click while each of the others makes a long call for each core. Those are then given up.
async fn beside(
    what: &str,
    others: &[Client],
    call: impl AsyncFn(&Client, usize) -> Outcome<()>,
    designer: &Client,
) -> Outcome<Duration> {
    let calls = others.iter().cycle().zip(0..others.len() * cores()).map(|(user, number)| call(user, number));
    let what = format!("beside {} users with {} {what} each", others.len(), cores());
    let measure = async {
        tokio::time::sleep(Duration::from_secs(1)).await;
        clicks(&what, designer).await
    };
    tokio::select! {
        slowest = measure => slowest,
        ended = try_join_all(calls) => {
            ended?;
            Err("the long work ended before the clicks did, so they show nothing".into())
        }
    }
}

/// Each is the upload of a new part and its recognition. Gives the slowest.
async fn clicks(what: &str, designer: &Client) -> Outcome<Duration> {
    let mut times = Vec::new();
    for _ in 0..CLICKS {
        let started = Instant::now();
        designer.recognise(&designer.upload().await?).await?;
        times.push(started.elapsed());
    }
    times.sort();
    let [median, slowest] = [times[CLICKS / 2], times[CLICKS - 1]];
    println!("a click {what}: median {} ms, slowest {} ms", median.as_millis(), slowest.as_millis());
    Ok(slowest)
}

/// A problem far too tangled to be proven, so that its search takes all of its time.
fn tangle() -> String {
    let random = &mut fastrand::Rng::with_seed(1);
    let operation = |id: usize| {
        let after = Vec::from_iter((id > 0).then(|| random.usize(..id)));
        let option = |_| {
            let [machine, tool, direction, cost] = [6, 9, 6, 90].map(|choices| random.u8(..choices));
            json!({"machine": machine, "tool": tool, "direction": direction, "cost": cost})
        };
        json!({"id": id, "after": after, "options": Vec::from_iter((0..6).map(option))})
    };
    let operations = Vec::from_iter((0..150).map(operation));
    json!({"changeCosts": {"machine": 200, "setup": 80, "tool": 20}, "operations": operations}).to_string()
}
