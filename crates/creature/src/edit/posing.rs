//! Edits of a part's pose. None of them touches its surface, skeleton or weights.

use std::sync::Arc;

use doodlebone_geometry::Vec3;
use doodlebone_rig::{BoneId, Grab, JointId, Pose};
use serde::{Deserialize, Deserializer, Serialize};

use super::{on_stage, rotation};
use crate::{Document, EditError, Part, PartRef, Pick};

pub(super) fn with_pose(document: &Document, part: &Part, pose: Pose) -> Result<Document, EditError> {
    document.clone().with(Part { pose: Arc::new(pose), ..part.clone() })
}

/// What a [`Drag`] holds.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum Handle {
    Joint(Pick<JointId>),
    /// A point of the rest pose that rides on a bone.
    Point(BoneId, Vec3),
}

impl<'de> Deserialize<'de> for Handle {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(remote = "Handle")]
        enum Sent {
            Joint(Pick<JointId>),
            Point(BoneId, Vec3),
        }
        let is_recipe = deserializer.is_human_readable();
        if is_recipe { Pick::deserialize(deserializer).map(Self::Joint) } else { Sent::deserialize(deserializer) }
    }
}

impl Handle {
    pub(super) fn grab_on(&self, part: &Part) -> Result<Grab, EditError> {
        Ok(match self {
            Self::Joint(joint) => Grab::joint(&part.skeleton, joint.joint_in(part)?),
            &Self::Point(bone, point) => Grab { bone: Pick::Id(bone).bone_in(part)?, point },
        })
    }
}

impl From<Pick<JointId>> for Handle {
    fn from(joint: Pick<JointId>) -> Self {
        Self::Joint(joint)
    }
}

/// Drags a point of a part to a new place, by inverse kinematics.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Drag {
    pub part: PartRef,
    #[serde(rename = "joint")]
    pub handle: Handle,
    pub to: Vec3,
}

impl Drag {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let grab = self.handle.grab_on(part)?;
        with_pose(document, part, doodlebone_rig::drag(&part.skeleton, &part.pose, grab, on_stage("to", self.to)?))
    }
}

/// Turns one bone about its head, around an axis of the world.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TurnBone {
    pub part: PartRef,
    pub bone: Pick<BoneId>,
    pub degrees: f64,
    #[serde(default = "Vec3::z")]
    pub axis: Vec3,
}

impl TurnBone {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let pose = doodlebone_rig::turn(
            &part.skeleton,
            &part.pose,
            self.bone.bone_in(part)?,
            rotation(self.axis, self.degrees)?,
        );
        with_pose(document, part, pose)
    }
}

/// Pins a joint in place, or frees it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    pub part: PartRef,
    pub joint: Pick<JointId>,
    #[serde(default = "super::yes")]
    pub pinned: bool,
}

impl Pin {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let joint = part.skeleton.joint_id(self.joint.joint_in(part)?);
        let mut pose = Pose::clone(&part.pose);
        if self.pinned {
            pose.pins.insert(joint);
        } else {
            pose.pins.remove(&joint);
        }
        with_pose(document, part, pose)
    }
}

/// Returns a part, or every part, to rest, and takes out the pins.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ResetPose {
    pub part: Option<PartRef>,
}

impl ResetPose {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let parts = document.part_or_all(self.part.as_ref())?;
        parts.iter().try_fold(document.clone(), |document, part| with_pose(&document, part, Pose::default()))
    }
}
