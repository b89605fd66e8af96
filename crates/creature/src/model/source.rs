//! A file's rig, or a saved creature, as a source of clips for other bodies.

use doodlebone_geometry::{Bounds, Rigid, Rotation, Vec3};
use doodlebone_motion::{SourceClip, SourceJoint, SourceRig};
use doodlebone_rig::BoneKind;
use nalgebra::Matrix4;

use super::FileRig;
use super::joints::bone_axis;
use crate::{Document, Show};

/// A file does not say how long a last bone is. It is taken to be this share of the one before.
const LAST_BONE: f64 = 0.6;
/// A creature's clips are sampled this many times a second, and no more often than what follows in all.
const RATE: f64 = 30.0;
const MOST_FRAMES: f64 = 18_000.0;

/// The turn of a matrix, with whatever shift takes `point` where the matrix does.
fn rigid(matrix: &Matrix4<f64>, point: Vec3) -> Rigid {
    let (y, z) = (matrix.column(1).xyz(), matrix.column(2).xyz());
    let across = y.cross(&z).try_normalize(0.0);
    let turn = across.map_or_else(Rotation::identity, |across| Rotation::face_towards(&across.cross(&y), &y));
    Rigid::from_parts(((matrix * point.push(1.0)).xyz() - turn * point).into(), turn)
}

impl FileRig {
    /// `is_y_up` if its format says so.
    pub fn into_source(self, is_y_up: bool) -> SourceRig {
        let heads: Vec<Vec3> = self.joints.iter().map(|joint| joint.bind.column(3).xyz()).collect();
        let size = Bounds::of(heads.iter().copied()).map_or(0.0, |bounds| bounds.size());
        let axis = bone_axis(&self.joints, size);
        let joint = |(own, &head): (&super::FileJoint, &Vec3)| {
            let before = own.parent.map_or(Vec3::zeros(), |parent| head - heads[parent]).cap_magnitude(0.25 * size);
            let way = axis.and_then(|axis| (own.bind * axis.push(0.0)).xyz().try_normalize(0.0));
            let length = Some(before.norm()).filter(|&length| length > 0.0).unwrap_or(0.05 * size);
            SourceJoint::new(
                own.name.clone(),
                own.parent,
                head,
                head + way.map_or(before, |way| way * length) * LAST_BONE,
            )
        };
        let mut source = SourceRig::default();
        (source.joints, source.is_y_up) = (self.joints.iter().zip(&heads).map(joint).collect(), is_y_up);
        for clip in self.clips.into_iter().filter(|clip| !clip.frames.is_empty()) {
            let moves = |matrices: Vec<Matrix4<f64>>| {
                matrices.iter().zip(&heads).map(|(own, &head)| rigid(own, head)).collect()
            };
            source.clips.push(SourceClip::new(
                clip.name,
                clip.frames.into_iter().map(|(time, own)| (time, moves(own))).collect(),
            ));
        }
        source
    }
}

impl Document {
    /// Its largest part's bones, in each of its clips.
    pub fn as_clip_source(&self) -> SourceRig {
        let mut source = SourceRig::default();
        let Some(part) = self.largest(|_| true) else { return source };
        let (skeleton, names) = (&part.skeleton, part.bone_names());
        let bones: Vec<usize> =
            (0..names.len()).filter(|&bone| skeleton.bones()[bone].traits.kind != BoneKind::Link).collect();
        // Joint 0 holds together the bones that start at the root.
        let root = skeleton.joints()[0].position;
        source.joints.push(SourceJoint::new("Root".into(), None, root, root));
        for &bone in &bones {
            let parent = skeleton.ancestors(bone).find_map(|own| bones.binary_search(&own).ok()).map_or(0, |at| at + 1);
            let [head, tail] = skeleton.segment(bone);
            source.joints.push(SourceJoint::new(names[bone].clone(), Some(parent), head, tail));
        }
        let index = self.parts.iter().position(|own| own.id == part.id).unwrap_or(0);
        let rate = RATE.min(MOST_FRAMES / self.clips.iter().map(|clip| clip.seconds).sum::<f64>());
        for clip in &self.clips {
            let (show, steps) = (Show::new(self, clip), (clip.seconds * rate).ceil());
            let frame = |step: u32| {
                let pose = show.poses_at(f64::from(step) / steps).swap_remove(index);
                let transforms = pose.transforms(skeleton);
                (
                    clip.seconds * (f64::from(step) / steps),
                    [pose.root].into_iter().chain(bones.iter().map(|&bone| transforms[bone])).collect(),
                )
            };
            let mut own = SourceClip::new(clip.name.clone(), (0..=steps as u32).map(frame).collect());
            own.loops = Some(clip.loops);
            source.clips.push(own);
        }
        source.is_y_up = true;
        source
    }
}
