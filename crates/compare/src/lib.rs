//! Lines two parts up by their meaning, and says what changed.
//!
//! [`register`] finds the pose, [`faces`] says which faces stayed in it, [`pairing`] which feature became which, and
//! [`labels`] how each differs. [`assembly`] does all that for each pair of instances. [`account`] then finds the material
//! that came and went, and puts it all in a designer's words.
//!
//! Wherever two things come in an array, the reference's is first and the target's second. A `side` is such an index.

mod account;
mod assembly;
mod change;
mod comparison;
mod faces;
mod fit;
mod following;
mod freedom;
mod hypotheses;
mod labels;
mod measures;
mod overlap;
mod pairing;
mod pose;
mod register;
mod registration;
mod report;
mod requirements;
mod semantic;
mod settings;
mod subject;
#[cfg(test)]
mod tests;
mod wording;

pub use account::{Account, Line, LineFaces, Material, MaterialRegion, Overall, account};
pub use change::{Aspect, Change, ChangedFeature, Difference, Status};
use comparison::Alignment;
pub use comparison::{Comparison, PartChange, RequirementChange};
pub use following::{Fate, Followed, SAME_SIZE, follow};
pub use freedom::Constraint;
pub use measures::BodyMeasures;
pub use pose::Pose;
pub use registration::{Method, Overlap, Registration, Verdict};
pub use report::{Report, ReportSide, RoutingSection};
pub use requirements::{RequirementsByBody, can_carry_pmi, compare_requirements};
pub use settings::{Settings, Tolerances};
use sidecad_base::cancel::{Cancel, Cancelled};
use subject::SIDES;
pub use subject::{BodyFace, Subject};

/// Compares shape alone. [`compare_requirements`] adds tolerances, finishes and the like.
pub fn compare(subjects: [&Subject; 2], settings: &Settings, cancel: &Cancel) -> Result<Comparison, Cancelled> {
    if settings.bodies.is_none() && subjects.iter().any(|subject| subject.model.placed_bodies().nth(1).is_some()) {
        return assembly::compare(subjects, settings, cancel);
    }
    let bodies = SIDES.map(|side| subjects[side].body(settings.bodies.unwrap_or_default()[side]));
    let (registration, matches) = register::register(&bodies, settings, cancel)?;
    if !registration.comparable {
        return Ok(Comparison::new(registration));
    }
    let (changes, face_map) = labels::label(&bodies, &registration.pose, &matches, settings.tolerances, cancel)?;
    let alignment = Alignment { bodies: bodies.map(|body| body.index), pose: registration.pose, matches, instances: 1 };
    Ok(Comparison { changes, face_map, alignments: vec![alignment], ..Comparison::new(registration) })
}
