//! The options that every command takes.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, value_parser};

use super::{Outcome, Refusal};
use crate::geometry::MAX_DEGREE;
use crate::step::Limits;
use crate::store::{EmbeddedStore, Store};

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Options {
    /// Ask this daemon instead of working in process
    #[arg(long, global = true, env = "SIDECAD_SERVER", value_name = "URL")]
    pub server: Option<String>,
    /// Where things are stored [default: `sidecad` in your data directory]
    #[arg(long, global = true, env = "SIDECAD_DATA_DIR", value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// Print the reply as proto3 JSON, always in millimetres
    #[arg(long, global = true)]
    pub json: bool,
    /// Show inches in tables
    #[arg(long, global = true)]
    pub inches: bool,

    /// The largest file, after decompression; below 4 GiB
    #[arg(long, global = true, env = "SIDECAD_MAX_FILE_SIZE", default_value = "1GiB", value_name = "SIZE", value_parser = file_size, help_heading = "Limits")]
    max_file_size: u64,
    /// The deepest nesting of brackets, assemblies and definitions
    #[arg(long, global = true, env = "SIDECAD_MAX_NESTING", default_value_t = Limits::default().nesting as u16, value_name = "N", value_parser = value_parser!(u16).range(4..=256), help_heading = "Limits")]
    max_nesting: u16,
    /// The most instances in an assembly
    #[arg(long, global = true, env = "SIDECAD_MAX_INSTANCES", default_value_t = Limits::default().instances, value_name = "N", help_heading = "Limits")]
    max_instances: usize,
    /// The highest degree of a spline
    #[arg(long, global = true, env = "SIDECAD_MAX_SPLINE_DEGREE", default_value_t = Limits::default().spline_degree as u8, value_name = "N", value_parser = value_parser!(u8).range(1..=MAX_DEGREE as i64), help_heading = "Limits")]
    max_spline_degree: u8,
}

pub fn size(text: &str) -> Result<u64, String> {
    parse_size::parse_size(text).map_err(|_| "write a size such as 500MB or 2GiB".into())
}

pub fn entity(text: &str) -> Result<u64, String> {
    text.trim().trim_start_matches('#').parse().map_err(|_| "write a face as 123 or #123".into())
}

fn file_size(text: &str) -> Result<u64, String> {
    Some(size(text)?).filter(|&size| size <= u32::MAX.into()).ok_or_else(|| "it must be below 4 GiB".into())
}

impl Options {
    pub fn limits(&self) -> Limits {
        Limits {
            file_bytes: self.max_file_size,
            nesting: self.max_nesting.into(),
            instances: self.max_instances,
            spline_degree: self.max_spline_degree.into(),
        }
    }

    pub fn data_dir(&self) -> Option<PathBuf> {
        self.data_dir.clone().or_else(|| Some(dirs::data_local_dir()?.join("sidecad")))
    }

    pub async fn open_store(&self) -> Outcome<Arc<dyn Store>> {
        let directory = self
            .data_dir()
            .ok_or_else(|| Refusal("this user has no data directory; name one with --data-dir".into()))?;
        Ok(Arc::new(EmbeddedStore::open(&directory).await.map_err(|error| Refusal::about(directory.display(), error))?))
    }
}
