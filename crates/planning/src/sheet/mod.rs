//! Sheet metal's own routing: cut the blank, press its forms, and bend it in an order that a brake can make.

mod allowances;
mod bending;
mod leftovers;
mod operations;
mod press_brake;
mod rolling;

use foldhash::HashSet;
pub use press_brake::is_unchecked;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Frame, Vector};
use sidecad_features::flat::{self, Contour, FlatPattern};
use sidecad_features::{Cutting, Feature, FeatureId, SizeName};

use crate::job::Job;
use crate::machining::FacesToCut;
use crate::part::{FinishedPart, Handling, OnSheet};
use crate::plan::{Blank, Operation, Order, Remarks, Setup, Spot, StockForm, WarningKind};
use crate::processes::Profile;
use crate::shop::{Machine, MachineKind};
use crate::stock::Finish;
use crate::wording::{count_prefix, feature_name, possible_thread_message};
use crate::work_centres;

pub struct Formed {
    pub blank: Blank,
    pub setups: Vec<Setup>,
    /// What is machined afterward.
    pub machined: Vec<FacesToCut>,
    /// What should be, and has no operation.
    pub leftovers: Vec<Spot>,
}

/// Whether a sheet is only cut, and neither bent nor pressed.
pub fn is_flat(part: &FinishedPart) -> bool {
    use Cutting::{Bent, Joggled, Lanced, Pressed};
    let recognition = part.recognition;
    recognition.made_from.iter().all(|reading| reading.form == StockForm::Sheet)
        && !recognition.features.iter().any(|it| matches!(it.kind.cutting(), Bent | Joggled | Pressed | Lanced))
}

/// The flat pattern, which becomes the job's envelope, or else why there is none.
pub fn develop(job: &mut Job, remarks: &mut Remarks) -> Result<Result<FlatPattern, String>, Cancelled> {
    let allowances = allowances::choose(job, remarks);
    let flat = match flat::unfold(job.part.work.body, job.part.recognition, &allowances, job.part.work.cancel)? {
        Ok(flat) if flat.overlaps.is_empty() => flat,
        Ok(_) => return Ok(Err("its flat pattern overlaps itself".into())),
        Err(cause) => return Ok(Err(cause.to_string())),
    };
    job.bends = allowances::used(&allowances, &flat, remarks);
    job.envelope = flat.size.push(flat.thickness);
    Ok(Ok(flat))
}

/// `cutter` cuts the blank, or says why nothing does. Afterward the job's envelope is the folded part.
pub fn form(
    job: &mut Job,
    flat: &FlatPattern,
    order: &Order,
    cutter: Result<&Machine, &str>,
    remarks: &mut Remarks,
) -> Result<Formed, Cancelled> {
    let blank = order.piece(job.envelope, job.envelope.product());
    job.report_unexplained(&job.part.recognition.unexplained, remarks);
    let (cut, machined) = sort_features(job, flat, cutter.ok(), remarks);
    let (grinding, leftovers) = leftovers::finish(job, flat, &machined, remarks);
    warn_of_possible_threads(job, &cut, remarks);
    let mut setups = Vec::new();
    match cutter {
        Ok(cutter) => setups.push(profile(job, flat, &cut, &machined).on(job, cutter)),
        Err(cause) => remarks.unmade.extend(cut.iter().map(|&id| job.unmade(id, cause))),
    }
    setups.extend(grinding);
    setups.extend(pressing(job, &flat.undeveloped, remarks));
    match rolling::rolling(job, flat) {
        Some(rolling) => setups.push(rolling),
        None => setups.extend(press_brake::bending(job, flat, remarks)?),
    }
    let Frame { x, y, z, .. } = job.part.frame;
    job.envelope = Vector::from([x, y, z].map(|axis| job.part.length(&axis)));
    Ok(Formed { blank, setups, machined, leftovers })
}

/// Reports every face of a part that has no flat pattern.
pub fn nothing_formed(job: &Job, order: &Order, cause: &str, remarks: &mut Remarks) -> Formed {
    let cause = format!("the part cannot be cut from one sheet: {cause}");
    let recognition = job.part.recognition;
    remarks.unmade.extend(recognition.features.ids().map(|id| job.unmade(id, &cause)));
    job.report_unexplained(&recognition.unexplained, remarks);
    Formed { blank: order.piece(Vector::zeros(), 0.0), setups: Vec::new(), machined: Vec::new(), leftovers: Vec::new() }
}

/// The features that are cut with the blank, and those that are machined. The rest are pressed or bent.
fn sort_features(
    job: &Job,
    flat: &FlatPattern,
    cutter: Option<&Machine>,
    remarks: &mut Remarks,
) -> (Vec<FeatureId>, Vec<FacesToCut>) {
    let finish = cutter.map_or(Finish::of_sheet(job.shop), |cutter| Finish::as_cut(job.shop, cutter));
    let narrowest = cutter.map_or(0.0, |cutter| cutter.narrowest * flat.thickness);
    if !finish.suits_part(&job.part) {
        remarks.cannot("what is asked of the whole part is finer than cutting and bending hold".into());
    }
    let (mut cut, mut machined) = (Vec::new(), Vec::new());
    for (id, feature) in job.part.recognition.features.entries() {
        if is_machined(job, feature, narrowest, finish) {
            machined.push(FacesToCut { feature: id, nodes: feature.nodes().collect() });
            continue;
        }
        if !finish.suits_faces(&job.part, feature.nodes()) {
            remarks.unmade.push(job.unmade(id, "what is asked of it is finer than cutting and bending hold"));
        }
        if !flat.undeveloped.contains(&id) && !flat.bends.iter().any(|bend| bend.feature == Some(id)) {
            cut.push(id);
        }
    }
    (cut, machined)
}

/// No hole has a thread's minor diameter by chance.
fn warn_of_possible_threads(job: &Job, cut: &[FeatureId], remarks: &mut Remarks) {
    for feature in cut.iter().map(|&id| job.part.feature(id)) {
        if Handling::of(feature).on_sheet == OnSheet::Pierced
            && let Some(diameter) = feature.size(SizeName::Diameter)
            && let Some(thread) = job.shop.tap_drills.with_minor_diameter(diameter)
        {
            let message = possible_thread_message(diameter, &format!("the minor diameter of {thread}"));
            remarks.warn(job.warning(WarningKind::PossibleThread, message, feature.nodes()));
        }
    }
}

/// A shop's own kind is always machined, by the scheme that the shop has for it.
fn is_machined(job: &Job, feature: &Feature, narrowest: f64, finish: Finish) -> bool {
    let is_narrow = feature.size(SizeName::Diameter).is_some_and(|diameter| diameter < narrowest);
    feature.kind.is_custom()
        || match Handling::of(feature).on_sheet {
            OnSheet::Machined => true,
            OnSheet::Pierced => is_narrow || !finish.suits_faces(&job.part, feature.nodes()),
            OnSheet::AsDeveloped | OnSheet::Joggled => false,
        }
}

fn profile(job: &Job, flat: &FlatPattern, features: &[FeatureId], machined: &[FacesToCut]) -> Profile {
    let machined: HashSet<_> = machined.iter().map(|faces| faces.feature).collect();
    let is_drilled =
        |contour: &&Contour| contour.area() < 0.0 && contour.feature.is_some_and(|id| machined.contains(&id));
    let drilled: Vec<_> = flat.contours.iter().filter(is_drilled).collect();
    let length = flat.cut_length() - drilled.iter().map(|contour| contour.cut_length()).sum::<f64>();
    let pierces = flat.pierces() - drilled.iter().filter(|contour| contour.cut_length() > 0.0).count();
    let reason = allowances::reason(flat);
    let kept_area = flat.area() - drilled.iter().map(|contour| contour.area()).sum::<f64>();
    let operation = Operation {
        removed_volume: (flat.size.product() - kept_area).max(0.0) * flat.thickness,
        ..operations::on_features(job, features, "cut", String::new(), 0.0, &reason)
    };
    Profile { length, thickness: flat.thickness, pierces, left_out: drilled.len(), operation }
}

/// One operation, with a die of its own, for each set of like forms.
fn pressing(job: &Job, features: &[FeatureId], remarks: &mut Remarks) -> Option<Setup> {
    if features.is_empty() {
        return None;
    }
    let press = operations::machine_for(job, MachineKind::Press, "forming press", features, remarks)?;
    remarks.assume(
        "each pressed form needs a die of its own, which is not in the cost, and may need more blank than is developed"
            .into(),
    );
    let mut named: Vec<_> = features.iter().map(|&id| (feature_name(job.part.feature(id)), id)).collect();
    named.sort();
    let form = |alike: &[(String, FeatureId)]| {
        let features: Vec<_> = alike.iter().map(|&(_, id)| id).collect();
        let description = format!("Form {}{}", count_prefix(alike.len()), alike[0].0);
        let reason = "A die needs the sheet flat around it, so forms come before bends.";
        let minutes = press.minutes * alike.len() as f64;
        Operation {
            count: alike.len(),
            ..operations::on_features(job, &features, "form", description, minutes, reason)
        }
    };
    let forms: Vec<_> = named.chunk_by(|(a, _), (b, _)| a == b).map(form).collect();
    Some(work_centres::set_up(job, press, forms.len(), forms))
}
