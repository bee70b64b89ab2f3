//! A comparison as a designer would put it in a change order: the overall change, and a line for each edit.
//!
//! Every face that did not stay is given to one edit, the surest kinds of edit first, and every region of material to
//! the edits whose faces border it. So nothing that changed is without a line, and no line is without a change.

mod circles;
mod condense;
mod edit;
mod features;
mod groups;
mod holes;
mod lettering;
mod line;
mod lump;
mod material;
mod moves;
mod naming;
mod nouns;
mod overall;
mod passengers;
mod patches;
mod phrases;
mod places;
mod scene;
mod sizes;
mod successors;
#[cfg(test)]
mod tests;

use edit::{Edit, Ledger};
pub use line::{Line, LineFaces};
pub use material::{Material, MaterialRegion};
pub use overall::Overall;
use scene::Scene;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_base::units::Units;
use sizes::End;
use successors::Successors;

use crate::change::Status;
use crate::comparison::{Alignment, Comparison};
use crate::registration::Overlap;
use crate::settings::Tolerances;
use crate::subject::{SIDES, Subject, TARGET, is_loose};
use crate::wording;

pub struct Account {
    /// None where no shape changed.
    pub overall: Option<Overall>,
    /// None where it is not known: the two are not comparable, or a body that changed is not sound.
    pub material: Option<Material>,
    pub lines: Vec<Line>,
    /// What a reader must know before trusting the lines.
    pub cautions: Vec<String>,
}

impl Account {
    /// The whole of it but the details, a line to each entry. Nothing where nothing changed.
    pub fn summary(&self) -> Vec<String> {
        let overall = self.overall.iter().map(|overall| overall.text.clone());
        overall.chain(self.cautions.iter().cloned()).chain(self.lines.iter().map(Line::sentence)).collect()
    }
}

/// `densities` are in g/cm³, where the materials are known.
pub fn account(
    subjects: [&Subject; 2],
    comparison: &Comparison,
    densities: Option<[f64; 2]>,
    tolerances: Tolerances,
    units: Units,
    cancel: &Cancel,
) -> Result<Account, Cancelled> {
    let registration = &comparison.registration;
    let mut account = Account { overall: None, material: None, lines: Vec::new(), cautions: Vec::new() };
    if !registration.comparable {
        account.cautions.push("Not comparable: the two have too little in common".into());
        return Ok(account);
    }
    if registration.mirrored() {
        account.lines.push(Line::plain(Status::Differed, "The target is a mirror image of the reference".into()));
    }
    // Beside one solid, the other bodies are mere construction surfaces, and come last.
    let names_parts = comparison.is_of_assemblies() && subjects.iter().any(|it| it.lone_solid().is_none());
    let mut of_parts = line::of_parts(subjects, comparison, units);
    if names_parts {
        account.lines.append(&mut of_parts);
    }
    let mut material = Material::of_parts(subjects, comparison);
    for alignment @ Alignment { pose, matches, .. } in &comparison.alignments {
        let bodies = SIDES.map(|side| subjects[side].body(alignment.bodies[side]));
        let found = material::measure(&bodies, pose, matches, tolerances.length, cancel)?;
        let is_of_these = |change: &&crate::Change| {
            SIDES
                .into_iter()
                .all(|side| change.ends[side].as_ref().is_none_or(|end| end.body == alignment.bodies[side]))
        };
        let changes = Vec::from_iter(comparison.changes.iter().filter(is_of_these));
        let is_labelled = changes.iter().any(|change| change.status != Status::Common);
        let is_surface = |side: usize| is_loose(&subjects[side].model, alignment.bodies[side]);
        if found.is_none() && bodies.iter().all(|body| body.brep.is_closed()) {
            material = None;
            account
                .cautions
                .push("The material could not be measured, since a body's faces do not enclose it soundly".into());
        } else if found.is_none()
            && is_labelled
            && !(comparison.is_of_assemblies() && SIDES.into_iter().all(is_surface))
        {
            material = None;
        }
        if !is_labelled && found.as_ref().is_none_or(|found| found.regions.is_empty()) {
            continue;
        }
        let regions = found.as_ref().map(|found| &found.regions[..]);
        let scene = Scene::new(&bodies, (*pose, matches), changes, regions, tolerances, units);
        let (edits, is_redesign) = edits(&scene, registration.overlap, cancel)?;
        account.cautions.extend(registration.overlap.map(|overlap| wording::doubt(overlap, is_redesign)));
        let part = names_parts.then(|| {
            let name = wording::part_name(subjects[TARGET], alignment.bodies[TARGET]);
            if alignment.instances > 1 { format!("each of {} × {name}", alignment.instances) } else { name }
        });
        let first_region = material.as_ref().map_or(0, |it| it.regions.len());
        account.lines.extend(line::of_edits(&scene, edits, first_region, part.as_deref()));
        if let (Some(material), Some(found)) = (&mut material, &found) {
            material.add(&scene, found, alignment.instances);
        }
    }
    account.lines.append(&mut of_parts);
    account.cautions.dedup();
    if material.is_none() {
        for line in &mut account.lines {
            line.regions.clear();
        }
    }
    if !account.lines.is_empty() || densities.is_some_and(|[old, new]| old != new) {
        account.overall = Overall::of(subjects, comparison, densities, tolerances, units);
    }
    account.lines.extend(line::of_requirements(subjects, comparison, names_parts, units));
    Ok(Account { material, ..account })
}

/// The edits, and whether they are those of a redesign. Its faces are alike only by chance, and so none is
/// said to have moved.
fn edits(scene: &Scene, overlap: Option<Overlap>, cancel: &Cancel) -> Result<(Vec<Edit>, bool), Cancelled> {
    /// Where a greater share of the changed faces have successors, it is the same design in other sizes.
    const RESIZED: f64 = 0.7;
    let mut ledger = Ledger::default();
    let ends = End::all(scene);
    let mut successors = Successors::find(scene, &Vec::from_iter(ends.iter().map(End::motion)), cancel)?;
    let is_redesign =
        overlap.is_some() && ((2 * successors.all.len()) as f64) < RESIZED * scene.changed_faces().count() as f64;
    if is_redesign {
        successors = Successors::default();
    }
    lettering::find(scene, &mut ledger);
    patches::refitted(scene, &mut ledger);
    if !is_redesign {
        let thickening = sizes::thickness(scene, &successors, &mut ledger);
        features::resized(scene, &successors, thickening, &mut ledger);
        passengers::take_on(scene, &mut ledger);
        cancel.check()?;
        sizes::stretches(scene, &ends, &successors, &mut ledger);
        features::moved(scene, &mut ledger);
        circles::find(scene, &mut ledger);
    }
    holes::find(scene, &mut ledger);
    cancel.check()?;
    passengers::take_on(scene, &mut ledger);
    moves::find(scene, &successors, &mut ledger);
    passengers::take_on(scene, &mut ledger);
    passengers::name_all(scene, &successors, &mut ledger);
    patches::find(scene, &mut ledger, cancel)?;
    let mut edits = condense::condense(scene, ledger);
    if let Some(regions) = scene.regions {
        edits.retain(|edit| !scene.regions_of(&edit.faces).is_empty());
        for index in 0..regions.len() {
            if scene.changed_borders(index).next().is_none() {
                edits.push(Edit { region: Some(index), ..naming::by_material(scene, Vec::new(), &[index]) });
            }
        }
    }
    Ok((edits, is_redesign))
}
