//! A clip as the whole stage plays it, and editing while it plays.

use std::sync::Arc;

use doodlebone_geometry::{Bounds, Progress, Vec3};
use doodlebone_motion::{Clip, Performance};
use doodlebone_rig::Pose;

use crate::{Document, Edit, EditError, Edited, MakeKeys, Part, SetKey};

/// A part with less than this share of the largest part's volume, and right beside it, is worn by
/// it: a hat, or a doodle's loose whisker.
const WORN: f64 = 0.12;

/// A place in a clip.
#[derive(Debug, Clone, PartialEq)]
pub struct Moment {
    pub clip: String,
    pub seconds: f64,
}

/// Every part of a document in one clip.
pub struct Show(Vec<Actor>);

enum Actor {
    Own(Box<Performance>),
    /// Rides on a bone of another part, by their indices.
    Worn {
        part: usize,
        bone: usize,
        wearer: Arc<doodlebone_rig::Skeleton>,
    },
}

impl Show {
    pub fn new(document: &Document, clip: &Clip) -> Self {
        let measures: Vec<(f64, Bounds)> =
            document.parts.iter().map(|part| (part.surface.volume(), part.surface.bounds())).collect();
        let largest = (0..measures.len()).max_by(|&a, &b| measures[a].0.total_cmp(&measures[b].0)).unwrap_or(0);
        let actor = |(part, (volume, bounds)): (&Part, &(f64, Bounds))| {
            let (track, wearer, (most, around)) =
                (part.acting.tracks.get(&clip.name), &document.parts[largest].skeleton, measures[largest]);
            let margin = 0.1 * around.size();
            let is_worn = track.is_none()
                && clip.motion.is_some()
                && *volume < WORN * most
                && bounds.min <= around.max.add_scalar(margin)
                && around.min.add_scalar(-margin) <= bounds.max;
            match wearer.nearest_bone(bounds.centre()).filter(|_| is_worn && *volume < most) {
                Some(bone) => Actor::Worn { part: largest, bone, wearer: wearer.clone() },
                None => Actor::Own(Box::new(Performance::new(part.body(), clip, track.cloned().unwrap_or_default()))),
            }
        };
        Self(document.parts.iter().zip(&measures).map(actor).collect())
    }

    /// Each part's pose, at a phase from 0 to 1.
    pub fn poses_at(&self, phase: f64) -> Vec<Pose> {
        let own = |actor: &Actor| {
            if let Actor::Own(performance) = actor { performance.pose_at(phase) } else { Pose::default() }
        };
        let mut poses: Vec<Pose> = self.0.iter().map(own).collect();
        for (index, actor) in self.0.iter().enumerate() {
            if let Actor::Worn { part, bone, wearer } = actor {
                poses[index].root = poses[*part].transforms(wearer)[*bone];
            }
        }
        poses
    }

    /// How far a one-click motion would carry the creature in one loop.
    pub fn travel(&self) -> Vec3 {
        let travels =
            self.0.iter().filter_map(|actor| if let Actor::Own(own) = actor { Some(own.travel()) } else { None });
        travels.max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default()
    }

    /// About how much room the clip takes. `document` is the one that the show was made from.
    pub fn reach(&self, document: &Document) -> Option<Bounds> {
        const MOMENTS: u32 = 12;
        let posed = (0..MOMENTS)
            .flat_map(|moment| document.parts.iter().zip(self.poses_at(f64::from(moment) / f64::from(MOMENTS))));
        posed.filter_map(|(part, pose)| pose.reach(&part.skeleton, 1.2)).reduce(Bounds::union)
    }
}

impl Document {
    /// With each part in its pose from [`Show::poses_at`]. Pins stay as they are.
    pub fn posed(&self, poses: Vec<Pose>) -> Self {
        let posed = |(part, pose): (&Part, Pose)| Part {
            pose: Arc::new(Pose { pins: part.pose.pins.clone(), ..pose }),
            ..part.clone()
        };
        Self { parts: self.parts.iter().zip(poses).map(posed).collect(), ..self.clone() }
    }
}

impl Edit {
    /// Applies an edit to the stage as it is seen at a moment of a clip. An edit that poses sets a
    /// key there; any other leaves the parts' own poses as they were.
    pub fn apply_during(&self, document: &Document, moment: &Moment, progress: &Progress) -> Result<Edited, EditError> {
        let Ok(clip) = document.clip(&moment.clip) else { return self.apply_watched(document, progress) };
        let poses = matches!(
            self,
            Self::Drag(_) | Self::TurnBone(_) | Self::ResetPose(_) | Self::MirrorPose(_) | Self::SetKey(_)
        );
        let keyed = if poses && clip.motion.is_some() {
            Some(MakeKeys { clip: clip.name.clone() }.apply(document)?)
        } else {
            None
        };
        let document = keyed.as_ref().unwrap_or(document);
        // A key holds the pose before the springs act on it.
        let clip = Clip { springy: clip.springy && !poses, ..document.clip(&moment.clip)?.clone() };
        let seen = document.posed(Show::new(document, &clip).poses_at((moment.seconds / clip.seconds).clamp(0.0, 1.0)));
        let mut edited = self.apply_watched(&seen, progress)?;
        if poses && !matches!(self, Self::SetKey(_)) {
            edited.document = SetKey { clip: clip.name, time: moment.seconds.clamp(0.0, clip.seconds), easing: None }
                .apply(&edited.document)?;
        }
        for part in &mut edited.document.parts {
            let before = document.part(&part.id.into()).ok().filter(|before| {
                let ends =
                    |part: &Part| part.skeleton.bones().iter().map(|bone| (bone.id, bone.head)).collect::<Vec<_>>();
                Arc::ptr_eq(&before.skeleton, &part.skeleton)
                    || Arc::ptr_eq(&before.surface, &part.surface) && ends(before) == ends(part)
            });
            part.pose = Arc::new(Pose {
                pins: part.pose.pins.clone(),
                ..before.map(|before| Pose::clone(&before.pose)).unwrap_or_default()
            });
        }
        Ok(edited)
    }
}
