//! Runs jobs on threads.

use std::sync::{Mutex, PoisonError};
use std::thread::JoinHandle;

use doodlebone_geometry::{Crew, Fault, Progress};

use crate::{Job, Queue, message};

pub(crate) struct Handle(Option<JoinHandle<()>>);

impl Handle {
    /// The job sees for itself that it has been cancelled.
    pub fn stop(self) {}

    pub fn join(self) {
        drop(self.0.map(JoinHandle::join));
    }
}

pub(crate) fn start<J: Job>(
    job: J,
    progress: Progress,
    deliver: impl FnOnce(Result<J::Output, String>) + Send + 'static,
) -> Handle {
    let thread = std::thread::Builder::new().spawn(move || {
        let work = || job.run(&progress);
        let outcome = if J::QUEUE == Queue::Edits { on_own_threads(work) } else { Fault::catch(work) };
        deliver(outcome.map_err(message).flatten());
    });
    Handle(thread.ok())
}

fn on_own_threads<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Fault> {
    // A job that was stopped may still be winding down, so the next must not wait for its threads.
    static IDLE: Mutex<Option<Crew>> = Mutex::new(None);
    let idle = || IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    let crew = idle().take().unwrap_or_else(|| Crew::one_of(1));
    let outcome = crew.run(work);
    *idle() = Some(crew);
    outcome
}
