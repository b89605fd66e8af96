//! Storage in a browser, which `web/storage.js` keeps. `disk.rs` says what each function is for.

use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use wasm_bindgen::prelude::*;

use super::Stat;
use crate::time::UNIX_EPOCH;

mod script {
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen(raw_module = "./storage.js")]
    extern "C" {
        /// A file's length, and its time in milliseconds; for a folder, neither.
        pub fn stat(path: &str) -> Option<Vec<f64>>;
        #[wasm_bindgen(catch)]
        pub fn read(path: &str) -> Result<Vec<u8>, JsValue>;
        pub fn list(folder: &str) -> Vec<String>;
        pub fn write(path: &str, bytes: &[u8]);
        pub fn remove(path: &str) -> bool;
        pub fn rename(from: &str, to: &str) -> bool;
        pub fn lock(path: &str);
        #[wasm_bindgen(js_name = isLocked)]
        pub fn is_locked(path: &str) -> bool;
    }
}

pub const IS_DOWNLOADED: bool = true;

/// From the root, with no `.` or `..`.
fn key(path: &Path) -> String {
    let mut names = Vec::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => names.push(name.to_string_lossy()),
            Component::ParentDir => _ = names.pop(),
            _ => {}
        }
    }
    format!("/{}", names.join("/"))
}

fn found(is_found: bool) -> io::Result<()> {
    if is_found { Ok(()) } else { Err(io::Error::new(io::ErrorKind::NotFound, "there is no such file")) }
}

pub fn stat(path: &Path) -> io::Result<Stat> {
    let numbers = script::stat(&key(path));
    found(numbers.is_some())?;
    Ok(match numbers.as_deref() {
        Some(&[bytes, time]) => Stat {
            is_file: true,
            is_folder: false,
            bytes: bytes as u64,
            modified: UNIX_EPOCH.checked_add(Duration::from_millis(time as u64)),
        },
        _ => Stat { is_file: false, is_folder: true, bytes: 0, modified: None },
    })
}

pub fn open(path: &Path) -> io::Result<impl Read + use<>> {
    let failed = |error: JsValue| io::Error::other(String::from(error.unchecked_into::<js_sys::Error>().message()));
    script::read(&key(path)).map(io::Cursor::new).map_err(failed)
}

pub fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    Ok(script::list(&key(folder)).into_iter().map(|name| folder.join(name)).collect())
}

/// A folder is there once it holds a file.
pub fn make_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn remove(path: &Path) -> io::Result<()> {
    found(script::remove(&key(path)))
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    found(script::rename(&key(from), &key(to)))
}

pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    stat(path).and_then(|_| absolute(path))
}

pub fn absolute(path: &Path) -> io::Result<PathBuf> {
    Ok(key(path).into())
}

pub fn user_folder() -> Option<PathBuf> {
    Some("/user".into())
}

/// If the browser then cannot keep it, the page says so.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    script::write(&key(path), bytes);
    Ok(())
}

/// Held until the page closes.
pub struct Lock(());

pub fn lock(path: &Path) -> io::Result<Lock> {
    script::lock(&key(path));
    Ok(Lock(()))
}

pub fn is_locked(path: &Path) -> bool {
    script::is_locked(&key(path))
}
