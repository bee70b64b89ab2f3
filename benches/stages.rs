//! Times the stages of the pipeline, and prints a line of JSON for each file, or with `--pairs` for
//! each two. `run.py` drives it.

use std::error::Error;
use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use serde_json::json;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::model::{self, Body, Fineness, Model};
use sidecad_compare::{BodyMeasures, Settings, Status, Subject};
use sidecad_features::{Evidence, Feature, Options};
use sidecad_step::{Limits, ReadError};

/// As the daemon's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The result, and the seconds of the quickest of a few runs.
fn timed<T>(mut work: impl FnMut() -> T) -> (T, f64) {
    let mut once = || {
        let started = Instant::now();
        (black_box(work()), started.elapsed().as_secs_f64())
    };
    let quickest = once().1.min(once().1);
    let (result, seconds) = once();
    (result, seconds.min(quickest))
}

fn read(bytes: &[u8]) -> Result<Model, ReadError> {
    sidecad_step::read(bytes, &Limits::default(), &Cancel::default())
}

fn face_count(model: &Model) -> usize {
    model.bodies.iter().map(|body| body.faces.len()).sum()
}

/// Does some work on each body, and adds up what it counts.
fn total(model: &Model, count: fn(&Body, &Cancel) -> Result<usize, Cancelled>) -> Result<usize, Cancelled> {
    model.bodies.iter().map(|body| count(body, &Cancel::default())).sum()
}

fn measured(body: &Body, cancel: &Cancel) -> Result<usize, Cancelled> {
    black_box(model::body_properties(body, cancel)?);
    Ok(1)
}

fn watertight(body: &Body, cancel: &Cancel) -> Result<usize, Cancelled> {
    Ok(usize::from(body.is_closed() && model::mesh(body, Fineness::for_display(body, 0.0, 0.0), cancel)?.watertight))
}

/// The faces that are in no feature, or in a guess.
fn unexplained(body: &Body, cancel: &Cancel) -> Result<usize, Cancelled> {
    let found = sidecad_features::recognise(body, &Options::default(), &[], cancel)?;
    let guesses = found.features.iter().filter(|feature| feature.evidence == Evidence::Guessed);
    Ok(body.graph.faces_of(guesses.flat_map(Feature::nodes).chain(found.unexplained.iter().copied())).count())
}

/// A file's model with all that the daemon caches for comparing it.
fn subject(file: &str) -> Outcome<Subject> {
    let (model, cancel) = (read(&std::fs::read(file)?)?, Cancel::default());
    let (mut features, mut measures) = (Vec::new(), Vec::new());
    for body in &model.bodies {
        features.push(Arc::new(sidecad_features::recognise(body, &Options::default(), &[], &cancel)?));
        measures.push(Arc::new(BodyMeasures::of(body, &cancel)?));
    }
    Ok(Subject { model: Arc::new(model), features, measures })
}

fn compare(pair: &[String]) -> Outcome<()> {
    let (reference, target) = (subject(&pair[0])?, subject(&pair[1])?);
    let (subjects, cancel) = ([&reference, &target], Cancel::default());
    let settings = Settings { takes_redesigns: true, ..Settings::default() };
    let (compared, seconds) = timed(|| -> Result<_, Cancelled> {
        let comparison = sidecad_compare::compare(subjects, &settings, &cancel)?;
        let units = sidecad_base::units::Units::MILLIMETRES;
        black_box(sidecad_compare::account(subjects, &comparison, None, settings.tolerances, units, &cancel)?);
        Ok(comparison)
    });
    let changes = compared?.changes.iter().filter(|change| change.status != Status::Common).count();
    let faces = face_count(&reference.model);
    println!("{}", json!({"file": pair[1], "faces": faces, "changes": changes, "compare": seconds}));
    Ok(())
}

fn stages(file: &str) -> Outcome<()> {
    let (_, hash) = timed(|| std::fs::read(file).map(|bytes| blake3::hash(&bytes)));
    let bytes = std::fs::read(file)?;
    let (Ok(model), read) = timed(|| read(&bytes)) else { return Ok(()) };
    let (_, properties) = timed(|| total(&model, measured));
    let (watertight, mesh) = timed(|| total(&model, watertight));
    let (unexplained, recognise) = timed(|| total(&model, unexplained));
    let line = json!({
        "file": file,
        "faces": face_count(&model),
        "hash": hash,
        "read": read,
        "properties": properties,
        "mesh": mesh,
        "recognise": recognise,
        "unexplained": unexplained?,
        "closed": model.bodies.iter().filter(|body| body.is_closed()).count(),
        "watertight": watertight?,
    });
    println!("{line}");
    Ok(())
}

fn main() -> Outcome<()> {
    let files: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let in_pairs = std::env::args().any(|argument| argument == "--pairs");
    // On one thread, as the baseline runs.
    sidecad_base::parallel::job(1, || {
        if in_pairs {
            files.chunks_exact(2).try_for_each(compare)
        } else {
            files.iter().try_for_each(|file| stages(file))
        }
    })
}
