//! Opens PDF files in a process of their own, where a bad one can take no more than its limits and harms nothing else.

use std::io::{Read, Write};
use std::process::{ExitCode, Stdio};
use std::time::{Duration, Instant};

use bytes::Bytes;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sidecad_drawing::Page;
use sidecad_drawing::pdf::{self, PdfError};
use tokio::io::AsyncWriteExt;
use tokio::sync::Semaphore;

use super::{Error, Result};

/// The first argument with which this program is that process. A second names a page to draw.
const ROLE: &str = "--read-pdf";
const LONGEST: Duration = Duration::from_secs(10);
const MOST_MEMORY: usize = 512 << 20;
const EXIT_TOO_LONG: i32 = 3;
const EXIT_TOO_LARGE: i32 = 4;

/// So that all of them together keep to a bound of memory.
static AT_ONCE: Semaphore = Semaphore::const_new(4);

impl From<PdfError> for Error {
    fn from(error: PdfError) -> Self {
        match error {
            PdfError::PastLimit(_) => Self::PastLimit(error.to_string()),
            PdfError::NoSuchPage(_) => Self::NotFound(error.to_string()),
            _ => Self::Drawing(error),
        }
    }
}

pub async fn pages(file: Bytes) -> Result<Vec<Page>> {
    ask(file, None).await
}

pub async fn svg(file: Bytes, page: u32) -> Result<String> {
    ask(file, Some(page)).await
}

async fn ask<Answer: DeserializeOwned + Send + 'static>(file: Bytes, page: Option<u32>) -> Result<Answer> {
    pdf::check(&file)?;
    let _turn = AT_ONCE.acquire().await.map_err(Error::internal)?;
    let cannot = |error| Error::Unavailable(format!("the process that reads drawings cannot be run: {error}"));
    // On Linux this is the running program even after an upgrade has replaced its file.
    let program =
        if cfg!(target_os = "linux") { "/proc/self/exe".into() } else { std::env::current_exe().map_err(cannot)? };
    let mut command = tokio::process::Command::new(program);
    command.arg(ROLE).args(page.map(|page| page.to_string())).kill_on_drop(true);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().map_err(cannot)?;
    if let Some(mut input) = child.stdin.take() {
        // If it ends early, its status says why.
        _ = input.write_all(&file).await;
    }
    let output = child.wait_with_output().await.map_err(cannot)?;
    match output.status.code() {
        Some(0) => {
            let decode = move || postcard::from_bytes::<std::result::Result<Answer, PdfError>>(&output.stdout);
            Ok(tokio::task::spawn_blocking(decode).await.map_err(Error::internal)?.map_err(Error::internal)??)
        }
        Some(EXIT_TOO_LONG) => Err(PdfError::PastLimit(format!("{} seconds to open", LONGEST.as_secs())).into()),
        Some(EXIT_TOO_LARGE) => Err(PdfError::PastLimit(format!("{} MiB when unpacked", MOST_MEMORY >> 20)).into()),
        _ => Err(PdfError::Damaged.into()),
    }
}

/// Does the work if the program was started for it, and otherwise nothing.
pub fn run_if_asked() -> Option<ExitCode> {
    let mut arguments = std::env::args_os().skip(1);
    arguments.next().filter(|first| first == ROLE)?;
    let page = arguments.next().and_then(|page| page.to_str()?.parse().ok());
    std::thread::spawn(watch);
    let mut file = Vec::new();
    let answered = std::io::stdin().read_to_end(&mut file).and_then(|_| match page {
        Some(page) => answer(&pdf::svg(file, page)),
        None => answer(&pdf::pages(file)),
    });
    Some(answered.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS))
}

fn answer(content: &impl Serialize) -> std::io::Result<()> {
    let mut output = std::io::stdout();
    output.write_all(&postcard::to_extend(content, Vec::new()).map_err(std::io::Error::other)?)?;
    output.flush()
}

/// The process ends itself, so its limits hold even if the daemon has gone.
fn watch() {
    let started = Instant::now();
    while started.elapsed() < LONGEST {
        if memory_stats::memory_stats().is_some_and(|memory| memory.physical_mem > MOST_MEMORY) {
            std::process::exit(EXIT_TOO_LARGE);
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    std::process::exit(EXIT_TOO_LONG);
}
