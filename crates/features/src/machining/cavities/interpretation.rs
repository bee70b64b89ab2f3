//! A group of faces taken as a cut along one direction: a hypothesis, which is then checked against the solid.

use sidecad_brep::geometry::{Uv, Vector, aligned, tolerance};
use sidecad_brep::model::NodeId;
use sidecad_space::{Link, Workpiece};

use super::outline::Outline;
use super::section::{Bound, Section};
use super::templates::Name;

#[derive(Clone, Debug)]
pub struct Interpretation {
    /// The pieces of its one floor, if it has one.
    pub floors: Vec<NodeId>,
    pub walls: Vec<NodeId>,
    pub outline: Outline,
    /// None unless the cavity is convex.
    pub section: Option<Section>,
    /// The kind and profile of the template that fits.
    pub name: Option<Name>,
    /// How many of the template's walls other features have taken away whole.
    pub missing_walls: usize,
    /// How much it has to assume. The cheapest interpretation of a group is the one that is reported.
    pub cost: f64,
}

impl Interpretation {
    /// As yet with no name and no cost.
    pub fn new(floors: Vec<NodeId>, walls: Vec<NodeId>, outline: Outline) -> Self {
        Self { floors, walls, section: Section::of(&outline), outline, name: None, missing_walls: 0, cost: 0.0 }
    }

    /// The tool's axis, away from the floor.
    pub fn up(&self) -> Vector {
        self.outline.frame.z
    }

    pub fn has_floor(&self) -> bool {
        !self.floors.is_empty()
    }

    /// Whether it is convex and has walls all round.
    pub fn is_closed(&self) -> bool {
        self.section.as_ref().is_some_and(Section::is_closed)
    }

    /// Whether it is open at a face of the body, short of the sides of the stock.
    pub fn is_notch(&self) -> bool {
        !self.outline.openings.is_empty()
    }

    /// Whether any two of the walls meet in an inside corner.
    pub fn has_corner(&self, work: &Workpiece) -> bool {
        let is_corner = |wall, link: &Link| work.is_inside_corner(wall, link) && self.walls.contains(&link.node);
        self.walls.iter().any(|&wall| work.outer_links(wall).any(|link| is_corner(wall, link)))
    }

    /// How much of the section's closed sides the flat walls still span. Curved ones count as whole.
    pub fn standing_share(&self) -> f64 {
        let (mut standing, mut whole) = (0.0, 0.0);
        for side in self.section.iter().flat_map(Section::sides) {
            if let Bound::Wall(index) = side.bound {
                standing += self.outline.walls[index].length().unwrap_or(side.length());
                whole += side.length();
            }
        }
        standing / whole
    }

    /// The faces that the walls run out on, at outside edges.
    pub fn neighbours(&self, work: &Workpiece) -> impl Iterator<Item = NodeId> {
        let links = self.walls.iter().flat_map(|&wall| work.outer_links(wall));
        links.filter(|link| link.is_convex()).map(|link| link.node)
    }

    /// The directions along the floor that no flat wall bars, among those along or square to such a wall.
    pub fn open_directions(&self) -> Vec<Vector> {
        /// No open template has more flat walls.
        const MOST_LINES: usize = 4;
        let outline = &self.outline;
        let tried = outline.lines().take(MOST_LINES).flat_map(|line| [line.normal, line.along(), -line.along()]);
        let is_open = |direction: &Uv| outline.lines().all(|line| line.normal.dot(direction) > -tolerance::ANGLE);
        distinct_directions(tried.filter(is_open).map(|direction| outline.direction(direction)))
    }
}

/// The first of each set of directions that are the same.
pub fn distinct_directions(directions: impl IntoIterator<Item = Vector>) -> Vec<Vector> {
    let mut distinct = Vec::<Vector>::new();
    for direction in directions {
        if !distinct.iter().any(|known| aligned(known, &direction)) {
            distinct.push(direction);
        }
    }
    distinct
}
