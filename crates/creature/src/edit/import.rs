//! Bringing in a mesh, and rigging it (Interactive Rigging, section 3).

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use doodlebone_autorig::{Hints, fit_skeleton};
use doodlebone_geometry::{Progress, Rigid, Vec3, turn_between};
use doodlebone_motion::Kind;
use doodlebone_platform::time::Instant;
use doodlebone_rig::{OldWeights, Skeleton};
use serde::{Deserialize, Serialize};

use super::{Edited, direction, on_stage, one, within};
use crate::model::{KeptRig, Welded};
use crate::recall::recall;
use crate::{Acting, Document, EditError, Model, Part, PartFlaw, PartRef};

/// In metres: from a beetle to the longest dinosaur.
const USUAL_SIZE: std::ops::Range<f64> = 0.01..50.0;

/// What becomes of the rig that a file has. One that has none always gets a new one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rigging {
    /// Its skeleton, weights and clips stay.
    #[default]
    Keep,
    /// Its skeleton and clips stay, and the weights are computed afresh.
    KeepSkeleton,
    New,
}

/// Adds all the meshes of a file, as one part.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Import {
    /// Whoever reads the recipe reads this into `model`.
    pub file: PathBuf,
    #[serde(skip)]
    pub model: Arc<Model>,
    /// Without it, the file's.
    pub name: Option<String>,
    #[serde(default)]
    pub rig: Rigging,
    /// The direction in the file that is to point up.
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
    #[serde(default = "one")]
    pub scale: f64,
    #[serde(default, rename = "move")]
    pub shift: Vec3,
}

impl Import {
    pub fn new(file: PathBuf) -> Self {
        Self {
            file,
            model: Arc::default(),
            name: None,
            rig: Rigging::Keep,
            up: Vec3::y(),
            scale: 1.0,
            shift: Vec3::zeros(),
        }
    }

    /// Whether its format says which way is up.
    fn has_standard_axes(&self) -> bool {
        self.file
            .extension()
            .is_some_and(|own| ["glb", "gltf", "fbx", "vrm", "vox"].iter().any(|known| own.eq_ignore_ascii_case(known)))
    }

    pub(super) fn apply(&self, document: &Document, progress: &Progress) -> Result<Edited, EditError> {
        let upright = turn_between(direction("up", self.up)?, Vec3::y());
        let (placement, scale) = (
            Rigid::from_parts(on_stage("move", self.shift)?.into(), upright),
            within("scale", self.scale, 1e-6..=1e6)?,
        );
        let stem = self.file.file_stem().map_or("Model".into(), |stem| stem.to_string_lossy());
        let name = match &self.name {
            Some(name) => document.new_name(Some(name), "")?,
            None => document.new_name(Some(&stem), "").or_else(|_| document.new_name(None, &stem))?,
        };
        let file_rig = self.model.rig.as_ref().filter(|_| self.rig != Rigging::New);
        if file_rig.is_none() && self.rig == Rigging::KeepSkeleton {
            return Err(EditError::NoSkeleton);
        }

        let keeps_weights = file_rig.is_some() && self.rig == Rigging::Keep;
        let Welded { surface, look, weights } = Welded::new(&self.model, keeps_weights)?;
        let colour = document.next_colour();
        let look = look.with_scenes(|scene| {
            (scene.keeps_joints, scene.colour) = (file_rig.is_some(), keeps_weights.then_some(colour));
            scene.influences *= usize::from(keeps_weights);
        });
        PartFlaw::of_surface(&surface)?;
        progress.reach(0.1)?;
        let (surface, start) = (Arc::new(surface), Instant::now());
        let (mut document, mut acting, mut notes) = (document.clone(), Acting::default(), self.model.warnings.clone());
        let (skeleton, pose) = match file_rig.map(|rig| KeptRig::new(rig, &surface, &weights, !keeps_weights)) {
            Some(kept) => {
                let mut taken: BTreeSet<String> = document.clips.iter().map(|clip| clip.name.clone()).collect();
                for (mut clip, track) in kept.clips() {
                    let said = look.scene().and_then(|scene| scene.loops.iter().find(|own| own.0 == clip.name));
                    clip.loops = said.map_or(clip.loops, |own| own.1);
                    clip.name = super::clips::first_free(&clip.name, |name| !taken.contains(name));
                    taken.insert(clip.name.clone());
                    acting.tracks.insert(clip.name.clone(), track);
                    document.clips.push(clip);
                }
                let pose = kept.stored_pose();
                (kept.skeleton, pose)
            }
            None => {
                let mut hints = Hints::default();
                hints.is_upright = self.up != Vec3::y() || self.has_standard_axes();
                let fitted =
                    fit_skeleton(&surface.mapped(|point| upright * point), &hints, &progress.stage(0.1, 0.55))?;
                notes.extend(fitted.warnings);
                (fitted.skeleton.mapped(|point| upright.inverse() * point, 1.0), Default::default())
            }
        };
        let skeleton_time = start.elapsed();

        let old: Vec<OldWeights> =
            weights.vertices().map(|own| (keeps_weights && !own.is_empty()).then_some(own)).collect();
        let weights = match old.iter().flatten().count() {
            0 => recall(&surface).fabric(&surface).heat_weights(&skeleton, &progress.stage(0.55, 1.0))?,
            weighted if weighted < old.len() => doodlebone_rig::fill_weights(&surface, &skeleton, &old)?,
            _ => weights,
        };
        let part = Part {
            id: document.next_id(),
            name,
            colour,
            paint: None,
            look: Some(Arc::new(look)),
            surface,
            skeleton: Arc::new(skeleton),
            weights: Arc::new(weights),
            pose: Arc::new(pose),
            acting: Arc::new(acting),
            splines: Arc::default(),
            graft: None,
        };
        let mut part =
            if placement == Rigid::identity() && scale == 1.0 { part } else { part.placed(&placement, scale) };
        let start = Instant::now();
        if let Some(anatomy) = part.humanoid_anatomy() {
            part.skeleton = Arc::new(Skeleton::clone(&part.skeleton).with_anatomy(anatomy));
        }
        Arc::make_mut(&mut part.acting).casting.facing = doodlebone_transfer::facing_by_names(&part.telling_skeleton());
        if part.acting.casting.facing.is_some() {
            part.cast_arms();
        }
        let skeleton_time = skeleton_time + start.elapsed();
        notes.extend(doubts(&part));
        if keeps_weights && document.parts.is_empty() {
            // The artist weighted it for this.
            document.skinning = doodlebone_rig::Skinning::Linear;
        }
        Ok(Edited {
            document: document.with(part)?,
            figures: vec![("skeleton_microseconds", skeleton_time.as_micros() as usize)],
            notes,
        })
    }
}

/// What may be wrong with a mesh's axes or its units.
fn doubts(part: &Part) -> impl Iterator<Item = String> {
    let lying = part.standing_turn().map(|turn| {
        let up = turn.inverse() * Vec3::y();
        let axis = format!("{}{}", if up[up.iamax()] < 0.0 { "-" } else { "" }, ["x", "y", "z"][up.iamax()]);
        format!("it seems to be made with {axis} up; the window and --for stand it up, and so does --up {axis}")
    });
    let size = part.surface.bounds().extent().max();
    let absurd = (!USUAL_SIZE.contains(&size)).then(|| {
        let size = if size > 1.0 { format!("{size:.0} m") } else { format!("{:.2} mm", 1e3 * size) };
        format!("it is {size} across, so the file may not be in metres; set its height in Share, or with --height")
    });
    lying.into_iter().chain(absurd)
}

/// Gives a part a new skeleton and new weights, from its shape alone. Its pose and its keys go.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AutoRig {
    /// Without it, every part.
    pub part: Option<PartRef>,
}

impl AutoRig {
    pub(super) fn apply(&self, document: &Document, progress: &Progress) -> Result<Edited, EditError> {
        let parts = document.part_or_all(self.part.as_ref())?;
        let (mut result, mut skeleton_time, mut notes) = (document.clone(), 0, Vec::new());
        for (done, part) in parts.iter().enumerate() {
            let progress = progress.stage(done as f64 / parts.len() as f64, (done + 1) as f64 / parts.len() as f64);
            let edited = refitted(&result, part, part.chosen_kind(), &progress)?;
            skeleton_time += edited.figures[0].1;
            notes.extend(edited.notes);
            result = edited.document;
        }
        Ok(Edited { figures: vec![("skeleton_microseconds", skeleton_time)], notes, document: result })
    }
}

/// Puts a part in the document with the skeleton of a kind, or of the kind that fits best.
pub(super) fn refitted(
    document: &Document,
    part: &Part,
    kind: Option<&Kind>,
    progress: &Progress,
) -> Result<Edited, EditError> {
    if part.skeleton.bones().iter().any(|bone| bone.traits.is_frozen) {
        return Err(EditError::Frozen);
    }
    let (mut hints, start) = (Hints::default(), Instant::now());
    (hints.kind, hints.is_upright, hints.facing) = (kind.cloned(), true, part.acting.casting.facing);
    let fitted = fit_skeleton(&part.surface, &hints, &progress.stage(0.0, 0.5))?;
    let figures = vec![("skeleton_microseconds", start.elapsed().as_micros() as usize)];
    let weights =
        recall(&part.surface).fabric(&part.surface).heat_weights(&fitted.skeleton, &progress.stage(0.5, 1.0))?;
    let result = document.clone().with(part.rigged_afresh(fitted.skeleton, weights))?;
    Ok(Edited { document: result.without_idle_clips(document), figures, notes: fitted.warnings })
}
