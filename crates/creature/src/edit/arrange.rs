//! Edits of whole parts.

use std::path::PathBuf;

use doodlebone_geometry::{MirrorPlane, Rigid, Vec3};
use doodlebone_rig::Skeleton;
use serde::{Deserialize, Serialize};

use super::merge::merge_if_touching;
use super::{Edited, direction, on_stage, one, rotation, within};
use crate::{Document, EditError, MergeMode, Part, PartId, PartRef};

/// Scales and turns a part about a point, and then moves it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
    /// Then merges the part, in this mode, into any part that it touches.
    pub merge: Option<MergeMode>,
}

impl Transform {
    /// Changes nothing, until its fields are set.
    pub fn new(part: impl Into<PartRef>) -> Self {
        Self {
            part: part.into(),
            shift: Vec3::zeros(),
            degrees: 0.0,
            axis: Vec3::z(),
            scale: 1.0,
            about: None,
            merge: None,
        }
    }

    /// Turns a mesh that was made with another axis up on to its feet, facing +z. `None` if it is on them.
    pub fn standing_up(part: &Part) -> Option<Self> {
        let turn = part.standing_turn()?;
        Some(Self {
            axis: *turn.axis()?,
            degrees: turn.angle().to_degrees(),
            about: Some(Vec3::zeros()),
            ..Self::new(part.id)
        })
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let part = document.part(&self.part)?;
        let (turn, scale) = (rotation(self.axis, self.degrees)?, within("scale", self.scale, 1e-6..=1e6)?);
        let about =
            on_stage("about", self.about.unwrap_or_else(|| part.posed_surface(document.skinning).bounds().centre()))?;
        let motion = Rigid::from_parts((on_stage("move", self.shift)? + (about - turn * about * scale)).into(), turn);
        let mut placed = part.placed(&motion, scale);
        // However it now lies, that is the user's choice.
        if let Some(mut anatomy) =
            placed.standing_turn().filter(|_| self.degrees != 0.0).and(placed.skeleton.anatomy().cloned())
        {
            anatomy.up = None;
            placed.skeleton = Skeleton::clone(&placed.skeleton).with_anatomy(anatomy).into();
        }
        then_merged(document.clone().with(placed)?, part.id, self.merge)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Delete {
    pub part: PartRef,
}

impl Delete {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        Ok(document.clone().without(document.part(&self.part)?.id))
    }
}

/// Flips a part over, or adds a flipped copy of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mirror {
    pub part: PartRef,
    /// The way that the mirror faces.
    #[serde(default = "Vec3::x")]
    pub normal: Vec3,
    /// A point on the mirror. Without it, the middle of the part as it is posed.
    pub about: Option<Vec3>,
    /// The name of a copy to make, leaving the part as it is.
    pub copy: Option<String>,
}

impl Mirror {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let about = self.about.unwrap_or_else(|| part.posed_surface(document.skinning).bounds().centre());
        let mut mirrored =
            part.mirrored(MirrorPlane { point: on_stage("about", about)?, normal: direction("normal", self.normal)? });
        if let Some(name) = &self.copy {
            (mirrored.id, mirrored.name) = (document.next_id(), document.new_name(Some(name), "")?);
        }
        document.clone().with(mirrored)
    }
}

/// Adds the parts of another creature. A name that is taken gets a number.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Add {
    /// Whoever reads the recipe reads this saved creature into `source`.
    pub file: PathBuf,
    #[serde(skip)]
    pub source: Document,
    /// Without it, all of them.
    pub part: Option<PartRef>,
    #[serde(default, rename = "move")]
    pub shift: Vec3,
    /// Then merges each, in this mode, into any part that it touches.
    pub merge: Option<MergeMode>,
}

impl Add {
    pub(super) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let (shift, mut document) = (on_stage("move", self.shift)?.into(), document.clone());
        let missing: Vec<_> = self
            .source
            .clips
            .iter()
            .filter(|clip| document.clips.iter().all(|own| own.name != clip.name))
            .cloned()
            .collect();
        document.clips.extend(missing);
        self.source.part_or_all(self.part.as_ref())?.iter().try_fold(
            document.into(),
            |Edited { document, notes, .. }, part| {
                let name = document.new_name(Some(&part.name), "").or_else(|_| document.new_name(None, &part.name))?;
                let id = document.next_id();
                let added = then_merged(document.with(Part { id, name, ..part.placed(&shift, 1.0) })?, id, self.merge)?;
                Ok(Edited { notes: [notes, added.notes].concat(), ..added })
            },
        )
    }
}

fn then_merged(document: Document, part: PartId, mode: Option<MergeMode>) -> Result<Edited, EditError> {
    match mode {
        Some(mode) => merge_if_touching(document, part, mode),
        None => Ok(document.into()),
    }
}
