//! Follows a page as its reader would: block after block, in a folder that has the examples.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::process::{Command, ExitStatus};

use super::page::{Block, Page, ROOT};
use crate::support::Desk;
use crate::support::daemon::Daemon;

/// Where the pages say that the daemon is. The reader's own daemon takes its place.
const ADDRESS: &str = "127.0.0.1:7470";

/// Programs whose lines are not ours to run. Any other is a fault, so that a misspelt `sidecad` is not passed over.
const OTHERS: &[&str] = &[
    "cargo", "cd", "cmake", "cp", "docker", "echo", "git", "helm", "install", "kubectl", "npm", "pip", "sudo",
    "useradd",
];

/// What a reader brings, and the example that stands in for it.
const STAND_INS: &[(&str, &str)] = &[
    ("part.step", "motor-mount.step"),
    ("mount-a.step", "motor-mount.step"),
    ("mount-b.step", "motor-mount-b.step"),
    ("bracket.step", "sensor-bracket.step"),
    ("parts/shaft.step", "drive-shaft.step"),
    ("brackets/bracket.step", "sensor-bracket.step"),
];

/// For a page and a language, the command that must accept such a block as its last argument.
const DATA: &[(&str, &str, &str)] = &[
    ("docs/annotations.md", "csv", "annotate part.step --replace --from"),
    ("docs/annotations.md", "json", "annotate part.step --replace --from"),
    ("docs/daemon.md", "toml", "inspect part.step --config"),
    ("docs/routes.md", "json", "route"),
    ("docs/sheet-metal.md", "csv", "unfold bracket.step --bend-table"),
];

/// What cannot run here: the page, a piece of the command or the block's language, and why. A `sidecad` command among
/// these is still parsed.
pub const EXCUSED: &[(&str, &str, &str)] = &[
    ("docs/access.md", "sidecad audit", "it shows the log of a team's daemon"),
    ("docs/adding-a-kind.md", "rust", "they are lines of the crate `features`, which its own tests run"),
    ("docs/administration.md", "powershell", "it sets up Windows"),
    ("docs/clients.md", "csharp", ".ci/checks/dotnet.sh runs the sample that it is from"),
    ("docs/clients.md", "cpp", ".ci/checks/cpp.sh runs the sample that it is from"),
    ("docs/clients.md", "target/cpp/sidecad-sample", ".ci/checks/cpp.sh runs it"),
    ("docs/performance.md", "python benches/", "it needs the sets of parts, and takes minutes"),
    ("docs/replay.md", "toml", "it is a piece of a shop's file"),
    ("docs/shops.md", "shops import-tools", "it takes the reader's own library"),
    ("docs/shops.md", "shops fit", "it takes the reader's own times"),
    ("docs/shops.md", "toml", "it is a piece of a shop's file"),
    ("docs/storage.md", " ID", "it takes the id that an earlier command printed"),
];

/// Why a reader could not do as a page says.
#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("its quotes do not close")]
    OpenQuote,
    #[error("it defines nothing")]
    EmptyAlias,
    #[error("nothing checks this `{language}` block: see DATA and EXCUSED in {}", file!())]
    UncheckedBlock { language: String },
    #[error("nothing checks this line: see OTHERS and EXCUSED in {}", file!())]
    UncheckedLine,
    #[error("it ended with {status}, after printing:\n{said}")]
    WrongStatus { status: ExitStatus, said: String },
    #[error("the page shows:\n{shown}\nbut it printed:\n{said}")]
    WrongOutput { shown: String, said: String },
}

type Outcome = Result<(), Fault>;

pub struct Reader<'a> {
    page: &'a Page,
    desk: Desk,
    daemon: Option<Daemon>,
    /// Whether to run what needs bash, curl, jq, grpcurl or the Python client.
    scripts: bool,
    aliases: HashMap<String, Vec<String>>,
    /// The page has pointed its commands at a server that is not ours.
    elsewhere: bool,
    pub faults: Vec<String>,
    /// The entries of `EXCUSED` that were needed.
    pub excuses: Vec<usize>,
}

impl<'a> Reader<'a> {
    pub fn follow(page: &'a Page, scripts: bool) -> Self {
        let (desk, examples) = (Desk::new(), Path::new(ROOT).join("examples"));
        copy(&examples, &desk.path("examples"));
        copy(&Path::new(ROOT).join("clients/python/examples"), &desk.path("clients/python/examples"));
        STAND_INS.iter().for_each(|(name, example)| copy(&examples.join(example), &desk.path(name)));
        let mut reader = Self {
            page,
            desk,
            daemon: None,
            scripts,
            aliases: HashMap::new(),
            elsewhere: false,
            faults: Vec::new(),
            excuses: Vec::new(),
        };
        page.blocks.iter().for_each(|block| reader.block(block));
        for mention in page.mentions.iter().filter(|mention| mention.starts_with("sidecad ")) {
            let outcome = reader.mention(mention);
            reader.note(mention, outcome);
        }
        reader
    }

    fn note(&mut self, subject: &str, outcome: Outcome) {
        self.faults.extend(outcome.err().map(|fault| format!("{}: {}\n{fault}", self.page.name(), subject.trim())));
    }

    fn is_excused(&mut self, fits: impl Fn(&str) -> bool) -> bool {
        let found = EXCUSED.iter().position(|&(page, what, _)| page == self.page.name() && fits(what));
        self.excuses.extend(found);
        found.is_some()
    }

    fn block(&mut self, Block { language, text, saved_as }: &Block) {
        let taker = DATA.iter().find(|&&(page, kind, _)| page == self.page.name() && kind == language);
        let outcome = match (&**language, saved_as, taker) {
            (_, Some(name), _) => std::fs::write(self.desk.path(name), text).map_err(Fault::Io),
            (_, _, Some((.., command))) => {
                std::fs::write(self.desk.path(&format!("block.{language}")), text).unwrap();
                self.line(&format!("sidecad {command} block.{language}"), "")
            }
            ("sh", ..) if text.contains("curl ") => self.script("bash", &["-euo", "pipefail", "-c"], text, ""),
            ("python", ..) => self.script("python", &["-c"], text, ""),
            ("sh" | "console", ..) => {
                for (line, shown) in steps(language, text) {
                    let outcome = self.line(&line, &shown);
                    self.note(&line, outcome);
                }
                Ok(())
            }
            _ if self.is_excused(|what| what == language) => Ok(()),
            _ => Err(Fault::UncheckedBlock { language: language.clone() }),
        };
        self.note(text.lines().next().unwrap_or_default(), outcome);
    }

    fn line(&mut self, line: &str, shown: &str) -> Outcome {
        let mut words = shlex::split(line).ok_or(Fault::OpenQuote)?;
        if let Some(meaning) = words.first().and_then(|name| self.aliases.get(name)) {
            words.splice(..1, meaning.clone());
        }
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let (words, file) = match &words[..] {
            [words @ .., ">", file] => (words, Some(*file)),
            words => (words, None),
        };
        let excused = self.is_excused(|what| what.contains([' ', '/']) && line.contains(what));
        match words {
            [] => Ok(()),
            ["sidecad", words @ ..] if excused || self.elsewhere || leaves_the_desk(words) => self.parse(words),
            ["sidecad", words @ ..] => self.run(words, file, shown),
            ["cargo", "run", .., "--", "serve"] => self.parse(&["serve"]),
            ["sudo", "-u", _, "sidecad", words @ ..] | ["kubectl", "exec", _, "--", "sidecad", words @ ..] => {
                self.parse(words)
            }
            ["alias", definition] => {
                let (name, meaning) = definition.split_once('=').ok_or(Fault::EmptyAlias)?;
                self.aliases.insert(name.into(), meaning.split(' ').map(String::from).collect());
                Ok(())
            }
            ["export", first, ..] if first.starts_with("SIDECAD_SERVER=") => {
                self.elsewhere = true;
                Ok(())
            }
            _ if excused => Ok(()),
            ["python", ..] => self.script("bash", &["-c"], line, shown),
            [program, ..] if OTHERS.contains(program) && shown.is_empty() => Ok(()),
            _ => Err(Fault::UncheckedLine),
        }
    }

    fn run(&mut self, words: &[&str], file: Option<&str>, shown: &str) -> Outcome {
        let words: Vec<_> = words.iter().map(|word| self.readdressed(word)).collect();
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let statuses: &[i32] = match words[..] {
            _ if shown.starts_with("sidecad: ") => &[2],
            ["diff", ..] if shown.is_empty() => &[0, 1],
            ["diff", ..] => &[1],
            _ => &[0],
        };
        self.expect(self.desk.command(&words), file, statuses, shown)
    }

    /// A command reads its settings file once its arguments have passed, so one that is missing stops it just there.
    fn parse(&self, words: &[&str]) -> Outcome {
        let mut words = words.to_vec();
        if let Some(place) = words.iter().position(|&word| word == "--config") {
            words.drain(place..place + 2);
        }
        let mut command = self.desk.command(&words);
        command.env("SIDECAD_CONFIG", "missing.toml");
        self.expect(command, None, &[2], "sidecad: missing.toml: …")
    }

    /// A command within a sentence may lack arguments, but not have any that do not exist.
    fn mention(&self, text: &str) -> Outcome {
        let words: Vec<_> = text.split(' ').skip(1).collect();
        let is_unknown = |fault: &Fault| {
            let said = fault.to_string();
            said.contains("unrecognized subcommand") || said.contains("unexpected argument")
        };
        self.parse(&words).err().filter(is_unknown).map_or(Ok(()), Err)
    }

    fn script(&mut self, program: &str, flags: &[&str], text: &str, shown: &str) -> Outcome {
        if !self.scripts {
            return Ok(());
        }
        let mut command = Command::new(program);
        command.args(flags).arg(self.readdressed(text)).current_dir(self.desk.path(""));
        command.env("SIDECAD_SERVER", self.readdressed(&format!("http://{ADDRESS}")));
        command.env_remove("SIDECAD_TOKEN").env_remove("SIDECAD_PROJECT");
        self.expect(command, None, &[0], shown)
    }

    /// Starts the daemon when a page first names it.
    fn readdressed(&mut self, text: &str) -> String {
        if !text.contains(ADDRESS) {
            return text.into();
        }
        let daemon = self.daemon.get_or_insert_with(|| Daemon::start(&self.desk, &[]));
        text.replace(ADDRESS, daemon.url.trim_start_matches("http://"))
    }

    fn expect(&self, mut command: Command, file: Option<&str>, statuses: &[i32], shown: &str) -> Outcome {
        // One file takes both streams, in the order that a terminal would show.
        let screen = File::create(self.desk.path(".screen")).unwrap();
        let output = file.map_or_else(|| screen.try_clone(), |name| File::create(self.desk.path(name))).unwrap();
        let status = command.stdout(output).stderr(screen).status()?;
        let said = std::fs::read_to_string(self.desk.path(".screen")).unwrap();
        if !status.code().is_some_and(|code| statuses.contains(&code)) {
            return Err(Fault::WrongStatus { status, said });
        }
        if !shown.is_empty() && !shows(shown, &said) {
            return Err(Fault::WrongOutput { shown: shown.into(), said });
        }
        Ok(())
    }
}

/// Whether a command would serve, or reach anything but the reader's own folder and daemon.
fn leaves_the_desk(words: &[&str]) -> bool {
    let is_foreign = |word: &&str| word.starts_with(['/', '~']) || word.contains("://") && !word.ends_with(ADDRESS);
    words.contains(&"serve") || words.iter().any(is_foreign)
}

/// A block's commands, each with the output that is shown for it.
fn steps(language: &str, text: &str) -> Vec<(String, String)> {
    let text = text.replace("\\\n", "");
    if language == "sh" {
        return text.lines().map(|line| (line.into(), String::new())).collect();
    }
    let step = |step: &str| {
        let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
        (line.trim_start_matches("$ ").into(), shown.trim_end().into())
    };
    text.split("\n$ ").map(step).collect()
}

/// `…` stands for any text. A table's columns may be of any width.
pub fn shows(shown: &str, said: &str) -> bool {
    let squeezed = |text: &str| {
        let lines = text.trim().lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
        lines.collect::<Vec<_>>().join("\n")
    };
    let (shown, said) = (squeezed(shown), squeezed(said));
    let mut pieces = shown.split('…');
    let rest = said.strip_prefix(pieces.next().unwrap_or_default());
    let Some(last) = pieces.next_back() else { return rest == Some("") };
    let rest = rest.and_then(|rest| pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)));
    rest.is_some_and(|rest| rest.ends_with(last))
}

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        std::fs::read_dir(from).unwrap().map(Result::unwrap).for_each(|it| copy(&it.path(), &to.join(it.file_name())));
    } else {
        std::fs::create_dir_all(to.parent().unwrap()).unwrap();
        std::fs::copy(from, to).unwrap();
    }
}
