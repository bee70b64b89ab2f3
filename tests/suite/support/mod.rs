pub mod daemon;
pub mod rewrite;
pub mod wire;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use sidecad_builder::{Outline, Part};
use tempfile::TempDir;

pub fn fixture(name: &str) -> String {
    format!("{}/tests/fixtures/{name}.stpZ", env!("CARGO_MANIFEST_DIR"))
}

pub fn example(name: &str) -> String {
    format!("{}/examples/{name}.step", env!("CARGO_MANIFEST_DIR"))
}

pub fn example_drawing() -> String {
    format!("{}/examples/drawings/MM-140-A.pdf", env!("CARGO_MANIFEST_DIR"))
}

pub fn fixture_text(name: &str) -> String {
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(fixture(name)).unwrap()).read_to_string(&mut text).unwrap();
    text
}

/// A folder for one test's files and its data directory.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &'static str, content: impl AsRef<[u8]>) -> &'static str {
        std::fs::write(self.path(name), content).unwrap();
        name
    }

    pub fn command(&self, words: &[&str]) -> Command {
        let mut command = Command::new(Path::new(env!("CARGO_BIN_EXE_sidecad")));
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SIDECAD_")) {
            command.env_remove(name);
        }
        command.args(words).current_dir(&self.0).env("SIDECAD_DATA_DIR", self.path("data")).env_remove("RUST_LOG");
        command
    }

    fn run(&self, words: &[&str], statuses: &[i32]) -> Output {
        let output = self.command(words).output().unwrap();
        assert!(
            statuses.contains(&output.status.code().unwrap_or(-1)),
            "{words:?}: {}: {}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        );
        output
    }

    pub fn text(&self, words: &[&str]) -> String {
        String::from_utf8(self.run(words, &[0]).stdout).unwrap()
    }

    pub fn json(&self, words: &[&str]) -> Value {
        serde_json::from_slice(&self.run(&[words, &["--json"]].concat(), &[0, 1]).stdout).unwrap()
    }

    /// The exit status and the output of a command that may find a difference.
    pub fn verdict(&self, words: &[&str]) -> (i32, String) {
        let output = self.run(words, &[0, 1]);
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    }

    /// Checks that the command is refused with this in its cause.
    #[track_caller]
    pub fn refuses(&self, words: &[&str], cause: &str) {
        let said = String::from_utf8(self.run(words, &[2]).stderr).unwrap();
        assert!(said.contains(cause), "{words:?} said {said:?}, not {cause:?}");
    }
}

/// A command's reply for a file with this content.
pub fn ask(command: &str, content: impl AsRef<[u8]>) -> Value {
    let desk = Desk::new();
    desk.json(&[command, desk.write("part.step", content)])
}

/// Waits for what must soon be so.
pub async fn eventually(holds: impl AsyncFn() -> bool) {
    for _ in 0..1200 {
        if holds().await {
            return;
        }
        tokio::time::sleep(std::time::Duration::from_millis(50)).await;
    }
    panic!("it never came to hold");
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

pub fn xyz(value: &Value) -> [f64; 3] {
    ["x", "y", "z"].map(|axis| number(&value[axis]))
}

#[track_caller]
pub fn assert_near(found: f64, wanted: f64, share: f64) {
    assert!((found - wanted).abs() <= share * wanted.abs().max(1.0), "{found}, not {wanted}");
}

#[track_caller]
pub fn assert_at(found: &Value, wanted: [f64; 3]) {
    assert!(
        xyz(found).iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-4),
        "{found}, not {wanted:?}"
    );
}

/// Each feature but the stock's faces as `kind/profile name=value …`, to a hundredth, sorted.
pub fn summary(reply: &Value) -> Vec<String> {
    let line = |feature: &Value| {
        let sizes = feature["parameters"].as_object().unwrap().iter();
        // The offset keeps a size such as 0.125 from rounding either way.
        let sizes: String =
            sizes.map(|(name, value)| format!(" {name}={}", (number(value) * 100.0 + 0.01).round() / 100.0)).collect();
        format!("{}/{}", feature["kind"].as_str().unwrap(), feature["profile"].as_str().unwrap())
            .trim_end_matches('/')
            .to_owned()
            + &sizes
    };
    let mut lines: Vec<_> =
        list(&reply["features"]).iter().filter(|feature| feature["kind"] != "face").map(line).collect();
    lines.sort();
    lines
}

/// Checks that a part has exactly these features, each with at least the sizes given, and no face left over.
#[track_caller]
pub fn check(reply: &Value, expected: &[&str]) {
    let mut found = summary(reply);
    for line in expected {
        let place =
            found.iter().position(|found| line.split(' ').all(|word| found.split(' ').any(|other| other == word)));
        found.remove(place.unwrap_or_else(|| panic!("no {line} among {found:#?}")));
    }
    assert_eq!(found, [""; 0], "these were not expected");
    assert!(list(&reply["unexplainedFaces"]).is_empty(), "unexplained: {}", reply["unexplainedFaces"]);
}

/// The one feature of a kind that has a parameter with this value.
#[track_caller]
pub fn feature<'a>(reply: &'a Value, kind: &str, name: &str, value: f64) -> &'a Value {
    let fits = |feature: &&Value| {
        feature["kind"] == kind
            && feature["parameters"][name].as_f64().is_some_and(|found| (found - value).abs() < 0.01)
    };
    let found: Vec<_> = list(&reply["features"]).iter().filter(fits).collect();
    assert_eq!(found.len(), 1, "{kind} with {name}={value} in {:#?}", summary(reply));
    found[0]
}

/// A 100 × 60 × 10 block with holes down from its top, each as x, y, radius and depth; a depth of 10 goes through.
pub fn drilled_block(holes: &[[f64; 4]]) -> Part {
    let mut part = Part::block(100.0, 60.0, 10.0);
    for &[x, y, radius, depth] in holes {
        let hole = Outline::circle([x, y], 2.0 * radius);
        if depth < 10.0 {
            part.sink(part.top(), &hole, depth);
        } else {
            part.pierce(part.top(), &hole, part.bottom());
        }
    }
    part
}
