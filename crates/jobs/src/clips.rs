//! Reading a file's clips, and matching its limbs to a creature's.

use std::path::PathBuf;

use doodlebone_creature::{AddClips, Document, Edit};
use doodlebone_geometry::Progress;
use doodlebone_motion::Matching;
use serde::{Deserialize, Serialize};

use crate::{Job, message};

/// When a file that has a mesh is to be opened, instead of giving its clips.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Opening {
    /// Only its clips are wanted.
    Never,
    /// If it has no clips.
    WithoutClips,
    /// Whatever else it has.
    WithMesh,
}

/// Gives `None` if the file is to be opened instead.
#[derive(Serialize, Deserialize)]
pub struct ReadClips {
    file: PathBuf,
    document: Document,
    opening: Opening,
}

/// A file's clips, ready to be added.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct MatchedClips {
    /// An [`AddClips`] that holds them.
    #[serde(with = "crate::attachments")]
    pub edit: Edit,
    /// Which limb would move which.
    pub matching: Matching,
    /// What the clips will be called.
    pub names: Vec<String>,
}

impl ReadClips {
    /// For the creatures of a document.
    pub fn new(file: PathBuf, document: Document, opening: Opening) -> Self {
        Self { file, document, opening }
    }
}

impl Job for ReadClips {
    type Output = Option<MatchedClips>;

    fn run(self, _: &Progress) -> Result<Self::Output, String> {
        let Self { file, document, opening } = self;
        let read = doodlebone_formats::read_clips(&file).map_err(message)?;
        if read.has_mesh
            && (opening == Opening::WithMesh || opening == Opening::WithoutClips && read.source.clips.is_empty())
        {
            return Ok(None);
        }
        let (mut source, mut names) = (read.source, Vec::<String>::new());
        for clip in &mut source.clips {
            clip.name = document.free_clip_name(&clip.name, &names);
            names.push(clip.name.clone());
        }
        let mut edit = AddClips::new(file);
        (edit.source, edit.warnings, edit.replace) = (Some(source.into()), read.warnings, true);
        let matching = edit.matching(&document).map_err(message)?;
        Ok(Some(MatchedClips { edit: edit.into(), matching, names }))
    }
}
