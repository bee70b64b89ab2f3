//! What a drawing asks of a part: the file's own PMI, and what callers lay over it.
//!
//! An [`Annotation`] is what a caller says. Bound to a model's logical faces, annotations make a [`Layer`], which is
//! what is stored. The file's PMI with a layer over it gives a body's [`Requirements`].

mod annotation;
mod bind;
mod callout;
mod error;
mod file;
mod file_pmi;
mod general;
mod layer;
mod measure;
mod parse;
mod phrase;
mod requirements;
#[cfg(test)]
mod test_plate;
mod thread;
mod threaded_wall;

pub use annotation::{Annotation, body_of_feature};
pub use bind::{BindError, BindFault, Binder, Features, Mismatch};
pub use callout::{Callout, CalloutKey, Topic};
pub use error::{CalloutError, CalloutFault};
pub use file::{FileError, RowFault, read_file};
pub use general::GeneralTolerance;
pub use layer::{Group, Layer, LayerError, Scope};
pub use measure::{SIZE_SLACK, diameter, first_face};
pub use phrase::{INCH, normalise};
pub use requirements::{Datum, FaceRequirements, GeometricTolerance, Requirements};
pub use sidecad_brep::model::pmi::{ToleranceKind, iso286};
pub use thread::Thread;
