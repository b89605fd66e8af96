//! What makes a surface move: a [`Skeleton`], the [`SkinWeights`] that tie the surface to it, and
//! a [`Pose`].
//!
//! Bones are the edges of a tree, and weights belong to bones. A bone keeps its [`BoneId`] through
//! every edit, and weights and poses refer to bones by id only.

mod anatomy;
mod difference;
mod envelope;
mod extract;
mod eyes;
mod from_axis;
mod graph;
mod heat;
mod ids;
mod ik;
mod normalise;
mod orient;
mod pose;
mod skeleton;
mod skinning;
mod spline;
mod split;
mod traits;
mod weights;

pub use anatomy::{Anatomy, Attachment, Drawing, Hold, Member, Stroke};
pub use difference::weight_difference;
pub use envelope::Envelope;
pub use extract::extract_skeleton;
pub use eyes::Eyeball;
pub use from_axis::rig_inflated;
pub use graph::SkeletonGraph;
pub use heat::{Fabric, OldWeights, fill_weights, heat_weights, reskin_locally, reskin_piece};
pub use ids::{BoneId, JointId};
pub use ik::{Grab, drag, turn};
pub use orient::bend_of;
pub use pose::{BonePose, Pose, Stance, Strain};
pub use skeleton::{Bone, Joint, Skeleton};
pub use skinning::{Skinning, dual_quaternion, skin};
pub use spline::{Anchor, Curve, Field, Fitted, Sample, Sides, Spline, Terrain, fit_path, fit_weights, isolines};
pub use split::split_skeleton;
pub use traits::{BoneKind, Parentage, Traits};
pub use weights::{Influence, SkinWeights};

/// The way in which a rig is not valid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("its bones do not form a tree")]
    NotATree,
    #[error("two of its bones share an id")]
    RepeatedBone,
    #[error("a joint has no finite position or radius, or a bone has no length or a setting out of range")]
    BadJoint,
    #[error("its weights do not match its vertices")]
    WeightCount,
    #[error("a vertex's weights are not positive numbers that sum to 1")]
    BadWeights,
    #[error("its weights or its pose name a bone that it does not have")]
    UnknownBone,
    #[error("its pose holds a turn or a stretch that is not valid")]
    BadPose,
    #[error("its anatomy has an empty limb or stroke, a twin that is not there, or a number out of range")]
    BadAnatomy,
}
