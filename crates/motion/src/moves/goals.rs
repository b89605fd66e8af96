//! What a motion asks of the body at one moment, and the small gestures that motions are made of.

use std::f64::consts::TAU;

use doodlebone_geometry::{Rotation, Vec3};

use super::Mover;
use super::arms::ArmPose;
use crate::{BodyPlan, Limb, Role};

#[derive(Clone, Copy, Default)]
pub(super) struct Foot {
    /// From where it stands.
    pub shift: Vec3,
    /// In radians, with the toes down; and the share of that which the toes undo, to stay on the ground.
    pub pitch: f64,
    pub toes_flat: f64,
    /// From 0, in the world, to 1, with the body.
    pub carried: f64,
}

impl Foot {
    pub fn at(shift: Vec3) -> Self {
        Self { shift, ..Self::default() }
    }
}

pub(super) struct Goals<'a> {
    pub mover: &'a Mover,
    pub plan: &'a BodyPlan,
    pub phase: f64,
    pub energy: f64,
    /// Of the whole body: its shift, and its turn about its middle as a rotation vector.
    pub shift: Vec3,
    pub lean: Vec3,
    /// Whether those start from the mover's stance, or from the body as it was drawn.
    pub stands: bool,
    /// From 0 to 1: how far it lies on the ground, whatever its height would be.
    pub lies: f64,
    pub turns: Vec<Rotation>,
    /// For each of the mover's legs. `None` leaves the leg to its turns.
    pub feet: Vec<Option<Foot>>,
    /// How far the body would go in one loop.
    pub travel: Vec3,
    /// How far the spine has turned the neck.
    neck: Vec3,
}

impl<'a> Goals<'a> {
    pub fn new(mover: &'a Mover, phase: f64) -> Self {
        Self {
            mover,
            plan: &mover.plan,
            phase,
            energy: mover.motion.energy,
            shift: Vec3::zeros(),
            lean: Vec3::zeros(),
            stands: true,
            lies: 0.0,
            turns: vec![Rotation::identity(); mover.skeleton.bones().len()],
            feet: vec![Some(Foot::default()); mover.legs.len()],
            travel: Vec3::zeros(),
            neck: Vec3::zeros(),
        }
    }

    /// Takes it off its legs.
    pub fn free_legs(&mut self) {
        self.feet.fill(None);
        self.stands = false;
    }

    /// How much a tilt must be toned down so that the ends of the body stay within its legs' reach.
    pub fn leverage(&self) -> f64 {
        let spread = self.mover.legs.iter().map(|leg| (leg.hip - self.plan.centre).xz().norm()).fold(0.0, f64::max);
        (0.5 * self.mover.stance.reach / spread).min(1.0)
    }

    /// Adds a turn of the whole body about a point.
    fn turn_about(&mut self, turn: Vec3, point: Vec3) {
        let arm = point - self.plan.centre;
        self.shift += arm - Rotation::from_scaled_axis(turn) * arm;
        self.lean += turn;
    }

    /// Lowers the body over its hind legs and over its front legs.
    pub fn lower(&mut self, [back, front]: [f64; 2]) {
        /// The sine of the steepest that this tilts it.
        const STEEPEST: f64 = 0.7;
        self.shift.y -= front;
        if let Some([hips, shoulders]) = self.mover.girdles {
            let (axis, slope) = (Vec3::y().cross(&(shoulders - hips)), (front - back) / (shoulders - hips).xz().norm());
            self.turn_about(axis.normalize() * slope.clamp(-STEEPEST, STEEPEST).asin(), shoulders);
        }
    }

    /// Tips it over about the ground under it.
    pub fn topple(&mut self, turn: Vec3, share: f64) {
        let centre = self.plan.centre;
        self.turn_about(turn, Vec3::new(centre.x, (centre.y + self.plan.ground) / 2.0, centre.z));
        self.lies = doodlebone_geometry::smoothstep(0.0, 0.5, share);
    }

    /// Turns each bone of the spine by `turn` of its place, which runs from 0 at the hips to 1 at the neck.
    pub fn flex(&mut self, turn: impl Fn(f64) -> Vec3) {
        let (skeleton, (root, places)) = (&self.mover.skeleton, &self.mover.spine);
        let mut world = vec![Vec3::zeros(); self.turns.len()];
        for bone in 0..world.len() {
            let carried = skeleton.parent(bone).map_or_else(|| turn(*root), |parent| world[parent]);
            world[bone] = places[bone].map_or(carried, &turn);
            self.turns[bone] *= Rotation::from_scaled_axis(world[bone] - carried);
        }
        self.turn_about(turn(*root), skeleton.joints()[0].position);
        self.neck +=
            self.plan.with_role(Role::Head).next().map_or(turn(1.0), |head| world[head.bones[0]]) - turn(*root);
    }

    /// Lets the neck take out a share of the turns that the body has so far.
    pub fn steady_head(&mut self, share: f64) {
        for head in self.plan.with_role(Role::Head) {
            let bones = &head.bones[..head.bones.len().min(2)];
            let turn = Rotation::from_scaled_axis((self.lean + self.neck) * (-share / bones.len() as f64));
            bones.iter().for_each(|&bone| self.turns[bone] *= turn);
        }
    }

    /// Lets a slim tail that was modelled sticking straight out hang. A drawn one stays as it was drawn.
    pub fn droop_tail(&mut self, share: f64) {
        /// In radians: how far it droops, and how far from level it may be.
        const DROOP: f64 = 0.9;
        const LEVEL: f64 = 0.35;
        /// As shares of the trunk's girth, and of its own length.
        const SLIM: f64 = 0.4;
        const STRAIGHT: f64 = 0.92;
        let skeleton = &self.mover.skeleton;
        let is_slack = |tail: &&Limb| {
            tail.bones[tail.bones.len() / 4..]
                .iter()
                .all(|&bone| skeleton.joints()[bone + 1].radius < SLIM * skeleton.thickest())
                && Self::elevation(tail).abs() < LEVEL
                && (tail.end - tail.base).norm() > STRAIGHT * tail.length
        };
        let is_modelled = skeleton.is_fitted() || skeleton.bones().iter().any(|bone| bone.traits.is_named);
        for tail in
            self.plan.with_role(Role::Tail).filter(is_slack).filter(|_| is_modelled && self.mover.legs.len() == 4)
        {
            self.curl(tail, |goals, along| goals.plan.left() * (-2.0 * DROOP * share * (0.9 - along)));
        }
    }

    /// `pose` is given 1 for a left arm, and -1 for a right one.
    pub fn pose_arms(&mut self, pose: impl Fn(f64) -> ArmPose) {
        self.mover.arms.iter().for_each(|arm| arm.pose(self.plan, &mut self.turns, pose(arm.side)));
    }

    /// A sine of the phase: `beats` times a loop, `delay` of a beat late.
    pub fn beat(&self, beats: f64, delay: f64) -> f64 {
        (TAU * (beats * self.phase - delay)).sin()
    }

    /// The level axis about which a rocking shows best in the view that the creature was drawn in.
    pub fn rocking_axis(&self) -> Vec3 {
        if self.plan.is_face_on { self.plan.facing } else { self.plan.left() }
    }

    /// Turning about this raises a limb's tip.
    pub fn raising_axis(&self, limb: &Limb) -> Vec3 {
        let sideways = self.plan.left() * limb.side * 0.35 * limb.length;
        (limb.end - limb.base + sideways)
            .cross(&Vec3::y())
            .try_normalize(1e-3 * limb.length)
            .unwrap_or_else(|| -self.plan.left())
    }

    /// How far a limb points above the level, in radians.
    pub fn elevation(limb: &Limb) -> f64 {
        std::f64::consts::FRAC_PI_2 - (limb.end - limb.base).angle(&Vec3::y())
    }

    /// Turns a limb at its hip or shoulder.
    pub fn swing(&mut self, limb: &Limb, turn: Vec3) {
        self.turns[limb.bones[0]] = Rotation::from_scaled_axis(turn) * self.turns[limb.bones[0]];
    }

    /// Shares a turn out along a limb. `turn` is given how far along each bone is, from 0 to 1.
    pub fn curl(&mut self, limb: &Limb, turn: impl Fn(&Self, f64) -> Vec3) {
        let count = limb.bones.len() as f64;
        for (place, &bone) in limb.bones.iter().enumerate() {
            let own = Rotation::from_scaled_axis(turn(self, place as f64 / count) / count.powf(0.8));
            self.turns[bone] *= own;
        }
    }

    /// Sends a wave down every limb of a role.
    pub fn ripple(&mut self, role: Role, turn: Vec3, beats: f64, delay: f64) {
        for limb in self.plan.with_role(role) {
            self.curl(limb, |goals, along| turn * goals.beat(beats, delay + 0.3 * along));
        }
    }

    /// Raises or lowers arms and wings from their shoulders, with their tips trailing.
    pub fn flap(&mut self, roles: &[Role], angle: impl Fn(&Self, &Limb, f64) -> f64) {
        for limb in roles.iter().flat_map(|&role| self.plan.with_role(role)) {
            // A butterfly's wings are hinged all along its upright body.
            let is_hinged = limb.role == Role::Wing && self.plan.is_face_on && self.plan.is_a("bug");
            let outwards = (limb.end - self.plan.centre).dot(&self.plan.left()).signum();
            let axis = if is_hinged { Vec3::y() * -outwards } else { self.raising_axis(limb) };
            self.swing(limb, axis * 0.7 * angle(self, limb, 0.0));
            self.curl(limb, |goals, along| axis * 0.45 * angle(goals, limb, 0.25 * along));
        }
    }

    /// Bends the spine, the head and the tail so that each bone is turned by `turn` of its place,
    /// which runs from about 0 at the front to 1 at the back.
    pub fn undulate(&mut self, turn: impl Fn(&Self, f64) -> Vec3) {
        let (skeleton, plan) = (&self.mover.skeleton, self.plan);
        let (backwards, length) = if plan.is_face_on { (-Vec3::y(), plan.height) } else { (-plan.facing, plan.length) };
        let mut world = vec![Vec3::zeros(); self.turns.len()];
        for bone in 0..world.len() {
            let carried = skeleton.parent(bone).map_or_else(Vec3::zeros, |parent| world[parent]);
            let is_of_body = plan
                .limb_of(bone)
                .is_none_or(|limb| matches!(limb.role, Role::Head | Role::Tail) || self.mover.slithers);
            world[bone] = if is_of_body && skeleton.deforms(bone) {
                turn(self, 0.5 + (skeleton.joint_along(bone, 0.5).position - plan.centre).dot(&backwards) / length)
            } else {
                carried
            };
            self.turns[bone] *= Rotation::from_scaled_axis(world[bone] - carried);
        }
    }
}
