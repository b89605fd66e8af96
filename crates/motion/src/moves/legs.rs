//! Puts a foot exactly where it should be, with the knee bending one way.

use std::collections::BTreeSet;

use doodlebone_geometry::{Rigid, Rotation, Vec3, moved, turn_between};
use doodlebone_rig::{Joint, Pose, Skeleton};

use crate::{Body, BodyPlan, Limb};

/// A leg that is drawn bent by more than this many radians goes on bending that way.
const DRAWN_BENT: f64 = 0.45;
/// A knee that is bent by less than about this many radians is eased, so that it does not snap straight.
const SOFT_KNEE: f64 = 0.5;
const SOLE_SAMPLES: usize = 40;
/// This many vertices are sampled under each joint.
const UNDER_JOINT: usize = 5;
/// Turning by this many radians at each step spreads directions evenly over a sphere.
const GOLDEN_ANGLE: f64 = 2.399_963;

/// Some vertices of the skin, to keep above the ground: each position with its bones and weights.
pub(super) struct Underside {
    samples: Vec<(Vec3, Vec<(usize, f64)>)>,
    /// The height of the lowest, at rest.
    pub floor: f64,
}

impl Underside {
    /// About `count` of the vertices that `belongs` picks, with the lowest among them.
    pub fn new(body: Body, count: usize, belongs: impl Fn(Vec3, usize) -> bool) -> Self {
        let (positions, index_of) = (&body.surface.positions, body.skeleton.bone_lookup());
        let all: Vec<usize> = (0..positions.len())
            .filter(|&vertex| {
                index_of(body.weights.of(vertex)[0].0).is_some_and(|bone| belongs(positions[vertex], bone))
            })
            .collect();
        // The vertices that stand out most in each of many directions are the ones that can touch.
        let extreme = |sample: usize| {
            let (down, turn) = (1.0 - sample as f64 / count as f64 * 1.2, sample as f64 * GOLDEN_ANGLE);
            let direction =
                Vec3::new(turn.cos() * (1.0 - down * down).sqrt(), -down, turn.sin() * (1.0 - down * down).sqrt());
            all.iter().copied().max_by(|&a, &b| positions[a].dot(&direction).total_cmp(&positions[b].dot(&direction)))
        };
        // A long flat belly has few of those, and sags most under a joint.
        let under = |joint: &Joint| {
            let distance = |vertex: usize| (positions[vertex] - joint.position + Vec3::y() * joint.radius).norm();
            let mut near: Vec<usize> = all.iter().copied().filter(|&vertex| distance(vertex) < joint.radius).collect();
            near.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            near.into_iter().take(UNDER_JOINT)
        };
        let mut low = all.clone();
        low.sort_by(|&a, &b| positions[a].y.total_cmp(&positions[b].y));
        let spread = low[..low.len() / 8].iter().copied().step_by(low.len() / 8 / count + 1);
        let chosen = (0..count).filter_map(extreme).chain(body.skeleton.joints().iter().flat_map(under)).chain(spread);
        let chosen: BTreeSet<usize> = chosen.chain(all.iter().copied().step_by(all.len() / count + 1)).collect();
        let sample = |vertex: usize| {
            (
                positions[vertex],
                body.weights
                    .of(vertex)
                    .iter()
                    .filter_map(|influence| Some((index_of(influence.0)?, influence.1)))
                    .collect(),
            )
        };
        Self {
            floor: all.iter().map(|&vertex| positions[vertex].y).fold(f64::INFINITY, f64::min),
            samples: chosen.into_iter().map(sample).collect(),
        }
    }

    pub fn lowest(&self, transforms: &[Rigid]) -> f64 {
        let height = |(position, influences): &(Vec3, Vec<(usize, f64)>)| {
            influences.iter().map(|&(bone, weight)| moved(&transforms[bone], *position).y * weight).sum()
        };
        self.samples.iter().map(height).fold(f64::INFINITY, f64::min)
    }
}

pub(super) struct Leg {
    /// From the hip to the ankle.
    bones: Vec<usize>,
    /// The first of them below the knee, if there is more than one.
    knee: Option<usize>,
    /// The bone after the ankle, which stays level.
    foot: Option<usize>,
    bend_axis: Vec3,
    pub hip: Vec3,
    pub ankle: Vec3,
    pub side: f64,
    pub sole: Underside,
}

impl Leg {
    pub fn new(limb: &Limb, plan: &BodyPlan, body: Body) -> Self {
        let end_of = |place: usize| body.skeleton.segment(limb.bones[place])[1];
        let underside = |place: usize| end_of(place).y - body.skeleton.joints()[limb.bones[place] + 1].radius;
        let lowest = (0..limb.bones.len()).map(underside).fold(f64::INFINITY, f64::min);
        let last = (0..limb.bones.len()).find(|&place| underside(place) < lowest + 0.12 * limb.length).unwrap_or(0);
        let (hip, ankle) = (limb.base, end_of(last));
        let bend_at = |place: usize| (end_of(place - 1) - hip).angle(&(ankle - end_of(place - 1)));
        let balance = |place: usize| {
            (end_of(place - 1) - hip).norm().min((ankle - end_of(place - 1)).norm()) * (1.0 + bend_at(place))
        };
        let knee = (1..=last).max_by(|&a, &b| balance(a).total_cmp(&balance(b)));
        let drawn_axis = knee
            .filter(|&knee| bend_at(knee) > DRAWN_BENT)
            .and_then(|knee| (end_of(knee - 1) - hip).cross(&(ankle - end_of(knee - 1))).try_normalize(0.0));
        // A leg that sticks out sideways folds upwards; one that hangs down folds forwards.
        let outwards = Vec3::y().cross(&(ankle - hip));
        let usual_axis = if outwards.norm() > 0.6 * (ankle - hip).norm() { outwards.normalize() } else { plan.left() };
        let is_of_leg = |bone: usize| body.skeleton.lineage(bone).any(|own| own == limb.bones[0]);
        let below: Vec<bool> = (0..body.skeleton.bones().len()).map(is_of_leg).collect();
        Self {
            bones: limb.bones[..=last].to_vec(),
            foot: limb.bones.get(last + 1).copied(),
            bend_axis: drawn_axis.unwrap_or(usual_axis),
            sole: Underside::new(body, SOLE_SAMPLES, |_, bone| below[bone]),
            side: limb.side,
            knee,
            hip,
            ankle,
        }
    }

    pub fn length(&self) -> f64 {
        (self.ankle - self.hip).norm()
    }

    /// Two-bone IK about the knee. What bending cannot reach, stretching does.
    pub fn reach(&self, skeleton: &Skeleton, transforms: &[Rigid], pose: &mut Pose, target: Vec3) {
        let carrier = skeleton.parent(self.bones[0]).map_or(pose.root, |parent| transforms[parent]);
        let wanted = moved(&carrier.inverse(), target) - self.hip;
        let knee = self.knee.map_or(self.ankle, |knee| skeleton.segment(self.bones[knee])[0]);
        let (thigh, shin, axis) = (knee - self.hip, self.ankle - knee, self.bend_axis);
        // thigh · turned shin = fixed + a cos θ + b sin θ
        let fixed = thigh.dot(&axis) * shin.dot(&axis);
        let (a, b) = (thigh.dot(&shin) - fixed, thigh.dot(&axis.cross(&shin)));
        let cosine = ((wanted.norm_squared() - thigh.norm_squared() - shin.norm_squared()) / 2.0 - fixed)
            / a.hypot(b).max(f64::MIN_POSITIVE);
        // A nearly straight knee would snap, so it bends less than it should, and the leg shrinks instead.
        let angle = cosine.clamp(-0.85, 1.0).acos();
        let eased = angle * (angle / SOFT_KNEE).tanh();
        let bend = Rotation::from_scaled_axis(axis * self.knee.map_or(0.0, |_| b.atan2(a) + eased));
        let bent = thigh + bend * shin;
        let (swing, stretch) = (turn_between(bent, wanted), (wanted.norm() / bent.norm()).clamp(0.05, 20.0));
        for (place, &bone) in self.bones.iter().enumerate() {
            let turn = if place == 0 {
                swing
            } else if Some(place) == self.knee {
                bend
            } else {
                Rotation::identity()
            };
            pose.bones
                .insert(skeleton.bones()[bone].id, doodlebone_rig::BonePose { turn, stretch, ..Default::default() });
        }
        if let Some(foot) = self.foot {
            pose.bones.entry(skeleton.bones()[foot].id).or_default().turn = (carrier.rotation * swing * bend).inverse();
        }
    }
}
