//! What a caller says, before it is tied to a model.

use sidecad_brep::model::{FaceName, FaceSelector};

use crate::callout::Callout;

/// What a caller asks of some faces or features; with neither, of a body or of the whole model.
#[derive(Clone, Debug, Default)]
pub struct Annotation {
    /// Where it was said, such as `line 3`.
    pub source: String,
    pub faces: Vec<FaceSelector>,
    /// By their public ids.
    pub features: Vec<String>,
    pub body: Option<usize>,
    pub callouts: Vec<Callout>,
}

impl Annotation {
    /// For faces that are known by their entity numbers.
    pub fn on_entities(source: String, body: Option<usize>, faces: &[u64], callouts: Vec<Callout>) -> Self {
        let face = |&entity| FaceSelector { name: FaceName::Entity(entity), body, instance_path: Vec::new() };
        Self { source, faces: faces.iter().map(face).collect(), features: Vec::new(), body, callouts }
    }
}

/// The index of the body in a feature's public id, which is `KIND-BODY-FACE`. None if the text is no such id.
pub fn body_of_feature(id: &str) -> Option<usize> {
    let (kind_and_body, face) = id.rsplit_once('-')?;
    let (_kind, body) = kind_and_body.rsplit_once('-')?;
    face.parse::<u64>().ok()?;
    body.parse().ok()
}
