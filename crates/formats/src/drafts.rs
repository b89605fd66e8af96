//! Unsaved work, kept on disk so that no crash or closed window loses it.
//!
//! Each running window locks a file of its own in the folder, and keeps its draft beside that. A draft
//! whose lock is free has been left behind. Drafts that the user has moved on from go into `recent`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use doodlebone_creature::Document;
use doodlebone_platform::storage::{self, Lock};
use doodlebone_platform::time::UNIX_EPOCH;
use serde::{Deserialize, Serialize};

use crate::{Cause, Error, Format, in_folder, write_atomically};

const RECENT: &str = "recent";
/// Beside a draft, this holds the path of the file that it is a changed version of.
const ORIGIN: &str = "origin";

/// One window's place in the folder. A copy, also one that is sent to a worker, writes to the same place.
#[derive(Clone, Serialize, Deserialize)]
pub struct Drafts {
    folder: PathBuf,
    /// When this window began, which sorts by age.
    name: String,
    #[serde(skip)]
    _lock: Option<Arc<Lock>>,
}

/// Work that an earlier window did not save.
pub struct Recovered {
    pub document: Document,
    pub origin: Option<PathBuf>,
}

impl Drafts {
    pub fn begin(folder: PathBuf) -> Result<Self, Error> {
        let name = format!("{:020}", UNIX_EPOCH.elapsed().unwrap_or_default().as_micros());
        let lock = folder.join(&name).with_extension("lock");
        match storage::make_folder(&folder.join(RECENT)).and_then(|()| storage::lock(&lock)) {
            Ok(lock) => Ok(Self { folder, name, _lock: Some(lock.into()) }),
            Err(error) => Err(Cause::Write(error).at(&folder)),
        }
    }

    fn draft(&self) -> PathBuf {
        self.folder.join(&self.name).with_extension(Format::Saved.extension())
    }

    /// Takes over the newest draft that was left behind: of `file`, or without one, of anything.
    pub fn recover(&self, file: Option<&Path>) -> Option<Recovered> {
        for lock in storage::list(&self.folder).ok()? {
            if lock.extension().is_some_and(|extension| extension == "lock") && !storage::is_locked(&lock) {
                drop(storage::remove(&lock));
            }
        }
        let origin = |draft: &Path| storage::read_text(&draft.with_extension(ORIGIN)).map(PathBuf::from);
        let wanted = file.map(|file| storage::absolute(file).unwrap_or_else(|_| file.into()));
        let mut left = in_folder(&self.folder, &[Format::Saved]).ok()?;
        left.retain(|draft| {
            !storage::is_locked(&draft.with_extension("lock")) && (wanted.is_none() || origin(draft) == wanted)
        });
        let mut recovered = None;
        for draft in left.into_iter().rev() {
            let from = origin(&draft);
            // If its file has been saved since, saving this there would undo that.
            let is_stale = from.as_deref().is_some_and(|from| storage::modified(from) > storage::modified(&draft));
            let document = (recovered.is_none() && !is_stale).then(|| crate::read(&draft).ok()).flatten();
            match document.filter(|_| storage::rename(&draft, &self.draft()).is_ok()) {
                Some((document, _)) => {
                    drop(storage::rename(&draft.with_extension(ORIGIN), &self.draft().with_extension(ORIGIN)));
                    recovered = Some(Recovered { document, origin: from });
                }
                None => {
                    drop(storage::rename(&draft, &self.folder.join(RECENT).join(draft.file_name()?)));
                    drop(storage::remove(&draft.with_extension(ORIGIN)));
                }
            }
        }
        recovered
    }

    /// Replaces this window's draft; with `None`, removes it.
    pub fn keep(&self, unsaved: Option<&Document>, origin: Option<&Path>) -> Result<(), Error> {
        let (draft, note) = (self.draft(), self.draft().with_extension(ORIGIN));
        // The old origin goes first: new work must never be taken for a version of another file.
        let origin =
            unsaved.and(origin).and_then(|file| storage::absolute(file).ok()?.into_os_string().into_string().ok());
        if storage::read_text(&note) != origin {
            drop(storage::remove(&note));
        }
        match unsaved {
            Some(document) => crate::write(document, &draft)?,
            None => drop(storage::remove(&draft)),
        }
        origin.filter(|_| !storage::exists(&note)).map_or(Ok(()), |origin| write_atomically(&note, origin.as_bytes()))
    }

    /// Files work that the user has moved on from. A later version with the same `number` replaces it.
    pub fn shelve(&self, number: usize, document: &Document) -> Result<(), Error> {
        crate::write(
            document,
            &self.folder.join(RECENT).join(format!("{}-{number:05}.{}", self.name, Format::Saved.extension())),
        )
    }

    /// The shelved drafts in a folder, the newest first.
    pub(crate) fn recent(folder: &Path) -> Vec<PathBuf> {
        in_folder(&folder.join(RECENT), &[Format::Saved]).unwrap_or_default().into_iter().rev().collect()
    }
}

#[cfg(test)]
mod tests {
    use doodlebone_rig::Skinning;

    use super::*;

    #[test]
    fn only_a_draft_that_was_left_behind_comes_back_and_none_is_lost() {
        let folder = tempfile::tempdir().unwrap();
        let (begin, file) =
            (|| Drafts::begin(folder.path().into()).unwrap(), folder.path().join("elsewhere/mine.doodlebone"));
        let [older, newer] = [Document::default(), Document { skinning: Skinning::Linear, ..Document::default() }];
        let running = [(&older, None), (&newer, Some(&*file))].map(|(document, origin)| {
            let drafts = begin();
            drafts.keep(Some(document), origin).unwrap();
            drafts
        });
        assert!(begin().recover(None).is_none());
        drop(running);
        assert!(begin().recover(Some(Path::new("other.doodlebone"))).is_none());
        let (next, recovered) = (begin(), |drafts: &Drafts| drafts.recover(None).map(|own| (own.document, own.origin)));
        assert_eq!(recovered(&next), Some((newer.clone(), Some(file.clone()))));
        assert_eq!(crate::read(&Drafts::recent(folder.path())[0]).unwrap().0, older);
        drop(next);
        let last = begin();
        assert_eq!(recovered(&last), Some((newer, Some(file))));
        last.keep(None, None).unwrap();
        drop(last);
        assert!(begin().recover(None).is_none());
    }
}
