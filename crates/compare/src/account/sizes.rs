//! Edits of the whole part's sizes: a sheet's thickness, and the ends that a stretch moves with all that is on them.

use sidecad_brep::geometry::Vector;
use sidecad_features::{Kind, Role, SizeName, Stock};

use super::edit::{Edit, Ledger, Topic};
use super::phrases::{axis_name, listed, motion};
use super::scene::{Scene, SideFace};
use super::successors::{Step, Successor, Successors};
use crate::change::{Aspect, Status};
use crate::subject::{REFERENCE, TARGET};

/// A part that is this many times as wide as it is high, and fills this share of its box, has a thickness.
const PLATE: f64 = 3.0;
const FULL: f64 = 0.4;

/// One of the six ends of the part, which is not where it was.
pub struct End {
    axis: usize,
    outward: Vector,
    /// Where it is along that, on each side.
    levels: [f64; 2],
}

impl End {
    pub fn all(scene: &Scene) -> Vec<Self> {
        let mut ends = Vec::new();
        for (axis, direction) in [scene.axes.x, scene.axes.y, scene.axes.z].into_iter().enumerate() {
            let spans = scene.spans.map(|spans| spans[axis]);
            ends.push(Self { axis, outward: direction, levels: spans.map(|span| span.high) });
            ends.push(Self { axis, outward: -direction, levels: spans.map(|span| -span.low) });
        }
        ends.retain(|end| !scene.is_same(end.levels[REFERENCE], end.levels[TARGET]));
        ends
    }

    fn growth(&self) -> f64 {
        self.levels[TARGET] - self.levels[REFERENCE]
    }

    pub fn motion(&self) -> Vector {
        self.outward * self.growth()
    }

    /// The open faces that moved as it did. None unless the outermost of both sides are a pair of them: otherwise the
    /// part is longer for something that was added to it.
    fn carried(&self, scene: &Scene, successors: &Successors, ledger: &Ledger) -> Option<Vec<SideFace>> {
        let moved = successors.all.iter().filter(|it| {
            it.moves_by(&self.motion(), scene.tolerances.length) && it.faces.iter().all(|&face| ledger.is_open(face))
        });
        let is_outermost =
            |face: &SideFace| scene.is_same(scene.extent(&[*face], &self.outward).high, self.levels[face.0]);
        moved.clone().any(|it| it.faces.iter().all(is_outermost)).then(|| moved.flat_map(|it| it.faces).collect())
    }

    fn text(&self, scene: &Scene, noun: &str) -> String {
        match axis_name(&self.outward) {
            Some(axis) => format!("the {axis} {noun} moved {}", self.travel(scene)),
            None => format!("one {noun} moved {}", motion(&self.motion(), scene.units)),
        }
    }

    fn travel(&self, scene: &Scene) -> String {
        format!("{} by {}", if self.growth() > 0.0 { "out" } else { "in" }, scene.units.length(self.growth().abs()))
    }
}

/// One line for each of length, width and height whose ends moved.
pub fn stretches(scene: &Scene, ends: &[End], successors: &Successors, ledger: &mut Ledger) {
    for axis in 0..3 {
        let of_axis = ends.iter().filter(|end| end.axis == axis);
        let moved = Vec::from_iter(of_axis.filter_map(|end| Some((end, end.carried(scene, successors, ledger)?))));
        let (name, noun) = names(scene, axis);
        let [old, new] = scene.spans.map(|spans| spans[axis].length());
        let (subject, how) = match &moved[..] {
            [] => continue,
            [(first, _), _] if scene.is_same(old, new) => {
                let is_whole = ledger.edits.is_empty()
                    && scene.changed_faces().all(|face| {
                        successors.of(face).is_some_and(|it| it.moves_by(&first.motion(), scene.tolerances.length))
                    });
                (
                    if is_whole { "the whole part" } else { "outline" }.into(),
                    format!(" moved {}", motion(&first.motion(), scene.units)),
                )
            }
            _ => {
                let how = match &moved[..] {
                    [(first, _), (second, _)] if scene.is_same(first.growth(), second.growth()) => {
                        format!("both {noun}s moved {}", first.travel(scene))
                    }
                    _ => listed(&Vec::from_iter(moved.iter().map(|(end, _)| end.text(scene, noun)))),
                };
                // The other end may have gone by something that was added there, which has its own line.
                if scene.is_same(moved.iter().map(|(end, _)| end.growth()).sum(), new - old) {
                    (format!("{name} {} → {}", scene.units.length(old), scene.units.length(new)), format!(": {how}"))
                } else {
                    (how, String::new())
                }
            }
        };
        let faces = Vec::from_iter(moved.into_iter().flat_map(|(_, faces)| faces));
        let steps = lengthened_steps(scene, new - old).filter(|_| name == "length").map(|step| format!("; {step}"));
        ledger.add(Edit::new(Topic::Size, Status::Differed, subject, how + &steps.collect::<String>(), faces));
    }
}

/// What a size along an axis is called, and each of its ends.
fn names(scene: &Scene, axis: usize) -> (&'static str, &'static str) {
    let [length, width, height] = scene.spans[REFERENCE].map(|span| span.length());
    let is_round =
        matches!(scene.bodies[REFERENCE].recognition.stock, Stock::Bar { .. }) && scene.is_same(width, height);
    let is_full = scene.bodies[REFERENCE].volume().is_some_and(|volume| volume >= FULL * length * width * height);
    let is_flat = |thickness: f64| is_full && PLATE * thickness <= width;
    match (axis, is_round) {
        (0, true) if is_flat(length) => ("thickness", "face"),
        (0, true) if length < width => ("height", "end"),
        (0, _) => ("length", "end"),
        (2, false) if is_flat(height) => ("thickness", "face"),
        (2, false) => ("height", "side"),
        _ => ("width", "side"),
    }
}

/// The steps of a shaft that grew by as much as all of it did.
fn lengthened_steps(scene: &Scene, growth: f64) -> impl Iterator<Item = String> {
    scene.changes.iter().filter(|change| *change.kind() == Kind::OuterDiameter).filter_map(move |change| {
        let [old, new] = [scene.feature_of(change, REFERENCE)?, scene.feature_of(change, TARGET)?];
        let (before, after, diameter) =
            (old.size(SizeName::Length)?, new.size(SizeName::Length)?, new.size(SizeName::Diameter)?);
        let is_whole = scene.spans[REFERENCE][0].length() < before + scene.tolerances.length;
        let [before_text, after_text, diameter] = [before, after, diameter].map(|it| scene.units.length(it));
        (scene.is_same(after - before, growth) && !is_whole)
            .then(|| format!("Ø{diameter} step {before_text} → {after_text} long"))
    })
}

/// A sheet's thickness, with the skins that went no farther than that and the bends between them. Gives by how much it
/// changed.
pub fn thickness(scene: &Scene, successors: &Successors, ledger: &mut Ledger) -> Option<f64> {
    let webs = scene.changes.iter().filter(|change| *change.kind() == Kind::Web);
    let found = webs.flat_map(|web| &web.differences).find(|it| it.aspect == Aspect::Size(SizeName::Thickness))?;
    let (old, new) = (found.values[REFERENCE]?, found.values[TARGET]?);
    let reach = (new - old).abs() + scene.tolerances.length;
    let mut faces = Vec::new();
    for change in scene.changes.iter().filter(|change| change.ends.iter().all(Option::is_some)) {
        let is_skin = |&face: &SideFace| scene.owner(face).is_some_and(|it| it.faces.contains(&(face.1, Role::Skin)));
        // A bend's outer radius follows from the thickness, and its axis goes diagonally.
        let is_rebent =
            change.differences.iter().any(|it| matches!(it.aspect, Aspect::Size(SizeName::Radius | SizeName::Angle)));
        let is_implied = |face: &SideFace| match (change.kind(), successors.of(*face)) {
            (Kind::Bend, _) => {
                !is_rebent
                    && change.displacement.is_none_or(|it| it.norm() <= 2.0 * reach)
                    && !is_carried(successors, *face, reach)
            }
            (Kind::Web, _) => true,
            (_, found) => found.and_then(Successor::offset).is_some_and(|offset| offset.abs() <= reach),
        };
        faces.extend(scene.changed_faces_of(change).into_iter().filter(is_skin).filter(is_implied));
    }
    let subject = format!("thickness {} → {}", scene.units.length(old), scene.units.length(new));
    ledger.add(Edit::new(Topic::Thickness, Status::Differed, subject, String::new(), faces));
    Some((new - old).abs())
}

fn is_carried(successors: &Successors, face: SideFace, reach: f64) -> bool {
    successors.of(face).is_some_and(|it| matches!(it.step, Step::Shifted(shift) if shift.norm() > 2.0 * reach))
}
