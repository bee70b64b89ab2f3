//! Edits of the whole part's sizes: a sheet's thickness, and the ends that a stretch moves with all that is on them.

use sidecad_base::units::Unit;
use sidecad_brep::geometry::Vector;
use sidecad_features::{Kind, SizeName, Stock};

use super::edit::{Edit, Ledger, Topic};
use super::phrases::{axis_name, counted, listed, motion};
use super::scene::{Scene, SideFace};
use super::successors::Successors;
use crate::change::{Aspect, Difference, Status};
use crate::subject::{REFERENCE, TARGET};

/// A part that is this many times as wide as it is high, and fills this share of its box, has a thickness.
const PLATE: f64 = 3.0;
const FULL: f64 = 0.4;
/// The multiples of a change of thickness by which it moves or lengthens a sheet's features.
const THICKNESSES: [f64; 3] = [0.5, 1.0, 2.0];
/// An end's line names so many of the kinds of feature that moved with it. Its details have them all.
const MOST_NAMED: usize = 3;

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
                (format!("{name} {} → {}", scene.units.length(old), scene.units.length(new)), format!(": {how}"))
            }
        };
        let faces = Vec::from_iter(moved.into_iter().flat_map(|(_, faces)| faces));
        let (named, details) = passengers(scene, &faces);
        let with = match named.len() {
            0 => String::new(),
            1..=MOST_NAMED => format!(", with {}", listed(&named)),
            _ => format!(", with {} and other features", named[..MOST_NAMED - 1].join(", ")),
        };
        ledger.add(Edit { details, ..Edit::new(Topic::Size, Status::Differed, subject, how + &with, faces) });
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

/// The features that some faces take along: those worth a place in the line, and all of them.
fn passengers(scene: &Scene, faces: &[SideFace]) -> (Vec<String>, Vec<String>) {
    let olds = faces.iter().filter(|&&(side, _)| side == REFERENCE);
    let mut owners = Vec::from_iter(olds.filter_map(|&face| scene.owner_id(face)));
    owners.sort_unstable();
    owners.dedup();
    let features = owners.into_iter().map(|id| scene.feature(REFERENCE, id)).filter(|it| super::features::has_name(it));
    // A feature whose mouth alone went with the end is where it was.
    let went = |node| scene.has_changed((REFERENCE, node));
    let whole = features.clone().filter(|it| !it.kind.is_edge_break() && it.nodes().all(went));
    let mention = |feature| super::features::name(feature, scene.units);
    (counted(whole.map(mention)), counted(features.map(|it| format!("{} follows", mention(it)))))
}

/// A sheet's thickness, with each feature that differs only by what that does to it.
pub fn thickness(scene: &Scene, ledger: &mut Ledger) {
    let webs = scene.changes.iter().filter(|change| *change.kind() == Kind::Web);
    let found = webs.flat_map(|web| &web.differences).find(|it| it.aspect == Aspect::Size(SizeName::Thickness));
    let Some(&Difference { values: [Some(old), Some(new)], .. }) = found else { return };
    let is_implied = |difference: &Difference| {
        let is_multiple =
            |length: f64| THICKNESSES.iter().any(|share| scene.is_same(length, share * (new - old).abs()));
        difference.unit == Unit::Millimetre
            && !matches!(&difference.aspect, Aspect::Size(name) if name.is_diameter())
            && difference.length().is_some_and(is_multiple)
    };
    let mut faces = Vec::new();
    for change in scene.changes.iter().filter(|change| change.ends.iter().all(Option::is_some)) {
        if *change.kind() == Kind::Web || change.differences.iter().all(is_implied) {
            faces.extend(scene.changed_faces_of(change));
        }
    }
    let subject = format!("thickness {} → {}", scene.units.length(old), scene.units.length(new));
    ledger.add(Edit::new(Topic::Size, Status::Differed, subject, String::new(), faces));
}
