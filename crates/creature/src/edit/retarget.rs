//! Bringing in the clips of another skeleton.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use doodlebone_geometry::Progress;
use doodlebone_motion::{Corrections, Key, Matching, Mismatch, Retargeter, SourceRig, Track};
use serde::{Deserialize, Serialize};

use super::Edited;
use super::clips::{with_clip, with_tracks};
use crate::cast::Creature;
use crate::{Document, EditError, PartRef};

/// Moves all the clips of a file onto every creature on the stage, as keys.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AddClips {
    /// Whoever reads the recipe reads this into `source`.
    pub file: PathBuf,
    #[serde(skip)]
    pub source: Option<Arc<SourceRig>>,
    /// What the reader had to say.
    #[serde(skip)]
    pub warnings: Vec<String>,
    /// Only the creature that has this part.
    pub part: Option<PartRef>,
    /// For that creature, or the largest.
    #[serde(default, rename = "match")]
    pub corrections: Corrections,
    /// Whether a clip takes the place of one that has its name. Otherwise it gets a number.
    #[serde(default)]
    pub replace: bool,
}

impl AddClips {
    pub fn new(file: PathBuf) -> Self {
        Self { file, ..Self::default() }
    }

    fn file_name(&self) -> String {
        self.file.file_name().unwrap_or_default().display().to_string()
    }

    fn creatures(&self, document: &Document) -> Result<Vec<Creature>, EditError> {
        let id = self.part.as_ref().map(|part| document.part(part)).transpose()?.map(|part| part.id);
        let part = document.parts.iter().position(|part| Some(part.id) == id);
        let creatures: Vec<Creature> =
            Creature::all(document).into_iter().filter(|own| part.is_none_or(|part| own.has(part))).collect();
        if creatures.is_empty() { Err(EditError::NothingDrawn) } else { Ok(creatures) }
    }

    fn retargeter(&self, creature: &Creature, corrections: &Corrections) -> Result<Retargeter<'_>, EditError> {
        let nothing = |why: &'static str| EditError::NothingToMatch { file: self.file_name(), why };
        let source = self.source.as_deref().ok_or_else(|| nothing("it has not been read"))?;
        Retargeter::new(source, creature.body(), &creature.bone_names(), corrections).map_err(|mismatch| match mismatch
        {
            Mismatch::Unknown(name, known) => EditError::Unknown { kind: "limb", name, known },
            Mismatch::Nothing(why) => nothing(why),
            _ => nothing("it cannot be used"),
        })
    }

    /// What it would match, for the creature that the corrections are for.
    pub fn matching(&self, document: &Document) -> Result<Matching, EditError> {
        Ok(self.retargeter(&self.creatures(document)?[0], &self.corrections)?.matching().clone())
    }

    pub(super) fn apply(&self, document: &Document, progress: &Progress) -> Result<Edited, EditError> {
        let (creatures, mut result, mut notes) = (self.creatures(document)?, document.clone(), Vec::new());
        notes.extend(self.warnings.iter().map(|warning| format!("{}: {warning}", self.file_name())));
        let mut names: Vec<String> = Vec::new();
        let mut tracks = vec![BTreeMap::<String, Track>::new(); document.parts.len()];
        for (done, creature) in creatures.iter().enumerate() {
            let none = Corrections::new();
            let retargeter = self.retargeter(creature, if done == 0 { &self.corrections } else { &none })?;
            notes.extend(unmoved(creature, retargeter.matching(), &self.corrections));
            for (index, (mut clip, track)) in retargeter.clips().enumerate() {
                if done == 0 {
                    let is_free = |name: &str| {
                        !names.iter().any(|own| own == name)
                            && (self.replace || result.clips.iter().all(|own| own.name != name))
                    };
                    let name = super::clips::first_free(&clip.name, is_free);
                    notes.extend(
                        (name != clip.name).then(|| {
                            format!("there is a clip named {:?} already, so the new one is {name:?}", clip.name)
                        }),
                    );
                    clip.name.clone_from(&name);
                    result = with_clip(&result, &name, clip);
                    names.push(name);
                }
                for Key { phase, easing, pose } in track.keys {
                    for (part, pose) in creature.poses(pose) {
                        tracks[part].entry(names[index].clone()).or_default().keys.push(Key { phase, easing, pose });
                    }
                }
                progress.reach((done as f64 + index as f64 / (index + 1) as f64) / creatures.len() as f64)?;
            }
        }
        let mut tracks = tracks.into_iter();
        Ok(Edited { notes, ..with_tracks(result, |_, own| own.extend(tracks.next().unwrap_or_default()))?.into() })
    }
}

/// Says so if legs or arms are left still, and not by the user's wish.
fn unmoved(creature: &Creature, matching: &Matching, corrections: &Corrections) -> Option<String> {
    let is_still = |(limb, source): &&(String, Option<String>)| {
        source.is_none() && !corrections.contains_key(limb) && ["leg", "arm"].iter().any(|role| limb.contains(role))
    };
    let still: Vec<&str> = matching.pairs.iter().filter(is_still).map(|own| own.0.as_str()).collect();
    (!still.is_empty() && !matching.is_made_for_it)
        .then(|| format!("nothing in the clips moves {}'s {}", creature.name(), still.join(", ")))
}
