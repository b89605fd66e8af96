//! Keeps a draft of the stage. One backup is written at a time, and the newest state replaces the one that waits.

use std::path::PathBuf;

use doodlebone_creature::Document;
use doodlebone_formats::Drafts;
use doodlebone_jobs::{BackUp, Task, spawn};
use doodlebone_platform::storage;

/// The stage, as one of the editor's homes.
pub(crate) struct State {
    pub home: usize,
    pub file: Option<PathBuf>,
    /// `None` if it is empty.
    pub document: Option<Document>,
    pub is_saved: bool,
}

/// Dropping it writes what is still waiting.
pub(crate) struct Autosave {
    drafts: Drafts,
    last: Option<State>,
    waiting: Option<BackUp>,
    running: Option<Task<()>>,
    has_failed: bool,
}

impl Autosave {
    pub fn new(drafts: Drafts) -> Self {
        Self { drafts, last: None, waiting: None, running: None, has_failed: false }
    }

    pub fn follow(&mut self, state: State) {
        let next = self.waiting.get_or_insert_with(|| BackUp::new(self.drafts.clone()));
        let left = self.last.take().filter(|last| last.home != state.home && !last.is_saved);
        next.left.extend(left.and_then(|left| Some((left.home, left.document?))));
        // A reload must find the stage as it was, and no file can be opened again for the user.
        next.draft = state.document.clone().filter(|_| !state.is_saved || storage::IS_DOWNLOADED);
        next.origin.clone_from(&state.file);
        self.last = Some(state);
    }

    pub fn is_behind(&self) -> bool {
        self.waiting.is_some() || self.running.is_some()
    }

    /// Starts the next backup, if it may and the last is done. Gives a message if that one failed, but only one
    /// until it has worked again.
    pub fn advance(&mut self, may_start: bool) -> Option<String> {
        let outcome = self.running.as_mut().and_then(Task::poll);
        if outcome.is_some() || self.running.is_none() {
            self.running = self.waiting.take_if(|_| may_start).map(spawn);
        }
        let outcome = outcome?;
        let had_failed = std::mem::replace(&mut self.has_failed, outcome.is_err());
        let cause = outcome.err().filter(|_| !had_failed)?;
        Some(format!("your work is not being backed up, so save it soon: {cause}"))
    }
}

impl Drop for Autosave {
    fn drop(&mut self) {
        self.running
            .take()
            .into_iter()
            .chain(std::iter::from_fn(|| self.waiting.take().map(spawn)))
            .for_each(Task::finish);
    }
}
