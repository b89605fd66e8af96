//! The Share tab's work, but for the export itself.

use std::path::PathBuf;

use doodlebone_creature::{Document, Part};
use doodlebone_formats::{Format, Parcel};
use doodlebone_geometry::Progress;
use doodlebone_paint::Picture;
use serde::{Deserialize, Serialize};

use crate::{Job, message};

/// Works out what an export would hold, and writes nothing.
#[derive(Serialize, Deserialize)]
pub struct PreviewExport(Document);

/// What an export would hold.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExportPreview {
    /// With the export's triangles, where they stand on the stage.
    pub parts: Vec<Part>,
    /// In all its meshes.
    pub triangles: usize,
    /// In its skeleton.
    pub joints: usize,
    /// In all its files.
    pub bytes: usize,
}

impl PreviewExport {
    /// With the document's own choices for export.
    pub fn new(document: Document) -> Self {
        Self(document)
    }
}

impl Job for PreviewExport {
    type Output = ExportPreview;

    fn run(self, _: &Progress) -> Result<ExportPreview, String> {
        let name = PathBuf::from("creature").with_extension(Format::for_engine(self.0.delivery.engine).extension());
        let parcel = Parcel::new(&self.0, Some(self.0.delivery), &name).map_err(message)?;
        Ok(ExportPreview {
            triangles: parcel.delivered.triangle_count(),
            joints: parcel.joints,
            bytes: parcel.files.iter().map(|file| file.1.len()).sum(),
            parts: parcel.thinned.parts,
        })
    }
}

/// Packs a film as a PNG or a GIF, and gives its path.
#[derive(Serialize, Deserialize)]
pub struct WriteFrames {
    frames: Vec<Picture>,
    seconds: f64,
    file: PathBuf,
}

impl WriteFrames {
    /// As for [`doodlebone_formats::write_frames`].
    pub fn new(frames: Vec<Picture>, seconds: f64, file: PathBuf) -> Self {
        Self { frames, seconds, file }
    }
}

impl Job for WriteFrames {
    type Output = PathBuf;

    fn run(self, _: &Progress) -> Result<PathBuf, String> {
        doodlebone_formats::write_frames(&self.frames, self.seconds, &self.file).map_err(message)?;
        Ok(self.file)
    }
}
