//! A zip, as model sites give one. It is read in memory, and nothing is ever written or looked for outside it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;

use zip::ZipArchive;

use crate::error::damaged;
use crate::{Cause, Format, files};

/// Of several models, that of the first of these formats is taken, since it holds the most.
const PREFERRED: [Format; 9] = [
    Format::Glb,
    Format::Gltf,
    Format::Vrm,
    Format::Fbx,
    Format::Obj,
    Format::Vox,
    Format::Ply,
    Format::Off,
    Format::Stl,
];
const MOST_ENTRIES: usize = 100_000;
/// No more models than these are named in a warning.
const MOST_NAMED: usize = 6;

struct Entry {
    /// As it is spelt, with forward slashes.
    name: String,
    /// Which zip it is in, and where.
    place: (usize, usize),
    size: u64,
}

#[derive(Default)]
pub(super) struct Archive {
    zips: Vec<RefCell<ZipArchive<Cursor<Vec<u8>>>>>,
    /// By their names in lower case.
    entries: BTreeMap<String, Entry>,
}

fn unreadable(error: impl std::fmt::Display) -> Cause {
    damaged(format!("it cannot be read as a zip: {error}"))
}

/// With forward slashes, and with no `.` or `..`.
fn tidied(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']).filter(|part| !["", "."].contains(part)) {
        if part == ".." { _ = parts.pop() } else { parts.push(part) }
    }
    parts.join("/")
}

impl Archive {
    pub fn new(bytes: Vec<u8>) -> Result<Self, Cause> {
        let mut archive = Self::default();
        archive.add(bytes, "")?;
        // Some sites put the maker's own zip inside theirs.
        let inner =
            archive.entries.values().filter(|own| Format::Zip.matches(Path::new(&own.name))).max_by_key(|own| own.size);
        if let Some(name) = inner.filter(|_| archive.models().is_empty()).map(|own| own.name.clone()) {
            archive.add(archive.read(&name)?, &name)?;
        }
        Ok(archive)
    }

    fn add(&mut self, bytes: Vec<u8>, folder: &str) -> Result<(), Cause> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        if zip.len() > MOST_ENTRIES {
            return Err(Cause::Limit("100,000 files in a zip"));
        }
        for index in 0..zip.len() {
            let file = zip.by_index_raw(index).map_err(unreadable)?;
            let name = tidied(&format!("{folder}/{}", file.name().map_err(unreadable)?));
            // A Mac adds a hidden twin of each file.
            if file.is_file() && !name.split('/').any(|part| part.starts_with('.') || part == "__MACOSX") {
                self.entries
                    .insert(name.to_lowercase(), Entry { name, place: (self.zips.len(), index), size: file.size() });
            }
        }
        self.zips.push(RefCell::new(zip));
        Ok(())
    }

    /// The likeliest first.
    fn models(&self) -> Vec<&str> {
        let rank = |own: &Entry| PREFERRED.iter().position(|format| format.matches(Path::new(&own.name)));
        let mut models: Vec<&Entry> = self.entries.values().filter(|own| rank(own).is_some()).collect();
        models.sort_by_key(|own| (rank(own), std::cmp::Reverse(own.size)));
        models.into_iter().map(|own| own.name.as_str()).collect()
    }

    /// The name of the model that is `wanted`, or else of the likeliest, with a warning if there are others.
    /// `path` is the zip's.
    pub fn model(&self, wanted: &str, path: &Path) -> Result<(String, Option<String>), Cause> {
        let models = self.models();
        let listed = |models: &[&str]| format!("{:?}", &models[..models.len().min(MOST_NAMED)]);
        match (self.find("", wanted), &models[..]) {
            (_, []) => Err(Cause::NoModel),
            (Some(name), _) => Ok((name.into(), None)),
            _ if !wanted.is_empty() => {
                Err(Cause::Read(std::io::Error::other(format!("the zip's models are {}", listed(&models)))))
            }
            (None, [first, others @ ..]) => {
                let path = path.file_name().unwrap_or_default().display();
                let warning = |next| {
                    format!(
                        "{first:?} was taken, and not {}; for another, unzip it or give a path such as \"{path}/{next}\"",
                        listed(others)
                    )
                };
                Ok(((*first).into(), others.first().map(warning)))
            }
        }
    }

    /// The full name of the file at a path from a folder, in any case.
    pub fn find(&self, folder: &str, path: &str) -> Option<&str> {
        self.entries.get(&tidied(&format!("{folder}/{path}")).to_lowercase()).map(|own| own.name.as_str())
    }

    /// The full name of a file in any folder.
    pub fn find_anywhere(&self, name: &str) -> Option<&str> {
        let name = name.to_lowercase();
        self.entries.iter().find(|own| own.0.rsplit('/').next() == Some(&name)).map(|own| own.1.name.as_str())
    }

    /// The size that it claims is not trusted.
    pub fn read(&self, name: &str) -> Result<Vec<u8>, Cause> {
        let entry = self.entries.get(&name.to_lowercase()).ok_or_else(|| unreadable("a file is missing"))?;
        if entry.size > files::MOST_BYTES {
            return Err(files::TOO_LARGE);
        }
        let mut zip = self.zips[entry.place.0].borrow_mut();
        files::drain_limited(zip.by_index(entry.place.1).map_err(unreadable)?, unreadable)
    }
}
