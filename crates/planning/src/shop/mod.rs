//! The shop as data: machines, tools, materials and schemes. `job-shop.toml` explains each field.
//!
//! Lengths are millimetres, times minutes, roughness is Ra in micrometres, and rates are money an hour. Serde puts the
//! names of these types into its messages, so a user who mistypes a file sees them.

mod bending;
mod brake;
mod built_in;
mod catalogue;
mod check;
mod coatings;
mod cutting;
mod edit;
pub mod fit;
pub mod import;
mod machines;
mod materials;
mod read;
mod schemes;
mod settings;
mod tap_drills;
mod tools;
mod treatments;
mod weights;
mod workholding;

pub use bending::Bending;
pub use brake::{Brake, Die, Punch};
pub use built_in::JOB_SHOP;
pub use catalogue::{Series, Wanted};
pub use coatings::Coating;
pub use cutting::{CuttingData, Labour, Running};
pub use edit::{EditError, Edited};
pub use machines::{Machine, MachineKind};
pub use materials::{ChosenMaterial, Group, Material, UnknownMaterial};
pub use read::ShopError;
pub use schemes::{Scheme, Shape, Step};
use serde::Deserialize;
pub use settings::{Allowances, Change, Changes, Defaults, Rules};
pub use tap_drills::TapDrills;
pub use tools::{OwnFeeds, Sizes, Tool, ToolKind};
pub use treatments::{Asked, Treatment};
pub use weights::{Memberships, Weights};
pub use workholding::{Fixture, FixtureKind, Holder, MOST_HOLDERS};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shop {
    format: u32,
    #[serde(default)]
    pub currency: String,
    pub defaults: Defaults,
    pub stock: Allowances,
    pub rules: Rules,
    pub weights: Weights,
    pub changes: Changes,
    pub machines: Vec<Machine>,
    pub tools: Vec<Tool>,
    pub materials: Vec<Material>,
    #[serde(default)]
    pub treatments: Vec<Treatment>,
    pub schemes: Vec<Scheme>,
    #[serde(default)]
    pub brake: Brake,
    pub bending: Option<Bending>,
    #[serde(default)]
    pub tap_drills: TapDrills,
    /// There is at least one, once the shop has been read.
    #[serde(default)]
    pub holders: Vec<Holder>,
    #[serde(default = "built_in::fixtures")]
    pub fixtures: Vec<Fixture>,
    #[serde(default = "built_in::labour")]
    pub labour: Labour,
    #[serde(default = "built_in::cutting")]
    pub cutting: CuttingData,
    #[serde(default = "built_in::catalogue")]
    pub catalogue: Vec<Series>,
    #[serde(default)]
    pub coatings: Vec<Coating>,
}

fn name_in_file(kind: impl serde::Serialize) -> String {
    serde_json::to_value(kind).ok().and_then(|name| name.as_str().map(Into::into)).unwrap_or_default()
}

impl Shop {
    /// The material that a drawing's text names.
    pub fn material(&self, text: &str) -> Result<ChosenMaterial<'_>, UnknownMaterial> {
        Material::named_in(text, &self.materials)
    }

    /// What a part is planned in if its own material is not known.
    pub fn default_material(&self) -> Result<ChosenMaterial<'_>, UnknownMaterial> {
        Material::default_in(&self.defaults.material, &self.materials)
    }

    /// The one that a part names, or else the default with a doubt that says why.
    pub fn material_of_part(&self, named: Option<&str>) -> Result<ChosenMaterial<'_>, UnknownMaterial> {
        let cause = match named.map(|name| self.material(name)) {
            Some(Ok(chosen)) => return Ok(chosen),
            Some(Err(unknown)) => unknown.to_string(),
            None => "the part names no material".into(),
        };
        let doubts = vec![format!("{cause}; it is planned in {}", self.defaults.material)];
        self.default_material().map(|default| ChosenMaterial { doubts, ..default })
    }

    /// The heat treatment that a drawing's note asks of a material.
    pub fn treatment(&self, note: &str, material: &Material) -> Asked<'_> {
        Treatment::asked_in(note, material, &self.treatments)
    }
}
