//! Removing revisions and models, with all that they own.

use super::stored::{FILES, LINKS, Revision};
use crate::service::events::EventKind;
use crate::service::models::unknown;
use crate::service::{Error, Result, Service};
use crate::store::{Expect, ModelId, StoreError, Write};

const ASK: &str = "to delete it all the same, give `--force`, or `force` in a request";

impl Service {
    pub async fn delete_revision(&self, id: ModelId, is_forced: bool) -> Result<()> {
        let revision =
            self.revision(id).await?.ok_or_else(|| Error::NotFound(format!("model {id} is no part's revision")))?;
        if !is_forced && self.has_approval(id).await? {
            return Err(Error::NotPossible(format!("{} has an approved plan; {ASK}", revision.name())));
        }
        self.remove_revision(&revision).await
    }

    /// What the model owns is removed even if it has gone already, so that a retry finishes a deletion that a crash cut
    /// short. A revision that only shares its file is deleted alone.
    pub async fn delete(&self, id: ModelId, is_forced: bool) -> Result<()> {
        if self.revision(id).await?.is_some_and(|revision| revision.file != id) {
            return self.delete_revision(id, is_forced).await;
        }
        let mut revisions = self.revisions_of_file(id).await?;
        revisions.retain(|revision| revision.file == id);
        if !is_forced && self.store()?.model(id).await?.is_some() {
            if revisions.iter().any(|revision| revision.id != id) {
                let names = Vec::from_iter(revisions.iter().map(Revision::name)).join(", ");
                return Err(Error::NotPossible(format!("the file is the model of {names}; {ASK}")));
            }
            if self.has_approval(id).await? {
                return Err(Error::NotPossible(format!("the model has an approved plan; {ASK}")));
            }
        }
        let existed = self.store()?.delete_model(id).await?;
        for revision in &revisions {
            self.remove_revision(revision).await?;
        }
        self.remove_belongings(id).await?;
        self.delete_if_there(LINKS, id).await?;
        if existed { Ok(()) } else { Err(unknown(id)) }
    }

    /// It leaves its record last, so that a retry still finds it.
    pub(super) async fn remove_revision(&self, revision: &Revision) -> Result<()> {
        self.remove_belongings(revision.id).await?;
        loop {
            let (mut record, read_at) = self.stored_record(&revision.number).await?;
            let Some(place) = record.revisions.iter().position(|own| own.id == revision.id) else { return Ok(()) };
            record.revisions.remove(place);
            let writes = vec![
                record.write(read_at)?,
                Write::delete(LINKS, revision.id.to_string(), Expect::Anything),
                Write::delete(FILES, revision.name_by_file(), Expect::Anything),
                revision.event(EventKind::RevisionDeleted).write()?,
            ];
            match self.store()?.write(writes).await {
                Err(StoreError::Conflict(_)) => {}
                written => return Ok(written.map(drop)?),
            }
        }
    }

    async fn remove_belongings(&self, id: ModelId) -> Result<()> {
        self.cache.forget(|(model, _)| *model == id);
        self.remove_parts_of(id).await?;
        self.withdraw_plans_of(id).await?;
        self.remove_annotations(id).await
    }
}
