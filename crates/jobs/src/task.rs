//! A job that has been started.

use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use doodlebone_geometry::Progress;
use doodlebone_platform::time::Instant;

use crate::{Job, runner};

static LISTENER: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

/// Has a function called whenever a task's result is ready, so that nothing need keep asking. Only the first is kept.
pub fn whenever_done(listener: impl Fn() + Send + Sync + 'static) {
    LISTENER.get_or_init(|| Box::new(listener));
}

/// Dropping it lets the job run to its end, unheard.
pub struct Task<T> {
    result: Mutex<Receiver<(Result<T, String>, Instant)>>,
    start: Instant,
    end: Option<Instant>,
    progress: Progress,
    handle: runner::Handle,
}

/// Starts a job, and never waits.
pub fn spawn<J: Job>(job: J) -> Task<J::Output> {
    let ((sender, result), progress, start) = (channel(), Progress::default(), Instant::now());
    let handle = runner::start(job, progress.clone(), move |result| {
        drop(sender.send((result, Instant::now())));
        LISTENER.get().into_iter().for_each(|listener| listener());
    });
    Task { result: result.into(), start, end: None, progress, handle }
}

impl<T> Task<T> {
    /// The result, once: what the job gave, or a message for the user.
    pub fn poll(&mut self) -> Option<Result<T, String>> {
        match self.result.get_mut().unwrap_or_else(PoisonError::into_inner).try_recv() {
            Ok((result, end)) => {
                self.end = Some(end);
                Some(result)
            }
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err("that could not be started".into())),
        }
    }

    /// How long it has been going; or once its result has been taken, how long that took to come.
    pub fn elapsed(&self) -> Duration {
        self.end.unwrap_or_else(Instant::now) - self.start
    }

    /// How much is done, from 0 to 1.
    pub fn share(&self) -> f64 {
        self.progress.share()
    }

    /// Stops it as soon as may be.
    pub fn cancel(self) {
        self.progress.cancel();
        self.handle.stop();
    }

    /// Waits for its end, where waiting is allowed. A page cannot.
    pub fn finish(self) {
        self.handle.join();
    }
}
