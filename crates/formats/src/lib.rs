//! Files: saved creatures, recipes, and the models that other programs read.
//!
//! [`read`] and [`write`] pick the format from the file's extension. Every error names the file,
//! and a file is either written whole or left as it was.

mod error;
mod files;
mod gltf;
mod names;
mod recipe;
mod save;
mod surfaces;
mod text;

use std::path::Path;

use doodlebone_creature::Document;

pub use crate::error::{Cause, Error};
pub use crate::files::write_atomically;
pub use crate::gltf::clip_names;
pub use crate::recipe::{Recipe, StepReport};

/// A kind of file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Saved,
    Recipe,
    Glb,
    Gltf,
    Obj,
    Stl,
}

impl Format {
    pub const READABLE: [Self; 2] = [Self::Saved, Self::Recipe];
    pub const WRITABLE: [Self; 5] = [Self::Saved, Self::Glb, Self::Gltf, Self::Obj, Self::Stl];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Saved => "doodlebone",
            Self::Recipe => "json",
            Self::Glb => "glb",
            Self::Gltf => "gltf",
            Self::Obj => "obj",
            Self::Stl => "stl",
        }
    }

    /// Whether a path has this format's extension, in any case.
    pub fn matches(self, path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(self.extension()))
    }

    /// The one of `formats` that a path's extension names.
    pub fn among(formats: &'static [Self], path: &Path) -> Result<Self, Error> {
        formats.iter().copied().find(|format| format.matches(path)).ok_or_else(|| Cause::Extension(formats).at(path))
    }
}

/// Opens a saved creature, or builds one from a recipe. Also tells what each step took.
pub fn read(path: &Path) -> Result<(Document, Vec<StepReport>), Error> {
    let format = Format::among(&Format::READABLE, path)?;
    let from_bytes = |bytes: Vec<u8>| match format {
        Format::Recipe => Recipe::parse(&bytes)?.with_files_from(path.parent().unwrap_or(path))?.run(),
        _ => Ok((save::decode(&bytes)?, Vec::new())),
    };
    files::read_limited(path).and_then(from_bytes).map_err(|cause| cause.at(path))
}

/// Saves or exports a document.
pub fn write(document: &Document, path: &Path) -> Result<(), Error> {
    write_atomically(path, &encode(document, path)?)
}

/// What [`write`] would put in the file.
pub fn encode(document: &Document, path: &Path) -> Result<Vec<u8>, Error> {
    let bytes = match Format::among(&Format::WRITABLE, path)? {
        Format::Saved | Format::Recipe => save::encode(document),
        _ if document.parts.is_empty() => Err(Cause::NothingToExport),
        Format::Glb => gltf::glb(document),
        Format::Gltf => gltf::gltf(document),
        Format::Obj => Ok(surfaces::obj(document)),
        Format::Stl => Ok(surfaces::stl(document)),
    };
    bytes.map_err(|cause| cause.at(path))
}
