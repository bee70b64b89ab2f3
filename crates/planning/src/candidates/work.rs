//! What a step asks of whichever tool does it, as the lengths and areas that its path depends on.

use std::ops::Add;

use super::pass::Pass;
use crate::cuts::Geometry;
use crate::part::FinishedPart;
use crate::shop::Step;

/// Millimetres. A lower wall counts as this high, so that its length stays finite.
const LOWEST_WALL: f64 = 0.05;

/// Lengths and areas are of all its features together, and the other figures of each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub features: f64,
    /// Of its faces, as the tool sees them.
    pub floor_area: f64,
    pub wall_area: f64,
    pub slope_area: f64,
    /// Around its walls, or along an edge that it breaks.
    pub outline: f64,
    pub faces: f64,
    /// Of what is round, and else zero.
    pub diameter: f64,
    /// Along the tool.
    pub depth: f64,
    /// The diameter at the mouth, if it is a cone that a tool can plunge into.
    pub countersink: Option<f64>,
    /// Of a thread.
    pub pitch: Option<f64>,
    /// Ra in micrometres.
    pub roughness: f64,
    pub is_finishing: bool,
    pub is_turned: bool,
    /// Whether it is a hole, and whether a cutter has to ramp down into it.
    pub is_round: bool,
    pub is_enclosed: bool,
}

impl Work {
    pub fn of(part: &FinishedPart, &Pass { cut, approach, step, requirement, .. }: &Pass) -> Self {
        let (work, up) = (&part.work, approach.direction);
        // A cut may have only a share of its faces: half of a lying cylinder, or their corners.
        let share = cut.area / cut.nodes.iter().map(|&node| work.area(node)).sum::<f64>().max(f64::MIN_POSITIVE);
        let mut own = Self {
            features: 1.0,
            faces: cut.nodes.len() as f64,
            diameter: cut.diameter.unwrap_or_default(),
            depth: cut.depth.unwrap_or_else(|| work.extent(cut.nodes.iter().copied(), &up).length()),
            countersink: cut.countersink(work),
            pitch: cut.thread.as_ref().map(|thread| thread.pitch),
            roughness: requirement.roughness,
            is_finishing: step.cuts_to_size() || step.stage > Step::ROUGHING,
            is_turned: approach.is_turned,
            is_round: matches!(approach.geometry, Geometry::Round(_)),
            is_enclosed: cut.is_enclosed,
            ..Self::default()
        };
        for &node in &cut.nodes {
            let area = share * work.area(node);
            if work.is_floor(node, &up) {
                own.floor_area += area;
                continue;
            }
            *(if work.is_upright(node, &up) { &mut own.wall_area } else { &mut own.slope_area }) += area;
            let height = work.extent([node], &up).length();
            let rise = work.inner_sample(node).normal.cross(&up).norm();
            own.outline += area * rise / height.max(LOWEST_WALL);
        }
        own
    }

    /// Of walls that are cut half from each side.
    pub fn halved(self) -> Self {
        Self { wall_area: self.wall_area / 2.0, depth: self.depth / 2.0, ..self }
    }

    pub fn area(&self) -> f64 {
        self.floor_area + self.wall_area + self.slope_area
    }
}

/// Of two like features.
impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            features: self.features + other.features,
            floor_area: self.floor_area + other.floor_area,
            wall_area: self.wall_area + other.wall_area,
            slope_area: self.slope_area + other.slope_area,
            outline: self.outline + other.outline,
            faces: self.faces + other.faces,
            ..self
        }
    }
}
