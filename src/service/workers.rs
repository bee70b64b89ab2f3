//! Runs CPU work off the async threads, one job a core.

use std::num::NonZero;
use std::sync::Arc;

use tokio::sync::Semaphore;

use super::{Error, Result};
use crate::cancel::Cancel;

pub struct Workers(Arc<Semaphore>);

impl Default for Workers {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(std::thread::available_parallelism().map_or(1, NonZero::get))))
    }
}

impl Workers {
    /// Dropping the future, as a passed deadline or a closed connection does, cancels the job. A panic fails this
    /// one call.
    pub async fn run<T: Send + 'static>(&self, job: impl FnOnce(&Cancel) -> Result<T> + Send + 'static) -> Result<T> {
        let permit = self.0.clone().acquire_owned().await;
        let cancel = Cancel::default();
        let _guard = cancel.on_drop();
        let job = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            job(&cancel)
        });
        job.await.map_err(|error| Error::Internal(error.to_string()))?
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_job_stops_when_its_caller_is_gone() {
        let (started, has_started) = tokio::sync::oneshot::channel();
        let (stopped, has_stopped) = tokio::sync::oneshot::channel();
        let workers = Workers::default();
        let job = workers.run(move |cancel| {
            started.send(()).unwrap();
            while cancel.check().is_ok() {
                std::thread::yield_now();
            }
            stopped.send(()).unwrap();
            Ok(())
        });
        tokio::select! {
            _ = job => panic!("the job ended by itself"),
            _ = has_started => {}
        }
        has_stopped.await.unwrap();
    }

    #[tokio::test]
    async fn a_panic_fails_one_call() {
        let workers = Workers::default();
        assert!(matches!(workers.run::<()>(|_| panic!("on purpose")).await, Err(Error::Internal(_))));
        assert_eq!(workers.run(|_| Ok(7)).await.unwrap(), 7);
    }
}
