//! Editing while a clip is shown.

use std::sync::Arc;

use doodlebone_geometry::Progress;
use doodlebone_motion::Clip;
use doodlebone_rig::Pose;
use serde::{Deserialize, Serialize};

use crate::{Document, Edit, EditError, Edited, MakeKeys, Part, SetKey, Show};

/// A place in a clip.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Moment {
    pub clip: String,
    pub seconds: f64,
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
