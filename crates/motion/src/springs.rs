//! Follow-through: tails, ears and antennae lag behind the body and swing past it.

use doodlebone_geometry::{Rotation, Vec3};
use doodlebone_rig::{Pose, Skeleton};

use crate::{BodyPlan, Role};

/// In radians a second, and as a share of critical damping.
const STIFFNESS: f64 = 15.0;
const DAMPING: f64 = 0.32;
/// A whole limb bends by less than this many radians.
const MOST_BEND: f64 = 0.9;
/// Longer steps are taken in pieces of this many seconds, and cut off at the limit that follows.
const STEP: f64 = 1.0 / 240.0;
const LONGEST_STEP: f64 = 0.25;

/// A mass for each floppy limb, on a spring that draws it towards where the pose puts the tip.
#[derive(Debug, Clone)]
pub struct Springs(Vec<Spring>);

#[derive(Debug, Clone)]
struct Spring {
    bones: Vec<usize>,
    length: f64,
    /// Where the tip should be, where the mass is, and its velocity.
    goal: Vec3,
    position: Vec3,
    velocity: Vec3,
}

impl Springs {
    /// At rest in `pose`.
    pub fn new(plan: &BodyPlan, skeleton: &Skeleton, pose: &Pose) -> Self {
        let joints = pose.joints(skeleton);
        let floppy = plan.limbs.iter().filter(|limb| matches!(limb.role, Role::Tail | Role::Ear));
        Self(
            floppy
                .map(|limb| Spring {
                    bones: limb.bones.clone(),
                    length: limb.length,
                    goal: joints[limb.tip()],
                    position: joints[limb.tip()],
                    velocity: Vec3::zeros(),
                })
                .collect(),
        )
    }

    /// Lets `seconds` pass while the body moves to `pose`.
    pub fn step(&mut self, skeleton: &Skeleton, pose: &Pose, seconds: f64) {
        let (joints, seconds) = (pose.joints(skeleton), seconds.clamp(STEP / 8.0, LONGEST_STEP));
        let steps = (seconds / STEP).ceil();
        for spring in &mut self.0 {
            let from = std::mem::replace(&mut spring.goal, joints[spring.bones[spring.bones.len() - 1] + 1]);
            let goal_velocity = (spring.goal - from) / seconds;
            for step in 1..=steps as u32 {
                let pull = (from.lerp(&spring.goal, f64::from(step) / steps) - spring.position) * STIFFNESS * STIFFNESS;
                spring.velocity +=
                    (pull + (goal_velocity - spring.velocity) * (2.0 * DAMPING * STIFFNESS)) * (seconds / steps);
                spring.position += spring.velocity * (seconds / steps);
            }
        }
    }

    pub fn are_still(&self) -> bool {
        self.0.iter().all(|spring| {
            (spring.position - spring.goal).norm() + spring.velocity.norm() / STIFFNESS < 2e-3 * spring.length
        })
    }

    /// How far each mass is from its tip.
    pub fn lags(&self) -> Vec<Vec3> {
        self.0.iter().map(|spring| spring.position - spring.goal).collect()
    }

    /// Curls each limb towards its mass, but for the limbs that have a bone that `is_held`.
    pub fn bend(&self, skeleton: &Skeleton, pose: &mut Pose, lags: &[Vec3], is_held: impl Fn(usize) -> bool) {
        let transforms = pose.transforms(skeleton);
        for (spring, lag) in
            self.0.iter().zip(lags).filter(|(spring, _)| !spring.bones.iter().any(|&bone| is_held(bone)))
        {
            for &bone in &spring.bones {
                let bend =
                    skeleton.span(bone).normalize().cross(&transforms[bone].rotation.inverse_transform_vector(lag))
                        / spring.length;
                let softened = bend / (1.0 + bend.norm() / MOST_BEND) / (spring.bones.len() as f64).powf(0.75);
                pose.bones.entry(skeleton.bones()[bone].id).or_default().turn *= Rotation::from_scaled_axis(softened);
            }
        }
    }
}
