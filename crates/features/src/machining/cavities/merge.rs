//! Whether two cavities are pieces of one: they must face each other across empty space, and together fit a template.

use sidecad_space::Workpiece;

use super::candidates::FaceGroup;
use super::cavity::Cavity;
use super::interpretation::Interpretation;
use crate::machining::context::Context;
use crate::{Kind, Profile};

/// A quick test, which most pairs fail.
pub fn may_merge(work: &Workpiece, a: &Cavity, b: &Cavity) -> bool {
    /// The floor and two walls of a two-sided step. Its halves turn their backs on each other, unlike all other pieces.
    const STEP_SURFACES: usize = 3;
    let surfaces = a.surface_count() + b.surface_count();
    // The halves share a surface, but not all three.
    let may_be_halves_of_step = || {
        (STEP_SURFACES + 1..2 * STEP_SURFACES).contains(&surfaces) && surfaces - a.shared_surfaces(b) == STEP_SURFACES
    };
    a.faces(work, b) || may_be_halves_of_step()
}

/// The two as one cavity, if they can be.
pub fn merged(context: &Context, a: &Cavity, b: &Cavity) -> Option<Cavity> {
    if !are_in_sight(context.work, a, b) {
        return None;
    }
    let larger = if a.surface_count() >= b.surface_count() { a } else { b };
    let only_in_b = b.group.nodes.iter().filter(|node| !a.group.nodes.contains(node));
    let group = FaceGroup { nodes: a.group.nodes.iter().chain(only_in_b).copied().collect(), up: larger.group.up };
    let union = Cavity::new(context, group);
    // More pieces of the surfaces that the larger has already do not change its shape, and need no template.
    let is_same_shape = union.surface_count() == larger.surface_count();
    let is_one = is_same_shape || union.interpretations.first().is_some_and(|best| is_convincing(context, a, b, best));
    is_one.then_some(union)
}

/// How strongly the evidence speaks for a merge. Where a piece has several partners, the strongest is taken first.
pub fn merit(context: &Context, a: &Cavity, b: &Cavity, union: &Cavity) -> f64 {
    /// For each surface that both lie on. That is seldom chance, so it outweighs all the rest.
    const SHARED_SURFACE: f64 = 4.0;
    /// A piece's cost counts up to this, so that scraps with no name do not go before the halves of a template.
    const DEAREST_PIECE: f64 = 1.6;
    /// For the distance between them, in diagonals of the stock, so that the nearer of two partners wins.
    const DISTANCE: f64 = 0.5;
    /// For each surface of the union, so that the fuller of two shapes wins.
    const SURFACE: f64 = 0.1;
    let distance = (a.centre() - b.centre()).norm() / context.envelope.size.norm();
    SHARED_SURFACE * a.shared_surfaces(b) as f64 + a.cost().min(DEAREST_PIECE) + b.cost().min(DEAREST_PIECE)
        - union.cost()
        - DISTANCE * distance
        + SURFACE * union.surface_count() as f64
}

/// Whether there is only air between their faces on one surface; or, if they face each other and have no such faces,
/// between any of their faces.
fn are_in_sight(work: &Workpiece, a: &Cavity, b: &Cavity) -> bool {
    /// Each takes a ray. This many cover every surface of the largest template.
    const MOST_PAIRS: usize = 8;
    let tests_any_pair = a.shared_surfaces(b) == 0 && a.faces(work, b);
    let pairs = a.group.nodes.iter().flat_map(|&first| b.group.nodes.iter().map(move |&second| (first, second)));
    pairs
        .filter(|&(first, second)| tests_any_pair || work.surface_class(first) == work.surface_class(second))
        .take(MOST_PAIRS)
        .all(|(first, second)| work.are_in_sight(first, second))
}

/// Whether the shape that the two make together is a template's, and not by chance.
fn is_convincing(context: &Context, a: &Cavity, b: &Cavity, union: &Interpretation) -> bool {
    /// Any two planes that lean together are the flanks of some V, so this share of it must be left.
    const LEAST_OF_VEE: f64 = 0.5;
    /// The share of the shorter piece's height over which the other must stand beside it, as walls from one cut do.
    const LEAST_OVERLAP: f64 = 0.3;
    let work = context.work;
    let Some((kind, profile)) = union.name else { return false };
    // Pieces with a wall in common are neighbours, unless together they close.
    if !union.is_closed() && a.group.nodes.iter().any(|node| b.group.nodes.contains(node)) {
        return false;
    }
    if a.shared_surfaces(b) > 0 {
        return true;
    }
    let is_scrap_of_vee =
        (kind, profile) == (&Kind::ThroughSlot, Profile::Triangular) && union.standing_share() < LEAST_OF_VEE;
    let [first, second] = [a, b].map(|cavity| work.extent(cavity.group.nodes.iter().copied(), &union.up()));
    let are_side_by_side = first.overlap(second) > LEAST_OVERLAP * first.length().min(second.length()) - work.tolerance;
    // A shape that is both skewed and incomplete, or as simple as a step, can be found between unrelated faces.
    let is_distinctive =
        (context.envelope.is_along(&union.up()) || union.missing_walls == 0) && *kind != Kind::ThroughStep;
    are_side_by_side && is_distinctive && !is_scrap_of_vee
}
