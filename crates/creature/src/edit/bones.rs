//! Refining a skeleton, with local reskinning (RigMesh, section 3.3).

use std::sync::Arc;

use doodlebone_geometry::polyline;
use doodlebone_rig::{BoneId, Influence, OldWeights, Pose, SkeletonGraph, SkinWeights, reskin_locally};
use serde::Deserialize;

use super::within;
use crate::{Document, EditError, Part, PartRef, Pick};

/// A changed bone's vertices are reskinned where it has at least this weight. The transition band
/// around them takes care of its fainter reach.
const TOUCHED: f64 = 0.4;

/// Puts a new joint into a bone.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SplitBone {
    pub part: PartRef,
    pub bone: Pick<BoneId>,
    /// The share of the way from the bone's head. Without it, the place nearest to the point that
    /// picked the bone, or else the middle.
    pub at: Option<f64>,
}

impl SplitBone {
    pub const AT: std::ops::RangeInclusive<f64> = 0.05..=0.95;

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let bone = self.bone.bone_in(part)?;
        let share = match (self.at, &self.bone) {
            (Some(share), _) => within("at", share, Self::AT)?,
            (None, Pick::Near(point)) => {
                let joints = part.pose.joints(&part.skeleton);
                let [head, tail] = part.skeleton.ends(bone).map(|joint| joints[joint]);
                polyline::along_segment(*point, head, tail).clamp(*Self::AT.start(), *Self::AT.end())
            }
            (None, _) => 0.5,
        };
        let (id, mut graph) = (part.skeleton.bones()[bone].id, SkeletonGraph::from(&*part.skeleton));
        let (_, far_half) = graph.split(id, part.skeleton.joint_along(bone, share)).ok_or(EditError::BoneGone)?;
        let stretched = |pose: &Pose| {
            pose.stances(&part.skeleton).nth(bone).map(|(_, stance)| (far_half, stance)).into_iter().collect()
        };
        let split = part.with_skeleton(graph.rooted_as_before(), stretched);
        reskinned(document, &shared_with_half(part, bone, share, far_half), &[id, far_half], split)
    }
}

/// The weights once a bone has been cut across at `share`: what lies beyond goes to `far_half`.
pub(super) fn shared_with_half(part: &Part, bone: usize, share: f64, far_half: BoneId) -> SkinWeights {
    let (id, [head, tail]) = (part.skeleton.bones()[bone].id, part.skeleton.segment(bone));
    part.weights.renamed(|vertex, own| {
        if own == id && polyline::along_segment(part.surface.positions[vertex], head, tail) > share {
            far_half
        } else {
            own
        }
    })
}

/// Takes a bone out. Its two joints become one, at its middle.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeleteBone {
    pub part: PartRef,
    pub bone: Pick<BoneId>,
}

impl DeleteBone {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (old, bone) = (&part.skeleton, self.bone.bone_in(part)?);
        if old.bones().len() == 1 {
            return Err(EditError::LastBone);
        }
        let ([head, tail], mut graph) = (old.ends(bone), SkeletonGraph::from(&**old));
        // A fork stays where it is when it only loses a twig.
        if graph.degree(tail) > 1 || graph.degree(head) < 3 {
            graph.joints[head] = old.joint_along(bone, 0.5);
        }
        graph.fuse(tail, head);
        let changed: Vec<BoneId> =
            (0..old.bones().len()).filter(|&other| old.touch(bone, other)).map(|other| old.bones()[other].id).collect();
        let shortened = part.with_skeleton(graph.rooted_as_before(), |_| Vec::new());
        reskinned(document, &part.weights.bequeathed(old, &shortened.skeleton), &changed, shortened)
    }
}

/// Puts `part` in the document with `weights`, solved afresh around the bones that have `changed`.
fn reskinned(
    document: &Document,
    weights: &SkinWeights,
    changed: &[BoneId],
    part: Part,
) -> Result<Document, EditError> {
    let touched = |influences: &[Influence]| {
        influences.iter().filter(|influence| changed.contains(&influence.0)).map(|influence| influence.1).sum::<f64>()
    };
    let old: Vec<OldWeights> =
        weights.vertices().map(|influences| (touched(influences) < TOUCHED).then_some(influences)).collect();
    let weights = Arc::new(reskin_locally(&part.surface, &part.skeleton, &old)?);
    document.clone().with(Part { weights, ..part })
}
