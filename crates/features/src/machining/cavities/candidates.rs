//! The groups of faces that might be one cavity. They overlap, and `decompose` chooses among them.
//!
//! Each plane that walls rise from is tried as the base of a group, and each chain of walls as a group with no base.

use foldhash::HashSet;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Curve, Vector, unit};
use sidecad_brep::model::{EdgeId, NodeId};
use sidecad_space::{Link, Workpiece, spread};

use crate::findings::Findings;
use crate::{Kind, Profile};

/// Faces that one tool cuts from one side.
#[derive(Clone, Debug)]
pub struct FaceGroup {
    /// The floor and the walls. Some may also be in a group that was chosen earlier.
    pub nodes: Vec<NodeId>,
    /// The direction that it was found in; none for a lone face.
    pub up: Option<Vector>,
}

pub struct Candidate {
    pub group: FaceGroup,
    /// None for a chain of walls.
    pub base: Option<NodeId>,
}

pub fn find(work: &Workpiece, findings: &mut Findings) -> Result<Vec<Candidate>, Cancelled> {
    /// How many candidates a face may be in, on average. Without a bound, the work on a lattice grows as its square.
    const CANDIDATES_PER_FACE: usize = 400;
    let budget = work.budget(CANDIDATES_PER_FACE);
    let mut candidates = Vec::new();
    let mut chained = HashSet::default();
    for node in findings.free() {
        work.cancel.check()?;
        let first_new = candidates.len();
        candidates.extend(on_base(work, findings, node));
        for link in work.outer_links(node) {
            if !chained.contains(&link.edge) {
                candidates.extend(chain(work, findings, node, link, &mut chained));
            }
        }
        if !budget.spend(candidates[first_new..].iter().map(|candidate| candidate.group.nodes.len()).sum()) {
            findings.note("the search for pockets, slots and steps passed its budget; some faces are unexplained");
            break;
        }
    }
    Ok(candidates)
}

/// The faces that this one makes an inside corner with, looking through a chamfer in the corner.
fn across_inside_corners(work: &Workpiece, findings: &Findings, node: NodeId) -> Vec<NodeId> {
    let is_chamfer = |node| findings.is_in(node, Kind::Chamfer);
    let mut found = Vec::new();
    for link in work.outer_links(node).filter(|link| work.is_inside_corner(node, link)) {
        if !is_chamfer(link.node) {
            found.push(link.node);
        } else if findings.owner(link.node).is_some_and(|chamfer| chamfer.profile == Profile::Concave) {
            let beyond = work.links(link.node).iter().filter(|next| next.is_concave()).map(|next| next.node);
            found.extend(beyond.filter(|&next| next != node && !is_chamfer(next)));
        }
    }
    found
}

/// The walls that rise from a plane's outer loop, and the walls that they run on into.
fn on_base(work: &Workpiece, findings: &Findings, base: NodeId) -> Option<Candidate> {
    let up = work.plane(base)?.direction;
    // These need not be free: a boss may have taken a wall that also bounds this floor, and the outline needs it.
    // One that still leans has draft only if a tool gets past it. Otherwise it is a sloping floor, seen from the side.
    let is_wall = |node| work.is_upright(node, &up) || work.is_wall(node, &up) && work.is_open_toward(node, up);
    let standing = across_inside_corners(work, findings, base).into_iter().filter(|&node| is_wall(node));
    let is_wall_with_no_other_floor = |node: NodeId| {
        findings.is_free(node)
            && is_wall(node)
            && work.floors_under(node, &up).all(|floor| work.surface_class(floor) == work.surface_class(base))
    };
    let mut nodes = spread(standing, |from, seen| {
        if !findings.is_free(from) {
            return Vec::new();
        }
        let beside = across_inside_corners(work, findings, from).into_iter();
        beside.filter(|&node| !seen.contains(&node) && is_wall_with_no_other_floor(node)).collect()
    });
    if nodes.is_empty() {
        return None;
    }
    nodes.insert(0, base);
    Some(Candidate { group: FaceGroup { nodes, up: Some(up) }, base: Some(base) })
}

/// The walls that are parallel to a straight inside corner, from corner to corner. Their edges are added to `chained`,
/// so that the same chain is not followed again from each of them.
fn chain(
    work: &Workpiece,
    findings: &Findings,
    seed: NodeId,
    corner: &Link,
    chained: &mut HashSet<EdgeId>,
) -> Option<Candidate> {
    let Curve::Line(line) = work.body.edges[corner.edge].curve.basis else { return None };
    // The faces give the direction more exactly than a short edge does.
    let along_cylinder = work.cylinder(seed).or(work.cylinder(corner.node)).map(|(axis, _)| axis.direction);
    let along_planes = || unit(work.plane(seed)?.direction.cross(&work.plane(corner.node)?.direction));
    let up = along_cylinder.or_else(along_planes).unwrap_or(line.direction);
    let is_free_wall = |node| findings.is_free(node) && work.is_upright(node, &up);
    let continues_chain =
        |from, link: &Link| link.outer && work.is_inside_corner(from, link) && is_free_wall(link.node);
    if !continues_chain(seed, corner) || !work.is_upright(seed, &up) {
        return None;
    }
    let nodes = spread([seed], |from, _| {
        across_inside_corners(work, findings, from).into_iter().filter(|&node| is_free_wall(node)).collect()
    });
    for &node in &nodes {
        chained.extend(work.outer_links(node).filter(|link| continues_chain(node, link)).map(|link| link.edge));
    }
    Some(Candidate { group: FaceGroup { nodes, up: Some(up) }, base: None })
}
