//! Recognition: from a body's face graph to the features that a process engineer would list.

mod feature;
mod findings;
mod kind;
mod machining;
mod made_from;
mod options;
mod patterns;
mod placement;
mod profile;
mod recognise;
mod recognition;
mod relations;
mod sheet;
mod size;
mod stock;
mod taught;
#[cfg(test)]
mod testing;
mod version;
mod wording;

pub use feature::{Evidence, Feature, FeatureId, Role};
pub use kind::{Category, Colour, Cutting, Kind};
pub use made_from::{MadeFrom, StockForm};
pub use options::{Options, Process};
pub use patterns::{Layout, Pattern};
pub use placement::Placement;
pub use profile::{Profile, Trait};
pub use recognise::{Claims, recognise, recognise_with};
pub use recognition::{PartClass, Recognition};
pub use sheet::flat;
pub use size::{Size, SizeName};
pub use stock::{Block, Stock};
pub use taught::{Template, TemplateError};
pub use version::VERSION;
