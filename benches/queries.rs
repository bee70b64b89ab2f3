//! Times queries on plates of 1,000 to 100,000 faces, on one thread, and prints a line of JSON for each.
//!
//! `growth` is the time a face as a multiple of that on the smallest plate: 1 is linear. Python writes the plates.

use std::error::Error;
use std::process::Command;
use std::time::Instant;

use serde_json::json;
use sidecad::bench::Loaded;

const QUERIES: [(&str, &str); 6] = [
    ("round holes", include_str!("../examples/queries/round-holes.query")),
    ("square holes", include_str!("../examples/queries/square-holes.query")),
    ("countersinks", include_str!("../examples/queries/countersinks.query")),
    ("O-ring grooves", include_str!("../examples/queries/o-ring-grooves.query")),
    (
        "each against all",
        "flats = faces | planar | difference(faces | dead_end)
         walls = faces | hollow | perpendicular(flats) | parallel(faces | hollow) | coaxial(edges | circular)
         instances walls by axis",
    ),
    ("expression", "deep = faces | where(shape == 'cylinder' and length > 3 * diameter)"),
];

fn plate(holes: usize) -> Result<Loaded, Box<dyn Error>> {
    const SCRIPT: &str = "import pathlib, plate, sys; plate.write_plate(pathlib.Path(sys.argv[1]), int(sys.argv[2]))";
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("plate.step");
    let mut python = Command::new(if cfg!(windows) { "python" } else { "python3" });
    python.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches")).args(["-B", "-c", SCRIPT]);
    if !python.arg(&file).arg(holes.to_string()).status()?.success() {
        return Err("plate.py failed".into());
    }
    Ok(Loaded::read(&std::fs::read(file)?)?)
}

/// The result, and the seconds of the quickest of a few runs.
fn quickest<T>(runs: usize, work: impl Fn() -> T) -> (T, f64) {
    let once = || {
        let started = Instant::now();
        (work(), started.elapsed().as_secs_f64())
    };
    (1..runs).map(|_| once()).fold(once(), |best, next| if next.1 < best.1 { next } else { best })
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut smallest = [None; QUERIES.len()];
    for (size, runs) in [(1_000, 30), (10_000, 9), (100_000, 3)] {
        let plate = plate(size)?;
        let faces = plate.faces();
        for ((query, text), smallest) in QUERIES.into_iter().zip(&mut smallest) {
            let (instances, seconds) = quickest(runs, || plate.query(text));
            let each = seconds / faces as f64;
            let growth = each / *smallest.get_or_insert(each);
            println!(
                "{}",
                json!({"query": query, "faces": faces, "instances": instances?, "seconds": seconds, "growth": growth})
            );
        }
        let nodes = (0..200).map(|index| format!("n{index} = all | where(x + y + z > {index} * length)\n"));
        let wasteful = nodes.collect::<String>() + "all = edges";
        let (refused, seconds) = quickest(1, || plate.query(&wasteful));
        let cause = refused.err().ok_or("a query past the limit of work was not refused")?;
        println!("{}", json!({"query": "past the limit", "faces": faces, "refused": cause, "seconds": seconds}));
    }
    Ok(())
}
