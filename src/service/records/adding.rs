//! Making a model a revision of a part.

use std::sync::Arc;

use sidecad_annotations::Layer;
use sidecad_brep::model::{Model, NodeId};
use sidecad_compare::{Fate, Followed};

use super::stored::{FILES, LINKS, Link, Record, Revision, key, put};
use super::{LATEST, plain};
use crate::service::annotations::{DrawingFile, ReadDrawing, Sources, followed_annotation};
use crate::service::events::EventKind;
use crate::service::{CompareSettings, Compared, Error, Result, Service};
use crate::store::{Expect, ModelId, StoreError, now};

const LONGEST_NUMBER: usize = 200;
const LONGEST_LABEL: usize = 40;
const MOST_REVISIONS: usize = 500;

/// What a caller says of a model. Texts that are empty are taken from the drawing, or else from the file.
pub struct Naming {
    pub number: String,
    pub label: String,
    pub drawing: Option<DrawingFile>,
    /// Whether a model whose number is not given may go without a record.
    pub is_optional: bool,
}

pub struct Added {
    /// What calls about the model now name.
    pub id: ModelId,
    pub revision: Option<Revision>,
    pub is_new: bool,
    pub warnings: Vec<String>,
}

/// The annotations of the revision before, on the faces of the new one.
#[derive(Default)]
struct Inheritance {
    carried: Layer,
    sources: Sources,
}

fn check(number: &str, label: &str) -> Result<()> {
    if number.is_empty() {
        Err(Error::BadRequest("neither the drawing nor the file gives the part's number; give it".into()))
    } else if number.len() > LONGEST_NUMBER || label.len() > LONGEST_LABEL {
        Err(Error::PastLimit(format!(
            "a part's number has up to {LONGEST_NUMBER} bytes, and its revision {LONGEST_LABEL}"
        )))
    } else if label.contains('@') || key(label) == LATEST || format!("{number}{label}").contains(char::is_control) {
        Err(Error::BadRequest(format!(
            "a number and a revision are plain text, and a revision has no `@` and is not `{LATEST}`"
        )))
    } else {
        Ok(())
    }
}

/// Whether a face's number, index and point each name the same face in both.
fn has_same_faces(Compared { subjects, comparison, .. }: &Compared) -> bool {
    let [old, new] = subjects.each_ref().map(|subject| &*subject.model);
    let faces = |model: &Model, (body, node): (usize, NodeId)| {
        let own = &model.bodies[body];
        (
            body,
            Vec::from_iter(
                own.graph.faces_of([node]).map(|face| (own.faces[face].origin.entity, own.faces[face].origin.index)),
            ),
        )
    };
    comparison.registration.pose.matrix().is_identity(1e-6)
        && comparison.face_map.len() == old.bodies.iter().map(|body| body.graph.nodes.len()).sum::<usize>()
        && comparison.face_map.iter().all(|&[from, to]| faces(old, from) == faces(new, to))
}

impl Service {
    pub async fn add_revision(&self, given: ModelId, naming: Naming) -> Result<Added> {
        let file = self.file_of(given).await?;
        let drawing = match &naming.drawing {
            Some(drawing) => Some(self.read_drawing(file, drawing.clone()).await?),
            None => None,
        };
        let mut warnings = Vec::new();
        let (number, label) = self.number_and_label(file, &naming, drawing.as_ref(), &mut warnings).await?;
        let may_go_without = naming.is_optional && naming.number.is_empty();
        let recorded = loop {
            match self.record_as(file, &number, &label, drawing.as_ref()).await {
                // Another was first, and the record is read again.
                Err(Error::Store(StoreError::Conflict(_))) => {}
                Err(Error::BadRequest(_)) if may_go_without && number.is_empty() => break None,
                Err(Error::AlreadyExists(cause) | Error::BadRequest(cause) | Error::PastLimit(cause))
                    if may_go_without =>
                {
                    warnings.push(format!("it has no record: {cause}"));
                    break None;
                }
                recorded => break Some(recorded?),
            }
        };
        let (revision, is_new) = recorded.unzip();
        let (id, own_file) = revision.as_ref().map_or((given, file), |revision| (revision.id, revision.file));
        if let Some((mut drawing, pdf)) = drawing.zip(naming.drawing)
            && self.sources(id).await?.0.drawing.is_none_or(|stored| stored.id != drawing.stored.id)
        {
            if own_file != file {
                drawing = self.read_drawing(id, pdf).await?;
            }
            self.annotate(id, Vec::new(), Some(drawing), false, None).await?;
        }
        if let Some(revision) = revision.as_ref().filter(|_| own_file != file)
            && self.resolve(&file.to_string()).await? != id
        {
            let name = revision.name();
            warnings.push(format!("{name} has this shape, and keeps its own file, whose faces have other numbers or places; name {name} in calls"));
        }
        Ok(Added { id, revision, is_new: is_new == Some(true), warnings })
    }

    async fn number_and_label(
        &self,
        file: ModelId,
        naming: &Naming,
        drawing: Option<&ReadDrawing>,
        warnings: &mut Vec<String>,
    ) -> Result<(String, String)> {
        let model = self.model(file).await?;
        let own = if let [only] = &model.parts[..] {
            [plain(&only.product.number), plain(&only.product.revision)]
        } else {
            Default::default()
        };
        let drawn = drawing
            .map(|it| [plain(&it.stored.reading.number), plain(&it.stored.reading.revision)])
            .unwrap_or_default();
        let given = [plain(&naming.number), plain(&naming.label)];
        for (what, (given, drawn)) in ["number", "revision"].into_iter().zip(given.iter().zip(&drawn)) {
            if !given.is_empty() && !drawn.is_empty() && key(given) != key(drawn) {
                warnings.push(format!("the drawing's {what} is {drawn}, and not {given}"));
            }
        }
        let first =
            |index: usize| [&given, &drawn, &own].into_iter().map(|it| &it[index]).find(|it| !it.is_empty()).cloned();
        let [number, label] = [0, 1].map(|index| first(index).unwrap_or_default());
        // Most files have a name such as `Body` or `Part1` for a number, and no revision.
        let is_only_in_file = naming.is_optional && given[0].is_empty() && drawn[0].is_empty();
        if is_only_in_file && own[1].is_empty() && self.stored_record(&number).await?.1 == 0 {
            return Ok(Default::default());
        }
        Ok((number, label))
    }

    /// The revision, and whether it is new. Only a new one gets the drawing here.
    async fn record_as(
        &self,
        file: ModelId,
        number: &str,
        label: &str,
        drawing: Option<&ReadDrawing>,
    ) -> Result<(Revision, bool)> {
        check(number, label)?;
        let (record, read_at) = self.stored_record(number).await?;
        let rivals = match record.find(label) {
            _ if label.is_empty() => record.revisions.iter().rev().collect(),
            same => Vec::from_iter(same),
        };
        for revision in &rivals {
            if self.is_export_of(file, revision).await? {
                return Ok(((*revision).clone(), false));
            }
        }
        match rivals.first() {
            Some(rival) => {
                Err(Error::AlreadyExists(format!("{} has another shape; give this one a new revision", rival.name())))
            }
            None if record.revisions.len() >= MOST_REVISIONS => {
                Err(Error::PastLimit(format!("a part has up to {MOST_REVISIONS} revisions")))
            }
            None => Ok((self.insert(file, record, read_at, label, drawing).await?, true)),
        }
    }

    /// If it is, that is noted.
    async fn is_export_of(&self, file: ModelId, revision: &Revision) -> Result<bool> {
        let link = self.link(file).await?;
        if file == revision.file || matches!(link, Some(Link::Export { of, .. }) if of == revision.id) {
            return Ok(true);
        }
        let compared = self.compare_shapes([revision.file, file], CompareSettings::usual([None; 2])).await?;
        let is_same = compared.comparison.is_identical();
        if is_same && link.is_none() {
            let has_own = !self.layer(file).await?.is_empty() || self.has_approval(file).await?;
            let link = Link::Export { of: revision.id, has_same_faces: !has_own && has_same_faces(&compared) };
            self.store()?.write(vec![put(LINKS, file.to_string(), &link, Expect::Absent)?]).await?;
        }
        Ok(is_same)
    }

    async fn insert(
        &self,
        file: ModelId,
        mut record: Record,
        read_at: u64,
        label: &str,
        drawing: Option<&ReadDrawing>,
    ) -> Result<Revision> {
        let is_taken = self.link(file).await?.is_some();
        let id = if is_taken {
            ModelId::of(serde_json::json!([file, key(&record.number), key(label)]).to_string().as_bytes())
        } else {
            file
        };
        let revision = Revision { number: record.number.clone(), label: label.into(), id, file, created: now() };
        let place = record.place_for(label);
        let inheritance = match place.checked_sub(1) {
            Some(before) => self.inheritance(&record.revisions[before], file).await?,
            None => Inheritance::default(),
        };
        record.revisions.insert(place, revision.clone());
        let mut writes = vec![
            record.write(read_at)?,
            put(LINKS, id.to_string(), &Link::Revision(revision.clone()), Expect::Absent)?,
            put(FILES, revision.name_by_file(), &revision, Expect::Anything)?,
            revision.event(EventKind::RevisionAdded).write()?,
        ];
        let drawing = drawing.cloned();
        writes.extend(drawing.as_ref().map(|drawing| drawing.write(id)));
        let change = move |layer: &mut Layer, sources: &mut Sources| {
            // What the file had already holds over what it inherits, and so does its own drawing.
            let own = std::mem::replace(layer, inheritance.carried.clone());
            let before = std::mem::replace(
                sources,
                Sources { dismissed: sources.dismissed.clone(), ..inheritance.sources.clone() },
            );
            if let Some(stored) = before.drawing {
                sources.lay_drawing(layer, Some(stored), &own);
            }
            layer.merge(&own);
            if let Some(drawing) =
                drawing.as_ref().filter(|it| sources.drawing.as_ref().is_none_or(|own| own.id != it.stored.id))
            {
                drawing.lay(layer, sources);
            }
        };
        self.try_edit(id, None, writes, Arc::new(change)).await?;
        // The file may have been deleted meanwhile.
        if let Err(gone @ Error::NotFound(_)) = self.record(file).await {
            return self.remove_revision(&revision).await.and(Err(gone));
        }
        Ok(revision)
    }

    async fn inheritance(&self, from: &Revision, file: ModelId) -> Result<Inheritance> {
        let (layer, (theirs, _)) = tokio::try_join!(self.layer(from.id), self.sources(from.id))?;
        let unsettled = theirs.unsettled(&layer, &from.name());
        let (mut carried, mut followed) = (Layer::default(), Vec::new());
        if !layer.is_empty() {
            let compared = self.compare_shapes([from.file, file], CompareSettings::usual([None; 2])).await?;
            (carried, followed) = self.carry_annotations(compared, layer).await?;
        }
        followed.splice(..0, unsettled);
        Ok(Inheritance {
            carried,
            sources: Sources { followed_from: from.name(), followed, drawn: theirs.drawn, ..Sources::default() },
        })
    }

    /// What becomes of the reference's annotations on the target, and those of them that are carried.
    pub(in crate::service) async fn carry_annotations(
        &self,
        compared: Arc<Compared>,
        layer: Arc<Layer>,
    ) -> Result<(Layer, Vec<Followed>)> {
        let follow = move |cancel: &_| {
            let models = compared.subjects.each_ref().map(|subject| &*subject.model);
            let mut followed = sidecad_compare::follow(models, &compared.comparison, &layer, cancel)?;
            let (mut carried, features) = (Layer::default(), Vec::new());
            for one in followed.iter_mut().filter(|one| one.fate == Fate::Carried) {
                let annotation = followed_annotation(one);
                let mut binder = sidecad_annotations::Binder::new(models[1], &features, cancel);
                match binder.add(&annotation) {
                    Ok(()) => carried.merge(&binder.finish()),
                    Err(error) => {
                        (one.fate, one.cause, one.proposal) = (Fate::NeedsReview, error.fault.to_string(), None)
                    }
                }
                cancel.check()?;
            }
            Ok((carried, followed))
        };
        self.workers.run(follow).await
    }
}
