//! What a plan's replay shows. Volumes are cubic millimetres for one part, and places are in its coordinates.

use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Simulation {
    /// What the route leaves on the part, and what it cuts from it.
    pub leftover_volume: f64,
    pub gouge_volume: f64,
    /// The largest first.
    pub leftovers: Vec<Spot>,
    pub gouges: Vec<Spot>,
    pub collisions: Vec<Collision>,
    /// The distance between the stock model's lines; zero where there is no such model.
    pub resolution: f64,
    /// Whether the body is closed, every set-up is held and every stroke is checked, without which a replay proves
    /// nothing.
    pub is_sound: bool,
}

/// A lump that is left over, or a gouge.
#[derive(Clone, Debug, Serialize)]
pub struct Spot {
    pub volume: f64,
    pub place: [f64; 3],
    pub faces: Vec<u64>,
    /// The number of the operation that gouges; zero for a lump, and for what a casting lacks.
    pub operation: u32,
}

#[derive(Clone, Debug, Serialize)]
pub struct Collision {
    pub operation: u32,
    pub obstacle: Obstacle,
    pub place: [f64; 3],
    pub message: String,
}

/// What a tool or its holder would hit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Obstacle {
    Part,
    Stock,
    Fixture,
}

impl Obstacle {
    /// As the protocol spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Part => "part",
            Self::Stock => "stock",
            Self::Fixture => "fixture",
        }
    }
}
