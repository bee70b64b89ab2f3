//! Where a callout points: along its leaders, or across its dimension line.

use kurbo::{Line, Point, Vec2};
use sidecad_brep::geometry::least;

use super::Paper;
use super::arrows::Arrow;
use super::blocks::{Block, underlines};
use super::ink::JOINED;
use super::text::CAPITAL;

/// A leader is its landing and at most this many more lines.
const MOST_BENDS: usize = 3;
/// Where more lines meet, they are a view or a table, and no leader.
const MOST_BRANCHES: usize = 4;
/// Ems between a callout and the end of a line that leads from it.
const STAND_OFF: f64 = 1.6;
/// Millimetres between the arrows of a dimension whose text is not between them.
const WIDEST_FROM_OUTSIDE: f64 = 150.0;

#[derive(Clone, Debug, Default)]
pub struct Pointer {
    /// Of its leaders, or of its dimension's arrows.
    pub tips: Vec<Point>,
    pub dimension: Option<Dimension>,
}

#[derive(Clone, Copy, Debug)]
pub struct Dimension {
    pub tips: [Point; 2],
    /// Each tip's extension line, from the tip to its far end; a point where there is none.
    pub extensions: [Line; 2],
}

impl Dimension {
    pub fn along(&self) -> Vec2 {
        (self.tips[1] - self.tips[0]).normalize()
    }
}

impl Paper {
    pub fn pointer(&self, block: &Block) -> Pointer {
        let under = Vec::from_iter(block.0.iter().rev().flat_map(|line| underlines(line, &self.ink)));
        let beside = self.lines_beside(block);
        let centre = block.bounds().center();
        let from_under = under.iter().map(|&line| self.arrows_from(line, &[line, line.reversed()]));
        // Text that breaks its dimension line has a half of that on either side.
        let from_beside = beside.iter().map(|&first| {
            let along = (first.p1 - first.p0).normalize();
            let is_in_line =
                |line: &&Line| [line.p0, line.p1].iter().all(|&end| along.cross(end - first.p0).abs() < 0.3);
            Vec::from_iter(beside.iter().filter(is_in_line).flat_map(|&line| self.arrows_from(line, &[line])))
        });
        if let Some(arrows) = from_under.chain(from_beside).find(|arrows| !arrows.is_empty()) {
            return self.pointer_of(&arrows, centre);
        }
        // A leader to a hole's centre or to a face has no arrowhead.
        let ends = under.first().into_iter().flat_map(|line| [line.p0, line.p1]);
        let is_slanted = |line: &Line| {
            let turn = (line.p1 - line.p0).normalize().dot(block.0[0].along).abs();
            (0.05..0.995).contains(&turn) && line.length() > block.0[0].em
        };
        let tips = ends.flat_map(|end| self.ink.lines_from(end).filter(is_slanted)).map(|line| line.p1).collect();
        Pointer { tips, dimension: None }
    }

    /// Where a line points, as one that a roughness's tick stands on may.
    pub fn pointer_from(&self, line: Line) -> Pointer {
        self.pointer_of(&self.arrows_from(line, &[line, line.reversed()]), line.midpoint())
    }

    /// Those that start near a block and lead straight away from it, the nearest first.
    fn lines_beside(&self, block: &Block) -> Vec<Line> {
        let (bounds, em) = (block.bounds(), block.0[0].em);
        let gap = |point: Point| {
            let gaps = block.0.iter().map(|text| {
                let Point { x, y } = text.local(point);
                (x - x.clamp(0.0, text.width())).hypot(y - y.clamp(0.0, CAPITAL))
            });
            gaps.fold(f64::INFINITY, f64::min)
        };
        let leads_away = |line: &Line| {
            let behind = line.p0 + (line.p0 - line.p1).normalize() * (gap(line.p0) + CAPITAL) * em;
            gap(line.p0) < STAND_OFF && gap(line.p1) > gap(line.p0) && gap(behind) < 1.0
        };
        let near = self.ink.lines_in(bounds.inflate(STAND_OFF * em, STAND_OFF * em));
        let mut lines = Vec::from_iter(near.flat_map(|line| [line, line.reversed()]).filter(leads_away));
        lines.sort_by(|a, b| gap(a.p0).total_cmp(&gap(b.p0)));
        lines.truncate(2 * MOST_BRANCHES);
        lines
    }

    /// The arrows on a callout's line, or else on those that it leads to.
    fn arrows_from(&self, line: Line, ways: &[Line]) -> Vec<Arrow> {
        let own = self.arrows.on(line);
        if own.is_empty() { ways.iter().flat_map(|&way| self.follow(way, MOST_BENDS)).collect() } else { own }
    }

    fn follow(&self, from: Line, bends: usize) -> Vec<Arrow> {
        let onward = Vec::from_iter(self.ink.lines_from(from.p1).filter(|line| line.p1.distance(from.p0) > JOINED));
        if bends == 0 || onward.len() > 3 * MOST_BRANCHES {
            return Vec::new();
        }
        let mut arrows = Vec::new();
        for line in onward.into_iter().take(MOST_BRANCHES) {
            let own = self.arrows.on(line);
            arrows.extend(if own.is_empty() { self.follow(line, bends - 1) } else { own });
        }
        arrows
    }

    fn pointer_of(&self, arrows: &[Arrow], centre: Point) -> Pointer {
        let is_mate = |one: &Arrow, other: &Arrow| {
            let apart = other.tip - one.tip;
            one.direction.dot(other.direction) < -0.999
                && apart.length() > 0.3
                && one.direction.cross(apart).abs() < 0.5
        };
        let pairs =
            arrows.iter().flat_map(|one| arrows.iter().filter(|other| is_mate(one, other)).map(|other| [*one, *other]));
        // Along a chain of dimensions, the pair is that which has the text nearest to its middle.
        let off_middle = |[one, other]: &[Arrow; 2]| {
            one.direction.dot(one.tip.midpoint(other.tip) - centre).abs() + 0.01 * one.tip.distance(other.tip)
        };
        let pair = least(pairs, off_middle).or_else(|| {
            // The text stands outside, and the other arrow is beyond the one that its line leads to.
            let only = least(arrows.iter().copied(), |arrow| arrow.tip.distance(centre))?;
            let onward = only.direction * only.direction.dot(only.tip - centre).signum();
            let beyond = self.arrows.on(Line::new(only.tip, only.tip + onward * WIDEST_FROM_OUTSIDE));
            let mate = beyond.into_iter().find(|other| is_mate(&only, other))?;
            [only, mate].iter().all(|it| self.extension(it).length() > 0.0).then_some([only, mate])
        });
        match pair {
            Some(pair) => {
                let tips = pair.map(|arrow| arrow.tip);
                Pointer {
                    tips: tips.into(),
                    dimension: Some(Dimension { tips, extensions: pair.map(|it| self.extension(&it)) }),
                }
            }
            None => Pointer { tips: arrows.iter().map(|arrow| arrow.tip).collect(), dimension: None },
        }
    }

    fn extension(&self, arrow: &Arrow) -> Line {
        let is_square =
            |line: &Line| (line.p1 - line.p0).normalize().dot(arrow.direction).abs() < 0.02 && line.length() > 1.0;
        let ends =
            self.ink.lines_through(arrow.tip, 3.0 * JOINED).filter(is_square).flat_map(|line| [line.p0, line.p1]);
        Line::new(arrow.tip, least(ends, |end| -end.distance(arrow.tip)).unwrap_or(arrow.tip))
    }
}
