//! The planner has the last word. Edits are made to a finished plan, which is then replayed as it stands and priced
//! again. The replay mends nothing of it, and reports all that it finds.

mod draft;
mod edit;
#[cfg(test)]
mod tests;

use draft::Draft;
pub use edit::{Addition, Edit, EditKind, Mention, UnfitEdit};

use crate::assembly::Assembled;
use crate::failure::{Failure, Refusal};
use crate::machining::Features;
use crate::search;
use crate::start::Start;

/// The caller's own edit is refused if it cannot be made. One that is carried from another part only gets a warning.
pub fn apply(start: &Start, features: &Features, unedited: &Assembled, edits: &[Edit]) -> Result<Assembled, Failure> {
    search::with_problem(start, features, |assembly, routing| {
        let routing = &routing.under(&unedited.bans);
        let replay = assembly.cleared(assembly.rehearse(routing, unedited.order.clone())?)?;
        let plan = assembly.outline(routing, &unedited.order, replay.as_ref());
        let mut draft = Draft::new(assembly, plan, replay.as_ref());
        for (index, edit) in edits.iter().enumerate() {
            match draft.make(edit)? {
                Ok(()) => {}
                Err(cause) if edit.is_carried => {
                    draft.plan.notes.assume(format!("an edit of the approved plan is not carried over: {cause}"))
                }
                Err(cause) => {
                    let number = edits[..=index].iter().filter(|edit| !edit.is_carried).count();
                    return Err(Refusal::Edit { number, cause }.into());
                }
            }
        }
        let (plan, replay) = draft.replayed(routing)?;
        Ok(assembly.concluded(plan, routing, &unedited.order, replay.as_ref()).with_record(replay))
    })
}
