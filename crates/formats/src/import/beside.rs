//! What is gathered beside a model's meshes: its textures, and warnings about what was left out.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use doodlebone_paint::Texture;
use serde_json::Value;

use super::folder::Folder;
use crate::limits::Tally;
use crate::{Cause, pictures};

const PICTURE_EXTENSIONS: [&str; 7] = ["png", "jpg", "jpeg", "jfif", "webp", "tga", "bmp"];
const MOST_WARNINGS: usize = 12;

pub(super) struct Beside<'a> {
    pub folder: &'a Folder,
    pub stem: String,
    pub textures: Vec<Arc<Texture>>,
    pub warnings: Vec<String>,
    pictures: BTreeMap<String, Option<usize>>,
    pixels: Tally,
}

impl<'a> Beside<'a> {
    pub fn new(model: &Path, folder: &'a Folder) -> Self {
        Self {
            folder,
            stem: model.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            textures: Vec::new(),
            warnings: Vec::new(),
            pictures: BTreeMap::new(),
            pixels: Tally::new(1_000_000_000, "1,000 megapixels for a model's textures"),
        }
    }

    pub fn warn(&mut self, warning: String) {
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The number of a texture that the model holds, or else that is in the file `name`. If it
    /// cannot be used, that is a warning.
    pub fn texture(&mut self, name: &str, held: Option<&[u8]>, sampler: Value) -> Option<usize> {
        self.texture_named(name, name, held, sampler)
    }

    /// [`Self::texture`], for a picture that is `called` something other than its file.
    pub fn texture_named(&mut self, name: &str, called: &str, held: Option<&[u8]>, sampler: Value) -> Option<usize> {
        let key = format!("{name} {sampler}");
        if let Some(&known) = self.pictures.get(&key) {
            return known;
        }
        let texture = self.load(name, held, sampler);
        let number = texture.is_ok().then_some(self.textures.len());
        match texture {
            Ok(texture) => self.textures.push(Arc::new(texture.with_name(called.into()))),
            Err(cause) => self.warn(format!("the texture {name:?} was left out: {cause}")),
        }
        self.pictures.insert(key, number);
        number
    }

    fn load(&self, name: &str, held: Option<&[u8]>, sampler: Value) -> Result<Texture, String> {
        let explained = |cause: Cause| cause.to_string();
        // Some kinds are unpacked as they are loaded, so none is tried once the limit is passed.
        self.pixels.add(0).map_err(explained)?;
        let bytes = match held {
            Some(bytes) => self.folder.bytes.add(bytes.len()).map(|()| bytes.to_vec()),
            None => self.folder.read(&self.folder.search(name, &PICTURE_EXTENSIONS).ok_or("it is missing")?),
        };
        let texture = Texture::new(bytes.map_err(explained)?, sampler)?;
        self.pixels.add(pictures::claimed_pixels(&texture.bytes).unwrap_or(0)).map_err(explained)?;
        Ok(texture)
    }
}
