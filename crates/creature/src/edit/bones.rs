//! Refining a skeleton, with local reskinning (RigMesh, section 3.3).

use std::sync::Arc;

use doodlebone_geometry::polyline;
use doodlebone_rig::{BoneId, Influence, Pose, SkeletonGraph, SkinWeights};
use serde::{Deserialize, Serialize};

use super::skin::{ids, inherited, reskinned};
use super::within;
use crate::{Document, EditError, Part, PartRef, Pick};

/// Puts a new joint into a bone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
        with_twin(document, part, bone, self.mirror, |document, part, bone| split_at(document, part, bone, share))
    }
}

fn split_at(document: &Document, part: &Part, bone: usize, share: f64) -> Result<Document, EditError> {
    if part.skeleton.bones()[bone].traits.is_frozen {
        return Err(EditError::Frozen);
    }
    let (id, mut graph) = (part.skeleton.bones()[bone].id, SkeletonGraph::from(&*part.skeleton));
    let (_, far_half) = graph.split(id, part.skeleton.joint_along(bone, share)).ok_or(EditError::BoneGone)?;
    let stretched = |pose: &Pose| {
        pose.stances(&part.skeleton).nth(bone).map(|(_, stance)| (far_half, stance)).into_iter().collect()
    };
    let split = part.with_skeleton(graph.rooted_as_before(), stretched);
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
        let halves = [Influence(id, whole * near / (near + far)), Influence(far_half, whole * far / (near + far))];
        let others = old.iter().copied().filter(|own| own.0 != id && own.0 != far_half);
        let mut new: Vec<Influence> = others.chain(halves).filter(|own| own.1 > 0.0).collect();
        new.sort_by(|a, b| b.1.total_cmp(&a.1));
        weights.push_exact(if near + far > 0.0 { &new } else { old });
    }
    done.clone().with(Part { weights: Arc::new(weights), ..split.clone() })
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
    let Some(twin) = mirror.then(|| part.opposite_bone(bone)).flatten() else {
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
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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

/// `name`, if no bone but `own` has it.
pub(super) fn free_name<'a>(part: &Part, name: &'a str, own: Option<usize>) -> Result<&'a str, EditError> {
    // A name that another bone has only from its role gives way.
    match part.skeleton.bones().iter().position(|other| other.name == name) {
        _ if name.trim().is_empty() => Err(EditError::NoName),
        Some(other) if Some(other) != own => Err(EditError::BoneNameTaken(name.into())),
        _ => Ok(name),
    }
}
