//! Edits of whole parts.

use doodlebone_geometry::{Rigid, Vec3};
use serde::Deserialize;

use super::{on_stage, one, rotation, within};
use crate::{Document, EditError, Part, PartRef};

/// Scales and turns a part about a point, and then moves it.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transform {
    pub part: PartRef,
    #[serde(default, rename = "move")]
    pub shift: Vec3,
    #[serde(default)]
    pub degrees: f64,
    #[serde(default = "Vec3::z")]
    pub axis: Vec3,
    #[serde(default = "one")]
    pub scale: f64,
    /// Without it, the middle of the part as it is posed.
    pub about: Option<Vec3>,
}

impl Transform {
    /// Changes nothing, until its fields are set.
    pub fn new(part: impl Into<PartRef>) -> Self {
        Self { part: part.into(), shift: Vec3::zeros(), degrees: 0.0, axis: Vec3::z(), scale: 1.0, about: None }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (turn, scale) = (rotation(self.axis, self.degrees)?, within("scale", self.scale, 1e-6..=1e6)?);
        let about =
            on_stage("about", self.about.unwrap_or_else(|| part.posed_surface(document.skinning).bounds().centre()))?;
        let motion = Rigid::from_parts((on_stage("move", self.shift)? + (about - turn * about * scale)).into(), turn);
        document.clone().with(part.placed(&motion, scale))
    }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Duplicate {
    pub part: PartRef,
    pub name: Option<String>,
    /// From the original to the copy.
    #[serde(default, rename = "move")]
    pub shift: Vec3,
}

impl Duplicate {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let original = document.part(&self.part)?;
        let name = document.new_name(self.name.as_deref(), &original.name)?;
        document.clone().with(Part {
            id: document.next_id(),
            name,
            ..original.placed(&on_stage("move", self.shift)?.into(), 1.0)
        })
    }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Delete {
    pub part: PartRef,
}

impl Delete {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        Ok(document.clone().without(document.part(&self.part)?.id))
    }
}
