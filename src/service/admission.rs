//! Decides at once whether there is room for a call, so that a busy daemon refuses instead of falling behind.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::workers::{Priority, Share};
use super::{Error, Result};

/// What one caller may ask. Zero is no limit.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// Calls a second, and at once after a second's rest.
    pub rate: u32,
    pub concurrency: u32,
}

pub struct Admission {
    /// The most calls in flight at each priority.
    queue: u32,
    state: Mutex<State>,
}

struct State {
    /// By priority.
    in_flight: [u32; 2],
    accounts: HashMap<String, Account>,
    swept: Instant,
}

struct Account {
    /// The calls that are counted against the rate, as of `updated`. They drain away at that rate.
    recent: f64,
    updated: Instant,
    in_flight: u32,
    shares: [Share; 2],
}

/// A call's place, until this is dropped.
pub struct Ticket {
    admission: Arc<Admission>,
    caller: String,
    priority: Priority,
    pub share: Share,
}

impl Admission {
    pub fn new(queue: u32) -> Arc<Self> {
        let state = State { in_flight: [0; 2], accounts: HashMap::new(), swept: Instant::now() };
        Arc::new(Self { queue, state: Mutex::new(state) })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn in_flight(&self, priority: Priority) -> u32 {
        self.state().in_flight[priority as usize]
    }

    pub fn admit(self: &Arc<Self>, caller: &str, allowance: Allowance, priority: Priority) -> Result<Ticket> {
        const REST: Duration = Duration::from_secs(1);
        const SOON: Duration = Duration::from_millis(250);
        let State { in_flight, accounts, swept } = &mut *self.state();
        let (now, Allowance { rate, concurrency }) = (Instant::now(), allowance);
        if now - *swept > 10 * REST {
            accounts.retain(|_, account| account.in_flight > 0 || now - account.updated < REST);
            *swept = now;
        }
        let account = accounts.entry(caller.into()).or_insert_with(|| Account {
            recent: 0.0,
            updated: now,
            in_flight: 0,
            shares: Priority::ALL.map(Priority::share),
        });
        let recent = (account.recent - (now - account.updated).as_secs_f64() * f64::from(rate)).max(0.0) + 1.0;
        if rate > 0 && recent > f64::from(rate) {
            let delay = Duration::from_secs_f64(recent / f64::from(rate) - 1.0) + Duration::from_millis(1);
            return Err(Error::Busy(format!("you are past the limit of {rate} calls a second"), delay));
        }
        if concurrency > 0 && account.in_flight >= concurrency {
            return Err(Error::Busy(format!("you are at the limit of {concurrency} calls in flight"), SOON));
        }
        if in_flight[priority as usize] >= self.queue {
            return Err(Error::Busy(format!("the daemon's queue of {} calls is full", self.queue), REST));
        }
        (account.recent, account.updated) = (if rate > 0 { recent } else { 0.0 }, now);
        account.in_flight += 1;
        in_flight[priority as usize] += 1;
        let share = account.shares[priority as usize].clone();
        Ok(Ticket { admission: self.clone(), caller: caller.into(), priority, share })
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let mut state = self.admission.state();
        state.in_flight[self.priority as usize] -= 1;
        if let Some(account) = state.accounts.get_mut(&self.caller) {
            account.in_flight -= 1;
        }
    }
}
