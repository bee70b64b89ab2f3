//! A planner's change to a plan.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::coating::COAT;
use crate::plan::Operation;

/// The step of an operation that a planner adds.
pub(super) const ADDED: &str = "added";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Edit {
    pub change: EditKind,
    /// Whether it comes from an approved plan. Its operations are then found by their work, and not by their numbers.
    pub is_carried: bool,
}

/// Numbers are those of the plan as the earlier edits have left it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EditKind {
    Remove {
        operation: Mention,
    },
    /// With the minutes for each part.
    Retime {
        operation: Mention,
        minutes: f64,
    },
    ChangeTool {
        operation: Mention,
        tool: String,
    },
    /// Number 0 stands for the start of the plan.
    Move {
        operation: Mention,
        after: Mention,
    },
    Add {
        after: Mention,
        addition: Addition,
    },
}

/// Work that cuts nothing, as far as the replay knows: washing, marking, or a step at another firm.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Addition {
    pub description: String,
    /// Empty for that of the operation before it.
    pub work_centre: String,
    /// Both for each part.
    pub minutes: f64,
    pub cost: f64,
}

/// An operation by its number, unless it has a step. Once it is found, it has the step, the faces and the machine by which
/// it is found again in another plan.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mention {
    pub number: u32,
    pub step: String,
    pub faces: Vec<u64>,
    pub work_centre: String,
    /// It tells apart operations that are otherwise alike.
    #[serde(default)]
    pub description: String,
}

impl Mention {
    pub(super) fn of(operation: &Operation, work_centre: &str) -> Self {
        // The work on the whole part is the same step whatever faces a new revision has.
        let faces =
            if operation.stage > 0 || !operation.tool.name.is_empty() { operation.faces.clone() } else { Vec::new() };
        Self {
            number: operation.number,
            step: operation.step.clone(),
            faces,
            work_centre: work_centre.into(),
            description: operation.description.clone(),
        }
    }

    /// Work on the whole part is the same whatever faces `other` names. Coatings and added work have only their words.
    fn has_work_of(&self, other: &Self) -> bool {
        let faces = |mention: &Self| BTreeSet::from_iter(mention.faces.iter().copied());
        let is_told_by_words = [COAT, ADDED].contains(&self.step.as_str());
        let words = |mention: &Self| mention.description.split(';').next().map(str::to_owned);
        self.step == other.step
            && (self.faces.is_empty() || faces(self) == faces(other))
            && (!is_told_by_words || words(self) == words(other))
    }

    /// The place of its work among a plan's operations. It may have gone to another machine, if `may_move`.
    pub(super) fn find_among(&self, all: &[Self], may_move: bool) -> Result<usize, UnfitEdit> {
        let is_on_machine = |own: &Self| own.work_centre == self.work_centre;
        let is_same = |own: &Self| own.has_work_of(self) && (may_move || is_on_machine(own));
        let mut places = Vec::from_iter((0..all.len()).filter(|&place| is_same(&all[place])));
        let likenesses: [&dyn Fn(&Self) -> bool; 3] =
            [&is_on_machine, &|own| own.description == self.description, &|own| own.number == self.number];
        for is_like in likenesses {
            if places.iter().any(|&place| is_like(&all[place])) {
                places.retain(|&place| is_like(&all[place]));
            }
        }
        let name = if self.description.is_empty() { &self.step } else { &self.description };
        match places[..] {
            [place] => Ok(place),
            [] => Err(UnfitEdit::NoCounterpart(name.clone())),
            _ => Err(UnfitEdit::SeveralCounterparts(name.clone())),
        }
    }
}

impl EditKind {
    pub fn mentions_mut(&mut self) -> Vec<&mut Mention> {
        match self {
            Self::Remove { operation } | Self::Retime { operation, .. } | Self::ChangeTool { operation, .. } => {
                vec![operation]
            }
            Self::Move { operation, after } => vec![operation, after],
            Self::Add { after, .. } => vec![after],
        }
    }
}

/// Why an edit cannot be made.
#[derive(Debug, thiserror::Error)]
pub enum UnfitEdit {
    #[error("the plan has no operation {0}")]
    NoOperation(u32),
    #[error("this plan has no operation like `{0}`")]
    NoCounterpart(String),
    #[error("this plan has several operations like `{0}`")]
    SeveralCounterparts(String),
    #[error("its minutes were for another material")]
    OtherMaterial,
    #[error("its minutes were for {0}, and the work is now on another machine")]
    OtherMachine(String),
    #[error("the shop has no work centre `{0}`")]
    NoWorkCentre(String),
    #[error("operation {0} has no tool of the shop's list to change")]
    NoTool(u32),
    #[error("the shop has no tool `{0}`; name one as a plan does, such as `end mill Ø8`")]
    UnknownTool(String),
    #[error("`{tool}` cannot do operation {operation}: {cause}")]
    WrongTool { tool: String, operation: u32, cause: String },
    #[error("operation {0} cannot follow itself")]
    AfterItself(u32),
    #[error("it would leave the plan with no operation")]
    NothingLeft,
}
