//! The command line. Every command but `serve` is a gRPC client, of a daemon or of the same handlers in process.

// These macros panic at a closed pipe; `print` does not.
#![warn(clippy::print_stdout, clippy::print_stderr)]

mod admin;
mod allowances;
mod annotate;
mod backup;
mod callouts;
mod client;
mod completions;
mod config;
mod diff;
mod events;
mod examples;
mod feature_table;
mod features;
mod files;
mod hole_table;
mod inspect;
mod jobs;
mod library;
mod options;
mod plan;
mod print;
mod query;
mod records;
mod refusal;
mod remote;
mod route;
mod serve;
mod templates;
mod transport;
mod unfold;
mod values;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use options::Options;
use refusal::{Outcome, Refusal};

/// Reads STEP parts and answers with their faces and features.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// Run the daemon
    Serve(Box<serve::Serve>),
    /// Show a file's parts, measures and face graph
    Inspect(inspect::Inspect),
    /// List a part's features
    Features(features::Features),
    /// Lay a sheet-metal part flat
    Unfold(unfold::Unfold),
    /// Say what changed between two parts; the exit status is 1 if anything did
    Diff(diff::Diff),
    /// Line a part up with another
    Register(diff::Register),
    /// Teach a new kind of feature from the faces of one example
    Teach(templates::Teach),
    /// List, export, import and delete taught kinds
    #[command(subcommand)]
    Templates(templates::Templates),
    #[command(flatten)]
    Annotate(annotate::Command),
    #[command(flatten)]
    Plan(plan::Command),
    #[command(flatten)]
    Route(route::Command),
    #[command(flatten)]
    Library(library::Command),
    /// List, show and remove parts' numbers and revisions, which `add` records
    #[command(subcommand)]
    Parts(records::Parts),
    /// Print what has happened in the project: parts added, plans approved or stale, jobs ended
    Events(events::Events),
    #[command(flatten)]
    Query(query::Command),
    #[command(flatten)]
    Jobs(jobs::Command),
    #[command(flatten)]
    Backup(backup::Command),
    #[command(flatten)]
    Admin(admin::Command),
    /// Print a script with which a shell completes commands, flags and paths
    Completions(completions::Completions),
}

/// As with diff(1), so that a script can tell a difference from a failure.
const EXIT_DIFFERENT: u8 = 1;
const EXIT_FAILED: u8 = 2;

/// A long job keeps its thread while it is paused. With tokio's 512, those of fifty callers would leave none for a click.
const MOST_THREADS: usize = 16_384;

/// Runs the command line on the process's arguments, and gives its exit status.
pub fn main() -> ExitCode {
    if let Some(status) = crate::service::pdf_reader::run_if_asked() {
        return status;
    }
    let runtime = tokio::runtime::Builder::new_multi_thread().max_blocking_threads(MOST_THREADS).enable_all().build();
    let runtime = runtime.map_err(|error| Refusal::about("cannot start", error));
    runtime.and_then(|runtime| runtime.block_on(run())).unwrap_or_else(|Refusal(cause)| {
        print::note(format_args!("sidecad: {cause}"));
        ExitCode::from(EXIT_FAILED)
    })
}

async fn run() -> Outcome<ExitCode> {
    let Cli { command, options } = config::parse(&annotate::with_minus_signs(std::env::args_os()))?;
    match command {
        Command::Serve(command) => command.run(&options).await?,
        Command::Inspect(command) => command.run(&options).await?,
        Command::Features(command) => command.run(&options).await?,
        Command::Unfold(command) => command.run(&options).await?,
        Command::Teach(command) => command.run(&options).await?,
        Command::Templates(command) => command.run(&options).await?,
        Command::Register(command) => command.run(&options).await?,
        Command::Annotate(command) => command.run(&options).await?,
        Command::Plan(command) => command.run(&options).await?,
        Command::Route(command) => command.run(&options).await?,
        Command::Library(command) => command.run(&options).await?,
        Command::Parts(command) => command.run(&options).await?,
        Command::Events(command) => command.run(&options).await?,
        Command::Query(command) => command.run(&options).await?,
        Command::Jobs(command) => command.run(&options).await?,
        Command::Backup(command) => command.run(&options).await?,
        Command::Admin(command) => command.run(&options).await?,
        Command::Completions(command) => command.run(Cli::command())?,
        Command::Diff(command) => {
            if command.run(&options).await? {
                return Ok(ExitCode::from(EXIT_DIFFERENT));
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}
