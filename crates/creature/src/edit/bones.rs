//! Refining a skeleton, with local reskinning (RigMesh, section 3.3).

use std::sync::Arc;

use doodlebone_geometry::polyline;
use doodlebone_rig::{Bone, BoneId, Influence, OldWeights, Pose, Skeleton, SkeletonGraph, SkinWeights};
use serde::Deserialize;

use super::within;
use crate::recall::recall;
use crate::{Document, EditError, Part, PartRef, Pick};

/// A changed bone's vertices are reskinned where it has at least this weight. The transition band
/// around them takes care of its fainter reach.
const TOUCHED: f64 = 0.3;

/// Puts a new joint into a bone.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SplitBone {
    pub part: PartRef,
    pub bone: Pick<BoneId>,
    /// The share of the way from the bone's head. Without it, the place nearest to the point that
    /// picked the bone, or else the middle.
    pub at: Option<f64>,
    /// Also splits its twin.
    #[serde(default)]
    pub mirror: bool,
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
        with_twin(document, part, bone, self.mirror, |document, part, bone| {
            let (id, mut graph) = (part.skeleton.bones()[bone].id, SkeletonGraph::from(&*part.skeleton));
            let (_, far_half) = graph.split(id, part.skeleton.joint_along(bone, share)).ok_or(EditError::BoneGone)?;
            let stretched = |pose: &Pose| {
                pose.stances(&part.skeleton).nth(bone).map(|(_, stance)| (far_half, stance)).into_iter().collect()
            };
            let split = part.with_skeleton(graph.rooted_as_before(), stretched);
            if part.skeleton.bones()[bone].traits.is_frozen {
                return Err(EditError::Frozen);
            }
            let splines = Arc::new(part.splines.of_bones(|own| (own != id).then_some(own)));
            let (had_splines, shared) = (splines != part.splines, shared_with_half(part, bone, share, far_half));
            let done = reskinned(document, &shared, &[id, far_half], Part { splines, ..split })?;
            if !had_splines {
                return Ok(done);
            }
            // What the splines gave the bone stays, and heat only shares it between the halves.
            let (split, mut weights) = (done.part(&part.id.into())?, SkinWeights::default());
            for (vertex, old) in shared.vertices().enumerate() {
                let [near, far] = [id, far_half].map(|half| split.weights.weight(vertex, half));
                let whole = part.weights.weight(vertex, id);
                let halves =
                    [Influence(id, whole * near / (near + far)), Influence(far_half, whole * far / (near + far))];
                let others = old.iter().copied().filter(|own| own.0 != id && own.0 != far_half);
                let mut new: Vec<Influence> = others.chain(halves).filter(|own| own.1 > 0.0).collect();
                new.sort_by(|a, b| b.1.total_cmp(&a.1));
                weights.push_exact(if near + far > 0.0 { &new } else { old });
            }
            done.clone().with(Part { weights: Arc::new(weights), ..split.clone() })
        })
    }
}

/// Does `work` to a bone and then, with `mirror`, to its twin.
fn with_twin(
    document: &Document,
    part: &Part,
    bone: usize,
    mirror: bool,
    work: impl Fn(&Document, &Part, usize) -> Result<Document, EditError>,
) -> Result<Document, EditError> {
    let done = work(document, part, bone)?;
    let Some(twin) = mirror.then(|| part.twin_bone(bone)).flatten().filter(|&twin| twin != bone) else {
        return Ok(done);
    };
    let now = done.part(&part.id.into())?;
    work(&done, now, Pick::Id(part.skeleton.bones()[twin].id).bone_in(now)?)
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
    /// Also takes out its twin.
    #[serde(default)]
    pub mirror: bool,
}

impl DeleteBone {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        with_twin(document, part, self.bone.bone_in(part)?, self.mirror, |document, part, bone| {
            let old = &part.skeleton;
            if old.deforming_bones().all(|other| other == bone) {
                return Err(EditError::LastBone);
            }
            let ([head, tail], mut graph) = (old.ends(bone), SkeletonGraph::from(&**old));
            // A fork stays where it is when it only loses a twig.
            if graph.degree(tail) > 1 || graph.degree(head) < 3 && old.deforms(bone) {
                graph.joints[head] = old.joint_along(bone, 0.5);
            }
            graph.fuse(tail, head);
            let shortened = part.with_skeleton(graph.rooted_as_before(), |_| Vec::new());
            let touching = ids(old, (0..old.bones().len()).filter(|&other| old.touch(bone, other)));
            let (weights, changed) = inherited(part, &shortened.skeleton, touching);
            reskinned(document, &weights, &changed, shortened)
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
    // A bone that no longer moves skin keeps none of it.
    let (index_of, mut stakes) = (skeleton.bone_lookup(), vec![0.0; skeleton.bones().len()]);
    bones.iter().for_each(|&bone| stakes[bone] = if skeleton.deforms(bone) { 1.0 } else { 1e9 });
    let touched = |influences: &[Influence]| {
        influences.iter().filter_map(|own| Some(stakes[index_of(own.0)?] * own.1)).sum::<f64>()
    };
    let mut old: Vec<OldWeights> =
        weights.vertices().map(|influences| (touched(influences) < TOUCHED).then_some(influences)).collect();
    // A bone may have come to skin that it had no weight on.
    for &bone in bones.iter().filter(|&&bone| stakes[bone] == 1.0) {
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
    document
        .clone()
        .with(part.clone().with_weights(weights, &part.held_bones(), |vertex| Some(before.weights.of(vertex))))
}
