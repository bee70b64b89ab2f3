//! What a report's pictures show: where each body stands, the colour of each face, and the faces of each line.

use foldhash::HashMap;
use nalgebra::Translation3;
use sidecad_brep::geometry::{Aabb, Point};
use sidecad_brep::model::{Mesh, NodeId, Table};
use sidecad_picture::{Colour, Item, Side};

use super::Report;
use crate::account::Line;
use crate::change::Status;
use crate::pose::{Pose, between};
use crate::subject::{REFERENCE, SIDES, TARGET};

/// They are told apart with any kind of colour blindness.
pub fn colour_of(status: Status) -> Colour {
    match status {
        Status::Differed => [238, 153, 0],
        Status::Added => [0, 119, 187],
        Status::Removed => [204, 51, 17],
        Status::Common => [221, 221, 221],
    }
}

/// A body at one of its places.
struct Instance<'a> {
    body: usize,
    /// Among its part's.
    number: usize,
    mesh: &'a Mesh,
    place: Pose,
    /// Of one that was added, removed or moved as a whole.
    status: Option<Status>,
}

impl Instance<'_> {
    fn bounds(&self) -> Aabb {
        Aabb::of(self.mesh.points.iter().map(|point| self.place * point))
    }
}

/// Both in the reference's coordinates.
pub fn sides<'a>(report: &'a Report) -> [Side<'a>; 2] {
    let mut instances = SIDES.map(|side| instances(report, side));
    let registration = &report.comparison.registration;
    if registration.comparable {
        move_by(registration.pose, &mut instances[TARGET]);
    }
    // The pose reflects a mirror image onto the reference. It is reflected once more, to be shown as it is.
    if registration.comparable && registration.mirrored() {
        move_by(between(&report.frame, &report.frame, true), &mut instances[TARGET]);
    }
    if !registration.comparable || registration.mirrored() {
        let bounds = instances.each_ref().map(|all| all.iter().fold(Aabb::EMPTY, |sum, it| sum.join(&it.bounds())));
        if bounds.iter().all(Aabb::is_finite) {
            let shift = Translation3::from(bounds[REFERENCE].centre() - bounds[TARGET].centre());
            move_by(shift * Pose::identity(), &mut instances[TARGET]);
        }
    }
    SIDES.map(|side| painted(report, side, &instances[side]))
}

fn move_by(motion: Pose, instances: &mut [Instance]) {
    for instance in instances {
        instance.place = motion * instance.place;
    }
}

fn instances<'a>(report: &'a Report, side: usize) -> Vec<Instance<'a>> {
    let whole = report.comparison.parts.iter().filter(|part| part.status != Status::Common && !part.changed);
    let statuses = HashMap::from_iter(whole.filter_map(|part| Some((part.ends[side]?, part.status))));
    let mut instances = Vec::new();
    for &(body, ref mesh) in &report.sides[side].meshes {
        let places = if report.is_of_lone_bodies {
            vec![Pose::identity()]
        } else {
            report.subjects[side].model.part_of(body).instances.iter().map(|it| it.transform).collect()
        };
        for (number, place) in places.into_iter().enumerate() {
            instances.push(Instance { body, number, mesh, place, status: statuses.get(&(body, number)).copied() });
        }
    }
    instances
}

fn painted<'a>(report: &'a Report, side: usize, instances: &[Instance<'a>]) -> Side<'a> {
    let materials = materials(report, side);
    let subject = |instance: &Instance<'a>| {
        let logical_faces = &report.subjects[side].model.bodies[instance.body].graph.node_of;
        let colours = logical_faces.map(|&node| colour_of(instance.status.unwrap_or(materials[instance.body][node])));
        sidecad_picture::Subject { logical_faces, mesh: instance.mesh, places: vec![instance.place], colours }
    };
    let items =
        (1..).zip(&report.account.lines).filter_map(|(number, line)| item(report, side, instances, number, line));
    Side { subjects: instances.iter().map(subject).collect(), items: items.collect() }
}

/// For each body, the material that each logical face borders. A requirement colours only faces that border none.
fn materials(report: &Report, side: usize) -> Vec<Table<NodeId, Status>> {
    let bodies = &report.subjects[side].model.bodies;
    let mut materials = Vec::from_iter(bodies.iter().map(|body| body.graph.nodes.map(|_| Status::Common)));
    for line in &report.account.lines {
        for faces in line.faces.iter().filter(|faces| faces.side == side) {
            for &node in &faces.nodes {
                let material = &mut materials[faces.body][node];
                if line.requirement.is_none() || *material == Status::Common {
                    *material = faces.material;
                }
            }
        }
    }
    materials
}

/// None where the line has no place on this side.
fn item(report: &Report, side: usize, instances: &[Instance], number: usize, line: &Line) -> Option<Item> {
    let subject = report.subjects[side];
    let whole = Vec::from_iter(line.parts.iter().filter_map(|&part| report.comparison.parts[part].ends[side]));
    let (mut faces, mut point) = (Vec::new(), None::<Point>);
    for (index, instance) in instances.iter().enumerate() {
        if whole.contains(&(instance.body, instance.number)) {
            faces.extend(subject.model.bodies[instance.body].graph.nodes.ids().map(|node| (index, node)));
            point.get_or_insert_with(|| instance.bounds().centre());
        }
        // An instance that only one side has was not edited.
        if instance.status == Some(Status::only_on(side)) {
            continue;
        }
        for own in line.faces.iter().filter(|own| own.side == side && own.body == instance.body) {
            for &node in &own.nodes {
                faces.push((index, node));
                let inner = || subject.measures_of(own.body).faces[node].inner().point;
                point.get_or_insert_with(|| instance.place * line.balloons[side].unwrap_or_else(inner));
            }
        }
    }
    // A line with a place but no faces does not say of which body it is.
    if let [only] = instances {
        point = point.or(line.balloons[side].map(|place| only.place * place));
    }
    Some(Item { number, faces, point: point? })
}
