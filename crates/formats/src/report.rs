//! What each step took.

use doodlebone_creature::{Document, Edit, EditError, Edited};
use doodlebone_geometry::Progress;
use doodlebone_platform::time::Instant;

/// What one step of a recipe took.
#[derive(Debug, Clone)]
pub struct StepReport {
    pub op: &'static str,
    pub milliseconds: f64,
    pub figures: Vec<(&'static str, usize)>,
    pub notes: Vec<String>,
}

impl StepReport {
    /// Applies an edit, and times it.
    pub fn of(edit: &Edit, document: &Document, progress: &Progress) -> Result<(Document, Self), EditError> {
        let start = Instant::now();
        let Edited { document, figures, notes } = edit.apply_watched(document, progress)?;
        Ok((document, Self { op: edit.op(), milliseconds: start.elapsed().as_secs_f64() * 1e3, figures, notes }))
    }

    /// A step that rigs, as the steps `skeleton` and `skin`. All repair counts as the second.
    pub fn into_rigging_steps(self) -> [Self; 2] {
        let microseconds =
            self.figures.iter().find(|figure| figure.0 == "skeleton_microseconds").map_or(0, |figure| figure.1);
        let skeleton =
            Self { op: "skeleton", milliseconds: microseconds as f64 / 1e3, figures: Vec::new(), notes: Vec::new() };
        let skin = Self {
            op: "skin",
            milliseconds: self.milliseconds - skeleton.milliseconds,
            figures: Vec::new(),
            notes: self.notes,
        };
        [skeleton, skin]
    }
}
