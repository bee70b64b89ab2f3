//! Finds a part's thickness and its two skins, or why it has none.
//!
//! ```text
//!              front skin
//!             ┌──────────────────╮
//!   cut face  └───────────────╮  │
//!              back skin      │  │
//!                             └──┘
//! ```

use std::collections::VecDeque;

use sidecad_brep::geometry::{Axis, Surface, Vector, least, parallel, unit};
use sidecad_brep::model::{NodeId, Table};
use sidecad_space::{Link, Sample, Workpiece};

use super::plate::Plate;

/// The share by which a sheet's thickness may vary from place to place.
pub const VARIATION: f64 = 0.03;

/// Why a body is not sheet metal.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum NotSheet {
    #[error("its faces do not close, so it has no thickness")]
    OpenShell,
    #[error("its largest faces have no parallel face behind them")]
    NoParallelFaces,
    #[error("it is thicker than {limit} mm")]
    TooThick { limit: f64 },
    #[error("it is {thickness} mm thick, which for its size is a bar or a block")]
    Stout { thickness: f64 },
    #[error("it has more than one thickness: {thickness} mm at its largest face, but not at face #{face}")]
    Uneven { thickness: f64, face: u64 },
}

/// One of a sheet's two sides. The front is merely the one that was found first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Skin {
    Front,
    Back,
}

impl Skin {
    pub const BOTH: [Self; 2] = [Self::Front, Self::Back];

    pub fn other(self) -> Self {
        match self {
            Self::Front => Self::Back,
            Self::Back => Self::Front,
        }
    }

    /// The factor that turns the front's normal into this skin's, and back.
    pub fn sign(self) -> f64 {
        match self {
            Self::Front => 1.0,
            Self::Back => -1.0,
        }
    }
}

pub struct Skins {
    pub thickness: f64,
    /// None for a cut face.
    pub skin_of: Table<NodeId, Option<Skin>>,
    /// The face of the other skin that lies behind each one.
    pub behind: Table<NodeId, Option<NodeId>>,
}

/// Two parallel faces with only material between them.
struct FacePair {
    front: NodeId,
    back: NodeId,
    thickness: f64,
}

impl FacePair {
    /// Looks through the material from the middle of a face, no farther than `reach`.
    fn from_face(work: &Workpiece, front: NodeId, reach: f64) -> Option<Self> {
        /// The cosine of the angle, about 6°, within which the two faces count as parallel.
        const PARALLEL: f64 = 0.995;
        let Sample { point, normal } = work.inner_sample(front);
        let hit = work.solid.cast(Axis::new(point - normal * work.clearance(), -normal), reach)?;
        let pair = Self { front, back: work.body.graph.node_of[hit.face], thickness: hit.distance + work.clearance() };
        (hit.normal.dot(&normal) < -PARALLEL).then_some(pair)
    }

    /// The pair that is thinnest for its area, from some flat faces and the largest round one, since a rolled shell's
    /// only planes are its cut faces.
    fn broadest(work: &Workpiece, planes: &[NodeId]) -> Option<Self> {
        /// So much that the floor of a recess sets the thickness only if no other face does.
        const FLOOR_HANDICAP: f64 = 100.0;
        let faces = planes.iter().copied().chain(largest_round_face(work));
        let pairs = faces.filter_map(|node| Self::from_face(work, node, f64::INFINITY));
        let broadest = least(pairs, |pair| {
            let handicap = if is_floor(work, pair.front) || is_floor(work, pair.back) { FLOOR_HANDICAP } else { 1.0 };
            handicap * pair.thickness / work.area(pair.front).min(work.area(pair.back))
        })?;
        Some(broadest.beside_hem(work).unwrap_or(broadest))
    }

    /// Where this pair is the two layers of a hem that is pressed flat, a pair that is one layer.
    fn beside_hem(&self, work: &Workpiece) -> Option<Self> {
        let runs_into =
            |round: NodeId, face| work.links(round).iter().any(|link| link.is_smooth() && link.node == face);
        let is_fold = |link: &Link| {
            link.is_smooth()
                && (work.curvature(link.node) * self.thickness / 2.0 - 1.0).abs() < VARIATION
                && runs_into(link.node, self.back)
        };
        if !work.links(self.front).iter().any(is_fold) {
            return None;
        }
        let half = self.thickness / 2.0;
        let planes = work.nodes().filter(|&node| work.plane(node).is_some());
        let pairs =
            planes.filter_map(|front| Some(Self { front, back: face_behind(work, front, half)?, thickness: half }));
        least(pairs, |pair| -work.area(pair.front))
    }
}

impl Skins {
    /// Reads the body as a flat plate or as a bent sheet, whichever a shop would. One that is thicker than `thickest`
    /// is turned down before any further work.
    pub fn find(work: &Workpiece, thickest: f64) -> Result<Self, NotSheet> {
        /// In thicknesses of a ring's wall. A laser leaves a wall this much taller than it is wide.
        const TALLEST_CUT_WALL: f64 = 2.0;
        /// The share of the largest face that a plate's top and bottom keep. Less is the end of a stud or a rib.
        const LEAST_RIM: f64 = 0.15;
        if !work.body.is_closed() {
            return Err(NotSheet::OpenShell);
        }
        let planes = largest_planes(work);
        let plate = Plate::find(work, &planes, thickest);
        let Some(seed) = FacePair::broadest(work, &planes) else {
            return plate.map(|plate| Self::of_plate(work, &plate)).ok_or(NotSheet::NoParallelFaces);
        };
        if let Some(plate) = plate.as_ref().filter(|plate| plate.thickness <= (1.0 + VARIATION) * seed.thickness) {
            return Ok(Self::of_plate(work, plate));
        }
        if seed.thickness > thickest {
            return Err(NotSheet::TooThick { limit: thickest });
        }
        let grown = Self::grow(work, &seed);
        let is_better = |plate: &Plate| {
            if is_level(work, seed.front, &plate.up) {
                // The seed was on a step, unless the sheet is bent or formed.
                grown.faces().all(|node| is_level(work, node, &plate.up))
                    && plate.lesser_area(work) > LEAST_RIM * work.area(planes[0])
            } else {
                plate.thickness <= TALLEST_CUT_WALL * seed.thickness + work.tolerance
                    && !grown.is_bent_strip(work, &plate.up)
            }
        };
        Ok(plate.filter(is_better).map_or(grown, |plate| Self::of_plate(work, &plate)))
    }

    fn faces(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.skin_of.entries().filter(|(_, skin)| skin.is_some()).map(|(node, _)| node)
    }

    /// Whether these are the skins of a strip with straight legs, round bends and ends, whose width is along `across`.
    fn is_bent_strip(&self, work: &Workpiece, across: &Vector) -> bool {
        let is_end = |link: &Link| self.skin_of[link.node].is_none() && !is_level(work, link.node, across);
        self.faces().any(|node| work.plane(node).is_some())
            && self.faces().any(|node| work.plane(node).is_none())
            && self.faces().any(|node| work.outer_links(node).any(is_end))
            && self.check_one_thickness(work).is_ok()
    }

    fn of_plate(work: &Workpiece, plate: &Plate) -> Self {
        let nodes = &work.body.graph.nodes;
        let mut skins = Self { thickness: plate.thickness, skin_of: nodes.map(|_| None), behind: nodes.map(|_| None) };
        for skin in Skin::BOTH {
            for &node in &plate.sides[skin as usize] {
                skins.skin_of[node] = Some(skin);
                skins.behind[node] = Some(plate.sides[skin.other() as usize][0]);
            }
        }
        skins
    }

    /// Both skins spread together, so that each face goes to the nearer one.
    fn grow(work: &Workpiece, seed: &FacePair) -> Self {
        /// The sharpest curvature of a skin, times the thickness. No bend's outside radius is less than the thickness,
        /// so a face that is sharper still is a rounded edge.
        const SHARPEST: f64 = 1.1;
        let (thickness, nodes) = (seed.thickness, &work.body.graph.nodes);
        let mut skins = Self { thickness, skin_of: nodes.map(|_| None), behind: nodes.map(|_| None) };
        let mut measured = nodes.map(|_| None);
        let mut behind = |node: NodeId| *measured[node].get_or_insert_with(|| face_behind(work, node, thickness));
        let mut queue = VecDeque::from([(seed.front, Skin::Front), (seed.back, Skin::Back)]);
        while let Some((node, skin)) = queue.pop_front() {
            if skins.skin_of[node].is_some() {
                continue;
            }
            let opposite = behind(node);
            skins.skin_of[node] = Some(skin);
            skins.behind[node] = opposite;
            if let Some(opposite) = opposite {
                queue.push_back((opposite, skin.other()));
            }
            for link in work.links(node).iter().filter(|link| skins.skin_of[link.node].is_none()) {
                // A cut face touches both skins; the next wall round a sharp corner touches only one.
                let touches_both_skins =
                    || opposite.is_some_and(|other| work.links(link.node).iter().any(|next| next.node == other));
                let continues_skin = if link.is_smooth() {
                    work.curvature(link.node) * thickness < SHARPEST
                } else {
                    !touches_both_skins() && !is_strip(work, link, thickness) && behind(link.node).is_some()
                };
                if continues_skin {
                    queue.push_back((link.node, skin));
                }
            }
        }
        skins
    }

    /// Fails if too much of the surface is neither a cut face nor a skin with the other skin behind it.
    pub fn check_one_thickness(&self, work: &Workpiece) -> Result<(), NotSheet> {
        /// The share of the skins' area that may have another thickness, as under engraved text.
        const MOST_UNEVEN: f64 = 0.02;
        /// A curvature times the thickness. A skin that is sharper needs nothing parallel behind it, since the outside
        /// of a bend that is sharp inside has nothing.
        const TIGHT_BEND: f64 = 0.4;
        let mut even_area = 0.0;
        let mut uneven = Vec::new();
        for node in work.nodes() {
            if self.skin_of[node].is_none() {
                if !is_narrow(work, node, self.thickness) || is_floor(work, node) {
                    uneven.push(node);
                }
            } else if self.behind[node].is_some()
                || work.curvature(node).abs() * self.thickness > TIGHT_BEND
                || self.is_doubled(work, node)
            {
                even_area += work.area(node);
            } else {
                uneven.push(node);
            }
        }
        let uneven_area: f64 = uneven.iter().map(|&node| work.area(node)).sum();
        match least(uneven, |&node| -work.area(node)) {
            Some(largest) if uneven_area > MOST_UNEVEN * even_area => {
                Err(NotSheet::Uneven { thickness: self.rounded_thickness(), face: work.face(largest).origin.entity })
            }
            _ => Ok(()),
        }
    }

    /// To a micrometre, for messages.
    pub fn rounded_thickness(&self) -> f64 {
        (self.thickness * 1e3).round() / 1e3
    }

    /// Whether a face has its own skin two thicknesses behind it, as at a hem that is pressed flat. The faces that
    /// touch inside such a hem are not in the model.
    fn is_doubled(&self, work: &Workpiece, node: NodeId) -> bool {
        face_behind(work, node, 2.0 * self.thickness).is_some_and(|other| self.skin_of[other] == self.skin_of[node])
    }

    /// Whether some cut face is parallel to this face of a skin, as the floor of a pocket or a counterbore is.
    pub fn has_floor(&self, work: &Workpiece, skin_face: NodeId) -> bool {
        let up = work.boundary_sample(skin_face).normal;
        work.nodes().any(|node| self.skin_of[node].is_none() && is_level(work, node, &up))
    }
}

/// Whether a face is flat, and walled in all round.
fn is_floor(work: &Workpiece, node: NodeId) -> bool {
    work.plane(node).is_some() && work.links(node).iter().all(|link| link.outer && work.is_inside_corner(node, link))
}

/// Whether a face is flat, and square to a direction.
fn is_level(work: &Workpiece, node: NodeId, up: &Vector) -> bool {
    work.plane(node).is_some_and(|plane| parallel(&plane.direction, up))
}

/// The flat faces at which the thickness may be measured, the largest first.
fn largest_planes(work: &Workpiece) -> Vec<NodeId> {
    /// Enough that one is left when the middle of another lies over a rib, and all that a triangular plate has.
    const PLANES: usize = 5;
    let mut faces: Vec<_> = work.nodes().filter(|&node| work.plane(node).is_some()).collect();
    faces.sort_by(|&a, &b| work.area(b).total_cmp(&work.area(a)));
    faces.truncate(PLANES);
    faces
}

/// The cylinder or cone that would be largest if it were whole, which is quicker to know than its area.
fn largest_round_face(work: &Workpiece) -> Option<NodeId> {
    let radius_times_length = |node: NodeId| {
        let (axis, radius, slope) = match work.surface(node) {
            Surface::Cylinder { frame, radius } => (frame.z, *radius, 0.0),
            Surface::Cone { frame, slope } => {
                (frame.z, frame.axis().distance(&work.boundary_sample(node).point), *slope)
            }
            _ => return None,
        };
        Some((node, radius * work.extent([node], &axis).length() * f64::hypot(slope, 1.0)))
    };
    least(work.nodes().filter_map(radius_times_length), |&(_, size)| -size).map(|(node, _)| node)
}

/// The parallel face that lies one thickness behind this one.
fn face_behind(work: &Workpiece, node: NodeId, thickness: f64) -> Option<NodeId> {
    /// In thicknesses: just beyond their variation, which keeps the ray short.
    const REACH: f64 = 1.1;
    let pair = FacePair::from_face(work, node, REACH * thickness)?;
    ((pair.thickness / thickness - 1.0).abs() < VARIATION).then_some(pair.back)
}

/// Whether the face beyond a sharp outside edge ends too soon to be a wall.
fn is_strip(work: &Workpiece, link: &Link, thickness: f64) -> bool {
    /// In thicknesses. A square cut is one wide, and the outside of any wall is wider.
    const WIDEST: f64 = 1.05;
    let (point, tangent) = work.body.edges[link.edge].curve.eval(0.5);
    let across = unit(work.sample(link.node, point).normal.cross(&tangent));
    link.is_convex() && across.is_none_or(|across| work.extent([link.node], &across).length() < WIDEST * thickness)
}

/// Whether a face is narrow enough to be a cut through the sheet.
pub fn is_narrow(work: &Workpiece, node: NodeId, thickness: f64) -> bool {
    /// In thicknesses: the width of a cut that slants by about 50°.
    const WIDEST_CUT: f64 = 1.6;
    let is_short_cylinder = work.cylinder(node).is_some()
        && work
            .own_axis(node)
            .is_some_and(|axis| work.extent([node], &axis.direction).length() < WIDEST_CUT * thickness);
    let perimeter = || -> f64 {
        work.body.graph.nodes[node].sides().map(|side| work.body.edges[side.coedge.edge].curve.length()).sum()
    };
    // A long strip's area is half its width times its perimeter.
    is_short_cylinder || work.area(node) < WIDEST_CUT / 2.0 * thickness * perimeter()
}
