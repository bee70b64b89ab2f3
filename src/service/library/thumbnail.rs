//! A small picture of one body.

use std::sync::Arc;

use bytes::Bytes;
use nalgebra::Affine3;
use sidecad_features::Options;
use sidecad_picture::{Colour, Subject};

use crate::service::artefact::Artefact;
use crate::service::drawing::viewing_frame;
use crate::service::{Error, MeshQuality, RecogniseParams, Recognised, Result, Service};
use crate::store::{ModelId, Weigh};

/// In pixels.
const USUAL_WIDTH: u32 = 256;
const STEEL: Colour = [176, 192, 210];

struct Thumbnail(Bytes);

impl Weigh for Thumbnail {
    fn bytes(&self) -> usize {
        self.0.len()
    }
}

impl Service {
    pub async fn thumbnail(&self, id: ModelId, body: u32, width: u32) -> Result<Bytes> {
        let width = if width == 0 { USUAL_WIDTH } else { width };
        if !(32..=1024).contains(&width) {
            return Err(Error::BadRequest("a thumbnail is from 32 to 1024 pixels wide".into()));
        }
        let params = RecogniseParams { model: id, options: Options::default(), body: Some(body) };
        let Recognised { model, bodies } = self.recognise(params).await?;
        let body = body as usize;
        let (_, found) = &bodies[0];
        let frame = viewing_frame(&model, found);
        let mesh = self.mesh(id, &model, body, MeshQuality::FOR_PICTURES).await?;
        let inputs = blake3::hash(&width.to_le_bytes());
        let key = (id, Artefact::derived::<Thumbnail>(body, inputs));
        let drawn = self.derive_from_body(key, &model, body, move |body, cancel| {
            let subject = Subject {
                logical_faces: &body.graph.node_of,
                mesh: &mesh,
                places: vec![Affine3::identity()],
                colours: body.faces.map(|_| STEEL),
            };
            Ok(Thumbnail(sidecad_picture::thumbnail(&subject, &frame, width, cancel)?.into()))
        });
        let drawn: Arc<Thumbnail> = drawn.await?;
        Ok(drawn.0.clone())
    }
}
