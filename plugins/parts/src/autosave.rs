//! Keeps unsaved work on disk, from a thread of its own, so that an idle window need not wake for it.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use doodlebone_creature::Document;
use doodlebone_formats::Drafts;

/// Changes are gathered for this long, so that a drag is not written on every step.
const GATHERING: Duration = Duration::from_secs(1);

/// The stage, as one of the editor's homes.
pub(crate) struct State {
    pub home: usize,
    pub file: Option<PathBuf>,
    /// `None` if there is nothing to lose.
    pub unsaved: Option<Document>,
}

/// Dropping it writes what is still waiting.
pub(crate) struct Autosave {
    running: Option<(Sender<State>, JoinHandle<()>)>,
    trouble: Arc<Mutex<Option<String>>>,
}

impl Autosave {
    pub fn new(drafts: Drafts) -> Self {
        let ((sender, states), trouble) = (channel(), Arc::<Mutex<Option<String>>>::default());
        let (told, mut has_failed) = (trouble.clone(), false);
        // One message is enough until it has worked again.
        let report = move |outcome: Result<(), doodlebone_formats::Error>| {
            if let Some(error) = outcome.as_ref().err().filter(|_| !has_failed) {
                *told.lock().unwrap_or_else(PoisonError::into_inner) =
                    Some(format!("your work is not being backed up, so save it soon: {}", error.cause));
            }
            has_failed = outcome.is_err();
        };
        Self { running: Some((sender, std::thread::spawn(move || write_all(&drafts, &states, report)))), trouble }
    }

    pub fn follow(&self, state: State) {
        if let Some((sender, _)) = &self.running {
            drop(sender.send(state));
        }
    }

    pub fn take_trouble(&self) -> Option<String> {
        self.trouble.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

fn write_all(drafts: &Drafts, states: &Receiver<State>, mut report: impl FnMut(Result<(), doodlebone_formats::Error>)) {
    let mut last: Option<State> = None;
    while let Ok(first) = states.recv() {
        let until = Instant::now() + GATHERING;
        let more = std::iter::from_fn(|| states.recv_timeout(until.checked_duration_since(Instant::now())?).ok());
        for state in std::iter::once(first).chain(more) {
            if let Some(State { home, unsaved: Some(left), .. }) = last.take_if(|last| last.home != state.home) {
                report(drafts.shelve(home, &left));
            }
            last = Some(state);
        }
        last.iter().for_each(|state| report(drafts.keep(state.unsaved.as_ref(), state.file.as_deref())));
    }
}

impl Drop for Autosave {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.running.take() {
            drop(sender);
            drop(thread.join());
        }
    }
}
