//! Reading a whole store as it was at one moment, while others go on writing to it.

use futures_util::future::try_join_all;
use tempfile::TempDir;

use super::blobs::Blobs;
use super::migrations::migrate;
use super::reserve::Room;
use super::rows::{MODEL_COLUMNS, model};
use super::sql::{Database, Transaction, Value, first_number};
use super::storage::{CATALOGUE, project_of};
use super::{Location, ModelRecord, Storage, StoreError, StoreResult, now};

/// How long deleted files are kept for a snapshot that no longer renews its hold, as when its process was killed.
const HOLD_SECONDS: i64 = 3600;

/// What a store holds, and what is wrong with it.
#[derive(Debug, Default, PartialEq, serde::Serialize)]
pub struct Inventory {
    pub projects: u64,
    pub models: u64,
    pub documents: u64,
    pub bytes: u64,
    pub faults: Vec<String>,
    /// How many of the faults are files, which an upload mends.
    #[serde(skip)]
    pub damaged_files: usize,
}

/// A store at one moment, to be verified or copied.
pub struct Snapshot {
    storage: Storage,
    pub(super) transaction: Transaction,
    /// Names the row that keeps `collect_garbage` from removing files. None where nothing can be deleted.
    hold: Option<String>,
    /// Holds the upgraded copy of a catalogue in an older format.
    _scratch: Option<TempDir>,
}

impl Snapshot {
    /// Neither makes a store nor upgrades one, so an older daemon may be running on it.
    pub async fn begin(location: &Location) -> StoreResult<Self> {
        if !location.exists() {
            return Err(StoreError::NoStore);
        }
        let mut storage = Storage::connect(location).await?;
        let mut scratch = None;
        match storage.whole_format(location).await? {
            0 => return Err(StoreError::NoStore),
            // Later formats have the same tables.
            2.. => {}
            older => {
                let copy = scratch.insert(TempDir::new()?).path().join(CATALOGUE);
                storage.database.read("VACUUM INTO $1", &[Value::Text(&copy.to_string_lossy())]).await?;
                storage.close().await;
                storage.database = Database::sqlite(&copy);
                migrate(&storage.database, older).await?;
            }
        }
        let hold = storage.database.is_live().await?.then(|| format!("{:016x}", fastrand::u64(..)));
        renew_hold(&storage, hold.as_deref()).await;
        Ok(Self { transaction: storage.database.snapshot().await?, storage, hold, _scratch: scratch })
    }

    /// Checks the catalogue, and every file against its hash.
    pub async fn verify(&mut self) -> StoreResult<Inventory> {
        self.inventory(None).await
    }

    /// Lets deleted files go again, and closes the store.
    pub async fn end(self) {
        _ = self.transaction.commit().await;
        if let Some(hold) = &self.hold {
            // If this fails, the hold runs out by itself.
            let values = [Value::Text(hold), Value::Number(now())];
            let release = || self.storage.database.write("DELETE FROM backups WHERE id = $1 OR expires < $2", &values);
            _ = self.storage.with_room(Room::Reserve, release).await;
        }
        self.storage.close().await;
    }

    /// Each scope with its count of bytes.
    pub(super) async fn scopes(&mut self) -> StoreResult<Vec<(String, i64)>> {
        let rows = self.transaction.run("SELECT scope, size_bytes FROM scopes ORDER BY scope", &[]).await?;
        rows.iter().map(|row| Ok((row.text(0)?, row.number(1)?))).collect()
    }

    /// The next models of a scope with their files' names. Moves `after` past them.
    pub(super) async fn models(&mut self, scope: &str, after: &mut String) -> StoreResult<Vec<(ModelRecord, String)>> {
        let statement =
            format!("SELECT {MODEL_COLUMNS} FROM models WHERE scope = $1 AND id > $2 ORDER BY id LIMIT 128");
        let rows = self.transaction.run(&statement, &[Value::Text(scope), Value::Text(after)]).await?;
        if let Some(last) = rows.last() {
            *after = last.text(0)?;
        }
        rows.iter().map(model).collect()
    }

    /// Verifies, and copies each sound file if there is somewhere to put it.
    pub(super) async fn inventory(&mut self, target: Option<&Blobs>) -> StoreResult<Inventory> {
        let mut inventory = Inventory { faults: self.catalogue_faults().await?, ..Inventory::default() };
        for (scope, recorded_bytes) in self.scopes().await? {
            self.add_scope(&mut inventory, &scope, recorded_bytes, target).await?;
        }
        Ok(inventory)
    }

    /// What SQLite finds wrong with its own file. PostgreSQL has no such check.
    async fn catalogue_faults(&mut self) -> StoreResult<Vec<String>> {
        let mut faults = Vec::new();
        if let Transaction::Sqlite(_) = self.transaction {
            for row in self.transaction.run("PRAGMA integrity_check(10)", &[]).await? {
                let verdict = row.text(0)?;
                if verdict != "ok" {
                    faults.push(format!("the catalogue is damaged: {verdict}"));
                }
            }
        }
        Ok(faults)
    }

    async fn add_scope(
        &mut self,
        inventory: &mut Inventory,
        scope: &str,
        recorded_bytes: i64,
        target: Option<&Blobs>,
    ) -> StoreResult<()> {
        const DOCUMENTS: &str = "
            SELECT count(content), CAST(coalesce(sum(length(content)), 0) AS BIGINT) FROM documents WHERE scope = $1";
        let owner = project_of(scope).map_or_else(|| "the server".into(), |name| format!("project {name}"));
        let documents = self.transaction.run(DOCUMENTS, &[Value::Text(scope)]).await?;
        let mut bytes = documents.first().map_or(Ok(0), |row| row.number(1))?;
        inventory.documents += first_number(documents)? as u64;
        let mut after = String::new();
        while let page @ [_, ..] = &self.models(scope, &mut after).await?[..] {
            for ModelRecord { id, name, .. } in self.check_files(page, target).await? {
                inventory.faults.push(format!("{owner}: the file of model {id} ({name}) is damaged or missing"));
                inventory.damaged_files += 1;
            }
            inventory.models += page.len() as u64;
            bytes += page.iter().map(|(record, _)| record.size_bytes.cast_signed()).sum::<i64>();
            renew_hold(&self.storage, self.hold.as_deref()).await;
        }
        if bytes != recorded_bytes {
            inventory.faults.push(format!("{owner}: it holds {bytes} bytes, but should hold {recorded_bytes}"));
        }
        inventory.projects += u64::from(project_of(scope).is_some() && bytes > 0);
        inventory.bytes += bytes as u64;
        Ok(())
    }

    /// Gives the models whose files are damaged or missing, and copies the other files to `target`.
    async fn check_files(
        &self,
        models: &[(ModelRecord, String)],
        target: Option<&Blobs>,
    ) -> StoreResult<Vec<ModelRecord>> {
        // Each file that is being copied is in memory.
        const AT_ONCE: usize = 4;
        let check = async |(record, file): &(ModelRecord, String)| -> StoreResult<_> {
            let Some(target) = target else {
                return Ok((self.storage.blobs.hash(file).await? != Some(record.id)).then(|| record.clone()));
            };
            match self.storage.read_file(record.id, file).await? {
                None => Ok(Some(record.clone())),
                Some(bytes) => target.put(file, bytes).await.map(|()| None),
            }
        };
        let mut damaged = Vec::new();
        for some in models.chunks(AT_ONCE) {
            damaged.extend(try_join_all(some.iter().map(&check)).await?.into_iter().flatten());
        }
        Ok(damaged)
    }
}

/// A failure is ignored. A store that takes no write, even from its reserve, must still be backed up, and no file can be
/// deleted from it meanwhile.
async fn renew_hold(storage: &Storage, hold: Option<&str>) {
    const RENEW: &str = "INSERT INTO backups VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET expires = excluded.expires";
    if let Some(hold) = hold {
        let values = [Value::Text(hold), Value::Number(now() + HOLD_SECONDS)];
        _ = storage.with_room(Room::Reserve, || storage.database.write(RENEW, &values)).await;
    }
}
