//! What a caller asks for.

use sidecad_annotations::Requirements;
use sidecad_brep::model::Body;
use sidecad_features::Recognition;
use sidecad_route::Limits;

use crate::choices::Choices;
use crate::shop::Shop;
use crate::stock::SuppliedStock;

/// All that a plan is made from.
pub struct PlanInput<'a> {
    /// With its index in the model.
    pub body: (usize, &'a Body),
    /// The body's features.
    pub found: &'a Recognition,
    pub requirements: &'a Requirements,
    pub shop: &'a Shop,
    pub quantity: u32,
    /// In place of the part's own.
    pub material: Option<&'a str>,
    /// In place of a block or a bar that is sawn for the part.
    pub stock: Option<SuppliedStock<'a>>,
    pub choices: &'a Choices,
    /// Whether each machining set-up gets a model of its stock and fixture.
    pub wants_models: bool,
    /// Of the search for a route.
    pub limits: Limits,
}
