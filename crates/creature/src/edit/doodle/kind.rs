//! The user's word on what a body is.

use std::sync::Arc;

use doodlebone_geometry::{Progress, Vec3};
use doodlebone_motion::Kind;
use doodlebone_rig::{Anatomy, BoneId, Drawing, Skeleton};
use serde::{Deserialize, Serialize};

use super::live::redrawn;
use crate::edit::Edited;
use crate::edit::import::refitted;
use crate::{Acting, Document, EditError, Part, PartRef, Pick};

/// Says what kind of body a part is. A drawing is read afresh as that kind, and a mesh that was
/// rigged automatically gets that kind's skeleton. In any other part, only the limbs' roles and names change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SetKind {
    /// Without it, the largest.
    pub part: Option<PartRef>,
    /// Without it, whichever fits best.
    pub kind: Option<Kind>,
}

impl SetKind {
    pub fn new(part: Option<PartRef>, kind: Option<Kind>) -> Self {
        Self { part, kind }
    }

    pub(in crate::edit) fn apply(&self, document: &Document, progress: &Progress) -> Result<Edited, EditError> {
        let part = self
            .part
            .as_ref()
            .map_or_else(|| document.largest(|_| true).ok_or(EditError::NothingDrawn), |part| document.part(part))?;
        // Earlier corrections were to another reading.
        let recast = Part {
            acting: Arc::new(Acting { casting: Default::default(), ..Acting::clone(&part.acting) }),
            ..part.clone()
        };
        if let Some(drawing) = part.drawing() {
            return redrawn(document, &[&recast], drawing.clone(), self.kind.as_ref());
        }
        if part.skeleton.anatomy().is_some_and(|anatomy| anatomy.is_automatic) {
            return refitted(document, &recast, self.kind.as_ref(), progress);
        }
        let mut anatomy = self.kind.clone().map(Anatomy::chosen).unwrap_or_default();
        anatomy.attachments.extend(part.skeleton.anatomy().into_iter().flat_map(|own| &own.attachments));
        let skeleton = Arc::new(Skeleton::clone(&part.skeleton).with_anatomy(anatomy));
        Ok(document.clone().with(Part { skeleton, ..recast })?.into())
    }
}

/// Takes back the double that a drawn limb was given, or gives it one again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SetDoubled {
    pub part: PartRef,
    /// Any bone of the limb, or of its double.
    pub bone: Pick<BoneId>,
    pub doubled: bool,
}

impl SetDoubled {
    pub fn new(part: PartRef, bone: Pick<BoneId>, doubled: bool) -> Self {
        Self { part, bone, doubled }
    }

    /// Whether the limb with a bone has a double, or has had it taken back. `None` if neither.
    pub fn state(part: &Part, bone: usize) -> Option<bool> {
        let (plan, drawing) = (part.plan(), part.drawing()?);
        let (_, is_near) = tip_of(part, drawing, bone)?;
        let has_double =
            plan.limbs.iter().any(|limb| limb.is_added() && is_near(part.skeleton.joints()[limb.tip()].position));
        (has_double || drawing.single.iter().any(|&single| is_near(single))).then_some(has_double)
    }

    pub(in crate::edit) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let part = document.part(&self.part)?;
        let mut drawing = part.drawing().ok_or(EditError::NoDrawing)?.clone();
        let (tip, near) = tip_of(part, &drawing, self.bone.bone_in(part)?).ok_or(EditError::NotOnLimb)?;
        drawing.single.retain(|&single| !near(single));
        drawing.single.extend((!self.doubled).then_some(tip));
        redrawn(document, &[part], drawing, part.chosen_kind())
    }
}

/// The tip of the limb with a bone, and a test of whether a point is drawn at the same place.
fn tip_of(part: &Part, drawing: &Drawing, bone: usize) -> Option<(Vec3, impl Fn(Vec3) -> bool + use<>)> {
    let (tip, normal) = (part.skeleton.joints()[part.plan().limb_of(bone)?.tip()], drawing.normal);
    Some((tip.position, move |point: Vec3| (point - tip.position).cross(&normal).norm() < tip.radius))
}
