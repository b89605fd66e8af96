//! A file's poses and clips, as ours.

use doodlebone_geometry::{Rotation, Vec3};
use doodlebone_motion::{Clip, Easing, Key, Track, plays_once};
use doodlebone_rig::{BonePose, Pose};
use nalgebra::Matrix4;

use super::{FileClip, KeptRig};

/// What a file's single precision leaves of no turn, no scaling, and no shift as a share of the body's size.
const STILL: f64 = 1e-6;
const UNSCALED: f64 = 1e-4;
/// A stored pose that is nearer than this to the bind pose is the bind pose.
const AS_BOUND: f64 = 2e-4;

impl KeptRig<'_> {
    /// The pose that the file was saved in.
    pub fn stored_pose(&self) -> Pose {
        let pose = self.pose(&self.file.pose);
        let is_bound = |bone: &BonePose| {
            bone.turn.imag().norm().max(bone.shift.norm() / self.size).max(bone.scale.add_scalar(-1.0).amax())
                < AS_BOUND
        };
        if pose.bones.values().all(is_bound) { Pose::default() } else { pose }
    }

    pub fn clips(&self) -> impl Iterator<Item = (Clip, Track)> {
        self.file.clips.iter().map(|FileClip { name, frames, morphs }| {
            let seconds = frames.last().map_or(0.0, |last| last.0).clamp(*Clip::SECONDS.start(), *Clip::SECONDS.end());
            let mut keys: Vec<Key> = Vec::new();
            let mut track = Track::default();
            for (frame, (time, matrices)) in frames.iter().enumerate() {
                let phase = (time / seconds).min(1.0);
                if keys.last().is_none_or(|last| last.phase < phase) {
                    keys.push(Key { phase, easing: Easing::Linear, pose: self.pose(matrices) });
                    track.morphs.extend(morphs.get(frame).map(|weights| (phase, weights.clone())));
                }
            }
            (
                Clip { name: name.clone(), seconds, loops: !plays_once(name), springy: false, motion: None },
                Track { keys, ..track },
            )
        })
    }

    fn pose(&self, matrices: &[Matrix4<f64>]) -> Pose {
        let own = |(matrix, &(bone, parent)): (&Matrix4<f64>, &(usize, Option<usize>))| {
            let local = parent.map_or(Some(*matrix), |parent| Some(matrices[parent].try_inverse()? * matrix))?;
            let (head, frame) = (self.skeleton.segment(bone)[0], self.skeleton.frame(bone));
            let [x, y, z] = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| (local * (frame * axis).push(0.0)).xyz());
            let along = y.try_normalize(0.0)?;
            let turn =
                Rotation::face_towards(&(z - along * along.dot(&z)).try_normalize(0.0)?, &along) * frame.inverse();
            let (shift, scale) = (
                (local * head.push(1.0)).xyz() - head,
                Vec3::new(x.norm().copysign(y.cross(&z).dot(&x)), y.norm(), z.norm()),
            );
            let pose = BonePose {
                turn: if turn.imag().norm() < STILL { Rotation::identity() } else { turn },
                shift: if shift.norm() < STILL * self.size { Vec3::zeros() } else { shift },
                scale: if scale.add_scalar(-1.0).amax() < UNSCALED { Vec3::repeat(1.0) } else { scale },
                stretch: 1.0,
            };
            let is_sound = (turn.coords.norm() + shift.norm() + scale.norm()).is_finite();
            (is_sound && pose != BonePose::default()).then_some((self.skeleton.bones()[bone].id, pose))
        };
        Pose { bones: matrices.iter().zip(&self.bones).filter_map(own).collect(), ..Pose::default() }
    }
}
