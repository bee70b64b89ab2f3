//! Laying annotations over a model.

mod drawings;
mod laying;
mod sources;

use std::collections::BTreeSet;
use std::sync::Arc;

use bytes::Bytes;
pub use drawings::{DrawingFile, ReadDrawing, followed_annotation};
use sidecad_annotations::{Annotation, Binder, Features, Layer, Requirements, Scope, Topic, body_of_feature};
use sidecad_base::cancel::Cancel;
use sidecad_base::stored::Envelope;
use sidecad_brep::model::{Diagnostic, Model};
use sidecad_features::{Options, Process};
pub use sources::{Inherited, Sources, Standing, StoredDrawing, callout_id, is_stored, read_callout};

use super::artefact::Artefact;
use super::{Error, RecogniseParams, Recognised, Result, Service};
use crate::store::{Collection, Expect, ModelId, StoreError, Weigh, Write};

/// One document a model, named by its id.
pub const ANNOTATIONS: Collection = Collection("annotations");
/// Named likewise: the files of drawings, and `Sources`.
const DRAWINGS: Collection = Collection("drawings");
pub const SOURCES: Collection = Collection("annotation-sources");
const SOURCES_ENVELOPE: Envelope = Envelope::flat(1);

pub type Change = dyn Fn(&mut Layer, &mut Sources) + Send + Sync;

const MOST_ANNOTATIONS: usize = 10_000;
const LARGEST_FILE: usize = 1 << 20;

impl Weigh for Layer {
    fn bytes(&self) -> usize {
        self.heap_bytes()
    }
}

impl Weigh for Requirements {
    fn bytes(&self) -> usize {
        self.heap_bytes()
    }
}

/// A layer at one moment.
pub(super) struct LayerVersion {
    layer: Arc<Layer>,
    /// 0 if nothing was ever stored.
    revision: u64,
    /// Stands for the layer in the keys of the cache.
    hash: blake3::Hash,
}

/// A model's annotations, and what they and its file ask of each body.
pub struct Annotated {
    pub model: Arc<Model>,
    pub revision: u64,
    pub layer: Arc<Layer>,
    pub requirements: Vec<Arc<Requirements>>,
    pub sources: Sources,
}

/// The callouts to remove. Whatever is empty stands for all.
pub struct Unwanted {
    /// These two together say where.
    pub on: Annotation,
    pub whole: Option<Scope>,
    pub topics: Vec<Topic>,
    pub texts: BTreeSet<String>,
}

/// A layer belongs to the whole model, and is kept under its first body.
fn layer_key(id: ModelId, hash: blake3::Hash) -> (ModelId, Artefact) {
    (id, Artefact::derived::<Layer>(0, hash))
}

impl Service {
    /// What the file and its stored annotations together ask of a body.
    pub async fn requirements(&self, id: ModelId, model: &Arc<Model>, body: usize) -> Result<Arc<Requirements>> {
        self.requirements_under(id, model, body, &self.stored_layer(id).await?).await
    }

    /// The stored annotations and their sources, with more that are not stored: `below` them, then a drawing, and then
    /// `above` all. Also what those together ask of a body.
    pub async fn requirements_with(
        &self,
        id: ModelId,
        body: usize,
        below: Layer,
        drawing: Option<DrawingFile>,
        above: Vec<Annotation>,
    ) -> Result<(Arc<Requirements>, Arc<Layer>, Sources)> {
        let (model, mut version, (mut sources, _)) =
            tokio::try_join!(self.model(id), self.stored_layer(id), self.sources(id))?;
        if !below.is_empty() || drawing.is_some() || !above.is_empty() {
            let mut layer = below;
            layer.merge(&version.layer);
            if let Some(drawing) = drawing {
                self.read_own_drawing(id, drawing).await?.lay(&mut layer, &mut sources);
            }
            sources.lay_typed(&mut layer, &self.bind(id, &model, above).await?);
            version = LayerVersion { hash: blake3::hash(&layer.to_json()), layer: layer.into(), ..version };
        }
        Ok((self.requirements_under(id, &model, body, &version).await?, version.layer, sources))
    }

    /// The stored annotations alone.
    pub async fn layer(&self, id: ModelId) -> Result<Arc<Layer>> {
        Ok(self.stored_layer(id).await?.layer)
    }

    pub async fn annotations(&self, id: ModelId) -> Result<Annotated> {
        let model = self.model(id).await?;
        self.annotated(id, model, self.stored_layer(id).await?).await
    }

    /// Adds the annotations of a CSV or JSON file to others, and warns of what in it is not read.
    pub async fn read_annotations(
        &self,
        mut all: Vec<Annotation>,
        file: Bytes,
    ) -> Result<(Vec<Annotation>, Vec<Diagnostic>)> {
        let mut warnings = Vec::new();
        if file.len() > LARGEST_FILE {
            return Err(Error::PastLimit("the file of annotations is larger than the limit of 1 MiB".into()));
        }
        if !file.is_empty() {
            let read = self.workers.run(move |_| sidecad_annotations::read_file(&file).map_err(Error::bad_request));
            let (found, unread) = read.await?;
            let warning = |name| Diagnostic { message: format!("`{name}` is not read"), ..Diagnostic::default() };
            warnings.extend(unread.iter().map(warning));
            all.extend(found);
        }
        if all.len() > MOST_ANNOTATIONS {
            return Err(Error::PastLimit(format!("there are more annotations than the limit of {MOST_ANNOTATIONS}")));
        }
        Ok((all, warnings))
    }

    /// Stores annotations over those that are there, or with `replace` in their place. A drawing goes between the two.
    pub async fn annotate(
        &self,
        id: ModelId,
        annotations: Vec<Annotation>,
        drawing: Option<ReadDrawing>,
        replace: bool,
        revision: Option<u64>,
    ) -> Result<Annotated> {
        let model = self.model(id).await?;
        let above = self.bind(id, &model, annotations).await?;
        if above.is_empty() && drawing.is_none() {
            return Err(Error::BadRequest("the annotations ask for nothing".into()));
        }
        let writes = Vec::from_iter(drawing.as_ref().map(|drawing| drawing.write(id)));
        let change = move |layer: &mut Layer, sources: &mut Sources| {
            if replace {
                *layer = Layer::default();
            }
            if let Some(drawing) = &drawing {
                drawing.lay(layer, sources);
            }
            sources.lay_typed(layer, &above);
        };
        self.edit(id, model, revision, writes, change).await
    }

    pub async fn clear_annotations(&self, id: ModelId, unwanted: Unwanted, revision: Option<u64>) -> Result<Annotated> {
        let Unwanted { on, whole, topics, texts } = unwanted;
        let model = self.model(id).await?;
        if let Some(Scope::Body(body)) = whole {
            Self::bodies(&model, Some(body as u32))?;
        }
        let features = self.named_features(id, std::slice::from_ref(&on)).await?;
        let searched = model.clone();
        let find = move |cancel: &Cancel| {
            let scopes = Binder::new(&searched, &features, cancel).scopes(&on);
            cancel.check()?;
            scopes.map_err(Error::bad_request)
        };
        let scopes = BTreeSet::from_iter(self.workers.run(find).await?.into_iter().chain(whole));
        let change = move |layer: &mut Layer, sources: &mut Sources| {
            layer.remove(|scope, callout| {
                (scopes.is_empty() || scopes.contains(&scope))
                    && (topics.is_empty() || topics.contains(&callout.topic()))
                    && (texts.is_empty() || texts.contains(&callout.to_string()))
            });
            sources.drawn.remove(|scope, own| !layer.at(scope).contains(own));
        };
        self.edit(id, model, revision, Vec::new(), change).await
    }

    pub(super) async fn remove_annotations(&self, id: ModelId) -> Result<()> {
        for collection in [ANNOTATIONS, SOURCES, DRAWINGS] {
            self.delete_if_there(collection, id).await?;
        }
        Ok(())
    }

    /// If another writer comes first, the change is made again on top of theirs, unless a revision is expected.
    async fn edit(
        &self,
        id: ModelId,
        model: Arc<Model>,
        expected: Option<u64>,
        writes: Vec<Write>,
        change: impl Fn(&mut Layer, &mut Sources) + Send + Sync + 'static,
    ) -> Result<Annotated> {
        let change: Arc<Change> = Arc::new(change);
        loop {
            match self.try_edit(id, expected, writes.clone(), change.clone()).await {
                Err(Error::Store(StoreError::Conflict(_))) => {}
                version => return self.annotated(id, model, version?).await,
            }
        }
    }

    /// Stores a change together with other writes. It is a conflict if another writer comes first.
    pub(super) async fn try_edit(
        &self,
        id: ModelId,
        expected: Option<u64>,
        mut writes: Vec<Write>,
        change: Arc<Change>,
    ) -> Result<LayerVersion> {
        let (old, (mut sources, sources_revision)) = tokio::try_join!(self.stored_layer(id), self.sources(id))?;
        if expected.is_some_and(|expected| expected != old.revision) {
            return Err(Error::Outdated(StoreError::Conflict(format!("the annotations of {id}")).to_string()));
        }
        let before = old.layer.clone();
        let changed = self.workers.run(move |_| {
            let encode = |sources: &Sources| SOURCES_ENVELOPE.write(sources).map_err(Error::internal);
            let (mut layer, old_sources) = (Layer::clone(&before), encode(&sources)?);
            change(&mut layer, &mut sources);
            let sources = Some(encode(&sources)?).filter(|sources| *sources != old_sources);
            if layer == *before {
                return Ok((None, sources));
            }
            // It is read back first, since a document that cannot be read would block every later edit.
            let json = layer.to_json();
            let layer = Layer::from_json(&json).map_err(Error::bad_request)?;
            Ok((Some((json, layer)), sources))
        });
        let (layer, sources) = changed.await?;
        let put = |collection, json, revision| {
            Write::put(collection, id.to_string(), json, Expect::from_revision(Some(revision)))
        };
        writes.extend(sources.map(|json| put(SOURCES, json, sources_revision)));
        let Some((json, layer)) = layer else {
            if !writes.is_empty() {
                self.write_and_review(writes).await?;
            }
            return Ok(old);
        };
        let hash = blake3::hash(&json);
        writes.push(put(ANNOTATIONS, json, old.revision));
        Ok(LayerVersion { layer: layer.into(), revision: self.write_and_review(writes).await?, hash })
    }

    /// With the revision of their document.
    pub(super) async fn sources(&self, id: ModelId) -> Result<(Sources, u64)> {
        let Some(document) = self.document(SOURCES, &id.to_string()).await? else { return Ok(Default::default()) };
        let unreadable = |cause| Error::NotPossible(format!("what the drawing asks cannot be read: {cause}"));
        Ok((SOURCES_ENVELOPE.read(&document.content.unwrap_or_default()).map_err(unreadable)?, document.revision))
    }

    async fn stored_layer(&self, id: ModelId) -> Result<LayerVersion> {
        let stored = self.document(ANNOTATIONS, &id.to_string()).await?;
        let Some((json, revision)) = stored.and_then(|stored| Some((stored.content?, stored.revision))) else {
            return Ok(LayerVersion { layer: Arc::default(), revision: 0, hash: blake3::hash(&[]) });
        };
        let hash = blake3::hash(&json);
        let read = self.workers.run(move |_| {
            Layer::from_json(&json)
                .map_err(|cause| Error::NotPossible(format!("the stored annotations cannot be read: {cause}")))
        });
        Ok(LayerVersion { layer: self.cache.get_or(layer_key(id, hash), read).await?, revision, hash })
    }

    async fn requirements_under(
        &self,
        id: ModelId,
        model: &Arc<Model>,
        body: usize,
        version: &LayerVersion,
    ) -> Result<Arc<Requirements>> {
        if version.layer.is_empty() && !model.pmi.is_semantic() && model.pmi.materials.is_empty() {
            return Ok(Arc::default());
        }
        let (model, layer) = (model.clone(), version.layer.clone());
        let work = self.workers.run(move |_| Ok(Requirements::of(&model, body, &layer)));
        self.cache.get_or((id, Artefact::derived::<Requirements>(body, version.hash)), work).await
    }

    async fn annotated(&self, id: ModelId, model: Arc<Model>, version: LayerVersion) -> Result<Annotated> {
        let mut requirements = Vec::new();
        for body in 0..model.bodies.len() {
            requirements.push(self.requirements_under(id, &model, body, &version).await?);
        }
        Ok(Annotated {
            model,
            revision: version.revision,
            layer: version.layer,
            requirements,
            sources: self.sources(id).await?.0,
        })
    }

    /// Finds the faces that annotations name.
    async fn bind(&self, id: ModelId, model: &Arc<Model>, annotations: Vec<Annotation>) -> Result<Layer> {
        let features = self.named_features(id, &annotations).await?;
        let model = model.clone();
        let bind = move |cancel: &Cancel| {
            let mut binder = Binder::new(&model, &features, cancel);
            for annotation in &annotations {
                let added = binder.add(annotation);
                cancel.check()?;
                added.map_err(Error::bad_request)?;
            }
            Ok(binder.finish())
        };
        self.workers.run(bind).await
    }

    /// The features of the bodies that the annotations' ids name. A caller may have got an id from a body that was read
    /// as another process than its own, so each process is tried until all ids are found.
    async fn named_features(&self, id: ModelId, annotations: &[Annotation]) -> Result<Features> {
        let mut sought: BTreeSet<_> = annotations.iter().flat_map(|annotation| annotation.features.clone()).collect();
        let mut features = Features::new();
        for process in [None, Some(Process::Machined), Some(Process::Sheet)] {
            let bodies: BTreeSet<_> = sought.iter().filter_map(|id| u32::try_from(body_of_feature(id)?).ok()).collect();
            for body in bodies {
                let params =
                    RecogniseParams { model: id, options: Options { process, ..Options::default() }, body: Some(body) };
                let Recognised { model, bodies } = self.recognise_without_annotations(params).await?;
                for (body, found) in bodies {
                    for feature in &found.features {
                        sought.remove(&feature.public_id(body, &model.bodies[body]));
                    }
                    features.push((body, found));
                }
            }
        }
        Ok(features)
    }
}
