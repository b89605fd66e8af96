//! The work that no frame waits for.
//!
//! A [`Job`] is plain data, so that it can be done anywhere: [`spawn`] gives it to a thread on a desktop, and sends it
//! to a worker in a browser. Either way it works on a snapshot, and even a panic in it changes nothing.

mod attachments;
mod backup;
mod clips;
mod editing;
mod gallery;
#[cfg_attr(target_arch = "wasm32", path = "workers.rs")]
#[cfg_attr(not(target_arch = "wasm32"), path = "threads.rs")]
mod runner;
mod sharing;
mod task;

use doodlebone_geometry::Progress;
use doodlebone_platform::Link;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use crate::backup::BackUp;
pub use crate::clips::{MatchedClips, Opening, ReadClips};
pub use crate::editing::{Done, EditorJob};
pub use crate::gallery::{GalleryJob, MOST_RECENT, THUMBNAIL_SIDE, Thumbnail};
pub use crate::sharing::{ExportPreview, PreviewExport, WriteFrames};
pub use crate::task::{Task, spawn, whenever_done};

/// Something to be done, with all that it needs but files.
pub trait Job: sealed::Listed + Serialize + DeserializeOwned + Send + 'static {
    /// What it gives.
    type Output: Serialize + DeserializeOwned + Send + 'static;

    /// Does it here and now. On failure, gives a message for the user.
    fn run(self, progress: &Progress) -> Result<Self::Output, String>;
}

/// Each has a worker of its own in a browser, so that neither an edit nor a backup waits for anything else.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Queue {
    /// What the user is waiting for.
    Edits,
    /// Drafts.
    Backups,
    /// All the rest.
    Background,
}

mod sealed {
    /// Only `jobs!` implements this, so no job can be missing from [`serve`](crate::serve).
    pub trait Listed {
        const NAME: &str;
        const QUEUE: crate::Queue;
    }
}

macro_rules! jobs {
    ($($job:ident => $queue:ident,)*) => {
        $(impl sealed::Listed for $job {
            const NAME: &str = stringify!($job);
            const QUEUE: Queue = Queue::$queue;
        })*

        /// A worker's side: does the job that a message holds, and encodes its result. It fails only if the link does.
        pub fn serve(link: &mut Link, name: &str, message: &[u8], progress: &Progress) -> Result<Vec<u8>, String> {
            match name {
                $(stringify!($job) => {
                    let result = link.decode::<$job>(message)?.run(progress);
                    link.encode(&result)
                })*
                _ => Err(format!("there is no job called {name}")),
            }
        }
    };
}

jobs! {
    EditorJob => Edits,
    ReadClips => Edits,
    BackUp => Backups,
    GalleryJob => Background,
    PreviewExport => Background,
    WriteFrames => Background,
}

fn message(error: impl ToString) -> String {
    error.to_string()
}
