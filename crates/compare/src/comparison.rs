//! All that a comparison finds.

use sidecad_annotations::Callout;
use sidecad_brep::model::NodeId;

use crate::change::{Change, Status};
use crate::faces::FaceMatches;
use crate::pose::Pose;
use crate::registration::Registration;
use crate::subject::BodyFace;

/// Each logical face of the reference with one that it became.
pub type FaceMap = Vec<[BodyFace; 2]>;

pub struct Comparison {
    pub registration: Registration,
    /// Empty where the two are not comparable.
    pub changes: Vec<Change>,
    pub face_map: FaceMap,
    /// For assemblies: one entry an instance of a body.
    pub parts: Vec<PartChange>,
    /// Empty until `compare_requirements` has run.
    pub requirements: Vec<RequirementChange>,
    pub(crate) alignments: Vec<Alignment>,
}

/// A pair of bodies whose features were labelled, and how they lay on each other for that.
pub(crate) struct Alignment {
    pub bodies: [usize; 2],
    pub pose: Pose,
    pub matches: FaceMatches,
    /// How many instances of the one became instances of the other.
    pub instances: usize,
}

impl Comparison {
    pub(crate) fn new(registration: Registration) -> Self {
        Self {
            registration,
            changes: Vec::new(),
            face_map: Vec::new(),
            parts: Vec::new(),
            requirements: Vec::new(),
            alignments: Vec::new(),
        }
    }

    pub fn is_identical(&self) -> bool {
        self.requirements.is_empty()
            && self.registration.comparable
            && !self.registration.mirrored()
            && self.changes.iter().all(|change| change.status == Status::Common)
            && self.parts.iter().all(|part| part.status == Status::Common)
    }

    /// Empty in a doubtful pose, where faces pair by chance.
    pub fn sure_face_map(&self) -> &[[BodyFace; 2]] {
        if self.registration.is_doubtful() { &[] } else { &self.face_map }
    }

    pub(crate) fn is_of_assemblies(&self) -> bool {
        !self.parts.is_empty()
    }
}

/// What became of one instance of a body.
#[derive(Clone, Debug)]
pub struct PartChange {
    pub status: Status,
    /// On each side, the body and the instance's place among its part's.
    pub ends: [Option<(usize, usize)>; 2],
    /// How far its middle went, if it moved or turned.
    pub moved: Option<f64>,
    /// Whether the body itself differs.
    pub changed: bool,
    pub is_mirrored: bool,
}

/// One difference in requirements, on all faces of a pair of bodies that have it.
#[derive(Clone, Debug)]
pub struct RequirementChange {
    pub callouts: [Option<Callout>; 2],
    pub bodies: [usize; 2],
    /// Empty for the whole body, or on a side that lacks the faces.
    pub nodes: [Vec<NodeId>; 2],
}

impl RequirementChange {
    pub fn status(&self) -> Status {
        match self.callouts {
            [None, _] => Status::Added,
            [Some(_), None] => Status::Removed,
            [Some(_), Some(_)] => Status::Differed,
        }
    }
}
