//! What a bone has besides its ends.

use std::ops::RangeInclusive;

use doodlebone_geometry::Vec3;
use serde::{Deserialize, Serialize};

use crate::BoneId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BoneKind {
    /// Moves skin.
    #[default]
    Deform,
    /// A joint of a file that moves no skin: a root, a tip or an IK target. It is never given weights.
    Control,
    /// Leads from a bone's tail to a child that starts elsewhere. It is no joint of an exported file.
    Link,
}

/// What an exported joint hangs from. A file may hang a foot from the root, for its own IK; here
/// the foot is on its leg, so that it can walk.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Parentage {
    /// The bone's parent in the skeleton.
    #[default]
    Tree,
    /// Nothing: it was a root of its file.
    Top,
    Under(BoneId),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Traits {
    pub kind: BoneKind,
    /// Whether a person chose the name, which is then exported as it is.
    pub is_named: bool,
    pub parentage: Parentage,
    /// The way that the exported joint's +Z leans. The bone bends about its X.
    pub up: Option<Vec3>,
    /// Multiplies the heat that the bone gives off.
    pub magnitude: f64,
    /// The bi-Laplacian's share in spreading that heat.
    pub smoothness: f64,
    /// Whether no edit may change its weights.
    pub is_frozen: bool,
}

impl Default for Traits {
    fn default() -> Self {
        Self {
            kind: BoneKind::Deform,
            is_named: false,
            parentage: Parentage::Tree,
            up: None,
            magnitude: 1.0,
            smoothness: 0.0,
            is_frozen: false,
        }
    }
}

impl Traits {
    pub const MAGNITUDE: RangeInclusive<f64> = 0.05..=20.0;
    pub const SMOOTHNESS: RangeInclusive<f64> = 0.0..=1.0;

    pub(crate) fn is_usual(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn is_valid(&self) -> bool {
        Self::MAGNITUDE.contains(&self.magnitude)
            && Self::SMOOTHNESS.contains(&self.smoothness)
            && self.up.is_none_or(|up| up.norm().is_finite())
    }
}
