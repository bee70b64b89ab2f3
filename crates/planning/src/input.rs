//! What a caller asks for.

use sidecad_annotations::Requirements;
use sidecad_brep::model::Body;
use sidecad_features::Recognition;
use sidecad_route::Limits;

use crate::choices::Choices;
use crate::processes::SuppliedStock;
use crate::shop::Shop;

/// All that a plan is made from.
pub struct PlanInput<'a> {
    /// With its index in the model.
    pub body: (usize, &'a Body),
    /// The body's features.
    pub found: &'a Recognition,
    /// Of a body that is taken for sheet metal: its features as they would be machined, for the other processes.
    pub as_solid: Option<&'a Recognition>,
    /// Whether the caller has said that it is machined, and so not cut to its outline with a beam or a jet.
    pub is_machined: bool,
    pub requirements: &'a Requirements,
    pub shop: &'a Shop,
    pub quantity: u32,
    /// In place of the part's own.
    pub material: Option<&'a str>,
    /// In place of what the shop would buy.
    pub stock: Option<SuppliedStock<'a>>,
    pub choices: &'a Choices,
    pub models: Models,
    /// Of the search for a route.
    pub limits: Limits,
}

/// Which meshes of the stock and the fixtures are made. Each takes in those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Models {
    None,
    BySetup,
    ByOperation,
}
