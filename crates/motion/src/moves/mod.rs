//! The one-click motions. Each sets goals for the roles in a [`BodyPlan`], as periodic functions of
//! the phase, so every loop closes; the legs are then solved to meet their goals.

mod acts;
mod gaits;
mod goals;
mod legs;
mod test;

use doodlebone_geometry::{Rigid, Rotation, Vec3};
use doodlebone_rig::{Pose, Skeleton};

use self::goals::Goals;
use self::legs::{Leg, Underside};
use crate::{Body, BodyPlan, Motion, MotionKind, Role};

/// A legless body this many times as long as it is thick slithers. A rounder one hops.
const SLIM: f64 = 3.2;
/// So does one whose legs are under this share of its height, too short for a stride to show.
const STUMPY: f64 = 0.12;
const BELLY_SAMPLES: usize = 120;
/// The skin may press into the ground by this share of the body's height.
const GIVE: f64 = 0.003;

pub(crate) struct Mover {
    skeleton: Skeleton,
    plan: BodyPlan,
    motion: Motion,
    /// From the back to the front.
    legs: Vec<Leg>,
    /// The length that strides and crouches go by: of the shorter legs, or of a legless body.
    reach: f64,
    belly: Underside,
    slithers: bool,
}

impl Mover {
    pub fn new(body: Body, plan: BodyPlan, motion: Motion) -> Self {
        let mut legs: Vec<Leg> = plan.with_role(Role::Leg).map(|limb| Leg::new(limb, &plan, body)).collect();
        legs.sort_by(|a, b| a.ankle.dot(&plan.facing).total_cmp(&b.ankle.dot(&plan.facing)));
        let mut lengths: Vec<f64> = legs.iter().map(Leg::length).collect();
        lengths.sort_by(f64::total_cmp);
        let is_leg = |bone: usize| plan.with_role(Role::Leg).any(|limb| limb.bones.contains(&bone));
        let base = body.skeleton.anatomy().and_then(|anatomy| body.skeleton.bone_index(anatomy.base?));
        let above_legs: Vec<bool> = (0..body.skeleton.bones().len())
            .map(|bone| !body.skeleton.lineage(bone).any(is_leg) && Some(bone) != base)
            .collect();
        // A snail's shell is no part of what slithers.
        let is_carried = |joint: usize| {
            plan.with_role(Role::Stiff).any(|limb| limb.bones.iter().chain(&limb.buried).any(|&bone| bone + 1 == joint))
        };
        let radii: Vec<f64> = body
            .skeleton
            .joints()
            .iter()
            .enumerate()
            .filter(|own| !is_carried(own.0))
            .map(|own| own.1.radius)
            .collect();
        let girth = 2.0 * radii.iter().copied().fold(0.0, f64::max);
        // A swan is long too, but it stands tall, and most of it is a thin neck.
        let is_tube = radii.iter().sum::<f64>() > 0.3 * girth * radii.len() as f64;
        Self {
            skeleton: body.skeleton.clone(),
            reach: lengths.get(lengths.len() / 4).copied().unwrap_or(0.5 * plan.height),
            belly: Underside::new(body, BELLY_SAMPLES, |_, bone| above_legs[bone]),
            slithers: legs.is_empty()
                && plan.length > SLIM * girth
                && (plan.height < 0.6 * plan.length || is_tube)
                && body.skeleton.bones().len() > 2,
            legs,
            plan,
            motion,
        }
    }

    fn goals_at(&self, phase: f64) -> Goals<'_> {
        let mut goals = Goals::new(self, phase);
        match self.motion.kind {
            MotionKind::Walk | MotionKind::Run if self.slithers => gaits::slither(&mut goals),
            MotionKind::Walk | MotionKind::Run if self.legs.len() < 2 || self.reach < STUMPY * self.plan.height => {
                gaits::hop(&mut goals)
            }
            MotionKind::Walk | MotionKind::Run => gaits::step(&mut goals),
            MotionKind::Idle => acts::idle(&mut goals),
            MotionKind::Jump => acts::jump(&mut goals),
            MotionKind::Dance => acts::dance(&mut goals),
            MotionKind::Wave => acts::wave(&mut goals),
            MotionKind::Swim => acts::swim(&mut goals),
            MotionKind::Fly => acts::fly(&mut goals),
            MotionKind::Test => test::test(&mut goals),
        }
        goals
    }

    pub fn travel(&self) -> Vec3 {
        self.plan.facing * self.goals_at(0.0).travel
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

    /// How much lower all but the legs may go.
    fn clearance(&self, pose: &Pose) -> f64 {
        self.belly.lowest(&pose.transforms(&self.skeleton)) - self.plan.ground + GIVE * self.plan.height
    }

    pub fn pose_at(&self, phase: f64) -> Pose {
        let (goals, skeleton) = (self.goals_at(phase), &self.skeleton);
        let mut pose = Pose {
            root: Rigid::from(goals.shift)
                * Rigid::rotation_wrt_point(Rotation::from_scaled_axis(goals.lean), self.plan.centre.into()),
            ..Pose::default()
        };
        for (bone, turn) in skeleton.bones().iter().zip(&goals.turns).filter(|(_, turn)| **turn != Rotation::identity())
        {
            pose.bones.entry(bone.id).or_default().turn = *turn;
        }
        // However deep a crouch or a lean is asked for, the body stays above the ground.
        pose.root.translation.y += (GIVE * self.plan.height - self.clearance(&pose)).max(0.0);

        let mut transforms = pose.transforms(skeleton);
        let mut targets: Vec<(&Leg, Vec3)> =
            self.legs.iter().zip(&goals.feet).filter_map(|(leg, step)| Some((leg, leg.ankle + (*step)?))).collect();
        // A foot that tilts would dig in, so its ankle is raised and the leg solved again.
        for round in 0..3 {
            for (leg, target) in &mut targets {
                if round > 0 {
                    target.y += (leg.sole.floor - leg.sole.lowest(&transforms)).max(0.0);
                }
                leg.reach(skeleton, &transforms, &mut pose, *target);
            }
            transforms = pose.transforms(skeleton);
        }
        // A leg that is folded as far as it goes props the body up.
        let dug_in = self.legs.iter().map(|leg| self.plan.ground - leg.sole.lowest(&transforms)).fold(0.0, f64::max);
        pose.root.translation.y += (dug_in - GIVE * self.plan.height).max(0.0);
        pose
    }
}
