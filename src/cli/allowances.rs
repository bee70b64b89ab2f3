//! The flags for a K-factor and a bend table, which `unfold`, `plan` and `jobs plan` share.

use std::path::PathBuf;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use super::files;
use super::refusal::Outcome;
use crate::server::proto::{AngleConvention, BendConventions, DeductionConvention, KFactorConvention};

#[derive(clap::Args)]
pub struct AllowanceFlags {
    /// The neutral layer's share of the thickness, from the inside [default: 0.44, or in a plan the shop's]
    #[arg(long, value_name = "K")]
    pub k_factor: Option<f64>,
    /// Measured bends, with the columns thickness, radius, angle, and allowance, deduction or k_factor
    #[arg(long, value_name = "TABLE.csv")]
    bend_table: Option<PathBuf>,
    /// Whose K-factors these are; DIN's k is twice the ANSI K [default: ansi]
    #[arg(long, value_name = "WHOSE", ignore_case = true)]
    k_convention: Option<KFactor>,
    /// Whether the table's angles are turned through, or between the legs [default: turned]
    #[arg(long, value_name = "WHICH", ignore_case = true, requires = "bend_table")]
    bend_angles: Option<Angles>,
    /// Whether deductions past 90° run to the outside of the bend, or to the virtual sharp [default: tangent]
    #[arg(long, value_name = "WHERE", ignore_case = true, requires = "bend_table")]
    deductions: Option<Deductions>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum KFactor {
    Ansi,
    Din,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Angles {
    Turned,
    Opening,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Deductions {
    Tangent,
    Sharp,
}

impl AllowanceFlags {
    /// Empty if none is named.
    pub fn table_file(&self) -> Outcome<bytes::Bytes> {
        self.bend_table.as_deref().map_or(Ok(bytes::Bytes::new()), files::load_non_empty)
    }

    /// None if none is said.
    pub fn conventions(&self) -> Option<BendConventions> {
        let k_factor = match self.k_convention {
            None => KFactorConvention::Unspecified,
            Some(KFactor::Ansi) => KFactorConvention::Ansi,
            Some(KFactor::Din) => KFactorConvention::Din,
        };
        let angles = match self.bend_angles {
            None => AngleConvention::Unspecified,
            Some(Angles::Turned) => AngleConvention::Turned,
            Some(Angles::Opening) => AngleConvention::Opening,
        };
        let deductions = match self.deductions {
            None => DeductionConvention::Unspecified,
            Some(Deductions::Tangent) => DeductionConvention::Tangent,
            Some(Deductions::Sharp) => DeductionConvention::Sharp,
        };
        let said = BendConventions { k_factor: k_factor.into(), angles: angles.into(), deductions: deductions.into() };
        Some(said).filter(|said| *said != BendConventions::default())
    }

    /// Adds only what is given to a request in JSON, since a job's id is a hash of its requests.
    pub fn add_to(&self, request: &mut Value) -> Outcome {
        if let Some(k_factor) = self.k_factor {
            // As text, since JSON's numbers would turn NaN into no K-factor at all.
            request["kFactor"] = json!(k_factor.to_string());
        }
        if self.bend_table.is_some() {
            request["bendTableFile"] = json!(BASE64_STANDARD.encode(self.table_file()?));
        }
        if let Some(BendConventions { k_factor, angles, deductions }) = self.conventions() {
            request["bendConventions"] = json!({"kFactor": k_factor, "angles": angles, "deductions": deductions});
        }
        Ok(())
    }
}
