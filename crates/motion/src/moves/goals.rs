//! What a motion asks of the body at one moment, and the small gestures that motions are made of.

use std::f64::consts::TAU;

use doodlebone_geometry::{Rotation, Vec3};

use super::Mover;
use crate::{BodyPlan, Limb, Role};

pub(super) struct Goals<'a> {
    pub mover: &'a Mover,
    pub plan: &'a BodyPlan,
    pub phase: f64,
    pub energy: f64,
    /// Of the whole body: its shift, and its turn about its middle as a rotation vector.
    pub shift: Vec3,
    pub lean: Vec3,
    pub turns: Vec<Rotation>,
    /// For each of the mover's legs, how far its foot is from where it rests. `None` leaves the
    /// leg to its turns.
    pub feet: Vec<Option<Vec3>>,
    /// How far the body would go in one loop.
    pub travel: f64,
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
            turns: vec![Rotation::identity(); mover.skeleton.bones().len()],
            feet: vec![Some(Vec3::zeros()); mover.legs.len()],
            travel: 0.0,
        }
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

    /// Brings arms that were drawn sticking out some of the way down.
    pub fn lower_arms(&mut self) {
        const HANGING: f64 = -1.05;
        for arm in self.plan.with_role(Role::Arm).filter(|_| self.plan.is_face_on) {
            self.swing(arm, self.raising_axis(arm) * (0.7 * (HANGING - Self::elevation(arm))).clamp(-0.9, 0.0));
        }
    }

    /// Raises or lowers arms and wings from their shoulders, with their tips trailing.
    pub fn flap(&mut self, roles: &[Role], angle: impl Fn(&Self, &Limb, f64) -> f64) {
        for limb in roles.iter().flat_map(|&role| self.plan.with_role(role)) {
            // A butterfly's wings are hinged all along its upright body.
            let is_hinged = limb.role == Role::Wing
                && self.plan.is_face_on
                && self.plan.kind().is_some_and(|kind| kind.name() == "bug");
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
