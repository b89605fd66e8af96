//! Work that runs off the main thread.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use bevy::tasks::{AsyncComputeTaskPool, Task};
use doodlebone_creature::{Document, Edit, Engine, Moment, Show};
use doodlebone_formats::Format;
use doodlebone_geometry::{Crew, Progress};

pub(crate) struct Job {
    /// What it gave and what the user should know of that, or the message that says why it gave nothing.
    pub task: Task<Result<(Done, Vec<String>), String>>,
    pub progress: Progress,
    pub since: Instant,
    /// A job that writes a file is always seen through.
    pub can_stop: bool,
}

pub(crate) enum Done {
    Edited(Document),
    Opened(Document, PathBuf),
    Saved(Document, PathBuf),
    Exported(PathBuf),
}

pub(crate) fn edit(document: Document, mut edit: Edit, moment: Option<Moment>) -> Job {
    spawn(true, move |progress| -> Result<_, Box<dyn std::error::Error>> {
        doodlebone_formats::load_files(&mut edit, Path::new(""))?;
        let edited = moment.map_or_else(
            || edit.apply_watched(&document, progress),
            |moment| edit.apply_during(&document, &moment, progress),
        )?;
        Ok((Done::Edited(ready_to_show(edited.document)), edited.notes))
    })
}

pub(crate) fn open(path: PathBuf) -> Job {
    spawn(true, move |progress| {
        let (document, steps) = doodlebone_formats::read_watched(&path, progress)?;
        Ok::<_, doodlebone_formats::Error>((
            Done::Opened(ready_to_show(document), path),
            steps.into_iter().flat_map(|step| step.notes).collect(),
        ))
    })
}

/// Unpacks the textures here, so that no frame has to.
fn ready_to_show(document: Document) -> Document {
    for look in document.parts.iter().filter_map(|part| part.look.as_ref()) {
        look.patches.iter().filter_map(|patch| look.base_texture(patch)).for_each(|texture| _ = texture.picture());
    }
    document
}

pub(crate) fn save(document: Document, path: PathBuf) -> Job {
    spawn(false, move |_| {
        doodlebone_formats::write(&document, &path).map(|()| (Done::Saved(document, path), Vec::new()))
    })
}

/// A format with no bones gets the pose that is seen.
pub(crate) fn export(mut document: Document, path: PathBuf, moment: Option<Moment>) -> Job {
    spawn(false, move |_| {
        let is_surface = [Format::Obj, Format::Stl].iter().any(|format| format.matches(&path));
        if let Some((clip, seconds)) =
            moment.filter(|_| is_surface).and_then(|moment| Some((document.clip(&moment.clip).ok()?, moment.seconds)))
        {
            document = document.posed(Show::new(&document, clip).poses_at(seconds / clip.seconds));
        }
        // What is chosen for a printer is no use to a file with bones.
        let delivery = Some(document.delivery).filter(|own| is_surface || own.engine != Some(Engine::Print));
        let parcel = doodlebone_formats::Parcel::new(&document, delivery, &path)?;
        parcel.write().map(|()| (Done::Exported(path), parcel.notes))
    })
}

/// A job works on its own snapshot, so even a panic in it leaves the creature as it was.
fn spawn<E: ToString>(
    can_stop: bool,
    work: impl FnOnce(&Progress) -> Result<(Done, Vec<String>), E> + Send + 'static,
) -> Job {
    let progress = Progress::default();
    let watched = progress.clone();
    let task = AsyncComputeTaskPool::get().spawn(async move {
        // A job that was stopped may still be winding down, so the next must not wait for its threads.
        static IDLE: Mutex<Option<Crew>> = Mutex::new(None);
        let idle = || IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        let crew = idle().take().unwrap_or_else(|| Crew::one_of(1));
        let outcome = crew.run(|| work(&watched).map_err(|error| error.to_string()));
        *idle() = Some(crew);
        outcome.map_err(|fault| fault.to_string())?
    });
    Job { task, progress, since: Instant::now(), can_stop }
}
