//! Files, by their paths: on a disk, or in what a browser keeps for the page.
//!
//! A browser's files are those that the user has brought in, those that were written, and the user's folder. Only
//! workers can read them all. The page can list, write, rename and remove, and can read the drafts.

#[cfg_attr(target_arch = "wasm32", path = "browser.rs")]
#[cfg_attr(not(target_arch = "wasm32"), path = "disk.rs")]
mod backend;

use std::io::Read;
use std::path::Path;

pub use self::backend::{
    IS_DOWNLOADED, Lock, absolute, is_locked, list, lock, make_folder, open, remove, rename, resolve, stat,
    user_folder, write,
};
use crate::time::SystemTime;

/// Why something is not read or written.
pub const NOT_A_FILE: &str = "it is a folder or a device, not a file";

/// What is known of an entry without reading it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Stat {
    /// Whether it is a plain file.
    pub is_file: bool,
    /// Whether it is a folder.
    pub is_folder: bool,
    /// Its length.
    pub bytes: u64,
    /// When it was last written.
    pub modified: Option<SystemTime>,
}

/// Whether there is a file, a folder or anything else.
pub fn exists(path: &Path) -> bool {
    stat(path).is_ok()
}

/// Whether there is a plain file.
pub fn is_file(path: &Path) -> bool {
    stat(path).is_ok_and(|stat| stat.is_file)
}

/// When a file was last written, if there is one.
pub fn modified(path: &Path) -> Option<SystemTime> {
    stat(path).ok()?.modified
}

/// All of a small file of our own.
pub fn read_text(path: &Path) -> Option<String> {
    let mut text = String::new();
    open(path).ok()?.read_to_string(&mut text).ok().map(|_| text)
}
