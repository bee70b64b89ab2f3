//! Pockets, slots and steps, after Ding 2022.
//!
//! 1. `decompose` divides the free faces into *groups*, each of which one tool cuts from one side.
//! 2. `interpret` looks at a group along each likely direction. The walls then bound a *section* of the stock, and
//!    `naming` matches the order of walls and open sides around it, its *signature*, against the `templates`.
//! 3. `restore` merges the groups of a feature that others have cut apart.
//! 4. `describe` measures each cavity in its simplest interpretation. The others become its alternatives.

mod candidates;
mod cavity;
mod channels;
mod decompose;
mod describe;
mod free_outlines;
mod interpret;
mod interpretation;
mod merge;
mod naming;
mod notches;
mod outline;
mod rays;
mod remnants;
mod restore;
mod section;
mod signature;
mod t_slots;
mod templates;
mod wall;

use cavity::Cavity;
use describe::describe;
use sidecad_base::cancel::Cancelled;

use super::context::Context;
use super::cutouts;
use crate::findings::Findings;
use crate::{Evidence, Feature};

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    cutouts::drawn_whole(context, findings)?;
    let groups = decompose::decompose(context, findings)?;
    let mut cavities = restore::restore(context, groups, findings)?;
    cavities
        .retain(|cavity| cavity.interpretations.first().is_some_and(|best| !remnants::is_guess(context.work, best)));
    // An opening that has no floor and fits no whole template may be a cutout, so that rule is tried before it.
    let (certain, doubtful): (Vec<_>, Vec<_>) = cavities.iter().partition(|cavity| is_certain(cavity));
    for cavity in certain {
        add(context, cavity, findings);
    }
    cutouts::find(context, findings)?;
    for cavity in doubtful {
        if cavity.group.nodes.iter().all(|&node| findings.is_free(node)) {
            add(context, cavity, findings);
        }
    }
    Ok(())
}

fn is_certain(cavity: &Cavity) -> bool {
    let best = &cavity.interpretations[0];
    best.has_floor() || (best.name.is_some() && (best.is_closed() || best.is_notch()))
}

fn add(context: &Context, cavity: &Cavity, findings: &mut Findings) {
    let Some((best, others)) = cavity.interpretations.split_first() else { return };
    let Some(mut feature) = describe(context, &cavity.group, best) else { return };
    if let Some(neck) = t_slots::neck(context.work, best, findings) {
        feature = t_slots::with_neck(context.work, feature, &neck);
    }
    for other in others.iter().filter(|other| other.name.is_some() && other.name != best.name) {
        let Some(alternative) = describe(context, &cavity.group, other) else { continue };
        let is_same = |known: &Feature| known.kind == alternative.kind && known.profile == alternative.profile;
        if !alternative.approaches.is_empty() && !feature.alternatives.iter().any(is_same) {
            feature.alternatives.push(alternative);
        }
    }
    if feature.evidence == Evidence::Tested && !feature.alternatives.is_empty() {
        feature.evidence = Evidence::Inferred;
    }
    findings.add(feature);
}
