//! Copying a store. A backup is a data directory, whichever kind of store it came from.

use std::path::Path;

use super::blobs::{Blobs, flush};
use super::migrations::migrate;
use super::scope::{DOCUMENT, document};
use super::sql::{Database, Transaction, Value, number};
use super::storage::CATALOGUE;
use super::{Inventory, Storage, StoreError, Stored, Survey, batch};

impl Survey {
    /// Copies the store to a new or empty directory. Its catalogue appears last, so a backup that was cut short is
    /// never taken for a whole one.
    pub async fn back_up(&mut self, directory: &Path) -> Stored<Inventory> {
        let directory = std::path::absolute(directory)?;
        std::fs::create_dir_all(&directory)?;
        if directory.read_dir()?.next().is_some() {
            return Err(StoreError::Unusable("the folder is not empty; name a new one".into()));
        }
        let unfinished = directory.join("unfinished.sqlite");
        let target = Storage { database: Database::sqlite(&unfinished), blobs: Blobs::Folder(directory.join("blobs")) };
        let copied = async {
            migrate(&target.database, 0).await?;
            self.restore(&target).await
        }
        .await;
        target.close().await;
        if copied.is_ok() {
            std::fs::rename(unfinished, directory.join(CATALOGUE))?;
            directory.ancestors().take(2).try_for_each(flush)?;
        } else {
            _ = std::fs::remove_dir_all(directory.join("blobs"));
            _ = std::fs::remove_file(unfinished);
        }
        copied
    }

    /// Copies the store into an empty one. Its rows arrive in one transaction, after all of the files.
    pub async fn restore(&mut self, target: &Storage) -> Stored<Inventory> {
        drop(begin_in_empty(target).await?);
        let inventory = self.inventory(Some(&target.blobs)).await?;
        let mut transaction = begin_in_empty(target).await?;
        for (scope, bytes) in self.scopes().await? {
            transaction.grow(&scope, bytes).await?;
            let mut after = String::new();
            while let page @ [_, ..] = &self.models(&scope, &mut after).await?[..] {
                for (record, file) in page {
                    transaction.put_model(&scope, record, file).await?;
                }
            }
            self.copy_documents(&scope, &mut transaction).await?;
        }
        transaction.commit().await.map(|()| inventory)
    }

    /// Revisions and deletions go too, so that what a client last read is still current.
    async fn copy_documents(&mut self, scope: &str, target: &mut Transaction) -> Stored<()> {
        let next = format!(
            "SELECT {DOCUMENT} FROM documents WHERE scope = $1 AND collection = $2 AND revision > $3
             ORDER BY revision LIMIT {}",
            batch::ROWS
        );
        let collections = "SELECT DISTINCT collection FROM documents WHERE scope = $1";
        for row in self.snapshot.run(collections, &[Value::Text(scope)]).await? {
            let (collection, mut since) = (row.text(0)?, 0);
            loop {
                let values = [Value::Text(scope), Value::Text(&collection), Value::Number(since)];
                let page = self.snapshot.run(&next, &values).await?.iter().map(document).collect::<Stored<Vec<_>>>()?;
                let Some(last) = page.last() else { break };
                since = last.revision.cast_signed();
                batch::put(target, scope, &collection, &page).await?;
            }
        }
        Ok(())
    }
}

async fn begin_in_empty(target: &Storage) -> Stored<Transaction> {
    let mut transaction = target.database.begin().await?;
    if number(transaction.run("SELECT count(*) FROM scopes", &[]).await?)? > 0 {
        return Err(StoreError::Unusable("the store is not empty; restore into a new directory or database".into()));
    }
    if let Transaction::Postgres(_) = transaction {
        transaction.run("LOCK TABLE scopes IN EXCLUSIVE MODE", &[]).await?;
    }
    Ok(transaction)
}
