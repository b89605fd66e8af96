//! The files that a model refers to. A model from a stranger must not make us reach the network or
//! copy a private file into an export. So absolute paths and addresses are never followed, and only
//! plain files are opened. Raw data must lie in the model's own folder; anything outside it, or hidden
//! in it, must be named as a picture or an MTL is, also once links are followed.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use doodlebone_platform::storage;

use super::archive::Archive;
use crate::limits::Tally;
use crate::{Cause, files};

/// Where exporters put pictures, from the model's folder.
const USUAL_FOLDERS: [&str; 4] = ["", "textures", "../textures", "maps"];
/// Each name that is not found as it is spelt costs a listing. After this many, the case must be right.
const MOST_LISTINGS: usize = 10_000;

pub(super) struct Folder {
    path: PathBuf,
    /// If the model is in one, `path` is its folder there, and no other file is ever opened.
    archive: Option<Archive>,
    listings: Cell<usize>,
    /// Of all the buffers, materials and textures.
    pub bytes: Tally,
}

fn has_extension(file: &Path, extensions: &[&str]) -> bool {
    file.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

impl Folder {
    pub fn of(model: &Path) -> Self {
        let path = model.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Self {
            path: storage::resolve(path).unwrap_or_else(|_| path.to_owned()),
            archive: None,
            listings: Cell::new(0),
            bytes: Tally::new(1 << 30, "1 GB for a model's buffers, materials and textures"),
        }
    }

    pub fn within(archive: Archive, model: &str) -> Self {
        let path = model.rsplit_once('/').map_or("", |own| own.0).into();
        Self { path, archive: Some(archive), ..Self::of(Path::new("")) }
    }

    /// By its path from the model, or else by its name alone.
    fn in_archive(&self, archive: &Archive, name: &str) -> Option<PathBuf> {
        self.listings.update(|count| count + 1);
        let anywhere =
            || archive.find_anywhere(name.rsplit(['/', '\\']).next().filter(|_| self.listings.get() <= MOST_LISTINGS)?);
        archive.find(&self.path.to_string_lossy(), name).or_else(anywhere).map(Into::into)
    }

    /// What a folder holds under this name, in any case.
    fn entry(&self, folder: PathBuf, name: &str) -> Option<PathBuf> {
        let exact = folder.join(name);
        if storage::exists(&exact) {
            return Some(exact);
        }
        self.listings.update(|count| count + 1);
        if self.listings.get() > MOST_LISTINGS {
            return None;
        }
        let name = name.to_lowercase();
        let entries = storage::list(&folder).ok()?.into_iter();
        entries.filter(|own| own.file_name().is_some_and(|own| own.to_string_lossy().to_lowercase() == name)).min()
    }

    /// The real path of a file, by a relative one with either slash, as Windows would find it.
    fn find(&self, name: &str) -> Option<PathBuf> {
        if name.starts_with(['/', '\\']) || name.contains(':') {
            return None;
        }
        let mut parts = name.split(['/', '\\']).filter(|part| !part.is_empty());
        let found = parts.try_fold(self.path.clone(), |folder, part| self.entry(folder, part))?;
        storage::resolve(&found).ok().filter(|file| storage::is_file(file))
    }

    /// Whether a real path is within the folder, and not hidden there.
    fn shows(&self, file: &Path) -> bool {
        file.strip_prefix(&self.path)
            .is_ok_and(|rest| rest.iter().all(|part| !part.as_encoded_bytes().starts_with(b".")))
    }

    /// A file of the kind that has these extensions, by its path, or else by its name alone, since
    /// models often hold their author's paths.
    pub fn search(&self, name: &str, extensions: &[&str]) -> Option<PathBuf> {
        if let Some(archive) = &self.archive {
            return self.in_archive(archive, name);
        }
        let find = |name: &str| self.find(name).filter(|file| self.shows(file) || has_extension(file, extensions));
        let bare = name.rsplit(['/', '\\']).next()?;
        find(name).or_else(|| USUAL_FOLDERS.iter().find_map(|folder| find(&format!("./{folder}/{bare}"))))
    }

    pub fn read(&self, file: &Path) -> Result<Vec<u8>, Cause> {
        if let Some(archive) = &self.archive {
            self.bytes.add(0)?;
            return archive.read(&file.to_string_lossy()).and_then(|bytes| self.bytes.add(bytes.len()).map(|()| bytes));
        }
        self.bytes.add(storage::stat(file).map_err(Cause::Read)?.bytes.try_into().unwrap_or(usize::MAX))?;
        files::read_limited(file)
    }

    /// On failure, says why.
    pub fn raw_data(&self, name: &str) -> Result<Vec<u8>, String> {
        let is_own = |file: &PathBuf| self.shows(file) || file.starts_with(&self.path) && has_extension(file, &["bin"]);
        let found =
            self.archive.as_ref().map_or_else(|| self.find(name).filter(is_own), |own| self.in_archive(own, name));
        let file = found.ok_or_else(|| format!("its data file {name:?} is not in its folder"))?;
        self.read(&file).map_err(|cause| format!("its data file {name:?}: {cause}"))
    }
}
