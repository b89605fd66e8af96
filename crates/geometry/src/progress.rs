use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use crate::Error;

const STEPS: f64 = 1000.0;

/// Lets another thread see how far long work has come, and stop it. Copies share their state.
#[derive(Debug, Clone)]
pub struct Progress {
    state: Arc<(AtomicU32, AtomicBool)>,
    /// The stretch of the whole that this copy reports on.
    span: [f64; 2],
    observer: Option<fn(f64)>,
}

impl Default for Progress {
    fn default() -> Self {
        Self { state: Arc::default(), span: [0.0, 1.0], observer: None }
    }
}

impl Progress {
    /// For work that no other thread can look at: `observer` is told the share whenever that grows.
    pub fn observed(observer: fn(f64)) -> Self {
        Self { observer: Some(observer), ..Self::default() }
    }

    /// For a stage that takes the work from one share to another.
    pub fn stage(&self, from: f64, to: f64) -> Self {
        Self { span: [from, to].map(|share| self.of_whole(share)), ..self.clone() }
    }

    fn of_whole(&self, share: f64) -> f64 {
        self.span[0] + (self.span[1] - self.span[0]) * share
    }

    /// Reports that a share of this stage is done. Fails if the work has been cancelled.
    pub fn reach(&self, share: f64) -> Result<(), Error> {
        let steps = (self.of_whole(share) * STEPS) as u32;
        if self.state.0.fetch_max(steps, Ordering::Relaxed) < steps {
            self.observer.iter().for_each(|observer| observer(self.share()));
        }
        if self.state.1.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Of the whole work, from 0 to 1.
    pub fn share(&self) -> f64 {
        f64::from(self.state.0.load(Ordering::Relaxed)) / STEPS
    }

    pub fn cancel(&self) {
        self.state.1.store(true, Ordering::Relaxed);
    }
}
