//! Teaching kinds of feature, and keeping their templates.

use sidecad_brep::model::FaceSelector;
use sidecad_features::Template;

use super::geometry::faces_of_one_body;
use super::queries::TEMPLATES;
use super::{Error, Result, Service};
use crate::store::{Document, Expect, ModelId, StoreError, Write};

/// An example of a new kind.
pub struct TeachParams {
    pub model: ModelId,
    pub faces: Vec<FaceSelector>,
    pub kind: String,
    pub description: String,
}

fn unknown(kind: &str) -> Error {
    Error::NotFound(format!("there is no template `{kind}`"))
}

fn taken(kind: &str) -> Error {
    Error::AlreadyExists(format!("there is a template `{kind}` already; ask to replace it, or choose another name"))
}

impl Service {
    /// Each with its revision.
    pub async fn templates(&self) -> Result<Vec<(Template, u64)>> {
        let Some(store) = &self.store else { return Ok(Vec::new()) };
        let read = |stored: Document| {
            Ok((Template::from_json(&stored.content.unwrap_or_default()).map_err(Error::internal)?, stored.revision))
        };
        store.documents(TEMPLATES, "", u32::MAX).await?.into_iter().map(read).collect()
    }

    pub async fn template(&self, kind: &str) -> Result<Template> {
        let kind = Template::kind_name(kind);
        self.definitions().await?.template(&kind).cloned().ok_or_else(|| unknown(&kind))
    }

    pub async fn teach(&self, params: TeachParams, replace: bool, revision: Option<u64>) -> Result<(Template, u64)> {
        self.store_template(self.learn(params).await?, replace, revision).await
    }

    pub(super) async fn learn(&self, TeachParams { model, faces, kind, description }: TeachParams) -> Result<Template> {
        const MOST_NAMED: usize = 2000;
        if !(1..=MOST_NAMED).contains(&faces.len()) {
            return Err(Error::BadRequest(format!("name from 1 to {MOST_NAMED} faces of the example")));
        }
        let model = self.model(model).await?;
        let learn = self.workers.run(move |cancel| {
            let (body, faces) = faces_of_one_body(&model, &faces)?;
            Template::teach(&model.bodies[body], &faces, &kind, &description, cancel).map_err(Error::bad_request)
        });
        learn.await
    }

    pub async fn import_template(&self, file: &[u8], replace: bool, revision: Option<u64>) -> Result<(Template, u64)> {
        self.store_template(Template::from_json(file).map_err(Error::bad_request)?, replace, revision).await
    }

    /// Checks that a template can have its name. `replace` allows that of a stored one.
    pub(super) async fn check_template(&self, template: &Template, replace: bool) -> Result<()> {
        let definitions = self.definitions().await?;
        // Only a new name is checked: a stored kind can still be replaced after a release has taken its name.
        if definitions.template(&template.kind).is_none() {
            Template::check_kind(&template.kind).map_err(Error::bad_request)?;
        } else if !replace {
            return Err(taken(&template.kind));
        }
        if let Some(saved) = definitions.registered(&template.kind) {
            let cause = format!("the query `{}` is registered as `{}`; choose another name", saved.name, saved.kind);
            return Err(Error::AlreadyExists(cause));
        }
        Ok(())
    }

    async fn store_template(
        &self,
        template: Template,
        replace: bool,
        revision: Option<u64>,
    ) -> Result<(Template, u64)> {
        self.check_template(&template, replace || revision.is_some()).await?;
        let expect = if replace || revision.is_some() { Expect::from_revision(revision) } else { Expect::Absent };
        match self.store()?.write(vec![Write::put(TEMPLATES, &template.kind, template.to_json(), expect)]).await {
            Err(StoreError::Conflict(kind)) if revision.is_none() => Err(taken(&kind)),
            written => Ok(written.map(|revision| (template, revision))?),
        }
    }

    pub async fn delete_template(&self, kind: &str) -> Result<()> {
        let kind = Template::kind_name(kind);
        let store = self.store.as_ref().ok_or_else(|| unknown(&kind))?;
        match store.write(vec![Write::delete(TEMPLATES, &kind, Expect::Present)]).await {
            Err(StoreError::Conflict(_)) => Err(unknown(&kind)),
            deleted => Ok(deleted.map(drop)?),
        }
    }
}
