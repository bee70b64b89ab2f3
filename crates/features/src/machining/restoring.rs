//! Gives back to the features what the plain view kept from the rules: their blends, and their draft. Sizes
//! are then taken through chamfers too.

use std::collections::BTreeMap;

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Surface, Vector, aligned, least, parallel};
use sidecad_brep::model::{NodeId, Table};
use sidecad_space::{Blend, Draft, Workpiece};

use super::context::Context;
use crate::findings::Findings;
use crate::{Cutting, Feature, Kind, Profile, Role, SizeName};

/// A blend goes to the feature that has the faces on both its sides, or to the hole whose mouth it rounds. The others
/// are then free, to be fillets.
pub fn blends(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    /// A patch waits for its strips, and those may wait for the corners that they roll around.
    const ROUNDS: usize = 3;
    let work = context.work;
    findings.release();
    let blends: Vec<_> = findings.free().into_iter().filter(|&node| work.blend(node).is_some()).collect();
    // A feature goes by its first face.
    let mut gained = BTreeMap::<NodeId, Vec<(NodeId, Role)>>::new();
    let mut given = work.body.graph.nodes.map(|_| None);
    for &node in blends.iter().cycle().take(ROUNDS * blends.len()) {
        work.cancel.check()?;
        let owner = |face| given[face].or_else(|| findings.owner(face)?.nodes().next());
        if given[node].is_none()
            && let Some((owner, role)) = home(context, findings, node, owner)
        {
            given[node] = Some(owner);
            gained.entry(owner).or_default().push((node, role));
        }
    }
    for (owner, blends) in gained {
        let Some(mut feature) = findings.withdraw(owner) else { continue };
        for alternative in &mut feature.alternatives {
            add_blends(context, alternative, &blends);
        }
        add_blends(context, &mut feature, &blends);
        findings.add(feature);
    }
    Ok(())
}

/// The feature that a blend belongs to, by what `owner` calls it, and the blend's role there.
fn home(
    context: &Context,
    findings: &Findings,
    node: NodeId,
    owner: impl Fn(NodeId) -> Option<NodeId>,
) -> Option<(NodeId, Role)> {
    let work = context.work;
    let Blend { supports, is_relief, turn, .. } = work.blend(node)?;
    let Some([first, second]) = *supports else {
        let strips = context.drawn.links(node).iter().filter(|link| work.blend(link.node).is_some());
        let mut owners = strips.map(|link| owner(link.node));
        let first = owners.next()??;
        return owners.all(|other| other == Some(first)).then_some((first, Role::Blend));
    };
    if owner(first) == owner(second) || *is_relief {
        return Some((owner(first).or(owner(second))?, Role::Blend));
    }
    // One wall of a corner may be another cavity's too. The corner is that of the floor which it stands on.
    let is_floor_of = |support, face| findings.owner(support).is_some_and(|it| it.faces.contains(&(face, Role::Floor)));
    let stands_in = |&support: &NodeId| {
        context.drawn.outer_links(node).any(|link| link.is_concave() && is_floor_of(support, link.node))
    };
    if let Some(wall) = [first, second].into_iter().filter(|_| *turn < 0.0).find(stands_in) {
        return Some((owner(wall)?, Role::Blend));
    }
    let is_bore = |&face: &NodeId| work.is_hollow(face) && findings.owner(face).is_some_and(Feature::is_hole);
    let bore = [first, second].into_iter().find(is_bore).filter(|_| *turn > 0.0 && work.cylinder(node).is_none())?;
    Some((owner(bore)?, Role::Mouth))
}

/// Those that run along a cavity's walls are its corners. Of several radii, the least limits the tool.
pub fn add_blends(context: &Context, feature: &mut Feature, blends: &[(NodeId, Role)]) {
    let (work, up) = (context.work, feature.frame.z);
    let is_milled = !feature.is_hole()
        && matches!(
            feature.kind.cutting(),
            Cutting::Pocketed | Cutting::Slotted | Cutting::Contoured | Cutting::ByShape
        );
    let mut radii = Vec::new();
    for &(node, role) in blends {
        let Some(blend) = work.blend(node) else { continue };
        let is_corner = is_milled && blend.supports.is_some_and(|walls| is_corner(work, node, walls, &up));
        feature.faces.push((node, if is_corner { Role::Wall } else { role }));
        if is_milled && blend.turn < 0.0 {
            let radius = radius_at_foot(work, node, blend);
            let name = match (blend.is_relief, is_corner) {
                (true, _) => SizeName::ReliefRadius,
                (false, true) => SizeName::CornerRadius,
                (false, false) => SizeName::FloorRadius,
            };
            if name == SizeName::CornerRadius {
                let left_standing = radius * radius * ((-blend.turn / 2.0).tan() + blend.turn / 2.0);
                feature.volume =
                    (feature.volume - left_standing * feature.size(SizeName::Depth).unwrap_or(0.0)).max(0.0);
            }
            radii.push((name, radius, work.surface(node).is_analytic()));
        }
    }
    for name in [SizeName::CornerRadius, SizeName::ReliefRadius, SizeName::FloorRadius] {
        // The radius of a free-form blend is an estimate, and stands only where there is no exact one.
        let named = radii.iter().filter(|(own, ..)| *own == name);
        let best = named.min_by(|(_, a, is_exact), (_, b, other)| other.cmp(is_exact).then(a.total_cmp(b)));
        feature.add_size(name, best.map(|&(_, radius, _)| radius));
    }
}

fn is_corner(work: &Workpiece, node: NodeId, walls: [NodeId; 2], up: &Vector) -> bool {
    !matches!(work.surface(node), Surface::Torus { .. }) && walls.iter().all(|&wall| work.is_wall(wall, up))
}

/// A cone's where its drafted walls have their foot.
fn radius_at_foot(work: &Workpiece, node: NodeId, blend: &Blend) -> f64 {
    let draft = blend.supports.and_then(|[wall, _]| work.draft(wall));
    match (work.surface(node), draft) {
        (Surface::Cone { frame, slope }, Some(Draft { pull, level, .. })) if parallel(&frame.z, pull) => {
            slope * (level - frame.origin.coords.dot(pull)).abs()
        }
        _ => work.curvature(node).abs().recip(),
    }
}

/// A depth or a length runs to the sharp edge that a chamfer has taken off, as on a drawing.
pub fn chamfered_mouths(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    through_chamfers(context.work, findings, |feature| match feature.kind.cutting() {
        Cutting::Turned if feature.kind == Kind::OuterDiameter => Some(SizeName::Length),
        Cutting::Pocketed | Cutting::Slotted | Cutting::ByShape if !feature.is_hole() => {
            Some(SizeName::Depth).filter(|_| feature.kind != Kind::Keyway)
        }
        _ => None,
    });
    Ok(())
}

/// The same for contours. They are found later, since they take the chamfers that stand upright in them.
pub fn chamfered_outlines(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    through_chamfers(context.work, findings, |feature| (feature.kind == Kind::Contour).then_some(SizeName::Depth));
    Ok(())
}

/// `size_of` names the size that runs along a feature's z, if it has one.
fn through_chamfers(work: &Workpiece, findings: &mut Findings, size_of: fn(&Feature) -> Option<SizeName>) {
    /// The sine, about 6°, by which a chamfer at the mouth looks out of it.
    const OUTWARD: f64 = 0.1;
    let mut gains = Table::<NodeId, _>::from_iter(work.nodes().map(|_| [0.0; 2]));
    for feature in findings.features().filter(|feature| size_of(feature).is_some()) {
        let walls = || feature.faces.iter().filter(|(_, role)| *role == Role::Wall).map(|&(wall, _)| wall);
        let beside = walls().flat_map(|wall| work.outer_links(wall)).filter(|link| link.is_convex());
        let chamfers: Vec<_> =
            beside.map(|link| link.node).filter(|&node| findings.is_in(node, Kind::Chamfer)).collect();
        let gain = |out: Vector| {
            let top = work.extent(feature.nodes(), &out).high;
            // It begins where the walls end. A bevel that the feature is only cut into reaches lower.
            let is_rim = |&chamfer: &NodeId| {
                work.boundary_sample(chamfer).normal.dot(&out) > OUTWARD
                    && work.extent([chamfer], &out).low > top - work.loose_tolerance()
            };
            (work.extent(chamfers.iter().copied().filter(is_rim), &out).high - top).max(0.0)
        };
        if let Some(first) = feature.nodes().next().filter(|_| !chamfers.is_empty()) {
            gains[first] = [feature.frame.z, -feature.frame.z].map(gain);
        }
    }
    let gain_of = |feature: &Feature| feature.nodes().next().map_or([0.0; 2], |first| gains[first]);
    findings.revise(
        |feature| gain_of(feature).iter().any(|&gain| gain > work.tolerance),
        |feature| {
            let [above, below] = gain_of(feature);
            if let Some(name) = size_of(feature) {
                feature.add_size(name.clone(), feature.size(name).map(|size| size + above + below));
                feature.frame.origin += feature.frame.z * above;
            }
        },
    );
}

/// A feature with drafted walls gains their angle, and is reached only the way that they open.
pub fn draft(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    let work = context.work;
    let has_draft = |feature: &Feature| {
        feature.kind != Kind::Flat
            && !feature.kind.is_edge_break()
            && feature.nodes().any(|node| work.draft(node).is_some())
    };
    findings.revise(has_draft, |feature| {
        for alternative in &mut feature.alternatives {
            add_draft(work, alternative);
        }
        feature.alternatives.retain(|alternative| !alternative.approaches.is_empty());
        add_draft(work, feature);
    });
    Ok(())
}

fn add_draft(work: &Workpiece, feature: &mut Feature) {
    let drafts: Vec<_> = feature.nodes().filter_map(|node| Some((node, *work.draft(node)?))).collect();
    let Some(&(_, steepest)) = least(&drafts, |(_, draft)| -draft.angle) else { return };
    let is_pull = |direction: &Vector| drafts.iter().any(|(_, draft)| aligned(&draft.pull, direction));
    feature.add_size(SizeName::DraftAngle, steepest.angle.to_degrees());
    feature.approaches.retain(|approach| is_pull(approach) || !parallel(approach, &steepest.pull));
    if !is_pull(&feature.frame.z) && is_pull(&-feature.frame.z) {
        let depth = feature.size(SizeName::Depth).unwrap_or(0.0);
        feature.frame = feature.frame.turned_over(depth);
    }
    if (&feature.kind, feature.profile) == (&Kind::ThroughSlot, Profile::Rectangular) {
        feature.profile = Profile::Trapezoidal;
    }
    if feature.volume > 0.0 {
        let wedge = |(wall, draft): &(NodeId, Draft)| {
            work.area(*wall) * (work.extent([*wall], &draft.pull).middle() - draft.level) * draft.angle.sin()
        };
        feature.volume += drafts.iter().map(wedge).sum::<f64>();
    }
}
