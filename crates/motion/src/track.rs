//! What the user has animated by hand. Times are phases, from 0 to 1, so a clip can change its length.

use std::collections::BTreeSet;

use doodlebone_geometry::smoothstep;
use doodlebone_rig::{BoneId, Flaw, Pose, Skeleton};
use serde::{Deserialize, Serialize};

use crate::Clip;

/// How a key leads into the next one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Easing {
    /// Starts and ends slowly.
    #[default]
    Smooth,
    Linear,
    /// Starts slowly and arrives fast.
    In,
    /// Starts fast and arrives slowly.
    Out,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Key {
    pub phase: f64,
    pub easing: Easing,
    pub pose: Pose,
}

/// A recording of some bones, which takes the place of whatever else moves them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Layer {
    pub bones: BTreeSet<BoneId>,
    pub moves_root: bool,
    /// Evenly spaced from the clip's start to its end, both included.
    pub frames: Vec<Pose>,
}

/// One part's share of one clip.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Track {
    /// In order of their phases.
    pub keys: Vec<Key>,
    pub layers: Vec<Layer>,
    /// Phases, each with the weights of an imported mesh's morph targets. They are only exported.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub morphs: Vec<(f64, Vec<f32>)>,
}

impl Layer {
    /// The phases of the frames of a layer for this clip.
    pub fn phases(clip: &Clip) -> impl ExactSizeIterator<Item = f64> + use<> {
        const FRAMES_PER_SECOND: f64 = 30.0;
        let steps = ((clip.seconds * FRAMES_PER_SECOND) as usize).clamp(24, 600);
        (0..steps + 1).map(move |step| step as f64 / steps as f64)
    }

    fn lay_over(&self, pose: &mut Pose, phase: f64) {
        let place = phase * (self.frames.len() - 1) as f64;
        let before = (place as usize).min(self.frames.len() - 2);
        let own = self.frames[before].blended(&self.frames[before + 1], place - before as f64);
        pose.bones.extend(self.bones.iter().map(|&bone| (bone, own.bone(bone))));
        if self.moves_root {
            pose.root = own.root;
        }
    }
}

impl Track {
    /// Keys that are nearer than this are the same key.
    const SAME_PHASE: f64 = 1e-3;

    pub fn key_at(&self, phase: f64) -> Option<usize> {
        self.keys.iter().position(|key| (key.phase - phase).abs() < Self::SAME_PHASE)
    }

    /// Adds a key, in place of any at its phase.
    pub fn set_key(&mut self, key: Key) {
        self.keys.retain(|other| (other.phase - key.phase).abs() >= Self::SAME_PHASE);
        self.keys.insert(self.keys.partition_point(|other| other.phase < key.phase), key);
    }

    /// Adds a layer, which takes its bones from the others.
    pub fn add_layer(&mut self, layer: Layer) {
        for other in &mut self.layers {
            other.bones.retain(|bone| !layer.bones.contains(bone));
            other.moves_root &= !layer.moves_root;
        }
        self.layers.push(layer);
        self.layers.retain(|layer| layer.moves_root || !layer.bones.is_empty());
    }

    /// The keyed pose, or `None` if there are no keys.
    pub fn keyed(&self, phase: f64, loops: bool) -> Option<Pose> {
        let (first, last) = (self.keys.first()?, self.keys.last()?);
        let next = self.keys.partition_point(|key| key.phase <= phase);
        let (from, to) = match (next.checked_sub(1).map(|before| &self.keys[before]), self.keys.get(next)) {
            (Some(from), Some(to)) => (from, to),
            _ if loops => (last, first),
            (from, to) => return Some(from.or(to)?.pose.clone()),
        };
        let share = (phase - from.phase).rem_euclid(1.0)
            / if to.phase > from.phase {
                to.phase - from.phase
            } else {
                (1.0 + to.phase - from.phase).max(Self::SAME_PHASE)
            };
        let share = share.min(1.0);
        let eased = match from.easing {
            Easing::Smooth => smoothstep(0.0, 1.0, share),
            Easing::Linear => share,
            Easing::In => share * share,
            Easing::Out => share * (2.0 - share),
        };
        Some(from.pose.blended(&to.pose, eased))
    }

    pub fn lay_over(&self, pose: &mut Pose, phase: f64) {
        self.layers.iter().for_each(|layer| layer.lay_over(pose, phase));
    }

    /// With every pose changed as the part's own pose is by some edit, which has left `skeleton`.
    pub fn mapped(&self, skeleton: &Skeleton, map: impl Fn(&Pose) -> Pose) -> Self {
        let layer = |layer: &Layer| Layer {
            bones: layer.bones.iter().copied().filter(|&bone| skeleton.bone_index(bone).is_some()).collect(),
            moves_root: layer.moves_root,
            frames: layer.frames.iter().map(&map).collect(),
        };
        Self {
            keys: self.keys.iter().map(|key| Key { pose: map(&key.pose), ..*key }).collect(),
            layers: self.layers.iter().map(layer).collect(),
            morphs: self.morphs.clone(),
        }
    }

    pub fn check(&self, skeleton: &Skeleton) -> Result<(), Flaw> {
        let keys_fit = self.keys.is_sorted_by(|a, b| a.phase < b.phase)
            && self.keys.iter().all(|key| (0.0..=1.0).contains(&key.phase))
            && self.morphs.is_sorted_by(|a, b| 0.0 <= a.0 && a.0 < b.0);
        if !keys_fit || self.layers.iter().any(|layer| layer.frames.len() < 2) {
            return Err(Flaw::BadPose);
        }
        if self.layers.iter().flat_map(|layer| &layer.bones).any(|&bone| skeleton.bone_index(bone).is_none()) {
            return Err(Flaw::UnknownBone);
        }
        self.keys
            .iter()
            .map(|key| &key.pose)
            .chain(self.layers.iter().flat_map(|layer| &layer.frames))
            .try_for_each(|pose| pose.check(skeleton))
    }
}
