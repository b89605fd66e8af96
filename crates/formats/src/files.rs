//! Reading within the size limit, and writing all or nothing.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::{Cause, Error, Format};

pub(crate) const MOST_BYTES: u64 = 512 << 20;
pub(crate) const TOO_LARGE: Cause = Cause::Limit("512 MB for a file");
const NOT_A_FILE: &str = "it is a folder or a device, not a file";

pub(crate) fn read_limited(path: &Path) -> Result<Vec<u8>, Cause> {
    // Merely opening a pipe can wait for ever.
    let about = fs::metadata(path).map_err(Cause::Read)?;
    if !about.is_file() {
        return Err(Cause::Read(io::Error::other(NOT_A_FILE)));
    } else if about.len() > MOST_BYTES {
        return Err(TOO_LARGE);
    }
    drain_limited(File::open(path).map_err(Cause::Read)?, Cause::Read)
}

/// The files of some formats that lie right in a folder, in the order of their names. Hidden ones do not count.
pub fn in_folder(folder: &Path, formats: &[Format]) -> Result<Vec<PathBuf>, Error> {
    let listed = folder
        .read_dir()
        .and_then(Iterator::collect::<io::Result<Vec<_>>>)
        .map_err(|error| Cause::Read(error).at(folder))?;
    let shown = listed
        .into_iter()
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(|entry| entry.path());
    let mut files: Vec<PathBuf> =
        shown.filter(|file| formats.iter().any(|format| format.matches(file)) && !file.is_dir()).collect();
    files.sort();
    Ok(files)
}

/// What gzipped bytes hold, or else the bytes themselves.
pub(crate) fn unpacked(bytes: &[u8], on_error: impl Fn(io::Error) -> Cause) -> Result<Cow<'_, [u8]>, Cause> {
    Ok(if bytes.starts_with(&[0x1f, 0x8b]) {
        drain_limited(flate2::read::GzDecoder::new(bytes), on_error)?.into()
    } else {
        bytes.into()
    })
}

/// Reads a stream whose length cannot be trusted.
pub(crate) fn drain_limited(stream: impl Read, on_error: impl Fn(io::Error) -> Cause) -> Result<Vec<u8>, Cause> {
    let mut bytes = Vec::new();
    stream.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(on_error)?;
    if bytes.len() as u64 > MOST_BYTES { Err(TOO_LARGE) } else { Ok(bytes) }
}

/// Writes beside `path` and then renames, so that `path` never holds half a file.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    // Renaming onto a link would replace the link, not the file that it leads to.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let write = || -> io::Result<()> {
        let old = fs::metadata(&target).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(io::Error::other(NOT_A_FILE));
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::other("the file is read-only"));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Made by `File::create_new` to get the usual permissions, not a temporary file's private ones.
        let mut file =
            tempfile::Builder::new().prefix(".doodlebone-").make_in(folder, |path| File::create_new(path))?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file_mut().write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(&target)?;
        Ok(())
    };
    write().map_err(|error| Cause::Write(error).at(path))
}
