//! A sheet as a graph of regions, each a face of one skin with what lies behind it on the other.
//!
//! ```text
//!        wall      bend
//!   ┌────────────┬───╮
//!   └────────────┴╮  │
//!                 ├──┤  joint
//!                 │  │  wall
//!                 └──┘
//! ```

use petgraph::unionfind::UnionFind;
use sidecad_brep::geometry::{Curve, Surface, Vector, least, unit};
use sidecad_brep::model::{EdgeId, NodeId, Side, Table};
use sidecad_space::{Sample, Workpiece};

use super::skins::{Skin, Skins};
use crate::{Feature, Role};

sidecad_brep::ids! {
    /// One of a sheet's regions.
    RegionId
}

/// A body of one thickness.
pub struct Sheet<'a> {
    pub work: &'a Workpiece<'a>,
    pub thickness: f64,
    pub(super) regions: Table<RegionId, Region>,
    /// The base wall, from which all others are bent.
    pub(super) web: RegionId,
    pub(super) skins: Skins,
    region_of: Table<NodeId, Option<RegionId>>,
}

/// A piece of a wall or of a bend, through the whole thickness.
#[derive(Default)]
pub struct Region {
    /// By skin. The sharp side of a bend has none.
    faces: [Vec<NodeId>; 2],
    pub joints: Vec<Joint>,
    pub is_bend: bool,
}

/// An edge along which a region runs on into another, on one of the skins.
#[derive(Clone, Copy)]
pub struct Joint {
    pub to: RegionId,
    pub edge: EdgeId,
    pub skin: Skin,
    pub is_straight: bool,
}

impl Region {
    pub fn faces(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.faces.iter().flatten().copied()
    }

    pub fn faces_on(&self, skin: Skin) -> &[NodeId] {
        &self.faces[skin as usize]
    }

    pub fn has_straight_joint(&self) -> bool {
        self.joints.iter().any(|joint| joint.is_straight)
    }
}

impl<'a> Sheet<'a> {
    pub(super) fn from_skins(work: &'a Workpiece<'a>, skins: Skins) -> Self {
        let (regions, region_of) = group_faces(work, &skins);
        let mut sheet = Self { work, thickness: skins.thickness, regions, web: RegionId(0), skins, region_of };
        for region in sheet.regions.ids() {
            sheet.regions[region].joints = sheet.find_joints(region);
            sheet.regions[region].is_bend = match work.surface(sheet.first_face(region)) {
                Surface::Plane(_) => false,
                // One that is joined only along its circles is a curved wall.
                Surface::Cylinder { .. } | Surface::Cone { .. } => sheet.regions[region].has_straight_joint(),
                _ => true,
            };
        }
        sheet.web = sheet.choose_web();
        sheet
    }

    fn find_joints(&self, region: RegionId) -> Vec<Joint> {
        let mut joints = Vec::new();
        for skin in Skin::BOTH {
            let links = self.regions[region].faces_on(skin).iter().flat_map(|&node| self.work.links(node));
            for link in links.filter(|link| self.skin_of(link.node) == Some(skin)) {
                if let Some(to) = self.region_of(link.node).filter(|&to| to != region) {
                    let is_straight = matches!(self.work.body.edges[link.edge].curve.basis, Curve::Line(_));
                    joints.push(Joint { to, edge: link.edge, skin, is_straight });
                }
            }
        }
        joints
    }

    /// The largest wall; but of walls of like size, the one that carries the most others, or that lies between two.
    fn choose_web(&self) -> RegionId {
        /// The share of its area that each neighbour adds, so that a channel's base beats a slightly larger side.
        const NEIGHBOUR_BONUS: f64 = 0.2;
        /// A tray's base has as many. More would let a small wall with many tabs win.
        const MOST_NEIGHBOURS: usize = 4;
        /// So little that a bend is the web only of a part that has no wall.
        const BEND_WEIGHT: f64 = 1e-6;
        let merit = |region: RegionId| {
            let neighbours = self.neighbours(region).len().min(MOST_NEIGHBOURS) as f64;
            let weight = if self.is_bend(region) { BEND_WEIGHT } else { 1.0 };
            self.area(region) * (1.0 + NEIGHBOUR_BONUS * neighbours) * weight
        };
        let largest = least(self.regions.ids(), |&region| -merit(region)).unwrap_or(RegionId(0));
        self.between_twins(largest).unwrap_or(largest)
    }

    /// The wall that joins this one to another of its size, as the back of a U joins its arms.
    fn between_twins(&self, arm: RegionId) -> Option<RegionId> {
        /// The share by which their areas may differ.
        const ALIKE: f64 = 0.05;
        let across_bends = |wall: RegionId| {
            let bends = self.neighbours(wall).into_iter().filter(|&bend| self.is_bend(bend));
            bends.flat_map(|bend| self.neighbours(bend)).filter(move |&other| other != wall && !self.is_bend(other))
        };
        let is_twin = |other| other != arm && (self.area(other) / self.area(arm) - 1.0).abs() < ALIKE;
        // The arms of a Z stand on opposite sides of the wall between them.
        let is_back = |&back: &RegionId| {
            let plane = self.work.boundary_sample(self.first_face(back));
            let side =
                |wall| (self.work.inner_sample(self.first_face(wall)).point - plane.point).dot(&plane.normal) > 0.0;
            across_bends(back).any(|other| is_twin(other) && side(other) == side(arm))
        };
        across_bends(arm).find(is_back)
    }
}

/// Makes a region of each set of faces that lie behind one another, and gives each face's region.
fn group_faces(work: &Workpiece, skins: &Skins) -> (Table<RegionId, Region>, Table<NodeId, Option<RegionId>>) {
    let mut groups = UnionFind::<u32>::new(skins.behind.len());
    for (node, &behind) in skins.behind.entries() {
        if let Some(other) = behind
            && skins.skin_of[other].is_some()
            && work.plane(node).is_some() == work.plane(other).is_some()
        {
            groups.union(node.0, other.0);
        }
    }
    let mut regions = Table::<RegionId, Region>::default();
    let mut region_of = skins.behind.map(|_| None);
    for (node, &skin) in skins.skin_of.entries() {
        let Some(skin) = skin else { continue };
        let leader = NodeId(groups.find_mut(node.0));
        let region = *region_of[leader].get_or_insert_with(|| regions.push(Region::default()));
        regions[region].faces[skin as usize].push(node);
        region_of[node] = Some(region);
    }
    (regions, region_of)
}

/// What the rules ask about faces.
impl Sheet<'_> {
    /// Whether a face is on neither skin.
    pub(super) fn is_cut(&self, node: NodeId) -> bool {
        self.region_of[node].is_none()
    }

    /// Whether a cut face runs from one skin to the other.
    pub(super) fn is_through(&self, node: NodeId) -> bool {
        Skin::BOTH.iter().all(|&skin| self.work.links(node).iter().any(|link| self.skin_of(link.node) == Some(skin)))
    }

    pub(super) fn region_of(&self, node: NodeId) -> Option<RegionId> {
        self.region_of[node]
    }

    pub(super) fn skin_of(&self, node: NodeId) -> Option<Skin> {
        self.skins.skin_of[node]
    }

    /// The region on the other side of a face's edge. None if a cut face is there.
    pub(super) fn region_across(&self, side: &Side) -> Option<RegionId> {
        self.region_of(side.neighbour?)
    }

    /// A face of the region that these cut faces are cut in: the one that they share the most edge with.
    pub(super) fn host_face(&self, cut_faces: &[NodeId]) -> Option<NodeId> {
        /// So little that a bend is the host only of cuts that touch no wall.
        const BEND_WEIGHT: f64 = 1e-3;
        /// Enough to give a tie to the larger wall, and no more.
        const AREA_WEIGHT: f64 = 1e-4;
        let body = self.work.body;
        let mut shared = Vec::<(RegionId, f64)>::new();
        for side in cut_faces.iter().flat_map(|&node| body.graph.nodes[node].sides()) {
            let Some(region) = self.region_across(side) else { continue };
            let weight = if self.is_bend(region) { BEND_WEIGHT } else { 1.0 };
            let length = body.edges[side.coedge.edge].curve.length() * weight;
            match shared.iter_mut().find(|(known, _)| *known == region) {
                Some((_, total)) => *total += length,
                None => shared.push((region, length)),
            }
        }
        let (host, _) = least(shared, |&(region, length)| -length * (1.0 + AREA_WEIGHT * self.area(region).ln_1p()))?;
        Some(self.first_face(host))
    }
}

/// What the rules ask about regions.
impl Sheet<'_> {
    /// The face whose surface stands for the region's: on the front, unless the region has none there.
    pub(super) fn first_face(&self, region: RegionId) -> NodeId {
        self.regions[region].faces().next().expect("a region is made for a face")
    }

    /// The file's number for that face, by which a message names the region.
    pub(super) fn entity_of(&self, region: RegionId) -> u64 {
        self.work.face(self.first_face(region)).origin.entity
    }

    pub(super) fn faces(&self, regions: &[RegionId]) -> Vec<NodeId> {
        regions.iter().flat_map(|&region| self.regions[region].faces()).collect()
    }

    /// The region's own faces, and the cut faces around it.
    pub(super) fn faces_and_edges(&self, region: RegionId) -> Vec<NodeId> {
        let own = self.regions[region].faces();
        let around = own.clone().flat_map(|node| self.work.outer_links(node)).map(|link| link.node);
        own.chain(around.filter(|&node| self.is_cut(node))).collect()
    }

    pub(super) fn is_flat(&self, region: RegionId) -> bool {
        self.work.plane(self.first_face(region)).is_some()
    }

    pub(super) fn is_bend(&self, region: RegionId) -> bool {
        self.regions[region].is_bend
    }

    /// Of one skin; the larger where they differ.
    pub(super) fn area(&self, region: RegionId) -> f64 {
        let area_on = |skin| self.regions[region].faces_on(skin).iter().map(|&node| self.work.area(node)).sum();
        Skin::BOTH.into_iter().map(area_on).fold(0.0, f64::max)
    }

    /// The front's normal, somewhere on the region.
    pub(super) fn normal(&self, region: RegionId) -> Vector {
        let skin = if self.regions[region].faces_on(Skin::Front).is_empty() { Skin::Back } else { Skin::Front };
        self.work.boundary_sample(self.first_face(region)).normal * skin.sign()
    }

    pub(super) fn neighbours(&self, region: RegionId) -> Vec<RegionId> {
        sorted_set(self.regions[region].joints.iter().map(|joint| joint.to))
    }

    pub(super) fn neighbouring_bends(&self, region: RegionId) -> impl Iterator<Item = RegionId> {
        self.neighbours(region).into_iter().filter(|&next| self.is_bend(next))
    }

    /// The regions on either side of a bend, without the other bends that it meets end to end.
    pub(super) fn legs(&self, bend: RegionId) -> Vec<RegionId> {
        let is_leg = |&other: &RegionId| {
            !self.is_bend(other) || self.regions[bend].joints.iter().any(|joint| joint.to == other && joint.is_straight)
        };
        self.neighbours(bend).into_iter().filter(is_leg).collect()
    }

    /// Where one comes to by crossing a bend from one of its legs.
    pub(super) fn other_leg(&self, bend: RegionId, from: RegionId) -> Option<RegionId> {
        self.legs(bend).into_iter().find(|&leg| leg != from)
    }

    pub(super) fn joint(&self, region: RegionId, to: RegionId) -> Option<Joint> {
        self.regions[region].joints.iter().find(|joint| joint.to == to).copied()
    }

    /// The middle of the edge where two regions join, with the front's normal there on the first of them.
    pub(super) fn joint_sample(&self, region: RegionId, to: RegionId) -> Option<Sample> {
        let joint = self.joint(region, to)?;
        let middle = self.work.body.edges[joint.edge].curve.point(0.5);
        let Sample { point, normal } = self.work.sample(self.regions[region].faces_on(joint.skin)[0], middle);
        Some(Sample { point, normal: normal * joint.skin.sign() })
    }

    /// The direction of a joint's edge at its middle.
    pub(super) fn joint_direction(&self, joint: Joint) -> Option<Vector> {
        let (_, tangent) = self.work.body.edges[joint.edge].curve.eval(0.5);
        unit(tangent)
    }

    /// The regions reached from the seed through those that `may_enter` accepts, in the order of their ids.
    pub(super) fn flood(&self, seed: RegionId, may_enter: impl Fn(RegionId) -> bool) -> Vec<RegionId> {
        let nodes = self.work.flood(self.faces(&[seed]), |_, link| self.region_of(link.node).is_some_and(&may_enter));
        sorted_set(nodes.into_iter().filter_map(|node| self.region_of(node)))
    }

    /// Gives a feature both skins of these regions.
    pub(super) fn with_skins(&self, feature: Feature, regions: &[RegionId]) -> Feature {
        feature.with(Role::Skin, self.faces(regions))
    }
}

/// The ids in order, each once.
pub fn sorted_set<T: Ord>(ids: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut ids = Vec::from_iter(ids);
    ids.sort_unstable();
    ids.dedup();
    ids
}

#[cfg(test)]
mod tests {
    use crate::sheet::testing::Stretch::{Straight, Turn};
    use crate::sheet::testing::{WEB, strip};
    use crate::testing::check;

    #[test]
    fn a_channels_base_is_the_web_though_its_sides_are_larger() {
        let deep = strip(&[Straight(145.0), Turn(3.0, 90.0), Straight(60.0), Turn(3.0, 90.0), Straight(145.0)]);
        let arms = "2 × stiffening flange: length 150, width 40, angle 90°, bend radius 3";
        check(&deep, &[WEB, arms, "2 × bend: length 40, angle 90°, radius 3"]);
        let channel = strip(&[Straight(65.0), Turn(3.0, 90.0), Straight(60.0), Turn(3.0, 90.0), Straight(65.0)]);
        let sides = "2 × stiffening flange: length 70, width 40, angle 90°, bend radius 3";
        check(&channel, &[WEB, sides, "2 × bend: length 40, angle 90°, radius 3"]);
    }
}
