//! What a file can be asked for.

use std::path::Path;

use doodlebone_formats::Format;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Open,
    Picture,
    /// A picture that is yet to be taken.
    Camera,
    Mesh,
    AddParts,
    Clips,
    /// A rig for the library.
    Lender,
    Write(Format),
    Film(Reel),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Reel {
    Still,
    Turntable,
    /// The clip that is shown.
    Loop,
}

impl Purpose {
    /// The name to suggest for what is written, given the file that is open.
    pub fn stem(current: Option<&Path>) -> String {
        current.and_then(Path::file_stem).map_or("creature".into(), |stem| stem.display().to_string())
    }

    /// The format of the file that is to be written, if one is.
    pub fn format(self) -> Option<Format> {
        match self {
            Self::Open | Self::Picture | Self::Camera | Self::Mesh | Self::AddParts | Self::Clips | Self::Lender => {
                None
            }
            Self::Write(format) => Some(format),
            Self::Film(reel) => Some(if reel == Reel::Still { Format::Png } else { Format::Gif }),
        }
    }
}
