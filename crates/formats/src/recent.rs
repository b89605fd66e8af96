//! The creatures that the user worked on last, saved or not.

use std::path::{Path, PathBuf};

use doodlebone_platform::storage;

use crate::{Drafts, Format, write_atomically};

/// In the folder of drafts, this holds the paths of saved creatures, the newest first.
const LIST: &str = "recent.json";
const MOST_LISTED: usize = 20;

#[derive(Debug, Clone, PartialEq)]
pub struct Recent {
    pub file: PathBuf,
    /// Otherwise it is a draft, which is no place to save to.
    pub is_saved: bool,
}

impl Recent {
    /// Those that still exist, the last changed first.
    pub fn all(drafts: &Path) -> Vec<Self> {
        let saved =
            listed(drafts).into_iter().filter(|file| storage::is_file(file)).map(|file| Self { file, is_saved: true });
        let unsaved = Drafts::recent(drafts).into_iter().map(|file| Self { file, is_saved: false });
        let mut all: Vec<Self> = saved.chain(unsaved).collect();
        all.sort_by_cached_key(|own| std::cmp::Reverse(storage::modified(&own.file)));
        all
    }

    /// Lists a file, if it is a saved creature. The list is only a convenience, so a failure is ignored.
    pub fn note(drafts: &Path, file: &Path) {
        let Some(file) = storage::resolve(file).ok().filter(|file| Format::Saved.matches(file)) else { return };
        let mut files = listed(drafts);
        files.retain(|other| *other != file);
        files.insert(0, file);
        files.truncate(MOST_LISTED);
        drop(serde_json::to_vec(&files).map(|bytes| write_atomically(&drafts.join(LIST), &bytes)));
    }
}

fn listed(drafts: &Path) -> Vec<PathBuf> {
    let bytes = crate::files::read_limited(&drafts.join(LIST)).unwrap_or_default();
    serde_json::from_slice(&bytes).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_creature_is_listed_once_and_only_while_it_exists() {
        let folder = tempfile::tempdir().unwrap();
        let folder = storage::resolve(folder.path()).unwrap();
        let files = ["kept.doodlebone", "gone.doodlebone", "mesh.obj"].map(|name| folder.join(name));
        std::fs::write(folder.join(LIST), "damaged").unwrap();
        for file in files.iter().chain(&files) {
            std::fs::write(file, "").unwrap();
            Recent::note(&folder, file);
        }
        std::fs::remove_file(&files[1]).unwrap();
        assert_eq!(Recent::all(&folder), [Recent { file: files[0].clone(), is_saved: true }]);
    }
}
