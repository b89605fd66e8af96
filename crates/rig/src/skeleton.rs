use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use doodlebone_geometry::{Vec3, polyline};
use serde::{Deserialize, Serialize};

use crate::{Anatomy, BoneId, BoneKind, Flaw, JointId, Traits};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Joint {
    pub position: Vec3,
    /// Half the body's width here.
    pub radius: f64,
    /// From the joint to its range handle, where the influence of one bone gives way to the next's.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub handle: Vec3,
}

pub(crate) fn is_zero(vector: &Vec3) -> bool {
    *vector == Vec3::zeros()
}

impl Joint {
    pub fn new(position: Vec3, radius: f64) -> Self {
        Self { position, radius, handle: Vec3::zeros() }
    }

    /// Where its range handle is.
    pub fn range(&self) -> Vec3 {
        self.position + self.handle
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Bone {
    pub id: BoneId,
    pub name: String,
    /// The index of the joint that the bone turns about.
    pub head: usize,
    #[serde(default, skip_serializing_if = "Traits::is_usual")]
    pub traits: Traits,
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) anatomy: Option<Arc<Anatomy>>,
}

impl Skeleton {
    /// What its bones are for, if that has been settled. It comes through every edit, so it may name
    /// bones that have gone, and lack new ones.
    pub fn anatomy(&self) -> Option<&Anatomy> {
        self.anatomy.as_deref()
    }

    /// Whether it is a kind's own skeleton, fitted to a mesh, so that its joints are a body's hips, knees and so on.
    pub fn is_fitted(&self) -> bool {
        self.anatomy().is_some_and(|anatomy| anatomy.is_automatic && !anatomy.spine.is_empty())
    }

    pub fn with_anatomy(self, anatomy: Anatomy) -> Self {
        Self { anatomy: Some(Arc::new(anatomy)), ..self }
    }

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
        /// Ids are handed out in order, so they are nearly always this small.
        const TABLE: usize = 4096;
        let mut table = vec![None; TABLE.min(self.next_id as usize)];
        let mut others = BTreeMap::new();
        for (index, bone) in self.bones.iter().enumerate() {
            match table.get_mut(bone.id.0 as usize) {
                Some(entry) => *entry = Some(index as u32),
                None => _ = others.insert(bone.id, index),
            }
        }
        move |id| {
            table.get(id.0 as usize).map_or_else(|| others.get(&id).copied(), |entry| entry.map(|index| index as usize))
        }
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

    /// The bones that one hangs from, its parent first.
    pub fn ancestors(&self, bone: usize) -> impl Iterator<Item = usize> {
        self.lineage(bone).skip(1)
    }

    /// A bone, and then its [ancestors](Self::ancestors).
    pub fn lineage(&self, bone: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(bone), move |&bone| self.parent(bone))
    }

    /// Whether `top` is among a bone's [ancestors](Self::ancestors).
    pub fn is_under(&self, bone: usize, top: usize) -> bool {
        self.ancestors(bone).any(|own| own == top)
    }

    /// Whether a bone moves skin.
    #[inline]
    pub fn deforms(&self, bone: usize) -> bool {
        self.bones[bone].traits.kind == BoneKind::Deform
    }

    /// The bones that move skin.
    pub fn deforming_bones(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.bones.len()).filter(move |&bone| self.deforms(bone))
    }

    /// The radius of the thickest joint.
    pub fn thickest(&self) -> f64 {
        self.joints.iter().map(|joint| joint.radius).fold(0.0, f64::max)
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
        Joint::new(head.position.lerp(&tail.position, share), head.radius + (tail.radius - head.radius) * share)
    }

    #[inline]
    pub fn nearest_on_bone(&self, bone: usize, point: Vec3) -> Vec3 {
        let [head, tail] = self.segment(bone);
        polyline::nearest_on_segment(point, head, tail)
    }

    /// Of those that move skin, if there are any.
    pub fn nearest_bone(&self, point: Vec3) -> Option<usize> {
        let distance = |bone: usize| (self.nearest_on_bone(bone, point) - point).norm_squared();
        let is_idle = |bone: usize| !self.deforms(bone);
        let measured = (0..self.bones.len()).map(|bone| (is_idle(bone), distance(bone), bone));
        measured.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|nearest| nearest.2)
    }

    /// Of some bones, the one whose head is nearest to a point, if that is within `reach`. The first wins a tie.
    pub fn bone_starting_near(&self, point: Vec3, reach: f64, among: impl IntoIterator<Item = usize>) -> Option<usize> {
        let gap = |bone: usize| (self.segment(bone)[0] - point).norm();
        among.into_iter().filter(|&bone| gap(bone) < reach).min_by(|&a, &b| gap(a).total_cmp(&gap(b)))
    }

    /// The same bones between moved joints, whose radii are multiplied by `scale`.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3, scale: f64) -> Self {
        let carry = |from: Vec3, vector: Vec3| map(from + vector) - map(from);
        let joint = |joint: &Joint| Joint {
            handle: carry(joint.position, joint.handle),
            ..Joint::new(map(joint.position), joint.radius * scale)
        };
        let mut mapped = Self { joints: self.joints.iter().map(joint).collect(), ..self.clone() };
        for bone in &mut mapped.bones {
            let Joint { position, radius, .. } = self.joints[bone.head];
            bone.traits.up = bone.traits.up.and_then(|up| carry(position, up * radius).try_normalize(0.0));
        }
        mapped.anatomy = self.anatomy().map(|anatomy| Arc::new(anatomy.mapped(self.joints[0], &map, scale)));
        mapped
    }

    /// For a skeleton that is made afresh in place of an `old` one: each bone that lies about where one of
    /// those did takes its id, and any name that it was given. Also gives the new id of each bone's own.
    pub fn succeeding(&self, old: &Self) -> (Self, BTreeMap<BoneId, BoneId>) {
        let stray = |own: usize, other: usize| {
            let ([a, b], [c, d]) = (self.segment(own), old.segment(other));
            ((a - c).norm() + (b - d).norm()) / ((b - a).norm() + (d - c).norm())
        };
        let pairs = (0..self.bones.len()).flat_map(|own| (0..old.bones.len()).map(move |other| (own, other)));
        let mut pairs: Vec<_> =
            pairs.map(|(own, other)| (stray(own, other), own, other)).filter(|pair| pair.0 < 0.8).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut next, mut ids) = (Self { next_id: old.next_id, ..self.clone() }, BTreeMap::new());
        for (_, own, other) in pairs {
            let heir = &old.bones[other];
            if !ids.contains_key(&self.bones[own].id) && !ids.values().any(|&taken| taken == heir.id) {
                ids.insert(self.bones[own].id, heir.id);
                if heir.traits.is_named && next.bones.iter().all(|bone| bone.name != heir.name) {
                    next.rename(own, &heir.name);
                }
            }
        }
        for bone in &mut next.bones {
            bone.id = *ids.entry(bone.id).or_insert_with(|| {
                next.next_id += 1;
                BoneId(next.next_id - 1)
            });
        }
        next.anatomy =
            self.anatomy().map(|anatomy| Arc::new(anatomy.renumbered(|bone| *ids.get(&bone).unwrap_or(&bone))));
        (next, ids)
    }

    /// To move a joint or its handle. The bones stay as they are.
    pub fn joint_mut(&mut self, joint: usize) -> &mut Joint {
        self.anatomy = self.anatomy.as_ref().map(Anatomy::without_drawing);
        &mut self.joints[joint]
    }

    pub fn traits_mut(&mut self, bone: usize) -> &mut Traits {
        &mut self.bones[bone].traits
    }

    pub fn rename(&mut self, bone: usize, name: &str) {
        (self.bones[bone].name, self.bones[bone].traits.is_named) = (name.into(), true);
    }

    /// The bones that end or start at a joint.
    pub fn bones_at(&self, joint: usize) -> impl Iterator<Item = usize> {
        joint.checked_sub(1).into_iter().chain(self.bones_from(joint))
    }

    /// The joints from one to another, both included.
    pub fn path(&self, from: usize, to: usize) -> Vec<usize> {
        let (mut up, mut down) = (vec![from], vec![to]);
        // A joint comes after the one that it hangs from.
        while let (a, b) = (up[up.len() - 1], down[down.len() - 1])
            && a != b
        {
            if a > b { &mut up } else { &mut down }.push(self.bones[a.max(b) - 1].head);
        }
        up.extend(down.into_iter().rev().skip(1));
        up
    }

    /// For each bone, whether it or any bone beyond it moves skin.
    pub fn bearing(&self) -> Vec<bool> {
        let mut bears: Vec<bool> = (0..self.bones.len()).map(|bone| self.deforms(bone)).collect();
        for bone in (0..bears.len()).rev() {
            self.parent(bone).into_iter().for_each(|parent| bears[parent] |= bears[bone]);
        }
        bears
    }

    pub fn check(&self) -> Result<(), Flaw> {
        let in_order = self.bones.iter().enumerate().all(|(index, bone)| bone.head <= index);
        let ids: BTreeSet<BoneId> = self.bones.iter().map(|bone| bone.id).filter(|id| id.0 < self.next_id).collect();
        let is_sound =
            |joint: &Joint| joint.range().norm().is_finite() && joint.radius.is_finite() && joint.radius > 0.0;
        if self.bones.is_empty() || self.joints.len() != self.bones.len() + 1 || !in_order {
            Err(Flaw::NotATree)
        } else if ids.len() < self.bones.len() || self.next_id > u32::MAX / 2 {
            Err(Flaw::RepeatedBone)
        } else if !self.joints.iter().all(is_sound)
            || (0..self.bones.len()).any(|bone| self.span(bone).norm() == 0.0 || !self.bones[bone].traits.is_valid())
        {
            Err(Flaw::BadJoint)
        } else if self.anatomy().is_some_and(|anatomy| !anatomy.is_valid()) {
            Err(Flaw::BadAnatomy)
        } else {
            Ok(())
        }
    }
}
