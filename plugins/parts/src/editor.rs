//! The queue of requests, undo, and which file the document belongs to.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::mem::discriminant;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bevy::ecs::system::SystemState;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use doodlebone_creature::{Document, Edit, History, Moment};
use doodlebone_formats::{Drafts, Format};

use crate::autosave::{Autosave, State};
use crate::components::{Parts, write_back};
use crate::job::{self, Done, Job};

/// Requests are carried out one at a time, in order.
///
/// A gesture is any number of [`Self::Preview`]s or [`Self::Step`]s, ended by [`Self::Commit`] or
/// [`Self::Abort`]. Whatever it did is one undo step.
#[derive(Debug, Clone)]
pub enum Request {
    /// Applies to the document as it was when the gesture began.
    Preview(Edit),
    /// Applies to the gesture's latest result.
    Step(Edit),
    Commit,
    Abort,
    Undo,
    Redo,
    /// Replaces the stage by a creature that has no file yet. Like opening a file, it can be undone.
    New(Document),
    Open(PathBuf),
    Save(PathBuf),
    Export(PathBuf),
}

/// Something that the user should be told.
#[derive(Message, Debug, Clone, PartialEq)]
pub enum Notice {
    Opened(PathBuf),
    Saved(PathBuf),
    Exported(PathBuf),
    /// It worked, but not all as the user may think.
    Note(String),
    Failed(String),
}

/// Where a document is saved, and what was last written there.
#[derive(Default)]
struct Home {
    file: Option<PathBuf>,
    saved: Document,
}

#[derive(Resource)]
pub struct Editor {
    waiting: VecDeque<Request>,
    running: Option<Job>,
    /// The document to show on the first frame.
    initial: Option<Document>,
    before_gesture: Option<Document>,
    /// Each step keeps its key in `homes`, so that after undoing Open, a save goes to the old file.
    history: History<(Document, usize)>,
    homes: BTreeMap<usize, Home>,
    home: usize,
    autosave: Option<Autosave>,
    /// To be told on the first frame.
    greeting: Option<Notice>,
    /// Edits apply to the stage as it is seen then.
    pub(crate) moment: Option<Moment>,
}

impl Default for Editor {
    fn default() -> Self {
        Self::showing(Document::default(), None)
    }
}

impl Editor {
    /// Starts with a document, and the file that it came from or will go to.
    pub fn showing(document: Document, file: Option<PathBuf>) -> Self {
        Self {
            waiting: VecDeque::new(),
            running: None,
            homes: [(0, Home::of(&document, file))].into(),
            initial: Some(document),
            before_gesture: None,
            history: History::default(),
            home: 0,
            autosave: None,
            greeting: None,
            moment: None,
        }
    }

    /// Keeps unsaved work in a folder, and brings back what an earlier window left there: of `opened`, or
    /// if nothing was opened, of anything. Undo goes back to what was opened.
    pub fn with_drafts(mut self, folder: PathBuf, opened: Option<&Path>) -> Self {
        match Drafts::begin(folder) {
            Ok(drafts) => {
                if let Some(recovered) = drafts.recover(opened) {
                    self.history.record((self.initial.replace(recovered.document).unwrap_or_default(), self.home), 0);
                    if opened.is_none() {
                        // The empty stage that undo leads to must not be saved over the draft's file.
                        self.home += 1;
                        self.homes.insert(self.home, Home::of(&Document::default(), recovered.origin));
                    }
                    self.greeting = Some(Notice::Note("here is the work that you had not saved".into()));
                }
                self.autosave = Some(Autosave::new(drafts));
            }
            Err(error) => self.greeting = Some(Notice::Failed(format!("your work will not be backed up: {error}"))),
        }
        self
    }

    fn back_up(&self, document: &Document) {
        let is_empty = document.parts.is_empty() && document.easel.points().next().is_none();
        let unsaved = (!is_empty && !self.is_saved(document)).then(|| document.clone());
        self.autosave.iter().for_each(|autosave| {
            autosave.follow(State { home: self.home, file: self.file().map(Into::into), unsaved: unsaved.clone() })
        });
    }

    /// While a drag runs, its newest request replaces the one that waits.
    pub fn send(&mut self, request: Request) {
        let is_drag = matches!(request, Request::Preview(_) | Request::Step(_));
        self.waiting.pop_back_if(|last| is_drag && discriminant(last) == discriminant(&request));
        self.waiting.push_back(request);
    }

    /// A [`Request::Step`] that nothing replaces, as each stretch of a brush stroke needs.
    pub fn push(&mut self, edit: impl Into<Edit>) {
        self.waiting.push_back(Request::Step(edit.into()));
    }

    /// Makes one edit, as one undo step.
    pub fn apply(&mut self, edit: impl Into<Edit>) {
        self.waiting.extend([Request::Step(edit.into()), Request::Commit]);
    }

    /// Whether the entities do not yet show all that was asked.
    pub fn is_busy(&self) -> bool {
        self.running.is_some() || !self.waiting.is_empty() || self.initial.is_some()
    }

    /// How much is done of work that has kept the user waiting, and can be stopped.
    pub fn long_work(&self) -> Option<f64> {
        const PATIENCE: Duration = Duration::from_millis(400);
        self.running
            .as_ref()
            .filter(|job| job.can_stop && job.since.elapsed() > PATIENCE)
            .map(|job| job.progress.share())
    }

    /// Abandons any long work. The creature stays as it was before that.
    pub fn stop(&mut self) {
        if let Some(job) = self.long_work().and_then(|_| self.running.take()) {
            job.progress.cancel();
        }
    }

    /// How many steps can be undone or redone.
    pub fn steps(&self) -> usize {
        self.history.states().count()
    }

    pub fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    pub fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    pub fn file(&self) -> Option<&Path> {
        self.homes[&self.home].file.as_deref()
    }

    pub fn is_saved(&self, document: &Document) -> bool {
        self.homes[&self.home].saved.is_same(document)
    }

    /// Carries out a request at once if it is quick, and otherwise starts its job.
    fn start(&mut self, request: Request, document: &mut Document) {
        if !matches!(request, Request::Preview(_) | Request::Step(_) | Request::Abort) {
            self.end_gesture(document);
        }
        match request {
            Request::Preview(edit) => {
                self.running = Some(job::edit(
                    self.before_gesture.get_or_insert_with(|| document.clone()).clone(),
                    edit,
                    self.moment.clone(),
                ))
            }
            Request::Step(edit) => {
                self.before_gesture.get_or_insert_with(|| document.clone());
                self.running = Some(job::edit(document.clone(), edit, self.moment.clone()));
            }
            Request::Commit => {}
            Request::Abort => *document = self.before_gesture.take().unwrap_or_else(|| document.clone()),
            Request::Undo | Request::Redo => {
                let travel = if matches!(request, Request::Undo) { History::undo } else { History::redo };
                if let Some(step) = travel(&mut self.history, (document.clone(), self.home)) {
                    (*document, self.home) = step;
                }
            }
            Request::New(new) => self.replace(document, new, None),
            Request::Open(path) => self.running = Some(job::open(path)),
            Request::Save(path) => self.running = Some(job::save(document.clone(), path)),
            Request::Export(path) => self.running = Some(job::export(document.clone(), path, self.moment.clone())),
        }
    }

    fn finish(&mut self, done: Done, document: &mut Document) -> Option<Notice> {
        match done {
            Done::Edited(edited) => {
                *document = edited;
                None
            }
            Done::Opened(opened, path) => {
                self.replace(document, opened, Some(path.clone()));
                Some(Notice::Opened(path))
            }
            Done::Saved(saved, path) => {
                self.homes.insert(self.home, Home { file: Some(path.clone()), saved });
                Some(Notice::Saved(path))
            }
            Done::Exported(path) => Some(Notice::Exported(path)),
        }
    }

    fn end_gesture(&mut self, document: &Document) {
        if let Some(before) = self.before_gesture.take().filter(|before| !before.is_same(document)) {
            let bytes = before.bytes_beyond(document);
            self.history.record((before, self.home), bytes);
        }
    }

    fn replace(&mut self, document: &mut Document, new: Document, file: Option<PathBuf>) {
        let (home, bytes) = (Home::of(&new, file), document.bytes_beyond(&new));
        self.history.record((std::mem::replace(document, new), self.home), bytes);
        self.home = self.homes.last_key_value().map_or(0, |(newest, _)| newest + 1);
        let reachable: BTreeSet<usize> = self.history.states().map(|step| step.1).collect();
        self.homes.retain(|home, _| reachable.contains(home));
        self.homes.insert(self.home, home);
    }
}

impl Home {
    /// Saving never writes over a recipe that a document was built from.
    fn of(document: &Document, file: Option<PathBuf>) -> Self {
        Self { file: file.filter(|file| Format::Saved.matches(file)), saved: document.clone() }
    }
}

/// Collects the finished job, if there is one, and starts the next. It never waits.
pub(crate) fn advance(world: &mut World, parts: &mut SystemState<Parts>) -> Result {
    if !world.resource::<Editor>().is_busy() {
        return Ok(());
    }
    let shown = parts.get(world)?.document();
    let mut editor = world.resource_mut::<Editor>();
    let mut document = editor.initial.take().unwrap_or_else(|| shown.clone());
    let mut notices = Vec::from_iter(editor.greeting.take());
    notices.extend(editor.autosave.as_ref().and_then(Autosave::take_trouble).map(Notice::Failed));
    if let Some(outcome) = editor.running.as_mut().and_then(|job| check_ready(&mut job.task)) {
        editor.running = None;
        match outcome {
            Ok((done, notes)) => {
                notices.extend(editor.finish(done, &mut document));
                editor.back_up(&document);
                notices.extend((!notes.is_empty()).then(|| Notice::Note(notes.join("; "))));
            }
            Err(message) => notices.push(Notice::Failed(message)),
        }
    }
    while editor.running.is_none()
        && let Some(request) = editor.waiting.pop_front()
    {
        editor.start(request, &mut document);
    }
    if !document.is_same(&shown) {
        editor.back_up(&document);
    }
    write_back(world, &document);
    world.write_message_batch(notices);
    Ok(())
}

/// Writes the last second's work before the window goes.
pub(crate) fn flush(mut editor: ResMut<Editor>) {
    editor.autosave = None;
}
