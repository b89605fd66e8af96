//! Pose keys. A key is set on every part at once.

use doodlebone_motion::{Easing, Key};
use doodlebone_rig::Pose;
use serde::{Deserialize, Serialize};

use super::clips::{SetClip, with_tracks};
use super::within;
use crate::{Document, EditError};

/// Keys the present pose. Makes the clip if there is none of that name.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetKey {
    pub clip: String,
    /// In seconds.
    pub time: f64,
    /// Without it, that of the key that is replaced, or else smooth.
    pub easing: Option<Easing>,
}

impl SetKey {
    pub(crate) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let document = SetClip { name: self.clip.clone(), ..SetClip::default() }.apply(document)?;
        let clip = document.clip(&self.clip)?.clone();
        let phase = within("time", self.time, 0.0..=clip.seconds)? / clip.seconds;
        with_tracks(document, |part, tracks| {
            let track = tracks.entry(clip.name.clone()).or_default();
            let easing =
                self.easing.or_else(|| track.key_at(phase).map(|key| track.keys[key].easing)).unwrap_or_default();
            track.set_key(Key { phase, easing, pose: Pose { pins: Default::default(), ..Pose::clone(&part.pose) } });
        })
    }
}

/// Moves, copies, deletes or re-eases the key at a time.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChangeKey {
    pub clip: String,
    pub time: f64,
    /// Its new time. A key that is already there is replaced.
    pub to: Option<f64>,
    /// With `to`: the key also stays where it is.
    #[serde(default)]
    pub copy: bool,
    #[serde(default)]
    pub delete: bool,
    pub easing: Option<Easing>,
}

impl ChangeKey {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let clip = document.clip(&self.clip)?;
        let to = self.to.map(|to| within("to", to, 0.0..=clip.seconds)).transpose()?;
        let mut was_found = false;
        let changed = with_tracks(document.clone(), |_, tracks| {
            let Some((key, track)) =
                tracks.get_mut(&clip.name).and_then(|track| Some((track.key_at(self.time / clip.seconds)?, track)))
            else {
                return;
            };
            let key = if self.copy { track.keys[key].clone() } else { track.keys.remove(key) };
            if !self.delete {
                track.set_key(Key {
                    phase: to.map_or(key.phase, |to| to / clip.seconds),
                    easing: self.easing.unwrap_or(key.easing),
                    pose: key.pose,
                });
            }
            was_found = true;
        })?;
        was_found.then_some(changed).ok_or(EditError::NoSuchKey(self.time))
    }
}
