//! The sizes of logical faces: a round one's diameter, and the distance between opposite flat ones.

use sidecad_brep::geometry::{Point, Surface, Vector, aligned};
use sidecad_brep::model::{Body, Face, NodeId};

/// Among more faces than this no pairs are looked for: which are meant is unclear, and the search is quadratic.
const MOST_PAIRED_FACES: usize = 64;

/// How far a model may be from a nominal size: millimetres, and a share of the size. It may be drawn anywhere within
/// its limits, and those of a loose fit lie well off the nominal size.
pub const SIZE_SLACK: f64 = 0.25;
const RELATIVE_SIZE_SLACK: f64 = 0.01;

pub fn matches_nominal(nominal: f64, measured: f64) -> bool {
    (nominal - measured).abs() <= SIZE_SLACK + RELATIVE_SIZE_SLACK * nominal
}

/// It stands for the others of its logical face, which are on the same surface.
pub fn first_face(body: &Body, node: NodeId) -> &Face {
    &body.faces[body.graph.nodes[node].faces[0]]
}

pub fn diameter(body: &Body, node: NodeId) -> Option<f64> {
    match first_face(body, node).surface {
        Surface::Cylinder { radius, .. } | Surface::Sphere { radius, .. } => Some(2.0 * radius),
        _ => None,
    }
}

pub fn is_flat(body: &Body, node: NodeId) -> bool {
    plane(body, node).is_some()
}

/// A point, and the normal into the air.
fn plane(body: &Body, node: NodeId) -> Option<(Point, Vector)> {
    let face = first_face(body, node);
    if let Surface::Plane(frame) = &face.surface { Some((frame.origin, frame.z * face.sign())) } else { None }
}

/// How far a flat face is from each of the others that looks the opposite way; negative where material is between them.
pub fn gaps(body: &Body, node: NodeId, others: &[NodeId]) -> impl Iterator<Item = f64> {
    let own = plane(body, node);
    let others = if others.len() <= MOST_PAIRED_FACES { others } else { &[] };
    others.iter().filter_map(move |&other| {
        let (origin, outward) = own?;
        let (point, normal) = plane(body, other)?;
        aligned(&outward, &-normal).then(|| (point - origin).dot(&outward))
    })
}
