//! Animation that survives modelling.
//!
//! A [`Clip`] is either a one-click [`Motion`] or keyed poses, with recorded [`Layer`]s on top. A
//! motion is stored as its name and settings only: it is worked out from the [`BodyPlan`] each time,
//! so a new leg joins the walk. Keys and layers are poses, which name bones by id and so come
//! through edits of the skeleton. A [`Performance`] gives one body's pose at any moment of a clip.

mod clip;
mod moves;
mod performance;
mod plan;
mod springs;
mod track;

use doodlebone_geometry::Surface;
use doodlebone_rig::{Skeleton, SkinWeights};

pub use crate::clip::{Clip, Motion, MotionKind};
pub use crate::performance::Performance;
pub use crate::plan::{BodyPlan, Casting, Kind, Limb, Role};
pub use crate::springs::Springs;
pub use crate::track::{Easing, Key, Layer, Track};

/// A rigged surface, at rest.
#[derive(Clone, Copy)]
pub struct Body<'a> {
    pub surface: &'a Surface,
    pub skeleton: &'a Skeleton,
    pub weights: &'a SkinWeights,
    pub casting: &'a Casting,
}
