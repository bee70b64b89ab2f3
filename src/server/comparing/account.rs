//! The account of a comparison as the protocol has it.

use sidecad_brep::geometry::Vector;
use sidecad_brep::model::NodeId;
use sidecad_compare::{Line, Material, Overall, Status, Subject};

use crate::server::convert::tidy;
use crate::server::proto::{self, ChangeLine, LineSide, MaterialChange, MaterialRegion, OverallChange, OverallFigures};

pub fn faces(subject: &Subject, body: usize, nodes: &[NodeId]) -> Vec<u64> {
    let body = &subject.model.bodies[body];
    body.entities(body.graph.faces_of(nodes.iter().copied()))
}

pub fn overall(Overall { sizes, volumes, masses, text }: &Overall) -> OverallChange {
    let [reference, target] = [0, 1].map(|side| {
        Some(OverallFigures {
            size: sizes.map(|sizes| Vector::from(sizes[side]).into()),
            volume: volumes.map(|volumes| tidy(volumes[side])),
            mass: masses.map(|masses| tidy(masses[side])),
        })
    });
    OverallChange { text: text.clone(), reference, target }
}

pub fn material(subjects: &[Subject; 2], material: &Material) -> MaterialChange {
    let region = |region: &sidecad_compare::MaterialRegion| {
        let [reference_faces, target_faces] =
            [0, 1].map(|side| faces(&subjects[side], region.bodies[side], &region.nodes[side]));
        MaterialRegion {
            status: proto::Status::from(region.status).into(),
            volume: tidy(region.volume),
            centroid: Some(region.centroid.into()),
            bounds: Some(region.bounds.into()),
            reference_body: region.bodies[0] as u32,
            target_body: region.bodies[1] as u32,
            reference_faces,
            target_faces,
        }
    };
    let [removed, added] = material.volumes.map(tidy);
    MaterialChange { added, removed, regions: material.regions.iter().map(region).collect() }
}

pub fn line(subjects: &[Subject; 2], line: &Line) -> ChangeLine {
    let [reference, target] = [0, 1].map(|side| {
        let own = line.faces.iter().filter(|it| it.side == side);
        let bordering = |material: Status| {
            let those = own.clone().filter(|it| it.material == material);
            those.flat_map(|it| faces(&subjects[side], it.body, &it.nodes)).collect()
        };
        Some(LineSide {
            body: own.clone().next().map(|it| it.body as u32),
            added_faces: bordering(Status::Added),
            removed_faces: bordering(Status::Removed),
            differed_faces: bordering(Status::Differed),
            balloon: line.balloons[side].map(Into::into),
        })
    });
    ChangeLine {
        status: proto::Status::from(line.status).into(),
        text: line.text.clone(),
        place: line.place.clone(),
        details: line.details.clone(),
        reference,
        target,
        regions: line.regions.iter().map(|&it| it as u32).collect(),
        parts: line.parts.iter().map(|&it| it as u32).collect(),
        requirement: line.requirement.map(|it| it as u32),
    }
}
