//! The ways in which holes are alike, and so may be meant by one callout.

use std::collections::BTreeSet;

use crate::model::Round;

pub type Group = BTreeSet<usize>;

/// Each takes in the diameter.
#[derive(Clone, Copy)]
pub enum AlikeIn {
    /// On one axis.
    Line,
    /// Side by side in one face.
    Row,
    Pattern,
    Direction,
    DirectionAndDepth,
    Depth,
    /// All through, or all blind.
    Opening,
    Diameter,
}

/// Millimetres to which sizes are compared. It is no round figure, so that no usual size lies at the edge of a step.
const GRAIN: f64 = 0.013_7;

impl AlikeIn {
    pub const ALL: [Self; 8] = [
        Self::Line,
        Self::Row,
        Self::Pattern,
        Self::Direction,
        Self::DirectionAndDepth,
        Self::Depth,
        Self::Opening,
        Self::Diameter,
    ];

    /// The same for faces that are alike.
    pub fn key(self, index: usize, round: &Round) -> Vec<i64> {
        let direction: [f64; 3] = round.direction.into();
        let height = round.ends[0].coords.dot(&round.direction);
        let foot: [f64; 3] = (round.ends[0].coords - round.direction * height).into();
        let opening = [f64::from(u8::from(round.is_through())), round.mouth_radius];
        let depth = [round.length(), opening[0], opening[1]];
        let own = match self {
            Self::Line => [direction, foot].concat(),
            Self::Row => [&direction[..], &depth, &[height]].concat(),
            Self::Pattern => vec![round.pattern.map_or(-1.0 - index as f64, |pattern| pattern as f64)],
            Self::Direction => direction.into(),
            Self::DirectionAndDepth => [direction, depth].concat(),
            Self::Depth => depth.into(),
            Self::Opening => opening.into(),
            Self::Diameter => Vec::new(),
        };
        let all = [round.diameter, f64::from(u8::from(round.is_internal))].into_iter().chain(own);
        all.map(|value| (value / GRAIN).round() as i64).collect()
    }

    pub fn groups(self, pool: &Group, rounds: &[Round]) -> Vec<Group> {
        let mut groups = std::collections::BTreeMap::<_, Group>::new();
        for &index in pool {
            groups.entry(self.key(index, &rounds[index])).or_default().insert(index);
        }
        groups.into_values().collect()
    }

    /// Those of a pool that are like any of some faces.
    pub fn spread(self, from: &Group, pool: &Group, rounds: &[Round]) -> Group {
        self.groups(pool, rounds).into_iter().filter(|group| !group.is_disjoint(from)).flatten().collect()
    }
}
