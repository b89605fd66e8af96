//! How a body stands: the tilt and the height at which its legs best reach the ground, and where each foot goes.

use doodlebone_geometry::{Rigid, Rotation, Vec3, moved};

use super::legs::Leg;
use crate::BodyPlan;

/// What a stance costs for each leg: that is left in the air; that is folded or raised by its whole length;
/// that is tilted by a radian; and that has no room to dip.
struct Costs {
    dangling: f64,
    folded: f64,
    raised: f64,
    tilted: f64,
    cramped: f64,
}

const COSTS: Costs = Costs { dangling: 0.6, folded: 2.0, raised: 0.3, tilted: 0.25, cramped: 0.25 };
/// In radians.
const MOST_TILT: f64 = 0.6;
/// A leg that points higher than this, as a share of its length, is on the creature's back.
const UPTURNED: f64 = 0.45;
/// As shares of a leg's length: the least that one off the ground would raise its hip to; the furthest that a
/// stride lowers it; how near to the ground it must be to stand there already; and how far apart hips must be
/// for a tilt to help.
const PROPPED: f64 = 0.55;
const MOST_DIP: f64 = 0.16;
const GROUNDED: f64 = 0.08;
const TILTABLE: f64 = 0.1;
/// Short legs stretch their step by this factor at most, before they take quicker ones.
const STRIDING: f64 = 1.25;
/// To walk, a splayed foot is drawn in to no less than this share of its distance, and an upright body's to the next.
const DRAWN_IN: [f64; 2] = [0.6, 0.4];

pub(super) struct Stance {
    pub root: Rigid,
    /// For each leg, where its ankle stands. `None` if it does not reach the ground.
    pub homes: Vec<Option<Vec3>>,
    /// The length that steps and crouches go by: of the shorter legs, or of a legless body.
    pub reach: f64,
    /// How far a foot can go while it is down.
    pub step: f64,
}

struct Planner<'a> {
    plan: &'a BodyPlan,
    legs: &'a [Leg],
    belly: &'a [Vec3],
    walks: bool,
}

fn shorter(lengths: impl Iterator<Item = f64>) -> Option<f64> {
    let mut lengths: Vec<f64> = lengths.collect();
    lengths.sort_by(f64::total_cmp);
    lengths.get(lengths.len() / 4).copied()
}

impl Planner<'_> {
    fn usable(&self) -> impl Iterator<Item = &Leg> + Clone {
        self.legs.iter().filter(|leg| Self::is_usable(leg))
    }

    fn is_usable(leg: &Leg) -> bool {
        leg.ankle.y - leg.hip.y < UPTURNED * leg.length()
    }

    /// The hip's height over the ankle, with the foot on the ground.
    fn height(&self, leg: &Leg, root: &Rigid) -> f64 {
        moved(root, leg.hip).y - self.plan.ground - leg.ankle_height
    }

    fn liked_height(&self, leg: &Leg) -> f64 {
        let is_grounded = leg.ankle.y - leg.ankle_height - self.plan.ground < GROUNDED * leg.length();
        (leg.hip.y - leg.ankle.y).max(if is_grounded { 0.0 } else { PROPPED * leg.length() })
    }

    fn room(&self, root: &Rigid) -> f64 {
        let (up, origin) = (root.rotation.inverse() * Vec3::y(), root.translation.y);
        self.belly.iter().map(|point| point.dot(&up)).fold(f64::INFINITY, f64::min) + origin - self.plan.ground
    }

    /// The best root with a tilt, and its cost.
    fn at_tilt(&self, tilt: Vec3) -> (f64, Rigid) {
        let root = Rigid::rotation_wrt_point(Rotation::from_scaled_axis(tilt), self.plan.centre.into());
        let room = self.room(&root);
        let legs: Vec<[f64; 3]> =
            self.usable().map(|leg| [self.height(leg, &root), self.liked_height(leg), leg.length()]).collect();
        let cost = |rise: f64| {
            let of_leg = |&[height, liked, length]: &[f64; 3]| {
                let (height, off) = (height + rise, (height + rise - liked) / length);
                let cramp = (1.0 - (room + rise) / (MOST_DIP * length)).max(0.0) * f64::from(self.walks);
                let fit = if off < 0.0 { COSTS.folded } else { COSTS.raised } * off * off;
                let fit = if height > length * (1.0 + 1e-9) { COSTS.dangling } else { fit };
                fit + COSTS.cramped * cramp * cramp + COSTS.tilted * tilt.norm_squared()
            };
            legs.iter().map(of_leg).sum::<f64>()
        };
        let mean = legs.iter().map(|own| own[1] - own[0]).sum::<f64>() / legs.len() as f64;
        let of_leg = |&[height, liked, length]: &[f64; 3]| [liked - height, length - height, MOST_DIP * length - room];
        let rises = legs.iter().flat_map(of_leg).chain([mean]).map(|rise| rise.max(-room));
        let (cost, rise) = rises.map(|rise| (cost(rise), rise)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        (cost, Rigid::from(Vec3::y() * rise) * root)
    }

    /// Searches a grid of tilts, and then finer ones round the best.
    fn best_root(&self) -> Rigid {
        let Some(reach) = shorter(self.usable().map(Leg::length)) else { return Rigid::identity() };
        let can_tilt = |axis: Vec3| {
            let along = self.usable().map(|leg| leg.hip.dot(&axis.cross(&Vec3::y())));
            along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min) > TILTABLE * reach
        };
        let axes = [self.plan.left(), self.plan.facing];
        let (mut tilt, mut best) = (Vec3::zeros(), self.at_tilt(Vec3::zeros()));
        for (step, count) in [(MOST_TILT / 6.0, 6), (MOST_TILT / 18.0, 2), (MOST_TILT / 54.0, 2)] {
            let ([pitches, rolls], middle) = (axes.map(|axis| if can_tilt(axis) { count } else { 0 }), tilt);
            for (pitch, roll) in (-pitches..=pitches).flat_map(|pitch| (-rolls..=rolls).map(move |roll| (pitch, roll)))
            {
                let tried = middle + (axes[0] * f64::from(pitch) + axes[1] * f64::from(roll)) * step;
                let own = self.at_tilt(tried);
                // Mirror images cost the same but for rounding, which must not choose between them.
                if own.0 < best.0 - 1e-9 {
                    (tilt, best) = (tried, own);
                }
            }
        }
        best.1
    }

    /// As near to where it was drawn as leaves it room for a step along `heading`.
    fn home(&self, leg: &Leg, root: &Rigid, heading: Vec3, step: f64) -> Vec3 {
        let (hip, height, across) = (moved(root, leg.hip), self.height(leg, root), Vec3::y().cross(&heading));
        let drawn = moved(root, leg.ankle) - hip;
        let room = |length: f64, used: f64| (length * length - height * height - used * used).max(0.0).sqrt();
        let level = Vec3::new(drawn.x, 0.0, drawn.z).cap_magnitude(room(drawn.norm(), 0.0));
        let (mut along, mut aside) = (level.dot(&heading), level.dot(&across));
        if self.walks {
            let least = DRAWN_IN[usize::from(self.plan.is_face_on && self.legs.len() == 2)] * aside.abs();
            aside = room(leg.length(), step / 2.0).clamp(least, aside.abs()).copysign(aside);
            along = (room(leg.length(), aside) - step / 2.0).clamp(0.0, along.abs()).copysign(along);
        }
        hip + heading * along + across * aside - Vec3::y() * height
    }
}

impl Stance {
    /// `belly` is the skin that must clear the ground. `step` is the one that is wished for, as a share of the
    /// legs' length, and zero to stand still. It is lengthened to `brisk` if that is not much longer.
    pub fn new(plan: &BodyPlan, legs: &[Leg], belly: &[Vec3], heading: Vec3, [step, brisk]: [f64; 2]) -> Self {
        let planner = Planner { plan, legs, belly, walks: step > 0.0 };
        let root = planner.best_root();
        let room = planner.room(&root);
        let longest_step = |leg: &Leg| {
            let dipped = (planner.height(leg, &root) - room.min(MOST_DIP * leg.length())).max(0.0);
            2.0 * (leg.length().powi(2) - dipped * dipped).max(0.0).sqrt()
        };
        let stands = |leg: &&Leg| Planner::is_usable(leg) && planner.height(leg, &root) <= leg.length() * (1.0 + 1e-6);
        let reach = shorter(legs.iter().filter(stands).map(Leg::length)).unwrap_or(0.5 * plan.height);
        let longest = shorter(legs.iter().filter(stands).map(longest_step)).unwrap_or(0.0);
        let step = if brisk < longest.min(STRIDING * step * reach) { brisk.max(step * reach) } else { step * reach };
        let step = step.min(longest);
        let homes = legs.iter().map(|leg| stands(&leg).then(|| planner.home(leg, &root, heading, step))).collect();
        Self { root, homes, reach, step }
    }

    pub fn standing(&self) -> usize {
        self.homes.iter().flatten().count()
    }
}
