//! Two bodies that have been lined up, with all that is known of what changed between them.

use foldhash::{HashMap, HashSet};
use sidecad_base::units::Units;
use sidecad_brep::geometry::{Aabb, Frame, Point, Span, Vector};
use sidecad_brep::model::{NodeId, Table};
use sidecad_features::{Cutting, Feature, FeatureId};
use sidecad_space::{Border, Region};

use super::overall;
use crate::change::Change;
use crate::faces::FaceMatches;
use crate::pose::{Pose, inverse};
use crate::settings::Tolerances;
use crate::subject::{ComparedBody, SIDES};

/// A side, and one of its body's logical faces.
pub type SideFace = (usize, NodeId);

/// Places and directions are the reference's, unless they are said to be a body's own.
pub struct Scene<'a> {
    pub bodies: &'a [ComparedBody<'a>; 2],
    pub matches: &'a FaceMatches,
    pub changes: Vec<&'a Change>,
    /// None where the material is not known.
    pub regions: Option<&'a [Region]>,
    pub tolerances: Tolerances,
    pub units: Units,
    /// Those of the overall size. They may be left-handed.
    pub axes: Frame,
    /// What each body spans along those.
    pub spans: [[Span; 3]; 2],
    /// From each body's own coordinates, and back to them.
    pub places: [Pose; 2],
    pub homeward: [Pose; 2],
    owners: [Table<NodeId, Option<FeatureId>>; 2],
    /// For each face that borders any, its regions and its border of each.
    borders: HashMap<SideFace, Vec<(usize, &'a Border)>>,
}

impl<'a> Scene<'a> {
    pub fn new(
        bodies: &'a [ComparedBody<'a>; 2],
        (pose, matches): (Pose, &'a FaceMatches),
        changes: Vec<&'a Change>,
        regions: Option<&'a [Region]>,
        tolerances: Tolerances,
        units: Units,
    ) -> Self {
        let owners = bodies.each_ref().map(|body| {
            let mut owners = body.brep.graph.nodes.map(|_| None);
            for (id, feature) in body.recognition.features.entries() {
                for node in feature.nodes() {
                    owners[node] = Some(id);
                }
            }
            owners
        });
        let mut borders = HashMap::<_, Vec<_>>::default();
        for (index, region) in regions.into_iter().flatten().enumerate() {
            for border in &region.borders {
                borders.entry((border.side, border.node)).or_default().push((index, border));
            }
        }
        let ((axes, spans), places) = (overall::measure(bodies, &pose, tolerances.length), [Pose::identity(), pose]);
        let homeward = places.each_ref().map(inverse);
        Self { bodies, matches, changes, regions, tolerances, units, axes, spans, places, homeward, owners, borders }
    }

    pub fn has_changed(&self, (side, node): SideFace) -> bool {
        !self.matches.has_stayed(side, node)
    }

    pub fn changed_faces(&self) -> impl Iterator<Item = SideFace> {
        let all = SIDES.into_iter().flat_map(|side| self.owners[side].ids().map(move |node| (side, node)));
        all.filter(|&face| self.has_changed(face))
    }

    pub fn neighbours(&self, (side, node): SideFace) -> impl Iterator<Item = SideFace> + use<'a> {
        self.bodies[side].neighbours(node).map(move |next| (side, next))
    }

    pub fn owner_id(&self, (side, node): SideFace) -> Option<FeatureId> {
        self.owners[side][node]
    }

    pub fn feature(&self, side: usize, id: FeatureId) -> &'a Feature {
        &self.bodies[side].recognition.features[id]
    }

    pub fn owner(&self, face: SideFace) -> Option<&'a Feature> {
        Some(self.feature(face.0, self.owner_id(face)?))
    }

    /// Recognition may take like cavities that are far apart for one, whose sizes are then those of neither.
    pub fn is_in_one_piece(&self, side: usize, feature: &Feature) -> bool {
        let can_be_parted = matches!(feature.kind.cutting(), Cutting::Pocketed | Cutting::FaceGrooved);
        let own: HashSet<_> = feature.nodes().collect();
        let next = |node, _: &_| self.bodies[side].neighbours(node).filter(|next| own.contains(next)).collect();
        !can_be_parted || sidecad_space::spread(feature.nodes().take(1), next).len() == own.len()
    }

    /// A change's feature on one side, if its faces make one there.
    pub fn feature_of(&self, change: &Change, side: usize) -> Option<&'a Feature> {
        Some(self.feature(side, change.ends[side].as_ref()?.feature?))
    }

    /// Those of a change's faces that did not stay.
    pub fn changed_faces_of(&self, change: &Change) -> Vec<SideFace> {
        let ends = SIDES.into_iter().filter_map(|side| Some((side, change.ends[side].as_ref()?)));
        let faces = ends.flat_map(|(side, end)| end.nodes.iter().map(move |&node| (side, node)));
        faces.filter(|&face| self.has_changed(face)).collect()
    }

    pub fn borders(&self, face: SideFace) -> &[(usize, &'a Border)] {
        self.borders.get(&face).map_or(&[], Vec::as_slice)
    }

    pub fn region(&self, index: usize) -> &'a Region {
        &self.regions.unwrap_or_default()[index]
    }

    /// The faces around a region that did not stay.
    pub fn changed_borders(&self, region: usize) -> impl Iterator<Item = SideFace> {
        self.region(region).borders.iter().map(|it| (it.side, it.node)).filter(|&face| self.has_changed(face))
    }

    /// All over some regions.
    pub fn points_of(&self, regions: &[usize]) -> Vec<Point> {
        regions.iter().flat_map(|&region| self.region(region).points()).collect()
    }

    /// The regions that some faces border, in order.
    pub fn regions_of(&self, faces: &[SideFace]) -> Vec<usize> {
        let mut regions = Vec::from_iter(faces.iter().flat_map(|&face| self.borders(face)).map(|&(index, _)| index));
        regions.sort_unstable();
        regions.dedup();
        regions
    }

    /// The volumes that some changed faces answer for: removed, and added. A region is shared out among its changed
    /// faces, so these add up to the whole of it.
    pub fn volumes_of(&self, faces: &[SideFace]) -> [f64; 2] {
        let mut shares = HashMap::<usize, f64>::default();
        for (index, border) in faces.iter().flat_map(|&face| self.borders(face)) {
            *shares.entry(*index).or_default() += border.volume;
        }
        let mut volumes = [0.0; 2];
        for region in self.regions_of(faces) {
            let Region { side, volume, borders, .. } = self.region(region);
            let changed = borders.iter().filter(|border| self.has_changed((border.side, border.node)));
            let all: f64 = changed.map(|border| border.volume).sum();
            volumes[*side] += if all > 0.0 { volume * shares[&region] / all } else { *volume };
        }
        volumes
    }

    /// The area of some faces that borders removed material, and added.
    pub fn areas_of(&self, faces: &[SideFace]) -> [f64; 2] {
        let mut areas = [0.0; 2];
        for (index, border) in faces.iter().flat_map(|&face| self.borders(face)) {
            areas[self.region(*index).side] += border.area;
        }
        areas
    }

    pub fn centre(&self, (side, node): SideFace) -> Point {
        self.places[side] * self.bodies[side].face(node).centre
    }

    pub fn bounds(&self, faces: &[SideFace]) -> Aabb {
        let corners =
            |&(side, node): &SideFace| self.bodies[side].face(node).bounds.corners().map(|it| self.places[side] * it);
        Aabb::of(faces.iter().flat_map(corners))
    }

    /// What some faces span along a direction, from the origin of coordinates.
    pub fn extent(&self, faces: &[SideFace], direction: &Vector) -> Span {
        let of_face = |&(side, node): &SideFace| {
            let (body, own) = (&self.bodies[side], self.homeward[side] * direction);
            let offset = (self.places[side] * Point::origin()).coords.dot(direction);
            let span = body
                .brep
                .graph
                .faces_of([node])
                .map(|face| body.solid.extent(face, &own))
                .fold(Span::EMPTY, Span::join);
            Span::new(span.low + offset, span.high + offset)
        };
        faces.iter().map(of_face).fold(Span::EMPTY, Span::join)
    }

    /// Within the tolerance of lengths.
    pub fn is_same(&self, a: f64, b: f64) -> bool {
        (a - b).abs() <= self.tolerances.length
    }
}
