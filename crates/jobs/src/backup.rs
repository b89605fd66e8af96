//! Writing drafts.

use std::path::PathBuf;

use doodlebone_creature::Document;
use doodlebone_formats::Drafts;
use doodlebone_geometry::Progress;
use serde::{Deserialize, Serialize};

use crate::{Job, message};

/// Brings a window's drafts up to date.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct BackUp {
    drafts: Drafts,
    /// Work that the user has moved on from, each with its number for [`Drafts::shelve`].
    pub left: Vec<(usize, Document)>,
    /// What is to come back at the next start, if anything.
    pub draft: Option<Document>,
    /// The file that it is a version of.
    pub origin: Option<PathBuf>,
}

impl BackUp {
    /// With nothing to keep.
    pub fn new(drafts: Drafts) -> Self {
        Self { drafts, left: Vec::new(), draft: None, origin: None }
    }
}

impl Job for BackUp {
    type Output = ();

    fn run(self, _: &Progress) -> Result<(), String> {
        let shelved: Vec<_> = self.left.iter().map(|(number, left)| self.drafts.shelve(*number, left)).collect();
        let kept = self.drafts.keep(self.draft.as_ref(), self.origin.as_deref());
        shelved.into_iter().chain([kept]).try_for_each(|outcome| outcome.map_err(|error| message(error.cause)))
    }
}
