//! A bone's own settings: its name, its up-vector, and how it holds the skin (Interactive Rigging,
//! section 4.3).

use std::sync::Arc;

use doodlebone_geometry::Vec3;
use doodlebone_rig::{BoneId, BoneKind, JointId, Skeleton, Traits};
use serde::{Deserialize, Serialize};

use super::bones::free_name;
use super::joints::at_rest;
use super::skin::{ids, reskinned};
use super::{direction, on_stage, within};
use crate::{Document, EditError, Part, PartRef, Pick};

/// The name with its left and right swapped, if it has either.
fn mirrored_name(name: &str) -> Option<String> {
    let pairs = [("Left", "Right"), ("left", "right"), ("LEFT", "RIGHT")];
    let word = pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|pair| name.contains(pair.0));
    let letter = || {
        let swap = |(one, other): (char, char)| {
            let stem = name
                .strip_suffix(one)
                .filter(|stem| stem.ends_with(['.', '_', ' ']))
                .map(|stem| format!("{stem}{other}"));
            stem.or_else(|| {
                name.strip_prefix(one)
                    .filter(|rest| rest.starts_with(['.', '_', ' ']))
                    .map(|rest| format!("{other}{rest}"))
            })
        };
        [('L', 'R'), ('R', 'L'), ('l', 'r'), ('r', 'l')].into_iter().find_map(swap)
    };
    word.map(|(from, to)| name.replacen(from, to, 1)).or_else(letter)
}

/// Changes what is given, and leaves the rest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetBone {
    pub part: PartRef,
    pub bone: Pick<BoneId>,
    pub name: Option<String>,
    /// As the part is posed.
    pub up: Option<Vec3>,
    pub magnitude: Option<f64>,
    pub smoothness: Option<f64>,
    /// Whether it moves skin. If not, it is only a handle for other bones or for an engine.
    pub deforms: Option<bool>,
    /// Whether its weights are kept from every edit.
    pub frozen: Option<bool>,
    /// Also changes its twin, whose name gets left for right.
    #[serde(default)]
    pub mirror: bool,
}

impl SetBone {
    /// Changes nothing, until its fields are set.
    pub fn new(part: impl Into<PartRef>, bone: Pick<BoneId>) -> Self {
        Self {
            part: part.into(),
            bone,
            name: None,
            up: None,
            magnitude: None,
            smoothness: None,
            deforms: None,
            frozen: None,
            mirror: false,
        }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (bone, mut skeleton) = (self.bone.bone_in(part)?, Skeleton::clone(&part.skeleton));
        let twin = self.mirror.then(|| part.opposite_bone(bone)).flatten();
        if let Some(name) = &self.name {
            skeleton.rename(bone, free_name(part, name, Some(bone))?);
            if let Some((twin, name)) = twin.zip(mirrored_name(name)) {
                free_name(part, &name, Some(twin)).into_iter().for_each(|name| skeleton.rename(twin, name));
            }
        }
        if let Some(up) = self.up {
            let up = part.pose.transforms(&skeleton)[bone].rotation.inverse() * direction("up", up)?;
            if up.cross(&skeleton.span(bone).normalize()).norm() < 1e-3 {
                return Err(EditError::UpAlongBone);
            }
            skeleton.traits_mut(bone).up = Some(up);
            twin.into_iter().for_each(|twin| skeleton.traits_mut(twin).up = Some(part.mirror_plane().flip(up)));
        }
        let magnitude = self.magnitude.map(|value| within("magnitude", value, Traits::MAGNITUDE)).transpose()?;
        let smoothness = self.smoothness.map(|value| within("smoothness", value, Traits::SMOOTHNESS)).transpose()?;
        let mut changed = Vec::new();
        for bone in twin.into_iter().chain([bone]) {
            let traits = skeleton.traits_mut(bone);
            let before = *traits;
            (traits.magnitude, traits.smoothness) =
                (magnitude.unwrap_or(before.magnitude), smoothness.unwrap_or(before.smoothness));
            traits.kind =
                self.deforms.map_or(before.kind, |deforms| if deforms { BoneKind::Deform } else { BoneKind::Control });
            changed.extend((*traits != before).then_some(bone));
            traits.is_frozen = self.frozen.unwrap_or(before.is_frozen);
            if traits.is_frozen && changed.contains(&bone) {
                return Err(EditError::Frozen);
            }
        }
        if skeleton.deforming_bones().next().is_none() {
            return Err(EditError::LastBone);
        }
        let edited = Part { skeleton: Arc::new(skeleton), ..part.clone() }.with_rolled_joints(&part.skeleton);
        if changed.is_empty() {
            document.clone().with(edited)
        } else {
            reskinned(document, &part.weights, &ids(&part.skeleton, changed), edited)
        }
    }
}

/// Moves a joint's range handle. The bones at the joint hold the skin as if they met there, but
/// still turn about the joint.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetRange {
    pub part: PartRef,
    pub joint: Pick<JointId>,
    /// As the part is posed. Without it, the handle goes back to its joint.
    pub to: Option<Vec3>,
    #[serde(default)]
    pub mirror: bool,
}

impl SetRange {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (joint, mut skeleton) = (self.joint.joint_in(part)?, Skeleton::clone(&part.skeleton));
        let to = self.to.map(|to| on_stage("to", to)).transpose()?;
        let handle = to.map_or(Vec3::zeros(), |to| at_rest(part, joint, to) - skeleton.joints()[joint].position);
        let twin = self.mirror.then(|| part.twin_joint(joint)).flatten().filter(|&twin| twin != joint);
        skeleton.joint_mut(joint).handle = handle;
        twin.into_iter().for_each(|twin| skeleton.joint_mut(twin).handle = part.mirror_plane().flip(handle));
        let changed = ids(&skeleton, twin.into_iter().chain([joint]).flat_map(|joint| skeleton.bones_at(joint)));
        reskinned(document, &part.weights, &changed, Part { skeleton: Arc::new(skeleton), ..part.clone() })
    }
}
