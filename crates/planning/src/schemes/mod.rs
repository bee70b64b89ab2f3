//! Chooses each cut's scheme. Capability is a hard limit, and the fuzzy score ranks the schemes that pass. The best of
//! those for which the shop has the tools and the machines is taken.

mod fuzzy;
mod objection;
#[cfg(test)]
mod tests;

use objection::{Incapable, NoScheme, Objection, Rejection};
use sidecad_brep::geometry::least;
use sidecad_features::{FeatureId, Kind};

use crate::candidates::{Shortlist, Trial};
use crate::cuts::{Cut, CutRequirement};
use crate::job::Job;
use crate::plan::Score;
use crate::shop::{Memberships, Scheme, Shape};

/// How a cut is made.
pub struct Method<'a> {
    pub scheme: &'a Scheme,
    pub requirement: CutRequirement,
    /// Of all the schemes that were weighed, the best first.
    pub scores: Vec<Score>,
    /// One for each of the scheme's steps.
    pub shortlists: Vec<Shortlist>,
}

/// A scheme that is for the cut, and how it fares.
struct Contender<'a> {
    scheme: &'a Scheme,
    score: f64,
    rank: Rank,
    objection: Option<Objection>,
}

/// The least is tried first, and each field outweighs those after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    departs_from_approved: bool,
    is_last_resort: bool,
    is_not_for_kind: bool,
    /// Negated, and in millionths so that noise does not part equal scores. Last resorts keep the shop's order.
    score: i64,
}

/// The method for one of a feature's cuts. A scheme that names the feature's kind is only for its main cut.
pub fn choose<'a>(job: &Job<'a>, feature: FeatureId, cut: &Cut, is_main: bool) -> Result<Method<'a>, NoScheme> {
    let requirement = CutRequirement::of(&job.part, &job.shop.defaults, cut);
    let kind = &job.part.feature(feature).kind;
    let mut contenders = contenders(job, cut, is_main.then_some(kind), &requirement);
    contenders.sort_by_key(|contender| contender.rank);
    let mut best = None;
    for equals in contenders.chunk_by_mut(|a, b| a.rank == b.rank && !a.scheme.last_resort) {
        let mut feasible = Vec::new();
        for contender in equals.iter_mut().filter(|contender| contender.objection.is_none()) {
            let trial = Trial { job, feature, cut, requirement: &requirement, scheme: contender.scheme };
            match trial.shortlists() {
                Ok(shortlists) => feasible.push((contender.scheme, shortlists)),
                Err(cause) => contender.objection = Some(Objection::Infeasible(cause)),
            }
        }
        best = least(feasible, |(_, shortlists)| shortlists.iter().map(|shortlist| shortlist.least_cost(job)).sum());
        if best.is_some() {
            break;
        }
    }
    let Some((scheme, shortlists)) = best else {
        return Err(why_none(job, &contenders, requirement, kind, cut.shape));
    };
    Ok(Method { scheme, requirement, scores: contenders.iter().map(Contender::as_score).collect(), shortlists })
}

/// The schemes for a cut's shape, and for the kind of feature of which it is the main cut, in the shop's order.
fn contenders<'a>(job: &Job<'a>, cut: &Cut, kind: Option<&Kind>, requirement: &CutRequirement) -> Vec<Contender<'a>> {
    let shape = cut.shape.name();
    // Where a kind and a shape share a name, as `chamfer` does, a scheme means the shape.
    let is_for_kind =
        |scheme: &Scheme| kind.map(Kind::name_in_plans).is_some_and(|kind| kind != shape && scheme.is_for(kind));
    // Nobody but the shop knows what its own kinds need, so their shape alone does not get them planned.
    let is_for_shape = |scheme: &Scheme| scheme.is_for(shape) && !kind.is_some_and(Kind::is_custom);
    let schemes = job.shop.schemes.iter().filter(|scheme| is_for_kind(scheme) || is_for_shape(scheme));
    // Corners have been roughed by the cut before them.
    let schemes = schemes.filter(|scheme| !cut.is_corners || scheme.steps.len() == 1);
    let judged: Vec<_> = schemes.map(|scheme| (scheme, incapability(job, scheme, requirement))).collect();

    // The memberships are zero beyond a scheme's range. So that asking for less never picks a finer scheme, a
    // requirement counts as no coarser than the coarsest scheme that can hold it.
    let capable = || judged.iter().filter(|(scheme, cause)| !scheme.last_resort && cause.is_none());
    let grades = capable().map(|(scheme, _)| scheme.grades[1].min(requirement.grade));
    let roughnesses = capable().map(|(scheme, _)| scheme.roughness[1].min(requirement.roughness));
    let grade = grades.max().unwrap_or(requirement.grade);
    let roughness = roughnesses.reduce(f64::max).unwrap_or(requirement.roughness);

    let precedents = job.precedents(cut.nodes[0]);
    let contender = |(scheme, incapable): (&'a Scheme, Option<Incapable>)| {
        let score = job.shop.weights.score(Memberships {
            material: f64::from(job.material.is_among(&scheme.groups)),
            kind: 1.0,
            accuracy: fuzzy::accuracy_membership(grade, scheme.grades),
            roughness: fuzzy::roughness_membership(roughness, scheme.roughness),
        });
        let rank = Rank {
            departs_from_approved: precedents.iter().all(|precedent| precedent.scheme != scheme.name),
            is_last_resort: scheme.last_resort,
            is_not_for_kind: !is_for_kind(scheme),
            score: if scheme.last_resort { 0 } else { (score * -1e6).round() as i64 },
        };
        Contender { scheme, score, rank, objection: incapable.map(Objection::Incapable) }
    };
    judged.into_iter().map(contender).collect()
}

fn incapability(job: &Job, scheme: &Scheme, requirement: &CutRequirement) -> Option<Incapable> {
    if !job.material.is_among(&scheme.groups) {
        return Some(Incapable::Material { name: job.material.name.clone() });
    }
    if requirement.grade < scheme.grades[0] {
        return Some(Incapable::Grade { best: scheme.grades[0] });
    }
    if requirement.roughness < scheme.roughness[0] {
        return Some(Incapable::Roughness { best: scheme.roughness[0] });
    }
    if requirement.has_zone_below(scheme.zone) {
        return Some(Incapable::Zone { best: scheme.zone });
    }
    let treatment = job.treatment?;
    let is_spoilt = requirement.grade < treatment.holds_grade || requirement.has_zone_below(treatment.holds_zone);
    let ends_before = scheme.steps.iter().all(|step| step.stage <= treatment.after_stage);
    (is_spoilt && ends_before).then(|| Incapable::Distortion { treatment: treatment.name.clone() })
}

/// Every one of the contenders has an objection by now, and they are in the order of their ranks.
fn why_none(job: &Job, contenders: &[Contender], requirement: CutRequirement, kind: &Kind, shape: Shape) -> NoScheme {
    let is_capable = |contender: &&Contender| matches!(contender.objection, Some(Objection::Infeasible(_)));
    let mut capable = contenders.iter().filter(is_capable).filter_map(Contender::as_rejection);
    if let Some(best) = capable.next() {
        let last = capable.next_back().filter(|last| last.objection.to_string() != best.objection.to_string());
        return NoScheme::Infeasible([best].into_iter().chain(last).collect());
    }
    let for_material = contenders.iter().filter(|contender| job.material.is_among(&contender.scheme.groups));
    let finest = for_material.min_by_key(|contender| contender.scheme.grades[0]).or(contenders.first());
    match finest.and_then(Contender::as_rejection) {
        Some(finest) => NoScheme::Incapable { requirement, finest: Box::new(finest) },
        None => NoScheme::Unlisted { shape_or_kind: if kind.is_custom() { kind.name() } else { shape.name() }.into() },
    }
}

impl Contender<'_> {
    fn as_score(&self) -> Score {
        let objection = self.objection.as_ref().map(Objection::to_string);
        Score { scheme: self.scheme.name.clone(), score: self.score, objection }
    }

    fn as_rejection(&self) -> Option<Rejection> {
        Some(Rejection { scheme: self.scheme.name.clone(), objection: self.objection.clone()? })
    }
}
