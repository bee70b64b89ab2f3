//! One stroke of air bending, simulated: which tools can make it, or what stops them all.
//!
//! Punches and dies come in sections, so each stands only along the bend itself. The ram and the table run on.

use std::ops::RangeInclusive;

use sidecad_brep::geometry::{Span, Uv, encloses, least};
use sidecad_features::flat::{BendLine, FlatPattern, Hinge};

use super::folded::Folded;
use super::stroke::Unbendable;
use crate::shop::{Brake, Die};

/// Die openings in thicknesses: what is possible, and what is usual.
const OPENINGS: RangeInclusive<f64> = 4.0..=14.0;
const USUAL_OPENING: f64 = 8.0;
/// Degrees by which a bend is overdone, since it springs back.
const SPRINGBACK: f64 = 2.0;
/// Degrees, so that a tool of exactly the angle that is needed serves.
const ANGLE_NOISE: f64 = 1e-6;
/// Degrees. A tighter fold is taken this far, and then closed between flat tools.
const TIGHTEST: f64 = 148.0;
/// How far the sheet must reach past the die's shoulder, as a share of the opening.
const OVERHANG: f64 = 0.05;
/// Millimetres by which the sheet may seem to enter a tool that it only touches.
const PLAY: f64 = 0.05;
/// The stroke is checked at its start and after each of this many equal turns.
const TURNS: u32 = 6;
/// The tools stop short of each end of a bend by its radius and so many thicknesses, to clear a side that is already
/// up, but by no more than a share of its length.
const INSET_THICKNESSES: f64 = 2.0;
const MOST_INSET: f64 = 0.25;
/// A hinge that is tilted from the first by less than this sine is under the same punch.
const SAME_TILT: f64 = 0.01;
/// In thicknesses: the least depth of a die's groove below the punch's tip.
const SHALLOWEST_GROOVE: f64 = 2.0;
/// Beyond any part, in millimetres.
const FAR: f64 = 1e6;

/// Indices among the brake's punches and dies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ToolPair {
    pub punch: usize,
    pub die: usize,
}

pub struct Simulation<'a> {
    pub flat: &'a FlatPattern,
    pub brake: &'a Brake,
}

/// The sheet at one moment of a stroke, seen along the brake.
struct Moment {
    /// Turned through, in radians.
    angle: f64,
    /// For each hinge, the lines of the sheet that lie within the length of its tools.
    at_tools: Vec<Vec<[Uv; 2]>>,
    /// The lines of the whole sheet.
    whole: Vec<[Uv; 2]>,
}

impl Simulation<'_> {
    /// The dies that suit the sheet, the best first.
    fn dies(&self) -> Vec<usize> {
        let ratio = |die: usize| self.brake.dies[die].opening / self.flat.thickness;
        let mut dies: Vec<_> = (0..self.brake.dies.len()).filter(|&die| OPENINGS.contains(&ratio(die))).collect();
        dies.sort_by(|&a, &b| (ratio(a) / USUAL_OPENING).ln().abs().total_cmp(&(ratio(b) / USUAL_OPENING).ln().abs()));
        dies
    }

    /// Whether the outside of the bend's arc fits between the die's shoulders.
    fn spans(&self, die: &Die, bend: &BendLine) -> bool {
        2.0 * (bend.radius + self.flat.thickness) * (bend.angle.min(TIGHTEST.to_radians()) / 2.0).sin() <= die.opening
    }

    /// Whether the bend's arc is wider than every die.
    pub fn is_bumped(&self, bend: &BendLine) -> bool {
        !self.dies().into_iter().any(|die| self.spans(&self.brake.dies[die], bend))
    }

    /// How far the punch takes a bend, in radians.
    pub fn punched_angle(&self, bend: &BendLine) -> f64 {
        if self.is_bumped(bend) { bend.angle } else { bend.angle.min(TIGHTEST.to_radians()) }
    }

    /// The tools that can make some like bends at once while the others stand at `shares`, the best first.
    pub fn tool_pairs(&self, bends: &[usize], shares: &[f64]) -> Result<Vec<ToolPair>, Unbendable> {
        let (brake, bend) = (self.brake, &self.flat.bends[bends[0]]);
        let (is_bumped, angle) = (self.is_bumped(bend), self.punched_angle(bend));
        let is_acute_enough = |tool: f64| is_bumped || tool <= 180.0 - angle.to_degrees() - SPRINGBACK + ANGLE_NOISE;
        let mut dies = self.dies();
        if dies.is_empty() {
            return Err(Unbendable::NoDie { thickness: self.flat.thickness });
        }
        dies.retain(|&die| is_acute_enough(brake.dies[die].angle) && (is_bumped || self.spans(&brake.dies[die], bend)));
        let punches: Vec<_> = (0..brake.punches.len()).filter(|&it| is_acute_enough(brake.punches[it].angle)).collect();
        if dies.is_empty() || punches.is_empty() {
            return Err(Unbendable::TooAcute { degrees: angle.to_degrees() });
        }
        let moments = self.moments(bends, shares)?;
        let dies = those_that_pass(dies, |die| self.try_die(&brake.dies[die], bend, &moments))?;
        let punches = those_that_pass(punches, |punch| self.try_punch(punch, &moments))?;
        Ok(dies.iter().flat_map(|&die| punches.iter().map(move |&punch| ToolPair { punch, die })).collect())
    }

    fn moments(&self, bends: &[usize], shares: &[f64]) -> Result<Vec<Moment>, Unbendable> {
        let flat = self.flat;
        let bend = &flat.bends[bends[0]];
        let mut shares = shares.to_vec();
        let hinges: Vec<_> = flat.linkage.hinges.iter().filter(|hinge| bends.contains(&hinge.bend)).collect();
        let mut finished = shares.clone();
        bends.iter().for_each(|&bend| finished[bend] = 1.0);
        // Walls that are drawn through each other clash in every order, so they do not count against this one.
        let as_drawn = Folded::new(flat, &finished).clashes();
        let mut moments = Vec::new();
        for turn in 0..=TURNS {
            let angle = self.punched_angle(bend) * f64::from(turn) / f64::from(TURNS);
            bends.iter().for_each(|&it| shares[it] = angle / bend.angle);
            let folded = Folded::new(flat, &shares);
            let on_brake = folded.on_brake(hinges[0]);
            let slabs: Option<Vec<_>> = hinges.iter().map(|hinge| self.slab(&folded, hinges[0], hinge)).collect();
            let slabs = slabs.ok_or(Unbendable::NotInLine)?;
            let length = slabs.iter().copied().fold(Span::EMPTY, Span::join).length();
            if length > self.brake.length {
                return Err(Unbendable::TooLong { brake_length: self.brake.length });
            }
            if folded.clashes().iter().any(|pair| !as_drawn.contains(pair)) {
                return Err(Unbendable::HitsWall);
            }
            let inset = |slab: Span| {
                slab.grown(-(bend.radius + INSET_THICKNESSES * flat.thickness).min(MOST_INSET * slab.length()))
            };
            let at_tools = slabs.into_iter().map(|slab| folded.silhouette(&on_brake, inset(slab))).collect();
            moments.push(Moment { angle, at_tools, whole: folded.silhouette(&on_brake, Span::new(-FAR, FAR)) });
        }
        Ok(moments)
    }

    /// Where a hinge lies along the brake while `first` is under the punch, if it is under it too.
    fn slab(&self, folded: &Folded, first: &Hinge, hinge: &Hinge) -> Option<Span> {
        let motion = folded.on_brake(first) * folded.on_brake(hinge).inverse();
        let sign = if self.flat.bends[hinge.bend].up { 1.0 } else { -1.0 };
        let ends = [0.0, sign * (hinge.ends[1] - hinge.ends[0]).norm()].map(|y| motion * nalgebra::point![0.0, y, 0.0]);
        let is_upright = (motion * nalgebra::Vector3::z()).xy().norm() < SAME_TILT;
        (is_upright && ends.iter().all(|end| end.coords.xz().norm() < PLAY)).then(|| Span::of(ends.map(|end| end.y)))
    }

    fn try_die(&self, die: &Die, bend: &BendLine, moments: &[Moment]) -> Result<(), Unbendable> {
        self.check_flange(die, bend, &moments[0])?;
        let shoulder = die.opening / 2.0;
        let side = die.width / 2.0;
        for Moment { angle, at_tools, whole } in moments {
            let top = self.die_top(die, bend, *angle);
            let floor = top - self.brake.die_height;
            let groove = top - shoulder / (die.angle.to_radians() / 2.0).tan();
            let groove = groove.min(-SHALLOWEST_GROOVE * self.flat.thickness);
            let section = [
                [0.0, groove],
                [shoulder, top],
                [side, top],
                [side, floor],
                [-side, floor],
                [-side, top],
                [-shoulder, top],
            ];
            if at_tools.iter().any(|lines| hits(lines, &section)) {
                return Err(Unbendable::HitsDie);
            }
            if hits(whole, &block(self.brake.table_width / 2.0, floor, -FAR)) {
                return Err(Unbendable::HitsTable);
            }
        }
        Ok(())
    }

    /// The sheet must lie far enough over both shoulders at the `start` that it is still on them at the end.
    fn check_flange(&self, die: &Die, bend: &BendLine, start: &Moment) -> Result<(), Unbendable> {
        let thickness = self.flat.thickness;
        let shoulder = die.opening / 2.0;
        let outside = bend.radius + thickness;
        let half = self.punched_angle(bend) / 2.0;
        let straight = if self.is_bumped(bend) { shoulder } else { (shoulder - outside * half.sin()) / half.cos() };
        let needed = bend.allowance * half / bend.angle + straight + OVERHANG * die.opening;
        let is_on_die = |line: &&[Uv; 2]| line.iter().all(|end| (end.y + thickness).abs() < PLAY);
        let lying = Span::of(start.at_tools.iter().flatten().filter(is_on_die).flatten().map(|end| end.x));
        let reach = lying.high.min(-lying.low).max(bend.allowance / 2.0);
        if reach < needed { Err(Unbendable::ShortFlange { reach, opening: die.opening, needed }) } else { Ok(()) }
    }

    /// The height of the die's shoulders above the punch's tip. They touch the outside of the bend, or of the walls
    /// beyond it.
    fn die_top(&self, die: &Die, bend: &BendLine, angle: f64) -> f64 {
        let shoulder = die.opening / 2.0;
        let outside = bend.radius + self.flat.thickness;
        let above_centre = if shoulder < outside * (angle / 2.0).sin() {
            -(outside * outside - shoulder * shoulder).sqrt()
        } else {
            shoulder * (angle / 2.0).tan() - outside / (angle / 2.0).cos()
        };
        bend.radius - PLAY + above_centre
    }

    fn try_punch(&self, punch: usize, moments: &[Moment]) -> Result<(), Unbendable> {
        let profile = &self.brake.punches[punch].profile;
        // The part can go in from either side.
        let is_clear = |side: f64| {
            let profile: Vec<_> = profile.iter().map(|&[x, z]| [side * x, z + PLAY]).collect();
            !moments.iter().flat_map(|moment| &moment.at_tools).any(|lines| hits(lines, &profile))
        };
        if !is_clear(1.0) && !is_clear(-1.0) {
            return Err(Unbendable::HitsPunch);
        }
        let height = least(profile, |corner| -corner[1]).map_or(0.0, |corner| corner[1]);
        if moments.iter().any(|moment| hits(&moment.whole, &block(self.brake.ram_width / 2.0, height, FAR))) {
            return Err(Unbendable::HitsRam);
        }
        Ok(())
    }
}

/// The tools that pass a test or, if none does, the fault of the first.
fn those_that_pass(
    tools: Vec<usize>,
    test: impl Fn(usize) -> Result<(), Unbendable>,
) -> Result<Vec<usize>, Unbendable> {
    let mut passed = Vec::new();
    let mut first_fault = None;
    for tool in tools {
        match test(tool) {
            Ok(()) => passed.push(tool),
            Err(fault) => first_fault = first_fault.or(Some(fault)),
        }
    }
    match first_fault {
        Some(fault) if passed.is_empty() => Err(fault),
        _ => Ok(passed),
    }
}

fn block(half_width: f64, from: f64, to: f64) -> [[f64; 2]; 4] {
    [[-half_width, from], [half_width, from], [half_width, to], [-half_width, to]]
}

/// Whether any of the lines enters the polygon.
fn hits(lines: &[[Uv; 2]], polygon: &[[f64; 2]]) -> bool {
    let sides: Vec<_> =
        polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(&a, &b)| [a.into(), b.into()]).collect();
    let [across, up] = [0, 1].map(|axis| Span::of(polygon.iter().map(|corner| corner[axis])));
    let separates = |[a, b]: [Uv; 2], [c, d]: [Uv; 2]| (b - a).perp(&(c - a)) * (b - a).perp(&(d - a)) < 0.0;
    let is_near = |&&[a, b]: &&[Uv; 2]| {
        a.x.max(b.x) > across.low && a.x.min(b.x) < across.high && a.y.max(b.y) > up.low && a.y.min(b.y) < up.high
    };
    let enters = |&line: &[Uv; 2]| {
        encloses(sides.iter().copied(), line[0]) || sides.iter().any(|&it| separates(line, it) && separates(it, line))
    };
    lines.iter().filter(is_near).any(enters)
}
