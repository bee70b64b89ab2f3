//! Clears away what the store no longer needs. Every replica does so, and they may overlap.

use std::time::Duration;

use tokio::time::sleep;

use crate::service::access::AuditLog;
use crate::service::{Keep, Result, events, jobs};
use crate::store::{Storage, now, since_1970};

/// For how long things are kept; none is for ever.
#[derive(Clone, Copy)]
pub struct Retention {
    pub audit: Option<Keep>,
    /// From a job's end.
    pub jobs: Option<Keep>,
    pub events: Option<Duration>,
    /// The rows that deleted documents leave.
    pub deletions: Option<Duration>,
}

/// Never returns.
pub async fn run(storage: Storage, retention: Retention) {
    tokio::join!(
        remove_files(&storage),
        remove_records(&storage, retention),
        forget_deletions(&storage, retention.deletions)
    );
}

async fn remove_files(storage: &Storage) {
    loop {
        if let Err(error) = storage.collect_garbage().await {
            tracing::warn!(%error, "cannot remove the files that are no longer needed");
        }
        sleep(Duration::from_mins(10)).await;
    }
}

async fn remove_records(storage: &Storage, retention: Retention) {
    let mut has_told = false;
    loop {
        match expire(storage, retention).await {
            Ok(projects) if !projects.is_empty() && !has_told => {
                tracing::warn!(
                    ?projects,
                    "an older sidecad began these audit logs; they stay whole until --keep-audit is set"
                );
                has_told = true;
            }
            Ok(_) => {}
            Err(error) => tracing::warn!(%error, "cannot remove old jobs, events and audit entries"),
        }
        sleep(Duration::from_hours(1)).await;
    }
}

/// Gives the projects whose audit logs are spared.
async fn expire(storage: &Storage, retention: Retention) -> Result<Vec<String>> {
    let expiry = |keep: Keep| keep.expiry_at(since_1970());
    for (project, _) in storage.usage().await? {
        jobs::expire(&*storage.project(&project), retention.jobs.map(expiry)).await?;
        if let Some(age) = retention.events {
            events::expire(&*storage.project(&project), since_1970().saturating_sub(age)).await?;
        }
    }
    match retention.audit {
        Some(keep) => AuditLog::expire(&*storage.server(), expiry(keep)).await,
        None => Ok(Vec::new()),
    }
}

/// This reads the whole catalogue, so it is done once a day, and not while a daemon that has just started is busy.
async fn forget_deletions(storage: &Storage, age: Option<Duration>) {
    let Some(age) = age else { return };
    let pause = |longest| age.clamp(Duration::from_secs(1), longest);
    sleep(pause(Duration::from_hours(1))).await;
    loop {
        if let Err(error) = storage.forget_old_deletions(age, now()).await {
            tracing::warn!(%error, "cannot free the rows of deleted records");
        }
        sleep(pause(Duration::from_hours(24))).await;
    }
}
