//! Telling a new store from the remains of one. Taken for new, those would be served with no tokens, and so to anyone.

use std::path::Path;

use super::blobs::holds_files;
use super::migrations::read_format;
use super::sql::first_number;
use super::storage::{BLOBS, CATALOGUE};
use super::{Location, Storage, StoreError, StoreResult};

/// Lies among the files from before a restore copies the first until its rows are committed.
pub(super) const RESTORE_MARK: &str = "restore-unfinished";

/// The name of a backup's catalogue until the backup is whole.
pub(super) const UNFINISHED_BACKUP: &str = "unfinished.sqlite";

fn has_bytes(file: &Path) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.len() > 0)
}

fn has_log(directory: &Path) -> bool {
    has_bytes(&directory.join(format!("{CATALOGUE}-wal")))
}

impl Location {
    /// False for a directory that holds neither a store nor the remains of one. What cannot be read may be either.
    pub fn exists(&self) -> bool {
        let Self::Directory(directory) = self else { return true };
        [CATALOGUE, UNFINISHED_BACKUP].iter().any(|name| directory.join(name).exists())
            || has_log(directory)
            || holds_files(&directory.join(BLOBS)).unwrap_or(true)
    }
}

impl Storage {
    /// The catalogue's format, which is zero for a new store. The remains of a store are refused untouched.
    pub(super) async fn whole_format(&self, location: &Location) -> StoreResult<usize> {
        if let Location::Directory(directory) = location {
            // In this order, since another process that is making the store writes the catalogue before its log.
            let has_log = has_log(directory);
            // SQLite is kept away from such a directory: it would make a catalogue, and delete the log.
            if !has_bytes(&directory.join(CATALOGUE)) {
                if directory.join(UNFINISHED_BACKUP).exists() {
                    return Err(StoreError::BackupCutShort);
                }
                if !has_log && !self.blobs.holds_files().await? {
                    return Ok(0);
                }
                if !has_bytes(&directory.join(CATALOGUE)) {
                    return Err(StoreError::CatalogueLost);
                }
            }
        }
        if let Some(reserve) = &self.reserve {
            reserve.make_room_to_open();
        }
        let format = read_format(&self.database).await?;
        if self.has_rows(&["scopes"]).await? {
            return Ok(format);
        }
        if self.blobs.get(RESTORE_MARK).await?.is_some() {
            return Err(StoreError::RestoreCutShort);
        }
        // The files come first, since an upload of another process is named in the catalogue before it is written.
        if self.blobs.holds_files().await? && !self.has_rows(&["loose_files", "scopes"]).await? {
            return Err(StoreError::CatalogueLost);
        }
        Ok(format)
    }

    /// Whether any of these tables has one. A catalogue in the first format has other tables, and is taken to be whole.
    async fn has_rows(&self, tables: &[&str]) -> StoreResult<bool> {
        match read_format(&self.database).await? {
            0 => return Ok(false),
            1 => return Ok(true),
            _ => {}
        }
        for table in tables {
            let count = format!("SELECT count(*) FROM (SELECT 1 FROM {table} LIMIT 1) AS first_row");
            if first_number(self.database.read(&count, &[]).await?)? > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
