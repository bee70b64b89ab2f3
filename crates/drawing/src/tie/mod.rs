//! Ties callouts to faces.

mod aim;
mod flats;
mod likeness;
mod roughness;
mod rounds;

use sidecad_annotations::Callout;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::model::NodeId;

use crate::callouts::{Ask, Found, Size};
use crate::model::{Sites, View};
use crate::paper::Paper;
use crate::reading::{Target, Verdict};

/// A drawing's pages, with the part found on them.
pub struct Scene<'a> {
    pub papers: &'a [Paper],
    pub sites: &'a Sites<'a>,
    /// By page and by place; the ways in which each may show the part.
    pub views: &'a [Vec<Vec<View>>],
    pub cancel: &'a Cancel,
}

/// What came of a callout. One that is sure of some faces and not of others has two.
pub struct Tie {
    pub callout: Option<Callout>,
    pub verdict: Verdict,
    pub targets: Vec<Target>,
    pub wanted: usize,
    pub remark: String,
}

impl Tie {
    pub fn sure(callout: Callout, target: Target) -> Self {
        Self { callout: Some(callout), verdict: Verdict::Sure, targets: vec![target], wanted: 1, remark: String::new() }
    }

    /// It is for one of the targets.
    pub fn open(callout: Option<Callout>, verdict: Verdict, targets: Vec<Target>, remark: impl Into<String>) -> Self {
        Self { callout, verdict, targets, wanted: 1, remark: remark.into() }
    }
}

impl Scene<'_> {
    /// The ties of each callout.
    pub fn tie(&self, all: &[Found]) -> Result<Vec<Vec<Tie>>, Cancelled> {
        let mut ties = Vec::new();
        let mut of_rounds = Vec::new();
        for (index, found) in all.iter().enumerate() {
            self.cancel.check()?;
            let tie = match &found.ask {
                Ask::Unread(cause) => Some(Tie::open(None, Verdict::Unread, Vec::new(), cause)),
                Ask::Roughness(callout, tick) => self.roughness(found, callout, *tick),
                Ask::Size(size @ Size { callout: Some(callout), .. }) if !self.is_of_round(found, size) => {
                    self.between_flats(found, size, callout)
                }
                Ask::Size(_) | Ask::Thread(_) => {
                    of_rounds.push(index);
                    None
                }
            };
            ties.push(Vec::from_iter(tie));
        }
        share_out_roughness(&mut ties);
        let settled = rounds::settle(self, &Vec::from_iter(of_rounds.iter().map(|&index| &all[index])))?;
        for (index, own) in of_rounds.into_iter().zip(settled) {
            ties[index] = own;
        }
        for (found, own) in all.iter().zip(&mut ties) {
            for (tie, doubt) in own.iter_mut().filter(|tie| tie.verdict == Verdict::Sure).zip(found.ask.doubt()) {
                (tie.verdict, tie.remark) = (Verdict::Proposed, doubt.into());
            }
        }
        Ok(ties)
    }

    /// Without its sign, a diameter is told from a width by what its arrows touch, or by what the part has.
    fn is_of_round(&self, found: &Found, size: &Size) -> bool {
        if size.is_round {
            return true;
        }
        let is_its_size =
            |index: &usize| self.sites.rounds[*index].is_whole && size.admits(self.sites.rounds[*index].diameter);
        let of_size = Vec::from_iter((0..self.sites.rounds.len()).filter(is_its_size));
        found.pointer.dimension.is_none() && !self.aim(found, &of_size).hits.is_empty()
            || !of_size.is_empty() && self.flats_at_ends(found).is_empty()
    }

    fn target(&self, nodes: impl IntoIterator<Item = NodeId>) -> Target {
        let body = self.sites.work.body;
        Target { faces: body.entities(body.graph.faces_of(nodes)) }
    }

    fn target_of_rounds(&self, rounds: impl IntoIterator<Item = usize>) -> Target {
        self.target(rounds.into_iter().flat_map(|index| self.sites.rounds[index].nodes.iter().copied()))
    }
}

/// A plate's two sides look alike in its view. With the same sign on each, it does not matter which is which.
fn share_out_roughness(ties: &mut [Vec<Tie>]) {
    let is_open =
        |tie: &&mut Tie| tie.verdict == Verdict::Proposed && matches!(tie.callout, Some(Callout::Roughness(_)));
    let mut open = Vec::from_iter(ties.iter_mut().flatten().filter(is_open).filter(|tie| tie.targets.len() > 1));
    while let Some(first) = open.pop() {
        let mut alike =
            Vec::from_iter(open.extract_if(.., |it| it.callout == first.callout && it.targets == first.targets));
        alike.push(first);
        if alike.len() == alike[0].targets.len() {
            for (index, tie) in alike.into_iter().enumerate() {
                (tie.verdict, tie.remark, tie.targets) =
                    (Verdict::Sure, String::new(), vec![tie.targets[index].clone()]);
            }
        }
    }
}

/// Those whose distance is within `slack` of the least.
fn nearest<T>(measured: impl IntoIterator<Item = (T, f64)>, slack: f64) -> Vec<T> {
    let measured = Vec::from_iter(measured);
    let least = measured.iter().map(|&(_, distance)| distance).fold(f64::INFINITY, f64::min);
    measured.into_iter().filter(|&(_, distance)| distance <= least + slack).map(|(thing, _)| thing).collect()
}
