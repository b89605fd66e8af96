use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::format::Format;

/// What went wrong, and with which file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct Error {
    pub path: PathBuf,
    pub cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("cannot be read: {0}")]
    Read(std::io::Error),
    #[error("cannot be written: {}", plainly(.0))]
    Write(std::io::Error),
    #[error("the name must end in {}", extensions(.0))]
    Extension(&'static [Format]),
    #[error("it is over the limit of {0}")]
    Limit(&'static str),
    #[error("line {0} is not UTF-8 or UTF-16 text; save the file as UTF-8")]
    Encoding(usize),
    #[error("it is not a recipe: {0}")]
    NotARecipe(String),
    #[error("step {number}{}: {cause}", op.map(|op| format!(" ({op})")).unwrap_or_default())]
    Step { number: usize, op: Option<&'static str>, cause: String },
    #[error("the picture cannot be read: {0}")]
    NotAPicture(String),
    #[error(transparent)]
    Edit(#[from] doodlebone_creature::EditError),
    #[error("it is not a saved creature")]
    NotSaved,
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("it was saved by a newer Doodlebone, in format version {found}; this one reads up to version {known}")]
    Newer { found: u64, known: u64 },
    #[error("there is nothing to export; draw something first")]
    NothingToExport,
    #[error("it is not a file of tags: {0}")]
    NotTags(String),
    #[error("it holds no rig that can be used{}", .0.iter().map(|reason| format!("; {reason}")).collect::<String>())]
    EmptyLibrary(Vec<String>),
    #[error("it has no triangles")]
    NoTriangles,
    #[error("it uses {0}")]
    Unsupported(String),
    #[error(
        "it has no triangles, only a skeleton and clips; put them on a creature with Clips in Move, or with --clips"
    )]
    OnlyClips,
    #[error("it holds no glTF, FBX, OBJ, VRM, VOX, PLY, OFF or STL file")]
    NoModel,
}

impl Cause {
    pub(crate) fn at(self, path: &Path) -> Error {
        Error { path: path.to_owned(), cause: self }
    }
}

impl Format {
    /// The one of `formats` that a path's extension names.
    pub fn among(formats: &'static [Self], path: &Path) -> Result<Self, Error> {
        formats.iter().copied().find(|format| format.matches(path)).ok_or_else(|| Cause::Extension(formats).at(path))
    }
}

pub(crate) fn damaged(cause: impl ToString) -> Cause {
    Cause::Damaged(cause.to_string())
}

fn plainly(error: &std::io::Error) -> String {
    match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full; make room, or choose another".into(),
        ErrorKind::ReadOnlyFilesystem | ErrorKind::PermissionDenied => {
            "its folder is read-only to you; choose another".into()
        }
        ErrorKind::NotFound => "its folder does not exist".into(),
        _ => error.to_string(),
    }
}

fn extensions(formats: &[Format]) -> String {
    formats.iter().map(|format| format!(".{}", format.extension())).collect::<Vec<_>>().join(" or ")
}
