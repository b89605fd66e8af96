//! Edits of how the skin follows the bones.

use std::sync::Arc;

use doodlebone_rig::{Skinning, heat_weights};
use serde::Deserialize;

use crate::{Document, EditError, Part, PartRef};

/// Computes all of a part's weights afresh.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reskin {
    pub part: PartRef,
}

impl Reskin {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        document.clone().with(Part { weights: Arc::new(heat_weights(&part.surface, &part.skeleton)?), ..part.clone() })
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
