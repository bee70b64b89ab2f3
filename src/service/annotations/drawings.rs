//! Reading a model's drawing, and settling what that or the revision before has left open.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use sidecad_annotations::{Annotation, Layer};
use sidecad_base::cancel::Cancel;
use sidecad_compare::Followed;
use sidecad_drawing::{Part, Reading};
use sidecad_features::Options;

use super::sources::{Inherited, Sources, StoredDrawing, callout_id, read_callout};
use super::{Annotated, DRAWINGS};
use crate::service::planning::{built_in_shop, main_body};
use crate::service::{Error, RecogniseParams, Result, Service, pdf_reader};
use crate::store::{Expect, ModelId, Write};

const LONGEST_NAME: usize = 1024;
/// For tying an opened drawing to its model. The largest real ones take under a second.
const LONGEST_READING: Duration = Duration::from_secs(30);

/// A drawing as a caller sends it.
#[derive(Clone)]
pub struct DrawingFile {
    pub name: String,
    pub pdf: Bytes,
    pub body: Option<u32>,
}

impl DrawingFile {
    /// None if there are no bytes.
    pub fn given(name: String, pdf: Bytes, body: Option<u32>) -> Option<Self> {
        (!pdf.is_empty()).then_some(Self { name, pdf, body })
    }
}

/// A drawing that has been read against a model, and is not yet stored.
#[derive(Clone)]
pub struct ReadDrawing {
    pub stored: StoredDrawing,
    pdf: Bytes,
}

impl ReadDrawing {
    pub fn lay(&self, layer: &mut Layer, sources: &mut Sources) {
        sources.lay_drawing(layer, Some(self.stored.clone()));
    }

    pub fn write(&self, id: ModelId) -> Write {
        Write::put(DRAWINGS, id.to_string(), self.pdf.clone(), Expect::Anything)
    }
}

/// What puts a callout of the revision before on the faces that its own became.
pub fn followed_annotation(followed: &Followed) -> Annotation {
    let callouts = Vec::from_iter(followed.proposal.as_ref().and_then(read_callout));
    Annotation::on_entities(format!("`{}`", followed.text), followed.body, &followed.faces, callouts)
}

impl Service {
    pub async fn read_drawing(&self, id: ModelId, DrawingFile { name, pdf, body }: DrawingFile) -> Result<ReadDrawing> {
        if name.len() > LONGEST_NAME {
            return Err(Error::PastLimit(format!(
                "the drawing's name is longer than the limit of {LONGEST_NAME} bytes"
            )));
        }
        let model = self.model(id).await?;
        let body = if body.is_some() { Some(main_body(&model, body)?) } else { main_body(&model, None).ok() };
        let recognise = async {
            let Some(body) = body else { return Ok(None) };
            let params = RecogniseParams { model: id, options: Options::default(), body: Some(body as u32) };
            Ok(self.recognise_without_annotations(params).await?.bodies.pop())
        };
        let (pages, features) = tokio::try_join!(pdf_reader::pages(pdf.clone()), recognise)?;
        let (read, file) = (Arc::clone(&model), pdf.clone());
        let work = self.workers.run(move |cancel: &Cancel| {
            let part = features.as_ref().map(|(body, features)| Part { model: &read, body: *body, features });
            let reading = sidecad_drawing::read(pages, part, &|words| built_in_shop().material(words).is_ok(), cancel)?;
            Ok(StoredDrawing { name, id: blake3::hash(&file).to_string(), reading, sure: Layer::default() })
        });
        let too_long = |_| {
            Error::PastLimit(format!("the drawing is past the limit of {} seconds to read", LONGEST_READING.as_secs()))
        };
        let stored = tokio::time::timeout(LONGEST_READING, work).await.map_err(too_long)??;
        let body = body.filter(|_| model.bodies.len() > 1);
        let sure = stored.reading.sure().map(|(item, target)| item.annotation(target, body)).collect();
        Ok(ReadDrawing { stored: StoredDrawing { sure: self.bind(id, &model, sure).await?, ..stored }, pdf })
    }

    /// The same, but refused if it is plainly not the model's own.
    pub async fn read_own_drawing(&self, id: ModelId, file: DrawingFile) -> Result<ReadDrawing> {
        let drawing = self.read_drawing(id, file).await?;
        self.check_title(id, &drawing.stored.reading).await?;
        self.check_doubt(id, &drawing.stored.reading).await?;
        Ok(drawing)
    }

    /// A drawing that may be another part's does not replace one that is this part's.
    pub async fn check_doubt(&self, id: ModelId, new: &Reading) -> Result<()> {
        match self.sources(id).await?.0.drawing {
            Some(own) if new.is_in_doubt && !own.reading.is_in_doubt => Err(Error::NotPossible(format!(
                "the drawing does not match the model, and `{}` does; to replace that all the same, remove it first",
                own.name
            ))),
            _ => Ok(()),
        }
    }

    pub async fn remove_drawing(&self, id: ModelId, revision: Option<u64>) -> Result<Annotated> {
        let model = self.model(id).await?;
        self.drawing_file(id).await?;
        let deletion = vec![Write::delete(DRAWINGS, id.to_string(), Expect::Anything)];
        self.edit(id, model, revision, deletion, |layer, sources| sources.lay_drawing(layer, None)).await
    }

    pub async fn drawing_file(&self, id: ModelId) -> Result<Bytes> {
        let content = self.store()?.document(DRAWINGS, &id.to_string()).await?.and_then(|document| document.content);
        content.ok_or_else(|| Error::NotFound("this part has no drawing".into()))
    }

    pub async fn drawing_page(&self, id: ModelId, page: u32) -> Result<String> {
        pdf_reader::svg(self.drawing_file(id).await?, page).await
    }

    /// Stores a callout on some of its candidates, by their places.
    pub async fn accept_callout(&self, id: ModelId, callout: &str, candidates: &[u32]) -> Result<Annotated> {
        let (options, is_drawn) = self.candidates(id, callout).await?;
        let chosen = match (candidates, options.len()) {
            (_, 0) => {
                return Err(Error::NotPossible(
                    "nothing is proposed for this callout; annotate its faces, or dismiss it".into(),
                ));
            }
            ([], 1) => options,
            ([], count) => return Err(Error::BadRequest(format!("this callout has {count} candidates; say which"))),
            (places, count) => {
                let one = |&place: &u32| options.get(place as usize).cloned();
                let missing = || Error::BadRequest(format!("this callout has only {count} candidates"));
                places.iter().take(count + 1).map(one).collect::<Option<_>>().ok_or_else(missing)?
            }
        };
        let model = self.model(id).await?;
        let accepted = self.bind(id, &model, chosen).await?;
        let callout = callout.to_owned();
        let change =
            move |layer: &mut Layer, sources: &mut Sources| sources.lay_accepted(layer, &accepted, &callout, is_drawn);
        self.edit(id, model, None, Vec::new(), change).await
    }

    pub async fn dismiss_callout(&self, id: ModelId, callout: String) -> Result<Annotated> {
        self.candidates(id, &callout).await?;
        let model = self.model(id).await?;
        self.edit(id, model, None, Vec::new(), move |_, sources| _ = sources.dismissed.insert(callout.clone())).await
    }

    /// And whether it came from a drawing.
    async fn candidates(&self, id: ModelId, callout: &str) -> Result<(Vec<Annotation>, bool)> {
        let (model, (sources, _)) = tokio::try_join!(self.model(id), self.sources(id))?;
        if let Some(StoredDrawing { reading, .. }) = &sources.drawing
            && let Some(item) = reading.items.iter().find(|item| callout_id(item) == callout)
        {
            let body = reading.body.filter(|_| model.bodies.len() > 1);
            return Ok((item.targets.iter().map(|target| item.annotation(target, body)).collect(), true));
        }
        let inherited = sources.followed().into_iter().find(|it| callout_id(&it.followed) == callout);
        let Inherited { followed, is_drawn } = inherited.ok_or_else(|| {
            Error::NotFound(format!("there is no callout `{callout}`; the drawing may have been replaced"))
        })?;
        Ok((Vec::from_iter(followed.proposal.is_some().then(|| followed_annotation(&followed))), is_drawn))
    }
}
