//! Storage on a disk.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{NOT_A_FILE, Stat};

/// Whether what is written for the user is handed over as a download, and cannot be found again by its path.
pub const IS_DOWNLOADED: bool = false;

/// Follows links.
pub fn stat(path: &Path) -> io::Result<Stat> {
    let own = fs::metadata(path)?;
    Ok(Stat { is_file: own.is_file(), is_folder: own.is_dir(), bytes: own.len(), modified: own.modified().ok() })
}

/// Opening anything but a plain file may wait for ever.
pub fn open(path: &Path) -> io::Result<impl Read + use<>> {
    patiently(is_held, || File::open(path))
}

/// What lies right in a folder, in any order.
pub fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    folder.read_dir()?.map(|entry| Ok(entry?.path())).collect()
}

/// With any that it lies in.
pub fn make_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}

/// Removes a file.
pub fn remove(path: &Path) -> io::Result<()> {
    patiently(is_held, || fs::remove_file(path))
}

/// Replaces any file that is there.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(is_held, || fs::rename(from, to))
}

/// The one real path of something that exists, with links followed.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    dunce::canonicalize(path)
}

/// A path that does not depend on the working folder. Nothing need be there.
pub fn absolute(path: &Path) -> io::Result<PathBuf> {
    std::path::absolute(path)
}

/// Where the user's own things are kept.
pub fn user_folder() -> Option<PathBuf> {
    Some(directories::ProjectDirs::from("", "", "Doodlebone")?.data_dir().into())
}

/// Writes all or nothing: `path` never holds half a file.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Renaming onto a link would replace the link, not the file that it leads to.
    let target = resolve(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other(NOT_A_FILE));
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("the file is read-only"));
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made by `File::create_new` to get the usual permissions, not a temporary file's private ones.
    let mut file = tempfile::Builder::new().prefix(".doodlebone-").make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    let mut beside = file.into_temp_path();
    rename(&beside, &target).map_err(|error| {
        if is_held(&error) { io::Error::new(io::ErrorKind::ResourceBusy, "another program has it open") } else { error }
    })?;
    beside.disable_cleanup(true);
    Ok(())
}

/// Held until it is dropped, or the program ends in any way.
pub struct Lock {
    _file: File,
}

/// Tells other running programs that something is in use. It may leave an empty file at `path`.
pub fn lock(path: &Path) -> io::Result<Lock> {
    let file = File::create(path)?;
    file.lock().map(|()| Lock { _file: file })
}

/// Whether a running program holds a [`lock`].
pub fn is_locked(path: &Path) -> bool {
    File::options().write(true).open(path).is_ok_and(|file| file.try_lock().is_err())
}

/// On Windows a virus scanner, a backup or an engine's importer holds a file for a moment whenever it changes.
fn is_held(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION | LOCK_VIOLATION))
}

/// Tries again for about four seconds, while the trouble is of a kind that passes.
fn patiently<T>(passes: fn(&io::Error) -> bool, mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for milliseconds in [5, 20, 50, 100, 200, 400, 400, 400, 400, 1000, 1000] {
        match attempt() {
            Err(error) if passes(&error) => std::thread::sleep(Duration::from_millis(milliseconds)),
            outcome => return outcome,
        }
    }
    attempt()
}

#[cfg(test)]
mod tests {
    use io::ErrorKind::{NotFound, ResourceBusy};

    use super::*;

    #[test]
    fn only_trouble_that_passes_is_waited_for() {
        let outcome = |troubles: &[io::ErrorKind]| {
            let mut troubles = troubles.iter();
            let attempt = || troubles.next().map_or(Ok(()), |&kind| Err(kind.into()));
            patiently(|error| error.kind() == ResourceBusy, attempt).map_err(|error| error.kind())
        };
        assert_eq!(outcome(&[ResourceBusy; 3]), Ok(()));
        assert_eq!(outcome(&[ResourceBusy, NotFound]), Err(NotFound));
    }
}
