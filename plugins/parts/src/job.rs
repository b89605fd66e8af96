//! Work that runs off the main thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use bevy::tasks::{AsyncComputeTaskPool, Task};
use doodlebone_creature::{Document, Edit, Moment, Show};
use doodlebone_formats::Format;

/// What a job gave, or the message that says why it gave nothing.
pub(crate) type Job = Task<Result<Done, String>>;

pub(crate) enum Done {
    Edited(Document),
    Opened(Document, PathBuf),
    Saved(Document, PathBuf),
    Exported(PathBuf),
}

pub(crate) fn edit(document: Document, mut edit: Edit, moment: Option<Moment>) -> Job {
    spawn(move || -> Result<Done, Box<dyn std::error::Error>> {
        doodlebone_formats::load_files(&mut edit, Path::new(""))?;
        Ok(Done::Edited(
            moment.map_or_else(|| edit.apply(&document), |moment| edit.apply_during(&document, &moment))?.document,
        ))
    })
}

pub(crate) fn open(path: PathBuf) -> Job {
    spawn(move || doodlebone_formats::read(&path).map(|(document, _)| Done::Opened(document, path)))
}

pub(crate) fn save(document: Document, path: PathBuf) -> Job {
    spawn(move || doodlebone_formats::write(&document, &path).map(|()| Done::Saved(document, path)))
}

/// A format with no bones gets the pose that is seen.
pub(crate) fn export(mut document: Document, path: PathBuf, moment: Option<Moment>) -> Job {
    spawn(move || {
        let is_surface = [Format::Obj, Format::Stl].iter().any(|format| format.matches(&path));
        if let Some((clip, seconds)) =
            moment.filter(|_| is_surface).and_then(|moment| Some((document.clip(&moment.clip).ok()?, moment.seconds)))
        {
            document = document.posed(Show::new(&document, clip).poses_at(seconds / clip.seconds));
        }
        doodlebone_formats::write(&document, &path).map(|()| Done::Exported(path))
    })
}

/// A job works on its own snapshot, so even a panic in it leaves the creature as it was.
fn spawn<E: ToString>(work: impl FnOnce() -> Result<Done, E> + Send + 'static) -> Job {
    AsyncComputeTaskPool::get().spawn(async move {
        let outcome = catch_unwind(AssertUnwindSafe(work))
            .map_err(|_| "that did not work, but your creature is safe".to_owned())?;
        outcome.map_err(|error| error.to_string())
    })
}
