//! Sheet metal's own routing: cut the blank, press its forms, and bend it in an order that a brake can make.

mod allowances;
mod bending;
mod operations;
mod press_brake;

use foldhash::HashSet;
pub use press_brake::is_unchecked;
use sidecad_annotations::GeometricTolerance;
use sidecad_base::cancel::Cancelled;
use sidecad_base::units::number;
use sidecad_brep::geometry::{Frame, Vector};
use sidecad_features::flat::{self, Contour, FlatPattern, Machining, MachiningKind};
use sidecad_features::{Feature, FeatureId, SizeName};

use crate::job::Job;
use crate::machining::FacesToCut;
use crate::part::{Handling, OnSheet};
use crate::plan::{Blank, Operation, Remarks, Setup, Spot, StockForm, Unmade, WarningKind};
use crate::shop::MachineKind;
use crate::wording::{count_prefix, feature_name, possible_thread_message};

/// A laser does not cut a clean hole that is narrower than this share of the thickness.
const NARROWEST_CUT: f64 = 0.5;

pub struct Formed {
    pub blank: Blank,
    pub setups: Vec<Setup>,
    /// What is machined afterward.
    pub machined: Vec<FacesToCut>,
    /// What should be, and has no operation.
    pub leftovers: Vec<Spot>,
}

/// The job's envelope is the flat blank while that is cut and bent, and the folded part afterward.
pub fn form(job: &mut Job, remarks: &mut Remarks) -> Result<Formed, Cancelled> {
    let allowances = allowances::choose(job, remarks);
    let flat = match flat::unfold(job.part.work.body, job.part.recognition, &allowances, job.part.work.cancel)? {
        Ok(flat) if flat.overlaps.is_empty() => flat,
        Ok(_) => return Ok(nothing_formed(job, "its flat pattern overlaps itself", remarks)),
        Err(cause) => return Ok(nothing_formed(job, &cause.to_string(), remarks)),
    };
    job.bends = allowances::used(&allowances, &flat, remarks);
    job.envelope = flat.size.push(flat.thickness);
    let blank = Blank { form: StockForm::Sheet, size: job.envelope.into(), mass: job.mass(job.envelope.product()) };
    job.report_unexplained(&job.part.recognition.unexplained, remarks);
    let (cut, machined) = sort_features(job, &flat, remarks);
    let leftovers = unplanned_machining(job, &flat, &machined, remarks);
    warn_of_possible_threads(job, &cut, remarks);
    let mut setups = Vec::from_iter(cutting(job, &flat, &cut, &machined, remarks));
    setups.extend(pressing(job, &flat.undeveloped, remarks));
    setups.extend(press_brake::bending(job, &flat, remarks)?);
    let Frame { x, y, z, .. } = job.part.frame;
    job.envelope = Vector::from([x, y, z].map(|axis| job.part.length(&axis)));
    Ok(Formed { blank, setups, machined, leftovers })
}

/// Reports every face of a part that has no flat pattern.
fn nothing_formed(job: &Job, cause: &str, remarks: &mut Remarks) -> Formed {
    let cause = format!("the part cannot be cut from one sheet: {cause}");
    let recognition = job.part.recognition;
    remarks.unmade.extend(recognition.features.ids().map(|id| job.unmade(id, &cause)));
    job.report_unexplained(&recognition.unexplained, remarks);
    let blank = Blank { form: StockForm::Sheet, size: [0.0; 3], mass: 0.0 };
    Formed { blank, setups: Vec::new(), machined: Vec::new(), leftovers: Vec::new() }
}

/// The features that are cut with the blank, and those that are machined. The rest are pressed or bent.
fn sort_features(job: &Job, flat: &FlatPattern, remarks: &mut Remarks) -> (Vec<FeatureId>, Vec<FacesToCut>) {
    let asked = job.part.requirements;
    if is_too_fine(job, asked.roughness, &asked.tolerances) {
        remarks.cannot("what is asked of the whole part is finer than cutting and bending hold".into());
    }
    let (mut cut, mut machined) = (Vec::new(), Vec::new());
    for (id, feature) in job.part.recognition.features.entries() {
        if is_machined(job, feature, flat.thickness) {
            machined.push(FacesToCut { feature: id, nodes: feature.nodes().collect() });
            continue;
        }
        if has_fine_faces(job, feature) {
            remarks.unmade.push(job.unmade(id, "what is asked of it is finer than cutting and bending hold"));
        }
        if !flat.undeveloped.contains(&id) && !flat.bends.iter().any(|bend| bend.feature == Some(id)) {
            cut.push(id);
        }
    }
    (cut, machined)
}

/// A bevel belongs to its wall, and a small pocket to no feature, so neither gets an operation. They are reported, and
/// share by area what the blank has more than the part.
fn unplanned_machining(job: &Job, flat: &FlatPattern, machined: &[FacesToCut], remarks: &mut Remarks) -> Vec<Spot> {
    let work = &job.part.work;
    let planned: HashSet<_> = machined.iter().flat_map(|faces| &faces.nodes).collect();
    let left = flat.machining.iter().filter(|later| !later.faces.iter().any(|node| planned.contains(node)));
    let faces = job.face_numbers(left.clone().flat_map(|later| later.faces.iter().copied()));
    if !faces.is_empty() {
        let tally = MachiningKind::tally(left.clone().map(|later| later.kind));
        let cause = format!("the laser cuts square, and what that leaves is not in the route or its cost: {tally}");
        remarks.unmade.push(Unmade { feature: String::new(), faces, cause });
    }
    let area = |later: &Machining| later.faces.iter().map(|&node| work.area(node)).sum::<f64>();
    let whole: f64 = flat.machining.iter().map(area).sum();
    let spot = |later: &Machining| Spot {
        volume: flat.machined_volume * area(later) / whole,
        place: work.inner_sample(later.faces[0]).point.into(),
        faces: job.face_numbers(later.faces.iter().copied()),
        operation: 0,
    };
    left.map(spot).collect()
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
fn is_machined(job: &Job, feature: &Feature, thickness: f64) -> bool {
    let is_narrow = feature.size(SizeName::Diameter).is_some_and(|diameter| diameter < NARROWEST_CUT * thickness);
    feature.kind.is_custom()
        || match Handling::of(feature).on_sheet {
            OnSheet::Machined => true,
            OnSheet::Pierced => is_narrow || has_fine_faces(job, feature),
            OnSheet::AsDeveloped | OnSheet::Joggled => false,
        }
}

/// Whether more is asked of a feature than cutting and bending hold.
fn has_fine_faces(job: &Job, feature: &Feature) -> bool {
    job.part.asked_of(feature.nodes()).any(|face| {
        face.thread.is_some()
            || face.grade.is_some_and(|grade| grade < job.shop.rules.sheet_grade)
            || is_too_fine(job, face.roughness, &face.tolerances)
    })
}

fn is_too_fine(job: &Job, roughness: Option<f64>, tolerances: &[GeometricTolerance]) -> bool {
    roughness.is_some_and(|roughness| roughness < job.shop.defaults.roughness)
        || tolerances.iter().any(|tolerance| 0.0 < tolerance.value && tolerance.value < job.shop.rules.sheet_zone)
}

fn cutting(
    job: &Job,
    flat: &FlatPattern,
    features: &[FeatureId],
    machined: &[FacesToCut],
    remarks: &mut Remarks,
) -> Option<Setup> {
    let laser = operations::machine_for(job, MachineKind::Laser, "laser", features, remarks)?;
    let machined: HashSet<_> = machined.iter().map(|faces| faces.feature).collect();
    let is_drilled =
        |contour: &&Contour| contour.area() < 0.0 && contour.feature.is_some_and(|id| machined.contains(&id));
    let drilled: Vec<_> = flat.contours.iter().filter(is_drilled).collect();
    let length = flat.cut_length() - drilled.iter().map(|contour| contour.cut_length()).sum::<f64>();
    let pierces = flat.pierces() - drilled.iter().filter(|contour| contour.cut_length() > 0.0).count();
    let minutes = length * flat.thickness / laser.area_rate + pierces as f64 * laser.minutes;
    let but = match drilled.len() {
        0 => String::new(),
        1 => ", without the opening that is machined".into(),
        count => format!(", without the {count} openings that are machined"),
    };
    let description = format!("Cut the blank: {} mm, {pierces} pierces{but}", number(length, 0));
    let reason = allowances::reason(flat);
    let kept_area = flat.area() - drilled.iter().map(|contour| contour.area()).sum::<f64>();
    let operation = Operation {
        removed_volume: (flat.size.product() - kept_area).max(0.0) * flat.thickness,
        ..operations::on_features(job, features, "cut", description, minutes, &reason)
    };
    Some(operations::setup(job, laser, 0, vec![operation]))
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
        operations::on_features(job, &features, "form", description, press.minutes * alike.len() as f64, reason)
    };
    let forms: Vec<_> = named.chunk_by(|(a, _), (b, _)| a == b).map(form).collect();
    Some(operations::setup(job, press, forms.len(), forms))
}
