//! The files that a model refers to. A model from a stranger must not make us reach the network or
//! copy a private file into an export, so absolute paths and addresses are never followed, raw data
//! must lie in the model's own folder, and anything else must prove to be a picture or an MTL.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use doodlebone_paint::Texture;
use serde_json::Value;

use crate::files;

/// Where exporters put pictures, from the model's folder.
const USUAL_FOLDERS: [&str; 4] = ["", "textures", "../textures", "maps"];
const MOST_WARNINGS: usize = 12;

pub(super) struct Beside {
    folder: PathBuf,
    pub stem: String,
    pub textures: Vec<Arc<Texture>>,
    pub warnings: Vec<String>,
    pictures: BTreeMap<String, Option<usize>>,
}

impl Beside {
    pub fn new(model: &Path) -> Self {
        Self {
            folder: model.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).to_owned(),
            stem: model.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            textures: Vec::new(),
            warnings: Vec::new(),
            pictures: BTreeMap::new(),
        }
    }

    pub fn warn(&mut self, warning: String) {
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// A file by a relative path, in any case and with either slash, as Windows would find it.
    fn find(&self, name: &str) -> Option<PathBuf> {
        if name.starts_with(['/', '\\']) || name.contains(':') {
            return None;
        }
        let step = |folder: PathBuf, part: &str| {
            let is_alike = |entry: &PathBuf| {
                entry.file_name().is_some_and(|own| own.to_string_lossy().to_lowercase() == part.to_lowercase())
            };
            let alike = || folder.read_dir().ok()?.flatten().map(|entry| entry.path()).filter(is_alike).min();
            Some(folder.join(part)).filter(|exact| exact.exists()).or_else(alike)
        };
        name.split(['/', '\\'])
            .filter(|part| !part.is_empty())
            .try_fold(self.folder.clone(), step)
            .filter(|found| found.is_file())
    }

    /// [`Self::find`], or else by the file's name alone, since models often hold their author's paths.
    pub fn search(&self, name: &str) -> Option<PathBuf> {
        let bare = name.rsplit(['/', '\\']).next()?;
        self.find(name).or_else(|| USUAL_FOLDERS.iter().find_map(|folder| self.find(&format!("./{folder}/{bare}"))))
    }

    /// On failure, says why.
    pub fn raw_data(&self, name: &str) -> Result<Vec<u8>, String> {
        let is_within = |file: &PathBuf| {
            file.canonicalize()
                .is_ok_and(|file| self.folder.canonicalize().is_ok_and(|folder| file.starts_with(folder)))
        };
        let file =
            self.find(name).filter(is_within).ok_or_else(|| format!("its data file {name:?} is not in its folder"))?;
        files::read_limited(&file).map_err(|cause| format!("its data file {name:?}: {cause}"))
    }

    /// The number of a texture that the model holds, or else that is in the file `name`. If it
    /// cannot be used, that is a warning.
    pub fn texture(&mut self, name: &str, held: Option<&[u8]>, sampler: Value) -> Option<usize> {
        let key = format!("{name} {sampler}");
        if let Some(&known) = self.pictures.get(&key) {
            return known;
        }
        let from_file =
            || files::read_limited(&self.search(name).ok_or("it is missing")?).map_err(|cause| cause.to_string());
        let texture =
            held.map_or_else(from_file, |bytes| Ok(bytes.to_vec())).and_then(|bytes| Texture::new(bytes, sampler));
        let number = texture.is_ok().then_some(self.textures.len());
        match texture {
            Ok(texture) => self.textures.push(Arc::new(texture)),
            Err(cause) => self.warn(format!("the texture {name:?} was left out: {cause}")),
        }
        self.pictures.insert(key, number);
        number
    }
}
