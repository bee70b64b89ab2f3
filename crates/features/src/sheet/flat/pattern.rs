//! What a flat pattern holds, and how it is set on the axes.

use nalgebra::{Isometry2, Point2};
use sidecad_brep::geometry::{Span, Uv, convex_hull, least};
use sidecad_brep::model::Diagnostic;

use super::chords::SAG;
use super::contour::Contour;
use super::linkage::Linkage;
use super::machining::Machining;
use super::segment::left_of;
use crate::FeatureId;

/// In millimetres, with the blank's lower left corner at the origin and its length along x.
#[derive(Debug, Default)]
pub struct FlatPattern {
    pub thickness: f64,
    /// Of the smallest rectangle around the outline.
    pub size: Uv,
    /// The outline first.
    pub contours: Vec<Contour>,
    pub bends: Vec<BendLine>,
    pub linkage: Linkage,
    /// The features that a die forms or stretches: their place is marked, and their material left out.
    pub undeveloped: Vec<FeatureId>,
    /// Some of the places where two parts of the pattern lie on each other.
    pub overlaps: Vec<Uv>,
    /// The middles of the cuts that have no width, since the model leaves no gap there.
    pub slits: Vec<Uv>,
    /// What is left for after the blank is cut.
    pub machining: Vec<Machining>,
    /// How much more metal the blank has than the part. It is zero, and not known, where the pattern is not whole.
    pub machined_volume: f64,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct BendLine {
    /// None at a corner that is sharp on both skins, which has no faces.
    pub feature: Option<FeatureId>,
    /// Of the line along the middle of the bend.
    pub ends: [Uv; 2],
    /// Turned through, in radians.
    pub angle: f64,
    /// On the inside.
    pub radius: f64,
    /// Whether it folds toward the viewer.
    pub up: bool,
    pub k_factor: f64,
    /// The flat length that the bend takes.
    pub allowance: f64,
}

impl FlatPattern {
    /// Whether the blank, as it is drawn, can be cut from one piece and has the metal for all of the part.
    pub fn is_whole(&self) -> bool {
        self.undeveloped.is_empty() && self.overlaps.is_empty()
    }

    pub fn area(&self) -> f64 {
        self.contours.iter().map(Contour::area).sum()
    }

    pub fn cut_length(&self) -> f64 {
        self.contours.iter().map(Contour::cut_length).sum()
    }

    /// One for each contour that has something to cut, the outline among them.
    pub fn pierces(&self) -> usize {
        self.contours.iter().filter(|contour| contour.segments.iter().any(|segment| !segment.formed)).count()
    }

    /// Turns the pattern so that its smallest rectangle lies along x, and moves that to the origin.
    pub(super) fn align_with_axes(&mut self) {
        let Some(outline) = self.contours.first() else { return };
        let lengthwise = lengthwise_direction(outline);
        let [x, y] = [lengthwise, left_of(lengthwise)].map(|axis| outline.extent(&axis));
        self.size = Uv::new(x.length(), y.length());
        let motion = Isometry2::new(-Uv::new(x.low, y.low), -lengthwise.y.atan2(lengthwise.x));
        let marks = self.machining.iter_mut().flat_map(|machining| &mut machining.marks);
        let paths = self.contours.iter_mut().map(|contour| &mut contour.segments);
        let segments = paths.chain(marks.map(|mark| &mut mark.segments)).flatten();
        let segment_ends = segments.flat_map(|segment| [&mut segment.from, &mut segment.to]);
        let bend_ends = self.bends.iter_mut().flat_map(|bend| &mut bend.ends);
        let places = self.overlaps.iter_mut().chain(&mut self.slits).chain(self.linkage.points_mut());
        for point in segment_ends.chain(bend_ends).chain(places) {
            *point = (motion * Point2::from(*point)).coords;
        }
    }
}

/// The direction of the longer side of the smallest rectangle around an outline.
fn lengthwise_direction(outline: &Contour) -> Uv {
    /// Only the longest lines are tried, which bounds the work on an outline of thousands of chords.
    const MOST_TRIED: usize = 64;
    /// Areas are compared in hundredths of a mm², so that a tie goes to the longer line, and not to rounding noise.
    const STEPS_PER_MM2: f64 = 1e2;
    let hull = convex_hull(outline.points(SAG));
    let lines = outline.segments.iter().filter(|segment| segment.is_line()).map(|segment| segment.to - segment.from);
    let hull_sides = hull.iter().zip(hull.iter().cycle().skip(1)).map(|(from, to)| to - from);
    let mut candidates: Vec<_> = lines.chain(hull_sides).collect();
    candidates.sort_by(|a, b| b.norm().total_cmp(&a.norm()));
    let box_along = |direction: Uv| {
        [direction, left_of(direction)].map(|axis| Span::of(hull.iter().map(|point| point.dot(&axis))).length())
    };
    let directions = candidates.iter().take(MOST_TRIED).filter_map(|line| line.try_normalize(0.0));
    let best = least(directions, |&direction| {
        let [along, across] = box_along(direction);
        (along * across * STEPS_PER_MM2).round()
    });
    let best = best.unwrap_or_else(Uv::x);
    let [along, across] = box_along(best);
    if along >= across { best } else { left_of(best) }
}
