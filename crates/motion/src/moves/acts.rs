//! The motions that are made of waves: idling, dancing, waving, swimming and flying. In their tables, angles are
//! in radians, and lengths are shares of the legs' length unless they say otherwise.

use std::f64::consts::TAU;

use doodlebone_geometry::{Vec3, smoothstep};

use super::arms::ArmPose;
use super::goals::{Foot, Goals};
use crate::{Limb, MotionKind, Role};

struct Idle {
    sink: f64,
    sway: f64,
    rock: f64,
    breath: f64,
    flap: f64,
    glance: f64,
    nod: f64,
    tail: f64,
}

const IDLE: Idle =
    Idle { sink: 0.01, sway: 0.02, rock: 0.03, breath: 0.03, flap: 0.05, glance: 0.3, nod: 0.06, tail: 0.35 };

pub(super) fn idle(goals: &mut Goals) {
    let (plan, energy, reach) = (goals.plan, goals.energy, goals.mover.stance.reach);
    goals.shift = (plan.left() * (IDLE.sway * goals.beat(1.0, 0.0))
        - Vec3::y() * (IDLE.sink * (1.4 + goals.beat(2.0, 0.0))))
        * (reach * energy);
    goals.lean = goals.rocking_axis() * (IDLE.rock * energy * goals.leverage() * goals.beat(1.0, 0.1));
    let breath = IDLE.breath * energy * goals.leverage() * goals.beat(2.0, 0.0);
    goals.flex(|place| plan.left() * (breath * place));
    goals.pose_arms(|_| ArmPose::HANGING);
    goals.flap(&[Role::Arm, Role::Wing], |goals, _, delay| IDLE.flap * energy * (1.0 + goals.beat(2.0, 0.1 + delay)));
    goals.droop_tail(1.0);
    goals.ripple(Role::Head, Vec3::y() * (IDLE.glance * energy), 1.0, 0.2);
    goals.ripple(Role::Head, plan.left() * (IDLE.nod * energy), 2.0, 0.1);
    goals.ripple(Role::Tail, (Vec3::y() + plan.left() * 0.4) * (IDLE.tail * energy), 2.0, 0.0);
}

struct Dance {
    /// Without legs it bounces by `hop`, a share of its height.
    sink: f64,
    hop: f64,
    sway: f64,
    rock: f64,
    turn: f64,
    lift: f64,
    /// Arms and wings swing about this height above the level.
    arms_at: f64,
    arms: f64,
    head: f64,
    nod: f64,
    tail: f64,
}

const DANCE: Dance = Dance {
    sink: 0.07,
    hop: 0.1,
    sway: 0.16,
    rock: 0.2,
    turn: 0.3,
    lift: 0.3,
    arms_at: 0.25,
    arms: 0.8,
    head: 0.3,
    nod: 0.12,
    tail: 0.6,
};

pub(super) fn dance(goals: &mut Goals) {
    let (mover, plan, energy, reach) = (goals.mover, goals.plan, goals.energy, goals.mover.stance.reach);
    let (axis, sway, bounce) = (goals.rocking_axis(), goals.beat(2.0, 0.0), goals.beat(4.0, 0.0));
    let across = axis.cross(&Vec3::y());
    let rise = if mover.legs.is_empty() {
        DANCE.hop * plan.height * (1.0 + bounce)
    } else {
        -DANCE.sink * reach * (1.3 + bounce)
    };
    goals.shift = across * (DANCE.sway * reach * energy.sqrt() * sway) + Vec3::y() * (rise * energy);
    goals.lean = (axis * (DANCE.rock * goals.beat(2.0, 0.12)) + Vec3::y() * (DANCE.turn * goals.beat(1.0, 0.0)))
        * (energy.sqrt() * goals.leverage());
    for (foot, leg) in goals.feet.iter_mut().zip(&mover.legs) {
        // A foot comes up when the weight is on the other end of the body.
        let end = (leg.ankle - plan.centre).dot(&across).signum();
        let turn = if plan.is_face_on || leg.side == 0.0 {
            1.0
        } else {
            smoothstep(-0.2, 0.2, leg.side * (TAU * goals.phase).sin())
        };
        *foot =
            Some(Foot::at(Vec3::y() * (DANCE.lift * reach * energy.sqrt() * turn * (-end * sway).max(0.0).powi(2))));
    }
    goals.flap(&[Role::Arm, Role::Wing], |goals, limb, delay| {
        (DANCE.arms_at - 0.5 * Goals::elevation(limb))
            + DANCE.arms * energy.sqrt() * goals.beat(2.0, delay + 0.25 * limb.side)
    });
    goals.ripple(Role::Head, axis * (DANCE.head * energy), 2.0, 0.2);
    goals.ripple(Role::Head, plan.left() * (DANCE.nod * energy), 4.0, 0.1);
    goals.ripple(Role::Tail, (Vec3::y() + plan.left() * 0.6) * (DANCE.tail * energy), 4.0, 0.0);
}

struct Wave {
    beats: f64,
    sink: f64,
    lean: f64,
    head: f64,
    tail: f64,
    /// How far above the level a hand is held, and a paw.
    hand_at: f64,
    paw_at: f64,
    elbow: f64,
    /// How much of the waving is at the shoulder: of an arm with a wrist, and of one with none.
    shoulder: [f64; 2],
    /// With nothing to wave, it rocks, and rears its head and waves that.
    rock: f64,
    reared: [f64; 2],
}

const WAVE: Wave = Wave {
    beats: 3.0,
    sink: 0.03,
    lean: 0.1,
    head: 0.16,
    tail: 0.4,
    hand_at: 0.55,
    paw_at: -0.25,
    elbow: 0.6,
    shoulder: [0.3, 0.8],
    rock: 0.16,
    reared: [0.7, 0.4],
};

/// With an arm or a wing; failing that a front leg; failing that the tail, or the whole body.
pub(super) fn wave(goals: &mut Goals) {
    let (mover, plan, energy) = (goals.mover, goals.plan, goals.energy.sqrt());
    let nearest = |role: Role| {
        plan.with_role(role).max_by(|a, b| (a.end.z + 0.01 * a.end.x).total_cmp(&(b.end.z + 0.01 * b.end.x)))
    };
    let front_leg = plan.with_role(Role::Leg).filter(|_| mover.legs.len() > 1).max_by(|a, b| {
        let showing = |limb: &Limb| {
            limb.end.dot(&(plan.facing + if plan.is_face_on { 4.0 * Vec3::x() } else { 0.3 * Vec3::z() }))
        };
        showing(a).total_cmp(&showing(b))
    });
    goals.shift = Vec3::y() * (-WAVE.sink * mover.stance.reach * (1.0 + 0.5 * goals.beat(WAVE.beats, 0.0)));
    goals.ripple(Role::Head, plan.facing * (WAVE.head * energy), 1.0, 0.0);
    goals.ripple(Role::Tail, Vec3::y() * (WAVE.tail * energy), WAVE.beats, 0.0);
    let Some(hand) = nearest(Role::Arm).or_else(|| nearest(Role::Wing)).or(front_leg) else {
        goals.lean =
            goals.rocking_axis() * (WAVE.rock * energy * goals.beat(WAVE.beats, 0.0)) * f64::from(!mover.slithers);
        for limb in plan.with_role(Role::Head).chain(plan.with_role(Role::Tail)).take(1) {
            let (axis, [held, waved]) = (goals.raising_axis(limb), WAVE.reared);
            goals.curl(limb, |goals, along| axis * (held + waved * energy * goals.beat(WAVE.beats, 0.3 * along)));
        }
        return;
    };
    goals.pose_arms(|_| ArmPose::HANGING);
    let is_leg = hand.role == Role::Leg;
    let axis = if is_leg && !plan.is_face_on { -plan.left() } else { goals.raising_axis(hand) };
    hand.bones.iter().for_each(|&bone| goals.turns[bone] = Default::default());
    let raised = if is_leg && !(plan.is_face_on && mover.legs.len() > 2) { WAVE.paw_at } else { WAVE.hand_at };
    goals.swing(hand, axis * (raised - Goals::elevation(hand)).max(0.0));
    let at_shoulder = WAVE.shoulder[usize::from(hand.bones.len() == 1)];
    goals.curl(hand, |goals, along| {
        axis * (f64::from(along > 0.0) * WAVE.elbow
            + (at_shoulder + along) * energy * goals.beat(WAVE.beats, 0.2 * along))
    });
    goals.lean = axis * (WAVE.lean * goals.leverage());
    if let Some(leg) = mover.legs.iter().position(|leg| is_leg && leg.hip == hand.base) {
        goals.feet[leg] = None;
    }
}

/// Frees the legs, and lifts the body clear of the ground however it then tilts.
fn float(goals: &mut Goals, height: f64) {
    goals.free_legs();
    goals.shift = Vec3::y() * (height * goals.plan.height.max(0.6 * goals.plan.length));
}

/// Heights and the travel are shares of the body's.
struct Swim {
    height: f64,
    bob: f64,
    travel: f64,
    /// Of a body that has no more than two legs, and of one that has.
    sweep: [f64; 2],
    fins: f64,
    /// Legs trail by this much, and kick.
    trail: f64,
    kick: f64,
    /// A jellyfish's pulse, and how far that lifts it.
    pulse: f64,
    surge: f64,
    /// In a front crawl: how far it lies down, rolls, and looks up.
    prone: f64,
    roll: f64,
    chin: f64,
}

const SWIM: Swim = Swim {
    height: 0.24,
    bob: 0.03,
    travel: 0.6,
    sweep: [0.6, 0.3],
    fins: 0.5,
    trail: 0.45,
    kick: 0.55,
    pulse: 0.75,
    surge: 0.07,
    prone: 1.25,
    roll: 0.15,
    chin: 0.6,
};
/// A fish keeps its place in the water.
const HOVER: Swim = Swim { travel: 0.0, sweep: [0.2; 2], fins: 0.3, ..SWIM };

pub(super) fn swim(goals: &mut Goals) {
    let (mover, plan, energy, left) = (goals.mover, goals.plan, goals.energy.sqrt(), goals.plan.left());
    let swim = if mover.motion.kind == MotionKind::Idle { HOVER } else { SWIM };
    float(goals, swim.height + swim.bob * goals.beat(1.0, 0.1));
    goals.travel = plan.facing * (swim.travel * plan.length.max(plan.height));
    let is_face_on = plan.is_face_on && !plan.is_a("fish");
    let pulses = is_face_on && mover.legs.len() != 2;
    for (index, leg) in plan.with_role(Role::Leg).enumerate() {
        if pulses {
            // All the arms open and close together.
            let axis = (leg.end - plan.centre).cross(&Vec3::y()).try_normalize(0.0).unwrap_or(left);
            goals.curl(leg, |goals, along| axis * (swim.pulse * energy * goals.beat(1.0, 0.45 * along) - 0.1));
        } else {
            let delay = if leg.side == 0.0 { 0.5 * index as f64 } else { 0.25 * leg.side }
                + 0.5 * f64::from(leg.base.dot(&plan.facing) > plan.centre.dot(&plan.facing));
            let trail = if is_face_on { 0.0 } else { swim.trail };
            goals.curl(leg, |goals, along| left * (trail + swim.kick * energy * goals.beat(2.0, delay + 0.4 * along)));
        }
    }
    if pulses {
        goals.shift.y += swim.surge * plan.height * goals.beat(1.0, 0.45);
        goals.flap(&[Role::Arm, Role::Wing], |goals, _, delay| swim.pulse * energy * goals.beat(1.0, delay));
    } else if is_face_on {
        goals.lean = left * swim.prone + plan.facing * (swim.roll * goals.beat(1.0, 0.0));
        goals.pose_arms(|_| ArmPose { spread: swim.roll, ..ArmPose::HANGING });
        for arm in plan.with_role(Role::Arm) {
            goals.swing(arm, left * (TAU * (goals.phase + 0.25 * arm.side)));
        }
        plan.with_role(Role::Head).for_each(|head| goals.curl(head, |_, _| left * -swim.chin));
    } else {
        let sweep = swim.sweep[usize::from(mover.legs.len() > 2)] * energy;
        goals.undulate(|goals, place| {
            (Vec3::y() + left * 0.3) * (sweep * (0.2 + place * place) * goals.beat(1.0, 0.8 * place))
        });
        goals.flap(&[Role::Arm, Role::Wing], |goals, _, delay| swim.fins * energy * goals.beat(2.0, delay));
    }
}

/// Heights are shares of the body's. Pairs are for a level body, and for an upright one.
struct Fly {
    height: f64,
    bob: f64,
    lean: [f64; 2],
    rock: f64,
    /// Wings beat about this height above the level.
    wings_at: f64,
    wings: f64,
    trail: [f64; 2],
    /// How far legs beat: that trail, and that spread to paddle.
    legs: [f64; 2],
    sweep: f64,
    nod: f64,
    tail: f64,
}

const FLY: Fly = Fly {
    height: 0.42,
    bob: 0.06,
    lean: [0.04, 0.5],
    rock: 0.06,
    wings_at: 0.15,
    wings: 0.9,
    trail: [0.75, 0.15],
    legs: [0.15, 0.4],
    sweep: 0.5,
    nod: 0.1,
    tail: 0.3,
};

/// With wings or arms; failing those with ears; failing those by paddling.
pub(super) fn fly(goals: &mut Goals) {
    let (plan, energy, left) = (goals.plan, goals.energy.sqrt(), goals.plan.left());
    float(goals, FLY.height + FLY.bob * energy * goals.beat(1.0, 0.55));
    goals.travel = plan.facing * plan.length.max(plan.height);
    let posture = usize::from(plan.is_face_on && goals.mover.legs.len() == 2);
    goals.lean = left * (FLY.lean[posture] + FLY.rock * goals.beat(1.0, 0.3));
    let has = |role: Role| plan.with_role(role).any(|limb| role != Role::Ear || limb.twin.is_some());
    let wings = [Role::Wing, Role::Arm, Role::Ear].into_iter().find(|&role| has(role));
    goals.flap(wings.as_slice(), |goals, limb, delay| {
        (FLY.wings_at - Goals::elevation(limb)).clamp(-0.5, 0.8) + FLY.wings * energy * goals.beat(1.0, delay)
    });
    let paddles = wings.is_none() || (!plan.is_face_on && goals.mover.legs.len() > 2);
    for leg in plan.with_role(Role::Leg) {
        let axis = match (paddles, plan.is_face_on) {
            (false, _) => left,
            (true, true) => goals.raising_axis(leg),
            (true, false) => -left * (leg.base - plan.centre).dot(&plan.facing).signum(),
        };
        goals.swing(leg, axis * FLY.trail[posture]);
        goals.curl(leg, |goals, along| {
            axis * (FLY.legs[usize::from(paddles)] * energy * goals.beat(1.0, 0.1 + 0.3 * along))
        });
    }
    if goals.mover.slithers {
        goals.undulate(|goals, place| left * (FLY.sweep * energy * goals.beat(1.0, 1.2 * place)));
    }
    goals.ripple(Role::Head, left * (FLY.nod * energy), 1.0, 0.7);
    goals.ripple(Role::Tail, left * (FLY.tail * energy), 1.0, 0.2);
}
