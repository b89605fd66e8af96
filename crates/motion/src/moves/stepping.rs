//! Walking, trotting and running on legs. It all plays on the spot.

use std::f64::consts::PI;

use doodlebone_geometry::{Vec3, smoothstep};

use super::arms::ArmPose;
use super::goals::{Foot, Goals};
use super::{Mover, curve};
use crate::{MotionKind, Role};

/// Lengths are shares of the legs' length, angles are in radians, and times are shares of a cycle.
pub(super) struct Gait {
    /// How long a foot is down, and how far it goes meanwhile.
    duty: f64,
    pub step: f64,
    /// The share of that by which it leaves further behind the hip, and lands less far ahead.
    trail: f64,
    /// Short legs take more cycles in a loop, up to `most_cycles`, to cover this share of the body's size.
    pace: f64,
    most_cycles: f64,
    /// How much later the right foot falls than the left, and each pair than the pair behind it.
    side_lag: f64,
    row_lag: f64,
    /// How high a foot is lifted, and how much of that comes early, as a kick behind.
    lift: f64,
    kick: f64,
    /// How much further it is flung out behind and in front while it is up.
    fling: f64,
    /// The foot's pitch as it lands, as it leaves, and in the air. Toes down is positive.
    roll: [f64; 3],
    /// The body springs off its legs this far, so many times in a cycle.
    bounce: f64,
    beats: f64,
    /// How far the weight shifts over the planted foot, and the other hip drops.
    sway: f64,
    hip_drop: f64,
    /// The hips turn with the leading leg, and the shoulders against them.
    hip_turn: f64,
    chest_turn: f64,
    /// Forwards: all the time, and in a rocking. The back arches as it rocks.
    lean: f64,
    rock: f64,
    arch: f64,
    arm_swing: f64,
    elbow: f64,
    nod: f64,
    tail: f64,
    /// How far a slack tail hangs, from 0 to 1.
    droop: f64,
    wings: f64,
}

const WALK: Gait = Gait {
    duty: 0.6,
    step: 0.92,
    trail: 0.05,
    pace: 0.17,
    most_cycles: 4.0,
    side_lag: 0.5,
    row_lag: 0.0,
    lift: 0.09,
    kick: 0.3,
    fling: 0.0,
    roll: [-0.3, 0.75, 0.35],
    bounce: 0.0,
    beats: 2.0,
    sway: 0.03,
    hip_drop: 0.05,
    hip_turn: 0.12,
    chest_turn: 0.12,
    lean: 0.04,
    rock: 0.0,
    arch: 0.0,
    arm_swing: 0.45,
    elbow: 0.42,
    nod: 0.02,
    tail: 0.3,
    droop: 1.0,
    wings: 0.1,
};
/// For a level body on two legs.
const STALK: Gait = Gait { duty: 0.56, step: 1.05, lift: 0.17, kick: 0.0, roll: [-0.1, 0.6, 0.9], nod: 0.07, ..WALK };
const RUN: Gait = Gait {
    duty: 0.32,
    step: 0.88,
    trail: 0.16,
    pace: 0.24,
    most_cycles: 2.0,
    lift: 0.3,
    kick: 0.55,
    fling: 0.36,
    roll: [-0.1, 0.8, 1.0],
    bounce: 0.085,
    sway: 0.012,
    hip_turn: 0.14,
    chest_turn: 0.26,
    lean: 0.28,
    arm_swing: 0.8,
    elbow: 1.5,
    wings: 0.5,
    ..WALK
};
const JOG: Gait = Gait {
    duty: 0.42,
    step: 0.78,
    pace: 0.2,
    lift: 0.18,
    fling: 0.12,
    bounce: 0.035,
    lean: 0.12,
    arm_swing: 0.5,
    ..RUN
};
/// Back left, front left, back right, front right.
const FOUR_WALK: Gait = Gait {
    duty: 0.6,
    step: 0.76,
    trail: 0.02,
    row_lag: 0.27,
    lift: 0.12,
    kick: 0.0,
    roll: [0.0, 0.5, 0.9],
    sway: 0.015,
    hip_drop: 0.03,
    hip_turn: 0.07,
    chest_turn: 0.07,
    lean: 0.0,
    nod: 0.07,
    ..WALK
};
/// Diagonal legs move together.
const TROT: Gait = Gait {
    duty: 0.44,
    pace: 0.2,
    most_cycles: 2.0,
    row_lag: 0.5,
    lift: 0.2,
    fling: 0.1,
    droop: 0.6,
    bounce: 0.025,
    sway: 0.0,
    nod: 0.03,
    ..FOUR_WALK
};
const GALLOP: Gait = Gait {
    duty: 0.28,
    step: 0.8,
    pace: 0.24,
    side_lag: 0.13,
    row_lag: 0.42,
    lift: 0.3,
    fling: 0.34,
    droop: 0.15,
    roll: [0.0, 0.6, 1.3],
    bounce: 0.05,
    beats: 1.0,
    hip_drop: 0.0,
    hip_turn: 0.0,
    chest_turn: 0.0,
    rock: 0.12,
    arch: 0.2,
    nod: 0.14,
    wings: 0.5,
    ..TROT
};
/// A wave of steps runs from the back to the front.
const WAVE: Gait =
    Gait { row_lag: 0.34, lift: 0.2, roll: [0.0; 3], hip_turn: 0.04, chest_turn: 0.04, nod: 0.04, ..FOUR_WALK };
/// Every other leg moves together.
const SCUTTLE: Gait =
    Gait { duty: 0.45, step: 0.85, pace: 0.24, most_cycles: 2.0, row_lag: 0.5, bounce: 0.015, wings: 0.5, ..WAVE };

/// The body's dips are worked out at this many moments of a cycle, and each is held this many either way.
const DIP_SAMPLES: usize = 32;
const DIP_HOLD: usize = 2;
/// A foot that is this share of its leg's length up is in the air, and may fall short.
const ALOFT: f64 = 0.03;
/// The share of the body's swaying that the neck takes out.
const STEADY_HEAD: f64 = 0.85;

impl Gait {
    pub fn of(kind: MotionKind, legs: usize, is_upright: bool) -> Option<&'static Self> {
        let gaits: [&Self; 3] = match legs {
            0 | 1 => return None,
            2 => [if is_upright { &WALK } else { &STALK }, &JOG, &RUN],
            4 => [&FOUR_WALK, &TROT, &GALLOP],
            _ => [&WAVE, &SCUTTLE, &SCUTTLE],
        };
        [MotionKind::Walk, MotionKind::Trot, MotionKind::Run].iter().position(|&own| own == kind).map(|at| gaits[at])
    }

    /// The step that would keep up the pace with one cycle in a loop.
    pub fn brisk_step(&self, size: f64) -> f64 {
        self.pace * size * self.duty
    }

    /// `time` is since the foot landed, and `step` is a length. `reach` is that of the legs.
    fn foot(&self, time: f64, heading: Vec3, step: f64, reach: f64) -> Foot {
        let (time, duty, [lands, leaves, flies]) = (time.rem_euclid(1.0), self.duty, self.roll);
        let (ahead, height) = footfall(time, duty);
        let swung = ((time - duty) / (1.0 - duty)).max(0.0);
        let rolls = [
            (0.0, lands),
            (0.2 * duty, 0.0),
            (0.55 * duty, 0.0),
            (duty, leaves),
            (0.6 * duty + 0.4, flies),
            (1.0, lands),
        ];
        let flung = self.fling * (2.0 * PI * swung).sin() * height.sqrt().min(2.0 * height);
        let up =
            self.lift * height * (1.0 + self.kick * (1.0 - 2.0 * swung)) + flung * flung / self.fling.max(0.01) / 3.0;
        Foot {
            shift: heading * ((ahead - flung - self.trail) * step) + Vec3::y() * (up * reach),
            pitch: curve(&rolls, time, |key| *key),
            toes_flat: 1.0 - smoothstep(0.0, 0.4, swung),
            carried: 0.0,
        }
    }
}

/// Where a foot is in its cycle: from ½ ahead to ½ behind while it is down, and how high it is,
/// from 0 to 1. `duty` is the share of the cycle for which it is down.
pub(super) fn footfall(cycle: f64, duty: f64) -> (f64, f64) {
    if cycle < duty {
        return (0.5 - cycle / duty, 0.0);
    }
    // It leaves the ground and lands moving with it, so it never scuffs.
    let (t, ground_speed) = ((cycle - duty) / (1.0 - duty), (1.0 - duty) / duty);
    (-0.5 + t * t * (3.0 - 2.0 * t) - ground_speed * t * (1.0 - t) * (1.0 - 2.0 * t).powi(3), (PI * t).sin())
}

/// A gait, fitted to one body.
pub(super) struct Steps {
    gait: &'static Gait,
    pub cycles: f64,
    /// When each leg lands.
    lags: Vec<f64>,
    /// Through a cycle, how far the back and the front of the body sink so that the feet can reach.
    dips: [[f64; DIP_SAMPLES]; 2],
}

impl Steps {
    pub fn new(mover: &Mover, gait: &'static Gait) -> Self {
        let legs = &mover.legs;
        let lag = |index: usize| {
            let row = legs[..index].iter().filter(|other| other.side == legs[index].side).count() as f64;
            let is_right = legs[index].side < 0.0 || (legs[index].side == 0.0 && legs.len() == 2 && index == 1);
            gait.side_lag * f64::from(is_right) + gait.row_lag * row
        };
        let stride = mover.stance.step / gait.duty / mover.motion.energy.sqrt().min(1.0);
        let mut steps = Self {
            gait,
            cycles: (gait.pace * mover.size / stride - 1e-6).ceil().clamp(1.0, gait.most_cycles),
            lags: (0..legs.len()).map(lag).collect(),
            dips: [[0.0; DIP_SAMPLES]; 2],
        };
        // A tilt lowers a leg that is between the ends less than it needs, which a second round makes up.
        for is_level in [false, true] {
            let needs: Vec<[f64; 2]> = (0..DIP_SAMPLES).map(|sample| steps.needs(mover, sample, is_level)).collect();
            // A body that leaves the ground keeps its own bounce.
            let hold = if gait.duty < 0.5 { DIP_SAMPLES / 2 } else { DIP_HOLD };
            for (end, dips) in steps.dips.iter_mut().enumerate() {
                let held = |middle: usize| {
                    let around = (0..=2 * hold).map(|off| (middle + DIP_SAMPLES + off - hold) % DIP_SAMPLES);
                    around.map(|sample| needs[sample][end]).fold(0.0, f64::max)
                };
                for (sample, dip) in dips.iter_mut().enumerate() {
                    *dip += (held(sample + DIP_SAMPLES - 1) + 2.0 * held(sample) + held(sample + 1)) / 4.0;
                }
            }
        }
        steps
    }

    /// How much further the back and the front must sink at a sample. If it `is_level`, they do so together.
    fn needs(&self, mover: &Mover, sample: usize, is_level: bool) -> [f64; 2] {
        let mut goals = Goals::new(mover, sample as f64 / DIP_SAMPLES as f64 / self.cycles);
        self.step(&mut goals);
        let (pose, mut needs) = (mover.body_pose(&goals), [0.0_f64; 2]);
        for (leg, need) in mover.shortfalls(&goals, &pose, Some(ALOFT)) {
            let end = mover
                .girdles
                .filter(|_| !is_level)
                .map(|[back, front]| (leg.hip - front).norm() < (leg.hip - back).norm());
            for (_, own) in needs.iter_mut().enumerate().filter(|own| end.is_none_or(|end| own.0 == usize::from(end))) {
                *own = own.max(need);
            }
        }
        needs
    }

    /// A quadratic B-spline through the samples.
    fn dip(&self, cycle: f64) -> [f64; 2] {
        let place = cycle * DIP_SAMPLES as f64;
        let (middle, off) = (place.round() as usize + DIP_SAMPLES, place - place.round());
        let shares = [(0.5 - off).powi(2) / 2.0, 0.75 - off * off, (0.5 + off).powi(2) / 2.0];
        self.dips.map(|dips| (0..3).map(|at| dips[(middle + at - 1) % DIP_SAMPLES] * shares[at]).sum())
    }

    pub fn step(&self, goals: &mut Goals) {
        goals.phase = (goals.phase * self.cycles).rem_euclid(1.0);
        let (mover, plan, gait, energy) = (goals.mover, goals.plan, self.gait, goals.energy);
        let (reach, step, left) = (mover.stance.reach, mover.stance.step, plan.left());
        goals.travel = mover.heading * (self.cycles * step / gait.duty);
        for (foot, lag) in goals.feet.iter_mut().zip(&self.lags) {
            let own = gait.foot(goals.phase - lag, mover.heading, step, reach * energy.sqrt());
            *foot = Some(Foot { pitch: own.pitch * mover.heading.dot(&plan.facing), ..own });
        }

        // These peak as the back left foot is under its hip, and as it lands.
        let (over_left, left_leads) = (goals.beat(1.0, gait.duty / 2.0 - 0.25), goals.beat(1.0, -0.25));
        // It is lowest with its weight on its legs, which in a gallop is from the first footfall to the last.
        let loaded = (gait.duty + if gait.beats == 1.0 { gait.side_lag + gait.row_lag } else { 0.0 }) / 2.0;
        let (sunk, rock) = (goals.beat(gait.beats, gait.beats * loaded - 0.25), goals.beat(1.0, loaded) * energy);
        let (leverage, across) = (goals.leverage(), Vec3::y().cross(&mover.heading));
        goals.shift = (across * (gait.sway * over_left) - Vec3::y() * (gait.bounce * sunk)) * (reach * energy);
        let forwards = if plan.is_face_on { 1.0 } else { reach / plan.length.max(reach) };
        goals.lean = left * (gait.lean * energy.sqrt() * forwards + gait.rock * leverage * rock);
        let (turn, drop) = (left_leads * energy.sqrt() * leverage, gait.hip_drop * energy * over_left * leverage);
        let gathered = goals.beat(1.0, -0.3) * energy.sqrt();
        goals.flex(|place| {
            Vec3::y() * (turn * ((gait.hip_turn + gait.chest_turn) * place - gait.hip_turn))
                + mover.heading * (drop * (1.0 - 1.5 * place))
                + left * (gait.arch * gathered * (2.0 * place - 1.0))
        });
        goals.steady_head(STEADY_HEAD);
        goals.lower(self.dip(goals.phase));

        goals.pose_arms(|side| {
            let forwards = -side * left_leads;
            let swing = gait.arm_swing * energy.sqrt() * forwards - 0.2 * gait.elbow;
            ArmPose { swing, spread: 0.0, elbow: gait.elbow + 0.25 * forwards }
        });
        goals.flap(&[Role::Wing], |goals, _, delay| energy * gait.wings * goals.beat(2.0, delay));
        goals.droop_tail(gait.droop);
        goals.ripple(Role::Head, left * (gait.nod * energy), gait.beats, 0.15);
        goals.ripple(Role::Tail, (Vec3::y() * (gait.beats - 1.0) + left * 0.4) * (gait.tail * energy), 1.0, 0.1);
    }
}
