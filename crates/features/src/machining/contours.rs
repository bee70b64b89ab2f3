//! The outside contour: chains of walls with no floor, which the side of a tool cuts along their own direction.
//!
//! ```text
//!   from above
//!   ╭────────╮
//!   │         ╲    all of the outline but for the stock's own sides
//!   ╰──────────╯
//! ```

use foldhash::HashSet;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Curve, Vector, least, parallel};
use sidecad_brep::model::{NodeId, Side};
use sidecad_space::footprint_along;

use super::context::{Context, WHOLE_TURN};
use super::{bosses, cavities, fillets, restoring};
use crate::findings::Findings;
use crate::{Evidence, Feature, Kind, Profile, Role, SizeName};

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    // A guess that had run on into the outline has lost those walls. What is left of it may now be plain to see.
    if take_chains(context, findings)? {
        cavities::find(context, findings)?;
        bosses::at_edges(context, findings)?;
        take_chains(context, findings)?;
    }
    Ok(())
}

/// Says whether it has left faces free that a feature had.
fn take_chains(context: &Context, findings: &mut Findings) -> Result<bool, Cancelled> {
    let work = context.work;
    let (mut taken, mut withdrawn) = (HashSet::default(), Vec::new());
    let thickness = context.envelope.frame.z;
    // A plate with several steps right through it was cut out to a shape. With one or two, it is a rectangle with notches.
    let is_step = |it: &&Feature| {
        !matches!(it.kind, Kind::Chamfer | Kind::ThroughPocket) && is_bend_in_outline(context, it, &thickness)
    };
    let is_cut_out = context.is_plate_along(&thickness) && findings.features().filter(is_step).count() > 2;
    let is_seed = |&node: &NodeId| match findings.owner(node) {
        None if work.blend(node).is_some() => {
            work.cylinder(node).is_some() && !work.is_hollow(node) && !fillets::is_blend(context, node)
        }
        None => work.plane(node).is_some() || !fillets::is_blend(context, node),
        Some(owner) => {
            (owner.evidence == Evidence::Guessed || is_cut_out && owner.kind != Kind::ThroughPocket)
                && is_bend_in_outline(context, owner, &thickness)
        }
    };
    let mut seeds: Vec<_> = work.nodes().filter(is_seed).collect();
    // Curved walls know their direction, so they go first and take the planes between them along.
    seeds.sort_by_key(|&node| work.plane(node).is_some());
    for seed in seeds {
        work.cancel.check()?;
        if !taken.contains(&seed)
            && findings.owner(seed).is_none_or(|owner| is_bend_in_outline(context, owner, &thickness))
            && let Some(chain) = longest_chain(context, findings, seed)
            && let Some(contour) = describe(context, findings, &chain)
        {
            withdrawn.extend(contour.nodes().filter_map(|node| findings.withdraw(node)));
            taken.extend(contour.nodes());
            findings.add(contour);
        }
    }
    Ok(withdrawn.iter().flat_map(Feature::nodes).any(|node| findings.is_free(node)))
}

fn is_guessed_cavity(feature: &Feature) -> bool {
    feature.evidence == Evidence::Guessed && feature.kind != Kind::Contour
}

/// Whether a step, a notch or a chamfer right through the body would be only a turn in an outline that has other shapes
/// too. A slot of a set width is for something, and stays.
fn is_bend_in_outline(context: &Context, feature: &Feature, up: &Vector) -> bool {
    let is_loose = match feature.kind {
        Kind::ThroughStep | Kind::BlindStep | Kind::Chamfer => true,
        Kind::ThroughSlot => matches!(feature.profile, Profile::Free | Profile::Triangular | Profile::Trapezoidal),
        Kind::ThroughPocket => feature.evidence != Evidence::Tested,
        Kind::Pocket | Kind::BlindSlot => feature.evidence == Evidence::Guessed,
        _ => false,
    };
    is_loose && feature.nodes().all(|node| context.work.is_upright(node, up))
}

struct Chain {
    /// The tool's axis.
    up: Vector,
    seed: NodeId,
    /// With those that other features keep.
    walls: Vec<NodeId>,
}

/// The chain through a face with the most free walls. Of those with as many, it is the one that the shortest tool cuts.
fn longest_chain(context: &Context, findings: &Findings, seed: NodeId) -> Option<Chain> {
    let work = context.work;
    let chain = |up: Vector| {
        // Seen along its thickness, a body has one outline. From the side, its steps are features of their own.
        let is_outline = parallel(&up, &context.envelope.frame.z) && context.turning_axis.is_none();
        let is_passed = |owner: &Feature| {
            is_outline
                && (matches!(owner.kind, Kind::Face | Kind::ThroughSlot)
                    || is_guessed_cavity(owner)
                    || is_bend_in_outline(context, owner, &up))
        };
        let is_cut = |node| {
            work.is_upright(node, &up)
                && is_cut_along(context, node, &up)
                && findings.owner(node).is_none_or(is_passed)
                && (work.is_open_toward(node, up) || work.is_open_toward(node, -up))
        };
        let starts = work.blend(seed).and_then(|blend| blend.supports).map_or(vec![seed], Vec::from);
        let starts = starts.into_iter().filter(|&node| is_cut(node));
        let walls = is_cut(seed).then(|| work.flood(starts, |_, link| link.outer && is_cut(link.node)))?;
        (!walls.is_empty()).then_some(Chain { up, seed, walls })
    };
    // The tool's length counts for less than one wall, since no face is as long as this.
    let longer_than_any = 1.0 + 2.0 * context.envelope.size.norm();
    let merit = |chain: &Chain| {
        let gained = chain.walls.iter().filter(|&&wall| !findings.is_in(wall, Kind::Face)).count();
        gained as f64 - work.extent([seed], &chain.up).length() / longer_than_any
    };
    least(tool_axes(context, seed).into_iter().filter_map(chain), |chain| -merit(chain))
}

/// A drafted wall is cut along its pull, and a level plane that is open above is faced.
fn is_cut_along(context: &Context, wall: NodeId, up: &Vector) -> bool {
    let work = context.work;
    let is_faced = |plane: Axis| {
        parallel(&plane.direction, &context.envelope.frame.z) && work.is_open_toward(wall, plane.direction)
    };
    match work.draft(wall) {
        Some(draft) => parallel(&draft.pull, up),
        None => context.turning_axis.is_some() || !work.plane(wall).is_some_and(is_faced),
    }
}

/// A cylinder's own axis. Other faces try the stock's, and a curved one also its straight edges.
fn tool_axes(context: &Context, seed: NodeId) -> Vec<Vector> {
    /// An extruded face has one at each end.
    const MOST_RULINGS: usize = 2;
    let work = context.work;
    if let Some((axis, _)) = work.cylinder(seed) {
        return vec![axis.direction];
    }
    if let Some(draft) = work.draft(seed) {
        return vec![draft.pull];
    }
    let rulings = work.links(seed).iter().filter_map(|link| match work.body.edges[link.edge].curve.basis {
        Curve::Line(line) if !context.envelope.is_along(&line.direction) && work.plane(seed).is_none() => {
            Some(line.direction)
        }
        _ => None,
    });
    context.envelope.axes().into_iter().chain(rulings.take(MOST_RULINGS)).collect()
}

/// None for one open plane, which is faced with the end of a tool unless it is on the edge of a plate.
fn describe(context: &Context, findings: &Findings, Chain { up, seed, walls }: &Chain) -> Option<Feature> {
    let (work, up) = (context.work, *up);
    let in_chain: HashSet<_> = walls.iter().copied().collect();
    let is_whole = |owner: &Feature| owner.nodes().all(|node| in_chain.contains(&node));
    let is_taken = |&wall: &NodeId| {
        findings.owner(wall).is_none_or(|owner| {
            is_bend_in_outline(context, owner, &up) && is_whole(owner)
                || is_guessed_cavity(owner) && work.is_floorless(wall, &up)
        })
    };
    let own: Vec<_> = walls.iter().copied().filter(is_taken).collect();
    let joins_walls = |&node: &NodeId| {
        let supports = work.blend(node).and_then(|blend| blend.supports);
        let is_own = |wall: &NodeId| in_chain.contains(wall) && is_taken(wall);
        let is_side = |wall: &NodeId| in_chain.contains(wall) && findings.is_in(*wall, Kind::Face);
        supports.is_some_and(|pair| {
            findings.owner(node).is_none()
                && pair.iter().all(|&wall| work.is_upright(wall, &up))
                && (pair.iter().any(is_own) || pair.iter().all(is_side))
        })
    };
    let beside = walls.iter().flat_map(|&wall| context.drawn.outer_links(wall)).map(|link| link.node);
    let mut corners: Vec<_> = beside.filter(joins_walls).chain(work.blend(*seed).map(|_| *seed)).collect();
    corners.sort_unstable();
    corners.dedup();
    if own.is_empty() && corners.is_empty() {
        return None;
    }
    if let ([wall], []) = (&own[..], &corners[..])
        && work.plane(*wall).is_some()
        && !(context.turning_axis.is_none() && context.is_plate_along(&up))
        && work.is_open_toward(*wall, work.boundary_sample(*wall).normal)
    {
        return None;
    }
    // A chain closes if each wall leads on at both ends, or is round by itself.
    let leads_on = |&wall: &NodeId| {
        let is_next = |side: &&Side| side.neighbour.is_some_and(|node| in_chain.contains(&node));
        work.outer_sides(wall).filter(is_next).count() >= 2
            || work.cylinder(wall).is_some() && work.sweep(&[wall]) > WHOLE_TURN
    };
    let is_closed =
        walls.iter().all(leads_on) && (own.len() > 1 || own.iter().all(|&wall| work.is_floorless(wall, &up)));
    let measured = [if is_closed { &walls[..] } else { &own[..] }, &corners[..]].concat();
    let (mut frame, [length, width, _]) = if is_closed && context.envelope.is_along(&up) {
        footprint_along(context.drawn, &measured, &up, &[context.along_stock(&up).unwrap_or_default()])
    } else {
        context.as_drawn().footprint(&measured, &up)
    };
    let heights = work.extent(measured.iter().copied(), &up);
    frame.origin += up * (heights.high - frame.origin.coords.dot(&up));
    let approaches = work.approaches(own.iter().chain(&corners).copied(), [up, -up]);
    if approaches == [-up] {
        frame = frame.turned_over(heights.length());
    }
    let is_inside = !walls.iter().any(|&wall| work.is_open_toward(wall, work.inner_sample(wall).normal));
    let (kind, profile, evidence) = match (is_closed, is_inside) {
        (true, true) if approaches.len() == 2 => (Kind::ThroughPocket, Profile::Free, Evidence::Inferred),
        (true, false) => (Kind::Contour, Profile::Outer, Evidence::Tested),
        _ => (Kind::Contour, Profile::Plain, Evidence::Guessed),
    };
    let mut contour = Feature::new(kind, frame)
        .with_profile(profile)
        .known_as(evidence)
        .with_size(SizeName::Length, length)
        .with_size(SizeName::Width, (width > work.tolerance).then_some(width))
        .with_size(SizeName::Depth, heights.length())
        .with(Role::Wall, own)
        .reached_from(approaches);
    restoring::add_blends(context, &mut contour, &Vec::from_iter(corners.into_iter().map(|node| (node, Role::Wall))));
    Some(contour)
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::check;

    #[test]
    fn walls_that_follow_each_other_are_one_contour() {
        // Too blunt for two chamfers.
        let pointed = [[0.0, 0.0], [100.0, 0.0], [104.0, 30.0], [100.0, 60.0], [0.0, 60.0]];
        check(&Part::extruded(&Outline::polygon(&pointed), 20.0), &["outline: length 104, width 60, depth 20"]);
    }

    #[test]
    fn an_outline_holds_its_corners_and_its_steps_but_not_a_slot() {
        let corners = [
            [0.0, 0.0, 5.0],
            [40.0, 0.0, 0.0],
            [40.0, 20.0, 0.0],
            [50.0, 20.0, 0.0],
            [50.0, 0.0, 0.0],
            [120.0, 0.0, 5.0],
            [120.0, 30.0, 4.0],
            [90.0, 38.0, 6.0],
            [80.0, 80.0, 5.0],
            [0.0, 80.0, 5.0],
        ];
        check(
            &Part::extruded(&Outline::rounded(&corners), 10.0),
            &[
                "outline: length 120, width 80, depth 10, corner radius 6",
                "rectangular through slot: length 10, width 10, depth 20",
            ],
        );
    }

    #[test]
    fn a_curved_side_is_a_contour() {
        let bowed = Outline::with_arcs(&[[0.0, 0.0, 0.0], [100.0, 0.0, 90.0], [100.0, 60.0, 0.0], [0.0, 60.0, 0.0]]);
        check(&Part::extruded(&bowed, 20.0), &["outline: length 112.426, width 60, depth 20"]);
    }
}
