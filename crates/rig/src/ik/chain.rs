//! Inverse kinematics on one chain of bones, by damped least squares.
//!
//! The damping grows with the remaining error (Sugihara 2011), by just enough that a chain pulled
//! straight towards a target out of reach cannot oscillate.

use doodlebone_geometry::{Rotation, Vec3, moved, perpendicular};
use nalgebra::{Matrix3, Quaternion};

use crate::{BoneId, BonePose, Pose, Skeleton};

/// The steps spent on turning alone, and then on turning and stretching together.
const TURNING_STEPS: usize = 40;
const STRETCHING_STEPS: usize = 16;
/// The target is reached within this share of the chain's length.
const CLOSE_ENOUGH: f64 = 1e-6;
/// For each chain length that the target moves, the pose forgets its past this many times over.
/// Otherwise dragging in circles would wind twist into the limb.
const FORGETTING: f64 = 1.5;
/// A limb swings at its hip or shoulder this many times as readily as it bends.
const SWING: f64 = 2.0;

struct Link {
    id: BoneId,
    span: Vec3,
    turn: Rotation,
    /// How readily the bone turns. Thick bones are stiffer.
    ease: f64,
    /// Where the head is, and the world rotation of what carries the bone.
    head: Vec3,
    carrier: Rotation,
}

pub(super) struct Chain {
    links: Vec<Link>,
    /// From the last bone's tail to the grabbed point, at rest.
    overhang: Vec3,
    length: f64,
    stretch: f64,
    /// Where the grabbed point is, and how it moves for each unit of stretch.
    end: Vec3,
    end_per_stretch: Vec3,
    /// Whether [`Self::reach`] had anything to do.
    changed: bool,
}

impl Chain {
    /// `bones` is not empty, and each is the child of the one before. `point` rides on the last.
    pub fn new(skeleton: &Skeleton, pose: &Pose, bones: &[usize], point: Vec3) -> Self {
        let (first, last) = (bones[0], bones[bones.len() - 1]);
        let transforms = pose.transforms(skeleton);
        let base = skeleton.parent(first).map_or(pose.root, |parent| transforms[parent]);
        // A file's clip may have shifted bones. The chain is solved as if all of that were at its base.
        let shifts = bones.iter().map(|&bone| {
            let own = pose.bone(skeleton.bones()[bone].id);
            transforms[bone].rotation * own.turn.inverse() * own.shift
        });
        let head = moved(&base, skeleton.segment(first)[0]) + shifts.sum::<Vec3>();
        let link = |&bone: &usize| {
            let (id, span) = (skeleton.bones()[bone].id, skeleton.span(bone));
            let ease = span.norm() / skeleton.joints()[skeleton.bones()[bone].head].radius.sqrt();
            Link {
                id,
                span,
                turn: pose.bone(id).turn,
                ease: if bone == first { SWING * ease } else { ease },
                head,
                carrier: base.rotation,
            }
        };
        let links: Vec<Link> = bones.iter().map(link).collect();
        Self {
            length: links.iter().map(|link| link.span.norm()).sum(),
            links,
            overhang: point - skeleton.segment(last)[1],
            stretch: 1.0,
            end: moved(&transforms[last], point),
            end_per_stretch: Vec3::zeros(),
            changed: false,
        }
    }

    /// Turns the bones towards `target`. What turning leaves, stretching makes up, within `limits`.
    pub fn reach(mut self, target: Vec3, limits: [f64; 2]) -> Self {
        let travel = (target - self.end).norm() / self.length;
        if travel < CLOSE_ENOUGH {
            return self;
        }
        self.changed = true;
        self.forget(target, limits[1]);
        self.buckle(target);
        for step in 0..TURNING_STEPS + STRETCHING_STEPS {
            if (target - self.end).norm() < CLOSE_ENOUGH * self.length {
                break;
            }
            self.turn_towards(target);
            if step >= TURNING_STEPS {
                let gain = (target - self.end).dot(&self.end_per_stretch)
                    / self.end_per_stretch.norm_squared().max(0.25 * self.length.powi(2));
                self.stretch = (self.stretch + gain).clamp(limits[0], limits[1]);
                self.place();
            }
        }
        self
    }

    pub fn write(&self, pose: &mut Pose) {
        for link in self.links.iter().filter(|_| self.changed) {
            pose.bones.insert(link.id, BonePose { turn: link.turn, stretch: self.stretch, ..pose.bone(link.id) });
        }
    }

    /// Works out where everything is.
    fn place(&mut self) {
        let (base, mut carrier) = (self.links[0].head, self.links[0].carrier);
        self.end_per_stretch = Vec3::zeros();
        for link in &mut self.links {
            (link.head, link.carrier) = (base + self.end_per_stretch * self.stretch, carrier);
            carrier *= link.turn;
            self.end_per_stretch += carrier * link.span;
        }
        self.end = base + self.end_per_stretch * self.stretch + carrier * self.overhang;
    }

    /// Eases the bones towards rest, in step with how far the end is about to move.
    fn forget(&mut self, target: Vec3, most_stretch: f64) {
        let base = self.links[0].head;
        let farthest = (most_stretch * self.length).min((self.end - base).norm().max(self.length));
        let reachable = base + (target - base).cap_magnitude(farthest);
        let kept = (-FORGETTING * (reachable - self.end).norm() / self.length).exp();
        for link in &mut self.links {
            link.turn = Rotation::from_scaled_axis(link.turn.scaled_axis() * kept);
        }
        self.place();
    }

    /// A straight chain cannot tell which way to fold when it is pushed end on. This gives it a
    /// slight bow, in the plane of the drawing if it can.
    fn buckle(&mut self, target: Vec3) {
        const STRAIGHT: f64 = 0.01;
        let (base, line) = (self.links[0].head, self.end - self.links[0].head);
        let is_behind = (target - base).angle(&-line) < STRAIGHT;
        let squeeze = if is_behind { 1.0 } else { (line.norm() - (target - base).norm()) / self.length };
        let is_straight =
            self.links.iter().all(|link| (link.head - base).cross(&line).norm() < STRAIGHT * self.length * line.norm());
        if squeeze <= 0.0 || !is_straight {
            return;
        }
        let bow = perpendicular(line) * (squeeze.sqrt() / self.links.len() as f64);
        for link in &mut self.links[1..] {
            link.turn = Rotation::from_scaled_axis(link.carrier.inverse() * bow) * link.turn;
        }
        self.place();
    }

    fn turn_towards(&mut self, target: Vec3) {
        let error = (target - self.end) / self.length;
        let (mut mobility, mut leverage) = (Matrix3::zeros(), 0.0);
        for link in &self.links {
            let lever = (self.end - link.head) / self.length;
            mobility += (Matrix3::from_diagonal_element(lever.norm_squared()) - lever * lever.transpose()) * link.ease;
            leverage += link.ease * lever.norm();
        }
        let damping = 0.6 * leverage * error.norm();
        let Some(factor) = (mobility + Matrix3::from_diagonal_element(damping)).cholesky() else { return };
        let force = factor.solve(&error);
        for link in &mut self.links {
            let spin = ((self.end - link.head) / self.length).cross(&force) * link.ease;
            let step = Quaternion::from_parts(1.0, link.carrier.inverse_transform_vector(&spin) / 2.0);
            link.turn = Rotation::new_normalize(step * *link.turn);
        }
        self.place();
    }
}
