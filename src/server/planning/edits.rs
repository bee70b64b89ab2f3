//! A planner's edits as the protocol has them.

use plan_edit::Change;
use sidecad_planning::{Addition, Edit, EditKind, Mention};

use crate::server::proto::*;
use crate::service::{Error, Result};

/// One that a request asks for.
pub fn requested(mut edit: PlanEdit) -> Result<Edit> {
    if !edit.follows_work {
        edit.mentions.clear();
    }
    read(edit)
}

/// With its operations by number, and by what a reply has said of them.
pub fn read(PlanEdit { operation, change, carried, mentions, .. }: PlanEdit) -> Result<Edit> {
    let numbered = |number| Mention { number, ..Mention::default() };
    let operation = numbered(operation);
    let mut change = match change {
        Some(Change::Remove(true)) => EditKind::Remove { operation },
        Some(Change::Minutes(minutes)) => EditKind::Retime { operation, minutes },
        Some(Change::Tool(tool)) => EditKind::ChangeTool { operation, tool },
        Some(Change::After(after)) => EditKind::Move { operation, after: numbered(after) },
        Some(Change::Add(AddedOperation { after, description, work_centre, minutes, cost })) => {
            EditKind::Add { after: numbered(after), addition: Addition { description, work_centre, minutes, cost } }
        }
        Some(Change::Remove(false)) | None => return Err(Error::BadRequest("an edit names no change".into())),
    };
    for (own, OperationMention { step, faces, work_centre, description }) in
        change.mentions_mut().into_iter().zip(mentions)
    {
        *own = Mention { number: own.number, step, faces, work_centre, description };
    }
    Ok(Edit { change, is_carried: carried })
}

pub fn message(Edit { mut change, is_carried }: Edit) -> PlanEdit {
    let mention = |own: &mut Mention| OperationMention {
        step: own.step.clone(),
        faces: own.faces.clone(),
        work_centre: own.work_centre.clone(),
        description: own.description.clone(),
    };
    let mentions = change.mentions_mut().into_iter().map(mention).collect();
    let (operation, change) = match change {
        EditKind::Remove { operation } => (operation.number, Change::Remove(true)),
        EditKind::Retime { operation, minutes } => (operation.number, Change::Minutes(minutes)),
        EditKind::ChangeTool { operation, tool } => (operation.number, Change::Tool(tool)),
        EditKind::Move { operation, after } => (operation.number, Change::After(after.number)),
        EditKind::Add { after, addition: Addition { description, work_centre, minutes, cost } } => {
            (0, Change::Add(AddedOperation { after: after.number, description, work_centre, minutes, cost }))
        }
    };
    PlanEdit { operation, change: Some(change), carried: is_carried, mentions, follows_work: false }
}
