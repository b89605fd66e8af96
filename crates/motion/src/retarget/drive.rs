//! Poses the body frame by frame. Everything here faces +z with y up, and goes by the target's nodes.

use doodlebone_geometry::{Rigid, Rotation, Vec3, moved, smoothstep, turn_between};
use doodlebone_rig::{BonePose, Pose};

use super::Target;
use super::chain::{Carried, Chain};
use super::feet::{self, Foot};
use super::layout::Layout;
use crate::Role;

/// A level body makes this share of an upright one's bowing and leaning.
const LEVEL_TILT: f64 = 0.35;
/// In radians: how far an arm is raised when a paw starts to follow it, and when it does so wholly; and how far
/// the body rears when both do.
const RAISED: [f64; 2] = [0.7, 1.5];
const REARING: f64 = 0.6;
/// An arm may come this many radians nearer to the trunk than it hangs.
const BRUSHING: f64 = 0.18;
/// A source whose hips start further than this share of its size from where they rest is somewhere on a stage
/// of its own, and is brought to the middle and turned to the front.
const ELSEWHERE: f64 = 0.5;

pub(super) enum Follow {
    Parent,
    /// It stays where it rests, as a file's root does.
    Still,
    /// It is the same joint, and moves exactly as that does.
    Exactly(usize),
    /// It turns as some way between two joints does, after `align` has put it in the source's rest pose. It then
    /// swings as the line between two points does.
    Turn {
        joints: [usize; 2],
        share: f64,
        span: Option<[Carried; 2]>,
        align: Rotation,
    },
    /// As a turn that is no more than a level body can make.
    Tilt {
        joints: [usize; 2],
        share: f64,
    },
    /// It swings on the trunk by a share of what an arm does, from hanging; and forwards by another share,
    /// whichever way the arm goes.
    Gesture {
        arm: [Carried; 2],
        shares: [f64; 2],
    },
}

impl Follow {
    pub fn joint(joint: usize, align: Rotation) -> Self {
        Self::Turn { joints: [joint; 2], share: 0.0, span: None, align }
    }
}

pub(super) struct Driver {
    /// By node.
    pub follows: Vec<Follow>,
    /// By node: for a limb that follows one on the other side, the joint in whose middle plane it is mirrored.
    pub mirrors: Vec<Option<usize>>,
    pub feet: Vec<Foot>,
    /// A point of the body, and the point of the source whose travel it has.
    pub anchors: [Carried; 2],
    /// The body's lengths, to the source's. `None` if they are one body.
    pub scale: Option<f64>,
    /// The joint that carries the source's arms.
    pub chest: usize,
}

pub(super) fn at(frame: &[Rigid], (joint, point): Carried) -> Vec3 {
    moved(&frame[joint], point)
}

/// The part of a turn that is about y.
pub(super) fn yaw(turn: Rotation) -> Rotation {
    Rotation::try_new(nalgebra::Quaternion::new(turn.w, 0.0, turn.j, 0.0), 1e-9).unwrap_or_default()
}

/// The turn that takes a hanging arm to where it is, on the chest.
fn raise(frame: &[Rigid], chest: usize, [shoulder, wrist]: [Carried; 2]) -> Vec3 {
    turn_between(-Vec3::y(), frame[chest].rotation.inverse() * (at(frame, wrist) - at(frame, shoulder))).scaled_axis()
}

/// Swings a hanging arm out of a trunk that is stouter than the source's.
fn clear_trunk(target: &Target, arm: &Chain, world: &mut [Rigid]) {
    let (first, shoulder) = (arm.joints[arm.main[0]], at(world, arm.main_points()[0]));
    let chest = world[target.layout.nodes[arm.joints[0]].parent.unwrap_or(0)].rotation;
    let Some(way) = (chest.inverse() * (at(world, arm.end()) - shoulder)).try_normalize(0.0) else { return };
    let most = (target.spreads[first] - BRUSHING).max(0.0);
    let more = (most - (way.x * arm.side).atan2(-way.y)).clamp(0.0, most) * smoothstep(0.3, 0.8, -way.y);
    let swing =
        Rigid::rotation_wrt_point(Rotation::from_scaled_axis(chest * Vec3::z() * (arm.side * more)), shoulder.into());
    let mut is_moved = vec![false; world.len()];
    for node in first..world.len() {
        is_moved[node] = node == first || is_moved[target.skeleton.bones()[node - 1].head];
        world[node] = if is_moved[node] { swing * world[node] } else { world[node] };
    }
}

impl Driver {
    /// From 0 to 1: how far a front foot is off the ground, for the sake of an arm.
    pub fn paw_share(&self, frame: &[Rigid], arm: [Carried; 2]) -> f64 {
        smoothstep(RAISED[0], RAISED[1], raise(frame, self.chest, arm).norm())
    }

    /// Each node's transform, with the body in the right place but its feet not yet.
    fn transforms(&self, target: &Target, frame: &[Rigid], start: Vec3) -> Vec<Rigid> {
        let paws = self.feet.iter().filter_map(|foot| foot.arm).map(|arm| self.paw_share(frame, arm));
        let rearing = Rotation::from_scaled_axis(Vec3::x() * (-REARING * paws.reduce(f64::min).unwrap_or(0.0)));
        let between = |[a, b]: [usize; 2], share: f64| {
            let (from, to) = (frame[a].rotation, frame[b].rotation);
            if a == b { from } else { from.try_slerp(&to, share, 1e-9).unwrap_or(from) }
        };
        let mut world: Vec<Rigid> = Vec::with_capacity(self.follows.len());
        for (node, (follow, own)) in self.follows.iter().zip(&target.layout.nodes).enumerate() {
            let carrier =
                node.checked_sub(1).map_or(Rigid::identity(), |bone| world[target.skeleton.bones()[bone].head]);
            let flipped = |turn: Vec3| self.mirrors[node].map_or(turn, |_| Vec3::new(turn.x, -turn.y, -turn.z));
            let mirrored = |turn: Rotation| {
                let Some(trunk) = self.mirrors[node].map(|joint| frame[joint].rotation) else { return turn };
                trunk * Rotation::from_scaled_axis(flipped((trunk.inverse() * turn).scaled_axis()))
            };
            let turn = match *follow {
                Follow::Parent | Follow::Still => carrier.rotation,
                Follow::Exactly(joint) => frame[joint].rotation,
                Follow::Turn { joints, share, span, align } => {
                    let turn = between(joints, share);
                    let swung =
                        |[a, b]: [Carried; 2]| turn_between(turn * (b.1 - a.1), at(frame, b) - at(frame, a)) * turn;
                    mirrored(span.map_or(turn, swung)) * align
                }
                Follow::Tilt { joints, share } => {
                    let turn = between(joints, share);
                    yaw(turn) * rearing * (yaw(turn).inverse() * turn).powf(LEVEL_TILT)
                }
                Follow::Gesture { arm, shares: [alike, forwards] } => {
                    let raise = flipped(raise(frame, self.chest, arm));
                    carrier.rotation * Rotation::from_scaled_axis(raise * alike - Vec3::x() * (raise.norm() * forwards))
                }
            };
            world.push(Rigid::from_parts((moved(&carrier, own.at) - turn * own.at).into(), turn));
        }
        if self.scale.is_some() && target.layout.is_upright {
            target.layout.with_role(Role::Arm).for_each(|arm| clear_trunk(target, arm, &mut world));
        }
        let [own, other] = self.anchors;
        let shift =
            self.scale.map_or(at(frame, other), |scale| own.1 + (at(frame, other) - start) * scale) - at(&world, own);
        world.iter_mut().for_each(|own| own.translation.vector += shift);
        world
    }

    /// Brings a clip that was made elsewhere to the middle, facing the front. Gives where the source's anchor
    /// counts from, and whether it was moved.
    fn centre(&self, source: &Layout, frames: &mut [Vec<Rigid>]) -> (Vec3, bool) {
        let (anchor, first) = (self.anchors[1], at(&frames[0], self.anchors[1]));
        // A fighter's hips are side on, but not its head.
        let looker = source.with_role(Role::Head).next().map_or(anchor.0, |head| head.joints[head.joints.len() - 1]);
        let facing: Vec3 = frames.iter().map(|frame| yaw(frame[looker].rotation) * Vec3::z()).sum();
        let lowest = source.with_role(Role::Leg).map(|leg| leg.lowest()).reduce(f64::min);
        let is_elsewhere = (first - anchor.1).xz().norm() > ELSEWHERE * source.size
            || lowest.is_some_and(|lowest| lowest.abs() > ELSEWHERE * (anchor.1.y - lowest))
            || facing.z < facing.x.abs();
        if self.scale.is_none() || !is_elsewhere {
            return (anchor.1, false);
        }
        let turn =
            Rigid::rotation_wrt_point(Rotation::from_scaled_axis(Vec3::y() * -facing.x.atan2(facing.z)), first.into());
        frames.iter_mut().flatten().for_each(|own| *own = turn * *own);
        (first, true)
    }

    pub fn poses(&self, source: &Layout, target: &Target, mut frames: Vec<Vec<Rigid>>, is_closed: bool) -> Vec<Pose> {
        if frames.is_empty() {
            return Vec::new();
        }
        let (start, was_elsewhere) = self.centre(source, &mut frames);
        let mut worlds: Vec<Vec<Rigid>> = frames.iter().map(|frame| self.transforms(target, frame, start)).collect();
        feet::plant(self, target, &frames, &mut worlds, [is_closed, was_elsewhere]);
        worlds.into_iter().zip(&frames).map(|(world, frame)| self.pose(target, world, frame)).collect()
    }

    fn pose(&self, target: &Target, mut world: Vec<Rigid>, frame: &[Rigid]) -> Pose {
        let (skeleton, mut is_placed) = (&target.skeleton, vec![false; world.len()]);
        let mut pose = Pose::default();
        for (node, follow) in self.follows.iter().enumerate() {
            let head = node.checked_sub(1).map(|bone| skeleton.bones()[bone].head);
            let placed = match *follow {
                Follow::Still => Some(Rigid::identity()),
                Follow::Exactly(joint) => Some(frame[joint]),
                Follow::Parent => head.filter(|&head| is_placed[head]).map(|head| world[head]),
                _ => None,
            };
            (world[node], is_placed[node]) = (placed.unwrap_or(world[node]), placed.is_some());
            let Some(head) = head else { continue };
            let (local, at) = (world[head].inv_mul(&world[node]), target.layout.nodes[node].at);
            let shift = Some(moved(&local, at) - at)
                .filter(|shift| shift.norm() > 1e-6 * target.layout.size)
                .unwrap_or_default();
            if local.rotation.imag().norm() > 1e-9 || shift != Vec3::zeros() {
                let turn = Rotation::new_normalize(local.rotation.into_inner());
                pose.bones.insert(skeleton.bones()[node - 1].id, BonePose { turn, shift, ..BonePose::default() });
            }
        }
        Pose {
            root: Rigid::from_parts(world[0].translation, Rotation::new_normalize(world[0].rotation.into_inner())),
            ..pose
        }
    }
}
