//! Edits of how the skin follows the bones, and of how the creature is exported.

use doodlebone_geometry::Progress;
use doodlebone_rig::Skinning;
use serde::Deserialize;

use crate::recall::recall;
use crate::{Delivery, Document, EditError, PartRef};

/// Computes a part's weights afresh, but for those of bones that are frozen or have splines.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reskin {
    /// Without it, every part.
    pub part: Option<PartRef>,
}

impl Reskin {
    pub(super) fn apply(&self, document: &Document, progress: &Progress) -> Result<Document, EditError> {
        document.part_or_all(self.part.as_ref())?.iter().try_fold(document.clone(), |document, part| {
            let weights = recall(&part.surface).fabric(&part.surface).heat_weights(&part.skeleton, progress)?;
            document
                .with(part.clone().with_weights(weights, &part.held_bones(), |vertex| Some(part.weights.of(vertex))))
        })
    }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetSkinning {
    pub method: Skinning,
}

impl SetSkinning {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        Ok(Document { skinning: self.method, ..document.clone() })
    }
}

impl Delivery {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        self.check().map(|()| Document { delivery: *self, ..document.clone() })
    }
}
