//! How an edit says which part, joint or bone it means.

use doodlebone_geometry::{Vec3, polyline};
use doodlebone_rig::{BoneId, JointId};
use serde::{Deserialize, Deserializer, Serialize};

use crate::{EditError, Part, PartId};

/// Recipes name parts; the window knows their ids.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum PartRef {
    Name(String),
    Id(PartId),
}

impl<'de> Deserialize<'de> for PartRef {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(remote = "PartRef")]
        enum Sent {
            Name(String),
            Id(PartId),
        }
        let is_recipe = deserializer.is_human_readable();
        if is_recipe { String::deserialize(deserializer).map(Self::Name) } else { Sent::deserialize(deserializer) }
    }
}

impl From<String> for PartRef {
    fn from(name: String) -> Self {
        Self::Name(name)
    }
}

impl From<&str> for PartRef {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<PartId> for PartRef {
    fn from(id: PartId) -> Self {
        Self::Id(id)
    }
}

/// A bone or a joint of a part.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum Pick<Id> {
    /// A joint goes by the name of a bone that starts at it, as in an exported file. The far end
    /// of `Tail3` is `Tail3_tip`.
    Name(String),
    /// The nearest to a point, in the present pose.
    Near(Vec3),
    Id(Id),
}

impl<'de, Id: Deserialize<'de>> Deserialize<'de> for Pick<Id> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a name or a point [x, y, z]")]
        enum Written {
            Name(String),
            Near(Vec3),
        }
        #[derive(Deserialize)]
        #[serde(remote = "Pick")]
        enum Sent<Id> {
            Name(String),
            Near(Vec3),
            Id(Id),
        }
        if !deserializer.is_human_readable() {
            return Sent::deserialize(deserializer);
        }
        Ok(match Written::deserialize(deserializer)? {
            Written::Name(name) => Self::Name(name),
            Written::Near(point) => Self::Near(point),
        })
    }
}

fn bone_named(part: &Part, name: &str) -> Option<usize> {
    let numbered = || part.skeleton.bones().iter().position(|bone| bone.name == name);
    part.bone_names().iter().position(|own| own == name).or_else(numbered)
}

fn least(count: usize, cost: impl Fn(usize) -> f64) -> usize {
    (0..count).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
}

impl Pick<BoneId> {
    /// The bone's index.
    pub(crate) fn bone_in(&self, part: &Part) -> Result<usize, EditError> {
        match self {
            Self::Name(name) => bone_named(part, name).ok_or_else(|| EditError::NoSuchBone(name.clone())),
            Self::Id(id) => part.skeleton.bone_index(*id).ok_or(EditError::BoneGone),
            Self::Near(point) => {
                let joints = part.pose.joints(&part.skeleton);
                Ok(least(joints.len() - 1, |bone| {
                    let [head, tail] = part.skeleton.ends(bone).map(|joint| joints[joint]);
                    polyline::distance_to_segment(*point, head, tail)
                }))
            }
        }
    }
}

impl Pick<JointId> {
    /// The joint's index.
    pub(crate) fn joint_in(&self, part: &Part) -> Result<usize, EditError> {
        match self {
            Self::Name(name) => (bone_named(part, name).map(|bone| part.skeleton.bones()[bone].head))
                .or_else(|| Some(bone_named(part, name.strip_suffix("_tip")?)? + 1))
                .ok_or_else(|| EditError::NoSuchBone(name.clone())),
            Self::Id(id) => part.skeleton.joint_index(*id).ok_or(EditError::BoneGone),
            Self::Near(point) => {
                let joints = part.pose.joints(&part.skeleton);
                Ok(least(joints.len(), |joint| (joints[joint] - point).norm()))
            }
        }
    }
}
