//! What the editor asks for, one at a time.

use std::path::{Path, PathBuf};

use doodlebone_creature::{Document, Edit, Engine, Moment, Show};
use doodlebone_formats::{Error, Format, Parcel};
use doodlebone_geometry::Progress;
use doodlebone_platform::storage;
use serde::{Deserialize, Serialize};

use crate::{Job, message};

/// With a moment, the stage is taken as it is seen then.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub enum EditorJob {
    /// Applies an edit, after reading any file that it names.
    Edit(Document, #[serde(with = "crate::attachments")] Box<Edit>, Option<Moment>),
    /// Reads anything that can be read.
    Open(PathBuf),
    /// Writes a saved creature.
    Save(Document, PathBuf),
    /// Writes a model, with the document's choices for export.
    Export(Document, PathBuf, Option<Moment>),
}

/// What an [`EditorJob`] did.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Done {
    /// What was made, read or saved. An export has none.
    pub document: Option<Document>,
    /// What was read or written.
    pub file: PathBuf,
    /// What the user should know.
    pub notes: Vec<String>,
}

impl Job for EditorJob {
    type Output = Done;

    fn run(self, progress: &Progress) -> Result<Done, String> {
        match self {
            Self::Edit(document, mut edit, moment) => {
                doodlebone_formats::load_files(&mut edit, Path::new("")).map_err(message)?;
                let edited = match moment {
                    Some(moment) => edit.apply_during(&document, &moment, progress),
                    None => edit.apply_watched(&document, progress),
                };
                let edited = edited.map_err(message)?;
                Ok(Done { document: Some(ready_to_show(edited.document)), file: PathBuf::new(), notes: edited.notes })
            }
            Self::Open(file) => {
                let (document, steps) = doodlebone_formats::read_watched(&file, progress).map_err(message)?;
                let notes = steps.into_iter().flat_map(|step| step.notes).collect();
                Ok(Done { document: Some(ready_to_show(document)), file, notes })
            }
            Self::Save(document, file) => {
                doodlebone_formats::write(&document, &file).map_err(message)?;
                Ok(Done { document: Some(document), file, notes: Vec::new() })
            }
            Self::Export(document, file, moment) => export(document, &file, moment).map_err(message),
        }
    }
}

/// Unpacks the textures here, so that no frame that shares this memory has to.
fn ready_to_show(document: Document) -> Document {
    for look in document.parts.iter().filter_map(|part| part.look.as_ref()) {
        look.patches.iter().filter_map(|patch| look.base_texture(patch)).for_each(|texture| _ = texture.picture());
    }
    document
}

/// A format with no bones gets the pose that is seen.
fn export(mut document: Document, file: &Path, moment: Option<Moment>) -> Result<Done, Error> {
    let is_surface = [Format::Obj, Format::Stl].iter().any(|format| format.matches(file));
    if let Some((clip, seconds)) =
        moment.filter(|_| is_surface).and_then(|moment| Some((document.clip(&moment.clip).ok()?, moment.seconds)))
    {
        document = document.posed(Show::new(&document, clip).poses_at(seconds / clip.seconds));
    }
    // What is chosen for a printer is no use to a file with bones.
    let delivery = Some(document.delivery).filter(|own| is_surface || own.engine != Some(Engine::Print));
    let parcel = Parcel::new(&document, delivery, file)?;
    let mut parcel = if storage::IS_DOWNLOADED { parcel.in_one_file()? } else { parcel };
    parcel.write()?;
    Ok(Done { document: None, file: parcel.files.swap_remove(0).0, notes: parcel.notes })
}
