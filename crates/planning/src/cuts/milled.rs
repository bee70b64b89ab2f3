//! Faces as a milling cutter sees them from each direction.

use std::f64::consts::FRAC_PI_2;

use foldhash::HashSet;
use sidecad_brep::geometry::{Span, Vector, aligned, least};
use sidecad_brep::model::{Convexity, NodeId};
use sidecad_features::Feature;
use sidecad_space::Workpiece;

use super::cut::{Approach, Cut, Geometry, Obstacle};
use crate::access::Access;
use crate::shop::Shape;

/// A face that leans less than this, as a sine, is upright or level.
const LEAN: f64 = 0.01;
/// Faces whose normals all have more than this toward the tool, within 60° of it, are a floor and not walls.
const FLOOR: f64 = 0.5;
/// Radians (15°). A small cutter leaves less than 0.01 mm in a corner that turns less.
const SOFT_CORNER: f64 = 0.26;
/// Square millimetres of flat slope that are not worth another side.
const SMALL_SLOPE: f64 = 300.0;
/// In diameters. A cutter that goes deeper is no better than one that takes a slope with its end.
const STIFF_DEPTH: f64 = 4.0;
/// Radians (105°). A corner that turns more is so narrow that a cutter stops far short of its root.
const NARROW_CORNER: f64 = 1.83;
/// Millimetres.
const SLIGHT_RADIUS: f64 = 0.21;
/// Millimetres. A wall that needs a smaller cutter would slow the whole outline down, and is cut by itself.
const OUTLINE_CUTTER: f64 = 25.0;
/// How many faces of a cut suggest directions of their own. Each direction is tried on all the faces.
const FACES_WITH_OWN_DIRECTIONS: usize = 6;

/// As few cuts as cover the faces.
pub fn cuts(access: Access, feature: &Feature, shape: Shape, mut left: Vec<NodeId>) -> Result<Vec<Cut>, Obstacle> {
    let usual = distinct(access.part.sides().into_iter().chain(feature.approaches.iter().copied()));
    let mut cuts = Vec::new();
    while !left.is_empty() {
        let mut view = best_view(access, shape, &left, &usual);
        if view.nodes.len() < left.len() || view.approaches.iter().all(Approach::has_sharp_corner) {
            let own = own_directions(&access.part.work, &left);
            view =
                best_view(access, shape, &left, &distinct(usual.iter().copied().chain([feature.frame.z]).chain(own)));
        }
        if view.nodes.is_empty() {
            cuts.extend(from_several_sides(access, shape, left, &usual)?);
            break;
        }
        let seen: HashSet<_> = view.nodes.iter().collect();
        left.retain(|node| !seen.contains(node));
        add_cuts(access, shape, view, &mut cuts);
    }
    Ok(cuts)
}

/// One cut around some walls, if a large cutter can make it.
pub fn outline(access: Access, nodes: Vec<NodeId>, direction: Vector) -> Option<Cut> {
    let work = &access.part.work;
    let is_wall = |&node: &NodeId| is_upright(work, node, &direction) && access.part.work.sees_face(node, direction);
    if nodes.is_empty() || !nodes.iter().all(is_wall) {
        return None;
    }
    let approach = approach(access, Shape::Profile, &nodes, direction);
    (!approach.is_drawn_sharp && approach.largest_cutter() >= OUTLINE_CUTTER)
        .then(|| Cut::new(work, Shape::Profile, nodes, vec![approach]))
}

/// Some faces, and the approaches from each of which all of them are seen.
#[derive(Default)]
struct View {
    nodes: Vec<NodeId>,
    approaches: Vec<Approach>,
}

/// The most faces that one direction shows. Approaches with a sharp corner are left out, unless all have one.
fn best_view(access: Access, shape: Shape, nodes: &[NodeId], directions: &[Vector]) -> View {
    let sees_all = |direction: &Vector| nodes.iter().all(|&node| access.part.work.sees_face(node, *direction));
    let mut seen = nodes.to_vec();
    let mut best: Vec<_> = directions.iter().copied().filter(sees_all).collect();
    if best.is_empty() {
        let seen_from = |&direction: &Vector| {
            nodes.iter().copied().filter(|&node| access.part.work.sees_face(node, direction)).collect()
        };
        let views: Vec<Vec<_>> = directions.iter().map(seen_from).collect();
        seen = least(&views, |view| -(view.len() as f64)).cloned().unwrap_or_default();
        best =
            directions.iter().zip(&views).filter(|(_, view)| **view == seen).map(|(&direction, _)| direction).collect();
    }
    if seen.is_empty() {
        return View::default();
    }
    let mut approaches: Vec<_> = best.into_iter().map(|direction| approach(access, shape, &seen, direction)).collect();
    // A flat slope takes a cutter's end a hundred passes, and its side one.
    let slopes = |approach: &Approach| {
        let work = &access.part.work;
        let flat =
            seen.iter().filter(|&&node| work.plane(node).is_some() && is_sloped(work, node, &approach.direction));
        flat.map(|&node| work.area(node)).sum::<f64>()
    };
    let is_stiff = |approach: &&Approach| {
        !approach.is_drawn_sharp && approach.reach.depth <= STIFF_DEPTH * approach.largest_cutter()
    };
    let least_slopes = approaches.iter().filter(is_stiff).map(slopes).fold(f64::INFINITY, f64::min);
    if shape != Shape::Chamfer {
        approaches.retain(|approach| slopes(approach) <= least_slopes + SMALL_SLOPE);
    }
    if !approaches.iter().all(Approach::has_sharp_corner) {
        approaches.retain(|approach| !approach.has_sharp_corner());
    }
    View { nodes: seen, approaches }
}

/// Adds a view as one cut, or as two if it has slopes beside its walls and floors, since another tool finishes those.
fn add_cuts(access: Access, shape: Shape, View { nodes, mut approaches }: View, cuts: &mut Vec<Cut>) {
    let work = &access.part.work;
    let after = if cuts.is_empty() { Vec::new() } else { vec![0] };
    let slopes_from = |approach: &Approach| -> Vec<NodeId> {
        nodes.iter().copied().filter(|&node| is_sloped(work, node, &approach.direction)).collect()
    };
    let is_all_alike = |approach: &Approach| [0, nodes.len()].contains(&slopes_from(approach).len());
    if approaches.iter().any(is_all_alike) {
        approaches.retain(is_all_alike);
        cuts.push(Cut { after, ..Cut::new(work, shape, nodes, approaches) });
        return;
    }
    let Some(best) = least(&approaches, |approach| slopes_from(approach).len() as f64) else { return };
    let (slopes, prismatic): (Vec<_>, Vec<_>) = nodes.iter().partition(|&&node| is_sloped(work, node, &best.direction));
    approaches.retain(|approach| slopes_from(approach) == slopes);
    let cut = |shape, nodes: Vec<NodeId>| {
        let own = approaches.iter().map(|whole| approach(access, shape, &nodes, whole.direction)).collect();
        Cut::new(work, shape, nodes, own)
    };
    let bulk = cuts.len();
    cuts.push(Cut { after, ..cut(shape, prismatic) });
    cuts.push(Cut { after: vec![bulk], ..cut(Shape::Surface, slopes) });
}

/// Faces that no one direction shows whole, such as a lying cylinder's. Each direction takes what it sees of them,
/// which counts as half of their area.
fn from_several_sides(
    access: Access,
    shape: Shape,
    nodes: Vec<NodeId>,
    directions: &[Vector],
) -> Result<Vec<Cut>, Obstacle> {
    let mut shares = vec![Vec::new(); directions.len()];
    let mut hidden = Vec::new();
    for node in nodes {
        let mut left = access.part.work.probes(node).to_vec();
        while !left.is_empty() {
            let seen = |&side: &usize| {
                left.iter().filter(|sample| access.part.work.sees_probe(sample, directions[side])).count()
            };
            let best = least(0..directions.len(), |side| -(seen(side) as f64));
            let Some(best) = best.filter(|side| seen(side) > 0) else {
                hidden.push(node);
                break;
            };
            left.retain(|sample| !access.part.work.sees_probe(sample, directions[best]));
            shares[best].push(node);
        }
    }
    if !hidden.is_empty() {
        return Err(Obstacle::Unreachable(hidden));
    }
    let half = |(nodes, &direction): (Vec<NodeId>, &Vector)| {
        let approach = Approach { is_through: false, ..approach(access, shape, &nodes, direction) };
        let cut = Cut::new(&access.part.work, shape, nodes, vec![approach]);
        Cut { area: cut.area / 2.0, ..cut }
    };
    Ok(shares.into_iter().zip(directions).filter(|(nodes, _)| !nodes.is_empty()).map(half).collect())
}

/// Along the first faces' axes, and straight at them.
fn own_directions(work: &Workpiece, nodes: &[NodeId]) -> Vec<Vector> {
    let mut directions = Vec::new();
    for &node in nodes.iter().take(FACES_WITH_OWN_DIRECTIONS) {
        if let Some(axis) = work.surface(node).axis() {
            directions.extend([axis.direction, -axis.direction]);
        }
        directions.push(work.inner_sample(node).normal);
    }
    directions
}

/// Each direction once, in their order.
fn distinct(directions: impl IntoIterator<Item = Vector>) -> Vec<Vector> {
    let mut kept = Vec::<Vector>::new();
    for direction in directions {
        if !kept.iter().any(|known| aligned(known, &direction)) {
            kept.push(direction);
        }
    }
    kept
}

fn is_upright(work: &Workpiece, node: NodeId, direction: &Vector) -> bool {
    work.normal_span(node, direction).high < LEAN && work.inner_sample(node).normal.dot(direction) < LEAN
}

pub(super) fn is_level(work: &Workpiece, node: NodeId, direction: &Vector) -> bool {
    work.plane(node).is_some_and(|plane| plane.direction.cross(direction).norm() < LEAN)
}

pub fn is_sloped(work: &Workpiece, node: NodeId, direction: &Vector) -> bool {
    !is_level(work, node, direction) && !is_upright(work, node, direction) && !is_slight_blend(work, node)
}

/// Whether it is an inside radius so small that it stands for a sharp corner, or for the worn one of any cutter.
fn is_slight_blend(work: &Workpiece, node: NodeId) -> bool {
    work.curvature(node) <= -1.0 / SLIGHT_RADIUS && work.links(node).iter().any(|link| link.is_smooth())
}

/// What it takes to cut faces that are seen from a direction.
fn approach(access: Access, shape: Shape, nodes: &[NodeId], direction: Vector) -> Approach {
    let work = &access.part.work;
    let corners = InsideCorners::of(access, nodes, &direction);
    let lean = nodes.iter().fold(Span::EMPTY, |lean, &node| lean.join(work.normal_span(node, &direction)));
    let has_slopes = nodes.iter().any(|&node| is_sloped(work, node, &direction));
    let is_floor = lean.low > FLOOR;
    let geometry = if has_slopes && shape == Shape::Chamfer && lean.length() < LEAN {
        Geometry::Bevel { included_angle: 2.0 * lean.middle().min(1.0).asin().to_degrees() }
    } else if has_slopes {
        Geometry::Sculpted { has_sharp_foot: corners.has_sharp_foot }
    } else if is_floor && corners.rising_faces.is_empty() {
        Geometry::OpenFloor
    } else {
        Geometry::Prismatic
    };

    let is_edge_break =
        matches!(shape, Shape::Chamfer | Shape::Surface) && !nodes.iter().any(|&node| work.is_hollow(node));
    // An edge break that runs into a wall ends in the cutter's own run-out.
    let is_drawn_sharp = !corners.sharp.is_empty() && !is_edge_break && shape != Shape::Chamfer;

    // A floor has no walls of its own, and is hemmed in by those that rise from it.
    let around: &[NodeId] = if is_floor { &corners.rising_faces } else { &[] };
    let room = access.room(nodes.iter().chain(around).copied().filter(|&node| !is_level(work, node, &direction)));

    let span = work.extent(nodes.iter().copied(), &direction);
    let depth = if is_edge_break && has_slopes { 0.0 } else { span.length() };
    let reach = access.reach_along(nodes, direction, depth);

    let allowed =
        if is_drawn_sharp { super::corners::cutter_for(access, &corners, depth, room) } else { f64::INFINITY };
    let is_followed =
        |&&node: &&NodeId| !is_slight_blend(work, node) && corners.sharp.iter().all(|it| it.faces != [node; 2]);
    let concave =
        nodes.iter().filter(is_followed).map(|&node| work.curvature(node)).filter(|&curvature| curvature < 0.0);
    let corner_diameter = concave.map(|curvature| -2.0 / curvature).fold(allowed, f64::min);

    let is_through = lean.high < LEAN && nodes.iter().all(|&node| access.part.work.sees_face(node, -direction));
    Approach { room, corner_diameter, is_drawn_sharp, is_through, ..Approach::new(direction, geometry, reach) }
}

/// Where some faces meet others in inside corners.
#[derive(Default)]
pub(super) struct InsideCorners {
    /// The faces that rise from them, sharply or through a fillet.
    rising_faces: Vec<NodeId>,
    /// Whether one is a level edge, which the end of a flat cutter leaves.
    has_sharp_foot: bool,
    /// Those that no cutter leaves.
    pub sharp: Vec<SharpCorner>,
    /// Whether one of those is narrower than 75°.
    pub has_narrow_corner: bool,
}

pub(super) struct SharpCorner {
    pub length: f64,
    /// The two that meet in it, or twice the one of a radius that is too tight for its depth.
    pub faces: [NodeId; 2],
    /// Whether that radius is large enough to be meant.
    pub has_radius: bool,
}

impl InsideCorners {
    pub fn of(access: Access, nodes: &[NodeId], direction: &Vector) -> Self {
        let (work, mut corners, mut seen) = (&access.part.work, Self::default(), HashSet::default());
        for &node in nodes {
            if work.curvature(node) < 0.0
                && is_upright(work, node, direction)
                && work.links(node).iter().any(|it| it.is_smooth())
            {
                let (length, has_radius) = (work.extent([node], direction).length(), !is_slight_blend(work, node));
                if !has_radius || !access.has_end_mill(-2.0 / work.curvature(node), length) {
                    corners.sharp.push(SharpCorner { length, faces: [node; 2], has_radius });
                }
            }
            for side in work.body.graph.nodes[node].sides() {
                let Some(other) = side.neighbour else { continue };
                if side.convexity == Convexity::Concave || side.convexity == Convexity::Smooth && work.is_hollow(other)
                {
                    corners.rising_faces.push(other);
                }
                let turn = work.body.graph.turns[side.coedge.edge];
                if turn > -SOFT_CORNER {
                    continue;
                }
                let (point, tangent) = work.body.edges[side.coedge.edge].curve.eval(0.5);
                let runs_level = tangent.dot(direction).abs() <= LEAN * tangent.norm();
                let is_wall_or_floor = |node: NodeId| {
                    let lean = work.sample(node, point).normal.dot(direction).abs();
                    !(LEAN..=1.0 - LEAN * LEAN).contains(&lean)
                };
                // No cylinder gets to the root of a corner that is narrower than a right angle.
                let is_acute = turn < -(FRAC_PI_2 + 2.0 * LEAN);
                if runs_level && !is_acute && (is_wall_or_floor(node) || is_wall_or_floor(other)) {
                    corners.has_sharp_foot = true;
                } else if seen.insert(side.coedge.edge) {
                    let length = work.body.edges[side.coedge.edge].curve.length();
                    corners.sharp.push(SharpCorner { length, faces: [node, other], has_radius: false });
                    corners.has_narrow_corner |= turn < -NARROW_CORNER;
                }
            }
        }
        corners.rising_faces.sort_unstable();
        corners.rising_faces.dedup();
        corners
    }
}
