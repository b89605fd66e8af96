//! From a motion's goals to a pose whose feet are where they should be, and whose skin is above the ground.

use doodlebone_geometry::{Rigid, Rotation, Vec3, moved, smoothstep};
use doodlebone_rig::Pose;

use super::Mover;
use super::goals::{Foot, Goals};
use super::legs::{Leg, STRAIGHTEST};
use crate::skin::Heights;

/// The skin may press into the ground by this share of the body's height.
const GIVE: f64 = 0.003;
/// In radians: the furthest that a tail, an arm or a wing is lifted to clear the ground.
const MOST_LIFT: f64 = 1.0;
/// On the move, it is held this share of the body's size clear, so that it does not drag.
const HELD_CLEAR: f64 = 0.015;
/// The body sinks for a foot's sake until the hip is this share of the leg's length above it, and no further.
const LOWEST_HIP: f64 = 0.6;
/// A foot whose sole is this share of its leg's length up is raised no further, though its knee may hang lower.
const WELL_CLEAR: f64 = 0.08;
/// A leg that cannot reach the ground makes this share of each step in the air.
const PADDLE: f64 = 0.5;
/// A foot's skin is no ball, so the leg is solved this many times, each with its sole nearer to the ground.
const ROUNDS: usize = 3;

/// What a leg is solved for.
struct Target<'a> {
    leg: &'a Leg,
    ankle: Vec3,
    turn: Rotation,
    /// How high its sole should be, and from 0 to 1 how far it may be lowered to that.
    sole: f64,
    bears: f64,
}

impl Mover {
    /// All but the legs.
    pub(super) fn body_pose(&self, goals: &Goals) -> Pose {
        let stance = if goals.stands { self.stance.root } else { Rigid::identity() };
        let lean =
            Rigid::rotation_wrt_point(Rotation::from_scaled_axis(goals.lean), moved(&stance, self.plan.centre).into());
        let mut pose = Pose { root: Rigid::from(goals.shift) * lean * stance, ..Pose::default() };
        for (bone, turn) in self.skeleton.bones().iter().zip(&goals.turns).filter(|own| *own.1 != Rotation::identity())
        {
            pose.bones.entry(bone.id).or_default().turn = *turn;
        }
        pose
    }

    fn targets<'a>(&'a self, goals: &Goals, root: Rigid) -> Vec<Target<'a>> {
        let (left, from_stance) = (self.plan.left(), root * self.stance.root.inverse());
        let target = |((leg, home), foot): ((&'a Leg, &Option<Vec3>), &Option<Foot>)| {
            let Foot { shift, pitch, carried, .. } = (*foot)?;
            let Some(home) = home else {
                let step = Vec3::new(shift.x, 0.0, shift.z) - Vec3::new(goals.shift.x, 0.0, goals.shift.z);
                let ankle = moved(&root, leg.ankle + (step * PADDLE).cap_magnitude(PADDLE * leg.length()));
                return Some(Target { leg, ankle, turn: root.rotation, sole: self.plan.ground, bears: 0.0 });
            };
            let ankle = home + shift + leg.rocked(left, pitch);
            Some(Target {
                leg,
                ankle: ankle.lerp(&moved(&from_stance, ankle), carried),
                turn: Rotation::from_scaled_axis(goals.lean * carried) * Rotation::from_scaled_axis(left * pitch),
                sole: self.plan.ground + shift.y * (1.0 - carried),
                bears: 1.0 - carried,
            })
        };
        self.legs.iter().zip(&self.stance.homes).zip(&goals.feet).filter_map(target).collect()
    }

    /// How far each leg's hip must sink for its foot to be in reach, unless that is a share of its length `aloft`.
    pub(super) fn shortfalls(&self, goals: &Goals, pose: &Pose, aloft: Option<f64>) -> Vec<(&Leg, f64)> {
        let transforms = pose.transforms(&self.skeleton);
        let shortfall = |Target { leg, ankle, sole, bears, .. }: &Target| {
            let bears = bears
                * (1.0 - aloft.map_or(0.0, |share| smoothstep(0.0, share * leg.length(), sole - self.plan.ground)));
            let (way, length) =
                (moved(&leg.carrier(&self.skeleton, &transforms, pose), leg.hip) - ankle, STRAIGHTEST * leg.length());
            bears * (way.y - (length * length - way.xz().norm_squared()).max((LOWEST_HIP * length).powi(2)).sqrt())
        };
        self.targets(goals, pose.root).iter().map(|target| (target.leg, shortfall(target))).collect()
    }

    /// How much lower all but the legs may go.
    fn clearance(&self, pose: &Pose) -> f64 {
        self.belly.lowest(&Heights::new(&pose.transforms(&self.skeleton))) - self.plan.ground + GIVE * self.plan.height
    }

    /// Raises the trunk until it clears the ground, and lifts what hangs from it.
    fn clear_ground(&self, pose: &mut Pose) {
        let transforms = pose.transforms(&self.skeleton);
        let margin = if self.steps.is_some() { HELD_CLEAR * self.size } else { 0.0 };
        let heights = Heights::new(&transforms);
        let low = self.belly.0.iter().filter(|own| own.height(&heights) < self.plan.ground + margin);
        let points: Vec<(Option<usize>, Vec3)> =
            low.map(|own| (self.lifters[own.bone()], own.posed(&transforms))).collect();
        if points.is_empty() {
            return;
        }
        let depth = |point: Vec3| self.plan.ground - point.y;
        let rise = points.iter().filter(|own| own.0.is_none()).map(|own| depth(own.1)).fold(0.0, f64::max);
        pose.root.translation.y += rise;
        let mut has_lifted = false;
        for (index, limb) in self.plan.limbs.iter().enumerate() {
            let bone = limb.bones[0];
            let (base, end) = (moved(&transforms[bone], limb.base), moved(&transforms[bone], limb.end));
            // A limb that hangs straight down goes outwards.
            let outwards = end - base + 0.5 * (base - moved(&pose.root, self.plan.centre));
            let Some(axis) = outwards.cross(&Vec3::y()).try_normalize(0.0) else { continue };
            let angle =
                |point: Vec3| (depth(point) + margin - rise) / axis.cross(&(point - base)).y.max(0.3 * limb.length);
            let angle = points.iter().filter(|own| own.0 == Some(index)).map(|own| angle(own.1)).fold(0.0, f64::max);
            if angle > 0.0 {
                let turn = transforms[bone].rotation.inverse() * axis * angle.min(MOST_LIFT);
                pose.bones.entry(self.skeleton.bones()[bone].id).or_default().turn *= Rotation::from_scaled_axis(turn);
                has_lifted = true;
            }
        }
        if has_lifted {
            pose.root.translation.y += (GIVE * self.plan.height - self.clearance(pose)).max(0.0);
        }
    }

    pub fn pose_at(&self, phase: f64) -> Pose {
        let (goals, skeleton, ground) = (self.goals_at(phase), &self.skeleton, self.plan.ground);
        let mut pose = self.body_pose(&goals);
        if self.steps.is_none() {
            pose.root.translation.y -= self.shortfalls(&goals, &pose, None).iter().map(|own| own.1).fold(0.0, f64::max);
        }
        if goals.lies > 0.0 {
            pose.root.translation.y -= goals.lies * self.clearance(&pose).clamp(0.0, self.size);
        }
        self.clear_ground(&mut pose);

        let (mut targets, mut transforms) = (self.targets(&goals, pose.root), pose.transforms(skeleton));
        for (leg, foot) in self.legs.iter().zip(&goals.feet).filter_map(|(leg, foot)| Some((leg, (*foot)?))) {
            leg.bend_toes(skeleton, &mut pose, self.plan.left() * (-foot.toes_flat * foot.pitch.max(0.0)));
        }
        for round in 0..ROUNDS * usize::from(!targets.is_empty()) {
            let heights = Heights::new(&transforms);
            for Target { leg, ankle, turn, sole, bears } in &mut targets {
                if round > 0 && !leg.sole.0.is_empty() {
                    let miss = *sole - leg.sole.lowest(&heights);
                    // What the leg could not reach, a lower target would not bring nearer.
                    let unreached = (leg.posed_ankle(&transforms).y - ankle.y).max(0.0);
                    let spare = (*sole - ground - WELL_CLEAR * leg.length()).max(0.0);
                    ankle.y += (miss - spare).max(0.0) + *bears * (miss + unreached).min(0.0);
                }
                leg.reach(skeleton, &leg.carrier(skeleton, &transforms, &pose), &mut pose, *ankle, *turn);
            }
            transforms = pose.transforms(skeleton);
        }
        // A leg that is folded as far as it goes props the body up.
        let heights = Heights::new(&transforms);
        let skins = self.legs.iter().map(|leg| &leg.sole).chain([&self.leg_skin]);
        let dug_in = skins.map(|skin| ground - skin.lowest(&heights)).fold(0.0, f64::max);
        pose.root.translation.y += (dug_in - GIVE * self.plan.height).max(0.0);
        pose
    }

    /// `swung` gives a pose with a share of its follow-through. On legs, a tail swings only as far
    /// as the ground lets it. Without them, it pushes the body up.
    pub fn above_ground(&self, swung: impl Fn(f64) -> Pose) -> Pose {
        let mut pose = swung(1.0);
        let depth = -self.clearance(&pose);
        if depth > 0.0 && !self.legs.is_empty() {
            let room = self.clearance(&swung(0.0)).max(0.0);
            return swung(room / (room + depth));
        }
        pose.root.translation.y += depth.max(0.0);
        pose
    }

    /// Moves each foot of a pose up or down by the `height` of the ground under it, and the body down as far as
    /// that takes.
    pub fn tread(&self, pose: &mut Pose, height: impl Fn(Vec3) -> f64) {
        let (skeleton, transforms) = (&self.skeleton, pose.transforms(&self.skeleton));
        let standing = || self.legs.iter().zip(&self.stance.homes).filter(|own| own.1.is_some()).map(|own| own.0);
        let sink = standing().map(|leg| height(leg.posed_ankle(&transforms))).fold(0.0, f64::min);
        for leg in standing() {
            let ankle = leg.posed_ankle(&transforms);
            let turn = leg.foot.map_or_else(Rotation::identity, |foot| transforms[foot].rotation);
            let target = ankle + Vec3::y() * (height(ankle) - sink);
            leg.reach(skeleton, &leg.carrier(skeleton, &transforms, pose), pose, target, turn);
        }
        pose.root.translation.y += sink;
    }
}
