//! Making, changing and removing whole clips.

use std::collections::BTreeMap;
use std::sync::Arc;

use doodlebone_motion::{Clip, Easing, Key, Motion, MotionKind, Track};
use serde::{Deserialize, Serialize};

use super::{one, within};
use crate::{Document, EditError, Part, Show};

/// A motion becomes this many keys: enough to keep its character, and few enough to edit.
const KEYS_PER_LOOP: u32 = 16;

/// Lets `change` alter each part's tracks.
pub(super) fn with_tracks(
    mut document: Document,
    mut change: impl FnMut(&Part, &mut BTreeMap<String, Track>),
) -> Result<Document, EditError> {
    for part in document.parts.clone() {
        let mut acting = (*part.acting).clone();
        change(&part, &mut acting.tracks);
        acting.tracks.retain(|_, track| *track != Track::default());
        if acting != *part.acting {
            document = document.with(Part { acting: Arc::new(acting), ..part })?;
        }
    }
    Ok(document)
}

/// A clip's name, with the first number that makes it free.
pub(super) fn first_free(name: &str, is_free: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{name}_{number}"));
    std::iter::once(name.into()).chain(numbered).find(|name| is_free(name)).unwrap_or_default()
}

/// With `clip` in place of the one that was called `name`, or else added.
pub(super) fn with_clip(document: &Document, name: &str, clip: Clip) -> Document {
    let mut document = document.clone();
    match document.clips.iter_mut().find(|own| own.name == name) {
        Some(own) => *own = clip,
        None => document.clips.push(clip),
    }
    document
}

/// Adds a one-click motion, or changes its settings. It takes the place of any keys in its clip.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetMotion {
    pub kind: MotionKind,
    /// Without it, the motion's own name.
    pub clip: Option<String>,
    #[serde(default = "one")]
    pub speed: f64,
    #[serde(default = "one")]
    pub energy: f64,
}

impl SetMotion {
    pub fn new(kind: MotionKind) -> Self {
        Self { kind, clip: None, speed: 1.0, energy: 1.0 }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let name = self.clip.as_deref().unwrap_or(self.kind.name());
        let clip = Clip {
            name: name.into(),
            seconds: self.kind.seconds() / within("speed", self.speed, Motion::SPEED)?,
            loops: self.kind.loops(),
            springy: document.clip(name).ok().is_none_or(|clip| clip.springy || clip.motion.is_none()),
            motion: Some(Motion { kind: self.kind, energy: within("energy", self.energy, Motion::ENERGY)? }),
        };
        with_tracks(with_clip(document, name, clip), |_, tracks| {
            tracks.get_mut(name).into_iter().for_each(|track| track.keys.clear())
        })
    }
}

/// Adds an empty clip, or changes one. What is not given stays as it is.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetClip {
    pub name: String,
    pub seconds: Option<f64>,
    #[serde(rename = "loop")]
    pub loops: Option<bool>,
    pub springy: Option<bool>,
    pub rename: Option<String>,
}

impl SetClip {
    pub(crate) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let fresh = Clip { name: self.name.clone(), seconds: 2.0, loops: true, springy: false, motion: None };
        let old = document.clip(&self.name).unwrap_or(&fresh);
        let name = self.rename.clone().unwrap_or_else(|| old.name.clone());
        if document.clips.iter().any(|other| other.name == name && other.name != old.name) {
            return Err(EditError::ClipNameTaken(name));
        }
        let seconds = within("seconds", self.seconds.unwrap_or(old.seconds), Clip::SECONDS)?;
        let clip = Clip {
            name: name.clone(),
            seconds,
            loops: self.loops.unwrap_or(old.loops),
            springy: self.springy.unwrap_or(old.springy),
            motion: old.motion,
        };
        with_tracks(with_clip(document, &old.name, clip), |_, tracks| {
            let track = tracks.remove(&old.name);
            tracks.extend(track.map(|track| (name.clone(), track)));
        })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeleteClip {
    pub name: String,
}

impl DeleteClip {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (name, mut result) = (&document.clip(&self.name)?.name, document.clone());
        result.clips.retain(|clip| clip.name != *name);
        with_tracks(result, |_, tracks| _ = tracks.remove(name))
    }
}

/// Turns all that a clip does, its motion, recordings and springs, into keys.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MakeKeys {
    pub clip: String,
}

impl MakeKeys {
    pub(crate) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let clip = document.clip(&self.clip)?;
        let show = Show::new(document, clip);
        let phases = (0..KEYS_PER_LOOP + u32::from(!clip.loops)).map(|key| f64::from(key) / f64::from(KEYS_PER_LOOP));
        let frames: Vec<_> = phases.map(|phase| (phase, show.poses_at(phase))).collect();
        let mut parts = 0..;
        with_tracks(
            with_clip(document, &clip.name, Clip { motion: None, springy: false, ..clip.clone() }),
            |_, tracks| {
                let part = parts.next().unwrap_or_default();
                let keys = frames.iter().map(|(phase, poses)| Key {
                    phase: *phase,
                    easing: Easing::Linear,
                    pose: poses[part].clone(),
                });
                let track = tracks.entry(clip.name.clone()).or_default();
                (track.keys, track.layers) = (keys.collect(), Vec::new());
            },
        )
    }
}
