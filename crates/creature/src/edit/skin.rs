//! Edits of how the skin follows the bones, and of how the creature is exported.

use std::sync::Arc;

use doodlebone_geometry::Progress;
use doodlebone_rig::{Bone, BoneId, Influence, OldWeights, Skeleton, SkinWeights, Skinning};
use serde::{Deserialize, Serialize};

use crate::recall::recall;
use crate::{Delivery, Document, EditError, Part, PartRef};

/// A changed bone's vertices are reskinned where it has at least this weight. The transition band
/// around them takes care of its fainter reach.
const TOUCHED: f64 = 0.3;
/// Multiplies the weights of a bone that no longer moves skin, so that the faintest counts as touched.
const ANY_IS_TOO_MUCH: f64 = 1e9;

/// Computes a part's weights afresh, but for those of bones that are frozen or have splines.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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

pub(super) fn ids(skeleton: &Skeleton, bones: impl IntoIterator<Item = usize>) -> Vec<BoneId> {
    bones.into_iter().map(|bone| skeleton.bones()[bone].id).collect()
}

/// A part's weights for a skeleton that has lost some bones, and `changed` with their heirs added.
pub(super) fn inherited(part: &Part, skeleton: &Skeleton, mut changed: Vec<BoneId>) -> (SkinWeights, Vec<BoneId>) {
    let old = &part.skeleton;
    let lost = (0..old.bones().len()).filter(|&bone| skeleton.bone_index(old.bones()[bone].id).is_none());
    changed.extend(ids(skeleton, lost.filter_map(|bone| skeleton.nearest_bone(old.joint_along(bone, 0.5).position))));
    (part.weights.bequeathed(old, skeleton), changed)
}

/// Puts `part` in the document with `weights`, solved afresh around the bones that have `changed`.
pub(super) fn reskinned(
    document: &Document,
    weights: &SkinWeights,
    changed: &[BoneId],
    part: Part,
) -> Result<Document, EditError> {
    let (skeleton, recalled) = (&part.skeleton, recall(&part.surface));
    let bones: Vec<usize> = changed.iter().filter_map(|&id| skeleton.bone_index(id)).collect();
    let (index_of, mut stakes) = (skeleton.bone_lookup(), vec![0.0; skeleton.bones().len()]);
    bones.iter().for_each(|&bone| stakes[bone] = if skeleton.deforms(bone) { 1.0 } else { ANY_IS_TOO_MUCH });
    let touched = |influences: &[Influence]| {
        influences.iter().filter_map(|own| Some(stakes[index_of(own.0)?] * own.1)).sum::<f64>()
    };
    let mut old: Vec<OldWeights> =
        weights.vertices().map(|influences| (touched(influences) < TOUCHED).then_some(influences)).collect();
    // A bone may have come to skin that it had no weight on.
    for &bone in bones.iter().filter(|&&bone| skeleton.deforms(bone)) {
        let [head, tail] = skeleton.ends(bone).map(|joint| skeleton.joints()[joint].range());
        for (place, _) in [0.25, 0.5, 0.75, 1.0]
            .into_iter()
            .filter_map(|share| recalled.index(&part.surface).nearest(head.lerp(&tail, share)))
        {
            place.shares(&part.surface).into_iter().for_each(|(vertex, _)| old[vertex] = None);
        }
    }
    let weights = recalled.fabric(&part.surface).reskin_locally(skeleton, &old, Some(weights))?;
    let before = document.part(&part.id.into())?;
    let is_lost =
        |bone: &Bone| index_of(bone.id).is_none_or(|own| skeleton.bones()[own].traits.kind != bone.traits.kind);
    if before.skeleton.bones().iter().any(|bone| bone.traits.is_frozen && is_lost(bone)) {
        return Err(EditError::Frozen);
    }
    let splines = Arc::new(part.splines.of_bones(|id| index_of(id).filter(|&own| skeleton.deforms(own)).and(Some(id))));
    let part = Part { splines, ..part.clone() };
    let held = part.held_bones();
    document.clone().with(part.with_weights(weights, &held, |vertex| Some(before.weights.of(vertex))))
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
