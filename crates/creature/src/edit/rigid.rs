//! The user's word on whether a piece of a mesh is hard.

use std::sync::Arc;

use doodlebone_geometry::Vec3;
use doodlebone_rig::{Attachment, BoneId, Hold, OldWeights, Skeleton};
use serde::{Deserialize, Serialize};

use super::tracing::places_near;
use super::yes;
use crate::recall::recall;
use crate::{Document, EditError, Part, PartRef, Pick};

/// Makes one connected piece move wholly with one bone, or lets it bend again. Later reskinning keeps to that.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SetRigid {
    pub part: PartRef,
    /// The piece is the one nearest to this, as the part is posed.
    pub at: Vec3,
    /// Without it, the bone that has most of the piece.
    pub bone: Option<Pick<BoneId>>,
    #[serde(default = "yes")]
    pub rigid: bool,
}

impl SetRigid {
    pub fn new(part: PartRef, at: Vec3, bone: Option<Pick<BoneId>>, rigid: bool) -> Self {
        Self { part, at, bone, rigid }
    }

    /// The bone that the piece with a face moves with, if it moves with only one.
    pub fn holder(part: &Part, face: usize) -> Option<BoneId> {
        let (recalled, vertex) = (recall(&part.surface), part.surface.triangles[face][0] as usize);
        let (_, vertices) = recalled.fabric(&part.surface).piece_with(vertex)?;
        let own = part.weights.of(vertex);
        (own.len() == 1 && vertices.iter().all(|&other| part.weights.of(other) == own)).then_some(own[0].0)
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (part, missing) = (document.part(&self.part)?, || EditError::NoTriangles);
        let place = places_near(document, part, self.at, false)?.into_iter().next().ok_or_else(missing)?;
        let recalled = recall(&part.surface);
        let fabric = recalled.fabric(&part.surface);
        let (piece, vertices) =
            fabric.piece_with(part.surface.triangles[place.face][0] as usize).ok_or_else(missing)?;
        let bone = match &self.bone {
            Some(bone) => part.skeleton.bones()[bone.bone_in(part)?].id,
            None => {
                let some = vertices.iter().step_by(vertices.len() / 64 + 1).map(|&vertex| (vertex, 1.0));
                part.weights.strongest(&some.collect::<Vec<_>>()).ok_or_else(missing)?
            }
        };
        let held = part.held_bones();
        let is_held = |&vertex: &usize| part.weights.of(vertex).iter().any(|own| held.contains(&own.0));
        if self.rigid && (held.contains(&bone) || vertices.iter().any(is_held)) {
            return Err(EditError::Frozen);
        }

        let (mut anatomy, mut skeleton) =
            (part.skeleton.anatomy().cloned().unwrap_or_default(), Skeleton::clone(&part.skeleton));
        let own = Attachment::new(piece, if self.rigid { Hold::Rigid(bone) } else { Hold::Flexible });
        // The first word on a piece counts, so cloth that is let go hangs as cloth again.
        anatomy.attachments.retain(|other| !other.shares_piece(&own) || other.hold == Hold::Draped);
        anatomy.attachments.insert(if self.rigid { 0 } else { anatomy.attachments.len() }, own);
        if let Some(idle) = skeleton.bone_index(bone).filter(|&bone| self.rigid && !skeleton.deforms(bone)) {
            skeleton.traits_mut(idle).kind = doodlebone_rig::BoneKind::Deform;
        }
        let skeleton = skeleton.with_anatomy(anatomy);
        let mut old: Vec<OldWeights> = part.weights.vertices().map(Some).collect();
        vertices.iter().for_each(|&vertex| old[vertex] = None);
        let weights = fabric.reskin_locally(&skeleton, &old, Some(&part.weights))?;
        let edited = Part { skeleton: Arc::new(skeleton), ..part.clone() };
        document.clone().with(edited.with_weights(weights, &held, |vertex| Some(part.weights.of(vertex))))
    }
}
