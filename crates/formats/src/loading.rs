//! The files that edits name.

use std::path::Path;

use doodlebone_creature::{Edit, UsePicture};

use crate::import::{read_clips, read_model};
use crate::library::{Lender, read_library};
use crate::pictures::read_picture;
use crate::{Error, save};

/// Reads the file that an edit names, if any, relative to `folder`. Edits themselves never touch files.
pub fn load_files(edit: &mut Edit, folder: &Path) -> Result<(), Error> {
    match edit {
        Edit::Add(add) if add.source.parts.is_empty() => add.source = save::read(&folder.join(&add.file))?,
        Edit::Import(import) if import.model.meshes.is_empty() => {
            import.model = read_model(&folder.join(&import.file))?.into()
        }
        Edit::AddClips(clips) if clips.source.is_none() => {
            let file = read_clips(&folder.join(&clips.file))?;
            (clips.source, clips.warnings) = (Some(file.source.into()), file.warnings);
        }
        Edit::UsePicture(UsePicture { file: Some(file), picture, .. }) => {
            *picture = Some(read_picture(&folder.join(file))?.into())
        }
        Edit::Transfer(transfer) if transfer.sources.is_empty() => match &transfer.library {
            Some(library) => (transfer.sources, transfer.skipped) = read_library(&folder.join(library))?,
            None => transfer.sources = Lender::starters().iter().map(|own| own.source.clone()).collect(),
        },
        _ => {}
    }
    Ok(())
}
