//! Between the protocol's shared messages and the types below it.

use sidecad_base::units::Unit;
use sidecad_brep::geometry::{Aabb, Frame, Point, Vector, tolerance};
use sidecad_brep::model::{Diagnostic, FaceId, FaceName, FaceSelector, Mesh};
use sidecad_features::{PartClass, Process};

use super::proto::{self, face_ref};
use crate::service::{Error, Result};

/// None lets the body's shape decide.
pub fn process(number: i32) -> Result<Option<Process>> {
    match proto::Process::try_from(number) {
        Ok(proto::Process::Unspecified) => Ok(None),
        Ok(proto::Process::Machined) => Ok(Some(Process::Machined)),
        Ok(proto::Process::Sheet) => Ok(Some(Process::Sheet)),
        Err(_) => Err(Error::BadRequest(format!("there is no process {number}"))),
    }
}

/// None stands for any.
pub fn part_class(number: i32) -> Result<Option<PartClass>> {
    match proto::PartClass::try_from(number) {
        Ok(proto::PartClass::Unspecified) => Ok(None),
        Ok(proto::PartClass::Prismatic) => Ok(Some(PartClass::Prismatic)),
        Ok(proto::PartClass::Turned) => Ok(Some(PartClass::Turned)),
        Ok(proto::PartClass::MillTurn) => Ok(Some(PartClass::MillTurn)),
        Ok(proto::PartClass::Sheet) => Ok(Some(PartClass::Sheet)),
        Ok(proto::PartClass::FreeForm) => Ok(Some(PartClass::FreeForm)),
        Err(_) => Err(Error::BadRequest(format!("there is no part class {number}"))),
    }
}

/// A figure without the noise of its arithmetic, so that 6.6 reads as 6.6. Adding zero turns -0 into 0.
pub fn tidy(value: f64) -> f64 {
    (value * 1e9).round() / 1e9 + 0.0
}

/// From seconds since 1970.
pub fn timestamp(seconds: i64) -> prost_types::Timestamp {
    prost_types::Timestamp { seconds, nanos: 0 }
}

/// Row by row.
pub fn matrix(matrix: &nalgebra::Matrix4<f64>) -> Vec<f64> {
    matrix.transpose().iter().copied().collect()
}

impl From<Vector> for proto::Vector3 {
    fn from(vector: Vector) -> Self {
        Self { x: tidy(vector.x), y: tidy(vector.y), z: tidy(vector.z) }
    }
}

impl From<Point> for proto::Vector3 {
    fn from(point: Point) -> Self {
        point.coords.into()
    }
}

impl TryFrom<proto::Vector3> for Vector {
    type Error = Error;

    fn try_from(proto::Vector3 { x, y, z }: proto::Vector3) -> Result<Self> {
        let sane = [x, y, z].iter().all(|value| value.abs() < tolerance::WORLD);
        sane.then(|| Self::new(x, y, z))
            .ok_or_else(|| Error::BadRequest(format!("({x}, {y}, {z}) is not a place in any model")))
    }
}

impl From<Frame> for proto::Frame {
    fn from(frame: Frame) -> Self {
        Self { origin: Some(frame.origin.into()), z: Some(frame.z.into()), x: Some(frame.x.into()) }
    }
}

impl From<Aabb> for proto::Bounds {
    fn from(bounds: Aabb) -> Self {
        Self { min: Some(bounds.min.into()), max: Some(bounds.max.into()) }
    }
}

impl From<&Diagnostic> for proto::Diagnostic {
    fn from(Diagnostic { message, entity, line }: &Diagnostic) -> Self {
        Self { message: message.clone(), entity: *entity, line: *line }
    }
}

impl TryFrom<proto::FaceRef> for FaceSelector {
    type Error = Error;

    fn try_from(face: proto::FaceRef) -> Result<Self> {
        let name = match face.name.ok_or_else(|| Error::BadRequest("a face needs an id, an index or a point".into()))? {
            face_ref::Name::Id(entity) => FaceName::Entity(entity),
            face_ref::Name::Index(index) => FaceName::Index { shell: face.shell, index },
            face_ref::Name::Point(point) => FaceName::Point(Vector::try_from(point)?.into()),
        };
        Ok(Self { name, body: face.body.map(|body| body as usize), instance_path: face.instance_path })
    }
}

impl From<Unit> for proto::Unit {
    fn from(unit: Unit) -> Self {
        match unit {
            Unit::Millimetre => Self::Millimetre,
            Unit::SquareMillimetre => Self::SquareMillimetre,
            Unit::CubicMillimetre => Self::CubicMillimetre,
            Unit::Degree => Self::Degree,
            Unit::Micrometre => Self::Micrometre,
            Unit::Number => Self::Number,
        }
    }
}

impl From<PartClass> for proto::PartClass {
    fn from(class: PartClass) -> Self {
        match class {
            PartClass::Prismatic => Self::Prismatic,
            PartClass::Turned => Self::Turned,
            PartClass::MillTurn => Self::MillTurn,
            PartClass::Sheet => Self::Sheet,
            PartClass::FreeForm => Self::FreeForm,
        }
    }
}

/// As much of each of a mesh's arrays as goes in one message.
pub struct MeshPiece<'a> {
    pub points: &'a [sidecad_brep::geometry::Point],
    pub triangles: &'a [[u32; 3]],
    pub faces: &'a [FaceId],
}

/// There is at least one.
pub fn mesh_pieces(mesh: &Mesh) -> impl Iterator<Item = MeshPiece<'_>> {
    /// Vertices and triangles a message: well below the 4 MiB that clients accept by default.
    const PIECE: usize = 32_768;
    fn part<T>(items: &[T], piece: usize) -> &[T] {
        items.chunks(PIECE).nth(piece).unwrap_or_default()
    }
    (0..mesh.points.len().max(mesh.triangles.len()).div_ceil(PIECE).max(1)).map(move |piece| MeshPiece {
        points: part(&mesh.points, piece),
        triangles: part(&mesh.triangles, piece),
        faces: part(&mesh.faces, piece),
    })
}
