use std::collections::{BTreeMap, BTreeSet};

use doodlebone_geometry::{Bounds, MirrorPlane, Rigid, Rotation, Vec3, moved};
use nalgebra::{Matrix3, Matrix3x4};
use serde::{Deserialize, Serialize};

use crate::skeleton::is_zero;
use crate::{BoneId, Flaw, JointId, Skeleton};

/// How one bone sits on its parent.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct BonePose {
    /// About the bone's head, in the axes of the rest pose.
    pub turn: Rotation,
    /// Multiplies the bone's length. The bone slides along itself rather than scaling, so that
    /// every transform stays rigid, as dual quaternions and game engines need.
    pub stretch: f64,
    /// Moves the head, in the axes of the rest pose. Only clips from files have the next.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub shift: Vec3,
    /// Along the axes of the bone's [frame](Skeleton::frame). The bones beyond it are scaled too.
    #[serde(default = "unscaled", skip_serializing_if = "is_unscaled")]
    pub scale: Vec3,
}

fn unscaled() -> Vec3 {
    Vec3::repeat(1.0)
}

fn is_unscaled(scale: &Vec3) -> bool {
    *scale == unscaled()
}

/// What scaling does to a bone's skin, before the bone's transform moves it.
pub type Strain = Matrix3x4<f64>;

impl Default for BonePose {
    fn default() -> Self {
        Self { turn: Rotation::identity(), stretch: 1.0, shift: Vec3::zeros(), scale: unscaled() }
    }
}

/// A bone with its transform and its stretch, which say how it stands whatever tree it is in.
pub type Stance = (BoneId, (Rigid, f64));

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

    /// `share` of the way to another pose of the same skeleton.
    pub fn blended(&self, other: &Self, share: f64) -> Self {
        let turn = |from: Rotation, to: Rotation| from.try_slerp(&to, share, 1e-9).unwrap_or(from);
        let bone = |&id: &BoneId| {
            let (from, to) = (self.bone(id), other.bone(id));
            (
                id,
                BonePose {
                    turn: turn(from.turn, to.turn),
                    stretch: from.stretch + (to.stretch - from.stretch) * share,
                    shift: from.shift + (to.shift - from.shift) * share,
                    scale: from.scale + (to.scale - from.scale) * share,
                },
            )
        };
        Self {
            root: Rigid::from_parts(
                self.root.translation.vector.lerp(&other.root.translation.vector, share).into(),
                turn(self.root.rotation, other.root.rotation),
            ),
            bones: self
                .bones
                .keys()
                .chain(other.bones.keys().filter(|id| !self.bones.contains_key(id)))
                .map(bone)
                .collect(),
            pins: self.pins.clone(),
        }
    }

    /// For each bone, the transform that takes its skin from rest to this pose, but for its strain.
    pub fn transforms(&self, skeleton: &Skeleton) -> Vec<Rigid> {
        if self.has_scale() {
            self.scaled(skeleton).into_iter().map(|bone| bone.0).collect()
        } else {
            self.unscaled_transforms(skeleton)
        }
    }

    /// `None` if nothing is scaled.
    pub fn strains(&self, skeleton: &Skeleton) -> Option<Vec<Strain>> {
        self.has_scale().then(|| self.scaled(skeleton).into_iter().map(|bone| bone.1).collect())
    }

    fn has_scale(&self) -> bool {
        !self.bones.values().all(|bone| is_unscaled(&bone.scale))
    }

    /// A bone's transform on its parent.
    fn local(&self, skeleton: &Skeleton, bone: usize) -> Rigid {
        let (BonePose { turn, stretch, shift, .. }, [head, tail]) =
            (self.bone(skeleton.bones()[bone].id), skeleton.segment(bone));
        Rigid::from_parts((head + shift + turn * ((tail - head) * (stretch - 1.0) - head)).into(), turn)
    }

    /// What [`Self::transforms`] would be if no bone were scaled.
    pub fn unscaled_transforms(&self, skeleton: &Skeleton) -> Vec<Rigid> {
        let mut transforms: Vec<Rigid> = Vec::with_capacity(skeleton.bones().len());
        for bone in 0..skeleton.bones().len() {
            transforms.push(
                skeleton.parent(bone).map_or(self.root, |parent| transforms[parent]) * self.local(skeleton, bone),
            );
        }
        transforms
    }

    /// Each bone's transform, which puts its head where the scaling does, and its strain about that.
    fn scaled(&self, skeleton: &Skeleton) -> Vec<(Rigid, Strain)> {
        let mut bones: Vec<(Rigid, Strain)> = Vec::with_capacity(skeleton.bones().len());
        for (index, bone) in skeleton.bones().iter().enumerate() {
            let (carrier, strain) =
                skeleton.parent(index).map_or((self.root, Strain::identity()), |parent| bones[parent]);
            let (local, head) = (self.local(skeleton, index), skeleton.segment(index)[0]);
            let [turn, frame] =
                [local.rotation, skeleton.frame(index)].map(|turn| turn.to_rotation_matrix().into_inner());
            let own = frame * Matrix3::from_diagonal(&self.bone(bone.id).scale) * frame.transpose();
            let linear = turn.transpose() * strain.fixed_columns::<3>(0) * turn * own;
            let (rotation, mut strain_here) = (carrier.rotation * local.rotation, linear.insert_column(3, 0.0));
            strain_here.set_column(3, &(head - linear * head));
            let place = moved(&carrier, strain * moved(&local, head).push(1.0));
            bones.push((Rigid::from_parts((place - rotation * head).into(), rotation), strain_here));
        }
        bones
    }

    /// Where each joint is.
    pub fn joints(&self, skeleton: &Skeleton) -> Vec<Vec3> {
        let (carriers, strains) = (self.transforms(skeleton), self.strains(skeleton));
        let tail = |bone: usize| {
            let rest = skeleton.segment(bone)[1];
            moved(&carriers[bone], strains.as_ref().map_or(rest, |strains| strains[bone] * rest.push(1.0)))
        };
        std::iter::once(moved(&self.root, skeleton.joints()[0].position)).chain((0..carriers.len()).map(tail)).collect()
    }

    /// The box round a ball at each joint, of `girth` times the joint's radius. It stands in for the
    /// posed surface's box, without skinning.
    pub fn reach(&self, skeleton: &Skeleton, girth: f64) -> Option<Bounds> {
        let balls = self.joints(skeleton).into_iter().zip(skeleton.joints());
        Bounds::of(balls.flat_map(|(at, joint)| [girth, -girth].map(|side| at.add_scalar(side * joint.radius))))
    }

    /// The same pose for a skeleton that has been scaled about the origin and then moved.
    pub fn carried(&self, motion: &Rigid, scale: f64) -> Self {
        if self.is_rest() {
            return self.clone();
        }
        let root = Rigid::from_parts((self.root.translation.vector * scale).into(), self.root.rotation);
        let carry = |bone: &BonePose| BonePose {
            turn: motion.rotation * bone.turn * motion.rotation.inverse(),
            shift: motion.rotation * bone.shift * scale,
            ..*bone
        };
        Self {
            root: motion * root * motion.inverse(),
            bones: self.bones.iter().map(|(&id, bone)| (id, carry(bone))).collect(),
            pins: self.pins.clone(),
        }
    }

    /// The same pose for a skeleton that has been reflected.
    pub fn mirrored(&self, mirror: MirrorPlane) -> Self {
        if self.is_rest() {
            return self.clone();
        }
        let (point, flip) = (mirror.point, |vector: Vec3| mirror.flip(vector));
        let flip_turn =
            |turn: Rotation| Rotation::new_unchecked(nalgebra::Quaternion::from_parts(turn.w, -flip(turn.imag())));
        let turn = flip_turn(self.root.rotation);
        let root = Rigid::from_parts((point + flip(moved(&self.root, point) - point) - turn * point).into(), turn);
        Self {
            root,
            bones: self
                .bones
                .iter()
                .map(|(&id, bone)| (id, BonePose { turn: flip_turn(bone.turn), shift: flip(bone.shift), ..*bone }))
                .collect(),
            pins: self.pins.clone(),
        }
    }

    /// The pose in which the bones have these [transforms](Self::transforms).
    pub fn of_transforms(skeleton: &Skeleton, transforms: &[Rigid]) -> Self {
        let own = |(index, bone): (usize, &crate::Bone)| {
            let (local, head) = (
                transforms[skeleton.parent(index).unwrap_or(0)].inv_mul(&transforms[index]),
                skeleton.segment(index)[0],
            );
            (bone.id, BonePose { turn: local.rotation, shift: moved(&local, head) - head, ..BonePose::default() })
        };
        Self {
            root: transforms[0],
            bones: skeleton.bones().iter().enumerate().map(own).collect(),
            pins: BTreeSet::new(),
        }
    }

    pub fn stances(&self, skeleton: &Skeleton) -> impl Iterator<Item = Stance> {
        skeleton
            .bones()
            .iter()
            .zip(self.unscaled_transforms(skeleton))
            .map(|(bone, transform)| (bone.id, (transform, self.bone(bone.id).stretch)))
    }

    /// This pose, of `old`, for the skeleton that an edit has made of it. Bones stand as they did,
    /// or as `added` says; any others follow their parents.
    pub fn refitted(&self, old: &Skeleton, new: &Skeleton, added: impl IntoIterator<Item = Stance>) -> Self {
        /// What rounding leaves of no turn at all, in radians.
        const STILL: f64 = 1e-9;
        let mut stances: BTreeMap<BoneId, (Rigid, f64)> = self.stances(old).chain(added).collect();
        let mut pose = Self { root: self.root, ..Self::default() };
        if new.joints()[0].position != old.joints()[0].position {
            // The first bone's transform holds its stretch already.
            if let Some((transform, stretch)) = stances.get_mut(&new.bones()[0].id) {
                (pose.root, *stretch) = (*transform, 1.0);
            } else if let Some(nearest) = old.nearest_bone(new.joints()[0].position) {
                pose.root = stances[&old.bones()[nearest].id].0;
            }
        }
        let has_shifts = !self.bones.values().all(|bone| is_zero(&bone.shift));
        let mut transforms: Vec<Rigid> = Vec::new();
        for (index, bone) in new.bones().iter().enumerate() {
            let carrier = new.parent(index).map_or(pose.root, |parent| transforms[parent]);
            let (transform, stretch) = stances.get(&bone.id).copied().unwrap_or((carrier, 1.0));
            let (local, [head, tail]) = (carrier.inv_mul(&transform), new.segment(index));
            let slack = moved(&local, head) - head - local.rotation * (tail - head) * (stretch - 1.0);
            let shift = if has_shifts && slack.norm() > STILL * (tail - head).norm() { slack } else { Vec3::zeros() };
            let own = BonePose { turn: local.rotation, stretch, shift, scale: self.bone(bone.id).scale };
            if own.turn.imag().norm() > STILL || own != (BonePose { turn: own.turn, ..BonePose::default() }) {
                pose.bones.insert(bone.id, own);
            }
            transforms.push(transform);
        }
        let pinned = self.pins.iter().filter_map(|&pin| old.joint_index(pin)).map(|joint| old.joints()[joint].position);
        pose.pins = pinned
            .filter_map(|place| new.joints().iter().position(|joint| joint.position == place))
            .map(|joint| new.joint_id(joint))
            .collect();
        pose
    }

    pub fn check(&self, skeleton: &Skeleton) -> Result<(), Flaw> {
        let is_unit = |turn: &Rotation| (turn.coords.norm() - 1.0).abs() < 1e-6;
        let is_sound = |bone: &BonePose| {
            is_unit(&bone.turn)
                && bone.stretch > 0.0
                && (bone.stretch + bone.shift.norm() + bone.scale.norm()).is_finite()
        };
        let index_of = skeleton.bone_lookup();
        if self.bones.keys().any(|&id| index_of(id).is_none())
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
