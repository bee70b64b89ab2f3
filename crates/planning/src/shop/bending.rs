//! A shop's own K-factor and bend table.

use serde::Deserialize;
use sidecad_features::flat::{
    AllowanceError, AngleConvention, CheckedAllowances, Conventions, DeductionConvention, GivenAllowances, KConvention,
};

use super::{Material, Shop};

#[derive(Debug, Deserialize)]
#[serde(try_from = "Section")]
pub struct Bending(pub CheckedAllowances);

/// As the file has it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Section {
    k_factor: Option<f64>,
    k_convention: Option<KConvention>,
    bend_angles: Option<AngleConvention>,
    deductions: Option<DeductionConvention>,
    /// The text of a CSV file.
    #[serde(default)]
    table: String,
}

impl TryFrom<Section> for Bending {
    type Error = AllowanceError;

    fn try_from(
        Section { k_factor, k_convention, bend_angles, deductions, table }: Section,
    ) -> Result<Self, Self::Error> {
        let conventions = Conventions { k: k_convention, angles: bend_angles, deductions };
        GivenAllowances { k_factor, rows: Vec::new(), file: table.into_bytes(), conventions }.check().map(Self)
    }
}

impl Shop {
    /// Whether a part's material can change its blank.
    pub fn bends_by_material(&self) -> bool {
        self.materials.iter().any(|material| material.bending.is_some())
    }

    /// The caller's figures, or else the material's or the shop's.
    pub fn allowances(&self, material: &Material, given: &CheckedAllowances) -> CheckedAllowances {
        let own = material.bending.as_ref().or(self.bending.as_ref()).map(|bending| &bending.0);
        // A K-factor that the caller gives would have no effect under the shop's table.
        let source = own.filter(|_| given.k_factor.is_none() && given.table.is_empty()).unwrap_or(given);
        CheckedAllowances { k_factor: given.k_factor.or(own.and_then(|own| own.k_factor)), ..source.clone() }
    }
}
