//! The size and the mass of the whole, before and after.

use sidecad_annotations::Topic;
use sidecad_base::units::{Units, number};
use sidecad_brep::geometry::{Frame, Span};
use sidecad_features::Stock;

use super::phrases::{signed, significant, volume};
use crate::comparison::Comparison;
use crate::pose::Pose;
use crate::settings::Tolerances;
use crate::subject::{ComparedBody, REFERENCE, SIDES, Subject, TARGET};

const GRAMS_A_POUND: f64 = 453.592_37;

pub struct Overall {
    /// The reference's longest first, or a round part's length. None for an assembly.
    pub sizes: Option<[[f64; 3]; 2]>,
    /// None unless each side has a solid.
    pub volumes: Option<[f64; 2]>,
    /// Kilograms. None unless the material is known.
    pub masses: Option<[f64; 2]>,
    pub text: String,
}

/// The axes in which a change of size is plainest, and what each body spans along them. They are the reference's
/// stock's, unless more sizes are unchanged along the file's. The longest is first, but a round part's own axis is.
pub(super) fn measure(bodies: &[ComparedBody; 2], pose: &Pose, tolerance: f64) -> (Frame, [[Span; 3]; 2]) {
    let spans = |axes: &Frame| [bodies[REFERENCE].spans(&Pose::identity(), axes), bodies[TARGET].spans(pose, axes)];
    let is_same = |a: &Span, b: &Span| (a.length() - b.length()).abs() <= tolerance;
    let kept = |[old, new]: &[[Span; 3]; 2]| old.iter().zip(new).filter(|(a, b)| is_same(a, b)).count();
    let mut frame = bodies[REFERENCE].axes();
    let mut both @ [[_, width, height], _] = spans(&frame);
    if matches!(bodies[REFERENCE].recognition.stock, Stock::Bar { .. }) && is_same(&width, &height) {
        return (frame, both);
    }
    if kept(&both) < 2
        && let of_file = spans(&Frame::WORLD)
        && kept(&of_file) > kept(&both)
    {
        (frame, both) = (Frame::WORLD, of_file);
    }
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| both[REFERENCE][b].length().total_cmp(&both[REFERENCE][a].length()));
    let [x, y, z] = order.map(|axis| [frame.x, frame.y, frame.z][axis]);
    (Frame { x, y, z, ..frame }, both.map(|spans| order.map(|axis| spans[axis])))
}

impl Overall {
    pub(super) fn of(
        subjects: [&Subject; 2],
        comparison: &Comparison,
        densities: Option<[f64; 2]>,
        tolerances: Tolerances,
        units: Units,
    ) -> Option<Self> {
        let lone = subjects.map(Subject::lone_solid);
        let is_whole = |bodies: [usize; 2]| !comparison.is_of_assemblies() || bodies.map(Some) == lone;
        let (mut sizes, mut clauses) = (None, Vec::new());
        let volumes = match comparison.alignments.iter().find(|it| is_whole(it.bodies)) {
            Some(alignment) => {
                let bodies = SIDES.map(|side| subjects[side].body(alignment.bodies[side]));
                let both = measure(&bodies, &alignment.pose, tolerances.length).1.map(|spans| spans.map(Span::length));
                let are_bars = bodies.iter().all(|body| matches!(body.recognition.stock, Stock::Bar { .. }));
                clauses.push(size_text(both, are_bars, tolerances, units));
                sizes = Some(both);
                bodies.map(|body| body.volume())
            }
            None => subjects.map(|subject| subject.volume().filter(|&volume| volume > 0.0)),
        };
        let volumes = volumes[0].zip(volumes[1]).map(<[f64; 2]>::from);
        // An assembly is not of one material, and two materials that are not known do not weigh alike.
        let densities = densities.filter(|_| sizes.is_some());
        let masses =
            volumes.zip(densities).map(|(volumes, densities)| SIDES.map(|side| volumes[side] * densities[side] * 1e-6));
        let mut callouts = comparison.requirements.iter().flat_map(|change| change.callouts.iter().flatten());
        let is_of_one_material = sizes.is_some() && !callouts.any(|callout| callout.topic() == Topic::Material);
        clauses.extend(volumes.map(|volumes| mass_text(volumes, masses, is_of_one_material, units)));
        let text = super::phrases::capital(&clauses.join("; "));
        (!clauses.is_empty()).then_some(Self { sizes, volumes, masses, text })
    }
}

fn size_text(sizes @ [old, new]: [[f64; 3]; 2], are_bars: bool, tolerances: Tolerances, units: Units) -> String {
    let is_same = |a: f64, b: f64| (a - b).abs() <= tolerances.length;
    let are_round = are_bars && sizes.iter().all(|size| is_same(size[1], size[2]));
    let text =
        |size: [f64; 3]| if are_round { format!("Ø{}", units.size([size[1], size[0]])) } else { units.size(size) };
    if old.into_iter().zip(new).all(|(a, b)| is_same(a, b)) {
        format!("size {} {}, unchanged", text(old), units.name)
    } else {
        format!("size {} → {} {}", text(old), text(new), units.name)
    }
}

fn mass_text(
    volumes @ [old, new]: [f64; 2],
    masses: Option<[f64; 2]>,
    is_of_one_material: bool,
    units: Units,
) -> String {
    /// A share of the whole. Two exports of one shape differ by about this.
    const NOISE: f64 = 1e-6;
    let [before, after] = masses.unwrap_or(volumes);
    let share = after / before - 1.0;
    let noun = if is_of_one_material { "mass" } else { "volume" };
    let percent = signed(100.0 * share, |it| if it < 0.1 { significant(it, 1) } else { number(it, 1) });
    match masses {
        Some([before, _]) if share.abs() <= NOISE => format!("mass {}, unchanged", mass(before, units)),
        None if share.abs() <= NOISE => format!("{noun} unchanged"),
        Some([before, after]) => format!("mass {} → {} ({percent}%)", mass(before, units), mass(after, units)),
        None => format!("{noun} {percent}% ({})", signed(new - old, |it| volume(it, units))),
    }
}

fn mass(kilograms: f64, units: Units) -> String {
    match kilograms {
        _ if units == Units::INCHES => format!("{} lb", significant(1000.0 * kilograms / GRAMS_A_POUND, 4)),
        ..1.0 => format!("{} g", significant(1000.0 * kilograms, 4)),
        _ => format!("{} kg", significant(kilograms, 4)),
    }
}
