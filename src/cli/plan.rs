//! `sidecad plan`.

use super::Outcome;
use super::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub async fn run(self, _: &Options) -> Outcome {
        match self {}
    }
}
