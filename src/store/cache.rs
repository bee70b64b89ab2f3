//! Shared, immutable results, computed once and kept within a bound in bytes.

use std::any::Any;
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use dashmap::DashMap;
use tokio::sync::OnceCell;

/// Roughly how much memory a value keeps alive.
pub trait Weigh: Any + Send + Sync {
    fn bytes(&self) -> usize;
}

/// Each key must always be asked for with one type of value.
pub struct Cache<Key> {
    slots: DashMap<Key, Arc<Slot>>,
    capacity: usize,
    held: AtomicUsize,
    clock: AtomicU64,
}

#[derive(Default)]
struct Slot {
    value: OnceCell<Arc<dyn Any + Send + Sync>>,
    /// What the slot adds to `held`. It changes only while the map's entry is locked.
    charged: AtomicUsize,
    used: AtomicU64,
}

impl<Key: Clone + Eq + Hash> Cache<Key> {
    pub fn new(capacity: usize) -> Self {
        Self { slots: DashMap::new(), capacity, held: AtomicUsize::new(0), clock: AtomicU64::new(0) }
    }

    /// The cached value, or else the result of `compute`. Callers who ask meanwhile wait for that one; if its
    /// caller gives up or it fails, the next in line computes.
    pub async fn get_or<Value: Weigh, Error>(
        &self,
        key: Key,
        compute: impl Future<Output = Result<Value, Error>>,
    ) -> Result<Arc<Value>, Error> {
        let _sweep = Sweep { cache: self, key: &key };
        let slot = self.slots.entry(key.clone()).or_default().clone();
        slot.used.store(self.clock.fetch_add(1, Relaxed), Relaxed);
        let mut fresh = None;
        let fill = async || {
            let value = compute.await?;
            fresh = Some(value.bytes() + size_of::<(Key, Slot, Value)>());
            Ok(Arc::new(value) as Arc<dyn Any + Send + Sync>)
        };
        let value = slot.value.get_or_try_init(fill).await?.clone();
        if let Some(bytes) = fresh {
            self.charge(&key, &slot, bytes);
        }
        Ok(value.downcast().expect("a key has one type of value"))
    }

    /// In bytes.
    pub fn held(&self) -> usize {
        self.held.load(Relaxed)
    }

    pub fn forget(&self, unwanted: impl Fn(&Key) -> bool) {
        self.slots.retain(|key, slot| !(unwanted(key) && self.release(slot)));
    }

    fn release(&self, slot: &Slot) -> bool {
        self.held.fetch_sub(slot.charged.swap(0, Relaxed), Relaxed);
        true
    }

    fn charge(&self, key: &Key, slot: &Arc<Slot>, bytes: usize) {
        if bytes > self.capacity {
            self.slots.remove_if(key, |_, current| Arc::ptr_eq(current, slot));
        } else if let Some(_locked) = self.slots.get_mut(key).filter(|current| Arc::ptr_eq(current, slot)) {
            slot.charged.store(bytes, Relaxed);
            self.held.fetch_add(bytes, Relaxed);
        }
        if self.held.load(Relaxed) > self.capacity {
            let mut oldest: Vec<_> =
                self.slots.iter().map(|slot| (slot.used.load(Relaxed), slot.key().clone())).collect();
            oldest.sort_unstable_by_key(|&(used, _)| used);
            // Freeing a tenth more than needed spreads the cost of the sort over many inserts.
            let others = oldest.iter().filter(|(_, other)| other != key);
            for (_, key) in others.take_while(|_| self.held.load(Relaxed) > self.capacity / 10 * 9) {
                self.slots.remove_if(key, |_, slot| slot.charged.load(Relaxed) > 0 && self.release(slot));
            }
        }
    }
}

/// Removes a slot that its last caller leaves empty.
struct Sweep<'a, Key: Eq + Hash> {
    cache: &'a Cache<Key>,
    key: &'a Key,
}

impl<Key: Eq + Hash> Drop for Sweep<'_, Key> {
    fn drop(&mut self) {
        self.cache.slots.remove_if(self.key, |_, slot| !slot.value.initialized() && Arc::strong_count(slot) == 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Blob(usize);

    impl Weigh for Blob {
        fn bytes(&self) -> usize {
            self.0
        }
    }

    async fn computes(cache: &Cache<u8>, key: u8, bytes: usize) -> bool {
        let mut ran = false;
        let compute = async {
            ran = true;
            tokio::task::yield_now().await;
            Ok::<_, ()>(Blob(bytes))
        };
        assert_eq!(cache.get_or(key, compute).await.unwrap().0, bytes);
        ran
    }

    #[tokio::test]
    async fn callers_at_once_cause_one_computation() {
        let cache = Cache::new(10_000);
        assert_eq!(tokio::join!(biased; computes(&cache, 1, 10), computes(&cache, 1, 10)), (true, false));
    }

    #[tokio::test]
    async fn the_least_recently_used_goes_first() {
        let cache = Cache::new(10_000);
        for key in [1, 2, 1, 3] {
            computes(&cache, key, 4000).await;
        }
        assert!(cache.held.load(Relaxed) <= 10_000);
        assert!(!computes(&cache, 1, 4000).await);
        assert!(computes(&cache, 2, 4000).await);
    }

    #[tokio::test]
    async fn a_value_past_the_bound_is_served_and_evicts_nothing() {
        let cache = Cache::new(10_000);
        computes(&cache, 1, 4000).await;
        assert!(computes(&cache, 2, 20_000).await && computes(&cache, 2, 20_000).await);
        assert!(!computes(&cache, 1, 4000).await);
    }

    #[tokio::test]
    async fn a_failure_leaves_nothing_behind() {
        let cache = Cache::new(10_000);
        assert!(cache.get_or::<Blob, _>(1, async { Err(()) }).await.is_err());
        assert!(cache.slots.is_empty());
    }
}
