//! What recognition answers.

use sidecad_brep::model::{Diagnostic, NodeId, Table};

use crate::feature::{Feature, FeatureId};
use crate::made_from::MadeFrom;
use crate::patterns::Pattern;
use crate::stock::Stock;

/// The features of one body.
#[derive(Debug)]
pub struct Recognition {
    pub class: PartClass,
    pub stock: Stock,
    /// The likeliest first.
    pub made_from: Vec<MadeFrom>,
    /// No face is in two of them.
    pub features: Table<FeatureId, Feature>,
    pub patterns: Vec<Pattern>,
    /// The faces that are in no feature.
    pub unexplained: Vec<NodeId>,
    pub diagnostics: Vec<Diagnostic>,
}

/// What the rules say of a body as a whole.
pub struct Whole {
    pub class: PartClass,
    pub stock: Stock,
    pub made_from: Vec<MadeFrom>,
}

/// What sort of part a body is, as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartClass {
    /// Milled from a block.
    Prismatic,
    /// Round about one axis all over, but for its threads.
    Turned,
    /// Turned, with faces that are not round about its axis.
    MillTurn,
    Sheet,
    /// Much of its surface is curved in ways that no rule explains.
    FreeForm,
}
