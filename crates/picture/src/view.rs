//! Where a part is seen from. A camera's coordinates have x to the right, y up and z toward the eye.

use sidecad_brep::geometry::{Frame, Vector};

/// Toward the eye of the view from above, in the part's frame. The three differ, so that a cube's edges do not line up.
const EYE: Vector = Vector::new(0.42, -0.62, 0.66);

#[derive(Clone, Copy)]
pub enum View {
    Above,
    Below,
    /// From above, at the opposite corner.
    Behind,
}

impl View {
    pub fn camera(self, frame: &Frame) -> Frame {
        match self {
            Self::Above => from_corner(frame, [1.0, 1.0, 1.0]),
            Self::Below => from_corner(frame, [-1.0, -1.0, -1.0]),
            Self::Behind => from_corner(frame, [-1.0, -1.0, 1.0]),
        }
    }
}

/// The usual eye's coordinates are multiplied by these. From below, the part is seen turned over.
fn from_corner(frame: &Frame, [x, y, z]: [f64; 3]) -> Frame {
    let eye = (frame.x * EYE.x * x + frame.y * EYE.y * y + frame.z * EYE.z * z).normalize();
    Frame::new(frame.origin, eye, (frame.z * z).cross(&eye))
}

/// All eight, the usual one first.
pub fn from_corners(frame: &Frame) -> Vec<Frame> {
    let around = |z: f64| [[z, z, z], [-z, -z, z], [z, -z, z], [-z, z, z]];
    [1.0, -1.0].into_iter().flat_map(around).map(|signs| from_corner(frame, signs)).collect()
}

/// Low over each corner and square to each side. These show little of a shape, but look into slots and deep pockets.
pub fn into_gaps(frame: &Frame) -> Vec<Frame> {
    /// The eye's height, as a share of its usual one.
    const LOW: f64 = 0.3;
    let around = |z: f64| [[1.0, 1.0, z], [-1.0, -1.0, z], [1.0, -1.0, z], [-1.0, 1.0, z]];
    [LOW, -LOW].into_iter().flat_map(around).map(|eye| from_corner(frame, eye)).chain(square_on(frame)).collect()
}

fn square_on(frame: &Frame) -> Vec<Frame> {
    let eyes_and_ups = [(frame.z, frame.y), (frame.y, frame.z), (frame.x, frame.z)];
    let both_ways = |(eye, up): (Vector, Vector)| [eye, -eye].map(|eye| Frame::new(frame.origin, eye, up.cross(&eye)));
    eyes_and_ups.into_iter().flat_map(both_ways).collect()
}

/// The model's X, Y and Z in a camera's coordinates.
pub fn axes_in(camera: &Frame) -> [Vector; 3] {
    [0, 1, 2].map(|axis| Vector::new(camera.x[axis], camera.y[axis], camera.z[axis]))
}
