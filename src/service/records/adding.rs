//! Making a model a revision of a part.

use std::sync::Arc;

use sidecad_annotations::Layer;
use sidecad_brep::model::{Model, NodeId};
use sidecad_compare::{SAME_SIZE, Tolerances};

use super::inheriting::Inheritance;
use super::stored::{FILES, LINKS, Link, Record, Revision, decode, key, put};
use super::{LATEST, plain};
use crate::service::annotations::{DrawingFile, ReadDrawing, Sources};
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
        let id = match &revision {
            Some(revision) => revision.id,
            None => self.resolve(&given.to_string()).await?,
        };
        let own_file = self.file_of(id).await?;
        if let Some((mut drawing, pdf)) = drawing.zip(naming.drawing)
            && self.sources(id).await?.0.drawing.is_none_or(|stored| stored.id != drawing.stored.id)
        {
            if own_file != file {
                drawing = self.read_drawing(id, pdf).await?;
            }
            // A caller who names the revision overrules the title block.
            let reading = &drawing.stored.reading;
            let titled = if naming.label.is_empty() { self.check_title(id, reading).await } else { Ok(()) };
            match titled.and(self.check_doubt(id, reading).await) {
                Err(Error::NotPossible(cause)) => warnings.push(format!("its drawing is not stored: {cause}")),
                checked => {
                    checked?;
                    self.annotate(id, Vec::new(), Some(drawing), false, None).await?;
                }
            }
        }
        if let Some(revision) = revision.as_ref().filter(|_| own_file != file)
            && self.resolve(&file.to_string()).await? != id
        {
            let name = revision.name();
            warnings.push(format!("{name} has this shape, and keeps its own file, whose faces have other numbers, places or PMI; name {name} in calls"));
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
            .filter(|it| !it.stored.reading.is_in_doubt)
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
                self.inherit_late(&record, revision).await?;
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
            // Only then does a call get the same answer of either: its PMI, its material and its finest sizes too.
            let tolerances = Tolerances { length: SAME_SIZE, ..Tolerances::default() };
            let closely = CompareSettings { tolerances, ..CompareSettings::usual([None; 2]) };
            let stands_for_it = has_same_faces(&compared)
                && self.layer(file).await?.is_empty()
                && !self.has_approval(file).await?
                && self.compare_files([revision.file, file], closely).await?.comparison.is_identical();
            let link = Link::Export { of: revision.id, stands_for_it };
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
        let link = self.document(LINKS, &file.to_string()).await?;
        let is_taken = matches!(link.as_ref().map(decode).transpose()?, Some(Link::Revision(_)));
        // A file that was only another revision's re-export is this one's from now on.
        let expected = link.filter(|_| !is_taken).map_or(Expect::Absent, |link| Expect::Revision(link.revision));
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
            put(LINKS, id.to_string(), &Link::Revision(revision.clone()), expected)?,
            put(FILES, revision.name_by_file(), &revision, Expect::Anything)?,
            revision.event(EventKind::RevisionAdded).write()?,
        ];
        let mut drawing = drawing.cloned();
        if let Some(new) = &drawing {
            match self.check_doubt(id, &new.stored.reading).await {
                // `add_revision` then warns that it is not stored.
                Err(Error::NotPossible(_)) => drawing = None,
                checked => checked?,
            }
        }
        writes.extend(drawing.as_ref().map(|drawing| drawing.write(id)));
        let change = move |layer: &mut Layer, sources: &mut Sources| {
            inheritance.lay(layer, sources);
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

    /// For a revision that was added before the one before it had any annotations.
    async fn inherit_late(&self, record: &Record, revision: &Revision) -> Result<()> {
        let before = record.revisions.iter().take_while(|it| it.id != revision.id).last();
        if let Some(before) = before
            && self.sources(revision.id).await?.0.inherited.is_empty()
            && let inheritance = self.inheritance(before, revision.file).await?
            && !inheritance.is_empty()
        {
            self.try_edit(
                revision.id,
                None,
                Vec::new(),
                Arc::new(move |layer, sources| inheritance.lay(layer, sources)),
            )
            .await?;
        }
        Ok(())
    }
}
