use std::collections::BTreeSet;

use doodlebone_geometry::{Vec3, polyline};
use serde::{Deserialize, Serialize};

use crate::Flaw;

/// Names a bone within its skeleton, for as long as the bone exists. Never reused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct BoneId(pub u32);

/// Every joint but the root is the tail of exactly one bone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JointId {
    Root,
    TailOf(BoneId),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Joint {
    pub position: Vec3,
    /// Half the body's width here.
    pub radius: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Bone {
    pub id: BoneId,
    pub name: String,
    /// The index of the joint that the bone turns about.
    pub head: usize,
}

/// A tree of bones at rest.
///
/// Joint 0 is the root, and bone `i` runs from its head to joint `i + 1`. A bone comes after its
/// parent. Build and change skeletons through a [`SkeletonGraph`](crate::SkeletonGraph).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Skeleton {
    pub(crate) joints: Vec<Joint>,
    pub(crate) bones: Vec<Bone>,
    /// Above every id that a bone has had.
    pub(crate) next_id: u32,
}

impl Skeleton {
    pub fn joints(&self) -> &[Joint] {
        &self.joints
    }

    pub fn bones(&self) -> &[Bone] {
        &self.bones
    }

    pub fn bone_index(&self, id: BoneId) -> Option<usize> {
        self.bones.iter().position(|bone| bone.id == id)
    }

    /// [`Self::bone_index`] for loops over every vertex.
    pub fn bone_lookup(&self) -> impl Fn(BoneId) -> Option<usize> + use<> {
        let mut sorted: Vec<(BoneId, usize)> =
            self.bones.iter().enumerate().map(|(index, bone)| (bone.id, index)).collect();
        sorted.sort_unstable();
        move |id| sorted.binary_search_by_key(&id, |entry| entry.0).ok().map(|at| sorted[at].1)
    }

    pub fn joint_id(&self, joint: usize) -> JointId {
        joint.checked_sub(1).map_or(JointId::Root, |bone| JointId::TailOf(self.bones[bone].id))
    }

    pub fn joint_index(&self, id: JointId) -> Option<usize> {
        match id {
            JointId::Root => Some(0),
            JointId::TailOf(bone) => self.bone_index(bone).map(|bone| bone + 1),
        }
    }

    pub fn parent(&self, bone: usize) -> Option<usize> {
        self.bones[bone].head.checked_sub(1)
    }

    /// The bones that start at a joint.
    pub fn bones_from(&self, joint: usize) -> impl Iterator<Item = usize> {
        (joint..self.bones.len()).filter(move |&bone| self.bones[bone].head == joint)
    }

    /// The indices of a bone's head and tail.
    #[inline]
    pub fn ends(&self, bone: usize) -> [usize; 2] {
        [self.bones[bone].head, bone + 1]
    }

    /// The positions of a bone's head and tail.
    #[inline]
    pub fn segment(&self, bone: usize) -> [Vec3; 2] {
        self.ends(bone).map(|joint| self.joints[joint].position)
    }

    /// From a bone's head to its tail.
    #[inline]
    pub fn span(&self, bone: usize) -> Vec3 {
        let [head, tail] = self.segment(bone);
        tail - head
    }

    /// Whether two bones share a joint, or are the same.
    pub fn touch(&self, a: usize, b: usize) -> bool {
        self.ends(a).iter().any(|end| self.ends(b).contains(end))
    }

    /// The joint that would stand at a share of the way from a bone's head to its tail.
    pub fn joint_along(&self, bone: usize, share: f64) -> Joint {
        let [head, tail] = self.ends(bone).map(|joint| self.joints[joint]);
        Joint {
            position: head.position.lerp(&tail.position, share),
            radius: head.radius + (tail.radius - head.radius) * share,
        }
    }

    #[inline]
    pub fn nearest_on_bone(&self, bone: usize, point: Vec3) -> Vec3 {
        let [head, tail] = self.segment(bone);
        polyline::nearest_on_segment(point, head, tail)
    }

    pub fn nearest_bone(&self, point: Vec3) -> Option<usize> {
        let distance = |bone: usize| (self.nearest_on_bone(bone, point) - point).norm_squared();
        (0..self.bones.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
    }

    /// The same bones between moved joints, whose radii are multiplied by `scale`.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3, scale: f64) -> Self {
        let joints =
            self.joints.iter().map(|joint| Joint { position: map(joint.position), radius: joint.radius * scale });
        Self { joints: joints.collect(), ..self.clone() }
    }

    pub fn check(&self) -> Result<(), Flaw> {
        let in_order = self.bones.iter().enumerate().all(|(index, bone)| bone.head <= index);
        let ids: BTreeSet<BoneId> = self.bones.iter().map(|bone| bone.id).filter(|id| id.0 < self.next_id).collect();
        let is_sound =
            |joint: &Joint| joint.position.norm().is_finite() && joint.radius.is_finite() && joint.radius > 0.0;
        if self.bones.is_empty() || self.joints.len() != self.bones.len() + 1 || !in_order {
            Err(Flaw::NotATree)
        } else if ids.len() < self.bones.len() || self.next_id > u32::MAX / 2 {
            Err(Flaw::RepeatedBone)
        } else if !self.joints.iter().all(is_sound) || (0..self.bones.len()).any(|bone| self.span(bone).norm() == 0.0) {
            Err(Flaw::BadJoint)
        } else {
            Ok(())
        }
    }
}
