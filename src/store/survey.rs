//! Reading a whole store as it was at one moment, while others go on writing to it.

use futures_util::future::try_join_all;
use tempfile::TempDir;

use super::blobs::Blobs;
use super::migrations::{FORMAT, format, migrate};
use super::scope::{MODEL, model};
use super::sql::{Database, Transaction, Value, number};
use super::storage::{CATALOGUE, project_of};
use super::{Location, ModelRecord, Storage, StoreError, Stored, now};

/// Seconds for which deleted files are kept for a survey that shows no sign of life.
const HOLD: i64 = 3600;

/// What a store holds, and what is wrong with it.
#[derive(Debug, Default, PartialEq, serde::Serialize)]
pub struct Inventory {
    pub projects: u64,
    pub models: u64,
    pub documents: u64,
    pub bytes: u64,
    pub faults: Vec<String>,
}

pub struct Survey {
    storage: Storage,
    pub(super) snapshot: Transaction,
    /// Names the row that keeps `tidy` from removing files. None where nothing can be deleted.
    hold: Option<String>,
    /// Holds the upgraded copy of a catalogue in an older format.
    _scratch: Option<TempDir>,
}

impl Survey {
    /// Neither makes a store nor upgrades one, so an older daemon may be running on it.
    pub async fn begin(location: &Location) -> Stored<Self> {
        let absent = || StoreError::Unusable("there is no store here".into());
        if !location.exists() {
            return Err(absent());
        }
        let (mut storage, mut scratch) = (Storage::connect(location).await?, None);
        match format(&storage.database).await? {
            0 => return Err(absent()),
            FORMAT => {}
            older => {
                let copy = scratch.insert(TempDir::new()?).path().join(CATALOGUE);
                storage.database.read("VACUUM INTO $1", &[Value::Text(&copy.to_string_lossy())]).await?;
                storage.close().await;
                storage.database = Database::sqlite(&copy);
                migrate(&storage.database, older).await?;
            }
        }
        let hold = storage.database.is_served().await?.then(|| format!("{:016x}", fastrand::u64(..)));
        renew(&storage, hold.as_deref()).await;
        Ok(Self { snapshot: storage.database.snapshot().await?, storage, hold, _scratch: scratch })
    }

    /// Checks the catalogue, and every file against its hash.
    pub async fn verify(&mut self) -> Stored<Inventory> {
        self.inventory(None).await
    }

    pub async fn end(self) {
        _ = self.snapshot.commit().await;
        if let Some(hold) = &self.hold {
            // If this fails, the hold runs out by itself.
            let values = [Value::Text(hold), Value::Number(now())];
            _ = self.storage.database.write("DELETE FROM backups WHERE id = $1 OR expires < $2", &values).await;
        }
        self.storage.close().await;
    }

    /// Each scope with its count of bytes.
    pub(super) async fn scopes(&mut self) -> Stored<Vec<(String, i64)>> {
        let rows = self.snapshot.run("SELECT scope, size_bytes FROM scopes ORDER BY scope", &[]).await?;
        rows.iter().map(|row| Ok((row.text(0)?, row.number(1)?))).collect()
    }

    /// The next models of a scope with their files' names. Moves `after` past them.
    pub(super) async fn models(&mut self, scope: &str, after: &mut String) -> Stored<Vec<(ModelRecord, String)>> {
        let statement = format!("SELECT {MODEL} FROM models WHERE scope = $1 AND id > $2 ORDER BY id LIMIT 128");
        let rows = self.snapshot.run(&statement, &[Value::Text(scope), Value::Text(after)]).await?;
        if let Some(last) = rows.last() {
            *after = last.text(0)?;
        }
        rows.iter().map(model).collect()
    }

    /// Verifies, and copies each sound file if there is somewhere to put it.
    pub(super) async fn inventory(&mut self, target: Option<&Blobs>) -> Stored<Inventory> {
        const DOCUMENTS: &str = "
            SELECT count(content), CAST(coalesce(sum(length(content)), 0) AS BIGINT) FROM documents WHERE scope = $1";
        let mut inventory = Inventory::default();
        if let Transaction::Sqlite(_) = self.snapshot {
            for row in self.snapshot.run("PRAGMA integrity_check(10)", &[]).await? {
                let fault = Some(row.text(0)?).filter(|verdict| verdict != "ok");
                inventory.faults.extend(fault.map(|fault| format!("the catalogue is damaged: {fault}")));
            }
        }
        for (scope, counted) in self.scopes().await? {
            let owner = project_of(&scope).map_or_else(|| "the server".into(), |name| format!("project {name}"));
            let documents = self.snapshot.run(DOCUMENTS, &[Value::Text(&scope)]).await?;
            let mut bytes = documents.first().map_or(Ok(0), |row| row.number(1))?;
            inventory.documents += number(documents)? as u64;
            let mut after = String::new();
            while let page @ [_, ..] = &self.models(&scope, &mut after).await?[..] {
                for ModelRecord { id, name, .. } in self.damaged(page, target).await? {
                    inventory.faults.push(format!("{owner}: the file of model {id} ({name}) is damaged or missing"));
                }
                inventory.models += page.len() as u64;
                bytes += page.iter().map(|(record, _)| record.size_bytes.cast_signed()).sum::<i64>();
                renew(&self.storage, self.hold.as_deref()).await;
            }
            if bytes != counted {
                inventory.faults.push(format!("{owner}: it holds {bytes} bytes, but should hold {counted}"));
            }
            inventory.projects += u64::from(project_of(&scope).is_some() && bytes > 0);
            inventory.bytes += bytes as u64;
        }
        Ok(inventory)
    }

    async fn damaged(&self, models: &[(ModelRecord, String)], target: Option<&Blobs>) -> Stored<Vec<ModelRecord>> {
        // Each file in flight is in memory.
        const AT_ONCE: usize = 4;
        let check = async |(record, file): &(ModelRecord, String)| -> Stored<_> {
            match (self.storage.read_file(record.id, file).await?, target) {
                (None, _) => Ok(Some(record.clone())),
                (Some(bytes), Some(target)) => target.put(file, bytes).await.map(|()| None),
                (Some(_), None) => Ok(None),
            }
        };
        let mut damaged = Vec::new();
        for some in models.chunks(AT_ONCE) {
            damaged.extend(try_join_all(some.iter().map(&check)).await?.into_iter().flatten());
        }
        Ok(damaged)
    }
}

/// A store that takes no write must still be read: it then takes no deletion either.
async fn renew(storage: &Storage, hold: Option<&str>) {
    const RENEW: &str = "INSERT INTO backups VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET expires = excluded.expires";
    if let Some(hold) = hold {
        _ = storage.database.write(RENEW, &[Value::Text(hold), Value::Number(now() + HOLD)]).await;
    }
}
