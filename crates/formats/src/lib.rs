//! Files: saved creatures, recipes, and the models that other programs read.
//!
//! [`read`] and [`write`] pick the format from the file's extension. Every error names the file,
//! and a file is either written whole or left as it was.

mod drafts;
mod error;
mod fbx;
mod files;
mod gltf;
mod import;
mod library;
mod names;
mod parcel;
mod pictures;
mod recipe;
mod rigged;
mod save;
mod starters;
mod surfaces;
mod text;
mod thumbnail;

use std::path::Path;
use std::time::Instant;

use doodlebone_creature::{Document, Edit, Import, PictureUse, UsePicture};
use doodlebone_geometry::Progress;
use doodlebone_paint::Picture;

pub use crate::drafts::{Drafts, Recovered};
pub use crate::error::{Cause, Error};
pub use crate::files::{in_folder, write_atomically};
pub use crate::import::read_model;
pub use crate::library::{Lender, read_library, read_tags, user_folder};
pub use crate::parcel::Parcel;
pub use crate::recipe::{Recipe, StepReport, load_files};
pub use crate::rigged::clip_names;
pub use crate::starters::{STARTERS, Starter};
pub use crate::thumbnail::{portrait, thumbnail};

/// A kind of file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Saved,
    Recipe,
    Glb,
    Gltf,
    Obj,
    Stl,
    Fbx,
    Ply,
    Off,
    Png,
    Jpeg,
    Svg,
    Gif,
}

impl Format {
    pub const READABLE: [Self; 12] = [
        Self::Saved,
        Self::Recipe,
        Self::Png,
        Self::Jpeg,
        Self::Svg,
        Self::Glb,
        Self::Gltf,
        Self::Fbx,
        Self::Obj,
        Self::Stl,
        Self::Ply,
        Self::Off,
    ];
    pub const MODELS: [Self; 7] = [Self::Glb, Self::Gltf, Self::Fbx, Self::Obj, Self::Stl, Self::Ply, Self::Off];
    pub const RENDERED: [Self; 2] = [Self::Png, Self::Gif];
    pub const PICTURES: [Self; 3] = [Self::Png, Self::Jpeg, Self::Svg];
    pub const WRITABLE: [Self; 6] = [Self::Saved, Self::Glb, Self::Gltf, Self::Fbx, Self::Obj, Self::Stl];

    /// The usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Saved => &["doodlebone"],
            Self::Recipe => &["json"],
            Self::Glb => &["glb"],
            Self::Gltf => &["gltf"],
            Self::Obj => &["obj"],
            Self::Stl => &["stl"],
            Self::Fbx => &["fbx"],
            Self::Ply => &["ply"],
            Self::Off => &["off"],
            Self::Png => &["png"],
            Self::Gif => &["gif"],
            Self::Jpeg => &["jpg", "jpeg", "jfif"],
            Self::Svg => &["svg", "svgz"],
        }
    }

    pub fn extension(self) -> &'static str {
        self.extensions()[0]
    }

    /// Whether a path has one of this format's extensions, in any case.
    pub fn matches(self, path: &Path) -> bool {
        path.extension()
            .is_some_and(|own| self.extensions().iter().any(|extension| own.eq_ignore_ascii_case(extension)))
    }

    /// The one of `formats` that a path's extension names.
    pub fn among(formats: &'static [Self], path: &Path) -> Result<Self, Error> {
        formats.iter().copied().find(|format| format.matches(path)).ok_or_else(|| Cause::Extension(formats).at(path))
    }
}

/// Opens a saved creature, or builds one from a recipe, a picture or a mesh. Also tells what each step took.
pub fn read(path: &Path) -> Result<(Document, Vec<StepReport>), Error> {
    read_watched(path, &Progress::default())
}

/// [`read`], which another thread can follow and cancel.
pub fn read_watched(path: &Path, progress: &Progress) -> Result<(Document, Vec<StepReport>), Error> {
    let format = Format::among(&Format::READABLE, path)?;
    if Format::MODELS.contains(&format) {
        return import(Import::new(path.into()), progress);
    }
    let from_bytes = |bytes: Vec<u8>| match format {
        Format::Recipe => Recipe::parse(&bytes)?.with_files_from(path.parent().unwrap_or(path))?.run_watched(progress),
        Format::Saved => Ok((save::decode(&bytes)?, Vec::new())),
        _ => {
            let (start, name) = (Instant::now(), path.file_stem().map(|stem| stem.to_string_lossy().into_owned()));
            let edit = Edit::from(UsePicture {
                name,
                ..UsePicture::new(Some(pictures::decode(&bytes)?), PictureUse::Creature)
            });
            let (document, report) = StepReport::of(&edit, &Document::default(), progress)?;
            Ok((document, vec![StepReport { milliseconds: start.elapsed().as_secs_f64() * 1e3, ..report }]))
        }
    };
    files::read_limited(path).and_then(from_bytes).map_err(|cause| cause.at(path))
}

/// Makes a creature of one mesh file. The steps are `load`, `skeleton` and `skin`.
pub fn import(import: Import, progress: &Progress) -> Result<(Document, Vec<StepReport>), Error> {
    let (start, path) = (Instant::now(), import.file.clone());
    let edit = Edit::from(Import { model: read_model(&path)?.into(), ..import });
    let load = StepReport {
        op: "load",
        milliseconds: start.elapsed().as_secs_f64() * 1e3,
        figures: Vec::new(),
        notes: Vec::new(),
    };
    let (document, report) = StepReport::of(&edit, &Document::default(), &progress.stage(0.1, 1.0))
        .map_err(|error| Cause::from(error).at(&path))?;
    Ok((document, [load].into_iter().chain(report.into_rigging_steps()).collect()))
}

/// Reads a PNG, a JPEG or an SVG, upright and at most 1024 pixels long.
pub fn read_picture(path: &Path) -> Result<Picture, Error> {
    files::read_limited(path).and_then(|bytes| pictures::decode(&bytes)).map_err(|cause| cause.at(path))
}

/// Writes a PNG of the first frame, or a looping GIF of them all that takes `seconds`.
pub fn write_frames(frames: &[Picture], seconds: f64, path: &Path) -> Result<(), Error> {
    let bytes = match (Format::among(&Format::RENDERED, path)?, frames) {
        (_, []) => Err(Cause::NothingToExport),
        (Format::Gif, _) => pictures::gif::encode(frames, seconds),
        (_, [first, ..]) => pictures::png(first),
    };
    write_atomically(path, &bytes.map_err(|cause| cause.at(path))?)
}

/// Saves a document, or exports it as it is. For an engine, see [`Parcel`].
pub fn write(document: &Document, path: &Path) -> Result<(), Error> {
    Parcel::new(document, None, path)?.write()
}

/// What [`write`] would put in the file.
pub fn encode(document: &Document, path: &Path) -> Result<Vec<u8>, Error> {
    Ok(Parcel::new(document, None, path)?.files.swap_remove(0).1)
}
