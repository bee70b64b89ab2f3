//! Recognition: from a body's face graph to the features that a process engineer would list.

mod feature;
mod findings;
mod footprint;
mod machining;
mod patterns;
mod relations;
mod rings;
mod stock;
mod taught;
mod workpiece;

pub use feature::{Feature, Role, kind};
pub use patterns::{Layout, Pattern};
pub use stock::{Block, Stock};
pub use taught::Template;

use crate::cancel::{Cancel, Cancelled};
use crate::model::{Body, Diagnostic, NodeId};
use findings::Findings;
use workpiece::Workpiece;

/// A family of features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Process {
    Machined,
    Sheet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartClass {
    Prismatic,
    Turned,
    MillTurn,
    FreeForm,
}

/// The features of one body.
#[derive(Debug)]
pub struct Recognition {
    pub class: PartClass,
    pub stock: Stock,
    /// No face is in two of them.
    pub features: Vec<Feature>,
    pub patterns: Vec<Pattern>,
    pub unexplained: Vec<NodeId>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn recognise(
    body: &Body,
    _process: Option<Process>,
    templates: &[Template],
    cancel: &Cancel,
) -> Result<Recognition, Cancelled> {
    let work = Workpiece::new(body, cancel);
    let mut findings = Findings::new(&work);
    for template in templates {
        taught::find(&work, template, &mut findings)?;
    }
    let (class, stock) = machining::recognise(&work, &mut findings)?;
    let (mut features, unexplained, diagnostics) = findings.finish();
    relations::relate(&work, &mut features);
    let patterns = patterns::find(&features, work.tolerance, cancel)?;
    Ok(Recognition { class, stock, features, patterns, unexplained, diagnostics })
}
