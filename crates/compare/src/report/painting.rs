//! What a report's pictures show: where each body stands, the colour of each face, and the faces of each line.

use std::ops::Range;

use foldhash::HashMap;
use nalgebra::Translation3;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Aabb, Point};
use sidecad_brep::model::{Mesh, NodeId, Table};
use sidecad_picture::{Colour, Item, Side};

use super::Report;
use crate::account::Line;
use crate::change::Status;
use crate::pose::{Pose, between};
use crate::subject::{REFERENCE, SIDES, TARGET, is_loose};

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
    mesh: &'a Mesh,
    place: Pose,
    /// Of one that was added, removed or moved as a whole.
    status: Option<Status>,
    is_loose: bool,
}

impl Instance<'_> {
    fn bounds(&self) -> Aabb {
        Aabb::of(self.mesh.points.iter().map(|point| self.place * point))
    }
}

/// Both in the reference's coordinates.
pub fn sides<'a>(report: &'a Report, cancel: &Cancel) -> Result<[Side<'a>; 2], Cancelled> {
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
        let mut bounds = [Aabb::EMPTY; 2];
        for side in SIDES {
            for instance in &instances[side] {
                cancel.check()?;
                bounds[side] = bounds[side].join(&instance.bounds());
            }
        }
        if bounds.iter().all(Aabb::is_finite) {
            let shift = Translation3::from(bounds[REFERENCE].centre() - bounds[TARGET].centre());
            move_by(shift * Pose::identity(), &mut instances[TARGET]);
        }
    }
    let [reference, target] = SIDES.map(|side| painted(report, side, &instances[side], cancel));
    Ok([reference?, target?])
}

fn move_by(motion: Pose, instances: &mut [Instance]) {
    for instance in instances {
        instance.place = motion * instance.place;
    }
}

/// Those of one body are together, in the order of its part's.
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
        let is_loose = is_loose(&report.subjects[side].model, body);
        for (number, place) in places.into_iter().enumerate() {
            instances.push(Instance { body, mesh, place, status: statuses.get(&(body, number)).copied(), is_loose });
        }
    }
    instances
}

fn painted<'a>(
    report: &'a Report,
    side: usize,
    instances: &[Instance<'a>],
    cancel: &Cancel,
) -> Result<Side<'a>, Cancelled> {
    let materials = materials(report, side);
    let mut painted = Side { subjects: Vec::new(), items: Vec::new() };
    let mut of_body = HashMap::default();
    for (index, instance) in instances.iter().enumerate() {
        cancel.check()?;
        of_body.entry(instance.body).or_insert(index..index).end += 1;
        let whole = instance.status.map(|status| if instance.is_loose { Status::Differed } else { status });
        let logical_faces = &report.subjects[side].model.bodies[instance.body].graph.node_of;
        let colours = logical_faces.map(|&node| colour_of(whole.unwrap_or(materials[instance.body][node])));
        let places = vec![instance.place];
        painted.subjects.push(sidecad_picture::Subject { logical_faces, mesh: instance.mesh, places, colours });
    }
    for (number, line) in (1..).zip(&report.account.lines) {
        cancel.check()?;
        painted.items.extend(item(report, side, instances, &of_body, number, line));
    }
    Ok(painted)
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

/// None where the line has no place on this side. `of_body` says which of the instances are each body's.
fn item(
    report: &Report,
    side: usize,
    instances: &[Instance],
    of_body: &HashMap<usize, Range<usize>>,
    number: usize,
    line: &Line,
) -> Option<Item> {
    let subject = report.subjects[side];
    let indices = |body: usize| of_body.get(&body).cloned().unwrap_or_default();
    let (mut faces, mut point) = (Vec::new(), None::<Point>);
    for (body, place) in line.parts.iter().filter_map(|&part| report.comparison.parts[part].ends[side]) {
        let Some(index) = indices(body).nth(place) else { continue };
        faces.extend(subject.model.bodies[body].graph.nodes.ids().map(|node| (index, node)));
        point.get_or_insert_with(|| instances[index].bounds().centre());
    }
    for own in line.faces.iter().filter(|own| own.side == side) {
        // An instance that only one side has was not edited.
        for index in indices(own.body).filter(|&index| instances[index].status != Some(Status::only_on(side))) {
            for &node in &own.nodes {
                faces.push((index, node));
                let inner = || subject.measures_of(own.body).faces[node].inner().point;
                point.get_or_insert_with(|| instances[index].place * line.balloons[side].unwrap_or_else(inner));
            }
        }
    }
    // A line with a place but no faces does not say of which body it is.
    if let [only] = instances {
        point = point.or(line.balloons[side].map(|place| only.place * place));
    }
    Some(Item { number, faces, point: point? })
}
