//! A small picture of one body, or of a whole model.

use bytes::Bytes;
use nalgebra::Affine3;
use sidecad_features::Options;
use sidecad_picture::{Colour, Subject};

use crate::service::artefact::Artefact;
use crate::service::pictures::viewing_frame;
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
    pub async fn thumbnail(&self, id: ModelId, only: Option<u32>, width: u32) -> Result<Bytes> {
        let width = if width == 0 { USUAL_WIDTH } else { width };
        if !(32..=1024).contains(&width) {
            return Err(Error::BadRequest("a thumbnail is from 32 to 1024 pixels wide".into()));
        }
        let body = only.unwrap_or_default();
        let params = RecogniseParams { model: id, options: Options::default(), body: Some(body) };
        let Recognised { model, bodies } = self.recognise(params).await?;
        let frame = viewing_frame(&model, &bodies[0].1);
        let inputs = blake3::hash(format!("{width} {only:?}").as_bytes());
        let draw = async {
            let meshes = self.meshes(id, &model, only, MeshQuality::FOR_PICTURES).await?;
            let job = self.workers.run(move |cancel| {
                let subjects = Vec::from_iter(meshes.iter().map(|(index, mesh)| {
                    let (body, instances) = (&model.bodies[*index], &model.part_of(*index).instances);
                    let places = match only {
                        Some(_) => vec![Affine3::identity()],
                        None => instances.iter().map(|instance| instance.transform).collect(),
                    };
                    Subject { logical_faces: &body.graph.node_of, mesh, places, colours: body.faces.map(|_| STEEL) }
                }));
                Ok(Thumbnail(sidecad_picture::thumbnail(&subjects, &frame, width, cancel)?.into()))
            });
            job.await
        };
        Ok(self.cache.get_or((id, Artefact::derived::<Thumbnail>(body as usize, inputs)), draw).await?.0.clone())
    }
}
