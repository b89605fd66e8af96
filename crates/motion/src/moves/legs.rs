//! Puts a foot where it should be by folding the leg, which never stretches.

use doodlebone_geometry::{Rigid, Rotation, Vec3, moved, turn_between};
use doodlebone_rig::{BonePose, Pose, Skeleton};

use crate::skin::{Samples, Skin};
use crate::{BodyPlan, Limb};

/// A joint that is drawn bent by more than this many radians goes on bending that way.
const DRAWN_BENT: f64 = 0.45;
/// How the two joints of a leg of three bones share a fold. A knee that points forwards is positive.
const HIND_ZIGZAG: [f64; 2] = [1.0, -1.0];
const FORE_ZIGZAG: [f64; 2] = [-0.45, 1.0];
/// In radians: how far a leg may unfold from rest, and how far it may fold from straight.
const MOST_UNFOLD: f64 = 1.6;
const MOST_FOLD: f64 = 2.5;
const FOLD_STEP: f64 = 0.05;
/// Beyond this share of its length a leg straightens less than it should, so that its knee never snaps.
pub(super) const STRAIGHTEST: f64 = 0.99;
/// As shares of the limb's length: a leg hangs if it drops this far, and its foot begins this near its lowest.
const HANGING: f64 = 0.35;
const FOOT_HEIGHT: f64 = 0.12;
/// The skin that is within this share of the leg's length of its lowest is flat on the ground.
const TREAD: f64 = 0.025;
/// A leg with no knee draws into the body, down to this share of its length.
const MOST_RETRACTED: f64 = 0.3;
const SOLE_SAMPLES: usize = 30;

pub(crate) struct Leg {
    /// From the hip to the ankle: each bone, its span, and its turn for a fold of one.
    bones: Vec<(usize, Vec3, Vec3)>,
    /// Folds, from the straightest, each with the distance from hip to ankle. Never empty.
    folds: Vec<(f64, f64)>,
    pub foot: Option<usize>,
    toes: Option<usize>,
    /// What the foot rocks about, behind and in front.
    pivots: [Vec3; 2],
    pub hip: Vec3,
    pub ankle: Vec3,
    /// The height of the ankle when the foot is on the ground.
    pub ankle_height: f64,
    pub side: f64,
    /// Of the lowest bone and the foot.
    pub sole: Samples,
}

/// Each bone's turn for a fold of one. `joints` run from the hip to the ankle.
fn fold_axes(joints: &[Vec3], zigzag: Option<[f64; 2]>, left: Vec3) -> Vec<Vec3> {
    let (hip, ankle, count) = (joints[0], joints[joints.len() - 1], joints.len() - 1);
    let bend = |from: Vec3, at: usize, to: Vec3| turn_between(joints[at] - from, to - joints[at]).scaled_axis();
    let balance =
        |&at: &usize| (joints[at] - hip).norm().min((ankle - joints[at]).norm()) * (1.0 + bend(hip, at, ankle).norm());
    let knee = (1..count).max_by(|a, b| balance(a).total_cmp(&balance(b)));
    // A leg that sticks out sideways folds upwards; one that hangs down folds forwards.
    let outwards = Vec3::y().cross(&(ankle - hip));
    let usual = if outwards.norm() > 0.6 * (ankle - hip).norm() { outwards.normalize() } else { left };
    let axis = |at: usize| {
        let (drawn, share) = match zigzag.filter(|_| count == 3 && usual == left) {
            Some(shares) => (bend(joints[at - 1], at, joints[at + 1]), shares[at - 1]),
            None if Some(at) == knee => (bend(hip, at, ankle), 1.0),
            None => return Vec3::zeros(),
        };
        drawn.try_normalize(DRAWN_BENT).map_or(usual * share, |drawn| drawn * share.abs())
    };
    [Vec3::zeros()].into_iter().chain((1..count).map(axis)).collect()
}

impl Leg {
    pub fn new(limb: &Limb, plan: &BodyPlan, skin: &Skin, is_fore: bool) -> Self {
        let (skeleton, count) = (skin.body.skeleton, limb.bones.len());
        let end_of = |place: usize| skeleton.joints()[limb.bones[place] + 1];
        let underside = |place: usize| end_of(place).position.y - end_of(place).radius;
        let lowest = (0..count).map(underside).fold(f64::INFINITY, f64::min);
        let hangs = limb.base.y - end_of(count - 1).position.y > HANGING * limb.length;
        let is_low = |&place: &usize| hangs && underside(place) < lowest + FOOT_HEIGHT * limb.length;
        let last = (0..count).find(is_low).unwrap_or(count - 1);
        let joints: Vec<Vec3> = [limb.base].into_iter().chain((0..=last).map(|at| end_of(at).position)).collect();
        let (hip, ankle, foot) = (limb.base, joints[last + 1], limb.bones.get(last + 1).copied());
        let axes = fold_axes(&joints, foot.map(|_| if is_fore { FORE_ZIGZAG } else { HIND_ZIGZAG }), plan.left());

        let of_sole: Vec<bool> =
            (0..skeleton.bones().len()).map(|bone| skeleton.lineage(bone).any(|own| own == limb.bones[last])).collect();
        let sole = skin.underside(SOLE_SAMPLES, |bone| of_sole[bone]);
        let floor = Some(sole.floor()).filter(|floor| hangs && floor.is_finite()).unwrap_or(underside(last));
        let tread = sole.0.iter().map(|own| own.position).filter(|own| own.y < floor + TREAD * limb.length);
        let ahead = |a: &Vec3, b: &Vec3| a.dot(&plan.facing).total_cmp(&b.dot(&plan.facing));
        let toes = limb.bones.get(last + 2).copied();
        let ball = toes.map(|toes| skeleton.segment(toes)[0]).or(tread.clone().max_by(ahead));
        let mut leg = Self {
            bones: (0..=last).map(|at| (limb.bones[at], joints[at + 1] - joints[at], axes[at])).collect(),
            folds: Vec::new(),
            pivots: [tread.min_by(ahead), ball].map(|pivot| pivot.unwrap_or(ankle)),
            ankle_height: ankle.y - floor,
            side: limb.side,
            foot,
            toes,
            sole,
            hip,
            ankle,
        };
        leg.folds = leg.fold_table();
        leg
    }

    fn fold_table(&self) -> Vec<(f64, f64)> {
        let with_length = |fold: f64| (fold, self.folded(fold).norm());
        let steps = |most: f64| (0..=(most / FOLD_STEP) as i32).map(|step| f64::from(step) * FOLD_STEP);
        let around_rest = steps(MOST_UNFOLD).map(|fold| -fold).chain(steps(DRAWN_BENT)).map(with_length);
        let mut folds = vec![around_rest.fold(with_length(0.0), |best, own| if own.1 > best.1 { own } else { best })];
        for next in steps(MOST_FOLD).skip(1).map(|more| with_length(folds[0].0 + more)).collect::<Vec<_>>() {
            if next.1 >= folds[folds.len() - 1].1 {
                break;
            }
            folds.push(next);
        }
        folds
    }

    /// From the hip to the ankle.
    fn folded(&self, fold: f64) -> Vec3 {
        let onwards =
            |rest: Vec3, bone: &(usize, Vec3, Vec3)| Rotation::from_scaled_axis(bone.2 * fold) * (bone.1 + rest);
        self.bones.iter().rev().fold(Vec3::zeros(), onwards)
    }

    /// From the hip to the ankle, at its straightest.
    pub fn length(&self) -> f64 {
        self.folds[0].1
    }

    pub fn carrier(&self, skeleton: &Skeleton, transforms: &[Rigid], pose: &Pose) -> Rigid {
        skeleton.parent(self.bones[0].0).map_or(pose.root, |parent| transforms[parent])
    }

    pub fn posed_ankle(&self, transforms: &[Rigid]) -> Vec3 {
        moved(&transforms[self.bones[self.bones.len() - 1].0], self.ankle)
    }

    /// How the ankle moves when the foot rocks on its heel or its toe, by a turn about `left`.
    pub fn rocked(&self, left: Vec3, pitch: f64) -> Vec3 {
        let from_pivot = self.ankle - self.pivots[usize::from(pitch > 0.0)];
        self.foot.map_or_else(Vec3::zeros, |_| Rotation::from_scaled_axis(left * pitch) * from_pivot - from_pivot)
    }

    pub fn bend_toes(&self, skeleton: &Skeleton, pose: &mut Pose, turn: Vec3) {
        if let Some(toes) = self.toes {
            pose.bones.entry(skeleton.bones()[toes].id).or_default().turn = Rotation::from_scaled_axis(turn);
        }
    }

    /// Brings the ankle as near to `target` as it goes, and turns the foot to `foot`. Both are in the world.
    pub fn reach(&self, skeleton: &Skeleton, carrier: &Rigid, pose: &mut Pose, target: Vec3, foot: Rotation) {
        let wanted = moved(&carrier.inverse(), target) - self.hip;
        let (slack, beyond) = ((1.0 - STRAIGHTEST) * self.length(), wanted.norm() - STRAIGHTEST * self.length());
        let distance = wanted.norm() - beyond.max(0.0) + slack * (beyond.max(0.0) / slack).tanh();
        let next = self.folds.partition_point(|own| own.1 > distance);
        let (from, to) = (self.folds[next.saturating_sub(1)], self.folds[next.min(self.folds.len() - 1)]);
        let fold = if from == to { to.0 } else { from.0 + (to.0 - from.0) * (from.1 - distance) / (from.1 - to.1) };
        let (swing, mut turned) = (turn_between(self.folded(fold), wanted), carrier.rotation);
        for (place, &(bone, _, axis)) in self.bones.iter().enumerate() {
            let turn = if place == 0 { swing } else { Rotation::from_scaled_axis(axis * fold) };
            let stretch =
                if self.bones.len() == 1 { (wanted.norm() / self.length()).clamp(MOST_RETRACTED, 1.0) } else { 1.0 };
            pose.bones.insert(skeleton.bones()[bone].id, BonePose { turn, stretch, ..BonePose::default() });
            turned *= turn;
        }
        if let Some(bone) = self.foot {
            pose.bones.entry(skeleton.bones()[bone].id).or_default().turn = turned.inverse() * foot;
        }
    }
}
