//! Arms, posed from how they would hang, whichever way they were drawn.

use doodlebone_geometry::{Rotation, Vec3, turn_between};

use crate::skin::Skin;
use crate::{BodyPlan, Limb};

/// In radians from straight down: the least that an arm hangs out by, the most that it does only to keep clear
/// of the body, and the most that it ever does.
const SPREADS: [f64; 3] = [0.15, 0.36, 1.2];
/// Skin that is nearer to the shoulder than this share of the arm is its own armpit.
const ARMPIT: f64 = 0.45;
/// An arm that does not hang, such as a claw, makes this share of each movement.
const HELD: f64 = 0.4;

/// In radians from hanging: forwards, outwards, and at the elbow.
#[derive(Clone, Copy)]
pub(super) struct ArmPose {
    pub swing: f64,
    pub spread: f64,
    pub elbow: f64,
}

impl ArmPose {
    pub const HANGING: Self = Self { swing: 0.0, spread: 0.0, elbow: 0.22 };
}

pub(crate) struct Arm {
    /// The bones that start at the shoulder and at the elbow, and the ways that the arm goes from each.
    upper: (usize, Vec3),
    lower: Option<(usize, Vec3)>,
    /// 1 on the left, and -1 on the right.
    pub side: f64,
    /// How far out it hangs, if it does.
    pub hang: Option<f64>,
}

impl Arm {
    pub fn new(limb: &Limb, plan: &BodyPlan, skin: &Skin, hangs: bool) -> Self {
        let skeleton = skin.body.skeleton;
        let (head, length) = (|bone: usize| skeleton.segment(bone)[0], |bone: usize| skeleton.span(bone).norm());
        let bones = match limb.bones[..] {
            [collar, upper, _, _, ..] if length(collar) < 0.6 * length(upper) => &limb.bones[1..],
            _ => &limb.bones[..],
        };
        let shoulder = head(bones[0]);
        let balance = |&&bone: &&usize| (head(bone) - shoulder).norm().min(0.8 * (limb.end - head(bone)).norm());
        let elbow = bones[1..].iter().max_by(|a, b| balance(a).total_cmp(&balance(b))).copied();
        let side = (limb.end + shoulder - 2.0 * plan.centre).dot(&plan.left()).signum();

        let girth = skeleton.joints()[bones[0] + 1].radius;
        let is_trunk: Vec<bool> = (0..skeleton.bones().len()).map(|bone| plan.limb_of(bone).is_none()).collect();
        let beside = skin.of(|bone| is_trunk[bone]).map(|point| point - shoulder).filter(|way| {
            way.y < 0.0
                && (ARMPIT..1.0).contains(&(way.norm() / limb.length))
                && way.dot(&plan.facing).abs() < 2.0 * girth
        });
        let angle = |way: Vec3, margin: f64| (way.dot(&plan.left()) * side + margin).atan2(-way.y);
        let [clear, half_sunk] =
            beside.fold([SPREADS[0]; 2], |[a, b], way| [a.max(angle(way, girth)), b.max(angle(way, -0.5 * girth))]);
        Self {
            upper: (bones[0], elbow.map_or(limb.end, head) - shoulder),
            lower: elbow.map(|elbow| (elbow, skeleton.span(elbow))),
            hang: hangs.then_some(clear.min(SPREADS[1]).max(half_sunk).min(SPREADS[2])),
            side,
        }
    }

    pub(super) fn pose(&self, plan: &BodyPlan, turns: &mut [Rotation], ArmPose { swing, spread, elbow }: ArmPose) {
        let forwards = |angle: f64| Rotation::from_scaled_axis(plan.left() * -angle);
        let Some(hang) = self.hang else {
            let raising = self.upper.1.cross(&Vec3::y()).try_normalize(0.0).unwrap_or_default();
            turns[self.upper.0] = forwards(HELD * swing) * Rotation::from_scaled_axis(raising * (HELD * spread));
            return;
        };
        let out = |angle: f64| Rotation::from_scaled_axis(plan.facing * (self.side * angle));
        // By way of level, so that an arm that is drawn raised comes down at its own side.
        let level = plan.left() * self.side;
        let lowered = out(hang + spread - std::f64::consts::FRAC_PI_2) * turn_between(self.upper.1, level);
        turns[self.upper.0] = forwards(swing) * lowered;
        if let Some((bone, way)) = self.lower {
            let bent = out(hang + spread) * forwards(elbow) * -Vec3::y();
            turns[bone] = turn_between(way, lowered.inverse() * bent);
        }
    }
}
