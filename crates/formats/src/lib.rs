//! Files: saved creatures, recipes, and the models that other programs read.
//!
//! [`read`] and [`write`] pick the format from the file's extension. Every error names the file,
//! and a file is either written whole or left as it was.

mod details;
mod drafts;
mod dress;
mod error;
mod fbx;
mod files;
mod format;
mod gltf;
mod import;
mod library;
mod limits;
mod loading;
mod morphs;
mod names;
mod obj;
mod parcel;
mod pictures;
mod recent;
mod recipe;
mod report;
mod rigged;
mod save;
mod starters;
mod stl;
mod tags;
mod text;
mod thumbnail;

use std::path::Path;

use doodlebone_creature::{Document, Edit, Import, PictureUse, Transform, UsePicture};
use doodlebone_geometry::Progress;
use doodlebone_paint::Picture;
use doodlebone_platform::time::Instant;

pub use crate::drafts::{Drafts, Recovered};
pub use crate::error::{Cause, Error};
pub use crate::files::{in_folder, write_atomically};
pub use crate::format::Format;
pub use crate::import::{ClipFile, read_clips, read_model};
pub use crate::library::{Lender, read_library, user_folder};
pub use crate::loading::load_files;
pub use crate::parcel::Parcel;
pub use crate::pictures::{is_picture, read_picture};
pub use crate::recent::Recent;
pub use crate::recipe::Recipe;
pub use crate::report::StepReport;
pub use crate::rigged::clip_names;
pub use crate::starters::{STARTERS, Starter};
pub use crate::tags::read_tags;
pub use crate::thumbnail::{portrait, thumbnail};

/// Opens a saved creature, or builds one from a recipe, a picture or a mesh. Also tells what each step took.
/// A mesh that lies on its back is stood up, which [`import`] does not do.
pub fn read(path: &Path) -> Result<(Document, Vec<StepReport>), Error> {
    read_watched(path, &Progress::default())
}

/// [`read`], which another thread can follow and cancel.
pub fn read_watched(path: &Path, progress: &Progress) -> Result<(Document, Vec<StepReport>), Error> {
    let format = if is_picture(path) { Format::Png } else { Format::among(Format::ALL_READABLE, path)? };
    if Format::ALL_MODELS.contains(&format) {
        let (document, steps) = import(Import::new(path.into()), progress)?;
        let Some(turn) = document.parts.first().and_then(Transform::standing_up) else { return Ok((document, steps)) };
        return Ok((Edit::from(turn).apply(&document).map_err(|error| Cause::from(error).at(path))?.document, steps));
    }
    let from_bytes = |bytes: Vec<u8>| match format {
        Format::Recipe => {
            Recipe::parse(&bytes)?.run_watched(|edit| load_files(edit, path.parent().unwrap_or(path)), progress)
        }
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

/// The creature in the bytes of a saved file.
pub fn decode(bytes: &[u8]) -> Result<Document, Cause> {
    save::decode(bytes)
}

/// What [`write`] would put in the file.
pub fn encode(document: &Document, path: &Path) -> Result<Vec<u8>, Error> {
    Ok(Parcel::new(document, None, path)?.files.swap_remove(0).1)
}
