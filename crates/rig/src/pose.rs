use std::collections::{BTreeMap, BTreeSet};

use doodlebone_geometry::{Rigid, Rotation, Vec3, moved};
use serde::{Deserialize, Serialize};

use crate::{BoneId, Flaw, JointId, Skeleton};

/// How one bone sits on its parent.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct BonePose {
    /// About the bone's head, in the axes of the rest pose.
    pub turn: Rotation,
    /// Multiplies the bone's length. The bone slides along itself rather than scaling, so that
    /// every transform stays rigid, as dual quaternions and game engines need.
    pub stretch: f64,
}

impl Default for BonePose {
    fn default() -> Self {
        Self { turn: Rotation::identity(), stretch: 1.0 }
    }
}

/// The default is the rest pose.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Pose {
    /// Moves the whole skeleton.
    pub root: Rigid,
    /// A bone that is not listed is at rest on its parent.
    pub bones: BTreeMap<BoneId, BonePose>,
    /// Joints that stay where they are while the rest is posed.
    pub pins: BTreeSet<JointId>,
}

impl Pose {
    pub fn bone(&self, id: BoneId) -> BonePose {
        self.bones.get(&id).copied().unwrap_or_default()
    }

    /// Whether nothing is moved. Pins do not count.
    pub fn is_rest(&self) -> bool {
        self.root == Rigid::identity() && self.bones.values().all(|bone| *bone == BonePose::default())
    }

    /// For each bone, the transform that takes its skin from rest to this pose.
    pub fn transforms(&self, skeleton: &Skeleton) -> Vec<Rigid> {
        let mut transforms: Vec<Rigid> = Vec::with_capacity(skeleton.bones().len());
        for (index, bone) in skeleton.bones().iter().enumerate() {
            let (BonePose { turn, stretch }, [head, tail]) = (self.bone(bone.id), skeleton.segment(index));
            let local = Rigid::from_parts((head + turn * ((tail - head) * (stretch - 1.0) - head)).into(), turn);
            transforms.push(skeleton.parent(index).map_or(self.root, |parent| transforms[parent]) * local);
        }
        transforms
    }

    /// Where each joint is.
    pub fn joints(&self, skeleton: &Skeleton) -> Vec<Vec3> {
        let carriers = std::iter::once(self.root).chain(self.transforms(skeleton));
        carriers.zip(skeleton.joints()).map(|(carrier, joint)| moved(&carrier, joint.position)).collect()
    }

    /// The same pose for a skeleton that has been scaled about the origin and then moved.
    pub fn carried(&self, motion: &Rigid, scale: f64) -> Self {
        if self.is_rest() {
            return self.clone();
        }
        let root = Rigid::from_parts((self.root.translation.vector * scale).into(), self.root.rotation);
        let carry =
            |bone: &BonePose| BonePose { turn: motion.rotation * bone.turn * motion.rotation.inverse(), ..*bone };
        Self {
            root: motion * root * motion.inverse(),
            bones: self.bones.iter().map(|(&id, bone)| (id, carry(bone))).collect(),
            pins: self.pins.clone(),
        }
    }

    pub fn check(&self, skeleton: &Skeleton) -> Result<(), Flaw> {
        let is_unit = |turn: &Rotation| (turn.coords.norm() - 1.0).abs() < 1e-6;
        let is_sound = |bone: &BonePose| is_unit(&bone.turn) && bone.stretch > 0.0 && bone.stretch.is_finite();
        if self.bones.keys().any(|&id| skeleton.bone_index(id).is_none())
            || self.pins.iter().any(|&id| skeleton.joint_index(id).is_none())
        {
            Err(Flaw::UnknownBone)
        } else if !(is_unit(&self.root.rotation)
            && self.root.translation.vector.norm().is_finite()
            && self.bones.values().all(is_sound))
        {
            Err(Flaw::BadPose)
        } else {
            Ok(())
        }
    }
}
