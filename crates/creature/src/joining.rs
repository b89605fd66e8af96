//! Where and how two parts' skeletons would be joined (RigMesh, figure 8).

use doodlebone_geometry::{Vec3, polyline};
use serde::{Deserialize, Serialize};

use crate::Part;

/// A joint is on a joint or a bone when it is within this share of the thicker one's radius.
const NEAR: f64 = 0.45;
/// A bone is not split nearer to its end than this share of its length.
const END_OF_BONE: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MergeMode {
    /// Snap if two joints are near each other, split if a joint is near a bone, else connect.
    #[default]
    Auto,
    /// Moves the part so that its joint lies on the host's joint.
    Snap,
    /// Makes a new joint on the host's bone, and snaps to that.
    Split,
    /// Adds a bone between two joints, and moves nothing.
    Connect,
}

/// The plan for a merge. Positions are as posed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Joining {
    /// Never [`MergeMode::Auto`].
    pub mode: MergeMode,
    /// The joining joint of the part that is added, and where it is.
    pub(crate) joint: usize,
    pub from: Vec3,
    /// The host's bone, the share of the way along it, and where that is.
    pub(crate) bone: usize,
    pub(crate) share: f64,
    pub to: Vec3,
}

impl Joining {
    /// Joins by the guest's joint that is deepest in the host, unless `joint` names one.
    pub fn plan(guest: &Part, host: &Part, mode: MergeMode, joint: Option<usize>) -> Self {
        let (guest_joints, host_joints) = (guest.pose.joints(&guest.skeleton), host.pose.joints(&host.skeleton));
        let pairs = (0..guest_joints.len())
            .filter(|&own| joint.is_none_or(|joint| joint == own))
            .flat_map(|joint| (0..host_joints.len() - 1).map(move |bone| (joint, bone)));
        let measured = pairs.map(|(joint, bone)| {
            let (from, [head, tail]) = (guest_joints[joint], host.skeleton.ends(bone).map(|end| host_joints[end]));
            let share = polyline::along_segment(from, head, tail);
            let depth = host.skeleton.joint_along(bone, share).radius - (from - head.lerp(&tail, share)).norm();
            (depth, joint, bone, share)
        });
        let (_, joint, bone, share) = measured.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();

        let (from, [head, tail]) = (guest_joints[joint], host.skeleton.ends(bone).map(|end| host_joints[end]));
        let reach = NEAR * host.skeleton.joint_along(bone, share).radius.max(guest.skeleton.joints()[joint].radius);
        let is_near = |share: f64| (from - head.lerp(&tail, share)).norm() < reach;
        let mode = match mode {
            MergeMode::Auto if is_near(share.round()) => MergeMode::Snap,
            MergeMode::Auto if is_near(share) => MergeMode::Split,
            MergeMode::Auto => MergeMode::Connect,
            forced => forced,
        };
        let share = if mode == MergeMode::Split { share.clamp(END_OF_BONE, 1.0 - END_OF_BONE) } else { share.round() };
        Self { mode, joint, from, bone, share, to: head.lerp(&tail, share) }
    }

    /// Connects without moving anything, to a new joint if the host has none near. So a limb that
    /// grows half way along a body moves with that part of it.
    pub(crate) fn branching(guest: &Part, host: &Part) -> Self {
        let (connect, split) =
            (Self::plan(guest, host, MergeMode::Connect, None), Self::plan(guest, host, MergeMode::Split, None));
        let is_far = (split.to - connect.to).norm() > 0.6 * host.skeleton.joint_along(split.bone, split.share).radius
            && (0.2..0.8).contains(&split.share);
        if is_far { Self { mode: MergeMode::Connect, ..split } } else { connect }
    }

    /// The same plan for a host that has been edited since, if the joint that it joins is still there.
    pub(crate) fn carried_to(self, host: &Part) -> Option<Self> {
        let joints = host.pose.joints(&host.skeleton);
        let joint = (0..joints.len())
            .find(|&joint| (joints[joint] - self.to).norm() < 1e-6 * host.skeleton.joints()[joint].radius)?;
        let (bone, share) = joint.checked_sub(1).map_or((0, 0.0), |bone| (bone, 1.0));
        Some(Self { bone, share, ..self })
    }

    /// How far the guest moves.
    pub fn shift(&self) -> Vec3 {
        if self.mode == MergeMode::Connect { Vec3::zeros() } else { self.to - self.from }
    }
}
