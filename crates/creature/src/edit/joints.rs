//! Editing a skeleton joint by joint (Interactive Rigging, section 4.2). Points are given as the
//! part is posed.

use std::sync::Arc;

use doodlebone_geometry::{Vec3, moved};
use doodlebone_rig::{BoneId, BoneKind, Joint, JointId, Parentage, Skeleton, SkeletonGraph, bend_of};
use serde::{Deserialize, Serialize};

use super::bones::free_name;
use super::skin::{ids, inherited, reskinned};
use super::{on_stage, yes};
use crate::recall::recall;
use crate::{Document, EditError, Part, PartRef, Pick};

/// A joint may not come nearer to its neighbour than this share of the part's size.
const SHORTEST_BONE: f64 = 1e-4;

/// Where a posed point is at rest, if it is carried as a joint is.
pub(super) fn at_rest(part: &Part, joint: usize, point: Vec3) -> Vec3 {
    let carrier = joint.checked_sub(1).map_or(part.pose.root, |bone| part.pose.transforms(&part.skeleton)[bone]);
    moved(&carrier.inverse(), point)
}

/// A joint at a point or, with `snap`, in the middle of the limb that runs `along` there.
fn placed_joint(part: &Part, point: Vec3, along: Vec3, snap: bool, radius: f64) -> Joint {
    let recalled = recall(&part.surface);
    let index = recalled.index(&part.surface);
    let section = index.section(point, along);
    let position = section.filter(|_| snap).map_or(point, |section| section.0);
    let room = section.and_then(|(centre, radius)| Some(index.nearest(centre)?.1.max(0.6 * radius)));
    Joint::new(position, room.unwrap_or(radius))
}

/// Puts in the document a part whose `joints` have been moved, with the skin around them reweighted.
fn with_moved_joints(
    document: &Document,
    part: &Part,
    skeleton: Skeleton,
    joints: &[usize],
    reskin: bool,
) -> Result<Document, EditError> {
    let bones: Vec<usize> = joints.iter().flat_map(|&joint| skeleton.bones_at(joint)).collect();
    if bones.iter().any(|&bone| {
        skeleton.span(bone).norm() < (SHORTEST_BONE * part.surface.bounds().size()).min(part.skeleton.span(bone).norm())
    }) {
        return Err(EditError::JointOnJoint);
    }
    let moved = Part { skeleton: Arc::new(skeleton), ..part.clone() }.with_rolled_joints(&part.skeleton);
    if reskin {
        reskinned(document, &part.weights, &ids(&part.skeleton, bones), moved)
    } else {
        document.clone().with(moved)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MoveJoint {
    pub part: PartRef,
    pub joint: Pick<JointId>,
    pub to: Vec3,
    /// Puts it in the middle of the limb there.
    #[serde(default = "yes")]
    pub snap: bool,
    /// Also moves its twin. A joint on the middle line stays on it.
    #[serde(default)]
    pub mirror: bool,
    /// If not, the weights stay as they are, as an artist's should.
    #[serde(default = "yes")]
    pub reskin: bool,
}

impl MoveJoint {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (joint, old, mut skeleton) = (self.joint.joint_in(part)?, &part.skeleton, Skeleton::clone(&part.skeleton));
        let point = at_rest(part, joint, on_stage("to", self.to)?);
        // The limb runs from the joint before to the joint after; at a fork, along the bone that arrives.
        let bearing = old.bearing();
        let onwards: Vec<usize> = old.bones_from(joint).filter(|&bone| bearing[bone]).collect();
        let before = joint.checked_sub(1).map(|bone| old.segment(bone)[0]);
        let after =
            onwards.first().filter(|_| onwards.len() == 1 || before.is_none()).map(|&bone| old.segment(bone)[1]);
        let own = old.joints()[joint];
        let mut placed = placed_joint(
            part,
            point,
            after.unwrap_or(own.position) - before.unwrap_or(own.position),
            self.snap,
            own.radius,
        );
        let twin = self.mirror.then(|| part.twin_joint(joint)).flatten();
        if let Some(twin) = twin {
            let reflected = part.mirror_plane().reflect(placed.position);
            placed.position = placed.position.lerp(&reflected, if twin == joint { 0.5 } else { 0.0 });
            *skeleton.joint_mut(twin) = Joint { position: reflected, radius: placed.radius, ..old.joints()[twin] };
        }
        *skeleton.joint_mut(joint) = Joint { handle: own.handle, ..placed };
        with_moved_joints(document, part, skeleton, &Vec::from_iter(twin.into_iter().chain([joint])), self.reskin)
    }
}

/// Adds a bone from a joint to a point: a new branch, or one more bone on a limb's end.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AddBone {
    pub part: PartRef,
    pub from: Pick<JointId>,
    pub to: Vec3,
    pub name: Option<String>,
    #[serde(default = "yes")]
    pub snap: bool,
    #[serde(default)]
    pub mirror: bool,
}

impl AddBone {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (from, old) = (self.from.joint_in(part)?, &part.skeleton);
        let (start, point) = (old.joints()[from], at_rest(part, from, on_stage("to", self.to)?));
        let end = placed_joint(part, point, point - start.position, self.snap, 0.5 * start.radius);
        if (end.position - start.position).norm() < SHORTEST_BONE * part.surface.bounds().size() {
            return Err(EditError::JointOnJoint);
        }
        let (mut graph, mut branches) = (SkeletonGraph::from(&**old), vec![(from, end)]);
        if let Some(twin) = self.mirror.then(|| part.twin_joint(from)).flatten() {
            let reflected = Joint { position: part.mirror_plane().reflect(end.position), ..end };
            branches.extend(((reflected.position - end.position).norm() > end.radius).then_some((twin, reflected)));
        }
        let mut add = |&(from, end): &(usize, Joint)| {
            let end = graph.add_joint(end);
            graph.add_bone(from, end)
        };
        let added: Vec<BoneId> = branches.iter().map(&mut add).collect();
        let mut skeleton = graph.rooted_as_before();
        if let Some((bone, name)) = skeleton.bone_index(added[0]).zip(self.name.as_deref()) {
            skeleton.rename(bone, free_name(part, name, None)?);
        }
        reskinned(document, &part.weights, &added, part.with_skeleton(skeleton, |_| Vec::new()))
    }
}

/// Takes a joint out, and leaves every other where it is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeleteJoint {
    pub part: PartRef,
    pub joint: Pick<JointId>,
    #[serde(default)]
    pub mirror: bool,
}

impl DeleteJoint {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (joint, old) = (self.joint.joint_in(part)?, &part.skeleton);
        let twin = self.mirror.then(|| part.twin_joint(joint)).flatten().filter(|&twin| twin != joint && twin > 0);
        let (mut graph, mut changed) = (SkeletonGraph::from(&**old), Vec::new());
        for joint in twin.into_iter().chain([joint]) {
            let before = old.bones()[joint.checked_sub(1).ok_or(EditError::RootJoint)?].head;
            // Along a limb, the bone that arrives runs on to the next joint. At a fork or a tip, it goes.
            match old.bones_from(joint).collect::<Vec<_>>()[..] {
                [only] if old.bones()[joint - 1].traits.kind != BoneKind::Link => graph.fuse(joint, only + 1),
                _ => graph.fuse(joint, before),
            }
            changed.extend(ids(old, old.bones_at(joint)));
        }
        let skeleton = graph.rooted_as_before();
        if skeleton.deforming_bones().next().is_none() {
            return Err(EditError::LastBone);
        }
        let (weights, changed) = inherited(part, &skeleton, changed);
        reskinned(document, &weights, &changed, part.with_skeleton(skeleton, |_| Vec::new()))
    }
}

/// Flattens the chain between two joints into the plane that it bends in, and turns its bones' up-vectors
/// into that plane, so that they all curl about one axis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AlignJoints {
    pub part: PartRef,
    pub from: Pick<JointId>,
    pub to: Pick<JointId>,
    #[serde(default)]
    pub mirror: bool,
}

impl AlignJoints {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (ends, mut skeleton) =
            ([self.from.joint_in(part)?, self.to.joint_in(part)?], Skeleton::clone(&part.skeleton));
        let twins = self.mirror.then(|| Some([part.twin_joint(ends[0])?, part.twin_joint(ends[1])?])).flatten();
        let mut moved_joints = Vec::new();
        for (is_twin, [from, to]) in [(false, ends)].into_iter().chain(twins.map(|twins| (true, twins))) {
            let chain = skeleton.path(from, to);
            let points: Vec<Vec3> = chain.iter().map(|&joint| skeleton.joints()[joint].position).collect();
            let bend = match bend_of(&points) {
                Some(bend) => bend,
                None if is_twin => continue,
                None => return Err(if chain.len() < 3 { EditError::TooFewJoints } else { EditError::NoBend }),
            };
            let axis = (points[points.len() - 1] - points[0]).cross(&bend).normalize();
            for (&joint, point) in chain.iter().zip(&points) {
                skeleton.joint_mut(joint).position -= axis * axis.dot(&(point - points[0]));
            }
            for &[a, b] in chain.array_windows() {
                let onwards = skeleton.joints()[b].position - skeleton.joints()[a].position;
                skeleton.traits_mut(a.max(b) - 1).up = axis.cross(&onwards).try_normalize(0.0);
            }
            moved_joints.extend(&chain[1..chain.len() - 1]);
        }
        with_moved_joints(document, part, skeleton, &moved_joints, true)
    }
}

/// Makes a joint the root, which all the others hang from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetRoot {
    pub part: PartRef,
    pub joint: Pick<JointId>,
}

impl SetRoot {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let root = self.joint.joint_in(part)?;
        if root == 0 {
            return Ok(document.clone());
        }
        let mut skeleton = SkeletonGraph::from(&*part.skeleton).rooted_at(root);
        (0..skeleton.bones().len()).for_each(|bone| skeleton.traits_mut(bone).parentage = Parentage::Tree);
        document.clone().with(part.with_skeleton(skeleton, |_| Vec::new()))
    }
}
