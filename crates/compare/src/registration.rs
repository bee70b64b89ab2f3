//! How two parts were lined up.

use crate::freedom::Constraint;
use crate::pose::{Pose, is_mirrored};

#[derive(Clone, Debug)]
pub struct Registration {
    /// Whether enough is in common for a list of changes to mean anything.
    pub comparable: bool,
    pub pose: Pose,
    pub method: Method,
    /// What the paper's steps came to, for two sheet-metal parts.
    pub verdict: Option<Verdict>,
    pub constraints: Vec<Constraint>,
    /// Other poses that leave as few changes.
    pub equals: Vec<Pose>,
    /// How many degrees of freedom the unchanged faces leave, as a shaft's leave its turning.
    pub free: usize,
    /// The share of all faces that stayed.
    pub commonality: f64,
    /// Where that is what found the pose.
    pub overlap: Option<Overlap>,
}

/// How well a redesign lies on its reference.
#[derive(Clone, Copy, Debug)]
pub struct Overlap {
    /// The share of their joint volume that both have.
    pub share: f64,
    /// Whether no other pose comes near to that.
    pub is_sure: bool,
}

impl Registration {
    pub fn is_doubtful(&self) -> bool {
        self.overlap.is_some_and(|overlap| !overlap.is_sure)
    }

    pub fn mirrored(&self) -> bool {
        is_mirrored(&self.pose)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// The steps of Ghaffarishahri 2021, on a sheet's contact features.
    Semantic,
    /// Features and datum faces that did not change.
    Faces,
    BestFit,
    /// The most material in common.
    Overlap,
    Pinned,
    FileCoordinates,
}

/// Which of a sheet's contact features settled the pose, with the paper's steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// Steps 3 to 6.
    Flanges,
    /// Steps 2 and 7: there was no pair of flanges.
    WebHoles,
    /// Steps 6 and 7: the flanges left the part free to slide.
    FlangesAndWebHoles,
    /// Steps 4 and 8: the flanges fitted in several poses, and the web's holes chose one.
    FlangesChosenByWebHoles,
    /// Step 8: the holes in the flanges themselves were needed.
    FlangesAndTheirHoles,
    /// Step 10: these features do not fix the pose.
    Incomparable,
}
