//! A casting or a moulding: a body whose walls are mostly drafted along one pull.

use sidecad_brep::geometry::{Axis, Frame, least, parallel};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::{MadeFrom, StockForm};
use crate::findings::Findings;
use crate::{Evidence, Feature, SizeName};

/// The share of the flat walls along the pull that must be drafted. A milled part may have one drafted pocket.
const DRAFTED: f64 = 0.6;
const FEWEST_WALLS: usize = 4;
/// Degrees. Walls that lean more were drawn so for their own sake.
const STEEPEST: f64 = 7.5;

pub fn find(work: &Workpiece, findings: &Findings) -> Option<MadeFrom> {
    let drafts = || work.nodes().filter_map(|node| Some((node, work.draft(node)?)));
    let (_, main) = least(drafts(), |&(node, _)| -work.area(node))?;
    let is_wall = |&node: &NodeId| work.plane(node).is_some() && work.is_upright(node, &main.pull);
    let (drafted, upright): (Vec<_>, Vec<_>) =
        work.nodes().filter(is_wall).partition(|&node| work.draft(node).is_some());
    let area = |nodes: &[NodeId]| nodes.iter().map(|&node| work.area(node)).sum::<f64>();
    if drafted.len() < FEWEST_WALLS
        || main.angle.to_degrees() > STEEPEST
        || area(&drafted) < DRAFTED * (area(&drafted) + area(&upright))
    {
        return None;
    }
    // The mould parts at the foot of the walls that reach farthest out.
    let middle = Axis::new(work.solid.centre(), main.pull);
    let along_pull = drafts().filter(|(_, draft)| parallel(&draft.pull, &main.pull));
    let reach = |node| work.corners(node).map(|corner| middle.distance(&corner)).fold(0.0, f64::max);
    let (_, outermost) = least(along_pull, |&(node, _)| -reach(node))?;
    let origin = middle.origin + outermost.pull * (outermost.level - middle.origin.coords.dot(&outermost.pull));
    let least_draft = drafts().map(|(_, draft)| draft.angle.to_degrees()).reduce(f64::min);
    // A mould leaves no upright wall and no bore, and rounds the edges of a face that it forms.
    let is_cast = |node| {
        let is_sharp_all_round = || !work.links(node).iter().any(|link| work.runs_on(link));
        let is_level = work.plane(node).is_some_and(|plane| parallel(&plane.direction, &main.pull));
        let looks_machined = findings.owner(node).is_some_and(Feature::is_hole) && work.cylinder(node).is_some()
            || work.is_upright(node, &main.pull)
            || is_level && is_sharp_all_round();
        work.draft(node).is_some() || work.blend(node).is_some() || !looks_machined
    };
    let frame = Frame::along(Axis::new(origin, outermost.pull));
    let casting = MadeFrom::new(work, StockForm::Casting, frame, [(SizeName::DraftAngle, least_draft)], is_cast);
    Some(MadeFrom { evidence: Evidence::Inferred, ..casting })
}
