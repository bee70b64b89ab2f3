//! The plain view of a body: as it was before its edges were rounded and its walls were drafted.
//!
//! ```text
//!   as drawn          plain
//!   ──╮     ╭──       ───┐   ┌───
//!      ╲   ╱             │   │
//!       ╰─╯              └───┘
//! ```
//!
//! No geometry is rebuilt, so there is no shape on which this can fail. Faces keep their numbers. The two faces that a
//! blend joins become neighbours, a drafted wall lies on an upright surface, and the boundaries of those faces are
//! worked out again when they are asked for. Rays and areas are still those of the body as it was drawn.

mod blends;
mod boundary;
mod draft;

use std::cell::OnceCell;

pub use blends::Blend;
use boundary::Boundary;
pub use draft::Draft;
use draft::Undrafted;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::model::{Convexity, Loop, NodeId};

use crate::link::Link;
use crate::workpiece::Workpiece;

/// How the plain view differs at one face.
#[derive(Default)]
pub(crate) struct Change {
    /// Where the face is itself suppressed.
    blend: Option<Blend>,
    /// Where it borders on a face that is.
    pub(crate) neighbourhood: Option<(Vec<Loop>, Vec<Link>)>,
    pub(crate) undrafted: Option<Undrafted>,
    boundary: OnceCell<Boundary>,
}

impl Workpiece<'_> {
    /// The plain view. Only the faces that `may_change` accepts are suppressed or stood upright.
    pub fn plain(&self, may_change: &dyn Fn(NodeId) -> bool) -> Result<Self, Cancelled> {
        let mut plain = self.sharing_facts();
        plain.suppress(self.find_blends(may_change)?);
        let drafts = plain.find_drafts(may_change)?;
        plain.stand_upright(drafts);
        Ok(plain)
    }

    /// What a face is, if this view suppresses it. It then has no neighbours, and is nobody's.
    #[inline]
    pub fn blend(&self, node: NodeId) -> Option<&Blend> {
        self.changes[node].as_ref()?.blend.as_ref()
    }

    /// How a wall leans, if this view has stood it upright.
    #[inline]
    pub fn draft(&self, node: NodeId) -> Option<&Draft> {
        Some(&self.changes[node].as_ref()?.undrafted.as_ref()?.draft)
    }

    /// Whether one face runs on into the other as they were drawn, by itself or through a blend.
    pub fn runs_on(&self, link: &Link) -> bool {
        self.body.graph.convexity(link.edge) == Convexity::Smooth
    }

    fn change(&mut self, node: NodeId) -> &mut Change {
        self.changes[node].get_or_insert_default()
    }
}
