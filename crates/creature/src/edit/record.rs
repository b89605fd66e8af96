//! Recording a drag over a playing clip.

use doodlebone_geometry::{Vec3, smoothstep};
use doodlebone_motion::{Clip, Layer, Performance};
use doodlebone_rig::Pose;
use serde::{Deserialize, Serialize};

use super::clips::with_tracks;
use super::{Handle, on_stage, within};
use crate::{Document, EditError, PartRef};

/// At least this share of a loop is given to getting from the recording's end back to its start.
const WAY_BACK: f64 = 0.2;

/// Adds a layer in which one limb follows a path. The other limbs go on as they did.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    pub clip: String,
    pub part: PartRef,
    #[serde(rename = "joint")]
    pub handle: Handle,
    /// Each is a time and a point. Times rise, and may run on past the end of a loop; the last
    /// time round is the one that is kept.
    pub path: Vec<(f64, Vec3)>,
}

impl Record {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (part, clip) = (document.part(&self.part)?, document.clip(&self.clip)?);
        self.path.iter().try_fold(0.0, |earlier, &(time, point)| {
            on_stage("path", point).and_then(|_| within("a time in path", time, earlier..=1e9))
        })?;
        let (Some(&(start, _)), Some(&(end, _))) = (self.path.first(), self.path.last()) else {
            return Err(doodlebone_geometry::Error::EmptyStroke.into());
        };
        let grab = self.handle.grab_on(part)?;
        let chain = grab.chain(&part.skeleton, &Pose::default());
        let mut layer = Layer {
            bones: chain.iter().map(|&bone| part.skeleton.bones()[bone].id).collect(),
            moves_root: chain.is_empty(),
            frames: Vec::new(),
        };
        let under = Performance::new(
            part.body(),
            &Clip { springy: false, ..clip.clone() },
            part.acting.tracks.get(&clip.name).cloned().unwrap_or_default(),
        );

        // Each frame goes on from the one before, as the drag did, so the limb never flips.
        let (start, steps) = (start.max(end - clip.seconds), Layer::phases(clip).len() as f64);
        let mut solved: Vec<Pose> = Vec::new();
        let count = ((end - start) / clip.seconds * steps).ceil().max(1.0);
        for time in (0..=count as u32).map(|step| start + (end - start) * f64::from(step) / count) {
            let mut pose = Pose { pins: Default::default(), ..under.pose_at(clip.phase(time)) };
            pose.bones.extend(
                solved.last().into_iter().flat_map(|last| layer.bones.iter().map(|&bone| (bone, last.bone(bone)))),
            );
            pose = doodlebone_rig::drag(&part.skeleton, &pose, grab, self.point_at(time));
            pose.bones.retain(|bone, _| layer.bones.contains(bone));
            solved.push(pose);
        }
        let pose_at = |time: f64| {
            let place = if end > start { ((time - start) / (end - start)).clamp(0.0, 1.0) * count } else { 0.0 };
            let before = (place as usize).min(solved.len() - 2);
            solved[before].blended(&solved[before + 1], place - before as f64)
        };
        let frame = |phase: f64| {
            if !clip.loops {
                return pose_at(phase * clip.seconds);
            }
            let since_end = (phase - end / clip.seconds).rem_euclid(1.0);
            let way_back = (1.0 - (end - start) / clip.seconds).max(WAY_BACK);
            pose_at(end).blended(&pose_at(end - (1.0 - since_end) * clip.seconds), smoothstep(0.0, way_back, since_end))
        };
        layer.frames = Layer::phases(clip).map(frame).collect();
        with_tracks(document.clone(), |own, tracks| {
            if own.id == part.id {
                tracks.entry(clip.name.clone()).or_default().add_layer(layer.clone());
            }
        })
    }

    fn point_at(&self, time: f64) -> Vec3 {
        let next = self.path.partition_point(|sample| sample.0 <= time);
        let ((from_time, from), (to_time, to)) =
            (self.path[next.saturating_sub(1)], self.path[next.min(self.path.len() - 1)]);
        if to_time > from_time { from.lerp(&to, (time - from_time) / (to_time - from_time)) } else { from }
    }
}
