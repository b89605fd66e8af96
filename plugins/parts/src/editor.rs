//! The queue of requests, undo, and which file the document belongs to.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::mem::discriminant;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bevy::ecs::system::SystemState;
use bevy::prelude::*;
use doodlebone_creature::{Document, Edit, History, Moment};
use doodlebone_formats::{Drafts, Format};
use doodlebone_jobs::{Done, EditorJob, Task, spawn};
use doodlebone_platform::storage;

use crate::autosave::{Autosave, State};
use crate::components::{Parts, write_back};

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

#[derive(Clone, Copy, PartialEq)]
enum Work {
    Editing,
    Opening,
    Saving,
    Exporting,
}

struct Running {
    work: Work,
    task: Task<Done>,
}

#[derive(Resource)]
pub struct Editor {
    waiting: VecDeque<Request>,
    running: Option<Running>,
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
    last_edit_took: Option<Duration>,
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
            last_edit_took: None,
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
                    // A page always comes back as it was left.
                    self.greeting = (!storage::IS_DOWNLOADED)
                        .then(|| Notice::Note("here is the work that you had not saved".into()));
                }
                self.autosave = Some(Autosave::new(drafts));
            }
            Err(error) => self.greeting = Some(Notice::Failed(format!("your work will not be backed up: {error}"))),
        }
        self
    }

    fn back_up(&mut self, document: &Document) {
        let is_empty = document.parts.is_empty() && document.easel.points().next().is_none();
        let (file, is_saved) = (self.file().map(Into::into), self.is_saved(document));
        if let Some(autosave) = &mut self.autosave {
            autosave.follow(State { home: self.home, file, document: (!is_empty).then(|| document.clone()), is_saved });
        }
    }

    /// Whether the draft does not yet hold all that is on the stage. It catches up only while frames run.
    pub fn is_backing_up(&self) -> bool {
        self.before_gesture.is_none() && self.autosave.as_ref().is_some_and(Autosave::is_behind)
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
        // A job that writes a file is always seen through.
        let job = self.running.as_ref().filter(|job| matches!(job.work, Work::Editing | Work::Opening))?;
        (job.task.elapsed() > PATIENCE).then(|| job.task.share())
    }

    /// From when the last edit was handed over until its result was back.
    pub fn last_edit_took(&self) -> Option<Duration> {
        self.last_edit_took
    }

    /// Abandons any long work. The creature stays as it was before that.
    pub fn stop(&mut self) {
        if let Some(job) = self.long_work().and_then(|_| self.running.take()) {
            job.task.cancel();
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
                let before = self.before_gesture.get_or_insert_with(|| document.clone()).clone();
                self.run(Work::Editing, EditorJob::Edit(before, edit.into(), self.moment.clone()));
            }
            Request::Step(edit) => {
                self.before_gesture.get_or_insert_with(|| document.clone());
                self.run(Work::Editing, EditorJob::Edit(document.clone(), edit.into(), self.moment.clone()));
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
            Request::Open(path) => self.run(Work::Opening, EditorJob::Open(path)),
            Request::Save(path) => self.run(Work::Saving, EditorJob::Save(document.clone(), path)),
            Request::Export(path) => {
                self.run(Work::Exporting, EditorJob::Export(document.clone(), path, self.moment.clone()))
            }
        }
    }

    fn run(&mut self, work: Work, job: EditorJob) {
        self.running = Some(Running { work, task: spawn(job) });
    }

    fn finish(&mut self, work: Work, done: Done, document: &mut Document) -> Vec<Notice> {
        let (result, file) = (done.document.unwrap_or_default(), done.file);
        let news = match work {
            Work::Editing => {
                *document = result;
                None
            }
            Work::Opening => {
                self.replace(document, result, Some(file.clone()));
                Some(Notice::Opened(file))
            }
            Work::Saving => {
                self.homes.insert(self.home, Home { file: Some(file.clone()), saved: result });
                Some(Notice::Saved(file))
            }
            Work::Exporting => Some(Notice::Exported(file)),
        };
        self.back_up(document);
        news.into_iter().chain((!done.notes.is_empty()).then(|| Notice::Note(done.notes.join("; ")))).collect()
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
    if let Some((work, outcome)) = editor.running.as_mut().and_then(|job| Some((job.work, job.task.poll()?))) {
        let took = editor.running.take().filter(|_| work == Work::Editing).map(|job| job.task.elapsed());
        editor.last_edit_took = took.or(editor.last_edit_took);
        match outcome {
            Ok(done) => notices.extend(editor.finish(work, done, &mut document)),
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

/// A drag is backed up once it has ended.
pub(crate) fn keep_draft(mut editor: ResMut<Editor>, mut notices: MessageWriter<Notice>) {
    let may_start = editor.before_gesture.is_none();
    let trouble = editor.autosave.as_mut().and_then(|autosave| autosave.advance(may_start));
    notices.write_batch(trouble.map(Notice::Failed));
}

/// Writes the last of the work before the window goes.
pub(crate) fn flush(mut editor: ResMut<Editor>) {
    editor.autosave = None;
}
