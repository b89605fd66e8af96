//! The motions that are a row of postures: jumping, attacking, flinching, dying, falling and sitting.

use std::f64::consts::{FRAC_PI_2, PI};

use doodlebone_geometry::{Rotation, Vec3};

use super::arms::ArmPose;
use super::goals::{Foot, Goals};
use super::{Mover, curve};
use crate::{MotionKind, Role};

/// Lengths are shares of the legs' length, and angles are in radians. Pairs are left and right.
#[derive(Clone, Copy)]
struct Posture {
    phase: f64,
    /// Below zero, a crouch. Above it, a share of a jump's height.
    rise: f64,
    ahead: f64,
    /// How much lower the hind legs hold the body than the front legs do.
    haunches: f64,
    /// Forwards: of the whole body, of its back, and of its head. The right shoulder leads a twist.
    pitch: f64,
    hunch: f64,
    nod: f64,
    twist: f64,
    swing: [f64; 2],
    elbow: [f64; 2],
    spread: f64,
    wings: f64,
    tail: f64,
    /// How far the feet are drawn up, how far the hind feet are forward, and how far their toes point down.
    tuck: f64,
    stride: [f64; 2],
    point: f64,
    /// From 0 to 1: how far the feet go with the body, and how far it has fallen over.
    carried: f64,
    toppled: f64,
}

const STAND: Posture = Posture {
    phase: 0.0,
    rise: -0.01,
    ahead: 0.0,
    haunches: 0.0,
    pitch: 0.0,
    hunch: 0.0,
    nod: 0.0,
    twist: 0.0,
    swing: [0.0; 2],
    elbow: [ArmPose::HANGING.elbow; 2],
    spread: 0.0,
    wings: 0.0,
    tail: 0.0,
    tuck: 0.0,
    stride: [0.0; 2],
    point: 0.0,
    carried: 0.0,
    toppled: 0.0,
};
const END: Posture = Posture { phase: 1.0, ..STAND };

/// A jump is this share of the body's height.
const JUMP_HEIGHT: f64 = 0.4;
/// The phases at which a jump leaves the ground and lands.
pub(crate) const FLIGHT: [f64; 2] = [0.3, 0.72];
const CROUCH: Posture = Posture { rise: -0.3, pitch: 0.2, hunch: 0.3, nod: -0.2, elbow: [0.5; 2], ..STAND };
const ALOFT: Posture = Posture { swing: [1.2; 2], elbow: [0.6; 2], spread: 0.6, wings: 0.8, point: 0.6, ..STAND };
#[rustfmt::skip]
const JUMP: &[Posture] = &[
    STAND,
    Posture { phase: 0.2, swing: [-0.9; 2], wings: -0.3, ..CROUCH },
    Posture { phase: FLIGHT[0], rise: 0.0, pitch: -0.05, swing: [0.6; 2], point: 0.4, ..STAND },
    Posture { phase: 0.405, rise: 0.75, pitch: -0.2, hunch: -0.15, swing: [1.9; 2], tail: -0.3, ..ALOFT },
    Posture { phase: 0.51, rise: 1.0, tuck: 0.25, ..ALOFT },
    Posture { phase: 0.615, rise: 0.75, pitch: 0.15, tuck: 0.12, swing: [0.6; 2], tail: 0.4, ..ALOFT },
    Posture { phase: FLIGHT[1], rise: 0.0, pitch: 0.1, swing: [0.4; 2], spread: 0.4, wings: 0.4, ..STAND },
    Posture { phase: 0.81, swing: [0.6; 2], nod: 0.15, spread: 0.2, ..CROUCH },
    END,
];
/// Winds up, and strikes with the right hand.
#[rustfmt::skip]
const STRIKE: &[Posture] = &[
    STAND,
    Posture { phase: 0.3, rise: -0.07, ahead: -0.1, hunch: -0.12, twist: -0.7, swing: [0.8, -0.5], elbow: [1.3, 2.0], spread: 0.3, wings: 0.6, ..STAND },
    Posture { phase: 0.45, rise: -0.12, ahead: 0.24, pitch: 0.12, hunch: 0.2, twist: 0.65, swing: [-0.5, 1.8], elbow: [1.6, 0.1], spread: 0.2, ..STAND },
    Posture { phase: 0.62, rise: -0.13, ahead: 0.22, pitch: 0.13, hunch: 0.24, twist: 0.7, swing: [-0.5, 1.6], elbow: [1.5, 0.25], spread: 0.2, ..STAND },
    END,
];
/// Draws back, and lunges head first.
#[rustfmt::skip]
const LUNGE: &[Posture] = &[
    STAND,
    Posture { phase: 0.32, rise: -0.1, ahead: -0.22, pitch: -0.22, hunch: -0.2, nod: -0.55, spread: 1.6, wings: 0.8, tail: 0.3, ..STAND },
    Posture { phase: 0.47, rise: -0.14, ahead: 0.38, pitch: 0.2, hunch: 0.1, nod: 0.45, swing: [2.0; 2], spread: -0.6, wings: -0.2, tail: 0.4, ..STAND },
    Posture { phase: 0.62, rise: -0.14, ahead: 0.32, pitch: 0.16, nod: 0.3, twist: 0.2, swing: [1.6; 2], spread: -0.4, ..STAND },
    END,
];
#[rustfmt::skip]
const STRUCK: Posture = Posture {
    rise: -0.06, ahead: -0.18, pitch: -0.18, hunch: -0.25, nod: -0.4, twist: 0.25, swing: [0.7, 0.4], elbow: [0.9; 2], spread: 0.45,
    wings: 0.7, tail: 0.4, ..STAND
};
#[rustfmt::skip]
const HIT: &[Posture] = &[
    STAND,
    Posture { phase: 0.18, ..STRUCK },
    Posture { phase: 0.5, rise: -0.13, ahead: -0.1, hunch: 0.25, nod: 0.25, swing: [0.3; 2], elbow: [1.0; 2], tail: -0.2, ..STAND },
    END,
];
#[rustfmt::skip]
const LYING: Posture = Posture {
    rise: 0.0, spread: 0.5, elbow: [0.15, 0.3], tuck: 0.06, stride: [0.1, 0.0], point: 0.4, carried: 1.0, toppled: 1.0, ..STAND
};
#[rustfmt::skip]
const DIE: &[Posture] = &[
    STAND,
    Posture { phase: 0.1, ..STRUCK },
    Posture { phase: 0.32, rise: -0.25, ahead: -0.1, hunch: 0.35, nod: 0.45, swing: [0.3; 2], wings: -0.3, ..STAND },
    Posture { phase: 0.48, rise: -0.2, hunch: 0.3, nod: 0.3, swing: [0.9; 2], spread: 0.4, carried: 0.6, toppled: 0.35, ..STAND },
    Posture { phase: 0.6, hunch: 0.1, swing: [0.7; 2], tuck: 0.2, stride: [0.35, 0.25], ..LYING },
    Posture { phase: 0.68, nod: 0.15, swing: [0.2; 2], tuck: 0.25, stride: [0.45, 0.3], toppled: 0.95, ..LYING },
    Posture { phase: 0.82, ..LYING },
    Posture { phase: 1.0, ..LYING },
];
#[rustfmt::skip]
const FALLING: Posture = Posture {
    rise: 0.6, pitch: 0.12, hunch: -0.15, nod: 0.25, swing: [0.5, -0.2], elbow: [0.7; 2], spread: 1.6, wings: 0.9, tail: 0.7, tuck: 0.2,
    stride: [0.25, -0.2], point: 0.5, ..STAND
};
#[rustfmt::skip]
const FALL: &[Posture] = &[
    FALLING,
    Posture { phase: 0.5, rise: 0.66, pitch: -0.06, twist: 0.15, swing: [-0.2, 0.5], spread: 1.9, wings: 0.4, tail: 0.9, stride: [-0.2, 0.25], ..FALLING },
    Posture { phase: 1.0, ..FALLING },
];
/// On the ground, with its legs out in front; on its haunches; and down on its belly.
#[rustfmt::skip]
const SEATS: [Posture; 3] = [
    Posture { rise: -1.0, ahead: -0.3, pitch: -0.15, hunch: 0.3, swing: [0.55; 2], elbow: [0.6; 2], stride: [0.52, 0.46], point: -0.35, ..STAND },
    Posture { haunches: 0.62, nod: 0.4, stride: [0.25; 2], tail: 0.2, ..STAND },
    Posture { rise: -0.62, nod: 0.1, stride: [0.15; 2], ..STAND },
];
/// How a seated body breathes and looks about.
const BREATH: f64 = 0.04;
const GLANCE: f64 = 0.25;

/// Of the ways to lie, a later one must be this much lower, as a share of the body's size, to be chosen.
const FLATTER: f64 = 0.04;

/// The turn that lays a body down: on its back or its side, whichever is lower.
pub(super) fn lying_turn(mover: &Mover) -> Vec3 {
    let (plan, left) = (&mover.plan, mover.plan.left());
    // A drawing lies with its legs towards whoever drew it.
    let (side, over) = (plan.facing * FRAC_PI_2.copysign(left.z), plan.facing * PI);
    let ways = if plan.is_face_on { [left * -FRAC_PI_2, left * FRAC_PI_2, side] } else { [side, -side, over] };
    let height = |turn: &Vec3| {
        let up = Rotation::from_scaled_axis(-turn) * Vec3::y();
        mover.belly.0.iter().map(|own| (plan.centre - own.position).dot(&up)).fold(0.0, f64::max)
    };
    ways.into_iter()
        .reduce(|best, own| if height(&own) < height(&best) - FLATTER * mover.size { own } else { best })
        .unwrap_or(side)
}

pub(super) fn perform(goals: &mut Goals) {
    let (mover, plan, left) = (goals.mover, goals.plan, goals.plan.left());
    let is_upright = plan.is_face_on && mover.legs.len() == 2;
    let seat = if is_upright {
        0
    } else if mover.legs.len() == 4 && mover.girdles.is_some() {
        1
    } else {
        2
    };
    let (postures, energy) = match mover.motion.kind {
        MotionKind::Jump => (JUMP, goals.energy.sqrt()),
        MotionKind::Attack if is_upright && !mover.arms.is_empty() => (STRIKE, goals.energy.powf(0.25)),
        MotionKind::Attack => (LUNGE, goals.energy.sqrt()),
        MotionKind::Hit => (HIT, goals.energy.sqrt()),
        MotionKind::Fall => (FALL, goals.energy.powf(0.25)),
        MotionKind::Die => (DIE, 1.0),
        _ => (&SEATS[seat..=seat], 1.0),
    };
    let phase = goals.phase;
    let now = |value: &dyn Fn(&Posture) -> f64| curve(postures, phase, |own| (own.phase, value(own))) * energy;

    let (reach, rise, toppled) = (mover.stance.reach, now(&|own| own.rise), now(&|own| own.toppled));
    let height = rise.max(0.0) * energy * JUMP_HEIGHT * plan.height.max(0.5 * plan.length);
    let (leverage, hunch, twist) = (goals.leverage(), now(&|own| own.hunch), now(&|own| own.twist));
    goals.shift = Vec3::y() * (height + rise.min(0.0) * reach) + plan.facing * (now(&|own| own.ahead) * reach);
    goals.lean = left * (now(&|own| own.pitch) * leverage);
    let breath = if postures.len() == 1 { BREATH * goals.energy * goals.beat(2.0, 0.0) } else { 0.0 };
    // An upright back bends from the hips, and a level one about its middle.
    let (bend, still) = (left * (hunch + breath) + Vec3::y() * twist, if plan.is_face_on { 0.0 } else { 0.5 });
    goals.flex(|place| bend * ((place - still) * leverage.sqrt()));
    goals.lower([now(&|own| own.haunches) * reach, 0.0]);
    goals.topple(mover.lying * toppled, toppled);

    for (foot, leg) in goals.feet.iter_mut().zip(&mover.legs) {
        let is_fore = mover.girdles.is_some_and(|[back, front]| (leg.hip - front).norm() < (leg.hip - back).norm());
        let stride = if is_fore && postures.len() == 1 {
            0.0
        } else {
            now(&|own| own.stride[usize::from((leg.side < 0.0) != is_fore)])
        };
        let shift = Vec3::y() * (height + now(&|own| own.tuck) * reach) + plan.facing * (stride * reach);
        *foot = Some(Foot { shift, pitch: now(&|own| own.point), toes_flat: 0.0, carried: now(&|own| own.carried) });
    }
    goals.pose_arms(|side| {
        let side = usize::from(side < 0.0);
        ArmPose {
            swing: now(&|own| own.swing[side]),
            spread: now(&|own| own.spread),
            elbow: now(&|own| own.elbow[side]),
        }
    });
    goals.flap(&[Role::Wing], |_, _, _| now(&|own| own.wings));
    goals.droop_tail(1.0 - toppled);
    // The eyes stay on what is ahead.
    plan.with_role(Role::Head)
        .for_each(|head| goals.curl(head, |_, _| left * now(&|own| own.nod) - Vec3::y() * (0.7 * twist)));
    plan.with_role(Role::Tail).for_each(|tail| goals.curl(tail, |_, _| left * now(&|own| own.tail)));
    if postures.len() == 1 {
        goals.ripple(Role::Head, Vec3::y() * (GLANCE * goals.energy), 1.0, 0.2);
        goals.ripple(Role::Tail, Vec3::y() * (GLANCE * goals.energy), 2.0, 0.0);
    }
}
