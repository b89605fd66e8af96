//! Reading within the size limit, and writing all or nothing.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use doodlebone_platform::storage::{self, NOT_A_FILE};

use crate::{Cause, Error, Format};

pub(crate) const MOST_BYTES: u64 = 512 << 20;
pub(crate) const TOO_LARGE: Cause = Cause::Limit("512 MB for a file");

pub(crate) fn read_limited(path: &Path) -> Result<Vec<u8>, Cause> {
    // Merely opening a pipe can wait for ever.
    let about = storage::stat(path).map_err(Cause::Read)?;
    if !about.is_file {
        return Err(Cause::Read(io::Error::other(NOT_A_FILE)));
    } else if about.bytes > MOST_BYTES {
        return Err(TOO_LARGE);
    }
    drain_limited(storage::open(path).map_err(Cause::Read)?, Cause::Read)
}

/// The files of some formats that lie right in a folder, in the order of their names. Hidden ones do not count.
pub fn in_folder(folder: &Path, formats: &[Format]) -> Result<Vec<PathBuf>, Error> {
    let mut files = storage::list(folder).map_err(|error| Cause::Read(error).at(folder))?;
    files.retain(|file| {
        file.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."))
            && formats.iter().any(|format| format.matches(file))
            && !storage::stat(file).is_ok_and(|about| about.is_folder)
    });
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
    storage::write(path, bytes).map_err(|error| Cause::Write(error).at(path))
}
