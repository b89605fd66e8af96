//! Animation that survives modelling.
//!
//! A [`Clip`] is either a one-click [`Motion`] or keyed poses, with recorded [`Layer`]s on top. A
//! motion is stored as its name and settings only: it is worked out from the [`BodyPlan`] each time,
//! so a new leg joins the walk. Keys and layers are poses, which name bones by id and so come
//! through edits of the skeleton. A [`Performance`] gives one body's pose at any moment of a clip.
//!
//! A [`Retargeter`] turns the clips of another skeleton into keys for a body, and a [`Walker`] is a body that
//! is steered over the [`Ground`].

mod clip;
mod moves;
mod performance;
mod plan;
mod retarget;
mod skin;
mod springs;
mod track;
mod walker;

use doodlebone_geometry::Surface;
use doodlebone_rig::{Skeleton, SkinWeights};

pub use crate::clip::{Clip, Motion, MotionKind, blink};
pub use crate::performance::Performance;
pub use crate::plan::{BodyPlan, Casting, Kind, Limb, Role};
pub use crate::retarget::{
    Corrections, Matching, Mismatch, Retargeter, SourceClip, SourceJoint, SourceRig, plays_once,
};
pub use crate::springs::Springs;
pub use crate::track::{Easing, Key, Layer, Track};
pub use crate::walker::{Ground, Walker};

/// A rigged surface, at rest.
#[derive(Clone, Copy)]
pub struct Body<'a> {
    pub surface: &'a Surface,
    pub skeleton: &'a Skeleton,
    pub weights: &'a SkinWeights,
    pub casting: &'a Casting,
}
